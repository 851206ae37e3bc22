// A headset's frames from the click on Way out, through the search, to the end of "Do it for me" and its
// undo.

#include "studio.h"

#include <stdio.h>

// So many parts are asked for, evenly spread through the model.
enum {
    TARGETS = 8
};

typedef struct tally {
    timings clicks;
    int plans, steps, unfinished_plans;
    int most_steps, most_frames; // of any one plan
} tally;

static void find_way_out(studio *set, study_state *study, int node, tally *sums)
{
    double start = thread_seconds();
    servicing_ask(&study->service, &study->model, SERVICING_REMOVAL, node);
    PUSH(sums->clicks, thread_seconds() - start);
    while (study->service.worker) {
        double next_frame = clock_seconds() + 1.0 / SIM_STEPS_PER_SECOND;
        studio_time_frame(set, study);
        clock_wait_until(next_frame);
    }
}

// The button is pressed again at each step that needs force.
static void play_to_end(studio *set, study_state *study, tally *sums)
{
    study_servicing *service = &study->service;
    int step_count = service->answer->plan.steps.count;
    int first_frame = set->ours.count;
    for (int press = 0; press < step_count && !service->failure.message[0]; press++) {
        servicing_play_plan(service, study->model.view);
        while (service->player.is_on) {
            studio_time_frame(set, study);
        }
    }
    sums->plans++;
    sums->steps += step_count;
    sums->unfinished_plans += servicing_next_step(service, study->model.view) >= 0;
    sums->most_steps = greater_int(sums->most_steps, step_count);
    sums->most_frames = greater_int(sums->most_frames, set->ours.count - first_frame);
    while (study->model.view->undo_count > 0) {
        model_command(&study->model, SIM_UNDO, -1);
        studio_time_frame(set, study);
        PUSH(set->undoing, LAST(set->steps));
    }
}

void bench_playing(const char *model)
{
    study_state *study = study_or_quit(model, "samples/gearbox.json");
    studio set = {0};
    studio_open(&set, study);

    // The first frame uploads the model, which in the viewer is part of opening it.
    studio_time_frame(&set, study);
    set.ours.count = 0;
    set.peer.count = 0;
    tally sums = {0};
    for (int target = 0; target < TARGETS; target++) {
        int part = target * loaded_part_count(study_assembly(study)) / TARGETS;
        find_way_out(&set, study, study->model.view->state.units[part], &sums);
        if (study->service.answer && study->service.answer->plan.steps.count > 0) {
            play_to_end(&set, study, &sums);
        }
    }
    insist(sums.plans > 0, "none of the parts has a way out");
    studio_print(&set);
    printf("  %d plans of %d steps in all, of which %d did not play to their end\n", sums.plans, sums.steps,
           sums.unfinished_plans);
    printf("  the most steps in a plan are %d, and the longest plays for %.0f s\n", sums.most_steps,
           (double)sums.most_frames / SIM_STEPS_PER_SECOND);
    double longest = timings_quantile(&set.ours, 1) + timings_quantile(&sums.clicks, 1);
    printf("  the longest frame takes %.1f ms, and the longest click %.1f ms\n",
           1e3 * timings_quantile(&set.ours, 1), 1e3 * timings_quantile(&sums.clicks, 1));
    print_target("every plan plays to its end", sums.unfinished_plans == 0);
    print_target("a step takes at most 4 ms at the 99th percentile",
                 timings_quantile(&set.steps, 0.99) <= 4e-3);
    print_target("no frame takes longer than a 90th of a second", longest <= 1.0 / SIM_STEPS_PER_SECOND);
    print_result("playing", timings_quantile(&set.ours, 0.99), timings_quantile(&set.peer, 0.99));
    free(sums.clicks.items);
    studio_close(&set);
    study_free(study);
}
