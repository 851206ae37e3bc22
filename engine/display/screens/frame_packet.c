// Every rank runs the same program, so lists are sent as their bytes: each as its length, and then the runs
// of blocks that differ from what was sent last. A frame in which one part moves is small, however large the
// model.

#include "display/screens/frame_packet.h"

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

void frame_packet_set(frame_packet *frame, packet_command order, const display_config *room,
                      const picture *drawn, pose3d head, const room_place *place)
{
    RESIZE(frame->head, 1);
    packet_header *own = frame->head.items;
    own->order = order;
    if (!drawn) {
        return;
    }
    own->head = head;
    own->place = *place;
    own->eye_separation = room->eye_separation;
    own->geometry = geometry_id(drawn->geometry);
    own->setting = frame->drawn.setting = drawn->setting;
    frame->drawn.geometry = drawn->geometry;
    ASSIGN(frame->screens, room->screens);
    ASSIGN(frame->drawn.instances, drawn->instances);
    ASSIGN(frame->drawn.highlights, drawn->highlights);
    ASSIGN(frame->drawn.lines, drawn->lines);
    ASSIGN(frame->drawn.limbs, drawn->limbs);
    ASSIGN(frame->drawn.signs, drawn->signs);
}

static void list_lists(frame_packet *frame, any_array out_lists[PACKET_LIST_COUNT])
{
    const any_array lists[PACKET_LIST_COUNT] = {ANY_ARRAY(frame->head),
                                                ANY_ARRAY(frame->screens),
                                                ANY_ARRAY(frame->folder),
                                                ANY_ARRAY(frame->drawn.instances),
                                                ANY_ARRAY(frame->drawn.highlights),
                                                ANY_ARRAY(frame->drawn.lines),
                                                ANY_ARRAY(frame->drawn.limbs),
                                                ANY_ARRAY(frame->drawn.signs),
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

static bool is_same(const uint8_t *data, const cluster_message *sent, int start, int end)
{
    return end <= sent->count && memcmp(data + start, sent->items + start, (size_t)(end - start)) == 0;
}

// A run is its length and its start. One of no length ends the list.
static void put_changes(cluster_message *message, any_array list, cluster_message *sent)
{
    const uint8_t *data = bytes_of(list);
    int size = *list.count * (int)list.item_size;
    put(message, list.count, sizeof(int));
    RESERVE(*sent, size);
    for (int start = 0, end = 0; start < size; start = end) {
        if (start + STRETCH <= size && is_same(data, sent, start, start + STRETCH)) {
            end = start + STRETCH;
            continue;
        }
        for (end = start; end < size && !is_same(data, sent, end, end + BLOCK < size ? end + BLOCK : size);) {
            end = end + BLOCK < size ? end + BLOCK : size;
        }
        if (end > start) {
            put(message, (int[]){end - start, start}, 2 * sizeof(int));
            put(message, data + start, end - start);
            memcpy(sent->items + start, data + start, (size_t)(end - start));
        }
        end += BLOCK;
    }
    put(message, &(int){0}, sizeof(int));
    sent->count = size;
}

static void take_changes(const uint8_t **at, any_array list)
{
    resize(list, take_number(at));
    for (int length; (length = take_number(at)) > 0; *at += length) {
        int start = take_number(at);
        memcpy(bytes_of(list) + start, *at, (size_t)length);
    }
}

static bool share_lists(const any_array *lists, int count, cluster_message *sent, cluster_message *message,
                        error *out_error)
{
    message->count = 0;
    for (int i = 0; i < count && cluster_rank() == 0; i++) {
        put_changes(message, lists[i], &sent[i]);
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
        geometry_free(frame->received);
        frame->drawn.geometry = frame->received = geometry_pack(&(cad_assembly){0});
    }
    any_array lists[GEOMETRY_ARRAYS];
    geometry_arrays((render_geometry *)frame->drawn.geometry, lists);
    bool ok = true;
    for (int i = 0; i < GEOMETRY_ARRAYS && ok; i++) {
        cluster_message sent = {0};
        cluster_message message = {0};
        ok = share_lists(&lists[i], 1, &sent, &message, out_error);
        free(sent.items);
        free(message.items);
    }
    frame->last_geometry = frame->head.items[0].geometry;
    return ok;
}

bool frame_packet_share(frame_packet *frame, error *out_error)
{
    RESIZE(frame->head, 1);
    int64_t number = ++frame->head.items[0].number;
    if (cluster_size() == 1) {
        return true;
    }
    any_array lists[PACKET_LIST_COUNT];
    list_lists(frame, lists);
    if (!share_lists(lists, PACKET_LIST_COUNT, frame->sent, &frame->message, out_error)) {
        return false;
    }
    const packet_header *own = frame->head.items;
    frame->drawn.setting = own->setting;
    if (own->number != number && own->number != 1) {
        return FAIL(out_error, "rank %d is out of step with rank 0", cluster_rank());
    }
    return own->geometry == frame->last_geometry || own->geometry == 0 || share_geometry(frame, out_error);
}

void frame_packet_free(frame_packet *frame)
{
    any_array lists[PACKET_LIST_COUNT];
    list_lists(frame, lists);
    for (int i = 0; i < PACKET_LIST_COUNT; i++) {
        free(bytes_of(lists[i]));
        free(frame->sent[i].items);
    }
    geometry_free(frame->received);
    free(frame->message.items);
    *frame = (frame_packet){0};
}
