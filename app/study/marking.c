// Clicks that mark a place instead of selecting it, and the measurement that two such clicks make.

#include "study/study.h"

bool study_is_marking(const study *work)
{
    return work->joining || work->measurement.on || redesign_wants_pick(&work->redesign) ||
           (work->review && work->review->pinning);
}

void study_mark_at(study *work, const pick *hit)
{
    if (work->joining) {
        study_join(work, work->view->state.units[hit->part]);
        return;
    }
    if (!work->measurement.on && redesign_wants_pick(&work->redesign)) {
        work->redesign.open->take_pick(work->redesign.state, work, hit);
        return;
    }
    if (!work->measurement.on) {
        review_pin_note(work->review, hit->point);
        return;
    }
    measurement *ruler = &work->measurement;
    if (ruler->count == 2) {
        ruler->count = 0; // a third click starts a new measurement
    }
    ruler->parts[ruler->count] = hit->part;
    ruler->points[ruler->count++] = pose_unapply(work->view->state.poses[hit->part], hit->point);
    ruler->gap = contact_no_gap();
    ruler->revision = 0;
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
    inspection_poll(&work->inspection);
    servicing_collect(&work->service, false);
    measurement *ruler = &work->measurement;
    if (ruler->count == 2 && ruler->parts[0] != ruler->parts[1] && ruler->revision != work->view->revision) {
        ruler->gap = gap_between(work, ruler->parts);
        ruler->revision = work->view->revision;
    }
}
