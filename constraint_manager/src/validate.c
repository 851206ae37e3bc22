// Finding the mates that a drag has broken.

#include "island.h"
#include "matching.h"

#include <assert.h>

static bool add_mates_of(cm_manager *manager, cm_object_list objects, uint64_t candidate_mark)
{
    for (int i = 0; i < objects.count; i++) {
        int slot = POOL_FIND(manager->object_slots, objects.items[i]);
        if (slot < 0 || body_of(manager, slot)->mark == candidate_mark) {
            continue;
        }
        body_of(manager, slot)->mark = candidate_mark;
        const int_array *constraints = &body_of(manager, slot)->constraints;
        manager->work += WORK_PER_VISITED_BODY + constraints->count;
        for (int k = 0; k < constraints->count; k++) {
            constraint *mate = &manager->constraints.items[constraints->items[k]];
            if (mate->is_mate && mate->mark != candidate_mark &&
                !CM_PUSH(manager->candidates, constraints->items[k])) {
                return false;
            }
            mate->mark = candidate_mark;
        }
    }
    return true;
}

static bool list_candidates(cm_manager *manager, const cm_drag *drag)
{
    uint64_t candidate_mark = cm_new_mark(manager);
    manager->candidates.count = 0;
    bool ok = true;
    for (int i = 0; i < drag->grip_count && ok; i++) {
        ok = add_mates_of(manager, drag->grips[i].objects, candidate_mark);
    }
    return ok &&
           add_mates_of(manager, (cm_object_list){manager->moved.items, manager->moved.count},
                        candidate_mark) &&
           CM_RESERVE(manager->broken, manager->candidates.count) &&
           CM_RESERVE(manager->strained, manager->candidates.count);
}

// Solves as if the stops and the first `count` strained mates were not there, without committing.
static solver_island *solve_on_trial(cm_manager *manager, const cm_drag *drag, int use, int count)
{
    island_request request = {.grips = drag->grips,
                              .grip_count = drag->grip_count,
                              .left_out = manager->strained.items,
                              .left_out_count = count,
                              .closing = -1};
    solver_island *island = cm_island_for(manager, use, &request);
    if (island) {
        cm_drag free_drag = {.grips = drag->grips, .grip_count = drag->grip_count};
        cm_approach(manager, island, &free_drag, cm_linearise(manager, island),
                    TRIAL_SLOP_SHARE * manager->tolerances.slop);
    }
    return island;
}

// Keeps the strained mates that are apart after a trial solve. Held objects count as being where the hands
// of `wish` want them, if it is given.
static void keep_parted(cm_manager *manager, const solver_island *island, const cm_drag *wish)
{
    int kept_count = 0;
    for (int i = 0; i < manager->strained.count; i++) {
        const surface_match *match = &manager->constraints.items[manager->strained.items[i]].match;
        pose3d poses[2];
        for (int side = 0; side < 2; side++) {
            poses[side] = cm_pose_in(manager, island, match->objects[side]);
            poses[side].position = vec_add(poses[side].position, island->origin);
            if (wish) {
                cm_wished_pose(manager, wish, match->objects[side], &poses[side]);
            }
        }
        if (cm_match_separates(manager, match, poses[0], poses[1])) {
            manager->strained.items[kept_count++] = manager->strained.items[i];
        }
    }
    manager->strained.count = kept_count;
}

// A mate is not broken if its other object would just come along, nor if the held object could not leave
// it anyway, as when a pin still holds a bracket down.
static bool confirm_strained(cm_manager *manager, const cm_drag *drag)
{
    const solver_island *island = solve_on_trial(manager, drag, DRAG_ISLAND, 0);
    if (island) {
        keep_parted(manager, island, drag);
    }
    for (int before = 0, use = TRIAL_ISLAND;
         island && manager->strained.count > 0 && manager->strained.count != before; use = RETRIAL_ISLAND) {
        before = manager->strained.count;
        island = solve_on_trial(manager, drag, use, before);
        if (island) {
            keep_parted(manager, island, NULL);
        }
    }
    return island != NULL;
}

cm_result cm_validate(cm_manager *manager, const cm_drag *drag, cm_constraint_list *out_broken)
{
    cm_result result = cm_check_drag(manager, drag);
    if (result != CM_OK) {
        return result;
    }
    if (!list_candidates(manager, drag)) {
        return cm_fail_for_memory(manager);
    }
    match_limits limits = cm_limits_to_keep(&manager->tolerances);
    manager->work += WORK_PER_CHECKED_MATE * (int64_t)manager->candidates.count;
    manager->broken.count = 0;
    manager->strained.count = 0;
    for (int i = 0; i < manager->candidates.count; i++) {
        int slot = manager->candidates.items[i];
        assert(manager->constraints.items[slot].is_mate);
        if (!cm_measure_mate(manager, slot, &limits)) {
            manager->broken.items[manager->broken.count++] = constraint_id(manager, slot);
        } else if (cm_drag_separates(manager, drag, &manager->constraints.items[slot].match)) {
            manager->strained.items[manager->strained.count++] = slot;
        }
    }
    if (manager->strained.count > 0 && !confirm_strained(manager, drag)) {
        return cm_fail_for_memory(manager);
    }
    for (int i = 0; i < manager->strained.count; i++) {
        manager->broken.items[manager->broken.count++] = constraint_id(manager, manager->strained.items[i]);
    }
    *out_broken = (cm_constraint_list){manager->broken.items, manager->broken.count};
    return CM_OK;
}
