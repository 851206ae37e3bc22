// The last stage of building an island: a spanning tree of its bundles.

#include "bundles.h"

#include <assert.h>

// Without a bundle, the node floats free of its parent.
static void add_node(reduction *graph, solver_island *island, int place, int parent,
                     const constraint_bundle *bundle)
{
    cm_manager *manager = graph->manager;
    member *leader = &graph->members.items[place];
    island_node *node = &island->nodes.items[island->nodes.count];
    assert(island->nodes.count < island->nodes.capacity && leader->node < 0);
    node->parent = parent;
    node->front = -1;
    node->held = leader->held;
    node->asleep = false;
    node->trend = (spatial_vector){0};
    node->last_step = (spatial_vector){0};
    manager->solver->queue.items[island->nodes.count] = place;
    leader->node = island->nodes.count++;
    if (place == GROUND) {
        return;
    }

    node->object = manager->bodies.items[leader->body].objects.items[0];
    pose3d pose = manager->objects.items[node->object].pose;
    node->own_centre = pose_unapply(pose, box_centre(leader->box));
    node->radius = box_radius(leader->box) > NEARLY_CLOSED ? box_radius(leader->box) : graph->typical_radius;
    if (!bundle) {
        node->link = (link){.anchor = node->own_centre};
        for (int i = 0; i < 6; i++) {
            node->link.basis[i].at[i] = 1;
        }
        return;
    }
    pose.position = vec_sub(pose.position, graph->origin);
    mat3d rotation = mat_from_quat(quat_inverse(pose.rotation));
    node->link.anchor = pose_unapply(pose, bundle->link.anchor);
    node->link.lock_count = bundle->link.lock_count;
    for (int i = 0; i < 6; i++) {
        node->link.basis[i] = spatial_rotated(&rotation, &bundle->link.basis[i]);
    }
}

static void add_children(reduction *graph, solver_island *island, int parent)
{
    int place = graph->manager->solver->queue.items[parent];
    const constraint_bundle *bundles = graph->bundles.items;
    for (int i = graph->members.items[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
        int other = cm_other_member(&bundles[i], place);
        if (graph->members.items[other].node < 0 && bundles[i].link.lock_count > 0) {
            add_node(graph, island, other, parent, &bundles[i]);
        }
    }
}

// Breadth first, from the ground and then from each member that no link leads to. A held node gets children
// only when no other can, so that followers which need not move hang from nodes that do not move either.
static void span(reduction *graph, solver_island *island)
{
    int postponed_nodes[CM_MAX_GRIPS];
    int postponed_count = 0;
    island->nodes.count = 0;
    for (int root = 0, next = 0; root < graph->members.count; root++) {
        if (graph->members.items[root].leader == root && graph->members.items[root].node < 0) {
            add_node(graph, island, root, GROUND, NULL);
        }
        while (next < island->nodes.count || postponed_count > 0) {
            if (next == island->nodes.count) {
                add_children(graph, island, postponed_nodes[--postponed_count]);
            } else if (next != GROUND && island->nodes.items[next].held) {
                assert(postponed_count < CM_MAX_GRIPS);
                postponed_nodes[postponed_count++] = next++;
            } else {
                add_children(graph, island, next++);
            }
        }
    }
}

// A bundle that is no link of the tree closes a loop, so its constraints become equations. A tangent
// constraint always does.
static void cut_bundle(const reduction *graph, solver_island *island, const constraint_bundle *bundle)
{
    int a = graph->members.items[bundle->members[0]].node;
    int b = graph->members.items[bundle->members[1]].node;
    const island_node *child = &island->nodes.items[greater_int(a, b)];
    bool linked = child->parent == lesser_int(a, b) && child->link.lock_count > 0;
    for (int i = bundle->first_tie; i >= 0; i = graph->ties.items[i].next) {
        if (!linked || graph->ties.items[i].grade == TIE_TANGENT) {
            island->cut.items[island->cut.count++] = graph->ties.items[i].constraint;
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
    if (order != 0) {
        return order < 0;
    }
    return a < b;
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

static void list_cut_and_limited(reduction *graph, solver_island *island, int closing)
{
    const constraint_bundle *bundles = graph->bundles.items;
    island->cut.count = 0;
    island->limited_constraints.count = 0;
    for (int place = 0; place < graph->members.count; place++) {
        int first = graph->members.items[place].first_bundle;
        for (int i = first; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
            if (bundles[i].members[0] == place) {
                cut_bundle(graph, island, &bundles[i]);
            }
        }
    }
    append_in_order(graph, &graph->unbundled_constraints, closing, &island->cut);
    append_in_order(graph, &graph->limited_constraints, closing, &island->limited_constraints);
}

bool cm_grow_tree(reduction *graph, solver_island *island, int closing)
{
    member *members = graph->members.items;
    int leader_count = 0;
    for (int i = 0; i < graph->members.count; i++) {
        member *leader = &members[cm_leader_of(graph, i)];
        leader->box = box_union(leader->box, members[i].box);
        leader_count += leader == &members[i];
    }
    if (!CM_RESERVE(island->nodes, leader_count) ||
        !CM_RESERVE(graph->manager->solver->queue, leader_count) ||
        !CM_RESERVE(island->bodies, graph->bodies.count) ||
        !CM_RESERVE(island->cut, graph->constraints.count) ||
        !CM_RESERVE(island->limited_constraints, graph->limited_constraints.count)) {
        return false;
    }
    island->scale = graph->scale;
    island->origin = graph->origin;
    span(graph, island);
    list_cut_and_limited(graph, island, closing);
    island->bodies.count = 0;
    for (int i = 0; i < graph->bodies.count; i++) {
        placed_body entry = graph->bodies.items[i];
        entry.place = members[cm_leader_of(graph, entry.place)].node;
        if (entry.place != GROUND) {
            island->bodies.items[island->bodies.count++] = entry;
        }
    }
    graph->manager->work += WORK_PER_ISLAND + WORK_PER_NODE * (int64_t)island->nodes.count;
    return true;
}
