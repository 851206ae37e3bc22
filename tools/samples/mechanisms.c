#include "mechanisms.h"

#include "base/text.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>

// In millimetres.
#define WALL 5.0
#define WIRE_RADIUS 5.0

// The depth of a V thread, as a share of its pitch, and of a twisted bar's lobes, as a share of its radius.
#define THREAD_DEPTH 0.54
#define LOBE_DEPTH 0.2

enum {
    SCREW_SIDES = 36,
    WIRE_SIDES = 12,
    LOOP_PIECES = 36,
    ROD_POINTS = 5
};

static const char *const part_names[2] = {"housing", "part"};

static vec3d turned(double angle, vec3d point)
{
    return quat_rotate(quat_from_turn(vec(0, 0, angle)), point);
}

static double random_sign(random_generator *generator)
{
    return random_below(generator, 2) ? 1 : -1;
}

// ---- Exact solids ----

// It stands on z = low, and its middle is at x.
static solid post(modeller *shop, bool is_round, double x, double half, double low, double high)
{
    if (is_round) {
        return solid_cylinder(shop, vec(x, 0, low), vec(x, 0, high), half);
    }
    return solid_box(shop, box_make(vec(x - half, -half, low), vec(x + half, half, high)));
}

// The opening is at least the head's width from where the part starts, on either side.
static mechanism build_slot(random_generator *generator, double gap, bool is_round)
{
    double head = random_between(generator, 4, 12);
    double stem = head * random_between(generator, 0.3, 0.6);
    double height = random_between(generator, 3, 12);
    double ahead = head * random_between(generator, 6, 20);
    double behind = head * random_between(generator, 1, 6) + gap;
    double side = random_sign(generator);
    double opening = side * random_between(generator, 2 * head, ahead - head);
    double first = side > 0 ? -behind : -ahead;
    double last = side > 0 ? ahead : behind;
    double top = height + WALL;

    modeller *shop = modeller_create();
    box3d channel = box_make(vec(first, -head, 0), vec(last, head, height));
    solid cuts[3] = {solid_box(shop, box_grown(channel, gap)),
                     solid_box(shop, box_make(vec(first, -stem - gap, 0), vec(last, stem + gap, 2 * top))),
                     post(shop, is_round, opening, head + gap, 0, 2 * top)};
    solid neck = post(shop, is_round, 0, stem, height, top + WALL);
    return (mechanism){.shop = shop,
                       .solids = {solid_cut(shop, solid_box(shop, box_grown(channel, WALL)), cuts, 3),
                                  solid_joined(shop, post(shop, is_round, 0, head, 0, height), &neck, 1)}};
}

mechanism mechanism_slot(random_generator *generator, double gap)
{
    return build_slot(generator, gap, false);
}

mechanism mechanism_keyhole(random_generator *generator, double gap)
{
    return build_slot(generator, gap, true);
}

// What a key on the x axis sweeps as it turns through an angle under a half turn, and some more at the rim.
static solid key_way(modeller *shop, double from, double to, vec3d corner, double height)
{
    double middle = (from + to) / 2;
    double reach = corner.x / cos((to - from) / 4);
    const vec3d corners[5] = {
        turned(from, vec(0, -corner.y, corner.z)), turned(from, vec(reach, -corner.y, corner.z)),
        turned(middle, vec(reach + corner.y, 0, corner.z)), turned(to, vec(reach, corner.y, corner.z)),
        turned(to, vec(0, corner.y, corner.z))};
    return solid_prism(shop, corners, 5, vec(0, 0, height));
}

mechanism mechanism_bayonet(random_generator *generator, double gap)
{
    double radius = random_between(generator, 8, 20);
    double half = radius * random_between(generator, 0.12, 0.2);
    double reach = radius * random_between(generator, 1.25, 1.4);
    double low = random_between(generator, 4, 10);
    double depth = low + 2 * half + random_between(generator, 4, 12);
    double travel = random_sign(generator) * radians_from(random_between(generator, 50, 130));
    double slot = travel * random_between(generator, 0.5, 1);
    double outside = 2 * reach + WALL;

    modeller *shop = modeller_create();
    vec3d corner = vec(reach + half + gap, half + gap, low - gap);
    solid cuts[3] = {solid_cylinder(shop, vec(0, 0, -gap), vec(0, 0, depth + 1), radius + gap),
                     key_way(shop, lesser(travel, 0), greater(travel, 0), corner, 2 * corner.y),
                     key_way(shop, slot, slot, corner, depth)};
    solid body = solid_cylinder(shop, vec(0, 0, -WALL), vec(0, 0, depth), outside);
    solid key = solid_box(shop, box_make(vec(0, -half, low), vec(reach, half, low + 2 * half)));
    solid plug = solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, depth + WALL), radius);
    return (mechanism){.shop = shop,
                       .solids = {solid_cut(shop, body, cuts, 3), solid_joined(shop, plug, &key, 1)}};
}

