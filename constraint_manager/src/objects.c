// Creating, placing and destroying objects.

#include "groups.h"

// A quaternion whose length is this near to 1 has been normalised already.
#define UNIT_LENGTH_ROUNDING 1e-14

cm_object_def cm_default_object_def(void)
{
    return (cm_object_def){.pose = pose_identity()};
}

static cm_result check_pose(cm_manager *manager, pose3d pose)
{
    if (!pose_is_valid(pose)) {
        return cm_fail(manager, CM_BAD_VALUE, "the pose is not finite, or its rotation is zero");
    }
    return CM_OK;
}

// A pose that is read back and set again stays the same to the last bit.
static pose3d normalised(pose3d pose)
{
    return fabs(quat_length(pose.rotation) - 1) < UNIT_LENGTH_ROUNDING ? pose : pose_unit(pose);
}

cm_result cm_create_object(cm_manager *manager, const cm_object_def *def, cm_object_id *out_object)
{
    int shape_slot = POOL_FIND(manager->shape_slots, def->shape);
    if (shape_slot < 0 && (def->shape.index != 0 || def->shape.generation != 0)) {
        return cm_fail(manager, CM_BAD_ID, "no such shape");
    }
    if (check_pose(manager, def->pose) != CM_OK) {
        return CM_BAD_VALUE;
    }
    slot_pool *slots = &manager->object_slots;
    if (!CM_RESERVE(manager->objects, slots->generations.count + 1)) {
        return cm_fail_for_memory(manager);
    }
    int slot = cm_pool_take(slots);
    if (slot < 0) {
        return cm_fail_for_memory(manager);
    }
    int body_slot = cm_create_body(manager);
    if (body_slot < 0) {
        cm_pool_release(slots, slot);
        return cm_fail_for_memory(manager);
    }
    object_record *object = &manager->objects.items[slot];
    *object = (object_record){.shape = shape_slot,
                              .pose = normalised(def->pose),
                              .fixed = def->fixed,
                              .user_data = def->user_data,
                              .constraints = object->constraints};
    cm_join_body(manager, slot, body_slot);
    if (shape_slot >= 0) {
        manager->shapes.items[shape_slot].user_count++;
    }
    *out_object = object_id(manager, slot);
    return CM_OK;
}

cm_result cm_destroy_object(cm_manager *manager, cm_object_id id)
{
    int slot = cm_find_object(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    object_record *object = &manager->objects.items[slot];
    while (object->constraints.count > 0) {
        cm_erase_constraint(manager, object->constraints.items[0]);
    }
    if (object->shape >= 0) {
        manager->shapes.items[object->shape].user_count--;
    }
    cm_leave_body(manager, slot);
    cm_outdate_groups(manager);
    cm_pool_release(&manager->object_slots, slot);
    return CM_OK;
}

cm_result cm_get_object(cm_manager *manager, cm_object_id id, cm_object_def *out_def)
{
    if (cm_find_object(manager, id) < 0) {
        return CM_BAD_ID;
    }
    const object_record *object = object_of(manager, id);
    *out_def = (cm_object_def){.pose = object->pose, .fixed = object->fixed, .user_data = object->user_data};
    if (object->shape >= 0) {
        out_def->shape =
            (cm_shape_id){(uint32_t)object->shape, manager->shape_slots.generations.items[object->shape]};
    }
    return CM_OK;
}

cm_result cm_set_pose(cm_manager *manager, cm_object_id id, cm_pose pose)
{
    int slot = cm_find_object(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    if (check_pose(manager, pose) != CM_OK) {
        return CM_BAD_VALUE;
    }
    object_record *object = &manager->objects.items[slot];
    rigid_body *body = body_of(manager, slot);
    manager->revision++;
    if (pose_equal(object->pose, pose)) {
        return CM_OK;
    }
    object->pose = normalised(pose);
    if (!body->disturbed) {
        body->disturbed = true;
        manager->disturbed.items[manager->disturbed.count++] = object->body;
    }
    for (int i = 0; i < object->constraints.count; i++) {
        manager->constraints.items[object->constraints.items[i]].displaced = true;
    }
    manager->work += WORK_PER_MOVED_OBJECT + object->constraints.count / 2;
    if (body->constraints.count > 0 && cm_group_of(manager, body) != HELD_BODY) {
        cm_outdate_groups(manager);
    }
    return CM_OK;
}

cm_result cm_set_fixed(cm_manager *manager, cm_object_id id, bool fixed)
{
    if (cm_find_object(manager, id) < 0) {
        return CM_BAD_ID;
    }
    if (object_of(manager, id)->fixed != fixed) {
        cm_outdate_groups(manager);
    }
    body_of(manager, (int)id.index)->fixed_count += fixed - object_of(manager, id)->fixed;
    object_of(manager, id)->fixed = fixed;
    return CM_OK;
}
