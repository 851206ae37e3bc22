// The initial guess: the targets in order, a node before and after each, and a way round the zones between
// them.
#include "design/route/model.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    WAYPOINTS = 120,
    WIDENINGS = 3,
    MOST_SIGHT_STEPS = 2000, // along one line
    PUSHES = 3
};

// How far a guessed node lies beyond the straight that a target or an end needs, in bend radii.
#define LEAD 0.7

// Each widening scatters waypoints this many times as far.
#define WIDENING 2.5

// A waypoint must keep this share of an earlier detour's depth away from that detour.
#define DETOUR_SPACING 0.7

// A direction or a gain that is shorter than this is rounding.
#define NEGLIGIBLE_LENGTH 1e-6

// Just upstream of a target (-1) or downstream (1). The straight follows `flow` where the target leaves that
// open.
static vec3d beside_target(const route_spec *spec, const route_target *target, vec3d point, vec3d flow,
                           double side)
{
    vec3d direction = target->direction;
    if (target->kind == ROUTE_TARGET_SLAB) {
        direction = vec_across(flow, target->axes.x);
        if (vec_length(direction) <= NEGLIGIBLE_LENGTH) {
            direction = target->axes.y;
        }
    }
    if (vec_length(direction) == 0) {
        direction = flow;
    }
    double straight = side < 0 ? target->before.hard : target->after.hard;
    return vec_add_scaled(point, vec_unit(direction), side * (straight + LEAD * spec->bend_radius));
}

