#include "support/process.h"

#include "support/mpirun.h"

#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char *new_log(void)
{
    static int count;
    char name[32];
    snprintf(name, sizeof name, "log-%d", count++);
    return scratch_file(name, "");
}

process process_start(const char *const *words)
{
    process child = {.output_path = new_log(), .errors_path = new_log()};
    fflush(NULL);
    child.id = fork();
    assert_true(child.id >= 0);
    if (child.id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (freopen(child.output_path, "w", stdout) && freopen(child.errors_path, "w", stderr)) {
            execvp(strcmp(words[0], "fitter") == 0 ? FITTER_PROGRAM : words[0], (char *const *)words);
        }
        _exit(127);
    }
    return child;
}

ending process_wait(process child)
{
    int status = 0;
    assert_int_equal(waitpid(child.id, &status, 0), child.id);
    ending outcome = {.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1};
    error failure;
    assert_works(file_read(child.output_path, SIZE_MAX / 2, &outcome.output, &failure) &&
                     file_read(child.errors_path, SIZE_MAX / 2, &outcome.errors, &failure),
                 failure);
    return outcome;
}

ending process_run(const char *const *words)
{
    return process_wait(process_start(words));
}

void ending_free(ending *outcome)
{
    free(outcome->output.data);
    free(outcome->errors.data);
}

json_t *ending_json(ending outcome, int status)
{
    json_t *answer = json_loads(outcome.output.data, 0, NULL);
    if (outcome.status != status || !json_is_object(answer)) {
        fail_msg("it exited with %d, and printed:\n%.2000s\n%.2000s", outcome.status, outcome.output.data,
                 outcome.errors.data);
    }
    ending_free(&outcome);
    return answer;
}

void pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
}

bytes read_now(const char *path)
{
    bytes content;
    error failure;
    assert_works(file_read(path, 1U << 26U, &content, &failure), failure);
    return content;
}

process start_display(void)
{
    process server = process_start(WORDS("Xvfb", "-displayfd", "1", "-screen", "0", "1000x640x24",
                                         "-nolisten", "tcp", "-fbdir", scratch_path("")));
    char name[16] = "";
    for (int wait = 0; wait < PATIENCE && !*name; wait++, pause_briefly()) {
        bytes output = read_now(server.output_path);
        if (strchr(output.data, '\n')) {
            snprintf(name, sizeof name, ":%ld", strtol(output.data, NULL, 10));
        }
        free(output.data);
    }
    assert_true(*name);
    setenv("DISPLAY", name, true);
    return server;
}

// The pixels are the end of the screen's file.
bytes read_display(void)
{
    bytes dump = read_now(scratch_path("Xvfb_screen0"));
    size_t size = (size_t)4 * DISPLAY_WIDTH * DISPLAY_HEIGHT;
    memmove(dump.data, dump.data + dump.size - size, size);
    return (bytes){dump.data, size};
}

void xdotool(const char *const *words)
{
    ending outcome = process_run(words);
    assert_int_equal(outcome.status, 0);
    ending_free(&outcome);
    pause_briefly();
}

void move_pointer(int x, int y)
{
    char numbers[2][16];
    snprintf(numbers[0], sizeof numbers[0], "%d", x);
    snprintf(numbers[1], sizeof numbers[1], "%d", y);
    xdotool(WORDS("xdotool", "mousemove", numbers[0], numbers[1]));
}

// Open MPI leaks as it starts, from places that no suppression can name.
process process_start_ranks(const char *count, const char *const *words)
{
    const char *all[40] = {LOCAL_MPIRUN,
                           "-x",
                           "LSAN_OPTIONS=detect_leaks=0",
                           "-n",
                           count,
                           "sh",
                           "-c",
                           "echo $$ >\"$0$OMPI_COMM_WORLD_RANK\"; exec \"$@\"",
                           scratch_path("rank-"),
                           FITTER_PROGRAM};
    int used_count = 0;
    while (all[used_count]) {
        used_count++;
    }
    for (words++; *words; words++) {
        all[used_count++] = *words;
    }
    return process_start(all);
}
