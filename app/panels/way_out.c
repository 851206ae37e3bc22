// The panel that lists the steps of a plan, and plays them.

#include "panels/panels.h"

#include <string.h>

// The list shows this many steps at a time, unless the user asks for all. Some of them are done already.
enum {
    LISTED_STEPS = 10,
    LISTED_STEPS_DONE = 2
};

// A longer row may be cut off at the panel's edge.
enum {
    ROW_LETTERS = 34
};

// The product, and all the room that the steps from one on need.
static box3d room_for_steps(const servicing_answer *answer, int first_step)
{
    box3d room = answer->planning.box;
    for (int step = first_step; step < answer->plan.steps.count; step++) {
        const removal_path *path = &answer->plan.steps.items[step];
        room = box_union(room, removal_box(&answer->planning, path, LAST(path->waypoints)));
    }
    return room;
}

// Returns whether the user has asked to play it all. Stop takes the place of the button that started it.
static bool show_buttons(study_servicing *service, const sim_view *view, const removal_path *next_path)
{
    if (service->player.is_on) {
        ui_begin_enabled(!service->player.is_stopping);
        if (ui_button("Stop")) {
            servicing_stop_playing(service);
        }
        ui_end_enabled();
        ui_tip("Stops after this step. Esc does the same.");
        return false;
    }
    bool plays_all = ui_button(next_path->forced.depth > 0 ? "Force it and go on" : "Do it for me");
    ui_tip("Plays the steps, and puts away the parts that go first. One Undo takes it all back.");
    ui_beside();
    bool plays_one = ui_button("One step");
    if (plays_all || plays_one) {
        servicing_play_plan(service, view);
    }
    if (plays_one) {
        servicing_stop_playing(service);
    }
    return plays_all;
}

static void show_step(const cad_assembly *assembly, const removal_plan *plan, int step, bool is_next,
                      study_selection *selection)
{
    const removal_path *path = &plan->steps.items[step];
    char *name = removal_describe(assembly, path);
    char *text = text_format("%d. %s%s", step + 1, name, path->forced.depth > 0 ? ", by force" : "");
    if (ui_list_row(step, text, is_next).clicked) {
        selection_reveal(selection, path->node);
    }
    if (strlen(text) > ROW_LETTERS) {
        ui_tip(text);
    }
    free(text);
    free(name);
}

// A long list moves along with the work, so that the next step is always in it.
static void show_steps(study_servicing *service, const cad_assembly *assembly, int next_step,
                       study_selection *selection)
{
    const removal_plan *plan = &service->answer->plan;
    int first = 0;
    int end = plan->steps.count;
    if (end > LISTED_STEPS && !service->lists_every_step) {
        first = end - LISTED_STEPS;
        if (next_step >= 0) {
            first = (int)clamped(next_step - LISTED_STEPS_DONE, 0, first);
        }
        end = first + LISTED_STEPS;
    }
    for (int step = first; step < end; step++) {
        if (plan->steps.items[step].is_on_bench &&
            (step == first || !plan->steps.items[step - 1].is_on_bench)) {
            ui_note("On the bench:");
        }
        show_step(assembly, plan, step, step == next_step, selection);
    }
    if (plan->steps.count > LISTED_STEPS) {
        ui_checkbox("List every step", &service->lists_every_step);
    }
}

static void show_force(const cad_assembly *assembly, const removal_plan *plan, int next_step)
{
    for (int step = next_step; step < plan->steps.count; step++) {
        const interference *pinch = &plan->steps.items[step].forced;
        if (pinch->depth > 0) {
            ui_coloured(drawing_warning_colour,
                        "In step %d, %s and %s must give by %.2f mm at the red dot.%s", step + 1,
                        part_label(assembly, pinch->parts[0]), part_label(assembly, pinch->parts[1]),
                        pinch->depth, step > next_step ? " Do it for me stops there." : "");
            return;
        }
    }
}

box3d panel_way_out(study_servicing *service, const study_model *model, study_selection *selection)
{
    const servicing_answer *answer = service->answer;
    const removal_plan *plan = &answer->plan;
    const cad_assembly *assembly = model_assembly(model);
    box3d focus = box_empty();
    if (plan->steps.count == 0) {
        return focus;
    }
    int next_step = servicing_next_step(service, model->view);
    if (next_step < 0) {
        ui_text("%s is out.", assembly->nodes.items[LAST(plan->steps).node].short_id);
    } else if (model->sim) {
        if (show_buttons(service, model->view, &plan->steps.items[next_step])) {
            focus = room_for_steps(answer, next_step);
        }
        ui_beside();
        ui_note("%d of %d", next_step + 1, plan->steps.count);
    }
    show_steps(service, assembly, next_step, selection);
    if (next_step >= 0) {
        ui_note(service->player.is_on ? "Parts that go first are put away."
                                      : "The green ghost shows the next move.");
        show_force(assembly, plan, next_step);
    }
    if (plan->outcome == OUTCOME_REMOVABLE) {
        ui_note("Removing and refitting takes %.1f minutes.",
                service_minutes_for_plan(answer->planning.scene, plan));
    }
    return focus;
}
