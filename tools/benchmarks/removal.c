// Planning a removal, beside sampling planners that know nothing of mates or contact. Both start from meshes,
// and are timed by the processor. Fitter's time includes smoothing its path; the peer's path is not smoothed.

#include "bench.h"
#include "mechanisms.h"
#include "peers.h"

#include "service/service.h"

#include <string.h>

#define TIME_LIMIT 2.0
#define PEER_RESOLUTION 1.0
#define WANTED_RATIO 10

// An audit may take this many seconds, and so many more for each part.
#define AUDIT_ALLOWANCE 2.0
#define PART_ALLOWANCE 0.1

enum {
    SEEDS = 5
};

typedef struct removal_case {
    const char *name;
    mechanism_builder *build;
    double gap; // in most, wide enough for the peer to find its way
} removal_case;

static const removal_case cases[] = {
    {"alpha, wide", mechanism_alpha, 5},
    {"alpha", mechanism_alpha, 2},
    {"alpha, tight", mechanism_alpha, -0.5},
    {"bug trap", mechanism_bug_trap, 15},
    {"bent rod", mechanism_bent_rod, 3},
    {"twisted bar", mechanism_twisted_bar, 1},
    {"slot", mechanism_slot, 2},
    {"keyhole", mechanism_keyhole, 2},
    {"bayonet", mechanism_bayonet, 3},
};

static const char *const planner_names[OMPL_PLANNER_COUNT] = {"RRTConnect", "BiTRRT", "KPIECE1"};

// One planner's runs on one case.
typedef struct score {
    const char *planner;
    int solved;    // of the seeds
    double median; // infinite unless most were solved
} score;

static fitter_scene *open_case(const removal_case *entry)
{
    random_generator generator = {1};
    mechanism model = entry->build(&generator, entry->gap);
    char *scene_path = path_of_scratch(".json");
    error failure;
    char *model_path = mechanism_save(&model, pose_identity(), scene_path, &failure);
    insist(model_path, failure.message);
    fitter_scene *scene = open_or_quit(scene_path);
    remove(scene_path);
    remove(model_path);
    free(scene_path);
    free(model_path);
    return scene;
}

static int part_named(const cad_assembly *assembly, const char *name)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (strcmp(assembly->nodes.items[assembly->parts.items[part].node].short_id, name) == 0) {
            return part;
        }
    }
    give_up("a mechanism lacks a part");
}

static double time_planning(const fitter_scene *scene, int seed)
{
    double start = processor_seconds();
    planning_scene planning;
    error failure;
    removal_plan plan = {0};
    planner_settings options = PLANNER_DEFAULTS;
    options.seed = seed;
    int node = scene->assembly.parts.items[part_named(&scene->assembly, "part")].node;
    insist(planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), false, NULL, &planning,
                               &failure) &&
               planner_plan_one(&planning, options, node, NULL, &plan, &failure),
           failure.message);
    double seconds = processor_seconds() - start;
    if (plan.outcome != OUTCOME_REMOVABLE || seconds > TIME_LIMIT) {
        seconds = INFINITY;
    }
    removal_plan_free(&plan);
    planning_scene_close(&planning);
    return seconds;
}

// Frees the runs.
static score score_of(const char *planner, timings runs)
{
    score result = {planner, 0, timings_quantile(&runs, 0.5)};
    for (int i = 0; i < runs.count; i++) {
        result.solved += isfinite(runs.items[i]) != 0;
    }
    free(runs.items);
    return result;
}

static score score_fitter(const fitter_scene *scene)
{
    timings runs = {0};
    for (int seed = 1; seed <= SEEDS; seed++) {
        PUSH(runs, time_planning(scene, seed));
    }
    return score_of("Fitter", runs);
}

// A planner is dropped once most of its runs are slower than the median to beat, which may be infinite.
static score score_peer(const cad_assembly *assembly, ompl_planner planner, double record)
{
    ompl_question question = {
        planner, part_named(assembly, "housing"), part_named(assembly, "part"), PEER_RESOLUTION, TIME_LIMIT,
        0};
    timings runs = {0};
    int slow_count = 0;
    for (question.seed = 1; question.seed <= SEEDS && 2 * slow_count < SEEDS; question.seed++) {
        PUSH(runs, ompl_peer_run(assembly, &question));
        slow_count += LAST(runs) > record;
    }
    while (runs.count < SEEDS) {
        PUSH(runs, INFINITY);
    }
    return score_of(planner_names[planner], runs);
}

