// The usual values in a spec, and the names of its rules.
#include "design/route.h"

#include <stdlib.h>

const char *const target_kind_names[TARGET_KIND_COUNT] = {"hardpoint", "sliding", "hoop",
                                                          "zone",      "sleeve",  "slab"};

route_spec route_spec_for(double diameter, double bend_radius)
{
    route_end end = {.standoff = hard_limit(3 * diameter)};
    return (route_spec){.diameter = diameter,
                        .bend_radius = bend_radius,
                        .straight = hard_limit(3 * diameter),
                        .least_bend = hard_limit(radians_from(8)),
                        .most_bend = hard_limit(radians_from(120)),
                        .most_bends = MOST_BENDS,
                        .ends = {end, end},
                        .length_weight = 1,
                        .coarseness = 0.02,
                        .effort = 1,
                        .seed = 1};
}

route_target route_target_at(target_kind kind, vec3d centre, vec3d direction)
{
    static const double degrees[TARGET_KIND_COUNT] = {[TARGET_HOOP] = 30, [TARGET_SLEEVE] = 15};
    vec3d across = vec_perpendicular(direction);
    bool is_plane = kind == TARGET_HOOP || kind == TARGET_SLEEVE || kind == TARGET_SLAB;
    return (route_target){.kind = kind,
                          .centre = centre,
                          .half = is_plane ? vec(0, INFINITY, INFINITY) : vec(0, 0, 0),
                          .axes = kind == TARGET_ZONE
                                      ? mat_from_quat(quat_identity())
                                      : (mat3d){direction, across, vec_cross(direction, across)},
                          .direction = kind == TARGET_SLAB ? vec(0, 0, 0) : direction,
                          .tolerance = hard_limit(radians_from(degrees[kind]))};
}

void route_spec_free(route_spec *spec)
{
    for (int i = 0; i < spec->zones.count; i++) {
        zone_free(&spec->zones.items[i]);
    }
    free(spec->zones.items);
    *spec = (route_spec){0};
}

char *route_rule_name(const route_spec *spec, int rule)
{
    static const char *const fixed[RULE_TARGET] = {
        "tube.min_straight", "tube.min_bend",     "tube.max_bend",    "tube.self_clearance", "bends",
        "ends[0].direction", "ends[1].direction", "ends[0].standoff", "ends[1].standoff"};
    if (rule >= RULE_ZONE) {
        return text_copy(spec->zones.items[rule - RULE_ZONE].name);
    }
    if (rule >= RULE_RELATION) {
        return text_format("relationships[%d]", rule - RULE_RELATION);
    }
    if (rule >= RULE_SECTION) {
        return text_format("sections[%d]", rule - RULE_SECTION);
    }
    return text_copy(rule >= RULE_TARGET ? spec->targets[rule - RULE_TARGET].name : fixed[rule]);
}

char *route_rule_names(const route_spec *spec, const int_list *rules)
{
    char *line = text_copy("");
    for (int i = 0; i < rules->count; i++) {
        char *name = route_rule_name(spec, rules->items[i]);
        char *longer = text_format("%s%s%s", line, i > 0 ? ", " : "", name);
        free(name);
        free(line);
        line = longer;
    }
    return line;
}
