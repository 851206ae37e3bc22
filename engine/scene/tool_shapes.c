// The widths of the spanners' heads and the sockets come from the table. The other proportions are those of
// ordinary tools. A tool that needs no cut is a group of bodies, which is far quicker to make than their
// union.

#include "scene/tool_shapes.h"

// Multiples of the size across the flats, and each EXTRA is added in millimetres.
#define SPANNER_THICKNESS 0.4
#define HANDLE_LENGTH 11
#define HANDLE_EXTRA 30
#define SOCKET_LENGTH 1.5
#define SOCKET_EXTRA 8
#define SOCKET_DEPTH 1.4
#define SHORT_ARM_LENGTH 3.5
#define SHORT_ARM_EXTRA 12
#define KEY_BEND_RADIUS 1.5
#define TORX_TIP_LENGTH 2.0
#define BALL_REACH 0.35
#define BALL_NECK_RADIUS 0.3
#define BALL_NECK_LENGTH 1.3
#define LEAST_SHAFT_RADIUS 0.8

// A Torx tip is this many times as wide over its lobes as between them.
#define TORX_LOBE_RATIO 1.39

// Shares of half the size.
#define THROAT_DEPTH 1.2
#define HANDLE_WIDTH 0.9

// Shares of the width of the tool's head.
#define DEEPEST_THROAT 0.4
#define EXTENSION_WIDTH 0.7
#define RATCHET_WIDTH 1.4

// A share of the radius of the screw's head.
#define SLOT_SHAFT_RADIUS 0.6

// Shares of the radius of a blade's shaft.
#define BLADE_WIDTH 0.9
#define BLADE_ROOT 0.4
#define CROSS_POINT_WIDTH 0.2
#define CROSS_WING_THICKNESS 0.14
#define CROSS_CORE_RADIUS 0.5
#define POZIDRIV_RIB_WIDTH 0.75
#define POZIDRIV_RIB_THICKNESS 0.04

// The wings of a cross point lean from its axis by this tangent, which is 26.5 degrees.
#define CROSS_TAPER 0.5

// Shares of the ratchet's thickness, and of the handle's length.
#define RATCHET_BAR_RADIUS 0.45
#define GRIP_PLACE 0.8

// In millimetres.
#define RATCHET_THICKNESS 14.0
#define NARROWEST_RATCHET 22
#define LONGEST_DRIVER_GRIP 100.0
#define DRIVER_GRIP_RADIUS 13.0
#define T_HANDLE_LENGTH 80.0
#define T_HANDLE_RADIUS 8.0
#define HOLDING_PLIERS_LENGTH 160.0

// Pliers, in shares of their length.
#define PIN_LENGTH 0.025
#define PIN_RADIUS 0.0032
#define BENT_TIP_HEIGHT 0.07
#define PIVOT_PLACE 0.33
#define PIVOT_RADIUS 0.05
#define JAW_RADIUS 0.025
#define PLIERS_SPREAD 0.15

enum {
    TORX_CORNERS = 24
};

// Of Phillips and Pozidriv drivers, by their number.
static const double cross_shaft_widths[CROSS_POINT_COUNT] = {3, 4.5, 6, 8, 10};

static bool has_blade(const fastener *target)
{
    return target->drive == SLOT_DRIVE || drive_is_crossed(target->drive);
}

static double pliers_length(double ring_diameter)
{
    static const double sizes[][2] = {{25, 140}, {60, 180}, {100, 220}, {INFINITY, 320}};
    int row = 0;
    while (ring_diameter > sizes[row][0]) {
        row++;
    }
    return sizes[row][1];
}

// The table's row with the nearest flats, scaled to these.
static thread_size scaled_heads(const standards *tables, double size)
{
    const thread_size *row = tables->threads;
    for (int i = 1; i < tables->thread_count; i++) {
        if (fabs(tables->threads[i].across_flats - size) < fabs(row->across_flats - size)) {
            row = &tables->threads[i];
        }
    }
    double scale = size / row->across_flats;
    return (thread_size){.socket = scale * row->socket, .ring = scale * row->ring, .open = scale * row->open};
}

