// Reads a route's spec.
#include "design/route/reading.h"

#include "system/json_file.h"
#include "system/system.h"

#include <stdlib.h>
#include <string.h>

// The range of the cost of a millimetre of tube.
#define LEAST_LENGTH_WEIGHT 1e-3
#define MOST_LENGTH_WEIGHT 1e3

// A line that turns by this many degrees doubles back.
#define SHARPEST_DEGREES 179

// In diameters. A bend must leave some material on its inside, and a wall must leave a bore.
#define LEAST_BEND_RADIUS 0.51
#define THICKEST_WALL 0.49

// A tube's diameter, in millimetres.
#define LEAST_DIAMETER 0.1
#define MOST_DIAMETER 1e4

#define USUAL_WEIGHT 50.0

enum {
    MOST_STAY_OUTS = 1000,
    CHORDS_IN_A_BEND = 12
};

const route_limit_form route_least_length_form = {0, ROUTE_LONGEST, 1, 1};
static const route_limit_form most_length_form = {0, ROUTE_LONGEST, 1, -1};
static const route_limit_form least_angle_form = {0, 89, PI / 180, 1};
static const route_limit_form most_angle_form = {1, 175, PI / 180, -1};
const route_limit_form route_cone_angle_form = {0, 80, PI / 180, -1};

static bool read_group(route_reader *file, const json_place *place, int *out_group)
{
    const char *name = NULL;
    if (!json_read_text(place, &name) || !name) {
        return !place->value;
    }
    *out_group = text_find(name, file->groups, file->spec->group_count) + 1;
    if (*out_group == 0) {
        if (file->spec->group_count == ROUTE_MOST_GROUPS) {
            return JSON_FAIL(place, "there may be at most %d groups", ROUTE_MOST_GROUPS);
        }
        file->groups[file->spec->group_count++] = name;
        *out_group = file->spec->group_count;
    }
    return true;
}

static bool read_soft_limit(route_reader *file, const json_place *place, route_limit_form form,
                            route_limit *limit)
{
    bool ok = JSON_TAKES(place, "limit", "preferred", "weight", "group") &&
              JSON_NEEDS(place, "limit", "preferred") &&
              json_read_number(MEMBER(place, "limit"), form.low, form.high, &limit->hard) &&
              json_read_number(MEMBER(place, "preferred"), form.low, form.high, &limit->preferred) &&
              json_read_number(MEMBER(place, "weight"), 0, ROUTE_LONGEST, &limit->weight) &&
              read_group(file, MEMBER(place, "group"), &limit->group);
    if (ok && (limit->preferred - limit->hard) * form.sense <= 0) {
        return JSON_FAIL(MEMBER(place, "preferred"), "must be %s than the limit",
                         form.sense > 0 ? "more" : "less");
    }
    return ok;
}

bool route_read_limit(route_reader *file, const json_place *place, route_limit_form form,
                      route_limit *out_limit)
{
    route_limit limit = {.weight = USUAL_WEIGHT};
    bool is_soft = json_is_object(place->value);
    bool ok = is_soft ? read_soft_limit(file, place, form, &limit)
                      : json_read_number(place, form.low, form.high, &limit.hard);
    limit.hard *= form.unit;
    limit.preferred *= form.unit;
    if (ok && place->value) {
        *out_limit = is_soft ? limit : route_hard_limit(limit.hard);
    }
    return ok;
}

bool route_read_count(const json_place *list, int least, int most, int *out_count)
{
    if (!json_read_list(list, out_count)) {
        return false;
    }
    if (*out_count >= least && *out_count <= most) {
        return true;
    }
    if (least == most) {
        return JSON_FAIL(list, "must have %d items", most);
    }
    return JSON_FAIL(list, "must have from %d to %d items", least, most);
}

