// The life of an island: built when the graph or the grip changes, loaded for each solve, committed after.

#include "fronts.h"
#include "groups.h"
#include "rows.h"

#include <stdlib.h>

static void free_island(island *isle)
{
    elimination *loops = &isle->loops;
    void *arrays[] = {
        isle->held.items,        isle->left_out.items,  isle->bodies.items,      isle->nodes.items,
        isle->cut.items,         isle->limited.items,   loops->fronts.items,     loops->nodes.items,
        loops->indices.items,    loops->numbers.items,  loops->values.items,     loops->unknowns.items,
        loops->operations.items, isle->obstacles.items, isle->equations.items,   isle->bounds.items,
        isle->forces.items,      isle->steps.items,     isle->spare_steps.items, isle->responses.items,
    };
    CM_FREE_ALL(arrays);
}

static void free_reduction(reduction *graph)
{
    void *arrays[] = {
        graph->members.items, graph->bodies.items,      graph->constraints.items, graph->unbundled.items,
        graph->limited.items, graph->ties.items,        graph->bundles.items,     graph->table.items,
        graph->locked.items,  graph->attachments.items,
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
        state->suspects.items,       state,
    };
    CM_FREE_ALL(arrays);
}

// The joints whose angles a solve follows: the listed one and, for a gear, the two that it couples.
static int followed_joints(const cm_manager *manager, const island *isle, int index, int out_slots[2])
{
    int slot =
        index < isle->cut.count ? isle->cut.items[index] : isle->limited.items[index - isle->cut.count];
    const constraint *joint = &manager->constraints.items[slot];
    bool is_gear = joint->rows & ROW_GEAR;
    out_slots[0] = is_gear ? joint->geared[0] : slot;
    out_slots[1] = joint->geared[1];
    return is_gear ? 2 : !joint->is_mate;
}

static void load_node(const cm_manager *manager, const island *isle, node *loaded)
{
    pose3d pose = manager->objects.items[loaded->object].pose;
    loaded->start = pose_make(pose.rotation, vec_sub(pose.position, isle->origin));
    loaded->motion = pose_identity();
    loaded->link_motion = pose_identity();
    loaded->last_step = loaded->trend;
    loaded->asleep = false;
    mat3d rotation = mat_from_quat(pose.rotation);
    vec3d anchor = vec_add(mat_apply(&rotation, loaded->link.anchor), loaded->start.position);
    for (int i = loaded->link.lock_count; i < 6; i++) {
        spatial_vector direction = spatial_rotated(&rotation, &loaded->link.basis[i]);
        loaded->start_axes[i] = twist_from_local(&direction, anchor, isle->scale);
    }
}

void cm_rewind(cm_manager *manager, island *isle)
{
    isle->nodes.items[GROUND].motion = pose_identity();
    for (int i = 1; i < isle->nodes.count; i++) {
        load_node(manager, isle, &isle->nodes.items[i]);
    }
    for (int i = 0; i < isle->cut.count + isle->limited.count; i++) {
        int slots[2];
        for (int k = followed_joints(manager, isle, i, slots) - 1; k >= 0; k--) {
            manager->constraints.items[slots[k]].angle = manager->constraints.items[slots[k]].joint.angle;
        }
    }
}

static void load(cm_manager *manager, island *isle)
{
    isle->mark = cm_new_mark(manager);
    isle->obstacles.count = 0;
    isle->has_redundant_stops = false;
    for (int i = 0; i < isle->bodies.count; i++) {
        rigid_body *loaded = &manager->bodies.items[isle->bodies.items[i].body];
        loaded->mark = isle->mark;
        loaded->place = isle->bodies.items[i].place;
    }
    manager->work +=
        isle->bodies.count / MEMBERS_PER_WORK + WORK_PER_LOADED_NODE * (int64_t)isle->nodes.count;
    node *nodes = isle->nodes.items;
    if (isle->nodes.count > 1) {
        isle->origin = pose_apply(manager->objects.items[nodes[1].object].pose, nodes[1].own_centre);
    }
    cm_rewind(manager, isle);
}

static bool make_room(island *isle)
{
    int count = isle->nodes.count;
    return CM_RESERVE(isle->equations, MAX_JOINT_ROWS * isle->cut.count) && cm_reserve_bounds(isle, 0) &&
           CM_RESERVE(isle->forces, count) && CM_RESERVE(isle->steps, count) &&
           CM_RESERVE(isle->spare_steps, count);
}

bool cm_build_island(cm_manager *manager, island *isle, const island_request *request)
{
    isle->revision = 0;
    isle->work = &manager->work;
    isle->usual_rank = 0;
    isle->play = request->closing < 0 ? PLAY : 1;
    reduction *graph = &manager->solver->graph;
    if (!cm_gather(manager, request) || !cm_merge_carried(graph, request) ||
        !cm_reduce(graph, request->closing) || !cm_grow_tree(graph, isle, request->closing)) {
        return false;
    }
    load(manager, isle);
    return cm_plan_fronts(manager, isle) && make_room(isle);
}

// Returns -1 if there is a limit, or an equation that does not hold, since followers may have to help.
static int count_held_freedoms(cm_manager *manager, island *isle, const island_request *request)
{
    if (isle->limited.count > 0 || !cm_linearise(manager, isle).excusable) {
        return -1;
    }
    int count = 0;
    for (int i = 0; i < request->grip_count; i++) {
        spatial_vector basis[6];
        count += cm_node_freedoms(
            isle, cm_node_of(manager, isle, (int)request->grips[i].objects.items[0].index), basis);
    }
    return count;
}

