// Objects, and the cells that find those near a place.

#include "graph.h"

// Moving an object only stretches its cells. They are made anew after this many moves for each object.
enum {
    MOVES_BEFORE_REBINNING = 4096
};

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
    object *created = &manager->objects.items[slot];
    *created = (object){.shape = shape_slot,
                        .pose = normalised(def->pose),
                        .fixed = def->fixed,
                        .user_data = def->user_data,
                        .constraints = created->constraints,
                        .world_item = -1};
    if (shape_slot >= 0) {
        manager->shapes.items[shape_slot].user_count++;
        manager->world_binned = false;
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
        manager->world_binned = false;
    }
    manager->revision++;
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
    cm_move_object(manager, slot, normalised(pose));
    manager->revision++;
    return CM_OK;
}

cm_result cm_set_fixed(cm_manager *manager, cm_object_id id, bool fixed)
{
    if (cm_find_object(manager, id) < 0) {
        return CM_BAD_ID;
    }
    manager->revision += object_of(manager, id)->fixed != fixed;
    object_of(manager, id)->fixed = fixed;
    return CM_OK;
}

void cm_move_object(cm_manager *manager, int slot, pose3d pose)
{
    object *moved = &manager->objects.items[slot];
    moved->pose = pose;
    if (!manager->world_binned || moved->world_item < 0) {
        return;
    }
    cm_cells_move(&manager->world, moved->world_item,
                  box_moved(manager->shapes.items[moved->shape].box, pose));
    if (++manager->moves_since_binning > (int64_t)MOVES_BEFORE_REBINNING * manager->world.items.count) {
        manager->world_binned = false;
    }
}

static bool bin_shape(cm_manager *manager, shape *binned)
{
    int count = binned->surfaces.count;
    if (!CM_RESERVE(binned->cells.items, count) || !CM_RESERVE(manager->near_surfaces[0], count) ||
        !CM_RESERVE(manager->near_surfaces[1], count)) {
        return false;
    }
    binned->box = box_empty();
    binned->cells.items.count = 0;
    for (int i = 0; i < count; i++) {
        int slot = binned->surfaces.items[i];
        const surface *member = &manager->surfaces.items[slot];
        if (member->kind != 0) {
            binned->box = box_union(binned->box, member->box);
            binned->cells.items.items[binned->cells.items.count++] =
                (cell_item){member->box, member->kind, slot, 0};
        }
    }
    binned->binned = cm_cells_build(&binned->cells);
    return binned->binned;
}

static bool add_to_world(cm_manager *manager, int slot)
{
    object *added = &manager->objects.items[slot];
    added->world_item = -1;
    if (added->shape < 0) {
        return true;
    }
    shape *form = &manager->shapes.items[added->shape];
    if (!form->binned && !bin_shape(manager, form)) {
        return false;
    }
    if (box_is_empty(form->box)) {
        return true;
    }
    added->world_item = manager->world.items.count;
    cell_item item = {box_moved(form->box, added->pose), 1, slot, 0};
    return CM_PUSH(manager->world.items, item);
}

bool cm_bin_world(cm_manager *manager)
{
    if (manager->world_binned) {
        return true;
    }
    manager->world.items.count = 0;
    for (int slot = 0; slot < manager->object_slots.generations.count; slot++) {
        if (pool_in_use(&manager->object_slots, slot) && !add_to_world(manager, slot)) {
            return false;
        }
    }
    manager->moves_since_binning = 0;
    manager->world_binned =
        CM_RESERVE(manager->near_objects, manager->world.items.count) && cm_cells_build(&manager->world);
    return manager->world_binned;
}
