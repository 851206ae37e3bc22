// A headset, through OpenXR. It has a Vulkan device of its own, so that losing it costs nothing else.
//
// Times are seconds on the runtime's clock. After any failure, headset_poll says what it was.

#pragma once

#include "display/sheet.h"
#include "display/tracking.h"
#include "render/picture.h"

enum {
    EYE_COUNT = 2
};

typedef struct headset headset;

typedef enum headset_state {
    HEADSET_ABSENT, // the runtime has none yet
    HEADSET_IDLE,
    HEADSET_RUNNING, // and wants frames
    HEADSET_LEFT,    // the user has quit from within it
    HEADSET_LOST,
    HEADSET_FAILED,
} headset_state;

// Reaches the runtime. The headset itself may come later.
headset *headset_open(error *out_error);
void headset_close(headset *worn);

// Sets the message for every state but idle and running.
headset_state headset_poll(headset *worn, error *out_message);

// Waits for the runtime's next frame, and reads the buttons. The time is when it will be seen.
bool headset_begin_frame(headset *worn, double *out_time);

// The buttons are as the frame began, and the poses are as predicted for the time.
tracking headset_locate(headset *worn, double time);

// In the room. Returns false if this frame needs no picture.
bool headset_locate_eyes(headset *worn, render_view out_views[EYE_COUNT]);

sheet *headset_sheet(headset *worn);

// Given a picture, ends the sheet's frame and draws both. Its views are the eyes, moved into its world.
void headset_end_frame(headset *worn, const picture *drawn);

void headset_pulse(headset *worn, int hand, haptic_pulse pulse);
