#include "viewer/viewer.h"

#include <assert.h>

const viewer_action_info viewer_actions[VIEWER_ACTION_COUNT] = {
    [VIEWER_DO_OPEN] = {"Open", "Ctrl+O", "Open a model or a scene; or drop one on the window", 'O',
                        WITH_CONTROL, false},
    [VIEWER_DO_SAVE] = {"Save", "Ctrl+S", "Save the scene", 'S', WITH_CONTROL, false},
    [VIEWER_DO_SAVE_AS] = {"Save as", "Ctrl+Shift+S", "Save the scene under another name", 'S',
                           WITH_CONTROL | WITH_SHIFT, false},
    [VIEWER_DO_QUIT] = {"Quit", "Ctrl+Q", "Quit", 'Q', WITH_CONTROL, false},
    [VIEWER_DO_UNDO] = {"Undo", "Ctrl+Z", "Undo", 'Z', WITH_CONTROL, false},
    [VIEWER_DO_REDO] = {"Redo", "Ctrl+Y", "Redo", 'Y', WITH_CONTROL, false},
    [VIEWER_DO_RESET] = {"Reset", "Ctrl+R", "Put every part back where it was designed", 'R', WITH_CONTROL,
                         false},
    [VIEWER_DO_FIT] = {"Fit", "F", "Fit the selection, or everything, in the view", 'F', 0, false},
    [VIEWER_DO_FIX] = {"Fix", "L", "Fix the selection in place, or free it", 'L', 0, false},
    [VIEWER_DO_HIDE] = {"Hide", "H", "Hide the selection, or show it; hidden parts still collide", 'H', 0,
                        false},
    [VIEWER_DO_ISOLATE] = {"Isolate", "I", "Hide all but the selection", 'I', 0, false},
    [VIEWER_DO_SEE_THROUGH] = {"See through", "T", "Make the selection see-through, or solid", 'T', 0, false},
    [VIEWER_DO_SHOW_ALL] = {"Show all", "A", "Show every part, solid", 'A', 0, false},
    [VIEWER_DO_SELECT_PARENT] = {"Subassembly", "U", "Select the subassembly above, to drag it whole", 'U', 0,
                                 false},
    [VIEWER_DO_MAKE_UNIT] = {"Make unit", "G", "Make the selected subassembly one unit, which moves as one",
                             'G', 0, false},
    [VIEWER_DO_OPEN_UNIT] = {"Open unit", "O", "Open the selection's unit, so that its parts move apart", 'O',
                             0, false},
    [VIEWER_DO_JOIN_UNIT] = {"Add parts", "J", "Add the parts that you click next to the selection's unit",
                             'J', 0, false},
    [VIEWER_DO_LEAVE_UNIT] = {"Take out", "Shift+J", "Take the selected part out of its unit", 'J',
                              WITH_SHIFT, false},
    [VIEWER_DO_PUT_AWAY] = {"Put away", "D",
                            "Take the selection out of the scene; Undo or Reset brings it back", 'D', 0,
                            false},
    [VIEWER_DO_WAY_OUT] = {"Way out", "W", "Find how the selection comes out, and what must go first", 'W', 0,
                           false},
    [VIEWER_DO_AUDIT] = {"Audit", "Ctrl+A", "Plan every part, and colour it by how hard it is to service",
                         'A', WITH_CONTROL, false},
    [VIEWER_DO_SECTION] = {"Section", "S", "Cut the model with a plane", 'S', 0, false},
    [VIEWER_DO_MEASURE] = {"Measure", "M", "Measure between two points, and between their parts", 'M', 0,
                           false},
    [VIEWER_DO_PASS_THROUGH] = {"Pass through", "P",
                                "Let parts pass through each other, and mark where they do", 'P', 0, false},
    [VIEWER_DO_CHECK] = {"Check", "C", "List the clashes and tight gaps", 'C', 0, false},
    [VIEWER_DO_RECORD] = {"Record", "R", "Start a recording, or stop it", 'R', 0, false},
    [VIEWER_DO_HEADSET] = {"Headset", "V", "Join the headset or the screens, or leave them", 'V', 0, false},
    [VIEWER_DO_HELP] = {"Help", "F1", "Show the controls", KEY_F1, 0, false},
    [VIEWER_DO_PLAY] = {"Play", "Space", "In a review: play, or pause", ' ', 0, true},
    [VIEWER_DO_STEP_BACK] = {"<", "Left", "Go back a frame", KEY_LEFT, 0, true},
    [VIEWER_DO_STEP_ON] = {">", "Right", "Go on a frame", KEY_RIGHT, 0, true},
    [VIEWER_DO_EVENT_BEFORE] = {"|<", "Shift+Left", "Go back to the last event or note", KEY_LEFT, WITH_SHIFT,
                                true},
    [VIEWER_DO_NEXT_EVENT] = {">|", "Shift+Right", "Go on to the next event or note", KEY_RIGHT, WITH_SHIFT,
                              true},
    [VIEWER_DO_EYES] = {"Their eyes", "E", "See it as the engineer did, or walk round it", 'E', 0, true},
    [VIEWER_DO_NOTE] = {"Pin", "N", "Pin a note to the place that you click next", 'N', 0, true},
    [VIEWER_DO_TAKE_OVER] = {"Take over", "Ctrl+T", "Try another way from here, in a new recording", 'T',
                             WITH_CONTROL, true},
    [VIEWER_DO_STILL] = {"Still", "Ctrl+I", "Write a picture of this view", 'I', WITH_CONTROL, true},
    [VIEWER_DO_VIDEO] = {"Video", "Ctrl+M", "Write a video from this view", 'M', WITH_CONTROL, true},
    [VIEWER_DO_REPORT] = {"Report", "Ctrl+P", "Write the report", 'P', WITH_CONTROL, true},
};

