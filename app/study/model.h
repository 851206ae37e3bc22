// The model that a study is about: its scene, where its parts are, and the input for its next step. Whatever
// changes the model does so by adding a command here, so that the change is undone and recorded like any
// other.

#pragma once

#include "recording/moment.h"
#include "task/task.h"

typedef struct study_model {
    fitter_scene *scene;
    sim *sim;             // or NULL in a review
    const sim_view *view; // of the simulation, or of the review

    // By part. Parts are drawn between their last two places, so that they move smoothly at any frame rate.
    pose3d *previous_poses, *shown_poses;

    // The input for the next step.
    sim_command_list commands;
    pose3d hands[SIM_HANDS]; // the mouse is the first
    recorded_body body;
    task script; // plays instead of the user, until it ends
} study_model;

// The model borrows the scene, the simulation and the view.
study_model model_create(fitter_scene *scene, sim *simulation, const sim_view *view);
void model_free(study_model *model);

static inline const cad_assembly *model_assembly(const study_model *model)
{
    return &model->scene->assembly;
}

static inline bool model_is_held(const study_model *model)
{
    return model->view->hands[0].node >= 0 || model->view->hands[1].node >= 0;
}

static inline bool model_is_playing_task(const study_model *model)
{
    return model->script.steps.count > 0;
}

// A copy of the scene as it is now, for a job to work on. The caller frees it.
fitter_scene *model_fork(const study_model *model);

// Whether a node's roles and units can be changed. Tools, hands and redesigns have neither.
bool model_can_reassign(const study_model *model, int node);

// These three take effect in the next step.
void model_command(study_model *model, sim_command_type type, int node);
void model_bring(study_model *model, int part, pose3d pose);
void model_change_settings(study_model *model, const settings *choices);

// Adds a part, which it takes over, and brings it in at a pose in the next step. All that is brought in one
// step is undone as one. Returns the part, or -1.
int model_add_part(study_model *model, new_part addition, pose3d pose, error *out_error);

// The settings as they will be after the next step.
settings model_settings(const study_model *model);

// Sets the poses that are shown: a share of the way through the last step.
void model_blend(study_model *model, double share);
