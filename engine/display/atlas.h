// Panels drawn to an image, so that signs can show them in space.

#pragma once

#include "display/ui_backend.h"

// In pixels. The panel has the top of the atlas, and tags have the rest.
enum {
    ATLAS_WIDTH = 1024,
    ATLAS_HEIGHT = 1024,
    ATLAS_PANEL_HEIGHT = 896
};

typedef struct display_atlas {
    gpu_device *gpu;
    gpu_image image;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    ui_backend *panels;
} display_atlas;

bool atlas_create(display_atlas *out_atlas, gpu_device *gpu);
void atlas_destroy(display_atlas *atlas);

// Widgets go to the atlas between these two. Given no commands, the second draws nothing.
void atlas_begin(display_atlas *atlas, const ui_pointer *pointer, double seconds);
void atlas_end(display_atlas *atlas, VkCommandBuffer commands);

// Draws what this atlas, or another, had when it ended.
void atlas_draw_kept(display_atlas *atlas, const ui_drawing *snapshot, VkCommandBuffer commands);