const viewer_view_info viewer_views[STANDARD_VIEW_COUNT] = {
    [VIEW_ISO] = {"Isometric", '0'}, [VIEW_FRONT] = {"Front", '1'}, [VIEW_BACK] = {"Back", '2'},
    [VIEW_LEFT] = {"Left", '3'},     [VIEW_RIGHT] = {"Right", '4'}, [VIEW_TOP] = {"Top", '5'},
    [VIEW_BOTTOM] = {"Bottom", '6'},
};

static bool is_possible_in_review(const viewer_state *viewer, viewer_action which)
{
    const study_review *playback = viewer->study ? viewer->study->review : NULL;
    if (!playback) {
        return false;
    }
    switch (which) {
    case VIEWER_DO_EYES:
        return playback->from_eyes || playback->attempt.recording->now.step.body.kind != NO_BODY;
    case VIEWER_DO_STILL:
    case VIEWER_DO_VIDEO:
    case VIEWER_DO_REPORT:
        return !viewer->exporting.worker;
    default:
        return true;
    }
}

static bool is_possible_for_unit(const study_state *study, viewer_action which)
{
    if (!model_can_reassign(&study->model, study->selection.node)) {
        return false;
    }
    const assembly_node *top = &study_assembly(study)->nodes.items[study->selection.node];
    int unit = study_node_unit(study->model.view, study->selection.node);
    switch (which) {
    case VIEWER_DO_MAKE_UNIT:
        return top->part_count > 1 && unit != study->selection.node;
    case VIEWER_DO_OPEN_UNIT:
        return unit >= 0;
    case VIEWER_DO_JOIN_UNIT:
        return selection_host(&study->selection, &study->model) >= 0;
    default:
        assert(which == VIEWER_DO_LEAVE_UNIT);
        return top->is_part && unit >= 0 && unit != study->selection.node;
    }
}

bool viewer_action_is_possible(const viewer_state *viewer, viewer_action which)
{
    const study_state *study = viewer->study;
    if (viewer->loading.is_previewed) {
        return which == VIEWER_DO_QUIT;
    }
    if (viewer_actions[which].is_for_review) {
        return is_possible_in_review(viewer, which);
    }
    switch (which) {
    case VIEWER_DO_OPEN:
    case VIEWER_DO_QUIT:
    case VIEWER_DO_HEADSET:
    case VIEWER_DO_HELP:
        return true;
    case VIEWER_DO_UNDO:
        return study && study->model.view->undo_count > 0;
    case VIEWER_DO_REDO:
        return study && study->model.view->redo_count > 0;
    case VIEWER_DO_SAVE:
    case VIEWER_DO_SAVE_AS:
    case VIEWER_DO_RESET:
    case VIEWER_DO_PASS_THROUGH:
    case VIEWER_DO_RECORD:
        return study && study->model.sim;
    case VIEWER_DO_FIX:
    case VIEWER_DO_PUT_AWAY:
        return study && study->model.sim && study->selection.node >= 0 &&
               study_node_is_present(study->model.view, study->selection.node);
    case VIEWER_DO_MAKE_UNIT:
    case VIEWER_DO_OPEN_UNIT:
    case VIEWER_DO_JOIN_UNIT:
    case VIEWER_DO_LEAVE_UNIT:
        return study && is_possible_for_unit(study, which);
    case VIEWER_DO_WAY_OUT:
    case VIEWER_DO_HIDE:
    case VIEWER_DO_ISOLATE:
    case VIEWER_DO_SEE_THROUGH:
        return study && study->selection.node >= 0;
    case VIEWER_DO_SELECT_PARENT:
        return study && study->selection.node >= 0 &&
               study_assembly(study)->nodes.items[study->selection.node].parent >= 0;
    default:
        return study;
    }
}

