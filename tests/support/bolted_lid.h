// A lid on a base, held by two M6 cap screws that each have a washer and a nut. A loose block lies beside it.

#pragma once

#include "support/cap_screw.h"

// The base's top is z = 0, and the lid is 5 mm thick. The screws are at x = -20 and 20, and are "screw-1" and
// "screw-2". Their nuts are in the open under the base, or else in pockets in it.
static inline const char *bolted_lid(bool has_pockets, const char *scene_keys)
{
    sketch model = sketch_begin();
    solid base = solid_box(model.shop, box_make(vec(-50, -30, has_pockets ? -16 : -10), vec(90, 30, 0)));
    solid lid = solid_box(model.shop, box_make(vec(-35, -20, 0), vec(35, 20, 5)));
    solid head = sketch_rod(&model, 6.6, 12.6, 5);
    solid socket = sketch_hexagon(&model, 5, 9.1, 13);
    solid bore = sketch_rod(&model, -30, 10, 3);
    solid hole = sketch_rod(&model, -30, 10, 3.2);
    solid screw = solid_joined(model.shop, sketch_rod(&model, -18.4, 7, 3), &head, 1);
    const product fittings[] = {
        product_part(model.shop, "screw", solid_cut(model.shop, screw, &socket, 1), (colour){0}),
        product_part(model.shop, "washer", solid_cut(model.shop, sketch_rod(&model, 5, 6.6, 6), &hole, 1),
                     (colour){0}),
        product_part(model.shop, "nut", solid_cut(model.shop, sketch_hexagon(&model, 10, -15, -10), &bore, 1),
                     (colour){0})};
    for (int side = -1; side <= 1; side += 2) {
        pose3d place = pose_at(vec(20 * side, 0, 0));
        vec3d foot = vec(20 * side, 0, -30);
        const solid hollows[] = {solid_cylinder(model.shop, foot, vec(foot.x, 0, 10), 3.2),
                                 sketch_hexagon_at(&model, foot.x, 0, 10.2, -20, -10)};
        base = solid_cut(model.shop, base, hollows, has_pockets ? 2 : 1);
        lid = solid_cut(model.shop, lid, hollows, 1);
        for (int i = 0; i < COUNT_OF(fittings); i++) {
            product_place(model.shop, model.top, fittings[i], place);
        }
    }
    sketch_part(&model, "base", base);
    sketch_part(&model, "lid", lid);
    sketch_box(&model, "block", vec(60, -10, 0), vec(80, 10, 15));
    sketch_save(&model, "lid.step", STEP_AP214);
    char *text = text_format(
        "{'format': 'fitter-scene', 'version': 1, 'models': ['lid.step'], 'fixed': ['base']%s}", scene_keys);
    const char *path = scratch_file("lid.json", text);
    free(text);
    return path;
}
