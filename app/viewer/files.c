// Opening, saving and leaving, with nothing lost on the way.

#include "viewer/viewer.h"

#include "system/system.h"

#include <string.h>

static void fill_preview(void *context, const fitter_scene *meshed)
{
    loading *load = context;
    preview *first_look = &load->preview;
    load->geometry = geometry_pack(&meshed->assembly);
    first_look->box = scene_box(meshed, &meshed->start, 0, meshed->assembly.parts.count);
    picture_begin(&first_look->picture, meshed, load->geometry);
    picture_add_state(&first_look->picture, &meshed->assembly, &meshed->start);
    first_look->is_ready = true;
}

static bool load_study(void *argument, const progress *watcher, error *out_error)
{
    loading *load = argument;
    bool takes_over = load->take_over_at >= 0;
    if (takes_over) {
        load->study = study_take_over(load->path, load->take_over_at, watcher, out_error);
    } else {
        load->study = study_open_glancing(load->path, fill_preview, load, watcher, out_error);
    }
    study *work = load->study;
    if (work && !load->geometry) {
        load->geometry = geometry_pack(study_assembly(work));
    }
    if (!work) {
        return false;
    }
    if (work->review && (load->task_path || load->record_path)) {
        return FAIL(out_error, "%s: a recording takes neither --task nor --record; use Take over",
                    load->path);
    }
    if (work->review) {
        return true;
    }
    if ((load->task_path && !task_open(load->task_path, work->scene, &work->script, out_error)) ||
        !recorders_begin(&work->recorders, work->view, load->record_path, out_error)) {
        return false;
    }
    if (takes_over) {
        char *words = load->recovered.path ? text_copy("Carried on from work that was cut short")
                                           : text_format("Taken over from %s", path_name(load->path));
        recorders_add_note(&work->recorders, box_centre(study_assembly(work)->box), words);
        work->saved_revision = 0; // so that it counts as unsaved

        free(words);
    }
    return true;
}

void viewer_start_loading(viewer *app, loading request)
{
    app->loading = request;
    app->loading.running = job_start(load_study, &app->loading);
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
    bool ok = recorders_end(&old->work->recorders, true, out_error);
    study_free(old->work);
    geometry_free(old->geometry);
    free(old);
    return ok;
}

void viewer_finish_retiring(viewer *app)
{
    study_notice failure = {.is_bad = true};
    if (app->retiring && !job_finish(app->retiring, &failure.text)) {
        viewer_notify(app, &failure);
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
    loading *load = &app->loading;
    if (!load->running || load->is_previewed || !load->preview.is_ready || app->immersion.is_wanted) {
        return;
    }
    load->is_previewed = true;
    load->set_aside = app->work;
    load->eye_before = app->eye;
    app->work = NULL;
    app->gesture.kind = NO_GESTURE;
    look_at_model(app, load->preview.picture.setting.up_axis, load->preview.box);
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
    app->gesture.kind = NO_GESTURE;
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
    loading *load = &app->loading;
    bool cancelled = job_was_cancelled(load->running);
    bool ok = job_finish(load->running, &app->failure) && !cancelled;
    if (load->is_previewed) {
        app->work = load->set_aside;
    }
    if (load->is_previewed && !ok) {
        app->eye = load->eye_before;
    }
    if (ok) {
        load->study->recorders.carried_on = load->recovered;
        take_up(app, load->study, load->take_over_at >= 0 && !load->recovered.path);
    } else {
        study_free(load->study);
        geometry_free(load->geometry);
        recovery_leave(&load->recovered);
    }
    picture_free(&load->preview.picture);
    free(load->record_path);
    free(load->path);
    *load = (loading){0};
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
