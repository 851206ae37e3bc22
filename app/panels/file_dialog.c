// The dialog in which a file is chosen.

#include "panels/panels.h"

#include "system/system.h"

#include <stdio.h>
#include <string.h>

// Returns whether the whole folder is to be opened.
static bool show_mesh_options(const file_browser *browser)
{
    bool has_meshes = cad_has_mesh_ending(browser->typed);
    for (int i = 0; i < browser->names.count; i++) {
        has_meshes |= cad_has_mesh_ending(browser->names.items[i]);
    }
    if (browser->use != TO_OPEN || !has_meshes) {
        return false;
    }
    int units = (int)scene_mesh_units();
    if (ui_choice("Units of meshes", cad_unit_names, UNITS_COUNT, &units)) {
        scene_choose_mesh_units(units);
    }
    return ui_button("Open this folder's meshes as one model");
}

// Returns the name that was picked to be acted on, or NULL.
static const char *show_names(viewer *app)
{
    file_browser *browser = &app->browser;
    ui_begin_list("Files", 300);
    const char *choice = ui_list_row(-1, "../", false).clicked ? "../" : NULL;
    for (int i = 0; i < browser->names.count; i++) {
        const char *name = browser->names.items[i];
        ui_row row = browser_lists(browser, name) ? ui_list_row(i, name, strcmp(name, browser->typed) == 0)
                                                  : (ui_row){0};
        bool is_folder = text_ends_with(name, "/");
        if (row.clicked && !is_folder) {
            snprintf(browser->typed, sizeof browser->typed, "%s", name);
        }
        bool is_chosen = is_folder ? row.clicked : row.double_clicked;
        if (is_chosen) {
            choice = name;
        }
    }
    ui_end_list();
    return choice;
}

static const char *confirming_label(const file_browser *browser)
{
    if (browser->use == TO_OPEN) {
        return "Open";
    }
    return browser_is_for_recording(browser) ? "Record" : "Save";
}

void panel_file_dialog(viewer *app)
{
    file_browser *browser = &app->browser;
    ui_text("%s", browser_title(browser));
    ui_note("%s", browser->folder);
    ui_separator();
    const char *choice = show_names(app);
    widget_error(&browser->failure);
    bool opens_folder = show_mesh_options(browser);
    if (browser->fresh && ui_has_keyboard()) {
        ui_focus_next();
        browser->fresh = false;
    }
    bool entered = ui_text_box("A name or a path", browser->typed, sizeof browser->typed);
    entered |= ui_button(confirming_label(browser));
    ui_beside();
    if (ui_button("Cancel")) {
        viewer_close_dialog(app);
    } else if (opens_folder) {
        char *folder = path_absolute(browser->folder);
        viewer_leave_for(app, folder);
        free(folder);
    } else if (choice || (entered && browser->typed[0])) {
        browser_choose(app, choice ? choice : browser->typed);
    }
}
