// The editor that varies a mechanism. A change is solved at once, and its parts are updated on a job when
// the hand has come to rest.

#pragma once

#include "design/variation/mechanism.h"
#include "drawing/drawing.h"

// What a job works on, and leaves.
typedef struct part_update {
    mechanism linkage;
    fitter_scene *fork;
    varied_part_list parts;
} part_update;

typedef struct mechanism_editing {
    mechanism linkage; // with no joints if there is none to vary
    uint64_t revision; // of the simulation, when that was read
    int selected;      // likewise
    bool is_read;
    int handles[MOST_HANDLES], handle_count; // sites
    vec3d handle_offsets[MOST_HANDLES];      // into their parts, which tells a pin's handle from its bore's
    int chosen;                              // a handle
    bool is_dragging;
    pose3d dragged_from; // its body's motion as the drag began
    mechanism_give give;
    bool is_changed;
    int rest;     // steps until the parts are to be updated, or zero
    job *running; // or NULL
    part_update update;
    bool is_ready, accepts; // whether the update is of the change as it stands, and is to be accepted then
    error failure;          // or empty
} mechanism_editing;

void mechanism_editor_set_length(mechanism_editing *editing, const study *work, double length);
void mechanism_editor_set_give(mechanism_editing *editing, const study *work, mechanism_give give);

extern const editor mechanism_editor;

// ---- panel.c ----

void mechanism_editor_show(void *state, study *work);
void mechanism_editor_draw(void *state, const study *work, picture *canvas);
vec3d mechanism_editor_handle(const mechanism_editing *editing, int handle);
