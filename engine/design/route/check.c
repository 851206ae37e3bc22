// Checks a finished route from its nodes alone, on its true straights and circular arcs. It shares no formula
// with the search, so that a mistake in one is caught by the other.

#include "design/route/route.h"

#include <assert.h>
#include <stdlib.h>

// How far past a limit still counts as on it.
#define LENGTH_SLACK 0.005
#define ANGLE_SLACK radians_from(0.005)

enum {
    ELLIPSE_POINTS = 360,
    SLEEVE_POINTS = 200
};

// A straight or, if it has a radius, an arc that curves toward `inward`.
typedef struct element {
    vec3d start, heading, inward;
    double length, radius;
    double distance; // of its start, along the tube
} element;

static vec3d element_at(const element *piece, double along)
{
    if (piece->radius == 0) {
        return vec_add_scaled(piece->start, piece->heading, along);
    }
    double angle = along / piece->radius;
    return vec_add_scaled(vec_add_scaled(piece->start, piece->heading, piece->radius * sin(angle)),
                          piece->inward, piece->radius * (1 - cos(angle)));
}

// Straights and arcs by turns. Returns how many there are.
static int build_elements(const vec3d *nodes, int count, double radius, element *out_elements)
{
    double distance = 0;
    double last_setback = 0;
    int element_count = 0;
    for (int i = 0; i + 1 < count; i++) {
        vec3d heading = vec_unit(vec_sub(nodes[i + 1], nodes[i]));
        vec3d next = i + 2 < count ? vec_sub(nodes[i + 2], nodes[i + 1]) : heading;
        double turn = vec_angle(heading, next);
        double ahead = radius * tan(turn / 2);
        double length = vec_distance(nodes[i], nodes[i + 1]) - last_setback - ahead;
        out_elements[element_count++] = (element){.start = vec_add_scaled(nodes[i], heading, last_setback),
                                                  .heading = heading,
                                                  .length = length,
                                                  .distance = distance};
        if (i + 2 < count) {
            out_elements[element_count++] = (element){vec_add_scaled(nodes[i + 1], heading, -ahead),
                                                      heading,
                                                      vec_unit(vec_across(next, heading)),
                                                      radius * turn,
                                                      radius,
                                                      distance + length};
        }
        distance += length + radius * turn;
        last_setback = ahead;
    }
    return element_count;
}

void route_trace(const vec3d *nodes, int count, double bend_radius, int chords, point_list *points)
{
    element elements[2 * ROUTE_MOST_NODES];
    int element_count = build_elements(nodes, count, bend_radius, elements);
    for (int i = 0; i < element_count; i++) {
        int chord_count = i % 2 == 1 ? chords : 1; // the odd elements are arcs
        for (int chord = 0; chord < chord_count; chord++) {
            PUSH(*points, element_at(&elements[i], elements[i].length * chord / chords));
        }
    }
    PUSH(*points, nodes[count - 1]);
}

typedef struct check_context {
    const route_spec *spec;
    const tube_route *route;
    element elements[2 * ROUTE_MOST_NODES];
    int count;
    int broken_rule;
} check_context;

static void require(check_context *check, bool holds, int rule)
{
    if (!holds && check->broken_rule == ROUTE_RULE_NONE && route_rule_holds(check->spec, rule)) {
        check->broken_rule = rule;
    }
}

// The elements alternate between straights and arcs, and start and end with a straight.
static void check_bender(check_context *check)
{
    const route_spec *spec = check->spec;
    for (int i = 1; i < check->count - 1; i++) {
        const element *piece = &check->elements[i];
        bool is_arc = i % 2 == 1;
        if (is_arc) {
            require(check, piece->length / piece->radius >= spec->least_bend.hard - ANGLE_SLACK,
                    ROUTE_RULE_LEAST_BEND);
            require(check, piece->length / piece->radius <= spec->most_bend.hard + ANGLE_SLACK,
                    ROUTE_RULE_MOST_BEND);
        } else {
            require(check, piece->length >= spec->straight.hard - LENGTH_SLACK, ROUTE_RULE_STRAIGHT);
        }
    }
    for (int i = 0; i < 2; i++) {
        const route_end *end = &spec->ends[i];
        const element *piece = &check->elements[i ? check->count - 1 : 0];
        require(check,
                vec_distance(element_at(piece, i * piece->length), end->point) <= LENGTH_SLACK &&
                    vec_angle(piece->heading, end->direction) <= end->tolerance.hard + ANGLE_SLACK,
                ROUTE_RULE_END + i);
        require(check, piece->length >= end->standoff.hard - LENGTH_SLACK, ROUTE_RULE_STANDOFF + i);
    }
}

