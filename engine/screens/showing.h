// All that a rank needs to draw its screens for one frame, and keeping that the same on every rank.

#pragma once

#include "cluster/cluster.h"
#include "display/ui_backend.h"
#include "screens/site.h"

typedef enum showing_order {
    SHOW_IN_WINDOWS,
    SHOW_UNSEEN, // only keep up
    SHOW_IN_FILES,
    CLOSE_WINDOWS,
    END_THE_RUN,
} showing_order;

// The parts of the picture that are not lists, and the rest.
typedef struct showing_head {
    int64_t number;
    showing_order order;
    pose3d head;
    room_place place;
    double eye_separation;
    uint64_t geometry; // its id on rank 0
    picture_setting setting;
} showing_head;

enum {
    SHOWING_LISTS = 11
};

// All zeros is empty.
typedef struct showing {
    ARRAY(showing_head) head; // just one
    ARRAY(screen) screens;
    ARRAY(char) folder; // for files
    picture drawn;
    ui_drawing panels;

    render_geometry *received;
    uint64_t last_geometry;
    cluster_message sent[SHOWING_LISTS], message;
} showing;

// On rank 0. The picture is NULL with an order that draws nothing.
void showing_set(showing *frame, showing_order order, const site *room, const picture *drawn, pose3d head,
                 const room_place *place);

// Rank 0 sends what has changed since the last frame, and the others receive it.
bool showing_share(showing *frame, error *out_error);
void showing_free(showing *frame);

static inline bool is_own_screen(const screen *flat)
{
    return flat->rank % cluster_size() == cluster_rank();
}
