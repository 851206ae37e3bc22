// Choosing the side from which something inside a product is best seen.

#pragma once

#include "base/triangle.h"
#include "planning/tooling/tooling.h"

typedef struct viewpoint {
    vec3d direction;    // towards the eye
    point_list points;  // that it must take in
    int_list occluders; // that must be see-through
} viewpoint;

// What a view has to show.
typedef struct viewpoint_subject {
    const planning_scene *planning;
    collision_world *world;
    bool *is_ignored;  // by part
    point_list sights; // that should be in plain view
    point_list ways;   // directions of motion, which should be seen from the side
    point_list points; // that it must take in
} viewpoint_subject;

// The view takes in the parts, which hide nothing. `gone` may be NULL.
viewpoint_subject viewpoint_begin(const planning_scene *planning, const int_list *parts,
                                  const int_list *gone);

void viewpoint_take_in_box(viewpoint_subject *shown, box3d box, pose3d pose);
void viewpoint_take_in_part(viewpoint_subject *shown, int part, pose3d motion);
void viewpoint_add_tool(viewpoint_subject *shown, const placed_tool *tool, pose3d motion);

// Adds an even sample of some parts' vertices, after a motion.
void viewpoint_add_sights(viewpoint_subject *shown, const int_list *parts, pose3d motion);

// Both free the subject.
viewpoint viewpoint_from(viewpoint_subject *shown, vec3d direction);
viewpoint viewpoint_choose(viewpoint_subject *shown);
void viewpoint_free(viewpoint *view);
