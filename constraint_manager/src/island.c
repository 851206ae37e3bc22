// The life of an island: built when the graph or the grip changes, loaded for each solve, committed after.

#include "fronts.h"
#include "groups.h"
#include "rows.h"

#include <stdlib.h>

static void free_island(solver_island *island)
{
    elimination *loops = &island->loops;
    void *arrays[] = {
        island->held.items,        island->left_out.items,  island->bodies.items,
        island->nodes.items,       island->cut.items,       island->limited_constraints.items,
        loops->fronts.items,       loops->nodes.items,      loops->indices.items,
        loops->numbers.items,      loops->values.items,     loops->unknowns.items,
        loops->operations.items,   island->contacts.items,  island->equations.items,
        island->bounds.items,      island->forces.items,    island->steps.items,
        island->spare_steps.items, island->responses.items,
    };
    CM_FREE_ALL(arrays);
}

static void free_reduction(reduction *graph)
{
    void *arrays[] = {
        graph->members.items,
        graph->bodies.items,
        graph->constraints.items,
        graph->unbundled_constraints.items,
        graph->limited_constraints.items,
        graph->ties.items,
        graph->bundles.items,
        graph->table.items,
        graph->locked_bundles.items,
        graph->attachments.items,
    };
    CM_FREE_ALL(arrays);
}

void cm_solver_destroy(solver *state)
{
    for (int i = 0; i < ISLAND_COUNT; i++) {
        free_island(&state->islands[i]);
    }
    for (int i = 0; i < state->neighbours.capacity; i++) {
        free(state->neighbours.items[i].items);
    }
    free_reduction(&state->graph);
    void *arrays[] = {
        state->saved_poses.items,    state->saved_angles.items,
        state->held_bodies.items,    state->groups.items,
        state->attachments.items,    state->order.items,
        state->places.items,         state->queue.items,
        state->held.items,           state->kept.items,
        state->sorted_members.items, state->neighbours.items,
        state->candidates.items,     state,
    };
    CM_FREE_ALL(arrays);
}

// The joints whose angles a solve follows: the listed one and, for a gear, the two that it couples.
static int followed_joints(const cm_manager *manager, const solver_island *island, int index,
                           int out_slots[2])
{
    int slot = index < island->cut.count ? island->cut.items[index]
                                         : island->limited_constraints.items[index - island->cut.count];
    const constraint *joint = &manager->constraints.items[slot];
    if (joint->rows & ROW_GEAR) {
        out_slots[0] = joint->geared[0];
        out_slots[1] = joint->geared[1];
        return 2;
    }
    out_slots[0] = slot;
    return joint->is_mate ? 0 : 1;
}

static void load_node(const cm_manager *manager, const solver_island *island, island_node *node)
{
    pose3d pose = manager->objects.items[node->object].pose;
    node->start = pose_make(pose.rotation, vec_sub(pose.position, island->origin));
    node->motion = pose_identity();
    node->link_motion = pose_identity();
    node->last_step = node->trend;
    node->asleep = false;
    mat3d rotation = mat_from_quat(pose.rotation);
    vec3d anchor = vec_add(mat_apply(&rotation, node->link.anchor), node->start.position);
    for (int i = node->link.lock_count; i < 6; i++) {
        spatial_vector direction = spatial_rotated(&rotation, &node->link.basis[i]);
        node->start_axes[i] = twist_from_local(&direction, anchor, island->scale);
    }
}

void cm_rewind(cm_manager *manager, solver_island *island)
{
    island->nodes.items[GROUND].motion = pose_identity();
    for (int i = 1; i < island->nodes.count; i++) {
        load_node(manager, island, &island->nodes.items[i]);
    }
    for (int i = 0; i < island->cut.count + island->limited_constraints.count; i++) {
        int slots[2];
        for (int k = followed_joints(manager, island, i, slots) - 1; k >= 0; k--) {
            manager->constraints.items[slots[k]].angle = manager->constraints.items[slots[k]].joint.angle;
        }
    }
}

static void load(cm_manager *manager, solver_island *island)
{
    island->mark = cm_new_mark(manager);
    island->contacts.count = 0;
    island->has_redundant_stops = false;
    for (int i = 0; i < island->bodies.count; i++) {
        rigid_body *body = &manager->bodies.items[island->bodies.items[i].body];
        body->mark = island->mark;
        body->place = island->bodies.items[i].place;
    }
    manager->work +=
        island->bodies.count / MEMBERS_PER_WORK + WORK_PER_LOADED_NODE * (int64_t)island->nodes.count;
    island_node *nodes = island->nodes.items;
    if (island->nodes.count > 1) {
        island->origin = pose_apply(manager->objects.items[nodes[1].object].pose, nodes[1].own_centre);
    }
    cm_rewind(manager, island);
}

