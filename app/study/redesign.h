// Redesigning in place: a tube's route, a cover, or a mechanism. One editor is open at a time. It is written
// once, and works with a mouse, in a headset and on screens.

#pragma once

#include "scene/picking.h"

typedef struct study study;

enum {
    MOST_HANDLES = 64
};

// What an editor does to the study. Its panel and its drawing are in app/editors.
// Each function is given what `open` returned. The last four may be NULL.
typedef struct editor {
    const char *title;
    void *(*open)(study *work);
    void (*close)(void *state);             // waits for its jobs
    bool (*step)(void *state, study *work); // before each step; returns whether it is busy

    // While it wants one, a click on a part goes to `take_pick`, instead of selecting or grabbing.
    bool (*wants_pick)(const void *state);
    void (*take_pick)(void *state, study *work, const pick *hit);

    // Points that the user can drag. The editor need not draw them itself.
    int (*list_handles)(const void *state, vec3d out_points[MOST_HANDLES]);
    void (*move_handle)(void *state, study *work, int handle, vec3d point);
} editor;

typedef struct redesign {
    const editor *open; // or NULL
    void *state;
    int dragged; // a handle, or -1
    vec3d grip;  // from the hand to that handle
} redesign;

// Given NULL, only closes the one that is open.
void redesign_open(study *work, const editor *chosen);
bool redesign_wants_pick(const redesign *editing);
int redesign_list_handles(const redesign *editing, vec3d out_points[MOST_HANDLES]);

// Takes the handle that is nearest to a ray, if the angle between them has less than this tangent. Returns
// whether there is one, and sets its distance along the ray.
bool redesign_grab(redesign *editing, ray line, double tangent, double *out_distance);
void redesign_drag(study *work, vec3d point);

// Adds the part, which it takes over, and brings it in at a pose in the next step. All that is brought in one
// step is undone as one, and recorded. Returns the part, or -1.
int redesign_accept(study *work, new_part made, pose3d pose, error *out_error);
