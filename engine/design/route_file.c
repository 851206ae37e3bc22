// Reads a route's spec.
#include "design/route.h"

#include "base/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST 1e6
#define USUAL_WEIGHT 50.0

enum {
    MOST_STAY_OUTS = 1000,
    CHORDS_IN_A_BEND = 12
};

typedef struct reading {
    route_spec *spec;
    const char *path;
    const progress *watcher;
    const char *groups[MOST_GROUPS];
} reading;

// The values that a limit may have in the file, and whether it is a least value (1) or a greatest (-1).
typedef struct limit_form {
    double low, high, unit, sense;
} limit_form;

static const limit_form least_length = {0, LONGEST, 1, 1};
static const limit_form most_length = {0, LONGEST, 1, -1};
static const limit_form least_angle = {0, 89, PI / 180, 1};
static const limit_form most_angle = {1, 175, PI / 180, -1};
static const limit_form cone_angle = {0, 80, PI / 180, -1};

static bool read_group(reading *file, const json_place *place, int *out_group)
{
    const char *name = NULL;
    if (!json_read_text(place, &name) || !name) {
        return !place->value;
    }
    *out_group = text_find(name, file->groups, file->spec->group_count) + 1;
    if (*out_group == 0) {
        if (file->spec->group_count == MOST_GROUPS) {
            return JSON_FAIL(place, "there may be at most %d groups", MOST_GROUPS);
        }
        file->groups[file->spec->group_count++] = name;
        *out_group = file->spec->group_count;
    }
    return true;
}

static bool read_limit(reading *file, const json_place *place, limit_form form, route_limit *out_limit)
{
    route_limit limit = {.weight = USUAL_WEIGHT};
    bool is_soft = json_is_object(place->value);
    bool ok = is_soft
                  ? JSON_TAKES(place, "limit", "preferred", "weight", "group") &&
                        JSON_NEEDS(place, "limit", "preferred") &&
                        json_read_number(MEMBER(place, "limit"), form.low, form.high, &limit.hard) &&
                        json_read_number(MEMBER(place, "preferred"), form.low, form.high, &limit.preferred) &&
                        json_read_number(MEMBER(place, "weight"), 0, LONGEST, &limit.weight) &&
                        read_group(file, MEMBER(place, "group"), &limit.group) &&
                        ((limit.preferred - limit.hard) * form.sense > 0 ||
                         JSON_FAIL(MEMBER(place, "preferred"), "must be %s than the limit",
                                   form.sense > 0 ? "more" : "less"))
                  : json_read_number(place, form.low, form.high, &limit.hard);
    limit.hard *= form.unit;
    limit.preferred *= form.unit;
    if (ok && place->value) {
        *out_limit = is_soft ? limit : hard_limit(limit.hard);
    }
    return ok;
}

static bool read_count(const json_place *list, int least, int most, int *out_count)
{
    return json_read_list(list, out_count) &&
           ((*out_count >= least && *out_count <= most) ||
            (least == most ? JSON_FAIL(list, "must have %d items", most)
                           : JSON_FAIL(list, "must have from %d to %d items", least, most)));
}

static bool read_tube(reading *file, const json_place *place)
{
    route_spec *spec = file->spec;
    double diameter = 0;
    if (!JSON_TAKES(place, "diameter", "wall", "bend_radius", "min_straight", "min_bend", "max_bend",
                    "self_clearance") ||
        !JSON_NEEDS(place, "diameter") || !json_read_number(MEMBER(place, "diameter"), 0.1, 1e4, &diameter)) {
        return false;
    }
    *spec = route_spec_for(diameter, 3 * diameter);
    return json_read_number(MEMBER(place, "bend_radius"), 0.51 * diameter, LONGEST, &spec->bend_radius) &&
           json_read_number(MEMBER(place, "wall"), 0, 0.49 * diameter, &spec->wall) &&
           json_read_number(MEMBER(place, "self_clearance"), 0, LONGEST, &spec->self_clearance) &&
           read_limit(file, MEMBER(place, "min_straight"), least_length, &spec->straight) &&
           read_limit(file, MEMBER(place, "min_bend"), least_angle, &spec->least_bend) &&
           read_limit(file, MEMBER(place, "max_bend"), most_angle, &spec->most_bend) &&
           (spec->least_bend.hard <= spec->most_bend.hard ||
            JSON_FAIL(place, "min_bend is more than max_bend"));
}

