// Orders the constraints that might conflict with a new one. A conflict is a loop through the new constraint,
// and most such loops are short, so the constraints on the shortest loops are tried first.

#include "bundles.h"

// The two ends of the closing constraint, and the ground.
enum {
    SOURCE_COUNT = 3
};

typedef struct conflict_candidate {
    int constraint;
    int loop_length; // of the shortest loop through it and the closing constraint
    vec3d offset;    // from the graph's origin
} conflict_candidate;

// Counts the constraints from one member to each other, by Bellman and Ford's method. The constraints are in
// the order of a flood, so a few passes do. No path leads through the ground.
// Bellman-Ford relaxation, which needs only the list of constraints and no table of neighbours. A path may
// end at the ground, but not pass through it.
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

// The loop runs from one end of the closing constraint to the other, directly or by way of the ground.
static int measure_loop(reduction *graph, const constraint *joint, int *const hops[SOURCE_COUNT])
{
    int shortest = INT32_MAX;
    for (int end = 0; end < 2; end++) {
        int from = cm_member_of(graph, joint->objects[end]);
        int to = cm_member_of(graph, joint->objects[1 - end]);
        int hops_to_start = lesser_int(hops[0][from], hops[0][GROUND] + hops[2][from]);
        int hops_back = lesser_int(hops[1][to], hops[1][GROUND] + hops[2][to]);
        shortest = lesser_int(shortest, hops_to_start + hops_back);
    }
    return shortest;
}

static bool candidate_before(int a, int b, const void *context)
{
    const conflict_candidate *first = (const conflict_candidate *)context + a;
    const conflict_candidate *second = (const conflict_candidate *)context + b;
    int order = first->loop_length - second->loop_length;
    if (order == 0) {
        order = vec_compare(first->offset, second->offset);
    }
    if (order != 0) {
        return order < 0;
    }
    return first->constraint < second->constraint;
}

// Hops are counted from each end of the new constraint and from the ground. Those three tables give the
// shortest loop through any other constraint, with no search for each.
bool cm_list_conflict_candidates(cm_manager *manager, int closing, cm_object_list movable)
{
    solver *state = manager->solver;
    reduction *graph = &state->graph;
    island_request request = {
        .closing = closing, .only_movable = true, .movable = movable, .ungrouped = true};
    if (!cm_gather(manager, &request) || !CM_RESERVE(state->places, SOURCE_COUNT * graph->members.count) ||
        !CM_RESERVE(state->candidates, graph->constraints.count) ||
        !CM_RESERVE(manager->candidates, graph->constraints.count)) {
        return false;
    }
    const constraint *constraints = manager->constraints.items;
    int *hops[SOURCE_COUNT];
    for (int i = 0; i < SOURCE_COUNT; i++) {
        hops[i] = state->places.items + (size_t)i * (size_t)graph->members.count;
        int source = GROUND;
        if (i < 2) {
            source = cm_member_of(graph, constraints[closing].objects[i]);
        }
        count_hops(graph, closing, source, hops[i]);
    }
    int *order = manager->candidates.items;
    int count = 0;
    for (int i = 0; i < graph->constraints.count; i++) {
        int slot = graph->constraints.items[i];
        if (slot != closing) {
            vec3d offset = vec_sub(cm_joint_anchor(manager, &constraints[slot]), graph->origin);
            state->candidates.items[count] =
                (conflict_candidate){slot, measure_loop(graph, &constraints[slot], hops), offset};
            order[count] = count;
            count++;
        }
    }
    cm_sort(order, count, candidate_before, state->candidates.items);
    for (int i = 0; i < count; i++) {
        order[i] = state->candidates.items[order[i]].constraint;
    }
    manager->candidates.count = count;
    manager->work += WORK_PER_CONFLICT_CANDIDATE * (int64_t)count;
    return true;
}
