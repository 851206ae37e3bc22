// The mouse and the keys, over the view.

#include "viewer/viewer.h"

// A press becomes a drag after this many points, which is also enough to tell its direction.
#define DRAG_THRESHOLD 7

// A press takes an editor's handle that is within this many points of it.
#define HANDLE_REACH 12

// Each notch of the wheel multiplies the camera's distance by this.
#define ZOOM_PER_NOTCH 0.82

// When a drag ends, the part gets at least this many steps to catch up with the pointer, and at most a
// second.
enum {
    LEAST_CATCH_UP_STEPS = 4
};

static bool is_over_view(const viewer_state *viewer)
{
    bool has_view = (viewer->study && viewer->dialog == VIEWER_NO_DIALOG) || viewer->loading.is_previewed;
    if (!has_view || viewer->in_menu || viewer->immersion.is_running || viewer_sees_as_engineer(viewer)) {
        return false;
    }
    pixel pointer = viewer->mouse.pointer;
    return pointer.x >= 0 && pointer.y >= 0 && pointer.x < viewer->viewport.width &&
           pointer.y < viewer->viewport.height;
}

// Over empty space, the point is at the depth of the camera's target.
static pick under_pointer(const viewer_state *viewer)
{
    ray line = camera_ray(&viewer->eye, viewer->mouse.pointer);
    pick hit = {.part = -1};
    if (viewer->study) {
        hit = visibility_pick(&viewer->study->visibility, viewer->study->model.view, line);
    }
    if (hit.part < 0) {
        hit.point = ray_at(line, vec_dot(vec_sub(viewer->eye.target, line.origin), line.direction));
    }
    return hit;
}

// The left button drags a part that can move. Anything else moves the camera.
static void decide_gesture(viewer_state *viewer)
{
    study_state *study = viewer->study;
    viewer_gesture *gesture = &viewer->gesture;
    bool pans = gesture->button == MIDDLE_BUTTON || viewer->mouse.modifiers & WITH_SHIFT;
    gesture->kind = pans ? VIEWER_PANNING : VIEWER_ORBITING;
    viewer->is_flying = false;
    if (gesture->button != LEFT_BUTTON || gesture->hit.part < 0) {
        return;
    }
    int node = selection_node_to_grab(&study->selection, study->model.view, gesture->hit.part);
    if (study_can_grab(study, node)) {
        gesture->kind = VIEWER_DRAGGING;
        selection_reveal(&study->selection, node);
        mouse_hand_grab(&viewer->mouse, study, &viewer->eye, &gesture->hit, node);
    }
}

// The handle stays in the plane that faces the camera.
static void move_handle(study_redesign *redesign, const camera *eye, vec3d start, pixel pointer)
{
    ray line = camera_ray(eye, pointer);
    vec3d normal = quat_rotate(camera_pose(eye).rotation, vec_axis(2));
    double distance = vec_dot(vec_sub(start, line.origin), normal) / vec_dot(line.direction, normal);
    redesign_drag(redesign, ray_at(line, distance));
}

static void on_move(viewer_state *viewer, pixel previous_pointer)
{
    const viewer_gesture *gesture = &viewer->gesture;
    pixel pointer = viewer->mouse.pointer;
    pixel start = viewer->mouse.press_place;
    if (gesture->kind == VIEWER_UNDECIDED &&
        hypot(pointer.x - start.x, pointer.y - start.y) > DRAG_THRESHOLD * viewer->scale) {
        previous_pointer = start;
        decide_gesture(viewer);
    }
    pixel motion = {pointer.x - previous_pointer.x, pointer.y - previous_pointer.y};
    if (gesture->kind == VIEWER_ORBITING) {
        vec3d pivot = gesture->hit.part >= 0 ? gesture->hit.point : viewer->eye.target;
        camera_orbit(&viewer->eye, pivot, motion);
    } else if (gesture->kind == VIEWER_PANNING) {
        camera_pan(&viewer->eye, gesture->hit.point, motion);
    } else if (gesture->kind == VIEWER_MOVING_HANDLE) {
        move_handle(&viewer->study->redesign, &viewer->eye, gesture->hit.point, pointer);
    }
}

