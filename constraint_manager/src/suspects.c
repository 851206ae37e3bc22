// The order in which constraints are suspected of ruling out a new one. A conflict is a loop through the new
// constraint, and most are short.

#include "bundles.h"

// The two ends of the closing constraint, and the ground.
enum {
    SOURCE_COUNT = 3
};

typedef struct suspect {
    int constraint;
    int loop_length; // of the shortest loop through it and the closing constraint
    vec3d offset;    // from the graph's origin
} suspect;

// Counts the constraints from one member to each other, by Bellman and Ford's method. The constraints are in
// the order of a flood, so a few passes do. No path leads through the ground.
static void count_hops(reduction *graph, int closing, int source, int *out_hops)
{
    for (int i = 0; i < graph->members.count; i++) {
        out_hops[i] = i == source ? 0 : graph->members.count;
    }
    for (bool shortened = true; shortened;) {
        shortened = false;
        graph->manager->work += graph->constraints.count;
        for (int i = 0; i < graph->constraints.count; i++) {
            const constraint *joint = &graph->manager->constraints.items[graph->constraints.items[i]];
            for (int end = 0; end < joint->object_count && graph->constraints.items[i] != closing; end++) {
                int from = cm_member_of(graph, joint->objects[end]);
                int to = cm_member_of(graph, joint->objects[(end + 1) % joint->object_count]);
                if ((from != GROUND || from == source) && out_hops[from] + 1 < out_hops[to]) {
                    out_hops[to] = out_hops[from] + 1;
                    shortened = true;
                }
            }
        }
    }
}

static int least_of(int a, int b)
{
    return a < b ? a : b;
}

// The loop runs from one end of the closing constraint to the other, directly or by way of the ground.
static int measure_loop(reduction *graph, const constraint *joint, int *const hops[SOURCE_COUNT])
{
    int shortest = INT32_MAX;
    for (int end = 0; end < 2; end++) {
        int from = cm_member_of(graph, joint->objects[end]);
        int to = cm_member_of(graph, joint->objects[1 - end]);
        int there = least_of(hops[0][from], hops[0][GROUND] + hops[2][from]);
        int back = least_of(hops[1][to], hops[1][GROUND] + hops[2][to]);
        shortest = least_of(shortest, there + back);
    }
    return shortest;
}

static bool suspect_before(int a, int b, const void *context)
{
    const suspect *first = (const suspect *)context + a;
    const suspect *second = (const suspect *)context + b;
    int order = first->loop_length - second->loop_length;
    if (order == 0) {
        order = vec_compare(first->offset, second->offset);
    }
    return order ? order < 0 : first->constraint < second->constraint;
}

bool cm_list_suspects(cm_manager *manager, int closing, cm_object_list movable)
{
    solver *state = manager->solver;
    reduction *graph = &state->graph;
    island_request request = {
        .closing = closing, .only_movable = true, .movable = movable, .ungrouped = true};
    if (!cm_gather(manager, &request) || !CM_RESERVE(state->places, SOURCE_COUNT * graph->members.count) ||
        !CM_RESERVE(state->suspects, graph->constraints.count) ||
        !CM_RESERVE(manager->suspects, graph->constraints.count)) {
        return false;
    }
    const constraint *constraints = manager->constraints.items;
    int *hops[SOURCE_COUNT];
    for (int i = 0; i < SOURCE_COUNT; i++) {
        hops[i] = state->places.items + (size_t)i * (size_t)graph->members.count;
        count_hops(graph, closing, i < 2 ? cm_member_of(graph, constraints[closing].objects[i]) : GROUND,
                   hops[i]);
    }
    int *order = manager->suspects.items;
    int count = 0;
    for (int i = 0; i < graph->constraints.count; i++) {
        int slot = graph->constraints.items[i];
        if (slot != closing) {
            vec3d offset = vec_sub(cm_joint_anchor(manager, &constraints[slot]), graph->origin);
            state->suspects.items[count] =
                (suspect){slot, measure_loop(graph, &constraints[slot], hops), offset};
            order[count] = count;
            count++;
        }
    }
    cm_sort(order, count, suspect_before, state->suspects.items);
    for (int i = 0; i < count; i++) {
        order[i] = state->suspects.items[order[i]].constraint;
    }
    manager->suspects.count = count;
    manager->work += WORK_PER_SUSPECT * (int64_t)count;
    return true;
}
