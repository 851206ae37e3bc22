#include "commands/command.h"

#include "export/export.h"

#include <stdio.h>

enum {
    LARGEST_SIDE = 8192
};

static bool export_pictures(const arguments *given, error *out_error)
{
    const char *still = flag_text(given, "--still");
    const char *film = flag_text(given, "--video");
    double size[2] = {1600, 900};
    shot wanted = {.seconds = 1e9, .from_eyes = flag_text(given, "--eyes")};
    if (!flag_path(given, "--still", ".png", out_error) || !flag_path(given, "--video", ".mp4", out_error) ||
        !flag_number(given, "--at", 0, 1e9, &wanted.seconds, out_error) ||
        !flag_number(given, "--width", 16, LARGEST_SIDE, &size[0], out_error) ||
        !flag_number(given, "--height", 16, LARGEST_SIDE, &size[1], out_error)) {
        return false;
    }
    wanted.width = (int)size[0];
    wanted.height = (int)size[1];
    bool ok = (!still || export_still(given->operands[0], &wanted, still, begin_progress(), out_error)) &&
              (!film || export_video(given->operands[0], &wanted, film, begin_progress(), out_error));
    end_progress();
    return ok;
}

static void print_answer(const arguments *given, const recording *playback, json_t *motions,
                         const verdict *found)
{
    bool verifies = flag_text(given, "--verify");
    if (given->json) {
        print_json(json_pack("{sI sO so so*}", "frames", (json_int_t)playback->frames, "motions", motions,
                             "verified", verifies ? json_boolean(found->frame < 0) : json_null(),
                             "difference",
                             found->frame < 0 ? NULL
                                              : json_pack("{sI ss}", "frame", (json_int_t)found->frame,
                                                          "cause", found->difference.message)));
        return;
    }
    for (int i = 0; i < 2; i++) {
        const char *written = flag_text(given, i ? "--video" : "--still");
        if (written) {
            printf("Wrote %s.\n", written);
        }
    }
    if (found->frame >= 0) {
        printf("Frame %lld is the first that differs: %s.\n", (long long)found->frame,
               found->difference.message);
    } else if (verifies) {
        printf("All %lld frames come out as they were recorded.\n", (long long)playback->frames);
    }
}

static int run(const arguments *given, error *out_error)
{
    if (!text_ends_with(given->operands[0], RECORDING_ENDING)) {
        error_set(out_error, "%s: the name of a recording must end in " RECORDING_ENDING, given->operands[0]);
        return EXIT_BAD_INPUT;
    }
    if (!given->json && !flag_text(given, "--verify") && !flag_text(given, "--still") &&
        !flag_text(given, "--video")) {
        return run_viewer(given, out_error);
    }
    recording *playback = export_pictures(given, out_error)
                              ? recording_open(given->operands[0], begin_progress(), out_error)
                              : NULL;
    json_t *motions = playback ? json_from_motions(playback->scene, &playback->now.state) : NULL;
    verdict found = {.frame = -1};
    bool ok = playback && (!flag_text(given, "--verify") ||
                           recording_verify(playback, begin_progress(), &found, out_error));
    end_progress();
    if (ok) {
        print_answer(given, playback, motions, &found);
    }
    json_decref(motions);
    recording_close(playback);
    return !ok ? EXIT_BAD_INPUT : found.frame < 0 ? EXIT_DONE : EXIT_ANSWER_IS_NO;
}

const command replay_command = {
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
