// Opening, saving and leaving, with nothing lost on the way.

#include "view/viewer.h"

#include "base/system.h"

#include <string.h>

static bool load(void *argument, const progress *watcher, error *out_error)
{
    loading *next = argument;
    next->opened = study_open(next->path, watcher, out_error);
    return next->opened && (!next->task_path || task_open(next->task_path, next->opened->scene,
                                                          &next->opened->script, out_error));
}

void viewer_start_loading(viewer *app, const char *path, const char *task_path)
{
    app->loading = (loading){.path = text_copy(path), .task_path = task_path};
    app->loading.running = job_start(load, &app->loading);
    app->dialog = LOADING_DIALOG;
}

// Saving must not write over a bundled sample.
static void forget_path_of_sample(study *work)
{
    char *named = path_of_asset("samples");
    char *samples = path_absolute(named);
    char *path = path_absolute(work->scene->path);
    if (strncmp(path, samples, strlen(samples)) == 0 && path[strlen(samples)] == '/') {
        free(work->saved_path);
        work->saved_path = NULL;
    }
    free(path);
    free(samples);
    free(named);
}

static void take_up(viewer *app, study *work)
{
    study_free(app->work);
    app->work = work;
    app->gesture = NO_GESTURE;
    app->mouse.node = -1;
    app->flying = false;
    app->search[0] = '\0';
    app->eye.up_axis = work->scene->up_axis;
    camera_face(&app->eye, VIEW_ISO);
    camera_fit(&app->eye, study_box(work, -1));
    forget_path_of_sample(work);
    presence_start_over(&app->user);
}

bool viewer_finish_loading(viewer *app)
{
    loading *next = &app->loading;
    bool cancelled = job_was_cancelled(next->running);
    bool ok = job_finish(next->running, &app->failure) && !cancelled;

    if (ok) {
        take_up(app, next->opened);
    } else {
        study_free(next->opened);
    }
    free(next->path);
    *next = (loading){0};
    app->dialog = ok || cancelled ? NO_DIALOG : ERROR_DIALOG;
    return ok || cancelled;
}

void viewer_close_dialog(viewer *app)
{
    if (app->loading.running) {
        job_cancel(app->loading.running);
    } else {
        app->dialog = NO_DIALOG;
    }
    free(app->leaving_for);
    app->leaving_for = NULL;
}

void viewer_leave(viewer *app)
{
    char *path = app->leaving_for;
    app->leaving_for = NULL;
    app->dialog = path ? NO_DIALOG : app->dialog;
    app->quitting = path && !*path;
    if (path && *path) {
        viewer_start_loading(app, path, NULL);
    }
    free(path);
}

// Changes were asked about before a load began, so quitting during one need not ask again.
void viewer_leave_for(viewer *app, const char *path)
{
    if (app->loading.running && *path) {
        return;
    }
    free(app->leaving_for);
    app->leaving_for = text_copy(path);
    if (app->work && app->work->saving.running) {
        return; // it goes on when the save is done
    }
    if (study_has_changes(app->work) && !app->loading.running) {
        app->dialog = UNSAVED_DIALOG;
    } else {
        viewer_leave(app);
    }
}

void viewer_save_to(viewer *app, const char *path)
{
    study_start_saving(app->work, path);
    app->dialog = NO_DIALOG;
}

void viewer_finish_saving(viewer *app)
{
    if (study_finish_saving(app->work, &app->failure)) {
        viewer_leave(app);
    } else {
        app->dialog = ERROR_DIALOG;
    }
}

void viewer_save(viewer *app)
{
    if (app->work->saved_path) {
        viewer_save_to(app, app->work->saved_path);
    } else {
        browser_begin(app, SAVE_DIALOG);
    }
}

void viewer_update_title(viewer *app)
{
    const study *work = app->work;
    char *title = work ? text_format("%s%s - Fitter", study_has_changes(work) ? "*" : "",
                                     path_name(work->saved_path ? work->saved_path : work->scene->path))
                       : text_copy("Fitter");
    text_make_printable(title);
    window_set_title(app->window, title);
    free(title);
}
