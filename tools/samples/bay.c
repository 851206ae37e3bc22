// An equipment bay like Marcelino's case study: an electronics box of 872 faces, held by four brackets of
// 275, with pipes over it and in front of it. A spare box waits on a trolley.

#include "samples.h"

#define SHELF_TOP 20.0
#define FLOOR (-300.0)
#define BOX_HALF_WIDTH 150.0
#define BRACKET_SPACING 60.0
#define BRACKET_WALL 8.0
#define BRACKET_FOOT 10.0
#define SIDE_BOLT_HEIGHT 40.0
#define BOLT_RADIUS 4.0
#define CLEARANCE_RADIUS 4.25

typedef ARRAY(solid) solid_list;

static const vec3d foot_bolts[2] = {{45, -17, BRACKET_FOOT}, {45, 17, BRACKET_FOOT}};

static const vec3d earth_screw = {-60, 210, SHELF_TOP};
static const vec3d strap_bolt = {60, 210, SHELF_TOP};

static void add_block(modeller *shop, solid_list *list, vec3d centre, vec3d half)
{
    PUSH(*list, solid_box(shop, box_around(centre, half)));
}

static void add_rod(modeller *shop, solid_list *list, vec3d from, vec3d run, double radius)
{
    PUSH(*list, solid_cylinder(shop, from, vec_add(from, run), radius));
}

// The first of `additions` is the base. Both lists are used up.
static solid combine(modeller *shop, solid_list *additions, solid_list *cuts)
{
    solid body = additions->count > 1
                     ? solid_joined(shop, additions->items[0], additions->items + 1, additions->count - 1)
                     : additions->items[0];
    if (cuts->count > 0) {
        body = solid_cut(shop, body, cuts->items, cuts->count);
    }
    free(additions->items);
    free(cuts->items);
    return body;
}

static void add_connector(modeller *shop, solid_list *additions, solid_list *cuts, vec3d base)
{
    add_rod(shop, additions, base, vec(0, -14, 0), 20);
    solid_list recess = {0};
    solid_list none = {0};
    add_rod(shop, &recess, vec_add(base, vec(0, -15, 0)), vec(0, 7, 0), 17);
    for (int pin = 0; pin < 19; pin++) {
        double ring = 0;
        if (pin > 0) {
            ring = pin <= 6 ? 6.5 : 13;
        }
        double angle = 2 * PI * pin / (pin <= 6 ? 6 : 12);
        add_rod(shop, &recess, vec_add(base, vec(ring * cos(angle), -9, ring * sin(angle))), vec(0, 7, 0),
                1.5);
    }
    PUSH(*cuts, combine(shop, &recess, &none));
}

static solid electronics_box(modeller *shop)
{
    solid_list additions = {0};
    solid_list cuts = {0};
    add_block(shop, &additions, vec(0, 0, 70), vec(BOX_HALF_WIDTH, 100, 70));
    add_block(shop, &cuts, vec(0, 0, 0), vec(110, 101, 5));
    add_rod(shop, &cuts, vec(120, -101, 105), vec(0, 4, 0), 5);
    for (int fin = 0; fin < 36; fin++) {
        add_block(shop, &cuts, vec(8 * fin - 140, 0, 140), vec(2.5, 101, 12));
    }
    for (int row = 0; row < 2; row++) {
        for (int vent = 0; vent < 20; vent++) {
            add_block(shop, &cuts, vec(13 * vent - 123.5, 100, 88 + 22 * row), vec(3, 4, 8));
        }
        for (int vent = 0; vent < 34; vent++) {
            add_block(shop, &cuts,
                      vec(vent < 17 ? BOX_HALF_WIDTH : -BOX_HALF_WIDTH, 10 * (vent % 17) - 80, 88 + 22 * row),
                      vec(4, 2.5, 8));
        }
    }
    for (int i = 0; i < 4; i++) {
        double side = i < 2 ? 1 : -1;
        add_rod(shop, &cuts,
                vec(side * BOX_HALF_WIDTH, i % 2 ? BRACKET_SPACING : -BRACKET_SPACING, SIDE_BOLT_HEIGHT),
                vec(-side * 20, 0, 0), BOLT_RADIUS);
        add_connector(shop, &additions, &cuts, vec(60 * i - 90, -100, 70));
    }
    return combine(shop, &additions, &cuts);
}

