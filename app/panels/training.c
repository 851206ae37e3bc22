// The panel of the guided mode: this step while the job goes on, and the report when it is done.

#include "panels/panels.h"

#include "service/names.h"

static const colour prompt_colour = {130, 200, 255, 255};

static void show_mistake(const guide_mistake *mistake)
{
    ui_coloured(drawing_warning_colour, "%s: %s", mistake_kind_labels[mistake->kind], mistake->text);
}

static void show_items(const char *heading, const item_list *items)
{
    if (items->count > 0) {
        char *text = procedure_describe_items(items);
        ui_note("%s: %s.", heading, text);
        free(text);
    }
}

static void show_progress(const work_guide *guide, const procedure_step *step)
{
    int done_count = 0;
    for (int i = 0; i < step->move_count; i++) {
        done_count += guide->moves[step->first_move + i].stage == STAGE_DONE;
    }
    int step_count = guide->procedure->steps.count;
    char *text = text_format("%s, step %d of %d", step->action == ACTION_REMOVE ? "Removal" : "Refitting",
                             guide->step + 1, step_count);
    if (step->move_count > 1) {
        text_append(&text, ": %d of %d done", done_count, step->move_count);
    }
    ui_text("%s", text);
    ui_progress((guide->step + (double)done_count / step->move_count) / step_count, "");
    free(text);
}

// The buttons come before the sentences, so that they stay under the pointer from one step to the next.
static void show_step(viewer_state *viewer, work_guide *guide)
{
    const procedure_step *step = guide_step(guide);
    show_progress(guide, step);
    panel_action_button(viewer, VIEWER_DO_NEXT_TOOL);
    ui_beside();
    if (ui_button("Show me")) {
        viewer_look_at_lesson(viewer);
    }
    ui_tip("Turns the view to the parts of this step.");
    ui_beside();
    if (ui_button("Skip")) {
        guide_skip_step(guide);
    }
    ui_tip("Does the rest of this step for you. The report says so.");
    char *prompt = guide_prompt(guide, viewer->study->model.view);
    ui_coloured(prompt_colour, "%s", prompt);
    free(prompt);
    char *instruction = procedure_instruction(step);
    ui_text("%s", instruction);
    free(instruction);
    for (int i = 0; i < step->warnings.count; i++) {
        ui_note("Take care: %s", step->warnings.items[i]);
    }
    if (guide->step == 0) {
        show_items("Tools for this job", &guide->procedure->tools);
    }

    // A part that came out with no tool may have ended the last step, and that is still news.
    for (int i = 0; i < guide->mistakes.count; i++) {
        const guide_mistake *mistake = &guide->mistakes.items[i];
        if (mistake->step == guide->step ||
            (mistake->step == guide->step - 1 && mistake->kind == MISTAKE_NO_TOOL)) {
            show_mistake(mistake);
        }
    }
}

static void show_report(const work_guide *guide)
{
    char *summary = guide_summary(guide);
    ui_coloured(guide->mistakes.count == 0 ? drawing_good_colour : drawing_warning_colour, "%s", summary);
    free(summary);
    for (int index = 0; index < guide->procedure->steps.count; index++) {
        char *title = guide_step_title(guide, index);
        ui_text("%d. %s", index + 1, title);
        free(title);
        ui_beside();
        ui_note("%.0f s", guide_seconds(guide, index));
        for (int i = 0; i < guide->mistakes.count; i++) {
            if (guide->mistakes.items[i].step == index) {
                show_mistake(&guide->mistakes.items[i]);
            }
        }
    }
}

void panel_training(viewer_state *viewer)
{
    study_training *training = &viewer->study->training;
    work_guide *guide = training_guide(training);
    if (training->worker) {
        widget_job_progress(training->worker);
        return;
    }
    widget_error(&training->failure);
    if (guide) {
        ui_note("Replacing the %s", name_of_node(guide->procedure->planning, guide->procedure->node));
        if (guide_is_finished(guide)) {
            show_report(guide);
        } else {
            show_step(viewer, guide);
        }
        ui_begin_enabled(!viewer->exporting.worker);
        if (ui_button("Save report")) {
            viewer_browse(viewer, BROWSER_FOR_LESSON);
        }
        ui_end_enabled();
        ui_beside();
    }
    if (ui_button(guide && !guide_is_finished(guide) ? "Stop" : "Close##Guide")) {
        viewer_action_do(viewer, VIEWER_DO_GUIDE);
    }
}
