// The first stage of a reduction: which bodies and constraints belong to it.

#include "groups.h"
#include "rows.h"

// For graphs whose objects have neither surfaces nor two joints to tell their size by.
#define DEFAULT_RADIUS 10.0

typedef struct gathering {
    cm_manager *manager;
    reduction *graph;
    const island_request *request;
    bool uses_groups;
    bool skips_held; // whether constraints on held bodies are left out
    bool out_of_memory;
} gathering;

// A shapeless object is as large as its joints are far apart.
static box3d world_box(const cm_manager *manager, const rigid_body *body)
{
    pose3d pose = cm_body_pose(manager, body);
    box3d box = body->box;
    bool is_shapeless = box_is_empty(box);
    for (int i = 0; is_shapeless && i < body->constraints.count; i++) {
        const constraint *joint = &manager->constraints.items[body->constraints.items[i]];
        if (joint->rows & ROW_GEAR) {
            continue;
        }
        int end = body_of(manager, joint->objects[1]) == body;
        vec3d anchor = joint->joint.frames[end].position;
        if (joint->objects[end] != body->objects.items[0]) {
            anchor = pose_unapply(pose, pose_apply(manager->objects.items[joint->objects[end]].pose, anchor));
        }
        box = box_with_point(box, anchor);
    }
    if (box_is_empty(box)) {
        box = box_with_point(box, vec(0, 0, 0));
    }

    // A cube of the same radius, so that the size does not depend on how the object is turned.
    double half = box_radius(box) / sqrt(3);
    return box_around(pose_apply(pose, box_centre(box)), vec(half, half, half));
}

static bool can_move(const gathering *context, const rigid_body *body)
{
    return body->fixed_count == 0 &&
           (!context->request->only_movable || body->movable_mark == context->graph->mark);
}

static bool group_can_move(const gathering *context, const rigid_group *group)
{
    const rigid_body *bodies = context->manager->bodies.items;
    for (int i = group->first_body; i >= 0 && context->request->only_movable; i = bodies[i].next_in_group) {
        if (!can_move(context, &bodies[i])) {
            return false;
        }
    }
    return true;
}

// Its ends are taken when its turn comes.
static void take_constraint(gathering *context, int slot)
{
    constraint *joint = &context->manager->constraints.items[slot];
    if (joint->mark == context->graph->mark) {
        return;
    }
    joint->mark = context->graph->mark;
    if (!context->skips_held || !cm_touches_held_body(context->manager, joint)) {
        if (!CM_PUSH(context->graph->constraints, slot)) {
            context->out_of_memory = true;
        }
    }
}

static void take_constraints(gathering *context, const int_array *constraints)
{
    for (int i = 0; i < constraints->count; i++) {
        take_constraint(context, constraints->items[i]);
    }
}

static void take_attachments(gathering *context, const rigid_group *group)
{
    const attachment *attachments = context->manager->solver->attachments.items;
    for (int i = group->first_attachment; i >= 0; i = attachments[i].next) {
        take_constraint(context, attachments[i].constraint);
    }
}

// Returns its place, or the ground's when out of memory.
static int add_member(gathering *context, int body_slot)
{
    member record = {.body = body_slot, .box = box_empty()};
    if (!CM_PUSH(context->graph->members, record)) {
        context->out_of_memory = true;
        return GROUND;
    }
    return context->graph->members.count - 1;
}

static void place_body(gathering *context, int body_slot, int place)
{
    reduction *graph = context->graph;
    rigid_body *body = &context->manager->bodies.items[body_slot];
    body->mark = graph->mark;
    graph->members.items[place].box =
        box_union(graph->members.items[place].box, world_box(context->manager, body));
    placed_body entry = {body_slot, place};
    if (!CM_PUSH(graph->bodies, entry)) {
        context->out_of_memory = true;
    }
}

// Places the bodies of a group and of all that ride on it, down to the groups that are open or may not move.
// Those are attached to it by their own constraints.
static void place_group(gathering *context, int top, int place)
{
    const rigid_group *groups = context->manager->solver->groups.items;
    const rigid_body *bodies = context->manager->bodies.items;
    int_array *queue = &context->manager->solver->queue;
    queue->items[0] = top;
    for (queue->count = 1; queue->count > 0;) {
        const rigid_group *group = &groups[queue->items[--queue->count]];
        for (int i = group->first_body; i >= 0; i = bodies[i].next_in_group) {
            place_body(context, i, place);
        }
        for (int i = group->first_rider; i >= 0; i = groups[i].next_rider) {
            if (groups[i].opened_mark == context->graph->mark || !group_can_move(context, &groups[i])) {
                take_attachments(context, &groups[i]);
            } else {
                queue->items[queue->count++] = i;
            }
        }
    }
}

