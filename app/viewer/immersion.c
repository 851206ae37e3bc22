// The viewer in a headset or on screens: joining it, its frames, and losing it with nothing else lost.

#include "viewer/viewer.h"

#include "display/cluster/cluster.h"
#include "display/xr/xr.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>

// A headset that has been lost is tried again after this long.
#define REJOIN_SECONDS 2.0

// In seconds. Rounding must not cost a frame an extra step, nor a stall scroll the panel far.
#define TIME_ROUNDING 1e-6
#define LONGEST_FRAME 0.1

// A point is about this angle in a headset, and this many of its pixels.
#define TANGENT_PER_POINT 0.0012
#define PIXELS_PER_POINT 1.4

// A tag has room for this many bytes of a warning.
enum {
    WARNING_BYTES = 40
};

static void set_immersed(viewer_state *viewer, bool is_immersed)
{
    if (viewer->immersion.is_running == is_immersed) {
        return;
    }
    viewer->immersion.is_running = is_immersed;
    viewer->immersion.is_required = false;
    viewer->frames_to_draw = 1;
    viewer->sim_time = is_immersed ? -INFINITY : clock_seconds(); // a display has its own clock
    viewer->mouse.node = -1;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    presence_let_go(&viewer->user, viewer->study);
}

void viewer_leave_display(viewer_state *viewer)
{
    set_immersed(viewer, false);
    if (viewer->immersion.backend) {
        viewer->immersion.backend->close(viewer->immersion.backend);
    }
    viewer->immersion.backend = NULL;
    presence_start_over(&viewer->user);
}

// Each step gets the hands as they are predicted for its own time, and the last step is the first at or after
// the frame's. Parts are then shown between the last two steps, so they neither lag nor judder at any rate.
static void simulate(viewer_state *viewer, double time)
{
    display_backend *backend = viewer->immersion.backend;
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    if (isinf(viewer->sim_time)) {
        viewer->sim_time = time - step; // the first frame, on the display's own clock
    } else {
        viewer->sim_time = greater(viewer->sim_time, time - VIEWER_MOST_STEPS_IN_A_FRAME * step);
    }
    while (viewer->sim_time < time - TIME_ROUNDING) {
        viewer->sim_time += step;
        tracking step_tracking = backend->locate(backend, viewer->sim_time);
        presence_drive(&viewer->user, &viewer->study->model, &step_tracking);
        viewer->study->model.body = presence_body(&viewer->user, &step_tracking);
        study_step(viewer->study);
        presence_feel(&viewer->user, viewer->study->model.view);
    }
    model_blend(&viewer->study->model, 1 - (viewer->sim_time - time) / step);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        haptic_pulse *pulse = &viewer->user.hands[hand].pulse;
        if (pulse->strength > 0 && backend->pulse) {
            backend->pulse(backend, hand, *pulse);
        }
        *pulse = (haptic_pulse){0};
    }
}

static void add_warning(viewer_state *viewer)
{
    const presence *user = &viewer->user;
    picture_tag tag = {room_point(&user->place, user->fixtures.showcase), drawing_bad_colour, ""};
    snprintf(tag.text, sizeof tag.text, "%.*s", WARNING_BYTES, viewer->immersion.warning.message);
    PUSH(viewer->picture.tags, tag);
}

static void draw(viewer_state *viewer, double seconds)
{
    presence *user = &viewer->user;
    picture *canvas = &viewer->picture;
    ui_pointer pointer = presence_pointer(user, seconds);
    atlas_begin(&viewer->immersion.backend->atlas, &pointer, seconds);
    if (user->shows_panel) {
        viewer->panels.show_in_room(viewer);
    }
    viewer_begin_picture(
        viewer, (drawing_viewpoint){room_point(&user->place, user->now.head.position), TANGENT_PER_POINT});
    if (viewer->immersion.shows_calibration) {
        room_place place = screens_place(&user->place);
        canvas->instances.count = 0;
        canvas->highlights.count = 0;
        canvas->lines.count = 0;
        calibration_draw(&viewer->immersion.config, &place, canvas);
    }
    if (viewer->immersion.warning.message[0]) {
        add_warning(viewer);
    }
    presence_draw(user, canvas);
    presence_add_signs(user, canvas);
    canvas->setting.pixels_per_point = PIXELS_PER_POINT;
}