bool viewer_action_is_on(const viewer_state *viewer, viewer_action which)
{
    const study_state *study = viewer->study;
    if (!viewer_action_is_possible(viewer, which)) {
        return false;
    }
    switch (which) {
    case VIEWER_DO_FIX:
        return study_node_is_fixed(study->model.view, study->selection.node);
    case VIEWER_DO_JOIN_UNIT:
        return study->selection.is_joining;
    case VIEWER_DO_HIDE:
        return study_node_has_all(study->model.view, study->selection.node, study->visibility.hidden);
    case VIEWER_DO_SEE_THROUGH:
        return study_node_has_all(study->model.view, study->selection.node, study->visibility.see_through);
    case VIEWER_DO_SECTION:
        return study->visibility.section.is_on;
    case VIEWER_DO_MEASURE:
        return study->measurement.is_on;
    case VIEWER_DO_PASS_THROUGH:
        return model_settings(&study->model).pass_through;
    case VIEWER_DO_HEADSET:
        return viewer->immersion.is_wanted;
    case VIEWER_DO_RECORD:
        return recorders_is_recording(&study->recorders);
    case VIEWER_DO_PLAY:
        return study->review->playing;
    case VIEWER_DO_EYES:
        return study->review->from_eyes;
    case VIEWER_DO_NOTE:
        return study->review->pinning;
    default:
        return false;
    }
}

static void rearrange(viewer_state *viewer, sim_command_type type)
{
    viewer->mouse.node = -1;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    model_command(&viewer->study->model, type, -1);
}

static void set_pass_through(study_state *study, bool on)
{
    settings chosen = model_settings(&study->model);
    chosen.pass_through = on;
    model_change_settings(&study->model, &chosen);
}

// A section starts through the middle of the selection.
static void set_section(study_state *study, bool on)
{
    study->visibility.section.is_on = on;
    if (on && study->selection.node >= 0) {
        study->visibility.section.place =
            vec_at(box_centre(study_box(study, study->selection.node)), study->visibility.section.axis);
    }
}

static void set_recording(viewer_state *viewer, bool on)
{
    if (on) {
        browser_begin(viewer, BROWSER_FOR_RECORDING);
    } else {
        recorders_stop_named(&viewer->study->recorders);
    }
}

static void do_in_review(viewer_state *viewer, viewer_action which, bool on)
{
    study_state *study = viewer->study;
    study_review *playback = study->review;
    if (which != VIEWER_DO_EYES) {
        playback->playing = false;
    }
    switch (which) {
    case VIEWER_DO_PLAY:
        review_play(study->review, on);
        break;
    case VIEWER_DO_STEP_BACK:
    case VIEWER_DO_STEP_ON:
        review_seek(study->review, round(playback->position) + (which == VIEWER_DO_STEP_ON ? 1 : -1));
        break;
    case VIEWER_DO_EVENT_BEFORE:
    case VIEWER_DO_NEXT_EVENT:
        review_jump(study->review, which == VIEWER_DO_NEXT_EVENT);
        break;
    case VIEWER_DO_EYES:
        playback->from_eyes = on;
        break;
    case VIEWER_DO_NOTE:
        playback->pinning = on;
        study->measurement.is_on = false;
        break;
    case VIEWER_DO_TAKE_OVER:
        browser_begin(viewer, BROWSER_FOR_TAKING_OVER);
        break;
    case VIEWER_DO_STILL:
        browser_begin(viewer, BROWSER_FOR_STILL);
        break;
    case VIEWER_DO_VIDEO:
        browser_begin(viewer, BROWSER_FOR_VIDEO);
        break;
    default:
        assert(which == VIEWER_DO_REPORT);
        browser_begin(viewer, BROWSER_FOR_REPORT);
    }
}

// The selection's unit, or the selection itself if it is in none.
static int selected_unit(const study_state *study)
{
    int unit = study_node_unit(study->model.view, study->selection.node);
    return unit >= 0 ? unit : study->selection.node;
}

