#include "export/export.h"

#include "display/offscreen.h"

#include <string.h>

// Marks are as large in the picture as they would be in a window that was this many points high.
#define HEIGHT_IN_POINTS 800

typedef struct film_context {
    study *work;
    render_geometry *geometry;
    offscreen *target;
    camera eye;
    picture canvas;
} film_context;

// Round the model and everywhere that a part went.
static box3d box_of_action(const study *work)
{
    box3d box = study_box(work, -1);
    const service_attempt *attempt = &work->review->attempt;
    for (int i = 0; i < attempt->steps.count; i++) {
        for (int k = 0; k < attempt->steps.items[i].samples.count; k++) {
            box = box_with_point(box, attempt->steps.items[i].samples.items[k].place);
        }
    }
    return box;
}

static bool begin_filming(film_context *context, const char *path, const shot *request,
                          const progress *watcher, error *out_error)
{
    study *work = context->work = study_open(path, watcher, out_error);
    context->target = work ? offscreen_open(request->width, request->height, 1, out_error) : NULL;
    if (!context->target) {
        return false;
    }
    size_t count = (size_t)study_assembly(work)->parts.count;
    context->geometry = geometry_pack(study_assembly(work));
    work->review->from_eyes = request->from_eyes;
    work->section = request->section;
    if (request->hidden) {
        memcpy(work->hidden, request->hidden, count);
        memcpy(work->see_through, request->see_through, count);
    }
    context->eye = request->has_camera ? request->eye : (camera){.up_axis = work->scene->up_axis};
    context->eye.size = (pixel){request->width, request->height};
    if (!request->has_camera) {
        camera_face(&context->eye, VIEW_ISO);
        camera_fit(&context->eye, box_of_action(work));
    }
    return true;
}

static void end_filming(film_context *context)
{
    offscreen_close(context->target);
    picture_free(&context->canvas);
    geometry_free(context->geometry);
    study_free(context->work);
}

static bool film(film_context *context, double seconds, bitmap *out_image, error *out_error)
{
    study *work = context->work;
    const review *playback = work->review;
    review_seek(work->review,
                (double)playback->attempt.recording->begins_at + seconds * SIM_STEPS_PER_SECOND);
    study_blend(work, 1);
    render_view view = review_is_seen_by_engineer(playback)
                           ? drawing_engineers_view(playback, context->eye.size.x / context->eye.size.y)
                           : camera_view(&context->eye);
    picture_begin(&context->canvas, work->scene, context->geometry);
    context->canvas.views[0] = view;
    context->canvas.setting.pixels_per_point = greater(context->eye.size.y / HEIGHT_IN_POINTS, 1);
    drawing_add_study(work, (viewpoint){view.world_from_eye.position, 2 * view.up / HEIGHT_IN_POINTS},
                      &context->canvas);
    return (!playback->failure.message[0] || FAIL(out_error, "%s", playback->failure.message)) &&
           offscreen_draw(context->target, &context->canvas, out_image, out_error);
}

bool export_still(const char *recording_path, const shot *request, const char *path, const progress *watcher,
                  error *out_error)
{
    film_context context = {0};
    bitmap image;
    bool ok = begin_filming(&context, recording_path, request, watcher, out_error) &&
              film(&context, request->seconds, &image, out_error) &&
              bitmap_save_png(&image, 0, path, out_error);
    end_filming(&context);
    return ok;
}

// The usual encoding needs an even size.
bool export_video(const char *recording_path, const shot *request, const char *path, const progress *watcher,
                  error *out_error)
{
    shot even = *request;
    even.width += even.width % 2;
    even.height += even.height % 2;
    film_context context = {0};
    video *movie = begin_filming(&context, recording_path, &even, watcher, out_error)
                       ? video_start(path, even.width, even.height, out_error)
                       : NULL;
    bool ok = movie;
    int count = 0;
    if (ok) {
        const service_attempt *attempt = &context.work->review->attempt;
        count = 1 + (int)ceil(attempt_seconds(attempt, attempt->recording->frames) * VIDEO_FRAMES_PER_SECOND);
    }
    for (int i = 0; i < count && ok; i++) {
        bitmap image;
        ok = film(&context, (double)i / VIDEO_FRAMES_PER_SECOND, &image, out_error) &&
             video_add(movie, &image, out_error) &&
             (progress_report(watcher, "Filming", (double)i / count) || FAIL(out_error, "cancelled"));
    }
    ok = movie && video_finish(movie, ok, out_error);
    end_filming(&context);
    return ok;
}
