// The desktop window: one view, with panels round it.

#pragma once

#include "display/input.h"
#include "display/ui.h"

typedef struct window window;

// `scale` is the pixels in a point, or zero to ask the desktop.
window *window_open(double scale, error *out_error);
void window_close(window *desktop);

void window_set_title(window *desktop, const char *title);

// Whether a frame could be drawn without waiting for earlier ones.
bool window_is_ready(const window *desktop);

// Waits up to `patience` seconds for input, and begins a frame of panels. The list lasts until the next call.
const input_list *window_begin_frame(window *desktop, double patience);

// Draws the picture's first view in a part of the window, and the panels over it. If `hurried`, it
// draws nothing rather than wait for the monitor.
bool window_end_frame(window *desktop, const picture *drawing, ui_rect viewport, bool hurried,
                      error *out_error);
