// Pictures with no display.

#pragma once

#include "render/picture.h"

// Rows from the top, one view after another. The caller frees the pixels.
typedef struct bitmap {
    colour *pixels;
    int width, height, view_count;
} bitmap;

// The bitmap's size and count of views are given, and its pixels are filled in.
bool offscreen_draw(const picture *drawn, bitmap *image, error *out_error);

bool bitmap_save_png(const bitmap *image, int view, const char *path, error *out_error);
