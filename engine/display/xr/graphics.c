// The headset's device and images, and drawing a frame to them.

#include "display/xr/internal.h"

enum {
    MAX_FORMATS = 256
};

static bool make_device(gpu *card, const VkDeviceCreateInfo *info, void *context)
{
    headset *worn = context;
    XR_LOAD(worn, xrCreateVulkanDeviceKHR);
    XrVulkanDeviceCreateInfoKHR wanted = {.type = XR_TYPE_VULKAN_DEVICE_CREATE_INFO_KHR,
                                          .systemId = worn->system,
                                          .pfnGetInstanceProcAddr = vkGetInstanceProcAddr,
                                          .vulkanPhysicalDevice = card->physical,
                                          .vulkanCreateInfo = info};
    VkResult made = VK_SUCCESS;
    return xrCreateVulkanDeviceKHR &&
           XR_TRY(worn, xrCreateVulkanDeviceKHR, worn->instance, &wanted, &card->device, &made) &&
           gpu_check(card, made, "vkCreateDevice");
}

// The runtime's highest version of Vulkan is only the highest that it was tested with.
bool xr_create_device(headset *worn)
{
    gpu *card = &worn->card;
    XR_LOAD(worn, xrGetVulkanGraphicsRequirements2KHR);
    XR_LOAD(worn, xrCreateVulkanInstanceKHR);
    XR_LOAD(worn, xrGetVulkanGraphicsDevice2KHR);
    XrGraphicsRequirementsVulkan2KHR needs = {.type = XR_TYPE_GRAPHICS_REQUIREMENTS_VULKAN2_KHR};
    if (!xrGetVulkanGraphicsRequirements2KHR || !xrCreateVulkanInstanceKHR ||
        !xrGetVulkanGraphicsDevice2KHR ||
        !XR_TRY(worn, xrGetVulkanGraphicsRequirements2KHR, worn->instance, worn->system, &needs)) {
        return false;
    }
    if (needs.minApiVersionSupported >= XR_MAKE_VERSION(1, 3, 0)) {
        return FAIL(&card->failure,
                    "the OpenXR runtime does not take Vulkan 1.2, which Fitter uses; choose another runtime");
    }

    VkInstanceCreateInfo info = gpu_instance_info(NULL, 0);
    XrVulkanInstanceCreateInfoKHR wanted = {.type = XR_TYPE_VULKAN_INSTANCE_CREATE_INFO_KHR,
                                            .systemId = worn->system,
                                            .pfnGetInstanceProcAddr = vkGetInstanceProcAddr,
                                            .vulkanCreateInfo = &info};
    VkResult made = VK_SUCCESS;
    if (!XR_TRY(worn, xrCreateVulkanInstanceKHR, worn->instance, &wanted, &card->instance, &made) ||
        !gpu_check(card, made, "vkCreateInstance")) {
        return false;
    }

    XrVulkanGraphicsDeviceGetInfoKHR which = {XR_TYPE_VULKAN_GRAPHICS_DEVICE_GET_INFO_KHR, NULL, worn->system,
                                              card->instance};
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    return XR_TRY(worn, xrGetVulkanGraphicsDevice2KHR, worn->instance, &which, &physical) &&
           gpu_take_physical(card, physical, VK_NULL_HANDLE) &&
           gpu_open_device(card, false, make_device, worn);
}

// The list is in the runtime's order of preference, but its first may be linear.
static bool choose_formats(headset *worn, render_formats *out_formats)
{
    int64_t offered[MAX_FORMATS];
    uint32_t count = 0;
    if (!XR_TRY(worn, xrEnumerateSwapchainFormats, worn->session, MAX_FORMATS, &count, offered)) {
        return false;
    }
    *out_formats = (render_formats){0};
    while (count > 0) {
        VkFormat format = (VkFormat)offered[--count];
        out_formats->colour = format == VK_FORMAT_R8G8B8A8_SRGB || format == VK_FORMAT_B8G8R8A8_SRGB
                                  ? format
                                  : out_formats->colour;
        out_formats->depth =
            worn->has_depth && renderer_can_write_depth(&worn->card, format) ? format : out_formats->depth;
    }
    return out_formats->colour ||
           FAIL(&worn->card.failure, "the OpenXR runtime offers no sRGB image format; update it");
}

