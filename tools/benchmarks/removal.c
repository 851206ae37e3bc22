// Planning a removal, beside a sampling planner that knows nothing of mates or contact. Both start from
// meshes. Fitter's time includes replaying its path; the peer's path is not smoothed.

#include "bench.h"
#include "peers.h"
#include "samples.h"

#include "base/timings.h"
#include "service/service.h"

#define CLEARANCE 0.5
#define TIME_LIMIT 5.0
#define PEER_RESOLUTION 1.0

enum {
    SEEDS = 3
};

static fitter_scene *open_puzzle(int which, double gap)
{
    modeller *shop = modeller_create();
    char *path = path_of_scratch(".step");
    error failure;
    puzzles[which].model(shop, gap);
    insist(modeller_write(shop, path, STEP_AP214, &failure), failure.message);
    fitter_scene *scene = open_or_quit(path);
    remove(path);
    free(path);
    modeller_destroy(shop);
    return scene;
}

static double time_planning(const fitter_scene *scene, int seed)
{
    double start = clock_seconds();
    planning_scene shop;
    error failure;
    removal_plan plan = {0};
    insist(
        planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), false, NULL, &shop, &failure),
        failure.message);
    planner_settings options = PLANNER_DEFAULTS;
    options.seed = seed;
    insist(planner_plan_one(&shop, options, scene->assembly.parts.items[1].node, NULL, &plan, &failure),
           failure.message);
    double seconds = clock_seconds() - start;
    if (!(plan.outcome == OUTCOME_REMOVABLE && seconds <= TIME_LIMIT)) {
        seconds = INFINITY;
    }
    removal_plan_free(&plan);
    planning_scene_close(&shop);
    return seconds;
}

// Ours, the peer's and ours with no gap, each the median over the seeds.
static void time_puzzle(int which, double out_seconds[3])
{
    fitter_scene *scenes[2] = {open_puzzle(which, CLEARANCE), open_puzzle(which, 0)};
    for (int column = 0; column < 3; column++) {
        timings runs = {0};
        for (int seed = 1; seed <= SEEDS; seed++) {
            PUSH(runs, column == 1
                           ? ompl_peer_run(&scenes[0]->assembly, TIME_LIMIT, PEER_RESOLUTION, (unsigned)seed)
                           : time_planning(scenes[column / 2], seed));
        }
        out_seconds[column] = timings_quantile(&runs, 0.5);
        free(runs.items);
    }
    printf("%-12s %10.4f %10.4f %10.4f\n", puzzles[which].name, out_seconds[0], out_seconds[1],
           out_seconds[2]);
    scene_free(scenes[0]);
    scene_free(scenes[1]);
}

static void time_audit(const char *model)
{
    fitter_scene *scene = open_or_quit(model);
    double start = clock_seconds();
    planning_scene shop;
    error failure;
    service_audit done;
    insist(planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), true, NULL, &shop,
                               &failure) &&
               audit_run(&shop, PLANNER_DEFAULTS, NULL, &done, &failure),
           failure.message);
    double seconds = clock_seconds() - start;
    int removable = 0;
    int trapped = 0;
    for (int i = 0; i < done.entries.count; i++) {
        removable += done.entries.items[i].plan->outcome == OUTCOME_REMOVABLE;
        trapped += done.entries.items[i].plan->outcome == OUTCOME_TRAPPED;
    }
    printf("The audit of %d parts, on all cores: %d come out and %d are trapped.\n", done.entries.count,
           removable, trapped);
    print_result("audit", seconds, 0);
    audit_free(&done);
    planning_scene_close(&shop);
    scene_free(scene);
}

void bench_removal(const char *model)
{
    time_audit(model);
    if (model) {
        return;
    }
    timings ours = {0};
    timings peer = {0};
    bool matches = true;
    bool solves_tight = true;
    printf("Seconds, where inf is none found in %g.\n%-12s %10s %10s %10s\n", TIME_LIMIT, "", "Fitter",
           "RRTConnect", "zero gap");
    for (int which = 0; which < PUZZLE_COUNT; which++) {
        double seconds[3] = {0};
        if (which != SEALED) {
            time_puzzle(which, seconds);
            PUSH(ours, lesser(seconds[0], TIME_LIMIT));
            PUSH(peer, lesser(seconds[1], TIME_LIMIT));
            matches &= isfinite(seconds[0]) || isinf(seconds[1]);
            solves_tight &= isfinite(seconds[2]);
        }
    }
    print_target("it solves all that the peer does", matches);
    print_target("it solves them with no gap too", solves_tight);
    print_target("it is 10 times faster at the median, counting a failure as the limit",
                 timings_quantile(&peer, 0.5) >= 10 * timings_quantile(&ours, 0.5));
    print_result("removal", timings_quantile(&ours, 0.5), timings_quantile(&peer, 0.5));
    free(ours.items);
    free(peer.items);
}
