// A study is what the user has open: one model with its simulation, or one recording, together with the
// selection and the questions that have been asked about it. It knows nothing of windows, panels or drawing.
// Each of its members has a header of its own. The functions here are those that involve several of them.

#pragma once

#include "study/inspection.h"
#include "study/measurement.h"
#include "study/model.h"
#include "study/recorders.h"
#include "study/redesign.h"
#include "study/review.h"
#include "study/saving.h"
#include "study/selection.h"
#include "study/servicing.h"
#include "study/training.h"
#include "study/visibility.h"

typedef struct study_state {
    study_model model;
    study_review *review; // or NULL, if the model is being simulated
    study_saving saving;
    study_recorders recorders;
    study_selection selection;
    study_visibility visibility;
    study_measurement measurement;
    study_inspection inspection;
    study_servicing service;
    study_training training;
    study_redesign redesign;

    sim_event_list log;       // of the simulation; a review has its own
    sim_mate_list near_mates; // those that a held part is about to make
    int64_t near_mates_frame; // at which to look for them again
} study_state;

// A model or a scene is simulated, and a recording is reviewed.
study_state *study_open(const char *path, const progress *watcher, error *out_error);

// The same. For a model or a scene, `glance` is called as soon as it is meshed, unless that is NULL.
study_state *study_open_glancing(const char *path, scene_glance *glance, void *context,
                                 const progress *watcher, error *out_error);

// Simulates from a moment of a recording.
study_state *study_take_over(const char *path, int64_t frame, const progress *watcher, error *out_error);

// A caller that is to report a failure of saving or recording must finish those first.
void study_free(study_state *study);

// One step of the simulation. Returns whether there is more to do without further input.
bool study_step(study_state *study);

// Collects a finished check or plan, and keeps a measurement up to date.
void study_update_findings(study_state *study);

// Whether a job is checking, planning or writing for it.
bool study_is_busy(const study_state *study);

// Whether it differs from its saved scene. It may be NULL.
bool study_has_changes(const study_state *study);

// The recording, or the file that the scene was last saved to, or else the one that it was opened from.
const char *study_path(const study_state *study);

// Whether a click on a part measures, pins a note, adds to a unit or goes to an editor, instead of selecting
// or grabbing the part.
bool study_is_marking(const study_state *study);
void study_mark_at(study_state *study, const pick *hit);
bool study_can_grab(const study_state *study, int node);

static inline const cad_assembly *study_assembly(const study_state *study)
{
    return model_assembly(&study->model);
}

static inline const sim_event_list *study_log(const study_state *study)
{
    return study->review ? &study->review->log : &study->log;
}

// The box round what a node covers or, given -1, round all that is shown.
static inline box3d study_box(const study_state *study, int node)
{
    return visibility_box(&study->visibility, study->model.view, node);
}
