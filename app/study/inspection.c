#include "study/inspection.h"

#include <assert.h>

static bool find_clashes(void *argument, const progress *watcher, error *out_error)
{
    study_inspection *check = argument;
    return clashes_find(&check->scene, &check->state, DEFAULT_CLASH_DEPTH, check->clearance, watcher,
                        &check->next_report) ||
           FAIL(out_error, "cancelled");
}

void inspection_start(study_inspection *check, const fitter_scene *scene, const sim_view *view)
{
    if (check->worker) {
        return;
    }
    check->state = scene_state_copy(scene, &view->state);
    check->scene = *scene;
    check->clearance = view->settings.clearance;
    check->revision = view->revision;
    check->worker = job_start(find_clashes, check);
}

static void collect_check(study_inspection *check)
{
    error cancellation; // a check fails only by being cancelled

    check->has_report = job_finish(check->worker, &cancellation);
    check->worker = NULL;
    scene_state_free(&check->state);
    clash_report_free(&check->report);
    check->report = check->next_report;
}

bool inspection_poll(study_inspection *check)
{
    bool has_finished = check->worker && job_is_done(check->worker);
    if (has_finished) {
        collect_check(check);
    }
    return has_finished;
}

void inspection_free(study_inspection *check)
{
    if (check->worker) {
        job_cancel(check->worker);
        collect_check(check);
    }
    clash_report_free(&check->report);
}

int inspection_finding_count(const study_inspection *check)
{
    const clash_report *report = &check->report;
    return check->has_report ? report->clashes.count + report->too_close.count : 0;
}

inspection_finding inspection_finding_at(const study_inspection *check, int index)
{
    const clash_report *report = &check->report;
    assert(index >= 0 && index < report->clashes.count + report->too_close.count);
    if (index < report->clashes.count) {
        const clash *overlap = &report->clashes.items[index];
        return (inspection_finding){.is_clash = true,
                                    .parts = {overlap->parts[0], overlap->parts[1]},
                                    .point = overlap->point,
                                    .size = overlap->depth,
                                    .reason = overlap->reason};
    }
    const contact_gap *gap = &report->too_close.items[index - report->clashes.count];
    return (inspection_finding){.parts = {gap->parts[0], gap->parts[1]},
                                .point = vec_lerp(gap->points[0], gap->points[1], 0.5),
                                .size = gap->distance};
}
