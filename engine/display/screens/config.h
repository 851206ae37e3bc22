// A display file: a room's screens and its tracker. The room's z is up and its y is toward the front.
// It is plain data, so that it can be sent to other ranks.

#pragma once

#include "display/tracking.h"
#include "render/picture.h"

enum {
    LONGEST_NAME = 64
};

typedef enum stereo_mode {
    STEREO_OFF,
    STEREO_SIDE_BY_SIDE,
    STEREO_TOP_AND_BOTTOM,
    STEREO_INTERLEAVED,
    STEREO_ANAGLYPH,
    STEREO_TWO_OUTPUTS,
    STEREO_QUAD_BUFFER,
    STEREO_MODE_COUNT
} stereo_mode;

// Outputs with the same window are parts of one.
typedef struct screen_output {
    char window[LONGEST_NAME + 8];
    int monitor; // that it fills, from 1, or 0
    bool is_placed;
    int position[2]; // of the window on the desktop
    int at[2];       // of the screen in the window
} screen_output;

typedef struct projection_screen {
    char name[LONGEST_NAME];
    vec3d corner, across, up; // from the lower left
    int pixels[2];
    stereo_mode stereo;
    bool swaps_eyes;
    screen_output outputs[2]; // the second is for the right eye, if that has its own
    int rank;
} projection_screen;

typedef enum tracker_protocol {
    NO_TRACKER,
    DTRACK,
    VRPN
} tracker_protocol;

typedef enum wand_button {
    GRAB_BUTTON,
    WORLD_BUTTON,
    PRECISION_BUTTON,
    PANEL_BUTTON,
    WAND_BUTTON_COUNT
} wand_button;

enum {
    TRACKED_HEAD,
    TRACKED_WAND,
    TRACKED_COUNT
};

typedef struct tracker_setup {
    tracker_protocol protocol;
    char address[256], listen[256];
    int port;
    char device[LONGEST_NAME], wand_device[LONGEST_NAME]; // VRPN's senders; empty for any
    int ids[TRACKED_COUNT];
    int buttons[WAND_BUTTON_COUNT];
    pose3d room_from_tracker, offsets[TRACKED_COUNT];
    double smoothing; // a time constant
} tracker_setup;

typedef struct display_config {
    ARRAY(projection_screen) screens;
    double eye_separation;
    vec3d eye; // until a head is tracked
    bool fits_model;
    tracker_setup tracker;
} display_config;

// On failure nothing is left to free.
bool display_config_open(const char *path, display_config *out_config, error *out_error);
void display_config_free(display_config *config);

// ---- projection.c ----

// A head or a wand looks along its -z, with y up, as an eye does. One that is not turned in the room looks to
// the front.
#define LOOKING_AHEAD ((pose3d){{0.7071067811865476, 0.7071067811865476, 0, 0}, {0, 0, 0}})

static inline vec3d screen_point(const projection_screen *screen, double across, double up)
{
    return vec_add_scaled(vec_add_scaled(screen->corner, screen->across, across), screen->up, up);
}

// A screen faces along an axis if its normal has more than this component along it.
#define SCREEN_FACING_COSINE 0.9

static inline vec3d screen_normal(const projection_screen *screen)
{
    return vec_unit(vec_cross(screen->across, screen->up));
}

static inline int screen_eye_count(const projection_screen *screen)
{
    return screen->stereo == STEREO_OFF ? 1 : 2;
}

// The first screen that a point is not in front of, or NULL.
const projection_screen *display_config_screen_behind(const display_config *config, vec3d eye);

// A level head at a place, looking toward the first screen.
pose3d display_config_head_at(const display_config *config, vec3d place);

// What one of a screen's images shows. `place` takes the room into the model.
render_view screen_view(const projection_screen *screen, int image, pose3d head, double separation,
                        const room_place *place);

// ---- calibration.c ----

void calibration_draw(const display_config *config, const room_place *place, picture *drawing);
