// The last stage of building an island: a spanning tree of its bundles.

#include "bundles.h"
#include "rows.h"

static link link_in_frame(const link *placed, pose3d island_from_node)
{
    link own = {.anchor = pose_unapply(island_from_node, placed->anchor), .lock_count = placed->lock_count};
    mat3d rotation = mat_from_quat(quat_inverse(island_from_node.rotation));
    six units[6] = {0};
    for (int i = 0; i < 6; i++) {
        units[i].at[i] = 1;
        own.basis[i] = six_rotated(&rotation, &placed->basis[i]);
    }
    cm_extend_basis(own.basis, own.lock_count, units, 6, 0);
    return own;
}

// Without a bundle, the node floats free of its parent.
static void add_node(growing *job, int group, int parent, const bundle *joined)
{
    island *isle = job->isle;
    const member *leader = &isle->members.items[group];
    node *added = &isle->nodes.items[isle->nodes.count];
    *added = (node){.object = -1, .parent = parent, .front = -1};
    job->scratch->queue.items[isle->nodes.count] = group;
    job->scratch->places.items[group] = isle->nodes.count++;
    if (group == GROUND) {
        return;
    }

    added->object = job->manager->bodies.items[leader->body].objects.items[0];
    link floating = {.anchor = vec_sub(box_centre(leader->box), isle->origin)};
    added->link =
        link_in_frame(joined ? &joined->link : &floating, cm_pose_in(job->manager, isle, added->object));
    added->own_centre =
        pose_unapply(job->manager->objects.items[added->object].pose, box_centre(leader->box));
    added->radius = box_radius(leader->box) > 1e-6 ? box_radius(leader->box) : isle->scale;
}

// Gives each group's leader the box of it all.
static void prepare_groups(growing *job)
{
    island *isle = job->isle;
    for (int i = 0; i < isle->members.count; i++) {
        member *leader = &isle->members.items[cm_group_of(isle, i)];
        leader->box = box_union(leader->box, isle->members.items[i].box);
        job->scratch->places.items[i] = -1;
    }
}

// Breadth first, from the ground and then from each group that no link leads to.
static void span(growing *job)
{
    island *isle = job->isle;
    const int *nodes = job->scratch->places.items;
    isle->nodes.count = 0;
    for (int root = 0, next = 0; root < isle->members.count; root++) {
        if (cm_group_of(isle, root) == root && nodes[root] < 0) {
            add_node(job, root, GROUND, NULL);
        }
        for (; next < isle->nodes.count; next++) {
            int group = job->scratch->queue.items[next];
            for (int i = job->first_bundles[group]; i >= 0;) {
                const bundle *joined = &job->scratch->bundles.items[i];
                int end = joined->groups[1] == group;
                if (nodes[joined->groups[1 - end]] < 0) {
                    add_node(job, joined->groups[1 - end], next, joined);
                }
                i = joined->next[end];
            }
        }
    }
}

static bool is_linked(const growing *job, const constraint *joint)
{
    int a = job->scratch->places.items[group_of_object(job, joint->objects[0])];
    int b = job->scratch->places.items[group_of_object(job, joint->objects[1])];
    return joint->mark == job->bundled &&
           (job->isle->nodes.items[a].parent == b || job->isle->nodes.items[b].parent == a);
}

static bool list_cut_and_limited(growing *job)
{
    island *isle = job->isle;
    isle->cut.count = 0;
    isle->limited.count = 0;
    for (int i = 0; i < isle->constraints.count; i++) {
        int slot = isle->constraints.items[i];
        const constraint *joint = &job->manager->constraints.items[slot];
        bool matters = slot == job->request->closing;
        for (int end = 1; end < joint->object_count; end++) {
            matters |= group_of_object(job, joint->objects[end]) != group_of_object(job, joint->objects[0]);
        }
        if (matters && !is_linked(job, joint) && !CM_PUSH(isle->cut, slot)) {
            return false;
        }
        if (matters && cm_has_limits(&joint->joint) && !CM_PUSH(isle->limited, slot)) {
            return false;
        }
    }
    return true;
}

bool cm_grow_tree(cm_manager *manager, island *isle, uint64_t gathered, const island_request *request)
{
    growing job = {manager, manager->solver, isle, request, gathered, cm_new_mark(manager), NULL};
    int count = isle->members.count;
    if (!CM_RESERVE(isle->nodes, count) || !CM_RESIZE(job.scratch->places, count) ||
        !CM_RESIZE(job.scratch->queue, 2 * count)) {
        return false;
    }
    job.first_bundles = job.scratch->queue.items + count;
    if (!cm_make_bundles(&job)) {
        return false;
    }
    prepare_groups(&job);
    span(&job);
    if (!list_cut_and_limited(&job)) {
        return false;
    }

    // A leader comes before its followers, so its node is known by the time that they ask.
    int *nodes = job.scratch->places.items;
    for (int i = 0; i < count; i++) {
        nodes[i] = nodes[cm_group_of(isle, i)];
    }
    for (int i = 0; i < count; i++) {
        isle->members.items[i].group = nodes[i];
    }
    return true;
}
