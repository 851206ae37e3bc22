// A Vulkan device, and its buffers and images.
//
// A function that fails returns false and leaves the cause in `failure`. Whatever it had made so far can
// still be destroyed in the usual way.

#pragma once

#include "base/array.h"
#include "base/error.h"

#include <vulkan/vulkan.h>

#define RENDER_FORMAT VK_FORMAT_R8G8B8A8_SRGB

typedef struct gpu_device {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkPhysicalDeviceProperties properties;
    VkDevice device;
    uint32_t family;
    VkQueue queue;
    VkCommandPool pool;
    bool has_wide_lines;
    bool draws_indirectly;   // many draws in one command, each from its own first instance
    bool draws_view_by_view; // since its multiview cannot be trusted
    error failure;
} gpu_device;

typedef struct gpu_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    size_t size;
    void *mapping; // if the processor can reach it
} gpu_buffer;

typedef struct gpu_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view;
} gpu_image;

bool gpu_check(gpu_device *gpu, VkResult result, const char *call);

#define VK_TRY(gpu, function, ...) gpu_check((gpu), function(__VA_ARGS__), #function)

bool gpu_create_instance(gpu_device *gpu, const char *const *extensions, uint32_t extension_count);

// Takes the most capable device that can draw to the surface, or to none.
bool gpu_create_device(gpu_device *gpu, VkSurfaceKHR surface);

// The same in steps, for a headset, whose runtime chooses the device and makes both handles.
typedef bool gpu_device_maker(gpu_device *gpu, const VkDeviceCreateInfo *info, void *context);
VkInstanceCreateInfo gpu_instance_info(const char *const *extensions, uint32_t extension_count);
bool gpu_take_physical(gpu_device *gpu, VkPhysicalDevice physical, VkSurfaceKHR surface);
bool gpu_open_device(gpu_device *gpu, bool presents, gpu_device_maker *make, void *context);

void gpu_destroy(gpu_device *gpu);

// For work outside the frame loop: the second submits the commands and waits for them.
VkCommandBuffer gpu_begin_once(gpu_device *gpu);
bool gpu_finish_once(gpu_device *gpu, VkCommandBuffer commands);

// Makes what was copied readable by the processor and by drawing.
void gpu_finish_copies(VkCommandBuffer commands);

// ---- frames.c ----

enum {
    FRAMES_IN_FLIGHT = 2
};

// Command buffers that are used in turn, so that one is recorded while the device works on another.
typedef struct gpu_frames {
    VkCommandBuffer commands[FRAMES_IN_FLIGHT];
    VkFence fences[FRAMES_IN_FLIGHT];
    int slot;
} gpu_frames;

bool gpu_create_frames(gpu_device *gpu, gpu_frames *out_frames);
void gpu_destroy_frames(gpu_device *gpu, gpu_frames *frames);

// Whether the next frame can begin without waiting.
bool gpu_frame_is_free(const gpu_device *gpu, const gpu_frames *frames);
VkCommandBuffer gpu_begin_frame(gpu_device *gpu, gpu_frames *frames);

// Either semaphore may be null. The first is waited for before any copying.
bool gpu_submit_frame(gpu_device *gpu, gpu_frames *frames, VkSemaphore wait, VkSemaphore signal);

// ---- memory.c ----

bool gpu_create_mapped(gpu_device *gpu, size_t size, VkBufferUsageFlags usage, gpu_buffer *out_buffer);

// Records the copy. The staging buffer must last until the device has done it.
bool gpu_create_filled(gpu_device *gpu, VkCommandBuffer commands, const void *data, size_t size,
                       VkBufferUsageFlags usage, gpu_buffer *out_buffer, gpu_buffer *out_staging);
void gpu_destroy_buffer(gpu_device *gpu, gpu_buffer *buffer);

bool gpu_create_image(gpu_device *gpu, const VkImageCreateInfo *info, VkImageAspectFlags aspect,
                      gpu_image *out_image);
bool gpu_create_view(gpu_device *gpu, VkImage image, VkFormat format, VkImageAspectFlags aspect,
                     uint32_t layers, VkImageView *out_view);
void gpu_destroy_image(gpu_device *gpu, gpu_image *image);

// A pass with one subpass, and one colour attachment.
bool gpu_create_plain_pass(gpu_device *gpu, const VkAttachmentDescription *attachment,
                           const VkSubpassDependency *waits, uint32_t wait_count, VkRenderPass *out_pass);
bool gpu_create_framebuffer(gpu_device *gpu, VkRenderPass pass, const VkImageView *views, uint32_t count,
                            VkExtent2D size, VkFramebuffer *out_framebuffer);

// An image, and a pass that clears it, draws to it and leaves it to be sampled or else copied from.
bool gpu_create_canvas(gpu_device *gpu, VkExtent2D size, bool sampled, gpu_image *out_image,
                       VkRenderPass *out_pass, VkFramebuffer *out_framebuffer);

// Of all a colour image's layers, after everything before and before everything after.
void gpu_change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to);
