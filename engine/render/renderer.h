// Draws a picture for several views in one pass, into the layers of one image.

#pragma once

#include "render/gpu.h"
#include "render/picture.h"

#define RENDER_FORMAT VK_FORMAT_R8G8B8A8_SRGB

typedef struct renderer renderer;

// Of the caller's images. The depth's may be undefined, or else one that renderer_can_write_depth.
typedef struct render_formats {
    VkFormat colour, depth;
} render_formats;

// Views of the caller's images, with a layer for each view. They are left as attachments.
typedef struct render_target {
    VkImageView colour, depth;
} render_target;

// Given no formats, it draws into an image of its own, which is left ready to be copied from.
// Failures are left in the gpu, which must outlive the renderer.
renderer *renderer_create(gpu *card, int view_count, const render_formats *formats);
void renderer_destroy(renderer *painter);

bool renderer_can_write_depth(const gpu *card, VkFormat format);

// These two need the device to be done with earlier frames. Signs show pieces of the sheet.
bool renderer_resize(renderer *painter, VkExtent2D size);
bool renderer_set_sheet(renderer *painter, VkImageView sheet);

// Records the drawing. `slot` is below FRAMES_IN_FLIGHT, and the device is done with its last use.
// The target is all null for the renderer's own image.
bool renderer_draw(renderer *painter, VkCommandBuffer commands, int slot, const picture *drawn,
                   render_target target);
VkImage renderer_image(const renderer *painter);
