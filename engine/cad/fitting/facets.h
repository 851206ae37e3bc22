// Finding the faces of a part that is only triangles: flat facets first, and then the cylinders, planes and
// free forms that they make up.

#pragma once

#include "cad/fitting/skin.h"
#include "cad/model/model.h"

// Facets that meet at less than 40 degrees may belong to one curved face.
#define SMOOTH_COSINE 0.766

// The facets of one curved face differ in area by less than this factor.
#define LIKE_IN_AREA 4

// Neighbouring triangles in one plane.
typedef struct facet {
    int first, count; // in the faceting's `triangles`
    vec3d normal;
    double area;
    int face; // or -1
} facet;

typedef struct found_face {
    int_list facets;
    cm_surface_def surface; // without extent; the sweep is zero for a free form
} found_face;

typedef struct faceting {
    skin outer;
    ARRAY(facet) facets;
    int_list triangles; // facet by facet
    int *facet_of;      // by triangle
    ARRAY(found_face) faces;
} faceting;

// One of the `3 * count` sides of a facet's triangles.
static inline int facet_side(const faceting *segmentation, const facet *piece, int index)
{
    return 3 * segmentation->triangles.items[piece->first + index / 3] + index % 3;
}

// The other facet that a side leads to without a crease, or -1.
static inline int faceting_smoothly_across(const faceting *segmentation, int side)
{
    int own_facet = segmentation->facet_of[side / 3];
    int beyond = segmentation->outer.across[side];
    if (beyond < 0 || segmentation->facet_of[beyond] == own_facet) {
        return -1;
    }
    int other = segmentation->facet_of[beyond];
    bool is_smooth = vec_dot(segmentation->facets.items[own_facet].normal,
                             segmentation->facets.items[other].normal) > SMOOTH_COSINE;
    return is_smooth ? other : -1;
}

// Takes over the list of facets.
void faceting_add_face(faceting *segmentation, int_list facets, cm_surface_def surface);

void faceting_find_cylinders(faceting *segmentation);
