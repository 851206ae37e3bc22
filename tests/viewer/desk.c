#include "viewer/desk.h"

viewer_state *desk_open(const char *path, double yaw_degrees, double pitch_degrees)
{
    error failure;
    viewer_state *viewer = NEW(viewer_state, 1);
    viewer->study = study_open(path, NULL, &failure);
    assert_works(viewer->study, failure);
    viewer->mouse = (mouse_hand){.node = -1, .locked_axis = -1};
    viewer->scale = 1;
    viewer->viewport = (ui_rect){0, 0, 1000, 800};
    viewer->eye = (camera){.yaw = radians_from(yaw_degrees),
                           .pitch = radians_from(pitch_degrees),
                           .up_axis = 2,
                           .size = {1000, 800}};
    camera_fit(&viewer->eye, study_box(viewer->study, -1));
    return viewer;
}

viewer_state *desk_open_bolted_plate(double yaw_degrees, double pitch_degrees)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return desk_open(sketch_save(&model, "model.step", STEP_AP214), yaw_degrees, pitch_degrees);
}

void desk_close(viewer_state *viewer)
{
    study_free(viewer->study);
    geometry_free(viewer->geometry);
    free(viewer->mouse.mates.items);
    free(viewer);
}

void desk_send(viewer_state *viewer, input_type type, int code, pixel pointer, unsigned modifiers)
{
    viewer_handle(viewer,
                  &(input_event){.type = type, .code = code, .modifiers = modifiers, .pointer = pointer});
    for (int step = 0; step < 3; step++) {
        mouse_hand_aim(&viewer->mouse, viewer->study, &viewer->eye);
        study_step(viewer->study);
    }
    study_update_findings(viewer->study);
}

pixel desk_pixel(const viewer_state *viewer, vec3d point, double right, double down)
{
    pixel place;
    assert_true(camera_project(&viewer->eye, point, &place));
    return (pixel){place.x + right, place.y + down};
}

void desk_glide(viewer_state *viewer, pixel to, unsigned modifiers)
{
    pixel from = viewer->mouse.pointer;
    for (int i = 1; i <= 25; i++) {
        desk_send(viewer, POINTER_MOVED, 0,
                  (pixel){from.x + (to.x - from.x) * i / 25, from.y + (to.y - from.y) * i / 25}, modifiers);
    }
}

void desk_press(viewer_state *viewer, vec3d point)
{
    desk_send(viewer, BUTTON_PRESSED, LEFT_BUTTON, desk_pixel(viewer, point, 0, 0), 0);
}

void desk_release(viewer_state *viewer)
{
    desk_send(viewer, BUTTON_RELEASED, LEFT_BUTTON, viewer->mouse.pointer, 0);
}

void desk_tap(viewer_state *viewer, int key, unsigned modifiers)
{
    desk_send(viewer, KEY_PRESSED, key, viewer->mouse.pointer, modifiers);
}

pose3d desk_motion(const viewer_state *viewer, int part)
{
    return scene_motion(viewer->study->model.scene, &viewer->study->model.view->state, part);
}

int desk_click(viewer_state *viewer, vec3d point)
{
    desk_press(viewer, point);
    desk_release(viewer);
    return viewer->gesture.hit.part;
}
