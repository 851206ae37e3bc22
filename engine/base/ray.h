// Rays against triangles and boxes. Each test returns how far along the ray it hits, or INFINITY.

#pragma once

#include "box.h"

typedef struct ray {
    vec3d origin, direction;
} ray;

static inline vec3d ray_at(ray line, double distance)
{
    return vec_add_scaled(line.origin, line.direction, distance);
}

// The same ray, in the frame that `pose` places.
static inline ray ray_into(ray line, pose3d pose)
{
    return (ray){pose_unapply(pose, line.origin), quat_unrotate(pose.rotation, line.direction)};
}

// Moller and Trumbore's test, which needs no plane stored with the triangle. It hits from either side.
static inline double ray_to_triangle(ray line, vec3d a, vec3d b, vec3d c)
{
    vec3d normal = vec_cross(vec_sub(b, a), vec_sub(c, a));
    double facing = vec_dot(normal, line.direction);
    vec3d to_corner = vec_sub(a, line.origin);
    vec3d across = vec_cross(to_corner, line.direction);
    double u = vec_dot(across, vec_sub(c, a)) / facing;
    double v = vec_dot(across, vec_sub(b, a)) / -facing;
    double distance = vec_dot(normal, to_corner) / facing;
    bool hits = u >= 0 && v >= 0 && u + v <= 1 && distance >= 0;
    return hits ? distance : INFINITY;
}

// The slab test. The result is zero if the ray starts inside.
static inline double ray_to_box(ray line, box3d box)
{
    double enter = 0;
    double leave = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double low = (vec_at(box.min, axis) - vec_at(line.origin, axis)) / vec_at(line.direction, axis);
        double high = (vec_at(box.max, axis) - vec_at(line.origin, axis)) / vec_at(line.direction, axis);
        enter = fmax(enter, fmin(low, high));
        leave = fmin(leave, fmax(low, high));
    }
    return enter <= leave ? enter : INFINITY;
}