static const element *straight_of(const check_context *check, int target)
{
    return &check->elements[(ptrdiff_t)2 * check->route->target_segments[target]];
}

// From the start of its straight.
static double station_of(const check_context *check, int target)
{
    return vec_dot(vec_sub(check->route->points[target], straight_of(check, target)->start),
                   straight_of(check, target)->heading);
}

// The least gap to a hoop from the points at which the tube's wall crosses its plane.
static double hoop_margin(const route_target *hoop, vec3d offset, vec3d heading, double radius)
{
    vec3d side = vec_scale(vec_perpendicular(heading), radius);
    double least = INFINITY;
    for (int i = 0; i < ELLIPSE_POINTS; i++) {
        double angle = 2 * PI * i / ELLIPSE_POINTS;
        vec3d wall =
            vec_add_scaled(vec_add_scaled(offset, side, cos(angle)), vec_cross(heading, side), sin(angle));
        wall = vec_add_scaled(wall, heading, -vec_dot(wall, hoop->axes.x) / vec_dot(heading, hoop->axes.x));
        if (hoop->corner_count == 0) {
            least = lesser(least, hoop->outer - vec_length(wall));
        }
        for (int corner = 0; corner < hoop->corner_count; corner++) {
            vec3d edge =
                vec_unit(vec_sub(hoop->corners[(corner + 1) % hoop->corner_count], hoop->corners[corner]));
            least =
                lesser(least, vec_dot(vec_cross(edge, vec_sub(wall, hoop->corners[corner])), hoop->axes.x));
        }
    }
    return least;
}

static bool meets_target(const check_context *check, int index)
{
    const route_target *target = &check->spec->targets[index];
    const element *piece = straight_of(check, index);
    double station = station_of(check, index);
    double radius = check->spec->diameter / 2;
    vec3d offset = vec_sub(element_at(piece, station), target->centre);
    vec3d beyond = vec_sub(vec_abs(mat_unapply(&target->axes, offset)), target->half);
    bool meets = greater(greater(beyond.x, beyond.y), beyond.z) <= LENGTH_SLACK &&
                 station >= target->before.hard - LENGTH_SLACK &&
                 piece->length - station >= target->after.hard - LENGTH_SLACK &&
                 (vec_length(target->direction) == 0 ||
                  vec_angle(piece->heading, target->direction) <= target->tolerance.hard + ANGLE_SLACK);
    for (int i = 0; target->kind == ROUTE_TARGET_SLEEVE && i <= SLEEVE_POINTS; i++) {
        double out = vec_length(vec_cross(
            vec_add_scaled(offset, piece->heading, target->length * ((double)i / SLEEVE_POINTS - 0.5)),
            target->axes.x));
        meets = meets && out - radius >= target->inner - LENGTH_SLACK &&
                out + radius <= target->outer + LENGTH_SLACK;
    }
    return meets &&
           (target->kind != ROUTE_TARGET_SLAB ||
            fabs(vec_dot(piece->heading, target->axes.x)) <= ANGLE_SLACK) &&
           (target->kind != ROUTE_TARGET_HOOP ||
            hoop_margin(target, offset, piece->heading, radius) >= target->margin.hard - LENGTH_SLACK);
}

static bool is_in_stretch(const check_context *check, route_stretch stretch, int index)
{
    return route_stretch_has(stretch, check->route, index / 2) &&
           route_stretch_has(stretch, check->route, (index + 1) / 2);
}

