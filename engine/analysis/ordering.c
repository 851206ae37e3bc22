#include "analysis/ordering.h"

// The search for a shorter plan then settles for the best so far.
enum {
    MOST_VISITS = 4000,
    NEVER = INT32_MAX
};

static int level_after(const int *levels, const removal_way *way)
{
    int level = way->replayed == REPLAY_FAILS ? NEVER : 0;
    for (int i = 0; i < way->blockers.count && level < NEVER; i++) {
        int below = levels[way->blockers.items[i]];
        level = below == NEVER ? NEVER : below >= level ? below + 1 : level;
    }
    return level;
}

int *removal_levels(const planner *plans)
{
    const cad_assembly *assembly = workshop_assembly(plans->shop);
    int *levels = NEW(int, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        levels[part] = NEVER;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int node = 0; node < assembly->nodes.count; node++) {
            for (int i = 0; i < plans->by_node[node].ways.count; i++) {
                int level = level_after(levels, &plans->by_node[node].ways.items[i]);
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
typedef struct choosing {
    const planner *plans;
    const cad_assembly *assembly;
    const int *levels;
    int_list needed;
    const removal_way **chosen; // by part
    int *marks, mark;           // by part, for walks
    int visits, fewest;
    removal_plan best;
} choosing;

// Whether any of a node's parts has to go before one of a way's blockers can.
static bool waits_for(choosing *job, const removal_way *way, const assembly_node *node)
{
    for (int i = 0; i < way->blockers.count; i++) {
        int part = way->blockers.items[i];
        bool is_new = job->marks[part] != job->mark;
        job->marks[part] = job->mark;
        if (node_has_part(node, part) ||
            (is_new && job->chosen[part] && waits_for(job, job->chosen[part], node))) {
            return true;
        }
    }
    return false;
}

static void add_step(choosing *job, const removal_way *way)
{
    const assembly_node *node = &job->assembly->nodes.items[way->node];
    for (int part = node->first_part; node_has_part(node, part); part++) {
        job->marks[part] = job->mark;
    }
    for (int i = 0; i < way->blockers.count; i++) {
        if (job->marks[way->blockers.items[i]] != job->mark) {
            add_step(job, job->chosen[way->blockers.items[i]]);
        }
    }
    PUSH(job->best.steps, way);
}

static void choose_from(choosing *job, int next);

static void try_way(choosing *job, const removal_way *way, int next)
{
    const assembly_node *node = &job->assembly->nodes.items[way->node];
    int before = job->needed.count;
    bool is_free = true;
    for (int part = node->first_part; node_has_part(node, part); part++) {
        is_free &= !job->chosen[part];
    }
    job->mark++;
    if (!is_free || waits_for(job, way, node)) {
        return;
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        job->chosen[part] = way;
        list_include(&job->needed, part);
    }
    for (int i = 0; i < way->blockers.count; i++) {
        list_include(&job->needed, way->blockers.items[i]);
    }
    choose_from(job, next + 1);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        job->chosen[part] = NULL;
    }
    job->needed.count = before;
}

// A way whose blockers all come out sooner than the part does cannot lead in a circle, so those go first.
static void try_ways(choosing *job, int lowest_node, int next)
{
    int level = job->levels[job->needed.items[next]];
    for (int pass = 0; pass < 2; pass++) {
        for (int node = lowest_node; node >= 0; node = job->assembly->nodes.items[node].parent) {
            const node_ways *known = &job->plans->by_node[node];
            for (int i = 0; i < known->ways.count; i++) {
                int after = level_after(job->levels, &known->ways.items[i]);
                if (after < NEVER && (after > level) == pass) {
                    try_way(job, &known->ways.items[i], next);
                }
            }
        }
    }
}

static void choose_from(choosing *job, int next)
{
    while (next < job->needed.count && job->chosen[job->needed.items[next]]) {
        next++;
    }
    if (job->needed.count >= job->fewest || ++job->visits > MOST_VISITS) {
        return;
    }
    if (next < job->needed.count) {
        try_ways(job, job->assembly->parts.items[job->needed.items[next]].node, next);
        return;
    }
    job->fewest = job->needed.count;
    job->best.steps.count = 0;
    job->mark++;
    add_step(job, job->chosen[job->needed.items[0]]);
}

static bool can_move(const planner *plans, int node)
{
    const cad_assembly *assembly = workshop_assembly(plans->shop);
    bool can = assembly->nodes.items[node].part_count < loaded_part_count(assembly);
    for (int part = assembly->nodes.items[node].first_part; node_has_part(&assembly->nodes.items[node], part);
         part++) {
        can &= !plans->shop->scene->start.fixed[part];
    }
    return can;
}

// Looks as far as a plan of fewer than `room` more parts could. Subassemblies are tried once the parts alone
// have failed.
static void list_wanted(choosing *job, int node, int room, bool groups, int_list *wanted)
{
    const node_ways *known = &job->plans->by_node[node];
    if (!known->known) {
        list_include(wanted, node);
    }
    int parent = job->assembly->nodes.items[node].parent;
    if (groups && known->known && parent >= 0 &&
        job->levels[job->assembly->nodes.items[node].first_part] == NEVER && can_move(job->plans, parent)) {
        list_wanted(job, parent, room, groups, wanted);
    }
    for (const removal_way *way = known->ways.items; way && way < known->ways.items + known->ways.count;
         way++) {
        for (int i = 0;
             i < way->blockers.count && way->blockers.count < room && way->replayed != REPLAY_FAILS; i++) {
            int part = way->blockers.items[i];
            if (job->marks[part] != job->mark) {
                job->marks[part] = job->mark;
                list_wanted(job, job->assembly->parts.items[part].node, room - 1, groups, wanted);
            }
        }
    }
}

// It is blocked by what stopped it or else by the parts that it waits for, which cannot go.
static void explain_failure(const choosing *job, int node, removal_plan *plan)
{
    const node_ways *known = &job->plans->by_node[node];
    plan->trapped = known->trapped;
    for (int i = 0; known->ways.count > 0 && i < known->ways.items[0].blockers.count; i++) {
        int part = known->ways.items[0].blockers.items[i];
        if (job->levels[part] == NEVER) {
            PUSH(plan->obstacles, part);
        }
    }
    if (plan->obstacles.count == 0) {
        list_assign(&plan->obstacles, known->obstacles.items, known->obstacles.count);
    }
}

void choose_plan(const planner *plans, const int *levels, int node, int_list *wanted, removal_plan *replaced)
{
    const cad_assembly *assembly = workshop_assembly(plans->shop);
    choosing job = {plans,
                    assembly,
                    levels,
                    .chosen = NEW(const removal_way *, assembly->parts.count),
                    .marks = NEW(int, assembly->parts.count),
                    .fewest = NEVER};
    PUSH(job.needed, assembly->nodes.items[node].first_part);
    try_ways(&job, node, 0);
    removal_plan plan = job.best;
    plan.removable = plan.steps.count > 0;
    for (int i = 0; i < plan.steps.count - 1; i++) {
        workshop_list_parts(plans->shop, plan.steps.items[i]->node, &plan.first);
    }
    int_list own = {0};
    for (int groups = 0; groups <= !plan.removable && own.count == 0; groups++) {
        job.mark++;
        list_wanted(&job, node, plan.removable ? plan.first.count : NEVER, groups, &own);
    }
    for (int i = 0; i < own.count; i++) {
        list_include(wanted, own.items[i]);
    }
    if (!plan.removable) {
        explain_failure(&job, node, &plan);
    }
    free(own.items);
    free(job.needed.items);
    free(job.chosen);
    free(job.marks);
    removal_plan_free(replaced);
    *replaced = plan;
}
