// The command line: what a command is, and what all of them share.

#pragma once

#include "service/service.h"

#include "sim/sim.h"

enum {
    EXIT_DONE = 0,
    EXIT_ANSWER_IS_NO = 1,
    EXIT_BAD_INPUT = 2
};

// The limit on a seed, a frame number or a time that a flag gives.
#define LARGEST_FLAG_NUMBER 1e9

// The limits on --width and --height, in pixels.
enum {
    SMALLEST_SIDE = 16,
    LARGEST_SIDE = 8192
};

enum {
    MAX_OPERANDS = 2,
    MAX_FLAGS = 10
};

typedef struct flag {
    const char *name;
    const char *value; // what to call its value in the help, or NULL if it takes none
    const char *help;
} flag;

typedef struct arguments arguments;

typedef struct command {
    const char *name;
    const char *summary;
    const char *operands[MAX_OPERANDS];
    int required_count;
    flag flags[MAX_FLAGS];

    // Returns the exit status. With EXIT_BAD_INPUT it has set the error.
    int (*run)(const arguments *args, error *out_error);
    bool on_every_rank; // under mpirun; otherwise the other ranks only draw
} command;

struct arguments {
    const command *command;
    const char *operands[MAX_OPERANDS];
    const char *values[MAX_FLAGS]; // NULL where a flag was not given
    bool json, help;
};

extern const command view_command, info_command, mates_command, run_command, render_command, check_command,
    replay_command, report_command, access_command, remove_command, audit_command, pipe_command,
    route_command, reroute_command, cover_command, vary_command;

// The exit status of a command that answers a question. `ok` is whether it could be answered at all.
static inline int command_exit_status(bool ok, bool answer_is_yes)
{
    if (!ok) {
        return EXIT_BAD_INPUT;
    }
    return answer_is_yes ? EXIT_DONE : EXIT_ANSWER_IS_NO;
}

// ---- arguments.c ----

// How many flags it has, apart from --json and --help.
int command_flag_count(const command *subcommand);

bool command_parse_arguments(const command *subcommand, int count, char **words, arguments *out_args,
                             error *out_error);

// The flag's value, "" if it takes none, or NULL if it was not given.
const char *flag_text(const arguments *args, const char *name);

// Where the flag was not given, these succeed and leave their output alone.
bool flag_number(const arguments *args, const char *name, double low, double high, double *out_number,
                 error *out_error);
bool flag_choice(const arguments *args, const char *name, const char *const *choices, int count,
                 int *out_choice, error *out_error);

// Reads "X,Y,Z". The caller checks the range, and words the error.
bool flag_parse_point(const char *text, vec3d *out_point);

bool flag_needs(const arguments *args, const char *name, const char *other, error *out_error);
bool flag_excludes(const arguments *args, const char *name, const char *other, error *out_error);

// The file that a flag names, if it was given, must have this ending.
bool flag_path(const arguments *args, const char *name, const char *ending, error *out_error);

// ---- help.c ----

void help_print_overview(const command *const *commands, int count);
void help_print_command(const command *subcommand);

// In troff, for the build to install.
void help_print_manual_page(const command *const *commands, int count);

// ---- render_screens.c ----

int command_render_screens(const arguments *args, error *out_error);

// ---- view.c ----

// Opens the viewer with those of its flags that the command has.
int command_run_viewer(const arguments *args, error *out_error);

// ---- output.c ----

// Shows slow work on standard error. End it before printing anything else.
const progress *output_begin_progress(void);
void output_end_progress(void);

// Opens a model with progress shown, and prints its warnings.
fitter_scene *command_open_scene(const char *path, error *out_error);

// Likewise, and starts a simulation of it. On failure nothing is left to free.
sim *command_open_simulation(const char *path, bool contact, fitter_scene **out_scene, error *out_error);

// Opens a model for analysis. The planning scene borrows from the one that is returned. On failure nothing is
// left to free.
fitter_scene *command_open_planning_scene(const char *path, bool tools, planning_scene *out_planning,
                                          error *out_error);

// Reads --effort and --seed.
bool flag_planner_settings(const arguments *args, removal_planner *out_planner, error *out_error);
void output_print_concerns(const concern_list *concerns);

// Prints the one object of a command's answer, and releases it.
void output_print_json(json_t *answer);

// The ids of one or two parts.
json_t *answer_parts(const cad_assembly *assembly, const int parts[2]);

json_t *answer_mate(const fitter_scene *scene, const sim_mate *mate);
json_t *answer_gap(const cad_assembly *assembly, const contact_gap *gap);

json_t *answer_motions(const fitter_scene *scene, const scene_state *state);

// The keys "frames", "motions", "mates" and "joints".
json_t *answer_state(sim *simulation);

// Adds "mates" and "joints" to an answer.
void answer_add_mates(json_t *answer, sim *simulation);
