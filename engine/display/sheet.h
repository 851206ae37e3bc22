// Panels drawn to an image, so that signs can show them in space.

#pragma once

#include "display/ui_backend.h"

// In pixels. The panel has the top of the sheet, and tags have the rest.
enum {
    SHEET_WIDTH = 1024,
    SHEET_HEIGHT = 1024,
    SHEET_PANEL_HEIGHT = 896
};

typedef struct sheet {
    gpu_device *gpu;
    gpu_image image;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    ui_backend *panels;
} sheet;

bool sheet_create(sheet *out_sheet, gpu_device *gpu);
void sheet_destroy(sheet *page);

// Widgets go to the sheet between these two. Given no commands, the second draws nothing.
void sheet_begin(sheet *page, const ui_pointer *pointer, double seconds);
void sheet_end(sheet *page, VkCommandBuffer commands);

// Draws what this sheet, or another, had when it ended.
void sheet_draw_kept(sheet *page, const ui_drawing *snapshot, VkCommandBuffer commands);
