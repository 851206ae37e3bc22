#include "study/recorders.h"

bool recorders_begin(study_recorders *recorders, const sim_view *view, const char *path, error *out_error)
{
    if (path && !recorders_start_named(recorders, view, path, out_error)) {
        return false;
    }
    if (recovery_create(&recorders->folder, &recorders->failure)) {
        recorders->recovery_recorder = recorder_start(recorders->folder.path, view, &recorders->failure);
    }
    return true;
}

bool recorders_start_named(study_recorders *recorders, const sim_view *view, const char *path,
                           error *out_error)
{
    if (recorders->named_recorder) {
        return FAIL(out_error, "%s is still being written; try again in a moment", recorders->path);
    }
    if (view->frame > 0 && (!recorders->recovery_recorder || recorders->has_warned)) {
        return FAIL(out_error, "the work so far could not be kept, so a recording cannot begin here; save "
                               "the scene and open it again with --record");
    }

    // A replay starts from the first step, so a recording that begins later takes a copy of the work so far.
    if (view->frame > 0) {
        recorders->named_recorder = recorder_branch(recorders->recovery_recorder, path, out_error);
    } else {
        recorders->named_recorder = recorder_start(path, view, out_error);
    }
    free(recorders->path);
    recorders->path = text_copy(path);
    recorders->first_frame = view->frame;
    recorders->is_stopping = false;
    return recorders->named_recorder != NULL;
}

void recorders_stop_named(study_recorders *recorders)
{
    recorder_stop(recorders->named_recorder);
    recorders->is_stopping = true;
}

void recorders_add_step(study_recorders *recorders, const sim_input *input, const recorded_body *body)
{
    if (recorders->recovery_recorder) {
        recorder_add(recorders->recovery_recorder, input, body);
    }
    if (recorders->named_recorder) {
        recorder_add(recorders->named_recorder, input, body);
    }
}

void recorders_add_note(study_recorders *recorders, vec3d point, const char *text)
{
    if (recorders->recovery_recorder) {
        recorder_add_note(recorders->recovery_recorder, point, text);
    }
    if (recorders_is_recording(recorders)) {
        recorder_add_note(recorders->named_recorder, point, text);
    }
}

static bool has_recovery_failed(study_recorders *recorders)
{
    if (recorders->recovery_recorder) {
        return recorder_has_failed(recorders->recovery_recorder, &recorders->failure);
    }
    return recorders->failure.message[0] != '\0'; // it could not be started
}

bool recorders_poll(study_recorders *recorders, study_notice *out_notice)
{
    if (recorders->named_recorder && recorder_is_done(recorders->named_recorder)) {
        out_notice->is_bad = !recorder_finish(recorders->named_recorder, &out_notice->text);
        recorders->named_recorder = NULL;
        if (!out_notice->is_bad) {
            error_set(&out_notice->text, "Wrote %s.", recorders->path);
        }
        return true;
    }
    if (recorders->has_warned || !has_recovery_failed(recorders)) {
        return false;
    }
    recorders->has_warned = true;
    out_notice->is_bad = true;
    error_set(&out_notice->text, "work is not being kept for recovery, so save often: %s",
              recorders->failure.message);
    return true;
}

bool recorders_end(study_recorders *recorders, bool is_done_with, error *out_error)
{
    error named_failure = {""};
    error recovery_failure = {""};
    bool is_named_whole = recorder_finish(recorders->named_recorder, &named_failure);
    bool is_recovery_whole = recorder_finish(recorders->recovery_recorder, &recovery_failure);
    bool keeps_work = !is_done_with || !is_named_whole;
    if (keeps_work) {
        recovery_leave(&recorders->folder);
        recovery_leave(&recorders->old_folder);
    } else {
        recovery_discard(&recorders->folder);
        recovery_discard(&recorders->old_folder);
    }
    free(recorders->path);
    *recorders = (study_recorders){0};

    if (keeps_work && !is_recovery_whole) {
        return FAIL(out_error, "%s%sthe last of the work could not be kept for recovery: %s",
                    named_failure.message, is_named_whole ? "" : "; ", recovery_failure.message);
    }
    return is_named_whole || FAIL(out_error, "%s", named_failure.message);
}
