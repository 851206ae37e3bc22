#include "planning/ordering.h"

// The search for a shorter plan then settles for the best so far.
enum {
    MOST_VISITS = 4000,
    NEVER = INT32_MAX
};

static int level_after(const int *levels, const removal_path *removal)
{
    int level = removal->replayed == REPLAY_FAILS ? NEVER : 0;
    for (int i = 0; i < removal->blockers.count && level < NEVER; i++) {
        int below = levels[removal->blockers.items[i]];
        level = below == NEVER ? NEVER : below >= level ? below + 1 : level;
    }
    return level;
}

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
                    changed |= level < levels[part];
                    levels[part] = level < levels[part] ? level : levels[part];
                }
            }
        }
    }
    return levels;
}

// Each part that must go is given a way, whose blockers must go too. Branch and bound.
typedef struct ordering_context {
    const removal_planner *planner;
    const cad_assembly *assembly;
    const int *levels;
    int_list needed;
    const removal_path **chosen; // by part
    int *marks, mark;            // by part, for walks
    int visits, fewest;
    removal_plan best;
} ordering_context;

// Whether any of a node's parts has to go before one of a way's blockers can.
static bool waits_for(ordering_context *context, const removal_path *removal, const assembly_node *node)
{
    for (int i = 0; i < removal->blockers.count; i++) {
        int part = removal->blockers.items[i];
        bool is_new = context->marks[part] != context->mark;
        context->marks[part] = context->mark;
        if (node_has_part(node, part) ||
            (is_new && context->chosen[part] && waits_for(context, context->chosen[part], node))) {
            return true;
        }
    }
    return false;
}

static void add_step(ordering_context *context, const removal_path *removal)
{
    const assembly_node *node = &context->assembly->nodes.items[removal->node];
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->marks[part] = context->mark;
    }
    for (int i = 0; i < removal->blockers.count; i++) {
        if (context->marks[removal->blockers.items[i]] != context->mark) {
            add_step(context, context->chosen[removal->blockers.items[i]]);
        }
    }
    PUSH(context->best.steps, removal);
}

static void choose_from(ordering_context *context, int next);

static void try_removal(ordering_context *context, const removal_path *removal, int next)
{
    const assembly_node *node = &context->assembly->nodes.items[removal->node];
    int before = context->needed.count;
    bool is_free = true;
    for (int part = node->first_part; node_has_part(node, part); part++) {
        is_free &= !context->chosen[part];
    }
    context->mark++;
    if (!is_free || waits_for(context, removal, node)) {
        return;
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->chosen[part] = removal;
        list_include(&context->needed, part);
    }
    for (int i = 0; i < removal->blockers.count; i++) {
        list_include(&context->needed, removal->blockers.items[i]);
    }
    choose_from(context, next + 1);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        context->chosen[part] = NULL;
    }
    context->needed.count = before;
}

// A way whose blockers all come out sooner than the part does cannot lead in a circle, so those go first.
static void try_removals(ordering_context *context, int lowest_node, int next)
{
    int level = context->levels[context->needed.items[next]];
    for (int pass = 0; pass < 2; pass++) {
        for (int node = lowest_node; node >= 0; node = context->assembly->nodes.items[node].parent) {
            const node_removals *known = &context->planner->by_node[node];
            for (int i = 0; i < known->removals.count; i++) {
                int after = level_after(context->levels, &known->removals.items[i]);
                if (after < NEVER && (after > level) == pass) {
                    try_removal(context, &known->removals.items[i], next);
                }
            }
        }
    }
}

static void choose_from(ordering_context *context, int next)
{
    while (next < context->needed.count && context->chosen[context->needed.items[next]]) {
        next++;
    }
    if (context->needed.count >= context->fewest || ++context->visits > MOST_VISITS) {
        return;
    }
    if (next < context->needed.count) {
        try_removals(context, context->assembly->parts.items[context->needed.items[next]].node, next);
        return;
    }
    context->fewest = context->needed.count;
    context->best.steps.count = 0;
    context->mark++;
    add_step(context, context->chosen[context->needed.items[0]]);
}

static bool can_move(const removal_planner *planner, int node)
{
    const cad_assembly *assembly = planning_assembly(planner->planning);
    bool can = assembly->nodes.items[node].part_count < loaded_part_count(assembly);
    for (int part = assembly->nodes.items[node].first_part; node_has_part(&assembly->nodes.items[node], part);
         part++) {
        can &= !planner->planning->scene->start.fixed[part];
    }
    return can;
}

// Looks as far as a plan of fewer than `room` more parts could. Subassemblies are tried once the parts alone
// have failed.
static void list_wanted(ordering_context *context, int node, int room, bool groups, int_list *wanted)
{
    const node_removals *known = &context->planner->by_node[node];
    if (!known->known) {
        list_include(wanted, node);
    }
    int parent = context->assembly->nodes.items[node].parent;
    if (groups && known->known && parent >= 0 &&
        context->levels[context->assembly->nodes.items[node].first_part] == NEVER &&
        can_move(context->planner, parent)) {
        list_wanted(context, parent, room, groups, wanted);
    }
    for (const removal_path *removal = known->removals.items;
         removal && removal < known->removals.items + known->removals.count; removal++) {
        for (int i = 0; i < removal->blockers.count && removal->blockers.count < room &&
                        removal->replayed != REPLAY_FAILS;
             i++) {
            int part = removal->blockers.items[i];
            if (context->marks[part] != context->mark) {
                context->marks[part] = context->mark;
                list_wanted(context, context->assembly->parts.items[part].node, room - 1, groups, wanted);
            }
        }
    }
}

// It is blocked by what stopped it or else by the parts that it waits for, which cannot go.
static void explain_failure(const ordering_context *context, int node, removal_plan *plan)
{
    const node_removals *known = &context->planner->by_node[node];
    plan->trapped = known->trapped;
    for (int i = 0; known->removals.count > 0 && i < known->removals.items[0].blockers.count; i++) {
        int part = known->removals.items[0].blockers.items[i];
        if (context->levels[part] == NEVER) {
            PUSH(plan->obstacles, part);
        }
    }
    if (plan->obstacles.count == 0) {
        list_assign(&plan->obstacles, known->obstacles.items, known->obstacles.count);
    }
}

void ordering_choose_plan(const removal_planner *planner, const int *levels, int node, int_list *wanted,
                          removal_plan *replaced)
{
    const cad_assembly *assembly = planning_assembly(planner->planning);
    ordering_context context = {planner,
                                assembly,
                                levels,
                                .chosen = NEW(const removal_path *, assembly->parts.count),
                                .marks = NEW(int, assembly->parts.count),
                                .fewest = NEVER};
    PUSH(context.needed, assembly->nodes.items[node].first_part);
    try_removals(&context, node, 0);
    removal_plan plan = context.best;
    plan.removable = plan.steps.count > 0;
    for (int i = 0; i < plan.steps.count - 1; i++) {
        planning_list_parts(planner->planning, plan.steps.items[i]->node, &plan.first);
    }
    int_list own = {0};
    for (int groups = 0; groups <= !plan.removable && own.count == 0; groups++) {
        context.mark++;
        list_wanted(&context, node, plan.removable ? plan.first.count : NEVER, groups, &own);
    }
    for (int i = 0; i < own.count; i++) {
        list_include(wanted, own.items[i]);
    }
    if (!plan.removable) {
        explain_failure(&context, node, &plan);
    }
    free(own.items);
    free(context.needed.items);
    free(context.chosen);
    free(context.marks);
    removal_plan_free(replaced);
    *replaced = plan;
}
