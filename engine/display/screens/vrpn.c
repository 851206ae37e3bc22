// VRPN's messages, as they come over TCP: big-endian, and padded to eight bytes.

#include "display/screens/tracker.h"

#include "base/json.h"
#include "base/measures.h"

#include <string.h>

// A quaternion whose length is farther than this from 1 is no rotation.
#define QUATERNION_ERROR 0.05

enum {
    HEADER_SIZE = 24,
    SENDER_OFFSET = 12, // in the header
    TYPE_OFFSET = 16,
    ALIGNMENT = 8,
    WORD_SIZE = 4,
    DOUBLE_SIZE = 8,
    POSE_VALUES = 7, // x, y and z in metres, and then a quaternion with w last
    BUTTON_COUNT = 32,
    MAJOR_VERSION_END = 14,
    NAMES_SENDER = -1,
    NAMES_TYPE = -2
};

enum {
    SENDS_POSES = 1,
    SENDS_CONTROLS = 2
};

enum {
    OTHER_MESSAGE,
    POSE_MESSAGE,
    BUTTON_MESSAGE,
    ANALOG_MESSAGE
};

const char vrpn_cookie[VRPN_COOKIE_SIZE] = "vrpn: ver. 07.35  0";

typedef struct message {
    int32_t sender, type;
    const uint8_t *payload;
    size_t size;
} message;

static uint32_t word_at(const uint8_t *data)
{
    return (uint32_t)data[0] << 24U | (uint32_t)data[1] << 16U | (uint32_t)data[2] << 8U | data[3];
}

static double double_at(const uint8_t *data)
{
    union {
        uint64_t bits;
        double value;
    } both = {(uint64_t)word_at(data) << 32U | word_at(data + 4)};

    return both.value;
}

static bool is_id(int32_t id)
{
    return id >= 0 && id < VRPN_MOST_IDS;
}

static void read_name(vrpn_stream *stream, const tracker_setup *setup, const message *packet)
{
    static const char *const types[] = {"vrpn_Tracker Pos_Quat", "vrpn_Button Change", "vrpn_Analog Channel"};
    if (!is_id(packet->sender) || packet->size <= 4 || !memchr(packet->payload + 4, 0, packet->size - 4)) {
        return;
    }
    const char *name = (const char *)packet->payload + 4;
    if (packet->type == NAMES_TYPE) {
        stream->types[packet->sender] = (uint8_t)(POSE_MESSAGE + text_find(name, types, COUNT_OF(types)));
        return;
    }
    stream->senders[packet->sender] = 0;
    if (!*setup->device || strcmp(name, setup->device) == 0) {
        stream->senders[packet->sender] |= SENDS_POSES;
    }
    if (!*setup->wand_device || strcmp(name, setup->wand_device) == 0) {
        stream->senders[packet->sender] |= SENDS_CONTROLS;
    }
}

// The payload is a sensor's number, padded to the size of a double, and then the pose.
static void read_pose(const tracker_setup *setup, const uint8_t *payload, tracker_report *report)
{
    double values[POSE_VALUES];
    bool is_sane = true;
    for (size_t i = 0; i < POSE_VALUES; i++) {
        values[i] = double_at(payload + DOUBLE_SIZE * (1 + i));
        is_sane = is_sane && fabs(values[i]) < FARTHEST / MILLIMETRES_PER_METRE;
    }
    pose3d pose = {{values[6], values[3], values[4], values[5]},
                   vec_scale(vec(values[0], values[1], values[2]), MILLIMETRES_PER_METRE)};
    for (int kind = 0;
         kind < TRACKED_COUNT && is_sane && fabs(quat_length(pose.rotation) - 1) < QUATERNION_ERROR; kind++) {
        if (word_at(payload) == (uint32_t)setup->ids[kind]) {
            report->poses[kind] = pose_unit(pose);
            report->fresh[kind] = true;
        }
    }
}

static void read_message(vrpn_stream *stream, const tracker_setup *setup, const message *packet,
                         tracker_report *report)
{
    if (packet->type == NAMES_SENDER || packet->type == NAMES_TYPE) {
        read_name(stream, setup, packet);
    }
    int type = is_id(packet->type) ? stream->types[packet->type] : OTHER_MESSAGE;
    unsigned sends = is_id(packet->sender) ? stream->senders[packet->sender] : 0;
    if (type == POSE_MESSAGE && sends & SENDS_POSES &&
        packet->size >= (size_t)DOUBLE_SIZE * (1 + POSE_VALUES)) {
        read_pose(setup, packet->payload, report);
    }
    if (type == BUTTON_MESSAGE && sends & SENDS_CONTROLS && packet->size >= (size_t)2 * WORD_SIZE &&
        word_at(packet->payload) < BUTTON_COUNT) {
        uint32_t bit = 1U << word_at(packet->payload);
        if (word_at(packet->payload + WORD_SIZE)) {
            report->buttons |= bit;
        } else {
            report->buttons &= ~bit;
        }
        report->pressed |= report->buttons;
    }
    for (size_t axis = 0; axis < 2 && type == ANALOG_MESSAGE && sends & SENDS_CONTROLS &&
                          packet->size >= DOUBLE_SIZE * (2 + axis);
         axis++) {
        double value = double_at(packet->payload + DOUBLE_SIZE * (1 + axis));
        bool has_channel = double_at(packet->payload) > (double)axis;
        report->stick[axis] = has_channel && isfinite(value) ? clamped(value, -1, 1) : 0;
    }
}

bool vrpn_read(vrpn_stream *stream, const tracker_setup *setup, tracker_report *report)
{
    size_t used_size = 0;
    if (!stream->has_cookie && stream->count >= VRPN_COOKIE_SIZE) {
        if (memcmp(stream->bytes, vrpn_cookie, MAJOR_VERSION_END) != 0) {
            return false;
        }
        stream->has_cookie = true;
        used_size = VRPN_COOKIE_SIZE;
    }
    while (stream->has_cookie && stream->count - used_size >= HEADER_SIZE) {
        const uint8_t *header = stream->bytes + used_size;
        size_t length = word_at(header);
        size_t padded_length = (length + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        if (length < HEADER_SIZE || length > VRPN_LONGEST) {
            return false;
        }
        if (padded_length > stream->count - used_size) {
            break;
        }
        read_message(stream, setup,
                     &(message){(int32_t)word_at(header + SENDER_OFFSET),
                                (int32_t)word_at(header + TYPE_OFFSET), header + HEADER_SIZE,
                                length - HEADER_SIZE},
                     report);
        used_size += padded_length;
    }
    stream->count -= used_size;
    memmove(stream->bytes, stream->bytes + used_size, stream->count);
    return true;
}
