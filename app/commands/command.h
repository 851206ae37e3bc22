// The command line: what a command is, how its arguments are parsed, and how it opens a model.

#pragma once

#include "service/service.h"
#include "sim/sim.h"

// The exit statuses.
enum {
    COMMAND_DONE = 0,
    COMMAND_ANSWER_IS_NO = 1,
    COMMAND_BAD_INPUT = 2
};

enum {
    COMMAND_MOST_OPERANDS = 2,
    COMMAND_MOST_FLAGS = 10
};

typedef struct command_flag {
    const char *name;
    const char *value; // what to call its value in the help, or NULL if it takes none
    const char *help;
} command_flag;

typedef struct command_arguments command_arguments;

typedef struct command {
    const char *name;
    const char *summary;
    const char *operands[COMMAND_MOST_OPERANDS];
    int required_count;
    command_flag flags[COMMAND_MOST_FLAGS];

    // Returns the exit status. With COMMAND_BAD_INPUT it has set the error.
    int (*run)(const command_arguments *args, error *out_error);
    bool on_every_rank; // under mpirun; otherwise the other ranks only draw
} command;

struct command_arguments {
    const command *command;
    const char *operands[COMMAND_MOST_OPERANDS];
    const char *values[COMMAND_MOST_FLAGS]; // NULL where a flag was not given
    bool wants_json, wants_help;
};

extern const command command_view, command_info, command_mates, command_run, command_render, command_check,
    command_replay, command_report, command_access, command_remove, command_audit, command_procedure,
    command_pipe, command_route, command_reroute, command_cover, command_vary;

// The exit status of a command that answers a question. `ok` is whether it could be answered at all.
static inline int command_exit_status(bool ok, bool answer_is_yes)
{
    if (!ok) {
        return COMMAND_BAD_INPUT;
    }
    return answer_is_yes ? COMMAND_DONE : COMMAND_ANSWER_IS_NO;
}

// ---- arguments.c ----

// How many flags it has, apart from --json and --help.
int command_flag_count(const command *subcommand);

bool command_parse_arguments(const command *subcommand, int count, char **words, command_arguments *out_args,
                             error *out_error);

// ---- render_screens.c ----

int command_render_screens(const command_arguments *args, error *out_error);

// ---- view.c ----

// Opens the viewer with those of its flags that the command has.
int command_run_viewer(const command_arguments *args, error *out_error);

// ---- opening.c ----

// Opens a model with progress shown, and prints its warnings.
fitter_scene *command_open_scene(const char *path, error *out_error);

// Likewise, and starts a simulation of it. On failure nothing is left to free.
sim *command_open_simulation(const char *path, bool contact, fitter_scene **out_scene, error *out_error);

// Opens a model for analysis. The planning scene borrows from the one that is returned. On failure nothing is
// left to free.
fitter_scene *command_open_planning_scene(const char *path, bool tools, planning_scene *out_planning,
                                          error *out_error);
