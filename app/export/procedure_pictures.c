// The pictures of a work instruction. What moves is orange and drawn a little way out, with its tool on it.
// The rest is pale, and what would hide the place is see-through.

#include "export/export.h"

#include "display/offscreen.h"

enum {
    OCCLUDER_OPACITY = 45
};

#define PIXELS_PER_POINT 1.4

// What a view must take in spans this share of the picture, which leaves room for the marks.
#define VIEW_SHARE 0.85

static const colour moving_tint = {255, 122, 20, 235};
static const colour hardware_tint = {255, 200, 30, 235};
static const colour pale_tint = {214, 218, 224, 200};

typedef struct studio {
    const planning_scene *planning;
    offscreen *target;
    render_geometry *geometry;
    picture canvas;
    camera eye;
} studio;

camera export_camera_for(const viewpoint *view, int up_axis, pixel size)
{
    mat3d stage = stage_axes(up_axis);
    vec3d direction = mat_unapply(&stage, view->direction);
    camera eye = {.yaw = atan2(direction.x, -direction.y),
                  .pitch = asin(direction.z),
                  .up_axis = up_axis,
                  .size = size};
    quatd rotation = camera_pose(&eye).rotation;
    box3d box = box_empty();
    for (int i = 0; i < view->points.count; i++) {
        box = box_with_point(box, quat_unrotate(rotation, view->points.items[i]));
    }
    eye.target = quat_rotate(rotation, box_centre(box));
    render_view frustum = camera_view(&eye);
    for (int i = 0; i < view->points.count; i++) {
        vec3d offset = quat_unrotate(rotation, vec_sub(view->points.items[i], eye.target));
        double distance = greater(fabs(offset.x) / frustum.right, fabs(offset.y) / frustum.up);
        eye.distance = greater(eye.distance, offset.z + distance / VIEW_SHARE);
    }
    return eye;
}

static render_instance *add_part(studio *set, int part, pose3d motion, colour tint)
{
    render_instance *instance = picture_add_part(&set->canvas, planning_assembly(set->planning), part,
                                                 pose_mul(motion, set->planning->scene->start.poses[part]));
    instance->colour.a = OPAQUE;
    instance->tint = tint;
    return instance;
}

// Adds all but the parts that are left out.
static void begin_picture(studio *set, const viewpoint *view, const int_list *left_out)
{
    const planning_scene *planning = set->planning;
    set->eye = export_camera_for(view, planning->scene->up_axis,
                                 (pixel){PROCEDURE_PICTURE_WIDTH, PROCEDURE_PICTURE_HEIGHT});
    picture_begin(&set->canvas, planning->scene, set->geometry);
    set->canvas.views[0] = camera_view(&set->eye);
    set->canvas.setting.pixels_per_point = PIXELS_PER_POINT;
    set->canvas.setting.is_on_paper = true;
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && list_find(left_out, part) < 0) {
            bool hides_place = list_find(&view->occluders, part) >= 0;
            add_part(set, part, pose_identity(), pale_tint)->colour.a =
                hides_place ? OCCLUDER_OPACITY : OPAQUE;
        }
    }
}

static bool finish_picture(studio *set, marked_picture *out_picture, error *out_error)
{
    bitmap image;
    if (!offscreen_draw(set->target, &set->canvas, &image, out_error)) {
        return false;
    }
    out_picture->jpeg = bitmap_as_jpeg(&image);
    mat3d stage = stage_axes(set->eye.up_axis);
    vec3d *arms[] = {&stage.x, &stage.y, &stage.z};
    for (int i = 0; i < COUNT_OF(arms); i++) {
        vec3d arm = quat_unrotate(camera_pose(&set->eye).rotation, *arms[i]);
        *arms[i] = vec(arm.x, -arm.y, 0);
    }
    out_picture->compass = stage;
    return true;
}

static void add_tool(studio *set, const placed_tool *tool, pose3d motion)
{
    for (int part = tool->tip; part >= 0 && part <= tool->handle; part++) {
        picture_add_part(&set->canvas, planning_assembly(set->planning), part, pose_mul(motion, tool->seat));
    }
}

