// What the window shows: the study through the camera or, as a mirror, from the head in the headset.

#include "viewer/viewer.h"

#include "editors/editors.h"

// The tangent of half a mirror's height.
#define MIRROR_HALF_HEIGHT 0.7
#define MIRROR_NEAR_PLANE 50

// In points. A tag stands to the right of its place and above it, so as not to hide it.
#define TAG_RIGHT 44
#define TAG_ABOVE 20
#define COMPASS_MARGIN 58
#define COMPASS_ARM 38

static void show_tags(const viewer_state *viewer)
{
    const render_view *view = &viewer->picture.views[0];
    for (int i = 0; i < viewer->picture.tags.count; i++) {
        const picture_tag *tag = &viewer->picture.tags.items[i];
        vec3d seen = pose_unapply(view->world_from_eye, tag->point);
        if (seen.z < 0) {
            double x = (seen.x / -seen.z - view->left) / (view->right - view->left);
            double y = (view->up - seen.y / -seen.z) / (view->up - view->down);
            ui_tag(viewer->viewport.x + x * viewer->viewport.width + TAG_RIGHT * ui_scale(),
                   viewer->viewport.y + y * viewer->viewport.height - TAG_ABOVE * ui_scale(), tag->paper,
                   tag->text);
        }
    }
}

// The model's axes, in the corner of the view.
static void add_compass(viewer_state *viewer)
{
    const colour inks[3] = {{205, 70, 66, 255}, {56, 150, 84, 255}, {52, 110, 210, 255}};
    pixel origin = {COMPASS_MARGIN * ui_scale(), viewer->viewport.height - COMPASS_MARGIN * ui_scale()};
    for (int axis = 0; axis < 3; axis++) {
        vec3d seen = vec_scale(quat_unrotate(camera_pose(&viewer->eye).rotation, vec_axis(axis)),
                               COMPASS_ARM * ui_scale());
        pixel tip = {origin.x + seen.x, origin.y - seen.y};
        PUSH(viewer->picture.lines,
             (render_line){ray_at(camera_ray(&viewer->eye, origin), viewer->eye.distance),
                           ray_at(camera_ray(&viewer->eye, tip), viewer->eye.distance), inks[axis], 2});
        ui_tag(viewer->viewport.x + tip.x, viewer->viewport.y + tip.y, inks[axis], (char[]){"XYZ"[axis], 0});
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
        const picture *early = &viewer->loading.preview.picture;
        viewer->picture.geometry = early->geometry;
        viewer->picture.setting = early->setting;
        for (int i = 0; i < early->instances.count; i++) {
            PUSH(viewer->picture.instances, early->instances.items[i]);
        }
    }
}

void viewer_draw_window(viewer_state *viewer)
{
    render_view view = camera_view(&viewer->eye);
    if (viewer->immersion.is_running) {
        double half_width = MIRROR_HALF_HEIGHT * view.right / view.up;
        view = (render_view){room_pose(&viewer->user.place, viewer->user.now.head),
                             -half_width,
                             half_width,
                             -MIRROR_HALF_HEIGHT,
                             MIRROR_HALF_HEIGHT,
                             MIRROR_NEAR_PLANE * viewer->user.place.scale,
                             0};
    } else if (viewer->study) {
        model_blend(&viewer->study->model, 1);
        if (viewer_sees_as_engineer(viewer)) {
            view = drawing_engineers_view(viewer->study->review, view.right / view.up);
        }
    }
    viewer_begin_picture(viewer, (drawing_viewpoint){view.world_from_eye.position,
                                                     2 * view.up / viewer->eye.size.y * ui_scale()});
    viewer->picture.views[0] = view;
    viewer->picture.setting.pixels_per_point = ui_scale();
    if (viewer->immersion.is_running) {
        presence_draw(&viewer->user, &viewer->picture);
    } else if ((viewer->study || viewer->loading.is_previewed) && !viewer_sees_as_engineer(viewer)) {
        add_compass(viewer);
    }
    show_tags(viewer);
}
