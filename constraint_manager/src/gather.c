// The first stage of building an island: which objects and constraints belong to it.

#include "rows.h"

// For islands whose objects have neither surfaces nor two joints to tell their size by.
#define DEFAULT_SCALE 10.0

typedef struct gathering {
    cm_manager *manager;
    island *isle;
    const island_request *request;
    uint64_t movable, taken; // marks
} gathering;

int cm_group_of(island *isle, int place)
{
    member *members = isle->members.items;
    while (members[place].group != place) {
        members[place].group = members[members[place].group].group;
        place = members[place].group;
    }
    return place;
}

// The earlier member leads, so the ground always does.
void cm_merge_groups(island *isle, int a, int b)
{
    a = cm_group_of(isle, a);
    b = cm_group_of(isle, b);
    isle->members.items[a > b ? a : b].group = a > b ? b : a;
}

static int place_of(const gathering *job, int slot)
{
    const rigid_body *found = body_of(job->manager, slot);
    return found->mark == job->taken ? found->place : GROUND;
}

static void mark_objects(cm_manager *manager, cm_object_list objects, uint64_t mark)
{
    for (int i = 0; i < objects.count; i++) {
        body_of(manager, (int)objects.items[i].index)->mark = mark;
    }
}

// A shapeless object is as large as its joints are far apart.
static box3d world_box(const cm_manager *manager, const rigid_body *measured)
{
    pose3d pose = cm_body_pose(manager, measured);
    box3d box = measured->box;
    for (int i = box_is_empty(box) ? 0 : measured->constraints.count; i < measured->constraints.count; i++) {
        const constraint *joint = &manager->constraints.items[measured->constraints.items[i]];
        if (joint->rows & ROW_GEAR) {
            continue;
        }
        int end = body_of(manager, joint->objects[1]) == measured;
        vec3d anchor = joint->joint.frames[end].position;
        if (joint->objects[end] != measured->objects.items[0]) {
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

static bool take_object(gathering *job, int slot)
{
    rigid_body *candidate = body_of(job->manager, slot);
    if (candidate->fixed_count > 0 || candidate->mark == job->taken ||
        (job->request->only_movable && candidate->mark != job->movable)) {
        return true;
    }
    candidate->mark = job->taken;
    member taken = {.body = job->manager->objects.items[slot].body,
                    .box = world_box(job->manager, candidate)};
    return CM_PUSH(job->isle->members, taken);
}

static bool take_constraint(gathering *job, int slot)
{
    constraint *joint = &job->manager->constraints.items[slot];
    if (joint->mark == job->taken) {
        return true;
    }
    joint->mark = job->taken;
    joint->angle = joint->joint.angle;
    bool ok = CM_PUSH(job->isle->constraints, slot);
    for (int end = 0; end < joint->object_count && ok; end++) {
        ok = take_object(job, joint->objects[end]);
    }
    return ok;
}

static bool flood(gathering *job)
{
    const island_request *request = job->request;
    cm_manager *manager = job->manager;
    mark_objects(manager, request->movable, job->movable);
    for (int i = 0; i < request->grip_count; i++) {
        mark_objects(manager, request->grips[i].objects, job->movable);
    }
    for (int i = 0; i < request->left_out_count; i++) {
        manager->constraints.items[request->left_out[i]].mark = job->taken;
    }
    member ground = {.body = -1};
    bool ok = CM_PUSH(job->isle->members, ground) &&
              (request->closing < 0 || take_constraint(job, request->closing));
    for (const cm_grip *grip = request->grips; grip && grip < request->grips + request->grip_count; grip++) {
        for (int i = 0; i < grip->objects.count && ok; i++) {
            ok = take_object(job, (int)grip->objects.items[i].index);
        }
    }
    for (int next = 1; next < job->isle->members.count && ok; next++) {
        const int_array *attached = &manager->bodies.items[job->isle->members.items[next].body].constraints;
        for (int i = 0; i < attached->count && ok; i++) {
            ok = take_constraint(job, attached->items[i]);
        }
    }
    return ok;
}

static bool member_before(int a, int b, const void *context)
{
    const member *members = context;
    int order = vec_compare(members[a].box.min, members[b].box.min);
    order = order ? order : vec_compare(members[a].box.max, members[b].box.max);
    return order ? order < 0 : members[a].body < members[b].body;
}

static bool sort_members(gathering *job)
{
    solver *scratch = job->manager->solver;
    island *isle = job->isle;
    int count = isle->members.count;
    if (!CM_RESIZE(scratch->order, count) || !CM_RESIZE(scratch->sorted_members, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        scratch->order.items[i] = i;
        scratch->sorted_members.items[i] = isle->members.items[i];
    }
    cm_sort(scratch->order.items + 1, count - 1, member_before, isle->members.items);
    for (int i = 1; i < count; i++) {
        isle->members.items[i] = scratch->sorted_members.items[scratch->order.items[i]];
        job->manager->bodies.items[isle->members.items[i].body].place = i;
    }
    return true;
}

static vec3d anchor_of(const cm_manager *manager, const constraint *joint)
{
    return pose_apply(manager->objects.items[joint->objects[0]].pose, joint->joint.frames[0].position);
}

static bool constraint_before(int a, int b, const void *context)
{
    const gathering *job = context;
    const constraint *first = &job->manager->constraints.items[a];
    const constraint *second = &job->manager->constraints.items[b];
    int order = (int)second->rows - (int)first->rows;
    for (int end = 0; end < 2 && !order; end++) {
        order = place_of(job, first->objects[end]) - place_of(job, second->objects[end]);
    }
    order = order ? order : vec_compare(anchor_of(job->manager, first), anchor_of(job->manager, second));
    return order ? order < 0 : a < b;
}

static void choose_origin_and_scale(gathering *job)
{
    island *isle = job->isle;
    double log_sum = 0;
    int sized = 0;
    for (int i = 1; i < isle->members.count; i++) {
        double radius = box_radius(isle->members.items[i].box);
        log_sum += radius > 1e-6 ? log(radius) : 0;
        sized += radius > 1e-6;
    }
    isle->scale = sized ? exp(log_sum / sized) : DEFAULT_SCALE;
    isle->origin = isle->members.count > 1 ? box_centre(isle->members.items[1].box) : vec(0, 0, 0);
}

static void merge_grips(gathering *job)
{
    for (int i = 0; i < job->isle->members.count; i++) {
        job->isle->members.items[i].group = i;
    }
    for (int i = 0; i < job->request->grip_count; i++) {
        cm_object_list held = job->request->grips[i].objects;
        for (int k = 1; k < held.count; k++) {
            cm_merge_groups(job->isle, place_of(job, (int)held.items[0].index),
                            place_of(job, (int)held.items[k].index));
        }
    }
}

// Writes, for each member, whether its part of the graph is tied down, or worked by two hands or ends.
static void find_articulated(gathering *job, int *out_articulated)
{
    island *isle = job->isle;
    const island_request *request = job->request;
    merge_grips(job);
    for (int i = 0; i < isle->constraints.count; i++) {
        const constraint *joint = &job->manager->constraints.items[isle->constraints.items[i]];
        for (int end = 1; end < joint->object_count && isle->constraints.items[i] != request->closing;
             end++) {
            cm_merge_groups(isle, place_of(job, joint->objects[0]), place_of(job, joint->objects[end]));
        }
    }
    int drivers[CM_MAX_GRIPS + MAX_ENDS];
    int count = 0;
    for (int i = 0; i < request->grip_count; i++) {
        drivers[count++] = place_of(job, (int)request->grips[i].objects.items[0].index);
    }
    const constraint *closing =
        request->closing < 0 ? NULL : &job->manager->constraints.items[request->closing];
    for (int end = 0; closing && end < closing->object_count; end++) {
        drivers[count++] = place_of(job, closing->objects[end]);
    }
    for (int i = 0; i < isle->members.count; i++) {
        int group = cm_group_of(isle, i);
        int driven = 0;
        for (int k = 0; k < count; k++) {
            driven += cm_group_of(isle, drivers[k]) == group;
        }
        out_articulated[i] = group == GROUND || driven > 1;
    }
}

static bool merge_carried(gathering *job)
{
    island *isle = job->isle;
    int_array *articulated = &job->manager->solver->places;
    if (!CM_RESIZE(*articulated, isle->members.count)) {
        return false;
    }
    find_articulated(job, articulated->items);
    merge_grips(job);
    for (int i = 0; i < isle->constraints.count; i++) {
        int slot = isle->constraints.items[i];
        const constraint *joint = &job->manager->constraints.items[slot];
        for (int end = 1; end < joint->object_count && slot != job->request->closing; end++) {
            int a = place_of(job, joint->objects[0]);
            int b = place_of(job, joint->objects[end]);
            bool rides = a != GROUND && b != GROUND && (job->request->in_one_piece || !articulated->items[a]);
            if (rides && cm_joint_strain(job->manager, isle, slot).excusable) {
                cm_merge_groups(isle, a, b);
            }
        }
    }
    return true;
}

uint64_t cm_gather(cm_manager *manager, island *isle, const island_request *request)
{
    gathering job = {.manager = manager, .isle = isle, .request = request};
    job.movable = cm_new_mark(manager);
    job.taken = cm_new_mark(manager);
    isle->mark = cm_new_mark(manager); // which no object has, so all are seen where they lie
    isle->members.count = 0;
    isle->constraints.count = 0;
    if (!flood(&job) || !sort_members(&job)) {
        return 0;
    }
    manager->work += WORK_PER_ISLAND + WORK_PER_GATHERED_BODY * (int64_t)(isle->members.count - 1) +
                     WORK_PER_GATHERED_CONSTRAINT * (int64_t)isle->constraints.count;
    cm_sort(isle->constraints.items, isle->constraints.count, constraint_before, &job);
    choose_origin_and_scale(&job);
    return merge_carried(&job) ? job.taken : 0;
}
