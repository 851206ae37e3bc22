// A shape's core: its mesh, drawn a little into the material, with a tree over it.
//
// CAD parts touch by design, and their meshes cross where they touch. Their cores do not. So touching parts
// are a known distance apart, and every contact has a direction.

#pragma once

#include "base/monitor.h"
#include "cad/cad.h"
#include "contact/fcl_bridge.h"

// How far a core lies inside a solid's true surface. A sheet has no inside, and stays where it is.
#define SKIN 0.025

// A blocked part rests with its core this far from the obstacle's.
#define STANDOFF 0.02

// No move may bring two cores nearer than this.
#define NEAREST_ALLOWED 0.008

// A facet's middle can lie this many times as far from a curved surface as the middles of its sides.
#define FACET_MIDDLE 1.35

typedef struct core_face {
    int root; // in the tree, or -1 if it has no triangles
    box3d box;

    const cm_surface_def *surface; // the plane or cylinder that it lies on, or NULL

    // The range of its triangles' heights above that plane, or distances from that axis.
    double low, high;

    // A round surface whose axis runs through the face's middle, or NULL, and how far the face reaches from
    // it. That is the face itself for a shaft, and the shaft for its flat end.
    const cm_surface_def *axle;
    double reach;
} core_face;

typedef struct core {
    const cad_shape *shape;
    vec3d *points; // by vertex
    core_face *faces;
    ARRAY(tree_node) nodes;
    int root;
    bool encloses;
    point_list samples; // see core_spread_samples
    monitor *sampling;
} core;

void core_build(core *built, const cad_shape *shape);
void core_free(core *doomed);

// Spreads points evenly over the core, once.
void core_spread_samples(core *sampled);

static inline triangle core_triangle(const core *whole, int index)
{
    const int *corners = whole->shape->mesh.triangles.items[index].corners;
    return (triangle){{whole->points[corners[0]], whole->points[corners[1]], whole->points[corners[2]]}};
}

// ---- triangles.c ----

// Zero if they cross, and then the points are only near the crossing.
double triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2]);

// ---- points.c ----

typedef struct depth_probe {
    double depth;  // below the core's surface; negative outside
    vec3d nearest; // on that surface
    int triangle;  // that holds it
    int face;
} depth_probe;

// The core must enclose something. `hint` is a triangle that may be near, or -1. The side that the point is
// on is read from the nearest triangle, and checked with rays if the depth exceeds `checked_beyond`.
depth_probe core_probe(const core *whole, vec3d point, int hint, double checked_beyond, int64_t *work);

// The same for any core, with its sheets.
depth_probe core_nearest(const core *whole, vec3d point, int64_t *work);
