#include "planning/mover.h"

enum {
    MOST_DIRECTIONS = 20,
    MOST_AXES = 3,
    LARGEST_FACES = 3
};

#define PARALLEL 0.9999

box3d planning_moved_box(const planning_scene *planning, int node, pose3d motion)
{
    const assembly_node *tree_node = &planning_assembly(planning)->nodes.items[node];
    return box_moved(
        scene_box(planning->scene, &planning->scene->start, tree_node->first_part, tree_node->part_count),
        motion);
}

static double leg_length(const planning_scene *planning, const removal_path *removal, int leg)
{
    box3d box = planning_moved_box(planning, removal->node, pose_identity());
    return pose_distance(removal->waypoints.items[leg - 1], removal->waypoints.items[leg], box_centre(box),
                         box_radius(box));
}

double removal_length(const planning_scene *planning, const removal_path *removal)
{
    double length = 0;
    for (int leg = 1; leg < removal->waypoints.count; leg++) {
        length += leg_length(planning, removal, leg);
    }
    return length;
}

pose3d removal_motion_at(const planning_scene *planning, const removal_path *removal, double distance)
{
    for (int leg = 1; leg < removal->waypoints.count; distance -= leg_length(planning, removal, leg++)) {
        if (distance < leg_length(planning, removal, leg)) {
            return pose_screw_lerp(removal->waypoints.items[leg - 1], removal->waypoints.items[leg],
                                   distance / leg_length(planning, removal, leg));
        }
    }
    return LAST(removal->waypoints);
}

static void add_direction(part_mover *mover, vec3d direction)
{
    bool is_new = vec_length(direction) > 0.1 && mover->directions.count < MOST_DIRECTIONS;
    direction = vec_unit(direction);
    for (int i = 0; i < mover->directions.count; i++) {
        is_new &= vec_dot(mover->directions.items[i], direction) < PARALLEL;
    }
    if (is_new) {
        PUSH(mover->directions, direction);
        PUSH(mover->directions, vec_negate(direction));
    }
}

static ray axis_of(const planning_scene *planning, int part, const cm_surface_def *round)
{
    pose3d pose = planning->scene->start.poses[part];
    return (ray){pose_apply(pose, round->origin), quat_rotate(pose.rotation, round->axis)};
}

static bool is_parallel(ray a, ray b)
{
    return fabs(vec_dot(a.direction, b.direction)) >= PARALLEL;
}

static bool is_same_line(ray a, ray b, double tolerance)
{
    return is_parallel(a, b) && vec_length(vec_across(vec_sub(a.origin, b.origin), b.direction)) <= tolerance;
}

static bool is_round_about(const part_mover *mover, ray axis)
{
    int part = mover->parts.items[0];
    const cad_shape *shape = part_shape(planning_assembly(mover->planning), part);
    bool round = mover->parts.count == 1;
    for (int i = 0; i < shape->mesh.faces.count && round; i++) {
        int index = shape->mesh.faces.items[i].surface;
        if (index < 0) {
            return false;
        }
        ray own = axis_of(mover->planning, part, &shape->surfaces.items[index]);
        round = shape->surfaces.items[index].type == CM_PLANE ? is_parallel(own, axis)
                                                              : is_same_line(own, axis, 0.01);
    }
    return round;
}

// A turn in a tight fit is the dearest move to test, and it gets a round part nowhere.
static void add_axis(part_mover *mover, ray axis)
{
    bool is_new = mover->axes.count < MOST_AXES && !is_round_about(mover, axis);
    for (const ray *known = mover->axes.items; is_new && known < mover->axes.items + mover->axes.count;
         known++) {
        is_new = !is_same_line(*known, axis, 0.1);
    }
    if (is_new) {
        PUSH(mover->axes, axis);
    }
}

// What its mates leave free lies along a bore, or square to a seat, or where two seats meet.
static void add_mates(part_mover *mover, bool concentric)
{
    const planning_scene *planning = mover->planning;
    const assembly_node *own = &planning_assembly(planning)->nodes.items[mover->node];
    for (const sim_mate *mate = planning->mates.items; mate < planning->mates.items + planning->mates.count;
         mate++) {
        int side = node_has_part(own, mate->parts[1]);
        if (mate->joint != NOT_A_JOINT || node_has_part(own, mate->parts[0]) == side ||
            (mate->type <= CM_CONICAL) != concentric) {
            continue;
        }
        add_direction(mover, mate->direction);
        if (concentric) {
            cm_surface_def round = sim_mate_surface(planning->scene, mate, side);
            add_axis(mover, axis_of(planning, mate->parts[side], &round));
        }
    }
}

