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

// While it mirrors a headset or screens, the window is drawn no more often than this.
#define MIRROR_SECONDS (1.0 / 30)

// Until a model is open, the camera looks at an empty floor from this many millimetres away.
#define FIRST_DISTANCE 3000

// Returns whether the simulation has more to do.
static bool simulate(viewer_state *viewer)
{
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    double now = clock_seconds();
    bool is_active = viewer->study->model.commands.count > 0;
    viewer->sim_time = greater(viewer->sim_time, now - VIEWER_MOST_STEPS_IN_A_FRAME * step);
    for (; viewer->sim_time < now; viewer->sim_time += step) {
        mouse_hand_aim(&viewer->mouse, viewer->study, &viewer->eye);
        viewer->study->model.body =
            (recorded_body){.kind = AT_A_SCREEN, .scale = 1, .head = camera_pose(&viewer->eye)};
        if (study_step(viewer->study)) {
            is_active = true;
        }
    }

    return is_active || viewer->gesture.kind == VIEWER_DRAGGING ||
           model_is_playing_task(&viewer->study->model);
}

static void fly(viewer_state *viewer, double seconds)
{
    viewer->eye.size = (pixel){greater(viewer->viewport.width, 1), greater(viewer->viewport.height, 1)};
    viewer->goal.size = viewer->eye.size;
    if (viewer->is_flying) {
        double share = 1 - exp(-lesser(seconds, LONGEST_FLIGHT_FRAME) / FLIGHT_SECONDS);
        viewer->is_flying = !camera_approach(&viewer->eye, &viewer->goal, share);
    }
}

static bool is_busy(const viewer_state *viewer)
{
    return viewer->loading.worker || viewer->exporting.worker || viewer->immersion.is_wanted ||
           (viewer->study && study_is_busy(viewer->study));
}

// The marks of a selection would be taken for the next step's. A tracked person is moved only if they ask.
static void begin_lesson_step(viewer_state *viewer)
{
    study_state *study = viewer->study;
    study->training.wants_look = false;
    selection_set(&study->selection, -1);
    if (!viewer->immersion.is_running) {
        viewer_look_at_lesson(viewer);
    }
    if (guide_is_finished(training_guide(&study->training))) {
        viewer->user.shows_panel = true; // the report is on it
    }
}

static void poll_study(viewer_state *viewer)
{
    study_state *study = viewer->study;
    study_notice notice;
    study_update_findings(study);
    if (study->training.wants_look && viewer->gesture.kind == VIEWER_NO_GESTURE) {
        begin_lesson_step(viewer);
    }
    if (recorders_poll(&study->recorders, &notice)) {
        viewer_notify(viewer, &notice);
    }
    if (study->review && study->review->failure.message[0]) {
        viewer_notify(viewer, &(study_notice){.text = study->review->failure, .is_bad = true});
        study->review->failure.message[0] = '\0';
    }
}

// A model named on the command line that will not open is that command's failure.
static bool collect_jobs(viewer_state *viewer, error *out_error)
{
    if (viewer->study && viewer->study->saving.worker && job_is_done(viewer->study->saving.worker)) {
        viewer_finish_saving(viewer);
    }
    viewer_begin_preview(viewer);
    if (viewer->loading.worker && job_is_done(viewer->loading.worker)) {
        if (!viewer_finish_loading(viewer) && viewer->is_first_load) {
            return FAIL(out_error, "%s", viewer->failure.message);
        }
        if (viewer->is_first_load && viewer->study && viewer->study->model.sim &&
            recovery_find(&viewer->offered_recovery)) {
            viewer->dialog = VIEWER_RECOVERY_DIALOG;
        }
        viewer->is_first_load = false;
    }
    if (viewer->exporting.worker && job_is_done(viewer->exporting.worker)) {
        viewer_finish_export(viewer);
    }
    if (viewer->retiring_worker && job_is_done(viewer->retiring_worker)) {
        viewer_finish_retiring(viewer);
    }
    if (viewer->study) {
        poll_study(viewer);
    }
    return true;
}

// A model may be open before the first frame has told the camera what shape the view is.
static void fit_first_frame(viewer_state *viewer)
{
    if (viewer->last_frame == 0 && viewer->study) {
        camera_fit(&viewer->eye, study_box(viewer->study, -1));
    } else if (viewer->last_frame == 0 && viewer->loading.is_previewed) {
        camera_fit(&viewer->eye, viewer->loading.preview.box);
    }
}

// While a model loads, the wait has been for that instead.
static double patience_for_input(const viewer_state *viewer)
{
    if (viewer->frames_to_draw > 0 || viewer->immersion.is_running || viewer->loading.worker) {
        return 0;
    }
    return is_busy(viewer) ? BUSY_PATIENCE : IDLE_PATIENCE;
}

