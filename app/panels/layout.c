// The layout of the panels, in the window and on the headset's atlas, with the status line.

#include "panels/panels.h"

#include "editors/editors.h"

// In points.
#define STATUS_HEIGHT 32
#define TIMELINE_HEIGHT 82
#define TREE_WIDTH 290
#define WIDEST_TREE 420
#define INSPECTOR_WIDTH 310

// How a section of the inspector is at first.
#define STARTS_OPEN true
#define STARTS_CLOSED false

// The tree takes this share of the window's width, within its limits.
#define TREE_SHARE 0.23

enum {
    SECONDS_PER_MINUTE = 60
};

static const char *room_hint(const display_config *config)
{
    if (config->screens.count == 0) {
        return "The trigger grabs a part, and the grip moves the model. The stick teleports and turns.";
    }
    if (config->tracker.protocol == NO_TRACKER) {
        return "Drag moves a part, and right drag the model. W, A, S, D move you. Tab hides this panel.";
    }
    return "The wand's buttons grab a part, move the model, slow your hand down, and hide this panel.";
}

static void show_hovered(const sim_view *view, int node)
{
    char *description = study_node_describe(view, node);
    ui_text("%s", view->scene->assembly.nodes.items[node].id);
    if (description) {
        ui_beside();
        ui_note("  %s", description);
    }
    if (study_node_is_fixed(view, node)) {
        ui_beside();
        ui_note("  (fixed)");
    }
    free(description);
}

static void show_status(const viewer_state *viewer)
{
    const study_state *study = viewer->study;
    if (viewer->immersion.warning.message[0]) {
        ui_coloured(drawing_warning_colour, "%s.", viewer->immersion.warning.message);
    } else if (viewer->immersion.is_running) {
        ui_note("%s", room_hint(&viewer->immersion.config));
    } else if (viewer->loading.is_previewed) {
        ui_note("Drag to look round the model. Its parts can be moved once it is ready.");
    } else if (!study) {
        ui_note("Open a CAD or mesh file, or drop one on the window.");
    } else if (study->review && study->review->is_pinning) {
        ui_note("Click the place that the note is about. Esc cancels.");
    } else if (viewer->gesture.kind == VIEWER_DRAGGING) {
        ui_note("Ctrl turns it.   Shift pulls it off its seat.   X, Y or Z keeps it to an axis.   The wheel "
                "changes its depth.   Esc puts it back.");
    } else if (study->selection.is_joining) {
        ui_note("Click each part that joins the unit, here or in the tree. Esc ends adding.");
    } else if (study->measurement.is_on) {
        ui_note("Click two points to measure. Esc ends measuring.");
    } else if (study->selection.hovered_node >= 0) {
        show_hovered(study->model.view, study->selection.hovered_node);
    } else if (study->review) {
        ui_note("Space plays. The arrow keys step, and with Shift jump to the next event. Drag to orbit.");
    } else {
        ui_note("Drag a part to move it. Drag elsewhere to orbit, with Shift to pan. The wheel zooms. F1 "
                "shows all the controls.");
    }
}

static void show_warnings(const cad_assembly *assembly)
{
    if (assembly->warnings.count > 0 && ui_section("Import warnings", STARTS_OPEN)) {
        for (int i = 0; i < assembly->warnings.count; i++) {
            ui_coloured(drawing_warning_colour, "%s", assembly->warnings.items[i]);
        }
    }
}

static void show_notices(viewer_state *viewer)
{
    const study_recorders *recorders = &viewer->study->recorders;
    if (recorders_is_recording(recorders)) {
        int seconds =
            (int)((viewer->study->model.view->frame - recorders->first_frame) / SIM_STEPS_PER_SECOND);
        ui_coloured(drawing_bad_colour, "Recording %d:%02d to %s", seconds / SECONDS_PER_MINUTE,
                    seconds % SECONDS_PER_MINUTE, path_name(recorders->path));
    }
    if (viewer->exporting.worker) {
        widget_job_progress(viewer->exporting.worker);
    }
    if (viewer->notice.text.message[0]) {
        ui_coloured(viewer->notice.is_bad ? drawing_warning_colour : drawing_good_colour, "%s",
                    viewer->notice.text.message);
        if (ui_button("Dismiss")) {
            viewer->notice = (study_notice){0};
        }
    }
}

