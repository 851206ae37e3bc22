// A constrained Delaunay triangulation of points on an integer grid. Its predicates are exact, so no input
// can leave it inconsistent.
//
// Add the outline's points, then its borders, then call triangulation_find_inside. More points may follow.

#pragma once

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    // Coordinates run from zero to this. The in-circle determinant then fits in 128 bits.
    GRID_SIZE = 1 << 26,

    // The first points are the corners of a triangle round the whole grid.
    FRAME_POINTS = 3
};

typedef struct grid_point {
    int64_t x, y;
} grid_point;

// Anticlockwise. Side i runs from corner i to the next.
typedef struct grid_triangle {
    int corners[3];
    int neighbours[3]; // or -1
    bool is_border[3];
    bool is_inside;
    bool is_changed; // set by every change to it, for the caller to clear
} grid_triangle;

typedef struct triangle_side {
    int triangle, side;
} triangle_side;

typedef struct triangulation {
    ARRAY(grid_point) points;
    int_list triangle_at; // by point: one that has it as a corner
    ARRAY(grid_triangle) triangles;
    ARRAY(triangle_side) doubtful; // sides that may not be Delaunay
    uint32_t walk_state;
} triangulation;

triangulation triangulation_create(void);
void triangulation_free(triangulation *plane);

// The triangle that holds a point. The search starts from another, and is quick if that is near.
int triangulation_locate(triangulation *plane, grid_point point, int start);

// Adds a point to the triangle that holds it. Returns its index, which is an old one if the place is taken,
// or -1 if it lies on a border.
int triangulation_add_point(triangulation *plane, grid_point point, int holder);

// Makes a border between two points, or takes away one that is there already. A border that would cross
// another goes round by that one's nearer end. Returns false if the borders are too tangled for that.
bool triangulation_add_border(triangulation *plane, int from, int to);

// Marks the triangles that lie within an odd number of loops of borders.
void triangulation_find_inside(triangulation *plane);