static bool read_end(reading *file, const json_place *place, route_end *end)
{
    return JSON_TAKES(place, "point", "direction", "standoff", "tolerance") &&
           JSON_NEEDS(place, "point", "direction") && json_read_point(MEMBER(place, "point"), &end->point) &&
           json_read_direction(MEMBER(place, "direction"), &end->direction) &&
           read_limit(file, MEMBER(place, "standoff"), least_length, &end->standoff) &&
           read_limit(file, MEMBER(place, "tolerance"), cone_angle, &end->tolerance);
}

static bool read_box(const json_place *place, box3d *out_box)
{
    return JSON_NEEDS(place, "min", "max") && json_read_point(MEMBER(place, "min"), &out_box->min) &&
           json_read_point(MEMBER(place, "max"), &out_box->max) &&
           (box_overlaps(*out_box, *out_box) || JSON_FAIL(MEMBER(place, "max"), "must not be less than min"));
}

static bool read_frame(const json_place *place, const char *axis_key, target_kind kind, route_target *target)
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
    return vec_length(vec_across(across, axis)) > 1e-3 ||
           JSON_FAIL(MEMBER(place, "across"), "must not lie along the %s", axis_key);
}

#define TARGET_TAKES(place, ...) JSON_TAKES(place, "type", "name", "before", "after", __VA_ARGS__)

static bool read_sliding(const json_place *place, route_target *target)
{
    vec3d size = vec(0, 0, 0);
    bool ok = TARGET_TAKES(place, "point", "direction", "tolerance", "across", "size") &&
              JSON_NEEDS(place, "size") && read_frame(place, "direction", TARGET_SLIDING, target) &&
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
    bool ok = read_count(list, 3, MOST_HOOP_CORNERS, &count);
    hoop->edge = INFINITY;
    for (int i = 0; ok && i < count; i++) {
        double flat[2] = {0};
        ok = json_read_numbers(ITEM(list, i), 2, flat);
        hoop->corners[hoop->corner_count++] = mat_apply(&hoop->axes, vec(0, flat[0], flat[1]));
        hoop->edge = lesser(hoop->edge, flat[0]);
    }
    for (int i = 0; ok && i < count * count; i++) {
        vec3d start = hoop->corners[i / count];
        vec3d edge = vec_sub(hoop->corners[(i / count + 1) % count], start);
        ok = (vec_length(edge) > 0 &&
              vec_dot(vec_cross(edge, vec_sub(hoop->corners[i % count], start)), hoop->axes.x) > -1e-6) ||
             JSON_FAIL(list, "must be convex, and go anticlockwise");
    }
    return ok;
}

static bool read_hoop(reading *file, const json_place *place, route_target *hoop)
{
    double diameter = 0;
    bool is_round = MEMBER(place, "diameter")->value;
    bool ok =
        TARGET_TAKES(place, "point", "direction", "tolerance", "across", "diameter", "polygon", "margin") &&
        (is_round == !MEMBER(place, "polygon")->value ||
         JSON_FAIL(place, "needs either a diameter or a polygon")) &&
        read_frame(place, "direction", TARGET_HOOP, hoop) &&
        read_limit(file, MEMBER(place, "margin"), least_length, &hoop->margin) &&
        json_read_number(MEMBER(place, "diameter"), file->spec->diameter, LONGEST, &diameter);
    hoop->outer = diameter / 2;
    hoop->edge = -hoop->outer;
    return ok && (is_round || read_outline(MEMBER(place, "polygon"), hoop));
}

static bool read_zone_target(const route_spec *spec, const json_place *place, route_target *target)
{
    box3d box = box_empty();
    vec3d direction = vec(0, 0, 0);
    if (!TARGET_TAKES(place, "min", "max", "direction", "tolerance") || !read_box(place, &box) ||
        !json_read_direction(MEMBER(place, "direction"), &direction)) {
        return false;
    }
    *target = route_target_at(TARGET_ZONE, box_centre(box), direction);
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
    *sleeve = route_target_at(TARGET_SLEEVE, vec_lerp(from, to, 0.5), vec_unit(vec_sub(to, from)));
    sleeve->length = vec_distance(from, to);
    return (sleeve->length > 0 || JSON_FAIL(place, "has no length")) &&
           json_read_number(MEMBER(place, "inner"), 0, LONGEST, &sleeve->inner) &&
           json_read_number(MEMBER(place, "outer"), sleeve->inner + spec->diameter, 2 * LONGEST,
                            &sleeve->outer);
}

