// Feeds pictures to ffmpeg.

#include "display/offscreen.h"

#include "system/sockets.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct video {
    char *path, *draft;
    fed_program encoder;
};

video *video_start(const char *path, int width, int height, error *out_error)
{
    char size[32];
    char rate[16];
    snprintf(size, sizeof size, "%dx%d", width, height);
    snprintf(rate, sizeof rate, "%d", VIDEO_FRAMES_PER_SECOND);
    video output = {text_copy(path), file_draft_for(path), {0}};

    // Without its prefix, a name with a colon in it would be read as a protocol.
    char *target = text_format("file:%s", output.draft);
    output.encoder = program_start((const char *[]){
        "ffmpeg", "-loglevel",  "error", "-f", "rawvideo", "-pixel_format", "rgba",    "-video_size",
        size,     "-framerate", rate,    "-i", "-",        "-pix_fmt",      "yuv420p", "-f",
        "mp4",    "-y",         target,  NULL});
    if (output.encoder.socket < 0) {
        error_set(out_error, "%s: a video needs ffmpeg; install it (%s)", path, strerror(errno));
        free(output.path);
        free(output.draft);
    }
    free(target);
    if (output.encoder.socket < 0) {
        return NULL;
    }
    return memory_copy(&output, 1, sizeof output);
}

bool video_add(video *output, const bitmap *image, error *out_error)
{
    const char *rest = (const char *)image->pixels;
    const char *end = rest + sizeof(colour) * (size_t)image->width * (size_t)image->height;
    while (rest < end) {
        long sent_size = socket_send(output->encoder.socket, rest, (size_t)(end - rest));
        if (sent_size == SOCKET_BROKEN) {
            return FAIL(out_error, "%s: ffmpeg could not write it", output->path);
        }
        rest += sent_size > 0 ? sent_size : 0;
    }
    return true;
}

bool video_finish(video *output, bool kept, error *out_error)
{
    bool written = program_finish(output->encoder);
    bool ok = file_finish_draft(
        output->draft, output->path,
        kept && (written || FAIL(out_error, "%s: ffmpeg could not write it", output->path)), out_error);
    free(output->path);
    free(output);
    return ok;
}
