// The least move, and the least hole, that clear a fault.

#include "service/remedies.h"

// Moves are whole millimetres, from the first of these up to the second.
#define FIRST_REACH 4.0
#define LONGEST_MOVE 256.0

// In millimetres: how much wider than what goes through it an access hole is.
#define HOLE_CLEARANCE 1.0

// A head's seat is looked for this many of the screw's diameters below it.
#define SEAT_DEPTH 3.0

enum {
    RAYS_IN_A_RING = 8
};

typedef struct part_shift {
    remedy_kind kind;
    int_list parts;
    vec3d direction;
    double room; // how far they can go
} part_shift;

typedef ARRAY(part_shift) shift_list;

static const fastener *fastener_of(const remedy_trial *trial)
{
    return scene_fastener(trial->original->scene, &trial->original->scene->start, trial->fastener);
}

static pose3d head_of(const remedy_trial *trial)
{
    return pose_mul(trial->original->scene->start.poses[trial->fastener], fastener_of(trial)->head);
}

static vec3d ring_point(int index, double radius)
{
    double angle = 2 * PI * index / RAYS_IN_A_RING;
    return vec(radius * cos(angle), radius * sin(angle), 0);
}

// The caller frees it.
static bool *mark_parts(const remedy_trial *trial, const int_list *parts)
{
    bool *marks = NEW(bool, planning_assembly(trial->original)->parts.count);
    for (int i = 0; i < parts->count; i++) {
        marks[parts->items[i]] = true;
    }
    return marks;
}

// Whether it would still bear on the same parts, all round and at both ends.
static bool keeps_seat(remedy_trial *trial, vec3d shift)
{
    const fastener *screw = fastener_of(trial);
    pose3d head = head_of(trial);
    bool *is_stack = mark_parts(trial, &trial->stack);
    bool keeps = true;
    for (int i = 0; i < 2 * RAYS_IN_A_RING && keeps; i++) {
        ray line = {pose_apply(head, ring_point(i, screw->head_radius)),
                    quat_rotate(head.rotation, vec(0, 0, i < RAYS_IN_A_RING ? -1 : 1))};
        bool looks_at_seat = i < RAYS_IN_A_RING || screw->kind == NUT_FASTENER;
        double depth = screw->depth + SEAT_DEPTH * screw->diameter;
        int seat = looks_at_seat ? collision_cast_ray(trial->variant.world, line, depth, is_stack) : -1;
        line.origin = vec_add(line.origin, shift);
        keeps = seat < 0 || collision_cast_ray(trial->variant.world, line, depth, is_stack) == seat;
    }
    free(is_stack);
    return keeps;
}

static bool clears_at(remedy_trial *trial, const part_shift *move, double distance)
{
    vec3d shift = vec_scale(move->direction, distance);
    if (move->kind == REMEDY_MOVE_FASTENER) {
        return keeps_seat(trial, shift) && remedy_trial_clears_elsewhere(trial, shift);
    }
    return remedy_trial_clears(trial, &move->parts, shift, true);
}

// An obstacle may not run into anything new. What it touches as designed is taken to be adapted to it.
static void add_obstacle_moves(remedy_trial *trial, const int_list *parts, shift_list *moves)
{
    collision_world *world = trial->variant.world;
    direction_list directions = {0};
    if (trial->fastener >= 0) {
        directions_add(&directions, quat_rotate(head_of(trial).rotation, vec_axis(2)));
    }
    for (int axis = 0; axis < 3; axis++) {
        directions_add(&directions, vec_axis(axis));
    }
    int_list neighbours = {0};
    collision_list_touching(world, parts, &neighbours);
    bool *is_passable = mark_parts(trial, &neighbours);
    for (int i = 0; i < trial->stack.count; i++) {
        is_passable[trial->stack.items[i]] = false;
    }
    for (int i = 0; i < directions.count; i++) {
        shape_cast cast = {parts, pose_at(vec_scale(directions.items[i], LONGEST_MOVE)), is_passable, false};
        double room = floor(LONGEST_MOVE * collision_cast(world, cast, &(int){0}));
        PUSH(*moves, (part_shift){REMEDY_MOVE_OBSTACLE, list_copy(parts), directions.items[i], room});
    }
    free(is_passable);
    free(neighbours.items);
    free(directions.items);
}

