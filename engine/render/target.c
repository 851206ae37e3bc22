// The multiview pass, and the images that it draws into.

#include "render/internal.h"

#include <assert.h>

// Drawing goes to multisampled images, which are resolved into the last two. The last is optional.
enum {
    SAMPLED_COLOUR,
    SAMPLED_DEPTH,
    RESOLVED_COLOUR,
    RESOLVED_DEPTH,
    ATTACHMENT_COUNT
};

// What is ordered round each subpass.
enum {
    WAIT_FOR_LAST_FRAME,
    WAIT_BEFORE_COPYING,
    WAIT_BEFORE_NEXT_SUBPASS,
    WAIT_COUNT
};

// Vulkan guarantees that a device has at least one of these two formats.
static VkFormat choose_depth_format(const gpu_device *gpu)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(gpu->physical, VK_FORMAT_D32_SFLOAT_S8_UINT, &properties);
    bool has_float_depth = properties.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return has_float_depth ? VK_FORMAT_D32_SFLOAT_S8_UINT : VK_FORMAT_D24_UNORM_S8_UINT;
}

// Depth can be resolved only into an image whose depth has the same number of bits as that which is drawn to.
bool renderer_can_write_depth(const gpu_device *gpu, VkFormat format)
{
    VkFormat depth_format = choose_depth_format(gpu);
    return format == depth_format ||
           (depth_format == VK_FORMAT_D32_SFLOAT_S8_UINT && format == VK_FORMAT_D32_SFLOAT);
}

static VkAttachmentDescription2 attachment(VkFormat format, VkSampleCountFlagBits samples,
                                           VkImageLayout layout)
{
    bool clears = layout == VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL && samples == RENDER_SAMPLES;
    return (VkAttachmentDescription2){
        .sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
        .format = format,
        .samples = samples,
        .loadOp = clears ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .storeOp =
            samples == RENDER_SAMPLES ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE,
        .stencilLoadOp = clears ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .finalLayout = layout};
}

static VkAttachmentReference2 use_of(uint32_t index, VkImageLayout layout)
{
    return (VkAttachmentReference2){
        .sType = VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, .attachment = index, .layout = layout};
}

// Frames in flight share the images, so each waits until the last has been drawn and copied. The third
// wait is the next subpass's, and is left off the last.
static void order_subpass(uint32_t subpass, VkSubpassDependency2 out_waits[WAIT_COUNT])
{
    const VkPipelineStageFlags draw_stages = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT |
                                             VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                             VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
    const VkAccessFlags writes =
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    out_waits[WAIT_FOR_LAST_FRAME] = (VkSubpassDependency2){
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
        .srcSubpass = VK_SUBPASS_EXTERNAL,
        .dstSubpass = subpass,
        .srcStageMask = draw_stages | VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
        .dstStageMask = draw_stages,
        .srcAccessMask = writes,
        .dstAccessMask = writes};
    out_waits[WAIT_BEFORE_COPYING] = (VkSubpassDependency2){.sType = VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                                                            .srcSubpass = subpass,
                                                            .dstSubpass = VK_SUBPASS_EXTERNAL,
                                                            .srcStageMask = draw_stages,
                                                            .dstStageMask = VK_PIPELINE_STAGE_TRANSFER_BIT,
                                                            .srcAccessMask = writes,
                                                            .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT};
    out_waits[WAIT_BEFORE_NEXT_SUBPASS] =
        (VkSubpassDependency2){.sType = VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                               .srcSubpass = subpass,
                               .dstSubpass = subpass + 1,
                               .srcStageMask = draw_stages,
                               .dstStageMask = draw_stages,
                               .srcAccessMask = writes,
                               .dstAccessMask = writes};
}