// The best has the least median or, if none has one, solves most.
static score score_best_peer(const cad_assembly *assembly)
{
    score best = {"", 0, INFINITY};
    for (int planner = 0; planner < OMPL_PLANNER_COUNT; planner++) {
        score rival = score_peer(assembly, planner, best.median);
        if (rival.median < best.median || (isinf(best.median) && rival.solved > best.solved)) {
            best = rival;
        }
    }
    return best;
}

static void compare_with_peer(void)
{
    timings medians[2] = {0};
    timings ratios = {0};
    int solved[2] = {0};
    printf("The median of %d seeds, in seconds, where inf is none found in %g.\n", SEEDS, TIME_LIMIT);
    printf("%-14s %8s %6s %8s %6s  %s\n", "", "Fitter", "solved", "OMPL", "solved", "its best");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        fitter_scene *scene = open_case(&cases[i]);
        score ours = score_fitter(scene);
        score peer = score_best_peer(&scene->assembly);
        scene_free(scene);
        printf("%-14s %8.4f %6d %8.4f %6d  %s\n", cases[i].name, ours.median, ours.solved, peer.median,
               peer.solved, peer.planner);
        fflush(stdout);
        solved[0] += ours.solved;
        solved[1] += peer.solved;
        if (isfinite(ours.median) && isfinite(peer.median)) {
            PUSH(medians[0], ours.median);
            PUSH(medians[1], peer.median);
            PUSH(ratios, peer.median / ours.median);
        }
    }
    printf("Of %d runs, Fitter solves %d and OMPL %d.\n", SEEDS * COUNT_OF(cases), solved[0], solved[1]);
    insist(ratios.count > 0, "there is no case that both solve");
    double ratio = timings_quantile(&ratios, 0.5);
    printf("Over the %d cases that both solve, Fitter is %.1f times as fast at the median.\n", ratios.count,
           ratio);
    print_target("it solves as many runs as the peer", solved[0] >= solved[1]);
    print_target("it is 10 times faster at the median of the cases that both solve", ratio >= WANTED_RATIO);
    print_result("removal", timings_quantile(&medians[0], 0.5), timings_quantile(&medians[1], 0.5));
    free(medians[0].items);
    free(medians[1].items);
    free(ratios.items);
}

static void time_audit(const char *model)
{
    fitter_scene *scene = open_or_quit(model);
    double start = clock_seconds();
    planning_scene planning;
    error failure;
    service_audit audit;
    insist(planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), true, NULL, &planning,
                               &failure) &&
               audit_run(&planning, PLANNER_DEFAULTS, NULL, &audit, &failure),
           failure.message);
    double seconds = clock_seconds() - start;
    int counts[OUTCOME_COUNT] = {0};
    int permanent_count = 0;
    for (int i = 0; i < audit.entries.count; i++) {
        const audit_entry *entry = &audit.entries.items[i];
        if (service_is_permanent(scene, scene->assembly.parts.items[entry->part].node, entry->plan)) {
            permanent_count++;
        } else {
            counts[entry->plan->outcome]++;
        }
    }
    int part_count = loaded_part_count(&scene->assembly);
    double allowance = AUDIT_ALLOWANCE + PART_ALLOWANCE * part_count;
    printf("The audit of %d parts takes %.2f s on all cores, and may take %.1f.\n", part_count, seconds,
           allowance);
    for (int outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        printf("%6d %s\n", counts[outcome], removal_outcome_names[outcome]);
    }
    printf("%6d permanent\n", permanent_count);
    print_target("the audit takes at most 2 s and 0.1 s a part", seconds <= allowance);
    print_result("audit", seconds, 0);
    audit_free(&audit);
    planning_scene_close(&planning);
    scene_free(scene);
}

void bench_removal(const char *model)
{
    time_audit(model);
    if (!model) {
        compare_with_peer();
    }
}
