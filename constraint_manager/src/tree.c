// The second half of building an island: links, and a spanning tree of them.

#include "rows.h"

// A constraint that is farther off than this is cut, so that its equations draw it shut.
#define LINKABLE_ERROR 1e-7

// The constraints between two groups that can be part of a link.
typedef struct bundle {
    int groups[2];
    int first, count; // in the solver's `order`
    int next[2];      // the next bundle on each of the groups, or -1
    link link;        // in the island's frame
} bundle;

typedef struct growing {
    cm_manager *manager;
    solver *scratch;
    island *isle;
    uint64_t gathered, linked; // marks
} growing;

static int group_at(const growing *job, int constraint_slot, int end)
{
    const object *found =
        &job->manager->objects.items[job->manager->constraints.items[constraint_slot].objects[end]];
    return found->mark == job->gathered ? cm_group_of(job->isle, found->place) : GROUND;
}

// One number for the two groups that a constraint of the island joins.
static int64_t pair_key(const growing *job, int index)
{
    int64_t a = group_at(job, job->isle->constraints.items[index], 0);
    int64_t b = group_at(job, job->isle->constraints.items[index], 1);
    return a < b ? a * job->isle->members.count + b : b * job->isle->members.count + a;
}

static bool pair_before(int a, int b, const void *context)
{
    int64_t difference = pair_key(context, a) - pair_key(context, b);
    return difference ? difference < 0 : a < b;
}

static bool list_linkable(growing *job, int closing)
{
    int_array *order = &job->scratch->order;
    order->count = 0;
    for (int i = 0; i < job->isle->constraints.count; i++) {
        int slot = job->isle->constraints.items[i];
        bool linkable = slot != closing && cm_can_link(&job->manager->constraints.items[slot]) &&
                        cm_joint_strain(job->manager, job->isle, slot).worst <= LINKABLE_ERROR;
        if (linkable && !CM_PUSH(*order, i)) {
            return false;
        }
    }
    return CM_RESERVE(job->scratch->bundles, order->count) &&
           CM_RESERVE(job->scratch->candidates, order->count * MAX_JOINT_ROWS);
}

static int slot_in_order(const growing *job, int position)
{
    return job->isle->constraints.items[job->scratch->order.items[position]];
}

// What the constraints lock is the span of their rows, whatever types they are.
static void find_locks(growing *job, bundle *joined)
{
    const constraint *first = &job->manager->constraints.items[slot_in_order(job, joined->first)];
    vec3d anchor =
        pose_apply(cm_pose_in(job->manager, job->isle, first->objects[1]), first->joint.frames[1].position);
    six *wrenches = job->scratch->candidates.items;
    int count = 0;
    for (int i = joined->first; i < joined->first + joined->count; i++) {
        row rows[MAX_JOINT_ROWS];
        int row_count = cm_joint_rows(job->manager, job->isle, slot_in_order(job, i), rows);
        for (int k = 0; k < row_count; k++) {
            wrenches[count++] = wrench_to_local(&rows[k].terms[0].wrench, anchor, job->isle->scale);
        }
    }
    joined->link.anchor = anchor;
    joined->link.lock_count = cm_extend_basis(joined->link.basis, 0, wrenches, count, RANK_THRESHOLD);
}

static void make_bundles(growing *job)
{
    solver *scratch = job->scratch;
    const int *order = scratch->order.items;
    cm_sort(scratch->order.items, scratch->order.count, pair_before, job);
    scratch->bundles.count = 0;
    for (int first = 0, end = 0; first < scratch->order.count; first = end) {
        while (end < scratch->order.count && pair_key(job, order[end]) == pair_key(job, order[first])) {
            end++;
        }
        bundle joined = {.groups = {group_at(job, slot_in_order(job, first), 0),
                                    group_at(job, slot_in_order(job, first), 1)},
                         .first = first,
                         .count = end - first};
        if (joined.groups[0] != joined.groups[1]) {
            find_locks(job, &joined);
            scratch->bundles.items[scratch->bundles.count++] = joined;
        }
    }
}

