// One oriented box against the four of a node, by separating axes. This is the innermost loop of every query.

#pragma once

#include "proximity/collision_mesh.h"

#include <float.h>

// A surface that advances by less than this share of its speed only slides. It is a few roundings of a float.
#define SLIDING_SLOPE 2e-6F

// Keeps a direction of no length from being divided by zero.
#define TINY_SQUARE 1e-12F

// A rigid transform between the centred frames of two meshes.
typedef struct lane_transform {
    lanes columns[3], shift;
} lane_transform;

// The velocity at a mesh's centre and the rate of turn, in the mesh's own frame.
typedef struct lane_twist {
    lanes velocity, spin;
    float least_advance; // that counts
} lane_twist;

// The four boxes of a node, which an inset may have moved.
typedef struct box_set {
    const lanes3 *axes;
    lanes3 centre, half;
} box_set;

// One box, in the frame of the node that it is tested against, and the same in every lane.
typedef struct query_box {
    lanes3 axes[3], centre, half;
} query_box;

ALWAYS_INLINE query_box query_box_from(const box_set *node, int lane, const lane_transform *transform)
{
    query_box box;
    for (int i = 0; i < 3; i++) {
        box.axes[i] = lanes3_all(lanes_combine(transform->columns, lanes3_get(&node->axes[i], lane)));
    }
    lanes centre = lanes_combine(transform->columns, lanes3_get(&node->centre, lane)) + transform->shift;
    box.centre = lanes3_all(centre);
    box.half = lanes3_all(lanes3_get(&node->half, lane));
    return box;
}

// How far a box reaches from its centre along a direction.
ALWAYS_INLINE lanes box_reach(const lanes3 axes[3], lanes3 half, lanes3 direction)
{
    return lanes3_dot(lanes3_abs(lanes3_along(axes, direction)), half);
}

ALWAYS_INLINE lanes3 lanes3_unit(lanes3 v)
{
    lanes scale = 1 / lanes_sqrt(lanes3_dot(v, v) + TINY_SQUARE);
    return (lanes3){v.x * scale, v.y * scale, v.z * scale};
}

// Gaps along three square axes add up as the sides of a box do.
ALWAYS_INLINE lanes squared_gap(lanes3 gaps)
{
    const lanes zero = lanes_all(0);
    lanes3 positive = {lanes_max(gaps.x, zero), lanes_max(gaps.y, zero), lanes_max(gaps.z, zero)};
    return lanes3_dot(positive, positive);
}

ALWAYS_INLINE lanes box_squared_distances_to_point(const obb_node *node, lanes3 point)
{
    lanes3 offset = lanes3_along(node->axes, lanes3_sub(point, node->centre));
    return squared_gap(lanes3_sub(lanes3_abs(offset), node->half));
}

ALWAYS_INLINE lanes gap_along(const box_set *node, const query_box *box, lanes3 offset, lanes3 direction)
{
    return lanes_abs(lanes3_dot(offset, direction)) - box_reach(node->axes, node->half, direction) -
           box_reach(box->axes, box->half, direction);
}

// The point of a box that is nearest to a point. Both are measured from the box's centre.
ALWAYS_INLINE lanes3 nearest_in_box(const lanes3 axes[3], lanes3 half, lanes3 point)
{
    lanes3 local = lanes3_along(axes, point);
    lanes x = lanes_max(lanes_min(local.x, half.x), -half.x);
    lanes y = lanes_max(lanes_min(local.y, half.y), -half.y);
    lanes z = lanes_max(lanes_min(local.z, half.z), -half.z);
    return (lanes3){axes[0].x * x + axes[1].x * y + axes[2].x * z,
                    axes[0].y * x + axes[1].y * y + axes[2].y * z,
                    axes[0].z * x + axes[1].z * y + axes[2].z * z};
}

// Two rounds of stepping to the nearest point of each box in turn come close to the best direction.
ALWAYS_INLINE lanes3 direction_between(const box_set *node, const query_box *box, lanes3 offset)
{
    const lanes3 back = {-offset.x, -offset.y, -offset.z};
    lanes3 on_box = offset;
    for (int round = 0; round < 2; round++) {
        lanes3 on_node = nearest_in_box(node->axes, node->half, on_box);
        on_box = lanes3_sub(nearest_in_box(box->axes, box->half, lanes3_sub(on_node, offset)), back);
    }
    return lanes3_unit(lanes3_sub(on_box, nearest_in_box(node->axes, node->half, on_box)));
}