// The eyes share one image, so both get the larger size.
static bool choose_size(headset *worn)
{
    XrViewConfigurationView eyes[EYE_COUNT] = {{.type = XR_TYPE_VIEW_CONFIGURATION_VIEW},
                                               {.type = XR_TYPE_VIEW_CONFIGURATION_VIEW}};
    uint32_t count = 0;
    bool ok = XR_TRY(worn, xrEnumerateViewConfigurationViews, worn->instance, worn->system,
                     XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO, EYE_COUNT, &count, eyes);
    worn->size = (VkExtent2D){
        (uint32_t)greater(eyes[0].recommendedImageRectWidth, eyes[1].recommendedImageRectWidth),
        (uint32_t)greater(eyes[0].recommendedImageRectHeight, eyes[1].recommendedImageRectHeight)};
    return ok;
}

static bool create_swapchain(headset *worn, VkFormat format, xr_swapchain *out_chain)
{
    bool is_depth = out_chain == &worn->depth;
    XrSwapchainCreateInfo info = {.type = XR_TYPE_SWAPCHAIN_CREATE_INFO,
                                  .usageFlags = is_depth ? XR_SWAPCHAIN_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                                         : XR_SWAPCHAIN_USAGE_COLOR_ATTACHMENT_BIT,
                                  .format = format,
                                  .sampleCount = 1,
                                  .width = worn->size.width,
                                  .height = worn->size.height,
                                  .faceCount = 1,
                                  .arraySize = EYE_COUNT,
                                  .mipCount = 1};
    XrSwapchainImageVulkan2KHR images[MAX_XR_IMAGES];
    for (int i = 0; i < MAX_XR_IMAGES; i++) {
        images[i] = (XrSwapchainImageVulkan2KHR){.type = XR_TYPE_SWAPCHAIN_IMAGE_VULKAN2_KHR};
    }
    uint32_t count = 0;
    bool ok = XR_TRY(worn, xrCreateSwapchain, worn->session, &info, &out_chain->handle) &&
              XR_TRY(worn, xrEnumerateSwapchainImages, out_chain->handle, MAX_XR_IMAGES, &count,
                     (XrSwapchainImageBaseHeader *)images);
    for (uint32_t i = 0; i < count && ok; i++) {
        ok = gpu_create_view(&worn->card, images[i].image, format,
                             is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT, EYE_COUNT,
                             &out_chain->views[i]);
    }
    return ok;
}

bool xr_create_targets(headset *worn)
{
    gpu *card = &worn->card;
    render_formats formats;
    bool ok = choose_formats(worn, &formats) && choose_size(worn) &&
              create_swapchain(worn, formats.colour, &worn->colour) &&
              (!formats.depth || create_swapchain(worn, formats.depth, &worn->depth));
    worn->painter = ok ? renderer_create(card, EYE_COUNT, &formats) : NULL;
    return worn->painter && renderer_resize(worn->painter, worn->size) &&
           gpu_create_frames(card, &worn->frames) && sheet_create(&worn->backend.page, card) &&
           renderer_set_sheet(worn->painter, worn->backend.page.image.view);
}

void xr_destroy_targets(headset *worn)
{
    if (!worn->card.device) {
        return;
    }
    vkDeviceWaitIdle(worn->card.device);
    renderer_destroy(worn->painter);
    sheet_destroy(&worn->backend.page);
    gpu_destroy_frames(&worn->card, &worn->frames);
    for (int i = 0; i < MAX_XR_IMAGES; i++) {
        vkDestroyImageView(worn->card.device, worn->colour.views[i], NULL);
        vkDestroyImageView(worn->card.device, worn->depth.views[i], NULL);
    }
}

bool xr_begin_frame(display_backend *self, double *out_time)
{
    headset *worn = (headset *)self;
    worn->frame = (XrFrameState){.type = XR_TYPE_FRAME_STATE};
    if (!XR_TRY(worn, xrWaitFrame, worn->session, NULL, &worn->frame) ||
        !XR_TRY(worn, xrBeginFrame, worn->session, NULL)) {
        return false;
    }
    worn->epoch = worn->epoch ? worn->epoch : worn->frame.predictedDisplayTime;
    *out_time = (double)(worn->frame.predictedDisplayTime - worn->epoch) * 1e-9;
    return xr_read_buttons(worn);
}

