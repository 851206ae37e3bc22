#include "commands/command.h"

#include "analysis/attempt.h"
#include "recording/recorder.h"

#include <stdio.h>

// Frees the tracks.
static bool write_envelope(track_list *tracks, const arguments *given, json_t *answer, error *out_error)
{
    const char *path = flag_text(given, "--envelope");
    double margin = 0;
    triangle_list closed = envelope_of(tracks, &margin);
    bool ok = triangles_write_stl(&closed, path, out_error);
    json_object_set_new(answer, "envelope",
                        json_pack("{sf sf}", "volume", triangles_volume(&closed), "margin", margin));
    if (ok && !given->json) {
        printf("Wrote %s, which reaches at most %.1f mm beyond the sweep.\n", path, margin);
    }
    free(closed.items);
    tracks_free(tracks);
    return ok;
}

static int from_recording(const arguments *given, json_t *answer, error *out_error)
{
    bool is_clear =
        (flag_text(given, "--envelope") && !flag_text(given, "--task")) ||
        FAIL(
            out_error,
            "with a recording, remove writes only the space that the part went through: --envelope FILE.stl");
    recording *played = is_clear ? recording_open(given->operands[0], begin_progress(), out_error) : NULL;
    end_progress();
    int node = played ? assembly_find(&played->scene->assembly, given->operands[1], out_error) : -1;
    track_list tracks = {0};
    bool ok = node >= 0 && tracks_add_recorded(&tracks, played, node, out_error) &&
              write_envelope(&tracks, given, answer, out_error);
    tracks_free(&tracks);
    recording_close(played);
    return ok ? EXIT_DONE : EXIT_BAD_INPUT;
}

static void print_plan(const workshop *shop, const removal_plan *plan, const concern_list *concerns)
{
    for (int i = 0; i < plan->steps.count; i++) {
        const removal_way *way = plan->steps.items[i];
        box3d box = moved_box(shop, way->node, pose_identity());
        printf("%d. Take out %s:", i + 1, workshop_assembly(shop)->nodes.items[way->node].id);
        for (int leg = 1; leg < way->path.count; leg++) {
            vec3d shift = vec_sub(pose_apply(way->path.items[leg], box_centre(box)),
                                  pose_apply(way->path.items[leg - 1], box_centre(box)));
            double degrees =
                degrees_from(vec_length(pose_turn(way->path.items[leg - 1], way->path.items[leg])));
            printf("%s %s (%.0f, %.0f, %.0f)", leg > 1 ? ", then" : "",
                   leg == 1 && way->unscrews ? "unscrew" : "move", round(shift.x) + 0.0, round(shift.y) + 0.0,
                   round(shift.z) + 0.0);
            if (degrees >= 0.5) {
                printf(" turning %.0f degrees", degrees);
            }
        }
        puts(".");
    }
    if (plan->removable) {
        printf("To take it out and put it back takes %.1f minutes.\n", minutes_for_plan(shop->scene, plan));
    }
    print_concerns(concerns);
}

static bool report_plan(const arguments *given, const workshop *shop, int node, const removal_plan *plan,
                        json_t *answer, error *out_error)
{
    const removal_way *way = plan->removable ? LAST(plan->steps) : NULL;
    concern_list concerns = {0};
    judge_node(shop, node, &plan->first, plan, &concerns);
    json_object_update_new(answer, json_from_plan(shop, node, plan, &concerns));
    json_object_set_new(answer, "path", json_array());
    pose3d so_far =
        scene_motion(shop->scene, &shop->scene->start, workshop_assembly(shop)->nodes.items[node].first_part);
    for (int i = 0; way && i < way->path.count; i++) {
        json_array_append_new(json_object_get(answer, "path"),
                              json_from_motion(pose_mul(way->path.items[i], so_far)));
    }
    if (!given->json) {
        print_plan(shop, plan, &concerns);
    }
    concern_list_free(&concerns);
    json_t *steps = removal_task(shop, plan->steps.items, plan->steps.count);
    bool ok = !way || !flag_text(given, "--task") || json_save(steps, flag_text(given, "--task"), out_error);
    json_decref(steps);
    track_list tracks = {0};
    if (ok && way && flag_text(given, "--envelope")) {
        tracks_add_way(&tracks, shop, way);
        ok = write_envelope(&tracks, given, answer, out_error);
    }
    return ok;
}

static int from_model(const arguments *given, json_t *answer, error *out_error)
{
    workshop shop;
    planner plans;
    fitter_scene *scene = planner_from_flags(given, &plans, out_error)
                              ? open_workshop(given->operands[0], true, &shop, out_error)
                              : NULL;
    if (!scene) {
        return EXIT_BAD_INPUT;
    }
    plans = planner_create(&shop, plans.effort, plans.seed);
    removal_plan plan = {0};
    int node = assembly_find(&scene->assembly, given->operands[1], out_error);
    bool ok = node >= 0 && planner_plan_one(&plans, node, begin_progress(), &plan, out_error);
    end_progress();
    ok = ok && report_plan(given, &shop, node, &plan, answer, out_error);
    int status = !ok ? EXIT_BAD_INPUT : plan.removable ? EXIT_DONE : EXIT_ANSWER_IS_NO;
    removal_plan_free(&plan);
    planner_free(&plans);
    workshop_close(&shop);
    scene_free(scene);
    return status;
}

static int run(const arguments *given, error *out_error)
{
    if (!flag_path(given, "--task", ".json", out_error) ||
        !flag_path(given, "--envelope", ".stl", out_error)) {
        return EXIT_BAD_INPUT;
    }
    json_t *answer = json_object();
    int status = (text_ends_with(given->operands[0], RECORDING_ENDING) ? from_recording : from_model)(
        given, answer, out_error);
    if (status != EXIT_BAD_INPUT && given->json) {
        print_json(json_incref(answer));
    }
    json_decref(answer);
    return status;
}

const command remove_command = {
    .name = "remove",
    .summary = "Find how a part comes out, and what must go first. Exits with 1 if it does not.",
    .operands = {"MODEL", "PART"},
    .required_count = 2,
    .flags = {{"--task", "TASK.json", "write a task that does it"},
              {"--envelope", "FILE.stl", "write the space that it sweeps; MODEL may then be a recording"},
              {"--effort", "SECONDS", "about how long to search for each part (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run};
