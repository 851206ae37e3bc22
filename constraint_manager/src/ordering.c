// Plans the loop subgraph's elimination by the minimum-degree ordering. Taking the least-connected node first
// keeps the fronts small.

#include "fronts.h"
#include "rows.h"

#include <assert.h>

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

static int nodes_of(const cm_manager *manager, const solver_island *island, int slot, int out_nodes[MAX_ENDS])
{
    const constraint *joint = &manager->constraints.items[slot];
    for (int end = 0; end < joint->object_count; end++) {
        out_nodes[end] = cm_node_of(manager, island, joint->objects[end]);
    }
    return joint->object_count;
}

// The loop subgraph is what cut constraints touch, and all that lies between there and the ground.
static bool find_loop_subgraph(cm_manager *manager, solver_island *island)
{
    solver *scratch = manager->solver;
    island_node *nodes = island->nodes.items;
    bool ok = CM_RESERVE(scratch->neighbours, island->nodes.count);
    for (int i = 0; i < island->nodes.count && ok; i++) {
        scratch->neighbours.items[i].count = 0;
    }
    for (int i = 0; i < island->cut.count && ok; i++) {
        int ends[MAX_ENDS];
        int count = nodes_of(manager, island, island->cut.items[i], ends);
        for (int end = 0; end < count; end++) {
            nodes[ends[end]].front = WAITING;
        }
        ok = connect_all(scratch, ends, count);
    }
    for (int i = island->nodes.count - 1; i > GROUND && ok; i--) {
        assert(nodes[i].parent < i);
        if (nodes[i].front == WAITING) {
            nodes[nodes[i].parent].front = WAITING;
            ok = connect_all(scratch, (int[]){i, nodes[i].parent}, 2);
        }
    }
    nodes[GROUND].front = BRANCH;
    return ok;
}

static int least_connected(const solver *scratch, const solver_island *island)
{
    int best = -1;
    for (int i = island->nodes.count - 1; i > GROUND; i--) {
        if (island->nodes.items[i].front == WAITING &&
            (best < 0 || scratch->neighbours.items[i].count < scratch->neighbours.items[best].count)) {
            best = i;
        }
    }
    return best;
}

// Eliminates a node from the graph. Its neighbours all become neighbours of each other, which is the fill-in.
static bool add_front(solver *scratch, solver_island *island, int pivot_node)
{
    assert(island->nodes.items[pivot_node].front == WAITING);
    const int_array *neighbours = &scratch->neighbours.items[pivot_node];
    front record = {.first_node = island->loops.nodes.count, .node_count = 1 + neighbours->count};
    island->nodes.items[pivot_node].front = island->loops.fronts.count;
    bool ok = CM_PUSH(island->loops.fronts, record) && CM_PUSH(island->loops.nodes, pivot_node);
    for (int i = 0; i < neighbours->count && ok; i++) {
        cm_remove_value(&scratch->neighbours.items[neighbours->items[i]], pivot_node);
        ok = CM_PUSH(island->loops.nodes, neighbours->items[i]);
    }
    return ok && connect_all(scratch, neighbours->items, neighbours->count);
}

// The first front among those of some nodes, or -1.
static int earliest_front(const solver_island *island, const int *nodes, int count)
{
    int earliest = -1;
    for (int i = 0; i < count; i++) {
        int node_front = island->nodes.items[nodes[i]].front;
        if (node_front >= 0 && (earliest < 0 || node_front < earliest)) {
            earliest = node_front;
        }
    }
    return earliest;
}

static void expect_rows(solver_island *island, const int *nodes, int node_count, int row_count)
{
    int owner = earliest_front(island, nodes, node_count);
    if (owner >= 0) {
        island->loops.fronts.items[owner].row_capacity += row_count;
    }
}

static bool lay_out_fronts(solver_island *island)
{
    elimination *loops = &island->loops;
    size_t numbers = 0;
    size_t indices = 6 * (size_t)loops->fronts.count; // these first ones are scratch space
    size_t operations = 0;
    for (int i = 0; i < loops->fronts.count; i++) {
        front *stage = &loops->fronts.items[i];
        const int *others = &loops->nodes.items[stage->first_node + 1];
        size_t width = 6 * (size_t)stage->node_count;
        size_t rows = (size_t)stage->row_capacity;
        int passed_rows = 6 * (stage->node_count - 1);
        stage->parent = earliest_front(island, others, stage->node_count - 1);
        expect_rows(island, others, stage->node_count - 1, lesser_int(passed_rows, (int)rows));
        stage->first_number = numbers;
        stage->first_index = indices;
        numbers += (SOLVED_LINES + width + rows) * width;
        indices += width + rows;
        operations += rows * (rows < width ? rows : width);
    }
    return numbers <= INT32_MAX && CM_RESERVE(loops->numbers, (int)numbers) &&
           CM_RESERVE(loops->indices, (int)indices) && CM_RESERVE(loops->operations, (int)operations) &&
           CM_RESERVE(loops->values, MAX_JOINT_ROWS * (island->cut.count + loops->fronts.count)) &&
           CM_RESERVE(loops->unknowns, 6 * island->nodes.count);
}

static bool make_room(cm_manager *manager, solver_island *island)
{
    for (int i = 0; i < island->cut.count; i++) {
        int ends[MAX_ENDS];
        int count = nodes_of(manager, island, island->cut.items[i], ends);
        expect_rows(island, ends, count, MAX_JOINT_ROWS);
    }
    for (int i = 1; i < island->nodes.count; i++) {
        const island_node *node = &island->nodes.items[i];
        if (node->front >= 0) {
            expect_rows(island, (int[]){i, node->parent}, 2, node->link.lock_count);
        }
    }
    return lay_out_fronts(island);
}

bool cm_plan_fronts(cm_manager *manager, solver_island *island)
{
    island->loops.fronts.count = 0;
    island->loops.nodes.count = 0;
    bool ok = find_loop_subgraph(manager, island);
    while (ok) {
        int pivot_node = least_connected(manager->solver, island);
        if (pivot_node < 0) {
            break;
        }
        ok = add_front(manager->solver, island, pivot_node);
        int64_t size = island->loops.fronts.items[island->loops.fronts.count - 1].node_count;
        manager->work +=
            WORK_PER_PLANNED_FRONT + (island->nodes.count + size * size * size) / OPERATIONS_PER_WORK;
    }
    return ok && make_room(manager, island);
}
