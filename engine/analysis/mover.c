#include "analysis/mover.h"

enum {
    MOST_DIRECTIONS = 20,
    MOST_AXES = 3,
    LARGEST_FACES = 3
};

#define PARALLEL 0.9999

box3d moved_box(const workshop *shop, int node, pose3d motion)
{
    const assembly_node *asked = &workshop_assembly(shop)->nodes.items[node];
    return box_moved(scene_box(shop->scene, &shop->scene->start, asked->first_part, asked->part_count),
                     motion);
}

static double leg_length(const workshop *shop, const removal_way *way, int leg)
{
    box3d box = moved_box(shop, way->node, pose_identity());
    return pose_distance(way->path.items[leg - 1], way->path.items[leg], box_centre(box), box_radius(box));
}

double way_length(const workshop *shop, const removal_way *way)
{
    double length = 0;
    for (int leg = 1; leg < way->path.count; leg++) {
        length += leg_length(shop, way, leg);
    }
    return length;
}

pose3d way_motion_at(const workshop *shop, const removal_way *way, double distance)
{
    for (int leg = 1; leg < way->path.count; distance -= leg_length(shop, way, leg++)) {
        if (distance < leg_length(shop, way, leg)) {
            return pose_screw_lerp(way->path.items[leg - 1], way->path.items[leg],
                                   distance / leg_length(shop, way, leg));
        }
    }
    return LAST(way->path);
}

static void add_direction(mover *moving, vec3d direction)
{
    bool is_new = vec_length(direction) > 0.1 && moving->directions.count < MOST_DIRECTIONS;
    direction = vec_unit(direction);
    for (int i = 0; i < moving->directions.count; i++) {
        is_new &= vec_dot(moving->directions.items[i], direction) < PARALLEL;
    }
    if (is_new) {
        PUSH(moving->directions, direction);
        PUSH(moving->directions, vec_negate(direction));
    }
}

static ray axis_of(const workshop *shop, int part, const cm_surface_def *round)
{
    pose3d pose = shop->scene->start.poses[part];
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

static bool is_round_about(const mover *moving, ray axis)
{
    int part = moving->parts.items[0];
    const cad_shape *shape = part_shape(workshop_assembly(moving->shop), part);
    bool round = moving->parts.count == 1;
    for (int i = 0; i < shape->mesh.faces.count && round; i++) {
        int index = shape->mesh.faces.items[i].surface;
        if (index < 0) {
            return false;
        }
        ray own = axis_of(moving->shop, part, &shape->surfaces.items[index]);
        round = shape->surfaces.items[index].type == CM_PLANE ? is_parallel(own, axis)
                                                              : is_same_line(own, axis, 0.01);
    }
    return round;
}

// A turn in a tight fit is the dearest move to test, and it gets a round part nowhere.
static void add_axis(mover *moving, ray axis)
{
    bool is_new = moving->axes.count < MOST_AXES && !is_round_about(moving, axis);
    for (const ray *known = moving->axes.items; is_new && known < moving->axes.items + moving->axes.count;
         known++) {
        is_new = !is_same_line(*known, axis, 0.1);
    }
    if (is_new) {
        PUSH(moving->axes, axis);
    }
}

// What its mates leave free lies along a bore, or square to a seat, or where two seats meet.
static void add_mates(mover *moving, bool concentric)
{
    const workshop *shop = moving->shop;
    const assembly_node *own = &workshop_assembly(shop)->nodes.items[moving->node];
    for (const sim_mate *mate = shop->mates.items; mate < shop->mates.items + shop->mates.count; mate++) {
        int side = node_has_part(own, mate->parts[1]);
        if (mate->joint != NOT_A_JOINT || node_has_part(own, mate->parts[0]) == side ||
            (mate->type <= CM_CONICAL) != concentric) {
            continue;
        }
        add_direction(moving, mate->direction);
        if (concentric) {
            cm_surface_def round = sim_mate_surface(shop->scene, mate, side);
            add_axis(moving, axis_of(shop, mate->parts[side], &round));
        }
    }
}

// A fit with some clearance is no mate, but its largest faces still say which ways it runs.
static void add_faces(mover *moving)
{
    int part = moving->parts.items[0];
    const cad_shape *shape = part_shape(workshop_assembly(moving->shop), part);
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
        ray axis = axis_of(moving->shop, part, surface);
        below = box_radius(largest->box) - 1e-3;
        add_direction(moving, axis.direction);
        if (surface->type == CM_CYLINDER && round < LARGEST_FACES) {
            add_axis(moving, axis);
        }
    }
}

mover mover_create(const workshop *shop, int node, int seed)
{
    box3d box = moved_box(shop, node, pose_identity());
    mover made = {.shop = shop,
                  .world = workshop_world(shop, NULL),
                  .node = node,
                  .centre = box_centre(box),
                  .radius = box_radius(box),
                  .placed = pose_identity(),
                  .generator = {(uint64_t)seed << 32U | (uint64_t)node}};
    workshop_list_parts(shop, node, &made.parts);
    add_mates(&made, true);
    add_mates(&made, false);
    add_faces(&made);
    for (int i = 2, count = made.directions.count; i < count && i < 6; i += 2) {
        add_direction(&made, vec_cross(made.directions.items[0], made.directions.items[i]));
    }
    for (int axis = 0; axis < 3; axis++) {
        add_direction(&made, vec_axis(axis));
    }
    return made;
}

void mover_free(mover *body)
{
    collision_destroy(body->world);
    free(body->parts.items);
    free(body->directions.items);
    free(body->axes.items);
    free(body->obstacles.items);
}

void mover_place(mover *moving, pose3d motion)
{
    for (int i = 0; i < moving->parts.count && !pose_equal(motion, moving->placed); i++) {
        int part = moving->parts.items[i];
        collision_place(moving->world, part, pose_mul(motion, moving->shop->scene->start.poses[part]));
    }
    moving->placed = motion;
}

double mover_travel(mover *moving, pose3d from, pose3d further, bool all_or_nothing)
{
    int blocker = -1;
    mover_place(moving, from);
    double share =
        collision_cast(moving->world, (shape_cast){&moving->parts, further, NULL, all_or_nothing}, &blocker);
    if (blocker >= 0) {
        list_include(&moving->obstacles, blocker);
    }
    return share;
}

pose3d mover_exit(const mover *moving, pose3d from, vec3d direction)
{
    box3d box = moved_box(moving->shop, moving->node, from);
    box3d all = box_grown(moving->shop->box, CLEAR_MARGIN);
    double distance = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double pace = vec_at(direction, axis);
        double gap = pace > 0 ? vec_at(all.max, axis) - vec_at(box.min, axis)
                              : vec_at(box.max, axis) - vec_at(all.min, axis);
        distance = lesser(distance, greater(gap, 0.1) / fabs(pace));
    }
    return pose_at(vec_scale(direction, distance));
}

void path_extend(pose_list *path, const waypoint_list *tree, int last)
{
    int before = path->count;
    RESIZE(*path, before + tree->items[last].depth);
    for (const waypoint *at = &tree->items[last]; at->parent >= 0; at = &tree->items[at->parent]) {
        path->items[before + at->depth - 1] = at->motion;
    }
}
