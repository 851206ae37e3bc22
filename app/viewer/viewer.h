// The viewer shows a study in a window and, once it has joined one, in a headset or on screens. It runs the
// frame loop, turns input into actions, and opens and saves files. Its panels are given to it by the caller.

#pragma once

#include "display/screens/screens.h"
#include "display/window/window.h"
#include "export/export.h"
#include "mouse/mouse_hand.h"
#include "room/presence.h"
#include "viewer/actions.h"
#include "viewer/file_browser.h"

// What the viewer calls, once a frame, to have its panels laid out.
typedef struct viewer_panels {
    void (*show_in_window)(viewer_state *viewer); // also sets the viewport
    void (*show_in_room)(viewer_state *viewer);   // on the atlas that a headset or a screen shows
} viewer_panels;

typedef enum viewer_dialog {
    VIEWER_NO_DIALOG,
    VIEWER_HELP_DIALOG,
    VIEWER_FILE_DIALOG,
    VIEWER_REPLACE_DIALOG,
    VIEWER_UNSAVED_DIALOG,
    VIEWER_RECOVERY_DIALOG,
    VIEWER_LOADING_DIALOG,
    VIEWER_ERROR_DIALOG
} viewer_dialog;

typedef enum viewer_gesture_kind {
    VIEWER_NO_GESTURE,
    VIEWER_UNDECIDED, // a button is down, and the pointer has not yet moved enough to make it a drag
    VIEWER_ORBITING,
    VIEWER_PANNING,
    VIEWER_DRAGGING,
    VIEWER_MOVING_HANDLE
} viewer_gesture_kind;

// After a stall the simulation drops the time that it lost, rather than racing to make it up.
enum {
    VIEWER_MOST_STEPS_IN_A_FRAME = 12
};

enum {
    VIEWER_LONGEST_SEARCH = 128
};

// A model that is meshed, while the rest of its study is still being made. It holds nothing of the scene,
// which may yet fail to open. Another thread may read the picture and the box once it is ready.
typedef struct viewer_preview {
    picture picture;
    box3d box;
    _Atomic bool is_ready;
} viewer_preview;

typedef struct viewer_loading {
    job *worker; // or NULL
    char *path;
    const char *task_path;   // or NULL
    char *record_path;       // or NULL
    int64_t take_over_at;    // a frame of the recording, or -1 to review it
    recovery recovered_work; // that is being carried on from, if it has a path
    study_state *study;
    render_geometry *geometry; // shared by the preview and the new study

    // While the preview is shown, the study that was open is set aside, in case the loading fails.
    viewer_preview preview;
    bool is_previewed;
    study_state *previous_study;
    camera previous_eye;
} viewer_loading;

typedef struct viewer_exporting {
    job *worker; // or NULL
    browser_use use;
    char *recording_path, *path;
    export_shot shot;
    study_visibility visibility; // the shot's

    // An instruction is made from the recording or else from a fork, which borrows from the study.
    fitter_scene *fork;
    int node;
    char *node_id; // or NULL

    json_t *lesson;          // the description of a guided job, or NULL
    servicing_answer *audit; // on loan, if the report is of that; or NULL
} viewer_exporting;

// The headset or the screens. While one is running it sets the pace, and the window is its mirror.
typedef struct viewer_immersion {
    display_config config;    // if it has no screens, the back end is a headset
    display_backend *backend; // or NULL
    bool is_wanted, is_running;
    bool is_required; // whether the command fails without it, until it has first run
    bool shows_calibration;
    double rejoin_time; // after it has been lost, or zero
    error warning;      // empty while all is well
} viewer_immersion;

// What the mouse is doing, from the press of a button to its release.
typedef struct viewer_gesture {
    viewer_gesture_kind kind;
    int button;
    pick hit; // what was under the pointer when it began
} viewer_gesture;

struct viewer_state {
    window *window;
    viewer_panels panels;
    study_state *study;        // or NULL
    render_geometry *geometry; // the study's shapes, packed for the renderer
    viewer_loading loading;
    viewer_exporting exporting;
    job *retiring_worker;      // frees the last study
    recovery offered_recovery; // work that a crash cut short

    study_notice notice; // or empty

