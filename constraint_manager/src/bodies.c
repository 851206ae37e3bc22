// Rigid bodies, and the welds that make one of several objects.

#include "graph.h"

#include <assert.h>

int cm_create_body(cm_manager *manager)
{
    slot_pool *slots = &manager->body_slots;
    if (!CM_RESERVE(manager->bodies, slots->generations.count + 1) ||
        !CM_RESERVE(manager->disturbed, slots->generations.count + 1)) {
        return -1;
    }
    int slot = cm_pool_take(slots);
    if (slot < 0) {
        return -1;
    }
    rigid_body *created = &manager->bodies.items[slot];
    if (!CM_RESERVE(created->objects, 1)) {
        cm_pool_release(slots, slot);
        return -1;
    }
    assert(created->objects.count == 0 && created->fixed_count == 0);
    created->constraints.count = 0;
    created->world_item = -1;
    created->group_mark = 0;
    return slot;
}

static void note_new_members(cm_manager *manager, rigid_body *rigid)
{
    rigid->binned = false;
    manager->world_binned = false;
}

void cm_join_body(cm_manager *manager, int slot, int body_slot)
{
    rigid_body *rigid = &manager->bodies.items[body_slot];
    assert(rigid->objects.count < rigid->objects.capacity);
    rigid->objects.items[rigid->objects.count++] = slot;
    rigid->fixed_count += manager->objects.items[slot].fixed;
    manager->objects.items[slot].body = body_slot;
    note_new_members(manager, rigid);
}

void cm_leave_body(cm_manager *manager, int slot)
{
    rigid_body *rigid = body_of(manager, slot);
    cm_remove_value(&rigid->objects, slot);
    rigid->fixed_count -= manager->objects.items[slot].fixed;
    note_new_members(manager, rigid);
    if (rigid->objects.count == 0) {
        cm_pool_release(&manager->body_slots, manager->objects.items[slot].body);
    }
}

// Lists the constraints of its objects that lead to other bodies. The list must have room for them.
static void list_outer_constraints(cm_manager *manager, rigid_body *rigid)
{
    uint64_t listed = cm_new_mark(manager);
    rigid->constraints.count = 0;
    for (int i = 0; i < rigid->objects.count; i++) {
        const int_array *attached = &manager->objects.items[rigid->objects.items[i]].constraints;
        for (int k = 0; k < attached->count; k++) {
            constraint *joint = &manager->constraints.items[attached->items[k]];
            if (joint->mark != listed && cm_joins_bodies(manager, joint)) {
                assert(rigid->constraints.count < rigid->constraints.capacity);
                rigid->constraints.items[rigid->constraints.count++] = attached->items[k];
            }
            joint->mark = listed;
        }
    }
    manager->work += rigid->objects.count;
}

static bool make_room_for_weld(cm_manager *manager, cm_object_list objects, rigid_body *host)
{
    uint64_t counted = cm_new_mark(manager);
    int object_count = 0;
    int constraint_count = 0;
    for (int i = 0; i < objects.count; i++) {
        rigid_body *rigid = body_of(manager, (int)objects.items[i].index);
        if (rigid->mark != counted) {
            rigid->mark = counted;
            object_count += rigid->objects.count;
            constraint_count += rigid->constraints.count;
        }
    }
    return CM_RESERVE(host->objects, object_count) && CM_RESERVE(host->constraints, constraint_count);
}

static void absorb_body(cm_manager *manager, int host, int guest)
{
    rigid_body *emptied = &manager->bodies.items[guest];
    for (int i = 0; i < emptied->objects.count; i++) {
        cm_join_body(manager, emptied->objects.items[i], host);
    }
    emptied->objects.count = 0;
    emptied->fixed_count = 0;
    cm_pool_release(&manager->body_slots, guest);
}

cm_result cm_weld(cm_manager *manager, cm_object_list objects)
{
    cm_result result = cm_check_objects(manager, objects);
    if (result != CM_OK || objects.count == 0) {
        return result;
    }
    int host = object_of(manager, objects.items[0])->body;
    rigid_body *rigid = &manager->bodies.items[host];
    if (!make_room_for_weld(manager, objects, rigid)) {
        return cm_fail_for_memory(manager);
    }
    int count_before = rigid->objects.count;
    for (int i = 1; i < objects.count; i++) {
        int guest = object_of(manager, objects.items[i])->body;
        if (guest != host) {
            absorb_body(manager, host, guest);
        }
    }
    if (rigid->objects.count > count_before) {
        list_outer_constraints(manager, rigid);
        cm_outdate_groups(manager);
    }
    return CM_OK;
}

cm_result cm_unweld(cm_manager *manager, cm_object_id id)
{
    int slot = cm_find_object(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    if (body_of(manager, slot)->objects.count == 1) {
        return CM_OK;
    }
    int own_slot = cm_create_body(manager);
    if (own_slot < 0) {
        return cm_fail_for_memory(manager);
    }
    rigid_body *own = &manager->bodies.items[own_slot];
    rigid_body *rest = body_of(manager, slot);
    int attached = manager->objects.items[slot].constraints.count;
    if (!CM_RESERVE(own->constraints, attached) ||
        !CM_RESERVE(rest->constraints, rest->constraints.count + attached)) {
        cm_pool_release(&manager->body_slots, own_slot);
        return cm_fail_for_memory(manager);
    }
    cm_leave_body(manager, slot);
    cm_join_body(manager, slot, own_slot);
    list_outer_constraints(manager, own);
    list_outer_constraints(manager, rest);
    cm_outdate_groups(manager);
    return CM_OK;
}
