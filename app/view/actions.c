// All that a key or a button can do, in one table that also writes the help.

#include "view/viewer.h"

const action_info actions[ACTION_COUNT] = {
    [DO_OPEN] = {"Open", "Ctrl+O", "Open a model or a scene; or drop one on the window", 'O', WITH_CONTROL},
    [DO_SAVE] = {"Save", "Ctrl+S", "Save the scene", 'S', WITH_CONTROL},
    [DO_SAVE_AS] = {"Save as", "Ctrl+Shift+S", "Save the scene under another name", 'S',
                    WITH_CONTROL | WITH_SHIFT},
    [DO_QUIT] = {"Quit", "Ctrl+Q", "Quit", 'Q', WITH_CONTROL},
    [DO_UNDO] = {"Undo", "Ctrl+Z", "Undo", 'Z', WITH_CONTROL},
    [DO_REDO] = {"Redo", "Ctrl+Y", "Redo", 'Y', WITH_CONTROL},
    [DO_RESET] = {"Reset", "Ctrl+R", "Put every part back where it was designed", 'R', WITH_CONTROL},
    [DO_FIT] = {"Fit", "F", "Fit the selection, or everything, in the view", 'F', 0},
    [DO_FIX] = {"Fix", "L", "Fix the selection in place, or free it", 'L', 0},
    [DO_HIDE] = {"Hide", "H", "Hide the selection, or show it; hidden parts still collide", 'H', 0},
    [DO_ISOLATE] = {"Isolate", "I", "Hide all but the selection", 'I', 0},
    [DO_SEE_THROUGH] = {"See through", "T", "Make the selection see-through, or solid", 'T', 0},
    [DO_SHOW_ALL] = {"Show all", "A", "Show every part, solid", 'A', 0},
    [DO_SELECT_PARENT] = {"Subassembly", "U", "Select the subassembly above, to drag it whole", 'U', 0},
    [DO_SECTION] = {"Section", "S", "Cut the model with a plane", 'S', 0},
    [DO_MEASURE] = {"Measure", "M", "Measure between two points, and between their parts", 'M', 0},
    [DO_PASS_THROUGH] = {"Pass through", "P", "Let parts pass through each other, and mark where they do",
                         'P', 0},
    [DO_CHECK] = {"Check", "C", "List the clashes and tight gaps", 'C', 0},
    [DO_HEADSET] = {"Headset", "V", "Join the headset, or leave it", 'V', 0},
    [DO_HELP] = {"Help", "F1", "Show the controls", KEY_F1, 0},
};

bool action_is_possible(const viewer *app, action which)
{
    const study *work = app->work;
    switch (which) {
    case DO_OPEN:
    case DO_QUIT:
    case DO_HEADSET:
    case DO_HELP:
        return true;
    case DO_UNDO:
        return work && work->view->undo_count > 0;
    case DO_REDO:
        return work && work->view->redo_count > 0;
    case DO_FIX:
    case DO_HIDE:
    case DO_ISOLATE:
    case DO_SEE_THROUGH:
        return work && work->selected >= 0;
    case DO_SELECT_PARENT:
        return work && work->selected >= 0 && study_assembly(work)->nodes.items[work->selected].parent >= 0;
    default:
        return work;
    }
}

bool action_is_on(const viewer *app, action which)
{
    const study *work = app->work;
    switch (action_is_possible(app, which) ? which : DO_HELP) {
    case DO_FIX:
        return study_all_are(work, work->view->state.fixed, work->selected);
    case DO_HIDE:
        return study_all_are(work, work->hidden, work->selected);
    case DO_SEE_THROUGH:
        return study_all_are(work, work->see_through, work->selected);
    case DO_SECTION:
        return work->section.on;
    case DO_MEASURE:
        return work->measurement.on;
    case DO_PASS_THROUGH:
        return study_settings(work).pass_through;
    case DO_HEADSET:
        return app->wants_headset;
    default:
        return false;
    }
}

static void rearrange(viewer *app, sim_command_type type)
{
    app->mouse.node = -1;
    app->gesture = NO_GESTURE;
    study_command(app->work, type, -1);
}

static void set_pass_through(study *work, bool on)
{
    settings chosen = study_settings(work);
    chosen.pass_through = on;
    study_change_settings(work, &chosen);
}

// A section starts through the middle of the selection.
static void set_section(study *work, bool on)
{
    work->section.on = on;
    if (on && work->selected >= 0) {
        work->section.place = vec_at(box_centre(study_box(work, work->selected)), work->section.axis);
    }
}

void action_do(viewer *app, action which)
{
    study *work = app->work;
    bool on = !action_is_on(app, which);
    switch (action_is_possible(app, which) ? which : ACTION_COUNT) {
    case DO_OPEN:
        browser_begin(app, OPEN_DIALOG);
        break;
    case DO_SAVE:
        viewer_save(app);
        break;
    case DO_SAVE_AS:
        browser_begin(app, SAVE_DIALOG);
        break;
    case DO_QUIT:
        viewer_leave_for(app, "");
        break;
    case DO_UNDO:
        rearrange(app, SIM_UNDO);
        break;
    case DO_REDO:
        rearrange(app, SIM_REDO);
        break;
    case DO_RESET:
        rearrange(app, SIM_RESET);
        break;
    case DO_FIT:
        viewer_fly_to(app, study_box(work, work->selected));
        break;
    case DO_FIX:
        study_command(work, on ? SIM_FIX : SIM_FREE, work->selected);
        break;
    case DO_HIDE:
        study_set_all(work, work->hidden, work->selected, on);
        break;
    case DO_ISOLATE:
        study_isolate(work, work->selected);
        break;
    case DO_SEE_THROUGH:
        study_set_all(work, work->see_through, work->selected, on);
        break;
    case DO_SHOW_ALL:
        study_isolate(work, -1);
        break;
    case DO_SELECT_PARENT:
        viewer_select(app, study_assembly(work)->nodes.items[work->selected].parent);
        break;
    case DO_SECTION:
        set_section(work, on);
        break;
    case DO_MEASURE:
        work->measurement = (measurement){.on = on};
        break;
    case DO_PASS_THROUGH:
        set_pass_through(work, on);
        break;
    case DO_CHECK:
        study_start_check(work);
        break;
    case DO_HEADSET:
        app->wants_headset = on;
        app->headset_news.message[0] = 0;
        break;
    case DO_HELP:
        app->dialog = HELP_DIALOG;
        break;
    case ACTION_COUNT:
        break;
    }
}

void action_button(viewer *app, action which)
{
    char *tip = text_format("%s (%s)", actions[which].help, actions[which].shortcut);
    ui_begin_enabled(action_is_possible(app, which));
    bool pressed = ui_toggle(actions[which].label, action_is_on(app, which));
    ui_tip(tip);
    ui_end_enabled();
    free(tip);
    if (pressed) {
        action_do(app, which);
    }
}

void viewer_fly_to(viewer *app, box3d box)
{
    if (app->immersed) {
        presence_bring(&app->user, box);
    }
    app->goal = app->flying ? app->goal : app->eye;
    camera_fit(&app->goal, box);
    app->flying = true;
}

void viewer_face(viewer *app, standard_view side)
{
    app->goal = app->eye;
    app->flying = true;
    camera_face(&app->goal, side);
    if (app->work) {
        viewer_fly_to(app, study_box(app->work, -1));
    }
}

void viewer_select(viewer *app, int node)
{
    app->work->selected = node;
    app->work->inspection.chosen = -1;
    app->reveal_selection = true;
}
