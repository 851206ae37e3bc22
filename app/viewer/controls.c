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

static bool is_over_view(const viewer *app)
{
    pixel at = app->mouse.pointer;
    bool has_view = (app->work && app->dialog == NO_DIALOG) || app->loading.is_previewed;
    return has_view && !app->in_menu && !app->immersion.is_running && !viewer_sees_as_engineer(app) &&
           at.x >= 0 && at.y >= 0 && at.x < app->viewport.width && at.y < app->viewport.height;
}

// Over empty space, the point is at the depth of the camera's target.
static pick under_pointer(const viewer *app)
{
    ray line = camera_ray(&app->eye, app->mouse.pointer);
    pick hit = app->work ? study_pick(app->work, line) : (pick){.part = -1};
    if (hit.part < 0) {
        hit.point = ray_at(line, vec_dot(vec_sub(app->eye.target, line.origin), line.direction));
    }
    return hit;
}

static void decide_gesture(viewer *app)
{
    int node = app->gesture.button == LEFT_BUTTON && app->gesture.pressed.part >= 0
                   ? study_node_to_grab(app->work, app->gesture.pressed.part)
                   : -1;
    bool pans = app->gesture.button == MIDDLE_BUTTON || app->mouse.modifiers & WITH_SHIFT;
    app->gesture.kind = pans ? PANNING : ORBITING;
    app->flying = false;
    if (node >= 0 && study_can_grab(app->work, node)) {
        app->gesture.kind = DRAGGING;
        viewer_select(app, node);
        mouse_hand_grab(&app->mouse, app->work, &app->eye, &app->gesture.pressed, node);
    }
}

static void on_move(viewer *app, pixel before)
{
    pixel now = app->mouse.pointer;
    if (app->gesture.kind == UNDECIDED &&
        hypot(now.x - app->mouse.pressed_at.x, now.y - app->mouse.pressed_at.y) >
            DRAG_THRESHOLD * app->scale) {
        before = app->mouse.pressed_at;
        decide_gesture(app);
    }
    pixel dragged = {now.x - before.x, now.y - before.y};
    if (app->gesture.kind == ORBITING) {
        camera_orbit(&app->eye, app->gesture.pressed.part >= 0 ? app->gesture.pressed.point : app->eye.target,
                     dragged);
    }
    if (app->gesture.kind == MOVING_HANDLE) {
        ray line = camera_ray(&app->eye, now);
        vec3d facing = quat_rotate(camera_pose(&app->eye).rotation, vec_axis(2));

        // The handle stays in the plane that faces the camera.
        double distance = vec_dot(vec_sub(app->gesture.pressed.point, line.origin), facing) /
                          vec_dot(line.direction, facing);
        redesign_drag(app->work, ray_at(line, distance));
    }
    if (app->gesture.kind == PANNING) {
        camera_pan(&app->eye, app->gesture.pressed.point, dragged);
    }
}

static void on_press(viewer *app, int button)
{
    if (app->gesture.kind == NO_GESTURE && is_over_view(app)) {
        app->gesture.kind = UNDECIDED;
        app->gesture.button = button;
        app->gesture.pressed = under_pointer(app);
        app->mouse.pressed_at = app->mouse.pointer;
        ray line = camera_ray(&app->eye, app->mouse.pointer);
        double tangent =
            HANDLE_REACH * app->scale * camera_pixel_size(&app->eye, app->eye.target) / app->eye.distance;
        double distance = 0;
        if (button == LEFT_BUTTON && app->work &&
            redesign_grab(&app->work->redesign, line, tangent, &distance)) {
            app->gesture.kind = MOVING_HANDLE;
            app->gesture.pressed.point = ray_at(line, distance);
        }
    }
}

// A click takes a part's unit, and another click takes the part itself.
static int node_to_select(const study *work, int part)
{
    if (part < 0) {
        return -1;
    }
    int unit = work->view->state.units[part];
    return unit == work->selected ? study_assembly(work)->parts.items[part].node : unit;
}

static void on_click(viewer *app)
{
    int part = app->gesture.pressed.part;
    if (!study_is_marking(app->work)) {
        viewer_select(app, node_to_select(app->work, part));
    } else if (part >= 0) {
        study_mark_at(app->work, &app->gesture.pressed);
    }
}

// A drag can be over within one slow frame, so the part is first brought to where the pointer ended.
static void end_drag(viewer *app)
{
    for (int step = 0;
         step < SIM_STEPS_PER_SECOND && (step < LEAST_CATCH_UP_STEPS || app->work->view->behind); step++) {
        mouse_hand_aim(&app->mouse, app->work, &app->eye);
        study_step(app->work);
    }
    mouse_hand_release(&app->mouse, app->work);
    study_step(app->work);
}

