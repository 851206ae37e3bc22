#include "design/pipe/pipe.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"
#include "system/json_file.h"

#include <stdio.h>

static int run(const command_arguments *args, error *out_error)
{
    const char *output = flag_text(args, "-o");
    json_place spec = {0};
    pipe_run pipe = {0};
    const char *name = NULL;
    colour paint;
    bool ok = json_open(args->operands[0], &spec, out_error) && pipe_read(&spec, &pipe, &name, &paint) &&
              (!output || pipe_write(&pipe, output, name, paint, out_error));
    error fault;
    if (ok && !pipe_clears_itself(&pipe, &fault)) {
        fprintf(stderr, "fitter: warning: %s: %s\n", args->operands[0], fault.message);
    }
    if (ok && args->wants_json) {
        output_print_json(json_pack("{sf sf}", "length", pipe_length(&pipe), "volume", pipe_volume(&pipe)));
    } else if (ok) {
        printf("Length %.2f mm along the centre line. Material %.0f mm3.\n", pipe_length(&pipe),
               pipe_volume(&pipe));
    }
    pipe_free(&pipe);
    json_decref(spec.value);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

const command command_pipe = {
    .name = "pipe",
    .summary = "Make a pipe or duct from its centre line.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE", "write a solid (.step), a mesh (.stl), or a plan and elevations (.svg)"}},
    .run = run,
};
