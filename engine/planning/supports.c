// The planner knows no weight, so an order may pull a shaft out and leave the housing that sat on it in the
// air. A technician takes such a housing off with its shaft, and goes on at the bench. This finds the first
// step that would cut the target off from every anchor, and lets all that would fall go along with it.

#include "planning/sequence.h"

// The bodies that the target is mated to, however indirectly, and itself. It is empty if an anchor is among
// them.
static int_list list_unsupported(const sequencer *order, const bool *is_gone)
{
    const body_table *bodies = &order->finder->bodies;
    bool *is_listed = NEW(bool, bodies->count);
    int_list cluster = {0};
    PUSH(cluster, order->target);
    is_listed[order->target] = true;
    for (int i = 0; i < cluster.count; i++) {
        if (order->standings[cluster.items[i]].is_anchor) {
            cluster.count = 0;
            break;
        }
        const int_list *neighbours = &bodies->items[cluster.items[i]].neighbours;
        for (int k = 0; k < neighbours->count; k++) {
            int neighbour = neighbours->items[k];
            if (!is_listed[neighbour] && !is_gone[neighbour]) {
                is_listed[neighbour] = true;
                PUSH(cluster, neighbour);
            }
        }
    }
    free(is_listed);
    return cluster;
}

// Takes over the group. Of the bodies that it meets, those that are gone are no matter; that list may be
// NULL.
static bool try_group(const sequencer *order, int_list group, vec3d direction, const bool *is_gone,
                      way_out *out_way)
{
    way_out way = way_of_group(order->finder, group, direction);
    bool is_clear = true;
    for (int i = 0; i < way.blockers.count; i++) {
        is_clear = is_clear && is_gone && is_gone[way.blockers.items[i]];
    }
    if (is_clear) {
        *out_way = way;
    } else {
        way_free(&way);
    }
    return is_clear;
}

// Often the earlier steps were only to free the one that now takes everything along, and are better left to
// the bench.
static int carry_off(const sequencer *order, const int_list *choices, int step, const int_list *group,
                     const bool *is_gone, way_out *out_laden)
{
    const candidate *candidates = order->candidates.items;
    vec3d direction = vec_unit(LAST(candidates[choices->items[step]].way->path.waypoints).position);
    int_list whole = list_copy(group);
    for (int i = 0; i < step; i++) {
        list_include_all(&whole, &candidates[choices->items[i]].way->bodies);
    }
    if (try_group(order, whole, direction, NULL, out_laden)) {
        return 0;
    }
    return try_group(order, list_copy(group), direction, is_gone, out_laden) ? step : choices->count;
}

// A loose fastening is caught as it drops, and one that is unscrewed carries nothing.
static bool can_carry(const sequencer *order, const way_out *way, const int_list *cluster)
{
    const body_table *bodies = &order->finder->bodies;
    return way_is_plain_slide(way) &&
           !body_is_fastening(&bodies->items[bodies_largest(bodies, &way->bodies, -1)]) &&
           !body_is_fastening(&bodies->items[bodies_largest(bodies, cluster, -1)]);
}

int supports_carry_off(const sequencer *order, const int_list *choices, way_out *out_laden)
{
    bool *is_gone = NEW(bool, order->finder->bodies.count);
    int_list cluster = list_unsupported(order, is_gone);
    int kept_count = choices->count;
    for (int step = 0; step < choices->count - 1 && cluster.count == 0; step++) {
        const way_out *way = order->candidates.items[choices->items[step]].way;
        int_list group = {0};
        for (int i = 0; i < way->bodies.count; i++) {
            if (!is_gone[way->bodies.items[i]]) {
                PUSH(group, way->bodies.items[i]);
                is_gone[way->bodies.items[i]] = true;
            }
        }
        free(cluster.items);
        cluster = list_unsupported(order, is_gone);
        if (cluster.count > 0 && can_carry(order, way, &cluster)) {
            list_include_all(&group, &cluster);
            kept_count = carry_off(order, choices, step, &group, is_gone, out_laden);
        }
        free(group.items);
    }
    free(cluster.items);
    free(is_gone);
    return kept_count;
}
