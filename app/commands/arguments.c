#include "commands/command.h"

#include <stdio.h>
#include <string.h>

static int list_flags(const command *chosen, const char *out_names[MAX_FLAGS + 2])
{
    int count = 0;
    for (; count < MAX_FLAGS && chosen->flags[count].name; count++) {
        out_names[count] = chosen->flags[count].name;
    }
    out_names[count++] = "--json";
    out_names[count++] = "--help";
    return count;
}

// Takes "--name value" and "--name=value". Returns how many words it used, or 0.
static int parse_flag(arguments *given, int count, char **words, error *out_error)
{
    const char *names[MAX_FLAGS + 2];
    int name_count = list_flags(given->command, names);
    const char *equals = strchr(words[0], '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(words[0], "="),
             strcmp(words[0], "-h") == 0 ? "" : words[0]);
    int found = *name ? text_find(name, names, name_count) : name_count - 1;
    if (found < 0) {
        return FAIL(out_error, "%s has no option %s; the nearest is %s", given->command->name, name,
                    text_nearest(name, names, name_count));
    }
    given->json |= found == name_count - 2;
    given->help |= found == name_count - 1;
    const char *wanted = found < name_count - 2 ? given->command->flags[found].value : NULL;
    if (!wanted && equals) {
        return FAIL(out_error, "%s takes no value", name);
    }
    if (wanted && !equals && count < 2) {
        return FAIL(out_error, "%s needs a value: %s %s", name, name, wanted);
    }
    if (found < name_count - 2) {
        given->values[found] = !wanted ? "" : equals ? equals + 1 : words[1];
    }
    return wanted && !equals ? 2 : 1;
}

bool parse_arguments(const command *chosen, int count, char **words, arguments *out_given, error *out_error)
{
    *out_given = (arguments){.command = chosen};
    int operands = 0;
    bool only_operands = false;
    for (int i = 0, used = 1; i < count; i += used) {
        used = 1;
        if (!only_operands && strcmp(words[i], "--") == 0) {
            only_operands = true;
        } else if (!only_operands && words[i][0] == '-') {
            used = parse_flag(out_given, count - i, words + i, out_error);
        } else if (operands < MAX_OPERANDS && chosen->operands[operands]) {
            out_given->operands[operands++] = words[i];
        } else {
            return FAIL(out_error, "%s does not expect \"%s\"; see fitter %s --help", chosen->name, words[i],
                        chosen->name);
        }
        if (used == 0) {
            return false;
        }
    }
    return out_given->help || operands >= chosen->required_count ||
           FAIL(out_error, "%s needs a %s; see fitter %s --help", chosen->name, chosen->operands[operands],
                chosen->name);
}

const char *flag_text(const arguments *given, const char *name)
{
    const char *names[MAX_FLAGS + 2];
    int found = text_find(name, names, list_flags(given->command, names) - 2);
    return found < 0 ? NULL : given->values[found];
}

bool flag_number(const arguments *given, const char *name, double low, double high, double *out_number,
                 error *out_error)
{
    const char *text = flag_text(given, name);
    if (!text) {
        return true;
    }
    char *end = NULL;
    *out_number = strtod(text, &end);
    return (end > text && !*end && *out_number >= low && *out_number <= high) ||
           FAIL(out_error, "%s must be a number from %.10g to %.10g, not \"%s\"", name, low, high, text);
}

bool flag_choice(const arguments *given, const char *name, const char *const *choices, int count,
                 int *out_choice, error *out_error)
{
    const char *text = flag_text(given, name);
    *out_choice = text ? text_find(text, choices, count) : *out_choice;
    return !text || *out_choice >= 0 ||
           FAIL(out_error, "%s has no choice \"%s\"; the nearest is %s", name, text,
                text_nearest(text, choices, count));
}

bool flag_path(const arguments *given, const char *name, const char *ending, error *out_error)
{
    const char *path = flag_text(given, name);
    return !path || text_ends_with(path, ending) ||
           FAIL(out_error, "%s: the name given to %s must end in %s", path, name, ending);
}

bool flag_needs(const arguments *given, const char *name, const char *other, error *out_error)
{
    return !flag_text(given, name) || flag_text(given, other) || FAIL(out_error, "%s needs %s", name, other);
}

bool flag_excludes(const arguments *given, const char *name, const char *other, error *out_error)
{
    return !flag_text(given, name) || !flag_text(given, other) ||
           FAIL(out_error, "%s does not go with %s", name, other);
}

bool planner_from_flags(const arguments *given, removal_planner *out_planner, error *out_error)
{
    double seed = 1;
    *out_planner = (removal_planner){.effort = PLANNER_DEFAULT_EFFORT};
    bool ok = flag_number(given, "--effort", 0.01, 3600, &out_planner->effort, out_error) &&
              flag_number(given, "--seed", 0, 1e9, &seed, out_error);
    out_planner->seed = (int)seed;
    return ok;
}
