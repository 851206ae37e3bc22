// A bolt, a screw or a nut, as a tool meets it.

#pragma once

#include "forms/sizes.h"
#include "forms/threads.h"

typedef enum fastener_kind {
    NOT_A_FASTENER,
    BOLT_FASTENER,
    SCREW_FASTENER,
    NUT_FASTENER,
    RING_FASTENER, // only as the target of a tool
    FASTENER_KIND_COUNT
} fastener_kind;

// With none drawn, a head is taken to be the table's hexagon.
typedef enum drive_kind {
    NO_DRIVE,
    HEX_DRIVE,
    FLATS_DRIVE,
    SOCKET_DRIVE,
    SLOT_DRIVE,
    CROSS_DRIVE, // Phillips
    TORX_DRIVE,
    POZIDRIV_DRIVE,
    EXTERNAL_RING_DRIVE, // on a shaft
    INTERNAL_RING_DRIVE, // in a bore
    DRIVE_COUNT
} drive_kind;

enum {
    THREADED_KIND_COUNT = RING_FASTENER,
    THREADED_DRIVE_COUNT = EXTERNAL_RING_DRIVE,
    CROSS_POINT_COUNT = 5 // PH0 to PH4, and PZ0 to PZ4
};

static inline bool drive_is_crossed(drive_kind drive)
{
    return drive == CROSS_DRIVE || drive == POZIDRIV_DRIVE;
}

static inline bool drive_is_recess(drive_kind drive)
{
    return drive == SOCKET_DRIVE || drive == TORX_DRIVE || drive == SLOT_DRIVE || drive_is_crossed(drive);
}

// In how many positions a tool fits it.
int drive_positions(drive_kind drive);

// What a name or a scene says of a drive.
typedef struct named_drive {
    drive_kind drive; // or NO_DRIVE
    bool has_number;
    int number; // such as the 20 of T20, or the 2 of PZ2
} named_drive;

// The radii between which most of a retaining ring lies.
typedef struct circlip_band {
    double inner, outer;
} circlip_band;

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
    bool has_point; // whether a cross is known to take the point of this number, rather than the usual one
    int point;

    // In the shape's frame: on top of the head, with z away from the shank and y square to a flat. A ring has
    // it on one face, with x toward its gap. Its lugs are `head_radius` along that, and `size` apart.
    pose3d head;
} fastener;

// Gives it the size of its modelled thread or, if that is NULL, the size that was matched; and completes it.
void fastener_set_thread(fastener *target, const thread_form *thread, size_match size,
                         const standards *tables);

// Fills in the pitch, the time and, where no drive is drawn, the size.
void fastener_complete(fastener *target, const standards *tables);

// Gives it another drive, in the size that is named or else the usual one for its thread. Returns false, and
// changes nothing, if the drive has no size of that number.
bool fastener_set_drive(fastener *target, named_drive name, const standards *tables);

// Makes a ring one that lies in a bore, or on a shaft.
void fastener_seat_ring(fastener *ring, circlip_band band, bool is_internal);

// The number of the Phillips or Pozidriv point that fits it.
int fastener_cross_point(const fastener *target);

// The size of its tool. A socket is often drawn a little wider than its key.
double fastener_tool_size(const fastener *target);

// As it is marked on the tool: "13", "7/16 in", "T20" or "PZ2". The caller frees it.
char *fastener_size_name(const fastener *target);

// Such as "M8 bolt, hex 13". The caller frees it.
char *fastener_describe(const fastener *target);
