// The pictures of an audit: the whole product, coloured by how hard its parts are to service, and the place
// of each problem. There the part is blue, what is in its way orange and the tool green.

#include "export/export.h"

#include "display/offscreen.h"

enum {
    PICTURE_WIDTH = 768,
    PICTURE_HEIGHT = 432,
    MOST_PICTURES = 24, // the lesser problems are seen in the page's 3-D view
    OCCLUDER_OPACITY = 110,
    RING_PIECES = 48,
    FIXED_OPACITY = 90,

    // The page's 3-D view must turn freely on a phone.
    MOST_PAGE_TRIANGLES = 600000
};

#define PIXELS_PER_POINT 1.4
#define PINCH_WIDTH 16 // in points
#define PIN_WIDTH 50   // in the overview's pixels

#define RING_WIDTH 2.5 // in points
#define RING_MARGIN 14 // in pixels
#define LARGEST_RING 110

// What hides a place takes at most this share of the colour of what is behind it.
#define VEIL_SHARE 0.4

// The page's meshes stray by this many millimetres, or by a power of two times that if they must.
#define LEAST_PAGE_ERROR 0.02

// The page's key and its 3-D view have the same.
static const colour subject_tint = {42, 125, 225, 255};
static const colour obstacle_tint = {240, 140, 40, 255};
static const colour tool_tint = {60, 180, 100, 255};
static const colour white = {255, 255, 255, 255};
static const colour grey_tint = {205, 208, 213, 255};

static const pixel picture_size = {PICTURE_WIDTH, PICTURE_HEIGHT};

typedef struct audit_illustrator {
    const planning_scene *planning;
    offscreen *target;
    render_geometry *geometry;
    picture canvas;
} audit_illustrator;

static void begin_picture(audit_illustrator *context, const camera *eye)
{
    picture_begin(&context->canvas, context->planning->scene, context->geometry);
    context->canvas.views[0] = camera_view(eye);
    context->canvas.setting.pixels_per_point = PIXELS_PER_POINT;
}

static void add_part(audit_illustrator *context, int part, pose3d pose, colour tint, uint8_t opacity)
{
    render_instance *instance =
        picture_add_part(&context->canvas, planning_assembly(context->planning), part, pose);
    instance->tint = tint;
    instance->colour.a = opacity;
}

static bool finish_picture(audit_illustrator *context, bytes *out_jpeg, error *out_error)
{
    bitmap image;
    bool ok = offscreen_draw(context->target, &context->canvas, &image, out_error);
    if (ok) {
        *out_jpeg = bitmap_as_jpeg(&image);
    }
    return ok;
}

static bool covers_pin(const problem_picture *problems, int count, pixel place)
{
    for (int i = 0; i < count; i++) {
        if (hypot(problems[i].pin[0] * PICTURE_WIDTH - place.x,
                  problems[i].pin[1] * PICTURE_HEIGHT - place.y) < PIN_WIDTH) {
            return true;
        }
    }
    return false;
}

// A pin that would cover an earlier one goes to the first free place on a spiral round its own.
static void place_pins(const camera *eye, problem_picture *problems, int count)
{
    for (int i = 0; i < count; i++) {
        pixel exact;
        camera_project(eye, problems[i].view.place, &exact);
        pixel place = exact;
        for (int turn = 1; covers_pin(problems, i, place); turn++) {
            place = (pixel){exact.x + turn * cos(turn), exact.y + turn * sin(turn)};
        }
        problems[i].pin[0] = place.x / PICTURE_WIDTH;
        problems[i].pin[1] = place.y / PICTURE_HEIGHT;
    }
}