static bool make_room(solver_island *island)
{
    int count = island->nodes.count;
    return CM_RESERVE(island->equations, MAX_JOINT_ROWS * island->cut.count) &&
           cm_reserve_bounds(island, 0) && CM_RESERVE(island->forces, count) &&
           CM_RESERVE(island->steps, count) && CM_RESERVE(island->spare_steps, count);
}

bool cm_build_island(cm_manager *manager, solver_island *island, const island_request *request)
{
    island->revision = 0;
    island->work = &manager->work;
    island->usual_rank = 0;
    island->play = request->closing < 0 ? PLAY : 1;
    reduction *graph = &manager->solver->graph;
    if (!cm_gather(manager, request) || !cm_merge_carried(graph, request) ||
        !cm_reduce(graph, request->closing) || !cm_grow_tree(graph, island, request->closing)) {
        return false;
    }
    load(manager, island);
    return cm_plan_fronts(manager, island) && make_room(island);
}

// Returns -1 if there is a limit, or an equation that does not hold, since followers may have to help.
static int count_held_freedoms(cm_manager *manager, solver_island *island, const island_request *request)
{
    if (island->limited_constraints.count > 0 || !cm_linearise(manager, island).is_tolerated) {
        return -1;
    }
    int count = 0;
    for (int i = 0; i < request->grip_count; i++) {
        spatial_vector basis[6];
        count += cm_node_freedoms(
            island, cm_node_of(manager, island, (int)request->grips[i].objects.items[0].index), basis);
    }
    return count;
}

// A bolt can do all that it can do with the rest of the machine standing still. Then the rest is left out,
// and each step costs the same however large the machine is.
static bool build_smallest(cm_manager *manager, solver_island *island, const island_request *request)
{
    if (!cm_build_island(manager, island, request)) {
        return false;
    }
    if (island->nodes.count <= 2) {
        return true;
    }
    int freedoms = count_held_freedoms(manager, island, request);
    if (freedoms < 0) {
        return true;
    }
    island_request held_only = *request;
    held_only.only_movable = true;
    if (!cm_build_island(manager, island, &held_only)) {
        return false;
    }
    return count_held_freedoms(manager, island, request) == freedoms ||
           cm_build_island(manager, island, request);
}

static bool list_held(const island_request *request, int_array *out_held)
{
    out_held->count = 0;
    bool ok = true;
    for (int i = 0; i < request->grip_count; i++) {
        cm_object_list held_list = request->grips[i].objects;
        for (int k = 0; k < held_list.count && ok; k++) {
            ok = CM_PUSH(*out_held, (int)held_list.items[k].index);
        }
        ok = ok && CM_PUSH(*out_held, -1);
    }
    return ok;
}

static bool serves(const cm_manager *manager, const solver_island *island, const int_array *held_list,
                   const island_request *request)
{
    return island->revision == manager->revision &&
           cm_same_values(&island->held, held_list->items, held_list->count) &&
           cm_same_values(&island->left_out, request->left_out, request->left_out_count);
}

// A question takes the rigid groups as it finds them, so that it cannot change the work of a later drag.
static bool build_for_use(cm_manager *manager, int use, const island_request *request)
{
    solver_island *island = &manager->solver->islands[use];
    if (use == QUERY_ISLAND) {
        return cm_build_island(manager, island, request);
    }
    return cm_update_groups(manager, request) && build_smallest(manager, island, request);
}

solver_island *cm_island_for(cm_manager *manager, int use, const island_request *request)
{
    int_array *held_list = &manager->solver->held;
    if (!list_held(request, held_list)) {
        return NULL;
    }
    solver_island *drag_island = &manager->solver->islands[DRAG_ISLAND];
    solver_island *island = &manager->solver->islands[use];
    if (use == QUERY_ISLAND && serves(manager, drag_island, held_list, request)) {
        island = drag_island;
    }
    if (serves(manager, island, held_list, request)) {
        load(manager, island);
        return island;
    }
    island->revision = 0;
    if (!cm_copy_values(&island->held, held_list->items, held_list->count) ||
        !cm_copy_values(&island->left_out, request->left_out, request->left_out_count) ||
        !build_for_use(manager, use, request)) {
        return NULL;
    }
    island->revision = manager->revision;
    return island;
}

