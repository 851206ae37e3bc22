// Storing, listing and removing constraints.

#include "groups.h"
#include "matching.h"
#include "rows.h"

// Returns the new count.
static int include_list(int_array **lists, int count, int_array *list)
{
    for (int i = 0; i < count; i++) {
        if (lists[i] == list) {
            return count;
        }
    }
    lists[count] = list;
    return count + 1;
}

// Writes the lists that a constraint belongs in, each once: its objects' and, if it joins any, its bodies'.
static int lists_of(const cm_manager *manager, const constraint *record, int_array *out_lists[2 * MAX_ENDS])
{
    int count = 0;
    for (int i = 0; i < record->object_count; i++) {
        count = include_list(out_lists, count, &manager->objects.items[record->objects[i]].constraints);
    }
    if (cm_joins_bodies(manager, record)) {
        for (int i = 0; i < record->object_count; i++) {
            count = include_list(out_lists, count, &body_of(manager, record->objects[i])->constraints);
        }
    }
    return count;
}

int cm_store_constraint(cm_manager *manager, const constraint *record)
{
    int_array *lists[2 * MAX_ENDS];
    int count = lists_of(manager, record, lists);
    bool has_room = CM_RESERVE(manager->constraints, manager->constraint_slots.generations.count + 1);
    for (int i = 0; i < count && has_room; i++) {
        has_room = CM_RESERVE(*lists[i], lists[i]->count + 1);
    }
    int slot = -1;
    if (has_room) {
        slot = cm_pool_take(&manager->constraint_slots);
    }
    if (slot < 0) {
        return -1;
    }
    manager->constraints.items[slot] = *record;
    for (int i = 0; i < count; i++) {
        lists[i]->items[lists[i]->count++] = slot;
    }
    manager->work += WORK_PER_CALL;
    return slot;
}

static void erase_gears_on(cm_manager *manager, int slot)
{
    const int_array *constraints =
        &manager->objects.items[manager->constraints.items[slot].objects[0]].constraints;
    for (int i = constraints->count - 1; i >= 0; i--) {
        const constraint *gear = &manager->constraints.items[constraints->items[i]];
        if (gear->rows & ROW_GEAR && (gear->geared[0] == slot || gear->geared[1] == slot)) {
            cm_note_changed_constraint(manager, constraints->items[i]);
            cm_forget_constraint(manager, constraints->items[i]);
        }
    }
}

void cm_forget_constraint(cm_manager *manager, int slot)
{
    int_array *lists[2 * MAX_ENDS];
    for (int i = lists_of(manager, &manager->constraints.items[slot], lists) - 1; i >= 0; i--) {
        cm_remove_value(lists[i], slot);
    }
    manager->work += WORK_PER_CALL;
    cm_pool_release(&manager->constraint_slots, slot);
}

void cm_erase_constraint(cm_manager *manager, int slot)
{
    erase_gears_on(manager, slot);
    cm_note_changed_constraint(manager, slot);
    cm_forget_constraint(manager, slot);
}

cm_result cm_remove_constraint(cm_manager *manager, cm_constraint_id id)
{
    int slot = cm_find_constraint(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    cm_erase_constraint(manager, slot);
    return CM_OK;
}

cm_result cm_get_constraint(cm_manager *manager, cm_constraint_id id, cm_constraint_info *out_info)
{
    int slot = cm_find_constraint(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    const constraint *record = &manager->constraints.items[slot];
    *out_info = (cm_constraint_info){.is_mate = record->is_mate};
    if (record->is_mate) {
        out_info->mate = cm_mate_from_match(manager, &record->match);
        return CM_OK;
    }
    out_info->joint = record->joint;
    if (!(record->rows & ROW_GEAR)) {
        out_info->joint.angle =
            cm_unwrapped_turn(cm_joint_offset(manager, record).rotation, record->joint.angle);
    }
    return CM_OK;
}

cm_result cm_get_constraints(cm_manager *manager, cm_object_id id, cm_constraint_list *out_constraints)
{
    bool all = id.index == 0 && id.generation == 0;
    if (!all && cm_find_object(manager, id) < 0) {
        return CM_BAD_ID;
    }
    int count = all ? manager->constraint_slots.generations.count : object_of(manager, id)->constraints.count;
    if (!CM_RESERVE(manager->listed, count)) {
        return cm_fail_for_memory(manager);
    }
    manager->listed.count = 0;
    for (int i = 0; i < count; i++) {
        int slot = all ? i : object_of(manager, id)->constraints.items[i];
        if (pool_in_use(&manager->constraint_slots, slot)) {
            manager->listed.items[manager->listed.count++] = constraint_id(manager, slot);
        }
    }
    *out_constraints = (cm_constraint_list){manager->listed.items, manager->listed.count};
    return CM_OK;
}
