#include "commands/command.h"

#include "panels/panels.h"
#include "system/system.h"

int command_run_viewer(const arguments *args, error *out_error)
{
    double scale = 0;
    if (!flag_number(args, "--scale", 0.5, 4, &scale, out_error) ||
        !flag_excludes(args, "--xr", "--display", out_error) ||
        !flag_needs(args, "--calibrate", "--display", out_error)) {
        return EXIT_BAD_INPUT;
    }
    char *path = args->operands[0] ? text_copy(args->operands[0]) : path_of_asset("samples/bay.json");
    viewer_options options = {
        path,  flag_text(args, "--task"), flag_text(args, "--record"),    flag_text(args, "--display"),
        scale, flag_text(args, "--xr"),   flag_text(args, "--calibrate"), panels_layout};
    bool can_open = text_ends_with(path, RECORDING_ENDING) ? recording_can_open(path, out_error)
                                                           : scene_can_open(path, out_error);
    viewer *app = NULL;
    if (can_open && (!options.record_path || recorder_can_start(options.record_path, out_error))) {
        app = viewer_open(&options, out_error);
    }
    bool ok = app;
    while (ok && !app->quitting) {
        ok = viewer_frame(app, out_error);
    }
    study *work = app ? viewer_close(app) : NULL;
    if (ok && args->json) {
        output_print_json(work && work->sim ? answer_state(work->sim) : json_object());
    }
    study_free(work);
    free(path);
    return ok ? EXIT_DONE : EXIT_BAD_INPUT;
}

const command view_command = {
    .name = "view",
    .summary = "Take a model apart in a window, a headset or a CAVE. Without one, the sample opens.",
    .operands = {"MODEL"},
    .flags = {{"--xr", NULL, "work in a headset, with the window as its mirror"},
              {"--display", "FILE", "work on the screens that a display file describes"},
              {"--calibrate", NULL, "start with the calibration pattern on them"},
              {"--record", "FILE.fitrec", "record the work"},
              {"--task", "TASK", "play a task file in the window"},
              {"--scale", "FACTOR", "the size of text and panels; by default the desktop's"}},
    .run = command_run_viewer,
};
