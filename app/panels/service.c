// The panel about service: the audit or the way out, and what is found wrong, with the way to put it right.

#include "panels/panels.h"

#include "editors/editors.h"
#include "service/names.h"

#include <string.h>

// In points.
#define PART_LIST_HEIGHT 150

// The view of a fault takes in this many millimetres round it, besides its part.
#define SURROUNDINGS 60.0

// The buttons by which a finding opens an editor.
static const char *const editor_verbs[REMEDY_EDITOR_COUNT] = {
    [REMEDY_BY_ROUTE] = "Reroute", [REMEDY_BY_COVER] = "Reshape", [REMEDY_BY_JOINT] = "Move the joint of"};

static void show_remedy(study_state *study, int node, const concern *finding)
{
    const planning_scene *planning = &study->service.answer->planning;
    const concern_remedy *remedy = &finding->remedy;
    ui_coloured(drawing_good_colour, "%s", remedy->text);
    const redesign_editor *editor = editors_for_remedy(remedy);
    if (!editor || !study->model.sim || !study->model.view->state.present[remedy->edited_part]) {
        return;
    }
    char *label =
        text_format("%s %s", editor_verbs[remedy->editor], name_of_part(planning, remedy->edited_part));
    if (ui_button(label)) {
        redesign_open_for(&study->redesign, editor, &(redesign_brief){planning, node, finding});
    }
    free(label);
}

// Faults that one change clears are followed by that change, once.
static void show_faults(study_state *study, int node, const concern_list *concerns)
{
    const concern *remedied = NULL;
    for (const concern *finding = concerns->items; finding < concerns->items + concerns->count; finding++) {
        if (!concern_is_fault(finding)) {
            continue;
        }
        if (remedied && !(finding->remedy.text && strcmp(finding->remedy.text, remedied->remedy.text) == 0)) {
            show_remedy(study, node, remedied);
        }
        ui_coloured(drawing_warning_colour, "%s", finding->text);
        ui_note("%s", finding->rule);
        remedied = finding->remedy.text ? finding : NULL;
    }
    if (remedied) {
        show_remedy(study, node, remedied);
    }
}

static void show_concerns(study_state *study, int node, const concern_list *concerns)
{
    show_faults(study, node, concerns);
    for (const concern *finding = concerns->items; finding < concerns->items + concerns->count; finding++) {
        if (concern_is_fault(finding)) {
            continue;
        }
        ui_text("%s", finding->text);
        ui_note("%s", finding->rule);
        if (finding->remedy.text) {
            show_remedy(study, node, finding);
        }
    }
}

static bool is_selected(const study_state *study, const int_list *units)
{
    const audit_entry *entry = servicing_entry_of(&study->service, study->selection.node);
    return entry && list_find(units, entry->plan->node) >= 0;
}

// Returns the place of the one that is clicked, or an empty box.
static box3d show_problems(study_state *study, const audit_summary *summary)
{
    box3d focus = box_empty();
    if (summary->problems.count > 0) {
        ui_note("Click a problem to see it, and what would clear it.");
    }
    for (int i = 0; i < summary->problems.count; i++) {
        const audit_problem *problem = &summary->problems.items[i];
        char *title = summary_problem_title(summary, problem);
        char *label = text_format("%d. %s", i + 1, title);
        if (ui_list_row(i, label, is_selected(study, &problem->units)).clicked) {
            selection_reveal(&study->selection, problem->entry->plan->node);
            focus = box_union(
                planning_box_of(summary->audit->planning, &problem->entry->plan->parts),
                box_around(problem->findings.items[0]->place, vec(SURROUNDINGS, SURROUNDINGS, SURROUNDINGS)));
        }
        free(label);
        free(title);
    }
    return focus;
}

static void show_rows(study_state *study, const audit_summary *summary)
{
    ui_note("The hardest parts to service are listed first and shown in red. The easiest are green, and "
            "fixed parts are grey.");
    ui_begin_list("Worst first", PART_LIST_HEIGHT);
    for (int i = 0; i < summary->rows.count; i++) {
        const audit_row *row = &summary->rows.items[i];
        char *text = name_nodes(summary->audit->planning, &row->units);
        if (row->entry->plan->outcome == OUTCOME_REMOVABLE) {
            text_append(&text, ": %.1f min", row->most_minutes);
        } else {
            text_append(&text, ": does not come out");
        }
        if (ui_list_row(i, text, is_selected(study, &row->units)).clicked) {
            selection_reveal(&study->selection, row->entry->plan->node);
        }
        free(text);
    }
    ui_end_list();
}

static box3d show_audit(study_state *study, const audit_summary *summary)
{
    const service_audit *audit = summary->audit;
    colour ink = summary->grade == GRADE_CLEAR ? drawing_good_colour : drawing_warning_colour;
    ui_coloured(ink, "Can it be serviced? %s.", summary->answer);
    ui_text("%s", summary->reason);
    if (audit->repair_minutes > 0) {
        ui_text("Mean time to repair: %.1f minutes", audit->repair_minutes);
    }
    box3d focus = show_problems(study, summary);
    const audit_entry *entry = servicing_entry_of(&study->service, study->selection.node);
    if (entry) {
        show_concerns(study, entry->plan->node, &entry->concerns);
    }
    show_rows(study, summary);
    return focus;
}

box3d panel_service(study_state *study)
{
    study_servicing *service = &study->service;
    box3d focus = box_empty();
    if (service->worker) {
        widget_job_progress(service->worker);
        return focus;
    }
    widget_error(&service->failure);
    if (servicing_has_audit(service)) {
        focus = show_audit(study, &service->answer->summary);
    } else if (service->answer) {
        focus = panel_way_out(service, &study->model, &study->selection);
        show_concerns(study, service->answer->node, &service->answer->concerns);
    }
    if (ui_button("Close")) {
        servicing_forget(service);
    }
    return focus;
}
