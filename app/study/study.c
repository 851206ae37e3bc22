#include "study/study.h"

#include <string.h>

// The search for near mates waits at least this many steps, and one more for each mate that it found.
enum {
    NEAR_MATES_INTERVAL = 3
};

static study *study_of(fitter_scene *scene, sim *simulation, review *playback)
{
    study *work = NEW(study, 1);
    int count = part_room(&scene->assembly);
    *work = (study){.scene = scene,
                    .sim = simulation,
                    .review = playback,
                    .view = playback ? &playback->view : sim_look(simulation),

                    .hands = {pose_identity(), pose_identity()},
                    .reached = {-1, -1},
                    .selected = -1,
                    .hovered = -1,
                    .hidden = NEW(bool, count),
                    .see_through = NEW(bool, count),
                    .inspection.chosen = -1,
                    .service.hand_kind = -1};
    work->before_step = memory_copy(work->view->state.poses, (size_t)count, sizeof(pose3d));
    work->shown = memory_copy(work->before_step, (size_t)count, sizeof(pose3d));
    work->saved_path = scene->is_scene_file ? text_copy(scene->path) : NULL;
    work->saved_revision = work->view->revision;

    // The section plane starts upright, through the middle of the model.
    work->section.axis = scene->up_axis == 1 ? 2 : 1;
    work->section.flipped = scene->up_axis != 1;
    work->section.place = vec_at(box_centre(scene->assembly.box), work->section.axis);
    return work;
}

static study *simulate(fitter_scene *scene, const progress *watcher, error *out_error)
{
    sim *simulation = scene ? sim_create(scene, true, watcher, out_error) : NULL;
    if (!simulation) {
        scene_free(scene);
        return NULL;
    }
    return study_of(scene, simulation, NULL);
}

study *study_open(const char *path, const progress *watcher, error *out_error)
{
    return study_open_glancing(path, NULL, NULL, watcher, out_error);
}

study *study_open_glancing(const char *path, scene_glance *glance, void *context, const progress *watcher,
                           error *out_error)
{
    if (!text_ends_with(path, RECORDING_ENDING)) {
        return simulate(scene_open_glancing(path, glance, context, watcher, out_error), watcher, out_error);
    }
    review *playback = review_open(path, watcher, out_error);
    study *work = playback ? study_of(playback->attempt.recording->scene, NULL, playback) : NULL;
    if (work) {
        review_seek(work->review, 0);
        study_blend(work, 1);
    }
    return work;
}

study *study_take_over(const char *path, int64_t frame, const progress *watcher, error *out_error)
{
    recording *source = recording_open(path, watcher, out_error);
    if (!source || !recording_seek(source, frame, out_error)) {
        recording_close(source);
        return NULL;
    }
    return simulate(recording_take_over(source), watcher, out_error);
}

void study_free(study *work)
{
    if (!work) {
        return;
    }

    // The viewer has finished both of these and reported their errors, unless the study was never shown.
    error unused;
    study_finish_saving(work, &unused);
    recorders_end(&work->recorders, true, &unused);
    inspection_free(&work->inspection);
    servicing_forget(&work->service);
    redesign_open(work, NULL);
    free(work->before_step);
    free(work->shown);
    free(work->near_mates.items);
    free(work->mates.items);
    task_free(&work->script);
    sim_destroy(work->sim);
    scene_free(work->review ? NULL : work->scene);
    review_close(work->review);
    free(work->saved_path);
    free(work->commands.items);
    free(work->hidden);
    free(work->see_through);
    free(work->log.items);
    free(work);
}

static bool save(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    const saving *snapshot = argument;
    return scene_save(&snapshot->saved, &snapshot->settings, &snapshot->state, snapshot->path, out_error);
}

void study_start_saving(study *work, const char *path)
{
    if (!work->saving.running) {
        work->saving = (saving){.path = text_copy(path),
                                .saved = *work->scene,
                                .state = scene_state_copy(work->scene, &work->view->state),
                                .settings = work->view->settings,
                                .revision = work->view->revision};
        work->saving.running = job_start(save, &work->saving);
    }
}

