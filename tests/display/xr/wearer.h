// Someone who wears the scripted headset, in front of the real viewer. Both validation layers watch.

#pragma once

#include "panels/panels.h"
#include "support/fixture.h"
#include "xr_runtime/script.h"

// Sets the script to a person standing off the room's centre with Touch controllers, at 90 Hz.
void reset_script(void);

// Opens a viewer that wants the headset. The second also waits until it is worn, and hides the panel.
viewer *open_for_headset(const char *path);
viewer *put_on(const char *path);

// Closes it, and fails the test if a layer or the runtime has complained.
void take_off(viewer *app);

void play_frames(viewer *app, int count);
void play_until_immersed(viewer *app);

// A plate and its bolt, or with a block on it too.
const char *bolted_plate(bool with_block);

enum {
    PLATE,
    BOLT,
    BLOCK
};

vec3d in_room(const viewer *app, vec3d in_model);
pose3d motion_of(const viewer *app, int part);

// Each of these plays a few frames.
void put_hand(viewer *app, int hand, pose3d aim);
void point_hand(viewer *app, int hand, vec3d from, vec3d at);
void set_trigger(viewer *app, int hand, double value);
void grab_at(viewer *app, int hand, vec3d in_model);

// Starts a hand moving by a shift in the model. The second also plays until it has got there.
void start_hand(const viewer *app, int hand, vec3d shift, double seconds);
void move_hand(viewer *app, int hand, vec3d shift, double seconds);