static void size_driver(tool_pattern *pattern, double shaft_length)
{
    const fastener *target = pattern->target;
    if (target->drive == SLOT_DRIVE) {
        pattern->head_width =
            2 * greater(SLOT_SHAFT_RADIUS * target->head_radius, LEAST_SHAFT_RADIUS * pattern->size);
        pattern->reach = lesser(target->head_radius, shaft_length / 3);
    } else if (drive_is_crossed(target->drive)) {
        pattern->head_width = cross_shaft_widths[fastener_cross_point(target)];
        pattern->reach = (1 - CROSS_POINT_WIDTH) * pattern->head_width / 2 / CROSS_TAPER;
    }
    pattern->height = shaft_length;
    pattern->length = lesser(shaft_length, LONGEST_DRIVER_GRIP);
    pattern->grip = vec(0, 0, pattern->height + pattern->length / 2);
}

// A place on pliers, by shares of their length: from the tips toward the handles, and to one side.
static vec3d place_on_pliers(const tool_pattern *pattern, double along, double across)
{
    if (pattern->style == STYLE_BENT_PLIERS && along > BENT_TIP_HEIGHT) {
        return vec_scale(vec(along - BENT_TIP_HEIGHT, across, BENT_TIP_HEIGHT), pattern->length);
    }
    return vec_scale(vec(0, across, along), pattern->length);
}

tool_pattern tool_pattern_for(const standards *tables, tool_style style, double extension,
                              const fastener *target)
{
    double size = fastener_tool_size(target);
    thread_size heads = scaled_heads(tables, size);
    double long_arm = HANDLE_LENGTH * size + HANDLE_EXTRA;
    double short_arm = SHORT_ARM_LENGTH * size + SHORT_ARM_EXTRA;
    tool_pattern pattern = {style, target, size, heads.socket, .reach = size, .length = long_arm};
    double grip_height = 0;
    switch (style) {
    case STYLE_OPEN_SPANNER:
    case STYLE_RING_SPANNER:
        pattern.head_width = style == STYLE_OPEN_SPANNER ? heads.open : heads.ring;
        pattern.reach = SPANNER_THICKNESS * size;
        grip_height = pattern.reach / 2;
        break;
    case STYLE_RATCHET:
        pattern.height = SOCKET_LENGTH * size + SOCKET_EXTRA + extension;
        grip_height = pattern.height + RATCHET_THICKNESS / 2;
        break;
    case STYLE_KEY:
        pattern.height = short_arm;
        grip_height = short_arm;
        break;
    case STYLE_UPRIGHT_KEY:
    case STYLE_BALL_END_KEY:
        pattern.reach = style == STYLE_BALL_END_KEY ? BALL_REACH * size : size;
        pattern.height = long_arm + extension;
        pattern.length = short_arm;
        grip_height = pattern.height;
        break;
    case STYLE_T_HANDLE:
        pattern.height = extension;
        pattern.length = T_HANDLE_LENGTH;
        pattern.grip = vec(0, 0, extension + T_HANDLE_RADIUS);
        return pattern;
    case STYLE_DRIVER:
        size_driver(&pattern, extension);
        return pattern;
    case STYLE_HOLDING_PLIERS:
        pattern.length = HOLDING_PLIERS_LENGTH;
        pattern.size = size + 2 * PIN_RADIUS * pattern.length;
        pattern.reach = PIN_LENGTH * pattern.length;
        pattern.grip = place_on_pliers(&pattern, GRIP_PLACE, 0);
        return pattern;
    default:
        pattern.length = pliers_length(target->diameter);
        pattern.reach = PIN_LENGTH * pattern.length;
        pattern.grip = place_on_pliers(&pattern, GRIP_PLACE, 0);
        return pattern;
    }
    pattern.grip = vec(GRIP_PLACE * pattern.length, 0, grip_height);
    return pattern;
}

static solid upright(modeller *shop, double from, double to, double width)
{
    return solid_cylinder(shop, vec(0, 0, from), vec(0, 0, to), width / 2);
}

// A hexagonal bar along the frame's z. With `star`, it is two hexagons a twelfth
// of a turn apart.
static solid hexagon_in(modeller *shop, pose3d frame, double size, double length, bool star)
{
    vec3d corners[24];
    int count = star ? 24 : 6;
    for (int i = 0; i < count; i++) {
        double radius = size / 2 / cos(star && i % 2 ? PI / 12 : PI / 6);
        corners[i] =
            pose_apply(frame, vec(radius * cos(2 * PI * i / count), radius * sin(2 * PI * i / count), 0));
    }
    return solid_prism(shop, corners, count, quat_rotate(frame.rotation, vec(0, 0, length)));
}

