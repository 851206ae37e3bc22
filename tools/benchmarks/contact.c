// The whole step, with contact and live clearance, beside FCL's collide and distance on the same poses.

#include "bench.h"
#include "peers.h"
#include "shaft.h"

#include "sim/task.h"

#include <stdio.h>

// The peer takes so long on the shaft that it gets this many of the poses, evenly spread.
enum {
    PEER_POSES = 60
};

typedef struct race {
    timings ours, peer;
} race;

typedef struct moment {
    scene_state state;
    int part;
} moment;

static void time_peer(const scene *opened, moment *moments, int count, timings *out_times)
{
    fcl_peer *peer = fcl_peer_create(&opened->assembly);
    int every = opened->assembly.parts.count > 2 ? 1 : count / PEER_POSES + 1;
    for (int i = 0; i < count; i++) {
        double start = clock_seconds();
        if (i % every == 0) {
            fcl_peer_query(peer, moments[i].state.poses, moments[i].part);
            PUSH(*out_times, clock_seconds() - start);
        }
        scene_state_free(&moments[i].state);
    }
    fcl_peer_destroy(peer);
}

static double mean_of(const timings *measured)
{
    double sum = 0;
    for (int i = 0; i < measured->count; i++) {
        sum += measured->items[i];
    }
    return sum / measured->count;
}

// Returns the two 99th percentiles.
static void run_race(const char *name, const scene *opened, task *playing, double out_times[2])
{
    error failure;
    sim *simulation = sim_create(opened, true, NULL, &failure);
    insist(simulation, failure.message);
    const sim_view *view = sim_look(simulation);
    ARRAY(moment) moments = {0};
    race times = {0};
    int behind = 0;
    for (sim_input input; task_next_input(playing, view, &input); behind += view->behind) {
        double start = clock_seconds();
        sim_step(simulation, &input);
        PUSH(times.ours, clock_seconds() - start);
        if (view->hands[0].node >= 0) {
            PUSH(moments, (moment){scene_state_copy(opened, &view->state), view->hands[0].parts.items[0]});
        }
    }
    time_peer(opened, moments.items, moments.count, &times.peer);
    out_times[0] = timings_quantile(&times.ours, 0.99);
    out_times[1] = timings_quantile(&times.peer, 0.99);
    printf("%-16s %6d %6d %9.3f %9.3f %9.3f %9.3f %7.1f\n", name, times.ours.count, behind,
           1e3 * mean_of(&times.ours), 1e3 * out_times[0], 1e3 * mean_of(&times.peer), 1e3 * out_times[1],
           out_times[1] / out_times[0]);
    free(moments.items);
    free(times.ours.items);
    free(times.peer.items);
    task_free(playing);
    sim_destroy(simulation);
}

// Half out and back, a turn, and out the other way, at up to 0.1 m/s.
static task slide_shaft(void)
{
    task sliding = {.hand = pose_identity()};
    PUSH(sliding.steps, (task_step){.action = TASK_GRAB, .node = 1, .frames = 1});
    PUSH(sliding.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, 45}, .frames = 90});
    PUSH(sliding.steps, (task_step){.action = TASK_TURN, .shift = {0, 0, PI}, .frames = 90});
    PUSH(sliding.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, -90}, .frames = 90});
    PUSH(sliding.steps, (task_step){.action = TASK_MOVE, .shift = {0, 0, 45}, .frames = 90});
    return sliding;
}

void bench_contact(const char *model)
{
    (void)model;
    scene *bay = open_or_quit(NULL);
    scene *shaft = make_shaft_scene();
    char *path = path_of_asset("samples/bay-swap.task.json");
    task playing;
    error failure;
    insist(task_open(path, bay, &playing, &failure), failure.message);
    double times[3][2];
    printf("In ms. A frame is behind if it left some of the hand's path to the next.\n%-16s %6s %6s %9s %9s "
           "%9s %9s %7s\n",
           "", "frames", "behind", "mean", "p99", "FCL mean", "FCL p99", "ratio");
    run_race("bay", bay, &playing, times[0]);
    playing = slide_shaft();
    run_race("shaft", shaft, &playing, times[1]);

    // With no mate the bush is no seat, and counts for the gap in every frame.
    shaft->settings.filters[0] = (filter_setting){CM_FILTER_TYPE, CM_CONCENTRIC, 0};
    playing = slide_shaft();
    run_race("shaft, unmated", shaft, &playing, times[2]);
    print_target("every drag takes at most 2 ms at the 99th percentile",
                 greater(greater(times[0][0], times[1][0]), times[2][0]) <= 2e-3);
    print_target("the bay is at least 20 times faster than FCL", times[0][1] >= 20 * times[0][0]);
    print_target("the shaft is at least 20 times faster than FCL",
                 times[1][1] >= 20 * times[1][0] && times[2][1] >= 20 * times[2][0]);
    print_result("contact: bay", times[0][0], times[0][1]);
    print_result("contact: shaft", times[1][0], times[1][1]);
    free(path);
    scene_free(shaft);
    scene_free(bay);
}
