// Loose triangles joined up: which meet which, which way is out, and whether they enclose anything.

#pragma once

#include "base/mesh.h"
#include "base/triangle.h"

typedef struct skin {
    mesh welded_mesh; // one vertex for each place; no faces or normals
    int *across;      // by side, three to a triangle: the triangle beyond it, or -1
    int *bodies;      // by triangle: which connected piece it is in
    int body_count;
    bool is_closed;
    double noise; // how far rounding in the file may have moved a vertex
} skin;

// Triangles without area are dropped, and those that face the wrong way are turned.
skin skin_from(const triangle_list *triangles);
void skin_free(skin *surface);

typedef ARRAY(triangle_list) body_list;

// The separate solids, each with its cavities. Triangles with gaps between them stay together as one.
// The caller frees the lists.
body_list skin_bodies(const triangle_list *triangles);
