#include "commands/answer.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "base/timings.h"
#include "recording/recorder.h"
#include "system/system.h"
#include "task/task.h"

#include <stdio.h>

// Anything less would be printed as zero.
#define LEAST_PRINTED_SHIFT 0.005
#define LEAST_PRINTED_DEGREES 0.05

#define MICROSECONDS_PER_SECOND 1e6

// The quantiles of the step's time that are reported.
#define MEDIAN 0.5
#define PERCENTILE_99 0.99

typedef struct outcome {
    sim_event_list events;
    timings steps;
} outcome;

static void end_recording(recorder *writer)
{
    error failure;
    if (!recorder_finish(writer, &failure)) {
        output_end_progress();
        fprintf(stderr, "fitter: warning: %s\n", failure.message);
    }
}

// Returns false if the recording has failed. Ending it then gives the cause.
static bool record(recorder *writer, const sim_input *input, const char *note)
{
    recorder_add(writer, input, NULL);
    if (note) {
        recorder_add_note(writer, input->hands[0].position, note);
    }
    error cause;
    return !recorder_has_failed(writer, &cause);
}

static outcome play(sim *simulation, task *script, recorder *writer, bool in_real_time)
{
    outcome result = {0};
    const sim_view *view = sim_look(simulation);
    const progress *watcher = output_begin_progress();
    double start_time = clock_seconds();
    for (sim_input input; task_next_input(script, view, &input);) {
        double start = clock_seconds();
        sim_step(simulation, &input);
        PUSH(result.steps, (clock_seconds() - start) * MICROSECONDS_PER_SECOND);
        for (int i = 0; i < view->events.count; i++) {
            PUSH(result.events, view->events.items[i]);
        }
        if (writer && !record(writer, &input, script->note)) {
            end_recording(writer); // it is given up, and the task goes on
            writer = NULL;
        }
        progress_report(watcher, "Running", (double)script->step / script->steps.count);
        if (in_real_time) {
            clock_wait_until(start_time + (double)view->frame / SIM_STEPS_PER_SECOND);
        }
    }
    output_end_progress();
    end_recording(writer);
    return result;
}

static json_t *event_as_json(const fitter_scene *scene, const sim_event *event)
{
    const cad_assembly *assembly = &scene->assembly;
    // clang-format off
    json_t *object = json_pack("{sI ss so so}",
        "frame", (json_int_t)event->frame,
        "type", sim_event_names[event->type],
        "parts", answer_parts(assembly, event->parts),
        "point", json_from_point(event->point));
    // clang-format on
    if (event->type == SIM_MATED || event->type == SIM_BROKEN || event->type == SIM_REFUSED) {
        json_object_set_new(object, "mate", json_string(mate_type_names[event->mate_type]));
    }
    if (event->type == SIM_REFUSED) {
        json_object_set_new(object, "conflicts", json_array());
    }
    for (int i = 0; i < event->conflict_count; i++) {
        json_array_append_new(json_object_get(object, "conflicts"), answer_mate(scene, &event->conflicts[i]));
    }
    if (event->type == SIM_RELEASED && event->smallest_gap.parts[0] >= 0) {
        json_object_set_new(object, "smallest_gap", answer_gap(assembly, &event->smallest_gap));
    }
    return object;
}

static json_t *as_json(sim *simulation, outcome *result)
{
    json_t *events = json_array();
    for (int i = 0; i < result->events.count; i++) {
        json_array_append_new(events, event_as_json(sim_look(simulation)->scene, &result->events.items[i]));
    }
    json_t *answer = answer_state(simulation);
    json_object_update_new(answer, json_pack("{so s{sf sf sf}}", "events", events, "step_us", "median",
                                             timings_quantile(&result->steps, MEDIAN), "p99",
                                             timings_quantile(&result->steps, PERCENTILE_99), "max",
                                             timings_quantile(&result->steps, 1)));
    return answer;
}

static void print_outcome(const sim_view *view, outcome *result)
{
    const cad_assembly *assembly = &view->scene->assembly;
    for (int i = 0; i < result->events.count; i++) {
        if (i > 0 && sim_events_are_alike(&result->events.items[i - 1], &result->events.items[i])) {
            continue;
        }
        char *words = sim_describe_event(view->scene, &result->events.items[i]);
        printf("%7.2f s  %s\n", (double)result->events.items[i].frame / SIM_STEPS_PER_SECOND, words);
        free(words);
    }
    putchar('\n');
    for (int i = 0; i < assembly->parts.count; i++) {
        pose3d motion = scene_motion(view->scene, &view->state, i);
        vec3d centre = box_centre(assembly->parts.items[i].box);
        double shift = vec_distance(pose_apply(motion, centre), centre);
        double turn = degrees_from(vec_length(quat_to_turn(motion.rotation)));
        if (view->state.present[i] && !part_is_tool(assembly, i) &&
            (shift >= LEAST_PRINTED_SHIFT || turn >= LEAST_PRINTED_DEGREES)) {
            printf("%s is %.2f mm and %.1f degrees from where it was designed\n", part_id(assembly, i), shift,
                   turn);
        }
    }
    printf("Frames: %lld. Step: %.0f us median, %.0f us at the 99th percentile.\n", (long long)view->frame,
           timings_quantile(&result->steps, MEDIAN), timings_quantile(&result->steps, PERCENTILE_99));
}

static bool play_and_report(fitter_scene *scene, sim *simulation, const command_arguments *args,
                            error *out_error)
{
    const sim_view *view = sim_look(simulation);
    task script;
    if (!task_open(args->operands[1], scene, &script, out_error)) {
        return false;
    }
    const char *record_path = flag_text(args, "--record");
    recorder *writer = NULL;
    if (record_path) {
        writer = recorder_start(record_path, view, out_error);
        if (!writer) {
            task_free(&script);
            return false;
        }
    }
    outcome result = play(simulation, &script, writer, flag_text(args, "--realtime"));
    const char *save_path = flag_text(args, "--save");
    bool ok = !save_path || scene_save(view->scene, &view->settings, &view->state, save_path, out_error);
    if (ok && args->wants_json) {
        output_print_json(as_json(simulation, &result));
    } else if (ok) {
        print_outcome(view, &result);
    }
    free(result.events.items);
    free(result.steps.items);
    task_free(&script);
    return ok;
}

static int run(const command_arguments *args, error *out_error)
{
    fitter_scene *scene = NULL;
    const char *record_path = flag_text(args, "--record");
    if (record_path && !recorder_can_start(record_path, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    sim *simulation = command_open_simulation(args->operands[0], /*contact=*/true, &scene, out_error);
    bool ok = simulation && play_and_report(scene, simulation, args, out_error);
    sim_destroy(simulation);
    scene_free(scene);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

const command command_run = {.name = "run",
                             .summary = "Play a task file with no display, and say what happened.",
                             .operands = {"MODEL", "TASK"},
                             .required_count = 2,
                             .flags = {{"--record", "FILE.fitrec", "record it"},
                                       {"--realtime", NULL, "take as long as a hand would"},
                                       {"--save", "SCENE.json", "save the scene as the task leaves it"}},
                             .run = run};
