// Planning goes in rounds: search the nodes that are wanted, choose plans, replay the paths that they use,
// and repeat until nothing changes. Searching lazily spares the parts that no plan needs. Each search and
// each replay depends only on its own input, so threads and ranks cannot change the result.

#include "planning/ordering.h"

#include "base/coder.h"
#include "display/cluster/cluster.h"
#include "system/job.h"

#include <assert.h>
#include <string.h>

removal_planner planner_create(const planning_scene *planning, double effort, int seed)
{
    return (removal_planner){planning, effort, seed, false,
                             NEW(node_removals, planning_assembly(planning)->nodes.count)};
}

void planner_free(removal_planner *planner)
{
    for (int node = 0; planner->by_node && node < planning_assembly(planner->planning)->nodes.count; node++) {
        node_removals_free(&planner->by_node[node]);
    }
    free(planner->by_node);
    *planner = (removal_planner){0};
}

void removal_plan_free(removal_plan *plan)
{
    free(plan->steps.items);
    free(plan->first.items);
    free(plan->obstacles.items);
    *plan = (removal_plan){0};
}

// One round's tasks: either nodes to search, or paths to replay. Rank r takes every task whose index is r
// modulo the number of ranks.
typedef struct task_batch {
    removal_planner *planner;
    int_list nodes;
    ARRAY(removal_path *) removals;
    int rank, rank_count;
} task_batch;

static void run_task(void *argument, int own_index)
{
    task_batch *batch = argument;
    int index = own_index * batch->rank_count + batch->rank;
    if (batch->nodes.count > 0) {
        batch->planner->by_node[batch->nodes.items[index]] =
            planner_search_node(batch->planner, batch->nodes.items[index]);
    } else {
        batch->removals.items[index]->replayed =
            removal_validate(batch->planner->planning, batch->removals.items[index]);
    }
}

static void code_list(coder *code, int_list *list, int limit)
{
    CODE_LENGTH(code, *list);
    for (int i = 0; i < list->count; i++) {
        code_int(code, &list->items[i], 0, limit - 1);
    }
}

static void code_removals(coder *code, const cad_assembly *assembly, int node, node_removals *result)
{
    result->is_searched = true;
    code_flag(code, &result->trapped);
    code_list(code, &result->obstacles, assembly->parts.count);
    CODE_LENGTH(code, result->removals);
    for (int i = 0; i < result->removals.count; i++) {
        removal_path *removal = &result->removals.items[i];
        removal->node = node;
        CODE_CHOICE(code, removal->kind, PATH_KIND_COUNT);
        code_flag(code, &removal->unscrews);
        code_list(code, &removal->blockers, assembly->parts.count);
        CODE_LENGTH(code, removal->waypoints);
        for (int k = 0; k < removal->waypoints.count; k++) {
            code_pose(code, &removal->waypoints.items[k]);
        }
    }
}

static void code_results(coder *code, task_batch *batch, int rank)
{
    for (int i = rank; i < batch->nodes.count; i += batch->rank_count) {
        code_removals(code, planning_assembly(batch->planner->planning), batch->nodes.items[i],
                      &batch->planner->by_node[batch->nodes.items[i]]);
    }
    for (int i = rank; i < batch->removals.count; i += batch->rank_count) {
        CODE_CHOICE(code, batch->removals.items[i]->replayed, REPLAY_RESULT_COUNT);
    }
}

static bool share_results(task_batch *batch, int rank, error *out_error)
{
    coder code = {.reading = rank != batch->rank};
    if (!code.reading) {
        code_results(&code, batch, rank);
    }
    cluster_message message = {code.bytes.items, code.bytes.count, code.bytes.capacity};
    bool ok = cluster_broadcast(rank, &message, out_error);
    code.bytes = (byte_list){message.items, message.count, message.capacity};
    if (ok && code.reading) {
        code_results(&code, batch, rank);
    }
    free(message.items);
    return ok &&
           (!code.failed || FAIL(out_error, "rank %d has another model than rank %d", rank, batch->rank));
}

static bool run_batch(task_batch *batch, const progress *watcher, error *out_error)
{
    assert(batch->nodes.count == 0 || batch->removals.count == 0);
    int task_count = batch->nodes.count + batch->removals.count;
    int own_count = (task_count - batch->rank + batch->rank_count - 1) / batch->rank_count;
    const char *stage = batch->nodes.count > 0 ? "Finding ways out" : "Replaying";
    if (!job_spread(run_task, batch, own_count, stage, watcher)) {
        return FAIL(out_error, "cancelled");
    }
    for (int rank = 0; batch->rank_count > 1 && rank < batch->rank_count; rank++) {
        if (!share_results(batch, rank, out_error)) {
            return false;
        }
    }
    return true;
}

static void list_replays(task_batch *batch, const removal_plan *plan)
{
    for (int i = 0; i < plan->steps.count; i++) {
        removal_path *removal = (removal_path *)plan->steps.items[i];
        bool listed = removal->replayed != REPLAY_PENDING;
        for (int k = 0; k < batch->removals.count && !listed; k++) {
            listed = batch->removals.items[k] == removal;
        }
        if (!listed) {
            PUSH(batch->removals, removal);
        }
    }
}

bool planner_plan(removal_planner *planner, const int_list *nodes, const progress *watcher,
                  removal_plan *out_plans, error *out_error)
{
    task_batch batch = {.planner = planner, .rank_count = 1};
    if (planner->shares_work) {
        batch.rank = cluster_rank();
        batch.rank_count = cluster_size();
    }
    bool ok = true;
    do {
        int *levels = ordering_levels(planner);
        batch.nodes.count = 0;
        batch.removals.count = 0;
        for (int i = 0; i < nodes->count; i++) {
            ordering_choose_plan(planner, levels, nodes->items[i], &batch.nodes, &out_plans[i]);
        }
        for (int i = 0; i < nodes->count && batch.nodes.count == 0; i++) {
            list_replays(&batch, &out_plans[i]);
        }
        free(levels);
        ok = run_batch(&batch, watcher, out_error);
    } while (ok && batch.nodes.count + batch.removals.count > 0);
    free(batch.nodes.items);
    free(batch.removals.items);
    return ok;
}

bool planner_plan_one(removal_planner *planner, int node, const progress *watcher, removal_plan *out_plan,
                      error *out_error)
{
    const fitter_scene *scene = planner->planning->scene;
    const assembly_node *tree_node = &scene->assembly.nodes.items[node];
    if (memchr(scene->start.fixed + tree_node->first_part, true, (size_t)tree_node->part_count)) {
        return FAIL(out_error, "%s is fixed; a scene's \"fixed\" can name other parts instead",
                    tree_node->id);
    }
    if (!memchr(scene->start.present + tree_node->first_part, true, (size_t)tree_node->part_count)) {
        return FAIL(out_error, "%s is not in the model now", tree_node->id);
    }
    return planner_plan(planner, &(int_list){&node, 1, 1}, watcher, out_plan, out_error);
}
