// Opening, saving and leaving, with nothing lost on the way.

#include "viewer/viewer.h"

#include "system/system.h"

#include <string.h>

static void fill_preview(void *context, const fitter_scene *meshed)
{
    loading *next = context;
    preview *early = &next->preview;
    next->geometry = geometry_pack(&meshed->assembly);
    early->box = scene_box(meshed, &meshed->start, 0, meshed->assembly.parts.count);
    picture_begin(&early->picture, meshed, next->geometry);
    picture_add_state(&early->picture, &meshed->assembly, &meshed->start);
    early->is_ready = true;
}

static bool load(void *argument, const progress *watcher, error *out_error)
{
    loading *next = argument;
    bool takes_over = next->take_over_at >= 0;
    if (takes_over) {
        next->opened = study_take_over(next->path, next->take_over_at, watcher, out_error);
    } else {
        next->opened = study_open_glancing(next->path, fill_preview, next, watcher, out_error);
    }
    study *work = next->opened;
    if (work && !next->geometry) {
        next->geometry = geometry_pack(study_assembly(work));
    }
    if (!work) {
        return false;
    }
    if (work->review && (next->task_path || next->record_path)) {
        return FAIL(out_error, "%s: a recording takes neither --task nor --record; use Take over",
                    next->path);
    }
    if (work->review) {
        return true;
    }
    if ((next->task_path && !task_open(next->task_path, work->scene, &work->script, out_error)) ||
        !study_begin_keeping(work, next->record_path, out_error)) {
        return false;
    }
    if (takes_over) {
        char *words = next->recovered.path ? text_copy("Carried on from work that was cut short")
                                           : text_format("Taken over from %s", path_name(next->path));
        study_add_note(work, box_centre(study_assembly(work)->box), words);
        work->saved_revision = 0; // so that it counts as unsaved

        free(words);
    }
    return true;
}

void viewer_start_loading(viewer *app, loading request)
{
    app->loading = request;
    app->loading.running = job_start(load, &app->loading);
    app->dialog = LOADING_DIALOG;
}

void viewer_carry_on(viewer *app)
{
    viewer_start_loading(app, (loading){.path = text_copy(app->offered.path),
                                        .take_over_at = INT64_MAX,
                                        .recovered = app->offered});
    app->offered = (recovery){0};
}

// A large study takes longer than a frame to free, so that is done on a job.
typedef struct retired_study {
    study *work;
    render_geometry *geometry;
} retired_study;

static bool retire(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    retired_study *old = argument;
    bool ok = study_end_keeping(old->work, true, out_error);
    study_free(old->work);
    geometry_free(old->geometry);
    free(old);
    return ok;
}

void viewer_finish_retiring(viewer *app)
{
    news failure = {.is_bad = true};
    if (app->retiring && !job_finish(app->retiring, &failure.text)) {
        viewer_tell(app, &failure);
    }
    app->retiring = NULL;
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

static void look_at_model(viewer *app, int up_axis, box3d box)
{
    app->flying = false;
    app->eye.up_axis = up_axis;
    camera_face(&app->eye, VIEW_ISO);
    camera_fit(&app->eye, box);
}

// In a headset the old model stays, since a change of place would come twice.
void viewer_begin_preview(viewer *app)
{
    loading *next = &app->loading;
    if (!next->running || next->is_previewed || !next->preview.is_ready || app->wants_display) {
        return;
    }
    next->is_previewed = true;
    next->set_aside = app->work;
    next->eye_before = app->eye;
    app->work = NULL;
    app->gesture = NO_GESTURE;
    look_at_model(app, next->preview.picture.setting.up_axis, next->preview.box);
}

// Taking over leaves the user where they were.
static void take_up(viewer *app, study *work, bool keeps_view)
{
    viewer_finish_retiring(app);
    if (app->work) {
        retired_study *old = NEW(retired_study, 1);
        *old = (retired_study){app->work, app->geometry};
        app->retiring = job_start(retire, old);
    }
    app->geometry = app->loading.geometry;
    app->work = work;
    app->gesture = NO_GESTURE;
    app->mouse.node = -1;
    app->flying = false;
    app->search[0] = '\0';
    forget_path_of_sample(work);
    presence_let_go(&app->user, NULL);
    if (keeps_view) {
        return;
    }
    if (!app->loading.is_previewed) {
        look_at_model(app, work->scene->up_axis, study_box(work, -1));
    }
    presence_start_over(&app->user);
}

bool viewer_finish_loading(viewer *app)
{
    loading *next = &app->loading;
    bool cancelled = job_was_cancelled(next->running);
    bool ok = job_finish(next->running, &app->failure) && !cancelled;
    if (next->is_previewed) {
        app->work = next->set_aside;
    }
    if (next->is_previewed && !ok) {
        app->eye = next->eye_before;
    }
    if (ok) {
        next->opened->keeping.carried_on = next->recovered;
        take_up(app, next->opened, next->take_over_at >= 0 && !next->recovered.path);
    } else {
        study_free(next->opened);
        geometry_free(next->geometry);
        recovery_leave(&next->recovered);
    }
    picture_free(&next->preview.picture);
    free(next->record_path);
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
    if (path) {
        app->dialog = NO_DIALOG;
    }
    app->quitting = path && !*path;
    if (path && *path) {
        viewer_start_loading(app, (loading){.path = text_copy(path), .take_over_at = -1});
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
        browser_begin(app, FOR_SCENE);
    }
}

void viewer_update_title(viewer *app)
{
    const study *work = app->work;
    char *title =
        work ? text_format("%s%s - Fitter", study_has_changes(work) ? "*" : "", path_name(study_path(work)))
             : text_copy("Fitter");
    text_make_printable(title);
    window_set_title(app->window, title);
    free(title);
}
