// Reads the targets of a route's spec.
#include "design/route/reading.h"

#include <stdio.h>
#include <string.h>

// A direction that is within this sine of the axis lies along it.
#define LEAST_SINE 1e-3

// A corner that turns the wrong way by less than this is straight.
#define AREA_ROUNDING 1e-6

static bool read_frame(const json_place *place, const char *axis_key, route_target_kind kind,
                       route_target *target)
{
    vec3d centre = vec(0, 0, 0);
    vec3d axis = centre;
    if (!JSON_NEEDS(place, "point", axis_key) || !json_read_point(MEMBER(place, "point"), &centre) ||
        !json_read_direction(MEMBER(place, axis_key), &axis)) {
        return false;
    }
    *target = route_target_at(kind, centre, axis);
    vec3d across = target->axes.y;
    if (!json_read_direction(MEMBER(place, "across"), &across)) {
        return false;
    }
    target->axes.y = vec_unit(vec_across(across, axis));
    target->axes.z = vec_cross(axis, target->axes.y);
    return vec_length(vec_across(across, axis)) > LEAST_SINE ||
           JSON_FAIL(MEMBER(place, "across"), "must not lie along the %s", axis_key);
}

#define TARGET_TAKES(place, ...) JSON_TAKES(place, "type", "name", "before", "after", __VA_ARGS__)

static bool read_sliding(const json_place *place, route_target *target)
{
    vec3d size = vec(0, 0, 0);
    bool ok = TARGET_TAKES(place, "point", "direction", "tolerance", "across", "size") &&
              JSON_NEEDS(place, "size") && read_frame(place, "direction", ROUTE_TARGET_SLIDING, target) &&
              json_read_point(MEMBER(place, "size"), &size) &&
              (lesser(lesser(size.x, size.y), size.z) >= 0 ||
               JSON_FAIL(MEMBER(place, "size"), "must not be negative"));
    target->half = vec_scale(size, 0.5);
    target->edge = -target->half.y;
    return ok;
}

static bool read_outline(const json_place *list, route_target *hoop)
{
    int count = 0;
    bool ok = route_read_count(list, 3, ROUTE_MOST_HOOP_CORNERS, &count);
    hoop->edge = INFINITY;
    for (int i = 0; ok && i < count; i++) {
        double coordinates[2] = {0};
        ok = json_read_numbers(ITEM(list, i), 2, coordinates);
        hoop->corners[hoop->corner_count++] = mat_apply(&hoop->axes, vec(0, coordinates[0], coordinates[1]));
        hoop->edge = lesser(hoop->edge, coordinates[0]);
    }
    for (int i = 0; ok && i < count * count; i++) {
        vec3d start = hoop->corners[i / count];
        vec3d edge = vec_sub(hoop->corners[(i / count + 1) % count], start);
        ok = (vec_length(edge) > 0 && vec_dot(vec_cross(edge, vec_sub(hoop->corners[i % count], start)),
                                              hoop->axes.x) > -AREA_ROUNDING) ||
             JSON_FAIL(list, "must be convex, and go anticlockwise");
    }
    return ok;
}

static bool read_hoop(route_reader *file, const json_place *place, route_target *hoop)
{
    double diameter = 0;
    bool is_round = MEMBER(place, "diameter")->value;
    bool ok =
        TARGET_TAKES(place, "point", "direction", "tolerance", "across", "diameter", "polygon", "margin") &&
        (is_round == !MEMBER(place, "polygon")->value ||
         JSON_FAIL(place, "needs either a diameter or a polygon")) &&
        read_frame(place, "direction", ROUTE_TARGET_HOOP, hoop) &&
        route_read_limit(file, MEMBER(place, "margin"), route_least_length_form, &hoop->margin) &&
        json_read_number(MEMBER(place, "diameter"), file->spec->diameter, ROUTE_LONGEST, &diameter);
    hoop->outer = diameter / 2;
    hoop->edge = -hoop->outer;
    return ok && (is_round || read_outline(MEMBER(place, "polygon"), hoop));
}

static bool read_zone_target(const route_spec *spec, const json_place *place, route_target *target)
{
    box3d box = box_empty();
    vec3d direction = vec(0, 0, 0);
    if (!TARGET_TAKES(place, "min", "max", "direction", "tolerance") || !route_read_box(place, &box) ||
        !json_read_direction(MEMBER(place, "direction"), &direction)) {
        return false;
    }
    *target = route_target_at(ROUTE_TARGET_ZONE, box_centre(box), direction);
    target->edge = -box_size(box).y / 2;
    box = box_grown(box, -spec->diameter / 2);
    target->half = vec_scale(box_size(box), 0.5);
    return box_overlaps(box, box) || JSON_FAIL(place, "is narrower than the tube");
}

