// Reads a variation file, hands its joints to cm_vary, and reports what changed. A file names values by keys
// such as "pin.attach.0", so each joint is seen here as a list of named fields.

#include "design/variation/variation.h"

#include "system/json_file.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_FIELDS = 20
};

// Wider apart than these, weights would lose the lighter values to rounding.
#define LEAST_WEIGHT 1e-4
#define MOST_WEIGHT 1e6

// A shorter quaternion gives no rotation.
#define LEAST_QUATERNION_LENGTH 1e-6

static const char *const type_names[CM_DESIGN_JOINT_TYPE_COUNT] = {
    [CM_DESIGN_REVOLUTE] = "revolute",
    [CM_DESIGN_TRANSLATIONAL] = "translational",
    [CM_DESIGN_SPHERICAL] = "spherical",
    [CM_DESIGN_UNIVERSAL] = "universal",
    [CM_DESIGN_DISTANCE] = "distance",
    [CM_DESIGN_SPHERICAL_TRANSLATIONAL] = "spherical-translational",
    [CM_DESIGN_TRANSLATIONAL_DISTANCE] = "translational-distance",
};

// The keys of a joint's values. A file gives the two points as one list, and each later value under its own
// key.
static const char *const value_keys[] = {"attach.0", "attach.1", "frame", "second_frame", "q", "length"};

enum {
    FIRST_FRAME_KEY = 2
};

// Changes are shown, and so compared, to four decimal places.
#define SHOWN_STEPS_PER_UNIT 1e4

// One number of a joint. The four of a rotation share a name and a weight.
typedef struct field {
    const char *name;
    double *value, *weight;
    double unit; // what a number in the file is multiplied by: an angle there is in degrees
} field;

typedef struct field_list {
    field items[MOST_FIELDS];
    int count;
} field_list;

// Adds a field if the key is its name, or its name up to a dot.
static void add_if_named(field_list *list, const char *key, field candidate)
{
    size_t length = strlen(key);
    if (strncmp(candidate.name, key, length) == 0 &&
        (candidate.name[length] == '.' || !candidate.name[length])) {
        assert(list->count < MOST_FIELDS);
        list->items[list->count++] = candidate;
    }
}

static void add_rotation_if_named(field_list *list, const char *key, const char *name, quatd *rotation,
                                  double *weight)
{
    double *values[4] = {&rotation->w, &rotation->x, &rotation->y, &rotation->z};
    for (int i = 0; i < 4; i++) {
        add_if_named(list, key, (field){name, values[i], weight, 1});
    }
}

// The fields of a joint that a key names: "attach.0" gives three, and "attach.0.x" gives one.
static field_list fields_of(cm_design_joint *joint, const char *key)
{
    static const char *const names[2][3] = {{"attach.0.x", "attach.0.y", "attach.0.z"},
                                            {"attach.1.x", "attach.1.y", "attach.1.z"}};
    field_list list = {0};
    cm_design_weights *weights = &joint->weights;
    for (int end = 0; end < 2; end++) {
        add_if_named(&list, key, (field){names[end][0], &joint->attach[end].x, &weights->attach[end].x, 1});
        add_if_named(&list, key, (field){names[end][1], &joint->attach[end].y, &weights->attach[end].y, 1});
        add_if_named(&list, key, (field){names[end][2], &joint->attach[end].z, &weights->attach[end].z, 1});
        add_rotation_if_named(&list, key, value_keys[FIRST_FRAME_KEY + end], &joint->frames[end],
                              &weights->frames[end]);
    }
    cm_design_joint_type type = joint->type;
    if (type == CM_DESIGN_SPHERICAL || type == CM_DESIGN_SPHERICAL_TRANSLATIONAL) {
        add_rotation_if_named(&list, key, "q.ball", &joint->ball, &weights->ball);
    }
    if (type == CM_DESIGN_REVOLUTE || type == CM_DESIGN_UNIVERSAL) {
        add_if_named(&list, key, (field){"q.turn", &joint->q[0], &weights->q[0], radians_from(1)});
    } else if (type != CM_DESIGN_SPHERICAL && type != CM_DESIGN_DISTANCE) {
        add_if_named(&list, key, (field){"q.travel", &joint->q[0], &weights->q[0], 1});
    }
    if (type == CM_DESIGN_UNIVERSAL) {
        add_if_named(&list, key, (field){"q.tilt", &joint->q[1], &weights->q[1], radians_from(1)});
    }
    if (type == CM_DESIGN_DISTANCE || type == CM_DESIGN_TRANSLATIONAL_DISTANCE) {
        add_if_named(&list, key, (field){"length", &joint->length, &weights->length, 1});
    }
    return list;
}

