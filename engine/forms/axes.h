// The axes that a shape's faces are turned or screwed about.

#pragma once

#include "cad/model/model.h"

typedef struct round_axis {
    vec3d point, direction;
    double area;    // of its faces
    bool is_exact;  // whether a cylinder or a cone gave it
    int_list faces; // other than planes
} round_axis;

typedef ARRAY(round_axis) round_axis_list;

typedef struct shape_axes {
    round_axis_list all;
    double area;  // of the whole shape
    vec3d centre; // of that area
} shape_axes;

shape_axes axes_of_shape(const cad_shape *shape);
void axes_free(shape_axes *axes);

// The axis with most area among those that pass near the middle of the shape, or NULL.
const round_axis *axes_main(const shape_axes *axes, const cad_shape *shape);
