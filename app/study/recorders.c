#include "study/recorders.h"

bool recorders_begin(study_recorders *recorders, const sim_view *view, const char *path, error *out_error)
{
    if (path && !recorders_start_named(recorders, view, path, out_error)) {
        return false;
    }
    if (recovery_create(&recorders->folder, &recorders->failure)) {
        recorders->for_recovery = recorder_start(recorders->folder.path, view, &recorders->failure);
    }
    return true;
}

bool recorders_start_named(study_recorders *recorders, const sim_view *view, const char *path,
                           error *out_error)
{
    if (recorders->named) {
        return FAIL(out_error, "%s is still being written; try again in a moment", recorders->path);
    }
    if (view->frame > 0 && (!recorders->for_recovery || recorders->recovery_failed)) {
        return FAIL(out_error, "the work so far could not be kept, so a recording cannot begin here; save "
                               "the scene and open it again with --record");
    }

    // A replay starts from the first step, so a recording that begins later takes a copy of the work so far.
    if (view->frame > 0) {
        recorders->named = recorder_branch(recorders->for_recovery, path, out_error);
    } else {
        recorders->named = recorder_start(path, view, out_error);
    }
    free(recorders->path);
    recorders->path = text_copy(path);
    recorders->since = view->frame;
    recorders->stopping = false;
    return recorders->named;
}

void recorders_stop_named(study_recorders *recorders)
{
    recorder_stop(recorders->named);
    recorders->stopping = true;
}

void recorders_add_step(study_recorders *recorders, const sim_input *input, const recorded_body *body)
{
    if (recorders->for_recovery) {
        recorder_add(recorders->for_recovery, input, body);
    }
    if (recorders->named) {
        recorder_add(recorders->named, input, body);
    }
}

void recorders_add_note(study_recorders *recorders, vec3d point, const char *text)
{
    if (recorders->for_recovery) {
        recorder_add_note(recorders->for_recovery, point, text);
    }
    if (recorders_is_recording(recorders)) {
        recorder_add_note(recorders->named, point, text);
    }
}

static bool has_recovery_failed(study_recorders *recorders)
{
    if (recorders->for_recovery) {
        return recorder_has_failed(recorders->for_recovery, &recorders->failure);
    }
    return recorders->failure.message[0] != '\0'; // it could not be started
}

bool recorders_poll(study_recorders *recorders, study_notice *out_notice)
{
    if (recorders->named && recorder_is_done(recorders->named)) {
        out_notice->is_bad = !recorder_finish(recorders->named, &out_notice->text);
        recorders->named = NULL;
        if (!out_notice->is_bad) {
            error_set(&out_notice->text, "Wrote %s.", recorders->path);
        }
        return true;
    }
    if (recorders->recovery_failed || !has_recovery_failed(recorders)) {
        return false;
    }
    recorders->recovery_failed = true;
    out_notice->is_bad = true;
    error_set(&out_notice->text, "work is not being kept for recovery, so save often: %s",
              recorders->failure.message);
    return true;
}

bool recorders_end(study_recorders *recorders, bool done_with, error *out_error)
{
    error unused;
    bool ok = recorder_finish(recorders->named, out_error);
    recorder_finish(recorders->for_recovery, &unused);
    if (done_with && ok) {
        recovery_discard(&recorders->folder);
        recovery_discard(&recorders->carried_on);
    } else {
        recovery_leave(&recorders->folder);
        recovery_leave(&recorders->carried_on);
    }
    free(recorders->path);
    *recorders = (study_recorders){0};
    return ok;
}