// Each leg turns by about a right angle. They all rise a little, so the rod never comes back to itself.
mechanism mechanism_bent_rod(random_generator *generator, double gap)
{
    double radius = random_between(generator, 2, 4);
    double bend = radius * random_between(generator, 4, 6);
    double half = radius * random_between(generator, 0.5, 1);
    double bore = radius + half * half / (2 * (bend - radius)) + gap;
    double rim = bore + radius;
    vec3d points[ROD_POINTS] = {{0, 0, -3 * rim}, {0, 0, 3 * bend}};
    double heading = random_between(generator, -PI, PI);
    for (int i = 2; i < ROD_POINTS; i++) {
        double length = bend * random_between(generator, 3, 4);
        double rise = random_between(generator, 0.1, 0.5);
        points[i] = vec_add_scaled(points[i - 1], turned(heading, vec(1, 0, rise)), length);
        heading += random_sign(generator) * random_between(generator, 1, PI / 2);
    }

    modeller *shop = modeller_create();
    solid knob = solid_cylinder(shop, vec(0, 0, -4 * rim), vec(0, 0, -2 * rim), rim);
    solid hole = solid_cylinder(shop, vec(0, 0, -2 * half), vec(0, 0, 2 * half), bore);
    return (mechanism){
        .shop = shop,
        .solids = {solid_joined(shop, solid_bent_bar(shop, points, ROD_POINTS, radius, bend), &knob, 1),
                   solid_cut(shop, solid_cylinder(shop, vec(0, 0, -half), vec(0, 0, half), rim), &hole, 1)}};
}

// The rod starts beside the tube and across it.
mechanism mechanism_bug_trap(random_generator *generator, double gap)
{
    double radius = random_between(generator, 4, 5);
    double length = radius * random_between(generator, 7, 9);
    double bore = radius + gap;
    double room = bore + WALL + 0.8 * length;
    double tube = 0.7 * length;
    double height = tube + 1.3 * length;
    const vec3d outline[] = {{bore, 0, -WALL},      {room + WALL, 0, -WALL}, {room + WALL, 0, height + WALL},
                             {0, 0, height + WALL}, {0, 0, height},          {room, 0, height},
                             {room, 0, 0},          {bore + WALL, 0, 0},     {bore + WALL, 0, tube},
                             {bore, 0, tube}};
    vec3d middle = vec((bore + WALL + room) / 2, 0, tube / 2);
    vec3d half = vec(0, length / 2, 0);
    modeller *shop = modeller_create();
    return (mechanism){
        .shop = shop,
        .solids = {solid_revolved(shop, outline, COUNT_OF(outline)),
                   solid_cylinder(shop, vec_sub(middle, half), vec_add(middle, half), radius)}};
}

// ---- Meshes ----

// A skin over rings of points, each anticlockwise about the way to the next. It has a cap at each end, unless
// the last ring joins the first. It frees the points.
static triangle_list loft(point_list rings, int sides, bool is_closed)
{
    triangle_list skin = {0};
    const vec3d *points = rings.items;
    for (int i = 0; i < rings.count - (is_closed ? 0 : sides); i++) {
        int next = i - i % sides + (i + 1) % sides;
        vec3d above = points[(i + sides) % rings.count];
        vec3d next_above = points[(next + sides) % rings.count];
        PUSH(skin, (triangle){{points[i], points[next], next_above}});
        PUSH(skin, (triangle){{points[i], next_above, above}});
    }
    for (int end = 0; end < 2 && !is_closed; end++) {
        const vec3d *ring = end == 0 ? points : points + rings.count - sides;
        vec3d middle = vec(0, 0, 0);
        for (int i = 0; i < sides; i++) {
            middle = vec_add_scaled(middle, ring[i], 1.0 / sides);
        }
        for (int i = 0; i < sides; i++) {
            PUSH(skin, (triangle){{middle, ring[(i + 1 - end) % sides], ring[(i + end) % sides]}});
        }
    }
    free(rings.items);
    return skin;
}

