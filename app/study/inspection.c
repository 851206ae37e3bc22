#include "study/inspection.h"

#include <assert.h>

static bool find_clashes(void *argument, const progress *watcher, error *out_error)
{
    inspection *check = argument;
    return clashes_find(&check->scene, &check->checked, DEFAULT_CLASH_DEPTH, check->clearance, watcher,
                        &check->pending) ||
           FAIL(out_error, "cancelled");
}

void inspection_start(inspection *check, const fitter_scene *scene, const sim_view *view)
{
    if (check->running) {
        return;
    }
    check->checked = scene_state_copy(scene, &view->state);
    check->scene = *scene;
    check->clearance = view->settings.clearance;
    check->revision = view->revision;
    check->running = job_start(find_clashes, check);
}

static void collect_check(inspection *check)
{
    error unused; // a check fails only by being cancelled

    check->has_report = job_finish(check->running, &unused);
    check->running = NULL;
    check->chosen = -1;
    scene_state_free(&check->checked);
    clash_report_free(&check->report);
    check->report = check->pending;
}

void inspection_poll(inspection *check)
{
    if (check->running && job_is_done(check->running)) {
        collect_check(check);
    }
}

void inspection_free(inspection *check)
{
    if (check->running) {
        job_cancel(check->running);
        collect_check(check);
    }
    clash_report_free(&check->report);
}

int inspection_finding_count(const inspection *check)
{
    const clash_report *report = &check->report;
    return check->has_report ? report->clashes.count + report->too_close.count : 0;
}

finding inspection_finding(const inspection *check, int index)
{
    const clash_report *report = &check->report;
    assert(index >= 0 && index < report->clashes.count + report->too_close.count);
    if (index < report->clashes.count) {
        const clash *found = &report->clashes.items[index];
        return (finding){true, {found->parts[0], found->parts[1]}, found->point, found->depth, found->reason};
    }
    const contact_gap *gap = &report->too_close.items[index - report->clashes.count];
    return (finding){.parts = {gap->parts[0], gap->parts[1]},
                     .point = vec_lerp(gap->points[0], gap->points[1], 0.5),
                     .size = gap->distance};
}
