#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"
#include "commands/planning.h"

#include "cad/model/stl_writer.h"
#include "recording/recorder.h"
#include "service/attempt.h"
#include "system/json_file.h"

#include <stdio.h>

// A smaller turn would be printed as zero.
#define LEAST_PRINTED_DEGREES 0.5

// Frees the tracks.
static bool write_envelope(track_list *tracks, const command_arguments *args, json_t *answer,
                           error *out_error)
{
    const char *path = flag_text(args, "--envelope");
    double margin = 0;
    triangle_list envelope = tracks_envelope(tracks, &margin);
    bool ok = triangles_write_stl(&envelope, path, out_error);
    json_object_set_new(answer, "envelope",
                        json_pack("{sf sf}", "volume", triangles_volume(&envelope), "margin", margin));
    if (ok && !args->wants_json) {
        printf("Wrote %s, which reaches at most %.1f mm beyond the sweep.\n", path, margin);
    }
    free(envelope.items);
    tracks_free(tracks);
    return ok;
}

static int from_recording(const command_arguments *args, json_t *answer, error *out_error)
{
    if (!flag_text(args, "--envelope") || flag_text(args, "--task")) {
        error_set(
            out_error,
            "with a recording, remove writes only the space that the part went through: --envelope FILE.stl");
        return COMMAND_BAD_INPUT;
    }
    recording *playback = recording_open(args->operands[0], output_begin_progress(), out_error);
    output_end_progress();
    if (!playback) {
        return COMMAND_BAD_INPUT;
    }
    int node = assembly_find(&playback->scene->assembly, args->operands[1], out_error);
    track_list tracks = {0};
    bool ok = node >= 0 && tracks_add_recorded(&tracks, playback, node, out_error) &&
              write_envelope(&tracks, args, answer, out_error);
    tracks_free(&tracks);
    recording_close(playback);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

// Adding zero turns a negative zero into a positive one, so that "-0" is never printed.
static double whole_millimetres(double length)
{
    return round(length) + 0.0;
}

// Each move is told by how it shifts the middle of the parts. A helix is told as one move.
static void print_moves(const planning_scene *planning, const removal_path *step)
{
    vec3d middle = box_centre(planning_box_of(planning, &step->parts));
    int first_end = step->helix_moves > 0 ? step->helix_moves : 1;
    for (int end = first_end; end < step->waypoints.count; end++) {
        bool is_first = end == first_end;
        pose3d from = step->waypoints.items[is_first ? 0 : end - 1];
        pose3d to = step->waypoints.items[end];
        vec3d shift = vec_sub(pose_apply(to, middle), pose_apply(from, middle));
        printf("%s %s (%.0f, %.0f, %.0f)", is_first ? "" : ", then",
               is_first && step->unscrews ? "unscrew" : "move", whole_millimetres(shift.x),
               whole_millimetres(shift.y), whole_millimetres(shift.z));
        double degrees = degrees_from(vec_length(pose_turn(from, to)));
        if (degrees >= LEAST_PRINTED_DEGREES) {
            printf(" turning %.0f degrees", degrees);
        }
    }
}

static void print_plan(const planning_scene *planning, int node, const removal_plan *plan,
                       const concern_list *concerns)
{
    const cad_assembly *assembly = planning_assembly(planning);
    if (service_is_permanent(planning->scene, node, plan)) {
        printf("%s stays in %s.\n", assembly->nodes.items[node].short_id,
               assembly->nodes.items[plan->node].short_id);
    }
    for (int i = 0; i < plan->steps.count; i++) {
        const removal_path *step = &plan->steps.items[i];
        char *name = removal_describe(assembly, step);
        printf("%d. %s %s:", i + 1, step->is_on_bench ? "On the bench, take out" : "Take out", name);
        print_moves(planning, step);
        if (step->forced.depth > 0) {
            printf(", forcing it %.2f mm past %s", step->forced.depth,
                   part_label(assembly, step->forced.parts[1]));
        }
        puts(".");
        free(name);
    }
    if (plan->outcome == OUTCOME_REMOVABLE) {
        printf("To take it out and put it back takes %.1f minutes.\n",
               service_minutes_for_plan(planning->scene, plan));
    }
    output_print_concerns(concerns);
}

// The node's own motions, through every step that carries it.
static json_t *path_to_json(const planning_scene *planning, int node, const removal_plan *plan)
{
    json_t *path = json_array();
    int part = planning_assembly(planning)->nodes.items[node].first_part;
    pose3d start_motion = scene_motion(planning->scene, &planning->scene->start, part);
    for (int i = 0; i < plan->steps.count; i++) {
        const removal_path *step = &plan->steps.items[i];
        bool carries_node = step->to_bench || i == plan->steps.count - 1;
        for (int k = json_array_size(path) > 0; k < step->waypoints.count && carries_node; k++) {
            json_array_append_new(path, json_from_motion(pose_mul(step->waypoints.items[k], start_motion)));
        }
    }
    return path;
}

static bool report_plan(const command_arguments *args, const planning_scene *planning, int node,
                        const removal_plan *plan, json_t *answer, error *out_error)
{
    bool is_removable = plan->outcome == OUTCOME_REMOVABLE;
    concern_list concerns = {0};
    rules_judge_plan(planning, plan, &concerns);
    remedies_find(planning, plan, REMEDY_SECONDS, &concerns);
    json_object_update_new(answer, service_plan_to_json(planning, node, plan, &concerns));
    json_object_set_new(answer, "path", is_removable ? path_to_json(planning, node, plan) : json_array());
    json_object_set_new(answer, "steps", service_steps_to_json(planning_assembly(planning), &plan->steps));
    if (!args->wants_json) {
        print_plan(planning, node, plan, &concerns);
    }
    concern_list_free(&concerns);
    if (!is_removable) {
        return true;
    }
    bool ok = true;
    if (flag_text(args, "--task")) {
        json_t *steps = removal_task(planning, plan->steps.items, plan->steps.count);
        ok = json_save(steps, flag_text(args, "--task"), out_error);
        json_decref(steps);
    }
    if (ok && flag_text(args, "--envelope")) {
        track_list tracks = {0};
        tracks_add_removal(&tracks, planning, removal_plan_exit(plan));
        ok = write_envelope(&tracks, args, answer, out_error);
    }
    return ok;
}

static int answer_with_plan(const command_arguments *args, const planning_scene *planning, int node,
                            const removal_plan *plan, void *answer, error *out_error)
{
    bool ok = report_plan(args, planning, node, plan, answer, out_error);
    return command_exit_status(ok, plan->outcome == OUTCOME_REMOVABLE);
}

static int run(const command_arguments *args, error *out_error)
{
    if (!flag_path(args, "--task", ".json", out_error) || !flag_path(args, "--envelope", ".stl", out_error)) {
        return COMMAND_BAD_INPUT;
    }
    json_t *answer = json_object();
    int status = COMMAND_BAD_INPUT;
    if (text_ends_with(args->operands[0], RECORDING_ENDING)) {
        status = from_recording(args, answer, out_error);
    } else {
        status = command_plan_part(args, answer_with_plan, answer, out_error);
    }
    if (status != COMMAND_BAD_INPUT && args->wants_json) {
        output_print_json(json_incref(answer));
    }
    json_decref(answer);
    return status;
}

const command command_remove = {
    .name = "remove",
    .summary = "Find how a part comes out, and what must go first. Exits with 1 if it does not.",
    .operands = {"MODEL", "PART"},
    .required_count = 2,
    .flags = {{"--task", "TASK.json", "write a task that does it"},
              {"--envelope", "FILE.stl", "write the space that it sweeps; MODEL may then be a recording"},
              {"--effort", "TIMES", "search this many times as long (1)"},
              {"--give", "MM", "the deepest interference to look for (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run};
