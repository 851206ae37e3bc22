// The manager's lifetime, its tolerances, and the checks that every entry point shares.

#include "island.h"

#include <stdlib.h>

cm_tolerances cm_default_tolerances(void)
{
    return (cm_tolerances){.linear = 2, .angular = radians_from(5), .breaking_factor = 3, .slop = 0.05};
}

cm_manager *cm_create(void)
{
    cm_manager *manager = calloc(1, sizeof *manager);
    solver *state = calloc(1, sizeof *state);
    if (!manager || !state) {
        free(manager);
        free(state);
        return NULL;
    }
    manager->tolerances = cm_default_tolerances();
    manager->error = "no error";
    manager->revision = 1;
    manager->solver = state;
    return manager;
}

static void free_graph(cm_manager *manager)
{
    for (int i = 0; i < manager->shape_slots.generations.count; i++) {
        free(manager->shapes.items[i].surfaces.items);
        cm_cells_free(&manager->shapes.items[i].cells);
    }
    for (int i = 0; i < manager->surface_slots.generations.count; i++) {
        cm_edge_tree_free(&manager->surfaces.items[i].outline.border);
    }
    for (int i = 0; i < manager->object_slots.generations.count; i++) {
        free(manager->objects.items[i].constraints.items);
    }
    for (int i = 0; i < manager->body_slots.generations.count; i++) {
        free(manager->bodies.items[i].objects.items);
        free(manager->bodies.items[i].constraints.items);
        cm_cells_free(&manager->bodies.items[i].cells);
    }
    cm_pool_free(&manager->body_slots);
    cm_pool_free(&manager->shape_slots);
    cm_pool_free(&manager->surface_slots);
    cm_pool_free(&manager->object_slots);
    cm_pool_free(&manager->constraint_slots);
    cm_cells_free(&manager->world);
}

void cm_destroy(cm_manager *manager)
{
    if (!manager) {
        return;
    }
    free_graph(manager);
    cm_solver_destroy(manager->solver);
    void *arrays[] = {
        manager->shapes.items,
        manager->surfaces.items,
        manager->objects.items,
        manager->constraints.items,
        manager->bodies.items,
        manager->disturbed.items,
        manager->near_bodies.items,
        manager->near_objects[0].items,
        manager->near_objects[1].items,
        manager->near_surfaces[0].items,
        manager->near_surfaces[1].items,
        manager->order.items,
        manager->candidates.items,
        manager->strained.items,
        manager->matches.items,
        manager->verdicts.items,
        manager->chains.items,
        manager->recognized.items,
        manager->moved.items,
        manager->carried.items,
        manager->broken.items,
        manager->conflicts.items,
        manager->listed.items,
    };
    CM_FREE_ALL(arrays);
    free(manager);
}

cm_result cm_set_tolerances(cm_manager *manager, const cm_tolerances *tolerances)
{
    if (!(tolerances->linear > 0 && isfinite(tolerances->linear))) {
        return cm_fail(manager, CM_BAD_VALUE, "the linear tolerance must be positive");
    }
    if (!(tolerances->angular > 0 && tolerances->angular <= PI / 4)) {
        return cm_fail(manager, CM_BAD_VALUE,
                       "the angular tolerance must be positive and at most 45 degrees");
    }
    if (!(tolerances->breaking_factor >= 1 && isfinite(tolerances->breaking_factor))) {
        return cm_fail(manager, CM_BAD_VALUE, "the breaking factor must be at least 1");
    }
    if (!(tolerances->slop > 0 && isfinite(tolerances->slop))) {
        return cm_fail(manager, CM_BAD_VALUE, "the slop must be positive");
    }
    if (manager->tolerances.slop != tolerances->slop) {
        cm_outdate_groups(manager);
    }
    manager->tolerances = *tolerances;
    return CM_OK;
}

const char *cm_last_error(const cm_manager *manager)
{
    return manager->error;
}

int64_t cm_get_work(const cm_manager *manager)
{
    return manager->work;
}

cm_result cm_fail(cm_manager *manager, cm_result result, const char *cause)
{
    manager->error = cause;
    return result;
}

cm_result cm_fail_for_memory(cm_manager *manager)
{
    return cm_fail(manager, CM_OUT_OF_MEMORY, "out of memory");
}

static int found_or_failed(cm_manager *manager, int slot, const char *cause)
{
    if (slot < 0) {
        cm_fail(manager, CM_BAD_ID, cause);
    }
    return slot;
}

int cm_find_surface(cm_manager *manager, cm_surface_id id)
{
    return found_or_failed(manager, POOL_FIND(manager->surface_slots, id), "no such surface");
}

