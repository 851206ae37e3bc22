#include "commands/command.h"

#include "system/system.h"

#include <stdio.h>

// Quick work shows nothing. A terminal gets one line that is rewritten, and a log gets a line now and then.
#define TERMINAL_DELAY 0.25
#define LOG_DELAY 3.0

static struct {
    double last_shown;
    bool on_screen;
} meter;

static bool show_progress(void *context, const char *stage, double fraction)
{
    (void)context;
    bool terminal = process_stderr_is_terminal();
    if (clock_seconds() - meter.last_shown > (terminal ? TERMINAL_DELAY : LOG_DELAY)) {
        fprintf(stderr, terminal ? "\r%s %.0f%%\033[K" : "%s %.0f%%\n", stage, 100 * fraction);
        meter.last_shown = clock_seconds();
        meter.on_screen = terminal;
    }
    return true;
}

const progress *output_begin_progress(void)
{
    static const progress watcher = {show_progress, NULL};
    meter.last_shown = clock_seconds();
    return &watcher;
}

void output_end_progress(void)
{
    fputs(meter.on_screen ? "\r\033[K" : "", stderr);
    meter.on_screen = false;
}

fitter_scene *command_open_scene(const char *path, error *out_error)
{
    fitter_scene *scene = scene_open(path, output_begin_progress(), out_error);
    output_end_progress();
    for (int i = 0; scene && i < scene->assembly.warnings.count; i++) {
        fprintf(stderr, "fitter: warning: %s\n", scene->assembly.warnings.items[i]);
    }
    return scene;
}

sim *command_open_simulation(const char *path, bool contact, fitter_scene **out_scene, error *out_error)
{
    *out_scene = command_open_scene(path, out_error);
    sim *simulation = *out_scene ? sim_create(*out_scene, contact, output_begin_progress(), out_error) : NULL;
    output_end_progress();
    if (!simulation) {
        scene_free(*out_scene);
        *out_scene = NULL;
    }
    return simulation;
}

void output_print_json(json_t *answer)
{
    json_dumpf(answer, stdout, JSON_REAL_PRECISION(15));
    putchar('\n');
    json_decref(answer);
}

json_t *answer_parts(const cad_assembly *assembly, const int parts[2])
{
    return json_pack("[s s*]", part_id(assembly, parts[0]),
                     parts[1] < 0 ? NULL : part_id(assembly, parts[1]));
}

json_t *answer_mate(const fitter_scene *scene, const sim_mate *mate)
{
    const char *name = mate->joint < 0 ? NULL : scene->joints.items[mate->joint].name;
    return json_pack("{ss ss* so so so}", "type", sim_mate_name(scene, mate), "name", name, "parts",
                     answer_parts(&scene->assembly, mate->parts), "point", json_from_point(mate->point),
                     "direction", json_from_point(mate->direction));
}

void answer_add_mates(json_t *answer, sim *simulation)
{
    sim_mate_list mates = {0};
    sim_list_mates(simulation, -1, &mates);
    json_t *lists[2] = {json_array(), json_array()};
    for (int i = 0; i < mates.count; i++) {
        json_array_append_new(lists[mates.items[i].joint != NOT_A_JOINT],
                              answer_mate(sim_look(simulation)->scene, &mates.items[i]));
    }
    json_object_set_new(answer, "mates", lists[0]);
    json_object_set_new(answer, "joints", lists[1]);
    free(mates.items);
}

json_t *answer_gap(const cad_assembly *assembly, const contact_gap *gap)
{
    return json_pack("{so sf s[oo]}", "parts", answer_parts(assembly, gap->parts), "distance", gap->distance,
                     "points", json_from_point(gap->points[0]), json_from_point(gap->points[1]));
}

json_t *answer_motions(const fitter_scene *scene, const scene_state *state)
{
    json_t *motions = json_object();
    for (int i = 0; i < scene->assembly.parts.count; i++) {
        json_object_set_new(motions, part_id(&scene->assembly, i),
                            json_from_motion(scene_motion(scene, state, i)));
    }
    return motions;
}

json_t *answer_state(sim *simulation)
{
    const sim_view *view = sim_look(simulation);
    json_t *answer = json_pack("{sI so}", "frames", (json_int_t)view->frame, "motions",
                               answer_motions(view->scene, &view->state));
    json_t *absent = json_array();
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (!view->state.present[part]) {
            json_array_append_new(absent, json_string(part_id(&view->scene->assembly, part)));
        }
    }
    json_object_set_new(answer, "absent", absent);
    answer_add_mates(answer, simulation);
    return answer;
}

fitter_scene *command_open_planning_scene(const char *path, bool tools, planning_scene *out_planning,
                                          error *out_error)
{
    fitter_scene *scene = command_open_scene(path, out_error);
    bool ok = scene && planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), tools,
                                           output_begin_progress(), out_planning, out_error);
    output_end_progress();
    if (!ok) {
        scene_free(scene);
    }
    return ok ? scene : NULL;
}

void output_print_concerns(const concern_list *concerns)
{
    for (int i = 0; i < concerns->count; i++) {
        printf("%s: %s\n    %s\n", concern_kind_labels[concerns->items[i].kind], concerns->items[i].text,
               concerns->items[i].rule);
    }
}
