// The ways out of bodies and groups of them, each with the bodies that it meets. They hold for the product as
// it starts, whatever is removed later, so each is found once and shared by every plan.

#pragma once

#include "planning/memo.h"
#include "planning/paths/bodies.h"
#include "planning/planning.h"

typedef struct way_out {
    int_list bodies;    // that move; it is sought for the first
    int_list blockers;  // the bodies that must be out of the way
    int rider_count;    // of the last bodies, which could be taken off first but need not be
    bool is_pushed_off; // by turning its screw
    removal_path path;  // its parts and nodes are left for the plan to fill in
} way_out;

typedef ARRAY(way_out) way_list;

typedef struct way_finder {
    body_table bodies;
    planner_settings options;
    memo *rows, *depths, *own_ways, *groups, *searches, *rooms;
    const progress *watcher; // any thread may ask it whether to stop
} way_finder;

// ---- blocking.c ----

// One body's row in the directional blocking graph.
typedef struct blocking_row {
    int_list met;     // the bodies that it meets as it slides out along the direction
    int_list bearing; // those that it meets at once, and so could push along
} blocking_row;

const blocking_row *blocking_row_of(const way_finder *finder, int body, vec3d direction);
void blocking_row_destroy(void *row);

// How far two bodies must give for one to slide past the other. The depth is infinite if that is too far.
const interference *blocking_depth(const way_finder *finder, int body, vec3d direction, int other);

// The bodies that some others meet along a path, apart from a few that are passed over. The caller frees the
// items.
int_list blocking_list_met(const way_finder *finder, const int_list *movers, const pose_list *waypoints,
                           const int_list *ignored);

// The least give with which some bodies pass others along a path, or an infinite depth.
interference blocking_measure(const way_finder *finder, const int_list *movers, const pose_list *waypoints,
                              const int_list *others);

// The waypoints of a slide right out of the product.
pose_list blocking_slide_out(const way_finder *finder, const int_list *movers, vec3d direction);

// ---- ways.c ----

way_finder way_finder_create(const planning_scene *planning, planner_settings options, int node);
void way_finder_free(way_finder *finder);
way_out way_copy(const way_out *original);
void way_free(way_out *way);

// The ways in which a body leaves by itself, and that are cheap to find.
const way_list *ways_of_body(const way_finder *finder, int body);

// A slide of several bodies together. They are freed with the way.
way_out way_of_group(const way_finder *finder, int_list group, vec3d direction);

// Whether it is one straight move, with no bending and no force.
static inline bool way_is_plain_slide(const way_out *way)
{
    return way->path.waypoints.count == 2 && way->path.stretch == 0 && way->path.forced.depth == 0;
}

// About how many plain removals a way is worth avoiding with.
double way_cost(const way_finder *finder, const way_out *way);

// ---- unscrewing.c ----

// Starts the way by turning its body out of any threads that it can leave so. What it stays attached to
// becomes a blocker.
void way_undo_attachments(const way_finder *finder, way_out *way);

// For a straight way of a nut that cannot turn, as in a pocket: adds one in which its screw is turned
// instead, and pushes it off.
void ways_add_pushed_off(const way_finder *finder, int way_index, way_list *ways);

// ---- springing.c ----

// Adds the ways in which a retaining ring, a seal or a spring leaves by bending.
void ways_add_sprung(const way_finder *finder, int body, way_list *ways);

// ---- tool_room.c ----

// Whether a fastener can be undone at all, and a minimal set of bodies that must go for that.
typedef struct tool_room {
    bool is_found;
    int_list blockers;
} tool_room;

void tool_room_destroy(void *answer);

// ---- groups.c ----

// Bodies that only wait for each other and for the anchors. All others are taken to be removable.
typedef struct deadlock {
    int_list stuck, anchors; // each in order
} deadlock;

typedef enum group_kind {
    GROUP_ROUND_PART,      // the smallest groups that each body, other than a fastening, slides out in
    GROUP_ROUND_FASTENING, // the same for the fastenings
    GROUP_FORCED           // the one slide that needs parts to give least
} group_kind;

const way_list *groups_of_deadlock(const way_finder *finder, const deadlock *knot, group_kind kind);

// ---- searches.c ----

typedef enum search_method {
    SEARCH_LATTICE,
    SEARCH_SAMPLING,
    SEARCH_FORCED, // on the lattice, while parts give
    SEARCH_METHOD_COUNT
} search_method;

typedef struct search_request {
    search_method method;
    int_list movers, obstacles; // bodies; all others are taken to be gone
    int milliseconds;           // of work, at an effort of 1
} search_request;

typedef struct search_answer {
    bool is_found;
    way_out way;
    int_list stoppers; // the obstacles that the search ran into
} search_answer;

const search_answer *search_for_way(const way_finder *finder, const search_request *request);
void search_answer_destroy(void *answer);
