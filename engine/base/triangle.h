// Single triangles, and the points of them that are nearest to others.

#pragma once

#include "base/array.h"
#include "base/error.h"

#include "pose.h"

typedef struct triangle {
    vec3d corners[3];
} triangle;

typedef ARRAY(triangle) triangle_list;
typedef ARRAY(vec3d) point_list;

// Adds rows of points, from its longest side up to short of the corner across from that.
void triangle_spread_points(const triangle *facet, double spacing, point_list *points);

// What they enclose, if they are closed and face outward.
double triangles_volume(const triangle_list *triangles);

vec3d triangle_nearest(const triangle *facet, vec3d point);

static inline vec3d triangle_normal(const triangle *facet)
{
    return vec_unit(vec_cross(vec_sub(facet->corners[1], facet->corners[0]),
                              vec_sub(facet->corners[2], facet->corners[0])));
}

static inline vec3d triangle_centre(const triangle *facet)
{
    return vec_scale(vec_add(vec_add(facet->corners[0], facet->corners[1]), facet->corners[2]), 1.0 / 3);
}

// The corner from which the longest side starts.
static inline int triangle_longest_side(const triangle *facet)
{
    double lengths[3];
    for (int i = 0; i < 3; i++) {
        lengths[i] = vec_distance(facet->corners[i], facet->corners[(i + 1) % 3]);
    }
    return vec_largest_axis(vec(lengths[0], lengths[1], lengths[2]));
}

static inline double triangle_highest(const triangle *facet, vec3d direction)
{
    return greater(greater(vec_dot(direction, facet->corners[0]), vec_dot(direction, facet->corners[1])),
                   vec_dot(direction, facet->corners[2]));
}

static inline vec3d segment_nearest(vec3d from, vec3d to, vec3d point)
{
    vec3d run = vec_sub(to, from);
    double along = vec_dot(vec_sub(point, from), run);
    if (along <= 0) {
        return from;
    }
    double length_squared = vec_dot(run, run);
    if (along >= length_squared) {
        return to;
    }
    return vec_add_scaled(from, run, along / length_squared);
}
