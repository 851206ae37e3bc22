// Creating, placing and destroying objects.

#include "groups.h"

cm_object_def cm_default_object_def(void)
{
    return (cm_object_def){.pose = pose_identity()};
}

static cm_result check_pose(cm_manager *manager, pose3d pose)
{
    return pose_is_valid(pose)
               ? CM_OK
               : cm_fail(manager, CM_BAD_VALUE, "the pose is not finite, or its rotation is zero");
}

// A pose that is read back and set again stays the same to the last bit.
static pose3d normalised(pose3d pose)
{
    return fabs(quat_length(pose.rotation) - 1) < 1e-14 ? pose : pose_unit(pose);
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
    int slot = CM_RESERVE(manager->objects, slots->generations.count + 1) ? cm_pool_take(slots) : -1;
    if (slot < 0) {
        return cm_fail_for_memory(manager);
    }
    int body_slot = cm_create_body(manager);
    if (body_slot < 0) {
        cm_pool_release(slots, slot);
        return cm_fail_for_memory(manager);
    }
    object *created = &manager->objects.items[slot];
    *created = (object){.shape = shape_slot,
                        .pose = normalised(def->pose),
                        .fixed = def->fixed,
                        .user_data = def->user_data,
                        .constraints = created->constraints};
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
    object *doomed = &manager->objects.items[slot];
    while (doomed->constraints.count > 0) {
        cm_erase_constraint(manager, doomed->constraints.items[0]);
    }
    if (doomed->shape >= 0) {
        manager->shapes.items[doomed->shape].user_count--;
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
    const object *found = object_of(manager, id);
    *out_def = (cm_object_def){.pose = found->pose, .fixed = found->fixed, .user_data = found->user_data};
    if (found->shape >= 0) {
        out_def->shape =
            (cm_shape_id){(uint32_t)found->shape, manager->shape_slots.generations.items[found->shape]};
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
    object *placed = &manager->objects.items[slot];
    rigid_body *rigid = body_of(manager, slot);
    manager->revision++;
    if (pose_equal(placed->pose, pose)) {
        return CM_OK;
    }
    placed->pose = normalised(pose);
    if (!rigid->disturbed) {
        rigid->disturbed = true;
        manager->disturbed.items[manager->disturbed.count++] = placed->body;
    }
    for (int i = 0; i < placed->constraints.count; i++) {
        manager->constraints.items[placed->constraints.items[i]].displaced = true;
    }
    manager->work += WORK_PER_MOVED_OBJECT + placed->constraints.count / 2;
    if (rigid->constraints.count > 0 && cm_group_of(manager, rigid) != HELD_BODY) {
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
