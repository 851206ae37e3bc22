#include "commands/command.h"

#include <stdio.h>
#include <string.h>

// Every command also takes --json and --help.
enum {
    COMMON_FLAGS = 2
};

#define LEAST_EFFORT 0.01
#define MOST_EFFORT 3600

int command_flag_count(const command *subcommand)
{
    int count = 0;
    while (count < MAX_FLAGS && subcommand->flags[count].name) {
        count++;
    }
    return count;
}

// The command's own flags come first. Returns how many of those there are.
static int list_flags(const command *subcommand, const char *out_names[MAX_FLAGS + COMMON_FLAGS])
{
    int count = command_flag_count(subcommand);
    for (int i = 0; i < count; i++) {
        out_names[i] = subcommand->flags[i].name;
    }
    out_names[count] = "--json";
    out_names[count + 1] = "--help";
    return count;
}

// Takes "--name value" and "--name=value". Returns how many words it used, or 0.
static int parse_flag(arguments *args, int count, char **words, error *out_error)
{
    const char *names[MAX_FLAGS + COMMON_FLAGS];
    int own_count = list_flags(args->command, names);
    const char *word = strcmp(words[0], "-h") == 0 ? "--help" : words[0];
    const char *equals = strchr(word, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    int index = text_find(name, names, own_count + COMMON_FLAGS);
    if (index < 0) {
        return FAIL(out_error, "%s has no option %s; the nearest is %s", args->command->name, name,
                    text_nearest(name, names, own_count + COMMON_FLAGS));
    }
    args->json |= strcmp(name, "--json") == 0;
    args->help |= strcmp(name, "--help") == 0;
    bool is_own = index < own_count;
    const char *value_name = is_own ? args->command->flags[index].value : NULL;
    if (!value_name) {
        if (equals) {
            return FAIL(out_error, "%s takes no value", name);
        }
        if (is_own) {
            args->values[index] = "";
        }
        return 1;
    }
    if (equals) {
        args->values[index] = equals + 1;
        return 1;
    }
    if (count < 2) {
        return FAIL(out_error, "%s needs a value: %s %s", name, name, value_name);
    }
    args->values[index] = words[1];
    return 2;
}

bool command_parse_arguments(const command *subcommand, int count, char **words, arguments *out_args,
                             error *out_error)
{
    *out_args = (arguments){.command = subcommand};
    int operands = 0;
    bool only_operands = false;
    for (int i = 0, used = 1; i < count; i += used) {
        used = 1;
        if (!only_operands && strcmp(words[i], "--") == 0) {
            only_operands = true;
        } else if (!only_operands && words[i][0] == '-') {
            used = parse_flag(out_args, count - i, words + i, out_error);
        } else if (operands < MAX_OPERANDS && subcommand->operands[operands]) {
            out_args->operands[operands++] = words[i];
        } else {
            return FAIL(out_error, "%s does not expect \"%s\"; see fitter %s --help", subcommand->name,
                        words[i], subcommand->name);
        }
        if (used == 0) {
            return false;
        }
    }
    return out_args->help || operands >= subcommand->required_count ||
           FAIL(out_error, "%s needs a %s; see fitter %s --help", subcommand->name,
                subcommand->operands[operands], subcommand->name);
}

const char *flag_text(const arguments *args, const char *name)
{
    const char *names[MAX_FLAGS + COMMON_FLAGS];
    int index = text_find(name, names, list_flags(args->command, names));
    return index < 0 ? NULL : args->values[index];
}

bool flag_number(const arguments *args, const char *name, double low, double high, double *out_number,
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

bool flag_choice(const arguments *args, const char *name, const char *const *choices, int count,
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

bool flag_path(const arguments *args, const char *name, const char *ending, error *out_error)
{
    const char *path = flag_text(args, name);
    return !path || text_ends_with(path, ending) ||
           FAIL(out_error, "%s: the name given to %s must end in %s", path, name, ending);
}

bool flag_needs(const arguments *args, const char *name, const char *other, error *out_error)
{
    return !flag_text(args, name) || flag_text(args, other) || FAIL(out_error, "%s needs %s", name, other);
}

bool flag_excludes(const arguments *args, const char *name, const char *other, error *out_error)
{
    return !flag_text(args, name) || !flag_text(args, other) ||
           FAIL(out_error, "%s does not go with %s", name, other);
}

bool flag_planner_settings(const arguments *args, removal_planner *out_planner, error *out_error)
{
    double seed = 1;
    *out_planner = (removal_planner){.effort = PLANNER_DEFAULT_EFFORT};
    bool ok = flag_number(args, "--effort", LEAST_EFFORT, MOST_EFFORT, &out_planner->effort, out_error) &&
              flag_number(args, "--seed", 0, LARGEST_FLAG_NUMBER, &seed, out_error);
    out_planner->seed = (int)seed;
    return ok;
}
