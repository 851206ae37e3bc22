// The headset's device and images, and drawing a frame to them.

#include "display/xr/internal.h"

enum {
    MAX_FORMATS = 256
};

static bool make_device(gpu_device *gpu, const VkDeviceCreateInfo *info, void *context)
{
    xr_headset *headset = context;
    XR_LOAD(headset, xrCreateVulkanDeviceKHR);
    XrVulkanDeviceCreateInfoKHR request = {.type = XR_TYPE_VULKAN_DEVICE_CREATE_INFO_KHR,
                                           .systemId = headset->system,
                                           .pfnGetInstanceProcAddr = vkGetInstanceProcAddr,
                                           .vulkanPhysicalDevice = gpu->physical,
                                           .vulkanCreateInfo = info};
    VkResult vulkan_result = VK_SUCCESS;
    return xrCreateVulkanDeviceKHR &&
           XR_TRY(headset, xrCreateVulkanDeviceKHR, headset->instance, &request, &gpu->device,
                  &vulkan_result) &&
           gpu_check(gpu, vulkan_result, "vkCreateDevice");
}

// The runtime's highest version of Vulkan is only the highest that it was tested with.
bool xr_create_device(xr_headset *headset)
{
    gpu_device *gpu = &headset->gpu;
    XR_LOAD(headset, xrGetVulkanGraphicsRequirements2KHR);
    XR_LOAD(headset, xrCreateVulkanInstanceKHR);
    XR_LOAD(headset, xrGetVulkanGraphicsDevice2KHR);
    XrGraphicsRequirementsVulkan2KHR needs = {.type = XR_TYPE_GRAPHICS_REQUIREMENTS_VULKAN2_KHR};
    if (!xrGetVulkanGraphicsRequirements2KHR || !xrCreateVulkanInstanceKHR ||
        !xrGetVulkanGraphicsDevice2KHR ||
        !XR_TRY(headset, xrGetVulkanGraphicsRequirements2KHR, headset->instance, headset->system, &needs)) {
        return false;
    }
    if (needs.minApiVersionSupported >= XR_MAKE_VERSION(1, 3, 0)) {
        return FAIL(&gpu->failure,
                    "the OpenXR runtime does not take Vulkan 1.2, which Fitter uses; choose another runtime");
    }

    VkInstanceCreateInfo info = gpu_instance_info(NULL, 0);
    XrVulkanInstanceCreateInfoKHR request = {.type = XR_TYPE_VULKAN_INSTANCE_CREATE_INFO_KHR,
                                             .systemId = headset->system,
                                             .pfnGetInstanceProcAddr = vkGetInstanceProcAddr,
                                             .vulkanCreateInfo = &info};
    VkResult vulkan_result = VK_SUCCESS;
    if (!XR_TRY(headset, xrCreateVulkanInstanceKHR, headset->instance, &request, &gpu->instance,
                &vulkan_result) ||
        !gpu_check(gpu, vulkan_result, "vkCreateInstance")) {
        return false;
    }

    XrVulkanGraphicsDeviceGetInfoKHR device_query = {.type = XR_TYPE_VULKAN_GRAPHICS_DEVICE_GET_INFO_KHR,
                                                     .systemId = headset->system,
                                                     .vulkanInstance = gpu->instance};
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    return XR_TRY(headset, xrGetVulkanGraphicsDevice2KHR, headset->instance, &device_query, &physical) &&
           gpu_take_physical(gpu, physical, VK_NULL_HANDLE) &&
           gpu_open_device(gpu, false, make_device, headset);
}

// The list is in the runtime's order of preference, but its first may be linear.
static bool choose_formats(xr_headset *headset, render_formats *out_formats)
{
    int64_t offered_formats[MAX_FORMATS];
    uint32_t count = 0;
    if (!XR_TRY(headset, xrEnumerateSwapchainFormats, headset->session, MAX_FORMATS, &count,
                offered_formats)) {
        return false;
    }
    *out_formats = (render_formats){0};
    while (count > 0) {
        VkFormat format = (VkFormat)offered_formats[--count];
        if (format == VK_FORMAT_R8G8B8A8_SRGB || format == VK_FORMAT_B8G8R8A8_SRGB) {
            out_formats->colour = format;
        }
        if (headset->has_depth && renderer_can_write_depth(&headset->gpu, format)) {
            out_formats->depth = format;
        }
    }
    return out_formats->colour ||
           FAIL(&headset->gpu.failure, "the OpenXR runtime offers no sRGB image format; update it");
}

