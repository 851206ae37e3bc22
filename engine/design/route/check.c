// Judges a finished route from its nodes alone, on its true straights and circular arcs.
#include "design/route/route.h"

#include <stdlib.h>

// How far past a limit still counts as on it.
#define LENGTH_SLACK 0.005
#define ANGLE_SLACK radians_from(0.005)

enum {
    ELLIPSE_POINTS = 360,
    SLEEVE_POINTS = 200
};

// A straight or, if it has a radius, an arc that curves toward `inward`.
typedef struct stroke {
    vec3d start, heading, inward;
    double length, radius;
    double distance; // of its start, along the tube
} stroke;

static vec3d stroke_at(const stroke *own, double along)
{
    if (own->radius == 0) {
        return vec_add_scaled(own->start, own->heading, along);
    }
    double angle = along / own->radius;
    return vec_add_scaled(vec_add_scaled(own->start, own->heading, own->radius * sin(angle)), own->inward,
                          own->radius * (1 - cos(angle)));
}

// Straights and arcs by turns. Returns how many there are.
static int lay_strokes(const vec3d *nodes, int count, double radius, stroke *out_strokes)
{
    double distance = 0;
    double behind = 0;
    int laid = 0;
    for (int i = 0; i + 1 < count; i++) {
        vec3d heading = vec_unit(vec_sub(nodes[i + 1], nodes[i]));
        vec3d next = i + 2 < count ? vec_sub(nodes[i + 2], nodes[i + 1]) : heading;
        double turn = vec_angle(heading, next);
        double ahead = radius * tan(turn / 2);
        double length = vec_distance(nodes[i], nodes[i + 1]) - behind - ahead;
        out_strokes[laid++] = (stroke){.start = vec_add_scaled(nodes[i], heading, behind),
                                       .heading = heading,
                                       .length = length,
                                       .distance = distance};
        if (i + 2 < count) {
            out_strokes[laid++] = (stroke){vec_add_scaled(nodes[i + 1], heading, -ahead),
                                           heading,
                                           vec_unit(vec_across(next, heading)),
                                           radius * turn,
                                           radius,
                                           distance + length};
        }
        distance += length + radius * turn;
        behind = ahead;
    }
    return laid;
}

void route_trace(const vec3d *nodes, int count, double bend_radius, int chords, point_list *points)
{
    stroke strokes[2 * ROUTE_MOST_NODES];
    int laid = lay_strokes(nodes, count, bend_radius, strokes);
    for (int i = 0; i < laid; i++) {
        for (int chord = 0; chord < (i % 2 ? chords : 1); chord++) {
            PUSH(*points, stroke_at(&strokes[i], strokes[i].length * chord / chords));
        }
    }
    PUSH(*points, nodes[count - 1]);
}

typedef struct inquiry {
    const route_spec *spec;
    const tube_route *route;
    stroke strokes[2 * ROUTE_MOST_NODES];
    int count;
    int broken;
} inquiry;

static void require(inquiry *own, bool holds, int rule)
{
    if (!holds && own->broken == ROUTE_RULE_NONE && route_rule_holds(own->spec, rule)) {
        own->broken = rule;
    }
}

static void check_bender(inquiry *own)
{
    const route_spec *spec = own->spec;
    for (int i = 1; i < own->count - 1; i++) {
        const stroke *piece = &own->strokes[i];
        if (i % 2) {
            require(own, piece->length / piece->radius >= spec->least_bend.hard - ANGLE_SLACK,
                    ROUTE_RULE_LEAST_BEND);
            require(own, piece->length / piece->radius <= spec->most_bend.hard + ANGLE_SLACK,
                    ROUTE_RULE_MOST_BEND);
        } else {
            require(own, piece->length >= spec->straight.hard - LENGTH_SLACK, ROUTE_RULE_STRAIGHT);
        }
    }
    for (int i = 0; i < 2; i++) {
        const route_end *end = &spec->ends[i];
        const stroke *piece = &own->strokes[i ? own->count - 1 : 0];
        require(own,
                vec_distance(stroke_at(piece, i * piece->length), end->point) <= LENGTH_SLACK &&
                    vec_angle(piece->heading, end->direction) <= end->tolerance.hard + ANGLE_SLACK,
                ROUTE_RULE_END + i);
        require(own, piece->length >= end->standoff.hard - LENGTH_SLACK, ROUTE_RULE_STANDOFF + i);
    }
}

static const stroke *straight_of(const inquiry *own, int target)
{
    return &own->strokes[(ptrdiff_t)2 * own->route->target_segments[target]];
}

// From the start of its straight.
static double station_of(const inquiry *own, int target)
{
    return vec_dot(vec_sub(own->route->points[target], straight_of(own, target)->start),
                   straight_of(own, target)->heading);
}

