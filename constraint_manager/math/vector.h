// Vectors in double precision. The headers in this folder are inline and are not installed: they serve
// both the constraint manager and the engine, so that the two share one set of types.

#pragma once

#include "elementary.h"
#include "fitter_cm.h"

#include <math.h>

#define PI 3.14159265358979323846

typedef cm_vec3 vec3d;

static inline double radians_from(double degrees)
{
    return degrees * (PI / 180);
}

static inline double degrees_from(double radians)
{
    return radians * (180 / PI);
}

// Unlike fmin and fmax, these compile to one instruction.
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int greater_int(int a, int b)
{
    return a > b ? a : b;
}

// -1, 0 or 1, as qsort wants.
static inline int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

static inline double clamped(double value, double low, double high)
{
    return lesser(greater(value, low), high);
}

static inline vec3d vec(double x, double y, double z)
{
    vec3d v = {x, y, z};
    return v;
}

static inline vec3d vec_axis(int axis)
{
    return vec(axis == 0, axis == 1, axis == 2);
}

static inline double vec_at(vec3d v, int axis)
{
    if (axis == 0) {
        return v.x;
    }
    return axis == 1 ? v.y : v.z;
}

static inline vec3d vec_add(vec3d a, vec3d b)
{
    return vec(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline vec3d vec_sub(vec3d a, vec3d b)
{
    return vec(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline vec3d vec_scale(vec3d v, double s)
{
    return vec(v.x * s, v.y * s, v.z * s);
}

static inline vec3d vec_negate(vec3d v)
{
    return vec(-v.x, -v.y, -v.z);
}

static inline vec3d vec_negate_if(vec3d v, bool negates)
{
    return negates ? vec_negate(v) : v;
}

static inline vec3d vec_add_scaled(vec3d a, vec3d b, double s)
{
    return vec_add(a, vec_scale(b, s));
}

static inline vec3d vec_lerp(vec3d a, vec3d b, double t)
{
    return vec_add_scaled(a, vec_sub(b, a), t);
}

static inline vec3d vec_abs(vec3d v)
{
    return vec(fabs(v.x), fabs(v.y), fabs(v.z));
}

static inline vec3d vec_min(vec3d a, vec3d b)
{
    return vec(lesser(a.x, b.x), lesser(a.y, b.y), lesser(a.z, b.z));
}

static inline vec3d vec_max(vec3d a, vec3d b)
{
    return vec(greater(a.x, b.x), greater(a.y, b.y), greater(a.z, b.z));
}

static inline double vec_dot(vec3d a, vec3d b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3d vec_cross(vec3d a, vec3d b)
{
    return vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec_length(vec3d v)
{
    return sqrt(vec_dot(v, v));
}

static inline double vec_distance(vec3d a, vec3d b)
{
    return vec_length(vec_sub(a, b));
}

static inline bool vec_is_finite(vec3d v)
{
    return isfinite(vec_dot(v, v));
}

// Zero stays zero.
static inline vec3d vec_unit(vec3d v)
{
    double length = vec_length(v);
    return length > 0 ? vec_scale(v, 1 / length) : v;
}

// Gives `fallback` in place of zero.
static inline vec3d vec_unit_or(vec3d v, vec3d fallback)
{
    return vec_length(v) > 0 ? vec_unit(v) : fallback;
}

// The part of `v` that is perpendicular to the unit vector `axis`.
static inline vec3d vec_across(vec3d v, vec3d axis)
{
    return vec_add_scaled(v, axis, -vec_dot(v, axis));
}

static inline double vec_angle(vec3d a, vec3d b)
{
    return portable_atan2(vec_length(vec_cross(a, b)), vec_dot(a, b));
}

static inline int vec_largest_axis(vec3d v)
{
    vec3d size = vec_abs(v);
    if (size.x >= size.y && size.x >= size.z) {
        return 0;
    }
    return size.y >= size.z ? 1 : 2;
}

// Some unit vector perpendicular to the unit vector `axis`.
static inline vec3d vec_perpendicular(vec3d axis)
{
    const double nearly_along_x = 0.8;
    vec3d start = vec_axis(fabs(axis.x) < nearly_along_x ? 0 : 1);
    return vec_unit(vec_across(start, axis));
}

// Orders points as -1, 0 or 1, without regard to differences that rounding could have made.
static inline int vec_compare(vec3d a, vec3d b)
{
    const double rounding = 1e-6;
    for (int axis = 0; axis < 3; axis++) {
        double difference = vec_at(a, axis) - vec_at(b, axis);
        if (fabs(difference) > rounding) {
            return difference < 0 ? -1 : 1;
        }
    }
    return 0;
}
