// Planning in rounds: find the ways that are wanted, choose plans, replay what they use, and again until
// nothing changes. Each search and each replay depends on nothing but its own input, so threads and ranks
// cannot change the result.

#include "analysis/ordering.h"

#include "base/coder.h"
#include "base/job.h"
#include "cluster/cluster.h"

#include <string.h>

planner planner_create(const workshop *shop, double effort, int seed)
{
    return (planner){shop, effort, seed, false, NEW(node_ways, workshop_assembly(shop)->nodes.count)};
}

void planner_free(planner *plans)
{
    for (int node = 0; plans->by_node && node < workshop_assembly(plans->shop)->nodes.count; node++) {
        node_ways_free(&plans->by_node[node]);
    }
    free(plans->by_node);
    *plans = (planner){0};
}

void removal_plan_free(removal_plan *plan)
{
    free(plan->steps.items);
    free(plan->first.items);
    free(plan->obstacles.items);
    *plan = (removal_plan){0};
}

// Either nodes to search, or ways to replay.
typedef struct chores {
    planner *plans;
    int_list nodes;
    ARRAY(removal_way *) ways;
    int rank, rank_count;
} chores;

static void do_chore(void *argument, int own_index)
{
    chores *all = argument;
    int index = own_index * all->rank_count + all->rank;
    if (all->nodes.count > 0) {
        all->plans->by_node[all->nodes.items[index]] = find_ways(all->plans, all->nodes.items[index]);
    } else {
        all->ways.items[index]->replayed = replay_way(all->plans->shop, all->ways.items[index]);
    }
}

static void code_list(coder *code, int_list *list, int limit)
{
    CODE_LENGTH(code, *list);
    for (int i = 0; i < list->count; i++) {
        code_int(code, &list->items[i], 0, limit - 1);
    }
}

static void code_ways(coder *code, const cad_assembly *assembly, int node, node_ways *known)
{
    known->known = true;
    code_flag(code, &known->trapped);
    code_list(code, &known->obstacles, assembly->parts.count);
    CODE_LENGTH(code, known->ways);
    for (int i = 0; i < known->ways.count; i++) {
        removal_way *way = &known->ways.items[i];
        way->node = node;
        CODE_CHOICE(code, way->kind, WAY_KIND_COUNT);
        code_flag(code, &way->unscrews);
        code_list(code, &way->blockers, assembly->parts.count);
        CODE_LENGTH(code, way->path);
        for (int k = 0; k < way->path.count; k++) {
            code_pose(code, &way->path.items[k]);
        }
    }
}

static void code_results(coder *code, chores *all, int rank)
{
    for (int i = rank; i < all->nodes.count; i += all->rank_count) {
        code_ways(code, workshop_assembly(all->plans->shop), all->nodes.items[i],
                  &all->plans->by_node[all->nodes.items[i]]);
    }
    for (int i = rank; i < all->ways.count; i += all->rank_count) {
        CODE_CHOICE(code, all->ways.items[i]->replayed, REPLAY_RESULT_COUNT);
    }
}

static bool share_results(chores *all, int rank, error *out_error)
{
    coder code = {.reading = rank != all->rank};
    if (!code.reading) {
        code_results(&code, all, rank);
    }
    cluster_message message = {code.bytes.items, code.bytes.count, code.bytes.capacity};
    bool ok = cluster_broadcast(rank, &message, out_error);
    code.bytes = (byte_list){message.items, message.count, message.capacity};
    if (ok && code.reading) {
        code_results(&code, all, rank);
    }
    free(message.items);
    return ok && (!code.failed || FAIL(out_error, "rank %d has another model than rank %d", rank, all->rank));
}

static bool do_chores(chores *all, const progress *watcher, error *out_error)
{
    int count = (all->nodes.count + all->ways.count - all->rank + all->rank_count - 1) / all->rank_count;
    bool ok =
        job_spread(do_chore, all, count, all->nodes.count > 0 ? "Finding ways out" : "Replaying", watcher) ||
        FAIL(out_error, "cancelled");
    for (int rank = 0; rank < all->rank_count && all->rank_count > 1 && ok; rank++) {
        ok = share_results(all, rank, out_error);
    }
    return ok;
}

static void list_replays(chores *all, const removal_plan *plan)
{
    for (int i = 0; i < plan->steps.count; i++) {
        removal_way *way = (removal_way *)plan->steps.items[i];
        bool listed = way->replayed != NOT_REPLAYED;
        for (int k = 0; k < all->ways.count && !listed; k++) {
            listed = all->ways.items[k] == way;
        }
        if (!listed) {
            PUSH(all->ways, way);
        }
    }
}

bool planner_plan(planner *plans, const int_list *nodes, const progress *watcher, removal_plan *out_plans,
                  error *out_error)
{
    chores all = {plans, .rank = plans->shares_work ? cluster_rank() : 0,
                  .rank_count = plans->shares_work ? cluster_size() : 1};
    bool ok = true;
    do {
        int *levels = removal_levels(plans);
        all.nodes.count = all.ways.count = 0;
        for (int i = 0; i < nodes->count; i++) {
            choose_plan(plans, levels, nodes->items[i], &all.nodes, &out_plans[i]);
        }
        for (int i = 0; i < nodes->count && all.nodes.count == 0; i++) {
            list_replays(&all, &out_plans[i]);
        }
        free(levels);
        ok = do_chores(&all, watcher, out_error);
    } while (ok && all.nodes.count + all.ways.count > 0);
    free(all.nodes.items);
    free(all.ways.items);
    return ok;
}

bool planner_plan_one(planner *plans, int node, const progress *watcher, removal_plan *out_plan,
                      error *out_error)
{
    const fitter_scene *scene = plans->shop->scene;
    const assembly_node *asked = &scene->assembly.nodes.items[node];
    if (memchr(scene->start.fixed + asked->first_part, true, (size_t)asked->part_count)) {
        return FAIL(out_error, "%s is fixed; a scene's \"fixed\" can name other parts instead", asked->id);
    }
    return (memchr(scene->start.present + asked->first_part, true, (size_t)asked->part_count) ||
            FAIL(out_error, "%s is not in the model now", asked->id)) &&
           planner_plan(plans, &(int_list){&node, 1, 1}, watcher, out_plan, out_error);
}