// Its section is the same all along, and turns once in a lead. Lengths are in steps, from one ring to the
// next.
typedef struct screw_form {
    double radius, depth; // at the crests, and down to the roots
    double lead;          // negative for a left hand
    int lobes;
    tooth_profile profile;
    double step;
    int bolt_steps, nut_steps;
} screw_form;

static void add_hexagon(point_list *rings, double z, double flats)
{
    for (int i = 0; i < SCREW_SIDES; i++) {
        double angle = 2 * PI * i / SCREW_SIDES;
        double from_flat = 2 * PI * (i % (SCREW_SIDES / 6)) / SCREW_SIDES - PI / 6;
        PUSH(*rings, turned(angle, vec(flats / 2 / cos(from_flat), 0, z)));
    }
}

// How far from its crest to its root a tooth has fallen, at a number of pitches from a crest.
static double tooth_fall(tooth_profile profile, double phase)
{
    const double buttress_back = 0.85;
    double ramp = 2 * fabs(phase - round(phase));
    double share = phase - floor(phase);
    switch (profile) {
    case V_TOOTH:
        return ramp;
    case TRAPEZOIDAL_TOOTH:
        return clamped(3 * ramp - 1, 0, 1);
    case BUTTRESS_TOOTH:
        return lesser(share / buttress_back, (1 - share) / (1 - buttress_back));
    default:
        return (1 - cos(2 * PI * phase)) / 2;
    }
}

static void add_section(point_list *rings, const screw_form *form, double z, double gap)
{
    for (int i = 0; i < SCREW_SIDES; i++) {
        double share = (double)i / SCREW_SIDES;
        double phase = form->lobes * (share - z / form->lead);
        double fall = tooth_fall(form->profile, phase);
        PUSH(*rings, turned(2 * PI * share, vec(form->radius + gap - form->depth * fall, 0, z)));
    }
}

static mechanism build_screw(const screw_form *form, double gap)
{
    const int first_step = 2;
    double flats = 3.2 * form->radius;
    point_list bolt = {0};
    add_hexagon(&bolt, -form->radius, flats);
    add_hexagon(&bolt, 0, flats);
    for (int i = 0; i <= form->bolt_steps; i++) {
        add_section(&bolt, form, i * form->step, 0);
    }
    point_list nut = {0};
    add_hexagon(&nut, first_step * form->step, flats);
    add_hexagon(&nut, (first_step + form->nut_steps) * form->step, flats);
    for (int i = form->nut_steps; i >= 0; i--) {
        add_section(&nut, form, (first_step + i) * form->step, gap);
    }
    return (mechanism){.meshes = {loft(bolt, SCREW_SIDES, false), loft(nut, SCREW_SIDES, true)}};
}

static mechanism build_thread(random_generator *generator, double gap, int hand)
{
    const int steps_in_a_turn = 12;
    screw_form form = {.radius = random_between(generator, 4, 8), .lobes = 1, .profile = V_TOOTH};
    double pitch = form.radius * random_between(generator, 0.25, 0.4);
    form.depth = THREAD_DEPTH * pitch;
    form.lead = hand * pitch;
    form.step = pitch / steps_in_a_turn;
    form.nut_steps = steps_in_a_turn * (3 + random_below(generator, 2));
    form.bolt_steps = form.nut_steps + steps_in_a_turn * (2 + random_below(generator, 4));
    return build_screw(&form, gap);
}

mechanism mechanism_right_thread(random_generator *generator, double gap)
{
    return build_thread(generator, gap, 1);
}

mechanism mechanism_left_thread(random_generator *generator, double gap)
{
    return build_thread(generator, gap, -1);
}

mechanism mechanism_thread(thread_design design)
{
    const int steps_in_a_pitch = 18;
    screw_form form = {.radius = design.diameter / 2,
                       .depth = THREAD_DEPTH * design.pitch,
                       .lead = design.starts * design.pitch,
                       .lobes = abs(design.starts),
                       .profile = design.profile,
                       .step = design.pitch / steps_in_a_pitch,
                       .nut_steps = (int)round(design.nut_pitches * steps_in_a_pitch),
                       .bolt_steps = (int)round(design.bolt_pitches * steps_in_a_pitch)};
    return build_screw(&form, design.gap);
}

