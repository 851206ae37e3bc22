// Feeds pictures to ffmpeg, which is started directly and never through a shell.

#include "display/offscreen.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

struct video {
    char *path, *draft;
    pid_t encoder;
    int socket; // unlike a pipe, it can fail without a signal
};

// Returns zero, or the cause.
static int start_encoder(video *film, int input, int width, int height)
{
    char size[32];
    char rate[16];
    snprintf(size, sizeof size, "%dx%d", width, height);
    snprintf(rate, sizeof rate, "%d", VIDEO_FRAMES_PER_SECOND);

    // Without its prefix, a name with a colon in it would be read as a protocol.
    char *target = text_format("file:%s", film->draft);
    const char *words[] = {"ffmpeg", "-loglevel",   "error",   "-f",         "rawvideo", "-pixel_format",
                           "rgba",   "-video_size", size,      "-framerate", rate,       "-i",
                           "-",      "-pix_fmt",    "yuv420p", "-f",         "mp4",      "-y",
                           target,   NULL};
    posix_spawn_file_actions_t setup;
    posix_spawn_file_actions_init(&setup);
    posix_spawn_file_actions_adddup2(&setup, input, STDIN_FILENO);
    int cause = posix_spawnp(&film->encoder, words[0], &setup, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&setup);
    free(target);
    return cause;
}

static void free_video(video *film)
{
    free(film->path);
    free(film->draft);
    free(film);
}

video *video_start(const char *path, int width, int height, error *out_error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        error_set(out_error, "%s: cannot start ffmpeg: %s", path, strerror(errno));
        return NULL;
    }
    video *film = NEW(video, 1);
    *film = (video){text_copy(path), text_format("%s.%ld.partial", path, (long)getpid()), 0, ends[0]};
    int cause = start_encoder(film, ends[1], width, height);
    close(ends[1]);
    if (cause != 0) {
        error_set(out_error, "%s: a video needs ffmpeg; install it (%s)", path, strerror(cause));
        close(ends[0]);
        free_video(film);
        return NULL;
    }
    return film;
}

bool video_add(video *film, const bitmap *image, error *out_error)
{
    const char *rest = (const char *)image->pixels;
    const char *end = rest + sizeof(colour) * (size_t)image->width * (size_t)image->height;
    while (rest < end) {
        ssize_t sent = send(film->socket, rest, (size_t)(end - rest), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return FAIL(out_error, "%s: ffmpeg could not write it", film->path);
        }
        rest += sent > 0 ? sent : 0;
    }
    return true;
}

bool video_finish(video *film, bool kept, error *out_error)
{
    int status = -1;
    close(film->socket);
    waitpid(film->encoder, &status, 0);
    bool ok = kept && (status == 0 || FAIL(out_error, "%s: ffmpeg could not write it", film->path)) &&
              (rename(film->draft, film->path) == 0 ||
               FAIL(out_error, "%s: cannot write it: %s", film->path, strerror(errno)));
    remove(film->draft);
    free_video(film);
    return ok;
}
