#include "render/picture.h"

void picture_begin(picture *drawn, const fitter_scene *scene, const render_geometry *geometry)
{
    drawn->geometry = geometry;
    drawn->limbs.count = 0;
    drawn->signs.count = 0;
    drawn->tags.count = 0;
    drawn->setting.least_floor = 0;
    drawn->instances.count = 0;
    drawn->highlights.count = 0;
    drawn->lines.count = 0;
    drawn->setting.has_section = false;
    drawn->setting.up_axis = scene ? scene->up_axis : 2;
    drawn->setting.stage = scene ? scene->assembly.box : box_make(vec(-500, -500, 0), vec(500, 500, 0));
}

render_instance *picture_add_part(picture *drawn, const cad_assembly *assembly, int part, pose3d pose)
{
    PUSH(drawn->instances, (render_instance){.shape = assembly->parts.items[part].shape,
                                             .pose = pose,
                                             .colour = assembly->parts.items[part].colour});
    return &LAST(drawn->instances);
}

void picture_free(picture *drawn)
{
    free(drawn->instances.items);
    free(drawn->highlights.items);
    free(drawn->lines.items);
    free(drawn->limbs.items);
    free(drawn->signs.items);
    free(drawn->tags.items);
}

mat3d stage_axes(int up_axis)
{
    vec3d up = vec_axis(up_axis);
    vec3d right = vec_axis(up_axis == 0);
    return (mat3d){right, vec_cross(up, right), up};
}

void picture_add_state(picture *drawn, const cad_assembly *assembly, const scene_state *state)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (state->present[part]) {
            picture_add_part(drawn, assembly, part, state->poses[part]);
        }
    }
}
