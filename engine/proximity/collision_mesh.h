// A shape's collision mesh: its triangles, drawn a margin into the material, with a tree of boxes over them.
//
// CAD parts touch by design, and their meshes cross where they touch. Their collision meshes do not. So parts
// that touch are a known distance apart, and every contact has a direction.

#pragma once

#include "base/triangle.h"
#include "cad/model/model.h"
#include "proximity/contact.h"
#include "proximity/lanes.h"

// Where faces meet at a knife edge, no point is a whole margin under both. It moves at most this many
// margins.
#define LONGEST_INSET 2.0

// Four oriented boxes, each with its longest axis first. Places are measured from the mesh's centre.
typedef struct obb_node {
    lanes3 axes[3], centre, half;

    // The range of the normals of each box's triangles, in its own axes.
    lanes3 normal_middle, normal_spread;

    int children[LANE_COUNT]; // a node or, if negative, the complement of a triangle
    int faces[LANE_COUNT];    // or -1 for a box that spans several
    int count;
} obb_node;

// How the vertices in a node's boxes move for each further millimetre of margin, along the boxes' own axes.
typedef struct inset_range {
    lanes3 middle, spread;
} inset_range;

typedef struct ring_bounds {
    double inner_radius, outer_radius;
    double low, high; // along the axis, from its origin
} ring_bounds;

// The ring in which a face lies, about its own axis or that of a face next to it.
typedef struct face_ring {
    const cm_surface_def *axis; // or NULL
    ring_bounds bounds;
    ring_bounds rates; // at which those change with the inset, at worst
} face_ring;

struct collision_mesh {
    const cad_shape *shape;
    vec3d *points;                   // by vertex
    lanes *insets;                   // by vertex: how it moves for each further millimetre of margin
    face_ring *rings;                // by face
    ARRAY(obb_node) nodes;           // the first holds the root's box alone
    ARRAY(inset_range) inset_ranges; // by node
    vec3d centre;
    double radius;
    bool encloses;   // whether any face bounds a solid
    bool has_sheets; // whether any does not
    bool is_closed;  // whether the solid's faces have no hole between them, and all face outward
};

// The shape must outlive its collision mesh, which never changes and may be shared among threads.
collision_mesh *collision_mesh_create(const cad_shape *shape);
void collision_mesh_destroy(collision_mesh *collider);

static inline triangle collision_mesh_triangle(const collision_mesh *collider, int index)
{
    const int *corners = collider->shape->mesh.triangles.items[index].corners;
    return (triangle){
        {collider->points[corners[0]], collider->points[corners[1]], collider->points[corners[2]]}};
}

// The same, drawn farther into the material.
static inline triangle collision_mesh_inset_triangle(const collision_mesh *collider, int index, double inset)
{
    triangle facet = collision_mesh_triangle(collider, index);
    const int *corners = collider->shape->mesh.triangles.items[index].corners;
    for (int i = 0; i < 3 && inset > 0; i++) {
        facet.corners[i] =
            vec_add_scaled(facet.corners[i], lanes_to_vec(collider->insets[corners[i]]), inset);
    }
    return facet;
}

static inline bool collision_mesh_is_sheet(const collision_mesh *collider, int face)
{
    return !collider->shape->mesh.faces.items[face].encloses;
}

// How far a face's triangles have been drawn in.
static inline double collision_mesh_margin(const mesh_face *face)
{
    return face->encloses ? MESH_MARGIN + FACET_MIDDLE * face->excess : 0;
}

// ---- face_rings.c ----

// `welds` is as mesh_weld gives it.
void face_rings_measure(collision_mesh *collider, const int *welds);

// ---- obb_tree.c ----

void obb_tree_build(collision_mesh *collider);
