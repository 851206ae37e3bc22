// The three levels of cells that find what is near a place: the world holds bodies, a body holds objects, and
// a shape holds surfaces. Each is in its own frame, so a moving body changes one item of the world.

#include "graph.h"

// Moving a body only stretches the world's cells. They are made anew after this many moves for each body.
enum {
    MOVES_BEFORE_REBINNING = 4096
};

// A member that strays less than this within its weld has only gathered rounding. Every search has a wider
// margin.
#define LEAST_STRAY 1e-6

void cm_refit_body(cm_manager *manager, int slot)
{
    const rigid_body *body = &manager->bodies.items[slot];
    if (!manager->world_binned || body->world_item < 0) {
        return;
    }
    manager->work += WORK_PER_REFIT;
    cm_cells_move(&manager->world, body->world_item, box_moved(body->box, cm_body_pose(manager, body)));
    if (++manager->moves_since_binning > (int64_t)MOVES_BEFORE_REBINNING * manager->world.items.count) {
        manager->world_binned = false;
    }
}

static bool bin_shape(cm_manager *manager, shape_record *shape)
{
    int count = shape->surfaces.count;
    if (!CM_RESERVE(shape->cells.items, count) || !CM_RESERVE(manager->near_surfaces[0], count) ||
        !CM_RESERVE(manager->near_surfaces[1], count)) {
        return false;
    }
    shape->box = box_empty();
    shape->cells.items.count = 0;
    for (int i = 0; i < count; i++) {
        int slot = shape->surfaces.items[i];
        const surface *member = &manager->surfaces.items[slot];
        if (member->kind != 0) {
            shape->box = box_union(shape->box, member->box);
            shape->cells.items.items[shape->cells.items.count++] =
                (cell_item){member->box, member->kind, slot, 0};
        }
    }
    manager->work += WORK_PER_BINNED_ITEM * (int64_t)count;
    shape->binned = cm_cells_build(&shape->cells);
    return shape->binned;
}

static box3d box_of_object(const cm_manager *manager, const object_record *member)
{
    return member->shape < 0 ? box_empty() : manager->shapes.items[member->shape].box;
}

static bool bin_weld(cm_manager *manager, rigid_body *body)
{
    int count = body->objects.count;
    if (!CM_RESERVE(body->cells.items, count) || !CM_RESERVE(manager->near_objects[0], count) ||
        !CM_RESERVE(manager->near_objects[1], count)) {
        return false;
    }
    body->box = box_empty();
    body->cells.items.count = 0;
    for (int i = 0; i < count; i++) {
        int slot = body->objects.items[i];
        object_record *member = &manager->objects.items[slot];
        member->body_from_object = pose_relative(cm_body_pose(manager, body), member->pose);
        box3d box = box_moved(box_of_object(manager, member), member->body_from_object);
        if (!box_is_empty(box)) {
            body->box = box_union(body->box, box);
            body->cells.items.items[body->cells.items.count++] = (cell_item){box, 1, slot, 0};
        }
    }
    manager->work += WORK_PER_BINNED_ITEM * (int64_t)count;
    return cm_cells_build(&body->cells);
}

// Placing every member in turn, as an undo does, usually leaves them as they were against each other.
static bool members_have_strayed(cm_manager *manager, const rigid_body *body)
{
    manager->work += WORK_PER_MOVED_OBJECT * (int64_t)body->objects.count;
    for (int i = 1; i < body->objects.count; i++) {
        const object_record *member = &manager->objects.items[body->objects.items[i]];
        box3d box = box_of_object(manager, member);
        pose3d now = pose_relative(cm_body_pose(manager, body), member->pose);
        if (!box_is_empty(box) &&
            pose_distance(member->body_from_object, now, box_centre(box), box_radius(box)) > LEAST_STRAY) {
            return true;
        }
    }
    return false;
}

static bool bin_body(cm_manager *manager, rigid_body *body)
{
    if (body->objects.count == 1) {
        body->box = box_of_object(manager, &manager->objects.items[body->objects.items[0]]);
        return true;
    }
    if (!body->binned || (body->disturbed && members_have_strayed(manager, body))) {
        body->binned = bin_weld(manager, body);
    }
    return body->binned;
}

// A changed shape changes every weld that it is in.
static bool bin_shapes(cm_manager *manager)
{
    int count = manager->object_slots.generations.count;
    for (int pass = 0; pass < 2; pass++) {
        for (int slot = 0; slot < count; slot++) {
            const object_record *member = &manager->objects.items[slot];
            if (!pool_in_use(&manager->object_slots, slot) || member->shape < 0 ||
                manager->shapes.items[member->shape].binned) {
                continue;
            }
            body_of(manager, slot)->binned = false;
            if (pass == 1 && !bin_shape(manager, &manager->shapes.items[member->shape])) {
                return false;
            }
        }
    }
    return true;
}

static bool add_to_world(cm_manager *manager, int slot)
{
    rigid_body *body = &manager->bodies.items[slot];
    body->world_item = -1;
    if (!bin_body(manager, body)) {
        return false;
    }
    if (box_is_empty(body->box)) {
        return true;
    }
    body->world_item = manager->world.items.count;
    cell_item item = {box_moved(body->box, cm_body_pose(manager, body)), 1, slot, 0};
    return CM_PUSH(manager->world.items, item);
}

static bool rebin_world(cm_manager *manager)
{
    if (!bin_shapes(manager)) {
        return false;
    }
    manager->world.items.count = 0;
    for (int slot = 0; slot < manager->body_slots.generations.count; slot++) {
        if (pool_in_use(&manager->body_slots, slot) && !add_to_world(manager, slot)) {
            return false;
        }
    }
    manager->work += WORK_PER_BINNED_ITEM * (int64_t)manager->world.items.count;
    manager->moves_since_binning = 0;
    manager->world_binned =
        CM_RESERVE(manager->near_bodies, manager->world.items.count) && cm_cells_build(&manager->world);
    return manager->world_binned;
}

bool cm_bin_world(cm_manager *manager)
{
    while (manager->world_binned && manager->disturbed.count > 0) {
        int slot = manager->disturbed.items[manager->disturbed.count - 1];
        if (!bin_body(manager, &manager->bodies.items[slot])) {
            return false;
        }
        manager->bodies.items[slot].disturbed = false;
        manager->disturbed.count--;
        cm_refit_body(manager, slot);
    }
    if (!manager->world_binned && !rebin_world(manager)) {
        return false;
    }
    for (; manager->disturbed.count > 0; manager->disturbed.count--) {
        manager->bodies.items[manager->disturbed.items[manager->disturbed.count - 1]].disturbed = false;
    }
    return true;
}
