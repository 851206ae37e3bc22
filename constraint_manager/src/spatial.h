// Spatial vectors. A twist is a velocity and a rate of turn; a wrench is a force and a torque. Both are
// measured at the origin unless a name says otherwise, and their dot product is a rate of work.

#pragma once

#include "pose.h"

typedef struct spatial_vector {
    double at[6];
} spatial_vector;

static inline spatial_vector spatial_make(vec3d linear, vec3d angular)
{
    return (spatial_vector){{linear.x, linear.y, linear.z, angular.x, angular.y, angular.z}};
}

static inline vec3d spatial_linear(const spatial_vector *s)
{
    return vec(s->at[0], s->at[1], s->at[2]);
}

static inline vec3d spatial_angular(const spatial_vector *s)
{
    return vec(s->at[3], s->at[4], s->at[5]);
}

static inline double spatial_dot(const spatial_vector *a, const spatial_vector *b)
{
    return (a->at[0] * b->at[0] + a->at[2] * b->at[2] + a->at[4] * b->at[4]) +
           (a->at[1] * b->at[1] + a->at[3] * b->at[3] + a->at[5] * b->at[5]);
}

static inline void spatial_add_scaled(spatial_vector *restrict sum, const spatial_vector *restrict s,
                                      double scale)
{
    for (int i = 0; i < 6; i++) {
        sum->at[i] += s->at[i] * scale;
    }
}

static inline spatial_vector spatial_scaled(spatial_vector s, double scale)
{
    for (int i = 0; i < 6; i++) {
        s.at[i] *= scale;
    }
    return s;
}

// The sum of six vectors, each times its weight.
static inline spatial_vector spatial_combined(const spatial_vector vectors[6], const spatial_vector *weights)
{
    spatial_vector sum = {0};
    for (int i = 0; i < 6; i++) {
        spatial_add_scaled(&sum, &vectors[i], weights->at[i]);
    }
    return sum;
}

static inline spatial_vector spatial_rotated(const mat3d *rotation, const spatial_vector *s)
{
    return spatial_make(mat_apply(rotation, spatial_linear(s)), mat_apply(rotation, spatial_angular(s)));
}

static inline spatial_vector wrench_through(vec3d point, vec3d force, vec3d torque)
{
    return spatial_make(force, vec_add(torque, vec_cross(point, force)));
}

static inline vec3d twist_velocity(const spatial_vector *twist, vec3d point)
{
    return vec_add(spatial_linear(twist), vec_cross(spatial_angular(twist), point));
}

// Measured at a nearby point, with turns counted as arcs of radius `scale`, all six numbers are alike in
// size. Every decision about rank is made in such local terms.
static inline spatial_vector twist_to_local(const spatial_vector *twist, vec3d point, double scale)
{
    return spatial_make(twist_velocity(twist, point), vec_scale(spatial_angular(twist), scale));
}

static inline spatial_vector twist_from_local(const spatial_vector *local, vec3d point, double scale)
{
    vec3d turn = vec_scale(spatial_angular(local), 1 / scale);
    return spatial_make(vec_add(spatial_linear(local), vec_cross(point, turn)), turn);
}

static inline spatial_vector wrench_to_local(const spatial_vector *wrench, vec3d point, double scale)
{
    return spatial_make(
        spatial_linear(wrench),
        vec_scale(vec_sub(spatial_angular(wrench), vec_cross(point, spatial_linear(wrench))), 1 / scale));
}

static inline spatial_vector wrench_from_local(const spatial_vector *local, vec3d point, double scale)
{
    return wrench_through(point, spatial_linear(local), vec_scale(spatial_angular(local), scale));
}

// Extends an orthonormal basis of `rank` vectors by the candidates that lie farther than `threshold`
// from it, farthest first, and returns the new rank. The candidates are used up.
int cm_extend_basis(spatial_vector basis[6], int rank, spatial_vector *candidates, int count,
                    double threshold);
