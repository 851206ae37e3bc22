// The geometry that the mouse's hand aims by: where a part can go, and where the pointer means it to.

#pragma once

#include "base/triangle.h"
#include "render/camera.h"
#include "study/visibility.h"

// A line or a plane that is seen more nearly end on than this cannot be pointed along. It is a sine.
#define MOUSE_GRAZING_SINE 0.17

// ---- free_directions.c ----

// The directions in which a node can be pulled straight off its mates and threads. The caller frees the list.
point_list mouse_free_directions(const sim_view *view, int node, const sim_mate_list *mates);

// ---- landing.c ----

typedef enum mouse_landing_kind {
    MOUSE_NOWHERE,
    MOUSE_AT_A_HOLE,
    MOUSE_ON_A_SURFACE
} mouse_landing_kind;

typedef struct mouse_landing {
    mouse_landing_kind kind;
    vec3d point;
} mouse_landing;

// Where the anchor, a point in a loose part's frame, should go for the pointer's ray: over a hole that the
// part fits, or else onto the surface under the pointer.
mouse_landing mouse_find_landing(const study_visibility *visibility, const sim_view *view, const camera *eye,
                                 ray line, int part, vec3d anchor);

// How far along a line, through `point`, it comes nearest to a ray. Returns false if they are nearly
// parallel.
bool mouse_nearest_along_line(vec3d point, vec3d direction, ray line, double *out_distance);
