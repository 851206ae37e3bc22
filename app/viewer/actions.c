#include "viewer/viewer.h"

#include <assert.h>

const action_info action_table[ACTION_COUNT] = {
    [DO_OPEN] = {"Open", "Ctrl+O", "Open a model or a scene; or drop one on the window", 'O', WITH_CONTROL,
                 false},
    [DO_SAVE] = {"Save", "Ctrl+S", "Save the scene", 'S', WITH_CONTROL, false},
    [DO_SAVE_AS] = {"Save as", "Ctrl+Shift+S", "Save the scene under another name", 'S',
                    WITH_CONTROL | WITH_SHIFT, false},
    [DO_QUIT] = {"Quit", "Ctrl+Q", "Quit", 'Q', WITH_CONTROL, false},
    [DO_UNDO] = {"Undo", "Ctrl+Z", "Undo", 'Z', WITH_CONTROL, false},
    [DO_REDO] = {"Redo", "Ctrl+Y", "Redo", 'Y', WITH_CONTROL, false},
    [DO_RESET] = {"Reset", "Ctrl+R", "Put every part back where it was designed", 'R', WITH_CONTROL, false},
    [DO_FIT] = {"Fit", "F", "Fit the selection, or everything, in the view", 'F', 0, false},
    [DO_FIX] = {"Fix", "L", "Fix the selection in place, or free it", 'L', 0, false},
    [DO_HIDE] = {"Hide", "H", "Hide the selection, or show it; hidden parts still collide", 'H', 0, false},
    [DO_ISOLATE] = {"Isolate", "I", "Hide all but the selection", 'I', 0, false},
    [DO_SEE_THROUGH] = {"See through", "T", "Make the selection see-through, or solid", 'T', 0, false},
    [DO_SHOW_ALL] = {"Show all", "A", "Show every part, solid", 'A', 0, false},
    [DO_SELECT_PARENT] = {"Subassembly", "U", "Select the subassembly above, to drag it whole", 'U', 0,
                          false},
    [DO_MAKE_UNIT] = {"Make unit", "G", "Make the selected subassembly one unit, which moves as one", 'G', 0,
                      false},
    [DO_OPEN_UNIT] = {"Open unit", "O", "Open the selection's unit, so that its parts move apart", 'O', 0,
                      false},
    [DO_JOIN_UNIT] = {"Add parts", "J", "Add the parts that you click next to the selection's unit", 'J', 0,
                      false},
    [DO_LEAVE_UNIT] = {"Take out", "Shift+J", "Take the selected part out of its unit", 'J', WITH_SHIFT,
                       false},
    [DO_PUT_AWAY] = {"Put away", "D", "Take the selection out of the scene; Undo or Reset brings it back",
                     'D', 0, false},
    [DO_WAY_OUT] = {"Way out", "W", "Find how the selection comes out, and what must go first", 'W', 0,
                    false},
    [DO_AUDIT] = {"Audit", "Ctrl+A", "Plan every part, and colour it by how hard it is to service", 'A',
                  WITH_CONTROL, false},
    [DO_SECTION] = {"Section", "S", "Cut the model with a plane", 'S', 0, false},
    [DO_MEASURE] = {"Measure", "M", "Measure between two points, and between their parts", 'M', 0, false},
    [DO_PASS_THROUGH] = {"Pass through", "P", "Let parts pass through each other, and mark where they do",
                         'P', 0, false},
    [DO_CHECK] = {"Check", "C", "List the clashes and tight gaps", 'C', 0, false},
    [DO_RECORD] = {"Record", "R", "Start a recording, or stop it", 'R', 0, false},
    [DO_HEADSET] = {"Headset", "V", "Join the headset or the screens, or leave them", 'V', 0, false},
    [DO_HELP] = {"Help", "F1", "Show the controls", KEY_F1, 0, false},
    [DO_PLAY] = {"Play", "Space", "In a review: play, or pause", ' ', 0, true},
    [DO_STEP_BACK] = {"<", "Left", "Go back a frame", KEY_LEFT, 0, true},
    [DO_STEP_ON] = {">", "Right", "Go on a frame", KEY_RIGHT, 0, true},
    [DO_EVENT_BEFORE] = {"|<", "Shift+Left", "Go back to the last event or note", KEY_LEFT, WITH_SHIFT, true},
    [DO_NEXT_EVENT] = {">|", "Shift+Right", "Go on to the next event or note", KEY_RIGHT, WITH_SHIFT, true},
    [DO_EYES] = {"Their eyes", "E", "See it as the engineer did, or walk round it", 'E', 0, true},
    [DO_NOTE] = {"Pin", "N", "Pin a note to the place that you click next", 'N', 0, true},
    [DO_TAKE_OVER] = {"Take over", "Ctrl+T", "Try another way from here, in a new recording", 'T',
                      WITH_CONTROL, true},
    [DO_STILL] = {"Still", "Ctrl+I", "Write a picture of this view", 'I', WITH_CONTROL, true},
    [DO_VIDEO] = {"Video", "Ctrl+M", "Write a video from this view", 'M', WITH_CONTROL, true},
    [DO_REPORT] = {"Report", "Ctrl+P", "Write the report", 'P', WITH_CONTROL, true},
};

