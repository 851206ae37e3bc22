// How parts come out, and the fewest that must go first.

#pragma once

#include "base/triangle.h"
#include "planning/planning_scene.h"
#include "recording/recording.h"

typedef ARRAY(pose3d) pose_list;

typedef enum path_kind {
    PATH_KIND_STRAIGHT,
    PATH_KIND_DOG_LEG,
    PATH_KIND_SAMPLED,
    PATH_KIND_COUNT
} path_kind;

// A path that mates would catch on can still work with finer tolerances.
typedef enum replay_result {
    REPLAY_PENDING,
    REPLAY_WORKS,
    REPLAY_WORKS_FINELY,
    REPLAY_FAILS,
    REPLAY_RESULT_COUNT
} replay_result;

extern const char *const path_kind_names[PATH_KIND_COUNT];

// One way out for a part or subassembly.
typedef struct removal_path {
    int node;
    path_kind kind;
    int_list blockers;   // the parts that must be gone
    pose_list waypoints; // motions from where it starts, the first being none, joined by the shortest screws
    bool unscrews;       // on its first leg
    replay_result replayed;
} removal_path;

typedef struct node_removals {
    bool known;
    ARRAY(removal_path) removals;
    bool trapped;       // as against none found in the time
    int_list obstacles; // that stop it, if it has no way
} node_removals;

typedef struct removal_plan {
    bool removable, trapped;
    ARRAY(const removal_path *) steps; // its own is the last
    int_list first;                    // the parts that go first, in order
    int_list obstacles;                // if it is not removable
} removal_plan;

typedef struct removal_planner {
    const planning_scene *planning;
    double effort; // about how many seconds each part may get, counted in work, so that every machine agrees
    int seed;
    bool shares_work; // with the other ranks, which must all make the same calls
    node_removals *by_node;
} removal_planner;

#define PLANNER_DEFAULT_EFFORT 1.0

removal_planner planner_create(const planning_scene *planning, double effort, int seed);
void planner_free(removal_planner *planner);

// Plans several nodes on all cores. Every way in a plan has been replayed. The plans start as zeros, and
// borrow from the planner.
bool planner_plan(removal_planner *planner, const int_list *nodes, const progress *watcher,
                  removal_plan *out_plans, error *out_error);

// Refuses a node that is fixed or absent.
bool planner_plan_one(removal_planner *planner, int node, const progress *watcher, removal_plan *out_plan,
                      error *out_error);
void removal_plan_free(removal_plan *plan);

// ---- replaying.c ----

// A task that takes out the parts that go first and puts them away, and then takes out the last.
json_t *removal_task(const planning_scene *planning, const removal_path *const *steps, int count);
replay_result removal_validate(const planning_scene *planning, const removal_path *removal);

// ---- ways.c ----

node_removals planner_search_node(const removal_planner *planner, int node);
void node_removals_free(node_removals *removals);

// ---- mover.c ----

// Round a node after a motion, as its parts' boxes give it.
box3d planning_moved_box(const planning_scene *planning, int node, pose3d motion);

// By the farthest that any point of the part goes.
double removal_length(const planning_scene *planning, const removal_path *removal);
pose3d removal_motion_at(const planning_scene *planning, const removal_path *removal, double distance);

// ---- envelope.c ----

// The poses that a part goes through, joined by the shortest screws.
typedef struct part_track {
    const cad_shape *shape;
    pose_list poses;
} part_track;

typedef ARRAY(part_track) track_list;

void tracks_add_removal(track_list *tracks, const planning_scene *planning, const removal_path *removal);
bool tracks_add_recorded(track_list *tracks, recording *playback, int node, error *out_error);
void tracks_free(track_list *tracks);

// A closed mesh that contains the whole sweep. It reaches at most `out_margin` beyond it, and fills its
// hollows.
triangle_list tracks_envelope(const track_list *tracks, double *out_margin);
