// The directions and axes that are worth trying for each body, the likeliest first.

#include "planning/paths/bodies.h"

enum {
    MOST_DIRECTIONS = 20,
    MOST_AXES = 3,
    LARGEST_FACES = 3,
    MOST_FACES_OF_A_SIZE = 2
};

// A cross product shorter than this comes from directions too nearly parallel to give a third.
#define SHORTEST_DIRECTION 0.1

// In millimetres.
#define COAXIAL_TOLERANCE 0.01
#define SAME_AXIS_TOLERANCE 0.1
#define SAME_SIZE_TOLERANCE 1e-3

void directions_add(direction_list *directions, vec3d direction)
{
    if (vec_length(direction) <= SHORTEST_DIRECTION || directions->count >= MOST_DIRECTIONS) {
        return;
    }
    direction = vec_unit(direction);
    for (int i = 0; i < directions->count; i++) {
        if (vec_dot(directions->items[i], direction) >= PARALLEL) {
            return;
        }
    }
    PUSH(*directions, direction);
    PUSH(*directions, vec_negate(direction));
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

// Whether the body is a solid of revolution about this axis.
static bool is_round_about(const planning_scene *planning, const rigid_body *body, ray axis)
{
    if (body->parts.count != 1) {
        return false;
    }
    const cad_shape *shape = part_shape(planning_assembly(planning), body->main_part);
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        int index = shape->mesh.faces.items[i].surface;
        if (index < 0) {
            return false;
        }
        const cm_surface_def *surface = &shape->surfaces.items[index];
        ray face_axis = axis_of(planning, body->main_part, surface);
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
static void add_axis(const planning_scene *planning, rigid_body *body, ray axis)
{
    for (int i = 0; i < body->axes.count; i++) {
        if (is_same_line(body->axes.items[i], axis, SAME_AXIS_TOLERANCE)) {
            return;
        }
    }
    if (body->axes.count < MOST_AXES && !is_round_about(planning, body, axis)) {
        PUSH(body->axes, axis);
    }
}

// The motions that mates leave free run along a bore, square to a seat, or along the line where two seats
// meet.
static void add_mates(body_table *bodies, bool coaxial)
{
    const planning_scene *planning = bodies->planning;
    for (int i = 0; i < planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i];
        const int ends[2] = {bodies->by_part[mate->parts[0]], bodies->by_part[mate->parts[1]]};
        bool is_coaxial = mate->type == CM_CONCENTRIC || mate->type == CM_CONICAL;
        if (mate->joint != NOT_A_JOINT || is_coaxial != coaxial || ends[0] == ends[1] || ends[0] < 0 ||
            ends[1] < 0) {
            continue;
        }
        for (int side = 0; side < 2; side++) {
            rigid_body *body = &bodies->items[ends[side]];
            directions_add(&body->directions, mate->direction);
            if (coaxial) {
                cm_surface_def surface = sim_mate_surface(planning->scene, mate, side);
                add_axis(planning, body, axis_of(planning, mate->parts[side], &surface));
            }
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

// Faces of the same size, such as the flats of a nut, all count.
static void add_faces_of_size(const planning_scene *planning, rigid_body *body, double radius, bool with_axes)
{
    const cad_shape *shape = part_shape(planning_assembly(planning), body->main_part);
    int limit = body->directions.count + 2 * MOST_FACES_OF_A_SIZE;
    for (int i = 0; i < shape->mesh.faces.count && body->directions.count < limit; i++) {
        const mesh_face *face = &shape->mesh.faces.items[i];
        if (face->surface < 0 || fabs(box_radius(face->box) - radius) > SAME_SIZE_TOLERANCE) {
            continue;
        }
        const cm_surface_def *surface = &shape->surfaces.items[face->surface];
        ray axis = axis_of(planning, body->main_part, surface);
        directions_add(&body->directions, axis.direction);
        if (surface->type == CM_CYLINDER && with_axes) {
            add_axis(planning, body, axis);
        }
    }
}

// A fit with some clearance makes no mate, but the largest faces still show the directions in which it runs.
static void add_faces(const planning_scene *planning, rigid_body *body)
{
    const cad_shape *shape = part_shape(planning_assembly(planning), body->main_part);
    double size_limit = INFINITY;
    for (int rank = 0; rank < 2 * LARGEST_FACES; rank++) {
        const mesh_face *face = largest_face_under(shape, size_limit);
        if (!face) {
            return;
        }
        add_faces_of_size(planning, body, box_radius(face->box), rank < LARGEST_FACES);
        size_limit = box_radius(face->box) - SAME_SIZE_TOLERANCE;
    }
}

// A fastener runs along its axis. A nut also slides into a slot between two of its flats, whichever those
// are.
static void add_fastener(const fitter_scene *scene, rigid_body *body)
{
    const fastener *screw = scene_fastener(scene, &scene->start, body->main_part);
    if (screw->kind == NOT_A_FASTENER) {
        return;
    }
    quatd head = pose_mul(scene->start.poses[body->main_part], screw->head).rotation;
    directions_add(&body->directions, quat_rotate(head, vec_axis(2)));
    for (int corner = 0; corner < 3 && screw->kind == NUT_FASTENER; corner++) {
        quatd turn = quat_from_turn(vec(0, 0, corner * PI / 3));
        directions_add(&body->directions, quat_rotate(quat_mul(head, turn), vec_axis(0)));
    }
}

static void add_own_directions(const planning_scene *planning, rigid_body *body)
{
    direction_list *directions = &body->directions;
    add_faces(planning, body);
    for (int i = 2, count = directions->count; i < count && i < PRINCIPAL_DIRECTIONS; i += 2) {
        directions_add(directions, vec_cross(directions->items[0], directions->items[i]));
    }
    for (int axis = 0; axis < 3; axis++) {
        directions_add(directions, vec_axis(axis));
    }
}

void bodies_find_motions(body_table *bodies)
{
    const fitter_scene *scene = bodies->planning->scene;
    for (int i = 0; i < bodies->count; i++) {
        add_fastener(scene, &bodies->items[i]);
    }
    add_mates(bodies, true);
    add_mates(bodies, false);
    for (int i = 0; i < bodies->count; i++) {
        add_own_directions(bodies->planning, &bodies->items[i]);
    }
}