// Other grips merged other objects, which may just have moved apart. Islands for this grip still hold.
static void outdate_other_islands(cm_manager *manager, const solver_island *moved_island)
{
    bool was_current = moved_island->revision == manager->revision;
    for (int i = 0; i < QUERY_ISLAND && was_current; i++) {
        solver_island *island = &manager->solver->islands[i];
        if (island->revision == manager->revision &&
            cm_same_values(&island->held, moved_island->held.items, moved_island->held.count)) {
            island->revision++;
        }
    }
    manager->revision++;
}

static void commit_angles(cm_manager *manager, const solver_island *island)
{
    solver *state = manager->solver;
    state->saved_angles.count = 0;
    for (int i = 0; i < island->cut.count + island->limited_constraints.count; i++) {
        int slots[2];
        for (int k = followed_joints(manager, island, i, slots) - 1; k >= 0; k--) {
            constraint *joint = &manager->constraints.items[slots[k]];
            state->saved_angles.items[state->saved_angles.count++] =
                (saved_angle){slots[k], joint->joint.angle};
            joint->joint.angle = joint->angle;
        }
    }
}

static void move_body(cm_manager *manager, const solver_island *island, int body_slot)
{
    solver *state = manager->solver;
    const int_array *objects = &manager->bodies.items[body_slot].objects;
    for (int i = 0; i < objects->count; i++) {
        object_record *object = &manager->objects.items[objects->items[i]];
        pose3d pose = cm_pose_in(manager, island, objects->items[i]);
        state->saved_poses.items[state->saved_poses.count++] = (saved_pose){objects->items[i], object->pose};
        object->pose = pose_make(quat_unit(pose.rotation), vec_add(pose.position, island->origin));
    }
    manager->work += WORK_PER_MOVED_OBJECT * (int64_t)objects->count;
    cm_refit_body(manager, body_slot);
}

bool cm_commit(cm_manager *manager, solver_island *island)
{
    solver *state = manager->solver;
    if (!CM_RESERVE(manager->verdicts, island->nodes.count) ||
        !CM_RESERVE(state->saved_poses, manager->object_slots.generations.count) ||
        !CM_RESERVE(state->saved_angles, 2 * (island->cut.count + island->limited_constraints.count))) {
        return false;
    }
    state->saved_poses.count = 0;
    bool *moved = manager->verdicts.items;
    for (int i = 1; i < island->nodes.count; i++) {
        const island_node *carrier = &island->nodes.items[i];
        vec3d centre = pose_apply(carrier->start, carrier->own_centre);
        moved[i] = pose_distance(pose_identity(), carrier->motion, centre, carrier->radius) > LEAST_MOTION;
    }
    for (int i = 0; i < island->bodies.count; i++) {
        if (moved[island->bodies.items[i].place]) {
            move_body(manager, island, island->bodies.items[i].body);
        }
    }
    for (int i = 1; i < island->nodes.count && island->loops.fronts.count > 0; i++) {
        island->nodes.items[i].trend = island->nodes.items[i].last_step;
    }
    commit_angles(manager, island);
    if (state->saved_poses.count > 0) {
        outdate_other_islands(manager, island);
    }
    return true;
}

cm_result cm_revert(cm_manager *manager)
{
    solver *state = manager->solver;
    if (state->revertible_revision != manager->revision) {
        return cm_fail(manager, CM_BAD_VALUE, "there is no solve to revert, or something has changed since");
    }

    // Backward, so that a body's first object, which gives its frame, is the last to return.
    for (int i = state->saved_poses.count - 1; i >= 0; i--) {
        int slot = state->saved_poses.items[i].object;
        manager->objects.items[slot].pose = state->saved_poses.items[i].pose;
        if (body_of(manager, slot)->objects.items[0] == slot) {
            cm_refit_body(manager, manager->objects.items[slot].body);
        }
    }
    manager->work += WORK_PER_CALL + state->saved_poses.count;
    for (int i = state->saved_angles.count - 1; i >= 0; i--) {
        manager->constraints.items[state->saved_angles.items[i].constraint].joint.angle =
            state->saved_angles.items[i].angle;
    }
    outdate_other_islands(manager, &state->islands[DRAG_ISLAND]);
    return CM_OK;
}