static bool read_values(const json_place *place, cm_design_joint *joint, const char *key)
{
    if (!place->value) {
        return true;
    }
    field_list fields = fields_of(joint, key);
    double numbers[MOST_FIELDS] = {0};
    if (fields.count == 0) {
        return JSON_FAIL(place, "a %s joint has none", type_names[joint->type]);
    }
    bool is_scalar = fields.count == 1 && !json_is_array(place->value);
    bool ok = is_scalar ? json_read_number(place, -FARTHEST, FARTHEST, numbers)
                        : json_read_numbers(place, fields.count, numbers);
    if (!ok) {
        return false;
    }
    for (int i = 0; i < fields.count; i++) {
        *fields.items[i].value = numbers[i] * fields.items[i].unit;
    }
    if (strcmp(key, "length") == 0 && joint->length <= 0) {
        return JSON_FAIL(place, "must be more than zero");
    }
    double shortest_frame = lesser(quat_length(joint->frames[0]), quat_length(joint->frames[1]));
    double shortest_quaternion = lesser(quat_length(joint->ball), shortest_frame);
    return shortest_quaternion > LEAST_QUATERNION_LENGTH || JSON_FAIL(place, "a quaternion cannot be zero");
}

static bool read_ends(variation *design, const json_place *place, cm_design_joint *joint)
{
    json_place bodies = json_member(place, "bodies");
    json_place attach = json_member(place, "attach");
    if (json_array_size(bodies.value) != 2) {
        return JSON_FAIL(&bodies, "must be a list of two names");
    }
    if (json_array_size(attach.value) != 2) {
        return JSON_FAIL(&attach, "must be a list of two points");
    }
    for (int end = 0; end < 2; end++) {
        const char *name = "";
        if (!json_read_text(ITEM(&bodies, end), &name) ||
            !json_read_point(ITEM(&attach, end), &joint->attach[end])) {
            return false;
        }
        if (text_find(name, design->bodies, design->body_count) < 0) {
            design->bodies[design->body_count++] = name;
        }
        joint->bodies[end] = text_find(name, design->bodies, design->body_count);
    }
    return joint->bodies[0] != joint->bodies[1] || JSON_FAIL(&bodies, "must name two different bodies");
}

static bool read_joint(variation *design, const json_place *place)
{
    int type = 0;
    const char *name = "";
    if (!JSON_TAKES(place, "name", "type", "bodies", "attach", "frame", "second_frame", "q", "length") ||
        !JSON_NEEDS(place, "name", "type", "bodies", "attach") ||
        !json_read_text(MEMBER(place, "name"), &name) ||
        !json_read_choice(MEMBER(place, "type"), type_names, CM_DESIGN_JOINT_TYPE_COUNT, &type)) {
        return false;
    }
    if (!*name || strpbrk(name, ".*") || text_find(name, design->names, design->joint_count) >= 0) {
        return JSON_FAIL(MEMBER(place, "name"), "must be a name of its own, without a dot or a star");
    }
    cm_design_joint *joint = &design->joints[design->joint_count];
    design->names[design->joint_count++] = name;
    *joint = cm_default_design_joint((cm_design_joint_type)type);
    joint->follows = !json_object_get(place->value, "q");
    bool ok = read_ends(design, place, joint) &&
              (fields_of(joint, "length").count == 0 || JSON_NEEDS(place, "length"));
    for (int i = FIRST_FRAME_KEY; i < COUNT_OF(value_keys) && ok; i++) {
        ok = read_values(MEMBER(place, value_keys[i]), joint, value_keys[i]);
    }
    return ok;
}