    bool is_quitting;

    camera eye;
    camera goal; // that the eye is flying to
    bool is_flying;
    ui_rect viewport;
    double scale;            // pixels in a point
    bool is_typing, in_menu; // whether the panels have the keyboard, and the mouse too
    picture picture;
    render_geometry *no_geometry; // for when nothing is open
    double sim_time;    // that the simulation has reached, by the clock or by the display back end's
    double last_frame;  // of the window
    int frames_to_draw; // even if no input comes
    bool is_first_load; // whether the model from the command line is still loading

    viewer_immersion immersion;
    presence user;

    viewer_gesture gesture;
    mouse_hand mouse;

    viewer_dialog dialog;
    browser_state browser;
    error failure;
    char *next_path; // what to open once unsaved changes are dealt with; empty to quit; or NULL
    char search[VIEWER_LONGEST_SEARCH]; // in the tree
};

typedef struct viewer_options {
    const char *path;
    const char *task_path, *record_path, *display_path; // or NULL
    double scale;                                       // or zero for the desktop's
    bool in_headset, is_calibrating;
    viewer_panels panels;
} viewer_options;

viewer_state *viewer_open(const viewer_options *options, error *out_error);

// One frame. Call it until the viewer is `quitting`.
bool viewer_frame(viewer_state *viewer, error *out_error);

// Hands over the study that was open, if any. What failed to be written meanwhile is reported on standard
// error.
study_state *viewer_close(viewer_state *viewer);

// ---- immersion.c ----

void viewer_leave_display(viewer_state *viewer);

// Follows the display back end's state and, while it is running, gives it a frame.
bool viewer_poll_display(viewer_state *viewer, error *out_error);

// ---- files.c ----

// The viewer takes over what the request holds.
void viewer_start_loading(viewer_state *viewer, viewer_loading request);

// Opens the recovered work that has been offered to the user.
void viewer_carry_on(viewer_state *viewer);

// Waits until the previous study has been freed.
void viewer_finish_retiring(viewer_state *viewer);

// Turns the window to the model that is loading, if that is meshed by now.
void viewer_begin_preview(viewer_state *viewer);

// Takes up a model that has finished loading. Returns false if it failed, with the cause in `failure`.
bool viewer_finish_loading(viewer_state *viewer);

// Opens the file dialog, and acts on a name that the user picks or types in it.
void viewer_browse(viewer_state *viewer, browser_use use);
void viewer_choose_file(viewer_state *viewer, const char *name);

// Opens a file or, given "", quits. Asks first if there are unsaved changes.
void viewer_leave_for(viewer_state *viewer, const char *path);

// Opens the file that was asked for, or quits, without asking about changes.
void viewer_leave(viewer_state *viewer);

void viewer_save(viewer_state *viewer);
void viewer_save_to(viewer_state *viewer, const char *path);

// Waits for the save. The viewer then leaves, if it was waiting to. Returns false if the save failed, with
// the cause in `failure`.
bool viewer_finish_saving(viewer_state *viewer);
void viewer_close_dialog(viewer_state *viewer);
void viewer_update_title(viewer_state *viewer);

// ---- exporting.c ----

// Does what the browser's file was chosen for.
void viewer_write_to(viewer_state *viewer, browser_use use, const char *path);
void viewer_finish_export(viewer_state *viewer);
void viewer_notify(viewer_state *viewer, const study_notice *notice);

// ---- actions.c ----

static inline bool viewer_sees_as_engineer(const viewer_state *viewer)
{
    return viewer->study && viewer->study->review && review_is_seen_by_engineer(viewer->study->review);
}

void viewer_fly_to(viewer_state *viewer, box3d box);
void viewer_face(viewer_state *viewer, standard_view side);

// Turns to the step that a guided job is at.
void viewer_look_at_lesson(viewer_state *viewer);

// ---- controls.c ----

void viewer_handle(viewer_state *viewer, const input_event *event);
void viewer_update_hover(viewer_state *viewer);

// ---- window_picture.c ----

void viewer_begin_picture(viewer_state *viewer, drawing_viewpoint from);

// Fills the picture, and adds the tags that float over it.
void viewer_draw_window(viewer_state *viewer);
