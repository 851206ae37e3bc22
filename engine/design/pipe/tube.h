// Round tubes that a bender can make: written from their nodes, and recovered from their faces.
// The nodes are both ends, and the points where the lines of the straights meet.

#pragma once

#include "base/triangle.h"
#include "cad/import/import.h"

typedef struct recovered_tube {
    point_list nodes; // the caller frees the items
    double diameter;
    double wall;        // zero for a solid bar
    double bend_radius; // the smallest, or zero if it has no bend
} recovered_tube;

// STEP or STL by the path's ending, as one product. A wall of zero makes a solid bar.
bool tube_write(const char *path, const char *name, const vec3d *nodes, int count, double diameter,
                double wall, double bend_radius, colour paint, error *out_error);

// In the shape's frame. A bend of nearly half a turn gives two nodes. On failure nothing is left to free.
bool tube_recover(const cad_shape *shape, recovered_tube *out_tube, error *out_error);
