// The viewer's loop. While a display back end is running it sets the pace, and the window is drawn in
// passing.

#include "viewer/viewer.h"

#include "display/xr/xr.h"
#include "system/system.h"

// The panels need a few frames to settle after any input.
enum {
    FRAMES_AFTER_INPUT = 3
};

// How long to wait for input: with nothing going on, and while a job wants the processor.
#define IDLE_PATIENCE 1.0
#define BUSY_PATIENCE 0.1

// The camera closes on its goal exponentially, with this time constant. A stalled frame counts for no more
// than the second figure, so that the flight is still seen.
#define FLIGHT_SECONDS 0.09
#define LONGEST_FLIGHT_FRAME 0.2

#define MIRROR_SECONDS (1.0 / 30)

// Returns whether the simulation has more to do.
static bool simulate(viewer *app)
{
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    double now = clock_seconds();
    bool active = app->work->commands.count > 0;
    app->sim_time = greater(app->sim_time, now - MAX_STEPS_IN_A_FRAME * step);
    for (; app->sim_time < now; app->sim_time += step) {
        mouse_hand_aim(&app->mouse, app->work, &app->eye);
        app->work->body = (recorded_body){.kind = AT_A_SCREEN, .scale = 1, .head = camera_pose(&app->eye)};
        active |= study_step(app->work);
    }

    return active || app->gesture.kind == DRAGGING || app->work->script.steps.count > 0;
}

static void fly(viewer *app, double seconds)
{
    app->eye.size = app->goal.size =
        (pixel){greater(app->viewport.width, 1), greater(app->viewport.height, 1)};
    if (app->flying) {
        double share = 1 - exp(-lesser(seconds, LONGEST_FLIGHT_FRAME) / FLIGHT_SECONDS);
        app->flying = !camera_approach(&app->eye, &app->goal, share);
    }
}

static bool is_busy(const viewer *app)
{
    return app->loading.running || app->exporting.running || app->immersion.is_wanted ||
           (app->work && (app->work->inspection.running || app->work->service.running ||
                          app->work->saving.running || recorders_is_finishing(&app->work->recorders)));
}

static void poll_study(viewer *app)
{
    study *work = app->work;
    study_notice notice;
    study_update_findings(work);
    if (recorders_poll(&work->recorders, &notice)) {
        viewer_notify(app, &notice);
    }
    if (work->review && work->review->failure.message[0]) {
        viewer_notify(app, &(study_notice){work->review->failure, true});
        work->review->failure.message[0] = '\0';
    }
}

// A model named on the command line that will not open is that command's failure.
static bool collect_jobs(viewer *app, error *out_error)
{
    if (app->work && app->work->saving.running && job_is_done(app->work->saving.running)) {
        viewer_finish_saving(app);
    }
    viewer_begin_preview(app);
    if (app->loading.running && job_is_done(app->loading.running)) {
        if (!viewer_finish_loading(app) && app->first_load) {
            return FAIL(out_error, "%s", app->failure.message);
        }
        if (app->first_load && app->work && app->work->sim && recovery_find(&app->offered)) {
            app->dialog = RECOVERY_DIALOG;
        }
        app->first_load = false;
    }
    if (app->exporting.running && job_is_done(app->exporting.running)) {
        viewer_finish_export(app);
    }
    if (app->retiring && job_is_done(app->retiring)) {
        viewer_finish_retiring(app);
    }
    if (app->work) {
        poll_study(app);
    }
    return true;
}

// A model may be open before the first frame has told the camera what shape the view is.
static void fit_first_frame(viewer *app)
{
    if (app->last_frame == 0 && app->work) {
        camera_fit(&app->eye, study_box(app->work, -1));
    } else if (app->last_frame == 0 && app->loading.is_previewed) {
        camera_fit(&app->eye, app->loading.preview.box);
    }
}

// While a model loads, the wait has been for that instead.
static double patience_for_input(const viewer *app)
{
    if (app->frames_to_draw > 0 || app->immersion.is_running || app->loading.running) {
        return 0;
    }
    return is_busy(app) ? BUSY_PATIENCE : IDLE_PATIENCE;
}