// The model's axes come first, where they lie across the fastener's.
static void add_fastener_moves(const remedy_trial *trial, shift_list *moves)
{
    vec3d axis = quat_rotate(head_of(trial).rotation, vec_axis(2));
    vec3d first = vec_unit(vec_across(vec_axis((vec_largest_axis(vec_abs(axis)) + 1) % 3), axis));
    for (int i = 0; i < RAYS_IN_A_RING; i++) {
        int eighths = i < RAYS_IN_A_RING / 2 ? 2 * i : 2 * i + 1;
        vec3d point = ring_point(eighths, 1);
        vec3d direction = vec_add_scaled(vec_scale(first, point.x), vec_cross(axis, first), point.y);
        PUSH(*moves, (part_shift){REMEDY_MOVE_FASTENER, list_copy(&trial->stack), direction, LONGEST_MOVE});
    }
}

static shift_list list_moves(remedy_trial *trial, int only_part)
{
    shift_list moves = {0};
    for (int i = 0; i < trial->sole_count; i++) {
        int_list parts = remedy_trial_list_parts(trial, &trial->units.items[i], 1);

        // A part goes where its host goes.
        if (list_find(&trial->hosts, trial->units.items[i]) < 0 &&
            (only_part < 0 || parts.items[0] == only_part)) {
            add_obstacle_moves(trial, &parts, &moves);
        }
        free(parts.items);
    }

    // A fastener that is moved has no hole to come out of, so its way out cannot be tried.
    if (trial->fastener >= 0 && !trial->needs_way_out && only_part < 0) {
        add_fastener_moves(trial, &moves);
    }
    return moves;
}

// Bisection, between a distance that is too short and one that clears the fault.
static double least_distance(remedy_trial *trial, const part_shift *move, double too_short, double enough)
{
    while (enough - too_short > 1) {
        double distance = floor((too_short + enough) / 2);
        if (clears_at(trial, move, distance)) {
            enough = distance;
        } else {
            too_short = distance;
        }
    }
    return enough;
}

// All the moves are tried at one reach before any is tried at twice that. Once one works, each of the others
// is tried only a millimetre short of it.
concern_remedy remedy_by_moving(remedy_trial *trial, int only_part)
{
    shift_list moves = list_moves(trial, only_part);
    concern_remedy best = {.amount = INFINITY};
    double too_short = 0;
    while (best.kind == REMEDY_NONE && too_short < LONGEST_MOVE) {
        double reach = greater(2 * too_short, FIRST_REACH);
        for (const part_shift *move = moves.items; move < moves.items + moves.count; move++) {
            double limit = lesser(lesser(reach, move->room), best.amount - 1);
            if (limit <= too_short || !remedy_trial_has_time(trial) || !clears_at(trial, move, limit)) {
                continue;
            }
            double distance = least_distance(trial, move, too_short, limit);
            vec3d shift = vec_scale(move->direction, distance);
            if (move->kind == REMEDY_MOVE_FASTENER) {
                best = (concern_remedy){move->kind, trial->fastener, distance, .shift = shift};
            } else if (remedy_trial_confirms(trial, &move->parts, shift, true)) {
                best = (concern_remedy){move->kind, move->parts.items[0], distance, .shift = shift};
            }
        }
        too_short = reach;
    }
    for (int i = 0; i < moves.count; i++) {
        free(moves.items[i].parts.items);
    }
    free(moves.items);
    return best;
}