// Takes the nearest open group at or above the given one, or else the root.
static void take_group(gathering *context, int index)
{
    rigid_group *groups = context->manager->solver->groups.items;
    while (groups[index].opened_mark != context->graph->mark && groups[index].carrier >= 0) {
        index = groups[index].carrier;
    }
    rigid_group *group = &groups[index];
    if (index == GROUND || group->taken_mark == context->graph->mark) {
        return;
    }
    group->taken_mark = context->graph->mark;
    if (group_can_move(context, group)) {
        place_group(context, index, add_member(context, group->first_body));
        take_attachments(context, group);
    }
}

static void take_body(gathering *context, int body_slot)
{
    const rigid_body *body = &context->manager->bodies.items[body_slot];
    if (body->mark == context->graph->mark || !can_move(context, body)) {
        return;
    }
    int group = UNGROUPED;
    if (context->uses_groups) {
        group = cm_group_of(context->manager, body);
    }
    if (group >= 0) {
        take_group(context, group);
        return;
    }
    place_body(context, body_slot, add_member(context, body_slot));
    if (!context->request->only_constraints) {
        take_constraints(context, &body->constraints);
    }
}

static void flood(gathering *context)
{
    const cm_manager *manager = context->manager;
    const int_array *constraints = &context->graph->constraints;
    for (int next = 0; next < constraints->count; next++) {
        const constraint *joint = &manager->constraints.items[constraints->items[next]];
        for (int end = 0; end < joint->object_count; end++) {
            take_body(context, manager->objects.items[joint->objects[end]].body);
        }
    }
}

static void open_groups_above(gathering *context, int object_slot)
{
    rigid_group *groups = context->manager->solver->groups.items;
    int index = cm_group_of(context->manager, body_of(context->manager, object_slot));
    for (; index > GROUND && groups[index].opened_mark != context->graph->mark;
         index = groups[index].carrier) {
        groups[index].opened_mark = context->graph->mark;
    }
}

// The groups know nothing of the held bodies' constraints, so those are all taken, and open what they touch.
static void open_groups(gathering *context)
{
    const cm_manager *manager = context->manager;
    const int_array *held_bodies = &manager->solver->held_bodies;
    const int_array *constraints = &context->graph->constraints;
    for (int i = 0; i < held_bodies->count; i++) {
        take_constraints(context, &manager->bodies.items[held_bodies->items[i]].constraints);
    }
    for (int i = 0; i < constraints->count; i++) {
        const constraint *joint = &manager->constraints.items[constraints->items[i]];
        for (int end = 0; end < joint->object_count; end++) {
            open_groups_above(context, joint->objects[end]);
        }
    }
}

// Whether the groups are for the bodies that a request is about, and would spare it any work.
static bool groups_serve(const cm_manager *manager, const island_request *request)
{
    if (request->only_constraints || request->ungrouped ||
        (request->only_movable && request->movable.count <= 1)) {
        return false;
    }
    if (request->closing >= 0) {
        return cm_touches_held_body(manager, &manager->constraints.items[request->closing]);
    }
    for (const cm_grip *grip = request->grips; grip < request->grips + request->grip_count; grip++) {
        for (int i = 0; i < grip->objects.count; i++) {
            const rigid_body *body = body_of(manager, (int)grip->objects.items[i].index);
            if (body->fixed_count == 0 && cm_group_of(manager, body) != HELD_BODY) {
                return false;
            }
        }
    }
    return manager->group_mark != 0;
}

static bool member_before(int a, int b, const void *context)
{
    const member *members = context;
    int order = vec_compare(members[a].box.min, members[b].box.min);
    if (order == 0) {
        order = vec_compare(members[a].box.max, members[b].box.max);
    }
    if (order != 0) {
        return order < 0;
    }
    return members[a].body < members[b].body;
}

