// The initial guess: the targets in order, a node before and after each, and a way round the zones between
// them.
#include "design/route/model.h"

#include <stdlib.h>
#include <string.h>

enum {
    WAYPOINTS = 120,
    WIDENINGS = 3
};

// How far a guessed node lies beyond the straight that a target or an end needs, in bend radii.
#define LEAD 0.7

// Just upstream of a target (-1) or downstream (1). The straight follows `flow` where the target leaves that
// open.
static vec3d beside_target(const route_spec *spec, const route_target *target, vec3d point, vec3d flow,
                           double side)
{
    vec3d direction = target->direction;
    if (target->kind == ROUTE_TARGET_SLAB) {
        direction = vec_across(flow, target->axes.x);
        direction = vec_length(direction) > 1e-6 ? direction : target->axes.y;
    }
    direction = vec_unit(vec_length(direction) > 0 ? direction : flow);
    return vec_add_scaled(point, direction,
                          side *
                              ((side < 0 ? target->before : target->after).hard + LEAD * spec->bend_radius));
}

static vec3d beside_end(const route_spec *spec, int end)
{
    double standoff = spec->ends[end].standoff.hard;
    for (int i = 0; i < spec->zones.count; i++) {
        standoff = greater(standoff, spec->zones.items[i].spared[end]);
    }
    return vec_add_scaled(spec->ends[end].point, spec->ends[end].direction,
                          (end ? -1 : 1) * (standoff + LEAD * spec->bend_radius));
}

static double tour_length(const route_spec *spec, const int *order, int count)
{
    vec3d last = beside_end(spec, 0);
    double length = 0;
    for (int i = 0; i < count; i++) {
        const route_target *target = &spec->targets[order[i]];
        length += vec_distance(
            last, beside_target(spec, target, target->centre, vec_sub(target->centre, last), -1));
        last = beside_target(spec, target, target->centre, vec_sub(target->centre, last), 1);
    }
    return length + vec_distance(last, beside_end(spec, 1));
}

// Tries each run of targets at each other place, both ways round. Returns whether that found a shorter tour.
static bool shorten_tour(const route_spec *spec, int *order, int count)
{
    double length = tour_length(spec, order, count);
    for (int move = 0; move < 2 * count * count * count; move++) {
        int first = move / 2 % count;
        int split = move / 2 / count % count;
        int last = move / 2 / count / count;
        if (first >= split || split > last) {
            continue;
        }
        int tried[ROUTE_MOST_TARGETS];
        memcpy(tried, order, sizeof tried);
        for (int i = 0, run = last - first + 1; i < run; i++) {
            tried[move % 2 ? last - i : first + i] = order[first + (i + split - first) % run];
        }
        if (tour_length(spec, tried, count) < length - 1e-6) {
            memcpy(order, tried, sizeof tried);
            return true;
        }
    }
    return false;
}

static void order_targets(const route_spec *spec, int *order)
{
    for (int count = 1; count <= spec->target_count; count++) {
        order[count - 1] = count - 1;
        while (!spec->ordered && shorten_tour(spec, order, count)) {
        }
    }
}

// One gap between targets, and the zones that apply to it.
typedef struct gap {
    const route_spec *spec;
    int_list zones;
    vec3d from, to;
} gap;

// How far the tube could move from a point before it came too near a zone, if that is under `enough`.
static double room_at(const gap *crossed, vec3d point, double enough, vec3d *out_gradient)
{
    for (int i = 0; i < crossed->zones.count; i++) {
        const route_zone *zone = &crossed->spec->zones.items[crossed->zones.items[i]];
        double needed = crossed->spec->diameter / 2 + zone->clearance.hard;
        vec3d gradient;
        if (box_distance(zone->box, box_make(point, point)) <= greater(enough + needed, 0)) {
            double room = route_zone_distance(zone, point, &gradient) - needed;
            if (room < enough) {
                enough = room;
                *out_gradient = gradient;
            }
        }
    }
    return enough;
}

