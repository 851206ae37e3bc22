// Descends the trees of two collision meshes together, to the pairs of triangles that may come within a
// range. A traversal keeps its own stack, so it can stop when its work runs out and go on in the next frame.

#pragma once

#include "proximity/box_tests.h"

enum {
    TRIANGLE_PAIR_WORK = 24,
    TRAVERSAL_STACK_SIZE = 384
};

// Nothing is within a negative range, so a search that is given this one stops.
#define END_OF_SEARCH (-1.0)

// How to treat the faces at which two parts overlap as designed.
typedef enum overlap_filter {
    OVERLAP_NONE,
    OVERLAP_INSET,       // triangles are drawn in farther, if either is of such a face
    OVERLAP_SKIP_EITHER, // they are passed over, if either is
    OVERLAP_SKIP_BOTH    // or only if both are
} overlap_filter;

typedef struct mesh_pair {
    const collision_mesh *meshes[2];
    overlap_filter filter;
    const bool *overlapping[2]; // by face
    double inset;               // for each mesh
    double give;                // how much farther every face of each mesh is drawn in, whatever the filter
} mesh_pair;

// A rigid transform, or a blend of two that are close.
typedef struct affine {
    mat3d turn;
    vec3d shift;
} affine;

typedef struct box_pair {
    int boxes[2];  // four times the node, plus the lane
    float bound;   // on their distance or, in a sweep, on their time of impact
    bool in_faces; // whether the two faces have been compared as wholes
} box_pair;

typedef struct traversal {
    mesh_pair pair;
    affine start, end; // from the first mesh's frame to the second's; in a sweep, points go straight between

    // The caller may lower the first two, and raise the last, at any time.
    double range, time_limit;
    int64_t work_limit;

    int64_t *work;
    bool sweeps, turns, culls;
    float rounding, chord_error;
    lane_transform transforms[2][2]; // into each mesh's frame from the other's, at the start and the end
    lane_twist twists[2];            // of each mesh against the other
    int stack_count;
    box_pair stack[TRAVERSAL_STACK_SIZE];
} traversal;

// Given a pose that takes the first mesh's frame to the second's, the one that takes this side's to the
// other's.
static inline pose3d pose_from_side(pose3d pose, int side)
{
    return side == 0 ? pose : pose_inverse(pose);
}

// `pose` takes the first mesh's frame to the second's.
void traversal_begin(traversal *search, const mesh_pair *pair, const affine *pose, double range,
                     int64_t *work);

// For a sweep that strays at most `chord_error` from the true motion.
void traversal_add_sweep(traversal *search, const affine *end, double chord_error);

// Leaves out the triangles that do not advance in the screw motion between two poses.
void traversal_cull_by_motion(traversal *search, pose3d from, pose3d to);

// Returns false when there are no more, or when the work has run out.
bool traversal_next(traversal *search, triangle_pair *out_pair);

static inline bool traversal_is_finished(const traversal *search)
{
    return search->stack_count == 0;
}

// One of two triangles, in its own mesh's frame.
static inline triangle mesh_pair_triangle(const mesh_pair *pair, const triangle_pair *leaves, int side)
{
    return collision_mesh_inset_triangle(pair->meshes[side], leaves->triangles[side], leaves->inset);
}

// Whether the pair's filter lets two triangles meet, and with that inset.
bool mesh_pair_admits(const mesh_pair *pair, const triangle_pair *leaves);

// At the start, in the second mesh's frame.
double traversal_distance(const traversal *search, const triangle_pair *leaves, vec3d out_nearest[2]);

static inline affine affine_from(pose3d pose)
{
    return (affine){mat_from_quat(pose.rotation), pose.position};
}

static inline vec3d affine_apply(const affine *map, vec3d point)
{
    return vec_add(mat_apply(&map->turn, point), map->shift);
}

static inline triangle affine_apply_to_triangle(const affine *map, triangle facet)
{
    for (int i = 0; i < 3; i++) {
        facet.corners[i] = affine_apply(map, facet.corners[i]);
    }
    return facet;
}

affine affine_inverse(const affine *map);
affine affine_blend(const affine *from, const affine *to, double t);

// The twist that takes one pose to the other in unit time, in the frame in which both are given.
void screw_between(pose3d from, pose3d to, vec3d *out_velocity, vec3d *out_spin);

// ---- face_rings.c ----

// Whether two faces are sure to stay beyond the range, by the rings that hold them.
bool face_rings_stay_apart(const traversal *search, const int faces[2], double inset);

// ---- triangle_distance.c ----

// Zero if they cross, and then the points are only near the crossing.
double triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2]);

// Finds a point at which a side of either passes through the other.
bool triangles_cross_at(const triangle *a, const triangle *b, vec3d *out_point);
