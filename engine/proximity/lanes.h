// Four floats at once, so that a box is tested against four others for the price of one. Every operation here
// rounds as its scalar form does, so results do not depend on the processor.

#pragma once

#include "vector.h"

#include <stdint.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum {
    LANE_COUNT = 4
};

typedef float lanes __attribute__((vector_size(16)));

// The result of a comparison: all ones in the lanes where it holds.
typedef int32_t lane_mask __attribute__((vector_size(16)));

// Four vectors.
typedef struct lanes3 {
    lanes x, y, z;
} lanes3;

ALWAYS_INLINE lanes lanes_all(float value)
{
    return (lanes){value, value, value, value};
}

// One vector, in the first three lanes.
ALWAYS_INLINE lanes lanes_from_vec(vec3d v)
{
    return (lanes){(float)v.x, (float)v.y, (float)v.z, 0};
}

ALWAYS_INLINE vec3d lanes_to_vec(lanes v)
{
    return vec(v[0], v[1], v[2]);
}

ALWAYS_INLINE lanes lanes_abs(lanes a)
{
    return (lanes)((lane_mask)a & INT32_MAX);
}

ALWAYS_INLINE lanes lanes_select(lane_mask condition, lanes true_values, lanes false_values)
{
    return (lanes)(((lane_mask)true_values & condition) | ((lane_mask)false_values & ~condition));
}

#ifdef __SSE2__

ALWAYS_INLINE lanes lanes_min(lanes a, lanes b)
{
    return _mm_min_ps(a, b); // NOLINT(portability-simd-intrinsics): the portable form is below
}

ALWAYS_INLINE lanes lanes_max(lanes a, lanes b)
{
    return _mm_max_ps(a, b); // NOLINT(portability-simd-intrinsics)
}

ALWAYS_INLINE lanes lanes_sqrt(lanes a)
{
    return _mm_sqrt_ps(a);
}

// One bit for each lane.
ALWAYS_INLINE unsigned lanes_bits(lane_mask mask)
{
    return (unsigned)_mm_movemask_ps((lanes)mask);
}

#else

ALWAYS_INLINE lanes lanes_min(lanes a, lanes b)
{
    return lanes_select(a < b, a, b);
}

ALWAYS_INLINE lanes lanes_max(lanes a, lanes b)
{
    return lanes_select(a > b, a, b);
}

ALWAYS_INLINE lanes lanes_sqrt(lanes a)
{
    return (lanes){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

ALWAYS_INLINE unsigned lanes_bits(lane_mask mask)
{
    return (unsigned)((mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8));
}

#endif

// Four copies of the vector in the first three lanes.
ALWAYS_INLINE lanes3 lanes3_all(lanes v)
{
    return (lanes3){lanes_all(v[0]), lanes_all(v[1]), lanes_all(v[2])};
}

ALWAYS_INLINE lanes lanes3_get(const lanes3 *v, int lane)
{
    return (lanes){v->x[lane], v->y[lane], v->z[lane], 0};
}

ALWAYS_INLINE void lanes3_set(lanes3 *v, int lane, lanes value)
{
    v->x[lane] = value[0];
    v->y[lane] = value[1];
    v->z[lane] = value[2];
}

ALWAYS_INLINE lanes3 lanes3_sub(lanes3 a, lanes3 b)
{
    return (lanes3){a.x - b.x, a.y - b.y, a.z - b.z};
}

ALWAYS_INLINE lanes3 lanes3_abs(lanes3 a)
{
    return (lanes3){lanes_abs(a.x), lanes_abs(a.y), lanes_abs(a.z)};
}

ALWAYS_INLINE lanes lanes3_dot(lanes3 a, lanes3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

ALWAYS_INLINE lanes3 lanes3_cross(lanes3 a, lanes3 b)
{
    return (lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The components of a vector along three axes.
ALWAYS_INLINE lanes3 lanes3_along(const lanes3 axes[3], lanes3 v)
{
    return (lanes3){lanes3_dot(axes[0], v), lanes3_dot(axes[1], v), lanes3_dot(axes[2], v)};
}

// A matrix, by columns, times one vector.
ALWAYS_INLINE lanes lanes_combine(const lanes columns[3], lanes v)
{
    return columns[0] * v[0] + columns[1] * v[1] + columns[2] * v[2];
}
