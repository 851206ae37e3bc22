// Finding the mates that a drag has broken.

#include "island.h"
#include "meeting.h"

static bool suspect_mates_of(cm_manager *manager, cm_object_list objects, uint64_t suspected)
{
    for (int i = 0; i < objects.count; i++) {
        int slot = POOL_FIND(manager->object_slots, objects.items[i]);
        if (slot < 0 || body_of(manager, slot)->mark == suspected) {
            continue;
        }
        body_of(manager, slot)->mark = suspected;
        const int_array *attached = &body_of(manager, slot)->constraints;
        manager->work += WORK_PER_VISITED_BODY + attached->count;
        for (int k = 0; k < attached->count; k++) {
            constraint *mate = &manager->constraints.items[attached->items[k]];
            if (mate->is_mate && mate->mark != suspected && !CM_PUSH(manager->suspects, attached->items[k])) {
                return false;
            }
            mate->mark = suspected;
        }
    }
    return true;
}

static bool list_suspects(cm_manager *manager, const cm_drag *drag)
{
    uint64_t suspected = cm_new_mark(manager);
    manager->suspects.count = 0;
    bool ok = true;
    for (int i = 0; i < drag->grip_count && ok; i++) {
        ok = suspect_mates_of(manager, drag->grips[i].objects, suspected);
    }
    return ok &&
           suspect_mates_of(manager, (cm_object_list){manager->moved.items, manager->moved.count},
                            suspected) &&
           CM_RESERVE(manager->broken, manager->suspects.count) &&
           CM_RESERVE(manager->strained, manager->suspects.count);
}

// Solves as if obstacles and the first `count` strained mates were not there, without committing.
static island *rehearse(cm_manager *manager, const cm_drag *drag, int use, int count)
{
    island_request request = {.grips = drag->grips,
                              .grip_count = drag->grip_count,
                              .left_out = manager->strained.items,
                              .left_out_count = count,
                              .closing = -1};
    island *isle = cm_island_for(manager, use, &request);
    if (isle) {
        cm_drag unhindered = {.grips = drag->grips, .grip_count = drag->grip_count};
        cm_approach(manager, isle, &unhindered, cm_linearise(manager, isle),
                    REHEARSAL_SLOP_SHARE * manager->tolerances.slop);
    }
    return isle;
}

// Keeps the strained mates that are apart after a rehearsal. Held objects count as being where the hands
// of `wish` want them, if it is given.
static void keep_parted(cm_manager *manager, const island *isle, const cm_drag *wish)
{
    int kept = 0;
    for (int i = 0; i < manager->strained.count; i++) {
        const meeting *met = &manager->constraints.items[manager->strained.items[i]].meeting;
        pose3d poses[2];
        for (int side = 0; side < 2; side++) {
            poses[side] = cm_pose_in(manager, isle, met->objects[side]);
            poses[side].position = vec_add(poses[side].position, isle->origin);
            if (wish) {
                cm_wished_pose(manager, wish, met->objects[side], &poses[side]);
            }
        }
        if (cm_meeting_parts(manager, met, poses[0], poses[1])) {
            manager->strained.items[kept++] = manager->strained.items[i];
        }
    }
    manager->strained.count = kept;
}

// A mate is not broken if its other object would just come along, nor if the held object could not leave
// it anyway, as when a pin still holds a bracket down.
static bool confirm_strained(cm_manager *manager, const cm_drag *drag)
{
    const island *isle = rehearse(manager, drag, DRAG_ISLAND, 0);
    if (isle) {
        keep_parted(manager, isle, drag);
    }
    for (int before = 0, use = TRIAL_ISLAND;
         isle && manager->strained.count > 0 && manager->strained.count != before; use = RETRIAL_ISLAND) {
        before = manager->strained.count;
        isle = rehearse(manager, drag, use, before);
        if (isle) {
            keep_parted(manager, isle, NULL);
        }
    }
    return isle != NULL;
}

cm_result cm_validate(cm_manager *manager, const cm_drag *drag, cm_constraint_list *out_broken)
{
    cm_result result = cm_check_drag(manager, drag);
    if (result != CM_OK) {
        return result;
    }
    if (!list_suspects(manager, drag)) {
        return cm_fail_for_memory(manager);
    }
    meeting_limits limits = cm_limits_to_keep(&manager->tolerances);
    manager->work += WORK_PER_CHECKED_MATE * (int64_t)manager->suspects.count;
    manager->broken.count = 0;
    manager->strained.count = 0;
    for (int i = 0; i < manager->suspects.count; i++) {
        int slot = manager->suspects.items[i];
        if (!cm_measure_mate(manager, slot, &limits)) {
            manager->broken.items[manager->broken.count++] = constraint_id(manager, slot);
        } else if (cm_drag_parts(manager, drag, &manager->constraints.items[slot].meeting)) {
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
