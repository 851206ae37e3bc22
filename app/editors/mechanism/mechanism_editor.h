// The editor that varies a mechanism. A change is solved at once, and its parts are updated on a job when
// the hand has come to rest.

#pragma once

#include "design/variation/mechanism.h"
#include "drawing/drawing.h"

// A job's own copy of the changed mechanism, and the parts that it makes for it.
typedef struct part_update {
    mechanism linkage;
    fitter_scene *fork;
    varied_part_list parts;
} part_update;

typedef struct mechanism_editing {
    // The mechanism is read again when the simulation or the selection has changed.
    mechanism linkage; // with no joints if there is none to vary
    uint64_t revision;
    int selected;
    bool is_read;

    // Each handle stands for a site. It is offset into the site's part, so that a pin's handle and its bore's
    // are apart.
    int handles[MOST_HANDLES], handle_count;
    vec3d handle_offsets[MOST_HANDLES];
    int chosen; // a handle
    bool is_dragging;
    pose3d dragged_from; // the motion of the chosen handle's body as the drag began

    mechanism_give give;
    bool is_changed;
    int rest;     // steps until the parts are to be updated, or zero
    job *running; // or NULL
    part_update update;
    bool is_ready; // whether the update matches the change as it now stands
    bool accepts;  // whether the user has asked to accept it once it is ready
    error failure; // or empty
} mechanism_editing;

void mechanism_editor_set_length(mechanism_editing *editing, const study *work, double length);
void mechanism_editor_set_give(mechanism_editing *editing, const study *work, mechanism_give give);

extern const editor mechanism_editor;

// ---- panel.c ----

void mechanism_editor_show(void *state, study *work);
void mechanism_editor_draw(void *state, const study *work, picture *canvas);
vec3d mechanism_editor_handle(const mechanism_editing *editing, int handle);
