// Draws a picture for several views in one pass, into the layers of one image.

#pragma once

#include "render/gpu.h"
#include "render/picture.h"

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

// Saves a copy of the model on the device. The lender must draw first in every frame.
void renderer_borrow_geometry(renderer *painter, const renderer *lender);

bool renderer_can_write_depth(const gpu *card, VkFormat format);

// These two need the device to be done with earlier frames. Signs show pieces of the sheet.
bool renderer_resize(renderer *painter, VkExtent2D size);
bool renderer_set_sheet(renderer *painter, VkImageView sheet);

// Records the drawing. `slot` is below FRAMES_IN_FLIGHT, and the device is done with its last use.
// The target is all null for the renderer's own image.
bool renderer_draw(renderer *painter, VkCommandBuffer commands, int slot, const picture *drawn,
                   render_target target);
VkImage renderer_image(const renderer *painter);

// ---- mixer.c ----

// Ways to put two eyes in one image. The first eye is on the left or the top, on even rows, or red.
typedef enum eye_mix {
    MIX_SIDE_BY_SIDE,
    MIX_TOP_AND_BOTTOM,
    MIX_ROWS,
    MIX_ANAGLYPH
} eye_mix;

typedef struct mixer mixer;

// Reads the renderer's own image, which must keep its size.
mixer *mixer_create(const renderer *source, eye_mix mix, VkExtent2D size);
void mixer_destroy(mixer *blender);

// After the renderer has drawn. The image is left ready to be copied from.
void mixer_draw(const mixer *blender, VkCommandBuffer commands);
VkImage mixer_image(const mixer *blender);