static void on_release(viewer *app, int button)
{
    if (app->gesture.kind == NO_GESTURE || button != app->gesture.button) {
        return;
    }
    if (app->gesture.kind == UNDECIDED && button == LEFT_BUTTON && app->work) {
        on_click(app);
    }
    if (app->gesture.kind == DRAGGING) {
        end_drag(app);
    }
    if (app->gesture.kind == MOVING_HANDLE) {
        app->work->redesign.dragged = -1;
    }
    app->gesture.kind = NO_GESTURE;
}

static void on_wheel(viewer *app, double notches)
{
    if (app->gesture.kind == DRAGGING) {
        app->mouse.notches += notches;
    } else if (is_over_view(app)) {
        app->flying = false;
        camera_zoom(&app->eye, under_pointer(app).point, pow(ZOOM_PER_NOTCH, notches));
    }
}

static void on_escape(viewer *app)
{
    if (app->dialog != NO_DIALOG) {
        viewer_close_dialog(app);
    } else if (app->gesture.kind == DRAGGING) {
        action_do(app, DO_UNDO);
    } else if (app->work && app->work->joining) {
        app->work->joining = false;
    } else if (app->work && app->work->measurement.on) {
        action_do(app, DO_MEASURE);
    } else if (app->work && redesign_wants_pick(&app->work->redesign)) {
        redesign_open(app->work, NULL);
    } else if (app->work && study_is_marking(app->work)) {
        action_do(app, DO_NOTE);
    } else if (app->work) {
        viewer_select(app, -1);
    }
}

static void on_key_while_dragging(viewer *app, int key)
{
    static const struct {
        int key;
        vec3d screen_axis;
    } arrows[] = {
        {KEY_LEFT, {0, -1, 0}}, {KEY_RIGHT, {0, 1, 0}}, {KEY_UP, {-1, 0, 0}}, {KEY_DOWN, {1, 0, 0}}};

    for (int i = 0; i < COUNT_OF(arrows); i++) {
        if (key == arrows[i].key) {
            mouse_hand_quarter_turn(&app->mouse, app->work, &app->eye, arrows[i].screen_axis);
        }
    }
    if (key >= 'X' && key <= 'Z') {
        app->mouse.locked_axis = key - 'X';
    }
    if (key == action_table[DO_PASS_THROUGH].key) {
        action_do(app, DO_PASS_THROUGH);
    }
}

// A text box has its own undo and redo.
static bool works_while_typing(int key, unsigned modifiers)
{
    return key == KEY_F1 || (modifiers & WITH_CONTROL && key != 'Z' && key != 'Y');
}

static void on_key(viewer *app, int key, unsigned modifiers)
{
    if (key == KEY_ESCAPE || (key == KEY_F1 && app->dialog == HELP_DIALOG)) {
        on_escape(app);
    } else if (app->gesture.kind == DRAGGING) {
        on_key_while_dragging(app, key);
    } else if (app->dialog == NO_DIALOG && (!app->typing || works_while_typing(key, modifiers))) {
        for (int side = 0; side < STANDARD_VIEW_COUNT; side++) {
            if (view_table[side].key == key) {
                viewer_face(app, (standard_view)side);
            }
        }
        for (int which = 0; which < ACTION_COUNT; which++) {
            if (action_table[which].key == key && action_table[which].modifiers == modifiers) {
                action_do(app, (action)which);
            }
        }
    }
}

void viewer_handle(viewer *app, const input_event *event)
{
    pixel before = app->mouse.pointer;
    app->mouse.pointer = (pixel){event->pointer.x - app->viewport.x, event->pointer.y - app->viewport.y};
    app->mouse.modifiers = event->modifiers;
    switch (event->type) {
    case POINTER_MOVED:
        on_move(app, before);
        break;
    case BUTTON_PRESSED:
        on_press(app, event->code);
        break;
    case BUTTON_RELEASED:
        on_release(app, event->code);
        break;
    case WHEEL_TURNED:
        on_wheel(app, event->notches);
        break;
    case KEY_PRESSED:
        on_key(app, event->code, event->modifiers);
        break;
    case KEY_RELEASED:
        if (event->code == 'X' + app->mouse.locked_axis) {
            app->mouse.locked_axis = -1;
        }
        break;
    case FILE_DROPPED:
        viewer_leave_for(app, event->path);
        break;
    case CLOSE_REQUESTED:
        viewer_leave_for(app, "");
        break;
    }
}

void viewer_update_hover(viewer *app)
{
    int part = app->gesture.kind == NO_GESTURE && is_over_view(app) ? under_pointer(app).part : -1;
    if (app->work) {
        app->work->hovered = part < 0 ? -1 : app->work->view->state.units[part];
    }
}
