#include "display/swapchain.h"

enum {
    MAX_FORMATS = 128
};

static bool choose_format(swapchain *chain)
{
    VkSurfaceFormatKHR formats[MAX_FORMATS];
    uint32_t count = MAX_FORMATS;
    if (vkGetPhysicalDeviceSurfaceFormatsKHR(chain->gpu->physical, chain->surface, &count, formats) <
        VK_SUCCESS) {
        count = 0;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (formats[i].format == VK_FORMAT_B8G8R8A8_SRGB || formats[i].format == VK_FORMAT_R8G8B8A8_SRGB) {
            chain->format = formats[i];
            return true;
        }
    }
    return FAIL(&chain->gpu->failure, "the display offers no sRGB format; it needs 24-bit colour");
}

static bool create_overlay_pass(swapchain *chain)
{
    VkAttachmentDescription attachment = {.format = chain->format.format,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .initialLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                          .finalLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};

    VkSubpassDependency copy_dependency = {.srcSubpass = VK_SUBPASS_EXTERNAL,
                                           .dstSubpass = 0,
                                           .srcStageMask = VK_PIPELINE_STAGE_TRANSFER_BIT,
                                           .dstStageMask = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                           .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                           .dstAccessMask = VK_ACCESS_COLOR_ATTACHMENT_READ_BIT |
                                                            VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT};
    return gpu_create_plain_pass(chain->gpu, &attachment, &copy_dependency, 1, &chain->overlay_pass);
}

static bool create_semaphore(gpu_device *gpu, VkSemaphore *out_semaphore)
{
    return VK_TRY(gpu, vkCreateSemaphore, gpu->device,
                  &(VkSemaphoreCreateInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO}, NULL,
                  out_semaphore);
}

bool swapchain_create(swapchain *chain, gpu_device *gpu, VkSurfaceKHR surface)
{
    *chain = (swapchain){.gpu = gpu, .surface = surface, .layers = 1, .stale = true};
    bool ok = choose_format(chain) && create_overlay_pass(chain) && gpu_create_frames(gpu, &chain->frames);
    for (int i = 0; i < FRAMES_IN_FLIGHT && ok; i++) {
        ok = create_semaphore(gpu, &chain->acquire_semaphores[i]);
    }
    return ok;
}

static void destroy_images(swapchain *chain)
{
    VkDevice device = chain->gpu->device;
    for (swap_image *image = chain->images; image < chain->images + chain->image_count; image++) {
        vkDestroyFramebuffer(device, image->framebuffer, NULL);
        vkDestroyImageView(device, image->view, NULL);
        vkDestroySemaphore(device, image->render_finished, NULL);
        *image = (swap_image){0};
    }
    vkDestroySwapchainKHR(device, chain->handle, NULL);
    chain->handle = VK_NULL_HANDLE;
    chain->image_count = 0;
}

void swapchain_destroy(swapchain *chain)
{
    if (!chain->gpu) {
        return;
    }
    destroy_images(chain);
    gpu_destroy_frames(chain->gpu, &chain->frames);
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++) {
        vkDestroySemaphore(chain->gpu->device, chain->acquire_semaphores[i], NULL);
    }
    vkDestroyRenderPass(chain->gpu->device, chain->overlay_pass, NULL);
}

static bool adopt_images(swapchain *chain)
{
    gpu_device *gpu = chain->gpu;
    VkImage handles[MAX_SWAP_IMAGES];
    chain->image_count = MAX_SWAP_IMAGES;
    bool ok = VK_TRY(gpu, vkGetSwapchainImagesKHR, gpu->device, chain->handle, &chain->image_count, handles);
    for (uint32_t i = 0; i < chain->image_count && ok; i++) {
        swap_image *image = &chain->images[i];
        image->handle = handles[i];

        ok = gpu_create_view(gpu, image->handle, chain->format.format, VK_IMAGE_ASPECT_COLOR_BIT, 1,
                             &image->view) &&
             gpu_create_framebuffer(gpu, chain->overlay_pass, &image->view, 1, chain->size,
                                    &image->framebuffer) &&
             create_semaphore(gpu, &image->render_finished);
    }
    return ok;
}

