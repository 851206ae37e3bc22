// Somewhere that a tracked person stands in the model: a headset, or a room with screens.
// Each has a Vulkan device of its own, so that losing it costs nothing else.
//
// Times are seconds on the venue's clock. After any failure, `poll` says what it was.

#pragma once

#include "display/sheet.h"
#include "display/tracking.h"
#include "render/picture.h"

typedef enum venue_state {
    VENUE_ABSENT, // as yet
    VENUE_IDLE,
    VENUE_RUNNING, // and wants frames
    VENUE_LEFT,    // the user has quit from within it
    VENUE_LOST,
    VENUE_FAILED,
} venue_state;

typedef struct venue venue;

struct venue {
    sheet page;
    room_fixtures fixtures;
    double reach; // set by the caller: how far the right hand's ray goes, which a mouse takes for its depth

    // Leaves the message alone while all is well.
    venue_state (*poll)(venue *self, error *out_message);

    // Waits for the next frame, and reads the buttons. The time is when it will be seen.
    bool (*begin_frame)(venue *self, double *out_time);

    // The buttons are as the frame began, and the poses are as for the time.
    tracking (*locate)(venue *self, double time);

    bool (*wants_picture)(venue *self);

    // Given a picture, sets its views, ends the sheet's frame and draws both.
    void (*end_frame)(venue *self, picture *drawn, const room_place *place);

    void (*pulse)(venue *self, int hand, haptic_pulse pulse); // or NULL
    void (*close)(venue *self);
};

// Reaches the OpenXR runtime. The headset itself may come later.
venue *headset_open(error *out_error);