static bool window_frame(viewer *app, error *out_error)
{
    bool hurried = app->immersion.is_running;
    const input_list *events = window_begin_frame(app->window, patience_for_input(app));
    double now = clock_seconds();
    for (int i = 0; i < events->count; i++) {
        viewer_handle(app, &events->items[i]);
    }
    bool moving = app->work && !hurried && simulate(app);
    viewer_update_hover(app);
    app->panels.show_in_window(app);
    fly(app, app->frames_to_draw > 0 ? now - app->last_frame : 0);
    fit_first_frame(app);
    viewer_draw_window(app);
    viewer_update_title(app);
    bool goes_on = events->count > 0 || moving || app->flying || (app->work && app->work->commands.count > 0);
    if (goes_on) {
        app->frames_to_draw = FRAMES_AFTER_INPUT;
    } else if (app->frames_to_draw > 0) {
        app->frames_to_draw--;
    }
    app->last_frame = now;
    return window_end_frame(app->window, &app->picture, app->viewport, hurried, out_error);
}

bool viewer_frame(viewer *app, error *out_error)
{
    bool was_busy = is_busy(app);
    if (app->loading.running && app->frames_to_draw == 0 && !app->immersion.is_running) {
        job_wait_at_most(app->loading.running, BUSY_PATIENCE);
    }
    if (!collect_jobs(app, out_error) || !viewer_poll_display(app, out_error)) {
        return false;
    }
    if (was_busy != is_busy(app)) {
        app->frames_to_draw = FRAMES_AFTER_INPUT;
    }
    bool is_due = !app->immersion.is_running ||
                  (clock_seconds() > app->last_frame + MIRROR_SECONDS && window_is_ready(app->window));
    return !is_due || app->quitting || window_frame(app, out_error);
}

static void start_first_load(viewer *app, const viewer_options *options)
{
    char *record_path = options->record_path ? text_copy(options->record_path) : NULL;
    viewer_start_loading(app, (loading){.path = text_copy(options->path),
                                        .task_path = options->task_path,
                                        .record_path = record_path,
                                        .take_over_at = -1});
}

viewer *viewer_open(const viewer_options *options, error *out_error)
{
    viewer *app = NEW(viewer, 1);
    app->immersion.is_wanted = app->immersion.is_required = options->in_headset || options->display_path;
    app->panels = options->panels;
    app->immersion.shows_calibration = options->calibrating;
    app->immersion.backend = options->in_headset ? xr_open(out_error) : NULL;
    bool can_go_on = options->display_path
                         ? display_config_open(options->display_path, &app->immersion.config, out_error)
                         : app->immersion.backend || !options->in_headset;

    // The model loads while the window opens, unless a failure of the window would leave a recording behind.
    if (can_go_on && !options->record_path) {
        start_first_load(app, options);
    }
    app->window = can_go_on ? window_open(options->scale, out_error) : NULL;
    if (!app->window) {
        viewer_close(app);
        return NULL;
    }
    app->no_geometry = geometry_pack(&(cad_assembly){0});
    app->mouse = (mouse_hand){.node = -1, .locked_axis = -1, .pointer = {-1, -1}};
    app->eye = (camera){.distance = 3000, .up_axis = 2, .size = {1, 1}};
    camera_face(&app->eye, VIEW_ISO);
    app->frames_to_draw = FRAMES_AFTER_INPUT;
    app->first_load = true;
    app->user = presence_default();
    if (!app->loading.running) {
        start_first_load(app, options);
    }
    return app;
}

// Some runtimes end the process as they shut down, so whatever is being written is finished first. Unless
// the user has quit, the work stays to be recovered.
study *viewer_close(viewer *app)
{
    if (app->work && app->work->saving.running) {
        viewer_finish_saving(app);
    }
    if (app->loading.running) {
        job_cancel(app->loading.running);
        viewer_finish_loading(app);
    }
    if (app->exporting.running) {
        job_cancel(app->exporting.running);
        viewer_finish_export(app);
    }
    viewer_finish_retiring(app);
    recovery_leave(&app->offered);
    study_notice failure = {.is_bad = true};
    if (app->work && !recorders_end(&app->work->recorders, app->quitting, &failure.text)) {
        viewer_notify(app, &failure);
    }
    viewer_leave_display(app);
    if (app->window) {
        window_close(app->window);
    }
    study *work = app->work;
    display_config_free(&app->immersion.config);
    browser_free(&app->browser);
    picture_free(&app->picture);
    geometry_free(app->geometry);
    geometry_free(app->no_geometry);
    free(app->mouse.mates.items);
    free(app->leaving_for);
    free(app);
    return work;
}