static bool read_tube(route_reader *file, const json_place *place)
{
    route_spec *spec = file->spec;
    double diameter = 0;
    if (!JSON_TAKES(place, "diameter", "wall", "bend_radius", "min_straight", "min_bend", "max_bend",
                    "self_clearance") ||
        !JSON_NEEDS(place, "diameter") ||
        !json_read_number(MEMBER(place, "diameter"), LEAST_DIAMETER, MOST_DIAMETER, &diameter)) {
        return false;
    }
    *spec = route_spec_for(diameter, ROUTE_USUAL_BEND_RADIUS * diameter);
    return json_read_number(MEMBER(place, "bend_radius"), LEAST_BEND_RADIUS * diameter, ROUTE_LONGEST,
                            &spec->bend_radius) &&
           json_read_number(MEMBER(place, "wall"), 0, THICKEST_WALL * diameter, &spec->wall) &&
           json_read_number(MEMBER(place, "self_clearance"), 0, ROUTE_LONGEST, &spec->self_clearance) &&
           route_read_limit(file, MEMBER(place, "min_straight"), route_least_length_form, &spec->straight) &&
           route_read_limit(file, MEMBER(place, "min_bend"), least_angle_form, &spec->least_bend) &&
           route_read_limit(file, MEMBER(place, "max_bend"), most_angle_form, &spec->most_bend) &&
           (spec->least_bend.hard <= spec->most_bend.hard ||
            JSON_FAIL(place, "min_bend is more than max_bend"));
}

static bool read_end(route_reader *file, const json_place *place, route_end *end)
{
    return JSON_TAKES(place, "point", "direction", "standoff", "tolerance") &&
           JSON_NEEDS(place, "point", "direction") && json_read_point(MEMBER(place, "point"), &end->point) &&
           json_read_direction(MEMBER(place, "direction"), &end->direction) &&
           route_read_limit(file, MEMBER(place, "standoff"), route_least_length_form, &end->standoff) &&
           route_read_limit(file, MEMBER(place, "tolerance"), route_cone_angle_form, &end->tolerance);
}

bool route_read_box(const json_place *place, box3d *out_box)
{
    return JSON_NEEDS(place, "min", "max") && json_read_point(MEMBER(place, "min"), &out_box->min) &&
           json_read_point(MEMBER(place, "max"), &out_box->max) &&
           (box_overlaps(*out_box, *out_box) || JSON_FAIL(MEMBER(place, "max"), "must not be less than min"));
}

bool route_read_type(const json_place *place, const char *const *names, int count, int *out_kind)
{
    return json_read_object(place) && JSON_NEEDS(place, "type") &&
           json_read_choice(MEMBER(place, "type"), names, count, out_kind);
}

// `end` is the name of the end that may stand in its place, or NULL.
static bool read_target_name(const route_spec *spec, const json_place *place, const char *end,
                             int *out_target)
{
    const char *name = "";
    if (!json_read_text(place, &name)) {
        return false;
    }
    *out_target = route_find_target(spec, name);
    if (*out_target != ROUTE_AT_END) {
        return true;
    }
    if (!end) {
        return JSON_FAIL(place, "must be the name of a target");
    }
    return strcmp(name, end) == 0 || JSON_FAIL(place, "must be the name of a target, or %s", end);
}

static bool read_stretch(const route_spec *spec, const json_place *owner, route_stretch *out_stretch)
{
    json_place list = json_member(owner, "between");
    int count = 0;
    *out_stretch = (route_stretch){ROUTE_AT_END, ROUTE_AT_END};
    return !list.value || (route_read_count(&list, 2, 2, &count) &&
                           read_target_name(spec, ITEM(&list, 0), "A", &out_stretch->from) &&
                           read_target_name(spec, ITEM(&list, 1), "B", &out_stretch->to));
}

#define STAY_OUT_TAKES(place, ...) JSON_TAKES(place, "type", "clearance", "between", __VA_ARGS__)

static bool read_other_tube(route_spec *spec, const json_place *place, const char *name,
                            route_limit clearance)
{
    json_place list = json_member(place, "nodes");
    vec3d nodes[ROUTE_MOST_NODES];
    double diameter = 0;
    double radius = 0;
    int count = 0;
    bool ok = STAY_OUT_TAKES(place, "nodes", "diameter", "bend_radius") &&
              JSON_NEEDS(place, "nodes", "diameter", "bend_radius") &&
              json_read_number(MEMBER(place, "diameter"), 0, ROUTE_LONGEST, &diameter) &&
              json_read_number(MEMBER(place, "bend_radius"), 0, ROUTE_LONGEST, &radius) &&
              route_read_count(&list, 2, ROUTE_MOST_NODES, &count);
    double sharpest = 0;
    for (int i = 0; ok && i < count; i++) {
        ok = json_read_point(ITEM(&list, i), &nodes[i]);
        if (ok && i > 1) {
            double turn = vec_angle(vec_sub(nodes[i], nodes[i - 1]), vec_sub(nodes[i - 1], nodes[i - 2]));
            sharpest = greater(sharpest, turn);
        }
        ok = ok && (sharpest < radians_from(SHARPEST_DEGREES) || JSON_FAIL(ITEM(&list, i), "doubles back"));
    }
    if (ok) {
        point_list line = {0};
        route_trace(nodes, count, radius, CHORDS_IN_A_BEND, &line);
        route_avoid_line(spec, name, line, diameter / 2 + radius * (1 - cos(sharpest / CHORDS_IN_A_BEND / 2)),
                         clearance);
    }
    return ok;
}

