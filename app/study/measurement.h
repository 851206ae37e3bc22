// The distance between two points that the user has picked, and between the parts that they are on.

#pragma once

#include "scene/picking.h"
#include "sim/sim.h"

typedef struct study_measurement {
    bool is_on;
    int count; // of the points that have been picked
    int parts[2];
    vec3d points[2]; // in the parts' frames, so that they move with the parts
    contact_gap gap;
    uint64_t revision; // of the simulation, when the gap was measured
} study_measurement;

// A third point starts a new measurement.
void measurement_add_point(study_measurement *measurement, const sim_view *view, const pick *hit);

// Where one of its points is in the model, when the parts have these poses.
vec3d measurement_point(const study_measurement *measurement, const pose3d *poses, int index);

// Whether its two points are on different parts.
bool measurement_has_two_parts(const study_measurement *measurement);

// Whether the gap between those parts is yet to be measured, or the model has changed since it was.
bool measurement_needs_gap(const study_measurement *measurement, const sim_view *view);
void measurement_set_gap(study_measurement *measurement, const sim_view *view, contact_gap gap);