static void on_press(viewer_state *viewer, int button)
{
    if (viewer->gesture.kind != VIEWER_NO_GESTURE || !is_over_view(viewer)) {
        return;
    }
    viewer->gesture =
        (viewer_gesture){.kind = VIEWER_UNDECIDED, .button = button, .hit = under_pointer(viewer)};
    viewer->mouse.press_place = viewer->mouse.pointer;
    if (button != LEFT_BUTTON || !viewer->study) {
        return;
    }
    const camera *eye = &viewer->eye;
    ray line = camera_ray(eye, viewer->mouse.pointer);
    double tangent = HANDLE_REACH * viewer->scale * camera_pixel_size(eye, eye->target) / eye->distance;
    double distance = 0;
    if (redesign_grab(&viewer->study->redesign, line, tangent, &distance)) {
        viewer->gesture.kind = VIEWER_MOVING_HANDLE;
        viewer->gesture.hit.point = ray_at(line, distance);
    }
}

// A click takes a part's unit, and another click takes the part itself.
static int node_to_select(const sim_view *view, int selected_node, int part)
{
    if (part < 0) {
        return -1;
    }
    int unit = view->state.units[part];
    return unit == selected_node ? view->scene->assembly.parts.items[part].node : unit;
}

static void on_click(study_state *study, const pick *hit)
{
    if (!study_is_marking(study)) {
        selection_reveal(&study->selection,
                         node_to_select(study->model.view, study->selection.node, hit->part));
    } else if (hit->part >= 0) {
        study_mark_at(study, hit);
    }
}

// A drag can be over within one slow frame, so the part is first brought to where the pointer ended.
static void end_drag(viewer_state *viewer)
{
    for (int step = 0; step < SIM_STEPS_PER_SECOND; step++) {
        if (step >= LEAST_CATCH_UP_STEPS && !viewer->study->model.view->behind) {
            break;
        }
        mouse_hand_aim(&viewer->mouse, viewer->study, &viewer->eye);
        study_step(viewer->study);
    }
    mouse_hand_release(&viewer->mouse, &viewer->study->model);
    study_step(viewer->study);
}

static void on_release(viewer_state *viewer, int button)
{
    if (viewer->gesture.kind == VIEWER_NO_GESTURE || button != viewer->gesture.button) {
        return;
    }
    if (viewer->gesture.kind == VIEWER_UNDECIDED && button == LEFT_BUTTON && viewer->study) {
        on_click(viewer->study, &viewer->gesture.hit);
    }
    if (viewer->gesture.kind == VIEWER_DRAGGING) {
        end_drag(viewer);
    }
    if (viewer->gesture.kind == VIEWER_MOVING_HANDLE) {
        redesign_release(&viewer->study->redesign);
    }
    viewer->gesture.kind = VIEWER_NO_GESTURE;
}

static void on_wheel(viewer_state *viewer, double notches)
{
    if (viewer->gesture.kind == VIEWER_DRAGGING) {
        viewer->mouse.notches += notches;
    } else if (is_over_view(viewer)) {
        viewer->is_flying = false;
        camera_zoom(&viewer->eye, under_pointer(viewer).point, pow(ZOOM_PER_NOTCH, notches));
    }
}

// Escape ends the innermost thing that is going on or, if nothing is, clears the selection.
static void on_escape(viewer_state *viewer)
{
    study_state *study = viewer->study;
    if (viewer->dialog != VIEWER_NO_DIALOG) {
        viewer_close_dialog(viewer);
        return;
    }
    if (!study) {
        return;
    }
    if (viewer->gesture.kind == VIEWER_DRAGGING) {
        viewer_action_do(viewer, VIEWER_DO_UNDO);
    } else if (study->service.player.is_on) {
        servicing_stop_playing(&study->service);
    } else if (study->selection.is_joining) {
        study->selection.is_joining = false;
    } else if (study->measurement.is_on) {
        viewer_action_do(viewer, VIEWER_DO_MEASURE);
    } else if (redesign_wants_pick(&study->redesign)) {
        redesign_close(&study->redesign);
    } else if (study->review && study->review->is_pinning) {
        viewer_action_do(viewer, VIEWER_DO_NOTE);
    } else {
        selection_set(&study->selection, -1);
    }
}

