#include "commands/command.h"

#include "base/system.h"
#include "view/viewer.h"

static int run(const arguments *given, error *out_error)
{
    double scale = 0;
    if (!flag_number(given, "--scale", 0.5, 4, &scale, out_error)) {
        return EXIT_BAD_INPUT;
    }
    char *path = given->operands[0] ? text_copy(given->operands[0]) : path_of_asset("samples/bay.json");
    study *work = NULL;
    bool ok = scene_can_open(path, out_error) &&
              viewer_run(path, flag_text(given, "--task"), scale, &work, out_error);
    if (ok && given->json) {
        print_json(work ? json_from_state(work->sim) : json_object());
    }
    study_free(work);
    free(path);
    return ok ? EXIT_DONE : EXIT_BAD_INPUT;
}

const command view_command = {
    .name = "view",
    .summary = "Take a model apart in a window. Without one, the sample opens.",
    .operands = {"MODEL"},
    .flags = {{"--task", "TASK", "play a task file in the window"},
              {"--scale", "FACTOR", "the size of text and panels; by default the desktop's"}},
    .run = run,
};
