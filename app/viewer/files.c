// Opening, saving and leaving, with nothing lost on the way.

#include "viewer/viewer.h"

#include "system/system.h"

#include <string.h>

static void fill_preview(void *context, const fitter_scene *meshed)
{
    viewer_loading *load = context;
    viewer_preview *first_look = &load->preview;
    load->geometry = geometry_pack(&meshed->assembly);
    first_look->box = scene_box(meshed, &meshed->start, 0, meshed->assembly.parts.count);
    picture_begin(&first_look->picture, meshed, load->geometry);
    picture_add_state(&first_look->picture, &meshed->assembly, &meshed->start);
    first_look->is_ready = true;
}

static bool load_study(void *argument, const progress *watcher, error *out_error)
{
    viewer_loading *load = argument;
    bool takes_over = load->take_over_at >= 0;
    if (takes_over) {
        load->study = study_take_over(load->path, load->take_over_at, watcher, out_error);
    } else {
        load->study = study_open_glancing(load->path, fill_preview, load, watcher, out_error);
    }
    study_state *study = load->study;
    if (study && !load->geometry) {
        load->geometry = geometry_pack(study_assembly(study));
    }
    if (!study) {
        return false;
    }
    if (study->review && (load->task_path || load->record_path)) {
        return FAIL(out_error, "%s: a recording takes neither --task nor --record; use Take over",
                    load->path);
    }
    if (study->review) {
        return true;
    }
    if ((load->task_path &&
         !task_open(load->task_path, study->model.scene, &study->model.script, out_error)) ||
        !recorders_begin(&study->recorders, study->model.view, load->record_path, out_error)) {
        return false;
    }
    if (takes_over) {
        char *words = load->recovered.path ? text_copy("Carried on from work that was cut short")
                                           : text_format("Taken over from %s", path_name(load->path));
        recorders_add_note(&study->recorders, box_centre(study_assembly(study)->box), words);
        saving_mark_unsaved(&study->saving);

        free(words);
    }
    return true;
}

void viewer_start_loading(viewer_state *viewer, viewer_loading request)
{
    viewer->loading = request;
    viewer->loading.worker = job_start(load_study, &viewer->loading);
    viewer->dialog = VIEWER_LOADING_DIALOG;
}

void viewer_carry_on(viewer_state *viewer)
{
    viewer_start_loading(viewer, (viewer_loading){.path = text_copy(viewer->offered.path),
                                                  .take_over_at = INT64_MAX,
                                                  .recovered = viewer->offered});
    viewer->offered = (recovery){0};
}

// A large study takes longer than a frame to free, so that is done on a job.
typedef struct retired_study {
    study_state *study;
    render_geometry *geometry;
} retired_study;

static bool retire(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    retired_study *old = argument;
    bool ok = recorders_end(&old->study->recorders, true, out_error);
    study_free(old->study);
    geometry_free(old->geometry);
    free(old);
    return ok;
}

void viewer_finish_retiring(viewer_state *viewer)
{
    study_notice failure = {.is_bad = true};
    if (viewer->retiring && !job_finish(viewer->retiring, &failure.text)) {
        viewer_notify(viewer, &failure);
    }
    viewer->retiring = NULL;
}

// Saving must not write over a bundled sample.
static void forget_path_of_sample(study_state *study)
{
    char *named = path_of_asset("samples");
    char *samples = path_absolute(named);
    char *path = path_absolute(study->model.scene->path);
    if (strncmp(path, samples, strlen(samples)) == 0 && path[strlen(samples)] == '/') {
        saving_forget_path(&study->saving);
    }
    free(path);
    free(samples);
    free(named);
}

static void look_at_model(viewer_state *viewer, int up_axis, box3d box)
{
    viewer->flying = false;
    viewer->eye.up_axis = up_axis;
    camera_face(&viewer->eye, VIEW_ISO);
    camera_fit(&viewer->eye, box);
}

// In a headset the old model stays, since a change of place would come twice.
void viewer_begin_preview(viewer_state *viewer)
{
    viewer_loading *load = &viewer->loading;
    if (!load->worker || load->is_previewed || !load->preview.is_ready || viewer->immersion.is_wanted) {
        return;
    }
    load->is_previewed = true;
    load->set_aside = viewer->study;
    load->eye_before = viewer->eye;
    viewer->study = NULL;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    look_at_model(viewer, load->preview.picture.setting.up_axis, load->preview.box);
}