// Grazing is let pass, since the easy pass mends it.
static bool can_see(const gap *crossed, vec3d from, vec3d to)
{
    double length = vec_distance(from, to);
    double graze = crossed->spec->diameter / 4;
    for (double gone = 0; gone < length;) {
        vec3d gradient;
        double room = room_at(crossed, vec_lerp(from, to, gone / length), length - gone, &gradient);
        if (room < -graze) {
            return false;
        }
        gone += greater(room + 2 * graze, length / 2000);
    }
    return true;
}

static vec3d pushed_clear(const gap *crossed, vec3d point)
{
    for (int i = 0; i < 3; i++) {
        vec3d gradient = vec(0, 0, 0);
        double room = room_at(crossed, point, 0, &gradient);
        point = vec_add_scaled(point, gradient, -room);
    }
    return point;
}

// Most are drawn up to the nearest zone, where they gather on the edges that a short way goes round.
static void scatter_waypoints(const gap *crossed, random_generator *generator, double reach,
                              const point_list *taken, point_list *points)
{
    const route_spec *spec = crossed->spec;
    for (int i = 0; i < WAYPOINTS; i++) {
        vec3d point = vec_lerp(crossed->from, crossed->to, random_between(generator, 0, 1));
        vec3d gradient = vec(0, 0, 0);
        point = vec_add(point, random_vector(generator, reach));
        double room = room_at(crossed, point, INFINITY, &gradient);
        point = i % 4 || room < 0 ? vec_add_scaled(point, gradient, spec->diameter / 2 - room) : point;
        bool is_new = true;
        for (int j = 0; j < taken->count && is_new; j++) {
            vec3d old = taken->items[j];
            is_new = vec_distance(point, old) >
                     spec->bend_radius +
                         0.7 * vec_distance(old, nearest_on_segment(crossed->from, crossed->to, old));
        }
        if (is_new && room_at(crossed, point, 0, &gradient) >= 0) {
            PUSH(*points, point);
        }
    }
}

// A* from the second point to the first, which tests a line only when it is the best left. Gives each point's
// next toward the second.
static bool link_waypoints(const gap *crossed, const point_list *points, int *out_next)
{
    int count = points->count;
    double *ways = NEW(double, count *count); // to a point, by way of one that is reached
    double *reached = NEW(double, count);
    double *left = NEW(double, count);
    int newest = 1;
    for (int i = 0; i < count; i++) {
        reached[i] = i == newest ? 0 : INFINITY;
        left[i] = vec_distance(points->items[i], points->items[0]);
        out_next[i] = newest;
        for (int j = 0; j < count; j++) {
            ways[i * count + j] = INFINITY;
        }
    }
    while (newest > 0) {
        for (int i = 0; i < count; i++) {
            double *own = &ways[(ptrdiff_t)i * count];
            own[newest] = reached[newest] + vec_distance(points->items[i], points->items[newest]) +
                          crossed->spec->diameter;
            out_next[i] = isinf(reached[i]) && own[newest] < own[out_next[i]] ? newest : out_next[i];
        }
        for (;;) {
            double least = INFINITY;
            newest = -1;
            for (int i = 0; i < count; i++) {
                if (isinf(reached[i]) && ways[i * count + out_next[i]] + left[i] < least) {
                    least = ways[i * count + out_next[i]] + left[i];
                    newest = i;
                }
            }
            if (newest < 0) {
                break;
            }
            double *own = &ways[(ptrdiff_t)newest * count];
            if (can_see(crossed, points->items[newest], points->items[out_next[newest]])) {
                reached[newest] = own[out_next[newest]];
                break;
            }
            own[out_next[newest]] = INFINITY;
            for (int i = 0; i < count; i++) {
                out_next[newest] = own[i] < own[out_next[newest]] ? i : out_next[newest];
            }
        }
    }
    free(ways);
    free(reached);
    free(left);
    return newest == 0;
}