static bool read_slab(const route_spec *spec, const json_place *place, route_target *slab)
{
    double thickness = 0;
    bool ok = TARGET_TAKES(place, "point", "normal", "thickness", "length") &&
              JSON_NEEDS(place, "thickness", "length") && read_frame(place, "normal", TARGET_SLAB, slab) &&
              json_read_number(MEMBER(place, "thickness"), spec->diameter, LONGEST, &thickness) &&
              json_read_number(MEMBER(place, "length"), 0, LONGEST, &slab->length);
    slab->half.x = (thickness - spec->diameter) / 2;
    return ok;
}

static bool read_type(const json_place *place, const char *const *names, int count, int *out_kind)
{
    return json_read_object(place) && JSON_NEEDS(place, "type") &&
           json_read_choice(MEMBER(place, "type"), names, count, out_kind);
}

static int find_target(const route_spec *spec, const char *name)
{
    int found = spec->target_count - 1;
    while (found >= 0 && strcmp(spec->targets[found].name, name) != 0) {
        found--;
    }
    return found;
}

static bool read_target(reading *file, const json_place *place)
{
    route_spec *spec = file->spec;
    route_target *target = &spec->targets[spec->target_count];
    const char *name = NULL;
    int kind = 0;
    bool ok = read_type(place, target_kind_names, TARGET_KIND_COUNT, &kind) &&
              (kind == TARGET_SLIDING  ? read_sliding(place, target)
               : kind == TARGET_HOOP   ? read_hoop(file, place, target)
               : kind == TARGET_ZONE   ? read_zone_target(spec, place, target)
               : kind == TARGET_SLEEVE ? read_sleeve(spec, place, target)
               : kind == TARGET_SLAB   ? read_slab(spec, place, target)
                                       : TARGET_TAKES(place, "point", "direction", "tolerance") &&
                                           read_frame(place, "direction", TARGET_HARDPOINT, target));
    limit_form offset = {target->length / 2, LONGEST, 1, 1};
    target->before = target->after = hard_limit(greater(target->length / 2, spec->diameter));
    if (!ok || !read_limit(file, MEMBER(place, "tolerance"), cone_angle, &target->tolerance) ||
        !read_limit(file, MEMBER(place, "before"), offset, &target->before) ||
        !read_limit(file, MEMBER(place, "after"), offset, &target->after) ||
        !json_read_text(MEMBER(place, "name"), &name)) {
        return false;
    }
    int length = name ? snprintf(target->name, sizeof target->name, "%s", name)
                      : snprintf(target->name, sizeof target->name, "targets[%d]", spec->target_count);
    if (length >= (int)sizeof target->name) {
        return JSON_FAIL(MEMBER(place, "name"), "must be under %zu bytes long", sizeof target->name);
    }
    text_make_printable(target->name);
    if (find_target(spec, target->name) >= 0 || strcmp(target->name, "A") == 0 ||
        strcmp(target->name, "B") == 0) {
        return JSON_FAIL(MEMBER(place, "name"), "is taken");
    }
    spec->target_count++;
    return true;
}

// `end` is the name of the end that may stand in its place, or NULL.
static bool read_target_name(const route_spec *spec, const json_place *place, const char *end,
                             int *out_target)
{
    const char *name = "";
    if (!json_read_text(place, &name)) {
        return false;
    }
    *out_target = find_target(spec, name);
    return *out_target != AN_END || (end && strcmp(name, end) == 0) ||
           JSON_FAIL(place, "must be the name of a target%s%s", end ? ", or " : "", end ? end : "");
}

static bool read_stretch(const route_spec *spec, const json_place *owner, route_stretch *out_stretch)
{
    json_place list = json_member(owner, "between");
    int count = 0;
    *out_stretch = (route_stretch){AN_END, AN_END};
    return !list.value || (read_count(&list, 2, 2, &count) &&
                           read_target_name(spec, ITEM(&list, 0), "A", &out_stretch->from) &&
                           read_target_name(spec, ITEM(&list, 1), "B", &out_stretch->to));
}

#define STAY_OUT_TAKES(place, ...) JSON_TAKES(place, "type", "clearance", "between", __VA_ARGS__)

