#include "planning/ordering.h"

#include <assert.h>

enum {
    MOST_VISITS = 4000, // after which the search for a shorter plan settles for the best so far
    NEVER = INT32_MAX
};

// The first round in which a path can be used: one after the last of its blockers.
static int level_after(const int *levels, const removal_path *removal)
{
    if (removal->replayed == REPLAY_FAILS) {
        return NEVER;
    }
    int level = 0;
    for (int i = 0; i < removal->blockers.count; i++) {
        int blocker_level = levels[removal->blockers.items[i]];
        if (blocker_level == NEVER) {
            return NEVER;
        }
        if (blocker_level >= level) {
            level = blocker_level + 1;
        }
    }
    return level;
}

// Relaxation to a fixed point, as in Bellman-Ford. Parts that only wait for each other stay at NEVER.
int *ordering_levels(const removal_planner *planner)
{
    const cad_assembly *assembly = planning_assembly(planner->planning);
    int *levels = NEW(int, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        levels[part] = NEVER;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int node = 0; node < assembly->nodes.count; node++) {
            for (int i = 0; i < planner->by_node[node].removals.count; i++) {
                int level = level_after(levels, &planner->by_node[node].removals.items[i]);
                for (int part = assembly->nodes.items[node].first_part;
                     node_has_part(&assembly->nodes.items[node], part); part++) {
                    if (level < levels[part]) {
                        levels[part] = level;
                        changed = true;
                    }
                }
            }
        }
    }
    return levels;
}

// A depth-first branch and bound. Each part that must go is given a path, whose blockers must then go too.
// Choosing for each part alone would miss blockers that several parts share.
typedef struct ordering_context {
    const removal_planner *planner;
    const cad_assembly *assembly;
    const int *levels;
    int_list needed_parts;
    const removal_path **choices; // by part
    int *marks, mark;             // by part: it has been visited in this traversal if its entry equals `mark`
    int visits, fewest;
    removal_plan best;
} ordering_context;

// Whether any of a node's parts has to go before one of a path's blockers can, which would make a cycle.
static bool waits_for(ordering_context *context, const removal_path *removal, const assembly_node *node)
{
    for (int i = 0; i < removal->blockers.count; i++) {
        int part = removal->blockers.items[i];
        bool is_new = context->marks[part] != context->mark;
        context->marks[part] = context->mark;
        if (node_has_part(node, part) ||
            (is_new && context->choices[part] && waits_for(context, context->choices[part], node))) {
            return true;
        }
    }
    return false;
}

// Adds a path to the best plan after those of its blockers: a topological sort.
static void add_step(ordering_context *context, const removal_path *removal)
{
    assert(removal);
    const assembly_node *node = &context->assembly->nodes.items[removal->node];
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->marks[part] = context->mark;
    }
    for (int i = 0; i < removal->blockers.count; i++) {
        if (context->marks[removal->blockers.items[i]] != context->mark) {
            add_step(context, context->choices[removal->blockers.items[i]]);
        }
    }
    PUSH(context->best.steps, removal);
}

static void choose_from(ordering_context *context, int next);

static void try_removal(ordering_context *context, const removal_path *removal, int next)
{
    const assembly_node *node = &context->assembly->nodes.items[removal->node];
    int before = context->needed_parts.count;
    bool is_free = true;
    for (int part = node->first_part; node_has_part(node, part); part++) {
        is_free &= !context->choices[part];
    }
    context->mark++;
    if (!is_free || waits_for(context, removal, node)) {
        return;
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->choices[part] = removal;
        list_include(&context->needed_parts, part);
    }
    for (int i = 0; i < removal->blockers.count; i++) {
        list_include(&context->needed_parts, removal->blockers.items[i]);
    }
    choose_from(context, next + 1);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->choices[part] = NULL;
    }
    context->needed_parts.count = before;
}

// A path whose blockers all come out sooner than the part does cannot lead in a circle, so those go first.
static void try_removals(ordering_context *context, int lowest_node, int next)
{
    int level = context->levels[context->needed_parts.items[next]];
    for (int pass = 0; pass < 2; pass++) {
        for (int node = lowest_node; node >= 0; node = context->assembly->nodes.items[node].parent) {
            const node_removals *result = &context->planner->by_node[node];
            for (int i = 0; i < result->removals.count; i++) {
                int after = level_after(context->levels, &result->removals.items[i]);
                bool may_cycle = after > level;
                if (after < NEVER && may_cycle == (pass == 1)) {
                    try_removal(context, &result->removals.items[i], next);
                }
            }
        }
    }
}

