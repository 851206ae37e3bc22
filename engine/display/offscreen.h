// Pictures and videos with no display.

#pragma once

#include "render/picture.h"
#include "system/system.h"

// Rows from the top, one view after another.
typedef struct bitmap {
    const colour *pixels;
    int width, height, view_count;
} bitmap;

typedef struct offscreen offscreen;

offscreen *offscreen_open(int width, int height, int view_count, error *out_error);
void offscreen_close(offscreen *canvas);

// The pixels last until the next picture.
bool offscreen_draw(offscreen *canvas, const picture *drawing, bitmap *out_image, error *out_error);

bool bitmap_save_png(const bitmap *image, int view, const char *path, error *out_error);
bytes bitmap_as_jpeg(const bitmap *image);

// ---- video.c ----

enum {
    VIDEO_FRAMES_PER_SECOND = 30
};

typedef struct video video;

// Starts ffmpeg. The file gets its name only if it is finished and `kept`.
video *video_start(const char *path, int width, int height, error *out_error);
bool video_add(video *output, const bitmap *image, error *out_error);
bool video_finish(video *output, bool kept, error *out_error);