static bool read_joints(variation *design)
{
    json_place list = json_member(&design->root, "joints");
    int count = 0;
    design->body_count = 1;
    bool ok = json_read_text(MEMBER(&design->root, "ground"), &design->bodies[0]) &&
              json_read_list(&list, &count) &&
              ((count > 0 && count <= CM_MAX_DESIGN_JOINTS) ||
               JSON_FAIL(&list, "must list from 1 to %d joints", CM_MAX_DESIGN_JOINTS));
    for (int i = 0; i < count && ok; i++) {
        ok = read_joint(design, ITEM(&list, i));
    }
    memcpy(design->before, design->joints, sizeof design->before);
    return ok;
}

// What follows the joint's name, or a star, in a name such as "pin.attach.0". NULL if it names another.
static const char *key_after_joint(const variation *design, int joint, const char *name)
{
    size_t length = name[0] == '*' ? 1 : strlen(design->names[joint]);
    bool matches = name[0] == '*' || strncmp(name, design->names[joint], length) == 0;
    return matches && name[length] == '.' ? name + length + 1 : NULL;
}

// What the sections "free", "weights" and "set" do to the fields that they name. A weight of zero holds a
// field at its value.
typedef enum field_action {
    FREE_FIELD,
    WEIGH_FIELD,
    SET_FIELD
} field_action;

static bool apply_to_joint(cm_design_joint *joint, const char *key, const json_place *place,
                           field_action action)
{
    double weight = action == SET_FIELD ? 0 : 1;
    if ((action == WEIGH_FIELD && !json_read_number(place, LEAST_WEIGHT, MOST_WEIGHT, &weight)) ||
        (action == SET_FIELD && !read_values(place, joint, key))) {
        return false;
    }
    field_list fields = fields_of(joint, key);
    for (int i = 0; i < fields.count; i++) {
        if (action != WEIGH_FIELD || *fields.items[i].weight > 0) {
            *fields.items[i].weight = weight;
        }
    }
    return true;
}

static bool is_any_free(const field_list *fields)
{
    bool any = false;
    for (int i = 0; i < fields->count; i++) {
        any = any || *fields->items[i].weight > 0;
    }
    return any;
}

static bool apply_name(variation *design, const char *name, const json_place *place, field_action action)
{
    bool found = false;
    for (int i = 0; i < design->joint_count; i++) {
        cm_design_joint *joint = &design->joints[i];
        const char *key = key_after_joint(design, i, name);
        field_list fields = {0};
        if (key) {
            fields = fields_of(joint, key);
        }
        if (!key || fields.count == 0 || (action == WEIGH_FIELD && !is_any_free(&fields))) {
            continue;
        }
        if (action == SET_FIELD && key[0] == 'q' && joint->follows) {
            return JSON_FAIL(place, "the joint needs a \"q\" of its own before that can be set");
        }
        if (!apply_to_joint(joint, key, place, action)) {
            return false;
        }
        found = true;
    }
    if (found) {
        return true;
    }
    if (action == WEIGH_FIELD) {
        return JSON_FAIL(place, "names nothing that is free");
    }
    return JSON_FAIL(place,
                     "\"%.80s\" names no value; write a joint's name, a dot, and "
                     "q, attach.0, attach.1, frame or length",
                     name);
}

static bool apply_object(variation *design, const char *key, field_action action)
{
    json_place object = json_member(&design->root, key);
    bool ok = json_read_object(&object);
    for (void *at = json_object_iter(object.value); at && ok; at = json_object_iter_next(object.value, at)) {
        ok = apply_name(design, json_object_iter_key(at), MEMBER(&object, json_object_iter_key(at)), action);
    }
    return ok;
}

// "set" is applied last, so a value that is both set and free is held at its new value.
static bool read_change(variation *design)
{
    json_place list = json_member(&design->root, "free");
    int count = 0;
    bool ok = json_read_list(&list, &count);
    for (int i = 0; i < count && ok; i++) {
        const char *name = "";
        ok = json_read_text(ITEM(&list, i), &name) && apply_name(design, name, ITEM(&list, i), FREE_FIELD);
    }
    return ok && apply_object(design, "weights", WEIGH_FIELD) && apply_object(design, "set", SET_FIELD);
}