static bool acquire(headset *worn, const xr_swapchain *chain, VkImageView *out_view)
{
    XrSwapchainImageWaitInfo wait = {.type = XR_TYPE_SWAPCHAIN_IMAGE_WAIT_INFO,
                                     .timeout = XR_INFINITE_DURATION};
    uint32_t index = 0;
    if (!chain->handle || !XR_TRY(worn, xrAcquireSwapchainImage, chain->handle, NULL, &index)) {
        return !chain->handle;
    }
    XrResult result = XR_TIMEOUT_EXPIRED;
    while (result == XR_TIMEOUT_EXPIRED) {
        result = xrWaitSwapchainImage(chain->handle, &wait);
    }
    *out_view = chain->views[index];
    return xr_check(worn, result, "xrWaitSwapchainImage");
}

static bool draw(headset *worn, picture *drawn, const room_place *place)
{
    for (int eye = 0; eye < EYE_COUNT; eye++) {
        XrFovf fov = worn->eyes[eye].fov;
        drawn->views[eye] = (render_view){room_pose(place, xr_pose(worn->eyes[eye].pose)),
                                          tanf(fov.angleLeft),
                                          tanf(fov.angleRight),
                                          tanf(fov.angleDown),
                                          tanf(fov.angleUp),
                                          XR_NEAREST * place->scale,
                                          0};
    }
    gpu *card = &worn->card;
    render_target target = {0};
    VkCommandBuffer commands =
        acquire(worn, &worn->colour, &target.colour) && acquire(worn, &worn->depth, &target.depth)
            ? gpu_begin_frame(card, &worn->frames)
            : VK_NULL_HANDLE;
    sheet_end(&worn->backend.page, drawn->signs.count > 0 ? commands : VK_NULL_HANDLE);
    return commands && renderer_draw(worn->painter, commands, worn->frames.slot, drawn, target) &&
           gpu_submit_frame(card, &worn->frames, VK_NULL_HANDLE, VK_NULL_HANDLE) &&
           XR_TRY(worn, xrReleaseSwapchainImage, worn->colour.handle, NULL) &&
           (!worn->depth.handle || XR_TRY(worn, xrReleaseSwapchainImage, worn->depth.handle, NULL));
}

void xr_end_frame(display_backend *self, picture *drawn, const room_place *place)
{
    headset *worn = (headset *)self;
    if (drawn && !draw(worn, drawn, place)) {
        worn->state = worn->state >= DISPLAY_LOST ? worn->state : DISPLAY_FAILED;
        return;
    }
    XrRect2Di whole = {{0, 0}, {(int32_t)worn->size.width, (int32_t)worn->size.height}};
    XrCompositionLayerDepthInfoKHR depths[EYE_COUNT];
    XrCompositionLayerProjectionView views[EYE_COUNT];
    for (uint32_t eye = 0; eye < EYE_COUNT; eye++) {
        // Depth is reversed, so its least value is infinitely far.
        depths[eye] = (XrCompositionLayerDepthInfoKHR){.type = XR_TYPE_COMPOSITION_LAYER_DEPTH_INFO_KHR,
                                                       .subImage = {worn->depth.handle, whole, eye},
                                                       .maxDepth = 1,
                                                       .nearZ = INFINITY,
                                                       .farZ = (float)(XR_NEAREST / 1000)};
        views[eye] = (XrCompositionLayerProjectionView){XR_TYPE_COMPOSITION_LAYER_PROJECTION_VIEW,
                                                        worn->depth.handle ? &depths[eye] : NULL,
                                                        worn->eyes[eye].pose,
                                                        worn->eyes[eye].fov,
                                                        {worn->colour.handle, whole, eye}};
    }
    XrCompositionLayerProjection layer = {.type = XR_TYPE_COMPOSITION_LAYER_PROJECTION,
                                          .space = worn->room,
                                          .viewCount = EYE_COUNT,
                                          .views = views};
    const XrCompositionLayerBaseHeader *layers[1] = {(const XrCompositionLayerBaseHeader *)&layer};
    XrFrameEndInfo end = {
        XR_TYPE_FRAME_END_INFO, NULL, worn->frame.predictedDisplayTime, worn->blend, drawn ? 1 : 0,
        drawn ? layers : NULL};
    XR_TRY(worn, xrEndFrame, worn->session, &end);
}