// Taking over leaves the user where they were.
static void take_up(viewer_state *viewer, study_state *study, bool keeps_view)
{
    viewer_finish_retiring(viewer);
    if (viewer->study) {
        retired_study *old = NEW(retired_study, 1);
        *old = (retired_study){viewer->study, viewer->geometry};
        viewer->retiring = job_start(retire, old);
    }
    viewer->geometry = viewer->loading.geometry;
    viewer->study = study;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    viewer->mouse.node = -1;
    viewer->flying = false;
    viewer->search[0] = '\0';
    forget_path_of_sample(study);
    presence_let_go(&viewer->user, NULL);
    if (keeps_view) {
        return;
    }
    if (!viewer->loading.is_previewed) {
        look_at_model(viewer, study->model.scene->up_axis, study_box(study, -1));
    }
    presence_start_over(&viewer->user);
}

bool viewer_finish_loading(viewer_state *viewer)
{
    viewer_loading *load = &viewer->loading;
    bool cancelled = job_was_cancelled(load->worker);
    bool ok = job_finish(load->worker, &viewer->failure) && !cancelled;
    if (load->is_previewed) {
        viewer->study = load->set_aside;
    }
    if (load->is_previewed && !ok) {
        viewer->eye = load->eye_before;
    }
    if (ok) {
        load->study->recorders.old_folder = load->recovered;
        take_up(viewer, load->study, load->take_over_at >= 0 && !load->recovered.path);
    } else {
        study_free(load->study);
        geometry_free(load->geometry);
        recovery_leave(&load->recovered);
    }
    picture_free(&load->preview.picture);
    free(load->record_path);
    free(load->path);
    *load = (viewer_loading){0};
    viewer->dialog = ok || cancelled ? VIEWER_NO_DIALOG : VIEWER_ERROR_DIALOG;
    return ok || cancelled;
}

void viewer_close_dialog(viewer_state *viewer)
{
    if (viewer->loading.worker) {
        job_cancel(viewer->loading.worker);
    } else {
        viewer->dialog = VIEWER_NO_DIALOG;
    }
    free(viewer->leaving_for);
    viewer->leaving_for = NULL;
}

void viewer_leave(viewer_state *viewer)
{
    char *path = viewer->leaving_for;
    viewer->leaving_for = NULL;
    if (path) {
        viewer->dialog = VIEWER_NO_DIALOG;
    }
    viewer->quitting = path && !*path;
    if (path && *path) {
        viewer_start_loading(viewer, (viewer_loading){.path = text_copy(path), .take_over_at = -1});
    }
    free(path);
}

// Changes were asked about before a load began, so quitting during one need not ask again.
void viewer_leave_for(viewer_state *viewer, const char *path)
{
    if (viewer->loading.worker && *path) {
        return;
    }
    free(viewer->leaving_for);
    viewer->leaving_for = text_copy(path);
    if (viewer->study && viewer->study->saving.worker) {
        return; // it goes on when the save is done
    }
    if (study_has_changes(viewer->study) && !viewer->loading.worker) {
        viewer->dialog = VIEWER_UNSAVED_DIALOG;
    } else {
        viewer_leave(viewer);
    }
}

void viewer_save_to(viewer_state *viewer, const char *path)
{
    saving_start(&viewer->study->saving, viewer->study->model.view, path);
    viewer->dialog = VIEWER_NO_DIALOG;
}

void viewer_finish_saving(viewer_state *viewer)
{
    if (saving_finish(&viewer->study->saving, &viewer->failure)) {
        viewer_leave(viewer);
    } else {
        viewer->dialog = VIEWER_ERROR_DIALOG;
    }
}

void viewer_save(viewer_state *viewer)
{
    if (viewer->study->saving.path) {
        viewer_save_to(viewer, viewer->study->saving.path);
    } else {
        browser_begin(viewer, BROWSER_FOR_SCENE);
    }
}

void viewer_update_title(viewer_state *viewer)
{
    const study_state *study = viewer->study;
    char *title = study ? text_format("%s%s - Fitter", study_has_changes(study) ? "*" : "",
                                      path_name(study_path(study)))
                        : text_copy("Fitter");
    text_make_printable(title);
    window_set_title(viewer->window, title);
    free(title);
}
