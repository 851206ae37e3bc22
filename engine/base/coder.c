#include "base/coder.h"

#include "base/text.h"
#include "pose.h"

#include <assert.h>
#include <string.h>
#include <zlib.h>

// How far from unit length a rotation may be after rounding.
#define ROTATION_SLACK 0.01

// The most units that a rounded value counts. A double holds such a count exactly.
#define MOST_UNITS 1e15

enum {
    LARGEST_UNPACKED = 1 << 29,
    LEAST_UNPACKED_AT_ONCE = 1024
};

// A turn is rounded as finely as it moves a point this far out.
#define TURN_RADIUS 2000.0

// Nothing that is coded is this large, and nothing smaller overflows when it is rounded or squared.
#define ABSURD 1e100

void code_bytes(coder *code, void *data, int count)
{
    assert(count >= 0);
    if (count == 0) {
        return;
    }
    if (!code->reading) {
        RESERVE(code->bytes, code->bytes.count + count);
        memcpy(code->bytes.items + code->bytes.count, data, (size_t)count);
        code->bytes.count += count;
        return;
    }
    code_check(code, count <= code->bytes.count - code->at);
    if (code->failed) {
        memset(data, 0, (size_t)count);
        return;
    }
    memcpy(data, code->bytes.items + code->at, (size_t)count);
    code->at += count;
}

// A zigzag varint, so that small values of either sign take one byte. The sign goes to the lowest bit, and
// then each byte holds seven bits, lowest first.
void code_whole(coder *code, int64_t *value)
{
    if (!code->reading) {
        uint64_t rest = (uint64_t)*value << 1U ^ (*value < 0 ? UINT64_MAX : 0);
        do {
            PUSH(code->bytes, (uint8_t)(rest > 0x7f ? rest | 0x80U : rest));
            rest >>= 7U;
        } while (rest > 0);
        return;
    }
    uint64_t bits = 0;
    uint8_t byte = 0x80;
    for (unsigned shift = 0; byte & 0x80U && shift < 64; shift += 7) {
        code_check(code, code->at < code->bytes.count);
        byte = code->failed ? 0 : code->bytes.items[code->at++];
        bits |= (uint64_t)(byte & 0x7fU) << shift;
    }
    *value = (int64_t)(bits >> 1U ^ (bits & 1U ? UINT64_MAX : 0));
}

void code_int(coder *code, int *value, int low, int high)
{
    int64_t integer = code->reading ? 0 : *value;
    code_whole(code, &integer);
    if (code->reading) {
        code_check(code, integer >= low && integer <= high);
        *value = code->failed ? low : (int)integer;
    }
}

void code_flag(coder *code, bool *value)
{
    CODE_CHOICE(code, *value, 2);
}

void code_count(coder *code, int *count)
{
    code_int(code, count, 0, code->bytes.count - code->at);
}

void code_text(coder *code, char **text)
{
    int length = code->reading ? 0 : (int)strlen(*text);
    code_count(code, &length);
    if (code->reading) {
        *text = NEW(char, length + 1);
    }
    code_bytes(code, *text, length);
    if (code->reading) {
        text_make_printable(*text);
    }
}

// Little-endian, whatever the machine.
static uint64_t code_bits(coder *code, uint64_t bits, int size)
{
    uint8_t digits[8];
    for (int i = 0; i < size; i++, bits >>= 8U) {
        digits[i] = (uint8_t)bits;
    }
    code_bytes(code, digits, size);
    for (int i = size - 1; i >= 0; i--) {
        bits = bits << 8U | digits[i];
    }
    return bits;
}

static void accept_double(coder *code, double *value, double decoded_value)
{
    if (code->reading) {
        code_check(code, fabs(decoded_value) < ABSURD);
        *value = code->failed ? 0 : decoded_value;
    }
}

typedef union double_bits {
    double value;
    uint64_t bits;
} double_bits;

void code_indices(coder *code, int_list *list, int limit)
{
    CODE_LENGTH(code, *list);
    for (int i = 0; i < list->count; i++) {
        code_int(code, &list->items[i], 0, limit - 1);
    }
}

void code_float(coder *code, float *value)
{
    union {
        float value;
        uint32_t bits;
    } number = {*value};

    number.bits = (uint32_t)code_bits(code, number.bits, 4);
    code_check(code, isfinite(number.value));
    *value = code->failed ? 0 : number.value;
}

