// A patch is the part of a parametric surface that lies within an outline: a CAD face, without the kernel.

#pragma once

#include "base/mesh.h"

typedef struct patch_point {
    double uv[2];
    vec3d position; // on an outline, that of the edge, which may be a tolerance off the surface
} patch_point;

typedef ARRAY(patch_point) patch_point_list;

typedef struct surface_sample {
    mesh_vertex vertex; // its normal is along du x dv, or zero where there is none
    double area_scale;  // the area of a unit square of the parameters
} surface_sample;

typedef struct patch {
    vec3d (*position_at)(const void *surface, const double uv[2]);
    surface_sample (*sample_at)(const void *surface, const double uv[2]);
    const void *surface;
    ARRAY(double) knots[2]; // in order: where the surface's polynomial changes

    // Closed loops, one after another, with the face on their left. Neighbouring faces have the same points.
    patch_point_list outline;
    int_list loop_ends;

    double deflection; // how far triangles may lie from the surface
    double tolerance;  // how far the outline may
} patch;

typedef struct patch_mesh {
    patch_point_list points;
    ARRAY(mesh_triangle) triangles; // anticlockwise in the parameters

    // Set by patch_check.
    ARRAY(mesh_vertex) vertices;     // by point
    ARRAY(mesh_vertex) side_samples; // by side of each triangle: the surface, halfway along it
    double fault;                    // the mesh is right if this is at most 1
} patch_mesh;

// The point that follows another round its loop.
static inline int patch_next_in_loop(const patch *face, int loop, int point)
{
    if (point + 1 < face->loop_ends.items[loop]) {
        return point + 1;
    }
    return loop > 0 ? face->loop_ends.items[loop - 1] : 0;
}

// ---- patch_mesher.c ----

// Keeps the outline as it is, and adds points within it only where the surface needs them. The mesh is empty
// if the outline encloses nothing or is tangled.
patch_mesh patch_triangulate(const patch *face);

void patch_free(patch *face);
void patch_mesh_free(patch_mesh *result);

// ---- patch_check.c ----

// Samples the surface, and compares a mesh with the patch's area, its outline and its shape.
void patch_check(const patch *face, patch_mesh *result);