bool study_finish_saving(study *work, error *out_error)
{
    saving *done = &work->saving;
    bool ok = done->running && job_finish(done->running, out_error);
    if (ok) {
        free(work->saved_path);
        work->saved_path = text_copy(done->path);
        work->saved_revision = done->revision;
    }
    free(done->path);
    scene_state_free(&done->state);
    *done = (saving){0};
    return ok;
}

bool study_has_changes(const study *work)
{
    return work && !work->review && work->saved_revision != work->view->revision;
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
        if (work->commands.items[i].type == SIM_CHANGE_SETTINGS) {
            chosen = work->commands.items[i].settings;
        }
    }
    return chosen;
}

static void keep_events(study *work)
{
    for (int i = 0; i < work->view->events.count; i++) {
        const sim_event *event = &work->view->events.items[i];
        event_log_add(&work->log, event);
    }
    int excess = work->log.count - EVENT_LOG_LENGTH;
    if (excess > 0) {
        memmove(work->log.items, work->log.items + excess, EVENT_LOG_LENGTH * sizeof *work->log.items);
        work->log.count = EVENT_LOG_LENGTH;
    }
}

// This wide search only feeds a highlight. So it waits for a step with work to spare, and the more it finds
// the less often it is made.
static void look_for_near_mates(study *work)
{
    const sim_view *view = work->view;
    if (view->behind || view->events.count > 0) {
        work->near_mates.count = 0;
        return;
    }
    if (view->frame < work->near_mates_due) {
        return;
    }
    work->near_mates.count = 0;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        sim_list_near_mates(work->sim, hand, &work->mates);
        for (int i = 0; i < work->mates.count; i++) {
            PUSH(work->near_mates, work->mates.items[i]);
        }
    }
    work->near_mates_due = view->frame + NEAR_MATES_INTERVAL + work->near_mates.count;
}

static void record_step(study *work, const sim_input *input)
{
    recorders_add_step(&work->recorders, input, &work->body);
    if (work->script.note) {
        recorders_add_note(&work->recorders, input->hands[0].position, work->script.note);
    }
}

// A command may just have brought in a tool or a redesigned part. It must appear in its place, not fly there.
static void settle_added_parts(study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        work->before_step[part] = work->view->state.poses[part];
    }
}

// A task file plays until it ends, or until the user gives any command.
bool study_step(study *work)
{
    memcpy(work->before_step, work->view->state.poses,
           (size_t)study_assembly(work)->parts.count * sizeof(pose3d));
    bool is_lively = servicing_step(work);
    if (work->redesign.open) {
        is_lively |= work->redesign.open->step(work->redesign.state, work);
    }
    if (work->review) {
        work->commands.count = 0;
        return review_step(work->review) || is_lively;
    }
    sim_input input = {.hands = {work->hands[0], work->hands[1]},
                       .commands = work->commands.items,
                       .command_count = work->commands.count};
    bool scripted = work->script.steps.count > 0 && work->commands.count == 0 &&
                    task_next_input(&work->script, work->view, &input);
    if (!scripted) {
        task_free(&work->script);
    }
    work->hands[0] = input.hands[0];
    sim_step(work->sim, &input);
    record_step(work, &input);
    work->commands.count = 0;
    if (input.command_count > 0) {
        settle_added_parts(work);
    }
    keep_events(work);
    look_for_near_mates(work);
    return scripted || work->view->behind || is_lively;
}

void study_blend(study *work, double share)
{
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        pose3d now = work->view->state.poses[part];
        if (share >= 1 || pose_equal(work->before_step[part], now)) {
            work->shown[part] = now;
        } else {
            work->shown[part] = pose_screw_lerp(work->before_step[part], now, share);
        }
    }
}

const char *study_path(const study *work)
{
    if (work->review) {
        return work->review->attempt.recording->path;
    }
    return work->saved_path ? work->saved_path : work->scene->path;
}
