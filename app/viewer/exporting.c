// Writing the files that the user chooses, off the frame loop.

#include "viewer/viewer.h"

#include <assert.h>
#include <stdio.h>

enum {
    SHOT_WIDTH = 1600,
    SHOT_HEIGHT = 900
};

// A camera that stands in for the head aims this far ahead, in real millimetres, and stands as far behind the
// head, since its field of view is narrower than a headset's.
#define SIGHT_DISTANCE 1000

// The panels take this many frames to make room for a notice.
enum {
    FRAMES_AFTER_NOTICE = 2
};

void viewer_notify(viewer_state *viewer, const study_notice *notice)
{
    if (notice->is_bad) {
        fprintf(stderr, "fitter: warning: %s\n", notice->text.message);
        viewer->user.shows_panel = true;
    }
    viewer->notice = *notice;
    viewer->frames_to_draw = FRAMES_AFTER_NOTICE;
}

static bool write_report(const viewer_exporting *request, const progress *watcher, error *out_error)
{
    service_attempt attempt;
    bool ok = attempt_open(request->recording_path, watcher, &attempt, out_error) &&
              attempt_judge(&attempt, watcher, out_error) &&
              export_illustrate_attempt(&attempt, watcher, out_error) &&
              report_write_attempts(&attempt, 1, request->path, out_error);
    attempt_close(&attempt);
    return ok;
}

static bool write_audit(void *argument, const progress *watcher, error *out_error)
{
    const viewer_exporting *request = argument;
    const audit_summary *summary = &request->audit->summary;
    audit_pictures pictures;
    bool ok = export_illustrate_audit(summary, watcher, &pictures, out_error) &&
              report_write_audit(summary, NULL, &pictures, request->path, out_error);
    export_free_audit_pictures(&pictures, summary);
    servicing_give_back(request->audit);
    return ok;
}

static bool write_page_of(const work_procedure *procedure, const char *path, const progress *watcher,
                          error *out_error)
{
    procedure_pictures pictures;
    bool ok = export_illustrate_procedure(procedure, watcher, &pictures, out_error) &&
              report_write_procedure(procedure, &pictures, path, out_error);
    export_free_procedure_pictures(&pictures);
    return ok;
}

static bool write_instruction(const viewer_exporting *request, const progress *watcher, error *out_error)
{
    job_give_way();
    if (request->recording_path) {
        recorded_procedure recorded;
        bool ok = procedure_open_recorded(request->recording_path, request->node_id, watcher, &recorded,
                                          out_error) &&
                  write_page_of(&recorded.procedure, request->path, watcher, out_error);
        procedure_close_recorded(&recorded);
        return ok;
    }
    planning_scene planning;
    work_procedure procedure = {0};
    bool ok = planning_scene_open(request->fork, true, watcher, &planning, out_error) &&
              procedure_for_node(&planning, request->node, watcher, &procedure, out_error) &&
              write_page_of(&procedure, request->path, watcher, out_error);
    procedure_free(&procedure);
    planning_scene_close(&planning);
    return ok;
}

static bool write_export(void *argument, const progress *watcher, error *out_error)
{
    const viewer_exporting *request = argument;
    if (request->use == BROWSER_FOR_INSTRUCTION) {
        return write_instruction(request, watcher, out_error);
    }
    if (request->use == BROWSER_FOR_LESSON) {
        return report_write_guide(request->lesson, request->path, out_error);
    }
    if (request->use == BROWSER_FOR_REPORT) {
        return write_report(request, watcher, out_error);
    }
    if (request->use == BROWSER_FOR_STILL) {
        return export_still(request->recording_path, &request->shot, request->path, watcher, out_error);
    }
    assert(request->use == BROWSER_FOR_VIDEO);
    return export_video(request->recording_path, &request->shot, request->path, watcher, out_error);
}

// A level camera that looks where the head does.
static camera camera_at_head(const presence *user, int up_axis)
{
    ray sight = presence_aim_ray(room_pose(&user->place, user->now.head));
    mat3d stage = stage_axes(up_axis);
    vec3d direction = mat_unapply(&stage, sight.direction);
    double distance = SIGHT_DISTANCE * user->place.scale;
    return (camera){.target = ray_at(sight, distance),
                    .distance = 2 * distance,
                    .yaw = atan2(-direction.x, direction.y),
                    .pitch = -asin(clamped(direction.z, -1, 1)),
                    .up_axis = up_axis};
}

