#include "commands/answer.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "panels/panels.h"
#include "system/system.h"

#define LEAST_SCALE 0.5
#define MOST_SCALE 4

// This is checked first, so that a bad name gets its error without a window being opened for it.
static bool can_open(const viewer_options *options, error *out_error)
{
    bool ok = false;
    if (text_ends_with(options->path, RECORDING_ENDING)) {
        ok = recording_can_open(options->path, out_error);
    } else {
        ok = scene_can_open(options->path, out_error);
    }
    return ok && (!options->record_path || recorder_can_start(options->record_path, out_error));
}

static bool run_until_quit(const viewer_options *options, bool wants_json, error *out_error)
{
    viewer_state *viewer = viewer_open(options, out_error);
    if (!viewer) {
        return false;
    }
    bool ok = true;
    while (ok && !viewer->is_quitting) {
        ok = viewer_frame(viewer, out_error);
    }
    study_state *study = viewer_close(viewer);
    if (ok && wants_json) {
        bool is_simulated = study && study->model.sim;
        output_print_json(is_simulated ? answer_state(study->model.sim) : json_object());
    }
    study_free(study);
    return ok;
}

int command_run_viewer(const command_arguments *args, error *out_error)
{
    double scale = 0;
    if (!flag_number(args, "--scale", LEAST_SCALE, MOST_SCALE, &scale, out_error) ||
        !flag_excludes(args, "--xr", "--display", out_error) ||
        !flag_needs(args, "--calibrate", "--display", out_error)) {
        return COMMAND_BAD_INPUT;
    }
    char *path = args->operands[0] ? text_copy(args->operands[0]) : path_of_asset("samples/bay.json");
    viewer_options options = {.path = path,
                              .task_path = flag_text(args, "--task"),
                              .record_path = flag_text(args, "--record"),
                              .display_path = flag_text(args, "--display"),
                              .scale = scale,
                              .in_headset = flag_text(args, "--xr") != NULL,
                              .is_calibrating = flag_text(args, "--calibrate") != NULL,
                              .panels = panel_layout};
    bool ok = can_open(&options, out_error) && run_until_quit(&options, args->wants_json, out_error);
    free(path);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

const command command_view = {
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
