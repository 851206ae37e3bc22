// The dialog in which a file is chosen.

#include "panels/panels.h"

#include "system/system.h"

#include <stdio.h>
#include <string.h>

#define LIST_HEIGHT 300 // in points

static bool offers_meshes(const browser_state *browser)
{
    for (int i = 0; i < browser->names.count; i++) {
        if (cad_has_mesh_ending(browser->names.items[i])) {
            return true;
        }
    }
    return cad_has_mesh_ending(browser->typed_name);
}

// Returns whether the whole folder is to be opened.
static bool show_mesh_options(const browser_state *browser)
{
    if (browser->use != BROWSER_TO_OPEN || !offers_meshes(browser)) {
        return false;
    }
    int units = (int)scene_mesh_units();
    if (ui_choice("Units of meshes", cad_unit_names, UNITS_COUNT, &units)) {
        scene_choose_mesh_units(units);
    }
    return ui_button("Open this folder's meshes as one model");
}

// Returns the name that was picked to be acted on, or NULL.
static const char *show_names(browser_state *browser)
{
    ui_begin_list("Files", LIST_HEIGHT);
    const char *choice = NULL;
    if (ui_list_row(-1, "../", false).clicked) {
        choice = "../";
    }
    for (int i = 0; i < browser->names.count; i++) {
        const char *name = browser->names.items[i];
        if (!browser_lists(browser, name)) {
            continue;
        }
        ui_row row = ui_list_row(i, name, strcmp(name, browser->typed_name) == 0);
        bool is_folder = text_ends_with(name, "/");
        if (row.clicked && !is_folder) {
            snprintf(browser->typed_name, sizeof browser->typed_name, "%s", name);
        }
        bool is_chosen = is_folder ? row.clicked : row.double_clicked;
        if (is_chosen) {
            choice = name;
        }
    }
    ui_end_list();
    return choice;
}

static const char *confirming_label(const browser_state *browser)
{
    if (browser->use == BROWSER_TO_OPEN) {
        return "Open";
    }
    return browser_is_for_recording(browser) ? "Record" : "Save";
}

void panel_file_dialog(viewer_state *viewer)
{
    browser_state *browser = &viewer->browser;
    ui_text("%s", browser_title(browser));
    ui_note("%s", browser->folder);
    ui_separator();
    const char *choice = show_names(browser);
    widget_error(&browser->failure);
    bool opens_folder = show_mesh_options(browser);
    if (browser->is_fresh && ui_has_keyboard()) {
        ui_focus_next();
        browser->is_fresh = false;
    }
    bool is_entered = ui_text_box("A name or a path", browser->typed_name, sizeof browser->typed_name);
    bool is_confirmed = ui_button(confirming_label(browser));
    ui_beside();
    if (ui_button("Cancel")) {
        viewer_close_dialog(viewer);
    } else if (opens_folder) {
        char *folder = path_absolute(browser->folder);
        viewer_leave_for(viewer, folder);
        free(folder);
    } else if (choice) {
        viewer_choose_file(viewer, choice);
    } else if ((is_entered || is_confirmed) && browser->typed_name[0]) {
        viewer_choose_file(viewer, browser->typed_name);
    }
}
