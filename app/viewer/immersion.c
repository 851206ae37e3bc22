// The viewer in a headset or on screens: joining it, its frames, and losing it with nothing else lost.

#include "viewer/viewer.h"

#include "display/cluster/cluster.h"
#include "display/xr/xr.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>

#define REJOIN_SECONDS 2.0

// In seconds. Rounding must not cost a frame an extra step, nor a stall scroll the panel far.
#define TIME_ROUNDING 1e-6
#define LONGEST_FRAME 0.1

// A point is about this angle in a headset, and this many of its pixels.
#define TANGENT_PER_POINT 0.0012
#define PIXELS_PER_POINT 1.4

static void set_immersed(viewer *app, bool immersed)
{
    if (app->immersion.is_running == immersed) {
        return;
    }
    app->immersion.is_running = immersed;
    app->immersion.is_required = false;
    app->frames_to_draw = 1;
    app->sim_time = immersed ? -INFINITY : clock_seconds();
    app->mouse.node = -1;
    app->gesture.kind = NO_GESTURE;
    presence_let_go(&app->user, app->work);
}

void viewer_leave_display(viewer *app)
{
    set_immersed(app, false);
    if (app->immersion.backend) {
        app->immersion.backend->close(app->immersion.backend);
    }
    app->immersion.backend = NULL;
    presence_start_over(&app->user);
}

// Each step gets the hands as they are predicted for its own time, and the last step is the first at or after
// the frame's. Parts are then shown between the last two steps, so they neither lag nor judder at any rate.
static void simulate(viewer *app, double time)
{
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    if (isinf(app->sim_time)) {
        app->sim_time = time - step; // the first frame, on the display's own clock
    } else {
        app->sim_time = greater(app->sim_time, time - MAX_STEPS_IN_A_FRAME * step);
    }
    while (app->sim_time < time - TIME_ROUNDING) {
        app->sim_time += step;
        tracking then = app->immersion.backend->locate(app->immersion.backend, app->sim_time);
        presence_drive(&app->user, app->work, &then);
        app->work->body = presence_body(&app->user, &then);
        study_step(app->work);
        presence_feel(&app->user, app->work);
    }
    study_blend(app->work, 1 - (app->sim_time - time) / step);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        haptic_pulse *pulse = &app->user.hands[hand].pulse;
        if (pulse->strength > 0 && app->immersion.backend->pulse) {
            app->immersion.backend->pulse(app->immersion.backend, hand, *pulse);
        }
        *pulse = (haptic_pulse){0};
    }
}

static void add_warning(viewer *app)
{
    const presence *user = &app->user;
    picture_tag tag = {room_point(&user->place, user->fixtures.showcase), drawing_bad_colour, ""};
    snprintf(tag.text, sizeof tag.text, "%.40s", app->immersion.warning.message);
    PUSH(app->picture.tags, tag);
}

static void draw(viewer *app, double seconds)
{
    presence *user = &app->user;
    picture *canvas = &app->picture;
    ui_pointer pointer = presence_pointer(user, seconds);
    sheet_begin(&app->immersion.backend->page, &pointer, seconds);
    if (user->panel_shown) {
        app->panels.show_in_room(app);
    }
    viewer_begin_picture(app,
                         (viewpoint){room_point(&user->place, user->now.head.position), TANGENT_PER_POINT});
    if (app->immersion.shows_calibration) {
        room_place place = screens_place(&user->place);
        canvas->instances.count = canvas->highlights.count = canvas->lines.count = 0;
        calibration_draw(&app->immersion.config, &place, canvas);
    }
    if (app->immersion.warning.message[0]) {
        add_warning(app);
    }
    presence_draw(user, canvas);
    presence_add_signs(user, canvas);
    canvas->setting.pixels_per_point = PIXELS_PER_POINT;
}

static void display_frame(viewer *app)
{
    double time = 0;
    if (!app->immersion.backend->begin_frame(app->immersion.backend, &time)) {
        return;
    }
    double seconds = clamped(time - app->user.time, 0, LONGEST_FRAME);
    int selected = app->work ? app->work->selected : -1;
    tracking now = app->immersion.backend->locate(app->immersion.backend, time);
    app->user.panel_shown |= app->dialog != NO_DIALOG && app->dialog != HELP_DIALOG;
    presence_update(&app->user, app->work, &now, time);
    if (app->work) {
        app->reveal_selection |= app->work->selected != selected;
        simulate(app, time);
    }
    if (viewer_sees_as_engineer(app)) {
        presence_stand_in(&app->user, &app->work->review->attempt.recording->now.step.body,
                          !app->user.stands_in);
    }
    app->user.stands_in = viewer_sees_as_engineer(app);
    bool seen = app->user.is_placed && app->immersion.backend->wants_picture(app->immersion.backend);
    if (seen) {
        draw(app, seconds);
    }
    app->immersion.backend->end_frame(app->immersion.backend, seen ? &app->picture : NULL, &app->user.place);
    app->immersion.backend->reach = app->user.hands[RIGHT_HAND].ray_length;
}

static void warn(viewer *app, const char *message)
{
    if (*message && strcmp(message, app->immersion.warning.message) != 0) {
        fprintf(stderr, "fitter: %s\n", message);
        app->frames_to_draw = 1;
    }
    error_set(&app->immersion.warning, "%s", message);
}

// A headset that is lost is rejoined once without being asked.
static void give_up(viewer *app, display_state state, const char *cause)
{
    error report;
    error_set(&report, "%s; your work is in the window, and V rejoins", cause);
    warn(app, report.message);
    viewer_leave_display(app);
    app->immersion.is_wanted = state == DISPLAY_LOST;
    app->immersion.rejoin_time = clock_seconds() + REJOIN_SECONDS;
}

bool viewer_poll_display(viewer *app, error *out_error)
{
    error report = {""};
    if (!app->immersion.is_wanted) {
        viewer_leave_display(app);
        app->immersion.rejoin_time = 0;
        return true;
    }
    if (!app->immersion.backend && clock_seconds() < app->immersion.rejoin_time) {
        return true;
    }
    if (!app->immersion.backend) {
        app->immersion.backend = app->immersion.config.screens.count > 0
                                     ? screens_open(&app->immersion.config, &report)
                                     : xr_open(&report);
    }
    display_state state = app->immersion.backend
                              ? app->immersion.backend->poll(app->immersion.backend, &report)
                              : DISPLAY_FAILED;
    if (state == DISPLAY_FAILED && (app->immersion.is_required || cluster_is_broken())) {
        return FAIL(out_error, "%s", report.message);
    }
    if (display_has_ended(state)) {
        give_up(app, state, report.message);
        return true;
    }
    app->user.fixtures = app->immersion.backend->fixtures;
    warn(app, report.message);
    set_immersed(app, state == DISPLAY_RUNNING);
    if (app->immersion.is_running) {
        display_frame(app);
    }
    return true;
}
