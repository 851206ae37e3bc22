// The directions in which a part can leave its neighbours without pushing any of them. They form a convex
// cone, whose edges lie along the axis of a bore or along the line in which two seats meet.

#include "mouse/mouse_hand.h"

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

static bool is_cradle(const study_state *study, const sim_mate *mate)
{
    return sim_mate_surface(study->model.scene, mate, 0).sweep < CRADLE_SWEEP ||
           sim_mate_surface(study->model.scene, mate, 1).sweep < CRADLE_SWEEP;
}

// A seat's direction points from its first part to its second, except that a socket's points into it.
static void add_restraint(const study_state *study, int node, const sim_mate *mate, restraints *found)
{
    if (mate->joint != NOT_A_JOINT || (mate->type == CM_CONCENTRIC && !is_cradle(study, mate))) {
        add_distinct(&found->axes, mate->direction);
    } else if (mate->type != CM_CONCENTRIC) {
        bool leaves_forward =
            study_node_covers(study->model.view, node, mate->parts[1]) != (mate->type == CM_BALL);
        add_distinct(&found->seats, vec_scale(mate->direction, leaves_forward ? 1 : -1));
    }
}

static bool allows(const restraints *found, vec3d direction)
{
    bool is_allowed = true;
    for (int i = 0; i < found->seats.count; i++) {
        is_allowed &= vec_dot(direction, found->seats.items[i]) > -ALIGNED_SINE;
    }
    for (int i = 0; i < found->axes.count; i++) {
        is_allowed &= vec_length(vec_cross(direction, found->axes.items[i])) < ALIGNED_SINE;
    }
    return is_allowed;
}

static void try_line(const restraints *found, vec3d line, point_list *ways)
{
    for (int sense = -1; sense <= 1 && vec_length(line) > ALIGNED_SINE; sense += 2) {
        vec3d direction = vec_scale(vec_unit(line), sense);
        if (allows(found, direction)) {
            add_distinct(ways, direction);
        }
    }
}

point_list mouse_free_directions(const study_state *study, int node, const sim_mate_list *mates)
{
    restraints found = {0};
    for (int i = 0; i < mates->count; i++) {
        add_restraint(study, node, &mates->items[i], &found);
    }
    point_list ways = {0};
    if (found.axes.count > 0) {
        try_line(&found, found.axes.items[0], &ways);
    }
    for (int i = 0; i < found.seats.count && i < MOST_SEATS; i++) {
        try_line(&found, found.seats.items[i], &ways);
        for (int k = 0; k < i; k++) {
            try_line(&found, vec_cross(found.seats.items[i], found.seats.items[k]), &ways);
        }
    }
    free(found.seats.items);
    free(found.axes.items);
    return ways;
}
