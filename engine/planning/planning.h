// The planner: finds a path that takes a part out, the fewest parts that must be removed first, and the space
// that the removal sweeps. It knows geometry and mates; whether a person can do the job is for
// engine/service. "The planner" in docs/architecture.md gives the method.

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

// What happened when a path was played through the real step. If a passing mate catches the part, the path
// may still work with finer snapping tolerances.
typedef enum replay_result {
    REPLAY_PENDING,
    REPLAY_WORKS,
    REPLAY_WORKS_FINELY,
    REPLAY_FAILS,
    REPLAY_RESULT_COUNT
} replay_result;

extern const char *const path_kind_names[PATH_KIND_COUNT];

// One path out for a part or subassembly.
typedef struct removal_path {
    int node;
    path_kind kind;
    int_list blockers;   // the parts that must be gone
    pose_list waypoints; // motions from its start, the first being the identity, joined by screw motions
    bool unscrews;       // whether the first segment takes it out of its thread
    replay_result replayed;
} removal_path;

// What the search has found for one node of the assembly.
typedef struct node_removals {
    bool is_searched;
    ARRAY(removal_path) removals; // the one with the fewest blockers first
    bool trapped;                 // shown to have no path, which is more than having none found
    int_list obstacles;           // that stop it, if it has no path
} node_removals;

typedef struct removal_plan {
    bool removable, trapped;
    ARRAY(const removal_path *) steps; // the removal that was asked for is the last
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

// Plans several nodes on all cores. Every path in a plan has been replayed. The plans start as zeros, and
// borrow from the planner.
bool planner_plan(removal_planner *planner, const int_list *nodes, const progress *watcher,
                  removal_plan *out_plans, error *out_error);

// Refuses a node that is fixed or absent.
bool planner_plan_one(removal_planner *planner, int node, const progress *watcher, removal_plan *out_plan,
                      error *out_error);
void removal_plan_free(removal_plan *plan);

// ---- validation.c ----

// A task that takes out the parts that go first and puts them away, and then takes out the last.
json_t *removal_task(const planning_scene *planning, const removal_path *const *steps, int count);
replay_result removal_validate(const planning_scene *planning, const removal_path *removal);

// ---- path_search.c ----

node_removals planner_search_node(const removal_planner *planner, int node);
void node_removals_free(node_removals *removals);

// ---- mover.c ----

// A box that holds the node after a motion from its start.
box3d planning_moved_box(const planning_scene *planning, int node, pose3d motion);

// Distance along a path is measured by the point of the part that goes farthest.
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

// A closed mesh that contains the whole sweep, with its hollows filled. It reaches at most `out_margin`
// beyond it.
triangle_list tracks_envelope(const track_list *tracks, double *out_margin);
