// The directions in which a part can leave its neighbours without pushing any of them. They form a convex
// cone, whose edges lie along the axis of a bore or along the line in which two seats meet.

#include "mouse/aiming.h"

#include "study/nodes.h"

// Directions are parallel, or square to each other, to within this sine.
#define ALIGNED_SINE 0.05

// A bore or a shaft that goes no farther round than this, in radians, is a cradle that holds nothing down.
#define CRADLE_SWEEP (1.02 * PI)

// A housing may sit on scores of faces, but they face only a few ways.
enum {
    MOST_SEATS = 24
};

typedef struct restraints {
    point_list seats; // the normals along which the part leaves them
    point_list axes;
} restraints;

static void add_distinct(point_list *directions, vec3d direction)
{
    for (int i = 0; i < directions->count; i++) {
        if (vec_distance(directions->items[i], direction) < ALIGNED_SINE) {
            return;
        }
    }
    PUSH(*directions, direction);
}

static bool is_cradle(const sim_view *view, const sim_mate *mate)
{
    return sim_mate_surface(view->scene, mate, 0).sweep < CRADLE_SWEEP ||
           sim_mate_surface(view->scene, mate, 1).sweep < CRADLE_SWEEP;
}

// A joint or a bore holds the node to an axis, and a face or a socket is a seat. A cradle is neither.
static void add_restraint(const sim_view *view, int node, const sim_mate *mate, restraints *limits)
{
    if (mate->joint != NOT_A_JOINT || (mate->type == CM_CONCENTRIC && !is_cradle(view, mate))) {
        add_distinct(&limits->axes, mate->direction);
    } else if (mate->type != CM_CONCENTRIC) {
        // The second part leaves a face along the mate's direction, but a socket against it. The first part
        // leaves the opposite way.
        vec3d normal = mate->type == CM_BALL ? vec_negate(mate->direction) : mate->direction;
        if (!study_node_covers(view, node, mate->parts[1])) {
            normal = vec_negate(normal);
        }
        add_distinct(&limits->seats, normal);
    }
}

static bool allows(const restraints *limits, vec3d direction)
{
    for (int i = 0; i < limits->seats.count; i++) {
        if (vec_dot(direction, limits->seats.items[i]) <= -ALIGNED_SINE) {
            return false;
        }
    }
    for (int i = 0; i < limits->axes.count; i++) {
        if (vec_length(vec_cross(direction, limits->axes.items[i])) >= ALIGNED_SINE) {
            return false;
        }
    }
    return true;
}

// Adds whichever of the two directions along a line are allowed. Parallel seats give a line of no length.
static void try_line(const restraints *limits, vec3d line, point_list *directions)
{
    if (vec_length(line) <= ALIGNED_SINE) {
        return;
    }
    for (int sense = -1; sense <= 1; sense += 2) {
        vec3d direction = vec_scale(vec_unit(line), sense);
        if (allows(limits, direction)) {
            add_distinct(directions, direction);
        }
    }
}

// This enumerates the cone's possible edges: a bore's axis, each seat's normal, and the line along each pair
// of seats. It keeps those that no restraint forbids. There are so few that nothing cleverer would pay.
point_list mouse_free_directions(const sim_view *view, int node, const sim_mate_list *mates)
{
    restraints limits = {0};
    for (int i = 0; i < mates->count; i++) {
        add_restraint(view, node, &mates->items[i], &limits);
    }
    point_list directions = {0};
    if (limits.axes.count > 0) {
        try_line(&limits, limits.axes.items[0], &directions);
    }
    for (int i = 0; i < limits.seats.count && i < MOST_SEATS; i++) {
        try_line(&limits, limits.seats.items[i], &directions);
        for (int k = 0; k < i; k++) {
            try_line(&limits, vec_cross(limits.seats.items[i], limits.seats.items[k]), &directions);
        }
    }
    free(limits.seats.items);
    free(limits.axes.items);
    return directions;
}
