// A frame packet is all that a rank needs to draw its screens once. Rank 0 fills it and shares it with the
// rest.

#pragma once

#include "display/cluster/cluster.h"
#include "display/screens/config.h"
#include "display/ui_backend.h"

typedef enum packet_command {
    PACKET_DRAW_WINDOWS,
    PACKET_SYNC_ONLY, // keep the ranks up to date, but draw nothing
    PACKET_WRITE_FILES,
    PACKET_CLOSE_WINDOWS,
    PACKET_QUIT,
} packet_command;

// The parts of the picture that are not lists, and the rest.
typedef struct packet_header {
    int64_t number;
    packet_command command;
    pose3d head;
    room_place place;
    double eye_separation;
    uint64_t geometry; // its id on rank 0
    picture_setting setting;
} packet_header;

enum {
    PACKET_LIST_COUNT = 11
};

// All zeros is empty.
typedef struct frame_packet {
    ARRAY(packet_header) header; // just one
    ARRAY(projection_screen) screens;
    ARRAY(char) folder; // for files
    picture drawing;
    ui_drawing panels;

    render_geometry *received_geometry;
    uint64_t last_geometry;
    cluster_message last_messages[PACKET_LIST_COUNT], message;
} frame_packet;

// On rank 0. The picture is NULL with a command that draws nothing.
void frame_packet_set(frame_packet *frame, packet_command command, const display_config *config,
                      const picture *drawing, pose3d head, const room_place *place);

// Rank 0 sends what has changed since the last frame, and the others receive it.
bool frame_packet_share(frame_packet *frame, error *out_error);
void frame_packet_free(frame_packet *frame);

static inline bool screen_is_on_this_rank(const projection_screen *screen)
{
    return screen->rank % cluster_size() == cluster_rank();
}
