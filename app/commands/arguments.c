#include "commands/command.h"

#include <stdio.h>
#include <string.h>

// Every command also takes --json and --help.
enum {
    COMMON_FLAGS = 2
};

enum {
    LONGEST_FLAG_NAME = 64
};

int command_flag_count(const command *subcommand)
{
    int count = 0;
    while (count < COMMAND_MOST_FLAGS && subcommand->flags[count].name) {
        count++;
    }
    return count;
}

// The command's own flags come first. Returns how many of those there are.
static int list_flags(const command *subcommand, const char *out_names[COMMAND_MOST_FLAGS + COMMON_FLAGS])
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
static int parse_flag(command_arguments *args, int count, char **words, error *out_error)
{
    const char *names[COMMAND_MOST_FLAGS + COMMON_FLAGS];
    int own_count = list_flags(args->command, names);
    const char *word = strcmp(words[0], "-h") == 0 ? "--help" : words[0];
    const char *equals = strchr(word, '=');
    char name[LONGEST_FLAG_NAME];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    int index = text_find(name, names, own_count + COMMON_FLAGS);
    if (index < 0) {
        return FAIL(out_error, "%s has no option %s; the nearest is %s", args->command->name, name,
                    text_nearest(name, names, own_count + COMMON_FLAGS));
    }
    if (strcmp(name, "--json") == 0) {
        args->wants_json = true;
    } else if (strcmp(name, "--help") == 0) {
        args->wants_help = true;
    }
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

bool command_parse_arguments(const command *subcommand, int count, char **words, command_arguments *out_args,
                             error *out_error)
{
    *out_args = (command_arguments){.command = subcommand};
    int operand_count = 0;
    bool only_operands = false;
    for (int i = 0; i < count;) {
        int word_count = 1;
        if (!only_operands && strcmp(words[i], "--") == 0) {
            only_operands = true;
        } else if (!only_operands && words[i][0] == '-') {
            word_count = parse_flag(out_args, count - i, words + i, out_error);
        } else if (operand_count < COMMAND_MOST_OPERANDS && subcommand->operands[operand_count]) {
            out_args->operands[operand_count++] = words[i];
        } else {
            return FAIL(out_error, "%s does not expect \"%s\"; see fitter %s --help", subcommand->name,
                        words[i], subcommand->name);
        }
        if (word_count == 0) {
            return false;
        }
        i += word_count;
    }
    return out_args->wants_help || operand_count >= subcommand->required_count ||
           FAIL(out_error, "%s needs a %s; see fitter %s --help", subcommand->name,
                subcommand->operands[operand_count], subcommand->name);
}
