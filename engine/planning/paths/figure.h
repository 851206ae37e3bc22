// How a mover's surface is spread in space. That gives a measure of motion in which a turn and a shift count
// alike when they move the surface equally far, however the part lies.

#pragma once

#include "base/triangle.h"
#include "planning/paths/mover.h"

#define LANDMARK_COUNT 4

typedef struct mover_figure {
    pose3d frame;      // at the surface's centroid, along its principal axes, where the mover starts
    double arms[3];    // the radius of gyration about each of those axes
    double size;       // the largest of them
    int round_axis;    // about which it is a solid of revolution, or -1
    point_list points; // a sample of its vertices, in the frame

    // Extremities that are far apart, in the frame. A round part's are on its axis.
    vec3d landmarks[LANDMARK_COUNT];
} mover_figure;

// The caller frees the points' items.
mover_figure figure_measure(part_mover *mover);