static bool propagate(variation *design)
{
    cm_manager *manager = memory_check(cm_create());
    cm_result result = cm_vary(manager, design->joints, design->joint_count, &design->outcome);
    if (result == CM_OUT_OF_MEMORY) {
        memory_exhausted();
    }
    if (result == CM_CONFLICT) {
        memcpy(design->joints, design->before, sizeof design->joints);
    }
    bool ok = result == CM_OK || result == CM_CONFLICT ||
              JSON_FAIL(MEMBER(&design->root, "joints"), "%s", cm_last_error(manager));
    cm_destroy(manager);
    return ok;
}

variation *variation_run(const char *path, error *out_error)
{
    variation *design = NEW(variation, 1);
    const json_place *root = &design->root;
    if (json_open(path, &design->root, &design->trouble) && json_expect_format(root, "fitter-variation", 1) &&
        JSON_TAKES(root, "format", "version", "ground", "joints", "set", "free", "weights", "part") &&
        JSON_NEEDS(root, "ground", "joints") && read_joints(design) && read_change(design) &&
        propagate(design) && variation_check_part(design)) {
        return design;
    }
    *out_error = design->trouble;
    variation_free(design);
    return NULL;
}

void variation_free(variation *result)
{
    json_decref(result->root.value);
    free(result);
}

// A list, but a length is a bare number. NULL if the joint has no such values.
static json_t *values_as_json(cm_design_joint joint, const char *key)
{
    field_list fields = fields_of(&joint, key);
    if (fields.count > 0 && strcmp(key, "length") == 0) {
        return json_real(joint.length);
    }
    json_t *list = NULL;
    if (fields.count > 0) {
        list = json_array();
    }
    for (int i = 0; i < fields.count; i++) {
        json_array_append_new(list, json_real(*fields.items[i].value / fields.items[i].unit));
    }
    return list;
}

json_t *variation_joints_as_json(const variation *design)
{
    json_t *list = json_deep_copy(json_object_get(design->root.value, "joints"));
    for (int i = 0; i < design->joint_count && variation_closes(design); i++) {
        json_t *entry = json_array_get(list, (size_t)i);
        json_object_set_new(entry, "attach",
                            json_pack("[oo]", values_as_json(design->joints[i], "attach.0"),
                                      values_as_json(design->joints[i], "attach.1")));
        for (int k = FIRST_FRAME_KEY; k < COUNT_OF(value_keys); k++) {
            json_t *values = values_as_json(design->joints[i], value_keys[k]);
            if (values) {
                json_object_set_new(entry, value_keys[k], values);
            }
        }
    }
    return list;
}

static char *values_as_text(const field_list *fields)
{
    char *text = text_copy("");
    for (int i = 0; i < fields->count; i++) {
        double value = *fields->items[i].value / fields->items[i].unit;
        double shown_value = round(value * SHOWN_STEPS_PER_UNIT) / SHOWN_STEPS_PER_UNIT;
        text_append(&text, "%s%.4f", i > 0 ? ", " : "",
                    shown_value + 0.0); // adding zero drops the sign of -0
    }
    return text;
}

text_list variation_changes(const variation *design)
{
    text_list lines = {0};
    for (int i = 0; i < design->joint_count; i++) {
        cm_design_joint versions[2] = {design->before[i], design->joints[i]};
        for (int k = 0; k < COUNT_OF(value_keys); k++) {
            field_list fields[2] = {fields_of(&versions[0], value_keys[k]),
                                    fields_of(&versions[1], value_keys[k])};
            char *before = values_as_text(&fields[0]);
            char *after = values_as_text(&fields[1]);
            if (strcmp(before, after) != 0) {
                if (versions[0].follows && value_keys[k][0] == 'q') {
                    PUSH(lines, text_format("%s.q: follows, at %s", design->names[i], after));
                } else {
                    PUSH(lines,
                         text_format("%s.%s: %s -> %s", design->names[i], value_keys[k], before, after));
                }
                text_make_printable(LAST(lines));
            }
            free(before);
            free(after);
        }
    }
    return lines;
}
