// Redesigning in place: a tube's route, a cover, or a mechanism. One editor is open at a time. It is written
// once, and works with a mouse, in a headset and on screens.

#pragma once

#include "scene/picking.h"
#include "service/service.h"
#include "study/selection.h"

enum {
    REDESIGN_MOST_HANDLES = 64
};

// What a finding asks of an editor.
typedef struct redesign_brief {
    const planning_scene *planning; // that it was found in, which lasts only while the editor is set up
    int node;                       // that is hard to service
    const concern *finding;
} redesign_brief;

// What an editor does to the model. Its panel and its drawing are in app/editors.
// Each function is given what `open` returned. The last four may be NULL.
typedef struct redesign_editor {
    const char *title;
    void *(*open)(study_model *model, const study_selection *selection); // both outlive the editor
    void (*close)(void *state);                                          // waits for its jobs

    // Readies a newly opened editor to redesign the part that a finding's remedy names, and sets it going.
    void (*take_brief)(void *state, const redesign_brief *brief);

    // Called before each step, with whether the user holds one of its handles. Returns whether it is busy.
    bool (*step)(void *state, bool holds_handle);

    // While it wants one, a click on a part goes to `take_pick`, instead of selecting or grabbing.
    bool (*wants_pick)(const void *state);
    void (*take_pick)(void *state, const pick *hit);

    // Points that the user can drag. The editor need not draw them itself.
    int (*list_handles)(const void *state, vec3d out_points[REDESIGN_MOST_HANDLES]);
    void (*move_handle)(void *state, int handle, vec3d point);
} redesign_editor;

typedef struct study_redesign {
    study_model *model;
    const study_selection *selection;
    const redesign_editor *editor; // the one that is open, or NULL
    void *state;                   // that editor's
    int dragged_handle;            // or -1
    vec3d grip;                    // from the hand to that handle
} study_redesign;

study_redesign redesign_create(study_model *model, const study_selection *selection);

// Opening one closes the one that was open.
void redesign_open(study_redesign *redesign, const redesign_editor *editor);
void redesign_open_for(study_redesign *redesign, const redesign_editor *editor, const redesign_brief *brief);
void redesign_close(study_redesign *redesign);

// Returns whether an editor is open and busy.
bool redesign_step(study_redesign *redesign);

bool redesign_wants_pick(const study_redesign *redesign);
void redesign_take_pick(study_redesign *redesign, const pick *hit);
int redesign_list_handles(const study_redesign *redesign, vec3d out_points[REDESIGN_MOST_HANDLES]);

// Takes the handle that is nearest to a ray, if the angle between them has less than this tangent. Returns
// whether there is one, and sets its distance along the ray.
bool redesign_grab(study_redesign *redesign, ray line, double tangent, double *out_distance);
void redesign_drag(study_redesign *redesign, vec3d point);
void redesign_release(study_redesign *redesign);