// Adds the nodes between a gap's own two, while the route has fewer than `most`. Returns whether it was
// blocked.
static bool go_round(const gap *crossed, random_generator *generator, point_list *taken, int most,
                     tube_route *route)
{
    point_list points = {0};
    PUSH(points, pushed_clear(crossed, crossed->from));
    PUSH(points, pushed_clear(crossed, crossed->to));
    bool blocked = !can_see(crossed, points.items[0], points.items[1]);
    double reach = vec_distance(crossed->from, crossed->to) / 2 + 2 * crossed->spec->bend_radius;
    int next[2 + WAYPOINTS * WIDENINGS];
    bool found = false;
    for (int i = 0; i < WIDENINGS && blocked && !found; i++) {
        scatter_waypoints(crossed, generator, reach * pow(2.5, i), taken, &points);
        found = link_waypoints(crossed, &points, next);
    }
    for (int i = found ? next[0] : 1; i != 1 && route->count < most; i = next[i]) {
        route->nodes[route->count++] = points.items[i];
        PUSH(*taken, points.items[i]);
    }
    free(points.items);
    return blocked;
}

// Whether a stretch holds the gap before a place in the order.
static bool covers_gap(const route_spec *spec, const tube_route *route, route_stretch stretch, int place)
{
    int from = -1;
    int to = spec->target_count;
    for (int i = 0; i < spec->target_count; i++) {
        from = route->order[i] == stretch.from ? i : from;
        to = route->order[i] == stretch.to ? i : to;
    }
    return (from < place) != (to < place);
}

// A sleeve's centre is in the tube that it surrounds, and a slab's may be far off.
static vec3d likely_point(const route_target *target, vec3d upstream, vec3d downstream,
                          random_generator *generator)
{
    vec3d aside = vec_across(
        vec_sub(nearest_on_segment(upstream, downstream, target->centre), target->centre), target->axes.x);
    if (target->kind == ROUTE_TARGET_SLEEVE) {
        aside = vec_unit(vec_across(vec_add(aside, random_vector(generator, 1)), target->axes.x));
        return vec_add_scaled(target->centre, aside, (target->inner + target->outer) / 2);
    }
    return target->kind == ROUTE_TARGET_SLAB ? vec_add(target->centre, aside) : target->centre;
}

bool route_guess(const route_spec *spec, random_generator *generator, point_list *taken,
                 tube_route *out_route)
{
    tube_route *route = out_route;
    *route = (tube_route){.nodes = {spec->ends[0].point}, .count = 1};
    order_targets(spec, route->order);
    gap crossed = {.spec = spec, .from = beside_end(spec, 0)};
    bool blocked = false;
    for (int place = 0; place <= spec->target_count; place++) {
        vec3d onward = place + 1 < spec->target_count ? spec->targets[route->order[place + 1]].centre
                                                      : beside_end(spec, 1);
        crossed.to = onward;
        crossed.zones.count = 0;
        for (int i = 0; i < spec->zones.count; i++) {
            if (route_rule_holds(spec, ROUTE_RULE_ZONE + i) &&
                covers_gap(spec, route, spec->zones.items[i].stretch, place)) {
                PUSH(crossed.zones, i);
            }
        }
        int index = place < spec->target_count ? route->order[place] : ROUTE_AT_END;
        if (index != ROUTE_AT_END) {
            const route_target *target = &spec->targets[index];
            vec3d flow = vec_sub(onward, crossed.from);
            route->points[index] = likely_point(target, crossed.from, onward, generator);
            crossed.to = beside_target(spec, target, route->points[index], flow, -1);
            onward = beside_target(spec, target, route->points[index], flow, 1);
        }
        route->nodes[route->count++] = crossed.from;
        blocked |= go_round(&crossed, generator, taken,
                            ROUTE_MOST_NODES - 2 * (spec->target_count - place + 1), route);
        route->nodes[route->count++] = crossed.to;
        if (index != ROUTE_AT_END) {
            route->target_segments[index] = route->count - 1;
        }
        crossed.from = onward;
    }
    route->nodes[route->count++] = spec->ends[1].point;
    free(crossed.zones.items);
    return blocked;
}
