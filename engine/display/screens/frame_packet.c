// Delta encoding. Every rank runs the same program, so a list is sent as its bytes: first its length, and
// then the runs of blocks that differ from what was sent last. A frame in which one part moves is therefore
// small, however large the model is.

#include "display/screens/frame_packet.h"

#include <assert.h>
#include <string.h>

enum {
    BLOCK = 32,
    STRETCH = 32 * BLOCK
};

static uint8_t *bytes_of(any_array list)
{
    uint8_t *data = NULL;
    memcpy(&data, list.items_pointer, sizeof data);
    return data;
}

static void resize(any_array list, int count)
{
    array_reserve(list.items_pointer, list.capacity, count, list.item_size);
    *list.count = count;
}

static void assign(any_array list, const void *items, int count)
{
    resize(list, count);
    if (count > 0) {
        memcpy(bytes_of(list), items, (size_t)count * list.item_size);
    }
}

#define ASSIGN(list, source) assign(ANY_ARRAY(list), (source).items, (source).count)

void frame_packet_set(frame_packet *frame, packet_command command, const display_config *config,
                      const picture *drawing, pose3d head, const room_place *place)
{
    RESIZE(frame->header, 1);
    packet_header *header = frame->header.items;
    header->command = command;
    if (!drawing) {
        return;
    }
    header->head = head;
    header->place = *place;
    header->eye_separation = config->eye_separation;
    header->geometry = geometry_id(drawing->geometry);
    header->setting = frame->drawing.setting = drawing->setting;
    frame->drawing.geometry = drawing->geometry;
    ASSIGN(frame->screens, config->screens);
    ASSIGN(frame->drawing.instances, drawing->instances);
    ASSIGN(frame->drawing.highlights, drawing->highlights);
    ASSIGN(frame->drawing.lines, drawing->lines);
    ASSIGN(frame->drawing.limbs, drawing->limbs);
    ASSIGN(frame->drawing.signs, drawing->signs);
}

static void get_lists(frame_packet *frame, any_array out_lists[PACKET_LIST_COUNT])
{
    const any_array lists[PACKET_LIST_COUNT] = {ANY_ARRAY(frame->header),
                                                ANY_ARRAY(frame->screens),
                                                ANY_ARRAY(frame->folder),
                                                ANY_ARRAY(frame->drawing.instances),
                                                ANY_ARRAY(frame->drawing.highlights),
                                                ANY_ARRAY(frame->drawing.lines),
                                                ANY_ARRAY(frame->drawing.limbs),
                                                ANY_ARRAY(frame->drawing.signs),
                                                ANY_ARRAY(frame->panels.vertices),
                                                ANY_ARRAY(frame->panels.indices),
                                                ANY_ARRAY(frame->panels.batches)};
    memcpy(out_lists, lists, sizeof lists);
}

static void put(cluster_message *message, const void *data, int count)
{
    RESERVE(*message, message->count + count);
    memcpy(message->items + message->count, data, (size_t)count);
    message->count += count;
}

static int take_number(const uint8_t **at)
{
    int number = 0;
    memcpy(&number, *at, sizeof number);
    *at += sizeof number;
    return number;
}

static bool is_same(const uint8_t *data, const cluster_message *last_message, int start, int end)
{
    return end <= last_message->count &&
           memcmp(data + start, last_message->items + start, (size_t)(end - start)) == 0;
}

// A run is its length and its start. One of no length ends the list.
static void put_changes(cluster_message *message, any_array list, cluster_message *last_message)
{
    const uint8_t *data = bytes_of(list);
    int size = *list.count * (int)list.item_size;
    put(message, list.count, sizeof(int));
    RESERVE(*last_message, size);
    for (int start = 0, end = 0; start < size; start = end) {
        if (start + STRETCH <= size && is_same(data, last_message, start, start + STRETCH)) {
            end = start + STRETCH;
            continue;
        }
        end = start;
        while (end < size) {
            int block_end = lesser_int(end + BLOCK, size);
            if (is_same(data, last_message, end, block_end)) {
                break;
            }
            end = block_end;
        }
        if (end > start) {
            put(message, (int[]){end - start, start}, 2 * sizeof(int));
            put(message, data + start, end - start);
            memcpy(last_message->items + start, data + start, (size_t)(end - start));
        }
        end += BLOCK;
    }
    put(message, &(int){0}, sizeof(int));
    last_message->count = size;
}

static void take_changes(const uint8_t **at, any_array list)
{
    resize(list, take_number(at));
    int length = take_number(at);
    while (length > 0) {
        int start = take_number(at);
        assert((size_t)start + (size_t)length <= (size_t)*list.count * list.item_size);
        memcpy(bytes_of(list) + start, *at, (size_t)length);
        *at += length;
        length = take_number(at);
    }
}

static bool share_lists(const any_array *lists, int count, cluster_message *last_message,
                        cluster_message *message, error *out_error)
{
    message->count = 0;
    for (int i = 0; i < count && cluster_rank() == 0; i++) {
        put_changes(message, lists[i], &last_message[i]);
    }
    if (!cluster_broadcast(0, message, out_error)) {
        return false;
    }
    const uint8_t *at = message->items;
    for (int i = 0; i < count && cluster_rank() > 0; i++) {
        take_changes(&at, lists[i]);
    }
    return true;
}

static bool share_geometry(frame_packet *frame, error *out_error)
{
    if (cluster_rank() > 0) {
        geometry_free(frame->received_geometry);
        frame->drawing.geometry = frame->received_geometry = geometry_pack(&(cad_assembly){0});
    }
    any_array lists[GEOMETRY_ARRAYS];
    geometry_arrays((render_geometry *)frame->drawing.geometry, lists);
    bool ok = true;
    for (int i = 0; i < GEOMETRY_ARRAYS && ok; i++) {
        cluster_message last_message = {0};
        cluster_message message = {0};
        ok = share_lists(&lists[i], 1, &last_message, &message, out_error);
        free(last_message.items);
        free(message.items);
    }
    frame->last_geometry = frame->header.items[0].geometry;
    return ok;
}

bool frame_packet_share(frame_packet *frame, error *out_error)
{
    RESIZE(frame->header, 1);
    int64_t number = ++frame->header.items[0].number;
    if (cluster_size() == 1) {
        return true;
    }
    any_array lists[PACKET_LIST_COUNT];
    get_lists(frame, lists);
    if (!share_lists(lists, PACKET_LIST_COUNT, frame->last_messages, &frame->message, out_error)) {
        return false;
    }
    const packet_header *header = frame->header.items;
    frame->drawing.setting = header->setting;
    if (header->number != number && header->number != 1) {
        return FAIL(out_error, "rank %d is out of step with rank 0", cluster_rank());
    }
    return header->geometry == frame->last_geometry || header->geometry == 0 ||
           share_geometry(frame, out_error);
}

void frame_packet_free(frame_packet *frame)
{
    any_array lists[PACKET_LIST_COUNT];
    get_lists(frame, lists);
    for (int i = 0; i < PACKET_LIST_COUNT; i++) {
        free(bytes_of(lists[i]));
        free(frame->last_messages[i].items);
    }
    geometry_free(frame->received_geometry);
    free(frame->message.items);
    *frame = (frame_packet){0};
}
