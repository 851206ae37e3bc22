// A bolt, a screw or a nut, as a tool meets it.

#pragma once

#include "forms/sizes.h"
#include "forms/threads.h"

typedef enum fastener_kind {
    NOT_A_FASTENER,
    BOLT_FASTENER,
    SCREW_FASTENER,
    NUT_FASTENER,
    FASTENER_KIND_COUNT
} fastener_kind;

// With none drawn, a head is taken to be the table's hexagon.
typedef enum drive_kind {
    NO_DRIVE,
    HEX_DRIVE,
    FLATS_DRIVE,
    SOCKET_DRIVE,
    SLOT_DRIVE,
    CROSS_DRIVE,
    TORX_DRIVE,
    DRIVE_COUNT
} drive_kind;

extern const char *const fastener_kind_names[FASTENER_KIND_COUNT];
extern const char *const drive_names[DRIVE_COUNT];

typedef struct fastener {
    fastener_kind kind;
    drive_kind drive;
    timed_as timed_as;
    double diameter, pitch;
    int hand;     // 1 for right and -1 for left
    double size;  // across the flats, across a slot, or between the lobes of a Torx socket
    double depth; // of the flats or the recess
    double head_radius;

    // In the shape's frame: on top of the head, with z away from the shank and y square to a flat.
    pose3d head;
} fastener;

// Gives it the size of its modelled thread or, if that is NULL, the size that was matched; and completes it.
void fastener_set_thread(fastener *target, const thread_form *thread, size_match size,
                         const standards *tables);

// Fills in the pitch, the time and, where no drive is drawn, the size.
void fastener_complete(fastener *target, const standards *tables);

// Such as "M8 bolt, hex 13". The caller frees it.
char *fastener_describe(const fastener *target);
