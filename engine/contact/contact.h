// Contact, clearance and clashes among the parts of an assembly.

#pragma once

#include "scene/scene.h"

// Meshes that contact keeps apart overlap by less than this, beyond their own error.
#define CONTACT_TOLERANCE 0.1

// A gap or an overlap smaller than this cannot be told from touching.
#define TOUCHING 0.05

// A clash is deeper than this, unless the user says otherwise.
#define DEFAULT_CLASH_DEPTH 0.1

typedef struct contact_world contact_world;

// The loaded parts start where they were designed, and added ones are absent. The assembly must outlive the
// world.
contact_world *contact_create(const assembly *whole);
void contact_destroy(contact_world *world);

// A world with the same allowances and places, and no memory of earlier tests, for another thread. The
// original must have had contact_allow_design, and must outlive it.
contact_world *contact_copy(contact_world *original);

// Nothing meets an absent part.
void contact_set_present(contact_world *world, int part, bool present);
pose3d contact_pose(const contact_world *world, int part);

// Puts a part somewhere without looking.
void contact_place(contact_world *world, int part, pose3d pose);

// Operations done so far, each about one test of two boxes. Limits on work count these, never time.
int64_t contact_work(const contact_world *world);

// ---- Moving parts ----

// Lets parts that overlap as designed do so again, that deep and no deeper. This is slow: call it once.
// Returns false if cancelled.
bool contact_allow_design(contact_world *world, const progress *watcher);

// Likewise for the overlaps among parts as they are placed now, in place of those last allowed this way.
void contact_allow_present(contact_world *world);

// Ends those allowances for the parts that have come apart.
void contact_forget_parted(contact_world *world);

// Lets a shaft into a bore that is drawn smaller, as a screw's tapped hole is. The bore's part comes first.
void contact_allow_fit(contact_world *world, const int parts[2], const int surfaces[2]);

// The point, fixed in the first part, may come `gap` nearer against the normal. All is in the world.
typedef struct contact_point {
    int parts[2], faces[2]; // a face is -1 if it is not known
    vec3d point, normal;
    double gap;
} contact_point;

typedef ARRAY(contact_point) contact_list;

typedef struct contact_move {
    int part;
    pose3d pose;
} contact_move;

typedef enum path_verdict {
    PATH_CLEAR,
    PATH_BLOCKED,
    PATH_UNDECIDED
} path_verdict;

#define UNLIMITED_WORK (INT64_MAX / 4)

// Whether parts can go together to these poses, by the shortest screw motion, and hit nothing on the way.
// If not, adds points that stop them, as seen from where they are. Nothing is moved. If the work runs out
// first, asking the same again goes on from there.
path_verdict contact_test_path(contact_world *world, const contact_move *moves, int count, int64_t work_left,
                               contact_list *stops);

// Adds the points at which two parts bear on each other now.
void contact_find_stops(contact_world *world, int first, int second, contact_list *stops);

// How far some parts are sure to be from all others, by their boxes.
double contact_room(contact_world *world, const int_list *parts);

// ---- Planning ----

// One rigid motion of some parts, by the shortest screw, which turns less than half a turn. Nothing is moved.
typedef struct journey {
    const int_list *parts;
    pose3d motion;
    const bool *passable; // by part, or NULL: these stop nothing

    bool all_or_nothing; // whether any share under 1 will do for a blocked one, which is quicker
} journey;

// The share of the motion that is clear, and what ends it, or -1.
double contact_travel(contact_world *world, journey way, int *out_blocker);

// Adds the passable parts that the whole motion meets.
void contact_list_met(contact_world *world, journey way, int_list *met);

// A part that this one overlaps as it is placed, beyond what is allowed, or -1. `ignored` may be NULL.
int contact_intruder(contact_world *world, int part, const bool *ignored);

// From a point to a part's surface, which is negative inside it.
double contact_distance(contact_world *world, int part, vec3d point, vec3d *out_nearest);

// ---- Gaps ----

typedef struct contact_gap {
    int parts[2]; // the first is -1 if nothing was found
    vec3d points[2];
    double distance;
} contact_gap;

static inline contact_gap contact_no_gap(void)
{
    return (contact_gap){.parts = {-1, -1}, .distance = INFINITY};
}

typedef struct gap_search {
    double range;       // look no farther
    double enough;      // any gap under this will do
    int64_t work_limit; // then settle for the best so far; zero is no limit
} gap_search;

contact_gap contact_gap_between(contact_world *world, int first, int second, gap_search search);

// The narrowest gap from any of `parts` to a part that is neither among them nor ignored.
contact_gap contact_nearest(contact_world *world, const int_list *parts, const int_list *ignored,
                            gap_search search);

// ---- Clashes ----

typedef struct clash {
    int parts[2];
    double depth;
    vec3d point;
} clash;

// Each list has the worst first. Parts that touch or clash are not too close.
typedef struct clash_report {
    ARRAY(clash) clashes;
    ARRAY(contact_gap) too_close;
} clash_report;

// This needs no world, so it can run on another thread. Returns false if cancelled.
bool contact_check(const assembly *whole, const scene_state *state, double least_depth, double clearance,
                   const progress *watcher, clash_report *out_report);

void clash_report_free(clash_report *report);
