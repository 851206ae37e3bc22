// Reading and checking the flags that a command was given. Each error names the flag.

#pragma once

#include "commands/command.h"

// The limit on a seed, a frame number or a time that a flag gives.
#define FLAG_LARGEST_NUMBER 1e9

// The limits on --width and --height, in pixels.
enum {
    FLAG_SMALLEST_SIDE = 16,
    FLAG_LARGEST_SIDE = 8192
};

// The flag's value, "" if it takes none, or NULL if it was not given.
const char *flag_text(const command_arguments *args, const char *name);

// Where the flag was not given, these succeed and leave their output alone.
bool flag_number(const command_arguments *args, const char *name, double low, double high, double *out_number,
                 error *out_error);
bool flag_choice(const command_arguments *args, const char *name, const char *const *choices, int count,
                 int *out_choice, error *out_error);

// Reads --width and --height likewise.
bool flag_picture_size(const command_arguments *args, double *out_width, double *out_height,
                       error *out_error);

// Reads "X,Y,Z". The caller checks the range, and words the error.
bool flag_parse_point(const char *text, vec3d *out_point);

// If the first flag was given, the other must have been too, or must not have been.
bool flag_needs(const command_arguments *args, const char *name, const char *other, error *out_error);
bool flag_excludes(const command_arguments *args, const char *name, const char *other, error *out_error);

// The file that a flag names, if it was given, must have this ending.
bool flag_path(const command_arguments *args, const char *name, const char *ending, error *out_error);

// Reads --effort and --seed.
bool flag_planner_settings(const command_arguments *args, planner_settings *out_options, error *out_error);
