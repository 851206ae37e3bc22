// The editor that routes a tube: a new one between two ports, or one that is in the way of a part. While the
// user drags a target, the route keeps its nodes and follows. Once the target rests, a whole search is made
// on a job.

#pragma once

#include "design/route/reroute.h"
#include "drawing/marks.h"
#include "study/redesign.h"
#include "system/job.h"

typedef enum route_pick {
    ROUTE_PICK_FIRST_PORT,
    ROUTE_PICK_SECOND_PORT,
    ROUTE_PICK_TUBE,
    ROUTE_PICK_BLOCKED_PART,
    ROUTE_PICK_NOTHING
} route_pick;

// The direction in which the blocked part is to come out. The first choice leaves it to the planner, and the
// other six are +x, -x, +y, -y, +z and -z.
enum {
    ROUTE_PLANNED_DIRECTION,
    ROUTE_DIRECTION_CHOICES = 7
};

// The handle that turns a target lies this many diameters of the tube from its centre.
#define ROUTE_EDITOR_AIM_LENGTH 5

// The first choice of a new tube's bend radius, and the straight that it keeps at its ends and between its
// bends, in diameters.
#define ROUTE_EDITOR_BEND_RADIUS 3
#define ROUTE_EDITOR_STRAIGHT 3

// All that the user has asked for.
typedef struct route_request {
    route_spec spec; // without the zones to avoid, which each job finds for itself
    double clearance;
    int tube;         // the part to reroute, or -1 for a new tube
    int blocked_node; // the node that it is in the way of, or -1
    int direction_choice;
    bool is_for_part_alone;
} route_request;

// What a job is given and what it finds. The panel leaves it alone while one runs.
typedef struct route_job {
    route_request request;
    fitter_scene *fork;
    route_spec spec;
    bool has_zones;    // whether `spec` has them already, from an earlier job
    bool may_follow;   // whether it is enough to adjust the last route
    bool makes_part;   // whether this job builds the accepted route's solid, instead of searching
    bool has_searched; // whether it made a whole search
    tube_route route;
    new_part part;
} route_job;

typedef struct route_editing {
    study_model *model;
    const study_selection *selection;
    route_request request;
    route_pick next_pick; // what the next click picks
    bool wants_route;     // whether there is to be a route

    // What has happened since the last job began.
    bool zones_changed, targets_changed, target_moved, accept_requested;

    bool is_settled;              // whether the route came from a whole search
    int resting_steps;            // steps since a target moved
    uint64_t revision;            // of the simulation, when the zones were taken
    tube_route route;             // with no nodes if there is none
    double diameter, bend_radius; // of that route
    error failure;                // or empty
    job *worker;                  // or NULL
    route_job search;
} route_editing;

// ---- route_editor.c ----

void route_editor_begin(route_editing *editor, route_pick first);

// Puts the new target on the route, where there is most room.
void route_editor_add_target(route_editing *editor, route_target_kind kind);
void route_editor_remove_target(route_editing *editor, int index);

// Play is how much wider a target is, each way, than one that the tube only just fits.
double route_editor_play(const route_editing *editor, const route_target *target);
void route_editor_size_target(route_editing *editor, route_target *target, double play, double length);

static inline bool route_editor_has_length(const route_target *target)
{
    return target->kind == ROUTE_TARGET_SLEEVE || target->kind == ROUTE_TARGET_SLAB;
}

// The handle that turns a target.
static inline vec3d route_editor_aim(const route_editing *editor, const route_target *target)
{
    if (target->kind == ROUTE_TARGET_ZONE) {
        return target->centre; // a zone has no direction
    }
    return vec_add_scaled(target->centre, target->axes.x, ROUTE_EDITOR_AIM_LENGTH * editor->diameter);
}

// Whether the route that is shown answers all that has been asked, in the scene as it is.
bool route_editor_is_current(const route_editing *editor);

extern const redesign_editor route_editor;

// ---- panel.c ----

void route_editor_show(void *state);

// ---- drawing.c ----

void route_editor_draw(void *state, picture *canvas);
