// The moving part, and the directions and axes that are worth trying for it.

#include "planning/mover.h"

#include <assert.h>

enum {
    MOST_DIRECTIONS = 20,
    MOST_AXES = 3,
    LARGEST_FACES = 3
};

// Directions whose cosine is above this, about 0.8 degrees apart, count as one.
#define PARALLEL 0.9999

// A cross product shorter than this comes from directions too nearly parallel to give a third.
#define SHORTEST_DIRECTION 0.1

// In millimetres.
#define COAXIAL_TOLERANCE 0.01
#define SAME_AXIS_TOLERANCE 0.1
#define SAME_SIZE_TOLERANCE 1e-3
#define SHORTEST_EXIT 0.1

box3d planning_moved_box(const planning_scene *planning, int node, pose3d motion)
{
    const assembly_node *tree_node = &planning_assembly(planning)->nodes.items[node];
    return box_moved(
        scene_box(planning->scene, &planning->scene->start, tree_node->first_part, tree_node->part_count),
        motion);
}

static double segment_length(const planning_scene *planning, const removal_path *removal, int segment)
{
    box3d box = planning_moved_box(planning, removal->node, pose_identity());
    return pose_distance(removal->waypoints.items[segment - 1], removal->waypoints.items[segment],
                         box_centre(box), box_radius(box));
}

double removal_length(const planning_scene *planning, const removal_path *removal)
{
    double length = 0;
    for (int segment = 1; segment < removal->waypoints.count; segment++) {
        length += segment_length(planning, removal, segment);
    }
    return length;
}

pose3d removal_motion_at(const planning_scene *planning, const removal_path *removal, double distance)
{
    const pose3d *waypoints = removal->waypoints.items;
    for (int segment = 1; segment < removal->waypoints.count; segment++) {
        double length = segment_length(planning, removal, segment);
        if (distance < length) {
            return pose_screw_lerp(waypoints[segment - 1], waypoints[segment], distance / length);
        }
        distance -= length;
    }
    return LAST(removal->waypoints);
}

static void add_direction(part_mover *mover, vec3d direction)
{
    bool is_new = vec_length(direction) > SHORTEST_DIRECTION && mover->directions.count < MOST_DIRECTIONS;
    direction = vec_unit(direction);
    for (int i = 0; i < mover->directions.count; i++) {
        is_new &= vec_dot(mover->directions.items[i], direction) < PARALLEL;
    }
    if (is_new) {
        PUSH(mover->directions, direction);
        PUSH(mover->directions, vec_negate(direction));
    }
}

static ray axis_of(const planning_scene *planning, int part, const cm_surface_def *surface)
{
    pose3d pose = planning->scene->start.poses[part];
    return (ray){pose_apply(pose, surface->origin), quat_rotate(pose.rotation, surface->axis)};
}

static bool is_parallel(ray a, ray b)
{
    return fabs(vec_dot(a.direction, b.direction)) >= PARALLEL;
}

static bool is_same_line(ray a, ray b, double tolerance)
{
    return is_parallel(a, b) && vec_length(vec_across(vec_sub(a.origin, b.origin), b.direction)) <= tolerance;
}

// Whether the part is a solid of revolution about this axis.
static bool is_round_about(const part_mover *mover, ray axis)
{
    if (mover->parts.count != 1) {
        return false;
    }
    int part = mover->parts.items[0];
    const cad_shape *shape = part_shape(planning_assembly(mover->planning), part);
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        int index = shape->mesh.faces.items[i].surface;
        if (index < 0) {
            return false;
        }
        const cm_surface_def *surface = &shape->surfaces.items[index];
        ray face_axis = axis_of(mover->planning, part, surface);
        bool is_round = surface->type == CM_PLANE ? is_parallel(face_axis, axis)
                                                  : is_same_line(face_axis, axis, COAXIAL_TOLERANCE);
        if (!is_round) {
            return false;
        }
    }
    return true;
}

// A turn in a tight fit is the most expensive move to test, and turning a round part about its own axis
// changes nothing.
static void add_axis(part_mover *mover, ray axis)
{
    bool is_new = mover->axes.count < MOST_AXES && !is_round_about(mover, axis);
    for (const ray *other = mover->axes.items; is_new && other < mover->axes.items + mover->axes.count;
         other++) {
        is_new = !is_same_line(*other, axis, SAME_AXIS_TOLERANCE);
    }
    if (is_new) {
        PUSH(mover->axes, axis);
    }
}