bool renderer_create_pass(gpu_renderer *renderer)
{
    renderer->depth_format = choose_depth_format(renderer->gpu);
    const VkImageLayout colour_layout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    const VkImageLayout depth_layout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
    render_formats formats = renderer->formats;
    const VkAttachmentDescription2 attachments[ATTACHMENT_COUNT] = {
        attachment(formats.colour, RENDER_SAMPLES, colour_layout),
        attachment(renderer->depth_format, RENDER_SAMPLES, depth_layout),
        attachment(formats.colour, VK_SAMPLE_COUNT_1_BIT,
                   renderer->has_own_image ? VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL : colour_layout),
        attachment(formats.depth, VK_SAMPLE_COUNT_1_BIT, depth_layout),
    };
    const VkAttachmentReference2 uses[ATTACHMENT_COUNT] = {
        use_of(SAMPLED_COLOUR, colour_layout), use_of(SAMPLED_DEPTH, depth_layout),
        use_of(RESOLVED_COLOUR, colour_layout), use_of(RESOLVED_DEPTH, depth_layout)};
    const VkSubpassDescriptionDepthStencilResolve depth_resolve = {
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
        .depthResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
        .stencilResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
        .pDepthStencilResolveAttachment = &uses[RESOLVED_DEPTH]};
    VkSubpassDescription2 subpasses[MAX_VIEWS];
    VkSubpassDependency2 waits[MAX_VIEWS][WAIT_COUNT];
    uint32_t count = (uint32_t)renderer->subpass_count;
    assert(count >= 1 && count <= MAX_VIEWS);
    for (uint32_t i = 0; i < count; i++) {
        subpasses[i] = (VkSubpassDescription2){
            .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
            .pNext = formats.depth ? &depth_resolve : NULL,
            .viewMask = count > 1 ? 1U << i : (1U << (unsigned)renderer->view_count) - 1,
            .colorAttachmentCount = 1,
            .pColorAttachments = &uses[SAMPLED_COLOUR],
            .pDepthStencilAttachment = &uses[SAMPLED_DEPTH],
            .pResolveAttachments = &uses[RESOLVED_COLOUR]};
        order_subpass(i, waits[i]);
    }
    VkRenderPassCreateInfo2 info = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                                    .attachmentCount =
                                        formats.depth ? ATTACHMENT_COUNT : ATTACHMENT_COUNT - 1,
                                    .pAttachments = attachments,
                                    .subpassCount = count,
                                    .pSubpasses = subpasses,
                                    .dependencyCount = WAIT_COUNT * count - 1,
                                    .pDependencies = waits[0]};
    return VK_TRY(renderer->gpu, vkCreateRenderPass2, renderer->gpu->device, &info, NULL, &renderer->pass);
}

void renderer_destroy_target(gpu_renderer *renderer)
{
    for (int i = 0; i < renderer->framebuffers.count; i++) {
        vkDestroyFramebuffer(renderer->gpu->device, renderer->framebuffers.items[i].handle, NULL);
    }
    renderer->framebuffers.count = 0;
    gpu_destroy_image(renderer->gpu, &renderer->samples);
    gpu_destroy_image(renderer->gpu, &renderer->depth);
    gpu_destroy_image(renderer->gpu, &renderer->resolved);
}

static bool create_layers(gpu_renderer *renderer, VkFormat format, VkSampleCountFlagBits samples,
                          VkImageUsageFlags usage, gpu_image *out_image)
{
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = format,
                              .extent = {renderer->size.width, renderer->size.height, 1},
                              .mipLevels = 1,
                              .arrayLayers = (uint32_t)renderer->view_count,
                              .samples = samples,
                              .usage = usage};
    VkImageAspectFlags aspect = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    if (format == renderer->formats.colour) {
        aspect = VK_IMAGE_ASPECT_COLOR_BIT;
    }
    return gpu_create_image(renderer->gpu, &info, aspect, out_image);
}

bool renderer_resize(gpu_renderer *renderer, VkExtent2D size)
{
    gpu_device *gpu = renderer->gpu;
    const VkPhysicalDeviceLimits *limits = &gpu->properties.limits;
    if (size.width > limits->maxFramebufferWidth || size.height > limits->maxFramebufferHeight) {
        return FAIL(&gpu->failure, "the graphics device draws at most %u x %u pixels",
                    limits->maxFramebufferWidth, limits->maxFramebufferHeight);
    }
    renderer_destroy_target(renderer);
    renderer->size = size;
    return create_layers(renderer, renderer->formats.colour, RENDER_SAMPLES,
                         VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, &renderer->samples) &&
           create_layers(renderer, renderer->depth_format, RENDER_SAMPLES,
                         VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, &renderer->depth) &&
           (!renderer->has_own_image ||
            create_layers(renderer, RENDER_FORMAT, VK_SAMPLE_COUNT_1_BIT,
                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                              VK_IMAGE_USAGE_SAMPLED_BIT,
                          &renderer->resolved));
}

VkFramebuffer renderer_framebuffer_for(gpu_renderer *renderer, render_target target)
{
    for (int i = 0; i < renderer->framebuffers.count; i++) {
        const target_framebuffer *entry = &renderer->framebuffers.items[i];
        if (entry->target.colour == target.colour && entry->target.depth == target.depth) {
            return entry->handle;
        }
    }
    const VkImageView views[ATTACHMENT_COUNT] = {
        renderer->samples.view, renderer->depth.view,
        renderer->has_own_image ? renderer->resolved.view : target.colour, target.depth};
    target_framebuffer framebuffer = {.target = target};
    if (gpu_create_framebuffer(renderer->gpu, renderer->pass, views,
                               target.depth ? ATTACHMENT_COUNT : ATTACHMENT_COUNT - 1, renderer->size,
                               &framebuffer.handle)) {
        PUSH(renderer->framebuffers, framebuffer);
    }
    return framebuffer.handle;
}

VkImage renderer_image(const gpu_renderer *renderer)
{
    return renderer->resolved.handle;
}
