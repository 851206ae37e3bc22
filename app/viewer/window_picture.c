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

static void show_tags(const viewer *app)
{
    const render_view *view = &app->picture.views[0];
    for (int i = 0; i < app->picture.tags.count; i++) {
        const picture_tag *tag = &app->picture.tags.items[i];
        vec3d seen = pose_unapply(view->world_from_eye, tag->point);
        if (seen.z < 0) {
            double x = (seen.x / -seen.z - view->left) / (view->right - view->left);
            double y = (view->up - seen.y / -seen.z) / (view->up - view->down);
            ui_tag(app->viewport.x + x * app->viewport.width + TAG_RIGHT * ui_scale(),
                   app->viewport.y + y * app->viewport.height - TAG_ABOVE * ui_scale(), tag->paper,
                   tag->text);
        }
    }
}

// The model's axes, in the corner of the view.
static void add_compass(viewer *app)
{
    const colour inks[3] = {{205, 70, 66, 255}, {56, 150, 84, 255}, {52, 110, 210, 255}};
    pixel origin = {COMPASS_MARGIN * ui_scale(), app->viewport.height - COMPASS_MARGIN * ui_scale()};
    for (int axis = 0; axis < 3; axis++) {
        vec3d seen = vec_scale(quat_unrotate(camera_pose(&app->eye).rotation, vec_axis(axis)),
                               COMPASS_ARM * ui_scale());
        pixel tip = {origin.x + seen.x, origin.y - seen.y};
        PUSH(app->picture.lines,
             (render_line){ray_at(camera_ray(&app->eye, origin), app->eye.distance),
                           ray_at(camera_ray(&app->eye, tip), app->eye.distance), inks[axis], 2});
        ui_tag(app->viewport.x + tip.x, app->viewport.y + tip.y, inks[axis], (char[]){"XYZ"[axis], 0});
    }
}

void viewer_begin_picture(viewer *app, viewpoint from)
{
    study *work = app->work;
    if (work) {
        geometry_extend(app->geometry, study_assembly(work)); // parts may have been added
        picture_begin(&app->picture, work->scene, app->geometry);
        drawing_add_study(work, from, &app->picture);
        editors_draw(work, &app->picture);
        return;
    }
    picture_begin(&app->picture, NULL, app->no_geometry);
    if (app->loading.is_previewed) {
        const picture *early = &app->loading.preview.picture;
        app->picture.geometry = early->geometry;
        app->picture.setting = early->setting;
        for (int i = 0; i < early->instances.count; i++) {
            PUSH(app->picture.instances, early->instances.items[i]);
        }
    }
}

void viewer_draw_window(viewer *app)
{
    render_view view = camera_view(&app->eye);
    if (app->immersion.is_running) {
        double half_width = MIRROR_HALF_HEIGHT * view.right / view.up;
        view = (render_view){room_pose(&app->user.place, app->user.now.head),
                             -half_width,
                             half_width,
                             -MIRROR_HALF_HEIGHT,
                             MIRROR_HALF_HEIGHT,
                             MIRROR_NEAR_PLANE * app->user.place.scale,
                             0};
    } else if (app->work) {
        study_blend(app->work, 1);
        if (viewer_sees_as_engineer(app)) {
            view = drawing_engineers_view(app->work->review, view.right / view.up);
        }
    }
    viewer_begin_picture(
        app, (viewpoint){view.world_from_eye.position, 2 * view.up / app->eye.size.y * ui_scale()});
    app->picture.views[0] = view;
    app->picture.setting.pixels_per_point = ui_scale();
    if (app->immersion.is_running) {
        presence_draw(&app->user, &app->picture);
    } else if ((app->work || app->loading.is_previewed) && !viewer_sees_as_engineer(app)) {
        add_compass(app);
    }
    show_tags(app);
}