// The motions that mates leave free run along a bore, square to a seat, or along the line where two seats
// meet.
static void add_mates(part_mover *mover, bool coaxial)
{
    const planning_scene *planning = mover->planning;
    const assembly_node *node = &planning_assembly(planning)->nodes.items[mover->node];
    for (int i = 0; i < planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i];
        int side = node_has_part(node, mate->parts[1]);
        bool leads_outside = node_has_part(node, mate->parts[0]) != side;
        bool is_coaxial = mate->type == CM_CONCENTRIC || mate->type == CM_CONICAL;
        if (mate->joint != NOT_A_JOINT || !leads_outside || is_coaxial != coaxial) {
            continue;
        }
        add_direction(mover, mate->direction);
        if (coaxial) {
            cm_surface_def surface = sim_mate_surface(planning->scene, mate, side);
            add_axis(mover, axis_of(planning, mate->parts[side], &surface));
        }
    }
}

// The largest face that has a fitted surface and a radius under the limit, or NULL.
static const mesh_face *largest_face_under(const cad_shape *shape, double limit)
{
    const mesh_face *largest = NULL;
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        const mesh_face *face = &shape->mesh.faces.items[i];
        double radius = box_radius(face->box);
        if (face->surface >= 0 && radius < limit && (!largest || radius > box_radius(largest->box))) {
            largest = face;
        }
    }
    return largest;
}

// A fit with some clearance makes no mate, but the part's largest faces still show the directions in which it
// runs.
static void add_faces(part_mover *mover)
{
    int part = mover->parts.items[0];
    const cad_shape *shape = part_shape(planning_assembly(mover->planning), part);
    double size_limit = INFINITY;
    for (int rank = 0; rank < 2 * LARGEST_FACES; rank++) {
        const mesh_face *face = largest_face_under(shape, size_limit);
        if (!face) {
            return;
        }
        const cm_surface_def *surface = &shape->surfaces.items[face->surface];
        ray axis = axis_of(mover->planning, part, surface);
        size_limit = box_radius(face->box) - SAME_SIZE_TOLERANCE;
        add_direction(mover, axis.direction);
        if (surface->type == CM_CYLINDER && rank < LARGEST_FACES) {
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
    for (int i = 2, count = mover.directions.count; i < count && i < PRINCIPAL_DIRECTIONS; i += 2) {
        add_direction(&mover, vec_cross(mover.directions.items[0], mover.directions.items[i]));
    }
    for (int axis = 0; axis < 3; axis++) {
        add_direction(&mover, vec_axis(axis));
    }
    assert(mover.directions.count % 2 == 0);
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

double mover_travel(part_mover *mover, pose3d from, pose3d displacement, bool all_or_nothing)
{
    int blocker = -1;
    mover_place(mover, from);
    double impact = collision_cast(mover->world,
                                   (shape_cast){&mover->parts, displacement, NULL, all_or_nothing}, &blocker);
    if (blocker >= 0) {
        list_include(&mover->obstacles, blocker);
    }
    return impact;
}

pose3d mover_exit(const part_mover *mover, pose3d from, vec3d direction)
{
    box3d box = planning_moved_box(mover->planning, mover->node, from);
    box3d bounds = box_grown(mover->planning->box, CLEAR_MARGIN);
    double distance = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double pace = vec_at(direction, axis);
        double gap = pace > 0 ? vec_at(bounds.max, axis) - vec_at(box.min, axis)
                              : vec_at(box.max, axis) - vec_at(bounds.min, axis);
        distance = lesser(distance, greater(gap, SHORTEST_EXIT) / fabs(pace));
    }
    return pose_at(vec_scale(direction, distance));
}

void waypoints_append_branch(pose_list *path, const waypoint_list *tree, int last)
{
    assert(last >= 0 && last < tree->count);
    int before = path->count;
    RESIZE(*path, before + tree->items[last].depth);
    for (const waypoint *at = &tree->items[last]; at->parent >= 0; at = &tree->items[at->parent]) {
        path->items[before + at->depth - 1] = at->motion;
    }
}