static void choose_from(ordering_context *context, int next)
{
    while (next < context->needed_parts.count && context->choices[context->needed_parts.items[next]]) {
        next++;
    }
    if (context->needed_parts.count >= context->fewest || ++context->visits > MOST_VISITS) {
        return;
    }
    if (next < context->needed_parts.count) {
        try_removals(context, context->assembly->parts.items[context->needed_parts.items[next]].node, next);
        return;
    }
    context->fewest = context->needed_parts.count;
    context->best.steps.count = 0;
    context->mark++;
    add_step(context, context->choices[context->needed_parts.items[0]]);
}

static bool can_move(const removal_planner *planner, int node)
{
    const cad_assembly *assembly = planning_assembly(planner->planning);
    bool is_movable = assembly->nodes.items[node].part_count < loaded_part_count(assembly);
    for (int part = assembly->nodes.items[node].first_part; node_has_part(&assembly->nodes.items[node], part);
         part++) {
        is_movable &= !planner->planning->scene->start.fixed[part];
    }
    return is_movable;
}

// Lists the unsearched nodes that could give a plan of fewer than `room` more parts. With
// `with_subassemblies`, a part that cannot come out alone also wants its parent searched.
static void list_wanted(ordering_context *context, int node, int room, bool with_subassemblies,
                        int_list *wanted_nodes)
{
    const node_removals *result = &context->planner->by_node[node];
    const assembly_node *tree_node = &context->assembly->nodes.items[node];
    if (!result->is_searched) {
        list_include(wanted_nodes, node);
        return;
    }
    bool is_stuck = context->levels[tree_node->first_part] == NEVER;
    if (with_subassemblies && is_stuck && tree_node->parent >= 0 &&
        can_move(context->planner, tree_node->parent)) {
        list_wanted(context, tree_node->parent, room, with_subassemblies, wanted_nodes);
    }
    for (int i = 0; i < result->removals.count; i++) {
        const removal_path *removal = &result->removals.items[i];
        if (removal->blockers.count >= room || removal->replayed == REPLAY_FAILS) {
            continue;
        }
        for (int k = 0; k < removal->blockers.count; k++) {
            int part = removal->blockers.items[k];
            if (context->marks[part] != context->mark) {
                context->marks[part] = context->mark;
                list_wanted(context, context->assembly->parts.items[part].node, room - 1, with_subassemblies,
                            wanted_nodes);
            }
        }
    }
}

// Blames the blockers of the node's best path that cannot come out themselves or, if there are none, the
// parts that stopped its search.
static void explain_failure(const ordering_context *context, int node, removal_plan *plan)
{
    const node_removals *result = &context->planner->by_node[node];
    plan->trapped = result->trapped;
    for (int i = 0; result->removals.count > 0 && i < result->removals.items[0].blockers.count; i++) {
        int part = result->removals.items[0].blockers.items[i];
        if (context->levels[part] == NEVER) {
            PUSH(plan->obstacles, part);
        }
    }
    if (plan->obstacles.count == 0) {
        list_assign(&plan->obstacles, result->obstacles.items, result->obstacles.count);
    }
}

void ordering_choose_plan(const removal_planner *planner, const int *levels, int node, int_list *wanted_nodes,
                          removal_plan *out_plan)
{
    const cad_assembly *assembly = planning_assembly(planner->planning);
    ordering_context context = {planner,
                                assembly,
                                levels,
                                .choices = NEW(const removal_path *, assembly->parts.count),
                                .marks = NEW(int, assembly->parts.count),
                                .fewest = NEVER};
    PUSH(context.needed_parts, assembly->nodes.items[node].first_part);
    try_removals(&context, node, 0);
    removal_plan plan = context.best;
    plan.removable = plan.steps.count > 0;
    for (int i = 0; i < plan.steps.count - 1; i++) {
        planning_list_parts(planner->planning, plan.steps.items[i]->node, &plan.first);
    }

    // Subassemblies are tried only once single parts have failed.
    int_list unsearched = {0};
    context.mark++;
    list_wanted(&context, node, plan.removable ? plan.first.count : NEVER, false, &unsearched);
    if (!plan.removable && unsearched.count == 0) {
        context.mark++;
        list_wanted(&context, node, NEVER, true, &unsearched);
    }
    for (int i = 0; i < unsearched.count; i++) {
        list_include(wanted_nodes, unsearched.items[i]);
    }
    if (!plan.removable) {
        explain_failure(&context, node, &plan);
    }
    free(unsearched.items);
    free(context.needed_parts.items);
    free(context.choices);
    free(context.marks);
    removal_plan_free(out_plan);
    *out_plan = plan;
}
