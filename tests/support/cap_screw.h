// A block with an M6 cap screw in a counterbore, whose nut lies in a pocket underneath.

#pragma once

#include "support/fixture.h"

static inline solid sketch_rod(const sketch *model, double from, double to, double radius)
{
    return solid_cylinder(model->shop, vec(0, 0, from), vec(0, 0, to), radius);
}

static inline solid sketch_hexagon_at(const sketch *model, double x, double angle, double across_flats,
                                      double from, double to)
{
    vec3d corners[6];
    double radius = across_flats / sqrt(3);
    for (int i = 0; i < 6; i++) {
        corners[i] = vec(x + radius * cos(angle + i * PI / 3), radius * sin(angle + i * PI / 3), from);
    }
    return solid_prism(model->shop, corners, 6, vec(0, 0, to - from));
}

static inline solid sketch_hexagon(const sketch *model, double across_flats, double from, double to)
{
    return sketch_hexagon_at(model, 0, 0, across_flats, from, to);
}

// The screw's head sits on z = 0, and its nut under z = -12.
static inline void sketch_screw_and_nut(sketch *model)
{
    solid head = sketch_rod(model, 0, 6, 5);
    solid socket = sketch_hexagon(model, 5, 2.5, 7);
    solid screw = solid_joined(model->shop, sketch_rod(model, -20, 1, 3), &head, 1);
    solid bore = sketch_rod(model, -30, 1, 3);
    sketch_part(model, "screw", solid_cut(model->shop, screw, &socket, 1));
    sketch_part(model, "nut", solid_cut(model->shop, sketch_hexagon(model, 10, -17, -12), &bore, 1));
}

// The block's top is at the counterbore's depth.
static inline sketch sketch_cap_screw(double depth)
{
    sketch model = sketch_begin();
    solid block = solid_box(model.shop, box_make(vec(-40, -40, -22), vec(40, 40, depth)));
    const solid hollows[] = {sketch_rod(&model, -30, 1, 3.3), sketch_hexagon(&model, 10.2, -23, -12),
                             sketch_rod(&model, 0, depth + 1, 5.5)};
    sketch_part(&model, "block", solid_cut(model.shop, block, hollows, COUNT_OF(hollows)));
    sketch_screw_and_nut(&model);
    return model;
}

// The same with no pocket and no counterbore.
static inline sketch sketch_loose_nut(void)
{
    sketch model = sketch_begin();
    solid plate = solid_box(model.shop, box_make(vec(-40, -40, -12), vec(40, 40, 0)));
    solid hole = sketch_rod(&model, -30, 1, 3.3);
    sketch_part(&model, "plate", solid_cut(model.shop, plate, &hole, 1));
    sketch_screw_and_nut(&model);
    return model;
}
