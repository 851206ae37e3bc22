// The viewer shows a study in a window and, once it has joined one, in a headset or on screens. It runs the
// frame loop, turns input into actions, and opens and saves files. Its panels are given to it by the caller.

#pragma once

#include "display/screens/screens.h"
#include "display/window/window.h"
#include "export/export.h"
#include "mouse/mouse_hand.h"
#include "room/presence.h"

typedef struct viewer viewer;

// What the viewer calls, once a frame, to have its panels laid out.
typedef struct viewer_panels {
    void (*show_in_window)(viewer *app); // also sets the viewport
    void (*show_in_room)(viewer *app);   // on the sheet that a headset or a screen shows
} viewer_panels;

typedef enum dialog {
    NO_DIALOG,
    HELP_DIALOG,
    FILE_DIALOG,
    REPLACE_DIALOG,
    UNSAVED_DIALOG,
    RECOVERY_DIALOG,
    LOADING_DIALOG,
    ERROR_DIALOG
} dialog;

typedef enum gesture {
    NO_GESTURE,
    UNDECIDED,
    ORBITING,
    PANNING,
    DRAGGING,
    MOVING_HANDLE
} gesture;

enum {
    LONGEST_PATH = 4096
};

// After a stall the simulation drops the time that it lost, rather than racing to make it up.
enum {
    MAX_STEPS_IN_A_FRAME = 12
};

// What a file is being chosen for.
typedef enum file_use {
    TO_OPEN,
    FOR_SCENE,
    FOR_RECORDING,
    FOR_TAKING_OVER,
    FOR_STILL,
    FOR_VIDEO,
    FOR_REPORT,
    FILE_USE_COUNT
} file_use;

typedef struct file_browser {
    file_use use;
    char *folder; // ends in a slash
    text_list names;
    char typed[LONGEST_PATH];
    char *chosen; // to be replaced, if the user agrees
    error trouble;
    bool fresh;
} file_browser;

// A model that is meshed, while the rest of its study is still being made. It holds nothing of the scene,
// which may yet fail to open. Another thread may read the picture and the box once it is ready.
typedef struct preview {
    picture picture;
    box3d box;
    _Atomic bool is_ready;
} preview;

typedef struct loading {
    job *running; // or NULL
    char *path;
    const char *task_path; // or NULL
    char *record_path;     // or NULL
    int64_t take_over_at;  // a frame of the recording, or -1 to review it
    recovery recovered;
    study *opened;
    render_geometry *geometry; // shared by the preview and the new study

    // While the preview is shown, the study that was open is set aside, in case the loading fails.
    preview preview;
    bool is_previewed;
    study *set_aside;
    camera eye_before;
} loading;

typedef struct exporting {
    job *running; // or NULL
    file_use use;
    char *recording_path, *path;
    shot shot;
} exporting;

struct viewer {
    window *window;
    viewer_panels panels;
    study *work;               // or NULL
    render_geometry *geometry; // the study's shapes, packed for the renderer
    loading loading;
    exporting exporting;
    job *retiring; // frees the last study
    recovery offered;
    news notice; // or empty

    bool quitting;

    camera eye, goal;
    bool flying;
    ui_rect viewport;
    double scale;         // pixels in a point
    bool typing, in_menu; // whether the panels have the keyboard, and the mouse too
    picture picture;
    render_geometry *no_geometry; // for when nothing is open
    double sim_time;   // that the simulation has reached, by the clock or by the display back end's
    double last_frame; // of the window
    int lively;        // frames still to draw without input
    bool first_load;

    display_config room; // with no screens, the display back end is a headset
    bool calibrating;
    display_backend *backend; // or NULL
    bool wants_display;
    bool immersed;      // whether it is running, and the window is its mirror
    bool needs_display; // whether the command fails without it, until it has first run
    double rejoin_time; // after it has been lost, or zero
    error display_news; // empty while all is well
    presence user;

    gesture gesture;
    int gesture_button;
    pick pressed; // what was under the pointer when the gesture began
    mouse_hand mouse;

    dialog dialog;
    file_browser browser;
    error failure;
    char *leaving_for; // what to open once unsaved changes are dealt with; empty to quit; or NULL
    char search[128];
    bool reveal_selection;
};

typedef struct viewer_options {
    const char *path;
    const char *task_path, *record_path, *display_path; // or NULL
    double scale;                                       // or zero for the desktop's
    bool in_headset, calibrating;
    viewer_panels panels;
} viewer_options;

viewer *viewer_open(const viewer_options *options, error *out_error);

// One frame. Call it until the viewer is `quitting`.
bool viewer_frame(viewer *app, error *out_error);

// Hands over the study that was open, if any.
study *viewer_close(viewer *app);

// ---- immersion.c ----

void viewer_leave_display(viewer *app);

// Follows the display back end's state and, while it is running, gives it a frame.
bool viewer_tend_display(viewer *app, error *out_error);

// ---- files.c ----

// The viewer takes over what the request holds.
void viewer_start_loading(viewer *app, loading request);
void viewer_carry_on(viewer *app);
void viewer_finish_retiring(viewer *app);

// Turns the window to the model that is loading, if that is meshed by now.
void viewer_begin_preview(viewer *app);

// Takes up a model that has finished loading. Returns false if it failed, with the cause in `failure`.
bool viewer_finish_loading(viewer *app);

// Opens a file or, given "", quits. Asks first if there are unsaved changes.
void viewer_leave_for(viewer *app, const char *path);

// Goes on with that, without asking.
void viewer_leave(viewer *app);

void viewer_save(viewer *app);
void viewer_save_to(viewer *app, const char *path);
void viewer_finish_saving(viewer *app);
void viewer_close_dialog(viewer *app);
void viewer_update_title(viewer *app);

// ---- exporting.c ----

// Does what the browser's file was chosen for.
void viewer_write_to(viewer *app, file_use use, const char *path);
void viewer_finish_export(viewer *app);
void viewer_tell(viewer *app, const news *told);

// ---- actions.c ----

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

extern const action_info actions[ACTION_COUNT];

bool action_is_possible(const viewer *app, action which);
bool action_is_on(const viewer *app, action which);
void action_do(viewer *app, action which);

static inline bool viewer_sees_as_engineer(const viewer *app)
{
    return app->work && app->work->review && review_is_seen_by_engineer(app->work->review);
}

void viewer_fly_to(viewer *app, box3d box);
void viewer_face(viewer *app, standard_view side);
void viewer_select(viewer *app, int node);

// ---- controls.c ----

void viewer_handle(viewer *app, const input_event *event);
void viewer_update_hover(viewer *app);

// ---- window_picture.c ----

void viewer_begin_picture(viewer *app, viewpoint from);

// Fills the picture, and adds the tags that float over it.
void viewer_draw_window(viewer *app);

// ---- file_browser.c ----

void browser_begin(viewer *app, file_use use);

// Acts on a name that the user has picked or typed: enters a folder, or uses a file.
void browser_choose(viewer *app, const char *name);

const char *browser_title(const file_browser *browser);
bool browser_is_for_recording(const file_browser *browser);

// Whether a name is a folder, or a file of the kind that is being chosen.
bool browser_lists(const file_browser *browser, const char *name);

void browser_free(file_browser *browser);