static solid hexagon(modeller *shop, double size, double from, double to)
{
    return hexagon_in(shop, pose_at(vec(0, 0, from)), size, to - from, false);
}

// The space between the jaws, which must clear the round part of a head that has only two flats.
static solid jaws(modeller *shop, const tool_pattern *pattern)
{
    if (pattern->style == STYLE_RING_SPANNER) {
        return hexagon_in(shop, pose_at(vec(0, 0, -1)), pattern->size, pattern->reach + 2, true);
    }
    double half = pattern->size / 2;
    double throat = THROAT_DEPTH * half;
    if (pattern->target->drive == FLATS_DRIVE) {
        throat = greater(throat, lesser(pattern->target->head_radius, DEEPEST_THROAT * pattern->head_width));
    }
    return solid_box(shop, box_make(vec(-pattern->length, -half, -1), vec(throat, half, pattern->reach + 1)));
}

static solid spanner(modeller *shop, const tool_pattern *pattern)
{
    double half_width = HANDLE_WIDTH * pattern->size / 2;
    solid handle =
        solid_box(shop, box_make(vec(0, -half_width, 0), vec(pattern->length, half_width, pattern->reach)));
    solid opening = jaws(shop, pattern);
    solid blank = solid_joined(shop, upright(shop, 0, pattern->reach, pattern->head_width), &handle, 1);
    return solid_cut(shop, blank, &opening, 1);
}

static solid socket(modeller *shop, const tool_pattern *pattern)
{
    double length = SOCKET_LENGTH * pattern->size + SOCKET_EXTRA;
    solid extension = upright(shop, length - 1, pattern->height, EXTENSION_WIDTH * pattern->head_width);
    solid hole = hexagon(shop, pattern->size, -1, SOCKET_DEPTH * pattern->size);
    return solid_cut(shop, solid_joined(shop, upright(shop, 0, length, pattern->head_width), &extension, 1),
                     &hole, 1);
}

solid tool_ratchet_handle(modeller *shop, const tool_pattern *pattern)
{
    double middle = pattern->height + RATCHET_THICKNESS / 2;
    solid bar = solid_cylinder(shop, vec(0, 0, middle), vec(pattern->length, 0, middle),
                               RATCHET_BAR_RADIUS * RATCHET_THICKNESS);
    return solid_joined(shop,
                        upright(shop, pattern->height, pattern->height + RATCHET_THICKNESS,
                                greater(RATCHET_WIDTH * pattern->head_width, NARROWEST_RATCHET)),
                        &bar, 1);
}

// Six lobes on a round bar.
static solid torx_shaft(modeller *shop, double size, double top)
{
    double valley = size / 2;
    double crest = TORX_LOBE_RATIO * valley;
    vec3d corners[TORX_CORNERS];
    for (int i = 0; i < TORX_CORNERS; i++) {
        double angle = 2 * PI * (i + 0.5) / TORX_CORNERS;
        double radius = cos(6 * angle) > 0 ? crest : valley;
        corners[i] = vec(radius * cos(angle), radius * sin(angle), 0);
    }
    double tip_length = TORX_TIP_LENGTH * size;
    const solid bodies[] = {solid_prism(shop, corners, TORX_CORNERS, vec(0, 0, tip_length)),
                            upright(shop, tip_length, top, 2 * crest)};
    return solid_group(shop, bodies, COUNT_OF(bodies));
}

// The neck lets the shaft lean in the socket's mouth.
static solid ball_ended_shaft(modeller *shop, double size, double top)
{
    double shoulder = BALL_NECK_LENGTH * size;
    const solid bodies[] = {solid_sphere(shop, vec(0, 0, 0), size / 2),
                            solid_cone(shop, vec(0, 0, BALL_NECK_RADIUS * size), vec(0, 0, shoulder),
                                       BALL_NECK_RADIUS * size, size / 2),
                            hexagon(shop, size, shoulder, top)};
    return solid_group(shop, bodies, COUNT_OF(bodies));
}

