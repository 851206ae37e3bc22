// Draws this rank's screens, each to an image of its own, and shows those in windows or writes them to files.

#pragma once

#include "display/screens/frame_packet.h"
#include "display/sheet.h"
#include "display/swapchain.h"

// Of the layers of its image, the second is for the right eye's own output or buffer.
typedef struct wall_screen {
    screen flat;
    renderer *painter;
    mixer *blender; // or NULL
    VkImage image;
    uint32_t layers;
} wall_screen;

typedef struct wall_window {
    GLFWwindow *handle;
    screen_output output;
    int size[2];
    bool has_two_layers;
    VkSurfaceKHR surface;
    swapchain chain;
    bool is_drawn;
} wall_window;

// All zeros is closed. Failures are left in the gpu.
typedef struct wall {
    gpu card;
    gpu_frames frames;
    ARRAY(wall_screen) screens;
    ARRAY(wall_window) windows;
    sheet *page; // the caller's, which is made here
} wall;

// ---- wall.c ----

// The device is made here, unless windows have been opened.
bool wall_create(wall *own, const screen *screens, int count, sheet *page);
void wall_destroy(wall *own);
bool wall_record(wall *own, frame_packet *frame, VkCommandBuffer commands);

// Draws once, to FOLDER/NAME.png, and NAME-right.png for a second layer.
bool wall_write_files(frame_packet *frame, error *out_error);

// ---- wall_windows.c ----

bool wall_open_windows(wall *own, const screen *screens, int count, sheet *page);
void wall_close_windows(wall *own);

// Draws, waits until every rank has, and swaps.
bool wall_show(wall *own, frame_packet *frame);
