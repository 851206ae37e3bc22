// The layout of the panels, in the window and on the headset's sheet, with the tool bar and the status line.

#include "panels/panels.h"

#include "editors/editors.h"

#define STATUS_HEIGHT 32
#define TIMELINE_HEIGHT 82
#define TREE_WIDTH 290
#define WIDEST_TREE 420
#define TREE_SHARE 0.23
#define INSPECTOR_WIDTH 310

void panel_action_button(viewer *app, action which)
{
    char *tip = text_format("%s (%s)", action_table[which].help, action_table[which].shortcut);
    ui_begin_enabled(action_is_possible(app, which));
    bool pressed =
        ui_toggle(which == DO_HEADSET && app->immersion.config.screens.count > 0 ? "Screens"
                                                                                 : action_table[which].label,
                  action_is_on(app, which));
    ui_tip(tip);
    ui_end_enabled();
    free(tip);
    if (pressed) {
        action_do(app, which);
    }
}

static void show_group(viewer *app, const action *group, int count)
{
    for (int i = 0; i < count; i++) {
        if (group[i] != DO_OPEN) {
            ui_flow(action_table[group[i]].label, i == 0);
        }
        panel_action_button(app, group[i]);
    }
}

static void show_view_menu(viewer *app)
{
    static const char *const ups[3] = {"X is up", "Y is up", "Z is up"};
    if (!ui_begin_menu("View")) {
        return;
    }
    for (int side = 0; side < STANDARD_VIEW_COUNT && !app->immersion.is_running; side++) {
        const char shortcut[] = {view_table[side].key, '\0'};
        if (ui_menu_item(view_table[side].label, shortcut)) {
            viewer_face(app, (standard_view)side);
        }
    }
    ui_separator();
    for (int axis = 0; axis < 3 && app->work; axis++) {
        if (ui_menu_item(ups[axis], axis == app->eye.up_axis ? "now" : NULL)) {
            app->eye.up_axis = app->work->scene->up_axis = axis;
            viewer_face(app, VIEW_ISO);
            app->user.is_placed = false;
        }
    }
    ui_end_popup();
}

static void show_redesign_menu(viewer *app)
{
    ui_flow("Redesign", false);
    if (!ui_begin_menu("Redesign")) {
        return;
    }
    for (int i = 0; i < editors_count(); i++) {
        if (ui_menu_item(editors_at(i)->title, NULL)) {
            redesign_open(app->work, editors_at(i));
        }
    }
    ui_end_popup();
}

static double show_tool_bar(viewer *app, bool in_room)
{
    ui_begin_bar("Tools");
    bool reviews = app->work && app->work->review;
    if (reviews) {
        show_group(app, (action[]){DO_OPEN, DO_TAKE_OVER}, 2);
        show_group(app, (action[]){DO_REPORT, DO_STILL, DO_VIDEO}, 3);
    } else {
        show_group(app, (action[]){DO_OPEN, DO_SAVE, DO_SAVE_AS, DO_RECORD}, 4);
        show_group(app, (action[]){DO_UNDO, DO_REDO, DO_RESET}, 3);
    }
    show_group(app, (action[]){DO_FIT, DO_SHOW_ALL, DO_SECTION}, 3);
    ui_flow("View", false);
    show_view_menu(app);
    show_group(app, (action[]){DO_MEASURE, DO_CHECK, DO_AUDIT, DO_PASS_THROUGH}, reviews ? 3 : 4);
    if (app->work && app->work->sim) {
        show_redesign_menu(app);
    }
    show_group(app, (action[]){DO_HEADSET, DO_HELP}, in_room ? 1 : 2);
    return ui_end_bar();
}

static const char *room_hint(const viewer *app)
{
    if (app->immersion.config.screens.count == 0) {
        return "The trigger grabs, near or by ray. The grip moves the world. The stick teleports and turns.";
    }
    if (app->immersion.config.tracker.protocol == NO_TRACKER) {
        return "Drag a part, or the world with the right button. Tab hides this. W, A, S, D move the head.";
    }
    return "The wand's buttons grab a part, grab the world, move finely, and hide this.";
}

static void show_hovered(const study *work)
{
    char *description = study_describe(work, work->hovered);
    ui_text("%s", study_assembly(work)->nodes.items[work->hovered].id);
    if (description) {
        ui_beside();
        ui_note("  %s", description);
    }
    if (study_is_fixed(work, work->hovered)) {
        ui_beside();
        ui_note("  (fixed)");
    }
    free(description);
}

static void show_status(const viewer *app)
{
    const study *work = app->work;
    if (app->immersion.warning.message[0]) {
        ui_coloured(drawing_warning_colour, "%s.", app->immersion.warning.message);
    } else if (app->immersion.is_running) {
        ui_note("%s", room_hint(app));
    } else if (app->loading.is_previewed) {
        ui_note("Drag to look round the model. Its parts can be moved once it is ready.");
    } else if (!work) {
        ui_note("Open a CAD or mesh file, or drop one on the window.");
    } else if (work->review && work->review->pinning) {
        ui_note("Click the place that the note is about. Esc cancels.");
    } else if (app->gesture.kind == DRAGGING) {
        ui_note("Ctrl turns it.   Shift pulls it off its seat.   X, Y or Z keeps it to an axis.   The wheel "
                "changes its depth.   Esc puts it back.");
    } else if (work->joining) {
        ui_note("Click each part that joins the unit, here or in the tree. Esc ends adding.");
    } else if (work->measurement.on) {
        ui_note("Click two points to measure. Esc ends measuring.");
    } else if (work->hovered >= 0) {
        show_hovered(work);
    } else if (work->review) {
        ui_note("Space plays. The arrow keys step, and with Shift jump to the next event. Drag to orbit.");
    } else {
        ui_note("Drag a part to move it. Drag elsewhere to orbit, with Shift to pan. The wheel zooms. F1 "
                "shows all the controls.");
    }
}

