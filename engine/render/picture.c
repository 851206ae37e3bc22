#include "render/picture.h"

// With no scene, the floor reaches this many millimetres from the origin.
#define EMPTY_STAGE_REACH 500

void picture_begin(picture *drawing, const fitter_scene *scene, const render_geometry *geometry)
{
    drawing->geometry = geometry;
    drawing->limbs.count = 0;
    drawing->signs.count = 0;
    drawing->tags.count = 0;
    drawing->setting.least_floor = 0;
    drawing->instances.count = 0;
    drawing->highlights.count = 0;
    drawing->lines.count = 0;
    drawing->setting.has_section = false;
    drawing->setting.up_axis = scene ? scene->up_axis : 2;
    drawing->setting.stage = scene ? scene->assembly.box
                                   : box_make(vec(-EMPTY_STAGE_REACH, -EMPTY_STAGE_REACH, 0),
                                              vec(EMPTY_STAGE_REACH, EMPTY_STAGE_REACH, 0));
}

render_instance *picture_add_part(picture *drawing, const cad_assembly *assembly, int part, pose3d pose)
{
    PUSH(drawing->instances, (render_instance){.shape = assembly->parts.items[part].shape,
                                               .pose = pose,
                                               .colour = assembly->parts.items[part].colour});
    return &LAST(drawing->instances);
}

void picture_free(picture *drawing)
{
    free(drawing->instances.items);
    free(drawing->highlights.items);
    free(drawing->lines.items);
    free(drawing->limbs.items);
    free(drawing->signs.items);
    free(drawing->tags.items);
}

void picture_add_state(picture *drawing, const cad_assembly *assembly, const scene_state *state)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (state->present[part]) {
            picture_add_part(drawing, assembly, part, state->poses[part]);
        }
    }
}
