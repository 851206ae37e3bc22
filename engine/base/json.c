#include "base/json.h"

#include <stdarg.h>
#include <string.h>

// How far from a true rotation a motion's matrix may be, as when it was typed with a few digits.
#define ROTATION_ERROR 2e-3

// A shorter vector is only rounding.
#define SHORTEST_DIRECTION 1e-9

// A motion is written as a matrix of three rows and four columns, row by row.
enum {
    MOTION_NUMBERS = 12
};

static void *allocate(size_t size)
{
    return memory_check(malloc(size));
}

// Left to itself, Jansson would drop a value for which it found no memory.
__attribute__((constructor)) static void set_allocator(void)
{
    json_set_alloc_funcs(allocate, free);
}

json_place json_member(const json_place *object, const char *key)
{
    return (json_place){json_object_get(object->value, key), object, key, 0, object->failure};
}

json_place json_item(const json_place *list, int index)
{
    return (json_place){json_array_get(list->value, (size_t)index), list, NULL, index, list->failure};
}

// Such as "models[2].file", or "" for the root. The caller frees it.
static char *path_to(const json_place *place)
{
    if (!place->parent) {
        return text_copy("");
    }
    char *parent_path = path_to(place->parent);
    char *path = NULL;
    if (!place->key) {
        path = text_format("%s[%d]", parent_path, place->index);
    } else if (*parent_path) {
        path = text_format("%s.%.80s", parent_path, place->key);
    } else {
        path = text_format("%.80s", place->key);
    }
    free(parent_path);
    return path;
}

// A root's key is the name of its file.
static const char *file_of(const json_place *place)
{
    while (place->parent) {
        place = place->parent;
    }
    return place->key;
}

void json_complain(const json_place *place, const char *format, ...)
{
    error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    char *path = path_to(place);
    if (*path) {
        error_prefix(&cause, path);
    }
    error_set(place->failure, "%s: %s", file_of(place), cause.message);
    free(path);
}

bool json_expect_keys(const json_place *place, const char *const *keys, int count)
{
    if (!json_is_object(place->value)) {
        return JSON_FAIL(place, "must be an object, in { }");
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (place->value, key, value) {
        if (text_find(key, keys, count) < 0) {
            return JSON_FAIL(place, "unknown key \"%.80s\"; the nearest known one is \"%s\"", key,
                             text_nearest(key, keys, count));
        }
    }
    return true;
}

bool json_expect_format(const json_place *root, const char *format, int newest_version)
{
    json_place format_place = json_member(root, "format");
    json_place version_place = json_member(root, "version");
    const char *name = format;
    int version = 1;
    if (!json_read_text(&format_place, &name) || !json_read_whole(&version_place, 1, INT32_MAX, &version)) {
        return false;
    }
    if (strcmp(name, format) != 0) {
        return JSON_FAIL(&format_place, "is \"%.80s\", where \"%s\" is needed", name, format);
    }
    return version <= newest_version ||
           JSON_FAIL(&version_place, "is %d, which needs a newer Fitter: this one reads up to %d", version,
                     newest_version);
}

bool json_require(const json_place *place)
{
    return place->value || JSON_FAIL(place, "is missing");
}

bool json_require_all(const json_place *object, const char *const *keys, int count)
{
    bool ok = true;
    for (int i = 0; i < count && ok; i++) {
        ok = json_require(MEMBER(object, keys[i]));
    }
    return ok;
}

bool json_read_list(const json_place *place, int *out_count)
{
    if (!place->value) {
        return true;
    }
    *out_count = (int)json_array_size(place->value);
    return json_is_array(place->value) || JSON_FAIL(place, "must be a list, in [ ]");
}

bool json_read_object(const json_place *place)
{
    return !place->value || json_is_object(place->value) || JSON_FAIL(place, "must be an object, in { }");
}

bool json_read_flag(const json_place *place, bool *out_flag)
{
    if (!place->value) {
        return true;
    }
    *out_flag = json_is_true(place->value);
    return json_is_boolean(place->value) || JSON_FAIL(place, "must be true or false");
}

static const char *hint_on_quotes(const json_place *place)
{
    return json_is_string(place->value) ? ", without quotes" : "";
}

bool json_read_number(const json_place *place, double low, double high, double *out_number)
{
    if (!place->value) {
        return true;
    }
    *out_number = json_number_value(place->value);
    return (json_is_number(place->value) && *out_number >= low && *out_number <= high) ||
           JSON_FAIL(place, "must be a number from %.10g to %.10g%s", low, high, hint_on_quotes(place));
}

bool json_read_whole(const json_place *place, int low, int high, int *out_number)
{
    double number = *out_number;
    if (!json_read_number(place, low, high, &number) || number != floor(number)) {
        return JSON_FAIL(place, "must be a whole number from %d to %d%s", low, high, hint_on_quotes(place));
    }
    *out_number = (int)number;
    return true;
}

bool json_read_numbers(const json_place *place, int count, double *out_numbers)
{
    if (place->value && json_array_size(place->value) != (size_t)count) {
        return JSON_FAIL(place, "must be a list of %d numbers", count);
    }
    bool ok = true;
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(place, i);
        ok = json_read_number(&item, -FARTHEST, FARTHEST, &out_numbers[i]);
    }
    return ok;
}

