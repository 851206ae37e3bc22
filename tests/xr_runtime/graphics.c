// Vulkan, swapchains, and keeping what is submitted.

#include "xr_runtime/runtime.h"

// The highest version is below what Fitter asks for, as some runtimes' is. That is no limit.
XrResult xrGetVulkanGraphicsRequirements2KHR(XrInstance instance, XrSystemId systemId,
                                             XrGraphicsRequirementsVulkanKHR *graphicsRequirements)
{
    rt.asked_requirements = true;
    graphicsRequirements->minApiVersionSupported = XR_MAKE_VERSION(1, 0, 0);
    graphicsRequirements->maxApiVersionSupported = XR_MAKE_VERSION(1, 1, 0);
    return XR_SUCCESS;
}

XrResult xrCreateVulkanInstanceKHR(XrInstance instance, const XrVulkanInstanceCreateInfoKHR *createInfo,
                                   VkInstance *vulkanInstance, VkResult *vulkanResult)
{
    INSIST(rt.asked_requirements && createInfo->pfnGetInstanceProcAddr,
           XR_ERROR_GRAPHICS_REQUIREMENTS_CALL_MISSING);
    *vulkanResult = vkCreateInstance(createInfo->vulkanCreateInfo, NULL, vulkanInstance);
    rt.gpu.instance = *vulkanInstance;
    return XR_SUCCESS;
}

XrResult xrGetVulkanGraphicsDevice2KHR(XrInstance instance, const XrVulkanGraphicsDeviceGetInfoKHR *getInfo,
                                       VkPhysicalDevice *vulkanPhysicalDevice)
{
    INSIST(getInfo->vulkanInstance == rt.gpu.instance, XR_ERROR_VALIDATION_FAILURE);
    vkEnumeratePhysicalDevices(rt.gpu.instance, &(uint32_t){1}, &rt.gpu.physical);
    *vulkanPhysicalDevice = rt.gpu.physical;
    return XR_SUCCESS;
}

XrResult xrCreateVulkanDeviceKHR(XrInstance instance, const XrVulkanDeviceCreateInfoKHR *createInfo,
                                 VkDevice *vulkanDevice, VkResult *vulkanResult)
{
    INSIST(createInfo->vulkanPhysicalDevice == rt.gpu.physical, XR_ERROR_GRAPHICS_DEVICE_INVALID);
    *vulkanResult = vkCreateDevice(rt.gpu.physical, createInfo->vulkanCreateInfo, NULL, vulkanDevice);
    rt.gpu.device = *vulkanDevice;
    return XR_SUCCESS;
}

XrResult xrCreateSession(XrInstance instance, const XrSessionCreateInfo *createInfo, XrSession *session)
{
    const XrGraphicsBindingVulkanKHR *binding = createInfo->next;
    INSIST(!rt.has_session && binding && binding->instance == rt.gpu.instance &&
               binding->physicalDevice == rt.gpu.physical && binding->device == rt.gpu.device,
           XR_ERROR_GRAPHICS_DEVICE_INVALID);
    vkGetDeviceQueue(rt.gpu.device, binding->queueFamilyIndex, binding->queueIndex, &rt.gpu.queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .queueFamilyIndex = binding->queueFamilyIndex};
    INSIST(vkCreateCommandPool(rt.gpu.device, &pool, NULL, &rt.gpu.pool) == VK_SUCCESS,
           XR_ERROR_RUNTIME_FAILURE);
    rt.has_session = true;
    *session = (XrSession)&rt.has_session;
    change_state(XR_SESSION_STATE_IDLE);
    change_state(XR_SESSION_STATE_READY);
    return XR_SUCCESS;
}

XrResult xrDestroySession(XrSession session)
{
    for (int i = 0; i < rt.chain_count * IMAGES; i++) {
        gpu_destroy_image(&rt.gpu, &rt.chains[i / IMAGES].images[i % IMAGES]);
    }
    vkDestroyCommandPool(rt.gpu.device, rt.gpu.pool, NULL);
    rt.has_session = false;
    return XR_SUCCESS;
}

// The first is linear, as Monado's is.
XrResult xrEnumerateSwapchainFormats(XrSession session, uint32_t formatCapacityInput,
                                     uint32_t *formatCountOutput, int64_t *formats)
{
    const int64_t all[] = {VK_FORMAT_R16G16B16A16_UNORM, VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT,
                           VK_FORMAT_B8G8R8A8_SRGB};
    return give_list(all, sizeof *all, script.no_srgb ? 3 : 4, formatCapacityInput, formatCountOutput,
                     formats);
}

static bool is_depth(XrSwapchain chain)
{
    return chain->format == VK_FORMAT_D32_SFLOAT;
}

XrResult xrCreateSwapchain(XrSession session, const XrSwapchainCreateInfo *createInfo, XrSwapchain *swapchain)
{
    INSIST(createInfo->format == VK_FORMAT_B8G8R8A8_SRGB || createInfo->format == VK_FORMAT_D32_SFLOAT,
           XR_ERROR_SWAPCHAIN_FORMAT_UNSUPPORTED);
    INSIST(rt.chain_count < 2 && createInfo->width == SCRIPT_WIDTH && createInfo->height == SCRIPT_HEIGHT &&
               createInfo->arraySize == 2 && createInfo->sampleCount == 1,
           XR_ERROR_FEATURE_UNSUPPORTED);
    XrSwapchain chain = *swapchain = &rt.chains[rt.chain_count++];
    *chain = (struct XrSwapchain_T){.format = (VkFormat)createInfo->format, .acquired = -1, .released = -1};
    VkImageUsageFlags usage_flags = (createInfo->usageFlags & XR_SWAPCHAIN_USAGE_COLOR_ATTACHMENT_BIT
                                         ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                         : 0) |
                                    (createInfo->usageFlags & XR_SWAPCHAIN_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                         ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                         : 0);
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = chain->format,
                              .extent = {SCRIPT_WIDTH, SCRIPT_HEIGHT, 1},
                              .mipLevels = 1,
                              .arrayLayers = 2,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = usage_flags | VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
    for (int i = 0; i < IMAGES; i++) {
        INSIST(gpu_create_image(&rt.gpu, &info,
                                is_depth(chain) ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT,
                                &chain->images[i]),
               XR_ERROR_RUNTIME_FAILURE);
    }

    // Two chains that were in step would hide an index used for the wrong one.
    chain->next = rt.chain_count;
    return XR_SUCCESS;
}

