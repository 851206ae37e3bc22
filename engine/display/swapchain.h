// The images of a window, and the pacing of frames drawn to them.

#pragma once

#include "render/renderer.h"

enum {
    MAX_SWAP_IMAGES = 16
};

typedef struct swap_image {
    VkImage handle;
    VkImageView view;
    VkFramebuffer framebuffer;
    VkSemaphore render_finished;
} swap_image;

typedef struct swapchain {
    gpu_device *gpu;
    VkSurfaceKHR surface;
    VkSurfaceFormatKHR format;
    VkRenderPass overlay_pass; // draws over an image that has been copied to, and leaves it ready to show
    VkSwapchainKHR handle;
    VkExtent2D wanted_size, size;
    uint32_t layers; // two for quad-buffered stereo

    bool stale;
    swap_image images[MAX_SWAP_IMAGES];
    uint32_t image_count, image;
    gpu_frames frames;
    VkSemaphore acquire_semaphores[FRAMES_IN_FLIGHT];
} swapchain;

bool swapchain_create(swapchain *chain, gpu_device *gpu, VkSurfaceKHR surface);
void swapchain_destroy(swapchain *chain);

// Begins the commands of a frame, with its image cleared and ready to be copied to. They are left NULL if
// there is nothing to draw to just now or, if `hurried`, no image is free.
bool swapchain_begin(swapchain *chain, VkExtent2D window_size, bool hurried, VkCommandBuffer *out_commands);

bool swapchain_submit(swapchain *chain);
bool swapchain_present(swapchain *chain);