static void on_key_while_dragging(viewer_state *viewer, int key)
{
    static const struct {
        int key;
        vec3d screen_axis;
    } arrows[] = {
        {KEY_LEFT, {0, -1, 0}}, {KEY_RIGHT, {0, 1, 0}}, {KEY_UP, {-1, 0, 0}}, {KEY_DOWN, {1, 0, 0}}};

    for (int i = 0; i < COUNT_OF(arrows); i++) {
        if (key == arrows[i].key) {
            mouse_hand_quarter_turn(&viewer->mouse, &viewer->study->model, &viewer->eye,
                                    arrows[i].screen_axis);
        }
    }
    if (key >= 'X' && key <= 'Z') {
        viewer->mouse.locked_axis = key - 'X';
    }
    if (key == viewer_actions[VIEWER_DO_PASS_THROUGH].key) {
        viewer_action_do(viewer, VIEWER_DO_PASS_THROUGH);
    }
}

// A text box has its own undo and redo.
static bool works_while_typing(int key, unsigned modifiers)
{
    return key == KEY_F1 || (modifiers & WITH_CONTROL && key != 'Z' && key != 'Y');
}

static void on_key(viewer_state *viewer, int key, unsigned modifiers)
{
    if (key == KEY_ESCAPE || (key == KEY_F1 && viewer->dialog == VIEWER_HELP_DIALOG)) {
        on_escape(viewer);
    } else if (viewer->gesture.kind == VIEWER_DRAGGING) {
        on_key_while_dragging(viewer, key);
    } else if (viewer->dialog == VIEWER_NO_DIALOG &&
               (!viewer->is_typing || works_while_typing(key, modifiers))) {
        for (int side = 0; side < STANDARD_VIEW_COUNT; side++) {
            if (viewer_views[side].key == key) {
                viewer_face(viewer, (standard_view)side);
            }
        }
        for (int action = 0; action < VIEWER_ACTION_COUNT; action++) {
            if (viewer_actions[action].key == key && viewer_actions[action].modifiers == modifiers) {
                viewer_action_do(viewer, (viewer_action)action);
            }
        }
    }
}

void viewer_handle(viewer_state *viewer, const input_event *event)
{
    pixel previous_pointer = viewer->mouse.pointer;
    viewer->mouse.pointer =
        (pixel){event->pointer.x - viewer->viewport.x, event->pointer.y - viewer->viewport.y};
    viewer->mouse.modifiers = event->modifiers;
    switch (event->type) {
    case POINTER_MOVED:
        on_move(viewer, previous_pointer);
        break;
    case BUTTON_PRESSED:
        on_press(viewer, event->code);
        break;
    case BUTTON_RELEASED:
        on_release(viewer, event->code);
        break;
    case WHEEL_TURNED:
        on_wheel(viewer, event->notches);
        break;
    case KEY_PRESSED:
        on_key(viewer, event->code, event->modifiers);
        break;
    case KEY_RELEASED:
        if (event->code == 'X' + viewer->mouse.locked_axis) {
            viewer->mouse.locked_axis = -1;
        }
        break;
    case FILE_DROPPED:
        viewer_leave_for(viewer, event->path);
        break;
    case CLOSE_REQUESTED:
        viewer_leave_for(viewer, "");
        break;
    }
}

void viewer_update_hover(viewer_state *viewer)
{
    study_state *study = viewer->study;
    if (!study) {
        return;
    }
    study->selection.hovered_node = -1;
    if (viewer->gesture.kind == VIEWER_NO_GESTURE && is_over_view(viewer)) {
        int part = under_pointer(viewer).part;
        if (part >= 0) {
            study->selection.hovered_node = study->model.view->state.units[part];
        }
    }
}
