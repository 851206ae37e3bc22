// The multiview pass, and the images that it draws into.

#include "render/internal.h"

// A device has at least one of the two.
static VkFormat choose_depth_format(const gpu *card)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(card->physical, VK_FORMAT_D32_SFLOAT_S8_UINT, &properties);
    return properties.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT
               ? VK_FORMAT_D32_SFLOAT_S8_UINT
               : VK_FORMAT_D24_UNORM_S8_UINT;
}

bool create_pass(renderer *painter)
{
    painter->depth_format = choose_depth_format(painter->card);
    const VkAttachmentDescription attachments[3] = {
        {.format = RENDER_FORMAT,
         .samples = RENDER_SAMPLES,
         .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
         .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
         .finalLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
        {.format = painter->depth_format,
         .samples = RENDER_SAMPLES,
         .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
         .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
         .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
         .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
         .finalLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL},
        {.format = RENDER_FORMAT,
         .samples = VK_SAMPLE_COUNT_1_BIT,
         .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
         .finalLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL},
    };
    const VkAttachmentReference uses[3] = {{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
                                           {1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL},
                                           {2, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL}};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &uses[0],
                                    .pDepthStencilAttachment = &uses[1],
                                    .pResolveAttachments = &uses[2]};

    // Frames in flight share the images, so each waits until the last has been drawn and copied.
    const VkPipelineStageFlags drawing = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT |
                                         VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                         VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
    const VkAccessFlags writes =
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    const VkSubpassDependency waits[2] = {
        {VK_SUBPASS_EXTERNAL, 0, drawing | VK_PIPELINE_STAGE_TRANSFER_BIT, drawing, writes, writes, 0},
        {0, VK_SUBPASS_EXTERNAL, drawing, VK_PIPELINE_STAGE_TRANSFER_BIT, writes, VK_ACCESS_TRANSFER_READ_BIT,
         0}};
    uint32_t mask = (1U << (unsigned)painter->view_count) - 1;
    VkRenderPassMultiviewCreateInfo multiview = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 1, .pViewMasks = &mask};
    VkRenderPassCreateInfo info = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   .pNext = &multiview,
                                   .attachmentCount = 3,
                                   .pAttachments = attachments,
                                   .subpassCount = 1,
                                   .pSubpasses = &subpass,
                                   .dependencyCount = 2,
                                   .pDependencies = waits};
    return VK_TRY(painter->card, vkCreateRenderPass, painter->card->device, &info, NULL, &painter->pass);
}

void destroy_target(renderer *painter)
{
    vkDestroyFramebuffer(painter->card->device, painter->framebuffer, NULL);
    painter->framebuffer = VK_NULL_HANDLE;
    gpu_destroy_image(painter->card, &painter->samples);
    gpu_destroy_image(painter->card, &painter->depth);
    gpu_destroy_image(painter->card, &painter->resolved);
}

static bool create_layers(renderer *painter, VkFormat format, VkSampleCountFlagBits samples,
                          VkImageUsageFlags usage, gpu_image *out_image)
{
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = format,
                              .extent = {painter->size.width, painter->size.height, 1},
                              .mipLevels = 1,
                              .arrayLayers = (uint32_t)painter->view_count,
                              .samples = samples,
                              .usage = usage};
    return gpu_create_image(painter->card, &info,
                            format == RENDER_FORMAT ? VK_IMAGE_ASPECT_COLOR_BIT
                                                    : VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT,
                            out_image);
}

bool renderer_resize(renderer *painter, VkExtent2D size)
{
    gpu *card = painter->card;
    const VkPhysicalDeviceLimits *limits = &card->properties.limits;
    if (size.width > limits->maxFramebufferWidth || size.height > limits->maxFramebufferHeight) {
        return FAIL(&card->failure, "the graphics device draws at most %u x %u pixels",
                    limits->maxFramebufferWidth, limits->maxFramebufferHeight);
    }
    destroy_target(painter);
    painter->size = size;
    if (!create_layers(painter, RENDER_FORMAT, RENDER_SAMPLES, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                       &painter->samples) ||
        !create_layers(painter, painter->depth_format, RENDER_SAMPLES,
                       VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, &painter->depth) ||
        !create_layers(painter, RENDER_FORMAT, VK_SAMPLE_COUNT_1_BIT,
                       VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                       &painter->resolved)) {
        return false;
    }
    const VkImageView views[3] = {painter->samples.view, painter->depth.view, painter->resolved.view};
    VkFramebufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = painter->pass,
                                    .attachmentCount = 3,
                                    .pAttachments = views,
                                    .width = size.width,
                                    .height = size.height,
                                    .layers = 1};
    return VK_TRY(card, vkCreateFramebuffer, card->device, &info, NULL, &painter->framebuffer);
}

VkImage renderer_image(const renderer *painter)
{
    return painter->resolved.handle;
}
