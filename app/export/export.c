#include "export/export.h"

#include "display/offscreen.h"

#include <assert.h>

// Marks are as large in the picture as they would be in a window that was this many points high.
#define HEIGHT_IN_POINTS 800

typedef struct film_context {
    study_state *study;
    render_geometry *geometry;
    offscreen *target;
    camera eye;
    picture canvas;
} film_context;

// The box round the model and everywhere that a part went.
static box3d box_of_action(const study_state *study)
{
    box3d box = study_box(study, -1);
    const service_attempt *attempt = &study->review->attempt;
    for (int i = 0; i < attempt->steps.count; i++) {
        for (int k = 0; k < attempt->steps.items[i].samples.count; k++) {
            box = box_with_point(box, attempt->steps.items[i].samples.items[k].place);
        }
    }
    return box;
}

static bool begin_filming(film_context *context, const char *path, const export_shot *request,
                          const progress *watcher, error *out_error)
{
    context->study = study_open(path, watcher, out_error);
    if (!context->study) {
        return false;
    }
    context->target = offscreen_open(request->width, request->height, 1, out_error);
    if (!context->target) {
        return false;
    }
    study_state *study = context->study;
    assert(study->review);
    context->geometry = geometry_pack(study_assembly(study));
    study->review->from_eyes = request->from_eyes;
    if (request->visibility) {
        assert(request->visibility->capacity == study->visibility.capacity);
        visibility_free(&study->visibility);
        study->visibility = visibility_copy(request->visibility);
    }
    pixel size = {request->width, request->height};
    if (request->has_camera) {
        context->eye = request->eye;
        context->eye.size = size;
    } else {
        context->eye = (camera){.up_axis = study->model.scene->up_axis, .size = size};
        camera_face(&context->eye, VIEW_ISO);
        camera_fit(&context->eye, box_of_action(study));
    }
    return true;
}

static void end_filming(film_context *context)
{
    offscreen_close(context->target);
    picture_free(&context->canvas);
    geometry_free(context->geometry);
    study_free(context->study);
}

static bool film(film_context *context, double seconds, bitmap *out_image, error *out_error)
{
    study_state *study = context->study;
    const study_review *playback = study->review;
    review_seek(study->review,
                (double)playback->attempt.recording->begins_at + seconds * SIM_STEPS_PER_SECOND);
    model_blend(&study->model, 1);
    if (playback->failure.message[0]) {
        return FAIL(out_error, "%s", playback->failure.message);
    }
    render_view view = camera_view(&context->eye);
    if (review_is_seen_by_engineer(playback)) {
        view = drawing_engineers_view(playback, context->eye.size.x / context->eye.size.y);
    }
    picture_begin(&context->canvas, study->model.scene, context->geometry);
    context->canvas.views[0] = view;
    context->canvas.setting.pixels_per_point = greater(context->eye.size.y / HEIGHT_IN_POINTS, 1);
    drawing_add_study(study,
                      (drawing_viewpoint){view.world_from_eye.position, 2 * view.up / HEIGHT_IN_POINTS},
                      &context->canvas);
    return offscreen_draw(context->target, &context->canvas, out_image, out_error);
}

bool export_still(const char *recording_path, const export_shot *request, const char *path,
                  const progress *watcher, error *out_error)
{
    film_context context = {0};
    bitmap image;
    bool ok = begin_filming(&context, recording_path, request, watcher, out_error) &&
              film(&context, request->seconds, &image, out_error) &&
              bitmap_save_png(&image, 0, path, out_error);
    end_filming(&context);
    return ok;
}

static bool film_every_frame(film_context *context, video *movie, const progress *watcher, error *out_error)
{
    const service_attempt *attempt = &context->study->review->attempt;
    int count = 1 + (int)ceil(attempt_seconds(attempt, attempt->recording->frames) * VIDEO_FRAMES_PER_SECOND);
    for (int i = 0; i < count; i++) {
        bitmap image;
        if (!film(context, (double)i / VIDEO_FRAMES_PER_SECOND, &image, out_error) ||
            !video_add(movie, &image, out_error)) {
            return false;
        }
        if (!progress_report(watcher, "Filming", (double)i / count)) {
            return FAIL(out_error, "cancelled");
        }
    }
    return true;
}

bool export_video(const char *recording_path, const export_shot *request, const char *path,
                  const progress *watcher, error *out_error)
{
    // The usual encoding needs an even size.
    export_shot shot = *request;
    shot.width += shot.width % 2;
    shot.height += shot.height % 2;
    film_context context = {0};
    video *movie = NULL;
    if (begin_filming(&context, recording_path, &shot, watcher, out_error)) {
        movie = video_start(path, shot.width, shot.height, out_error);
    }
    bool ok = false;
    if (movie) {
        bool is_whole = film_every_frame(&context, movie, watcher, out_error);
        ok = video_finish(movie, is_whole, out_error);
    }
    end_filming(&context);
    return ok;
}
