// Measuring, and checking for clashes while the window stays live.

#include "study/study.h"

#include <assert.h>

bool study_is_marking(const study *work)
{
    return work->joining || work->measurement.on || redesign_wants_pick(work) ||
           (work->review && work->review->pinning);
}

void study_mark_at(study *work, const pick *picked)
{
    if (work->joining) {
        study_join(work, work->view->state.units[picked->part]);
        return;
    }
    if (!work->measurement.on && redesign_wants_pick(work)) {
        work->redesign.open->take_pick(work->redesign.state, work, picked);
        return;
    }
    if (!work->measurement.on) {
        review_pin_note(work, picked->point);
        return;
    }
    measurement *ruler = &work->measurement;
    if (ruler->count == 2) {
        ruler->count = 0; // a third click starts a new measurement
    }
    ruler->parts[ruler->count] = picked->part;
    ruler->points[ruler->count++] = pose_unapply(work->view->state.poses[picked->part], picked->point);
    ruler->gap = contact_no_gap();
    ruler->revision = 0;
}

static bool check(void *argument, const progress *watcher, error *out_error)
{
    study *work = argument;
    inspection *checking = &work->inspection;
    return clashes_find(&checking->scene, &checking->checked, DEFAULT_CLASH_DEPTH, checking->clearance,
                        watcher, &checking->pending) ||
           FAIL(out_error, "cancelled");
}

void study_start_check(study *work)
{
    inspection *checking = &work->inspection;
    if (checking->running) {
        return;
    }
    checking->checked = scene_state_copy(work->scene, &work->view->state);
    checking->scene = *work->scene;
    checking->clearance = work->view->settings.clearance;
    checking->revision = work->view->revision;
    checking->running = job_start(check, work);
}

static void collect_check(inspection *checking)
{
    error unused;
    checking->has_report = job_finish(checking->running, &unused);
    checking->running = NULL;
    checking->chosen = -1;
    scene_state_free(&checking->checked);
    clash_report_free(&checking->report);
    checking->report = checking->pending;
}

static contact_gap gap_between(study *work, const int parts[2])
{
    if (!work->review) {
        return sim_measure(work->sim, parts[0], parts[1]);
    }
    for (int i = 0; i < 2; i++) {
        collision_set_present(work->review->world, parts[i], true);
        collision_place(work->review->world, parts[i], work->view->state.poses[parts[i]]);
    }
    return collision_gap_between(work->review->world, parts[0], parts[1],
                                 (gap_search){.range = 4 * FARTHEST});
}

void study_update_findings(study *work)
{
    if (work->inspection.running && job_is_done(work->inspection.running)) {
        collect_check(&work->inspection);
    }
    service_collect(work, false);
    measurement *ruler = &work->measurement;
    if (ruler->count == 2 && ruler->parts[0] != ruler->parts[1] && ruler->revision != work->view->revision) {
        ruler->gap = gap_between(work, ruler->parts);
        ruler->revision = work->view->revision;
    }
}

void study_end_findings(study *work)
{
    if (work->inspection.running) {
        job_cancel(work->inspection.running);
        collect_check(&work->inspection);
    }
    clash_report_free(&work->inspection.report);
}

int study_finding_count(const study *work)
{
    const clash_report *report = &work->inspection.report;
    return work->inspection.has_report ? report->clashes.count + report->too_close.count : 0;
}

finding study_finding(const study *work, int index)
{
    const clash_report *report = &work->inspection.report;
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
