// A solve from start to end: load the stops, mend what needs it, follow the hands and commit.

#include "island.h"

enum {
    MENDING_ITERATIONS = 100
};

static bool load_stops(cm_manager *manager, island *isle, const cm_drag *drag)
{
    if (!cm_reserve_bounds(isle, drag->stop_count)) {
        return false;
    }
    isle->stop_leeway = STOP_LEEWAY_SHARE * manager->tolerances.slop;
    for (int i = 0; i < drag->stop_count; i++) {
        const cm_stop *stop = &drag->stops[i];
        obstacle loaded = {.nodes = {cm_node_of(manager, isle, (int)stop->objects[0].index),
                                     cm_node_of(manager, isle, (int)stop->objects[1].index)},
                           .point = vec_sub(stop->point, isle->origin),
                           .normal = vec_unit(stop->normal),
                           .gap = stop->gap};
        if (loaded.nodes[0] != loaded.nodes[1]) {
            isle->obstacles.items[isle->obstacles.count++] = loaded;
        }
    }
    return true;
}

// Mends the constraints if they need it, and pushes points back out of the stops that they have crossed.
// Where the two disagree, the stops give way. Leaves the island linearised, and returns whether the
// constraints hold.
static bool settle(cm_manager *manager, island *isle, bool mends)
{
    bool crossed = false;
    for (int i = 0; i < isle->obstacles.count; i++) {
        crossed |= isle->obstacles.items[i].gap < -NEARLY_CLOSED;
    }
    int iterations = mends ? MENDING_ITERATIONS : 0;
    if (crossed) {
        if (cm_close(manager, isle, iterations + STEP_CLOSURE_ITERATIONS, CLOSED) >= 0) {
            return true;
        }
        cm_rewind(manager, isle);
        cm_relax_stops(isle);
    }
    return cm_close(manager, isle, iterations, CLOSED) >= 0;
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
    island *isle =
        cm_island_for(manager, DRAG_ISLAND,
                      &(island_request){.grips = drag->grips, .grip_count = drag->grip_count, .closing = -1});
    if (!isle || !CM_RESERVE(manager->moved, manager->object_slots.generations.count)) {
        return cm_fail_for_memory(manager);
    }
    strain start = cm_linearise(manager, isle);
    bool mends = !start.excusable;
    if (!load_stops(manager, isle, drag)) {
        return cm_fail_for_memory(manager);
    }
    if ((mends || isle->obstacles.count > 0) && !settle(manager, isle, mends)) {
        return cm_fail(manager, CM_CONFLICT, "the constraints were pulled apart, and cannot be mended");
    }
    bool arrived = cm_approach(manager, isle, drag, start, REACHED);
    if (!cm_commit(manager, isle)) {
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
