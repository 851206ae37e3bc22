// Spatial vectors. A twist is a velocity and a rate of turn; a wrench is a force and a torque. Both are
// measured at the origin unless a name says otherwise, and their dot product is a rate of work.

#pragma once

#include "pose.h"

typedef struct six {
    double at[6];
} six;

static inline six six_make(vec3d linear, vec3d angular)
{
    return (six){{linear.x, linear.y, linear.z, angular.x, angular.y, angular.z}};
}

static inline vec3d six_linear(const six *s)
{
    return vec(s->at[0], s->at[1], s->at[2]);
}

static inline vec3d six_angular(const six *s)
{
    return vec(s->at[3], s->at[4], s->at[5]);
}

static inline double six_dot(const six *a, const six *b)
{
    return (a->at[0] * b->at[0] + a->at[2] * b->at[2] + a->at[4] * b->at[4]) +
           (a->at[1] * b->at[1] + a->at[3] * b->at[3] + a->at[5] * b->at[5]);
}

static inline void six_add_scaled(six *restrict sum, const six *restrict s, double scale)
{
    for (int i = 0; i < 6; i++) {
        sum->at[i] += s->at[i] * scale;
    }
}

static inline six six_scaled(six s, double scale)
{
    for (int i = 0; i < 6; i++) {
        s.at[i] *= scale;
    }
    return s;
}

// The sum of six vectors, each times its weight.
static inline six six_combined(const six vectors[6], const six *weights)
{
    six sum = {0};
    for (int i = 0; i < 6; i++) {
        six_add_scaled(&sum, &vectors[i], weights->at[i]);
    }
    return sum;
}

static inline six six_rotated(const mat3d *rotation, const six *s)
{
    return six_make(mat_apply(rotation, six_linear(s)), mat_apply(rotation, six_angular(s)));
}

static inline six wrench_through(vec3d point, vec3d force, vec3d torque)
{
    return six_make(force, vec_add(torque, vec_cross(point, force)));
}

static inline vec3d twist_velocity(const six *twist, vec3d point)
{
    return vec_add(six_linear(twist), vec_cross(six_angular(twist), point));
}

// Measured at a nearby point, with turns counted as arcs of radius `scale`, all six numbers are alike in
// size. Every decision about rank is made in such local terms.
static inline six twist_to_local(const six *twist, vec3d point, double scale)
{
    return six_make(twist_velocity(twist, point), vec_scale(six_angular(twist), scale));
}

static inline six twist_from_local(const six *local, vec3d point, double scale)
{
    vec3d turn = vec_scale(six_angular(local), 1 / scale);
    return six_make(vec_add(six_linear(local), vec_cross(point, turn)), turn);
}

static inline six wrench_to_local(const six *wrench, vec3d point, double scale)
{
    return six_make(six_linear(wrench),
                    vec_scale(vec_sub(six_angular(wrench), vec_cross(point, six_linear(wrench))), 1 / scale));
}

static inline six wrench_from_local(const six *local, vec3d point, double scale)
{
    return wrench_through(point, six_linear(local), vec_scale(six_angular(local), scale));
}

// Extends an orthonormal basis of `rank` vectors by the candidates that lie farther than `threshold`
// from it, farthest first, and returns the new rank. The candidates are used up.
int cm_extend_basis(six basis[6], int rank, six *candidates, int count, double threshold);
