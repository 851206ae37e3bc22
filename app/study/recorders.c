// Recording a study: always for recovery, and under a name when the user asks.

#include "study/study.h"

bool study_begin_keeping(study *work, const char *path, error *out_error)
{
    keeping *kept = &work->keeping;
    if (path && !study_record(work, path, out_error)) {
        return false;
    }
    if (recovery_create(&kept->folder, &kept->trouble)) {
        kept->for_recovery = recorder_start(kept->folder.path, work->view, &kept->trouble);
    }
    return true;
}

bool study_record(study *work, const char *path, error *out_error)
{
    keeping *kept = &work->keeping;
    if (kept->named) {
        return FAIL(out_error, "%s is still being written; try again in a moment", kept->path);
    }
    if (work->view->frame > 0 && (!kept->for_recovery || kept->recovery_failed)) {
        return FAIL(out_error, "the work so far could not be kept, so a recording cannot begin here; save "
                               "the scene and open it again with --record");
    }

    // A replay starts from the first step, so a recording that begins later takes a copy of the work so far.
    if (work->view->frame > 0) {
        kept->named = recorder_branch(kept->for_recovery, path, out_error);
    } else {
        kept->named = recorder_start(path, work->view, out_error);
    }
    free(kept->path);
    kept->path = text_copy(path);
    kept->since = work->view->frame;
    kept->stopping = false;
    return kept->named;
}

void study_stop_recording(study *work)
{
    recorder_stop(work->keeping.named);
    work->keeping.stopping = true;
}

void study_add_note(study *work, vec3d point, const char *text)
{
    if (work->keeping.for_recovery) {
        recorder_add_note(work->keeping.for_recovery, point, text);
    }
    if (study_is_recording(work)) {
        recorder_add_note(work->keeping.named, point, text);
    }
}

static bool has_recovery_failed(keeping *kept)
{
    if (kept->for_recovery) {
        return recorder_has_failed(kept->for_recovery, &kept->trouble);
    }
    return kept->trouble.message[0] != '\0'; // it could not be started
}

bool study_tend_keeping(study *work, news *out_news)
{
    keeping *kept = &work->keeping;
    if (kept->named && recorder_is_done(kept->named)) {
        out_news->is_bad = !recorder_finish(kept->named, &out_news->text);
        kept->named = NULL;
        if (!out_news->is_bad) {
            error_set(&out_news->text, "Wrote %s.", kept->path);
        }
        return true;
    }
    if (kept->recovery_failed || !has_recovery_failed(kept)) {
        return false;
    }
    kept->recovery_failed = true;
    out_news->is_bad = true;
    error_set(&out_news->text, "work is not being kept for recovery, so save often: %s",
              kept->trouble.message);
    return true;
}

bool study_end_keeping(study *work, bool done_with, error *out_error)
{
    keeping *kept = &work->keeping;
    error unused;
    bool ok = recorder_finish(kept->named, out_error);
    recorder_finish(kept->for_recovery, &unused);
    void (*let_go)(recovery *) = done_with && ok ? recovery_discard : recovery_leave;
    let_go(&kept->folder);
    let_go(&kept->carried_on);
    free(kept->path);
    *kept = (keeping){0};
    return ok;
}