XrResult xrEnumerateSwapchainImages(XrSwapchain swapchain, uint32_t imageCapacityInput,
                                    uint32_t *imageCountOutput, XrSwapchainImageBaseHeader *images)
{
    XrSwapchainImageVulkanKHR all[IMAGES];
    for (int i = 0; i < IMAGES; i++) {
        all[i] = (XrSwapchainImageVulkanKHR){XR_TYPE_SWAPCHAIN_IMAGE_VULKAN_KHR, NULL,
                                             swapchain->images[i].handle};
    }
    return give_list(all, sizeof *all, IMAGES, imageCapacityInput, imageCountOutput, images);
}

XrResult xrAcquireSwapchainImage(XrSwapchain swapchain, const XrSwapchainImageAcquireInfo *acquireInfo,
                                 uint32_t *index)
{
    INSIST(rt.begun && swapchain->acquired < 0, XR_ERROR_CALL_ORDER_INVALID);
    swapchain->acquired = swapchain->next;
    swapchain->next = (swapchain->next + 1) % IMAGES;
    *index = (uint32_t)swapchain->acquired;
    return XR_SUCCESS;
}

// Every other wait times out, which is a success that must be waited on again.
XrResult xrWaitSwapchainImage(XrSwapchain swapchain, const XrSwapchainImageWaitInfo *waitInfo)
{
    INSIST(swapchain->acquired >= 0 && !swapchain->waited, XR_ERROR_CALL_ORDER_INVALID);
    swapchain->timed_out = !swapchain->timed_out;
    swapchain->waited = !swapchain->timed_out;
    return swapchain->timed_out ? XR_TIMEOUT_EXPIRED : XR_SUCCESS;
}

XrResult xrReleaseSwapchainImage(XrSwapchain swapchain, const XrSwapchainImageReleaseInfo *releaseInfo)
{
    INSIST(swapchain->waited, XR_ERROR_CALL_ORDER_INVALID);
    swapchain->released = swapchain->acquired;
    swapchain->acquired = -1;
    swapchain->waited = false;
    return XR_SUCCESS;
}

// The barrier names the layout that OpenXR asks for, so Vulkan's validation layer checks that.
static bool read_image(const XrSwapchainSubImage *source, void *out_texels)
{
    const size_t size = (size_t)4 * SCRIPT_WIDTH * SCRIPT_HEIGHT;
    bool depth = is_depth(source->swapchain);
    VkImageAspectFlags aspect = depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT,
                                    .oldLayout = depth ? VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL
                                                       : VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                                    .newLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                    .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .image = source->swapchain->images[source->swapchain->released].handle,
                                    .subresourceRange = {aspect, 0, 1, source->imageArrayIndex, 1}};
    gpu_buffer copy;
    VkCommandBuffer commands = gpu_create_mapped(&rt.gpu, size, VK_BUFFER_USAGE_TRANSFER_DST_BIT, &copy)
                                   ? gpu_begin_once(&rt.gpu)
                                   : VK_NULL_HANDLE;
    if (!commands) {
        return false;
    }
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                         NULL, 0, NULL, 1, &barrier);
    VkBufferImageCopy region = {.imageSubresource = {aspect, 0, source->imageArrayIndex, 1},
                                .imageExtent = {SCRIPT_WIDTH, SCRIPT_HEIGHT, 1}};
    vkCmdCopyImageToBuffer(commands, barrier.image, barrier.newLayout, copy.handle, 1, &region);
    bool ok = gpu_finish_once(&rt.gpu, commands);
    memcpy(out_texels, copy.mapping, size);
    gpu_destroy_buffer(&rt.gpu, &copy);
    return ok;
}

// Depth is turned into distance by what the layer says of it.
bool keep_images(const XrCompositionLayerProjectionView *views)
{
    bool ok = true;
    for (int eye = 0; eye < 2; eye++) {
        const XrCompositionLayerDepthInfoKHR *depth = views[eye].next;
        ok = ok && read_image(&views[eye].subImage, script.pixels[eye]) &&
             (!depth || read_image(&depth->subImage, script.distances[eye]));
        for (int i = 0; i < SCRIPT_WIDTH * SCRIPT_HEIGHT; i++) {
            colour *pixel = &script.pixels[eye][i / SCRIPT_WIDTH][i % SCRIPT_WIDTH];
            float *distance = &script.distances[eye][i / SCRIPT_WIDTH][i % SCRIPT_WIDTH];
            *pixel = (colour){pixel->b, pixel->g, pixel->r, pixel->a};
            float share = depth ? (*distance - depth->minDepth) / (depth->maxDepth - depth->minDepth) : 0;
            *distance = depth ? 1000 / ((1 - share) / depth->nearZ + share / depth->farZ) : 0;
        }
    }
    return ok;
}
