// What Fitter takes from FCL: trees of oriented boxes, and the distance between two triangles.

#pragma once

#include "base/triangle.h"

typedef struct oriented_box {
    mat3d axes;
    vec3d centre, half;
} oriented_box;

typedef struct tree_node {
    oriented_box box;
    int children[2]; // or -1 at a leaf
    int triangle;    // of a leaf
    int face;        // or -1 for a node that spans several
} tree_node;

// Writes 2 * count - 1 nodes, the root first. Children and triangles are numbered from zero.
void fcl_build_tree(const triangle *triangles, int count, tree_node *out_nodes);

// Can be too large where two sides are parallel: use triangle_distance.
double fcl_triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2]);
