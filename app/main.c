#include "commands/command.h"

#include "display/cluster/cluster.h"
#include "display/screens/screens.h"
#include "system/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const command *const commands[] = {&view_command,   &info_command,    &mates_command,  &run_command,
                                          &check_command,  &render_command,  &replay_command, &report_command,
                                          &access_command, &remove_command,  &audit_command,  &pipe_command,
                                          &route_command,  &reroute_command, &cover_command,  &vary_command};

static int perform(const command *subcommand, int count, char **words, error *out_error)
{
    arguments args;
    if (!command_parse_arguments(subcommand, count, words, &args, out_error)) {
        return EXIT_BAD_INPUT;
    }
    if (!args.help) {
        return subcommand->run(&args, out_error);
    }
    help_print_command(subcommand);
    return EXIT_DONE;
}

static int dispatch(int count, char **words, error *out_error)
{
    const char *first = count > 0 ? words[0] : "";
    const char *names[COUNT_OF(commands)];
    for (int i = 0; i < COUNT_OF(commands); i++) {
        names[i] = commands[i]->name;
    }
    int found = text_find(first, names, COUNT_OF(names));
    if (found >= 0) {
        return perform(commands[found], count - 1, words + 1, out_error);
    }
    if (strcmp(first, "--man") == 0) {
        help_print_manual_page(commands, COUNT_OF(commands));
        return EXIT_DONE;
    }
    if (strcmp(first, "--version") == 0) {
        puts("fitter " FITTER_VERSION);
        return EXIT_DONE;
    }
    if (text_find(first, (const char *[]){"--help", "-h", "help"}, 3) >= 0) {
        help_print_overview(commands, COUNT_OF(commands));
        return EXIT_DONE;
    }
    if (*first && *first != '-' && !strpbrk(first, "./") && !file_exists(first)) {
        error_set(out_error, "\"%s\" is neither a command nor a file; the nearest command is %s", first,
                  text_nearest(first, names, COUNT_OF(names)));
        return EXIT_BAD_INPUT;
    }
    return perform(&view_command, count, words, out_error);
}

static bool is_for_every_rank(int count, char **words)
{
    bool found = false;
    for (int i = 0; i < COUNT_OF(commands) && count > 0; i++) {
        found |= commands[i]->on_every_rank && strcmp(commands[i]->name, words[0]) == 0;
    }
    return found;
}

// Under mpirun, most commands are rank 0's alone, and the others draw what it sends. A rank that leaves
// without finishing makes mpirun stop the others.
static int take_part(int count, char **words, error *out_error)
{
    if (!cluster_start(out_error)) {
        return EXIT_BAD_INPUT;
    }
    bool is_shared = is_for_every_rank(count, words);
    bool follows = cluster_rank() > 0 && !is_shared;
    int status = !follows                    ? dispatch(count, words, out_error)
                 : screens_follow(out_error) ? EXIT_DONE
                                             : EXIT_BAD_INPUT;
    if (!follows && !is_shared) {
        screens_dismiss();
    }
    if (status != EXIT_BAD_INPUT || !(follows || is_shared)) {
        cluster_finish();
    }
    return status;
}

int main(int argc, char **argv)
{
    process_survive_file_limits();
    error failure = {""};
    int status = take_part(argc - 1, argv + 1, &failure);
    if (status != EXIT_BAD_INPUT && (fflush(stdout) != 0 || ferror(stdout))) {
        error_set(&failure, "cannot write the output: %s", strerror(errno));
        status = EXIT_BAD_INPUT;
    }
    if (status == EXIT_BAD_INPUT) {
        fprintf(stderr, "fitter: %s\n", failure.message);
    }
    return status;
}