static solid key_shaft(modeller *shop, const tool_pattern *pattern, double top)
{
    if (pattern->target->drive == TORX_DRIVE) {
        return torx_shaft(shop, pattern->size, top);
    }
    if (pattern->style == STYLE_BALL_END_KEY) {
        return ball_ended_shaft(shop, pattern->size, top);
    }
    return hexagon(shop, pattern->size, 0, top);
}

static solid key(modeller *shop, const tool_pattern *pattern)
{
    bool is_round = pattern->target->drive == TORX_DRIVE;
    double radius = (is_round ? TORX_LOBE_RATIO : 1) * pattern->size / 2;
    double bend = KEY_BEND_RADIUS * pattern->size;
    double height = pattern->height;
    const vec3d elbow[] = {
        {0, 0, height - 2 * bend}, {0, 0, height}, {is_round ? pattern->length : 2 * bend, 0, height}};
    pose3d arm = pose_make(quat_mul(quat_from_turn(vec(0, PI / 2, 0)), quat_from_turn(vec(0, 0, PI / 2))),
                           vec(bend, 0, height));
    const solid bodies[] = {key_shaft(shop, pattern, height - bend),
                            solid_bent_bar(shop, elbow, COUNT_OF(elbow), radius, bend),
                            hexagon_in(shop, arm, pattern->size, pattern->length - bend, false)};
    return solid_group(shop, bodies, is_round ? 2 : 3);
}

static solid t_handle(modeller *shop, const tool_pattern *pattern)
{
    double middle = pattern->height + T_HANDLE_RADIUS;
    const solid bodies[] = {key_shaft(shop, pattern, middle),
                            solid_cylinder(shop, vec(-pattern->length / 2, 0, middle),
                                           vec(pattern->length / 2, 0, middle), T_HANDLE_RADIUS)};
    return solid_group(shop, bodies, COUNT_OF(bodies));
}

// A plate through the axis, turned about that. It has three half widths, at its tip and at two heights.
static solid tapered_plate(modeller *shop, double angle, vec3d half_widths, const double heights[2],
                           double half_thickness)
{
    vec3d corners[] = {{half_widths.x, 0, 0},           {half_widths.y, 0, heights[0]},
                       {half_widths.z, 0, heights[1]},  {-half_widths.z, 0, heights[1]},
                       {-half_widths.y, 0, heights[0]}, {-half_widths.x, 0, 0}};
    quatd turn = quat_from_turn(vec(0, 0, angle));
    for (int i = 0; i < COUNT_OF(corners); i++) {
        corners[i] = quat_rotate(turn, vec_add(corners[i], vec(0, -half_thickness, 0)));
    }
    return solid_prism(shop, corners, COUNT_OF(corners), quat_rotate(turn, vec(0, 2 * half_thickness, 0)));
}

static solid flat_blade(modeller *shop, const tool_pattern *pattern)
{
    double radius = pattern->head_width / 2;
    double half = pattern->size / 2;
    const double heights[2] = {pattern->reach, 2 * pattern->reach};
    vec3d half_thicknesses = vec(BLADE_WIDTH * half, half, greater(half, BLADE_ROOT * radius));
    const solid bodies[] = {tapered_plate(shop, PI / 2, half_thicknesses, heights, BLADE_WIDTH * radius),
                            upright(shop, heights[1], pattern->height, pattern->head_width)};
    return solid_group(shop, bodies, COUNT_OF(bodies));
}

// A Pozidriv point has a thin rib between each two wings.
static solid cross_blade(modeller *shop, const tool_pattern *pattern)
{
    double radius = pattern->head_width / 2;
    const double heights[2] = {pattern->reach, pattern->reach + radius};
    vec3d wing = vec(CROSS_POINT_WIDTH * radius, radius, radius);
    vec3d rib = vec_scale(wing, POZIDRIV_RIB_WIDTH);
    solid bodies[6] = {upright(shop, heights[1], pattern->height, pattern->head_width),
                       solid_cone(shop, vec(0, 0, 0), vec(0, 0, heights[1]), CROSS_WING_THICKNESS * radius,
                                  CROSS_CORE_RADIUS * radius)};
    int count = 2;
    for (int i = 0; i < 2; i++) {
        bodies[count++] = tapered_plate(shop, i * PI / 2, wing, heights, CROSS_WING_THICKNESS * radius);
        if (pattern->target->drive == POZIDRIV_DRIVE) {
            bodies[count++] =
                tapered_plate(shop, i * PI / 2 + PI / 4, rib, heights, POZIDRIV_RIB_THICKNESS * radius);
        }
    }
    return solid_group(shop, bodies, count);
}

