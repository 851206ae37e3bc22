// The units of a scene: changing them, saying why they were made, and reading and writing them.

#include "scene/scene.h"

void scene_open_unit(const scene *opened, scene_state *state, int node)
{
    units_open(&opened->assembly, state->units, node);
}

void scene_make_unit(const scene *opened, scene_state *state, int node)
{
    units_make(&opened->assembly, state->units, node);
}

void scene_join_unit(const scene *opened, scene_state *state, int node, int host_part)
{
    units_join(&opened->assembly, state->units, node, host_part);
}

void scene_leave_unit(const scene *opened, scene_state *state, int part)
{
    units_leave(&opened->assembly, state->units, part);
}

char *scene_unit_reason(const scene *opened, const scene_state *state, int node)
{
    int count = units_member_count(&opened->assembly, state->units, node);
    if (count < 2) {
        return NULL;
    }
    return text_format("You made these %d parts one unit", count);
}