const view_info view_table[STANDARD_VIEW_COUNT] = {
    [VIEW_ISO] = {"Isometric", '0'}, [VIEW_FRONT] = {"Front", '1'}, [VIEW_BACK] = {"Back", '2'},
    [VIEW_LEFT] = {"Left", '3'},     [VIEW_RIGHT] = {"Right", '4'}, [VIEW_TOP] = {"Top", '5'},
    [VIEW_BOTTOM] = {"Bottom", '6'},
};

static bool is_possible_in_review(const viewer *app, action which)
{
    const review *playback = app->work ? app->work->review : NULL;
    if (!playback) {
        return false;
    }
    switch (which) {
    case DO_EYES:
        return playback->from_eyes || playback->attempt.recording->now.step.body.kind != NO_BODY;
    case DO_STILL:
    case DO_VIDEO:
    case DO_REPORT:
        return !app->exporting.running;
    default:
        return true;
    }
}

static bool is_possible_for_unit(const study *work, action which)
{
    if (!study_can_reassign(work, work->selected)) {
        return false;
    }
    const assembly_node *top = &study_assembly(work)->nodes.items[work->selected];
    int unit = study_unit_of(work, work->selected);
    switch (which) {
    case DO_MAKE_UNIT:
        return top->part_count > 1 && unit != work->selected;
    case DO_OPEN_UNIT:
        return unit >= 0;
    case DO_JOIN_UNIT:
        return study_host(work) >= 0;
    default:
        assert(which == DO_LEAVE_UNIT);
        return top->is_part && unit >= 0 && unit != work->selected;
    }
}

bool action_is_possible(const viewer *app, action which)
{
    const study *work = app->work;
    if (app->loading.is_previewed) {
        return which == DO_QUIT;
    }
    if (action_table[which].is_for_review) {
        return is_possible_in_review(app, which);
    }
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
    case DO_SAVE:
    case DO_SAVE_AS:
    case DO_RESET:
    case DO_PASS_THROUGH:
    case DO_RECORD:
        return work && work->sim;
    case DO_FIX:
    case DO_PUT_AWAY:
        return work && work->sim && work->selected >= 0 && study_has_any(work, work->selected);
    case DO_MAKE_UNIT:
    case DO_OPEN_UNIT:
    case DO_JOIN_UNIT:
    case DO_LEAVE_UNIT:
        return work && is_possible_for_unit(work, which);
    case DO_WAY_OUT:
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
    if (!action_is_possible(app, which)) {
        return false;
    }
    switch (which) {
    case DO_FIX:
        return study_is_fixed(work, work->selected);
    case DO_JOIN_UNIT:
        return work->joining;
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
        return app->immersion.is_wanted;
    case DO_RECORD:
        return recorders_is_recording(&work->recorders);
    case DO_PLAY:
        return work->review->playing;
    case DO_EYES:
        return work->review->from_eyes;
    case DO_NOTE:
        return work->review->pinning;
    default:
        return false;
    }
}

