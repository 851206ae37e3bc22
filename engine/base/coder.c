#include "base/coder.h"

#include "base/text.h"
#include "pose.h"

#include <string.h>
#include <zlib.h>

// A turn is rounded as finely as it moves a point this far out.
#define TURN_RADIUS 2000.0

// Nothing that is coded is this large, and nothing smaller overflows when it is rounded or squared.
#define ABSURD 1e100

void code_bytes(coder *code, void *data, int count)
{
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

// The sign goes to the lowest bit, and then seven bits at a time, lowest first.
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
    int64_t wide = code->reading ? 0 : *value;
    code_whole(code, &wide);
    if (code->reading) {
        code_check(code, wide >= low && wide <= high);
        *value = code->failed ? low : (int)wide;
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

static void take(coder *code, double *value, double read)
{
    if (code->reading) {
        code_check(code, fabs(read) < ABSURD);
        *value = code->failed ? 0 : read;
    }
}

typedef union double_bits {
    double value;
    uint64_t bits;
} double_bits;

void code_float(coder *code, float *value)
{
    union {
        float value;
        uint32_t bits;
    } both = {*value};

    both.bits = (uint32_t)code_bits(code, both.bits, 4);
    code_check(code, isfinite(both.value));
    *value = code->failed ? 0 : both.value;
}

void code_double(coder *code, double *value)
{
    double_bits both = {code->reading ? 0 : *value};
    both.bits = code_bits(code, both.bits, 8);
    take(code, value, both.value);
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
        code_check(code, fabs(quat_length(pose->rotation) - 1) < 0.01);
        *pose = code->failed ? pose_identity() : *pose;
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

static uint64_t as_whole(double value, double unit)
{
    return unit > 0 ? (uint64_t)llround(clamped(value / unit, -1e15, 1e15)) : (double_bits){value}.bits;
}

void code_change(coder *code, double *value, double before, double unit)
{
    int64_t change = code->reading ? 0 : (int64_t)(as_whole(*value, unit) - as_whole(before, unit));
    code_whole(code, &change);
    uint64_t whole = as_whole(before, unit) + (uint64_t)change;
    take(code, value, unit > 0 ? (double)(int64_t)whole * unit : (double_bits){.bits = whole}.value);
}

void code_point_change(coder *code, vec3d *point, vec3d before, double unit)
{
    code_change(code, &point->x, before.x, unit);
    code_change(code, &point->y, before.y, unit);
    code_change(code, &point->z, before.z, unit);
}

void code_pose_change(coder *code, pose3d *pose, pose3d before, double unit)
{
    double fine = unit / TURN_RADIUS;
    quatd *turn = &pose->rotation;
    code_change(code, &turn->w, before.rotation.w, fine);
    code_change(code, &turn->x, before.rotation.x, fine);
    code_change(code, &turn->y, before.rotation.y, fine);
    code_change(code, &turn->z, before.rotation.z, fine);
    code_point_change(code, &pose->position, before.position, unit);
    check_pose(code, pose);
}

byte_list coder_pack(const byte_list *content)
{
    uLongf size = compressBound((uLong)content->count);
    byte_list archive = {0};
    RESERVE(archive, (int)size);
    archive.count =
        compress2(archive.items, &size, content->items, (uLong)content->count, Z_BEST_SPEED) == Z_OK
            ? (int)size
            : 0;
    return archive;
}

bool coder_unpack(coder *code, const void *archive, int size)
{
    *code = (coder){
        .bytes = {code->bytes.items, 0, code->bytes.capacity}, .reading = true, .version = code->version};
    z_stream stream = {.next_in = (Bytef *)archive, .avail_in = (uInt)size};
    int result = inflateInit(&stream);
    while (result == Z_OK && code->bytes.count < 1 << 29) {
        RESERVE(code->bytes, code->bytes.count + size + 1024);
        stream.next_out = code->bytes.items + code->bytes.count;
        stream.avail_out = (uInt)(code->bytes.capacity - code->bytes.count);
        result = inflate(&stream, Z_NO_FLUSH);
        code->bytes.count = (int)stream.total_out;
    }
    inflateEnd(&stream);
    code_check(code, result == Z_STREAM_END);
    return !code->failed;
}
