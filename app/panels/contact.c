// The panels about distances: the live gap, the measuring tool, and the list of clashes.

#include "panels/panels.h"

#define LIST_MOST_ROWS 10
#define VALUE_COLUMN 112

static void show_gap(const study *work, const char *label, const contact_gap *gap)
{
    ui_text("%s", label);
    ui_beside_at(VALUE_COLUMN);
    if (gap->parts[0] < 0) {
        ui_note("none");
    } else {
        ui_coloured(drawing_gap_colour(work, gap->distance), "%.2f mm to %s", gap->distance,
                    part_label(study_assembly(work), gap->parts[1]));
    }
}

void panel_contact(viewer *app)
{
    study *work = app->work;
    settings chosen = study_settings(work);
    ui_begin_enabled(work->sim);
    if (ui_slider("Clearance", &chosen.clearance, 0, greater(100, chosen.clearance), "%.1f mm")) {
        study_change_settings(work, &chosen);
    }
    ui_end_enabled();
    ui_tip("A gap that is narrower than this is shown in amber, and Check lists it");
    for (const sim_hand *hand = work->view->hands; hand < work->view->hands + SIM_HANDS; hand++) {
        if (hand == study_hand(work) || hand->node >= 0) {
            show_gap(work, "Gap now", &hand->gap);
            show_gap(work, "Smallest gap", &hand->smallest_gap);
        }
    }
    if (work->view->passages.count > 0) {
        ui_coloured(drawing_warning_colour, "Purple dots mark where parts passed through others: %d.",
                    work->view->passages.count);
    }
}

void panel_measurement(const study *work)
{
    const measurement *ruler = &work->measurement;
    if (ruler->count < 2) {
        ui_note(ruler->count == 0 ? "Click the first point." : "Click the second point.");
        return;
    }
    vec3d run = vec_sub(pose_apply(work->view->state.poses[ruler->parts[1]], ruler->points[1]),
                        pose_apply(work->view->state.poses[ruler->parts[0]], ruler->points[0]));
    ui_text("Point to point");
    ui_beside_at(VALUE_COLUMN);
    ui_text("%.2f mm", vec_length(run));
    ui_note("X %.2f   Y %.2f   Z %.2f", fabs(run.x), fabs(run.y), fabs(run.z));
    if (ruler->parts[0] != ruler->parts[1]) {
        show_gap(work, "Part to part", &ruler->gap);
    }
}

static void fly_to_finding(viewer *app, int index)
{
    study *work = app->work;
    finding found = inspection_finding(&work->inspection, index);
    double radius = lesser(box_radius(part_shape(study_assembly(work), found.parts[0])->box),
                           box_radius(part_shape(study_assembly(work), found.parts[1])->box));

    // Show the smaller part, but not so much of it that the clash is lost, nor so little that it has no
    // context.
    double reach = clamped(radius, 5 * found.size + 5, 20 * found.size + 40);
    viewer_select(app, -1);
    work->inspection.chosen = index;
    viewer_fly_to(app, box_around(found.point, vec(reach, reach, reach)));
}

static void show_finding(viewer *app, int index)
{
    const cad_assembly *assembly = study_assembly(app->work);
    finding found = inspection_finding(&app->work->inspection, index);
    const char *kind = found.is_clash ? "Clash " : "Gap ";
    if (found.reason != CLASH_UNEXPECTED) {
        kind = "";
    }
    char *text = text_format("%s%.2f   %s + %s", kind, found.size, part_label(assembly, found.parts[0]),
                             part_label(assembly, found.parts[1]));
    char *tip = text_format("%s\n%s", part_id(assembly, found.parts[0]), part_id(assembly, found.parts[1]));
    if (ui_list_row(index, text, index == app->work->inspection.chosen).clicked) {
        fly_to_finding(app, index);
    }
    ui_tip(tip);
    free(tip);
    free(text);
}

static int count_findings(const study *work, clash_reason reason)
{
    int count = 0;
    for (int i = 0; i < inspection_finding_count(&work->inspection); i++) {
        count += inspection_finding(&work->inspection, i).reason == reason;
    }
    return count;
}

// Tight gaps are listed with the unexpected clashes.
static void list_findings(viewer *app, clash_reason reason, int count)
{
    ui_begin_list("Findings", UI_ROW_POINTS * lesser(count, LIST_MOST_ROWS));
    for (int i = 0; i < inspection_finding_count(&app->work->inspection); i++) {
        if (inspection_finding(&app->work->inspection, i).reason == reason) {
            show_finding(app, i);
        }
    }
    ui_end_list();
}

// Each reason is a row that opens.
static void show_expected(viewer *app, clash_reason reason)
{
    int count = count_findings(app->work, reason);
    if (count == 0) {
        return;
    }
    char *remark = text_format("%d", count);
    ui_row row = ui_tree_row(&(ui_tree_item){
        .id = (int)reason, .text = clash_reason_texts[reason], .remark = remark, .has_children = true});
    free(remark);
    if (row.open) {
        list_findings(app, reason, count);
        ui_end_tree();
    }
}

void panel_clashes(viewer *app)
{
    inspection *check = &app->work->inspection;
    const clash_report *report = &check->report;
    if (check->running) {
        widget_job_progress(check->running);
        return;
    }
    int count = count_findings(app->work, CLASH_UNEXPECTED);
    ui_coloured(count ? drawing_warning_colour : drawing_good_colour, "Clashes: %d. Gaps under %g mm: %d.",
                report->clashes.count - report->expected_count, check->clearance, report->too_close.count);
    if (check->revision != app->work->view->revision) {
        ui_note("The scene has changed since this check. Press Check to repeat it.");
    }
    if (count > 0) {
        list_findings(app, CLASH_UNEXPECTED, count);
    }
    if (report->expected_count > 0) {
        ui_note("Expected overlaps: %d.", report->expected_count);
    }
    for (int reason = 0; reason < CLASH_REASON_COUNT; reason++) {
        if (reason != CLASH_UNEXPECTED) {
            show_expected(app, (clash_reason)reason);
        }
    }
}
