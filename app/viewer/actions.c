#include "viewer/viewer.h"

#include <assert.h>

// Each row has the label, the shortcut as it is written, the help, the key, its modifiers, and whether the
// action is for a review.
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
    [VIEWER_DO_ISOLATE] = {"Isolate", "I", "Hide everything except the selection", 'I', 0, false},
    [VIEWER_DO_SEE_THROUGH] = {"See through", "T", "Make the selection see-through, or solid", 'T', 0, false},
    [VIEWER_DO_SHOW_ALL] = {"Show all", "A", "Show every part, and make it solid again", 'A', 0, false},
    [VIEWER_DO_SELECT_PARENT] = {"Subassembly", "U", "Select the subassembly that contains the selection",
                                 'U', 0, false},
    [VIEWER_DO_MAKE_UNIT] = {"Make unit", "G", "Make the selected subassembly move as one unit", 'G', 0,
                             false},
    [VIEWER_DO_OPEN_UNIT] = {"Open unit", "O", "Open the selection's unit, so that its parts move apart", 'O',
                             0, false},
    [VIEWER_DO_JOIN_UNIT] = {"Add parts", "J", "Add each part that you then click to the selection's unit",
                             'J', 0, false},
    [VIEWER_DO_LEAVE_UNIT] = {"Take out", "Shift+J", "Take the selected part out of its unit", 'J',
                              WITH_SHIFT, false},
    [VIEWER_DO_PUT_AWAY] = {"Put away", "D",
                            "Take the selection out of the scene; Undo or Reset brings it back", 'D', 0,
                            false},
    [VIEWER_DO_WAY_OUT] = {"Way out", "W", "Find how the selection comes out, and what must be removed first",
                           'W', 0, false},
    [VIEWER_DO_INSTRUCTION] = {"Instruction", "Shift+W",
                               "Save the work instruction for replacing the selection", 'W', WITH_SHIFT,
                               false},
    [VIEWER_DO_GUIDE] = {"Guide me", "Shift+G", "Be walked through replacing the selection, or stop", 'G',
                         WITH_SHIFT, false},
    [VIEWER_DO_NEXT_TOOL] = {"Take the tool", "K", "In a guided job, put the tool on the next fastener", 'K',
                             0, false},
    [VIEWER_DO_AUDIT] = {"Audit", "Ctrl+A", "Colour every part by how hard it is to take out", 'A',
                         WITH_CONTROL, false},
    [VIEWER_DO_SECTION] = {"Section", "S", "Cut the model with a plane", 'S', 0, false},
    [VIEWER_DO_MEASURE] = {"Measure", "M", "Measure between two points, and between their parts", 'M', 0,
                           false},
    [VIEWER_DO_PASS_THROUGH] = {"Pass through", "P",
                                "Let parts pass through each other, and mark where they do", 'P', 0, false},
    [VIEWER_DO_CHECK] = {"Check", "C", "List the clashes and tight gaps", 'C', 0, false},
    [VIEWER_DO_RECORD] = {"Record", "R", "Start a recording, or stop it", 'R', 0, false},
    [VIEWER_DO_HEADSET] = {"Headset", "V", "Join the headset or the screens, or leave them", 'V', 0, false},
    [VIEWER_DO_HELP] = {"Help", "F1", "Show the controls", KEY_F1, 0, false},
    [VIEWER_DO_PLAY] = {"Play", "Space", "Play a recording, or pause it", ' ', 0, true},
    [VIEWER_DO_STEP_BACK] = {"<", "Left", "Go back one frame of the recording", KEY_LEFT, 0, true},
    [VIEWER_DO_STEP_ON] = {">", "Right", "Go forward one frame of the recording", KEY_RIGHT, 0, true},
    [VIEWER_DO_EVENT_BEFORE] = {"|<", "Shift+Left", "Go back to the previous event or note", KEY_LEFT,
                                WITH_SHIFT, true},
    [VIEWER_DO_NEXT_EVENT] = {">|", "Shift+Right", "Go forward to the next event or note", KEY_RIGHT,
                              WITH_SHIFT, true},
    [VIEWER_DO_EYES] = {"Their eyes", "E", "Switch between the recorded person's view and your own", 'E', 0,
                        true},
    [VIEWER_DO_NOTE] = {"Pin", "N", "Pin a note to the place that you click next", 'N', 0, true},
    [VIEWER_DO_TAKE_OVER] = {"Take over", "Ctrl+T", "Carry on yourself from this moment, in a new recording",
                             'T', WITH_CONTROL, true},
    [VIEWER_DO_STILL] = {"Still", "Ctrl+I", "Save a picture of this moment of the recording", 'I',
                         WITH_CONTROL, true},
    [VIEWER_DO_VIDEO] = {"Video", "Ctrl+M", "Save a video of the recording, seen from here", 'M',
                         WITH_CONTROL, true},
    [VIEWER_DO_REPORT] = {"Report", "Ctrl+P", "Save a report of the audit or the recording, as a web page",
                          'P', WITH_CONTROL, true},
};

