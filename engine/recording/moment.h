// What a recording holds of each frame.

#pragma once

#include "sim/sim.h"

enum {
    RECORDED_CONTACTS = 4,
    LONGEST_NOTE = 1000
};

typedef enum body_kind {
    NO_BODY,
    AT_A_SCREEN,
    TRACKED_BODY,
    BODY_KIND_COUNT
} body_kind;

// The person at work, in the model. At a screen, the head is the camera.
typedef struct recorded_body {
    body_kind kind;
    double scale; // the model's millimetres in a real one
    pose3d head;
    bool has_hand[2];
    pose3d hands[2]; // left and right, at the tip
} recorded_body;

// What each frame says anew.
typedef struct recorded_step {
    pose3d hands[SIM_HANDS]; // the input, exactly
    int nodes[SIM_HANDS];    // that are held, or -1
    contact_gap gaps[SIM_HANDS];
    contact_point contacts[RECORDED_CONTACTS]; // without normals or gaps
    int contact_count;
    recorded_body body;
} recorded_step;

// All that is known after `frame` steps.
typedef struct moment {
    int64_t frame;
    scene_state state;
    settings settings;
    recorded_step step;        // the last
    sim_command_list commands; // of that step
} moment;

typedef struct recorded_note {
    int64_t id; // in its file
    int64_t frame;
    vec3d point;
    char *text;
} recorded_note;

typedef ARRAY(recorded_note) note_list;
