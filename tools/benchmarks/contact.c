// The narrowest gap round a dragged part, beside FCL. Both get the same poses, range and error, and leave out
// the same parts: those that it touches. The whole step is timed too, but FCL has nothing like it.

#include "bench.h"
#include "peers.h"
#include "shaft.h"

#include "task/task.h"

#include <stdio.h>

#define GAP_RANGE 50.0

// Fitter's answer may be too large by this distance and this share, so the peer's may too.
#define GAP_ERROR 0.01
#define GAP_ERROR_SHARE 0.002

enum {
    // The gap is measured in this many frames at most, evenly spread, since the peer can take long.
    MOST_QUESTIONS = 400
};

typedef struct moment {
    scene_state state;
    int_list held;
} moment;

typedef struct race {
    ARRAY(moment) moments;
    timings steps, ours, peer;
    int late_frames;
    double difference; // the largest between the two answers
} race;

static void play(const fitter_scene *scene, task *script, race *result)
{
    error failure;
    sim *simulation = sim_create(scene, true, NULL, &failure);
    insist(simulation, failure.message);
    const sim_view *view = sim_look(simulation);
    for (sim_input input; task_next_input(script, view, &input); result->late_frames += view->behind) {
        double start = clock_seconds();
        sim_step(simulation, &input);
        PUSH(result->steps, clock_seconds() - start);
        if (view->hands[0].node >= 0) {
            moment now = {.state = scene_state_copy(scene, &view->state)};
            list_assign(&now.held, view->hands[0].parts.items, view->hands[0].parts.count);
            PUSH(result->moments, now);
        }
    }
    task_free(script);
    sim_destroy(simulation);
}

static void ask_both(const fitter_scene *scene, collision_world *world, fcl_peer *peer, const moment *now,
                     race *result)
{
    double start = clock_seconds();
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        if (!pose_equal(collision_pose(world, part), now->state.poses[part])) {
            collision_place(world, part, now->state.poses[part]);
        }
    }
    double placing_seconds = clock_seconds() - start;
    int_list touching_parts = {0};
    collision_list_touching(world, &now->held, &touching_parts);

    start = clock_seconds();
    contact_gap gap = collision_nearest(world, &now->held, &touching_parts, (gap_search){.range = GAP_RANGE});
    PUSH(result->ours, placing_seconds + clock_seconds() - start);

    double our_gap = lesser(gap.distance, GAP_RANGE);
    gap_question question = {now->state.poses, &now->held, &touching_parts, GAP_RANGE,
                             GAP_ERROR + GAP_ERROR_SHARE * our_gap};
    start = clock_seconds();
    double peer_gap = fcl_peer_gap(peer, &question);
    PUSH(result->peer, clock_seconds() - start);

    insist(fabs(our_gap - peer_gap) <= question.error + LINEAR_SLOP, "the two must find the same gap");
    result->difference = greater(result->difference, fabs(our_gap - peer_gap));
    free(touching_parts.items);
}

static void measure_gaps(const fitter_scene *scene, race *result)
{
    collision_world *world = collision_create(scene);
    collision_allow_design(world, NULL);
    fcl_peer *peer = fcl_peer_create(&scene->assembly);
    int stride = result->moments.count / MOST_QUESTIONS + 1;
    for (int i = 0; i < result->moments.count; i++) {
        moment *now = &result->moments.items[i];
        if (i % stride == 0) {
            ask_both(scene, world, peer, now, result);
        }
        scene_state_free(&now->state);
        free(now->held.items);
    }
    fcl_peer_destroy(peer);
    collision_destroy(world);
}

// Returns the step's 99th percentile, and gives the two medians for the gap.
static double run_race(const char *name, const fitter_scene *scene, task *script, double out_medians[2])
{
    race result = {0};
    play(scene, script, &result);
    measure_gaps(scene, &result);
    double step = timings_quantile(&result.steps, 0.99);
    out_medians[0] = timings_quantile(&result.ours, 0.5);
    out_medians[1] = timings_quantile(&result.peer, 0.5);
    printf("%-6s %6d %6d %8.3f | %8.3f %8.3f %8.3f %8.3f %10.4f\n", name, result.steps.count,
           result.late_frames, 1e3 * step, 1e3 * out_medians[0], 1e3 * timings_quantile(&result.ours, 0.99),
           1e3 * out_medians[1], 1e3 * timings_quantile(&result.peer, 0.99), result.difference);
    free(result.moments.items);
    free(result.steps.items);
    free(result.ours.items);
    free(result.peer.items);
    return step;
}

// Half out and back, a turn, and out the other way, at up to 0.1 m/s.
static task slide_shaft(void)
{
    task slide_task = {.hand = pose_identity()};
    PUSH(slide_task.steps, (task_step){.action = TASK_GRAB, .node = 1, .frames = 1});
    PUSH(slide_task.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, 45}, .frames = 90});
    PUSH(slide_task.steps, (task_step){.action = TASK_TURN, .axis = {0, 0, 1}, .angle = PI, .frames = 90});
    PUSH(slide_task.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, -90}, .frames = 90});
    PUSH(slide_task.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, 45}, .frames = 90});
    return slide_task;
}

void bench_contact(const char *model)
{
    (void)model;
    fitter_scene *bay = open_or_quit(NULL);
    fitter_scene *shaft = make_shaft_scene();
    char *path = path_of_asset("samples/bay-swap.task.json");
    task script;
    error failure;
    insist(task_open(path, bay, &script, &failure), failure.message);
    printf("Times are in ms, and the difference between the answers in mm.\n");
    printf("%-6s %6s %6s %8s | %8s %8s %8s %8s %10s\n", "", "frames", "behind", "step p99", "gap", "p99",
           "FCL", "p99", "difference");
    double medians[2][2];
    double step = run_race("bay", bay, &script, medians[0]);
    script = slide_shaft();
    step = greater(step, run_race("shaft", shaft, &script, medians[1]));
    print_target("every step takes at most 2 ms at the 99th percentile", step <= 2e-3);
    print_result("contact: bay", medians[0][0], medians[0][1]);
    print_result("contact: shaft", medians[1][0], medians[1][1]);
    free(path);
    scene_free(shaft);
    scene_free(bay);
}
