// Opening, saving and leaving, with nothing lost on the way.

#include "viewer/viewer.h"

#include "system/system.h"

#include <string.h>

static void fill_preview(void *context, const fitter_scene *scene)
{
    viewer_loading *load = context;
    viewer_preview *first_look = &load->preview;
    load->geometry = geometry_pack(&scene->assembly);
    first_look->box = scene_box(scene, &scene->start, 0, scene->assembly.parts.count);
    picture_begin(&first_look->picture, scene, load->geometry);
    picture_add_state(&first_look->picture, &scene->assembly, &scene->start);
    first_look->is_ready = true;
}

// A recording that begins in the middle of other work says so in its first note.
static void note_origin(const viewer_loading *load)
{
    char *words = NULL;
    if (load->recovered_work.path) {
        words = text_copy("Carried on from work that was cut short");
    } else {
        words = text_format("Taken over from %s", path_name(load->path));
    }
    recorders_add_note(&load->study->recorders, box_centre(study_assembly(load->study)->box), words);
    free(words);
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
    if (!study) {
        return false;
    }
    if (!load->geometry) {
        load->geometry = geometry_pack(study_assembly(study));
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
        note_origin(load);
        saving_mark_unsaved(&study->saving);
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
    viewer_start_loading(viewer, (viewer_loading){.path = text_copy(viewer->offered_recovery.path),
                                                  .take_over_at = INT64_MAX,
                                                  .recovered_work = viewer->offered_recovery});
    viewer->offered_recovery = (recovery){0};
}

// A large study takes longer than a frame to free, so that is done on a job.
typedef struct retired_study {
    study_state *study;
    render_geometry *geometry;
} retired_study;

static bool retire(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    retired_study *retiree = argument;
    bool ok = recorders_end(&retiree->study->recorders, /*is_done_with=*/true, out_error);
    study_free(retiree->study);
    geometry_free(retiree->geometry);
    free(retiree);
    return ok;
}

void viewer_finish_retiring(viewer_state *viewer)
{
    study_notice failure = {.is_bad = true};
    if (viewer->retiring_worker && !job_finish(viewer->retiring_worker, &failure.text)) {
        viewer_notify(viewer, &failure);
    }
    viewer->retiring_worker = NULL;
}

// Saving must not write over a bundled sample.
static void forget_path_of_sample(study_state *study)
{
    char *asset_path = path_of_asset("samples");
    char *samples = path_absolute(asset_path);
    char *path = path_absolute(study->model.scene->path);
    if (strncmp(path, samples, strlen(samples)) == 0 && path[strlen(samples)] == '/') {
        saving_forget_path(&study->saving);
    }
    free(path);
    free(samples);
    free(asset_path);
}

static void look_at_model(viewer_state *viewer, int up_axis, box3d box)
{
    viewer->is_flying = false;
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
    load->previous_study = viewer->study;
    load->previous_eye = viewer->eye;
    viewer->study = NULL;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    look_at_model(viewer, load->preview.picture.setting.up_axis, load->preview.box);
}

// Makes a study the open one. Taking over a recording keeps the view, so that the user stays where they were.
static void take_up(viewer_state *viewer, study_state *study, bool keeps_view)
{
    viewer_finish_retiring(viewer);
    if (viewer->exporting.audit || viewer->exporting.fork) {
        viewer_finish_export(viewer); // it reads the old study's scene
    }
    if (viewer->study) {
        retired_study *retiree = NEW(retired_study, 1);
        *retiree = (retired_study){viewer->study, viewer->geometry};
        viewer->retiring_worker = job_start(retire, retiree);
    }
    viewer->geometry = viewer->loading.geometry;
    viewer->study = study;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    viewer->mouse.node = -1;
    viewer->is_flying = false;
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
    bool was_cancelled = job_was_cancelled(load->worker);
    bool ok = job_finish(load->worker, &viewer->failure) && !was_cancelled;
    if (load->is_previewed) {
        viewer->study = load->previous_study;
    }
    if (load->is_previewed && !ok) {
        viewer->eye = load->previous_eye;
    }
    if (ok) {
        load->study->recorders.old_folder = load->recovered_work;
        take_up(viewer, load->study, load->take_over_at >= 0 && !load->recovered_work.path);
    } else {
        study_free(load->study);
        geometry_free(load->geometry);
        recovery_leave(&load->recovered_work);
    }
    picture_free(&load->preview.picture);
    free(load->record_path);
    free(load->path);
    *load = (viewer_loading){0};
    bool has_failed = !ok && !was_cancelled;
    viewer->dialog = has_failed ? VIEWER_ERROR_DIALOG : VIEWER_NO_DIALOG;
    return !has_failed;
}

void viewer_close_dialog(viewer_state *viewer)
{
    if (viewer->loading.worker) {
        job_cancel(viewer->loading.worker);
    } else {
        viewer->dialog = VIEWER_NO_DIALOG;
    }
    free(viewer->next_path);
    viewer->next_path = NULL;
}

void viewer_leave(viewer_state *viewer)
{
    char *path = viewer->next_path;
    viewer->next_path = NULL;
    viewer->is_quitting = path && !path[0];
    if (!path) {
        return;
    }
    viewer->dialog = VIEWER_NO_DIALOG;
    if (!viewer->is_quitting) {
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
    free(viewer->next_path);
    viewer->next_path = text_copy(path);
    if (viewer->study && viewer->study->saving.worker) {
        return; // it goes on when the save is done
    }
    if (study_has_changes(viewer->study) && !viewer->loading.worker) {
        viewer->dialog = VIEWER_UNSAVED_DIALOG;
    } else {
        viewer_leave(viewer);
    }
}

void viewer_browse(viewer_state *viewer, browser_use use)
{
    const study_state *study = viewer->study;
    const char *path = study ? study_path(study) : "";
    if (use == BROWSER_TO_OPEN) {
        browser_begin(&viewer->browser, use, path, "");
    } else {
        // Nothing is written among the bundled samples, so for one of them the dialog starts in the working
        // folder.
        bool is_sample = study && study->model.scene->is_scene_file && !study->saving.path;
        browser_begin(&viewer->browser, use, is_sample ? "" : path, path);
    }
    viewer->dialog = VIEWER_FILE_DIALOG;
}

void viewer_choose_file(viewer_state *viewer, const char *name)
{
    browser_state *browser = &viewer->browser;
    switch (browser_choose(browser, name)) {
    case BROWSER_GOES_ON:
        break;
    case BROWSER_OPENS:
        viewer_leave_for(viewer, browser->chosen_path);
        break;
    case BROWSER_WRITES:
        viewer_write_to(viewer, browser->use, browser->chosen_path);
        break;
    case BROWSER_WOULD_REPLACE:
        viewer->dialog = VIEWER_REPLACE_DIALOG;
        break;
    }
}

void viewer_save_to(viewer_state *viewer, const char *path)
{
    saving_start(&viewer->study->saving, viewer->study->model.view, path);
    viewer->dialog = VIEWER_NO_DIALOG;
}

bool viewer_finish_saving(viewer_state *viewer)
{
    if (!saving_finish(&viewer->study->saving, &viewer->failure)) {
        viewer->dialog = VIEWER_ERROR_DIALOG;
        return false;
    }
    viewer_leave(viewer);
    return true;
}

void viewer_save(viewer_state *viewer)
{
    if (viewer->study->saving.path) {
        viewer_save_to(viewer, viewer->study->saving.path);
    } else {
        viewer_browse(viewer, BROWSER_FOR_SCENE);
    }
}

void viewer_update_title(viewer_state *viewer)
{
    const study_state *study = viewer->study;
    if (!study) {
        window_set_title(viewer->window, "Fitter");
        return;
    }
    char *title =
        text_format("%s%s - Fitter", study_has_changes(study) ? "*" : "", path_name(study_path(study)));
    text_make_printable(title);
    window_set_title(viewer->window, title);
    free(title);
}
