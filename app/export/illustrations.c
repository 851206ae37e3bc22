// The pictures in a recording's report: a part and its path, from where it is best seen.

#include "export/export.h"

#include "display/offscreen.h"

#include <string.h>

enum {
    STEP_WIDTH = 720,
    STEP_HEIGHT = 450,
    MOST_OCCLUDERS = 12,
    OCCLUDER_OPACITY = 40,
    VIEWING_CORNERS = 4 // the upper corners of the model, from which it may be seen
};

// The lines of sight end this share of the way from the centre of a part's box to its corners.
#define SIGHT_SPREAD 0.4

#define PIXELS_PER_POINT 1.3
#define TIGHT_DOT_WIDTH 10 // in points

typedef struct illustrator {
    const fitter_scene *scene;
    const scene_state *state;
    offscreen *target;
    render_geometry *geometry;
    picture canvas;
    bool *occluders; // by part: true if it hides the subject and is drawn see-through, or is absent
} illustrator;

static illustrator illustrator_open(const fitter_scene *scene, error *out_error)
{
    return (illustrator){.scene = scene,
                         .target = offscreen_open(STEP_WIDTH, STEP_HEIGHT, 1, out_error),
                         .geometry = geometry_pack(&scene->assembly),
                         .occluders = NEW(bool, scene->assembly.parts.count)};
}

static void illustrator_close(illustrator *context)
{
    offscreen_close(context->target);
    geometry_free(context->geometry);
    picture_free(&context->canvas);
    free(context->occluders);
}

// Marks the parts that lie between an eye and a node, and returns how many lines of sight they cut.
static int find_occluders(illustrator *context, const assembly_node *node, const camera *eye)
{
    const cad_assembly *assembly = &context->scene->assembly;
    box3d box = scene_box(context->scene, context->state, node->first_part, node->part_count);
    for (int part = 0; part < assembly->parts.count; part++) {
        context->occluders[part] = !context->state->present[part];
    }
    vec3d from = camera_pose(eye).position;
    int cuts = 0;

    // One line of sight goes part of the way to each corner of the box, and the last to its centre.
    for (unsigned line = 0; line <= BOX_CORNERS; line++) {
        vec3d to = box_centre(box);
        if (line < BOX_CORNERS) {
            to = vec_lerp(to, box_corner(box, line), SIGHT_SPREAD);
        }
        for (int depth = 0; depth < MOST_OCCLUDERS; depth++) {
            pick hit = pick_part(assembly, context->state->poses, context->occluders,
                                 (ray){from, vec_unit(vec_sub(to, from))}, 0, vec_distance(from, to));
            if (hit.part < 0 || node_has_part(node, hit.part)) {
                break;
            }
            context->occluders[hit.part] = true;
            cuts++;
        }
    }
    return cuts;
}

// Corner 0 is the isometric view, and corner 1 is its mirror image. Corners 2 and 3 are opposite those.
static camera camera_at_corner(const fitter_scene *scene, int corner, box3d box)
{
    camera eye = {.up_axis = scene->up_axis, .size = {STEP_WIDTH, STEP_HEIGHT}};
    camera_face(&eye, VIEW_ISO);
    if (corner % 2 == 1) {
        eye.yaw = -eye.yaw;
    }
    if (corner >= 2) {
        eye.yaw += PI;
    }
    camera_fit(&eye, box);
    return eye;
}

static void begin_picture(illustrator *context, const camera *eye)
{
    picture_begin(&context->canvas, context->scene, context->geometry);
    context->canvas.views[0] = camera_view(eye);
    context->canvas.setting.pixels_per_point = PIXELS_PER_POINT;
}

// Draws from whichever corner has the clearest view. What is still in the way is see-through.
static void compose(illustrator *context, int node_index, box3d path_box)
{
    const cad_assembly *assembly = &context->scene->assembly;
    const assembly_node *node = &assembly->nodes.items[node_index];
    box3d box = scene_box(context->scene, context->state, node->first_part, node->part_count);
    camera best_eye = {0};
    int fewest_cuts = INT32_MAX;
    for (int corner = 0; corner < VIEWING_CORNERS; corner++) {
        camera eye = camera_at_corner(context->scene, corner,
                                      box_grown(box_union(box, path_box), box_radius(box) / 2));
        int cuts = find_occluders(context, node, &eye);
        if (cuts < fewest_cuts) {
            best_eye = eye;
            fewest_cuts = cuts;
        }
    }
    find_occluders(context, node, &best_eye);
    begin_picture(context, &best_eye);
    for (int part = 0; part < assembly->parts.count; part++) {
        if (context->state->present[part]) {
            render_instance *instance =
                picture_add_part(&context->canvas, assembly, part, context->state->poses[part]);
            instance->colour.a = context->occluders[part] ? OCCLUDER_OPACITY : OPAQUE;
            if (node_has_part(node, part)) {
                instance->tint = drawing_selection_tint;
            }
        }
    }
}

static bool finish_picture(illustrator *context, double fraction, const progress *watcher, bytes *out_jpeg,
                           error *out_error)
{
    bitmap image;
    bool ok = offscreen_draw(context->target, &context->canvas, &image, out_error) &&
              (progress_report(watcher, "Drawing", fraction) || FAIL(out_error, "cancelled"));
    *out_jpeg = (bytes){0};
    if (ok) {
        *out_jpeg = bitmap_as_jpeg(&image);
    }
    return ok;
}

bool export_illustrate_attempt(service_attempt *attempt, const progress *watcher, error *out_error)
{
    illustrator context = illustrator_open(attempt->recording->scene, out_error);
    bool ok = context.target != NULL;
    for (int i = 0; i < attempt->steps.count && ok; i++) {
        work_step *step = &attempt->steps.items[i];
        if (!recording_seek(attempt->recording, step_telling_frame(step), out_error)) {
            ok = false;
            break;
        }
        box3d path_box = box_empty();
        for (int k = 0; k < step->samples.count; k++) {
            path_box = box_with_point(path_box, step->samples.items[k].place);
        }
        context.state = &attempt->recording->now.state;
        compose(&context, step->node, path_box);
        drawing_add_trail(step, step->end, &context.canvas);
        if (step_is_tight(step) && step->hits.count == 0) {
            drawing_add_dot(&context.canvas, step->smallest_gap.points[1], drawing_warning_colour,
                            TIGHT_DOT_WIDTH);
        }
        ok = finish_picture(&context, (double)i / attempt->steps.count, watcher, &step->picture, out_error);
    }
    illustrator_close(&context);
    return ok;
}
