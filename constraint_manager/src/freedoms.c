// What freedom is left to an object, and what a hand on it carries.

#include "island.h"

// A direction that gives less than this under a unit force is locked. Free ones give nearly 1.
#define LEAST_COMPLIANCE 0.01

int cm_node_freedoms(solver_island *island, int place, spatial_vector out_basis[6])
{
    if (place == GROUND) {
        return 0;
    }
    const island_node *node = &island->nodes.items[place];
    pull hand = {.node = place,
                 .point = pose_apply(node->start, node->own_centre),
                 .turn_weight = island->scale * island->scale};
    cm_factor(island, (damping){LEAST_DAMPING, LEAST_DAMPING}, &hand, 1);

    // The forces follow the node's own axes, so that the directions found do too where they can.
    mat3d axes = mat_from_quat(node->start.rotation);
    spatial_vector gives[6];
    for (int i = 0; i < 6; i++) {
        spatial_vector force = {0};
        force.at[i] = 1;
        force = spatial_rotated(&axes, &force);
        island->forces.items[place] = wrench_from_local(&force, node->centre, island->scale);
        cm_respond(island, false, island->steps.items);
        gives[i] = twist_to_local(&island->steps.items[place], node->centre, island->scale);
    }
    *island->work += WORK_PER_FREEDOM_TEST;
    return cm_extend_basis(out_basis, 0, gives, 6, LEAST_COMPLIANCE);
}

// A later twist must turn this much faster to be taken first, so that rounding does not choose.
#define TURN_PREFERENCE 1.01

// Recombines the twists so that the first ones turn about square axes and the rest only slide. This is
// Gram-Schmidt with pivoting, on the angular parts alone.
static int separate_turns(spatial_vector *twists, int count)
{
    int turns = 0;
    for (; turns < count; turns++) {
        int most = turns;
        for (int i = turns + 1; i < count; i++) {
            double largest = vec_length(spatial_angular(&twists[most]));
            if (vec_length(spatial_angular(&twists[i])) > TURN_PREFERENCE * largest) {
                most = i;
            }
        }
        double size = vec_length(spatial_angular(&twists[most]));
        if (size < RANK_THRESHOLD / 10) {
            break;
        }
        spatial_vector turn = spatial_scaled(twists[most], 1 / size);
        twists[most] = twists[turns];
        twists[turns] = turn;
        for (int i = turns + 1; i < count; i++) {
            spatial_add_scaled(&twists[i], &turn,
                               -vec_dot(spatial_angular(&twists[i]), spatial_angular(&turn)));
        }
    }
    return turns;
}

static cm_freedoms describe(spatial_vector *twists, int count, vec3d centre, double scale)
{
    cm_freedoms freedoms = {0};
    int turns = separate_turns(twists, count);
    for (int i = 0; i < count; i++) {
        const spatial_vector *twist = &twists[(i + turns) % count];
        vec3d velocity = spatial_linear(twist);
        for (int k = 0; k < freedoms.count && !freedoms.items[k].turns; k++) {
            velocity = vec_across(velocity, freedoms.items[k].direction);
        }
        vec3d axis = spatial_angular(twist);
        cm_freedom slide = {.direction = vec_unit(velocity), .point = centre};
        cm_freedom turn = {true, axis, vec_add_scaled(centre, vec_cross(axis, velocity), scale),
                           2 * PI * scale * vec_dot(axis, velocity)};
        freedoms.items[freedoms.count++] = i < count - turns ? slide : turn;
    }
    return freedoms;
}

static cm_result check_held(cm_manager *manager, cm_object_list objects, cm_grip *out_grip)
{
    *out_grip = (cm_grip){.objects = objects, .target = pose_identity()};
    return cm_check_drag(manager, &(cm_drag){.grips = out_grip, .grip_count = 1});
}

cm_result cm_get_freedoms(cm_manager *manager, cm_object_list objects, cm_freedoms *out_freedoms)
{
    cm_grip grip;
    cm_result result = check_held(manager, objects, &grip);
    if (result != CM_OK) {
        return result;
    }
    solver_island *island = cm_island_for(manager, QUERY_ISLAND,
                                          &(island_request){.grips = &grip, .grip_count = 1, .closing = -1});
    if (!island) {
        return cm_fail_for_memory(manager);
    }
    int place = cm_node_of(manager, island, (int)objects.items[0].index);
    spatial_vector twists[6];
    cm_linearise(manager, island);
    int count = cm_node_freedoms(island, place, twists);
    *out_freedoms =
        describe(twists, count, vec_add(island->nodes.items[place].centre, island->origin), island->scale);
    return CM_OK;
}

// Lists an object, and queues its body if that is new. Returns false on meeting something fixed.
static bool carry(cm_manager *manager, int slot, uint64_t carried_mark)
{
    object_record *object = &manager->objects.items[slot];
    rigid_body *body = body_of(manager, slot);
    if (object->mark != carried_mark) {
        object->mark = carried_mark;
        manager->carried.items[manager->carried.count++] = object_id(manager, slot);
    }
    if (body->mark != carried_mark) {
        body->mark = carried_mark;
        manager->order.items[manager->order.count++] = object->body;
    }
    return body->fixed_count == 0;
}

// A breadth-first search over the constraints, which ends as soon as it meets a fixed body.
cm_result cm_get_carried(cm_manager *manager, cm_object_list objects, cm_object_list *out_carried)
{
    cm_grip grip;
    cm_result result = check_held(manager, objects, &grip);
    if (result != CM_OK) {
        return result;
    }
    if (!CM_RESERVE(manager->carried, manager->object_slots.generations.count) ||
        !CM_RESERVE(manager->order, manager->body_slots.generations.count)) {
        return cm_fail_for_memory(manager);
    }
    uint64_t carried_mark = cm_new_mark(manager);
    bool loose = true;
    manager->carried.count = 0;
    manager->order.count = 0;
    for (int i = 0; i < objects.count && loose; i++) {
        loose = carry(manager, (int)objects.items[i].index, carried_mark);
    }
    for (int next = 0; next < manager->order.count && loose; next++) {
        const rigid_body *body = &manager->bodies.items[manager->order.items[next]];
        const int_array *constraints = &body->constraints;
        manager->work += WORK_PER_VISITED_BODY + body->objects.count + constraints->count;
        for (int i = 0; i < body->objects.count; i++) {
            carry(manager, body->objects.items[i], carried_mark);
        }
        for (int i = 0; i < constraints->count && loose; i++) {
            const constraint *joint = &manager->constraints.items[constraints->items[i]];
            for (int end = 0; end < joint->object_count && loose; end++) {
                loose = carry(manager, joint->objects[end], carried_mark);
            }
        }
    }
    *out_carried = (cm_object_list){manager->carried.items, loose ? manager->carried.count : 0};
    return CM_OK;
}
