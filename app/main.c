// The program's entry: the list of commands, their help, and the choice of one from the arguments.

#include "commands/command.h"
#include "commands/help.h"

#include "display/cluster/cluster.h"
#include "display/screens/screens.h"
#include "system/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const command *const commands[] = {
    &command_view,   &command_info,   &command_mates,   &command_run,    &command_check, &command_render,
    &command_replay, &command_report, &command_access,  &command_remove, &command_audit, &command_procedure,
    &command_pipe,   &command_route,  &command_reroute, &command_cover,  &command_vary};

static int perform(const command *subcommand, int count, char **words, error *out_error)
{
    command_arguments args;
    if (!command_parse_arguments(subcommand, count, words, &args, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    if (!args.wants_help) {
        return subcommand->run(&args, out_error);
    }
    help_print_command(subcommand);
    return COMMAND_DONE;
}

static int dispatch(int count, char **words, error *out_error)
{
    const char *first_word = count > 0 ? words[0] : "";
    const char *names[COUNT_OF(commands)];
    for (int i = 0; i < COUNT_OF(commands); i++) {
        names[i] = commands[i]->name;
    }
    int index = text_find(first_word, names, COUNT_OF(names));
    if (index >= 0) {
        return perform(commands[index], count - 1, words + 1, out_error);
    }
    if (strcmp(first_word, "--man") == 0) {
        help_print_manual_page(commands, COUNT_OF(commands));
        return COMMAND_DONE;
    }
    if (strcmp(first_word, "--version") == 0) {
        puts("fitter " FITTER_VERSION);
        return COMMAND_DONE;
    }
    static const char *const help_words[] = {"--help", "-h", "help"};
    if (text_find(first_word, help_words, COUNT_OF(help_words)) >= 0) {
        help_print_overview(commands, COUNT_OF(commands));
        return COMMAND_DONE;
    }
    bool looks_like_command = *first_word && *first_word != '-' && !strpbrk(first_word, "./");
    if (looks_like_command && !file_exists(first_word)) {
        error_set(out_error, "\"%s\" is neither a command nor a file; the nearest command is %s", first_word,
                  text_nearest(first_word, names, COUNT_OF(names)));
        return COMMAND_BAD_INPUT;
    }
    return perform(&command_view, count, words, out_error);
}

static bool is_for_every_rank(int count, char **words)
{
    for (int i = 0; i < COUNT_OF(commands) && count > 0; i++) {
        if (strcmp(commands[i]->name, words[0]) == 0) {
            return commands[i]->on_every_rank;
        }
    }
    return false;
}

// Under mpirun, most commands are rank 0's alone, and the others draw what it sends. A rank that leaves
// without finishing makes mpirun stop the others.
static int take_part(int count, char **words, error *out_error)
{
    if (!cluster_start(out_error)) {
        return COMMAND_BAD_INPUT;
    }
    int status = COMMAND_BAD_INPUT;
    if (is_for_every_rank(count, words)) {
        status = dispatch(count, words, out_error);
    } else if (cluster_rank() > 0) {
        status = command_exit_status(screens_follow(out_error), true);
    } else {
        status = dispatch(count, words, out_error);
        screens_dismiss();
        cluster_finish(); // the others have been dismissed, so they finish too even if this has failed
        return status;
    }
    if (status != COMMAND_BAD_INPUT) {
        cluster_finish();
    }
    return status;
}

int main(int argc, char **argv)
{
    process_survive_file_limits();
    error failure = {""};
    int status = take_part(argc - 1, argv + 1, &failure);
    if (status != COMMAND_BAD_INPUT && (fflush(stdout) != 0 || ferror(stdout))) {
        error_set(&failure, "cannot write the output: %s", strerror(errno));
        status = COMMAND_BAD_INPUT;
    }
    if (status == COMMAND_BAD_INPUT) {
        fprintf(stderr, "fitter: %s\n", failure.message);
    }
    return status;
}
