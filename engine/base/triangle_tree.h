// A tree of boxes over triangles that never move, for finding the nearest point of them all. Routes and
// covers ask that millions of times. FCL can answer it too, but takes about 7 times as long in `bench
// nearest`.

#pragma once

#include "base/triangle.h"
#include "box.h"

// A node's first child comes right after it.
typedef struct triangle_node {
    box3d box;
    int first, count; // of the triangles
    int second_child; // or zero in a leaf
} triangle_node;

typedef struct triangle_tree {
    triangle_list triangles;
    ARRAY(triangle_node) nodes; // the root is first
} triangle_tree;

typedef struct triangle_hit {
    double distance;
    vec3d point, normal;
    double
        facing; // the cosine from the normal to the point that was asked about: negative behind the surface
} triangle_hit;

box3d triangles_box(const triangle *triangles, int count);

// Makes the nodes, and puts the triangles in another order.
void triangle_tree_build(triangle_tree *tree);
void triangle_tree_free(triangle_tree *tree);

// The distance is at least `range` if nothing is nearer, and the rest then means nothing.
triangle_hit triangle_tree_nearest(const triangle_tree *tree, vec3d point, double range);
