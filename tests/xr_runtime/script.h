// A strict OpenXR runtime that plays what a test tells it to, on a clock of its own. A test links it, so as
// to share `script` with the copy that the real loader opens. Lengths are millimetres.

#pragma once

#include "base/mesh.h"
#include "pose.h"

enum {
    SCRIPT_WIDTH = 200,
    SCRIPT_HEIGHT = 160,
    MAX_SCRIPT_PULSES = 64
};

// An even motion between two times.
typedef struct glide {
    pose3d from, to;
    double start, end;
} glide;

static inline pose3d glide_at(const glide *path, double time)
{
    return time >= path->end ? path->to
                             : pose_lerp(path->from, path->to,
                                         clamped((time - path->start) / (path->end - path->start), 0, 1));
}

typedef struct scripted_hand {
    glide aim;       // the grip is 60 mm behind it
    bool lost, bare; // a bare hand pinches as far as the trigger says
    double trigger, squeeze, stick[2];
    bool lower_button, upper_button;
} scripted_hand;

typedef struct scripted_eye {
    pose3d head_from_eye;
    double left, right, down, up; // angles
} scripted_eye;

typedef struct scripted_pulse {
    int hand;
    double seconds, hertz, strength;
} scripted_pulse;

typedef enum upset {
    NO_UPSET,
    LOSE_INSTANCE,
    LOSE_SESSION,
    USER_QUITS,
    RECENTRE
} upset;

typedef struct xr_script {
    // What the system is.
    double hertz;
    const char *profile; // such as "valve/index_controller"
    bool no_headset, no_depth, no_stage, no_srgb;
    scripted_eye eyes[2];

    // What it does.
    glide head;
    scripted_hand hands[2];
    bool unfocused, unseen, keeps_images;
    upset upset; // happens once

    // What it has kept.
    double time; // at which the last frame is shown
    int faults, frames, pictures, profiles;
    bool has_depth;
    colour pixels[2][SCRIPT_HEIGHT][SCRIPT_WIDTH];
    float distances[2][SCRIPT_HEIGHT][SCRIPT_WIDTH]; // along each eye's axis
    scripted_pulse pulses[MAX_SCRIPT_PULSES];
    int pulse_count;
} xr_script;

__attribute__((visibility("default"))) extern xr_script script;
