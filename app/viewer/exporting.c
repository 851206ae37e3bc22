// Writing the files that the user chooses, off the frame loop.

#include "viewer/viewer.h"

#include <assert.h>
#include <stdio.h>

enum {
    SHOT_WIDTH = 1600,
    SHOT_HEIGHT = 900
};

void viewer_tell(viewer *app, const news *told)
{
    if (told->is_bad) {
        fprintf(stderr, "fitter: warning: %s\n", told->text.message);
    }
    app->notice = *told;
    app->lively = 2;
    app->user.panel_shown |= told->is_bad;
}

static bool write_report(const exporting *wanted, const progress *watcher, error *out_error)
{
    service_attempt tried;
    bool ok = attempt_open(wanted->recording_path, watcher, &tried, out_error) &&
              attempt_judge(&tried, watcher, out_error) && illustrate(&tried, watcher, out_error) &&
              report_write_attempts(&tried, 1, wanted->path, out_error);
    attempt_close(&tried);
    return ok;
}

static bool write_export(void *argument, const progress *watcher, error *out_error)
{
    const exporting *wanted = argument;
    if (wanted->use == FOR_REPORT) {
        return write_report(wanted, watcher, out_error);
    }
    if (wanted->use == FOR_STILL) {
        return export_still(wanted->recording_path, &wanted->shot, wanted->path, watcher, out_error);
    }
    assert(wanted->use == FOR_VIDEO);
    return export_video(wanted->recording_path, &wanted->shot, wanted->path, watcher, out_error);
}

// A level camera that looks where the head does.
static camera camera_at_head(const viewer *app)
{
    ray sight = ray_of(room_pose(&app->user.place, app->user.now.head));
    mat3d stage = stage_axes(app->eye.up_axis);
    vec3d way = mat_unapply(&stage, sight.direction);
    double distance = 1000 * app->user.place.scale;
    return (camera){.target = ray_at(sight, distance),
                    .distance = 2 * distance,
                    .yaw = atan2(-way.x, way.y),
                    .pitch = -asin(clamped(way.z, -1, 1)),
                    .up_axis = app->eye.up_axis};
}

static void start_export(viewer *app, file_use use, const char *path)
{
    const study *work = app->work;
    const service_attempt *tried = &work->review->tried;
    size_t count = (size_t)study_assembly(work)->parts.count;
    shot wanted = {.width = SHOT_WIDTH,
                   .height = SHOT_HEIGHT,
                   .seconds = attempt_seconds(tried, work->view->frame),
                   .from_eyes = work->review->from_eyes,
                   .has_camera = true,
                   .eye = app->immersed ? camera_at_head(app) : app->eye,
                   .section = work->section,
                   .hidden = memory_copy(work->hidden, count, 1),
                   .see_through = memory_copy(work->see_through, count, 1)};
    app->exporting = (exporting){NULL, use, text_copy(tried->recording->path), text_copy(path), wanted};
    app->exporting.running = job_start(write_export, &app->exporting);
}

void viewer_finish_export(viewer *app)
{
    exporting *done = &app->exporting;
    bool cancelled = job_was_cancelled(done->running);
    news told;
    told.is_bad = !job_finish(done->running, &told.text);
    if (!told.is_bad) {
        error_set(&told.text, "Wrote %s.", done->path);
    }
    if (!told.is_bad || !cancelled) {
        viewer_tell(app, &told);
    }
    free(done->recording_path);
    free(done->path);
    free((void *)done->shot.hidden);
    free((void *)done->shot.see_through);
    *done = (exporting){0};
}

void viewer_write_to(viewer *app, file_use use, const char *path)
{
    study *work = app->work;
    app->dialog = NO_DIALOG;
    if (use == FOR_SCENE) {
        viewer_save_to(app, path);
    } else if (use == FOR_RECORDING) {
        app->dialog = study_record(work, path, &app->failure) ? NO_DIALOG : ERROR_DIALOG;
    } else if (use == FOR_TAKING_OVER) {
        viewer_start_loading(app, (loading){.path = text_copy(work->review->tried.recording->path),
                                            .record_path = text_copy(path),
                                            .take_over_at = work->view->frame});
    } else {
        start_export(app, use, path);
    }
}
