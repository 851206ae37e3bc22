// The dialogs. At most one is open.

#include "panels/panels.h"

#include "system/system.h"

// In points.
#define HELP_COLUMN 190
#define TALLEST_HELP 700
#define HELP_MARGIN 120 // the room that its title and its button need
#define NARROW_DIALOG 400
#define MEDIUM_DIALOG 480
#define WIDE_DIALOG 560
#define WIDEST_DIALOG 640

static void show_control(const char *keys, const char *effect)
{
    ui_note("%s", keys);
    ui_beside_at(HELP_COLUMN);
    ui_text("%s", effect);
}

static void show_help(viewer_state *viewer)
{
    static const char *const controls[][2] = {
        {"Drag a part", "Move it as its mates allow, or pull it off its seat"},
        {"    with Ctrl", "Turn it"},
        {"    with Shift", "Pull it off its seat"},
        {"    with X, Y or Z", "Move it along that axis only"},
        {"    arrow keys", "Turn it by 90 degrees"},
        {"    wheel", "Move it farther or nearer"},
        {"    Esc", "Put it back"},
        {"Click", "Select a part's unit; click again to select the part itself"},
        {"Right drag", "Orbit; so does dragging a fixed part or empty space"},
        {"Middle drag", "Pan; so does a right drag with Shift"},
        {"Wheel", "Zoom to the pointer"},
        {"0 to 6", "View: isometric, front, back, left, right, top, bottom"},
    };
    ui_begin_list("Controls", lesser(TALLEST_HELP, ui_screen().height / ui_scale() - HELP_MARGIN));
    for (int i = 0; i < COUNT_OF(controls); i++) {
        show_control(controls[i][0], controls[i][1]);
    }
    ui_separator();
    for (int i = 0; i < VIEWER_ACTION_COUNT; i++) {
        show_control(viewer_actions[i].shortcut, viewer_actions[i].help);
    }
    ui_end_list();
    if (ui_button("Close")) {
        viewer_close_dialog(viewer);
    }
}

static void show_cancel(viewer_state *viewer)
{
    ui_beside();
    if (ui_button("Cancel")) {
        viewer_close_dialog(viewer);
    }
}

static void show_unsaved(viewer_state *viewer)
{
    ui_text("The scene has changes that are not saved.");
    if (ui_button("Save")) {
        viewer_save(viewer);
    }
    ui_beside();
    if (ui_button("Discard them")) {
        viewer_leave(viewer);
    }
    show_cancel(viewer);
}

static void show_replace(viewer_state *viewer)
{
    ui_text("%s exists already.", viewer->browser.chosen_path);
    if (ui_button("Replace it")) {
        viewer_write_to(viewer, viewer->browser.use, viewer->browser.chosen_path);
    }
    show_cancel(viewer);
}

static void show_recovery(viewer_state *viewer)
{
    ui_text("Fitter stopped in the middle of some work: %s.", viewer->offered_recovery.summary);
    if (ui_button("Carry on from it")) {
        viewer_carry_on(viewer);
    }
    ui_beside();
    if (ui_button("Ask next time")) {
        viewer_close_dialog(viewer);
    }
    ui_beside();
    if (ui_button("Discard it")) {
        recovery_discard(&viewer->offered_recovery);
        viewer_close_dialog(viewer);
    }
}

void panel_loading(viewer_state *viewer)
{
    double fraction = 0;
    const char *stage = job_stage(viewer->loading.worker, &fraction);
    ui_text("%s", path_name(viewer->loading.path));
    ui_progress(fraction, job_was_cancelled(viewer->loading.worker) ? "Cancelling" : stage);
    if (ui_button("Cancel")) {
        viewer_close_dialog(viewer);
    }
}

static void show_error(viewer_state *viewer)
{
    ui_text("%s", viewer->failure.message);
    if (ui_button("Close")) {
        viewer_close_dialog(viewer);
    }
}

void panel_dialogs(viewer_state *viewer)
{
    static const struct {
        viewer_dialog kind;
        const char *title;
        double width;
        void (*show)(viewer_state *);
    } dialogs[] = {
        {VIEWER_HELP_DIALOG, "Controls", WIDEST_DIALOG, show_help},
        {VIEWER_FILE_DIALOG, "Choose a file", WIDEST_DIALOG, panel_file_dialog},
        {VIEWER_RECOVERY_DIALOG, "Carry on?", MEDIUM_DIALOG, show_recovery},
        {VIEWER_REPLACE_DIALOG, "Replace the file?", MEDIUM_DIALOG, show_replace},
        {VIEWER_UNSAVED_DIALOG, "Save first?", NARROW_DIALOG, show_unsaved},
        {VIEWER_LOADING_DIALOG, "Opening", NARROW_DIALOG, panel_loading},
        {VIEWER_ERROR_DIALOG, "That did not work", WIDE_DIALOG, show_error},
    };

    // A preview has its progress beside it.
    viewer_dialog open_dialog = viewer->loading.is_previewed ? VIEWER_NO_DIALOG : viewer->dialog;
    for (int i = 0; i < COUNT_OF(dialogs); i++) {
        if (ui_begin_dialog(dialogs[i].title, dialogs[i].width, open_dialog == dialogs[i].kind)) {
            dialogs[i].show(viewer);
            ui_end_popup();
        }
    }
}