// A fit with some clearance is no mate, but its largest faces still say which ways it runs.
static void add_faces(part_mover *mover)
{
    int part = mover->parts.items[0];
    const cad_shape *shape = part_shape(planning_assembly(mover->planning), part);
    double below = INFINITY;
    for (int round = 0; round < 2 * LARGEST_FACES; round++) {
        const mesh_face *largest = NULL;
        for (const mesh_face *face = shape->mesh.faces.items;
             face < shape->mesh.faces.items + shape->mesh.faces.count; face++) {
            largest = face->surface >= 0 && box_radius(face->box) < below &&
                              (!largest || box_radius(face->box) > box_radius(largest->box))
                          ? face
                          : largest;
        }
        if (!largest) {
            return;
        }
        const cm_surface_def *surface = &shape->surfaces.items[largest->surface];
        ray axis = axis_of(mover->planning, part, surface);
        below = box_radius(largest->box) - 1e-3;
        add_direction(mover, axis.direction);
        if (surface->type == CM_CYLINDER && round < LARGEST_FACES) {
            add_axis(mover, axis);
        }
    }
}

part_mover mover_create(const planning_scene *planning, int node, int seed)
{
    box3d box = planning_moved_box(planning, node, pose_identity());
    part_mover mover = {.planning = planning,
                        .world = planning_copy_world(planning, NULL),
                        .node = node,
                        .centre = box_centre(box),
                        .radius = box_radius(box),
                        .placed = pose_identity(),
                        .generator = {(uint64_t)seed << 32U | (uint64_t)node}};
    planning_list_parts(planning, node, &mover.parts);
    add_mates(&mover, true);
    add_mates(&mover, false);
    add_faces(&mover);
    for (int i = 2, count = mover.directions.count; i < count && i < 6; i += 2) {
        add_direction(&mover, vec_cross(mover.directions.items[0], mover.directions.items[i]));
    }
    for (int axis = 0; axis < 3; axis++) {
        add_direction(&mover, vec_axis(axis));
    }
    return mover;
}

void mover_free(part_mover *mover)
{
    collision_destroy(mover->world);
    free(mover->parts.items);
    free(mover->directions.items);
    free(mover->axes.items);
    free(mover->obstacles.items);
}

void mover_place(part_mover *mover, pose3d motion)
{
    for (int i = 0; i < mover->parts.count && !pose_equal(motion, mover->placed); i++) {
        int part = mover->parts.items[i];
        collision_place(mover->world, part, pose_mul(motion, mover->planning->scene->start.poses[part]));
    }
    mover->placed = motion;
}

double mover_travel(part_mover *mover, pose3d from, pose3d further, bool all_or_nothing)
{
    int blocker = -1;
    mover_place(mover, from);
    double share =
        collision_cast(mover->world, (shape_cast){&mover->parts, further, NULL, all_or_nothing}, &blocker);
    if (blocker >= 0) {
        list_include(&mover->obstacles, blocker);
    }
    return share;
}

pose3d mover_exit(const part_mover *mover, pose3d from, vec3d direction)
{
    box3d box = planning_moved_box(mover->planning, mover->node, from);
    box3d all = box_grown(mover->planning->box, CLEAR_MARGIN);
    double distance = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double pace = vec_at(direction, axis);
        double gap = pace > 0 ? vec_at(all.max, axis) - vec_at(box.min, axis)
                              : vec_at(box.max, axis) - vec_at(all.min, axis);
        distance = lesser(distance, greater(gap, 0.1) / fabs(pace));
    }
    return pose_at(vec_scale(direction, distance));
}

void waypoints_append_branch(pose_list *path, const waypoint_list *tree, int last)
{
    int before = path->count;
    RESIZE(*path, before + tree->items[last].depth);
    for (const waypoint *at = &tree->items[last]; at->parent >= 0; at = &tree->items[at->parent]) {
        path->items[before + at->depth - 1] = at->motion;
    }
}
