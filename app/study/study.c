#include "study/study.h"

#include <assert.h>
#include <string.h>

// The search for near mates waits at least this many steps, and one more for each mate that it found.
enum {
    NEAR_MATES_INTERVAL = 3
};

static study_state *study_of(fitter_scene *scene, sim *simulation, study_review *review)
{
    const sim_view *view = review ? &review->view : sim_look(simulation);
    study_state *study = NEW(study_state, 1);
    *study = (study_state){.model = model_create(scene, simulation, view),
                           .review = review,
                           .saving = saving_create(view),
                           .selection = selection_empty(),
                           .visibility = visibility_create(scene),
                           .service.hand_kind = -1};
    study->redesign = redesign_create(&study->model, &study->selection);
    return study;
}

// Takes over the scene, which is NULL if it could not be opened.
static study_state *simulate(fitter_scene *scene, const progress *watcher, error *out_error)
{
    if (!scene) {
        return NULL;
    }
    sim *simulation = sim_create(scene, /*contact=*/true, watcher, out_error);
    if (!simulation) {
        scene_free(scene);
        return NULL;
    }
    return study_of(scene, simulation, NULL);
}

study_state *study_open(const char *path, const progress *watcher, error *out_error)
{
    return study_open_glancing(path, NULL, NULL, watcher, out_error);
}

study_state *study_open_glancing(const char *path, scene_glance *glance, void *context,
                                 const progress *watcher, error *out_error)
{
    if (!text_ends_with(path, RECORDING_ENDING)) {
        return simulate(scene_open_glancing(path, glance, context, watcher, out_error), watcher, out_error);
    }
    study_review *review = review_open(path, watcher, out_error);
    if (!review) {
        return NULL;
    }
    study_state *study = study_of(review->attempt.recording->scene, NULL, review);
    review_seek(review, 0);
    model_blend(&study->model, 1);
    return study;
}

study_state *study_take_over(const char *path, int64_t frame, const progress *watcher, error *out_error)
{
    recording *source = recording_open(path, watcher, out_error);
    if (!source || !recording_seek(source, frame, out_error)) {
        recording_close(source);
        return NULL;
    }
    return simulate(recording_take_over(source), watcher, out_error);
}

void study_free(study_state *study)
{
    if (!study) {
        return;
    }

    // The viewer has finished both of these and reported their errors, unless the study was never shown.
    error ignored_failure;
    saving_finish(&study->saving, &ignored_failure);
    recorders_end(&study->recorders, /*is_done_with=*/true, &ignored_failure);
    saving_free(&study->saving);
    inspection_free(&study->inspection);
    servicing_free(&study->service);
    training_free(&study->training);
    redesign_close(&study->redesign);
    visibility_free(&study->visibility);
    model_free(&study->model);
    if (study->review) {
        review_close(study->review); // it owns the scene
    } else {
        sim_destroy(study->model.sim);
        scene_free(study->model.scene);
    }
    free(study->near_mates.items);
    free(study->log.items);
    free(study);
}

bool study_is_busy(const study_state *study)
{
    return study->inspection.worker || study->service.worker || study->training.worker ||
           study->saving.worker || recorders_is_finishing(&study->recorders);
}

bool study_has_changes(const study_state *study)
{
    return study && !study->review && study->saving.revision != study->model.view->revision;
}

// This wide search only feeds a highlight. So it waits for a step with work to spare, and the more it finds
// the less often it is made.
static void look_for_near_mates(study_state *study)
{
    const sim_view *view = study->model.view;
    if (view->behind || view->events.count > 0 || study->service.player.is_on) {
        study->near_mates.count = 0;
        return;
    }
    if (view->frame < study->near_mates_frame) {
        return;
    }
    study->near_mates.count = 0;
    sim_mate_list hand_mates = {0};
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        sim_list_near_mates(study->model.sim, hand, &hand_mates);
        for (int i = 0; i < hand_mates.count; i++) {
            PUSH(study->near_mates, hand_mates.items[i]);
        }
    }
    free(hand_mates.items);
    study->near_mates_frame = view->frame + NEAR_MATES_INTERVAL + study->near_mates.count;
}

