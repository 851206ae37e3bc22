// Drags every unfixed part of a model along each axis and turns it, at the speed of a careful hand.

#include "bench.h"

#include <stdio.h>

// 0.09 m/s, and 45 degrees a second.
#define SLIDE_PER_FRAME 1.0
#define TURN_PER_FRAME (PI / 360)

typedef struct tally {
    timings all;
    double worst_part;
    int worst, behind;
} tally;

pose3d pulling_hand(const assembly_part *dragged, int pull, int frame)
{
    vec3d slide = pull < 6 ? vec_scale(vec_axis(pull / 2), pull % 2 ? -SLIDE_PER_FRAME : SLIDE_PER_FRAME)
                           : vec(0, 0, 0);
    vec3d turn = vec_scale(vec_unit(vec(1, 2, 3)), pull < 6 ? 0 : TURN_PER_FRAME);
    return pose_make(quat_from_turn(vec_scale(turn, frame)),
                     vec_add_scaled(box_centre(dragged->box), slide, frame));
}

static void timed_step(sim *simulation, const sim_input *input, timings *own, tally *total)
{
    double start = clock_seconds();
    sim_step(simulation, input);
    PUSH(*own, clock_seconds() - start);
    PUSH(total->all, LAST(*own));
    total->behind += sim_look(simulation)->behind;
}

// Each pull starts from the design, and undoing it is not timed.
static void drag_part(sim *simulation, int part, tally *total)
{
    const assembly_part *dragged = &sim_look(simulation)->scene->assembly.parts.items[part];
    timings own = {0};
    for (int pull = 0; pull < PULLS; pull++) {
        for (int frame = 0; frame <= FRAMES_PER_PULL; frame++) {
            pose3d hand = pulling_hand(dragged, pull, frame);
            timed_step(
                simulation,
                &(sim_input){{hand}, &(sim_command){.type = SIM_GRAB, .node = dragged->node}, frame == 0},
                &own, total);
        }
        sim_step(simulation, &(sim_input){.commands = &(sim_command){.type = SIM_UNDO}, .command_count = 1});
    }
    if (timings_quantile(&own, 0.99) > total->worst_part) {
        total->worst_part = timings_quantile(&own, 0.99);
        total->worst = part;
    }
    free(own.items);
}

void bench_dragging(const char *model)
{
    scene *opened = open_or_quit(model);
    error failure;
    sim *simulation = sim_create(opened, true, NULL, &failure);
    insist(simulation, failure.message);
    tally total = {0};
    for (int part = 0; part < opened->assembly.parts.count; part++) {
        if (!opened->start.fixed[part]) {
            drag_part(simulation, part, &total);
        }
    }
    double p99 = timings_quantile(&total.all, 0.99);
    printf("%d frames, %d of them behind the hand: %.3f ms median, %.3f ms at the 99th percentile, %.3f ms "
           "at most.\n",
           total.all.count, total.behind, 1e3 * timings_quantile(&total.all, 0.5), 1e3 * p99,
           1e3 * timings_quantile(&total.all, 1));
    printf("The slowest part takes %.3f ms at its own 99th percentile: %s\n", 1e3 * total.worst_part,
           part_id(&opened->assembly, total.worst));
    print_target("at most 2 ms at the 99th percentile, over all parts", p99 <= 2e-3);
    print_target("and for each part alone", total.worst_part <= 2e-3);
    print_result("dragging", p99, 0);
    free(total.all.items);
    sim_destroy(simulation);
    scene_free(opened);
}