static bool read_other_tube(route_spec *spec, const json_place *place, const char *name,
                            route_limit clearance)
{
    json_place list = json_member(place, "nodes");
    vec3d nodes[MOST_NODES];
    double diameter = 0;
    double radius = 0;
    int count = 0;
    bool ok = STAY_OUT_TAKES(place, "nodes", "diameter", "bend_radius") &&
              JSON_NEEDS(place, "nodes", "diameter", "bend_radius") &&
              json_read_number(MEMBER(place, "diameter"), 0, LONGEST, &diameter) &&
              json_read_number(MEMBER(place, "bend_radius"), 0, LONGEST, &radius) &&
              read_count(&list, 2, MOST_NODES, &count);
    double sharpest = 0;
    for (int i = 0; ok && i < count; i++) {
        ok = json_read_point(ITEM(&list, i), &nodes[i]);
        sharpest = ok && i > 1 ? greater(sharpest, vec_angle(vec_sub(nodes[i], nodes[i - 1]),
                                                             vec_sub(nodes[i - 1], nodes[i - 2])))
                               : sharpest;
        ok = ok && (sharpest < radians_from(179) || JSON_FAIL(ITEM(&list, i), "doubles back"));
    }
    if (ok) {
        point_list line = {0};
        route_trace(nodes, count, radius, CHORDS_IN_A_BEND, &line);
        route_avoid_line(spec, name, line, diameter / 2 + radius * (1 - cos(sharpest / CHORDS_IN_A_BEND / 2)),
                         clearance);
    }
    return ok;
}

static bool read_model(reading *file, const json_place *place, bool is_envelope, route_limit clearance)
{
    json_place except = json_member(place, "except");
    const char *name = "";
    int count = 0;
    if (!STAY_OUT_TAKES(place, "file", "except") || !JSON_NEEDS(place, "file") ||
        !json_read_text(MEMBER(place, "file"), &name) || !json_read_list(&except, &count)) {
        return false;
    }
    error failure;
    char *path = path_beside(file->path, name);
    scene *opened = scene_open(path, file->watcher, &failure);
    free(path);
    if (!opened) {
        return JSON_FAIL(MEMBER(place, "file"), "%s", failure.message);
    }
    const assembly *whole = &opened->assembly;
    bool ok = true;
    for (int i = 0, node = 0; i < count && ok; i++) {
        ok = scene_read_node(opened, ITEM(&except, i), &node);
        for (int part = 0; ok && part < whole->parts.count; part++) {
            opened->start.present[part] &= !node_has_part(&whole->nodes.items[node], part);
        }
    }
    for (int part = 0; ok && part < whole->parts.count; part++) {
        if (opened->start.present[part] && whole->parts.items[part].role < ROLE_TOOL) {
            route_avoid_part(file->spec, whole, part, opened->start.poses[part], clearance)->may_hold_ends =
                !is_envelope;
        }
    }
    scene_free(opened);
    return ok;
}

static bool read_stay_out(reading *file, const json_place *place)
{
    enum {
        BOX,
        TUBE,
        MODEL,
        ENVELOPE
    };

    route_spec *spec = file->spec;
    route_limit clearance = {0};
    route_stretch stretch = {0};
    box3d box = box_empty();
    int first = spec->zones.count;
    int kind = BOX;
    char *name = text_format("stay_out[%d]", place->index);
    bool ok = read_type(place, JSON_WORDS("box", "tube", "model", "envelope"), &kind) &&
              read_limit(file, MEMBER(place, "clearance"), least_length, &clearance) &&
              read_stretch(spec, place, &stretch) &&
              (kind == BOX ? STAY_OUT_TAKES(place, "min", "max") && read_box(place, &box) &&
                                 route_avoid_box(spec, name, box, clearance)
               : kind == TUBE ? read_other_tube(spec, place, name, clearance)
                              : read_model(file, place, kind == ENVELOPE, clearance));
    for (int i = first; i < spec->zones.count; i++) {
        spec->zones.items[i].stretch = stretch;
    }
    free(name);
    return ok;
}

static bool read_section(reading *file, const json_place *place)
{
    route_section *own = &file->spec->sections[file->spec->section_count++];
    int kind = 0;
    bool ok = read_type(place, JSON_WORDS("slope", "planar"), &kind) &&
              read_stretch(file->spec, place, &own->stretch);
    own->kind = kind;
    return ok && (kind == SECTION_PLANAR
                      ? JSON_TAKES(place, "type", "between", "normal") &&
                            json_read_direction(MEMBER(place, "normal"), &own->axis)
                      : JSON_TAKES(place, "type", "between", "down", "min") && JSON_NEEDS(place, "down") &&
                            json_read_direction(MEMBER(place, "down"), &own->axis) &&
                            read_limit(file, MEMBER(place, "min"), least_angle, &own->fall));
}

