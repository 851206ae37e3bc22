// Reading JSON values with errors that name the place, and writing geometry as JSON.

#pragma once

#include "base/array.h"
#include "base/text.h"
#include "pose.h"

#include <jansson.h>

// No length in a file may exceed this many millimetres.
#define FARTHEST 1e8

// A value, and the way to it. A place borrows its parent, which must outlive it.
typedef struct json_place {
    json_t *value; // NULL if it is absent
    const struct json_place *parent;
    const char *key; // or, at the root, the file's path; NULL for an item of a list
    int index;
    error *failure;
} json_place;

json_place json_member(const json_place *object, const char *key);
json_place json_item(const json_place *list, int index);

// The same places, as pointers that last to the end of the block.
#define MEMBER(object, key) ((json_place[]){json_member((object), (key))})
#define ITEM(list, index) ((json_place[]){json_item((list), (index))})

void json_complain(const json_place *place, const char *format, ...) PRINTF_LIKE(2);

// Names the place and the cause, and is false.
#define JSON_FAIL(...) (json_complain(__VA_ARGS__), false)

// Checks that the value is an object with none but these keys.
bool json_expect_keys(const json_place *place, const char *const *keys, int count);

// Checks the root's "format" and "version", which a file written by hand may leave out.
bool json_expect_format(const json_place *root, const char *format, int newest_version);

bool json_require(const json_place *place);
bool json_require_all(const json_place *object, const char *const *keys, int count);

// These take the keys as arguments. The first checks that there are no others, and the second that none is
// missing.
#define JSON_WORDS(...) (const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__}))
#define JSON_TAKES(place, ...) json_expect_keys((place), JSON_WORDS(__VA_ARGS__))
#define JSON_NEEDS(place, ...) json_require_all((place), JSON_WORDS(__VA_ARGS__))

// Where the value is absent, each of these succeeds and leaves its output alone.
bool json_read_list(const json_place *place, int *out_count);
bool json_read_object(const json_place *place);
bool json_read_flag(const json_place *place, bool *out_flag);
bool json_read_number(const json_place *place, double low, double high, double *out_number);
bool json_read_whole(const json_place *place, int low, int high, int *out_number);
bool json_read_numbers(const json_place *place, int count, double *out_numbers);
bool json_read_text(const json_place *place, const char **out_text);
bool json_read_choice(const json_place *place, const char *const *choices, int count, int *out_choice);
bool json_read_point(const json_place *place, vec3d *out_point);
bool json_read_direction(const json_place *place, vec3d *out_unit);
bool json_read_motion(const json_place *place, pose3d *out_motion);

json_t *json_from_point(vec3d point);

// Twelve numbers: a 3 x 4 matrix by rows.
json_t *json_from_motion(pose3d motion);