static solid driver_shaft(modeller *shop, const tool_pattern *pattern)
{
    if (has_blade(pattern->target)) {
        return pattern->target->drive == SLOT_DRIVE ? flat_blade(shop, pattern) : cross_blade(shop, pattern);
    }
    if (drive_is_recess(pattern->target->drive)) {
        return key_shaft(shop, pattern, pattern->height);
    }
    return socket(shop, pattern);
}

static solid driver(modeller *shop, const tool_pattern *pattern)
{
    // Shares of the grip's radius and length: a collar, a waist for the fingers, and a rounded end.
    static const double outline[][2] = {{0, 0}, {0.8, 0}, {0.65, 0.2}, {1, 0.4}, {1, 0.9}, {0.6, 1}, {0, 1}};
    vec3d corners[COUNT_OF(outline)];
    for (int i = 0; i < COUNT_OF(outline); i++) {
        corners[i] =
            vec(outline[i][0] * DRIVER_GRIP_RADIUS, 0, pattern->height + outline[i][1] * pattern->length);
    }
    const solid bodies[] = {driver_shaft(shop, pattern), solid_revolved(shop, corners, COUNT_OF(corners))};
    return solid_group(shop, bodies, COUNT_OF(bodies));
}

// Each half is a pin, a jaw that thickens toward the pivot, and a bowed handle.
static solid pliers(modeller *shop, const tool_pattern *pattern)
{
    double length = pattern->length;
    vec3d pivot = place_on_pliers(pattern, PIVOT_PLACE, 0);
    vec3d half_pin = vec_scale(vec_axis(pattern->style == STYLE_BENT_PLIERS ? 2 : 0), JAW_RADIUS * length);
    solid bodies[9] = {
        solid_cylinder(shop, vec_sub(pivot, half_pin), vec_add(pivot, half_pin), PIVOT_RADIUS * length)};
    int count = 1;
    for (int side = -1; side <= 1; side += 2) {
        double tip_offset = side * pattern->size / 2 / length;
        vec3d knee = place_on_pliers(pattern, BENT_TIP_HEIGHT, tip_offset);
        vec3d root = place_on_pliers(pattern, PIVOT_PLACE, side * JAW_RADIUS);
        vec3d bow = place_on_pliers(pattern, (1 + PIVOT_PLACE) / 2, side * PLIERS_SPREAD);
        vec3d end = place_on_pliers(pattern, 1, side * PLIERS_SPREAD);
        double knee_radius = 2 * PIN_RADIUS * length;
        bodies[count++] =
            solid_cone(shop, place_on_pliers(pattern, 0, tip_offset), knee, PIN_RADIUS * length, knee_radius);
        bodies[count++] = solid_cone(shop, knee, root, knee_radius, JAW_RADIUS * length);
        bodies[count++] = solid_cylinder(shop, root, bow, JAW_RADIUS * length);
        bodies[count++] = solid_cylinder(shop, bow, end, JAW_RADIUS * length);
    }
    return solid_group(shop, bodies, count);
}

solid tool_shape(modeller *shop, const tool_pattern *pattern)
{
    static solid (*const makers[STYLE_COUNT])(modeller *, const tool_pattern *) = {
        [STYLE_OPEN_SPANNER] = spanner,   [STYLE_RING_SPANNER] = spanner,
        [STYLE_RATCHET] = socket,         [STYLE_KEY] = key,
        [STYLE_UPRIGHT_KEY] = key,        [STYLE_BALL_END_KEY] = key,
        [STYLE_T_HANDLE] = t_handle,      [STYLE_DRIVER] = driver,
        [STYLE_STRAIGHT_PLIERS] = pliers, [STYLE_BENT_PLIERS] = pliers,
        [STYLE_HOLDING_PLIERS] = pliers};
    return makers[pattern->style](shop, pattern);
}
