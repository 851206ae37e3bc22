// Plans the core's elimination: least-connected nodes first, which keeps the fronts small.

#include "fronts.h"
#include "rows.h"

// A node's front, until it is given one.
enum {
    BRANCH = -1,
    WAITING = -2
};

static bool connect(solver *scratch, int from, int to)
{
    int_array *list = &scratch->neighbours.items[from];
    bool known = from == to || from == GROUND || to == GROUND;
    for (int i = 0; i < list->count && !known; i++) {
        known = list->items[i] == to;
    }
    return known || CM_PUSH(*list, to);
}

static bool connect_all(solver *scratch, const int *nodes, int count)
{
    bool ok = true;
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < count && ok; k++) {
            ok = connect(scratch, nodes[i], nodes[k]);
        }
    }
    return ok;
}

static int nodes_of(const cm_manager *manager, const island *isle, int slot, int out_nodes[MAX_ENDS])
{
    const constraint *joint = &manager->constraints.items[slot];
    for (int end = 0; end < joint->object_count; end++) {
        out_nodes[end] = cm_node_of(manager, isle, joint->objects[end]);
    }
    return joint->object_count;
}

// The core is what cut constraints touch, and all that lies between there and the ground.
static bool find_core(cm_manager *manager, island *isle)
{
    solver *scratch = manager->solver;
    node *nodes = isle->nodes.items;
    bool ok = CM_RESERVE(scratch->neighbours, isle->nodes.count);
    for (int i = 0; i < isle->nodes.count && ok; i++) {
        scratch->neighbours.items[i].count = 0;
    }
    for (int i = 0; i < isle->cut.count && ok; i++) {
        int ends[MAX_ENDS];
        int count = nodes_of(manager, isle, isle->cut.items[i], ends);
        for (int end = 0; end < count; end++) {
            nodes[ends[end]].front = WAITING;
        }
        ok = connect_all(scratch, ends, count);
    }
    for (int i = isle->nodes.count - 1; i > GROUND && ok; i--) {
        if (nodes[i].front == WAITING) {
            nodes[nodes[i].parent].front = WAITING;
            ok = connect_all(scratch, (int[]){i, nodes[i].parent}, 2);
        }
    }
    nodes[GROUND].front = BRANCH;
    return ok;
}

static int least_connected(const solver *scratch, const island *isle)
{
    int best = -1;
    for (int i = isle->nodes.count - 1; i > GROUND; i--) {
        if (isle->nodes.items[i].front == WAITING &&
            (best < 0 || scratch->neighbours.items[i].count < scratch->neighbours.items[best].count)) {
            best = i;
        }
    }
    return best;
}

static bool add_front(solver *scratch, island *isle, int chosen)
{
    const int_array *neighbours = &scratch->neighbours.items[chosen];
    front added = {.first_node = isle->front_nodes.count, .node_count = 1 + neighbours->count};
    isle->nodes.items[chosen].front = isle->fronts.count;
    bool ok = CM_PUSH(isle->fronts, added) && CM_PUSH(isle->front_nodes, chosen);
    for (int i = 0; i < neighbours->count && ok; i++) {
        cm_remove_value(&scratch->neighbours.items[neighbours->items[i]], chosen);
        ok = CM_PUSH(isle->front_nodes, neighbours->items[i]);
    }
    return ok && connect_all(scratch, neighbours->items, neighbours->count);
}

// The first front among those of some nodes, or -1.
static int earliest_front(const island *isle, const int *nodes, int count)
{
    int earliest = -1;
    for (int i = 0; i < count; i++) {
        int own = isle->nodes.items[nodes[i]].front;
        earliest = own >= 0 && (earliest < 0 || own < earliest) ? own : earliest;
    }
    return earliest;
}

static void expect_rows(island *isle, const int *nodes, int node_count, int row_count)
{
    int owner = earliest_front(isle, nodes, node_count);
    if (owner >= 0) {
        isle->fronts.items[owner].row_capacity += row_count;
    }
}

static bool make_room(cm_manager *manager, island *isle)
{
    for (int i = 0; i < isle->cut.count; i++) {
        int ends[MAX_ENDS];
        int count = nodes_of(manager, isle, isle->cut.items[i], ends);
        expect_rows(isle, ends, count, MAX_JOINT_ROWS);
    }
    for (int i = 1; i < isle->nodes.count; i++) {
        const node *linked = &isle->nodes.items[i];
        if (linked->front >= 0) {
            expect_rows(isle, (int[]){i, linked->parent}, 2, linked->link.lock_count);
        }
    }
    size_t used = 0;
    for (int i = 0; i < isle->fronts.count; i++) {
        front *stage = &isle->fronts.items[i];
        const int *others = &isle->front_nodes.items[stage->first_node + 1];
        size_t width = (size_t)front_width(stage);
        stage->parent = earliest_front(isle, others, stage->node_count - 1);
        expect_rows(isle, others, stage->node_count - 1, 6 * (stage->node_count - 1));
        stage->metric = used;
        stage->expressions = stage->metric + (width - 1) * width;
        stage->rows = stage->expressions + 6 * width;
        used = stage->rows + (size_t)stage->row_capacity * width;
    }
    return used <= INT32_MAX && CM_RESIZE(isle->numbers, (int)used);
}

bool cm_plan_fronts(cm_manager *manager, island *isle)
{
    isle->fronts.count = 0;
    isle->front_nodes.count = 0;
    bool ok = find_core(manager, isle);
    for (int chosen = 0; ok && (chosen = least_connected(manager->solver, isle)) >= 0;) {
        ok = add_front(manager->solver, isle, chosen);
    }
    return ok && make_room(manager, isle);
}
