// A scene made ready for analysis. It does not change after it is opened, so threads can share it.

#pragma once

#include "scene/toolbox.h"
#include "sim/sim.h"

typedef struct workshop {
    fitter_scene *scene;    // a fork
    collision_world *world; // as the scene starts; each thread works in a copy
    sim_mate_list mates;
    double *threads_left;  // by part
    box3d box;             // round all that is present
    int hands[HAND_KINDS]; // parts, if it has tools
} workshop;

// Takes over the fork, even if it fails. With `tools`, it adds all that fit the fasteners, and the hands.
bool workshop_open(fitter_scene *fork, bool tools, const progress *watcher, workshop *out_shop,
                   error *out_error);
void workshop_close(workshop *shop);

// For judging another state of the same scene, from one thread. Its mates are left as they were.
void workshop_move_to(workshop *shop, const scene_state *state);

static inline const cad_assembly *workshop_assembly(const workshop *shop)
{
    return &shop->scene->assembly;
}

// Adds those of a node's parts that are present.
void workshop_list_parts(const workshop *shop, int node, int_list *parts);

// Whether it is a part of the model, rather than a tool or a hand, and is present.
static inline bool workshop_has(const workshop *shop, int part)
{
    return shop->scene->start.present[part];
}

// A copy of the world without some parts.
collision_world *workshop_world(const workshop *shop, const int_list *gone);
