// NURBS surfaces as plain values, and the faces and solids that a modeller makes of them.

#pragma once

#include "cad/modeller/modeller.h"

enum {
    NURBS_MOST_DEGREE = 5,
    NURBS_MOST_COUNT = 40,
    NURBS_MOST_POINTS = NURBS_MOST_COUNT * NURBS_MOST_COUNT
};

// Direction 0 is u and 1 is v. The knots are clamped. A curve runs along u, and has one point and degree 0 in
// v.
typedef struct nurbs {
    int degree[2], count[2];
    double knots[2][NURBS_MOST_COUNT + NURBS_MOST_DEGREE + 1];
    vec3d points[NURBS_MOST_POINTS]; // by nurbs_index
    double weights[NURBS_MOST_POINTS];
} nurbs;

static inline int nurbs_index(const nurbs *surface, int i, int j)
{
    return i * surface->count[1] + j;
}

// One surface makes an open sheet. Several must enclose a volume, and are sewn into a solid.
solid solid_from_nurbs(modeller *shop, const nurbs *faces, int count);
