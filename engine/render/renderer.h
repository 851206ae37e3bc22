// The renderer draws a picture, which is a list of instances and lines, with Vulkan. It draws all of the
// picture's views in one pass, into the layers of one image. It knows nothing of windows or headsets.

#pragma once

#include "render/gpu.h"
#include "render/picture.h"

typedef struct gpu_renderer gpu_renderer;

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
gpu_renderer *renderer_create(gpu_device *gpu, int view_count, const render_formats *formats);
void renderer_destroy(gpu_renderer *renderer);

// Saves a copy of the model on the device. The lender must draw first in every frame.
void renderer_borrow_geometry(gpu_renderer *renderer, const gpu_renderer *lender);

bool renderer_can_write_depth(const gpu_device *gpu, VkFormat format);

// These two need the device to be done with earlier frames. Signs show pieces of the atlas.
bool renderer_resize(gpu_renderer *renderer, VkExtent2D size);
bool renderer_set_atlas(gpu_renderer *renderer, VkImageView atlas);

// Records the drawing. `slot` is below FRAMES_IN_FLIGHT, and the device is done with its last use.
// The target is all null for the renderer's own image.
bool renderer_draw(gpu_renderer *renderer, VkCommandBuffer commands, int slot, const picture *drawing,
                   render_target target);
VkImage renderer_image(const gpu_renderer *renderer);

// ---- mixer.c ----

// Ways to put two eyes in one image. The first eye is on the left or the top, on even rows, or red.
typedef enum eye_mix {
    MIX_SIDE_BY_SIDE,
    MIX_TOP_AND_BOTTOM,
    MIX_ROWS,
    MIX_ANAGLYPH
} eye_mix;

typedef struct eye_mixer eye_mixer;

// Reads the renderer's own image, which must keep its size.
eye_mixer *mixer_create(const gpu_renderer *source, eye_mix mix, VkExtent2D size);
void mixer_destroy(eye_mixer *mixer);

// After the renderer has drawn. The image is left ready to be copied from.
void mixer_draw(const eye_mixer *mixer, VkCommandBuffer commands);
VkImage mixer_image(const eye_mixer *mixer);
