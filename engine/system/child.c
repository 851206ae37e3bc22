// The child's standard output carries two bytes for each report, a stage and a fraction, and then a mark and
// the answer.

#include "system/child.h"
#include "base/measures.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ANSWER_MARK = 255,
    PROGRESS_STEPS = 250,
    WATCH_MILLISECONDS = 20,
    READ_AT_ONCE = 1 << 16
};

typedef struct child_process {
    const child_def *def;
    pid_t id;
    int output;
    byte_list inbox;
    int reports_end; // in what was received
    const char *stage;
    double fraction;
} child_process;

static bool start(child_process *child, error *out_error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return FAIL(out_error, "cannot start %s: %s", child->def->words[0], strerror(errno));
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    int fault = posix_spawn(&child->id, child->def->words[0], &actions, NULL,
                            (char *const *)child->def->words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    child->output = ends[0];
    if (fault) {
        close(ends[0]);
    }
    return !fault || FAIL(out_error, "cannot start %s: %s", child->def->words[0], strerror(fault));
}

// A limit on address space would count what is only reserved, which is terabytes under a sanitizer.
static double resident_megabytes(pid_t id)
{
    char text[128];
    snprintf(text, sizeof text, "/proc/%ld/statm", (long)id);
    FILE *file = fopen(text, "re");
    if (!file) {
        return 0;
    }
    bool has_line = fgets(text, sizeof text, file);
    fclose(file);
    const char *second_field = NULL;
    if (has_line) {
        second_field = strchr(text, ' ');
    }
    if (!second_field) {
        return 0;
    }
    return strtod(second_field, NULL) * (double)sysconf(_SC_PAGESIZE) / MEGABYTE;
}

// False once there can be no more.
static bool receive(child_process *child)
{
    if (poll(&(struct pollfd){child->output, POLLIN, 0}, 1, WATCH_MILLISECONDS) <= 0) {
        return true;
    }
    byte_list *inbox = &child->inbox;
    RESERVE(*inbox, inbox->count + READ_AT_ONCE);
    ssize_t count = read(child->output, inbox->items + inbox->count, READ_AT_ONCE);
    if (count > 0) {
        inbox->count += (int)count;
    }
    return count > 0 || (count < 0 && errno == EINTR);
}

static bool pass_on_reports(child_process *child, const progress *watcher)
{
    bool is_wanted = progress_report(watcher, child->stage, child->fraction);
    for (; is_wanted && child->reports_end + 1 < child->inbox.count &&
           child->inbox.items[child->reports_end] != ANSWER_MARK;
         child->reports_end += 2) {
        const uint8_t *report = child->inbox.items + child->reports_end;
        for (int i = 0; i <= report[0] && child->def->stages[i]; i++) {
            child->stage = child->def->stages[i];
        }
        child->fraction = lesser(report[1], PROGRESS_STEPS) / PROGRESS_STEPS;
        is_wanted = progress_report(watcher, child->stage, child->fraction);
    }
    return is_wanted;
}

static child_end watch(child_process *child, const progress *watcher)
{
    double deadline = clock_seconds() + child->def->seconds;
    while (receive(child)) {
        if (!pass_on_reports(child, watcher)) {
            return CHILD_CANCELLED;
        }
        if (clock_seconds() > deadline) {
            return CHILD_TOO_SLOW;
        }
        if (resident_megabytes(child->id) > child->def->megabytes ||
            child->inbox.count > INT_MAX - 2 * READ_AT_ONCE) {
            return CHILD_TOO_LARGE;
        }
    }
    return CHILD_ANSWERED;
}

child_end child_run(const child_def *def, const progress *watcher, byte_list *out_answer, error *out_error)
{
    child_process child = {.def = def, .stage = def->stages[0]};
    *out_answer = (byte_list){0};
    if (!start(&child, out_error)) {
        return CHILD_FAILED;
    }
    child_end end = watch(&child, watcher);
    if (end != CHILD_ANSWERED) {
        kill(child.id, SIGKILL);
    }
    close(child.output);
    int status = 0;
    while (waitpid(child.id, &status, 0) < 0 && errno == EINTR) {
    }

    *out_answer = child.inbox;
    out_answer->count -= child.reports_end + 1;
    if (end == CHILD_ANSWERED && status == 0 && out_answer->count > 0) {
        memmove(out_answer->items, out_answer->items + child.reports_end + 1, (size_t)out_answer->count);
        return end;
    }
    out_answer->count = 0;
    if (WIFSIGNALED(status)) {
        error_set(out_error, "%s crashed on it: %s", path_name(def->words[0]), strsignal(WTERMSIG(status)));
    } else {
        error_set(out_error, "%s stopped on it, with status %d", path_name(def->words[0]),
                  WEXITSTATUS(status));
    }
    return end == CHILD_ANSWERED ? CHILD_FAILED : end;
}

char *path_of_program(void)
{
    return path_absolute("/proc/self/exe");
}

// The second place is for programs that are built one folder down, such as the tests.
char *path_of_helper(const char *name)
{
    static const char *const places[] = {"", "../", "../libexec/fitter/"};
    char *program = path_of_program();
    char *path = NULL;
    for (int i = 0; i < COUNT_OF(places) && !(path && file_exists(path)); i++) {
        free(path);
        path = text_format("%.*s%s%s", (int)(path_name(program) - program), program, places[i], name);
    }
    free(program);
    return path;
}

static int to_parent = -1;

static bool write_all(int file, const void *data, size_t size)
{
    for (size_t offset = 0; offset < size;) {
        ssize_t count = write(file, (const char *)data + offset, size - offset);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        if (count > 0) {
            offset += (size_t)count;
        }
    }
    return true;
}

static bool tell_parent(void *context, const char *stage, double fraction)
{
    static uint8_t last[2];
    const char *const *stages = context;
    uint8_t report[2] = {0, (uint8_t)(clamped(fraction, 0, 1) * PROGRESS_STEPS)};
    while (stages[report[0] + 1] && strcmp(stages[report[0]], stage) != 0) {
        report[0]++;
    }
    bool is_new = memcmp(report, last, sizeof last) != 0;
    memcpy(last, report, sizeof last);
    return !is_new || write_all(to_parent, report, sizeof report);
}

const progress *child_begin(const char *const *stages)
{
    static progress parent = {.report = tell_parent};
    parent.context = (void *)stages;
    to_parent = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});

    // If the machine runs out of memory first, the kernel is to end this process rather than its parent.
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("1000", score);
        fclose(score);
    }
    return &parent;
}

void child_answer(const byte_list *answer)
{
    bool is_sent = write_all(to_parent, &(uint8_t){ANSWER_MARK}, 1) &&
                   write_all(to_parent, answer->items, (size_t)answer->count);
    _Exit(is_sent ? EXIT_SUCCESS : EXIT_FAILURE);
}

char *path_of_content(const bytes *content)
{
    int file = memfd_create("content", MFD_CLOEXEC);
    if (file < 0) {
        return NULL;
    }
    if (!write_all(file, content->data, content->size)) {
        close(file);
        return NULL;
    }
    return text_format("/proc/self/fd/%d", file);
}