// A bolt can do all that it can do with the rest of the machine standing still. Then the rest is left out,
// and each step costs the same however large the machine is.
static bool build_smallest(cm_manager *manager, island *isle, const island_request *request)
{
    if (!cm_build_island(manager, isle, request)) {
        return false;
    }
    int freedoms = isle->nodes.count > 2 ? count_held_freedoms(manager, isle, request) : -1;
    if (freedoms < 0) {
        return true;
    }
    island_request held_only = *request;
    held_only.only_movable = true;
    if (!cm_build_island(manager, isle, &held_only)) {
        return false;
    }
    return count_held_freedoms(manager, isle, request) == freedoms || cm_build_island(manager, isle, request);
}

static bool list_held(const island_request *request, int_array *out_held)
{
    out_held->count = 0;
    bool ok = true;
    for (int i = 0; i < request->grip_count; i++) {
        cm_object_list held = request->grips[i].objects;
        for (int k = 0; k <= held.count && ok; k++) {
            ok = CM_PUSH(*out_held, k < held.count ? (int)held.items[k].index : -1);
        }
    }
    return ok;
}

static bool serves(const cm_manager *manager, const island *isle, const int_array *held,
                   const island_request *request)
{
    return isle->revision == manager->revision && cm_same_values(&isle->held, held->items, held->count) &&
           cm_same_values(&isle->left_out, request->left_out, request->left_out_count);
}

// A question takes the rigid groups as it finds them, so that it cannot change the work of a later drag.
static bool build_for_use(cm_manager *manager, int use, const island_request *request)
{
    island *isle = &manager->solver->islands[use];
    if (use == QUERY_ISLAND) {
        return cm_build_island(manager, isle, request);
    }
    return cm_update_groups(manager, request) && build_smallest(manager, isle, request);
}

island *cm_island_for(cm_manager *manager, int use, const island_request *request)
{
    int_array *held = &manager->solver->held;
    if (!list_held(request, held)) {
        return NULL;
    }
    island *dragged = &manager->solver->islands[DRAG_ISLAND];
    island *isle = use == QUERY_ISLAND && serves(manager, dragged, held, request)
                       ? dragged
                       : &manager->solver->islands[use];
    if (serves(manager, isle, held, request)) {
        load(manager, isle);
        return isle;
    }
    isle->revision = 0;
    if (!cm_copy_values(&isle->held, held->items, held->count) ||
        !cm_copy_values(&isle->left_out, request->left_out, request->left_out_count) ||
        !build_for_use(manager, use, request)) {
        return NULL;
    }
    isle->revision = manager->revision;
    return isle;
}

// Other grips merged other objects, which may just have moved apart. Islands for this grip still hold.
static void outdate_other_islands(cm_manager *manager, const island *moved)
{
    bool was_current = moved->revision == manager->revision;
    for (int i = 0; i < QUERY_ISLAND && was_current; i++) {
        island *isle = &manager->solver->islands[i];
        isle->revision += isle->revision == manager->revision &&
                          cm_same_values(&isle->held, moved->held.items, moved->held.count);
    }
    manager->revision++;
}

static void commit_angles(cm_manager *manager, const island *isle)
{
    solver *state = manager->solver;
    state->saved_angles.count = 0;
    for (int i = 0; i < isle->cut.count + isle->limited.count; i++) {
        int slots[2];
        for (int k = followed_joints(manager, isle, i, slots) - 1; k >= 0; k--) {
            constraint *joint = &manager->constraints.items[slots[k]];
            state->saved_angles.items[state->saved_angles.count++] =
                (saved_angle){slots[k], joint->joint.angle};
            joint->joint.angle = joint->angle;
        }
    }
}

static void move_body(cm_manager *manager, const island *isle, int body_slot)
{
    solver *state = manager->solver;
    const int_array *objects = &manager->bodies.items[body_slot].objects;
    for (int i = 0; i < objects->count; i++) {
        object *moved = &manager->objects.items[objects->items[i]];
        pose3d pose = cm_pose_in(manager, isle, objects->items[i]);
        state->saved_poses.items[state->saved_poses.count++] = (saved_pose){objects->items[i], moved->pose};
        moved->pose = pose_make(quat_unit(pose.rotation), vec_add(pose.position, isle->origin));
    }
    manager->work += WORK_PER_MOVED_OBJECT * (int64_t)objects->count;
    cm_refit_body(manager, body_slot);
}

bool cm_commit(cm_manager *manager, island *isle)
{
    solver *state = manager->solver;
    if (!CM_RESERVE(manager->verdicts, isle->nodes.count) ||
        !CM_RESERVE(state->saved_poses, manager->object_slots.generations.count) ||
        !CM_RESERVE(state->saved_angles, 2 * (isle->cut.count + isle->limited.count))) {
        return false;
    }
    state->saved_poses.count = 0;
    bool *moved = manager->verdicts.items;
    for (int i = 1; i < isle->nodes.count; i++) {
        const node *carrier = &isle->nodes.items[i];
        vec3d centre = pose_apply(carrier->start, carrier->own_centre);
        moved[i] = pose_distance(pose_identity(), carrier->motion, centre, carrier->radius) > LEAST_MOTION;
    }
    for (int i = 0; i < isle->bodies.count; i++) {
        if (moved[isle->bodies.items[i].place]) {
            move_body(manager, isle, isle->bodies.items[i].body);
        }
    }
    for (int i = 1; i < isle->nodes.count && isle->loops.fronts.count > 0; i++) {
        isle->nodes.items[i].trend = isle->nodes.items[i].last_step;
    }
    commit_angles(manager, isle);
    if (state->saved_poses.count > 0) {
        outdate_other_islands(manager, isle);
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
