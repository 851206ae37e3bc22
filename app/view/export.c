#include "view/export.h"

#include "display/offscreen.h"

#include <string.h>

enum {
    STEP_WIDTH = 720,
    STEP_HEIGHT = 450,
    MOST_VEILS = 12,
    VEIL_OPACITY = 40
};

typedef struct filming {
    study *work;
    offscreen *studio;
    camera eye;
    picture drawn;
} filming;

// Round the model and everywhere that a part went.
static box3d box_of_action(const study *work)
{
    box3d box = study_box(work, -1);
    const attempt *tried = &work->review->tried;
    for (int i = 0; i < tried->steps.count; i++) {
        for (int k = 0; k < tried->steps.items[i].samples.count; k++) {
            box = box_with_point(box, tried->steps.items[i].samples.items[k].place);
        }
    }
    return box;
}

static bool begin_filming(filming *set, const char *path, const shot *wanted, const progress *watcher,
                          error *out_error)
{
    study *work = set->work = study_open(path, watcher, out_error);
    set->studio = work ? offscreen_open(wanted->width, wanted->height, 1, out_error) : NULL;
    if (!set->studio) {
        return false;
    }
    size_t count = (size_t)study_assembly(work)->parts.count;
    work->review->from_eyes = wanted->from_eyes;
    work->section = wanted->section;
    if (wanted->hidden) {
        memcpy(work->hidden, wanted->hidden, count);
        memcpy(work->see_through, wanted->see_through, count);
    }
    set->eye = wanted->has_camera ? wanted->eye : (camera){.up_axis = work->scene->up_axis};
    set->eye.size = (pixel){wanted->width, wanted->height};
    if (!wanted->has_camera) {
        camera_face(&set->eye, VIEW_ISO);
        camera_fit(&set->eye, box_of_action(work));
    }
    return true;
}

static void end_filming(filming *set)
{
    offscreen_close(set->studio);
    picture_free(&set->drawn);
    study_free(set->work);
}

static bool film(filming *set, double seconds, bitmap *out_image, error *out_error)
{
    study *work = set->work;
    const review *shown = work->review;
    review_seek(work, (double)shown->tried.played->begins_at + seconds * SIM_STEPS_PER_SECOND);
    study_blend(work, 1);
    render_view view = review_is_seen_by_engineer(shown)
                           ? review_engineers_view(shown, set->eye.size.x / set->eye.size.y)
                           : camera_view(&set->eye);
    picture_begin(&set->drawn, work->scene, work->geometry);
    set->drawn.views[0] = view;
    set->drawn.setting.pixels_per_point = greater(set->eye.size.y / 800, 1);
    study_draw(work, (viewpoint){view.world_from_eye.position, view.up / 400}, &set->drawn);
    return (!shown->trouble.message[0] || FAIL(out_error, "%s", shown->trouble.message)) &&
           offscreen_draw(set->studio, &set->drawn, out_image, out_error);
}

bool export_still(const char *recording_path, const shot *wanted, const char *path, const progress *watcher,
                  error *out_error)
{
    filming set = {0};
    bitmap image;
    bool ok = begin_filming(&set, recording_path, wanted, watcher, out_error) &&
              film(&set, wanted->seconds, &image, out_error) && bitmap_save_png(&image, 0, path, out_error);
    end_filming(&set);
    return ok;
}

// The usual encoding needs an even size.
bool export_video(const char *recording_path, const shot *wanted, const char *path, const progress *watcher,
                  error *out_error)
{
    shot even = *wanted;
    even.width += even.width % 2;
    even.height += even.height % 2;
    filming set = {0};
    video *reel = begin_filming(&set, recording_path, &even, watcher, out_error)
                      ? video_start(path, even.width, even.height, out_error)
                      : NULL;
    bool ok = reel;
    int count =
        ok ? 1 + (int)ceil(attempt_seconds(&set.work->review->tried, set.work->review->tried.played->frames) *
                           VIDEO_FRAMES_PER_SECOND)
           : 0;
    for (int i = 0; i < count && ok; i++) {
        bitmap image;
        ok = film(&set, (double)i / VIDEO_FRAMES_PER_SECOND, &image, out_error) &&
             video_add(reel, &image, out_error) &&
             (progress_report(watcher, "Filming", (double)i / count) || FAIL(out_error, "cancelled"));
    }
    ok = reel && video_finish(reel, ok, out_error);
    end_filming(&set);
    return ok;
}

