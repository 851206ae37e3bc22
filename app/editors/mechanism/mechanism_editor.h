// The editor that varies a mechanism. A change is solved at once, and its parts are updated on a job when
// the hand has come to rest.

#pragma once

#include "design/variation/mechanism.h"
#include "drawing/marks.h"
#include "study/redesign.h"
#include "system/job.h"

// A job's own copy of the changed mechanism, and the parts that it makes for it.
typedef struct mechanism_update {
    mechanism linkage;
    fitter_scene *fork;
    varied_part_list parts;
} mechanism_update;

typedef struct mechanism_editing {
    study_model *model;
    const study_selection *selection;

    // The mechanism is read again when the simulation or the selection has changed.
    mechanism linkage; // with no joints if there is none to vary
    uint64_t revision;
    int selected_node;
    int asked_part; // whose mechanism a finding has asked for, until another part is selected; or -1
    bool is_read;

    // Each handle stands for a site. It is offset into the site's part, so that a pin's handle and its bore's
    // are apart.
    int handles[REDESIGN_MOST_HANDLES], handle_count;
    vec3d handle_offsets[REDESIGN_MOST_HANDLES];
    int chosen_handle;
    bool is_dragging;
    pose3d drag_start; // the motion of the chosen handle's body as the drag began

    mechanism_give give;
    bool is_changed;
    int steps_to_update; // steps until the parts are to be updated, or zero
    job *worker;         // or NULL
    mechanism_update update;
    bool is_ready;         // whether the update matches the change as it now stands
    bool accept_requested; // whether the user has asked to accept it once it is ready
    error failure;         // or empty
} mechanism_editing;

void mechanism_editor_set_length(mechanism_editing *editor, double length);
void mechanism_editor_set_give(mechanism_editing *editor, mechanism_give give);

extern const redesign_editor mechanism_editor;

// ---- panel.c ----

void mechanism_editor_show(void *state);
void mechanism_editor_draw(void *state, picture *canvas);
vec3d mechanism_editor_handle(const mechanism_editing *editor, int handle);
