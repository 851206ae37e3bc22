// Parts that are held still for a while, though the user has not fixed them.

#include "sim/state.h"

static void still_unless_held(const grasping *hands, const int parts[2], int_list *still_parts)
{
    for (int side = 0; side < 2; side++) {
        if (!hands->is_movable[parts[side]]) {
            list_include(still_parts, parts[side]);
        }
    }
}

// Contact pushes nothing, so only a constraint can pass motion on. A gear does so without being on a part.
static void list_neighbours(sim *simulation, int_list *still_parts)
{
    for (int i = 0; i < simulation->hands.movable_objects.count; i++) {
        cm_constraint_list constraints;
        sim_require_ok(simulation,
                       cm_get_constraints(simulation->manager, simulation->hands.movable_objects.items[i],
                                          &constraints));
        for (int k = 0; k < constraints.count; k++) {
            still_unless_held(&simulation->hands,
                              mates_describe_constraint(simulation, constraints.items[k]).parts, still_parts);
        }
    }
    const fitter_scene *scene = simulation->view.scene;
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        for (int end = 0; end < 2 && joint->def.type == CM_GEAR; end++) {
            still_unless_held(&simulation->hands, scene->joints.items[joint->geared[end]].parts, still_parts);
        }
    }
}

void parts_update_stilled(sim *simulation)
{
    int_list old_parts = simulation->parts.stilled;
    int_list *still_parts = &simulation->parts.stilled;
    *still_parts = (int_list){0};
    if (simulation->hands.grasps[0].alone || simulation->hands.grasps[1].alone) {
        list_neighbours(simulation, still_parts);
    }
    for (int i = 0; i < simulation->pawls.count; i++) {
        const pawl *ratchet = &simulation->pawls.items[i];
        if (ratchet->stilled >= 0 && simulation->view.state.present[ratchet->handle]) {
            list_include(still_parts, ratchet->stilled);
        }
    }
    for (int i = 0; i < old_parts.count; i++) {
        parts_tell_fixing(simulation, old_parts.items[i]);
    }
    for (int i = 0; i < still_parts->count; i++) {
        parts_tell_fixing(simulation, still_parts->items[i]);
    }
    free(old_parts.items);
}
