// How parts come out, and the fewest that must go first.

#pragma once

#include "analysis/workshop.h"
#include "base/triangle.h"
#include "recording/recording.h"

typedef ARRAY(pose3d) pose_list;

typedef enum way_kind {
    STRAIGHT_WAY,
    DOG_LEG_WAY,
    SAMPLED_WAY,
    WAY_KIND_COUNT
} way_kind;

// A path that mates would catch on can still work with finer tolerances.
typedef enum replay_result {
    NOT_REPLAYED,
    REPLAY_WORKS,
    REPLAY_WORKS_FINELY,
    REPLAY_FAILS,
    REPLAY_RESULT_COUNT
} replay_result;

extern const char *const way_kind_names[WAY_KIND_COUNT];

// One way out for a part or subassembly.
typedef struct removal_way {
    int node;
    way_kind kind;
    int_list blockers; // the parts that must be gone
    pose_list path;    // motions from where it starts, the first being none, joined by the shortest screws
    bool unscrews;     // on its first leg
    replay_result replayed;
} removal_way;

typedef struct node_ways {
    bool known;
    ARRAY(removal_way) ways;
    bool trapped;       // as against none found in the time
    int_list obstacles; // that stop it, if it has no way
} node_ways;

typedef struct removal_plan {
    bool removable, trapped;
    ARRAY(const removal_way *) steps; // its own is the last
    int_list first;                   // the parts that go first, in order
    int_list obstacles;               // if it is not removable
} removal_plan;

typedef struct planner {
    const workshop *shop;
    double effort; // about how many seconds each part may get, counted in work, so that every machine agrees
    int seed;
    bool shares_work; // with the other ranks, which must all make the same calls
    node_ways *by_node;
} planner;

#define USUAL_EFFORT 1.0

planner planner_create(const workshop *shop, double effort, int seed);
void planner_free(planner *plans);

// Plans several nodes on all cores. Every way in a plan has been replayed. The plans start as zeros, and
// borrow from the planner.
bool planner_plan(planner *plans, const int_list *nodes, const progress *watcher, removal_plan *out_plans,
                  error *out_error);

// Refuses a node that is fixed or absent.
bool planner_plan_one(planner *plans, int node, const progress *watcher, removal_plan *out_plan,
                      error *out_error);
void removal_plan_free(removal_plan *plan);

// ---- replaying.c ----

// A task that takes out the parts that go first and puts them away, and then takes out the last.
json_t *removal_task(const workshop *shop, const removal_way *const *steps, int count);
replay_result replay_way(const workshop *shop, const removal_way *way);

// ---- ways.c ----

node_ways find_ways(const planner *plans, int node);
void node_ways_free(node_ways *ways);

// ---- mover.c ----

// Round a node after a motion, as its parts' boxes give it.
box3d moved_box(const workshop *shop, int node, pose3d motion);

// By the farthest that any point of the part goes.
double way_length(const workshop *shop, const removal_way *way);
pose3d way_motion_at(const workshop *shop, const removal_way *way, double distance);

// ---- envelope.c ----

// The poses that a part goes through, joined by the shortest screws.
typedef struct part_track {
    const cad_shape *shape;
    pose_list poses;
} part_track;

typedef ARRAY(part_track) track_list;

void tracks_add_way(track_list *tracks, const workshop *shop, const removal_way *way);
bool tracks_add_recorded(track_list *tracks, recording *played, int node, error *out_error);
void tracks_free(track_list *tracks);

// A closed mesh that contains the whole sweep. It reaches at most `out_margin` beyond it, and fills its
// hollows.
triangle_list envelope_of(const track_list *tracks, double *out_margin);
