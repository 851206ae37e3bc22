#include "study/training.h"

#include "study/servicing.h"
#include "study/sweeper.h"

#include <assert.h>

// The ghost goes along its path in this long.
#define GHOST_SECONDS 2.0

static bool prepare_lesson(void *argument, const progress *watcher, error *out_error)
{
    training_lesson *lesson = argument;
    job_give_way();
    if (!planning_scene_open(lesson->fork, true, watcher, &lesson->planning, out_error) ||
        !procedure_for_node(&lesson->planning, lesson->node, watcher, &lesson->procedure, out_error)) {
        return false;
    }
    lesson->guide = guide_create(&lesson->procedure);
    return true;
}

static void free_lesson(void *leftover)
{
    training_lesson *lesson = leftover;
    guide_free(&lesson->guide);
    procedure_free(&lesson->procedure);
    planning_scene_close(&lesson->planning);
    free(lesson);
}

void training_begin(study_training *training, study_model *model, study_visibility *visibility, int node)
{
    assert(node >= 0 && model->sim);
    training_end(training, model, visibility);
    training->next_lesson = NEW(training_lesson, 1);
    *training->next_lesson = (training_lesson){.node = node, .fork = model_fork(model)};
    training->worker = job_start(prepare_lesson, training->next_lesson);
}

void training_collect(study_training *training, bool wait)
{
    if (!training->worker || !(wait || job_is_done(training->worker))) {
        return;
    }
    bool was_cancelled = job_was_cancelled(training->worker);
    error failure;
    if (job_finish(training->worker, &failure) && !was_cancelled) {
        training->lesson = training->next_lesson;
        training->shown_step = -1;
    } else {
        sweeper_discard(&training->sweeper, NULL, free_lesson, training->next_lesson);
        training->failure = was_cancelled ? (error){""} : failure;
    }
    training->worker = NULL;
    training->next_lesson = NULL;
}

static void forget(study_training *training)
{
    if (training->worker) {
        job_cancel(training->worker);
    }
    sweeper_discard(&training->sweeper, training->worker, free_lesson, training->next_lesson);
    sweeper_discard(&training->sweeper, NULL, free_lesson, training->lesson);
    free(training->faded.items);
    *training = (study_training){.sweeper = training->sweeper};
}

static void unfade(study_training *training, study_visibility *visibility)
{
    for (int i = 0; i < training->faded.count; i++) {
        visibility->is_see_through[training->faded.items[i]] = false;
    }
    training->faded.count = 0;
}

void training_end(study_training *training, study_model *model, study_visibility *visibility)
{
    if (training->lesson) {
        guide_let_go(&training->lesson->guide, model->view, &model->commands);
    }
    unfade(training, visibility);
    forget(training);
}

void training_free(study_training *training)
{
    forget(training);
    sweeper_finish(&training->sweeper);
}

// A task has the simulation to itself.
void training_help(study_training *training, study_model *model)
{
    if (training->lesson && !model_is_playing_task(model)) {
        guide_help(&training->lesson->guide, model->view, &model->commands);
    }
}

// What the user had made see-through stays so afterwards.
static void show_step(study_training *training, study_visibility *visibility)
{
    work_guide *guide = training_guide(training);
    unfade(training, visibility);
    training->shown_step = guide->step;
    training->wants_look = true;
    if (guide_is_finished(guide)) {
        return;
    }
    const int_list *occluders = &guide->occluders[guide->step];
    for (int i = 0; i < occluders->count; i++) {
        if (!visibility->is_see_through[occluders->items[i]]) {
            visibility->is_see_through[occluders->items[i]] = true;
            PUSH(training->faded, occluders->items[i]);
        }
    }
}

bool training_observe(study_training *training, const sim_view *view, const sim_input *input,
                      study_visibility *visibility)
{
    work_guide *guide = training_guide(training);
    if (!guide) {
        return false;
    }
    guide_observe(guide, view, input);
    if (guide->step != training->shown_step) {
        show_step(training, visibility);
    }
    training->ghost_share = fmod(training->ghost_share + 1 / (GHOST_SECONDS * SIM_STEPS_PER_SECOND), 1);
    return !guide_is_finished(guide) || guide->wants_tidying;
}

bool training_wants_tool(const study_training *training, const sim_view *view)
{
    const work_guide *guide = training_guide(training);
    int move = guide ? guide_next_move(guide) : -1;
    if (move < 0 || !procedure_is_turned(guide->procedure->planning, guide_move(guide, move))) {
        return false;
    }
    move_stage stage = guide->moves[move].stage;
    return stage == STAGE_TO_LOOSEN || stage == STAGE_TO_TIGHTEN ||
           (view->settings.threads && stage != STAGE_TO_FETCH);
}

void training_put_tool_on(study_training *training, study_model *model)
{
    assert(training_wants_tool(training, model->view));
    const work_guide *guide = training_guide(training);
    int move = guide_next_move(guide);
    tool_access access = guide_tool_for(guide, model->view, move);
    settings choices = model_settings(model);
    if (choices.ratchet_tightens != (guide->action == ACTION_REFIT)) {
        choices.ratchet_tightens = guide->action == ACTION_REFIT;
        model_change_settings(model, &choices);
    }
    servicing_place_tool(model, guide_part_to_turn(guide, move), &access, &training->failure);
}

viewpoint training_view(const study_training *training, const sim_view *view)
{
    const work_guide *guide = training_guide(training);
    const procedure_step *step = guide_step(guide);
    const viewpoint *source = step ? procedure_view_for(guide->procedure, step) : &guide->procedure->overview;
    pose3d frame = guide_frame_of(guide, view, step ? step->first_move : 0);
    viewpoint result = {.direction = quat_rotate(frame.rotation, source->direction)};
    for (int i = 0; i < source->points.count; i++) {
        PUSH(result.points, pose_apply(frame, source->points.items[i]));
    }

    // The parts go farther than a picture shows them, and wait there to go back.
    for (int move = step ? step->first_move : 0; step && move < step->first_move + step->move_count; move++) {
        box3d box = removal_box(guide->procedure->planning, &guide_move(guide, move)->path,
                                pose_mul(frame, guide_waiting_place(guide, move)));
        for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
            PUSH(result.points, box_corner(box, corner));
        }
    }
    return result;
}
