// The dialogs. At most one is open.

#include "panels/panels.h"

#include "system/system.h"

static void show_control(const char *keys, const char *effect)
{
    ui_note("%s", keys);
    ui_beside_at(190);
    ui_text("%s", effect);
}

static void show_help(viewer *app)
{
    static const char *const controls[][2] = {
        {"Drag a part", "Move it along the freedom it has, or off its seat"},
        {"    with Ctrl", "Turn it"},
        {"    with Shift", "Pull it off its seat"},
        {"    with X, Y or Z", "Keep it to that axis"},
        {"    arrow keys", "Turn it a quarter"},
        {"    wheel", "Move it farther or nearer"},
        {"    Esc", "Put it back"},
        {"Click", "Select a part"},
        {"Right drag", "Orbit; so does dragging a fixed part or empty space"},
        {"Middle drag", "Pan; so does orbiting with Shift"},
        {"Wheel", "Zoom to the pointer"},
        {"0 to 6", "View: isometric, front, back, left, right, top, bottom"},
    };
    ui_begin_list("Controls", lesser(700, ui_screen().height / ui_scale() - 120));
    for (int i = 0; i < COUNT_OF(controls); i++) {
        show_control(controls[i][0], controls[i][1]);
    }
    ui_separator();
    for (int i = 0; i < ACTION_COUNT; i++) {
        show_control(action_table[i].shortcut, action_table[i].help);
    }
    ui_end_list();
    if (ui_button("Close")) {
        viewer_close_dialog(app);
    }
}

static void show_cancel(viewer *app)
{
    ui_beside();
    if (ui_button("Cancel")) {
        viewer_close_dialog(app);
    }
}

static void show_unsaved(viewer *app)
{
    ui_text("The scene has changes that are not saved.");
    if (ui_button("Save")) {
        viewer_save(app);
    }
    ui_beside();
    if (ui_button("Discard them")) {
        viewer_leave(app);
    }
    show_cancel(app);
}

static void show_replace(viewer *app)
{
    ui_text("%s exists already.", app->browser.chosen);
    if (ui_button("Replace it")) {
        viewer_write_to(app, app->browser.use, app->browser.chosen);
    }
    show_cancel(app);
}

static void show_recovery(viewer *app)
{
    ui_text("Fitter stopped in the middle of some work: %s.", app->offered.summary);
    if (ui_button("Carry on from it")) {
        viewer_carry_on(app);
    }
    ui_beside();
    if (ui_button("Ask next time")) {
        viewer_close_dialog(app);
    }
    ui_beside();
    if (ui_button("Discard it")) {
        recovery_discard(&app->offered);
        viewer_close_dialog(app);
    }
}

void panel_loading(viewer *app)
{
    double done = 0;
    const char *stage = job_stage(app->loading.running, &done);
    ui_text("%s", path_name(app->loading.path));
    ui_progress(done, job_was_cancelled(app->loading.running) ? "Cancelling" : stage);
    if (ui_button("Cancel")) {
        viewer_close_dialog(app);
    }
}

static void show_error(viewer *app)
{
    ui_text("%s", app->failure.message);
    if (ui_button("Close")) {
        viewer_close_dialog(app);
    }
}

void panel_dialogs(viewer *app)
{
    static const struct {
        dialog kind;
        const char *title;
        double width;
        void (*show)(viewer *);
    } dialogs[] = {
        {HELP_DIALOG, "Controls", 640, show_help},
        {FILE_DIALOG, "Choose a file", 640, panel_file_dialog},
        {RECOVERY_DIALOG, "Carry on?", 460, show_recovery},
        {REPLACE_DIALOG, "Replace the file?", 480, show_replace},
        {UNSAVED_DIALOG, "Save first?", 400, show_unsaved},
        {LOADING_DIALOG, "Opening", 400, panel_loading},
        {ERROR_DIALOG, "That did not work", 560, show_error},
    };

    // A preview has its progress beside it.
    dialog wanted = app->loading.is_previewed ? NO_DIALOG : app->dialog;
    for (int i = 0; i < COUNT_OF(dialogs); i++) {
        if (ui_begin_dialog(dialogs[i].title, dialogs[i].width, wanted == dialogs[i].kind)) {
            dialogs[i].show(app);
            ui_end_popup();
        }
    }
}