static bool window_frame(viewer_state *viewer, error *out_error)
{
    bool is_mirror = viewer->immersion.is_running;
    const input_list *events = window_begin_frame(viewer->window, patience_for_input(viewer));
    double now = clock_seconds();
    for (int i = 0; i < events->count; i++) {
        viewer_handle(viewer, &events->items[i]);
    }
    bool is_moving = viewer->study && !is_mirror && simulate(viewer);
    viewer_update_hover(viewer);
    viewer->panels.show_in_window(viewer);
    bool was_idle = viewer->frames_to_draw == 0; // time spent waiting for input is no part of a flight
    fly(viewer, was_idle ? 0 : now - viewer->last_frame);
    fit_first_frame(viewer);
    viewer_draw_window(viewer);
    viewer_update_title(viewer);
    bool goes_on = events->count > 0 || is_moving || viewer->is_flying ||
                   (viewer->study && viewer->study->model.commands.count > 0);
    if (goes_on) {
        viewer->frames_to_draw = FRAMES_AFTER_INPUT;
    } else if (viewer->frames_to_draw > 0) {
        viewer->frames_to_draw--;
    }
    viewer->last_frame = now;
    return window_end_frame(viewer->window, &viewer->picture, viewer->viewport, is_mirror, out_error);
}

bool viewer_frame(viewer_state *viewer, error *out_error)
{
    bool was_busy = is_busy(viewer);
    if (viewer->loading.worker && viewer->frames_to_draw == 0 && !viewer->immersion.is_running) {
        job_wait_at_most(viewer->loading.worker, BUSY_PATIENCE);
    }
    if (!collect_jobs(viewer, out_error) || !viewer_poll_display(viewer, out_error)) {
        return false;
    }
    if (was_busy != is_busy(viewer)) {
        viewer->frames_to_draw = FRAMES_AFTER_INPUT;
    }
    bool is_due = !viewer->immersion.is_running ||
                  (clock_seconds() > viewer->last_frame + MIRROR_SECONDS && window_is_ready(viewer->window));
    return !is_due || viewer->is_quitting || window_frame(viewer, out_error);
}

static void start_first_load(viewer_state *viewer, const viewer_options *options)
{
    char *record_path = options->record_path ? text_copy(options->record_path) : NULL;
    viewer_start_loading(viewer, (viewer_loading){.path = text_copy(options->path),
                                                  .task_path = options->task_path,
                                                  .record_path = record_path,
                                                  .take_over_at = -1});
}

// The screens themselves are opened later, by the frame loop.
static bool prepare_immersion(viewer_immersion *immersion, const viewer_options *options, error *out_error)
{
    if (options->in_headset) {
        immersion->backend = xr_open(out_error);
        return immersion->backend != NULL;
    }
    return !options->display_path ||
           display_config_open(options->display_path, &immersion->config, out_error);
}

viewer_state *viewer_open(const viewer_options *options, error *out_error)
{
    viewer_state *viewer = NEW(viewer_state, 1);
    viewer->immersion.is_wanted = options->in_headset || options->display_path;
    viewer->immersion.is_required = viewer->immersion.is_wanted;
    viewer->panels = options->panels;
    viewer->immersion.shows_calibration = options->is_calibrating;
    if (!prepare_immersion(&viewer->immersion, options, out_error)) {
        viewer_close(viewer);
        return NULL;
    }

    // The model loads while the window opens, unless a failure of the window would leave a recording behind.
    if (!options->record_path) {
        start_first_load(viewer, options);
    }
    viewer->window = window_open(options->scale, out_error);
    if (!viewer->window) {
        viewer_close(viewer);
        return NULL;
    }
    viewer->no_geometry = geometry_pack(&(cad_assembly){0});
    viewer->mouse = (mouse_hand){.node = -1, .locked_axis = -1, .pointer = {-1, -1}};
    viewer->eye = (camera){.distance = FIRST_DISTANCE, .up_axis = 2, .size = {1, 1}};
    camera_face(&viewer->eye, VIEW_ISO);
    viewer->frames_to_draw = FRAMES_AFTER_INPUT;
    viewer->is_first_load = true;
    viewer->user = presence_default();
    if (!viewer->loading.worker) {
        start_first_load(viewer, options);
    }
    return viewer;
}

// Some runtimes end the process as they shut down, so whatever is being written is finished first. Unless
// the user has quit, the work stays to be recovered.
study_state *viewer_close(viewer_state *viewer)
{
    if (viewer->study && viewer->study->saving.worker && !viewer_finish_saving(viewer)) {
        viewer_notify(viewer,
                      &(study_notice){.text = viewer->failure, .is_bad = true}); // no dialog will show it
    }
    if (viewer->loading.worker) {
        job_cancel(viewer->loading.worker);
        viewer_finish_loading(viewer);
    }
    if (viewer->exporting.worker) {
        job_cancel(viewer->exporting.worker);
        viewer_finish_export(viewer);
    }
    viewer_finish_retiring(viewer);
    recovery_leave(&viewer->offered_recovery);
    study_notice failure = {.is_bad = true};
    if (viewer->study && !recorders_end(&viewer->study->recorders, viewer->is_quitting, &failure.text)) {
        viewer_notify(viewer, &failure);
    }
    viewer_leave_display(viewer);
    if (viewer->window) {
        window_close(viewer->window);
    }
    study_state *study = viewer->study;
    display_config_free(&viewer->immersion.config);
    browser_free(&viewer->browser);
    picture_free(&viewer->picture);
    geometry_free(viewer->geometry);
    geometry_free(viewer->no_geometry);
    free(viewer->mouse.mates.items);
    free(viewer->next_path);
    free(viewer);
    return study;
}
