// Structures as bytes. One function describes each, for both writing and reading.
//
// Writing never changes what it is given. Reading checks every value, and after a fault reads only zeros.

#pragma once

#include "base/array.h"
#include "box.h"

#include <stdint.h>

typedef ARRAY(uint8_t) byte_list;

typedef struct coder {
    byte_list bytes;
    int at;
    bool reading, failed;
    int version; // of what is being read, if its format has had several
} coder;

// Fails the coder unless something holds.
static inline void code_check(coder *code, bool holds)
{
    if (!holds) {
        code->failed = true;
    }
}

void code_whole(coder *code, int64_t *value);
void code_int(coder *code, int *value, int low, int high);
void code_flag(coder *code, bool *value);
void code_bytes(coder *code, void *data, int count);

// A count of things that take at least a byte each.
void code_count(coder *code, int *count);

// Reading allocates the text.
void code_text(coder *code, char **text);

// A list of numbers from zero up to, but not including, a limit.
void code_indices(coder *code, int_list *list, int limit);

void code_float(coder *code, float *value);
void code_double(coder *code, double *value);
void code_point(coder *code, vec3d *point);
void code_box(coder *code, box3d *box);
void code_pose(coder *code, pose3d *pose);

// As a change from what it was before: exactly or, given a unit above zero, rounded to that.
void code_change(coder *code, double *value, double before, double unit);
void code_point_change(coder *code, vec3d *point, vec3d before, double unit);
void code_pose_change(coder *code, pose3d *pose, pose3d before, double unit);

// The length of an array, which reading makes room for.
#define CODE_LENGTH(code, array)                                                                             \
    do {                                                                                                     \
        int length = (array).count;                                                                          \
        code_count((code), &length);                                                                         \
        if ((code)->reading) {                                                                               \
            RESIZE(array, length);                                                                           \
        }                                                                                                    \
    } while (0)

// An enumeration with this many values.
#define CODE_CHOICE(code, value, count)                                                                      \
    do {                                                                                                     \
        int choice = (int)(value);                                                                           \
        code_int((code), &choice, 0, (count)-1);                                                             \
        if ((code)->reading) {                                                                               \
            (value) = choice;                                                                                \
        }                                                                                                    \
    } while (0)

// With zlib, whose checksum tells of damage.
byte_list coder_pack(const byte_list *content);
bool coder_unpack(coder *code, const void *archive, int size);
