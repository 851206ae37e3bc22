// A scene made ready for planning. It does not change after it is opened, so threads can share it.

#pragma once

#include "scene/short_names.h"
#include "scene/toolbox.h"
#include "sim/sim.h"

typedef struct planning_scene {
    fitter_scene *scene;    // a fork
    collision_world *world; // as the scene starts; each thread works in a copy
    sim_mate_list mates;
    sim_thread_list threads; // a plan respects them, whether or not they hold in the simulator
    int held_thread_count;   // how many of the first do hold there
    box3d box;               // holds every part that is present
    bool has_tools;
    int hands[HAND_KINDS]; // the part for each kind of hand, if it has tools
    short_names names;
    _Atomic int64_t *work; // of a variant: all that has been done in copies of its world
} planning_scene;

// Takes over the fork, even if it fails. With `tools`, it adds all that fit the fasteners, and the hands.
bool planning_scene_open(fitter_scene *fork, bool tools, const progress *watcher,
                         planning_scene *out_planning, error *out_error);
void planning_scene_close(planning_scene *planning);

// Moves the parts to another state of the same scene, leaving the mates as they were. No other thread may be
// using it.
void planning_scene_set_state(planning_scene *planning, const scene_state *state);

// A scene in which to try a change of design. Its parts can be moved or taken away, and all else is shared
// with the original, which must outlive it.
planning_scene planning_variant_create(const planning_scene *original);
void planning_variant_free(planning_scene *variant);

// Puts some parts at a shift from where the original has them, or takes them away.
void planning_variant_place(planning_scene *variant, const planning_scene *original, const int_list *parts,
                            vec3d shift, bool is_present);

static inline const cad_assembly *planning_assembly(const planning_scene *planning)
{
    return &planning->scene->assembly;
}

// Adds the parts that a hand would take with a node: those under it, and the members of the units that are
// named under it.
void planning_list_parts(const planning_scene *planning, int node, int_list *parts);

box3d planning_box_of(const planning_scene *planning, const int_list *parts);

// Whether it is a part of the model, rather than a tool or a hand, and is present.
static inline bool planning_has_part(const planning_scene *planning, int part)
{
    return planning->scene->start.present[part];
}

// A copy of the world without some parts.
collision_world *planning_copy_world(const planning_scene *planning, const int_list *gone);

// ---- assumed_threads.c ----

// Adds a thread wherever modelled teeth interlock, and for each screw that passes through a hole and has
// none.
void planning_assume_threads(planning_scene *planning);
