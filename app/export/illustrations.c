// The pictures in reports: a part and its path, from where it is best seen.

#include "export/export.h"

#include "display/offscreen.h"

#include <string.h>

enum {
    STEP_WIDTH = 720,
    STEP_HEIGHT = 450,
    MOST_VEILS = 12,
    VEIL_OPACITY = 40,
    MOST_AUDIT_PICTURES = 300,
    BOX_CORNERS = 8
};

#define SIGHT_SPREAD 0.4

typedef struct easel {
    const fitter_scene *scene;
    const scene_state *state;
    offscreen *studio;
    render_geometry *geometry;
    picture drawn;
    bool *veils; // by part: see-through, or absent
} easel;

static easel easel_open(const fitter_scene *scene, error *out_error)
{
    return (easel){.scene = scene,
                   .studio = offscreen_open(STEP_WIDTH, STEP_HEIGHT, 1, out_error),
                   .geometry = geometry_pack(&scene->assembly),
                   .veils = NEW(bool, scene->assembly.parts.count)};
}

static void easel_close(easel *at)
{
    offscreen_close(at->studio);
    geometry_free(at->geometry);
    picture_free(&at->drawn);
    free(at->veils);
}

// Marks the parts that lie between an eye and a node, and returns how many lines of sight they cut.
static int find_veils(easel *at, const assembly_node *node, const camera *eye)
{
    const cad_assembly *assembly = &at->scene->assembly;
    box3d box = scene_box(at->scene, at->state, node->first_part, node->part_count);
    for (int part = 0; part < assembly->parts.count; part++) {
        at->veils[part] = !at->state->present[part];
    }
    vec3d from = camera_pose(eye).position;
    int cuts = 0;

    // One line of sight goes part of the way to each corner of the box, and the last to its centre.
    for (unsigned line = 0; line <= BOX_CORNERS; line++) {
        vec3d to = vec_lerp(box_centre(box), box_corner(box, line), line < BOX_CORNERS ? SIGHT_SPREAD : 0);
        for (int depth = 0; depth < MOST_VEILS; depth++) {
            pick met = pick_part(assembly, at->state->poses, at->veils,
                                 (ray){from, vec_unit(vec_sub(to, from))}, 0, vec_distance(from, to));
            if (met.part < 0 || node_has_part(node, met.part)) {
                break;
            }
            at->veils[met.part] = true;
            cuts++;
        }
    }
    return cuts;
}

static camera camera_at_corner(const fitter_scene *scene, int corner, box3d box)
{
    camera eye = {.up_axis = scene->up_axis, .size = {STEP_WIDTH, STEP_HEIGHT}};
    camera_face(&eye, VIEW_ISO);
    eye.yaw = (corner % 2 ? -eye.yaw : eye.yaw) + (corner < 2 ? 0 : PI);
    camera_fit(&eye, box);
    return eye;
}

static void begin_picture(easel *at, const camera *eye)
{
    picture_begin(&at->drawn, at->scene, at->geometry);
    at->drawn.views[0] = camera_view(eye);
    at->drawn.setting.pixels_per_point = 1.3;
}

// From whichever corner has the clearest view. What is still in the way is see-through.
static void compose(easel *at, int node_index, box3d way)
{
    const cad_assembly *assembly = &at->scene->assembly;
    const assembly_node *node = &assembly->nodes.items[node_index];
    box3d box = scene_box(at->scene, at->state, node->first_part, node->part_count);
    camera best = {0};
    int fewest = INT32_MAX;
    for (int corner = 0; corner < 4; corner++) {
        camera eye = camera_at_corner(at->scene, corner, box_grown(box_union(box, way), box_radius(box) / 2));
        int cuts = find_veils(at, node, &eye);
        if (cuts < fewest) {
            best = eye;
            fewest = cuts;
        }
    }
    find_veils(at, node, &best);
    begin_picture(at, &best);
    for (int part = 0; part < assembly->parts.count; part++) {
        if (at->state->present[part]) {
            render_instance *instance = picture_add_part(&at->drawn, assembly, part, at->state->poses[part]);
            instance->colour.a = at->veils[part] ? VEIL_OPACITY : 255;
            if (node_has_part(node, part)) {
                instance->tint = selection_tint;
            }
        }
    }
}

