// The panels about service: tools, hands, the way out, and the audit.

#include "panels/panels.h"

static void show_hand_choice(study *work)
{
    const char *names[HAND_KINDS + 1] = {"none"};
    for (int kind = 0; kind < HAND_KINDS; kind++) {
        names[kind + 1] = hand_kind_names[kind];
    }
    int chosen = work->service.hand_kind + 1;
    ui_choice("Hand", names, COUNT_OF(names), &chosen);
    ui_tip("Adds a hand and a forearm to each grab. They collide with the parts.");
    work->service.hand_kind = chosen - 1;
}

static void show_access(const service_answer *answer, const tool_access *found)
{
    ui_beside();
    ui_coloured(found->works ? drawing_good_colour : drawing_warning_colour,
                found->gets_on ? "%.0f\u00b0" : "no room", found->swing);
    if (found->blockers.count > 0) {
        char *names = part_labels(planning_assembly(&answer->planning), &found->blockers);
        char *text = text_format("In the way: %s", names);
        ui_tip(text);
        free(text);
        free(names);
    }
}

static void show_tool(study *work, int tool, int part)
{
    const service_answer *answer = work->service.answer;
    ui_push_id(tool);
    if (ui_button("Use")) {
        servicing_put_tool_on(work, tool, part);
    }
    ui_beside();
    ui_text("%s", toolbox_name(work->scene, tool));
    for (int i = 0; answer && answer->node == work->selected && i < answer->tools.count; i++) {
        if (answer->tools.items[i].tool == tool) {
            show_access(answer, &answer->tools.items[i]);
        }
    }
    ui_pop_id();
}

void panel_toolbox(viewer *app)
{
    study *work = app->work;
    settings chosen = study_settings(work);
    show_hand_choice(work);
    bool changed = ui_checkbox("Threads hold", &chosen.threads);
    changed |= ui_checkbox("The ratchet tightens", &chosen.ratchet_tightens);
    if (changed) {
        study_change_settings(work, &chosen);
    }
    const assembly_node *node =
        work->selected < 0 ? NULL : &study_assembly(work)->nodes.items[work->selected];
    const fastener *turned =
        node && node->is_part ? scene_fastener(work->scene, &work->view->state, node->first_part) : NULL;
    if (turned && turned->kind) {
        char *words = fastener_describe(turned);
        ui_text("%s", words);
        for (int tool = 0; tool < toolbox_count(work->scene); tool++) {
            if (toolbox_fits(work->scene, tool, turned)) {
                show_tool(work, tool, node->first_part);
            }
        }
        if (ui_button("Try every tool")) {
            servicing_ask(work, ASK_TOOLS, work->selected);
        }
        ui_tip("Finds how far each tool can swing. Point at an angle to see what is in the way.");
        ui_beside();
        free(words);
    } else {
        ui_note("Select a bolt, a screw or a nut to see the tools that fit it.");
    }
    if (ui_button("Tools away")) {
        servicing_put_tools_away(work);
    }
}

static void show_concerns(const concern_list *concerns)
{
    for (int i = 0; i < concerns->count; i++) {
        const concern *found = &concerns->items[i];
        if (concern_is_fault(found)) {
            ui_coloured(drawing_warning_colour, "%s", found->text);
        } else {
            ui_text("%s", found->text);
        }
        ui_note("%s", found->rule);
    }
}

static void show_plan(viewer *app, const service_answer *answer)
{
    const removal_path *next = servicing_next_path(app->work);
    for (int i = 0; i < answer->plan.steps.count; i++) {
        const removal_path *path = answer->plan.steps.items[i];
        char *text =
            text_format("%d. %s", i + 1, study_assembly(app->work)->nodes.items[path->node].short_id);
        if (ui_list_row(i, text, path == next).clicked) {
            viewer_select(app, path->node);
        }
        free(text);
    }
    if (answer->plan.removable) {
        ui_note("Follow the ghost. Removing and refitting takes %.1f minutes.",
                service_minutes_for_plan(answer->planning.scene, &answer->plan));
    }
    if (next && app->work->sim && ui_button("Do it for me")) {
        servicing_play_plan(app->work);
    }
    show_concerns(&answer->concerns);
}

// A fault is what ranks a part, where it has one, and otherwise its time is.
static char *describe_entry(const cad_assembly *assembly, const audit_entry *entry)
{
    for (int i = 0; i < entry->concerns.count; i++) {
        if (concern_is_fault(&entry->concerns.items[i])) {
            return text_format("%s: %s", part_label(assembly, entry->part),
                               concern_kind_labels[entry->concerns.items[i].kind]);
        }
    }
    return text_format("%s: %.1f min", part_label(assembly, entry->part), entry->minutes);
}

static void show_audit(viewer *app, const service_audit *done)
{
    const cad_assembly *assembly = study_assembly(app->work);
    if (done->repair_minutes > 0) {
        ui_text("Mean time to repair: %.1f minutes", done->repair_minutes);
    }
    ui_note("The hardest parts to service are listed first and shown in red. The easiest are green, and "
            "fixed parts are grey.");
    ui_begin_list("Worst first", 180);
    for (int i = 0; i < done->entries.count; i++) {
        const audit_entry *entry = &done->entries.items[i];
        char *text = describe_entry(assembly, entry);
        if (ui_list_row(i, text, app->work->selected == assembly->parts.items[entry->part].node).clicked) {
            viewer_select(app, assembly->parts.items[entry->part].node);
        }
        free(text);
    }
    ui_end_list();
    for (int i = 0; i < done->entries.count; i++) {
        if (app->work->selected == assembly->parts.items[done->entries.items[i].part].node) {
            show_concerns(&done->entries.items[i].concerns);
        }
    }
}

void panel_service(viewer *app)
{
    servicing *service = &app->work->service;
    if (service->running) {
        widget_job_progress(service->running);
        return;
    }
    widget_error(&service->failure);
    if (service->answer && service->answer->question == ASK_AUDIT) {
        show_audit(app, &service->answer->audited);
    } else if (service->answer) {
        show_plan(app, service->answer);
    }
    if (ui_button("Close")) {
        servicing_forget(&app->work->service);
    }
}