// The least gap to a hoop from the points at which the tube's wall crosses its plane.
static double hoop_margin(const route_target *hoop, vec3d stop, vec3d heading, double radius)
{
    vec3d side = vec_scale(vec_perpendicular(heading), radius);
    double least = INFINITY;
    for (int i = 0; i < ELLIPSE_POINTS; i++) {
        double angle = 2 * PI * i / ELLIPSE_POINTS;
        vec3d wall =
            vec_add_scaled(vec_add_scaled(stop, side, cos(angle)), vec_cross(heading, side), sin(angle));
        wall = vec_add_scaled(wall, heading, -vec_dot(wall, hoop->axes.x) / vec_dot(heading, hoop->axes.x));
        least = hoop->corner_count == 0 ? lesser(least, hoop->outer - vec_length(wall)) : least;
        for (int corner = 0; corner < hoop->corner_count; corner++) {
            vec3d edge =
                vec_unit(vec_sub(hoop->corners[(corner + 1) % hoop->corner_count], hoop->corners[corner]));
            least =
                lesser(least, vec_dot(vec_cross(edge, vec_sub(wall, hoop->corners[corner])), hoop->axes.x));
        }
    }
    return least;
}

static bool meets_target(const inquiry *own, int index)
{
    const route_target *target = &own->spec->targets[index];
    const stroke *piece = straight_of(own, index);
    double station = station_of(own, index);
    double radius = own->spec->diameter / 2;
    vec3d stop = vec_sub(stroke_at(piece, station), target->centre);
    vec3d beyond = vec_sub(vec_abs(mat_unapply(&target->axes, stop)), target->half);
    bool meets = greater(greater(beyond.x, beyond.y), beyond.z) <= LENGTH_SLACK &&
                 station >= target->before.hard - LENGTH_SLACK &&
                 piece->length - station >= target->after.hard - LENGTH_SLACK &&
                 (vec_length(target->direction) == 0 ||
                  vec_angle(piece->heading, target->direction) <= target->tolerance.hard + ANGLE_SLACK);
    for (int i = 0; target->kind == ROUTE_TARGET_SLEEVE && i <= SLEEVE_POINTS; i++) {
        double out = vec_length(vec_cross(
            vec_add_scaled(stop, piece->heading, target->length * ((double)i / SLEEVE_POINTS - 0.5)),
            target->axes.x));
        meets &= out - radius >= target->inner - LENGTH_SLACK && out + radius <= target->outer + LENGTH_SLACK;
    }
    return meets &&
           (target->kind != ROUTE_TARGET_SLAB ||
            fabs(vec_dot(piece->heading, target->axes.x)) <= ANGLE_SLACK) &&
           (target->kind != ROUTE_TARGET_HOOP ||
            hoop_margin(target, stop, piece->heading, radius) >= target->margin.hard - LENGTH_SLACK);
}

static bool is_in_stretch(const inquiry *own, route_stretch stretch, int index)
{
    return route_stretch_has(stretch, own->route, index / 2) &&
           route_stretch_has(stretch, own->route, (index + 1) / 2);
}

