// A study: one open model, its simulation, and how the user has chosen to look at it.

#pragma once

#include "base/job.h"
#include "render/picture.h"
#include "scene/picking.h"
#include "sim/task.h"

enum {
    LOG_LENGTH = 200
};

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

typedef struct inspection {
    job *running; // or NULL
    scene_state checked;
    double clearance;
    clash_report pending, report;
    bool has_report;
    uint64_t revision;
    int chosen; // a clash or, after those, a gap; or -1
} inspection;

// What is being written, off the frame loop.
typedef struct saving {
    job *running; // or NULL
    char *path;
    scene_state state;
    settings settings;
    uint64_t revision;
} saving;

typedef struct study {
    scene *scene;
    sim *sim;
    const sim_view *view;
    render_geometry *geometry;

    pose3d *before_step, *shown; // by part
    sim_mate_list near_mates;
    int64_t near_mates_due; // the frame at which to look for them again
    sim_mate_list mates;    // scratch space

    char *saved_path; // or NULL until the user has named one
    uint64_t saved_revision;
    saving saving;

    // For the next step.
    ARRAY(sim_command) commands;
    pose3d hands[SIM_HANDS]; // the mouse is the first
    task script;             // plays instead of the user, until it ends

    int selected, hovered;      // nodes, or -1
    int reached[SIM_HANDS];     // the nodes that tracked hands would grab, or -1
    bool *hidden, *see_through; // by part
    section section;
    measurement measurement;
    inspection inspection;
    sim_event_list log;
} study;

study *study_open(const char *path, const progress *watcher, error *out_error);
void study_free(study *work);

void study_start_saving(study *work, const char *path);
bool study_finish_saving(study *work, error *out_error);
bool study_has_changes(const study *work);

void study_command(study *work, sim_command_type type, int node);
void study_change_settings(study *work, const settings *chosen);

// The settings as they will be after the next step.
settings study_settings(const study *work);

// One step of the simulation. Returns whether there is more to do without further input.
bool study_step(study *work);

// Sets the poses that are shown: a share of the way through the last step.
void study_blend(study *work, double share);

static inline const assembly *study_assembly(const study *work)
{
    return &work->scene->assembly;
}

static inline const sim_hand *study_hand(const study *work)
{
    return &work->view->hands[0];
}

// Of a node or, given -1, of all that is shown.
box3d study_box(const study *work, int node);

bool study_all_are(const study *work, const bool *flags, int node);
void study_set_all(const study *work, bool *flags, int node, bool value);

// Hides all but a node or, given -1, shows everything.
void study_isolate(study *work, int node);

// ---- reach.c ----

vec3d section_normal(const section *cut);

// What the user sees along a ray: nothing hidden, cut away or held, and what is see-through only if
// there is nothing behind it.
pick study_pick(const study *work, ray line);

// What a hand touches: nothing hidden or cut away.
pick study_pick_near(const study *work, vec3d point, double reach);

// A part of the selected subassembly stands for all of it.
int study_node_to_grab(const study *work, int part);
bool study_can_grab(const study *work, int node);

// ---- drawing.c ----

// Marks keep their size as seen from an eye.
typedef struct viewpoint {
    vec3d eye;
    double tangent_per_point;
} viewpoint;

extern const colour good_colour, warning_colour, bad_colour;
colour gap_colour(const study *work, double distance);

// Adds the parts, and the marks that say what is going on.
void study_draw(study *work, viewpoint from, picture *drawn);

// ---- findings.c ----

void study_measure_at(study *work, const pick *picked);
void study_start_check(study *work);

// Collects a finished check, and keeps a measurement up to date.
void study_update_findings(study *work);

void study_end_findings(study *work);

// A clash or a tight gap of the last check.
typedef struct finding {
    bool is_clash;
    int parts[2];
    vec3d point;
    double size;
} finding;

int study_finding_count(const study *work);
finding study_finding(const study *work, int index);