mechanism mechanism_twisted_bar(random_generator *generator, double gap)
{
    screw_form form = {.radius = random_between(generator, 5, 8), .profile = ROUND_TOOTH};
    form.depth = 2 * LOBE_DEPTH * form.radius;
    form.lobes = 2 + random_below(generator, 2);
    form.lead = form.radius * random_between(generator, 5, 9);
    form.step = form.lead / SCREW_SIDES;
    form.lead *= random_sign(generator);
    form.nut_steps = 4 + random_below(generator, 3);
    form.bolt_steps = SCREW_SIDES / 2 + random_below(generator, SCREW_SIDES / 2);
    return build_screw(&form, gap);
}

// Three quarters of a circle about the z axis, rising as it goes, and two level legs that cross on the -x
// axis.
static triangle_list alpha_loop(double radius, double leg, double rise, pose3d pose)
{
    const double widest_angle = 0.75 * PI;
    point_list rings = {0};
    for (int i = -1; i <= LOOP_PIECES + 1; i++) {
        double share = clamped(2.0 * i / LOOP_PIECES - 1, -1, 1);
        double along = i < 0 || i > LOOP_PIECES ? share * leg : 0;
        vec3d middle = vec(radius, along, rise / 2 * sin(share * PI / 2));
        double slope = rise / 2 * cos(share * PI / 2) * PI / 2 / (widest_angle * radius);
        vec3d up = vec_unit(vec(0, -slope, 1));
        for (int k = 0; k < WIRE_SIDES; k++) {
            double angle = 2 * PI * k / WIRE_SIDES;
            vec3d outward = vec_add_scaled(vec(sin(angle), 0, 0), up, cos(angle));
            vec3d point = vec_add_scaled(middle, outward, WIRE_RADIUS);
            PUSH(rings, pose_apply(pose, turned(share * widest_angle, point)));
        }
    }
    return loft(rings, WIRE_SIDES, false);
}

// Each loop passes through the middle of the other.
mechanism mechanism_alpha(random_generator *generator, double gap)
{
    double radius = WIRE_RADIUS * random_between(generator, 3.6, 4);
    double leg = radius * random_between(generator, 4, 5);
    double rise = 4 * WIRE_RADIUS + gap;
    quatd flip = quat_from_turn(vec_scale(vec_unit(vec(0, 1, 1)), PI));
    return (mechanism){.meshes = {alpha_loop(radius, leg, rise, pose_identity()),
                                  alpha_loop(radius, leg, rise, pose_make(flip, vec(radius, 0, 0)))}};
}

// ---- Files ----

static bool write_solids(const mechanism *model, pose3d pose, const char *path, error *out_error)
{
    product assembly = product_assembly(model->shop, "mechanism");
    for (int i = 0; i < 2; i++) {
        product part = product_part(model->shop, part_names[i], model->solids[i], (colour){0});
        product_place(model->shop, assembly, part, pose);
    }
    return modeller_write(model->shop, path, STEP_AP214, out_error);
}

static bool write_meshes(const mechanism *model, pose3d pose, const char *path, error *out_error)
{
    FILE *file = fopen(path, "w");
    if (!file) {
        return FAIL(out_error, "cannot write %s", path);
    }
    for (int i = 0; i < 2; i++) {
        fprintf(file, "solid %s\n", part_names[i]);
        for (int index = 0; index < model->meshes[i].count; index++) {
            fputs("facet normal 0 0 0\nouter loop\n", file);
            for (int k = 0; k < 3; k++) {
                vec3d corner = pose_apply(pose, model->meshes[i].items[index].corners[k]);
                fprintf(file, "vertex %.6f %.6f %.6f\n", corner.x, corner.y, corner.z);
            }
            fputs("endloop\nendfacet\n", file);
        }
        fprintf(file, "endsolid %s\n", part_names[i]);
    }
    return fclose(file) == 0 || FAIL(out_error, "cannot write %s", path);
}

char *mechanism_save(mechanism *model, pose3d pose, const char *scene_path, error *out_error)
{
    char *path = text_format("%s.%s", scene_path, model->shop ? "step" : "stl");
    char *scene = text_format("{\"models\": [\"%s\"], \"fixed\": [\"%s\"]}\n", path, part_names[0]);
    bool ok =
        model->shop ? write_solids(model, pose, path, out_error) : write_meshes(model, pose, path, out_error);
    ok = ok && file_write(scene_path, scene, strlen(scene), out_error);
    if (model->shop) {
        modeller_destroy(model->shop);
    }
    free(model->meshes[0].items);
    free(model->meshes[1].items);
    free(scene);
    if (!ok) {
        free(path);
        return NULL;
    }
    return path;
}