static bool read_sleeve(const route_spec *spec, const json_place *place, route_target *sleeve)
{
    vec3d from = vec(0, 0, 0);
    vec3d to = from;
    if (!TARGET_TAKES(place, "from", "to", "inner", "outer", "tolerance") ||
        !JSON_NEEDS(place, "from", "to", "outer") || !json_read_point(MEMBER(place, "from"), &from) ||
        !json_read_point(MEMBER(place, "to"), &to)) {
        return false;
    }
    *sleeve = route_target_at(ROUTE_TARGET_SLEEVE, vec_lerp(from, to, 0.5), vec_unit(vec_sub(to, from)));
    sleeve->length = vec_distance(from, to);
    return (sleeve->length > 0 || JSON_FAIL(place, "has no length")) &&
           json_read_number(MEMBER(place, "inner"), 0, ROUTE_LONGEST, &sleeve->inner) &&
           json_read_number(MEMBER(place, "outer"), sleeve->inner + spec->diameter, 2 * ROUTE_LONGEST,
                            &sleeve->outer);
}

static bool read_slab(const route_spec *spec, const json_place *place, route_target *slab)
{
    double thickness = 0;
    bool ok = TARGET_TAKES(place, "point", "normal", "thickness", "length") &&
              JSON_NEEDS(place, "thickness", "length") &&
              read_frame(place, "normal", ROUTE_TARGET_SLAB, slab) &&
              json_read_number(MEMBER(place, "thickness"), spec->diameter, ROUTE_LONGEST, &thickness) &&
              json_read_number(MEMBER(place, "length"), 0, ROUTE_LONGEST, &slab->length);
    slab->half.x = (thickness - spec->diameter) / 2;
    return ok;
}

int route_find_target(const route_spec *spec, const char *name)
{
    int index = spec->target_count - 1;
    while (index >= 0 && strcmp(spec->targets[index].name, name) != 0) {
        index--;
    }
    return index;
}

static bool read_geometry(route_reader *file, const json_place *place, route_target_kind kind,
                          route_target *target)
{
    switch (kind) {
    case ROUTE_TARGET_SLIDING:
        return read_sliding(place, target);
    case ROUTE_TARGET_HOOP:
        return read_hoop(file, place, target);
    case ROUTE_TARGET_ZONE:
        return read_zone_target(file->spec, place, target);
    case ROUTE_TARGET_SLEEVE:
        return read_sleeve(file->spec, place, target);
    case ROUTE_TARGET_SLAB:
        return read_slab(file->spec, place, target);
    default:
        return TARGET_TAKES(place, "point", "direction", "tolerance") &&
               read_frame(place, "direction", ROUTE_TARGET_HARDPOINT, target);
    }
}

bool route_read_target(route_reader *file, const json_place *place)
{
    route_spec *spec = file->spec;
    route_target *target = &spec->targets[spec->target_count];
    const char *name = NULL;
    int kind = 0;
    bool ok = route_read_type(place, route_target_kind_names, ROUTE_TARGET_KIND_COUNT, &kind) &&
              read_geometry(file, place, kind, target);
    route_limit_form offset = {target->length / 2, ROUTE_LONGEST, 1, 1};
    target->before = target->after = route_usual_straight(target, spec->diameter);
    if (!ok ||
        !route_read_limit(file, MEMBER(place, "tolerance"), route_cone_angle_form, &target->tolerance) ||
        !route_read_limit(file, MEMBER(place, "before"), offset, &target->before) ||
        !route_read_limit(file, MEMBER(place, "after"), offset, &target->after) ||
        !json_read_text(MEMBER(place, "name"), &name)) {
        return false;
    }
    int length = 0;
    if (name) {
        length = snprintf(target->name, sizeof target->name, "%s", name);
    } else {
        length = snprintf(target->name, sizeof target->name, "targets[%d]", spec->target_count);
    }
    if (length >= (int)sizeof target->name) {
        return JSON_FAIL(MEMBER(place, "name"), "must be under %zu bytes long", sizeof target->name);
    }
    text_make_printable(target->name);
    if (route_find_target(spec, target->name) >= 0 || strcmp(target->name, "A") == 0 ||
        strcmp(target->name, "B") == 0) {
        return JSON_FAIL(MEMBER(place, "name"), "is taken");
    }
    spec->target_count++;
    return true;
}
