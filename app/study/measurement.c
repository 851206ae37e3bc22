#include "study/measurement.h"

#include <assert.h>

void measurement_add_point(study_measurement *measurement, const sim_view *view, const pick *hit)
{
    assert(hit->part >= 0);
    if (measurement->count == 2) {
        measurement->count = 0;
    }
    measurement->parts[measurement->count] = hit->part;
    measurement->points[measurement->count] = pose_unapply(view->state.poses[hit->part], hit->point);
    measurement->count++;
    measurement->gap = contact_no_gap();
    measurement->revision = 0;
}

vec3d measurement_point(const study_measurement *measurement, const pose3d *poses, int index)
{
    assert(index >= 0 && index < measurement->count);
    return pose_apply(poses[measurement->parts[index]], measurement->points[index]);
}

bool measurement_has_two_parts(const study_measurement *measurement)
{
    return measurement->count == 2 && measurement->parts[0] != measurement->parts[1];
}

bool measurement_needs_gap(const study_measurement *measurement, const sim_view *view)
{
    return measurement_has_two_parts(measurement) && measurement->revision != view->revision;
}

void measurement_set_gap(study_measurement *measurement, const sim_view *view, contact_gap gap)
{
    measurement->gap = gap;
    measurement->revision = view->revision;
}
