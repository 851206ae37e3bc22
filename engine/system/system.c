#include "system/system.h"
#include "base/measures.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static bool fail_on(const char *path, const char *action, error *out_error)
{
    return FAIL(out_error, "%s: cannot %s: %s", path, action, strerror(errno));
}

static FILE *open_regular(const char *path, size_t *out_size, error *out_error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        error_set(out_error, "%s: is %s", path,
                  S_ISDIR(status.st_mode) ? "a folder, not a file" : "not an ordinary file");
        return NULL;
    }
    FILE *file = fopen(path, "rb");
    if (!file) {
        fail_on(path, "open it", out_error);
        return NULL;
    }
    *out_size = fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    return file;
}

static bytes read_span(FILE *file, size_t start, size_t length)
{
    bytes content = {NEW(char, length + 1), 0};
    if (fseeko(file, (off_t)start, SEEK_SET) == 0) {
        content.size = fread(content.data, 1, length, file);
    }
    return content;
}

bool file_read(const char *path, size_t size_limit, bytes *out_content, error *out_error)
{
    size_t size = 0;
    FILE *file = open_regular(path, &size, out_error);
    if (!file) {
        return false;
    }
    if (size > size_limit) {
        fclose(file);
        *out_content = (bytes){0};
        return FAIL(out_error, "%s: is larger than the limit of %zu MB", path, size_limit / MEGABYTE);
    }
    *out_content = read_span(file, 0, size);
    bool ok = out_content->size == size || fail_on(path, "read it", out_error);
    fclose(file);
    if (!ok) {
        free(out_content->data);
        *out_content = (bytes){0};
    }
    return ok;
}

bool file_read_ends(const char *path, size_t length, bytes *out_head, bytes *out_tail, error *out_error)
{
    size_t size = 0;
    FILE *file = open_regular(path, &size, out_error);
    if (!file) {
        return false;
    }
    *out_head = read_span(file, 0, length);
    *out_tail = read_span(file, size > length ? size - length : 0, length);
    fclose(file);
    return true;
}

static bool write_all(const char *path, const char *mode, const void *data, size_t size)
{
    FILE *file = fopen(path, mode);
    if (!file) {
        return false;
    }
    bool is_written = fwrite(data, 1, size, file) == size && fflush(file) == 0 &&
                      (fsync(fileno(file)) == 0 || errno == EINVAL);
    int cause = errno;
    bool is_closed = fclose(file) == 0;
    if (!is_written) {
        errno = cause;
    }
    return is_written && is_closed;
}

bool file_write(const char *path, const void *data, size_t size, error *out_error)
{
    // Renaming would replace a device or a pipe, when it is meant to be written to.
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return write_all(path, "wb", data, size) || fail_on(path, "write it", out_error);
    }
    char *draft = file_draft_for(path);
    bool is_complete = write_all(draft, "wbx", data, size) || fail_on(path, "write it", out_error);
    return file_finish_draft(draft, path, is_complete, out_error);
}

char *file_draft_for(const char *path)
{
    char *target = path_absolute(path);
    char *draft = text_format("%s.%ld.partial", target, (long)getpid());
    free(target);
    return draft;
}

bool file_finish_draft(char *draft, const char *path, bool is_complete, error *out_error)
{
    char *target = path_absolute(path);
    bool ok = is_complete && (rename(draft, target) == 0 || fail_on(path, "write it", out_error));
    if (!ok) {
        remove(draft);
    }
    free(draft);
    free(target);
    return ok;
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_create_new(const char *path)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file >= 0 && close(file) == 0;
}

// A link fails if the name is taken. Some file systems have no links.
bool file_publish(const char *draft, const char *path)
{
    return link(draft, path) == 0 || (errno != EEXIST && !file_exists(path) && rename(draft, path) == 0);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_beside(const char *file, const char *path)
{
    if (path[0] == '/') {
        return text_copy(path);
    }
    return text_format("%.*s%s", (int)(path_name(file) - file), file, path);
}

char *path_absolute(const char *path)
{
    char *real_path = realpath(path, NULL);
    if (real_path) {
        return real_path;
    }
    char *folder = path_beside(path, ".");
    real_path = realpath(folder, NULL);
    free(folder);
    if (!real_path) {
        return text_copy(path);
    }
    char *absolute = text_format("%s/%s", strcmp(real_path, "/") == 0 ? "" : real_path, path_name(path));
    free(real_path);
    return absolute;
}

char *path_relative_to(const char *file, const char *path)
{
    char *from = path_absolute(file);
    char *to = path_absolute(path);
    size_t common_length = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
        if (from[i] == '/') {
            common_length = i + 1;
        }
    }
    char *relative = text_copy(common_length > 1 ? to + common_length : to);
    for (const char *slash = strchr(from + common_length, '/'); common_length > 1 && slash;
         slash = strchr(slash + 1, '/')) {
        char *path_from_below = text_format("../%s", relative);
        free(relative);
        relative = path_from_below;
    }
    free(from);
    free(to);
    return relative;
}

// The build links its assets folder beside the program, and an installation has them in share/.
char *path_of_asset(const char *name)
{
    char *program = path_absolute("/proc/self/exe");
    char *build_folder = path_beside(program, "assets");
    char *install_folder = path_beside(program, "../share/fitter");
    char *folder = path_absolute(file_exists(build_folder) ? build_folder : install_folder);
    char *path = text_format("%s/%s", folder, name);
    free(program);
    free(build_folder);
    free(install_folder);
    free(folder);
    return path;
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * SECONDS_PER_NANOSECOND;
}

struct timespec clock_timespec(double seconds)
{
    return (struct timespec){(time_t)seconds, (long)(fmod(seconds, 1) * NANOSECONDS_PER_SECOND)};
}

void clock_wait_until(double seconds)
{
    struct timespec deadline = clock_timespec(seconds);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
}

bool process_stderr_is_terminal(void)
{
    return isatty(STDERR_FILENO);
}

int processor_count(void)
{
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (int)count : 1;
}

char *path_of_scratch(const char *ending)
{
    const char *folder = getenv("TMPDIR");
    char *stem = text_format("%s/fitter-XXXXXX", folder && *folder ? folder : "/tmp");
    int file = mkstemp(stem);
    if (file >= 0) {
        close(file);
        remove(stem);
    }
    char *path = text_format("%s%s", stem, ending);
    free(stem);
    return path;
}

void process_survive_file_limits(void)
{
    signal(SIGXFSZ, SIG_IGN);
}

static volatile sig_atomic_t *termination_flag;

static void note_termination(int number)
{
    (void)number;
    *termination_flag = true;
}

void process_catch_termination(volatile sig_atomic_t *flag)
{
    termination_flag = flag;
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = note_termination, .sa_flags = SA_RESTART}, NULL);
}

void processor_yield(void)
{
    sched_yield();
}

bool process_read_limit(const char *name, double *limit, error *out_error)
{
    const char *text = getenv(name);
    if (!text || !*text) {
        return true;
    }
    char *end = NULL;
    *limit = strtod(text, &end);
    return (!*end && *limit >= 0) || FAIL(out_error, "%s must be a number, not \"%.80s\"", name, text);
}