// Only the first move of a step has its tools on, since more would hide each other.
static point_list add_move(studio *set, const procedure_move *move, bool has_tools)
{
    move_figure figure = procedure_figure(set->planning, move);
    for (int i = 0; i < move->path.parts.count; i++) {
        add_part(set, move->path.parts.items[i], figure.motion, moving_tint);
    }
    for (int i = 0; i < move->hardware.count; i++) {
        add_part(set, move->hardware.items[i], pose_identity(), hardware_tint);
    }
    if (has_tools) {
        int part = move->path.parts.items[0];
        add_tool(set, &move->tools.driver, move->tools.turned == part ? figure.motion : pose_identity());
        add_tool(set, &move->tools.holder, move->tools.held == part ? figure.motion : pose_identity());
    }
    PUSH(figure.trail, figure.tip);
    for (int i = 0; i < figure.trail.count; i++) {
        pixel place;
        camera_project(&set->eye, figure.trail.items[i], &place);
        figure.trail.items[i] = vec(place.x, place.y, 0);
    }
    return figure.trail;
}

static bool draw_step(studio *set, const work_procedure *procedure, const procedure_step *step,
                      marked_picture *out_picture, error *out_error)
{
    int_list left_out = list_copy(&step->gone);
    procedure_list_parts(procedure, step, &left_out);
    begin_picture(set, &step->view, &left_out);
    free(left_out.items);
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        point_list trail = add_move(set, move, i == 0);
        if (procedure_is_last_left(move)) {
            free(trail.items);
        } else {
            PUSH(out_picture->trails, trail);
        }
    }
    return finish_picture(set, out_picture, out_error);
}

static bool draw_overview(studio *set, const work_procedure *procedure, marked_picture *out_picture,
                          error *out_error)
{
    int_list parts = {0};
    planning_list_parts(set->planning, procedure->node, &parts);
    begin_picture(set, &procedure->overview, &parts);
    for (int i = 0; i < parts.count; i++) {
        add_part(set, parts.items[i], pose_identity(), moving_tint);
    }
    box3d box = planning_box_of(set->planning, &parts);
    pixel centre;
    camera_project(&set->eye, box_centre(box), &centre);
    out_picture->ring =
        vec(centre.x, centre.y, box_radius(box) / camera_pixel_size(&set->eye, box_centre(box)));
    free(parts.items);
    return finish_picture(set, out_picture, out_error);
}

bool export_illustrate_procedure(const work_procedure *procedure, const progress *watcher,
                                 procedure_pictures *out_pictures, error *out_error)
{
    *out_pictures = (procedure_pictures){0};
    studio set = {.planning = procedure->planning,
                  .target = offscreen_open(PROCEDURE_PICTURE_WIDTH, PROCEDURE_PICTURE_HEIGHT, 1, out_error),
                  .geometry = geometry_pack(planning_assembly(procedure->planning))};
    bool ok = set.target && draw_overview(&set, procedure, &out_pictures->overview, out_error);
    for (int i = 0; ok && procedure->steps.items[i].action == ACTION_REMOVE; i++) {
        PUSH(out_pictures->steps, (marked_picture){0});
        ok = draw_step(&set, procedure, &procedure->steps.items[i], &LAST(out_pictures->steps), out_error) &&
             (progress_report(watcher, "Drawing", 2.0 * i / procedure->steps.count) ||
              FAIL(out_error, "cancelled"));
    }
    offscreen_close(set.target);
    geometry_free(set.geometry);
    picture_free(&set.canvas);
    return ok;
}

void export_free_procedure_pictures(procedure_pictures *pictures)
{
    for (int i = 0; i < pictures->steps.count; i++) {
        marked_picture *step = &pictures->steps.items[i];
        for (int k = 0; k < step->trails.count; k++) {
            free(step->trails.items[k].items);
        }
        free(step->trails.items);
        free(step->jpeg.data);
    }
    free(pictures->steps.items);
    free(pictures->overview.jpeg.data);
}