static void start_export(viewer_state *viewer, browser_use use, const char *path)
{
    const study_state *study = viewer->study;
    const service_attempt *attempt = &study->review->attempt;

    camera eye = viewer->eye;
    if (viewer->immersion.is_running) {
        eye = camera_at_head(&viewer->user, eye.up_axis);
    }
    export_shot request = {.width = SHOT_WIDTH,
                           .height = SHOT_HEIGHT,
                           .seconds = attempt_seconds(attempt, study->model.view->frame),
                           .from_eyes = study->review->from_eyes,
                           .has_camera = true,
                           .eye = eye,
                           .visibility = &viewer->exporting.visibility};
    viewer->exporting = (viewer_exporting){.use = use,
                                           .recording_path = text_copy(attempt->recording->path),
                                           .path = text_copy(path),
                                           .shot = request,
                                           .visibility = visibility_copy(&study->visibility)};
    viewer->exporting.worker = job_start(write_export, &viewer->exporting);
}

static void start_page(viewer_state *viewer, browser_use use, const char *path)
{
    const study_state *study = viewer->study;
    viewer_exporting *request = &viewer->exporting;
    int node = study->selection.node;
    *request = (viewer_exporting){.use = use, .path = text_copy(path), .node = node};
    if (use == BROWSER_FOR_LESSON) {
        request->lesson = report_describe_guide(training_guide(&study->training));
    } else if (study->review) {
        request->recording_path = text_copy(study->review->attempt.recording->path);
        request->node_id = node < 0 ? NULL : text_copy(study_assembly(study)->nodes.items[node].id);
    } else {
        request->fork = model_fork(&study->model);
    }
    request->worker = job_start(write_export, request);
}

void viewer_finish_export(viewer_state *viewer)
{
    viewer_exporting *request = &viewer->exporting;
    bool was_cancelled = job_was_cancelled(request->worker);
    study_notice notice;
    notice.is_bad = !job_finish(request->worker, &notice.text);
    if (!notice.is_bad) {
        error_set(&notice.text, "Wrote %s.", request->path);
    }
    if (!notice.is_bad || !was_cancelled) {
        viewer_notify(viewer, &notice);
    }
    json_decref(request->lesson);
    free(request->node_id);
    free(request->recording_path);
    free(request->path);
    visibility_free(&request->visibility);
    *request = (viewer_exporting){0};
}

void viewer_write_to(viewer_state *viewer, browser_use use, const char *path)
{
    study_state *study = viewer->study;
    viewer->dialog = VIEWER_NO_DIALOG;
    if (use == BROWSER_FOR_SCENE) {
        viewer_save_to(viewer, path);
    } else if (use == BROWSER_FOR_RECORDING) {
        if (!recorders_start_named(&study->recorders, study->model.view, path, &viewer->failure)) {
            viewer->dialog = VIEWER_ERROR_DIALOG;
        }
    } else if (use == BROWSER_FOR_TAKING_OVER) {
        viewer_start_loading(viewer,
                             (viewer_loading){.path = text_copy(study->review->attempt.recording->path),
                                              .record_path = text_copy(path),
                                              .take_over_at = study->model.view->frame});
    } else if (use == BROWSER_FOR_REPORT && servicing_has_audit(&study->service)) {
        viewer->exporting =
            (viewer_exporting){.use = use, .path = text_copy(path), .audit = servicing_lend(&study->service)};
        viewer->exporting.worker = job_start(write_audit, &viewer->exporting);
    } else if (use == BROWSER_FOR_INSTRUCTION || use == BROWSER_FOR_LESSON) {
        // A tracked hand can change the selection, or stop the job, while the dialog is open.
        bool has_subject = use == BROWSER_FOR_LESSON
                               ? study->training.lesson != NULL
                               : viewer_action_is_possible(viewer, VIEWER_DO_INSTRUCTION);
        if (has_subject) {
            start_page(viewer, use, path);
        } else {
            viewer_notify(viewer,
                          &(study_notice){.text = {"Nothing was written, because its subject has gone."},
                                          .is_bad = true});
        }
    } else if (study->review) {
        start_export(viewer, use, path);
    }
}