static bool read_model(route_reader *file, const json_place *place, bool is_envelope, route_limit clearance)
{
    json_place exceptions = json_member(place, "except");
    const char *name = "";
    int count = 0;
    if (!STAY_OUT_TAKES(place, "file", "except") || !JSON_NEEDS(place, "file") ||
        !json_read_text(MEMBER(place, "file"), &name) || !json_read_list(&exceptions, &count)) {
        return false;
    }
    error failure;
    char *path = path_beside(file->path, name);
    fitter_scene *scene = scene_open(path, file->watcher, &failure);
    free(path);
    if (!scene) {
        return JSON_FAIL(MEMBER(place, "file"), "%s", failure.message);
    }
    const cad_assembly *assembly = &scene->assembly;
    bool ok = true;
    for (int i = 0, node = 0; i < count && ok; i++) {
        ok = scene_read_node(scene, ITEM(&exceptions, i), &node);
        for (int part = 0; ok && part < assembly->parts.count; part++) {
            if (node_has_part(&assembly->nodes.items[node], part)) {
                scene->start.present[part] = false;
            }
        }
    }
    for (int part = 0; ok && part < assembly->parts.count; part++) {
        if (scene->start.present[part] && part_is_structure(assembly, part)) {
            route_avoid_part(file->spec, assembly, part, scene->start.poses[part], clearance)->may_hold_ends =
                !is_envelope;
        }
    }
    scene_free(scene);
    return ok;
}

static bool read_stay_out(route_reader *file, const json_place *place)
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
    bool ok = route_read_type(place, JSON_WORDS("box", "tube", "model", "envelope"), &kind) &&
              route_read_limit(file, MEMBER(place, "clearance"), route_least_length_form, &clearance) &&
              read_stretch(spec, place, &stretch);
    if (ok && kind == BOX) {
        ok = STAY_OUT_TAKES(place, "min", "max") && route_read_box(place, &box) &&
             route_avoid_box(spec, name, box, clearance);
    } else if (ok && kind == TUBE) {
        ok = read_other_tube(spec, place, name, clearance);
    } else if (ok) {
        ok = read_model(file, place, kind == ENVELOPE, clearance);
    }
    for (int i = first; i < spec->zones.count; i++) {
        spec->zones.items[i].stretch = stretch;
    }
    free(name);
    return ok;
}

static bool read_section(route_reader *file, const json_place *place)
{
    route_section *section = &file->spec->sections[file->spec->section_count++];
    int kind = 0;
    bool ok = route_read_type(place, JSON_WORDS("slope", "planar"), &kind) &&
              read_stretch(file->spec, place, &section->stretch);
    section->kind = kind;
    if (!ok) {
        return false;
    }
    if (kind == ROUTE_SECTION_PLANAR) {
        return JSON_TAKES(place, "type", "between", "normal") &&
               json_read_direction(MEMBER(place, "normal"), &section->axis);
    }
    return JSON_TAKES(place, "type", "between", "down", "min") && JSON_NEEDS(place, "down") &&
           json_read_direction(MEMBER(place, "down"), &section->axis) &&
           route_read_limit(file, MEMBER(place, "min"), least_angle_form, &section->fall);
}

