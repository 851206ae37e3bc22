// Someone at a desk, whose mouse and keys are fed to the viewer as events. There is no window.

#pragma once

#include "support/fixture.h"
#include "viewer/viewer.h"

// The parts of the bolted plate, and a point on the bolt's head.
enum {
    PLATE,
    BOLT
};

static const vec3d on_head = {3, -2, 6};

viewer_state *desk_open(const char *path, double yaw_degrees, double pitch_degrees);
viewer_state *desk_open_bolted_plate(double yaw_degrees, double pitch_degrees);
void desk_close(viewer_state *viewer);

// The pixel that is some way to the right of and below where a point is seen.
pixel desk_pixel(const viewer_state *viewer, vec3d point, double right, double down);
pose3d desk_motion(const viewer_state *viewer, int part);

// Each event is followed by a few steps of the simulation.
void desk_send(viewer_state *viewer, input_type type, int code, pixel pointer, unsigned modifiers);
void desk_glide(viewer_state *viewer, pixel to, unsigned modifiers);
void desk_press(viewer_state *viewer, vec3d point);
void desk_release(viewer_state *viewer);
void desk_tap(viewer_state *viewer, int key, unsigned modifiers);

// Returns the part that was under the pointer, or -1.
int desk_click(viewer_state *viewer, vec3d point);
