// Walks the trees of two cores together, to the pairs of triangles that come within a distance.

#pragma once

#include "contact/core.h"

// A rigid transform, or a blend of two that are close.
typedef struct affine {
    mat3d turn;
    vec3d shift;
} affine;

#define WALK_END (UINT64_C(1) << 63U)

typedef struct pair_walk {
    const core *cores[2];

    // From the first core's frame to the second's. In a sweep, points go straight from `start` to `end`.
    affine start, end;
    bool sweeps;
    affine inverses[2]; // of those, as the walk began

    double within;          // the visitor may lower this; below zero ends the walk
    const bool *excused[2]; // by face, or NULL: a pair with either face excused is passed over
    int64_t *work;
    int64_t work_limit; // the walk ends when `work` passes this, unless it is zero

    // Places in the order of the walk. It begins at the first, and leaves in the second where its work ran
    // out, or WALK_END. A walk that is given the same again goes on from there.
    uint64_t resume_at, stopped_at;

    void (*visit)(struct pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf);
    void *context;
} pair_walk;

void walk_cores(pair_walk *walk);

// A distance that two nodes are sure to keep, from what kind of surface their faces are. It may be zero.
double walk_face_gap(pair_walk *walk, const tree_node *const nodes[2]);

// The nearest points of two leaves at the start, in the second core's frame.
double walk_leaf_distance(const pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf,
                          vec3d out_nearest[2]);

static inline affine affine_from(pose3d pose)
{
    return (affine){mat_from_quat(pose.rotation), pose.position};
}

static inline vec3d affine_apply(const affine *map, vec3d point)
{
    return vec_add(mat_apply(&map->turn, point), map->shift);
}

static inline triangle triangle_moved(triangle flat, const affine *map)
{
    for (int i = 0; i < 3; i++) {
        flat.corners[i] = affine_apply(map, flat.corners[i]);
    }
    return flat;
}

affine affine_inverse(const affine *map);
affine affine_blend(const affine *from, const affine *to, double t);
