#include "commands/flags.h"

#include <string.h>

// The limits on --effort, in seconds.
#define LEAST_EFFORT 0.01
#define MOST_EFFORT 3600
#define MOST_GIVE 10

const char *flag_text(const command_arguments *args, const char *name)
{
    for (int i = 0; i < command_flag_count(args->command); i++) {
        if (strcmp(args->command->flags[i].name, name) == 0) {
            return args->values[i];
        }
    }
    return NULL;
}

bool flag_number(const command_arguments *args, const char *name, double low, double high, double *out_number,
                 error *out_error)
{
    const char *text = flag_text(args, name);
    if (!text) {
        return true;
    }
    char *end = NULL;
    *out_number = strtod(text, &end);
    return (end > text && !*end && *out_number >= low && *out_number <= high) ||
           FAIL(out_error, "%s must be a number from %.10g to %.10g, not \"%s\"", name, low, high, text);
}

bool flag_choice(const command_arguments *args, const char *name, const char *const *choices, int count,
                 int *out_choice, error *out_error)
{
    const char *text = flag_text(args, name);
    if (!text) {
        return true;
    }
    *out_choice = text_find(text, choices, count);
    return *out_choice >= 0 || FAIL(out_error, "%s has no choice \"%s\"; the nearest is %s", name, text,
                                    text_nearest(text, choices, count));
}

bool flag_picture_size(const command_arguments *args, double *out_width, double *out_height, error *out_error)
{
    return flag_number(args, "--width", FLAG_SMALLEST_SIDE, FLAG_LARGEST_SIDE, out_width, out_error) &&
           flag_number(args, "--height", FLAG_SMALLEST_SIDE, FLAG_LARGEST_SIDE, out_height, out_error);
}

bool flag_parse_point(const char *text, vec3d *out_point)
{
    static const char terminators[3] = {',', ',', '\0'};
    double coordinates[3];
    for (int axis = 0; axis < 3; axis++) {
        char *end = NULL;
        coordinates[axis] = strtod(text, &end);
        if (end == text || *end != terminators[axis] || !isfinite(coordinates[axis])) {
            return false;
        }
        text = end + 1;
    }
    *out_point = vec(coordinates[0], coordinates[1], coordinates[2]);
    return true;
}

bool flag_path(const command_arguments *args, const char *name, const char *ending, error *out_error)
{
    const char *path = flag_text(args, name);
    return !path || text_ends_with(path, ending) ||
           FAIL(out_error, "%s: the name given to %s must end in %s", path, name, ending);
}

bool flag_needs(const command_arguments *args, const char *name, const char *other, error *out_error)
{
    return !flag_text(args, name) || flag_text(args, other) || FAIL(out_error, "%s needs %s", name, other);
}

bool flag_excludes(const command_arguments *args, const char *name, const char *other, error *out_error)
{
    return !flag_text(args, name) || !flag_text(args, other) ||
           FAIL(out_error, "%s does not go with %s", name, other);
}

bool flag_planner_settings(const command_arguments *args, planner_settings *out_options, error *out_error)
{
    *out_options = PLANNER_DEFAULTS;
    double seed = out_options->seed;
    bool ok = flag_number(args, "--effort", LEAST_EFFORT, MOST_EFFORT, &out_options->effort, out_error) &&
              flag_number(args, "--give", 0, MOST_GIVE, &out_options->give, out_error) &&
              flag_number(args, "--seed", 0, FLAG_LARGEST_NUMBER, &seed, out_error);
    out_options->seed = (int)seed;
    return ok;
}
