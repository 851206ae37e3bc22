// The collision world's state, shared by this folder's files.

#pragma once

#include "collision/broad_phase.h"
#include "collision/collision.h"
#include "collision/overlap_rule.h"

typedef struct body {
    pose3d pose;
    pose3d next_pose; // at the end of the path that is being tested, and otherwise the same
    box3d box;        // in the world; empty if it is absent
    bool present;
    hardware_role role;
    int_list allowances;
} body;

// Two parts that may overlap.
typedef struct allowance {
    int parts[2];               // the smaller first
    overlap_rule *lasting_rule; // as designed, and with any thread that has been started since
    overlap_rule *passing_rule; // for an overlap into which they were placed, or NULL
    bool borrows_lasting;       // from the world that this one is a copy of
    safe_ball *balls[2];        // for the rule in force, or NULL until they are needed
} allowance;

typedef struct body_pair {
    int parts[2];
} body_pair;

typedef ARRAY(body_pair) body_pair_list;

enum {
    RECENT_HITS = 8
};

// A test that has run out of work goes on from here.
typedef struct path_test {
    ARRAY(part_move) moves;
    bool is_undecided; // whether the last test ran out of work, with nothing changed since
    body_pair_list pairs;
    int next_pair;
    double horizon;   // the share of the moves that is worth testing
    bool is_sweeping; // whether the sweep of that pair has begun
    mesh_sweep sweep;
    body_pair recent_hits[RECENT_HITS]; // a coherence cache: these are tested first
    int next_hit;
    int_list leaders; // a move of each rigid group
} path_test;

// The pair that was nearest last time is likely to be so again, and makes a good first bound.
typedef struct nearest_cache {
    int parts[2];
    triangle_pair leaves;
} nearest_cache;

struct collision_world {
    const fitter_scene *scene;
    mesh_store *store;
    bool borrows_store;
    body *bodies;
    int body_count;
    broad_phase tree;
    ARRAY(allowance) allowances;
    double give; // as collision_set_give has it
    int64_t work;
    _Atomic int64_t *tally; // that its work is added to when it ends, or NULL
    path_test path;
    nearest_cache nearest;
    mesh_contact_list manifold; // scratch space
};

// Two parts, with the rule by which they collide now.
typedef struct colliding_pair {
    placed_parts placed;
    allowance *allowed; // or NULL
    const overlap_rule *rule;
    mesh_pair meshes;
} colliding_pair;

// These go through a list of parts in which NULL stands for all of them.
static inline int world_listed_count(const collision_world *world, const int_list *parts)
{
    return parts ? parts->count : world->body_count;
}

static inline int world_listed_part(const int_list *parts, int index)
{
    return parts ? parts->items[index] : index;
}

// ---- world.c ----

// In either order.
placed_parts world_placed_parts(collision_world *world, int first, int second);
colliding_pair world_colliding_pair(collision_world *world, int first, int second);

// From the parts' poses to their next poses.
mesh_motion world_pair_motion(const collision_world *world, const colliding_pair *pair);

// Gives a part its next pose, and a group and a box round its way there for the next search.
void world_begin_move(collision_world *world, int part, pose3d next_pose, int group);

// Puts some parts in one group for the next search, or leaves them out of it. The list may be NULL.
void world_group(collision_world *world, const int_list *parts, int group);
void world_leave_out(collision_world *world, const int_list *parts);

// Undoes any of those three.
void world_rest(collision_world *world, int part);
void world_rest_all(collision_world *world, const int_list *parts);

// Adds the pairs of parts in different groups whose boxes come within a range.
void world_list_pairs(collision_world *world, double range, body_pair_list *pairs);

// The same for every pair with one of some parts or, given NULL, for all. They are in order of their parts.
void world_list_pairs_of(collision_world *world, const int_list *parts, double range, body_pair_list *pairs);

// ---- allowances.c ----

allowance *allowance_find(const collision_world *world, int first, int second);

// Takes over the rule. The parts must have no allowance yet.
allowance *allowance_add(collision_world *world, const placed_parts *pair, overlap_rule lasting_rule);

allowance allowance_copy(const allowance *original);
void allowance_free(allowance *entry);

// The share of a motion that keeps a deep overlap within its limit, as depth_limit_sweep gives it.
double allowance_sweep_depth(const colliding_pair *pair, const mesh_motion *motion,
                             mesh_contact_list *contacts);

// ---- contacts.c ----

void contacts_add_manifold(const collision_world *world, const colliding_pair *pair,
                           const mesh_contact_list *manifold, contact_list *contacts);
