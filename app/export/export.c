#include "export/export.h"

#include "display/offscreen.h"

#include <string.h>

// Marks are as large in the picture as they would be in a window that was this many points high.
#define HEIGHT_IN_POINTS 800

typedef struct filming {
    study *work;
    render_geometry *geometry;
    offscreen *studio;
    camera eye;
    picture drawn;
} filming;

// Round the model and everywhere that a part went.
static box3d box_of_action(const study *work)
{
    box3d box = study_box(work, -1);
    const service_attempt *tried = &work->review->tried;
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
    set->geometry = geometry_pack(study_assembly(work));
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
    geometry_free(set->geometry);
    study_free(set->work);
}

static bool film(filming *set, double seconds, bitmap *out_image, error *out_error)
{
    study *work = set->work;
    const review *shown = work->review;
    review_seek(work, (double)shown->tried.recording->begins_at + seconds * SIM_STEPS_PER_SECOND);
    study_blend(work, 1);
    render_view view = review_is_seen_by_engineer(shown)
                           ? drawing_engineers_view(shown, set->eye.size.x / set->eye.size.y)
                           : camera_view(&set->eye);
    picture_begin(&set->drawn, work->scene, set->geometry);
    set->drawn.views[0] = view;
    set->drawn.setting.pixels_per_point = greater(set->eye.size.y / HEIGHT_IN_POINTS, 1);
    drawing_add_study(work, (viewpoint){view.world_from_eye.position, 2 * view.up / HEIGHT_IN_POINTS},
                      &set->drawn);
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
    int count = 0;
    if (ok) {
        const service_attempt *tried = &set.work->review->tried;
        count = 1 + (int)ceil(attempt_seconds(tried, tried->recording->frames) * VIDEO_FRAMES_PER_SECOND);
    }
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
