// Writing the files that the user chooses, off the frame loop.

#include "viewer/viewer.h"

#include <assert.h>
#include <stdio.h>

enum {
    SHOT_WIDTH = 1600,
    SHOT_HEIGHT = 900
};

void viewer_notify(viewer *app, const study_notice *notice)
{
    if (notice->is_bad) {
        fprintf(stderr, "fitter: warning: %s\n", notice->text.message);
    }
    app->notice = *notice;
    app->frames_to_draw = 2;
    app->user.panel_shown |= notice->is_bad;
}

static bool write_report(const exporting *request, const progress *watcher, error *out_error)
{
    service_attempt attempt;
    bool ok = attempt_open(request->recording_path, watcher, &attempt, out_error) &&
              attempt_judge(&attempt, watcher, out_error) &&
              export_illustrate_attempt(&attempt, watcher, out_error) &&
              report_write_attempts(&attempt, 1, request->path, out_error);
    attempt_close(&attempt);
    return ok;
}

static bool write_export(void *argument, const progress *watcher, error *out_error)
{
    const exporting *request = argument;
    if (request->use == FOR_REPORT) {
        return write_report(request, watcher, out_error);
    }
    if (request->use == FOR_STILL) {
        return export_still(request->recording_path, &request->shot, request->path, watcher, out_error);
    }
    assert(request->use == FOR_VIDEO);
    return export_video(request->recording_path, &request->shot, request->path, watcher, out_error);
}

// A level camera that looks where the head does.
static camera camera_at_head(const viewer *app)
{
    ray sight = presence_aim_ray(room_pose(&app->user.place, app->user.now.head));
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
    const service_attempt *attempt = &work->review->attempt;
    size_t count = (size_t)study_assembly(work)->parts.count;
    shot request = {.width = SHOT_WIDTH,
                    .height = SHOT_HEIGHT,
                    .seconds = attempt_seconds(attempt, work->view->frame),
                    .from_eyes = work->review->from_eyes,
                    .has_camera = true,
                    .eye = app->immersion.is_running ? camera_at_head(app) : app->eye,
                    .section = work->section,
                    .hidden = memory_copy(work->hidden, count, 1),
                    .see_through = memory_copy(work->see_through, count, 1)};
    app->exporting = (exporting){NULL, use, text_copy(attempt->recording->path), text_copy(path), request};
    app->exporting.running = job_start(write_export, &app->exporting);
}

void viewer_finish_export(viewer *app)
{
    exporting *done = &app->exporting;
    bool cancelled = job_was_cancelled(done->running);
    study_notice notice;
    notice.is_bad = !job_finish(done->running, &notice.text);
    if (!notice.is_bad) {
        error_set(&notice.text, "Wrote %s.", done->path);
    }
    if (!notice.is_bad || !cancelled) {
        viewer_notify(app, &notice);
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
        app->dialog = recorders_start_named(&work->recorders, work->view, path, &app->failure) ? NO_DIALOG
                                                                                               : ERROR_DIALOG;
    } else if (use == FOR_TAKING_OVER) {
        viewer_start_loading(app, (loading){.path = text_copy(work->review->attempt.recording->path),
                                            .record_path = text_copy(path),
                                            .take_over_at = work->view->frame});
    } else {
        start_export(app, use, path);
    }
}
