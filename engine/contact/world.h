// The contact world's state, shared by this folder's files.

#pragma once

#include "contact/contact.h"
#include "contact/walk.h"

typedef struct body {
    pose3d pose, next_pose;
    box3d box;   // in the world
    box3d swept; // round the move being tested
    int gang;    // see path.c
    bool marked, present;
    int_list overlaps;
} body;

typedef struct sample_watch {
    double due; // it cannot be too deep until the odometer reads this
    vec3d probed_at;
    double slack; // nor while it is this near to where it was last probed
    int nearest;  // the other core's triangle that was nearest then, or -1
} sample_watch;

// One part's share of an allowed overlap.
typedef struct overlap_side {
    bool *excused;         // by face
    sample_watch *watches; // by sample, or NULL until the parts first move
    pose3d last_pose;      // in the other's frame
    double odometer;
    int_list pressed; // the samples that last went too deep
} overlap_side;

// Two parts whose cores may cross. Their excused faces pass through each other, while points spread over
// both keep within a depth.
typedef struct overlap {
    int parts[2];
    double depth;
    double lasting_depth; // what remains when the present overlaps are allowed anew; negative for none
    bool *lasting[2];
    overlap_side sides[2];
} overlap;

typedef struct near_pair {
    int parts[2];
    double distance;
} near_pair;

// A sweep of two parts' hard faces, or a look at the depth of their allowed overlap.
typedef struct pair_test {
    int parts[2];
    bool of_depth;
} pair_test;

// How far a sweep has got.
typedef struct sweep_mark {
    int piece;
    uint64_t place;
    bool hasty;   // whether any impact will do, rather than the first
    double share; // of the whole sweep, at the impact
} sweep_mark;

// A test always gets this much work, so that it makes headway.
enum {
    SUSPECTS = 8,
    LEAST_WORK = 1000
};

typedef struct path_test {
    ARRAY(contact_move) moves;
    bool undecided; // whether the last test ran out of work, with nothing placed since
    ARRAY(pair_test) tests;
    int done;
    sweep_mark mark;              // within the next
    pair_test suspects[SUSPECTS]; // the last to hit, which are tested first
    int next_suspect;
    int_list leaders, near;
} path_test;

struct contact_world {
    const assembly *whole;
    core *cores; // by shape, built when first needed
    bool borrows_cores;
    body *bodies;
    ARRAY(overlap) overlaps;
    int64_t work;
    path_test path;
    ARRAY(near_pair) candidates;

    // The pair that was nearest last time is likely to be so again, and makes a good first bound.
    int nearest_parts[2];
    const tree_node *nearest_leaves[2];
};

core *world_core(contact_world *world, int part);

// The list may be NULL.
void world_mark(contact_world *world, const int_list *parts, bool marked);

// A walk of two parts' cores as they are placed, still to be given its range and visitor.
pair_walk world_walk(contact_world *world, int first, int second);

// The same, passing over the faces that may cross.
pair_walk world_hard_walk(contact_world *world, int first, int second);

// Lists the pairs of parts whose boxes come within a distance, as two entries each.
void world_near_pairs(const contact_world *world, double distance, int_list *out_pairs);

// ---- path.c ----

// Round a part on its way to a pose.
box3d world_swept_box(const contact_world *world, int part, pose3d next_pose);

// ---- sweep.c ----

// Whether two parts can go to their next poses. If not, adds stops, unless that list is NULL.
path_verdict sweep_pair(contact_world *world, const int parts[2], int64_t work_limit, sweep_mark *mark,
                        contact_list *stops);

// ---- depth.c ----

// Cores that come this near without crossing still leave no room to slide.
#define GRAZING (1.2 * STANDOFF)

typedef struct intrusion {
    bool found;     // whether the cores graze, cross or lie one in the other
    double depth;   // of the cores
    vec3d point;    // in the world
    bool *faces[2]; // by face: whether it is involved; the caller frees these
} intrusion;

intrusion world_measure_intrusion(contact_world *world, int first, int second);

// ---- overlaps.c ----

overlap *world_overlap(const contact_world *world, int first, int second);
void overlap_free(overlap *doomed);
overlap overlap_copy(const contact_world *world, const overlap *allowed);

// Whether the parts would keep within the depth at their next poses. If not, adds stops.
path_verdict overlap_holds(contact_world *world, overlap *allowed, int64_t work_limit, contact_list *stops);

void overlap_find_stops(contact_world *world, overlap *allowed, contact_list *stops);