static void show_inspector(viewer_state *viewer)
{
    study_state *study = viewer->study;
    study_model *model = &study->model;
    show_notices(viewer);
    if (training_is_on(&study->training) && ui_section("Guided job", STARTS_OPEN)) {
        panel_training(viewer);
    }
    show_warnings(study_assembly(study));
    if (study->redesign.editor && ui_section(study->redesign.editor->title, STARTS_OPEN)) {
        editors_show_panel(&study->redesign);
        if (ui_button("Done")) {
            redesign_close(&study->redesign);
        }
    }
    if (study->visibility.section.is_on && ui_section("Section plane", STARTS_OPEN)) {
        panel_section(&study->visibility, model->view, study->selection.node);
    }
    if (study->measurement.is_on && ui_section("Measurement", STARTS_OPEN)) {
        panel_measurement(&study->measurement, model->view);
    }
    if ((study->inspection.worker || study->inspection.has_report) &&
        ui_section("Clashes and gaps", STARTS_OPEN)) {
        box3d focus = panel_clashes(&study->inspection, model->view, &study->selection);
        if (!box_is_empty(focus)) {
            viewer_fly_to(viewer, focus);
        }
    }
    if ((study->service.worker || study->service.answer || study->service.failure.message[0]) &&
        ui_section("Service", STARTS_OPEN)) {
        if (servicing_has_audit(&study->service)) {
            panel_action_row(viewer, &(viewer_action){VIEWER_DO_REPORT}, 1);
        }
        box3d focus = panel_service(study);

        // In a headset, the model stays where the user has put it.
        if (!box_is_empty(focus) && !viewer->immersion.is_running) {
            viewer_fly_to(viewer, focus);
        }
    }
    if (viewer->immersion.is_running && ui_section("Room", STARTS_CLOSED)) {
        panel_room(&viewer->user, &viewer->immersion, model->scene);
    }
    if (study->review && ui_section("Steps", STARTS_OPEN)) {
        panel_steps(study->review);
    }
    if (study->review && ui_section("Notes", STARTS_OPEN)) {
        panel_notes(viewer);
    }
    if (ui_section("Contact", STARTS_OPEN)) {
        panel_contact(model);
    }
    if (model->sim && ui_section("Tolerances and filters", STARTS_CLOSED)) {
        panel_mating(model);
    }
    if (ui_section("Selection", STARTS_OPEN)) {
        panel_selection(viewer);
    }
    if (model->sim && ui_section("Tools and hands", STARTS_OPEN)) {
        panel_toolbox(&study->service, model, study->selection.node);
    }
    if (ui_section("Events", STARTS_OPEN)) {
        panel_events(model->scene, study_log(study));
    }
}

static void show_tree(viewer_state *viewer)
{
    study_state *study = viewer->study;
    int node = panel_tree(&study->model, &study->selection, &study->visibility, viewer->search,
                          sizeof viewer->search);
    if (node >= 0) {
        viewer_fly_to(viewer, study_box(study, node));
    }
}

// Returns the space that is left between the tree and the inspector.
static ui_rect lay_out(viewer_state *viewer, ui_rect area, double inspector_width, bool in_room)
{
    double top = panel_tool_bar(viewer, in_room);
    double timeline_height = 0;
    if (viewer->study && viewer->study->review) {
        timeline_height = round(TIMELINE_HEIGHT * ui_scale());
    }
    double height = area.height - top - timeline_height - round(STATUS_HEIGHT * ui_scale());
    double tree_width =
        round(clamped(TREE_SHARE * area.width, TREE_WIDTH * ui_scale(), WIDEST_TREE * ui_scale()));
    ui_begin_panel("Tree", (ui_rect){0, top, tree_width, height});
    if (viewer->study) {
        show_tree(viewer);
    }
    ui_end_panel();
    ui_begin_panel("Inspector", (ui_rect){area.width - inspector_width, top, inspector_width, height});
    if (viewer->study) {
        show_inspector(viewer);
    } else if (viewer->loading.is_previewed) {
        panel_loading(viewer);
    }
    ui_end_panel();
    if (timeline_height > 0) {
        ui_begin_panel("Timeline", (ui_rect){0, top + height, area.width, timeline_height});
        panel_timeline(viewer);
        ui_end_panel();
    }
    double bottom = top + height + timeline_height;
    ui_begin_panel("Status", (ui_rect){0, bottom, area.width, area.height - bottom});
    show_status(viewer);
    ui_end_panel();
    if (!in_room || viewer->dialog != VIEWER_HELP_DIALOG) {
        panel_dialogs(viewer);
    }
    return (ui_rect){tree_width, top, area.width - tree_width - inspector_width, height};
}

static void show_in_window(viewer_state *viewer)
{
    viewer->viewport = lay_out(viewer, ui_screen(), round(INSPECTOR_WIDTH * ui_scale()), /*in_room=*/false);
    viewer->scale = ui_scale();
    viewer->is_typing = ui_is_typing();
    viewer->in_menu = ui_is_modal();
}

// Below the panel the atlas holds the tags, and a menu that opened there could not be seen.
static void show_in_room(viewer_state *viewer)
{
    ui_confine(ATLAS_PANEL_HEIGHT);
    lay_out(viewer, (ui_rect){0, 0, ATLAS_WIDTH, ATLAS_PANEL_HEIGHT},
            ATLAS_WIDTH - round(TREE_WIDTH * ui_scale()), /*in_room=*/true);
    ui_confine(ATLAS_HEIGHT);
}

const viewer_panels panel_layout = {show_in_window, show_in_room};
