// Someone who wears the scripted headset, in front of the real viewer. Both validation layers watch.

#pragma once

#include "panels/panels.h"
#include "support/fixture.h"
#include "xr_runtime/script.h"

// Sets the script to a person standing off the room's centre with Touch controllers, at 90 Hz.
void reset_script(void);

// Opens a viewer that wants the headset. The second also waits until it is worn, and hides the panel.
viewer_state *open_for_headset(const char *path);
viewer_state *put_on(const char *path);

// Closes it, and fails the test if a layer or the runtime has complained.
void take_off(viewer_state *viewer);

void play_frames(viewer_state *viewer, int count);
void play_until_immersed(viewer_state *viewer);

// A plate and its bolt, or with a block on it too.
const char *bolted_plate(bool with_block);

enum {
    PLATE,
    BOLT,
    BLOCK
};

vec3d in_room(const viewer_state *viewer, vec3d in_model);
pose3d motion_of(const viewer_state *viewer, int part);

// Each of these plays a few frames.
void put_hand(viewer_state *viewer, int hand, pose3d aim);
void point_hand(viewer_state *viewer, int hand, vec3d from, vec3d at);
void set_trigger(viewer_state *viewer, int hand, double value);
void grab_at(viewer_state *viewer, int hand, vec3d in_model);

// Starts a hand moving by a shift in the model. The second also plays until it has got there.
void start_hand(const viewer_state *viewer, int hand, vec3d shift, double seconds);
void move_hand(viewer_state *viewer, int hand, vec3d shift, double seconds);
