// All that a key or a button can do. To add an action, give it a row in `viewer_actions`, which also writes
// the help, and a case in `viewer_action_do`.

#pragma once

#include "render/camera.h"

#include <stdbool.h>

typedef struct viewer_state viewer_state;

typedef enum viewer_action {
    VIEWER_DO_OPEN,
    VIEWER_DO_SAVE,
    VIEWER_DO_SAVE_AS,
    VIEWER_DO_QUIT,
    VIEWER_DO_UNDO,
    VIEWER_DO_REDO,
    VIEWER_DO_RESET,
    VIEWER_DO_FIT,
    VIEWER_DO_FIX,
    VIEWER_DO_HIDE,
    VIEWER_DO_ISOLATE,
    VIEWER_DO_SEE_THROUGH,
    VIEWER_DO_SHOW_ALL,
    VIEWER_DO_SELECT_PARENT,
    VIEWER_DO_MAKE_UNIT,
    VIEWER_DO_OPEN_UNIT,
    VIEWER_DO_JOIN_UNIT,
    VIEWER_DO_LEAVE_UNIT,
    VIEWER_DO_PUT_AWAY,
    VIEWER_DO_WAY_OUT,
    VIEWER_DO_INSTRUCTION,
    VIEWER_DO_GUIDE,
    VIEWER_DO_NEXT_TOOL,
    VIEWER_DO_AUDIT,
    VIEWER_DO_SECTION,
    VIEWER_DO_MEASURE,
    VIEWER_DO_PASS_THROUGH,
    VIEWER_DO_CHECK,
    VIEWER_DO_RECORD,
    VIEWER_DO_HEADSET,
    VIEWER_DO_HELP,

    // In a review.
    VIEWER_DO_PLAY,
    VIEWER_DO_STEP_BACK,
    VIEWER_DO_STEP_ON,
    VIEWER_DO_EVENT_BEFORE,
    VIEWER_DO_NEXT_EVENT,
    VIEWER_DO_EYES,
    VIEWER_DO_NOTE,
    VIEWER_DO_TAKE_OVER,
    VIEWER_DO_STILL,
    VIEWER_DO_VIDEO,
    VIEWER_DO_REPORT,
    VIEWER_ACTION_COUNT,
} viewer_action;

typedef struct viewer_action_info {
    const char *label, *shortcut, *help;
    int key;
    unsigned modifiers;
    bool is_for_review; // whether it needs a recording to be open
} viewer_action_info;

extern const viewer_action_info viewer_actions[VIEWER_ACTION_COUNT];

// How the menu names a standard view, and the key that turns to it.
typedef struct viewer_view_info {
    const char *label;
    char key;
} viewer_view_info;

extern const viewer_view_info viewer_views[STANDARD_VIEW_COUNT];

bool viewer_action_is_possible(const viewer_state *viewer, viewer_action action);

// For an action that toggles something.
bool viewer_action_is_on(const viewer_state *viewer, viewer_action action);

// Does nothing if the action is not possible.
void viewer_action_do(viewer_state *viewer, viewer_action action);
