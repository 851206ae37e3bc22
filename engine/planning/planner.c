// Runs the plans on threads and ranks. A plan depends on nothing but its target, and what plans share is only
// remembered, so neither threads nor ranks can change the result.

#include "planning/target_plan.h"

#include "display/cluster/cluster.h"
#include "system/job.h"

#include <stdatomic.h>

// How long the calling thread waits between two looks at whether it has been cancelled.
#define SECONDS_BETWEEN_LOOKS 0.02

// Rank r plans every target whose number is r modulo the number of ranks.
typedef struct planning_job {
    way_finder finder;
    removal_plan_list plans; // by body
    bool is_thorough;
    int rank, rank_count;
    atomic_int finished_count;
    atomic_bool is_cancelled;
} planning_job;

static int own_target_count(const planning_job *run)
{
    return (run->plans.count - run->rank + run->rank_count - 1) / run->rank_count;
}

static void plan_target(void *argument, int own_index)
{
    planning_job *run = argument;
    int target = own_index * run->rank_count + run->rank;
    run->plans.items[target] = target_plan(&run->finder, target, run->is_thorough);
    run->finished_count++;
}

static bool goes_on(void *context, const char *stage, double done)
{
    (void)stage;
    (void)done;
    return !((planning_job *)context)->is_cancelled;
}

static bool plan_targets(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    planning_job *run = argument;
    return job_spread(plan_target, run, own_target_count(run), "", run->finder.watcher) ||
           FAIL(out_error, "cancelled");
}

// A search may be long, so the caller's thread is kept free to report progress and to pass on a cancelling.
static bool plan_own_targets(planning_job *run, const progress *watcher, error *out_error)
{
    const progress stop_flag = {goes_on, run};
    run->finder.watcher = &stop_flag;
    job *worker = job_start(plan_targets, run);
    while (!job_is_done(worker)) {
        if (!progress_report(watcher, "Finding ways out",
                             (double)run->finished_count / own_target_count(run))) {
            run->is_cancelled = true;
        }
        job_wait_at_most(worker, SECONDS_BETWEEN_LOOKS);
    }
    run->finder.watcher = NULL;
    return job_finish(worker, out_error) && (!run->is_cancelled || FAIL(out_error, "cancelled"));
}

static void code_plans(coder *code, planning_job *run, int rank)
{
    for (int target = rank; target < run->plans.count; target += run->rank_count) {
        removal_plan_code(code, planning_assembly(run->finder.bodies.planning), &run->plans.items[target]);
    }
}

static bool share_plans(planning_job *run, int rank, error *out_error)
{
    coder code = {.reading = rank != run->rank};
    if (!code.reading) {
        code_plans(&code, run, rank);
    }
    cluster_message message = {code.bytes.items, code.bytes.count, code.bytes.capacity};
    bool ok = cluster_broadcast(rank, &message, out_error);
    code.bytes = (byte_list){message.items, message.count, message.capacity};
    if (ok && code.reading) {
        code_plans(&code, run, rank);
    }
    free(message.items);
    return ok && (!code.failed || FAIL(out_error, "rank %d has another model than rank %d", rank, run->rank));
}

bool planner_plan_all(const planning_scene *planning, planner_settings options, const progress *watcher,
                      removal_plan_list *out_plans, error *out_error)
{
    planning_job run = {.finder = way_finder_create(planning, options, -1), .rank_count = 1};
    if (options.shares_work) {
        run.rank = cluster_rank();
        run.rank_count = cluster_size();
    }
    RESIZE(run.plans, run.finder.bodies.count);
    bool ok = plan_own_targets(&run, watcher, out_error);
    for (int rank = 0; ok && run.rank_count > 1 && rank < run.rank_count; rank++) {
        ok = share_plans(&run, rank, out_error);
    }
    way_finder_free(&run.finder);
    *out_plans = run.plans;
    return ok;
}

// An insert or a rivet stands for its unit. Any other member is taken out of its unit, as a hand would take
// it.
static int node_to_move(const fitter_scene *scene, int node)
{
    const assembly_node *tree_node = &scene->assembly.nodes.items[node];
    hardware_role role = scene->start.roles[tree_node->first_part];
    if (tree_node->is_part && (role == HARDWARE_INSERT || role == HARDWARE_RIVET)) {
        return scene->start.units[tree_node->first_part];
    }
    return node;
}

static bool can_be_planned(const planning_scene *planning, int node, error *out_error)
{
    const fitter_scene *scene = planning->scene;
    const assembly_node *tree_node = &scene->assembly.nodes.items[node];
    bool is_present = false;
    for (int part = tree_node->first_part; node_has_part(tree_node, part); part++) {
        if (scene->start.fixed[part]) {
            return FAIL(out_error, "%s is fixed; a scene's \"fixed\" can name other parts instead",
                        tree_node->id);
        }
        is_present = is_present || planning_has_part(planning, part);
    }
    return is_present || FAIL(out_error, "%s is not in the model now", tree_node->id);
}

bool planner_plan_one(const planning_scene *planning, planner_settings options, int node,
                      const progress *watcher, removal_plan *out_plan, error *out_error)
{
    *out_plan = (removal_plan){0};
    if (!can_be_planned(planning, node, out_error)) {
        return false;
    }
    planning_job run = {.finder = way_finder_create(planning, options, node_to_move(planning->scene, node)),
                        .plans = {out_plan, 1, 1},
                        .is_thorough = !options.is_brief,
                        .rank_count = 1};
    bool ok = plan_own_targets(&run, watcher, out_error);
    way_finder_free(&run.finder);
    return ok;
}
