// The window's loop.

#include "view/viewer.h"

#include "base/system.h"

// After a stall the simulation drops the time that it lost, rather than racing to make it up.
enum {
    MAX_STEPS_IN_A_FRAME = 12
};

// The panels need a few frames to settle after any input.
enum {
    FRAMES_AFTER_INPUT = 3
};

// How long to wait for input: with nothing going on, and while a job wants the processor.
#define IDLE_PATIENCE 1.0
#define BUSY_PATIENCE 0.1

#define FLIGHT_SECONDS 0.09

// Returns whether the simulation has more to do.
static bool simulate(viewer *app)
{
    const double step = 1.0 / SIM_STEPS_PER_SECOND;
    double now = clock_seconds();
    bool active = app->work->commands.count > 0;
    app->sim_time = greater(app->sim_time, now - MAX_STEPS_IN_A_FRAME * step);
    for (; app->sim_time < now; app->sim_time += step) {
        mouse_hand_aim(&app->mouse, app->work, &app->eye);
        active |= study_step(app->work);
    }
    study_update_findings(app->work);
    return active || app->gesture == DRAGGING || app->work->script.steps.count > 0;
}

static void fly(viewer *app, double seconds)
{
    app->eye.size = app->goal.size =
        (pixel){greater(app->viewport.width, 1), greater(app->viewport.height, 1)};
    app->flying = app->flying &&
                  !camera_approach(&app->eye, &app->goal, 1 - exp(-lesser(seconds, 0.2) / FLIGHT_SECONDS));
}

static bool is_busy(const viewer *app)
{
    return app->loading.running || (app->work && app->work->inspection.running);
}

// A model named on the command line that will not open is that command's failure.
static bool keep_running(viewer *app, error *out_error)
{
    bool first_load = true;
    double last_frame = clock_seconds();
    for (int lively = FRAMES_AFTER_INPUT; !app->quitting; lively -= lively > 0) {
        const input_list *events = window_begin_frame(app->window, lively > 0     ? 0
                                                                   : is_busy(app) ? BUSY_PATIENCE
                                                                                  : IDLE_PATIENCE);
        double now = clock_seconds();
        bool was_busy = is_busy(app);
        if (app->loading.running && job_is_done(app->loading.running)) {
            if (!viewer_finish_loading(app) && first_load) {
                return FAIL(out_error, "%s", app->failure.message);
            }
            first_load = false;
        }
        for (int i = 0; i < events->count; i++) {
            viewer_handle(app, &events->items[i]);
        }
        bool moving = app->work && simulate(app);
        viewer_update_hover(app);
        show_panels(app);
        fly(app, lively > 0 ? now - last_frame : 0);
        viewer_draw(app);
        viewer_update_title(app);
        if (!window_end_frame(app->window, &app->picture, app->viewport, out_error)) {
            return false;
        }
        lively = events->count > 0 || moving || app->flying || was_busy != is_busy(app) ||
                         (app->work && app->work->commands.count > 0)
                     ? FRAMES_AFTER_INPUT + 1
                     : lively;
        last_frame = now;
    }
    return true;
}

bool viewer_run(const char *path, const char *task_path, double scale, study **out_work, error *out_error)
{
    viewer *app = NEW(viewer, 1);
    app->window = window_open(scale, out_error);
    app->mouse = (mouse_hand){.node = -1, .locked_axis = -1, .pointer = {-1, -1}};
    app->eye = (camera){.distance = 3000, .up_axis = 2, .size = {1, 1}};
    camera_face(&app->eye, VIEW_ISO);
    if (app->window) {
        viewer_start_loading(app, path, task_path);
    }
    bool ok = app->window && keep_running(app, out_error);
    if (app->loading.running) {
        job_cancel(app->loading.running);
        viewer_finish_loading(app);
    }
    if (app->window) {
        window_close(app->window);
    }
    *out_work = app->work;
    browser_free(&app->browser);
    picture_free(&app->picture);
    free(app->mouse.mates.items);
    free(app->mates.items);
    free(app->leaving_for);
    free(app);
    return ok;
}
