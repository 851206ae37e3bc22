#include "study/saving.h"

#include <assert.h>

study_saving saving_create(const sim_view *view)
{
    study_saving saving = {.revision = view->revision};
    if (view->scene->is_scene_file) {
        saving.path = text_copy(view->scene->path);
    }
    return saving;
}

void saving_free(study_saving *saving)
{
    assert(!saving->worker);
    saving_forget_path(saving);
}

static bool write_snapshot(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    const saving_snapshot *snapshot = argument;
    return scene_save(&snapshot->scene, &snapshot->settings, &snapshot->state, snapshot->path, out_error);
}

void saving_start(study_saving *saving, const sim_view *view, const char *path)
{
    if (saving->worker) {
        return;
    }
    saving->snapshot = (saving_snapshot){.path = text_copy(path),
                                         .scene = *view->scene,
                                         .state = scene_state_copy(view->scene, &view->state),
                                         .settings = view->settings,
                                         .revision = view->revision};
    saving->snapshot.scene.replaceable = list_copy(&view->scene->replaceable);
    saving->worker = job_start(write_snapshot, &saving->snapshot);
}

bool saving_finish(study_saving *saving, error *out_error)
{
    if (!saving->worker) {
        return true;
    }
    saving_snapshot *snapshot = &saving->snapshot;
    bool ok = job_finish(saving->worker, out_error);
    saving->worker = NULL;
    if (ok) {
        free(saving->path);
        saving->path = text_copy(snapshot->path);
        saving->revision = snapshot->revision;
    }
    free(snapshot->path);
    free(snapshot->scene.replaceable.items);
    scene_state_free(&snapshot->state);
    *snapshot = (saving_snapshot){0};
    return ok;
}

void saving_forget_path(study_saving *saving)
{
    free(saving->path);
    saving->path = NULL;
}
