// Choosing a file to open or to save to.

#include "view/viewer.h"

#include "base/system.h"

#include <stdio.h>
#include <string.h>

void browser_free(file_browser *browser)
{
    free(browser->folder);
    free(browser->chosen);
    text_list_free(&browser->names);
}

// A folder that cannot be listed leaves the browser where it was.
static void enter(file_browser *browser, const char *folder)
{
    text_list names = {0};
    browser->trouble.message[0] = '\0';
    if (!folder_list(folder, &names, &browser->trouble) && browser->folder) {
        return;
    }
    char *absolute = path_absolute(folder);
    free(browser->folder);
    text_list_free(&browser->names);
    browser->folder = text_format("%s%s", absolute, text_ends_with(absolute, "/") ? "" : "/");
    browser->names = names;
    free(absolute);
}

void browser_begin(viewer *app, dialog kind)
{
    file_browser *browser = &app->browser;
    const char *current = !app->work              ? ""
                          : app->work->saved_path ? app->work->saved_path
                                                  : app->work->scene->path;
    bool is_sample = app->work && app->work->scene->is_scene_file && !app->work->saved_path;
    char *folder = path_beside(is_sample && kind == SAVE_DIALOG ? "" : current, ".");
    enter(browser, folder);
    free(folder);
    const char *name = kind == SAVE_DIALOG ? path_name(current) : "";
    const char *dot = strrchr(name, '.');
    snprintf(browser->typed, sizeof browser->typed, "%.*s%s",
             (int)(dot ? (size_t)(dot - name) : strlen(name)), name, *name ? ".json" : "");
    browser->fresh = true;
    app->dialog = kind;
}

static void choose(viewer *app, const char *name)
{
    file_browser *browser = &app->browser;
    char *path = path_beside(browser->folder, name);
    char *as_folder = text_format("%s/", path);
    if (file_exists(as_folder)) {
        enter(browser, as_folder);
        browser->fresh = true;
    } else if (app->dialog == OPEN_DIALOG) {
        viewer_leave_for(app, path);
    } else {
        free(browser->chosen);
        browser->chosen = text_format("%s%s", path, text_ends_with(path, ".json") ? "" : ".json");
        if (file_exists(browser->chosen)) {
            app->dialog = REPLACE_DIALOG;
        } else {
            viewer_save_to(app, browser->chosen);
        }
    }
    free(as_folder);
    free(path);
}

static bool is_listed(const viewer *app, const char *name)
{
    static const char *const endings[] = {"/", ".json", ".step", ".stp", ".iges", ".igs", ".brep", ".brp"};
    bool listed = false;
    for (int i = 0; i < (app->dialog == SAVE_DIALOG ? 2 : COUNT_OF(endings)); i++) {
        listed |= text_ends_with(name, endings[i]);
    }
    return listed;
}

// Returns the name that was picked to be acted on, or NULL.
static const char *show_names(viewer *app)
{
    file_browser *browser = &app->browser;
    ui_begin_list("Files", 300);
    const char *picked = ui_list_row(-1, "../", false).clicked ? "../" : NULL;
    for (int i = 0; i < browser->names.count; i++) {
        const char *name = browser->names.items[i];
        ui_row row =
            is_listed(app, name) ? ui_list_row(i, name, strcmp(name, browser->typed) == 0) : (ui_row){0};
        bool is_folder = text_ends_with(name, "/");
        if (row.clicked && !is_folder) {
            snprintf(browser->typed, sizeof browser->typed, "%s", name);
        }
        picked = (is_folder ? row.clicked : row.double_clicked) ? name : picked;
    }
    ui_end_list();
    return picked;
}

void show_browser(viewer *app)
{
    file_browser *browser = &app->browser;
    ui_note("%s", browser->folder);
    ui_separator();
    const char *picked = show_names(app);
    if (browser->trouble.message[0]) {
        ui_coloured(warning_colour, "%s", browser->trouble.message);
    }
    if (browser->fresh && ui_has_keyboard()) {
        ui_focus_next();
        browser->fresh = false;
    }
    bool entered = ui_text_box("A name or a path", browser->typed, sizeof browser->typed);
    entered |= ui_button(app->dialog == SAVE_DIALOG ? "Save" : "Open");
    ui_beside();
    if (ui_button("Cancel")) {
        viewer_close_dialog(app);
    } else if (picked || (entered && browser->typed[0])) {
        choose(app, picked ? picked : browser->typed);
    }
}
