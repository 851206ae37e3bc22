// What the window shows: the study through the camera or, as a mirror, from the head in the headset.

#include "viewer/viewer.h"

#include "editors/editors.h"

// The tangent of half a mirror's height, and the distance to its near plane in real millimetres.
#define MIRROR_HALF_HEIGHT 0.7
#define MIRROR_NEAR_PLANE 50

// In points. A tag stands to the right of its place and above it, so as not to hide it.
#define TAG_RIGHT 44
#define TAG_ABOVE 20
#define COMPASS_MARGIN 58
#define COMPASS_ARM 38
#define COMPASS_LINE_WIDTH 2

// Projects each tag's point into the viewport, if it is in front of the eye.
static void show_tags(const picture *canvas, ui_rect viewport)
{
    const render_view *view = &canvas->views[0];
    for (int i = 0; i < canvas->tags.count; i++) {
        const picture_tag *tag = &canvas->tags.items[i];
        vec3d point = pose_unapply(view->world_from_eye, tag->point);
        if (point.z < 0) {
            double x = (point.x / -point.z - view->left) / (view->right - view->left);
            double y = (view->up - point.y / -point.z) / (view->up - view->down);
            ui_tag(viewport.x + x * viewport.width + TAG_RIGHT * ui_scale(),
                   viewport.y + y * viewport.height - TAG_ABOVE * ui_scale(), tag->paper, tag->text);
        }
    }
}

// The model's axes, in the corner of the view.
static void add_compass(const camera *eye, ui_rect viewport, picture *canvas)
{
    static const char *const labels[3] = {"X", "Y", "Z"};
    static const colour inks[3] = {{205, 70, 66, 255}, {56, 150, 84, 255}, {52, 110, 210, 255}};
    pixel origin = {COMPASS_MARGIN * ui_scale(), viewport.height - COMPASS_MARGIN * ui_scale()};
    for (int axis = 0; axis < 3; axis++) {
        vec3d arm =
            vec_scale(quat_unrotate(camera_pose(eye).rotation, vec_axis(axis)), COMPASS_ARM * ui_scale());
        pixel tip = {origin.x + arm.x, origin.y - arm.y};
        vec3d from = ray_at(camera_ray(eye, origin), eye->distance);
        vec3d to = ray_at(camera_ray(eye, tip), eye->distance);
        drawing_add_line(canvas, from, to, inks[axis], COMPASS_LINE_WIDTH);
        ui_tag(viewport.x + tip.x, viewport.y + tip.y, inks[axis], labels[axis]);
    }
}

void viewer_begin_picture(viewer_state *viewer, drawing_viewpoint from)
{
    study_state *study = viewer->study;
    if (study) {
        geometry_extend(viewer->geometry, study_assembly(study)); // parts may have been added
        picture_begin(&viewer->picture, study->model.scene, viewer->geometry);
        drawing_add_study(study, from, &viewer->picture);
        editors_draw(&study->redesign, &viewer->picture);
        return;
    }
    picture_begin(&viewer->picture, NULL, viewer->no_geometry);
    if (viewer->loading.is_previewed) {
        const picture *preview = &viewer->loading.preview.picture;
        viewer->picture.geometry = preview->geometry;
        viewer->picture.setting = preview->setting;
        for (int i = 0; i < preview->instances.count; i++) {
            PUSH(viewer->picture.instances, preview->instances.items[i]);
        }
    }
}

void viewer_draw_window(viewer_state *viewer)
{
    render_view view = camera_view(&viewer->eye);
    if (viewer->immersion.is_running) {
        pose3d head = room_pose(&viewer->user.place, viewer->user.now.head);
        view = drawing_centred_view(head, MIRROR_HALF_HEIGHT, view.right / view.up,
                                    MIRROR_NEAR_PLANE * viewer->user.place.scale);
    } else if (viewer->study) {
        model_blend(&viewer->study->model, 1);
        if (viewer_sees_as_engineer(viewer)) {
            view = drawing_engineers_view(viewer->study->review, view.right / view.up);
        }
    }
    double tangent_per_point = 2 * view.up / viewer->eye.size.y * ui_scale();
    viewer_begin_picture(viewer, (drawing_viewpoint){view.world_from_eye.position, tangent_per_point});
    viewer->picture.views[0] = view;
    viewer->picture.setting.pixels_per_point = ui_scale();
    if (viewer->immersion.is_running) {
        presence_draw(&viewer->user, &viewer->picture);
    } else if ((viewer->study || viewer->loading.is_previewed) && !viewer_sees_as_engineer(viewer)) {
        add_compass(&viewer->eye, viewer->viewport, &viewer->picture);
    }
    show_tags(&viewer->picture, viewer->viewport);
}