// From the usual corner, and fitted to the parts rather than to the box round them all.
static camera overview_camera(const planning_scene *planning)
{
    const fitter_scene *scene = planning->scene;
    camera eye = {.distance = 1, .up_axis = scene->up_axis, .size = picture_size};
    camera_face(&eye, VIEW_ISO);
    viewpoint view = {.direction = quat_rotate(camera_pose(&eye).rotation, vec(0, 0, 1))};
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        for (unsigned corner = 0; corner < BOX_CORNERS && planning_has_part(planning, part); corner++) {
            PUSH(view.points, box_corner(scene_box(scene, &scene->start, part, 1), corner));
        }
    }
    if (view.points.count > 0) {
        eye = export_camera_for(&view, scene->up_axis, picture_size);
    }
    viewpoint_free(&view);
    return eye;
}

// What is fixed is see-through, since it is often a housing round all the rest.
static void compose_overview(audit_illustrator *context, const audit_summary *summary,
                             audit_pictures *pictures)
{
    const fitter_scene *scene = context->planning->scene;
    camera eye = overview_camera(context->planning);
    begin_picture(context, &eye);
    colour *tints = NEW(colour, scene->assembly.nodes.count);
    for (int i = 0; i < summary->rows.count; i++) {
        const audit_row *row = &summary->rows.items[i];
        for (int k = 0; k < row->units.count; k++) {
            tints[row->units.items[k]] = summary_row_colour(row);
        }
    }
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        colour tint = tints[scene->start.units[part]];
        if (planning_has_part(context->planning, part) && tint.a > 0) {
            add_part(context, part, scene->start.poses[part], tint, OPAQUE);
        } else if (planning_has_part(context->planning, part)) {
            add_part(context, part, scene->start.poses[part], grey_tint, FIXED_OPACITY);
        }
    }
    free(tints);
    place_pins(&eye, pictures->problems, lesser_int(summary->problems.count, AUDIT_MOST_PINS));
}

// A ring that faces the eye leads it to a small part. It is white beneath, so that it shows on any colour.
static void add_ring(picture *canvas, const camera *eye, vec3d centre, double radius)
{
    pose3d frame = pose_make(camera_pose(eye).rotation, centre);
    for (int pass = 0; pass < 2; pass++) {
        vec3d from = pose_apply(frame, vec(radius, 0, 0));
        for (int piece = 1; piece <= RING_PIECES; piece++) {
            double angle = 2 * PI * piece / RING_PIECES;
            vec3d to = pose_apply(frame, vec(radius * cos(angle), radius * sin(angle), 0));
            drawing_add_line(canvas, from, to, pass == 0 ? white : subject_tint, RING_WIDTH * (2 - pass));
            from = to;
        }
    }
}

static void compose_problem(audit_illustrator *context, const problem_view *view, bool has_occluders)
{
    const fitter_scene *scene = context->planning->scene;
    camera eye = export_camera_for(&view->sight, scene->up_axis, picture_size);
    begin_picture(context, &eye);
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        pose3d pose = scene->start.poses[part];
        bool hides_place = list_find(&view->sight.occluders, part) >= 0;
        if (!planning_has_part(context->planning, part) || list_find(&view->gone, part) >= 0 ||
            (hides_place && !has_occluders)) {
            continue;
        }
        uint8_t opacity = hides_place ? OCCLUDER_OPACITY : OPAQUE;
        if (list_find(&view->parts, part) >= 0) {
            add_part(context, part, pose, subject_tint, OPAQUE);
        } else if (list_find(&view->obstacles, part) >= 0) {
            add_part(context, part, pose, obstacle_tint, opacity);
        } else {
            add_part(context, part, pose, grey_tint, opacity);
        }
    }
    for (int part = view->tool.tip; part >= 0 && part <= view->tool.handle; part++) {
        add_part(context, part, view->tool.seat, tool_tint, OPAQUE);
    }
    if (view->is_pinch) {
        drawing_add_dot(&context->canvas, view->place, drawing_bad_colour, PINCH_WIDTH);
        return;
    }
    double pixel_size = camera_pixel_size(&eye, view->place);
    double radius = RING_MARGIN * pixel_size + view->part_radius;
    if (radius < LARGEST_RING * pixel_size) {
        add_ring(&context->canvas, &eye, view->place, radius);
    }
}

