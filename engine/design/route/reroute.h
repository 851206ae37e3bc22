// Specs for tubes in a scene: one that is new, or one that must get out of the way of a removal.
#pragma once

#include "design/route/route.h"

typedef struct route_removal_request {
    int tube;   // a part
    int node;   // that is to come out
    vec3d move; // its way out, or zero for the planner's
    double clearance;
    bool is_for_part_alone; // with no room for its fasteners, tools and hands
} route_removal_request;

// Adds every part of the model that is present, but for one, which may be -1.
void route_avoid_scene(route_spec *spec, const fitter_scene *scene, const scene_state *state,
                       int excluded_part, double clearance);

// The spec keeps the tube's size and ends, as the scene starts, and stays out of the other parts and of the
// room that the removal takes. `out_old` is the route that it has. On failure nothing is left to free.
bool route_spec_for_removal(const fitter_scene *scene, route_removal_request request, const progress *watcher,
                            route_spec *out_spec, tube_route *out_old, error *out_error);

// A name for a new tube that no part has, after the one that it replaces unless that is -1. The caller frees
// it.
char *route_new_name(const cad_assembly *assembly, int replaces);