static vec3d beside_end(const route_spec *spec, int end)
{
    double standoff = spec->ends[end].standoff.hard;
    for (int i = 0; i < spec->zones.count; i++) {
        standoff = greater(standoff, spec->zones.items[i].spared_lengths[end]);
    }
    vec3d inward = vec_negate_if(spec->ends[end].direction, end == 1);
    return vec_add_scaled(spec->ends[end].point, inward, standoff + LEAD * spec->bend_radius);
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

// One step of Or-opt, which is enough for so few targets: it tries each run of them at each other place, both
// ways round. Returns whether that found a shorter tour.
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
        int candidate[ROUTE_MOST_TARGETS];
        memcpy(candidate, order, sizeof candidate);
        for (int i = 0, run = last - first + 1; i < run; i++) {
            int place = move % 2 == 0 ? first + i : last - i;
            candidate[place] = order[first + (i + split - first) % run];
        }
        if (tour_length(spec, candidate, count) < length - NEGLIGIBLE_LENGTH) {
            memcpy(order, candidate, sizeof candidate);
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
typedef struct target_gap {
    const route_spec *spec;
    int_list zones;
    vec3d from, to;
} target_gap;

// How far the tube could move from a point before it came too near a zone, if that is under
// `sufficient_room`.
static double room_at(const target_gap *gap, vec3d point, double sufficient_room, vec3d *out_gradient)
{
    for (int i = 0; i < gap->zones.count; i++) {
        const route_zone *zone = &gap->spec->zones.items[gap->zones.items[i]];
        double least_distance = gap->spec->diameter / 2 + zone->clearance.hard;
        vec3d gradient;
        if (box_distance(zone->box, box_make(point, point)) <= greater(sufficient_room + least_distance, 0)) {
            double room = route_zone_distance(zone, point, &gradient) - least_distance;
            if (room < sufficient_room) {
                sufficient_room = room;
                *out_gradient = gradient;
            }
        }
    }
    return sufficient_room;
}

// Tests a line by sphere tracing. A line that only grazes a zone passes, since the relaxed pass will repair
// it.
static bool can_see(const target_gap *gap, vec3d from, vec3d to)
{
    double length = vec_distance(from, to);
    double graze = gap->spec->diameter / 4;
    for (double travel = 0; travel < length;) {
        vec3d gradient;
        double room = room_at(gap, vec_lerp(from, to, travel / length), length - travel, &gradient);
        if (room < -graze) {
            return false;
        }
        travel += greater(room + 2 * graze, length / MOST_SIGHT_STEPS);
    }
    return true;
}

static vec3d pushed_clear(const target_gap *gap, vec3d point)
{
    for (int i = 0; i < PUSHES; i++) {
        vec3d gradient = vec(0, 0, 0);
        double room = room_at(gap, point, 0, &gradient);
        point = vec_add_scaled(point, gradient, -room);
    }
    return point;
}

// Samples the nodes of a probabilistic roadmap. Three in four are projected onto the nearest zone, so that
// they gather on the edges that a short path goes round.
static void scatter_waypoints(const target_gap *gap, random_generator *generator, double reach,
                              const point_list *used_waypoints, point_list *points)
{
    const route_spec *spec = gap->spec;
    for (int i = 0; i < WAYPOINTS; i++) {
        vec3d point = vec_lerp(gap->from, gap->to, random_between(generator, 0, 1));
        vec3d gradient = vec(0, 0, 0);
        point = vec_add(point, random_vector(generator, reach));
        double room = room_at(gap, point, INFINITY, &gradient);
        if (i % 4 != 0 || room < 0) {
            point = vec_add_scaled(point, gradient, spec->diameter / 2 - room);
        }
        bool is_new = true;
        for (int j = 0; j < used_waypoints->count && is_new; j++) {
            vec3d used_waypoint = used_waypoints->items[j];
            is_new = vec_distance(point, used_waypoint) >
                     spec->bend_radius +
                         DETOUR_SPACING *
                             vec_distance(used_waypoint, segment_nearest(gap->from, gap->to, used_waypoint));
        }
        if (is_new && room_at(gap, point, 0, &gradient) >= 0) {
            PUSH(*points, point);
        }
    }
}

// Lazy A* from the second point to the first. Testing a line is the slow part, so an edge is tested only when
// it is the best one left. `out_next` gets each point's successor on the path toward the second point.
static bool link_waypoints(const target_gap *gap, const point_list *points, int *out_next)
{
    int count = points->count;
    double *path_costs = NEW(double, count *count); // to a point, by way of one that is reached
    double *best_costs = NEW(double, count);
    double *estimates = NEW(double, count);
    int newest = 1;
    for (int i = 0; i < count; i++) {
        best_costs[i] = i == newest ? 0 : INFINITY;
        estimates[i] = vec_distance(points->items[i], points->items[0]);
        out_next[i] = newest;
        for (int j = 0; j < count; j++) {
            path_costs[i * count + j] = INFINITY;
        }
    }
    while (newest > 0) {
        for (int i = 0; i < count; i++) {
            double *costs_by_parent = &path_costs[(ptrdiff_t)i * count];
            costs_by_parent[newest] = best_costs[newest] +
                                      vec_distance(points->items[i], points->items[newest]) +
                                      gap->spec->diameter;
            if (isinf(best_costs[i]) && costs_by_parent[newest] < costs_by_parent[out_next[i]]) {
                out_next[i] = newest;
            }
        }
        for (;;) {
            double least = INFINITY;
            newest = -1;
            for (int i = 0; i < count; i++) {
                if (isinf(best_costs[i]) && path_costs[i * count + out_next[i]] + estimates[i] < least) {
                    least = path_costs[i * count + out_next[i]] + estimates[i];
                    newest = i;
                }
            }
            if (newest < 0) {
                break;
            }
            double *costs_by_parent = &path_costs[(ptrdiff_t)newest * count];
            if (can_see(gap, points->items[newest], points->items[out_next[newest]])) {
                best_costs[newest] = costs_by_parent[out_next[newest]];
                break;
            }
            costs_by_parent[out_next[newest]] = INFINITY;
            for (int i = 0; i < count; i++) {
                if (costs_by_parent[i] < costs_by_parent[out_next[newest]]) {
                    out_next[newest] = i;
                }
            }
        }
    }
    free(path_costs);
    free(best_costs);
    free(estimates);
    return newest == 0;
}

// Adds the nodes between a gap's own two, while the route has fewer than `most`. Returns whether it was
// blocked.
static bool go_round(const target_gap *gap, random_generator *generator, point_list *used_waypoints, int most,
                     tube_route *route)
{
    point_list points = {0};
    PUSH(points, pushed_clear(gap, gap->from));
    PUSH(points, pushed_clear(gap, gap->to));
    bool blocked = !can_see(gap, points.items[0], points.items[1]);
    double reach = vec_distance(gap->from, gap->to) / 2 + 2 * gap->spec->bend_radius;
    int next[2 + WAYPOINTS * WIDENINGS];
    bool found = false;
    for (int i = 0; i < WIDENINGS && blocked && !found; i++) {
        scatter_waypoints(gap, generator, reach * pow(WIDENING, i), used_waypoints, &points);
        found = link_waypoints(gap, &points, next);
    }
    for (int i = found ? next[0] : 1; i != 1 && route->count < most; i = next[i]) {
        route->nodes[route->count++] = points.items[i];
        PUSH(*used_waypoints, points.items[i]);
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
        if (route->order[i] == stretch.from) {
            from = i;
        }
        if (route->order[i] == stretch.to) {
            to = i;
        }
    }
    return (from < place) != (to < place);
}

// A sleeve's centre is in the tube that it surrounds, and a slab's may be far off.
static vec3d likely_point(const route_target *target, vec3d upstream, vec3d downstream,
                          random_generator *generator)
{
    vec3d aside = vec_across(vec_sub(segment_nearest(upstream, downstream, target->centre), target->centre),
                             target->axes.x);
    if (target->kind == ROUTE_TARGET_SLEEVE) {
        aside = vec_unit(vec_across(vec_add(aside, random_vector(generator, 1)), target->axes.x));
        return vec_add_scaled(target->centre, aside, (target->inner + target->outer) / 2);
    }
    return target->kind == ROUTE_TARGET_SLAB ? vec_add(target->centre, aside) : target->centre;
}

bool route_guess(const route_spec *spec, random_generator *generator, point_list *used_waypoints,
                 tube_route *out_route)
{
    tube_route *route = out_route;
    *route = (tube_route){.nodes = {spec->ends[0].point}, .count = 1};
    order_targets(spec, route->order);
    target_gap gap = {.spec = spec, .from = beside_end(spec, 0)};
    bool blocked = false;
    for (int place = 0; place <= spec->target_count; place++) {
        vec3d onward = place + 1 < spec->target_count ? spec->targets[route->order[place + 1]].centre
                                                      : beside_end(spec, 1);
        gap.to = onward;
        gap.zones.count = 0;
        for (int i = 0; i < spec->zones.count; i++) {
            if (route_rule_holds(spec, ROUTE_RULE_ZONE + i) &&
                covers_gap(spec, route, spec->zones.items[i].stretch, place)) {
                PUSH(gap.zones, i);
            }
        }
        int index = place < spec->target_count ? route->order[place] : ROUTE_AT_END;
        if (index != ROUTE_AT_END) {
            const route_target *target = &spec->targets[index];
            vec3d flow = vec_sub(onward, gap.from);
            route->points[index] = likely_point(target, gap.from, onward, generator);
            gap.to = beside_target(spec, target, route->points[index], flow, -1);
            onward = beside_target(spec, target, route->points[index], flow, 1);
        }
        route->nodes[route->count++] = gap.from;
        blocked |= go_round(&gap, generator, used_waypoints,
                            ROUTE_MOST_NODES - 2 * (spec->target_count - place + 1), route);
        route->nodes[route->count++] = gap.to;
        if (index != ROUTE_AT_END) {
            route->target_segments[index] = route->count - 1;
        }
        gap.from = onward;
    }
    assert(route->count < ROUTE_MOST_NODES);
    route->nodes[route->count++] = spec->ends[1].point;
    free(gap.zones.items);
    return blocked;
}