// A command may just have brought in a tool or a part. It must appear in its place, not fly there.
static void settle_brought_parts(study_model *model, const sim_input *input)
{
    const cad_assembly *assembly = model_assembly(model);
    const pose3d *poses = model->view->state.poses;
    for (int part = loaded_part_count(assembly); part < assembly->parts.count && input->command_count > 0;
         part++) {
        model->previous_poses[part] = poses[part];
    }
    for (int i = 0; i < input->command_count; i++) {
        if (input->commands[i].type == SIM_BRING) {
            int part = assembly->nodes.items[input->commands[i].node].first_part;
            model->previous_poses[part] = poses[part];
        }
    }
}

// A task that is cut short lets go, before the user's commands are done.
static void interrupt_task(study_model *model)
{
    task_free(&model->script);
    if (model->view->hands[0].node >= 0) {
        int count = model->commands.count;
        RESIZE(model->commands, count + 1);
        memmove(model->commands.items + 1, model->commands.items, (size_t)count * sizeof(sim_command));
        model->commands.items[0] = (sim_command){.type = SIM_RELEASE};
    }
}

// Steps the simulation and records the step. A task plays until it ends, or until the user gives any command.
// Returns whether a task or a guided job is under way.
static bool step_simulation(study_state *study)
{
    study_model *model = &study->model;
    study_recorders *recorders = &study->recorders;
    if (model_is_playing_task(model) && model->commands.count > 0) {
        interrupt_task(model);
    }
    if (!study->service.player.is_on) {
        training_help(&study->training, model);
    }
    sim_input input = {.hands = {model->hands[0], model->hands[1]},
                       .commands = model->commands.items,
                       .command_count = model->commands.count};
    bool is_scripted = model_is_playing_task(model) && task_next_input(&model->script, model->view, &input);
    if (!is_scripted) {
        task_free(&model->script);
    }
    model->hands[0] = input.hands[0];
    sim_step(model->sim, &input);
    recorders_add_step(recorders, &input, &model->body);
    if (model->script.note) {
        recorders_add_note(recorders, input.hands[0].position, model->script.note);
    }
    bool is_guided = training_observe(&study->training, model->view, &input, &study->visibility);
    settle_brought_parts(model, &input);
    model->commands.count = 0;
    return is_scripted || is_guided;
}

bool study_step(study_state *study)
{
    study_model *model = &study->model;
    size_t part_count = (size_t)model_assembly(model)->parts.count;
    memcpy(model->previous_poses, model->view->state.poses, part_count * sizeof(pose3d));
    bool has_ghost = servicing_step(&study->service, model);
    bool is_editor_busy = redesign_step(&study->redesign);
    if (study->review) {
        model->commands.count = 0;
        return review_step(study->review) || has_ghost || is_editor_busy;
    }
    bool is_under_way = step_simulation(study);
    event_log_add_step(&study->log, model->view);
    look_for_near_mates(study);
    return is_under_way || model->view->behind || has_ghost || is_editor_busy;
}

void study_update_findings(study_state *study)
{
    if (inspection_poll(&study->inspection)) {
        study->selection.finding = -1; // it was one of the old report's
    }
    servicing_collect(&study->service, /*wait=*/false);
    training_collect(&study->training, /*wait=*/false);
    study_measurement *measurement = &study->measurement;
    if (!measurement_needs_gap(measurement, study->model.view)) {
        return;
    }
    contact_gap gap;
    if (study->review) {
        gap = review_measure(study->review, measurement->parts);
    } else {
        gap = sim_measure(study->model.sim, measurement->parts[0], measurement->parts[1]);
    }
    measurement_set_gap(measurement, study->model.view, gap);
}

bool study_is_marking(const study_state *study)
{
    return study->selection.is_joining || study->measurement.is_on || redesign_wants_pick(&study->redesign) ||
           (study->review && study->review->is_pinning);
}

void study_mark_at(study_state *study, const pick *hit)
{
    assert(study_is_marking(study));
    const sim_view *view = study->model.view;
    if (study->selection.is_joining) {
        selection_join(&study->selection, &study->model, view->state.units[hit->part]);
    } else if (study->measurement.is_on) {
        measurement_add_point(&study->measurement, view, hit);
    } else if (redesign_wants_pick(&study->redesign)) {
        redesign_take_pick(&study->redesign, hit);
    } else {
        review_pin_note(study->review, hit->point);
    }
}

bool study_can_grab(const study_state *study, int node)
{
    return !study->review && !study_is_marking(study) &&
           !study_node_covers_fixed_part(study->model.view, node);
}

const char *study_path(const study_state *study)
{
    if (study->review) {
        return study->review->attempt.recording->path;
    }
    return study->saving.path ? study->saving.path : study->model.scene->path;
}
