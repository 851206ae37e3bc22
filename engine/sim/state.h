// The simulation's state. Each module owns one member, and its header says what that holds.

#pragma once

#include "sim/contact_response.h"
#include "sim/hands.h"
#include "sim/history.h"
#include "sim/mates.h"
#include "sim/motion.h"
#include "sim/threads.h"

struct sim {
    sim_view view;
    cm_manager *manager;
    collision_world *world; // or NULL

    part_table parts;
    grasping hands;
    mating mates;
    threading threads;
    pawl_list pawls;
    contact_response response;
    round_state round;
    work_budget work;
    history history;
};

static inline const cad_assembly *assembly_of(const sim *simulation)
{
    return &simulation->view.scene->assembly;
}

static inline const fastener *fastener_of(const sim *simulation, int part)
{
    return scene_fastener(simulation->view.scene, &simulation->view.state, part);
}

static inline bool is_holding(const sim *simulation, int hand)
{
    return simulation->view.hands[hand].node >= 0;
}

static inline cm_object_list as_cm_list(const object_list *objects)
{
    return (cm_object_list){objects->items, objects->count};
}

static inline bool is_solid(const sim *simulation)
{
    return simulation->world && !simulation->view.settings.pass_through;
}
