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
    rigid_body *body = &manager->bodies.items[slot];
    if (!CM_RESERVE(body->objects, 1)) {
        cm_pool_release(slots, slot);
        return -1;
    }
    assert(body->objects.count == 0 && body->fixed_count == 0);
    body->constraints.count = 0;
    body->world_item = -1;
    body->group_mark = 0;
    return slot;
}

static void note_new_members(cm_manager *manager, rigid_body *body)
{
    body->binned = false;
    manager->world_binned = false;
}

void cm_join_body(cm_manager *manager, int slot, int body_slot)
{
    rigid_body *body = &manager->bodies.items[body_slot];
    assert(body->objects.count < body->objects.capacity);
    body->objects.items[body->objects.count++] = slot;
    body->fixed_count += manager->objects.items[slot].fixed;
    manager->objects.items[slot].body = body_slot;
    note_new_members(manager, body);
}

void cm_leave_body(cm_manager *manager, int slot)
{
    rigid_body *body = body_of(manager, slot);
    cm_remove_value(&body->objects, slot);
    body->fixed_count -= manager->objects.items[slot].fixed;
    note_new_members(manager, body);
    if (body->objects.count == 0) {
        cm_pool_release(&manager->body_slots, manager->objects.items[slot].body);
    }
}

// Lists the constraints of its objects that lead to other bodies. The list must have room for them.
static void list_outer_constraints(cm_manager *manager, rigid_body *body)
{
    uint64_t listing_mark = cm_new_mark(manager);
    body->constraints.count = 0;
    for (int i = 0; i < body->objects.count; i++) {
        const int_array *constraints = &manager->objects.items[body->objects.items[i]].constraints;
        for (int k = 0; k < constraints->count; k++) {
            constraint *joint = &manager->constraints.items[constraints->items[k]];
            if (joint->mark != listing_mark && cm_joins_bodies(manager, joint)) {
                assert(body->constraints.count < body->constraints.capacity);
                body->constraints.items[body->constraints.count++] = constraints->items[k];
            }
            joint->mark = listing_mark;
        }
    }
    manager->work += body->objects.count;
}

static bool make_room_for_weld(cm_manager *manager, cm_object_list objects, rigid_body *merged_into)
{
    uint64_t counting_mark = cm_new_mark(manager);
    int object_count = 0;
    int constraint_count = 0;
    for (int i = 0; i < objects.count; i++) {
        rigid_body *body = body_of(manager, (int)objects.items[i].index);
        if (body->mark != counting_mark) {
            body->mark = counting_mark;
            object_count += body->objects.count;
            constraint_count += body->constraints.count;
        }
    }
    return CM_RESERVE(merged_into->objects, object_count) &&
           CM_RESERVE(merged_into->constraints, constraint_count);
}

static void absorb_body(cm_manager *manager, int merged_into, int guest)
{
    rigid_body *body = &manager->bodies.items[guest];
    for (int i = 0; i < body->objects.count; i++) {
        cm_join_body(manager, body->objects.items[i], merged_into);
    }
    body->objects.count = 0;
    body->fixed_count = 0;
    cm_pool_release(&manager->body_slots, guest);
}

cm_result cm_weld(cm_manager *manager, cm_object_list objects)
{
    cm_result result = cm_check_objects(manager, objects);
    if (result != CM_OK || objects.count == 0) {
        return result;
    }
    int merged_into = object_of(manager, objects.items[0])->body;
    rigid_body *body = &manager->bodies.items[merged_into];
    if (!make_room_for_weld(manager, objects, body)) {
        return cm_fail_for_memory(manager);
    }
    int count_before = body->objects.count;
    for (int i = 1; i < objects.count; i++) {
        int guest = object_of(manager, objects.items[i])->body;
        if (guest != merged_into) {
            absorb_body(manager, merged_into, guest);
        }
    }
    if (body->objects.count > count_before) {
        list_outer_constraints(manager, body);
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
    rigid_body *body = &manager->bodies.items[own_slot];
    rigid_body *rest = body_of(manager, slot);
    int constraint_count = manager->objects.items[slot].constraints.count;
    if (!CM_RESERVE(body->constraints, constraint_count) ||
        !CM_RESERVE(rest->constraints, rest->constraints.count + constraint_count)) {
        cm_pool_release(&manager->body_slots, own_slot);
        return cm_fail_for_memory(manager);
    }
    cm_leave_body(manager, slot);
    cm_join_body(manager, slot, own_slot);
    list_outer_constraints(manager, body);
    list_outer_constraints(manager, rest);
    cm_outdate_groups(manager);
    return CM_OK;
}