static void do_to_selection(viewer_state *viewer, viewer_action which, bool on)
{
    study_state *study = viewer->study;
    switch (which) {
    case VIEWER_DO_FIT:
        viewer_fly_to(viewer, study_box(study, study->selection.node));
        break;
    case VIEWER_DO_FIX:
        model_command(&study->model, on ? SIM_FIX : SIM_FREE, selected_unit(study));
        break;
    case VIEWER_DO_MAKE_UNIT:
    case VIEWER_DO_LEAVE_UNIT: // a unit of one part is a part that stands alone
        model_command(&study->model, SIM_MAKE_UNIT, study->selection.node);
        break;
    case VIEWER_DO_OPEN_UNIT:
        model_command(&study->model, SIM_OPEN_UNIT, selected_unit(study));
        study->selection.is_joining = false;
        break;
    case VIEWER_DO_JOIN_UNIT:
        study->selection.is_joining = on;
        study->measurement.is_on = false;
        break;
    case VIEWER_DO_HIDE:
        study_node_set_all(study->model.view, study->selection.node, study->visibility.hidden, on);
        break;
    case VIEWER_DO_ISOLATE:
        visibility_isolate(&study->visibility, study->model.view, study->selection.node);
        break;
    case VIEWER_DO_SEE_THROUGH:
        study_node_set_all(study->model.view, study->selection.node, study->visibility.see_through, on);
        break;
    case VIEWER_DO_SHOW_ALL:
        visibility_isolate(&study->visibility, study->model.view, -1);
        break;
    case VIEWER_DO_PUT_AWAY:
        model_command(&study->model, SIM_PUT_AWAY, study->selection.node);
        selection_reveal(&viewer->study->selection, -1);
        break;
    case VIEWER_DO_WAY_OUT:
    case VIEWER_DO_AUDIT:
        servicing_ask(&study->service, &study->model,
                      which == VIEWER_DO_AUDIT ? SERVICING_AUDIT : SERVICING_REMOVAL, study->selection.node);
        break;
    default:
        assert(which == VIEWER_DO_SELECT_PARENT);
        selection_reveal(&viewer->study->selection,
                         study_assembly(study)->nodes.items[study->selection.node].parent);
    }
}

void viewer_action_do(viewer_state *viewer, viewer_action which)
{
    study_state *study = viewer->study;
    if (!viewer_action_is_possible(viewer, which)) {
        return;
    }
    bool on = !viewer_action_is_on(viewer, which);
    switch (which) {
    case VIEWER_DO_OPEN:
        browser_begin(viewer, BROWSER_TO_OPEN);
        break;
    case VIEWER_DO_SAVE:
        viewer_save(viewer);
        break;
    case VIEWER_DO_SAVE_AS:
        browser_begin(viewer, BROWSER_FOR_SCENE);
        break;
    case VIEWER_DO_QUIT:
        viewer_leave_for(viewer, "");
        break;
    case VIEWER_DO_UNDO:
        rearrange(viewer, SIM_UNDO);
        break;
    case VIEWER_DO_REDO:
        rearrange(viewer, SIM_REDO);
        break;
    case VIEWER_DO_RESET:
        rearrange(viewer, SIM_RESET);
        break;
    case VIEWER_DO_SECTION:
        set_section(study, on);
        break;
    case VIEWER_DO_MEASURE:
        study->measurement = (study_measurement){.is_on = on};
        study->selection.is_joining = false;
        break;
    case VIEWER_DO_PASS_THROUGH:
        set_pass_through(study, on);
        break;
    case VIEWER_DO_CHECK:
        inspection_start(&study->inspection, study->model.scene, study->model.view);
        break;
    case VIEWER_DO_RECORD:
        set_recording(viewer, on);
        break;
    case VIEWER_DO_HEADSET:
        viewer->immersion.is_wanted = on;
        viewer->immersion.warning.message[0] = '\0';
        break;
    case VIEWER_DO_HELP:
        viewer->dialog = VIEWER_HELP_DIALOG;
        break;
    default:
        if (viewer_actions[which].is_for_review) {
            do_in_review(viewer, which, on);
        } else {
            do_to_selection(viewer, which, on);
        }
    }
}

void viewer_fly_to(viewer_state *viewer, box3d box)
{
    if (viewer->immersion.is_running) {
        presence_bring(&viewer->user, box);
    }
    if (!viewer->flying) {
        viewer->goal = viewer->eye;
    }
    camera_fit(&viewer->goal, box);
    viewer->flying = true;
}

void viewer_face(viewer_state *viewer, standard_view side)
{
    viewer->goal = viewer->eye;
    viewer->flying = true;
    camera_face(&viewer->goal, side);
    if (viewer->study) {
        viewer_fly_to(viewer, study_box(viewer->study, -1));
    }
}