static bool read_relation(reading *file, const json_place *place)
{
    route_spec *spec = file->spec;
    route_relation *own = &spec->relations[spec->relation_count++];
    json_place list = json_member(place, "targets");
    int kind = 0;
    own->most = hard_limit(INFINITY);
    bool ok = read_type(place, JSON_WORDS("equal_angle", "equal_offset", "spacing"), &kind) &&
              (kind == CLAMP_SPACING ? JSON_TAKES(place, "type", "targets", "min", "max", "equal")
                                     : JSON_TAKES(place, "type", "targets")) &&
              read_count(&list, 2, MOST_TARGETS, &own->count) &&
              read_limit(file, MEMBER(place, "min"), least_length, &own->least) &&
              read_limit(file, MEMBER(place, "max"), most_length, &own->most) &&
              json_read_flag(MEMBER(place, "equal"), &own->even);
    own->kind = kind;
    for (int i = 0; ok && i < own->count; i++) {
        ok = read_target_name(spec, ITEM(&list, i), NULL, &own->targets[i]) &&
             (list_find(&(int_list){own->targets, i, i}, own->targets[i]) < 0 ||
              JSON_FAIL(ITEM(&list, i), "is named twice"));
        const route_target *target = &spec->targets[ok ? own->targets[i] : 0];
        ok = ok &&
             (kind != EQUAL_ANGLE || vec_length(target->direction) > 0 ||
              JSON_FAIL(ITEM(&list, i), "has no direction to measure an angle from")) &&
             (kind != EQUAL_OFFSET || (target->kind != TARGET_SLEEVE && target->kind != TARGET_SLAB) ||
              JSON_FAIL(ITEM(&list, i), "has no edge to measure an offset from"));
    }
    return ok;
}

static bool read_each(reading *file, const json_place *list, int most,
                      bool (*read_one)(reading *, const json_place *))
{
    int count = 0;
    bool ok = read_count(list, 0, most, &count);
    for (int i = 0; ok && i < count; i++) {
        ok = read_one(file, ITEM(list, i));
    }
    return ok;
}

static bool read_aims(route_spec *spec, const json_place *root)
{
    json_place costs = json_member(root, "costs");
    json_place bends = json_member(root, "bends");
    return (!costs.value || (JSON_TAKES(&costs, "length", "bend", "coarseness") &&
                             json_read_number(MEMBER(&costs, "length"), 1e-3, 1e3, &spec->length_weight) &&
                             json_read_number(MEMBER(&costs, "bend"), 0, LONGEST, &spec->bend_weight) &&
                             json_read_number(MEMBER(&costs, "coarseness"), 0, 1, &spec->coarseness))) &&
           (!bends.value ||
            (JSON_TAKES(&bends, "min", "max") &&
             json_read_whole(MEMBER(&bends, "min"), 0, MOST_BENDS, &spec->least_bends) &&
             json_read_whole(MEMBER(&bends, "max"), spec->least_bends, MOST_BENDS, &spec->most_bends))) &&
           json_read_flag(MEMBER(root, "ordered"), &spec->ordered);
}

bool route_spec_read(const char *path, const progress *watcher, route_spec *out_spec, error *out_error)
{
    json_place root;
    *out_spec = (route_spec){0};
    if (!json_open(path, &root, out_error)) {
        return false;
    }
    reading file = {.spec = out_spec, .path = path, .watcher = watcher};
    json_place ends = json_member(&root, "ends");
    int count = 0;
    bool ok = json_expect_format(&root, ROUTE_FORMAT, ROUTE_VERSION) &&
              JSON_TAKES(&root, "format", "version", "tube", "ends", "targets", "ordered", "stay_out",
                         "sections", "relationships", "costs", "bends") &&
              JSON_NEEDS(&root, "tube", "ends") && read_tube(&file, MEMBER(&root, "tube")) &&
              read_count(&ends, 2, 2, &count) && read_end(&file, ITEM(&ends, 0), &out_spec->ends[0]) &&
              read_end(&file, ITEM(&ends, 1), &out_spec->ends[1]) && read_aims(out_spec, &root) &&
              read_each(&file, MEMBER(&root, "targets"), MOST_TARGETS, read_target) &&
              read_each(&file, MEMBER(&root, "sections"), MOST_SECTIONS, read_section) &&
              read_each(&file, MEMBER(&root, "relationships"), MOST_RELATIONS, read_relation) &&
              read_each(&file, MEMBER(&root, "stay_out"), MOST_STAY_OUTS, read_stay_out);
    json_decref(root.value);
    if (ok) {
        route_spare_ends(out_spec);
    } else {
        route_spec_free(out_spec);
    }
    return ok;
}
