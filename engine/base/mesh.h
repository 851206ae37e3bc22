// Triangle meshes that remember which CAD face each triangle came from.

#pragma once

#include "base/array.h"
#include "box.h"

// In sRGB. An alpha of zero means that no colour was given.
typedef struct colour {
    uint8_t r, g, b, a;
} colour;

enum {
    OPAQUE = 255 // as an alpha
};

typedef struct mesh_vertex {
    vec3d position;
    vec3d normal; // of the true surface, out of the material
} mesh_vertex;

// Anticlockwise, seen from outside.
typedef struct mesh_triangle {
    int corners[3];
} mesh_triangle;

typedef struct mesh_edge {
    int ends[2];
} mesh_edge;

typedef ARRAY(mesh_edge) mesh_edge_list;

// Faces share no vertices.
typedef struct mesh_face {
    int first_vertex, vertex_count;
    int first_triangle, triangle_count;
    box3d box;
    colour colour;
    bool encloses; // whether it bounds a solid, rather than being a sheet
    double error;  // the farthest that its triangles lie from the true surface
    double excess; // and the farthest that they lie outside the material
    int surface;   // of its shape, or -1 if it is none that can mate
} mesh_face;

typedef struct mesh {
    ARRAY(mesh_vertex) vertices;
    ARRAY(mesh_triangle) triangles;
    ARRAY(mesh_face) faces;
} mesh;

// A mesh at some level of detail, in indices of its vertices.
typedef struct mesh_detail {
    int_list corners;   // three for each triangle
    int_list edge_ends; // two for each edge that is drawn
} mesh_detail;

void mesh_free(mesh *surface);

box3d mesh_box(const mesh *surface, pose3d pose);

// For each vertex, the first one that is at the same place. The caller frees the result.
int *mesh_weld(const mesh *surface);

// Adds the edges that only one of a face's triangles has, each with the face on its left.
void mesh_face_border(const mesh *surface, const mesh_face *face, const int *welds, mesh_edge_list *border);

static inline vec3d mesh_corner(const mesh *surface, int index, int corner)
{
    return surface->vertices.items[surface->triangles.items[index].corners[corner]].position;
}

// Twice the triangle's area, along its normal.
static inline vec3d mesh_area_vector(const mesh *surface, int index)
{
    vec3d first = mesh_corner(surface, index, 0);
    return vec_cross(vec_sub(mesh_corner(surface, index, 1), first),
                     vec_sub(mesh_corner(surface, index, 2), first));
}
