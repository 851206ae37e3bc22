// Axis-aligned boxes.

#pragma once

#include "pose.h"

typedef struct box3d {
    vec3d min, max;
} box3d;

static inline box3d box_make(vec3d min, vec3d max)
{
    box3d box = {min, max};
    return box;
}

static inline box3d box_empty(void)
{
    return box_make(vec(INFINITY, INFINITY, INFINITY), vec(-INFINITY, -INFINITY, -INFINITY));
}

static inline bool box_is_empty(box3d box)
{
    return box.min.x > box.max.x;
}

static inline box3d box_around(vec3d centre, vec3d half_size)
{
    return box_make(vec_sub(centre, half_size), vec_add(centre, half_size));
}

static inline box3d box_with_point(box3d box, vec3d point)
{
    return box_make(vec_min(box.min, point), vec_max(box.max, point));
}

static inline box3d box_union(box3d a, box3d b)
{
    return box_make(vec_min(a.min, b.min), vec_max(a.max, b.max));
}

static inline box3d box_grown(box3d box, double margin)
{
    vec3d all_round = vec(margin, margin, margin);
    return box_make(vec_sub(box.min, all_round), vec_add(box.max, all_round));
}

static inline vec3d box_centre(box3d box)
{
    return vec_scale(vec_add(box.min, box.max), 0.5);
}

static inline vec3d box_size(box3d box)
{
    return vec_sub(box.max, box.min);
}

static inline double box_radius(box3d box)
{
    return vec_length(box_size(box)) / 2;
}

enum {
    BOX_CORNERS = 8
};

// Bits 0, 1 and 2 of `corner` choose the far side in x, y and z.
static inline vec3d box_corner(box3d box, unsigned corner)
{
    return vec(corner & 1U ? box.max.x : box.min.x, corner & 2U ? box.max.y : box.min.y,
               corner & 4U ? box.max.z : box.min.z);
}

static inline bool box_overlaps(box3d a, box3d b)
{
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y &&
           a.min.z <= b.max.z && b.min.z <= a.max.z;
}

static inline double box_distance(box3d a, box3d b)
{
    return vec_length(vec_max(vec_max(vec_sub(a.min, b.max), vec_sub(b.min, a.max)), vec(0, 0, 0)));
}

// The box round a box that is rotated and then shifted.
static inline box3d box_transformed(box3d box, const mat3d *rotation, vec3d shift)
{
    mat3d spread = {vec_abs(rotation->x), vec_abs(rotation->y), vec_abs(rotation->z)};
    return box_around(vec_add(mat_apply(rotation, box_centre(box)), shift),
                      mat_apply(&spread, vec_scale(box_size(box), 0.5)));
}

static inline box3d box_moved(box3d box, pose3d pose)
{
    mat3d rotation = mat_from_quat(pose.rotation);
    return box_is_empty(box) ? box : box_transformed(box, &rotation, pose.position);
}