// Marks the parts that lie between an eye and a step's part, and returns how many lines of sight they cut.
static int find_veils(const recording *played, const work_step *step, const camera *eye, bool *out_veils)
{
    const assembly *whole = &played->scene->assembly;
    const assembly_node *node = &whole->nodes.items[step->node];
    box3d box = scene_box(played->scene, &played->now.state, node->first_part, node->part_count);
    memset(out_veils, false, (size_t)whole->parts.count);
    vec3d from = camera_pose(eye).position;
    int cuts = 0;
    for (unsigned line = 0; line <= 8; line++) {
        vec3d to = vec_lerp(box_centre(box), box_corner(box, line), line < 8 ? 0.4 : 0);
        for (int depth = 0; depth < MOST_VEILS; depth++) {
            pick met = pick_part(whole, played->now.state.poses, out_veils,
                                 (ray){from, vec_unit(vec_sub(to, from))}, 0, vec_distance(from, to));
            if (met.part < 0 ||
                (met.part >= node->first_part && met.part < node->first_part + node->part_count)) {
                break;
            }
            out_veils[met.part] = true;
            cuts++;
        }
    }
    return cuts;
}

// From whichever corner has the clearest view. What is still in the way is see-through.
static camera camera_for(const recording *played, const work_step *step, bool *out_veils)
{
    const assembly_node *node = &played->scene->assembly.nodes.items[step->node];
    box3d box = scene_box(played->scene, &played->now.state, node->first_part, node->part_count);
    double margin = box_radius(box) / 2;
    for (int i = 0; i < step->samples.count; i++) {
        box = box_with_point(box, step->samples.items[i].place);
    }
    camera best = {0};
    int fewest = INT32_MAX;
    for (int corner = 0; corner < 4; corner++) {
        camera eye = {.up_axis = played->scene->up_axis, .size = {STEP_WIDTH, STEP_HEIGHT}};
        camera_face(&eye, VIEW_ISO);
        eye.yaw = (corner % 2 ? -eye.yaw : eye.yaw) + (corner < 2 ? 0 : PI);
        camera_fit(&eye, box_grown(box, margin));
        int cuts = find_veils(played, step, &eye, out_veils);
        best = cuts < fewest ? eye : best;
        fewest = cuts < fewest ? cuts : fewest;
    }
    find_veils(played, step, &best, out_veils);
    return best;
}

static void compose(const recording *played, const work_step *step, picture *drawn)
{
    const assembly *whole = &played->scene->assembly;
    const assembly_node *node = &whole->nodes.items[step->node];
    bool *veils = NEW(bool, whole->parts.count);
    camera eye = camera_for(played, step, veils);
    drawn->views[0] = camera_view(&eye);
    drawn->setting.pixels_per_point = 1.3;
    for (int part = 0; part < whole->parts.count; part++) {
        render_instance *instance = picture_add_part(drawn, whole, part, played->now.state.poses[part]);
        instance->colour.a = veils[part] ? VEIL_OPACITY : 255;
        instance->tint = part >= node->first_part && part < node->first_part + node->part_count
                             ? selection_tint
                             : instance->tint;
    }
    review_draw_trail(step, step->end, drawn);
    const contact_gap *gap = &step->smallest_gap;
    if (step_is_tight(step) && step->hits.count == 0) {
        PUSH(drawn->lines, (render_line){gap->points[1], gap->points[1], warning_colour, 10});
    }
    free(veils);
}

bool illustrate(attempt *tried, const progress *watcher, error *out_error)
{
    recording *played = tried->played;
    offscreen *studio = offscreen_open(STEP_WIDTH, STEP_HEIGHT, 1, out_error);
    render_geometry *geometry = geometry_pack(&played->scene->assembly);
    picture drawn = {0};
    bool ok = studio;
    for (int i = 0; i < tried->steps.count && ok; i++) {
        work_step *step = &tried->steps.items[i];
        bitmap image;
        ok = recording_seek(played, step_telling_frame(step), out_error);
        picture_begin(&drawn, played->scene, geometry);
        compose(played, step, &drawn);
        ok = ok && offscreen_draw(studio, &drawn, &image, out_error) &&
             (progress_report(watcher, "Drawing", (double)i / tried->steps.count) ||
              FAIL(out_error, "cancelled"));
        step->picture = ok ? bitmap_as_jpeg(&image) : step->picture;
    }
    offscreen_close(studio);
    geometry_free(geometry);
    picture_free(&drawn);
    return ok;
}