static bool finish_picture(easel *at, double done, const progress *watcher, bytes *out_jpeg, error *out_error)
{
    bitmap image;
    bool ok = offscreen_draw(at->studio, &at->drawn, &image, out_error) &&
              (progress_report(watcher, "Drawing", done) || FAIL(out_error, "cancelled"));
    *out_jpeg = ok ? bitmap_as_jpeg(&image) : (bytes){0};
    return ok;
}

bool illustrate(service_attempt *tried, const progress *watcher, error *out_error)
{
    easel at = easel_open(tried->recording->scene, out_error);
    bool ok = at.studio;
    for (int i = 0; i < tried->steps.count && ok; i++) {
        work_step *step = &tried->steps.items[i];
        if (!recording_seek(tried->recording, step_telling_frame(step), out_error)) {
            ok = false;
            break;
        }
        box3d way = box_empty();
        for (int k = 0; k < step->samples.count; k++) {
            way = box_with_point(way, step->samples.items[k].place);
        }
        at.state = &tried->recording->now.state;
        compose(&at, step->node, way);
        drawing_add_trail(step, step->end, &at.drawn);
        if (step_is_tight(step) && step->hits.count == 0) {
            PUSH(at.drawn.lines, (render_line){step->smallest_gap.points[1], step->smallest_gap.points[1],
                                               warning_colour, 10});
        }
        ok = finish_picture(&at, (double)i / tried->steps.count, watcher, &step->picture, out_error);
    }
    easel_close(&at);
    return ok;
}

static void compose_overview(easel *at, const service_audit *done, int corner)
{
    const cad_assembly *assembly = &at->scene->assembly;
    begin_picture(at, (camera[]){camera_at_corner(at->scene, corner, done->planner.planning->box)});
    for (int part = 0; part < assembly->parts.count; part++) {
        if (at->state->present[part] && at->state->fixed[part]) {
            picture_add_part(&at->drawn, assembly, part, at->state->poses[part])->colour.a = VEIL_OPACITY;
        }
    }
    for (int i = 0; i < done->entries.count; i++) {
        int part = done->entries.items[i].part;
        picture_add_part(&at->drawn, assembly, part, at->state->poses[part])->tint =
            audit_hardship_colour(done->entries.items[i].hardship);
    }
}

// The start of a way tells most, so the view takes in only that.
static void compose_way(easel *at, const planning_scene *shop, const removal_path *way)
{
    box3d box = planning_moved_box(shop, way->node, pose_identity());
    double shown = lesser(removal_length(shop, way), 3 * box_radius(box) + 30);
    pose3d ahead = removal_motion_at(shop, way, shown);
    compose(at, way->node, planning_moved_box(shop, way->node, ahead));
    drawing_add_removal(shop, way, ahead, &at->drawn);
}

bool illustrate_audit(const service_audit *done, const progress *watcher, audit_pictures *out_pictures,
                      error *out_error)
{
    const planning_scene *shop = done->planner.planning;
    scene_state state = scene_state_copy(shop->scene, &shop->scene->start);
    easel at = easel_open(shop->scene, out_error);
    at.state = &state;
    *out_pictures = (audit_pictures){.steps = NEW(bytes, done->sequence.count)};
    bool ok = at.studio;
    for (int side = 0; side < 2 && ok; side++) {
        compose_overview(&at, done, 2 * side);
        ok = finish_picture(&at, 0, watcher, &out_pictures->overviews[side], out_error);
    }
    for (int i = 0; i < done->sequence.count && i < MOST_AUDIT_PICTURES && ok; i++) {
        const assembly_node *node = &planning_assembly(shop)->nodes.items[done->sequence.items[i]->node];
        compose_way(&at, shop, done->sequence.items[i]);
        ok = finish_picture(&at, (double)i / done->sequence.count, watcher, &out_pictures->steps[i],
                            out_error);
        memset(state.present + node->first_part, false, (size_t)node->part_count);
    }
    easel_close(&at);
    scene_state_free(&state);
    return ok;
}

void audit_pictures_free(audit_pictures *pictures, const service_audit *done)
{
    for (int i = 0; i < done->sequence.count; i++) {
        free(pictures->steps[i].data);
    }
    free(pictures->steps);
    free(pictures->overviews[0].data);
    free(pictures->overviews[1].data);
}