bool json_read_text(const json_place *place, const char **out_text)
{
    if (!place->value) {
        return true;
    }
    if (!json_is_string(place->value)) {
        return JSON_FAIL(place, "must be text, in quotes");
    }
    *out_text = json_string_value(place->value);
    return true;
}

bool json_read_choice(const json_place *place, const char *const *choices, int count, int *out_choice)
{
    const char *word = NULL;
    if (!json_read_text(place, &word)) {
        return false;
    }
    if (!word) {
        return true;
    }
    *out_choice = text_find(word, choices, count);
    return *out_choice >= 0 || JSON_FAIL(place, "\"%.80s\" is not known; the nearest choice is \"%s\"", word,
                                         text_nearest(word, choices, count));
}

bool json_read_point(const json_place *place, vec3d *out_point)
{
    double numbers[3] = {out_point->x, out_point->y, out_point->z};
    bool ok = json_read_numbers(place, 3, numbers);
    *out_point = vec(numbers[0], numbers[1], numbers[2]);
    return ok;
}

bool json_read_direction(const json_place *place, vec3d *out_unit)
{
    if (!place->value) {
        return true;
    }
    if (!json_read_point(place, out_unit)) {
        return false;
    }
    if (vec_length(*out_unit) < SHORTEST_DIRECTION) {
        return JSON_FAIL(place, "has no length, so it gives no direction");
    }
    *out_unit = vec_unit(*out_unit);
    return true;
}

bool json_read_motion(const json_place *place, pose3d *out_motion)
{
    if (!place->value) {
        return true;
    }
    double m[MOTION_NUMBERS] = {0};
    if (!json_read_numbers(place, MOTION_NUMBERS, m)) {
        return false;
    }
    mat3d matrix = {{m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}};
    *out_motion = pose_make(quat_from_mat(&matrix), vec(m[3], m[7], m[11]));
    mat3d rotation = mat_from_quat(out_motion->rotation);
    double deviation = vec_distance(matrix.x, rotation.x) + vec_distance(matrix.y, rotation.y) +
                       vec_distance(matrix.z, rotation.z);
    return deviation <= ROTATION_ERROR ||
           JSON_FAIL(place, "is not a rigid motion: it scales, shears or mirrors");
}

// Adding zero turns -0 into 0.
json_t *json_from_point(vec3d point)
{
    return json_pack("[fff]", point.x + 0.0, point.y + 0.0, point.z + 0.0);
}

json_t *json_from_motion(pose3d motion)
{
    mat3d rotation = mat_from_quat(motion.rotation);
    const vec3d columns[4] = {rotation.x, rotation.y, rotation.z, motion.position};
    json_t *numbers = json_array();
    for (int i = 0; i < MOTION_NUMBERS; i++) {
        json_array_append_new(numbers, json_real(vec_at(columns[i % 4], i / 4) + 0.0));
    }
    return numbers;
}
