// The last stage of building an island: a spanning tree of its bundles.

#include "bundles.h"

#include <assert.h>

// Without a bundle, the node floats free of its parent.
static void add_node(reduction *graph, island *isle, int place, int parent, const bundle *joined)
{
    cm_manager *manager = graph->manager;
    member *leader = &graph->members.items[place];
    node *added = &isle->nodes.items[isle->nodes.count];
    added->parent = parent;
    added->front = -1;
    added->held = leader->held;
    added->asleep = false;
    added->trend = (spatial_vector){0};
    added->last_step = (spatial_vector){0};
    manager->solver->queue.items[isle->nodes.count] = place;
    leader->node = isle->nodes.count++;
    if (place == GROUND) {
        return;
    }

    added->object = manager->bodies.items[leader->body].objects.items[0];
    pose3d pose = manager->objects.items[added->object].pose;
    added->own_centre = pose_unapply(pose, box_centre(leader->box));
    added->radius = box_radius(leader->box) > NEARLY_CLOSED ? box_radius(leader->box) : graph->typical_radius;
    if (!joined) {
        added->link = (link){.anchor = added->own_centre};
        for (int i = 0; i < 6; i++) {
            added->link.basis[i].at[i] = 1;
        }
        return;
    }
    pose.position = vec_sub(pose.position, graph->origin);
    mat3d rotation = mat_from_quat(quat_inverse(pose.rotation));
    added->link.anchor = pose_unapply(pose, joined->link.anchor);
    added->link.lock_count = joined->link.lock_count;
    for (int i = 0; i < 6; i++) {
        added->link.basis[i] = spatial_rotated(&rotation, &joined->link.basis[i]);
    }
}

static void add_children(reduction *graph, island *isle, int parent)
{
    int place = graph->manager->solver->queue.items[parent];
    const bundle *bundles = graph->bundles.items;
    for (int i = graph->members.items[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
        int other = cm_other_member(&bundles[i], place);
        if (graph->members.items[other].node < 0 && bundles[i].link.lock_count > 0) {
            add_node(graph, isle, other, parent, &bundles[i]);
        }
    }
}

// Breadth first, from the ground and then from each member that no link leads to. A held node gets children
// only when no other can, so that followers which need not move hang from nodes that do not move either.
static void span(reduction *graph, island *isle)
{
    int postponed[CM_MAX_GRIPS];
    int postponed_count = 0;
    isle->nodes.count = 0;
    for (int root = 0, next = 0; root < graph->members.count; root++) {
        if (graph->members.items[root].leader == root && graph->members.items[root].node < 0) {
            add_node(graph, isle, root, GROUND, NULL);
        }
        while (next < isle->nodes.count || postponed_count > 0) {
            if (next == isle->nodes.count) {
                add_children(graph, isle, postponed[--postponed_count]);
            } else if (next != GROUND && isle->nodes.items[next].held) {
                assert(postponed_count < CM_MAX_GRIPS);
                postponed[postponed_count++] = next++;
            } else {
                add_children(graph, isle, next++);
            }
        }
    }
}

static void cut_bundle(const reduction *graph, island *isle, const bundle *joined)
{
    int a = graph->members.items[joined->members[0]].node;
    int b = graph->members.items[joined->members[1]].node;
    const node *child = &isle->nodes.items[a > b ? a : b];
    bool linked = child->parent == (a > b ? b : a) && child->link.lock_count > 0;
    for (int i = joined->first_tie; i >= 0; i = graph->ties.items[i].next) {
        if (!linked || graph->ties.items[i].grade == TIE_TANGENT) {
            isle->cut.items[isle->cut.count++] = graph->ties.items[i].constraint;
        }
    }
}

static bool constraint_before(int a, int b, const void *context)
{
    const cm_manager *manager = context;
    const constraint *first = &manager->constraints.items[a];
    const constraint *second = &manager->constraints.items[b];
    int order = (int)second->rows - (int)first->rows;
    if (order == 0) {
        order = vec_compare(cm_joint_anchor(manager, first), cm_joint_anchor(manager, second));
    }
    return order ? order < 0 : a < b;
}

// Appends those of some constraints that merging has not left inside one node, in an order of geometry alone.
static void append_in_order(reduction *graph, const int_array *constraints, int closing, int_array *list)
{
    int first = list->count;
    for (int i = 0; i < constraints->count; i++) {
        int slot = constraints->items[i];
        if (slot == closing || cm_joins_members(graph, &graph->manager->constraints.items[slot])) {
            list->items[list->count++] = slot;
        }
    }
    if (list->count > first) {
        cm_sort(list->items + first, list->count - first, constraint_before, graph->manager);
    }
}

static void list_cut_and_limited(reduction *graph, island *isle, int closing)
{
    const bundle *bundles = graph->bundles.items;
    isle->cut.count = 0;
    isle->limited.count = 0;
    for (int place = 0; place < graph->members.count; place++) {
        int first = graph->members.items[place].first_bundle;
        for (int i = first; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
            if (bundles[i].members[0] == place) {
                cut_bundle(graph, isle, &bundles[i]);
            }
        }
    }
    append_in_order(graph, &graph->unbundled, closing, &isle->cut);
    append_in_order(graph, &graph->limited, closing, &isle->limited);
}

bool cm_grow_tree(reduction *graph, island *isle, int closing)
{
    member *members = graph->members.items;
    int leader_count = 0;
    for (int i = 0; i < graph->members.count; i++) {
        member *leader = &members[cm_leader_of(graph, i)];
        leader->box = box_union(leader->box, members[i].box);
        leader_count += leader == &members[i];
    }
    if (!CM_RESERVE(isle->nodes, leader_count) || !CM_RESERVE(graph->manager->solver->queue, leader_count) ||
        !CM_RESERVE(isle->bodies, graph->bodies.count) || !CM_RESERVE(isle->cut, graph->constraints.count) ||
        !CM_RESERVE(isle->limited, graph->limited.count)) {
        return false;
    }
    isle->scale = graph->scale;
    isle->origin = graph->origin;
    span(graph, isle);
    list_cut_and_limited(graph, isle, closing);
    isle->bodies.count = 0;
    for (int i = 0; i < graph->bodies.count; i++) {
        placed_body placed = graph->bodies.items[i];
        placed.place = members[cm_leader_of(graph, placed.place)].node;
        if (placed.place != GROUND) {
            isle->bodies.items[isle->bodies.count++] = placed;
        }
    }
    graph->manager->work += WORK_PER_ISLAND + WORK_PER_NODE * (int64_t)isle->nodes.count;
    return true;
}