static bool read_relation(route_reader *file, const json_place *place)
{
    route_spec *spec = file->spec;
    route_relation *relation = &spec->relations[spec->relation_count++];
    json_place list = json_member(place, "targets");
    int kind = 0;
    relation->most = route_hard_limit(INFINITY);
    bool ok = route_read_type(place, JSON_WORDS("equal_angle", "equal_offset", "spacing"), &kind);
    if (kind == ROUTE_CLAMP_SPACING) {
        ok = ok && JSON_TAKES(place, "type", "targets", "min", "max", "equal");
    } else {
        ok = ok && JSON_TAKES(place, "type", "targets");
    }
    ok = ok && route_read_count(&list, 2, ROUTE_MOST_TARGETS, &relation->count) &&
         route_read_limit(file, MEMBER(place, "min"), route_least_length_form, &relation->least) &&
         route_read_limit(file, MEMBER(place, "max"), most_length_form, &relation->most) &&
         json_read_flag(MEMBER(place, "equal"), &relation->even);
    relation->kind = kind;
    for (int i = 0; ok && i < relation->count; i++) {
        ok = read_target_name(spec, ITEM(&list, i), NULL, &relation->targets[i]) &&
             (list_find(&(int_list){relation->targets, i, i}, relation->targets[i]) < 0 ||
              JSON_FAIL(ITEM(&list, i), "is named twice"));
        const route_target *target = &spec->targets[ok ? relation->targets[i] : 0];
        ok = ok &&
             (kind != ROUTE_EQUAL_ANGLE || vec_length(target->direction) > 0 ||
              JSON_FAIL(ITEM(&list, i), "has no direction to measure an angle from")) &&
             (kind != ROUTE_EQUAL_OFFSET ||
              (target->kind != ROUTE_TARGET_SLEEVE && target->kind != ROUTE_TARGET_SLAB) ||
              JSON_FAIL(ITEM(&list, i), "has no edge to measure an offset from"));
    }
    return ok;
}

static bool read_each(route_reader *file, const json_place *list, int most,
                      bool (*read_one)(route_reader *, const json_place *))
{
    int count = 0;
    bool ok = route_read_count(list, 0, most, &count);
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
                             json_read_number(MEMBER(&costs, "length"), LEAST_LENGTH_WEIGHT,
                                              MOST_LENGTH_WEIGHT, &spec->length_weight) &&
                             json_read_number(MEMBER(&costs, "bend"), 0, ROUTE_LONGEST, &spec->bend_weight) &&
                             json_read_number(MEMBER(&costs, "coarseness"), 0, 1, &spec->coarseness))) &&
           (!bends.value ||
            (JSON_TAKES(&bends, "min", "max") &&
             json_read_whole(MEMBER(&bends, "min"), 0, ROUTE_MOST_BENDS, &spec->least_bends) &&
             json_read_whole(MEMBER(&bends, "max"), spec->least_bends, ROUTE_MOST_BENDS,
                             &spec->most_bends))) &&
           json_read_flag(MEMBER(root, "ordered"), &spec->ordered);
}

bool route_spec_read(const char *path, const progress *watcher, route_spec *out_spec, error *out_error)
{
    json_place root;
    *out_spec = (route_spec){0};
    if (!json_open(path, &root, out_error)) {
        return false;
    }
    route_reader file = {.spec = out_spec, .path = path, .watcher = watcher};
    json_place ends = json_member(&root, "ends");
    int count = 0;
    bool ok = json_expect_format(&root, ROUTE_FORMAT, ROUTE_VERSION) &&
              JSON_TAKES(&root, "format", "version", "tube", "ends", "targets", "ordered", "stay_out",
                         "sections", "relationships", "costs", "bends") &&
              JSON_NEEDS(&root, "tube", "ends") && read_tube(&file, MEMBER(&root, "tube")) &&
              route_read_count(&ends, 2, 2, &count) && read_end(&file, ITEM(&ends, 0), &out_spec->ends[0]) &&
              read_end(&file, ITEM(&ends, 1), &out_spec->ends[1]) && read_aims(out_spec, &root) &&
              read_each(&file, MEMBER(&root, "targets"), ROUTE_MOST_TARGETS, route_read_target) &&
              read_each(&file, MEMBER(&root, "sections"), ROUTE_MOST_SECTIONS, read_section) &&
              read_each(&file, MEMBER(&root, "relationships"), ROUTE_MOST_RELATIONS, read_relation) &&
              read_each(&file, MEMBER(&root, "stay_out"), MOST_STAY_OUTS, read_stay_out);
    json_decref(root.value);
    if (ok) {
        route_spare_ends(out_spec);
    } else {
        route_spec_free(out_spec);
    }
    return ok;
}
