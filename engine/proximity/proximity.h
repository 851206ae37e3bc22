// Questions about one or two shapes: how near, how deep, and when they meet. Nothing here knows of parts.
//
// A `pose` takes the first mesh's frame to the second's, and results are in the second's frame. Each query
// adds what it cost to `work`.

#pragma once

#include "base/ray.h"
#include "proximity/traversal.h"

// ---- point_query.c ----

typedef struct point_query {
    vec3d point;
    int hint;         // a triangle that may be near, or -1
    bool solids_only; // whether sheets are passed over
    double inset;     // how much farther the mesh is drawn in
} point_query;

typedef struct surface_point {
    vec3d point;
    double distance;
    bool is_behind; // whether the query lies behind the surface there, which in a sound solid means inside it
    int triangle, face;
} surface_point;

surface_point proximity_nearest(const collision_mesh *collider, point_query query, int64_t *work);

// How far a ray goes before it meets the mesh, up to a length.
double proximity_cast_ray(const collision_mesh *collider, ray line, double length, int64_t *work);

// By rays, which one crack in the mesh does not mislead.
bool proximity_contains(const collision_mesh *collider, vec3d point, int64_t *work);

// From a point to the shape's true surface, and negative inside a solid. `out_nearest` may be NULL.
double proximity_signed_distance(const collision_mesh *collider, vec3d point, vec3d *out_nearest,
                                 int64_t *work);

// ---- distance.c ----

// The search for the narrowest gap, which may go through several pairs of meshes.
typedef struct distance_search {
    double distance; // the least so far between collision meshes; at first, the farthest that is of interest
    double enough;   // any distance under this will do
    double error;    // the share by which the result may be too large
    bool is_found;
    triangle_pair leaves;
} distance_search;

// How near two collision meshes must be to improve on the search.
double proximity_distance_bound(const distance_search *nearest);

// Returns whether it found a narrower gap. `hint` is NULL, or two triangles that are likely to be near.
bool proximity_distance(const mesh_pair *pair, pose3d pose, const triangle_pair *hint,
                        distance_search *nearest, int64_t *work, int64_t work_limit);

// The gap between the true surfaces at what was found, which is zero if they touch.
double proximity_true_distance(const mesh_pair *pair, pose3d pose, const distance_search *nearest,
                               vec3d out_points[2]);

// ---- penetration.c ----

// Whether two collision meshes come within a range. Shapes that touch are LINEAR_SLOP apart by this measure,
// and somewhat more where they are curved.
bool proximity_is_within(const mesh_pair *pair, pose3d pose, double range, int64_t *work);

// Whether one lies in the other's material, given that their surfaces do not cross.
bool proximity_is_buried(const mesh_pair *pair, pose3d pose, int64_t *work);

// Marks the faces that come within BEARING_GAP of the other mesh, or lie inside it. Returns whether any do.
bool proximity_mark_overlap(const collision_mesh *const meshes[2], pose3d pose, bool *const out_faces[2],
                            int64_t *work);

typedef struct penetration {
    double depth; // of the collision meshes, to 2 %
    vec3d point;
} penetration;

// The deepest point of either surface inside the other solid, looking at the faces that were marked.
penetration proximity_penetration(const collision_mesh *const meshes[2], pose3d pose, bool *const faces[2],
                                  int64_t *work);

// ---- piercing.c ----

// How far two thin walls or sheets pass right through each other, which no depth in material can tell.
penetration proximity_piercing(const collision_mesh *const meshes[2], pose3d pose, int64_t *work);