// An arc between two straights that fall, or that lie in one plane, does so too.
static bool keeps_section(const inquiry *own, const route_section *asked)
{
    vec3d axis = asked->axis;
    for (int i = 0; i < own->count * own->count && vec_length(asked->axis) == 0; i++) {
        vec3d normal = vec_cross(own->strokes[i / own->count].heading, own->strokes[i % own->count].heading);
        bool counts = is_in_stretch(own, asked->stretch, i / own->count) &&
                      is_in_stretch(own, asked->stretch, i % own->count);
        axis = counts && vec_length(normal) > vec_length(axis) ? normal : axis;
    }
    bool keeps = true;
    for (int i = 0; i < own->count; i += 2) {
        double fall = asin(clamped(vec_dot(own->strokes[i].heading, vec_unit(axis)), -1, 1));
        keeps &= !is_in_stretch(own, asked->stretch, i) ||
                 (asked->kind == ROUTE_SECTION_SLOPE ? fall >= asked->fall.hard - ANGLE_SLACK
                                                     : fabs(fall) <= ANGLE_SLACK);
    }
    return keeps;
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool keeps_relation(const inquiry *own, const route_relation *asked)
{
    double values[ROUTE_MOST_TARGETS];
    for (int i = 0; i < asked->count; i++) {
        const route_target *target = &own->spec->targets[asked->targets[i]];
        const stroke *piece = straight_of(own, asked->targets[i]);
        double station = station_of(own, asked->targets[i]);
        values[i] = asked->kind == ROUTE_EQUAL_ANGLE ? vec_angle(piece->heading, target->direction)
                    : asked->kind == ROUTE_EQUAL_OFFSET
                        ? mat_unapply(&target->axes, vec_sub(stroke_at(piece, station), target->centre)).y -
                              target->edge
                        : piece->distance + station;
    }
    qsort(values, (size_t)asked->count, sizeof *values, compare_numbers);
    bool keeps = true;
    for (int i = 1; i < asked->count; i++) {
        double step = values[i] - values[i - 1];
        keeps &= asked->kind != ROUTE_CLAMP_SPACING
                     ? step <= (asked->kind == ROUTE_EQUAL_ANGLE ? ANGLE_SLACK : LENGTH_SLACK)
                     : step >= asked->least.hard - LENGTH_SLACK && step <= asked->most.hard + LENGTH_SLACK &&
                           (!asked->even || fabs(step - values[1] + values[0]) <= LENGTH_SLACK);
    }
    return keeps;
}

// A stroke that must stay some way from a zone or, if that is NULL, from the tube downstream of it.
typedef struct passing {
    const inquiry *whole;
    const stroke *piece;
    const route_zone *zone;
    double needed;
} passing;

// To the part of a stroke from some way along it.
static double stroke_distance(const stroke *own, double from, vec3d point)
{
    vec3d offset = vec_sub(point, own->start);
    double along = vec_dot(offset, own->heading);
    if (own->radius > 0) {
        along = own->radius * atan2(along, own->radius - vec_dot(offset, own->inward));
    }
    return lesser(vec_distance(point, stroke_at(own, clamped(along, from, own->length))),
                  vec_distance(point, stroke_at(own, own->length)));
}

static double gap_at(const passing *asked, double along)
{
    vec3d point = stroke_at(asked->piece, along);
    vec3d gradient;
    if (asked->zone) {
        return route_zone_distance(asked->zone, point, &gradient);
    }

    // No tube comes back to itself in less than half a circle.
    double apart =
        asked->piece->distance + along + PI * greater(asked->whole->spec->bend_radius, asked->needed / 2);
    double least = INFINITY;
    for (const stroke *other = asked->piece + 2; other < asked->whole->strokes + asked->whole->count;
         other++) {
        least = apart < other->distance + other->length
                    ? lesser(least, stroke_distance(other, greater(apart - other->distance, 0), point))
                    : least;
    }
    return lesser(least, 4 * asked->needed);
}

// Between two points, nothing can be nearer than the gaps at them allow. Where that proves too little, it
// halves.
static bool stays_clear(const passing *asked, double from, double to, double from_gap, double to_gap)
{
    double least = lesser(from_gap, to_gap);
    double step = to - from;
    double bulge = asked->piece->radius > 0 ? step * step / (8 * asked->piece->radius) : 0;
    if (!(least >= asked->needed - LENGTH_SLACK)) {
        return false;
    }
    if (greater((from_gap + to_gap - step) / 2, sqrt(greater(least * least - step * step / 4, 0)) - bulge) >=
        asked->needed - 2 * LENGTH_SLACK) {
        return true;
    }
    double middle = (from + to) / 2;
    double middle_gap = gap_at(asked, middle);
    return stays_clear(asked, from, middle, from_gap, middle_gap) &&
           stays_clear(asked, middle, to, middle_gap, to_gap);
}

static bool passes(passing asked, double from, double to)
{
    return from <= to + LENGTH_SLACK &&
           stays_clear(&asked, from, to, gap_at(&asked, from), gap_at(&asked, to));
}

static void check_clearances(inquiry *own, int index)
{
    const route_spec *spec = own->spec;
    const stroke *piece = &own->strokes[index];
    vec3d middle = stroke_at(piece, piece->length / 2);
    require(own, passes((passing){own, piece, NULL, spec->diameter + spec->self_clearance}, 0, piece->length),
            ROUTE_RULE_SELF);
    for (int i = 0; i < spec->zones.count && own->broken == ROUTE_RULE_NONE; i++) {
        const route_zone *zone = &spec->zones.items[i];
        passing asked = {own, piece, zone, spec->diameter / 2 + zone->clearance.hard};
        if (is_in_stretch(own, zone->stretch, index) &&
            box_distance(box_make(middle, middle), zone->box) < asked.needed + piece->length / 2) {
            require(own,
                    passes(asked, index == 0 ? zone->spared[0] : 0,
                           piece->length - (index == own->count - 1 ? zone->spared[1] : 0)),
                    ROUTE_RULE_ZONE + i);
        }
    }
}

int route_check(const route_spec *spec, const tube_route *route)
{
    inquiry own = {.spec = spec, .route = route, .broken = ROUTE_RULE_NONE};
    own.count = lay_strokes(route->nodes, route->count, spec->bend_radius, own.strokes);
    check_bender(&own);
    double passed = 0;
    for (int place = 0; place < spec->target_count; place++) {
        int target = route->order[place];
        double distance = straight_of(&own, target)->distance + station_of(&own, target);
        require(&own, meets_target(&own, target) && distance >= passed - LENGTH_SLACK,
                ROUTE_RULE_TARGET + target);
        passed = route_rule_holds(spec, ROUTE_RULE_TARGET + target) ? distance : passed;
    }
    for (int i = 0; i < spec->section_count; i++) {
        require(&own, keeps_section(&own, &spec->sections[i]), ROUTE_RULE_SECTION + i);
    }
    for (int i = 0; i < spec->relation_count; i++) {
        require(&own, keeps_relation(&own, &spec->relations[i]), ROUTE_RULE_RELATION + i);
    }
    for (int i = 0; i < own.count && own.broken == ROUTE_RULE_NONE; i++) {
        check_clearances(&own, i);
    }
    return own.broken;
}