const viewer_view_info viewer_views[STANDARD_VIEW_COUNT] = {
    [VIEW_ISO] = {"Isometric", '0'}, [VIEW_FRONT] = {"Front", '1'}, [VIEW_BACK] = {"Back", '2'},
    [VIEW_LEFT] = {"Left", '3'},     [VIEW_RIGHT] = {"Right", '4'}, [VIEW_TOP] = {"Top", '5'},
    [VIEW_BOTTOM] = {"Bottom", '6'},
};

static bool is_possible_in_review(const viewer_state *viewer, viewer_action action)
{
    const study_review *playback = viewer->study ? viewer->study->review : NULL;
    if (!playback) {
        return false;
    }
    switch (action) {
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

static bool is_possible_for_unit(const study_model *model, const study_selection *selection,
                                 viewer_action action)
{
    int node = selection->node;
    if (!model_can_reassign(model, node)) {
        return false;
    }
    const assembly_node *top = &model_assembly(model)->nodes.items[node];
    int unit = study_node_unit(model->view, node);
    switch (action) {
    case VIEWER_DO_MAKE_UNIT:
        return top->part_count > 1 && unit != node;
    case VIEWER_DO_OPEN_UNIT:
        return unit >= 0;
    case VIEWER_DO_JOIN_UNIT:
        return selection_host(selection, model) >= 0;
    default:
        assert(action == VIEWER_DO_LEAVE_UNIT);
        return top->is_part && unit >= 0 && unit != node;
    }
}

static bool is_possible_for_model(const study_model *model, const study_selection *selection,
                                  viewer_action action)
{
    int node = selection->node;
    switch (action) {
    case VIEWER_DO_UNDO:
        return model->view->undo_count > 0;
    case VIEWER_DO_REDO:
        return model->view->redo_count > 0;
    case VIEWER_DO_SAVE:
    case VIEWER_DO_SAVE_AS:
    case VIEWER_DO_RESET:
    case VIEWER_DO_PASS_THROUGH:
    case VIEWER_DO_RECORD:
        return model->sim != NULL;
    case VIEWER_DO_FIX:
    case VIEWER_DO_PUT_AWAY:
        return model->sim && node >= 0 && study_node_is_present(model->view, node);
    case VIEWER_DO_MAKE_UNIT:
    case VIEWER_DO_OPEN_UNIT:
    case VIEWER_DO_JOIN_UNIT:
    case VIEWER_DO_LEAVE_UNIT:
        return is_possible_for_unit(model, selection, action);
    case VIEWER_DO_WAY_OUT:
    case VIEWER_DO_HIDE:
    case VIEWER_DO_ISOLATE:
    case VIEWER_DO_SEE_THROUGH:
        return node >= 0;
    case VIEWER_DO_SELECT_PARENT:
        return node >= 0 && model_assembly(model)->nodes.items[node].parent >= 0;
    default:
        return true;
    }
}

bool viewer_action_is_possible(const viewer_state *viewer, viewer_action action)
{
    const study_state *study = viewer->study;
    if (viewer->loading.is_previewed) {
        return action == VIEWER_DO_QUIT;
    }
    if (action == VIEWER_DO_REPORT && study && servicing_has_audit(&study->service)) {
        return !viewer->exporting.worker;
    }
    if (viewer_actions[action].is_for_review) {
        return is_possible_in_review(viewer, action);
    }
    switch (action) {
    case VIEWER_DO_OPEN:
    case VIEWER_DO_QUIT:
    case VIEWER_DO_HEADSET:
    case VIEWER_DO_HELP:
        return true;
    case VIEWER_DO_INSTRUCTION:
        return study && !viewer->exporting.worker && (study->review || study->selection.node >= 0);
    case VIEWER_DO_GUIDE:
        return study && !study->review && (study->selection.node >= 0 || training_is_on(&study->training));
    case VIEWER_DO_NEXT_TOOL:
        return study && training_wants_tool(&study->training, study->model.view);
    default:
        return study && is_possible_for_model(&study->model, &study->selection, action);
    }
}

bool viewer_action_is_on(const viewer_state *viewer, viewer_action action)
{
    const study_state *study = viewer->study;
    if (!viewer_action_is_possible(viewer, action)) {
        return false;
    }
    switch (action) {
    case VIEWER_DO_FIX:
        return study_node_is_fixed(study->model.view, study->selection.node);
    case VIEWER_DO_JOIN_UNIT:
        return study->selection.is_joining;
    case VIEWER_DO_HIDE:
        return study_node_has_all(study->model.view, study->selection.node, study->visibility.is_hidden);
    case VIEWER_DO_SEE_THROUGH:
        return study_node_has_all(study->model.view, study->selection.node, study->visibility.is_see_through);
    case VIEWER_DO_GUIDE:
        return training_is_on(&study->training);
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
        return study->review->is_playing;
    case VIEWER_DO_EYES:
        return study->review->from_eyes;
    case VIEWER_DO_NOTE:
        return study->review->is_pinning;
    default:
        return false;
    }
}

// An undo, a redo or a reset takes the part out of the hand, so it also ends the drag.
static void rearrange(viewer_state *viewer, sim_command_type type)
{
    viewer->mouse.node = -1;
    viewer->gesture.kind = VIEWER_NO_GESTURE;
    model_command(&viewer->study->model, type, -1);
}

static void set_pass_through(study_model *model, bool is_on)
{
    settings choices = model_settings(model);
    choices.pass_through = is_on;
    model_change_settings(model, &choices);
}

// A section starts through the middle of the selection.
static void set_section(study_section *section, const sim_view *view, int selected_node, bool is_on)
{
    section->is_on = is_on;
    if (is_on && selected_node >= 0) {
        section->place = vec_at(box_centre(study_node_box(view, selected_node)), section->axis);
    }
}

static void set_recording(viewer_state *viewer, bool is_on)
{
    if (is_on) {
        viewer_browse(viewer, BROWSER_FOR_RECORDING);
    } else {
        recorders_stop_named(&viewer->study->recorders);
    }
}

static void do_in_review(viewer_state *viewer, viewer_action action, bool is_on)
{
    study_state *study = viewer->study;
    study_review *playback = study->review;
    if (action != VIEWER_DO_EYES) {
        playback->is_playing = false;
    }
    switch (action) {
    case VIEWER_DO_PLAY:
        review_play(playback, is_on);
        break;
    case VIEWER_DO_STEP_BACK:
        review_seek(playback, round(playback->position) - 1);
        break;
    case VIEWER_DO_STEP_ON:
        review_seek(playback, round(playback->position) + 1);
        break;
    case VIEWER_DO_EVENT_BEFORE:
    case VIEWER_DO_NEXT_EVENT:
        review_jump(playback, action == VIEWER_DO_NEXT_EVENT);
        break;
    case VIEWER_DO_EYES:
        playback->from_eyes = is_on;
        break;
    case VIEWER_DO_NOTE:
        playback->is_pinning = is_on;
        study->measurement.is_on = false;
        break;
    case VIEWER_DO_TAKE_OVER:
        viewer_browse(viewer, BROWSER_FOR_TAKING_OVER);
        break;
    case VIEWER_DO_STILL:
        viewer_browse(viewer, BROWSER_FOR_STILL);
        break;
    default:
        assert(action == VIEWER_DO_VIDEO);
        viewer_browse(viewer, BROWSER_FOR_VIDEO);
    }
}

// The marks of a selection or of a plan would be taken for the guide's.
static void set_guiding(study_state *study, bool is_on)
{
    if (!is_on) {
        training_end(&study->training, &study->model, &study->visibility);
        return;
    }
    training_begin(&study->training, &study->model, &study->visibility, study->selection.node);
    servicing_forget(&study->service);
    selection_set(&study->selection, -1);
}

// A node's unit, or the node itself if it is in none.
static int unit_or_node(const sim_view *view, int node)
{
    int unit = study_node_unit(view, node);
    return unit >= 0 ? unit : node;
}

static void do_to_selection(study_state *study, viewer_action action, bool is_on)
{
    study_model *model = &study->model;
    study_selection *selection = &study->selection;
    int node = selection->node;
    switch (action) {
    case VIEWER_DO_FIX:
        model_command(model, is_on ? SIM_FIX : SIM_FREE, unit_or_node(model->view, node));
        break;
    case VIEWER_DO_MAKE_UNIT:
    case VIEWER_DO_LEAVE_UNIT: // a unit of one part is a part that stands alone
        model_command(model, SIM_MAKE_UNIT, node);
        break;
    case VIEWER_DO_OPEN_UNIT:
        model_command(model, SIM_OPEN_UNIT, unit_or_node(model->view, node));
        selection->is_joining = false;
        break;
    case VIEWER_DO_JOIN_UNIT:
        selection->is_joining = is_on;
        study->measurement.is_on = false;
        break;
    case VIEWER_DO_HIDE:
        study_node_set_all(model->view, node, study->visibility.is_hidden, is_on);
        break;
    case VIEWER_DO_ISOLATE:
        visibility_isolate(&study->visibility, model->view, node);
        break;
    case VIEWER_DO_SEE_THROUGH:
        study_node_set_all(model->view, node, study->visibility.is_see_through, is_on);
        break;
    case VIEWER_DO_SHOW_ALL:
        visibility_isolate(&study->visibility, model->view, -1);
        break;
    case VIEWER_DO_PUT_AWAY:
        model_command(model, SIM_PUT_AWAY, node);
        selection_set(selection, -1);
        break;
    case VIEWER_DO_WAY_OUT:
        servicing_ask(&study->service, model, SERVICING_REMOVAL, node);
        break;
    case VIEWER_DO_GUIDE:
        set_guiding(study, is_on);
        break;
    case VIEWER_DO_NEXT_TOOL:
        training_put_tool_on(&study->training, model);
        break;
    case VIEWER_DO_AUDIT:
        servicing_ask(&study->service, model, SERVICING_AUDIT, node);
        break;
    default:
        assert(action == VIEWER_DO_SELECT_PARENT);
        selection_reveal(selection, model_assembly(model)->nodes.items[node].parent);
    }
}

void viewer_action_do(viewer_state *viewer, viewer_action action)
{
    study_state *study = viewer->study;
    if (!viewer_action_is_possible(viewer, action)) {
        return;
    }
    bool is_on = !viewer_action_is_on(viewer, action);
    switch (action) {
    case VIEWER_DO_OPEN:
        viewer_browse(viewer, BROWSER_TO_OPEN);
        break;
    case VIEWER_DO_SAVE:
        viewer_save(viewer);
        break;
    case VIEWER_DO_SAVE_AS:
        viewer_browse(viewer, BROWSER_FOR_SCENE);
        break;
    case VIEWER_DO_INSTRUCTION:
        viewer_browse(viewer, BROWSER_FOR_INSTRUCTION);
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
    case VIEWER_DO_FIT:
        viewer_fly_to(viewer, study_box(study, study->selection.node));
        break;
    case VIEWER_DO_SECTION:
        set_section(&study->visibility.section, study->model.view, study->selection.node, is_on);
        break;
    case VIEWER_DO_MEASURE:
        study->measurement = (study_measurement){.is_on = is_on};
        study->selection.is_joining = false;
        break;
    case VIEWER_DO_PASS_THROUGH:
        set_pass_through(&study->model, is_on);
        break;
    case VIEWER_DO_CHECK:
        inspection_start(&study->inspection, study->model.scene, study->model.view);
        break;
    case VIEWER_DO_RECORD:
        set_recording(viewer, is_on);
        break;
    case VIEWER_DO_HEADSET:
        viewer->immersion.is_wanted = is_on;
        viewer->immersion.warning.message[0] = '\0';
        break;
    case VIEWER_DO_REPORT:
        viewer_browse(viewer, BROWSER_FOR_REPORT);
        break;
    case VIEWER_DO_HELP:
        viewer->dialog = VIEWER_HELP_DIALOG;
        break;
    default:
        if (viewer_actions[action].is_for_review) {
            do_in_review(viewer, action, is_on);
        } else {
            do_to_selection(study, action, is_on);
        }
    }
}

void viewer_fly_to(viewer_state *viewer, box3d box)
{
    if (viewer->immersion.is_running) {
        presence_bring(&viewer->user, box);
    }
    if (!viewer->is_flying) {
        viewer->goal = viewer->eye;
    }
    camera_fit(&viewer->goal, box);
    viewer->is_flying = true;
}

void viewer_face(viewer_state *viewer, standard_view side)
{
    viewer->goal = viewer->eye;
    viewer->is_flying = true;
    camera_face(&viewer->goal, side);
    if (viewer->study) {
        viewer_fly_to(viewer, study_box(viewer->study, -1));
    }
}

// A tracked person is brought to the place, but never turned.
void viewer_look_at_lesson(viewer_state *viewer)
{
    viewpoint view = training_view(&viewer->study->training, viewer->study->model.view);
    box3d box = box_empty();
    for (int i = 0; i < view.points.count; i++) {
        box = box_with_point(box, view.points.items[i]);
    }
    viewer_fly_to(viewer, box);
    viewer->goal = export_camera_for(&view, viewer->eye.up_axis, viewer->eye.size);
    free(view.points.items);
}
