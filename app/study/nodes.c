#include "study/nodes.h"

#include <assert.h>
#include <string.h>

static const assembly_node *node_at(const sim_view *view, int node)
{
    assert(node >= 0 && node < view->scene->assembly.nodes.count);
    return &view->scene->assembly.nodes.items[node];
}

bool study_node_covers(const sim_view *view, int node, int part)
{
    if (node < 0) {
        return false;
    }
    return node_has_part(node_at(view, node), part) ||
           node_is_under(&view->scene->assembly, view->state.units[part], node);
}

bool study_node_covers_fixed_part(const sim_view *view, int node)
{
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (view->state.fixed[part] && study_node_covers(view, node, part)) {
            return true;
        }
    }
    return false;
}

// The unit that the node names, or else the one that all its parts are in, or else -1.
static int common_unit(const sim_view *view, int node)
{
    const assembly_node *top = node_at(view, node);
    const int *units = view->state.units;
    int unit = units[top->first_part];
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (units[part] == node) {
            return node;
        }
        if (units[part] != unit) {
            unit = -1;
        }
    }
    return unit;
}

int study_node_unit(const sim_view *view, int node)
{
    int unit = common_unit(view, node);
    if (unit >= 0 && units_member_count(&view->scene->assembly, view->state.units, unit) > 1) {
        return unit;
    }
    return -1;
}

bool study_node_is_fixed(const sim_view *view, int node)
{
    int unit = study_node_unit(view, node);
    if (unit >= 0) {
        return study_node_covers_fixed_part(view, unit);
    }
    return study_node_has_all(view, node, view->state.fixed);
}

bool study_node_is_present(const sim_view *view, int node)
{
    const assembly_node *top = node_at(view, node);
    return memchr(view->state.present + top->first_part, true, (size_t)top->part_count) != NULL;
}

box3d study_node_box(const sim_view *view, int node)
{
    box3d box = box_empty();
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (view->state.present[part] && study_node_covers(view, node, part)) {
            box = box_union(box, scene_box(view->scene, &view->state, part, 1));
        }
    }
    if (box_is_empty(box)) {
        return scene_box(view->scene, &view->state, node_at(view, node)->first_part, 1);
    }
    return box;
}

bool study_node_has_all(const sim_view *view, int node, const bool *flags)
{
    const assembly_node *top = node_at(view, node);
    return memchr(flags + top->first_part, false, (size_t)top->part_count) == NULL;
}

void study_node_set_all(const sim_view *view, int node, bool *flags, bool value)
{
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (study_node_covers(view, node, part)) {
            flags[part] = value;
        }
    }
}

// The picture asks in every frame, so only the node's own parts are asked, and not the whole model.
void study_node_list_outer_mates(sim *simulation, int node, sim_mate_list *out_mates)
{
    const sim_view *view = sim_look(simulation);
    sim_mate_list part_mates = {0};
    out_mates->count = 0;
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (!study_node_covers(view, node, part)) {
            continue;
        }
        sim_list_mates(simulation, part, &part_mates);
        for (int i = 0; i < part_mates.count; i++) {
            const int *parts = part_mates.items[i].parts;
            // A gear is also listed on the parts that carry its wheels.
            bool is_end = parts[0] == part || parts[1] == part;
            int partner = parts[0] == part ? parts[1] : parts[0];
            if (is_end && !study_node_covers(view, node, partner)) {
                PUSH(*out_mates, part_mates.items[i]);
            }
        }
    }
    free(part_mates.items);
}

char *study_node_describe(const sim_view *view, int node)
{
    const scene_state *state = &view->state;
    const cad_assembly *assembly = &view->scene->assembly;
    const assembly_node *top = node_at(view, node);
    char *role = NULL;
    if (top->is_part && state->roles[top->first_part] != HARDWARE_OTHER) {
        role = scene_role_description(view->scene, state, top->first_part);
    }
    char *membership = NULL;
    int unit = study_node_unit(view, node);
    if (unit == node) {
        membership = text_format("unit of %d parts", units_member_count(assembly, state->units, node));
    } else if (unit >= 0) {
        membership = text_format("in the unit %s", node_label(assembly, unit));
    }
    if (!role || !membership) {
        return role ? role : membership;
    }
    char *description = text_format("%s; %s", role, membership);
    free(role);
    free(membership);
    return description;
}
