#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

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

// Each segment is told by how it moves the middle of the part.
static void print_segments(const planning_scene *planning, const removal_path *removal)
{
    vec3d middle = box_centre(planning_moved_box(planning, removal->node, pose_identity()));
    for (int segment = 1; segment < removal->waypoints.count; segment++) {
        pose3d from = removal->waypoints.items[segment - 1];
        pose3d to = removal->waypoints.items[segment];
        vec3d shift = vec_sub(pose_apply(to, middle), pose_apply(from, middle));
        const char *verb = segment == 1 && removal->unscrews ? "unscrew" : "move";
        printf("%s %s (%.0f, %.0f, %.0f)", segment > 1 ? ", then" : "", verb, whole_millimetres(shift.x),
               whole_millimetres(shift.y), whole_millimetres(shift.z));
        double degrees = degrees_from(vec_length(pose_turn(from, to)));
        if (degrees >= LEAST_PRINTED_DEGREES) {
            printf(" turning %.0f degrees", degrees);
        }
    }
}

static void print_plan(const planning_scene *planning, const removal_plan *plan, const concern_list *concerns)
{
    for (int i = 0; i < plan->steps.count; i++) {
        const removal_path *removal = plan->steps.items[i];
        printf("%d. Take out %s:", i + 1, planning_assembly(planning)->nodes.items[removal->node].id);
        print_segments(planning, removal);
        puts(".");
    }
    if (plan->removable) {
        printf("To take it out and put it back takes %.1f minutes.\n",
               service_minutes_for_plan(planning->scene, plan));
    }
    output_print_concerns(concerns);
}

static bool report_plan(const command_arguments *args, const planning_scene *planning, int node,
                        const removal_plan *plan, json_t *answer, error *out_error)
{
    const removal_path *removal = plan->removable ? LAST(plan->steps) : NULL;
    concern_list concerns = {0};
    rules_judge_node(planning, node, &plan->first, plan, &concerns);
    json_object_update_new(answer, service_plan_to_json(planning, node, plan, &concerns));
    json_object_set_new(answer, "path", json_array());
    pose3d start_motion = scene_motion(planning->scene, &planning->scene->start,
                                       planning_assembly(planning)->nodes.items[node].first_part);
    for (int i = 0; removal && i < removal->waypoints.count; i++) {
        json_array_append_new(json_object_get(answer, "path"),
                              json_from_motion(pose_mul(removal->waypoints.items[i], start_motion)));
    }
    if (!args->wants_json) {
        print_plan(planning, plan, &concerns);
    }
    concern_list_free(&concerns);
    if (!removal) {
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
        tracks_add_removal(&tracks, planning, removal);
        ok = write_envelope(&tracks, args, answer, out_error);
    }
    return ok;
}

static int from_model(const command_arguments *args, json_t *answer, error *out_error)
{
    planning_scene planning;
    removal_planner planner;
    if (!flag_planner_settings(args, &planner, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    fitter_scene *scene = command_open_planning_scene(args->operands[0], true, &planning, out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    planner = planner_create(&planning, planner.effort, planner.seed);
    removal_plan plan = {0};
    int node = assembly_find(&scene->assembly, args->operands[1], out_error);
    bool ok = node >= 0 && planner_plan_one(&planner, node, output_begin_progress(), &plan, out_error);
    output_end_progress();
    ok = ok && report_plan(args, &planning, node, &plan, answer, out_error);
    int status = command_exit_status(ok, plan.removable);
    removal_plan_free(&plan);
    planner_free(&planner);
    planning_scene_close(&planning);
    scene_free(scene);
    return status;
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
        status = from_model(args, answer, out_error);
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
              {"--effort", "SECONDS", "about how long to search for each part (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run};