static void display_frame(viewer_state *viewer)
{
    display_backend *backend = viewer->immersion.backend;
    double time = 0;
    if (!backend->begin_frame(backend, &time)) {
        return;
    }
    double seconds = clamped(time - viewer->user.time, 0, LONGEST_FRAME);

    tracking now = backend->locate(backend, time);
    if (viewer->dialog != VIEWER_NO_DIALOG && viewer->dialog != VIEWER_HELP_DIALOG) {
        viewer->user.shows_panel = true; // the dialog is on it
    }
    presence_update(&viewer->user, viewer->study, &now, time);
    if (viewer->study) {

        simulate(viewer, time);
    }
    if (viewer_sees_as_engineer(viewer)) {
        presence_stand_in(&viewer->user, &viewer->study->review->attempt.recording->now.step.body,
                          !viewer->user.stands_in);
    }
    viewer->user.stands_in = viewer_sees_as_engineer(viewer);
    bool is_seen = viewer->user.is_placed && backend->wants_picture(backend);
    if (is_seen) {
        draw(viewer, seconds);
    }
    backend->end_frame(backend, is_seen ? &viewer->picture : NULL, &viewer->user.place);
    backend->reach = viewer->user.hands[RIGHT_HAND].ray_length;
}

static void warn(viewer_state *viewer, const char *message)
{
    if (*message && strcmp(message, viewer->immersion.warning.message) != 0) {
        fprintf(stderr, "fitter: %s\n", message);
        viewer->frames_to_draw = 1;
    }
    error_set(&viewer->immersion.warning, "%s", message);
}

// A headset that is lost is rejoined once without being asked.
static void give_up(viewer_state *viewer, display_state state, const char *cause)
{
    error report;
    error_set(&report, "%s; your work is in the window, and V rejoins", cause);
    warn(viewer, report.message);
    viewer_leave_display(viewer);
    viewer->immersion.is_wanted = state == DISPLAY_LOST;
    viewer->immersion.rejoin_time = clock_seconds() + REJOIN_SECONDS;
}

static display_backend *open_backend(const display_config *config, error *out_error)
{
    if (config->screens.count > 0) {
        return screens_open(config, out_error);
    }
    return xr_open(out_error);
}

bool viewer_poll_display(viewer_state *viewer, error *out_error)
{
    error report = {""};
    if (!viewer->immersion.is_wanted) {
        viewer_leave_display(viewer);
        viewer->immersion.rejoin_time = 0;
        return true;
    }
    if (!viewer->immersion.backend && clock_seconds() < viewer->immersion.rejoin_time) {
        return true;
    }
    if (!viewer->immersion.backend) {
        viewer->immersion.backend = open_backend(&viewer->immersion.config, &report);
    }
    display_state state = DISPLAY_FAILED;
    if (viewer->immersion.backend) {
        state = viewer->immersion.backend->poll(viewer->immersion.backend, &report);
    }
    if (state == DISPLAY_FAILED && (viewer->immersion.is_required || cluster_is_broken())) {
        return FAIL(out_error, "%s", report.message);
    }
    if (display_has_ended(state)) {
        give_up(viewer, state, report.message);
        return true;
    }
    viewer->user.fixtures = viewer->immersion.backend->fixtures;
    warn(viewer, report.message);
    set_immersed(viewer, state == DISPLAY_RUNNING);
    if (viewer->immersion.is_running) {
        display_frame(viewer);
    }
    return true;
}
