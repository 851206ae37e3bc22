// When one moving mesh first meets another, and the contacts that keep them apart.

#pragma once

#include "proximity/proximity.h"

// The screw motion of the first mesh in the second's frame. A turn is cut into straight pieces, and fewer are
// needed if the first is the smaller.
typedef struct mesh_motion {
    mesh_pair pair;
    pose3d from, to;
} mesh_motion;

// ---- sweep.c ----

typedef struct mesh_sweep {
    mesh_motion motion;
    int64_t refinement; // the work that it may do after an impact, in case there is an earlier one
    double travel;      // of the first mesh's farthest point
    int piece, piece_count;
    traversal search;

    bool is_hit;
    double piece_time;
    triangle_pair leaves;
} mesh_sweep;

void sweep_begin(mesh_sweep *sweep, const mesh_motion *motion, int64_t refinement, int64_t *work);

// After PATH_UNDECIDED, another call goes on from where this one stopped.
path_verdict sweep_run(mesh_sweep *sweep, int64_t work_limit);

// Of the impact, from 0 to 1.
static inline double sweep_time(const mesh_sweep *sweep)
{
    return (sweep->piece + sweep->piece_time) / sweep->piece_count;
}

// ---- parting.c ----

// If two meshes are within BEARING_GAP at a time of their motion, a later time until which they are sure to
// stay so, which is over 1 if they never part. Otherwise, the same time.
double proximity_overlap_lasts_until(const mesh_motion *motion, double time, int64_t *work);

// ---- manifold.c ----

// Contacts are found and kept up to this distance, so that a part that rocks or rattles meets known ones.
#define MANIFOLD_RANGE (2 * LINEAR_SLOP)

typedef ARRAY(mesh_contact) mesh_contact_list;

// How much nearer the point may come.
double manifold_gap(const mesh_contact *contact, pose3d pose);

// Lists the contacts at a sweep's impact. They only steer the solver, so it does no harm to miss some.
void manifold_generate(const mesh_sweep *sweep, mesh_contact_list *out_contacts);

// Finds a contact again after a move. Returns false if it has opened wider than the range.
bool manifold_refresh(const mesh_pair *pair, pose3d pose, double range, mesh_contact *contact, int64_t *work);

// Keeps the first contact and the few that are least like it and each other.
void manifold_reduce(const mesh_pair *pair, pose3d pose, mesh_contact_list *contacts, int64_t *work);

// ---- depth_limit.c ----

typedef ARRAY(mesh_vertex) sample_list;

// Some hundreds of points over a collision mesh, with its corners among them. The caller frees the items.
sample_list depth_limit_samples(const collision_mesh *collider);

// What the last probe of a sample showed: within this radius of this point, it is not too deep.
typedef struct safe_ball {
    vec3d centre;
    float radius;
    int triangle; // that was nearest, plus one
} safe_ball;

// Keeps each mesh's samples from going deeper into the other's solid than a limit.
typedef struct depth_limit {
    double depth;
    const sample_list *samples[2];
    safe_ball *balls[2]; // by sample; all zeros at first
} depth_limit;

// The deepest that any sample lies, or zero.
double depth_limit_measure(const depth_limit *limit, const mesh_pair *pair, pose3d pose, int64_t *work);

// The share of a motion that keeps within the limit. If that is less than 1, it adds contacts to a list that
// is not NULL.
double depth_limit_sweep(const depth_limit *limit, const mesh_motion *motion, mesh_contact_list *contacts,
                         int64_t *work);
