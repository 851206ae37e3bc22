// A solve from start to end: load the stops, mend what needs it, follow the hands and commit.

#include "island.h"

enum {
    MENDING_ITERATIONS = 100
};

static bool load_stops(cm_manager *manager, solver_island *island, const cm_drag *drag)
{
    if (!cm_reserve_bounds(island, drag->stop_count)) {
        return false;
    }
    island->stop_leeway = STOP_LEEWAY_SHARE * manager->tolerances.slop;
    for (int i = 0; i < drag->stop_count; i++) {
        const cm_stop *stop = &drag->stops[i];
        contact_constraint contact = {.nodes = {cm_node_of(manager, island, (int)stop->objects[0].index),
                                                cm_node_of(manager, island, (int)stop->objects[1].index)},
                                      .point = vec_sub(stop->point, island->origin),
                                      .normal = vec_unit(stop->normal),
                                      .gap = stop->gap};
        if (contact.nodes[0] != contact.nodes[1]) {
            island->contacts.items[island->contacts.count++] = contact;
        }
    }
    return true;
}

// Mends the constraints if they need it, and pushes points back out of the stops that they have crossed.
// Where the two disagree, the stops give way. Leaves the island linearised, and returns whether the
// constraints hold.
static bool settle(cm_manager *manager, solver_island *island, bool mends)
{
    bool crossed = false;
    for (int i = 0; i < island->contacts.count; i++) {
        crossed = crossed || island->contacts.items[i].gap < -NEARLY_CLOSED;
    }
    int iterations = mends ? MENDING_ITERATIONS : 0;
    if (crossed) {
        if (cm_close(manager, island, iterations + STEP_CLOSURE_ITERATIONS, CLOSED) >= 0) {
            return true;
        }
        cm_rewind(manager, island);
        cm_relax_stops(island);
    }
    return cm_close(manager, island, iterations, CLOSED) >= 0;
}

static void list_moved(cm_manager *manager)
{
    manager->moved.count = manager->solver->saved_poses.count;
    for (int i = 0; i < manager->moved.count; i++) {
        manager->moved.items[i] = object_id(manager, manager->solver->saved_poses.items[i].object);
    }
}

cm_result cm_solve(cm_manager *manager, const cm_drag *drag, cm_motion *out_motion)
{
    cm_result result = cm_check_drag(manager, drag);
    if (result != CM_OK) {
        return result;
    }
    solver_island *island =
        cm_island_for(manager, DRAG_ISLAND,
                      &(island_request){.grips = drag->grips, .grip_count = drag->grip_count, .closing = -1});
    if (!island || !CM_RESERVE(manager->moved, manager->object_slots.generations.count)) {
        return cm_fail_for_memory(manager);
    }
    closure_error start = cm_linearise(manager, island);
    bool mends = !start.is_tolerated;
    if (!load_stops(manager, island, drag)) {
        return cm_fail_for_memory(manager);
    }
    if ((mends || island->contacts.count > 0) && !settle(manager, island, mends)) {
        return cm_fail(manager, CM_CONFLICT, "the constraints were pulled apart, and cannot be mended");
    }
    bool arrived = cm_approach(manager, island, drag, start, REACHED);
    if (!cm_commit(manager, island)) {
        return cm_fail_for_memory(manager);
    }
    if (mends) {
        cm_outdate_groups(manager); // what has been mended can now be linked
    }
    manager->solver->revertible_revision = manager->revision;
    list_moved(manager);
    if (out_motion) {
        *out_motion = (cm_motion){{manager->moved.items, manager->moved.count}, arrived};
    }
    return CM_OK;
}