// Many see-through layers would add up to a wall, so a picture with them is mixed with one without.
static bool draw_problem(audit_illustrator *context, problem_picture *problem, error *out_error)
{
    compose_problem(context, &problem->view, false);
    if (problem->view.sight.occluders.count == 0) {
        return finish_picture(context, &problem->jpeg, out_error);
    }
    bitmap image;
    if (!offscreen_draw(context->target, &context->canvas, &image, out_error)) {
        return false;
    }
    size_t size = (size_t)PICTURE_WIDTH * PICTURE_HEIGHT * sizeof(colour);
    uint8_t *mixture = memory_copy(image.pixels, size, 1);
    compose_problem(context, &problem->view, true);
    bool ok = offscreen_draw(context->target, &context->canvas, &image, out_error);
    if (ok) {
        for (size_t i = 0; i < size; i++) {
            uint8_t veiled = ((const uint8_t *)image.pixels)[i];
            mixture[i] = (uint8_t)((1 - VEIL_SHARE) * mixture[i] + VEIL_SHARE * veiled);
        }
        image.pixels = (const colour *)mixture;
        problem->jpeg = bitmap_as_jpeg(&image);
    }
    free(mixture);
    return ok;
}

static void free_details(mesh_detail *details, int count)
{
    for (int i = 0; i < count; i++) {
        free(details[i].corners.items);
        free(details[i].edge_ends.items);
    }
    free(details);
}

static mesh_detail *choose_details(const planning_scene *planning, const render_geometry *geometry)
{
    const cad_assembly *assembly = planning_assembly(planning);
    for (double distance = LEAST_PAGE_ERROR;; distance *= 2) {
        mesh_detail *details = NEW(mesh_detail, assembly->shapes.count);
        for (int shape = 0; shape < assembly->shapes.count; shape++) {
            details[shape] = geometry_detail(geometry, shape, distance);
        }
        int64_t triangle_count = 0;
        for (int part = 0; part < assembly->parts.count; part++) {
            if (planning_has_part(planning, part)) {
                triangle_count += details[assembly->parts.items[part].shape].corners.count / 3;
            }
        }
        if (triangle_count <= MOST_PAGE_TRIANGLES || distance > box_radius(planning->box)) {
            return details;
        }
        free_details(details, assembly->shapes.count);
    }
}

bool export_illustrate_audit(const audit_summary *summary, const progress *watcher,
                             audit_pictures *out_pictures, error *out_error)
{
    const planning_scene *planning = summary->audit->planning;
    const problem_list *problems = &summary->problems;
    audit_illustrator context = {.planning = planning,
                                 .target = offscreen_open(PICTURE_WIDTH, PICTURE_HEIGHT, 1, out_error),
                                 .geometry = geometry_pack(planning_assembly(planning))};
    *out_pictures = (audit_pictures){.problems = NEW(problem_picture, problems->count),
                                     .details = choose_details(planning, context.geometry)};
    for (int i = 0; i < problems->count; i++) {
        out_pictures->problems[i].view = problem_view_make(planning, &problems->items[i]);
    }
    compose_overview(&context, summary, out_pictures);
    bool ok = context.target && finish_picture(&context, &out_pictures->overview, out_error);
    int picture_count = lesser_int(problems->count, MOST_PICTURES);
    for (int i = 0; i < picture_count && ok; i++) {
        ok = draw_problem(&context, &out_pictures->problems[i], out_error) &&
             (progress_report(watcher, "Drawing", (double)i / picture_count) || FAIL(out_error, "cancelled"));
    }
    offscreen_close(context.target);
    geometry_free(context.geometry);
    picture_free(&context.canvas);
    return ok;
}

void export_free_audit_pictures(audit_pictures *pictures, const audit_summary *summary)
{
    for (int i = 0; i < summary->problems.count; i++) {
        problem_view_free(&pictures->problems[i].view);
        free(pictures->problems[i].jpeg.data);
    }
    free(pictures->problems);
    free(pictures->overview.data);
    free_details(pictures->details, planning_assembly(summary->audit->planning)->shapes.count);
}
