#include "groups.h"

#include <assert.h>

void cm_note_changed_constraint(cm_manager *manager, int slot)
{
    const constraint *joint = &manager->constraints.items[slot];
    manager->revision++;
    if (cm_touches_held_body(manager, joint)) {
        return;
    }
    for (int end = 0; end < joint->object_count; end++) {
        if (cm_group_of(manager, body_of(manager, joint->objects[end])) != UNGROUPED) {
            cm_outdate_groups(manager);
        }
    }
}

// Lists the unfixed bodies that the grips hold, each once.
static bool list_held_bodies(cm_manager *manager, const island_request *request, int_array *out_bodies)
{
    uint64_t listing_mark = cm_new_mark(manager);
    out_bodies->count = 0;
    for (const cm_grip *grip = request->grips; grip < request->grips + request->grip_count; grip++) {
        for (int i = 0; i < grip->objects.count; i++) {
            int slot = object_of(manager, grip->objects.items[i])->body;
            rigid_body *body = &manager->bodies.items[slot];
            if (body->fixed_count == 0 && body->mark != listing_mark && !CM_PUSH(*out_bodies, slot)) {
                return false;
            }
            body->mark = listing_mark;
        }
    }
    return true;
}

static rigid_group empty_group(void)
{
    return (rigid_group){
        .carrier = -1, .first_body = -1, .first_rider = -1, .next_rider = -1, .first_attachment = -1};
}

static bool start_groups(cm_manager *manager, const int_array *held_bodies)
{
    solver *state = manager->solver;
    state->groups.count = 0;
    state->attachments.count = 0;
    if (!CM_PUSH(state->groups, empty_group()) ||
        !cm_copy_values(&state->held_bodies, held_bodies->items, held_bodies->count)) {
        return false;
    }
    manager->group_mark = cm_new_mark(manager);
    for (int i = 0; i < held_bodies->count; i++) {
        manager->bodies.items[held_bodies->items[i]].group_mark = manager->group_mark;
        manager->bodies.items[held_bodies->items[i]].group = HELD_BODY;
    }
    return true;
}

// Writes each member's group into its `node`. A member is locked only to an earlier one.
static void number_groups(solver *state)
{
    member *members = state->graph.members.items;
    members[GROUND].node = GROUND;
    for (int i = 1; i < state->graph.members.count; i++) {
        if (members[i].merged_into >= 0 && !members[i].rides) {
            assert(members[i].merged_into < i);
            members[i].node = members[members[i].merged_into].node;
        } else {
            members[i].node = state->groups.count;
            state->groups.items[state->groups.count++] = empty_group();
        }
    }
}

static void link_groups(cm_manager *manager)
{
    const reduction *graph = &manager->solver->graph;
    const member *members = graph->members.items;
    rigid_group *groups = manager->solver->groups.items;
    for (int i = graph->members.count - 1; i > GROUND; i--) {
        rigid_group *group = &groups[members[i].node];
        rigid_body *body = &manager->bodies.items[members[i].body];
        body->group_mark = manager->group_mark;
        body->group = members[i].node;
        body->next_in_group = group->first_body;
        group->first_body = members[i].body;
        if (members[i].rides) {
            group->carrier = members[members[i].merged_into].node;
            group->next_rider = groups[group->carrier].first_rider;
            groups[group->carrier].first_rider = members[i].node;
        }
    }
}

static bool attach(solver *state, int place, int slot)
{
    int owner = state->graph.members.items[place].node;
    rigid_group *group = &state->groups.items[owner];
    attachment record = {owner, slot, group->first_attachment};
    group->first_attachment = state->attachments.count;
    return CM_PUSH(state->attachments, record);
}

static bool attach_to_ends(cm_manager *manager, const int_array *constraints)
{
    reduction *graph = &manager->solver->graph;
    bool ok = true;
    for (int i = 0; i < constraints->count && ok; i++) {
        const constraint *joint = &manager->constraints.items[constraints->items[i]];
        for (int end = 0; end < joint->object_count && ok; end++) {
            ok = attach(manager->solver, cm_member_of(graph, joint->objects[end]), constraints->items[i]);
        }
    }
    return ok;
}

static bool group_surroundings(cm_manager *manager)
{
    solver *state = manager->solver;
    reduction *graph = &state->graph;
    if (!cm_gather_surroundings(manager)) {
        return false;
    }
    if (graph->members.count == 1) {
        return true;
    }
    if (!cm_reduce(graph, -1) || !CM_RESERVE(state->groups, state->groups.count + graph->members.count)) {
        return false;
    }
    number_groups(state);
    link_groups(manager);
    bool ok = attach_to_ends(manager, &graph->unbundled_constraints) &&
              attach_to_ends(manager, &graph->limited_constraints);
    for (int i = 0; i < graph->attachments.count && ok; i++) {
        ok = attach(state, graph->attachments.items[i].owner, graph->attachments.items[i].constraint);
    }
    return ok;
}

bool cm_update_groups(cm_manager *manager, const island_request *request)
{
    solver *state = manager->solver;
    int_array *held_bodies = &state->queue;
    if (!list_held_bodies(manager, request, held_bodies)) {
        return false;
    }
    bool current = manager->group_mark != 0 &&
                   cm_same_values(&state->held_bodies, held_bodies->items, held_bodies->count);
    bool ok = (current || start_groups(manager, held_bodies)) && group_surroundings(manager);
    if (!ok) {
        cm_outdate_groups(manager);
    }
    return ok;
}
