// A display back end is where a tracked person stands in the model: a headset (xr/) or a room of projection
// screens (screens/). Each has a Vulkan device of its own, so that losing it does not affect the desktop
// window (window/). This folder also holds what they share: panels, swapchains and offscreen drawing.
//
// Times are in seconds, on the back end's own clock. After any failure, `poll` says what went wrong.

#pragma once

#include "display/atlas.h"
#include "display/tracking.h"
#include "render/picture.h"

typedef enum display_state {
    DISPLAY_ABSENT, // not connected yet
    DISPLAY_IDLE,
    DISPLAY_RUNNING, // and wants frames
    DISPLAY_LEFT,    // the user has quit from within it
    DISPLAY_LOST,
    DISPLAY_FAILED,
} display_state;

// Whether the back end will draw no more frames, and must be closed.
static inline bool display_has_ended(display_state state)
{
    return state == DISPLAY_LEFT || state == DISPLAY_LOST || state == DISPLAY_FAILED;
}

typedef struct display_backend display_backend;

struct display_backend {
    display_atlas atlas;
    room_fixtures fixtures;
    double reach; // set by the caller: how far the right hand's ray goes, which a mouse takes for its depth

    // Leaves the message alone while all is well.
    display_state (*poll)(display_backend *self, error *out_message);

    // Waits for the next frame, and reads the buttons. The time is when it will be seen.
    bool (*begin_frame)(display_backend *self, double *out_time);

    // The buttons are as the frame began, and the poses are as for the time.
    tracking (*locate)(display_backend *self, double time);

    bool (*wants_picture)(display_backend *self);

    // Given a picture, sets its views, ends the atlas's frame and draws both.
    void (*end_frame)(display_backend *self, picture *drawing, const room_place *place);

    void (*pulse)(display_backend *self, int hand, haptic_pulse pulse); // or NULL
    void (*close)(display_backend *self);
};
