// A Vulkan device, and its buffers and images.
//
// A function that fails returns false and leaves the cause in `failure`. Whatever it had made so far can
// still be destroyed in the usual way.

#pragma once

#include "base/array.h"
#include "base/error.h"

#include <vulkan/vulkan.h>

typedef struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkPhysicalDeviceProperties properties;
    VkDevice device;
    uint32_t family;
    VkQueue queue;
    VkCommandPool pool;
    bool has_wide_lines;
    bool draws_view_by_view; // since its multiview cannot be trusted
    error failure;
} gpu;

typedef struct gpu_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    size_t size;
    void *mapped; // if the processor can reach it
} gpu_buffer;

typedef struct gpu_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view;
} gpu_image;

bool gpu_check(gpu *card, VkResult result, const char *call);

#define VK_TRY(card, function, ...) gpu_check((card), function(__VA_ARGS__), #function)

bool gpu_create_instance(gpu *card, const char *const *extensions, uint32_t extension_count);

// Takes the most capable device that can draw to the surface, or to none.
bool gpu_create_device(gpu *card, VkSurfaceKHR surface);

void gpu_destroy(gpu *card);

// For work outside the frame loop: the second submits the commands and waits for them.
VkCommandBuffer gpu_begin_once(gpu *card);
bool gpu_finish_once(gpu *card, VkCommandBuffer commands);

// ---- memory.c ----

bool gpu_create_mapped(gpu *card, size_t size, VkBufferUsageFlags usage, gpu_buffer *out_buffer);
bool gpu_create_filled(gpu *card, const void *data, size_t size, VkBufferUsageFlags usage,
                       gpu_buffer *out_buffer);
void gpu_destroy_buffer(gpu *card, gpu_buffer *buffer);

bool gpu_create_image(gpu *card, const VkImageCreateInfo *info, VkImageAspectFlags aspect,
                      gpu_image *out_image);
bool gpu_create_view(gpu *card, VkImage image, VkFormat format, VkImageAspectFlags aspect, uint32_t layers,
                     VkImageView *out_view);
void gpu_destroy_image(gpu *card, gpu_image *image);