// It stands on z = 0 and bears on the box at x = 0.
static solid bracket(modeller *shop)
{
    const vec3d section[6] = {{0, -30, 0},
                              {70, -30, 0},
                              {70, -30, BRACKET_FOOT},
                              {BRACKET_WALL, -30, BRACKET_FOOT},
                              {BRACKET_WALL, -30, 70},
                              {0, -30, 70}};
    solid_list additions = {0};
    solid_list cuts = {0};
    PUSH(additions, solid_prism(shop, section, 6, vec(0, 60, 0)));
    add_block(shop, &cuts, vec(0, 0, 17), vec(3, 31, 3));
    add_rod(shop, &cuts, vec(-1, 0, SIDE_BOLT_HEIGHT), vec(10, 0, 0), CLEARANCE_RADIUS);
    for (int i = 0; i < 2; i++) {
        add_rod(shop, &cuts, foot_bolts[i], vec(0, 0, -11), CLEARANCE_RADIUS);
    }
    for (int i = 0; i < 4; i++) {
        add_block(shop, &cuts, vec(21, 14 * i - 21, BRACKET_FOOT), vec(6, 5, 4));
    }
    for (int row = 0; row < 7; row++) {
        for (int column = 0; column < 8; column++) {
            vec3d centre = vec(BRACKET_WALL, 7 * column - 24.5, 19 + 7 * row);
            if (hypot(centre.y, centre.z - SIDE_BOLT_HEIGHT) > 11) {
                add_block(shop, &cuts, centre, vec(3, 2.5, 2.5));
            }
        }
    }
    return combine(shop, &additions, &cuts);
}

solid model_bolt(modeller *shop)
{
    vec3d corners[6];
    for (int i = 0; i < 6; i++) {
        corners[i] = vec_scale(vec(cos(i * PI / 3), sin(i * PI / 3), 0), 6.5 / cos(PI / 6));
    }
    solid shank[2] = {solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, -23), BOLT_RADIUS),
                      solid_cone(shop, vec(0, 0, -23), vec(0, 0, -24), BOLT_RADIUS, BOLT_RADIUS - 1)};
    return solid_joined(shop, solid_prism(shop, corners, 6, vec(0, 0, 5.5)), shank, 2);
}

// M6 and slotted, with the head on z = 0.
static solid screw(modeller *shop)
{
    solid shank = solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, -10), 3);
    solid slot = solid_box(shop, box_make(vec(-6, -0.8, 2), vec(6, 0.8, 5)));
    return solid_cut(shop, solid_joined(shop, solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, 4), 5), &shank, 1),
                     &slot, 1);
}

// It was added to the design last, over two fasteners that were there already.
static solid duct(modeller *shop)
{
    solid inside = solid_box(shop, box_make(vec(-201, 183, 0), vec(201, 237, SHELF_TOP + 22)));
    return solid_cut(shop,
                     solid_box(shop, box_make(vec(-200, 180, SHELF_TOP), vec(200, 240, SHELF_TOP + 25))),
                     &inside, 1);
}

static pose3d bracket_pose(int index)
{
    return pose_make(quat_from_turn(vec(0, 0, index < 2 ? 0 : PI)),
                     vec(index < 2 ? BOX_HALF_WIDTH : -BOX_HALF_WIDTH,
                         index % 2 ? BRACKET_SPACING : -BRACKET_SPACING, SHELF_TOP));
}

// A top with a post at each corner.
static void add_table(modeller *shop, solid_list *additions, vec3d centre, vec3d half, double post_top)
{
    add_block(shop, additions, centre, half);
    for (int i = 0; i < 4; i++) {
        vec3d corner = vec(centre.x + (i < 2 ? 1 : -1) * (half.x - 15),
                           centre.y + (i % 2 ? 1 : -1) * (half.y - 15), (post_top + FLOOR) / 2);
        add_block(shop, additions, corner, vec(15, 15, (post_top - FLOOR) / 2));
    }
}