// The eyes share one image, so both get the larger size.
static bool choose_size(xr_headset *headset)
{
    XrViewConfigurationView eyes[EYE_COUNT] = {{.type = XR_TYPE_VIEW_CONFIGURATION_VIEW},
                                               {.type = XR_TYPE_VIEW_CONFIGURATION_VIEW}};
    uint32_t count = 0;
    bool ok = XR_TRY(headset, xrEnumerateViewConfigurationViews, headset->instance, headset->system,
                     XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO, EYE_COUNT, &count, eyes);
    headset->size = (VkExtent2D){
        (uint32_t)greater(eyes[0].recommendedImageRectWidth, eyes[1].recommendedImageRectWidth),
        (uint32_t)greater(eyes[0].recommendedImageRectHeight, eyes[1].recommendedImageRectHeight)};
    return ok;
}

static bool create_swapchain(xr_headset *headset, VkFormat format, xr_swapchain *out_chain)
{
    bool is_depth = out_chain == &headset->depth;
    XrSwapchainCreateInfo info = {.type = XR_TYPE_SWAPCHAIN_CREATE_INFO,
                                  .usageFlags = is_depth ? XR_SWAPCHAIN_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                                         : XR_SWAPCHAIN_USAGE_COLOR_ATTACHMENT_BIT,
                                  .format = format,
                                  .sampleCount = 1,
                                  .width = headset->size.width,
                                  .height = headset->size.height,
                                  .faceCount = 1,
                                  .arraySize = EYE_COUNT,
                                  .mipCount = 1};
    XrSwapchainImageVulkan2KHR images[MAX_XR_IMAGES];
    for (int i = 0; i < MAX_XR_IMAGES; i++) {
        images[i] = (XrSwapchainImageVulkan2KHR){.type = XR_TYPE_SWAPCHAIN_IMAGE_VULKAN2_KHR};
    }
    uint32_t count = 0;
    bool ok = XR_TRY(headset, xrCreateSwapchain, headset->session, &info, &out_chain->handle) &&
              XR_TRY(headset, xrEnumerateSwapchainImages, out_chain->handle, MAX_XR_IMAGES, &count,
                     (XrSwapchainImageBaseHeader *)images);
    for (uint32_t i = 0; i < count && ok; i++) {
        ok = gpu_create_view(&headset->gpu, images[i].image, format,
                             is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT, EYE_COUNT,
                             &out_chain->views[i]);
    }
    return ok;
}

bool xr_create_targets(xr_headset *headset)
{
    gpu_device *gpu = &headset->gpu;
    render_formats formats;
    bool ok = choose_formats(headset, &formats) && choose_size(headset) &&
              create_swapchain(headset, formats.colour, &headset->colour) &&
              (!formats.depth || create_swapchain(headset, formats.depth, &headset->depth));
    headset->renderer = ok ? renderer_create(gpu, EYE_COUNT, &formats) : NULL;
    return headset->renderer && renderer_resize(headset->renderer, headset->size) &&
           gpu_create_frames(gpu, &headset->frames) && atlas_create(&headset->backend.atlas, gpu) &&
           renderer_set_atlas(headset->renderer, headset->backend.atlas.image.view);
}

void xr_destroy_targets(xr_headset *headset)
{
    if (!headset->gpu.device) {
        return;
    }
    vkDeviceWaitIdle(headset->gpu.device);
    renderer_destroy(headset->renderer);
    atlas_destroy(&headset->backend.atlas);
    gpu_destroy_frames(&headset->gpu, &headset->frames);
    for (int i = 0; i < MAX_XR_IMAGES; i++) {
        vkDestroyImageView(headset->gpu.device, headset->colour.views[i], NULL);
        vkDestroyImageView(headset->gpu.device, headset->depth.views[i], NULL);
    }
}

bool xr_begin_frame(display_backend *self, double *out_time)
{
    xr_headset *headset = (xr_headset *)self;
    headset->frame = (XrFrameState){.type = XR_TYPE_FRAME_STATE};
    if (!XR_TRY(headset, xrWaitFrame, headset->session, NULL, &headset->frame) ||
        !XR_TRY(headset, xrBeginFrame, headset->session, NULL)) {
        return false;
    }
    if (headset->epoch == 0) {
        headset->epoch = headset->frame.predictedDisplayTime;
    }
    *out_time = (double)(headset->frame.predictedDisplayTime - headset->epoch) * SECONDS_PER_NANOSECOND;
    return xr_read_buttons(headset);
}