// An arc between two straights that fall, or that lie in one plane, does so too.
static bool keeps_section(const check_context *check, const route_section *section)
{
    vec3d axis = section->axis;
    for (int i = 0; i < check->count * check->count && vec_length(section->axis) == 0; i++) {
        vec3d normal =
            vec_cross(check->elements[i / check->count].heading, check->elements[i % check->count].heading);
        bool counts = is_in_stretch(check, section->stretch, i / check->count) &&
                      is_in_stretch(check, section->stretch, i % check->count);
        if (counts && vec_length(normal) > vec_length(axis)) {
            axis = normal;
        }
    }
    bool keeps = true;
    for (int i = 0; i < check->count; i += 2) {
        double fall = asin(clamped(vec_dot(check->elements[i].heading, vec_unit(axis)), -1, 1));
        if (!is_in_stretch(check, section->stretch, i)) {
            continue;
        }
        if (section->kind == ROUTE_SECTION_SLOPE) {
            keeps = keeps && fall >= section->fall.hard - ANGLE_SLACK;
        } else {
            keeps = keeps && fabs(fall) <= ANGLE_SLACK;
        }
    }
    return keeps;
}

static int smallest_first(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// What a relation compares: a target's angle, its offset, or how far along the tube it is.
static double compared_value(const check_context *check, route_relation_kind kind, int index)
{
    const route_target *target = &check->spec->targets[index];
    const element *piece = straight_of(check, index);
    double station = station_of(check, index);
    if (kind == ROUTE_EQUAL_ANGLE) {
        return vec_angle(piece->heading, target->direction);
    }
    if (kind == ROUTE_EQUAL_OFFSET) {
        return mat_unapply(&target->axes, vec_sub(element_at(piece, station), target->centre)).y -
               target->edge;
    }
    return piece->distance + station;
}

// Once the values are sorted, each needs comparing only with the next.
static bool keeps_relation(const check_context *check, const route_relation *relation)
{
    double values[ROUTE_MOST_TARGETS];
    for (int i = 0; i < relation->count; i++) {
        values[i] = compared_value(check, relation->kind, relation->targets[i]);
    }
    qsort(values, (size_t)relation->count, sizeof *values, smallest_first);
    bool keeps = true;
    for (int i = 1; i < relation->count; i++) {
        double step = values[i] - values[i - 1];
        if (relation->kind == ROUTE_EQUAL_ANGLE) {
            keeps = keeps && step <= ANGLE_SLACK;
        } else if (relation->kind == ROUTE_EQUAL_OFFSET) {
            keeps = keeps && step <= LENGTH_SLACK;
        } else {
            keeps = keeps && step >= relation->least.hard - LENGTH_SLACK &&
                    step <= relation->most.hard + LENGTH_SLACK;
            if (relation->even) {
                keeps = keeps && fabs(step - values[1] + values[0]) <= LENGTH_SLACK;
            }
        }
    }
    return keeps;
}

// An element that must stay some way from a zone or, if that is NULL, from the tube downstream of it.
typedef struct clearance_query {
    const check_context *check;
    const element *piece;
    const route_zone *zone;
    double least_gap;
} clearance_query;

// The distance from a point to the part of an element that starts `from` millimetres along it.
static double element_distance(const element *piece, double from, vec3d point)
{
    vec3d offset = vec_sub(point, piece->start);
    double along = vec_dot(offset, piece->heading);
    if (piece->radius > 0) {
        along = piece->radius * atan2(along, piece->radius - vec_dot(offset, piece->inward));
    }
    return lesser(vec_distance(point, element_at(piece, clamped(along, from, piece->length))),
                  vec_distance(point, element_at(piece, piece->length)));
}

static double gap_at(const clearance_query *query, double along)
{
    vec3d point = element_at(query->piece, along);
    vec3d gradient;
    if (query->zone) {
        return route_zone_distance(query->zone, point, &gradient);
    }

    // No tube comes back to itself in less than half a circle.
    double separation =
        query->piece->distance + along + PI * greater(query->check->spec->bend_radius, query->least_gap / 2);
    double least = INFINITY;
    for (const element *other = query->piece + 2; other < query->check->elements + query->check->count;
         other++) {
        if (separation < other->distance + other->length) {
            least = lesser(least, element_distance(other, greater(separation - other->distance, 0), point));
        }
    }
    return lesser(least, 4 * query->least_gap);
}

// Proves clearance by bisection. Distance changes no faster than position, so the gaps at two points bound
// the gap everywhere between them. Where that bound is too weak, the interval is halved.
static bool stays_clear(const clearance_query *query, double from, double to, double from_gap, double to_gap)
{
    double least = lesser(from_gap, to_gap);
    double step = to - from;
    double bulge = query->piece->radius > 0 ? step * step / (8 * query->piece->radius) : 0;
    if (!(least >= query->least_gap - LENGTH_SLACK)) {
        return false;
    }
    if (greater((from_gap + to_gap - step) / 2, sqrt(greater(least * least - step * step / 4, 0)) - bulge) >=
        query->least_gap - 2 * LENGTH_SLACK) {
        return true;
    }
    double middle = (from + to) / 2;
    double middle_gap = gap_at(query, middle);
    return stays_clear(query, from, middle, from_gap, middle_gap) &&
           stays_clear(query, middle, to, middle_gap, to_gap);
}

static bool passes(clearance_query query, double from, double to)
{
    return from <= to + LENGTH_SLACK &&
           stays_clear(&query, from, to, gap_at(&query, from), gap_at(&query, to));
}

static void check_clearances(check_context *check, int index)
{
    const route_spec *spec = check->spec;
    const element *piece = &check->elements[index];
    vec3d middle = element_at(piece, piece->length / 2);
    require(check,
            passes((clearance_query){check, piece, NULL, spec->diameter + spec->self_clearance}, 0,
                   piece->length),
            ROUTE_RULE_SELF);
    for (int i = 0; i < spec->zones.count && check->broken_rule == ROUTE_RULE_NONE; i++) {
        const route_zone *zone = &spec->zones.items[i];
        clearance_query query = {check, piece, zone, spec->diameter / 2 + zone->clearance.hard};
        if (is_in_stretch(check, zone->stretch, index) &&
            box_distance(box_make(middle, middle), zone->box) < query.least_gap + piece->length / 2) {
            double spared_start = index == 0 ? zone->spared_lengths[0] : 0;
            double spared_end = index == check->count - 1 ? zone->spared_lengths[1] : 0;
            require(check, passes(query, spared_start, piece->length - spared_end), ROUTE_RULE_ZONE + i);
        }
    }
}

int route_check(const route_spec *spec, const tube_route *route)
{
    check_context check = {.spec = spec, .route = route, .broken_rule = ROUTE_RULE_NONE};
    check.count = build_elements(route->nodes, route->count, spec->bend_radius, check.elements);
    assert(check.count % 2 == 1);
    check_bender(&check);
    double last_distance = 0;
    for (int place = 0; place < spec->target_count; place++) {
        int target = route->order[place];
        double distance = straight_of(&check, target)->distance + station_of(&check, target);
        require(&check, meets_target(&check, target) && distance >= last_distance - LENGTH_SLACK,
                ROUTE_RULE_TARGET + target);
        if (route_rule_holds(spec, ROUTE_RULE_TARGET + target)) {
            last_distance = distance;
        }
    }
    for (int i = 0; i < spec->section_count; i++) {
        require(&check, keeps_section(&check, &spec->sections[i]), ROUTE_RULE_SECTION + i);
    }
    for (int i = 0; i < spec->relation_count; i++) {
        require(&check, keeps_relation(&check, &spec->relations[i]), ROUTE_RULE_RELATION + i);
    }
    for (int i = 0; i < check.count && check.broken_rule == ROUTE_RULE_NONE; i++) {
        check_clearances(&check, i);
    }
    return check.broken_rule;
}
