// The usual values in a spec, and the names of its rules.
#include "design/route/route.h"

#include <stdlib.h>

// One more bend must save this share of the cost.
#define USUAL_COARSENESS 0.02

// What a bender can do, unless the spec says otherwise. The straight is in diameters.
#define USUAL_STRAIGHT 3
#define USUAL_LEAST_BEND_DEGREES 8
#define USUAL_MOST_BEND_DEGREES 120

const char *const route_target_kind_names[ROUTE_TARGET_KIND_COUNT] = {"hardpoint", "sliding", "hoop",
                                                                      "zone",      "sleeve",  "slab"};

const colour route_tube_colour = {176, 182, 190, OPAQUE};

route_spec route_spec_for(double diameter, double bend_radius)
{
    route_end end = {.standoff = route_hard_limit(USUAL_STRAIGHT * diameter)};
    return (route_spec){.diameter = diameter,
                        .bend_radius = bend_radius,
                        .straight = route_hard_limit(USUAL_STRAIGHT * diameter),
                        .least_bend = route_hard_limit(radians_from(USUAL_LEAST_BEND_DEGREES)),
                        .most_bend = route_hard_limit(radians_from(USUAL_MOST_BEND_DEGREES)),
                        .most_bends = ROUTE_MOST_BENDS,
                        .ends = {end, end},
                        .length_weight = 1,
                        .coarseness = USUAL_COARSENESS,
                        .effort = 1,
                        .seed = 1};
}

route_target route_target_at(route_target_kind kind, vec3d centre, vec3d direction)
{
    static const double usual_degrees[ROUTE_TARGET_KIND_COUNT] = {
        [ROUTE_TARGET_HOOP] = 30, [ROUTE_TARGET_SLEEVE] = 15};
    vec3d across = vec_perpendicular(direction);
    bool is_plane = kind == ROUTE_TARGET_HOOP || kind == ROUTE_TARGET_SLEEVE || kind == ROUTE_TARGET_SLAB;
    route_target target = {.kind = kind,
                           .centre = centre,
                           .axes = {direction, across, vec_cross(direction, across)},
                           .direction = direction,
                           .tolerance = route_hard_limit(radians_from(usual_degrees[kind]))};
    if (is_plane) {
        target.half = vec(0, INFINITY, INFINITY);
    }
    if (kind == ROUTE_TARGET_ZONE) {
        target.axes = mat_from_quat(quat_identity());
    } else if (kind == ROUTE_TARGET_SLAB) {
        target.direction = vec(0, 0, 0);
    }
    return target;
}

void route_spec_free(route_spec *spec)
{
    for (int i = 0; i < spec->zones.count; i++) {
        route_zone_free(&spec->zones.items[i]);
    }
    free(spec->zones.items);
    *spec = (route_spec){0};
}

char *route_rule_name(const route_spec *spec, int rule)
{
    static const char *const fixed_names[ROUTE_RULE_TARGET] = {
        "tube.min_straight", "tube.min_bend",     "tube.max_bend",    "tube.self_clearance", "bends",
        "ends[0].direction", "ends[1].direction", "ends[0].standoff", "ends[1].standoff"};
    if (rule >= ROUTE_RULE_ZONE) {
        return text_copy(spec->zones.items[rule - ROUTE_RULE_ZONE].name);
    }
    if (rule >= ROUTE_RULE_RELATION) {
        return text_format("relationships[%d]", rule - ROUTE_RULE_RELATION);
    }
    if (rule >= ROUTE_RULE_SECTION) {
        return text_format("sections[%d]", rule - ROUTE_RULE_SECTION);
    }
    return text_copy(rule >= ROUTE_RULE_TARGET ? spec->targets[rule - ROUTE_RULE_TARGET].name
                                               : fixed_names[rule]);
}

char *route_rule_names(const route_spec *spec, const int_list *rules)
{
    char *line = text_copy("");
    for (int i = 0; i < rules->count; i++) {
        char *name = route_rule_name(spec, rules->items[i]);
        text_append(&line, "%s%s", i > 0 ? ", " : "", name);
        free(name);
    }
    return line;
}