// How wide a tool is, up to a height above its tip.
static double width_up_to(const cad_shape *tool, double height)
{
    double radius = 0;
    for (int i = 0; i < tool->mesh.vertices.count; i++) {
        vec3d point = tool->mesh.vertices.items[i].position;
        if (point.z <= height) {
            radius = greater(radius, vec_length(vec(point.x, point.y, 0)));
        }
    }
    return 2 * radius;
}

// How far above a tool's tip some parts last lie in its way, or zero if its axis misses them.
static double height_of_obstacle(const remedy_trial *trial, const int_list *parts, const cad_shape *tool,
                                 pose3d seat)
{
    double length = tool->box.max.z;
    double height = 0;
    for (int i = -1; i < RAYS_IN_A_RING && (i < 0 || height > 0); i++) {
        vec3d top = vec_add(ring_point(i, i < 0 ? 0 : tool->box.max.x), vec(0, 0, length));
        ray line = {pose_apply(seat, top), quat_rotate(seat.rotation, vec(0, 0, -1))};
        for (int k = 0; k < parts->count; k++) {
            height = greater(
                height, length - collision_cast_ray_at(trial->variant.world, parts->items[k], line, length));
        }
    }
    return height;
}

// The driver is tried without the obstacle, since the hole is made as wide as the driver is where it passes.
// The hand is tried with it. Returns the diameter, or infinity.
static double hole_for_driver(remedy_trial *trial, const int_list *parts, int tool,
                              const fitted_tool *fitting)
{
    const planning_scene *planning = trial->original;
    collision_world *world = planning_copy_world(planning, &trial->plan->gone);
    for (int i = 0; i < parts->count; i++) {
        collision_set_present(world, parts->items[i], false);
    }
    tool_access access = access_try_tool(planning, world, trial->fastener, tool, ACCESS_TURN);
    for (int i = 0; i < parts->count; i++) {
        collision_set_present(world, parts->items[i], true);
    }
    const fastener_site site = {planning, world, trial->fastener, -1, false};
    double diameter = INFINITY;
    if (access.works && undoing_reaches_handle(&site, &access, 0, &(pose3d){0}, &(int){0})) {
        placed_tool driver = undoing_place_tool(planning, trial->fastener, &access);
        const cad_shape *shape = part_shape(planning_assembly(planning), driver.tip);
        double height = height_of_obstacle(trial, parts, shape, driver.seat);
        if (height > 0 && height < fitting->grip.z) {
            diameter = ceil(greater(width_up_to(shape, height), 2 * fastener_of(trial)->head_radius) +
                            HOLE_CLEARANCE);
        }
    }
    free(access.blockers.items);
    collision_destroy(world);
    return diameter;
}

// The hole lets the head through too, so it also gives a screw that is stuck under a roof its way out.
concern_remedy remedy_by_drilling(remedy_trial *trial)
{
    fitter_scene *scene = trial->original->scene;
    concern_remedy best = {.amount = INFINITY};
    for (int i = 0; i < trial->sole_count && trial->fastener >= 0 && remedy_trial_has_time(trial); i++) {
        int_list parts = remedy_trial_list_parts(trial, &trial->units.items[i], 1);
        remedy_editor editor = remedy_editor_for(trial->original, parts.items[0], &trial->stack);
        bool can_be_drilled = editor != REMEDY_BY_ROUTE && editor != REMEDY_BY_JOINT;
        for (int tool = 0; tool < toolbox_count(scene) && can_be_drilled; tool++) {
            fitted_tool fitting;
            if (!toolbox_fits(scene, tool, fastener_of(trial)) ||
                !toolbox_take(scene, tool, fastener_of(trial), &fitting, &(error){""}) || !fitting.is_round) {
                continue;
            }
            double diameter = hole_for_driver(trial, &parts, tool, &fitting);
            if (diameter < best.amount) {
                best = (concern_remedy){REMEDY_DRILL, parts.items[0], .amount = diameter};
            }
        }
        free(parts.items);
    }
    return best;
}