static bool acquire(xr_headset *headset, const xr_swapchain *chain, VkImageView *out_view)
{
    XrSwapchainImageWaitInfo wait = {.type = XR_TYPE_SWAPCHAIN_IMAGE_WAIT_INFO,
                                     .timeout = XR_INFINITE_DURATION};
    uint32_t index = 0;
    if (!chain->handle) {
        return true;
    }
    if (!XR_TRY(headset, xrAcquireSwapchainImage, chain->handle, NULL, &index)) {
        return false;
    }
    XrResult result = XR_TIMEOUT_EXPIRED;
    while (result == XR_TIMEOUT_EXPIRED) {
        result = xrWaitSwapchainImage(chain->handle, &wait);
    }
    *out_view = chain->views[index];
    return xr_check(headset, result, "xrWaitSwapchainImage");
}

static bool draw(xr_headset *headset, picture *drawing, const room_place *place)
{
    for (int eye = 0; eye < EYE_COUNT; eye++) {
        XrFovf fov = headset->eyes[eye].fov;
        drawing->views[eye] = (render_view){room_pose(place, xr_pose(headset->eyes[eye].pose)),
                                            tanf(fov.angleLeft),
                                            tanf(fov.angleRight),
                                            tanf(fov.angleDown),
                                            tanf(fov.angleUp),
                                            XR_NEAREST * place->scale,
                                            0};
    }
    gpu_device *gpu = &headset->gpu;
    render_target target = {0};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    if (acquire(headset, &headset->colour, &target.colour) &&
        acquire(headset, &headset->depth, &target.depth)) {
        commands = gpu_begin_frame(gpu, &headset->frames);
    }
    atlas_end(&headset->backend.atlas, drawing->signs.count > 0 ? commands : VK_NULL_HANDLE);
    return commands && renderer_draw(headset->renderer, commands, headset->frames.slot, drawing, target) &&
           gpu_submit_frame(gpu, &headset->frames, VK_NULL_HANDLE, VK_NULL_HANDLE) &&
           XR_TRY(headset, xrReleaseSwapchainImage, headset->colour.handle, NULL) &&
           (!headset->depth.handle || XR_TRY(headset, xrReleaseSwapchainImage, headset->depth.handle, NULL));
}

void xr_end_frame(display_backend *self, picture *drawing, const room_place *place)
{
    xr_headset *headset = (xr_headset *)self;
    if (drawing && !draw(headset, drawing, place)) {
        if (!xr_has_failed(headset)) {
            headset->state = DISPLAY_FAILED;
        }
        return;
    }
    XrRect2Di rectangle = {{0, 0}, {(int32_t)headset->size.width, (int32_t)headset->size.height}};
    XrCompositionLayerDepthInfoKHR depths[EYE_COUNT];
    XrCompositionLayerProjectionView views[EYE_COUNT];
    for (uint32_t eye = 0; eye < EYE_COUNT; eye++) {
        // Depth is reversed, so its least value is infinitely far.
        depths[eye] = (XrCompositionLayerDepthInfoKHR){.type = XR_TYPE_COMPOSITION_LAYER_DEPTH_INFO_KHR,
                                                       .subImage = {headset->depth.handle, rectangle, eye},
                                                       .maxDepth = 1,
                                                       .nearZ = INFINITY,
                                                       .farZ = (float)(XR_NEAREST / MILLIMETRES_PER_METRE)};
        views[eye] = (XrCompositionLayerProjectionView){.type = XR_TYPE_COMPOSITION_LAYER_PROJECTION_VIEW,
                                                        .next = headset->depth.handle ? &depths[eye] : NULL,
                                                        .pose = headset->eyes[eye].pose,
                                                        .fov = headset->eyes[eye].fov,
                                                        .subImage = {headset->colour.handle, rectangle, eye}};
    }
    XrCompositionLayerProjection layer = {.type = XR_TYPE_COMPOSITION_LAYER_PROJECTION,
                                          .space = headset->room,
                                          .viewCount = EYE_COUNT,
                                          .views = views};
    const XrCompositionLayerBaseHeader *layers[1] = {(const XrCompositionLayerBaseHeader *)&layer};
    XrFrameEndInfo end = {.type = XR_TYPE_FRAME_END_INFO,
                          .displayTime = headset->frame.predictedDisplayTime,
                          .environmentBlendMode = headset->blend,
                          .layerCount = drawing ? 1 : 0,
                          .layers = drawing ? layers : NULL};
    XR_TRY(headset, xrEndFrame, headset->session, &end);
}