// Lower bounds on the distances. They stop improving once all are beyond `range`.
ALWAYS_INLINE lanes box_distances(const box_set *node, const query_box *box, float range,
                                  unsigned wanted_lanes)
{
    lanes3 offset = lanes3_sub(box->centre, node->centre);
    lanes3 cosines[3];
    for (int i = 0; i < 3; i++) {
        cosines[i] = lanes3_abs(lanes3_along(box->axes, node->axes[i]));
    }
    lanes3 gaps = lanes3_sub(lanes3_abs(lanes3_along(node->axes, offset)), node->half);
    gaps = lanes3_sub(gaps, lanes3_along(cosines, box->half));
    lanes3 reach = {cosines[0].x * node->half.x + cosines[1].x * node->half.y + cosines[2].x * node->half.z,
                    cosines[0].y * node->half.x + cosines[1].y * node->half.y + cosines[2].y * node->half.z,
                    cosines[0].z * node->half.x + cosines[1].z * node->half.y + cosines[2].z * node->half.z};
    lanes3 other_gaps = lanes3_sub(lanes3_abs(lanes3_along(box->axes, offset)), box->half);
    other_gaps = lanes3_sub(other_gaps, reach);
    lanes distances = lanes_sqrt(lanes_max(squared_gap(gaps), squared_gap(other_gaps)));
    if (!(lanes_bits(distances <= range) & wanted_lanes)) {
        return distances;
    }

    // Square to both longest axes, which is what parts two rods that cross.
    lanes3 across = lanes3_unit(lanes3_cross(node->axes[0], box->axes[0]));
    distances = lanes_max(distances, gap_along(node, box, offset, across));
    if (range > 1 && lanes_bits(distances <= range) & wanted_lanes) {
        distances = lanes_max(distances, gap_along(node, box, offset, direction_between(node, box, offset)));
    }
    return distances;
}

// The part of a sweep, from 0 to 1, in which boxes may meet. It is empty if `enter` is after `leave`.
typedef struct time_window {
    lanes enter, leave;
} time_window;

// Takes out the time for which a gap, known at the start and the end, is sure to be positive.
ALWAYS_INLINE void narrow_window(time_window *window, lanes start_gap, lanes end_gap)
{
    lane_mask starts_apart = start_gap > 0;
    lane_mask ends_apart = end_gap > 0;
    lanes crossing = start_gap / (start_gap - end_gap);
    lanes enter = lanes_select(ends_apart, lanes_all(FLT_MAX), crossing);
    window->enter = lanes_select(starts_apart, lanes_max(window->enter, enter), window->enter);
    window->leave = lanes_select(ends_apart, lanes_min(window->leave, crossing), window->leave);
}

typedef struct swept_box {
    query_box ends[2];
    lanes3 offsets[2]; // from the node's centres
    bool turns;
} swept_box;

ALWAYS_INLINE void narrow_along(time_window *window, const swept_box *box, lanes3 direction, lanes node_reach)
{
    lanes start = lanes3_dot(box->offsets[0], direction);
    lanes end = lanes3_dot(box->offsets[1], direction);
    lanes start_reach = node_reach + box_reach(box->ends[0].axes, box->ends[0].half, direction);
    lanes end_reach = start_reach;
    if (box->turns) {
        end_reach = node_reach + box_reach(box->ends[1].axes, box->ends[1].half, direction);
    }
    narrow_window(window, start - start_reach, end - end_reach);
    narrow_window(window, -start - start_reach, -end - end_reach);
}

// When the box, whose points go straight from its start to its end, may first come within `range` of each of
// the node's. That is FLT_MAX if it does not before `time_limit`.
ALWAYS_INLINE lanes box_impact_times(const box_set *node, swept_box *box, float range, float time_limit,
                                     unsigned wanted_lanes)
{
    time_window window = {lanes_all(0), lanes_all(time_limit)};
    box->offsets[0] = lanes3_sub(box->ends[0].centre, node->centre);
    box->offsets[1] = lanes3_sub(box->ends[1].centre, node->centre);
    narrow_along(&window, box, node->axes[0], node->half.x + range);
    narrow_along(&window, box, node->axes[1], node->half.y + range);
    narrow_along(&window, box, node->axes[2], node->half.z + range);
    for (int i = 0; i < 3 && lanes_bits(window.enter <= window.leave) & wanted_lanes; i++) {
        lanes3 direction = box->ends[0].axes[2 - i];
        if (i == 2) {
            direction = lanes3_unit(lanes3_cross(node->axes[0], direction));
        }
        narrow_along(&window, box, direction, box_reach(node->axes, node->half, direction) + range);
    }
    return lanes_select(window.enter <= window.leave, window.enter, lanes_all(FLT_MAX));
}

// Which boxes hold a triangle that moves outward along its normal. Two solids can only meet where both their
// surfaces advance (Vanecek's back-face culling), so faces that slide on each other, a tree's worst case, are
// never looked at. The bound is interval arithmetic on the normals and the velocities in the box.
ALWAYS_INLINE unsigned boxes_advancing(const box_set *node, const obb_node *normals, const lane_twist *twist)
{
    lanes3 spin = lanes3_all(twist->spin);
    lanes3 velocity = lanes3_sub(lanes3_all(twist->velocity), lanes3_cross(node->centre, spin));
    velocity = lanes3_along(node->axes, velocity);
    spin = lanes3_abs(lanes3_along(node->axes, spin));
    lanes3 spread = {spin.y * node->half.z + spin.z * node->half.y,
                     spin.z * node->half.x + spin.x * node->half.z,
                     spin.x * node->half.y + spin.y * node->half.x};
    lanes3 speed = lanes3_abs(velocity);
    speed = (lanes3){speed.x + spread.x, speed.y + spread.y, speed.z + spread.z};
    lanes advance = lanes3_dot(normals->normal_middle, velocity) +
                    lanes3_dot(lanes3_abs(normals->normal_middle), spread) +
                    lanes3_dot(normals->normal_spread, speed);
    return lanes_bits(advance > SLIDING_SLOPE * (speed.x + speed.y + speed.z) + twist->least_advance);
}
