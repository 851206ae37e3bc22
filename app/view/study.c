#include "view/study.h"

#include <string.h>

study *study_open(const char *path, const progress *watcher, error *out_error)
{
    scene *opened = scene_open(path, watcher, out_error);
    sim *simulation = opened ? sim_create(opened, true, watcher, out_error) : NULL;
    if (!simulation) {
        scene_free(opened);
        return NULL;
    }
    study *work = NEW(study, 1);
    int count = opened->assembly.parts.count;
    *work = (study){.scene = opened,
                    .sim = simulation,
                    .view = sim_look(simulation),
                    .hand = pose_identity(),
                    .selected = -1,
                    .hovered = -1,
                    .hidden = NEW(bool, count),
                    .see_through = NEW(bool, count),
                    .inspection.chosen = -1};
    work->saved_path = opened->is_scene_file ? text_copy(path) : NULL;
    work->saved_revision = work->view->revision;
    work->section.axis = opened->up_axis == 1 ? 2 : 1;
    work->section.flipped = opened->up_axis != 1;
    work->section.place = vec_at(box_centre(opened->assembly.box), work->section.axis);
    return work;
}

void study_free(study *work)
{
    if (!work) {
        return;
    }
    study_end_findings(work);
    task_free(&work->script);
    sim_destroy(work->sim);
    scene_free(work->scene);
    free(work->saved_path);
    free(work->commands.items);
    free(work->hidden);
    free(work->see_through);
    free(work->log.items);
    free(work);
}

bool study_save(study *work, const char *path, error *out_error)
{
    if (!scene_save(work->scene, &work->view->settings, &work->view->state, path, out_error)) {
        return false;
    }
    char *kept = text_copy(path);
    free(work->saved_path);
    work->saved_path = kept;
    work->saved_revision = work->view->revision;
    return true;
}

bool study_has_changes(const study *work)
{
    return work && work->saved_revision != work->view->revision;
}

void study_command(study *work, sim_command_type type, int node)
{
    PUSH(work->commands, (sim_command){.type = type, .node = node});
}

void study_change_settings(study *work, const settings *chosen)
{
    PUSH(work->commands, (sim_command){.type = SIM_CHANGE_SETTINGS, .settings = *chosen});
}

settings study_settings(const study *work)
{
    settings chosen = work->view->settings;
    for (int i = 0; i < work->commands.count; i++) {
        chosen =
            work->commands.items[i].type == SIM_CHANGE_SETTINGS ? work->commands.items[i].settings : chosen;
    }
    return chosen;
}

static void keep_events(study *work)
{
    for (int i = 0; i < work->view->events.count; i++) {
        const sim_event *event = &work->view->events.items[i];
        if (work->log.count == 0 || !sim_events_are_alike(event, &LAST(work->log))) {
            PUSH(work->log, *event);
        }
    }
    int excess = work->log.count - LOG_LENGTH;
    if (excess > 0) {
        memmove(work->log.items, work->log.items + excess, LOG_LENGTH * sizeof *work->log.items);
        work->log.count = LOG_LENGTH;
    }
}

// Any command of the user's takes over from a task.
bool study_step(study *work)
{
    sim_input input = {.hands = {work->hand, pose_identity()},
                       .commands = work->commands.items,
                       .command_count = work->commands.count};
    bool scripted = work->script.steps.count > 0 && work->commands.count == 0 &&
                    task_next_input(&work->script, work->view, &input);
    if (!scripted) {
        task_free(&work->script);
    }
    work->hand = input.hands[0];
    sim_step(work->sim, &input);
    work->commands.count = 0;
    keep_events(work);
    return scripted || work->view->behind;
}

box3d study_box(const study *work, int node)
{
    const assembly *whole = study_assembly(work);
    if (node >= 0) {
        return scene_box(work->scene, &work->view->state, whole->nodes.items[node].first_part,
                         whole->nodes.items[node].part_count);
    }
    box3d box = box_empty();
    for (int part = 0; part < whole->parts.count; part++) {
        box = work->hidden[part] ? box : box_union(box, scene_box(work->scene, &work->view->state, part, 1));
    }
    return box_is_empty(box) ? whole->box : box;
}

bool study_all_are(const study *work, const bool *flags, int node)
{
    const assembly_node *asked = &study_assembly(work)->nodes.items[node];
    return !memchr(flags + asked->first_part, false, (size_t)asked->part_count);
}

void study_set_all(const study *work, bool *flags, int node, bool value)
{
    const assembly_node *asked = &study_assembly(work)->nodes.items[node];
    memset(flags + asked->first_part, value, (size_t)asked->part_count);
}

void study_isolate(study *work, int node)
{
    size_t count = (size_t)study_assembly(work)->parts.count;
    memset(work->hidden, node >= 0, count);
    if (node >= 0) {
        study_set_all(work, work->hidden, node, false);
    } else {
        memset(work->see_through, false, count);
    }
}

vec3d section_normal(const section *cut)
{
    return vec_scale(vec_axis(cut->axis), cut->flipped ? -1 : 1);
}

pick study_pick(const study *work, ray line)
{
    const assembly *whole = study_assembly(work);
    double range[2] = {0, INFINITY};
    if (work->section.on) {
        bool enters = vec_dot(line.direction, section_normal(&work->section)) < 0;
        double crossing = (work->section.place - vec_at(line.origin, work->section.axis)) /
                          vec_at(line.direction, work->section.axis);
        range[!enters] = isfinite(crossing) ? greater(crossing, 0) : range[!enters];
    }
    bool *skipped = NEW(bool, whole->parts.count);
    pick picked = {.part = -1};
    for (int pass = 0; pass < 2 && picked.part < 0; pass++) {
        for (int part = 0; part < whole->parts.count; part++) {
            skipped[part] = work->hidden[part] || work->see_through[part] != pass;
        }
        for (int i = 0; i < study_hand(work)->parts.count; i++) {
            skipped[study_hand(work)->parts.items[i]] = true;
        }
        picked = pick_part(whole, work->view->state.poses, skipped, line, range[0], range[1]);
    }
    free(skipped);
    return picked;
}
