// The guided mode of a study: the job that a trainee is being walked through. Its logic is in
// engine/guide/guide.h.

#pragma once

#include "guide/guide.h"
#include "study/model.h"
#include "study/visibility.h"
#include "system/job.h"

// It is about a fork of the scene, as it was when the lesson was asked for.
typedef struct training_lesson {
    int node;
    fitter_scene *fork; // the planning scene takes it over
    planning_scene planning;
    work_procedure procedure;
    work_guide guide;
} training_lesson;

typedef struct study_training {
    job *worker, *sweeper;                 // or NULL
    training_lesson *next_lesson, *lesson; // or NULL
    error failure;                         // or empty

    int shown_step;     // that the parts have been faded for, or -1
    int_list faded;     // the parts that were made see-through for it
    bool wants_look;    // whether the step has changed since the viewer last turned to it
    double ghost_share; // how far along its path the ghost is
} study_training;

static inline work_guide *training_guide(const study_training *training)
{
    return training->lesson ? &training->lesson->guide : NULL;
}

static inline bool training_is_on(const study_training *training)
{
    return training->worker || training->lesson || training->failure.message[0];
}

// Starts a job that plans the lesson for a node.
void training_begin(study_training *training, study_model *model, study_visibility *visibility, int node);

// Takes up the lesson, or the failure, if the job has finished or is to be waited for.
void training_collect(study_training *training, bool wait);

// The first leaves the parts where they are, and waits for nothing. The second waits until no job is using
// the model.
void training_end(study_training *training, study_model *model, study_visibility *visibility);
void training_free(study_training *training);

// Call these round each step of the simulation. The second returns whether a job is under way.
void training_help(study_training *training, study_model *model);
bool training_observe(study_training *training, const sim_view *view, const sim_input *input,
                      study_visibility *visibility);

// Whether the next move has a use for a tool. If so, the second brings that tool onto its fastener.
bool training_wants_tool(const study_training *training, const sim_view *view);
void training_put_tool_on(study_training *training, study_model *model);

// The view of this step, carried to where its parts now are. The caller frees its points.
viewpoint training_view(const study_training *training, const sim_view *view);
