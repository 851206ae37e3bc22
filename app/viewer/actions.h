// All that a key or a button can do. To add an action, give it a row in `action_table`, which also writes the
// help, and a case in `action_do`.

#pragma once

#include "render/camera.h"

#include <stdbool.h>

typedef struct viewer viewer;

typedef enum action {
    DO_OPEN,
    DO_SAVE,
    DO_SAVE_AS,
    DO_QUIT,
    DO_UNDO,
    DO_REDO,
    DO_RESET,
    DO_FIT,
    DO_FIX,
    DO_HIDE,
    DO_ISOLATE,
    DO_SEE_THROUGH,
    DO_SHOW_ALL,
    DO_SELECT_PARENT,
    DO_MAKE_UNIT,
    DO_OPEN_UNIT,
    DO_JOIN_UNIT,
    DO_LEAVE_UNIT,
    DO_PUT_AWAY,
    DO_WAY_OUT,
    DO_AUDIT,
    DO_SECTION,
    DO_MEASURE,
    DO_PASS_THROUGH,
    DO_CHECK,
    DO_RECORD,
    DO_HEADSET,
    DO_HELP,

    // In a review.
    DO_PLAY,
    DO_STEP_BACK,
    DO_STEP_ON,
    DO_EVENT_BEFORE,
    DO_NEXT_EVENT,
    DO_EYES,
    DO_NOTE,
    DO_TAKE_OVER,
    DO_STILL,
    DO_VIDEO,
    DO_REPORT,
    ACTION_COUNT,
} action;

typedef struct action_info {
    const char *label, *shortcut, *help;
    int key;
    unsigned modifiers;
    bool is_for_review; // whether it needs a recording to be open
} action_info;

extern const action_info action_table[ACTION_COUNT];

// How the menu names a standard view, and the key that turns to it.
typedef struct view_info {
    const char *label;
    char key;
} view_info;

extern const view_info view_table[STANDARD_VIEW_COUNT];

bool action_is_possible(const viewer *app, action which);

// For an action that toggles something.
bool action_is_on(const viewer *app, action which);

// Does nothing if the action is not possible.
void action_do(viewer *app, action which);
