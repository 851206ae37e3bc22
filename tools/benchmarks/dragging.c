// Drags every unit of a model along each axis and turns it, at the speed of a careful hand.

#include "bench.h"

#include <stdio.h>

// 0.09 m/s, and 45 degrees a second.
#define SLIDE_PER_FRAME 1.0
#define TURN_PER_FRAME (PI / 360)

#define LONGEST_STEP_SECONDS 4e-3
#define MOST_FRAMES_BEHIND 0.01
#define LONGEST_OPENING_SECONDS 1.0

enum {
    OPENINGS = 3
};

typedef struct tally {
    timings steps, undos;
    int late_frames;
    int worst_node, worst_behind;
} tally;

pose3d pulling_hand(vec3d start, int pull, int frame)
{
    if (pull == PULLS - 1) {
        return pose_make(quat_from_turn(vec_scale(vec_unit(vec(1, 2, 3)), TURN_PER_FRAME * frame)), start);
    }
    double slide = pull % 2 ? -SLIDE_PER_FRAME : SLIDE_PER_FRAME;
    return pose_at(vec_add_scaled(start, vec_axis(pull / 2), slide * frame));
}

static void timed_step(sim *simulation, const sim_input *input, timings *times)
{
    double start = clock_seconds();
    sim_step(simulation, input);
    PUSH(*times, clock_seconds() - start);
}

// Each pull starts from the design.
static void drag_node(sim *simulation, int node, tally *total)
{
    const sim_view *view = sim_look(simulation);
    const assembly_node *dragged_node = &view->scene->assembly.nodes.items[node];
    vec3d centre =
        box_centre(scene_box(view->scene, &view->state, dragged_node->first_part, dragged_node->part_count));
    sim_command grab = {.type = SIM_GRAB, .node = node};
    int late_frames = 0;
    for (int pull = 0; pull < PULLS; pull++) {
        for (int frame = 0; frame <= FRAMES_PER_PULL; frame++) {
            timed_step(simulation, &(sim_input){{pulling_hand(centre, pull, frame)}, &grab, frame == 0},
                       &total->steps);
            late_frames += view->behind;
        }
        sim_input undo = {.commands = &(sim_command){.type = SIM_UNDO}, .command_count = 1};
        timed_step(simulation, &undo, &total->undos);
    }
    total->late_frames += late_frames;
    if (late_frames > total->worst_behind) {
        total->worst_behind = late_frames;
        total->worst_node = node;
    }
}

// A unit that is fixed cannot move, so its other members are taken out of it one by one.
static int_list list_draggable(const fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    const scene_state *state = &scene->start;
    bool *is_fixed = NEW(bool, assembly->nodes.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        is_fixed[state->units[part]] |= state->fixed[part];
    }
    int_list nodes = {0};
    for (int part = 0; part < assembly->parts.count; part++) {
        int unit = state->units[part];
        if (state->present[part] && !state->fixed[part]) {
            list_include(&nodes, is_fixed[unit] ? assembly->parts.items[part].node : unit);
        }
    }
    free(is_fixed);
    return nodes;
}

static sim *open_simulation(const char *model, fitter_scene **out_scene)
{
    error failure;
    *out_scene = open_or_quit(model);
    sim *simulation = sim_create(*out_scene, true, NULL, &failure);
    insist(simulation, failure.message);
    return simulation;
}

// The caller has opened it once already, so it is in the cache.
static double time_opening(const char *model)
{
    timings runs = {0};
    for (int run = 0; run < OPENINGS; run++) {
        double start = clock_seconds();
        fitter_scene *scene;
        sim *simulation = open_simulation(model, &scene);
        PUSH(runs, clock_seconds() - start);
        sim_destroy(simulation);
        scene_free(scene);
    }
    double median = timings_quantile(&runs, 0.5);
    free(runs.items);
    return median;
}

void bench_dragging(const char *model)
{
    fitter_scene *scene;
    sim *simulation = open_simulation(model, &scene);
    double opening = time_opening(model);
    int_list nodes = list_draggable(scene);
    insist(nodes.count > 0, "the model has no part that can be dragged");
    tally total = {.worst_node = -1};
    for (int i = 0; i < nodes.count; i++) {
        drag_node(simulation, nodes.items[i], &total);
    }
    double p99 = timings_quantile(&total.steps, 0.99);
    double lag = (double)total.late_frames / total.steps.count;
    printf("%d parts, ready to touch in %.2f s from the cache.\n", scene->assembly.parts.count, opening);
    printf("%d frames, %d of them behind the hand (%.2f %%): %.3f ms median, %.3f ms at the 99th percentile, "
           "%.3f ms at most.\n",
           total.steps.count, total.late_frames, 100 * lag, 1e3 * timings_quantile(&total.steps, 0.5),
           1e3 * p99, 1e3 * timings_quantile(&total.steps, 1));
    printf("An undo takes %.3f ms at the median.\n", 1e3 * timings_quantile(&total.undos, 0.5));
    if (total.worst_node >= 0) {
        printf("The most behind, in %d of its %d frames: %s\n", total.worst_behind,
               PULLS * (FRAMES_PER_PULL + 1), scene->assembly.nodes.items[total.worst_node].id);
    }
    print_target("at most 1 % of frames behind the hand", lag <= MOST_FRAMES_BEHIND);
    print_target("at most 4 ms at the 99th percentile", p99 <= LONGEST_STEP_SECONDS);
    print_target("ready within 1 s", opening <= LONGEST_OPENING_SECONDS);
    print_result("dragging", p99, 0);
    free(total.steps.items);
    free(total.undos.items);
    free(nodes.items);
    sim_destroy(simulation);
    scene_free(scene);
}