static bool rebuild(swapchain *chain, VkExtent2D window_size)
{
    gpu_device *gpu = chain->gpu;
    VkSurfaceCapabilitiesKHR capabilities;
    if (!VK_TRY(gpu, vkDeviceWaitIdle, gpu->device) ||
        !VK_TRY(gpu, vkGetPhysicalDeviceSurfaceCapabilitiesKHR, gpu->physical, chain->surface,
                &capabilities)) {
        return false;
    }
    destroy_images(chain);
    chain->wanted_size = window_size;
    chain->size = capabilities.currentExtent.width == UINT32_MAX ? window_size : capabilities.currentExtent;
    chain->stale = chain->size.width == 0 || chain->size.height == 0;
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = chain->surface,
        .minImageCount = capabilities.minImageCount,
        .imageFormat = chain->format.format,
        .imageColorSpace = chain->format.colorSpace,
        .imageExtent = chain->size,
        .imageArrayLayers = chain->layers,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .preTransform = capabilities.currentTransform,
        .compositeAlpha = capabilities.supportedCompositeAlpha & VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR
                              ? VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR
                              : VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
        .clipped = true,
    };
    return chain->stale || (VK_TRY(gpu, vkCreateSwapchainKHR, gpu->device, &info, NULL, &chain->handle) &&
                            adopt_images(chain));
}

static void prepare_image(const swapchain *chain, VkCommandBuffer commands)
{
    VkImage image = chain->images[chain->image].handle;
    const VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    gpu_change_layout(commands, image, VK_IMAGE_LAYOUT_UNDEFINED, layout);
    vkCmdClearColorImage(commands, image, layout, &(VkClearColorValue){.float32 = {0, 0, 0, 1}}, 1,
                         &(VkImageSubresourceRange){.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT,
                                                    .levelCount = 1,
                                                    .layerCount = chain->layers});
    gpu_change_layout(commands, image, layout, layout);
}

bool swapchain_begin(swapchain *chain, VkExtent2D window_size, bool hurried, VkCommandBuffer *out_commands)
{
    gpu_device *gpu = chain->gpu;
    *out_commands = VK_NULL_HANDLE;
    if (window_size.width != chain->wanted_size.width || window_size.height != chain->wanted_size.height) {
        chain->stale = true;
    }
    if (chain->stale && !rebuild(chain, window_size)) {
        return false;
    }
    VkCommandBuffer commands = gpu_begin_frame(gpu, &chain->frames);
    if (!commands) {
        return false;
    }
    VkResult acquire_result = VK_ERROR_OUT_OF_DATE_KHR;
    if (!chain->stale) {
        uint64_t timeout = hurried ? 0 : UINT64_MAX;
        acquire_result = vkAcquireNextImageKHR(gpu->device, chain->handle, timeout,
                                               chain->acquire_semaphores[chain->frames.slot], VK_NULL_HANDLE,
                                               &chain->image);
    }
    chain->stale = acquire_result == VK_SUBOPTIMAL_KHR || acquire_result == VK_ERROR_OUT_OF_DATE_KHR;
    if (acquire_result != VK_SUCCESS && acquire_result != VK_SUBOPTIMAL_KHR) {
        vkResetCommandBuffer(commands, 0);
        return chain->stale || acquire_result > 0 || gpu_check(gpu, acquire_result, "vkAcquireNextImageKHR");
    }
    prepare_image(chain, commands);
    *out_commands = commands;
    return true;
}

bool swapchain_submit(swapchain *chain)
{
    return gpu_submit_frame(chain->gpu, &chain->frames, chain->acquire_semaphores[chain->frames.slot],
                            chain->images[chain->image].render_finished);
}

bool swapchain_present(swapchain *chain)
{
    gpu_device *gpu = chain->gpu;
    const VkSemaphore *render_finished = &chain->images[chain->image].render_finished;
    VkPresentInfoKHR present = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = render_finished,
                                .swapchainCount = 1,
                                .pSwapchains = &chain->handle,
                                .pImageIndices = &chain->image};
    VkResult present_result = vkQueuePresentKHR(gpu->queue, &present);

    if (present_result != VK_SUCCESS) {
        chain->stale = true;
    }
    return present_result == VK_SUBOPTIMAL_KHR || present_result == VK_ERROR_OUT_OF_DATE_KHR ||
           gpu_check(gpu, present_result, "vkQueuePresentKHR");
}
