// The pair test: whether two surfaces meet as a mate, and whether a pull takes them apart.

#pragma once

#include "graph.h"

// Two objects, and the transforms between them that every test of their surfaces shares.
typedef struct object_pair {
    int objects[2];
    mat3d rotations[2]; // rotations[i] and shifts[i] take the other object's frame to that of object i
    vec3d shifts[2];
} object_pair;

typedef struct match_limits {
    double linear, angular;
    double sine, cosine; // of the angular limit
    double lead_in;      // how far outside its bore a shaft may be
    double least_width;  // of a shared area, unless the faces themselves are narrow
} match_limits;

object_pair cm_object_pair(const cm_manager *manager, int first, int second);

// A mate is harder to make than to keep, so that none flickers.
match_limits cm_limits_to_make(const cm_tolerances *tolerances);
match_limits cm_limits_to_keep(const cm_tolerances *tolerances);

// How far apart the boxes of two surfaces that meet can be.
double cm_box_margin(const match_limits *limits);

// Tests a surface of each object. The match is in the frame of its own first object.
bool cm_surfaces_meet(cm_manager *manager, const object_pair *pair, int first, int second,
                      const match_limits *limits, surface_match *out_match);

// Whether the mate would be pulled apart if its objects had these poses instead of their own.
bool cm_match_separates(cm_manager *manager, const surface_match *match, pose3d first, pose3d second);

// The caller's view of a match, in the world.
cm_mate cm_mate_from_match(const cm_manager *manager, const surface_match *match);

// Tests a pair of surfaces whose ids have been checked.
bool cm_pair_meets(cm_manager *manager, const cm_surface_pair *pair, const match_limits *limits,
                   surface_match *out_match);

// Brings an applied mate's match up to date. Returns false, and leaves it, if the surfaces have parted.
bool cm_measure_mate(cm_manager *manager, int slot, const match_limits *limits);

// World from object, if the hand that holds it had its way. Returns false if no hand does.
bool cm_wished_pose(const cm_manager *manager, const cm_drag *drag, int slot, pose3d *out_pose);

// Whether the drag would pull the mate apart, with all that is not held staying where it is.
bool cm_drag_separates(cm_manager *manager, const cm_drag *drag, const surface_match *match);