static void rearrange(viewer *app, sim_command_type type)
{
    app->mouse.node = -1;
    app->gesture.kind = NO_GESTURE;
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

static void set_recording(viewer *app, bool on)
{
    if (on) {
        browser_begin(app, FOR_RECORDING);
    } else {
        recorders_stop_named(&app->work->recorders);
    }
}

static void do_in_review(viewer *app, action which, bool on)
{
    study *work = app->work;
    review *playback = work->review;
    if (which != DO_EYES) {
        playback->playing = false;
    }
    switch (which) {
    case DO_PLAY:
        review_play(work->review, on);
        break;
    case DO_STEP_BACK:
    case DO_STEP_ON:
        review_seek(work->review, round(playback->position) + (which == DO_STEP_ON ? 1 : -1));
        break;
    case DO_EVENT_BEFORE:
    case DO_NEXT_EVENT:
        review_jump(work->review, which == DO_NEXT_EVENT);
        break;
    case DO_EYES:
        playback->from_eyes = on;
        break;
    case DO_NOTE:
        playback->pinning = on;
        work->measurement.on = false;
        break;
    case DO_TAKE_OVER:
        browser_begin(app, FOR_TAKING_OVER);
        break;
    case DO_STILL:
        browser_begin(app, FOR_STILL);
        break;
    case DO_VIDEO:
        browser_begin(app, FOR_VIDEO);
        break;
    default:
        assert(which == DO_REPORT);
        browser_begin(app, FOR_REPORT);
    }
}

// The selection's unit, or the selection itself if it is in none.
static int selected_unit(const study *work)
{
    int unit = study_unit_of(work, work->selected);
    return unit >= 0 ? unit : work->selected;
}

static void do_to_selection(viewer *app, action which, bool on)
{
    study *work = app->work;
    switch (which) {
    case DO_FIT:
        viewer_fly_to(app, study_box(work, work->selected));
        break;
    case DO_FIX:
        study_command(work, on ? SIM_FIX : SIM_FREE, selected_unit(work));
        break;
    case DO_MAKE_UNIT:
    case DO_LEAVE_UNIT: // a unit of one part is a part that stands alone
        study_command(work, SIM_MAKE_UNIT, work->selected);
        break;
    case DO_OPEN_UNIT:
        study_command(work, SIM_OPEN_UNIT, selected_unit(work));
        work->joining = false;
        break;
    case DO_JOIN_UNIT:
        work->joining = on;
        work->measurement.on = false;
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
    case DO_PUT_AWAY:
        study_command(work, SIM_PUT_AWAY, work->selected);
        viewer_select(app, -1);
        break;
    case DO_WAY_OUT:
    case DO_AUDIT:
        servicing_ask(work, which == DO_AUDIT ? ASK_AUDIT : ASK_REMOVAL, work->selected);
        break;
    default:
        assert(which == DO_SELECT_PARENT);
        viewer_select(app, study_assembly(work)->nodes.items[work->selected].parent);
    }
}

void action_do(viewer *app, action which)
{
    study *work = app->work;
    if (!action_is_possible(app, which)) {
        return;
    }
    bool on = !action_is_on(app, which);
    switch (which) {
    case DO_OPEN:
        browser_begin(app, TO_OPEN);
        break;
    case DO_SAVE:
        viewer_save(app);
        break;
    case DO_SAVE_AS:
        browser_begin(app, FOR_SCENE);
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
    case DO_SECTION:
        set_section(work, on);
        break;
    case DO_MEASURE:
        work->measurement = (measurement){.on = on};
        work->joining = false;
        break;
    case DO_PASS_THROUGH:
        set_pass_through(work, on);
        break;
    case DO_CHECK:
        inspection_start(&work->inspection, work->scene, work->view);
        break;
    case DO_RECORD:
        set_recording(app, on);
        break;
    case DO_HEADSET:
        app->immersion.is_wanted = on;
        app->immersion.warning.message[0] = '\0';
        break;
    case DO_HELP:
        app->dialog = HELP_DIALOG;
        break;
    default:
        if (action_table[which].is_for_review) {
            do_in_review(app, which, on);
        } else {
            do_to_selection(app, which, on);
        }
    }
}

void viewer_fly_to(viewer *app, box3d box)
{
    if (app->immersion.is_running) {
        presence_bring(&app->user, box);
    }
    if (!app->flying) {
        app->goal = app->eye;
    }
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
    study_select(app->work, node);
    app->reveal_selection = true;
}
