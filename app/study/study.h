// A study is what the user has open: one model with its simulation, or one recording, together with the
// selection and the questions that have been asked about it. It knows nothing of windows, panels or drawing.

#pragma once

#include "scene/picking.h"
#include "study/inspection.h"
#include "study/recorders.h"
#include "study/redesign.h"
#include "study/review.h"
#include "study/servicing.h"
#include "system/job.h"
#include "task/task.h"

typedef struct section {
    bool on, flipped;
    int axis;
    double place;
} section;

// Between two picked points, and between the parts that they are on.
typedef struct measurement {
    bool on;
    int count;
    int parts[2];
    vec3d points[2]; // in the parts' frames
    contact_gap gap;
    uint64_t revision; // of the simulation, when the gap was measured
} measurement;

// The scene as it was when the user saved it. A job writes it, so that no frame waits for the disk.
typedef struct saving {
    job *running; // or NULL
    char *path;
    fitter_scene saved; // a shallow copy, since parts may be added meanwhile
    scene_state state;
    settings settings;
    uint64_t revision;
} saving;

struct study {
    fitter_scene *scene;
    sim *sim;       // or NULL in a review
    review *review; // or NULL
    const sim_view *view;

    pose3d *before_step, *shown; // by part
    sim_mate_list near_mates;
    int64_t near_mates_due; // the frame at which to look for them again
    sim_mate_list mates;    // scratch space

    char *saved_path; // or NULL until the user has named one
    uint64_t saved_revision;
    saving saving;
    study_recorders recorders;

    // For the next step.
    ARRAY(sim_command) commands;
    pose3d hands[SIM_HANDS]; // the mouse is the first
    recorded_body body;
    task script; // plays instead of the user, until it ends

    int selected, hovered;      // nodes, or -1
    int reached[SIM_HANDS];     // the nodes that tracked hands would grab, or -1
    bool *hidden, *see_through; // by part
    bool joining;               // whether a click adds a part to the selection's unit
    section section;
    measurement measurement;
    inspection inspection;
    servicing service;
    redesign redesign;
    sim_event_list log; // of the simulation; a review has its own
};

// A model or a scene is simulated, and a recording is reviewed.
study *study_open(const char *path, const progress *watcher, error *out_error);

// The same. For a model or a scene, `glance` is called as soon as it is meshed, unless that is NULL.
study *study_open_glancing(const char *path, scene_glance *glance, void *context, const progress *watcher,
                           error *out_error);

// Simulates from a moment of a recording.
study *study_take_over(const char *path, int64_t frame, const progress *watcher, error *out_error);
void study_free(study *work);

void study_start_saving(study *work, const char *path);
bool study_finish_saving(study *work, error *out_error);
bool study_has_changes(const study *work);

// The recording, or the file that the scene was last saved to, or else the one that it was opened from.
const char *study_path(const study *work);

void study_command(study *work, sim_command_type type, int node);
void study_change_settings(study *work, const settings *chosen);

// The settings as they will be after the next step.
settings study_settings(const study *work);

// One step of the simulation. Returns whether there is more to do without further input.
bool study_step(study *work);

// Sets the poses that are shown: a share of the way through the last step.
void study_blend(study *work, double share);

static inline const cad_assembly *study_assembly(const study *work)
{
    return &work->scene->assembly;
}

static inline const sim_event_list *study_log(const study *work)
{
    return work->review ? &work->review->log : &work->log;
}

static inline bool study_shows(const study *work, int part)
{
    return work->view->state.present[part] && !work->hidden[part];
}

static inline const sim_hand *study_hand(const study *work)
{
    return &work->view->hands[0];
}

// ---- selection.c ----

// Selects a node, or nothing if given -1. That ends adding to a unit, and looking at a clash.
void study_select(study *work, int node);

// A node covers the parts under it, and the other members of the units that are named by it or under it.
// That is what a hand takes with it. Given -1, it covers nothing.
bool study_covers(const study *work, int node, int part);

// The unit of several parts that a node names or lies in, or -1.
int study_unit_of(const study *work, int node);

// What a grab on a part takes: its unit or, if that is in the selected subassembly, all of the selection.
int study_node_to_grab(const study *work, int part);
bool study_can_grab(const study *work, int node);

// One fixed member holds its whole unit.
bool study_is_fixed(const study *work, int node);

// The box round what a node covers or, given -1, round all that is shown.
box3d study_box(const study *work, int node);

// Whether every part under a node has a flag, such as `hidden`, set.
bool study_all_are(const study *work, const bool *flags, int node);

// Whether any part under a node is present, rather than put away.
bool study_has_any(const study *work, int node);

// Sets the flag of every part that a node covers.
void study_set_all(const study *work, bool *flags, int node, bool value);

// Hides all but a node or, given -1, shows everything.
void study_isolate(study *work, int node);

// The mates and joints between what a node covers and the rest.
void study_list_outer_mates(const study *work, int node, sim_mate_list *out_mates);

// Whether a node's roles and units can be changed. Tools, hands and redesigns have neither.
bool study_can_reassign(const study *work, int node);

// A part of the selection whose unit others can join, or -1 if the selection is no one part or unit.
int study_host(const study *work);

// Adds what a node covers to the selection's unit.
void study_join(study *work, int node);

// Such as "M3 screw, socket 2.5" or "unit of 14 parts", or NULL for a plain part. The caller frees it.
char *study_describe(const study *work, int node);

// ---- picking.c ----

vec3d section_normal(const section *cut);

// What the user sees along a ray: nothing hidden, cut away or held, and what is see-through only if
// there is nothing behind it.
pick study_pick(const study *work, ray line);

// What a hand touches: nothing hidden or cut away.
pick study_pick_near(const study *work, vec3d point, double reach);

// ---- marking.c ----

// Whether a click on a part measures, pins a note or adds to a unit, instead of selecting or grabbing it.
bool study_is_marking(const study *work);
void study_mark_at(study *work, const pick *hit);

// Collects a finished check or plan, and keeps a measurement up to date.
void study_update_findings(study *work);
