// The mouse and the keys, over the view.

#include "viewer/viewer.h"

// A press becomes a drag after this many points, which is also enough to tell its direction.
#define DRAG_THRESHOLD 7

#define HANDLE_REACH 12
#define ZOOM_PER_NOTCH 0.82

// When a drag ends, the part gets at least this many steps to catch up with the pointer, and at most a
// second.
enum {
    LEAST_CATCH_UP_STEPS = 4
};

static bool is_over_view(const viewer_state *viewer)
{
    pixel at = viewer->mouse.pointer;
    bool has_view = (viewer->study && viewer->dialog == VIEWER_NO_DIALOG) || viewer->loading.is_previewed;
    return has_view && !viewer->in_menu && !viewer->immersion.is_running &&
           !viewer_sees_as_engineer(viewer) && at.x >= 0 && at.y >= 0 && at.x < viewer->viewport.width &&
           at.y < viewer->viewport.height;
}

// Over empty space, the point is at the depth of the camera's target.
static pick under_pointer(const viewer_state *viewer)
{
    ray line = camera_ray(&viewer->eye, viewer->mouse.pointer);
    pick hit = viewer->study ? visibility_pick(&viewer->study->visibility, viewer->study->model.view, line)
                             : (pick){.part = -1};
    if (hit.part < 0) {
        hit.point = ray_at(line, vec_dot(vec_sub(viewer->eye.target, line.origin), line.direction));
    }
    return hit;
}

static void decide_gesture(viewer_state *viewer)
{
    int node = viewer->gesture.button == LEFT_BUTTON && viewer->gesture.pressed.part >= 0
                   ? selection_node_to_grab(&viewer->study->selection, viewer->study->model.view,
                                            viewer->gesture.pressed.part)
                   : -1;
    bool pans = viewer->gesture.button == MIDDLE_BUTTON || viewer->mouse.modifiers & WITH_SHIFT;
    viewer->gesture.kind = pans ? VIEWER_PANNING : VIEWER_ORBITING;
    viewer->flying = false;
    if (node >= 0 && study_can_grab(viewer->study, node)) {
        viewer->gesture.kind = VIEWER_DRAGGING;
        selection_reveal(&viewer->study->selection, node);
        mouse_hand_grab(&viewer->mouse, viewer->study, &viewer->eye, &viewer->gesture.pressed, node);
    }
}

static void on_move(viewer_state *viewer, pixel before)
{
    pixel now = viewer->mouse.pointer;
    if (viewer->gesture.kind == VIEWER_UNDECIDED &&
        hypot(now.x - viewer->mouse.pressed_at.x, now.y - viewer->mouse.pressed_at.y) >
            DRAG_THRESHOLD * viewer->scale) {
        before = viewer->mouse.pressed_at;
        decide_gesture(viewer);
    }
    pixel dragged = {now.x - before.x, now.y - before.y};
    if (viewer->gesture.kind == VIEWER_ORBITING) {
        camera_orbit(&viewer->eye,
                     viewer->gesture.pressed.part >= 0 ? viewer->gesture.pressed.point : viewer->eye.target,
                     dragged);
    }
    if (viewer->gesture.kind == VIEWER_MOVING_HANDLE) {
        ray line = camera_ray(&viewer->eye, now);
        vec3d facing = quat_rotate(camera_pose(&viewer->eye).rotation, vec_axis(2));

        // The handle stays in the plane that faces the camera.
        double distance = vec_dot(vec_sub(viewer->gesture.pressed.point, line.origin), facing) /
                          vec_dot(line.direction, facing);
        redesign_drag(&viewer->study->redesign, ray_at(line, distance));
    }
    if (viewer->gesture.kind == VIEWER_PANNING) {
        camera_pan(&viewer->eye, viewer->gesture.pressed.point, dragged);
    }
}

static void on_press(viewer_state *viewer, int button)
{
    if (viewer->gesture.kind == VIEWER_NO_GESTURE && is_over_view(viewer)) {
        viewer->gesture.kind = VIEWER_UNDECIDED;
        viewer->gesture.button = button;
        viewer->gesture.pressed = under_pointer(viewer);
        viewer->mouse.pressed_at = viewer->mouse.pointer;
        ray line = camera_ray(&viewer->eye, viewer->mouse.pointer);
        double tangent = HANDLE_REACH * viewer->scale * camera_pixel_size(&viewer->eye, viewer->eye.target) /
                         viewer->eye.distance;
        double distance = 0;
        if (button == LEFT_BUTTON && viewer->study &&
            redesign_grab(&viewer->study->redesign, line, tangent, &distance)) {
            viewer->gesture.kind = VIEWER_MOVING_HANDLE;
            viewer->gesture.pressed.point = ray_at(line, distance);
        }
    }
}

