// Draws this rank's screens, each to an image of its own, and shows those in windows or writes them to files.

#pragma once

#include "display/atlas.h"
#include "display/screens/frame_packet.h"
#include "display/swapchain.h"

// Of the layers of its image, the second is for the right eye's own output or buffer.
typedef struct wall_screen {
    projection_screen screen;
    gpu_renderer *renderer;
    eye_mixer *mixer; // or NULL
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
typedef struct screen_wall {
    gpu_device gpu;
    gpu_frames frames;
    ARRAY(wall_screen) screens;
    ARRAY(wall_window) windows;
    display_atlas *atlas; // the caller's, which is made here
} screen_wall;

// ---- wall.c ----

// The device is made here, unless windows have been opened.
bool wall_create(screen_wall *wall, const projection_screen *screens, int count, display_atlas *atlas);
void wall_destroy(screen_wall *wall);
bool wall_record(screen_wall *wall, frame_packet *frame, VkCommandBuffer commands);

// Draws once, to FOLDER/NAME.png, and NAME-right.png for a second layer.
bool wall_write_files(frame_packet *frame, error *out_error);

// ---- wall_windows.c ----

bool wall_open_windows(screen_wall *wall, const projection_screen *screens, int count, display_atlas *atlas);
void wall_close_windows(screen_wall *wall);

// Draws, waits until every rank has, and swaps.
bool wall_show(screen_wall *wall, frame_packet *frame);
