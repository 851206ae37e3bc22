// Lower bounds on the distance between two oriented boxes. This is the innermost loop of every query.
// Each stops improving its bound once that exceeds `enough`.

#pragma once

#include "contact/walk.h"

// A box in the frame of another.
typedef struct placed_box {
    vec3d centre;
    mat3d axes;
} placed_box;

#define ALWAYS_INLINE static inline __attribute__((always_inline))

ALWAYS_INLINE placed_box place_box(const oriented_box *box, const affine *map, const oriented_box *frame)
{
    mat3d turn = {mat_unapply(&frame->axes, map->turn.x), mat_unapply(&frame->axes, map->turn.y),
                  mat_unapply(&frame->axes, map->turn.z)};
    return (placed_box){
        mat_unapply(&frame->axes, vec_sub(affine_apply(map, box->centre), frame->centre)),
        {mat_apply(&turn, box->axes.x), mat_apply(&turn, box->axes.y), mat_apply(&turn, box->axes.z)}};
}

ALWAYS_INLINE mat3d spread_of(const mat3d *axes)
{
    return (mat3d){vec_abs(axes->x), vec_abs(axes->y), vec_abs(axes->z)};
}

ALWAYS_INLINE vec3d nearest_in_box(vec3d point, vec3d half)
{
    return vec_max(vec_min(point, half), vec_negate(half));
}

// Gaps along three square axes add up as the sides of a box do. Overlapping boxes get the least overlap.
ALWAYS_INLINE double combined_gap(vec3d gaps)
{
    double widest = greater(greater(gaps.x, gaps.y), gaps.z);
    return widest > 0 ? vec_length(vec_max(gaps, vec(0, 0, 0))) : widest;
}

// How far the near side of a placed box lies along a direction, times the direction's length.
ALWAYS_INLINE double near_side(const placed_box *box, vec3d half, vec3d direction)
{
    return vec_dot(direction, box->centre) - vec_dot(vec_abs(mat_unapply(&box->axes, direction)), half);
}

// Two rounds of stepping to the nearest point of each box in turn come close to the best direction.
ALWAYS_INLINE vec3d way_between(const placed_box *box, vec3d half, vec3d other_half)
{
    vec3d on_box = box->centre;
    for (int round = 0; round < 2; round++) {
        vec3d own = nearest_in_box(
            mat_unapply(&box->axes, vec_sub(nearest_in_box(on_box, other_half), box->centre)), half);
        on_box = vec_add(box->centre, mat_apply(&box->axes, own));
    }
    return vec_sub(on_box, nearest_in_box(on_box, other_half));
}

// Square to both boxes' longest axes, which is what parts two rods that cross.
ALWAYS_INLINE vec3d way_across(const placed_box *box)
{
    vec3d across = vec(0, -box->axes.x.z, box->axes.x.y);
    return vec_dot(across, box->centre) < 0 ? vec_negate(across) : across;
}

ALWAYS_INLINE double widened(double gap, double scaled, vec3d direction)
{
    return scaled > 1e-12 ? greater(gap, scaled / vec_length(direction)) : gap;
}

static inline double still_box_gap(const oriented_box *first, const affine *map, const oriented_box *second,
                                   double enough)
{
    placed_box box = place_box(first, map, second);
    mat3d spread = spread_of(&box.axes);
    double gap =
        combined_gap(vec_sub(vec_abs(box.centre), vec_add(second->half, mat_apply(&spread, first->half))));
    if (gap > enough) {
        return gap;
    }
    gap = greater(gap, combined_gap(vec_sub(vec_abs(mat_unapply(&box.axes, box.centre)),
                                            vec_add(first->half, mat_unapply(&spread, second->half)))));
    for (int i = 0; i < 2 && gap <= enough; i++) {
        vec3d way = i == 0 ? way_across(&box) : way_between(&box, first->half, second->half);
        gap = widened(gap, near_side(&box, first->half, way) - vec_dot(vec_abs(way), second->half), way);
    }
    return gap;
}

// The first box's points go straight from where one map puts them to where the other does.
static inline double swept_box_gap(const oriented_box *first, const affine *start, const affine *end,
                                   const oriented_box *second, double enough)
{
    const placed_box boxes[2] = {place_box(first, start, second), place_box(first, end, second)};
    vec3d low = vec(INFINITY, INFINITY, INFINITY);
    vec3d high = vec_negate(low);
    for (int i = 0; i < 2; i++) {
        mat3d spread = spread_of(&boxes[i].axes);
        vec3d reach = mat_apply(&spread, first->half);
        low = vec_min(low, vec_sub(boxes[i].centre, reach));
        high = vec_max(high, vec_add(boxes[i].centre, reach));
    }
    double gap = combined_gap(vec_sub(vec_max(low, vec_negate(high)), second->half));
    const vec3d ways[4] = {boxes[0].axes.z, boxes[0].axes.y, boxes[0].axes.x, way_across(&boxes[0])};
    for (int i = 0; i < 4 && gap <= enough; i++) {
        vec3d way = vec_dot(ways[i], boxes[0].centre) < 0 ? vec_negate(ways[i]) : ways[i];
        gap = widened(gap,
                      lesser(near_side(&boxes[0], first->half, way), near_side(&boxes[1], first->half, way)) -
                          vec_dot(vec_abs(way), second->half),
                      way);
    }
    return gap;
}