static solid frame(modeller *shop)
{
    solid_list additions = {0};
    solid_list cuts = {0};
    add_table(shop, &additions, vec(0, 0, SHELF_TOP / 2), vec(350, 250, SHELF_TOP / 2), 400);
    add_block(shop, &additions, vec(0, 245, 200), vec(350, 5, 200));
    for (int side = -1; side <= 1; side += 2) {
        add_block(shop, &additions, vec(335 * side, 0, 385), vec(15, 250, 15));
    }
    for (int i = 0; i < 8; i++) {
        add_rod(shop, &cuts, pose_apply(bracket_pose(i / 2), foot_bolts[i % 2]), vec(0, 0, -40), BOLT_RADIUS);
    }
    add_rod(shop, &cuts, earth_screw, vec(0, 0, -14), 3);
    add_rod(shop, &cuts, strap_bolt, vec(0, 0, -40), BOLT_RADIUS);
    return combine(shop, &additions, &cuts);
}

static solid trolley(modeller *shop)
{
    solid_list additions = {0};
    solid_list none = {0};
    add_table(shop, &additions, vec(-760, -120, SHELF_TOP / 2), vec(360, 150, SHELF_TOP / 2), SHELF_TOP);
    return combine(shop, &additions, &none);
}

static product pipes(modeller *shop)
{
    static const struct {
        const char *name;
        vec3d points[4];
        double radius;
        colour paint;
    } runs[] = {
        {"hydraulic pipe",
         {{-280, 240, 235}, {-280, -40, 235}, {280, -40, 235}, {280, -40, SHELF_TOP}},
         12,
         {205, 120, 60, 255}},
        {"fuel pipe",
         {{-230, 240, 290}, {-230, 50, 290}, {250, 50, 260}, {250, 240, 260}},
         14,
         {190, 62, 56, 255}},
        {"coolant pipe",
         {{-290, -200, SHELF_TOP}, {-290, -200, 58}, {290, -200, 58}, {290, -200, SHELF_TOP}},
         10,
         {66, 150, 108, 255}},
    };

    product all = product_assembly(shop, "pipes");
    for (int i = 0; i < COUNT_OF(runs); i++) {
        product_place(
            shop, all,
            product_part(shop, runs[i].name,
                         solid_bent_bar(shop, runs[i].points, 4, runs[i].radius, 2.5 * runs[i].radius),
                         runs[i].paint),
            pose_identity());
    }
    return all;
}

static product mount(modeller *shop)
{
    const colour steel = {120, 124, 132, 255};
    solid fastener = model_bolt(shop);
    product all = product_assembly(shop, "mount");
    product_place(shop, all, product_part(shop, "bracket", bracket(shop), (colour){226, 182, 74, 255}),
                  pose_identity());
    product_place(shop, all, product_part(shop, "box bolt", fastener, steel),
                  pose_along(vec(BRACKET_WALL, 0, SIDE_BOLT_HEIGHT), vec_axis(0)));
    product foot_bolt = product_part(shop, "foot bolt", model_bolt(shop), steel);
    for (int i = 0; i < 2; i++) {
        product_place(shop, all, foot_bolt, pose_at(foot_bolts[i]));
    }
    return all;
}

void model_bay(modeller *shop)
{
    product bay = product_assembly(shop, "bay");
    product box = product_part(shop, "electronics box", electronics_box(shop), (colour){72, 118, 176, 255});
    product held = mount(shop);
    product_place(shop, bay, product_part(shop, "frame", frame(shop), (colour){182, 188, 194, 255}),
                  pose_identity());
    product_place(shop, bay, box, pose_at(vec(0, 0, SHELF_TOP)));
    for (int i = 0; i < 4; i++) {
        product_place(shop, bay, held, bracket_pose(i));
    }
    product_place(shop, bay, pipes(shop), pose_identity());
    product_place(shop, bay, product_part(shop, "trolley", trolley(shop), (colour){150, 156, 150, 255}),
                  pose_identity());
    product_place(shop, bay, box, pose_at(vec(-580, -120, SHELF_TOP)));
    product_place(shop, bay, product_part(shop, "cable duct", duct(shop), (colour){96, 102, 112, 255}),
                  pose_identity());
    product_place(shop, bay, product_part(shop, "earth screw", screw(shop), (colour){200, 170, 90, 255}),
                  pose_at(earth_screw));
    product_place(shop, bay, product_part(shop, "strap bolt", model_bolt(shop), (colour){120, 124, 132, 255}),
                  pose_at(strap_bolt));
}