int cm_find_object(cm_manager *manager, cm_object_id id)
{
    return found_or_failed(manager, POOL_FIND(manager->object_slots, id), "no such object");
}

int cm_find_constraint(cm_manager *manager, cm_constraint_id id)
{
    return found_or_failed(manager, POOL_FIND(manager->constraint_slots, id), "no such constraint");
}

cm_result cm_check_objects(cm_manager *manager, cm_object_list objects)
{
    if (objects.count < 0 || (objects.count > 0 && !objects.items)) {
        return cm_fail(manager, CM_BAD_VALUE, "a list of objects has a bad count");
    }
    manager->work += objects.count / 2;
    for (int i = 0; i < objects.count; i++) {
        if (cm_find_object(manager, objects.items[i]) < 0) {
            return CM_BAD_ID;
        }
    }
    return CM_OK;
}

cm_result cm_check_pair(cm_manager *manager, const cm_surface_pair *pair)
{
    for (int side = 0; side < 2; side++) {
        int owner = cm_find_object(manager, pair->objects[side]);
        int slot = cm_find_surface(manager, pair->surfaces[side]);
        if (owner < 0 || slot < 0) {
            return CM_BAD_ID;
        }
        if (manager->surfaces.items[slot].shape != manager->objects.items[owner].shape) {
            return cm_fail(manager, CM_BAD_ID, "the surface does not belong to the object");
        }
    }
    if (pair->objects[0].index == pair->objects[1].index) {
        return cm_fail(manager, CM_BAD_VALUE, "both surfaces are on one object");
    }
    return CM_OK;
}

static cm_result check_grip(cm_manager *manager, const cm_drag *drag, int index)
{
    const cm_grip *grip = &drag->grips[index];
    uint64_t held_mark = manager->grip_mark;
    cm_result result = cm_check_objects(manager, grip->objects);
    if (result != CM_OK) {
        return result;
    }
    if (grip->objects.count == 0) {
        return cm_fail(manager, CM_BAD_VALUE, "a grip holds no object");
    }
    if (!pose_is_valid(grip->target) || !vec_is_finite(grip->point)) {
        return cm_fail(manager, CM_BAD_VALUE,
                       "a grip's target or point is not finite, or its rotation is zero");
    }
    if (!(grip->turn_length >= 0 && isfinite(grip->turn_length))) {
        return cm_fail(manager, CM_BAD_VALUE, "a grip's turn length is negative or not finite");
    }
    for (int i = 0; i < grip->objects.count; i++) {
        object_record *object = object_of(manager, grip->objects.items[i]);
        if (object->mark == held_mark) {
            return cm_fail(manager, CM_BAD_VALUE, "an object is held twice");
        }
        object->mark = held_mark;
        rigid_body *body = &manager->bodies.items[object->body];
        if (body->grip_mark != held_mark) {
            body->grip_mark = held_mark;
            body->grip = index;
        }
    }
    return CM_OK;
}

static cm_result check_stops(cm_manager *manager, const cm_drag *drag)
{
    if (drag->stop_count < 0 || (drag->stop_count > 0 && !drag->stops)) {
        return cm_fail(manager, CM_BAD_VALUE, "the list of stops has a bad count");
    }
    for (int i = 0; i < drag->stop_count; i++) {
        const cm_stop *stop = &drag->stops[i];
        if (cm_check_objects(manager, (cm_object_list){stop->objects, 2}) != CM_OK) {
            return CM_BAD_ID;
        }
        if (!vec_is_finite(stop->point) || !vec_is_finite(stop->normal) || !(vec_length(stop->normal) > 0) ||
            !isfinite(stop->gap)) {
            return cm_fail(manager, CM_BAD_VALUE, "a stop is not finite, or has no normal");
        }
    }
    return CM_OK;
}

cm_result cm_check_drag(cm_manager *manager, const cm_drag *drag)
{
    if (drag->grip_count < 1 || drag->grip_count > CM_MAX_GRIPS || !drag->grips) {
        return cm_fail(manager, CM_BAD_VALUE, "a drag needs from one to four grips");
    }
    if (!(drag->max_travel >= 0)) {
        return cm_fail(manager, CM_BAD_VALUE, "the travel limit is negative or not a number");
    }
    manager->grip_mark = cm_new_mark(manager);
    manager->work += WORK_PER_CALL + drag->stop_count;
    cm_result result = check_stops(manager, drag);
    for (int i = 0; i < drag->grip_count && result == CM_OK; i++) {
        result = check_grip(manager, drag, i);
    }
    return result;
}