void code_double(coder *code, double *value)
{
    double_bits number = {code->reading ? 0 : *value};
    number.bits = code_bits(code, number.bits, 8);
    accept_double(code, value, number.value);
}

void code_point(coder *code, vec3d *point)
{
    code_double(code, &point->x);
    code_double(code, &point->y);
    code_double(code, &point->z);
}

// An empty box is infinite, and is left out.
void code_box(coder *code, box3d *box)
{
    bool empty = !code->reading && box_is_empty(*box);
    code_flag(code, &empty);
    if (!empty) {
        code_point(code, &box->min);
        code_point(code, &box->max);
    } else if (code->reading) {
        *box = box_empty();
    }
}

static void check_pose(coder *code, pose3d *pose)
{
    if (code->reading) {
        code_check(code, fabs(quat_length(pose->rotation) - 1) < ROTATION_SLACK);
        if (code->failed) {
            *pose = pose_identity();
        }
    }
}

void code_pose(coder *code, pose3d *pose)
{
    code_double(code, &pose->rotation.w);
    code_double(code, &pose->rotation.x);
    code_double(code, &pose->rotation.y);
    code_double(code, &pose->rotation.z);
    code_point(code, &pose->position);
    check_pose(code, pose);
}

static uint64_t as_integer(double value, double unit)
{
    if (unit > 0) {
        return (uint64_t)llround(clamped(value / unit, -MOST_UNITS, MOST_UNITS));
    }
    return (double_bits){value}.bits;
}

void code_change(coder *code, double *value, double before, double unit)
{
    int64_t change = code->reading ? 0 : (int64_t)(as_integer(*value, unit) - as_integer(before, unit));
    code_whole(code, &change);
    uint64_t integer = as_integer(before, unit) + (uint64_t)change;
    if (unit > 0) {
        accept_double(code, value, (double)(int64_t)integer * unit);
    } else {
        accept_double(code, value, (double_bits){.bits = integer}.value);
    }
}

void code_point_change(coder *code, vec3d *point, vec3d before, double unit)
{
    code_change(code, &point->x, before.x, unit);
    code_change(code, &point->y, before.y, unit);
    code_change(code, &point->z, before.z, unit);
}

void code_pose_change(coder *code, pose3d *pose, pose3d before, double unit)
{
    double rotation_unit = unit / TURN_RADIUS;
    quatd *turn = &pose->rotation;
    code_change(code, &turn->w, before.rotation.w, rotation_unit);
    code_change(code, &turn->x, before.rotation.x, rotation_unit);
    code_change(code, &turn->y, before.rotation.y, rotation_unit);
    code_change(code, &turn->z, before.rotation.z, rotation_unit);
    code_point_change(code, &pose->position, before.position, unit);
    check_pose(code, pose);
}

byte_list coder_pack(const byte_list *content)
{
    uLongf size = compressBound((uLong)content->count);
    byte_list archive = {0};
    RESERVE(archive, (int)size);

    // The buffer is large enough for any content, so only memory can be lacking.
    if (compress2(archive.items, &size, content->items, (uLong)content->count, Z_BEST_SPEED) != Z_OK) {
        memory_exhausted();
    }
    archive.count = (int)size;
    return archive;
}

bool coder_unpack(coder *code, const void *archive, int size)
{
    *code = (coder){
        .bytes = {code->bytes.items, 0, code->bytes.capacity}, .reading = true, .version = code->version};
    z_stream stream = {.next_in = (Bytef *)archive, .avail_in = (uInt)size};
    int result = inflateInit(&stream);
    while (result == Z_OK && code->bytes.count < LARGEST_UNPACKED) {
        RESERVE(code->bytes, code->bytes.count + size + LEAST_UNPACKED_AT_ONCE);
        stream.next_out = code->bytes.items + code->bytes.count;
        stream.avail_out = (uInt)(code->bytes.capacity - code->bytes.count);
        result = inflate(&stream, Z_NO_FLUSH);
        code->bytes.count = (int)stream.total_out;
    }
    inflateEnd(&stream);
    if (result == Z_MEM_ERROR) {
        memory_exhausted();
    }
    code_check(code, result == Z_STREAM_END);
    return !code->failed;
}