// Sorts all members but the ground, and renumbers the bodies to match, so that the result does not depend on
// the order in which they were found.
static bool sort_members(reduction *graph)
{
    solver *scratch = graph->manager->solver;
    int count = graph->members.count;
    if (!CM_RESIZE(scratch->order, count) || !CM_RESIZE(scratch->places, count) ||
        !CM_RESIZE(scratch->sorted_members, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        scratch->order.items[i] = i;
        scratch->sorted_members.items[i] = graph->members.items[i];
    }
    cm_sort(scratch->order.items + 1, count - 1, member_before, graph->members.items);
    for (int i = 0; i < count; i++) {
        const member *source = &scratch->sorted_members.items[scratch->order.items[i]];
        graph->members.items[i] = (member){.body = source->body,
                                           .box = source->box,
                                           .leader = i,
                                           .merged_into = -1,
                                           .changed = true,
                                           .depth = -1,
                                           .first_bundle = -1,
                                           .node = -1};
        scratch->places.items[scratch->order.items[i]] = i;
    }
    for (int i = 0; i < graph->bodies.count; i++) {
        placed_body *entry = &graph->bodies.items[i];
        entry->place = scratch->places.items[entry->place];
        graph->manager->bodies.items[entry->body].place = entry->place;
    }
    return true;
}

static void choose_origin_and_scale(reduction *graph)
{
    double sum = 0;
    int sized_count = 0;
    for (int i = 1; i < graph->members.count; i++) {
        double radius = box_radius(graph->members.items[i].box);
        if (radius > NEARLY_CLOSED) {
            sum += radius;
            sized_count++;
        }
    }
    graph->typical_radius = sized_count ? sum / sized_count : DEFAULT_RADIUS;
    graph->scale =
        greater(graph->manager->tolerances.slop / RANK_THRESHOLD, LEAST_SCALE_SHARE * graph->typical_radius);
    graph->origin = graph->members.count > 1 ? box_centre(graph->members.items[1].box) : vec(0, 0, 0);
}

static bool begin_gathering(cm_manager *manager, const island_request *request, gathering *out_context)
{
    solver *state = manager->solver;
    reduction *graph = &state->graph;
    graph->manager = manager;
    graph->mark = cm_new_mark(manager);
    graph->members.count = 0;
    graph->bodies.count = 0;
    graph->constraints.count = 0;
    *out_context = (gathering){.manager = manager, .graph = graph, .request = request};
    add_member(out_context, -1);
    return !out_context->out_of_memory && cm_bin_world(manager) &&
           CM_RESERVE(state->queue, state->groups.count);
}

static bool finish_gathering(gathering *context)
{
    reduction *graph = context->graph;
    flood(context);
    if (context->out_of_memory || !sort_members(graph)) {
        return false;
    }
    choose_origin_and_scale(graph);
    context->manager->work += WORK_PER_GATHERED_MEMBER * (int64_t)graph->members.count +
                              WORK_PER_GATHERED_BODY * (int64_t)graph->bodies.count +
                              WORK_PER_GATHERED_CONSTRAINT * (int64_t)graph->constraints.count;
    return true;
}

static void mark_movable(cm_manager *manager, cm_object_list objects)
{
    for (int i = 0; i < objects.count; i++) {
        body_of(manager, (int)objects.items[i].index)->movable_mark = manager->solver->graph.mark;
    }
    manager->work += objects.count / MEMBERS_PER_WORK;
}

bool cm_gather(cm_manager *manager, const island_request *request)
{
    gathering context;
    if (!begin_gathering(manager, request, &context)) {
        return false;
    }
    mark_movable(manager, request->movable);
    for (int i = 0; i < request->grip_count; i++) {
        mark_movable(manager, request->grips[i].objects);
    }
    for (int i = 0; i < request->left_out_count; i++) {
        manager->constraints.items[request->left_out[i]].mark = context.graph->mark;
    }
    if (request->closing >= 0) {
        take_constraint(&context, request->closing);
    }
    if (request->only_constraints) {
        take_constraints(&context, request->only_constraints);
    }
    context.uses_groups = groups_serve(manager, request);
    if (context.uses_groups) {
        open_groups(&context);
    }
    for (int i = 0; i < request->grip_count; i++) {
        cm_object_list held_objects = request->grips[i].objects;
        for (int k = 0; k < held_objects.count; k++) {
            take_body(&context, object_of(manager, held_objects.items[k])->body);
        }
    }
    return finish_gathering(&context);
}

bool cm_gather_surroundings(cm_manager *manager)
{
    const island_request open_request = {.closing = -1};
    gathering context;
    if (!begin_gathering(manager, &open_request, &context)) {
        return false;
    }
    context.skips_held = true;
    const int_array *held_bodies = &manager->solver->held_bodies;
    for (int i = 0; i < held_bodies->count; i++) {
        const int_array *constraints = &manager->bodies.items[held_bodies->items[i]].constraints;
        manager->work += constraints->count;
        for (int k = 0; k < constraints->count; k++) {
            const constraint *joint = &manager->constraints.items[constraints->items[k]];
            for (int end = 0; end < joint->object_count; end++) {
                if (cm_group_of(manager, body_of(manager, joint->objects[end])) == UNGROUPED) {
                    take_body(&context, manager->objects.items[joint->objects[end]].body);
                }
            }
        }
    }
    return finish_gathering(&context);
}
