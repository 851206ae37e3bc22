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
void triangle_spread_points(const triangle *flat, double spacing, point_list *points);

// What they enclose, if they are closed and face outward.
double triangles_volume(const triangle_list *all);
bool triangles_write_stl(const triangle_list *all, const char *path, error *out_error);

vec3d triangle_nearest(const triangle *flat, vec3d point);

static inline vec3d triangle_normal(const triangle *flat)
{
    return vec_unit(
        vec_cross(vec_sub(flat->corners[1], flat->corners[0]), vec_sub(flat->corners[2], flat->corners[0])));
}

static inline vec3d triangle_centre(const triangle *flat)
{
    return vec_scale(vec_add(vec_add(flat->corners[0], flat->corners[1]), flat->corners[2]), 1.0 / 3);
}

// The corner from which the longest side starts.
static inline int triangle_longest_side(const triangle *flat)
{
    double lengths[3];
    for (int i = 0; i < 3; i++) {
        lengths[i] = vec_distance(flat->corners[i], flat->corners[(i + 1) % 3]);
    }
    return vec_largest_axis(vec(lengths[0], lengths[1], lengths[2]));
}

static inline double triangle_highest(const triangle *flat, vec3d direction)
{
    return greater(greater(vec_dot(direction, flat->corners[0]), vec_dot(direction, flat->corners[1])),
                   vec_dot(direction, flat->corners[2]));
}

static inline vec3d nearest_on_segment(vec3d from, vec3d to, vec3d point)
{
    vec3d run = vec_sub(to, from);
    double along = vec_dot(vec_sub(point, from), run);
    return along <= 0                   ? from
           : along >= vec_dot(run, run) ? to
                                        : vec_add_scaled(from, run, along / vec_dot(run, run));
}
