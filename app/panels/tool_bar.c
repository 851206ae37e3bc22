// The tool bar with its menus, and the buttons for the viewer's actions.

#include "panels/panels.h"

#include "editors/editors.h"

void panel_action_button(viewer_state *viewer, viewer_action action)
{
    const viewer_action_info *info = &viewer_actions[action];
    const char *label = info->label;
    if (action == VIEWER_DO_HEADSET && viewer->immersion.config.screens.count > 0) {
        label = "Screens";
    }
    char *tip = text_format("%s (%s)", info->help, info->shortcut);
    ui_begin_enabled(viewer_action_is_possible(viewer, action));
    bool is_pressed = ui_toggle(label, viewer_action_is_on(viewer, action));
    ui_tip(tip);
    ui_end_enabled();
    free(tip);
    if (is_pressed) {
        viewer_action_do(viewer, action);
    }
}

void panel_action_row(viewer_state *viewer, const viewer_action *actions, int count)
{
    for (int i = 0; i < count; i++) {
        if (i > 0) {
            ui_beside();
        }
        panel_action_button(viewer, actions[i]);
    }
}

// Each button goes beside the last if there is room, and otherwise starts a new row.
static void add_button(viewer_state *viewer, viewer_action action)
{
    ui_flow(viewer_actions[action].label, false);
    panel_action_button(viewer, action);
}

// The first button of a group stands a little apart from the one before it.
static void begin_group(viewer_state *viewer, viewer_action action)
{
    ui_flow(viewer_actions[action].label, true);
    panel_action_button(viewer, action);
}

static void show_view_menu(viewer_state *viewer)
{
    static const char *const up_labels[] = {"X is up", "Y is up", "Z is up"};
    ui_flow("View", false);
    if (!ui_begin_menu("View")) {
        return;
    }
    for (int side = 0; side < STANDARD_VIEW_COUNT && !viewer->immersion.is_running; side++) {
        const char shortcut[] = {viewer_views[side].key, '\0'};
        if (ui_menu_item(viewer_views[side].label, shortcut)) {
            viewer_face(viewer, (standard_view)side);
        }
    }
    ui_separator();
    for (int axis = 0; axis < COUNT_OF(up_labels) && viewer->study; axis++) {
        if (ui_menu_item(up_labels[axis], axis == viewer->eye.up_axis ? "now" : NULL)) {
            viewer->eye.up_axis = axis;
            viewer->study->model.scene->up_axis = axis;
            viewer_face(viewer, VIEW_ISO);
            viewer->user.is_placed = false;
        }
    }
    ui_end_popup();
}

static void show_redesign_menu(study_redesign *redesign)
{
    ui_flow("Redesign", false);
    if (!ui_begin_menu("Redesign")) {
        return;
    }
    for (int i = 0; i < editors_count(); i++) {
        if (ui_menu_item(editors_at(i)->title, NULL)) {
            redesign_open(redesign, editors_at(i));
        }
    }
    ui_end_popup();
}

double panel_tool_bar(viewer_state *viewer, bool in_room)
{
    ui_begin_bar("Tools");
    bool is_review = viewer->study && viewer->study->review;
    panel_action_button(viewer, VIEWER_DO_OPEN);
    if (is_review) {
        add_button(viewer, VIEWER_DO_TAKE_OVER);
        begin_group(viewer, VIEWER_DO_REPORT);
        add_button(viewer, VIEWER_DO_INSTRUCTION);
        add_button(viewer, VIEWER_DO_STILL);
        add_button(viewer, VIEWER_DO_VIDEO);
    } else {
        add_button(viewer, VIEWER_DO_SAVE);
        add_button(viewer, VIEWER_DO_SAVE_AS);
        add_button(viewer, VIEWER_DO_RECORD);
        begin_group(viewer, VIEWER_DO_UNDO);
        add_button(viewer, VIEWER_DO_REDO);
        add_button(viewer, VIEWER_DO_RESET);
    }
    begin_group(viewer, VIEWER_DO_FIT);
    add_button(viewer, VIEWER_DO_SHOW_ALL);
    add_button(viewer, VIEWER_DO_SECTION);
    show_view_menu(viewer);
    begin_group(viewer, VIEWER_DO_MEASURE);
    add_button(viewer, VIEWER_DO_CHECK);
    add_button(viewer, VIEWER_DO_AUDIT);
    if (!is_review) {
        add_button(viewer, VIEWER_DO_PASS_THROUGH);
    }
    if (viewer->study && !is_review) {
        show_redesign_menu(&viewer->study->redesign);
    }
    begin_group(viewer, VIEWER_DO_HEADSET);
    if (!in_room) {
        add_button(viewer, VIEWER_DO_HELP);
    }
    return ui_end_bar();
}
