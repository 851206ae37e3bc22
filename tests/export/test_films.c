// Stills and videos of a recording.

#include "export/export.h"
#include "support/process.h"

#include <stb/stb_image.h>

enum {
    BOLT = 1
};

static const char *record_pull(const char *name)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    const char *model_path = sketch_save(&model, "model.step", STEP_AP214);
    const char *task_path =
        scratch_file("task.json", "{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 60]}, {'release': true}]}");
    const char *path = scratch_path(name);
    json_decref(ending_json(
        process_run(WORDS("fitter", "run", model_path, task_path, "--record", path, "--json")), 0));
    return path;
}

// The bolt is the only red thing in the picture.
static int count_bolt_pixels(const char *recording_path, const export_shot *shot)
{
    error failure;
    const char *path = scratch_path("shot.png");
    assert_works(export_still(recording_path, shot, path, NULL, &failure), failure);
    int width = 0;
    int height = 0;
    uint8_t *pixels = stbi_load(path, &width, &height, NULL, 3);
    assert_true(pixels && width == shot->width && height == shot->height);
    int count = 0;
    for (size_t i = 0; i < (size_t)width * height; i++) {
        if (pixels[3 * i] > 2 * pixels[3 * i + 1]) {
            count++;
        }
    }
    stbi_image_free(pixels);
    return count;
}

TEST(a_still_leaves_out_what_the_user_had_hidden)
{
    const char *path = record_pull("hidden.fitrec");
    export_shot shot = {.width = 320, .height = 200};
    assert_true(count_bolt_pixels(path, &shot) > 20);

    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    study->visibility.is_hidden[BOLT] = true;
    shot.visibility = &study->visibility;
    assert_int_equal(count_bolt_pixels(path, &shot), 0);
    study_free(study);
}

TEST(a_still_and_a_video_are_written_and_a_missing_ffmpeg_is_named)
{
    const char *path = record_pull("film.fitrec");
    const char *film = scratch_path("a: b.mp4");
    const char *still_path = scratch_path("still.png");
    json_decref(ending_json(process_run(WORDS("fitter", "replay", path, "--still", still_path, "--at", "0.5",
                                              "--video", film, "--width", "161", "--height", "90", "--json")),
                            0));
    assert_true(file_exists(still_path));
    ending result = process_run(WORDS("ffprobe", "-loglevel", "error", "-show_entries",
                                      "stream=width,nb_frames", "-of", "csv", film));
    assert_says(result.output.data, "stream,162,32");
    ending_free(&result);

    char *usual_path = text_copy(getenv("PATH"));
    setenv("PATH", scratch_path(""), true);
    result = process_run(WORDS("fitter", "replay", path, "--video", scratch_path("none.mp4")));
    setenv("PATH", usual_path, true);
    assert_int_equal(result.status, 2);
    assert_says(result.errors.data, "a video needs ffmpeg");
    free(usual_path);
    ending_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_still_leaves_out_what_the_user_had_hidden),
        cmocka_unit_test(a_still_and_a_video_are_written_and_a_missing_ffmpeg_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