// Merging two groups can join two bundles into one that locks everything, so this repeats.
static void merge_locked_groups(growing *job)
{
    for (bool merged = true; merged;) {
        merged = false;
        make_bundles(job);
        for (int i = 0; i < job->scratch->bundles.count; i++) {
            const bundle *joined = &job->scratch->bundles.items[i];
            if (joined->link.lock_count == 6) {
                cm_merge_groups(job->isle, joined->groups[0], joined->groups[1]);
                merged = true;
            }
        }
    }
}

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
    *added = (node){.object = leader->object, .parent = parent, .front = -1};
    job->scratch->queue.items[isle->nodes.count] = group;
    job->scratch->places.items[group] = isle->nodes.count++;
    if (group == GROUND) {
        return;
    }

    link floating = {.anchor = vec_sub(box_centre(leader->box), isle->origin)};
    added->link =
        link_in_frame(joined ? &joined->link : &floating, cm_pose_in(job->manager, isle, leader->object));
    added->own_centre =
        pose_unapply(job->manager->objects.items[leader->object].pose, box_centre(leader->box));
    added->radius = box_radius(leader->box) > 1e-6 ? box_radius(leader->box) : isle->scale;
    for (int i = 0; joined && i < joined->count; i++) {
        job->manager->constraints.items[slot_in_order(job, joined->first + i)].mark = job->linked;
    }
}

// Threads a list of bundles through each group, and gives each group's leader the box of it all.
static void prepare_groups(growing *job, int *first_bundles)
{
    island *isle = job->isle;
    for (int i = 0; i < isle->members.count; i++) {
        member *leader = &isle->members.items[cm_group_of(isle, i)];
        leader->box = box_union(leader->box, isle->members.items[i].box);
        first_bundles[i] = -1;
        job->scratch->places.items[i] = -1;
    }
    for (int i = job->scratch->bundles.count - 1; i >= 0; i--) {
        bundle *joined = &job->scratch->bundles.items[i];
        for (int end = 0; end < 2; end++) {
            joined->next[end] = first_bundles[joined->groups[end]];
            first_bundles[joined->groups[end]] = i;
        }
    }
}

// Breadth first, from the ground and then from each group that no link leads to.
static void span(growing *job, const int *first_bundles)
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
            for (int i = first_bundles[group]; i >= 0;) {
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

static bool list_cut_and_limited(growing *job, int closing)
{
    island *isle = job->isle;
    isle->cut.count = 0;
    isle->limited.count = 0;
    for (int i = 0; i < isle->constraints.count; i++) {
        int slot = isle->constraints.items[i];
        const constraint *joint = &job->manager->constraints.items[slot];
        bool matters = slot == closing;
        for (int end = 1; end < joint->object_count; end++) {
            matters |= group_at(job, slot, end) != group_at(job, slot, 0);
        }
        if (matters && joint->mark != job->linked && !CM_PUSH(isle->cut, slot)) {
            return false;
        }
        if (matters && cm_has_limits(&joint->joint) && !CM_PUSH(isle->limited, slot)) {
            return false;
        }
    }
    return true;
}

bool cm_grow_tree(cm_manager *manager, island *isle, uint64_t gathered, int closing)
{
    growing job = {manager, manager->solver, isle, gathered, cm_new_mark(manager)};
    int count = isle->members.count;
    if (!list_linkable(&job, closing) || !CM_RESERVE(isle->nodes, count) ||
        !CM_RESIZE(job.scratch->places, count) || !CM_RESIZE(job.scratch->queue, 2 * count)) {
        return false;
    }
    int *first_bundles = job.scratch->queue.items + count;
    merge_locked_groups(&job);
    prepare_groups(&job, first_bundles);
    span(&job, first_bundles);
    if (!list_cut_and_limited(&job, closing)) {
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