// A click takes a part's unit, and another click takes the part itself.
static int node_to_select(const study_state *study, int part)
{
    if (part < 0) {
        return -1;
    }
    int unit = study->model.view->state.units[part];
    return unit == study->selection.node ? study_assembly(study)->parts.items[part].node : unit;
}

static void on_click(viewer_state *viewer)
{
    int part = viewer->gesture.pressed.part;
    if (!study_is_marking(viewer->study)) {
        selection_reveal(&viewer->study->selection, node_to_select(viewer->study, part));
    } else if (part >= 0) {
        study_mark_at(viewer->study, &viewer->gesture.pressed);
    }
}

// A drag can be over within one slow frame, so the part is first brought to where the pointer ended.
static void end_drag(viewer_state *viewer)
{
    for (int step = 0;
         step < SIM_STEPS_PER_SECOND && (step < LEAST_CATCH_UP_STEPS || viewer->study->model.view->behind);
         step++) {
        mouse_hand_aim(&viewer->mouse, viewer->study, &viewer->eye);
        study_step(viewer->study);
    }
    mouse_hand_release(&viewer->mouse, viewer->study);
    study_step(viewer->study);
}

static void on_release(viewer_state *viewer, int button)
{
    if (viewer->gesture.kind == VIEWER_NO_GESTURE || button != viewer->gesture.button) {
        return;
    }
    if (viewer->gesture.kind == VIEWER_UNDECIDED && button == LEFT_BUTTON && viewer->study) {
        on_click(viewer);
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
        viewer->flying = false;
        camera_zoom(&viewer->eye, under_pointer(viewer).point, pow(ZOOM_PER_NOTCH, notches));
    }
}

static void on_escape(viewer_state *viewer)
{
    if (viewer->dialog != VIEWER_NO_DIALOG) {
        viewer_close_dialog(viewer);
    } else if (viewer->gesture.kind == VIEWER_DRAGGING) {
        viewer_action_do(viewer, VIEWER_DO_UNDO);
    } else if (viewer->study && viewer->study->selection.is_joining) {
        viewer->study->selection.is_joining = false;
    } else if (viewer->study && viewer->study->measurement.is_on) {
        viewer_action_do(viewer, VIEWER_DO_MEASURE);
    } else if (viewer->study && redesign_wants_pick(&viewer->study->redesign)) {
        redesign_close(&viewer->study->redesign);
    } else if (viewer->study && study_is_marking(viewer->study)) {
        viewer_action_do(viewer, VIEWER_DO_NOTE);
    } else if (viewer->study) {
        selection_reveal(&viewer->study->selection, -1);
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
            mouse_hand_quarter_turn(&viewer->mouse, viewer->study, &viewer->eye, arrows[i].screen_axis);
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
               (!viewer->typing || works_while_typing(key, modifiers))) {
        for (int side = 0; side < STANDARD_VIEW_COUNT; side++) {
            if (viewer_views[side].key == key) {
                viewer_face(viewer, (standard_view)side);
            }
        }
        for (int which = 0; which < VIEWER_ACTION_COUNT; which++) {
            if (viewer_actions[which].key == key && viewer_actions[which].modifiers == modifiers) {
                viewer_action_do(viewer, (viewer_action)which);
            }
        }
    }
}

void viewer_handle(viewer_state *viewer, const input_event *event)
{
    pixel before = viewer->mouse.pointer;
    viewer->mouse.pointer =
        (pixel){event->pointer.x - viewer->viewport.x, event->pointer.y - viewer->viewport.y};
    viewer->mouse.modifiers = event->modifiers;
    switch (event->type) {
    case POINTER_MOVED:
        on_move(viewer, before);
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
    int part =
        viewer->gesture.kind == VIEWER_NO_GESTURE && is_over_view(viewer) ? under_pointer(viewer).part : -1;
    if (viewer->study) {
        viewer->study->selection.hovered_node = part < 0 ? -1 : viewer->study->model.view->state.units[part];
    }
}
