// The viewer in a headset: joining it, its frames, and losing it with nothing else lost.

#include "view/viewer.h"

#include "base/system.h"

#include <stdio.h>
#include <string.h>

#define REJOIN_SECONDS 2.0

// A point is about this angle in a headset, and this many of its pixels.
#define TANGENT_PER_POINT 0.0012
#define PIXELS_PER_POINT 1.4

static void set_immersed(viewer *app, bool immersed)
{
    if (app->immersed == immersed) {
        return;
    }
    app->immersed = immersed;
    app->needs_headset = false;
    app->lively = 1;
    app->sim_time = immersed ? -INFINITY : clock_seconds();
    app->mouse.node = -1;
    app->gesture = NO_GESTURE;
    presence_let_go(&app->user, app->work);
}

void viewer_leave_headset(viewer *app)
{
    set_immersed(app, false);
    headset_close(app->headset);
    app->headset = NULL;
    presence_start_over(&app->user);
}

// Each step gets the hands as they are predicted for its own time, and the last step is the first at or after
// the frame's. Parts are then shown between the last two steps, so they neither lag nor judder at any rate.
static void simulate(viewer *app, double time)
{
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    app->sim_time =
        isinf(app->sim_time) ? time - step : greater(app->sim_time, time - MAX_STEPS_IN_A_FRAME * step);
    while (app->sim_time < time - 1e-6) {
        app->sim_time += step;
        tracking then = headset_locate(app->headset, app->sim_time);
        presence_drive(&app->user, app->work, &then);
        app->work->body = presence_body(&app->user, &then);
        study_step(app->work);
        presence_feel(&app->user, app->work);
    }
    study_blend(app->work, 1 - (app->sim_time - time) / step);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        haptic_pulse *pulse = &app->user.hands[hand].pulse;
        if (pulse->strength > 0) {
            headset_pulse(app->headset, hand, *pulse);
        }
        *pulse = (haptic_pulse){0};
    }
}

static void draw(viewer *app, const render_view eyes[EYE_COUNT], double seconds)
{
    presence *user = &app->user;
    picture *drawn = &app->picture;
    ui_pointer pointer = presence_pointer(user, seconds);
    sheet_begin(headset_sheet(app->headset), &pointer, seconds);
    if (user->panel_shown) {
        show_panels_in_room(app);
    }
    viewer_begin_picture(app,
                         (viewpoint){room_point(&user->place, user->now.head.position), TANGENT_PER_POINT});
    presence_draw(user, drawn);
    presence_add_signs(user, drawn);
    drawn->pixels_per_point = PIXELS_PER_POINT;
    for (int eye = 0; eye < EYE_COUNT; eye++) {
        drawn->views[eye] = eyes[eye];
        drawn->views[eye].world_from_eye = room_pose(&user->place, eyes[eye].world_from_eye);
        drawn->views[eye].nearest *= user->place.scale;
    }
}

static void headset_frame(viewer *app)
{
    double time = 0;
    if (!headset_begin_frame(app->headset, &time)) {
        return;
    }
    double seconds = clamped(time - app->user.time, 0, 0.1);
    int selected = app->work ? app->work->selected : -1;
    tracking now = headset_locate(app->headset, time);
    app->user.panel_shown |= app->dialog != NO_DIALOG && app->dialog != HELP_DIALOG;
    presence_update(&app->user, app->work, &now, time);
    if (app->work) {
        app->reveal_selection |= app->work->selected != selected;
        simulate(app, time);
    }
    if (viewer_sees_as_engineer(app)) {
        presence_stand_in(&app->user, &app->work->review->tried.played->now.step.body, !app->user.stands_in);
    }
    app->user.stands_in = viewer_sees_as_engineer(app);
    render_view eyes[EYE_COUNT];
    bool seen = headset_locate_eyes(app->headset, eyes) && app->user.is_placed;
    if (seen) {
        draw(app, eyes, seconds);
    }
    headset_end_frame(app->headset, seen ? &app->picture : NULL);
}

static void tell(viewer *app, const char *message)
{
    if (*message && strcmp(message, app->headset_news.message) != 0) {
        fprintf(stderr, "fitter: %s\n", message);
        app->lively = 1;
    }
    error_set(&app->headset_news, "%s", message);
}

// A headset that is lost is rejoined once without being asked.
static void give_up(viewer *app, headset_state state, const char *cause)
{
    error said;
    error_set(&said, "%s; your work is in the window, and V rejoins", cause);
    tell(app, said.message);
    viewer_leave_headset(app);
    app->wants_headset = state == HEADSET_LOST;
    app->rejoin_time = clock_seconds() + REJOIN_SECONDS;
}

bool viewer_tend_headset(viewer *app, error *out_error)
{
    error said = {""};
    if (!app->wants_headset) {
        viewer_leave_headset(app);
        app->rejoin_time = 0;
        return true;
    }
    if (!app->headset && clock_seconds() < app->rejoin_time) {
        return true;
    }
    app->headset = app->headset ? app->headset : headset_open(&said);
    headset_state state = app->headset ? headset_poll(app->headset, &said) : HEADSET_FAILED;
    if (state == HEADSET_FAILED && app->needs_headset) {
        return FAIL(out_error, "%s", said.message);
    }
    if (state >= HEADSET_LEFT) {
        give_up(app, state, said.message);
        return true;
    }
    tell(app, said.message);
    set_immersed(app, state == HEADSET_RUNNING);
    if (app->immersed) {
        headset_frame(app);
    }
    return true;
}