static void show_warnings(const cad_assembly *assembly)
{
    if (assembly->warnings.count > 0 && ui_section("Import warnings", true)) {
        for (int i = 0; i < assembly->warnings.count; i++) {
            ui_coloured(drawing_warning_colour, "%s", assembly->warnings.items[i]);
        }
    }
}

static void show_notices(viewer *app)
{
    const study_recorders *recorders = &app->work->recorders;
    if (recorders_is_recording(&app->work->recorders)) {
        int seconds = (int)((app->work->view->frame - recorders->since) / SIM_STEPS_PER_SECOND);
        ui_coloured(drawing_bad_colour, "Recording %d:%02d to %s", seconds / 60, seconds % 60,
                    path_name(recorders->path));
    }
    if (app->exporting.running) {
        widget_job_progress(app->exporting.running);
    }
    if (app->notice.text.message[0]) {
        ui_coloured(app->notice.is_bad ? drawing_warning_colour : drawing_good_colour, "%s",
                    app->notice.text.message);
        if (ui_button("Dismiss")) {
            app->notice = (study_notice){0};
        }
    }
}

static void show_inspector(viewer *app)
{
    study *work = app->work;
    show_notices(app);
    show_warnings(study_assembly(work));
    if (work->redesign.open && ui_section(work->redesign.open->title, true)) {
        editors_show_panel(work);
        if (ui_button("Done")) {
            redesign_open(work, NULL);
        }
    }
    if (work->section.on && ui_section("Section plane", true)) {
        panel_section(work);
    }
    if (work->measurement.on && ui_section("Measurement", true)) {
        panel_measurement(work);
    }
    if ((work->inspection.running || work->inspection.has_report) && ui_section("Clashes and gaps", true)) {
        panel_clashes(app);
    }
    if ((work->service.running || work->service.answer || work->service.failure.message[0]) &&
        ui_section("Service", true)) {
        panel_service(app);
    }
    if (app->immersion.is_running && ui_section("Room", false)) {
        panel_room(app);
    }
    if (work->review && ui_section("Steps", true)) {
        panel_steps(app);
    }
    if (work->review && ui_section("Notes", true)) {
        panel_notes(app);
    }
    if (ui_section("Contact", true)) {
        panel_contact(app);
    }
    if (work->sim && ui_section("Tolerances and filters", false)) {
        panel_mating(work);
    }
    if (ui_section("Selection", true)) {
        panel_selection(app);
    }
    if (work->sim && ui_section("Tools and hands", true)) {
        panel_toolbox(app);
    }
    if (ui_section("Events", true)) {
        panel_events(work);
    }
}

// Returns the space that is left between the tree and the inspector.
static ui_rect lay_out(viewer *app, ui_rect area, double inspector_width, bool in_room)
{
    double top = show_tool_bar(app, in_room);
    double timeline = app->work && app->work->review ? round(TIMELINE_HEIGHT * ui_scale()) : 0;
    double height = area.height - top - timeline - round(STATUS_HEIGHT * ui_scale());
    double left = round(clamped(TREE_SHARE * area.width, TREE_WIDTH * ui_scale(), WIDEST_TREE * ui_scale()));
    ui_begin_panel("Tree", (ui_rect){0, top, left, height});
    if (app->work) {
        panel_tree(app);
    }
    ui_end_panel();
    ui_begin_panel("Inspector", (ui_rect){area.width - inspector_width, top, inspector_width, height});
    if (app->work) {
        show_inspector(app);
    } else if (app->loading.is_previewed) {
        panel_loading(app);
    }
    ui_end_panel();
    if (timeline > 0) {
        ui_begin_panel("Timeline", (ui_rect){0, top + height, area.width, timeline});
        panel_timeline(app);
        ui_end_panel();
    }
    double bottom = top + height + timeline;
    ui_begin_panel("Status", (ui_rect){0, bottom, area.width, area.height - bottom});
    show_status(app);
    ui_end_panel();
    if (!in_room || app->dialog != HELP_DIALOG) {
        panel_dialogs(app);
    }
    return (ui_rect){left, top, area.width - left - inspector_width, height};
}

static void show_in_window(viewer *app)
{
    app->viewport = lay_out(app, ui_screen(), round(INSPECTOR_WIDTH * ui_scale()), false);
    app->scale = ui_scale();
    app->typing = ui_is_typing();
    app->in_menu = ui_is_modal();
}

// Below the panel the sheet holds the tags, and a menu that opened there could not be seen.
static void show_in_room(viewer *app)
{
    ui_confine(SHEET_PANEL_HEIGHT);
    lay_out(app, (ui_rect){0, 0, SHEET_WIDTH, SHEET_PANEL_HEIGHT},
            SHEET_WIDTH - round(TREE_WIDTH * ui_scale()), true);
    ui_confine(SHEET_HEIGHT);
}

const viewer_panels panels_layout = {show_in_window, show_in_room};
