// Draws a picture for several views in one pass, into the layers of one image.

#pragma once

#include "render/gpu.h"
#include "render/picture.h"

enum {
    FRAMES_IN_FLIGHT = 2
};

#define RENDER_FORMAT VK_FORMAT_R8G8B8A8_SRGB

typedef struct renderer renderer;

// Failures are left in the gpu, which must outlive the renderer.
renderer *renderer_create(gpu *card, int view_count);
void renderer_destroy(renderer *painter);

// These two need the device to be done with earlier frames.
bool renderer_load(renderer *painter, const assembly *whole);
bool renderer_resize(renderer *painter, VkExtent2D size);

// Records the drawing. `slot` is below FRAMES_IN_FLIGHT, and the device is done with its last use.
// The image is left ready to be copied from.
bool renderer_draw(renderer *painter, VkCommandBuffer commands, int slot, const picture *drawn);

VkImage renderer_image(const renderer *painter);
