// What a cover must keep away from, and distances to it.

#pragma once

#include "base/mesh.h"
#include "base/triangle_tree.h"
#include "scene/scene.h"

typedef enum cover_shape {
    COVER_BOX,
    COVER_SPHERE,
    COVER_CYLINDER,
    COVER_MESH
} cover_shape;

// Of the cover. An obstacle that may be on either side stays on the one where more of it starts.
typedef enum cover_side {
    COVER_EITHER,
    COVER_INSIDE,
    COVER_OUTSIDE,
    COVER_SIDE_COUNT
} cover_side;

typedef struct cover_obstacle {
    char *name;
    cover_shape shape;
    cover_side side;
    bool is_limit; // the cover stays within it. It is not a mesh.
    double clearance;

    box3d box;      // round any shape, and all there is to a box
    vec3d from, to; // a cylinder's ends; the first is a sphere's centre
    double radius;

    triangle_tree tree;
    double mesh_error; // how far the true surface may lie from the triangles
    bool encloses;
} cover_obstacle;

// A part where it is in a state, copied.
cover_obstacle cover_obstacle_of_part(const cad_assembly *assembly, int part, pose3d pose);

// The mesh must be closed.
cover_obstacle cover_obstacle_of_mesh(const char *name, triangle_list owned_facets);
void cover_obstacle_free(cover_obstacle *obstacle);

// `distance` is negative within a primitive, or beyond a limit, and grows along `away`. A mesh's has no sign.
typedef struct cover_gap {
    double distance;
    vec3d nearest, away;
} cover_gap;

// It may give `range` for any distance beyond that.
cover_gap cover_gap_to(const cover_obstacle *obstacle, vec3d point, double range);

// No point in the convex hull of `points` is nearer than this. It need not look beyond `sufficient_bound`.
double cover_hull_bound(const cover_obstacle *obstacle, const vec3d *points, int count,
                        double sufficient_bound);
bool cover_mesh_contains(const cover_obstacle *obstacle, vec3d point);

// Adds points of its surface, about `spacing` apart.
void cover_spread_points(const cover_obstacle *obstacle, double spacing, point_list *points);
