#include "commands/answer.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "export/export.h"

#include <stdio.h>

// In pixels.
#define DEFAULT_WIDTH 1600
#define DEFAULT_HEIGHT 900

static bool export_pictures(const command_arguments *args, error *out_error)
{
    const char *still_path = flag_text(args, "--still");
    const char *film = flag_text(args, "--video");
    double width = DEFAULT_WIDTH;
    double height = DEFAULT_HEIGHT;
    export_shot request = {.seconds = FLAG_LARGEST_NUMBER, .from_eyes = flag_text(args, "--eyes")};
    if (!flag_path(args, "--still", ".png", out_error) || !flag_path(args, "--video", ".mp4", out_error) ||
        !flag_number(args, "--at", 0, FLAG_LARGEST_NUMBER, &request.seconds, out_error) ||
        !flag_picture_size(args, &width, &height, out_error)) {
        return false;
    }
    request.width = (int)width;
    request.height = (int)height;
    bool ok = (!still_path ||
               export_still(args->operands[0], &request, still_path, output_begin_progress(), out_error)) &&
              (!film || export_video(args->operands[0], &request, film, output_begin_progress(), out_error));
    output_end_progress();
    return ok;
}

static void print_answer(const command_arguments *args, const recording *playback, json_t *motions,
                         const verdict *result)
{
    bool verifies = flag_text(args, "--verify");
    if (args->wants_json) {
        json_t *difference = NULL;
        if (result->frame >= 0) {
            difference =
                json_pack("{sI ss}", "frame", (json_int_t)result->frame, "cause", result->difference.message);
        }
        // clang-format off
        output_print_json(json_pack("{sI sO so so*}",
            "frames", (json_int_t)playback->frames,
            "motions", motions,
            "verified", verifies ? json_boolean(result->frame < 0) : json_null(),
            "difference", difference));
        // clang-format on
        return;
    }
    static const char *const file_flags[] = {"--still", "--video"};
    for (int i = 0; i < COUNT_OF(file_flags); i++) {
        const char *path = flag_text(args, file_flags[i]);
        if (path) {
            printf("Wrote %s.\n", path);
        }
    }
    if (result->frame >= 0) {
        printf("Frame %lld is the first that differs: %s.\n", (long long)result->frame,
               result->difference.message);
    } else if (verifies) {
        printf("All %lld frames come out as they were recorded.\n", (long long)playback->frames);
    }
}

static int run(const command_arguments *args, error *out_error)
{
    if (!text_ends_with(args->operands[0], RECORDING_ENDING)) {
        error_set(out_error, "%s: the name of a recording must end in " RECORDING_ENDING, args->operands[0]);
        return COMMAND_BAD_INPUT;
    }
    if (!args->wants_json && !flag_text(args, "--verify") && !flag_text(args, "--still") &&
        !flag_text(args, "--video")) {
        return command_run_viewer(args, out_error);
    }
    if (!export_pictures(args, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    recording *playback = recording_open(args->operands[0], output_begin_progress(), out_error);
    if (!playback) {
        output_end_progress();
        return COMMAND_BAD_INPUT;
    }

    // A recording opens at its end, and verifying it moves it from there.
    json_t *motions = answer_motions(playback->scene, &playback->now.state);
    verdict result = {.frame = -1};
    bool ok = !flag_text(args, "--verify") ||
              recording_verify(playback, output_begin_progress(), &result, out_error);
    output_end_progress();
    if (ok) {
        print_answer(args, playback, motions, &result);
    }
    json_decref(motions);
    recording_close(playback);
    return command_exit_status(ok, result.frame < 0);
}

const command command_replay = {
    .name = "replay",
    .summary = "Review a recording in a window or a headset, verify it, or film it.",
    .operands = {"RECORDING"},
    .required_count = 1,
    .flags = {{"--verify", NULL, "run its inputs again; exits with 1 if the result differs"},
              {"--xr", NULL, "review it in a headset"},
              {"--display", "FILE", "review it on the screens of a display file"},
              {"--scale", "FACTOR", "the size of text and panels"},
              {"--still", "PICTURE.png", "write a picture"},
              {"--at", "SECONDS", "of this time; by default of the end"},
              {"--video", "VIDEO.mp4", "write a video, through ffmpeg"},
              {"--eyes", NULL, "see either as the engineer did"},
              {"--width", "PIXELS", "1600 unless given"},
              {"--height", "PIXELS", "900 unless given"}},
    .run = run,
};
