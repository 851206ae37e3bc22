// The window's layout, its tool bar and its status line.

#include "view/viewer.h"

#define TOOL_BAR_HEIGHT 40
#define STATUS_HEIGHT 32
#define TREE_WIDTH 250
#define INSPECTOR_WIDTH 310

static void show_group(viewer *app, const action *group, int count)
{
    for (int i = 0; i < count; i++) {
        action_button(app, group[i]);
        if (i + 1 < count) {
            ui_beside();
        } else {
            ui_gap_beside();
        }
    }
}

static void show_view_menu(viewer *app)
{
    static const char *const sides[STANDARD_VIEW_COUNT] = {"Isometric", "Front", "Back",  "Left",
                                                           "Right",     "Top",   "Bottom"};
    static const char *const ups[3] = {"X is up", "Y is up", "Z is up"};
    if (!ui_begin_menu("View")) {
        return;
    }
    for (int side = 0; side < STANDARD_VIEW_COUNT; side++) {
        if (ui_menu_item(sides[side], (char[]){(char)('0' + side), 0})) {
            viewer_face(app, (standard_view)side);
        }
    }
    ui_separator();
    for (int axis = 0; axis < 3 && app->work; axis++) {
        if (ui_menu_item(ups[axis], axis == app->eye.up_axis ? "now" : NULL)) {
            app->eye.up_axis = app->work->scene->up_axis = axis;
            viewer_face(app, VIEW_ISO);
        }
    }
    ui_end_popup();
}

static void show_tool_bar(viewer *app)
{
    show_group(app, (action[]){DO_OPEN, DO_SAVE, DO_SAVE_AS}, 3);
    show_group(app, (action[]){DO_UNDO, DO_REDO, DO_RESET}, 3);
    show_view_menu(app);
    ui_beside();
    show_group(app, (action[]){DO_FIT, DO_SHOW_ALL, DO_SECTION}, 3);
    show_group(app, (action[]){DO_MEASURE, DO_CHECK, DO_PASS_THROUGH}, 3);
    action_button(app, DO_HELP);
}

static void show_status(const viewer *app)
{
    const study *work = app->work;
    if (!work) {
        ui_note("Open a STEP, IGES or BREP file, or drop one on the window.");
    } else if (app->gesture == DRAGGING) {
        ui_note("Ctrl turns it.   Shift pulls it off its seat.   X, Y or Z keeps it to an axis.   The wheel "
                "changes its depth.   Esc puts it back.");
    } else if (work->measurement.on) {
        ui_note("Click two points to measure. Esc ends measuring.");
    } else if (work->hovered >= 0) {
        ui_text("%s%s", study_assembly(work)->nodes.items[work->hovered].id,
                study_all_are(work, work->view->state.fixed, work->hovered) ? "   (fixed)" : "");
    } else {
        ui_note("Drag a part to move it. Drag elsewhere to orbit, with Shift to pan. The wheel zooms. F1 "
                "shows all the controls.");
    }
}

static void show_warnings(const assembly *whole)
{
    if (whole->warnings.count > 0 && ui_section("Import warnings", true)) {
        for (int i = 0; i < whole->warnings.count; i++) {
            ui_coloured(warning_colour, "%s", whole->warnings.items[i]);
        }
    }
}

static void show_inspector(viewer *app)
{
    study *work = app->work;
    show_warnings(study_assembly(work));
    if (work->section.on && ui_section("Section plane", true)) {
        show_section(work);
    }
    if (work->measurement.on && ui_section("Measurement", true)) {
        show_measurement(work);
    }
    if ((work->inspection.running || work->inspection.has_report) && ui_section("Clashes and gaps", true)) {
        show_clashes(app);
    }
    if (ui_section("Contact", true)) {
        show_contact(app);
    }
    if (ui_section("Tolerances and filters", false)) {
        show_mating(work);
    }
    if (ui_section("Selection", true)) {
        show_selection(app);
    }
    if (ui_section("Events", true)) {
        show_events(work);
    }
}

void show_panels(viewer *app)
{
    ui_rect screen = ui_screen();
    double top = round(TOOL_BAR_HEIGHT * ui_scale());
    double height = screen.height - top - round(STATUS_HEIGHT * ui_scale());
    double left = round(TREE_WIDTH * ui_scale());
    double right = round(INSPECTOR_WIDTH * ui_scale());
    app->viewport = (ui_rect){left, top, screen.width - left - right, height};

    ui_begin_panel("Tools", (ui_rect){0, 0, screen.width, top});
    show_tool_bar(app);
    ui_end_panel();
    ui_begin_panel("Tree", (ui_rect){0, top, left, height});
    if (app->work) {
        show_tree(app);
    }
    ui_end_panel();
    ui_begin_panel("Inspector", (ui_rect){screen.width - right, top, right, height});
    if (app->work) {
        show_inspector(app);
    }
    ui_end_panel();
    ui_begin_panel("Status", (ui_rect){0, top + height, screen.width, screen.height - top - height});
    show_status(app);
    ui_end_panel();
    show_dialogs(app);
    app->scale = ui_scale();
    app->typing = ui_is_typing();
    app->in_menu = ui_is_modal();
}
