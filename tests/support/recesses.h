// Screws with each kind of recess, and circlips in their grooves.

#pragma once

#include "support/cap_screw.h"

// A plate across the axis, which narrows both ways from z = 3.2 down to z = 0.8.
static inline solid sketch_wing(const sketch *model, double angle, double half_length, double half_width)
{
    quatd turn = quat_from_turn(vec(0, 0, angle));
    vec3d side[] = {{-0.6, -2, 0.8}, {0.6, -2, 0.8}, {half_length, -2, 3.2}, {-half_length, -2, 3.2}};
    vec3d waste_corners[2][3];
    solid waste[2];
    for (int i = 0; i < COUNT_OF(side); i++) {
        side[i] = quat_rotate(turn, side[i]);
    }
    for (int k = 0; k < 2; k++) {
        double sign = k ? 1 : -1;
        const vec3d corners[] = {
            {-9, sign * 0.2 * half_width, -1.6}, {-9, sign * 1.8 * half_width, 8}, {-9, sign * 20, 0}};
        for (int i = 0; i < 3; i++) {
            waste_corners[k][i] = quat_rotate(turn, corners[i]);
        }
        waste[k] = solid_prism(model->shop, waste_corners[k], 3, quat_rotate(turn, vec(18, 0, 0)));
    }
    return solid_cut(model->shop, solid_prism(model->shop, side, 4, quat_rotate(turn, vec(0, 4, 0))), waste,
                     2);
}

static inline solid sketch_lobes(const sketch *model, double between_lobes)
{
    vec3d corners[48];
    for (int i = 0; i < COUNT_OF(corners); i++) {
        double angle = 2 * PI * i / COUNT_OF(corners);
        double radius = between_lobes / 2 * (1.195 + 0.195 * cos(6 * angle));
        corners[i] = vec(radius * cos(angle), radius * sin(angle), 1);
    }
    return solid_prism(model->shop, corners, COUNT_OF(corners), vec(0, 0, 3));
}

// An M4 pan head screw in a tapped plate, whose top is z = 0. The head's is z = 3.
static inline sketch sketch_driven_screw(const char *name, drive_kind drive)
{
    sketch model = sketch_begin();
    solid shank = sketch_rod(&model, -10, 0, 2);
    solid plate = solid_box(model.shop, box_make(vec(-60, -60, -20), vec(60, 60, 0)));
    sketch_part(&model, "plate", solid_cut(model.shop, plate, &shank, 1));
    solid screw = solid_joined(model.shop, sketch_rod(&model, 0, 3, 4), &shank, 1);
    solid cutters[5];
    int count = 0;
    if (drive == SOCKET_DRIVE) {
        cutters[count++] = sketch_hexagon(&model, 3.06, 1, 4);
    } else if (drive == TORX_DRIVE) {
        cutters[count++] = sketch_lobes(&model, 2.85);
    } else if (drive == SLOT_DRIVE) {
        const vec3d vee[] = {{-5, -0.3, 1.4}, {-5, 0.3, 1.4}, {-5, 0.8, 3.2}, {-5, -0.8, 3.2}};
        cutters[count++] = solid_prism(model.shop, vee, COUNT_OF(vee), vec(10, 0, 0));
    }
    for (int i = 0; i < 2 && drive_is_crossed(drive); i++) {
        cutters[count++] = sketch_wing(&model, i * PI / 2, 2.3, 0.5);
        if (drive == POZIDRIV_DRIVE) {
            cutters[count++] = sketch_wing(&model, i * PI / 2 + PI / 4, 1.6, 0.15);
        }
    }
    for (int i = 0; i < count; i++) {
        screw = solid_cut(model.shop, screw, &cutters[i], 1);
    }
    sketch_part(&model, name, screw);
    return model;
}

// A ring from z = 0 to 1, with its gap toward x: on a 20 mm shaft that ends at z = 3, or in a 30 mm bore that
// ends at `top`.
static inline sketch sketch_circlip(bool is_internal, double top)
{
    sketch model = sketch_begin();
    double lug_place = is_internal ? 12.3 : 12;
    double inner = is_internal ? 13.2 : 9.5;
    double outer = is_internal ? 15.7 : 11.8;
    solid bore = sketch_rod(&model, -1, 2, inner);
    solid ring = solid_cut(model.shop, sketch_rod(&model, 0, 1, outer), &bore, 1);
    for (int side = -1; side <= 1; side += 2) {
        vec3d place = vec(lug_place, 3 * side, 0);
        solid lug = solid_cylinder(model.shop, place, vec_add(place, vec(0, 0, 1)), 2.1);
        solid hole =
            solid_cylinder(model.shop, vec_add(place, vec(0, 0, -1)), vec_add(place, vec(0, 0, 2)), 1);
        ring = solid_cut(model.shop, solid_joined(model.shop, ring, &lug, 1), &hole, 1);
    }
    solid gap = solid_box(model.shop, box_make(vec(0, -1, -1), vec(20, 1, 2)));
    sketch_part(&model, "clip", solid_cut(model.shop, ring, &gap, 1));
    if (is_internal) {
        const solid hollows[] = {sketch_rod(&model, -2, top + 1, 15), sketch_rod(&model, 0, 1.1, outer)};
        sketch_part(&model, "host", solid_cut(model.shop, sketch_rod(&model, -10, top, 40), hollows, 2));
    } else {
        const solid pieces[] = {sketch_rod(&model, -1, 2, inner), sketch_rod(&model, 1.1, 3, 10),
                                sketch_rod(&model, -12, -2, 40)};
        sketch_part(&model, "host", solid_joined(model.shop, sketch_rod(&model, -3, 0, 10), pieces, 3));
    }
    return model;
}
