// The panels about distances: the live gap, the measuring tool, and the list of clashes.

#include "panels/panels.h"

#define LIST_MOST_ROWS 10
#define VALUE_COLUMN 112 // in points

// In millimetres. The slider grows if the scene asks for more.
#define CLEARANCE_SLIDER_END 100

// A finding is seen from near enough that it is not lost, and from far enough that it has some context. Each
// limit on the half width of that view is so many times the finding's size, and so many millimetres more.
#define NEAREST_VIEW_SIZES 5
#define NEAREST_VIEW_MARGIN 5
#define FARTHEST_VIEW_SIZES 20
#define FARTHEST_VIEW_MARGIN 40

static void show_gap(const sim_view *view, const char *label, const contact_gap *gap)
{
    ui_text("%s", label);
    ui_beside_at(VALUE_COLUMN);
    if (gap->parts[0] < 0) {
        ui_note("none");
    } else {
        ui_coloured(drawing_gap_colour(view, gap->distance), "%.2f mm to %s", gap->distance,
                    part_label(&view->scene->assembly, gap->parts[1]));
    }
}

void panel_contact(study_model *model)
{
    const sim_view *view = model->view;
    settings choices = model_settings(model);
    ui_begin_enabled(model->sim != NULL);
    if (ui_slider("Clearance", &choices.clearance, 0, greater(CLEARANCE_SLIDER_END, choices.clearance),
                  "%.1f mm")) {
        model_change_settings(model, &choices);
    }
    ui_end_enabled();
    ui_tip("A gap that is narrower than this is shown in amber, and Check lists it");

    // The first hand's rows are always there, and the other's only while it holds something.
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (hand == 0 || view->hands[hand].node >= 0) {
            show_gap(view, "Gap now", &view->hands[hand].gap);
            show_gap(view, "Smallest gap", &view->hands[hand].smallest_gap);
        }
    }
    if (view->passages.count > 0) {
        ui_coloured(drawing_warning_colour, "Purple dots mark where parts passed through others: %d.",
                    view->passages.count);
    }
}

void panel_measurement(const study_measurement *measurement, const sim_view *view)
{
    if (measurement->count < 2) {
        ui_note(measurement->count == 0 ? "Click the first point." : "Click the second point.");
        return;
    }
    vec3d span = vec_sub(measurement_point(measurement, view->state.poses, 1),
                         measurement_point(measurement, view->state.poses, 0));
    ui_text("Point to point");
    ui_beside_at(VALUE_COLUMN);
    ui_text("%.2f mm", vec_length(span));
    ui_note("X %.2f   Y %.2f   Z %.2f", fabs(span.x), fabs(span.y), fabs(span.z));
    if (measurement_has_two_parts(measurement)) {
        show_gap(view, "Part to part", &measurement->gap);
    }
}

typedef struct findings_list {
    const study_inspection *check;
    const cad_assembly *assembly;
    study_selection *selection;
    box3d focus; // round the finding that has just been clicked, or empty
} findings_list;

// The view takes in the smaller of the two parts, within the limits above.
static box3d box_round_finding(const cad_assembly *assembly, const inspection_finding *finding)
{
    double radius = lesser(box_radius(part_shape(assembly, finding->parts[0])->box),
                           box_radius(part_shape(assembly, finding->parts[1])->box));
    double reach = clamped(radius, NEAREST_VIEW_SIZES * finding->size + NEAREST_VIEW_MARGIN,
                           FARTHEST_VIEW_SIZES * finding->size + FARTHEST_VIEW_MARGIN);
    return box_around(finding->point, vec(reach, reach, reach));
}

static void show_finding(findings_list *list, int index)
{
    const cad_assembly *assembly = list->assembly;
    inspection_finding finding = inspection_finding_at(list->check, index);
    const char *kind = ""; // an expected overlap is listed under its reason
    if (finding.reason == CLASH_UNEXPECTED) {
        kind = finding.is_clash ? "Clash " : "Gap ";
    }
    char *text = text_format("%s%.2f   %s + %s", kind, finding.size, part_label(assembly, finding.parts[0]),
                             part_label(assembly, finding.parts[1]));
    char *tip =
        text_format("%s\n%s", part_id(assembly, finding.parts[0]), part_id(assembly, finding.parts[1]));
    if (ui_list_row(index, text, index == list->selection->finding).clicked) {
        selection_set(list->selection, -1);
        list->selection->finding = index;
        list->focus = box_round_finding(assembly, &finding);
    }
    ui_tip(tip);
    free(tip);
    free(text);
}

static int count_findings(const study_inspection *check, clash_reason reason)
{
    int count = 0;
    for (int i = 0; i < inspection_finding_count(check); i++) {
        if (inspection_finding_at(check, i).reason == reason) {
            count++;
        }
    }
    return count;
}

// Tight gaps are listed with the unexpected clashes.
static void list_findings(findings_list *list, clash_reason reason, int count)
{
    ui_begin_list("Findings", UI_ROW_POINTS * lesser(count, LIST_MOST_ROWS));
    for (int i = 0; i < inspection_finding_count(list->check); i++) {
        if (inspection_finding_at(list->check, i).reason == reason) {
            show_finding(list, i);
        }
    }
    ui_end_list();
}

// Each reason is a row that opens.
static void show_expected(findings_list *list, clash_reason reason)
{
    int count = count_findings(list->check, reason);
    if (count == 0) {
        return;
    }
    char *remark = text_format("%d", count);
    ui_row row = ui_tree_row(&(ui_tree_item){
        .id = (int)reason, .text = clash_reason_texts[reason], .remark = remark, .has_children = true});
    free(remark);
    if (row.open) {
        list_findings(list, reason, count);
        ui_end_tree();
    }
}

box3d panel_clashes(const study_inspection *check, const sim_view *view, study_selection *selection)
{
    if (check->worker) {
        widget_job_progress(check->worker);
        return box_empty();
    }
    const clash_report *report = &check->report;
    findings_list list = {check, &view->scene->assembly, selection, box_empty()};
    int count = count_findings(check, CLASH_UNEXPECTED);
    ui_coloured(count > 0 ? drawing_warning_colour : drawing_good_colour,
                "Clashes: %d. Gaps under %g mm: %d.", report->clashes.count - report->expected_count,
                check->clearance, report->too_close.count);
    if (check->revision != view->revision) {
        ui_note("The scene has changed since this check. Press Check to repeat it.");
    }
    if (count > 0) {
        list_findings(&list, CLASH_UNEXPECTED, count);
    }
    if (report->expected_count > 0) {
        ui_note("Expected overlaps: %d.", report->expected_count);
    }
    for (int reason = 0; reason < CLASH_REASON_COUNT; reason++) {
        if (reason != CLASH_UNEXPECTED) {
            show_expected(&list, (clash_reason)reason);
        }
    }
    return list.focus;
}
