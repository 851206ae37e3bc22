// Buffers and images. There are few and they are large, so each has its own allocation.

#include "render/gpu.h"

#include <string.h>

static bool allocate(gpu_device *gpu, const VkMemoryRequirements *needs, VkMemoryPropertyFlags wanted_flags,
                     VkDeviceMemory *out_memory)
{
    VkPhysicalDeviceMemoryProperties kinds;
    vkGetPhysicalDeviceMemoryProperties(gpu->physical, &kinds);
    for (uint32_t i = 0; i < kinds.memoryTypeCount; i++) {
        if (needs->memoryTypeBits & 1U << i &&
            (kinds.memoryTypes[i].propertyFlags & wanted_flags) == wanted_flags) {
            VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                         .allocationSize = needs->size,
                                         .memoryTypeIndex = i};
            return VK_TRY(gpu, vkAllocateMemory, gpu->device, &info, NULL, out_memory);
        }
    }
    return FAIL(&gpu->failure, "the graphics device has no memory of the kind needed");
}

static bool create_buffer(gpu_device *gpu, size_t size, VkBufferUsageFlags usage,
                          VkMemoryPropertyFlags wanted_flags, gpu_buffer *out_buffer)
{
    *out_buffer = (gpu_buffer){.size = size ? size : 4};
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = out_buffer->size, .usage = usage};
    if (!VK_TRY(gpu, vkCreateBuffer, gpu->device, &info, NULL, &out_buffer->handle)) {
        return false;
    }
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu->device, out_buffer->handle, &needs);
    return allocate(gpu, &needs, wanted_flags, &out_buffer->memory) &&
           VK_TRY(gpu, vkBindBufferMemory, gpu->device, out_buffer->handle, out_buffer->memory, 0);
}

bool gpu_create_mapped(gpu_device *gpu, size_t size, VkBufferUsageFlags usage, gpu_buffer *out_buffer)
{
    return create_buffer(gpu, size, usage,
                         VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                         out_buffer) &&
           VK_TRY(gpu, vkMapMemory, gpu->device, out_buffer->memory, 0, VK_WHOLE_SIZE, 0,
                  &out_buffer->mapping);
}

bool gpu_create_filled(gpu_device *gpu, VkCommandBuffer commands, const void *data, size_t size,
                       VkBufferUsageFlags usage, gpu_buffer *out_buffer, gpu_buffer *out_staging)
{
    if (!create_buffer(gpu, size, usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                       VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, out_buffer) ||
        !gpu_create_mapped(gpu, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, out_staging)) {
        return false;
    }
    memcpy(out_staging->mapping, data, size);
    vkCmdCopyBuffer(commands, out_staging->handle, out_buffer->handle, 1, &(VkBufferCopy){.size = size});
    return true;
}

void gpu_destroy_buffer(gpu_device *gpu, gpu_buffer *buffer)
{
    vkDestroyBuffer(gpu->device, buffer->handle, NULL);
    vkFreeMemory(gpu->device, buffer->memory, NULL);
    *buffer = (gpu_buffer){0};
}

bool gpu_create_view(gpu_device *gpu, VkImage image, VkFormat format, VkImageAspectFlags aspect,
                     uint32_t layers, VkImageView *out_view)
{
    VkImageViewCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                  .image = image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                  .format = format,
                                  .subresourceRange = {aspect, 0, 1, 0, layers}};
    return VK_TRY(gpu, vkCreateImageView, gpu->device, &info, NULL, out_view);
}

bool gpu_create_image(gpu_device *gpu, const VkImageCreateInfo *info, VkImageAspectFlags aspect,
                      gpu_image *out_image)
{
    if (!VK_TRY(gpu, vkCreateImage, gpu->device, info, NULL, &out_image->handle)) {
        return false;
    }
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu->device, out_image->handle, &needs);
    return allocate(gpu, &needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, &out_image->memory) &&
           VK_TRY(gpu, vkBindImageMemory, gpu->device, out_image->handle, out_image->memory, 0) &&
           gpu_create_view(gpu, out_image->handle, info->format, aspect, info->arrayLayers, &out_image->view);
}

void gpu_destroy_image(gpu_device *gpu, gpu_image *image)
{
    vkDestroyImageView(gpu->device, image->view, NULL);
    vkDestroyImage(gpu->device, image->handle, NULL);
    vkFreeMemory(gpu->device, image->memory, NULL);
    *image = (gpu_image){0};
}

bool gpu_create_plain_pass(gpu_device *gpu, const VkAttachmentDescription *attachment,
                           const VkSubpassDependency *waits, uint32_t wait_count, VkRenderPass *out_pass)
{
    VkSubpassDescription subpass = {
        .colorAttachmentCount = 1,
        .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL}};
    VkRenderPassCreateInfo info = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   .attachmentCount = 1,
                                   .pAttachments = attachment,
                                   .subpassCount = 1,
                                   .pSubpasses = &subpass,
                                   .dependencyCount = wait_count,
                                   .pDependencies = waits};
    return VK_TRY(gpu, vkCreateRenderPass, gpu->device, &info, NULL, out_pass);
}

bool gpu_create_framebuffer(gpu_device *gpu, VkRenderPass pass, const VkImageView *views, uint32_t count,
                            VkExtent2D size, VkFramebuffer *out_framebuffer)
{
    VkFramebufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = pass,
                                    .attachmentCount = count,
                                    .pAttachments = views,
                                    .width = size.width,
                                    .height = size.height,
                                    .layers = 1};
    return VK_TRY(gpu, vkCreateFramebuffer, gpu->device, &info, NULL, out_framebuffer);
}

// Frames in flight share the image, so each waits until the last has been read.
bool gpu_create_canvas(gpu_device *gpu, VkExtent2D size, bool sampled, gpu_image *out_image,
                       VkRenderPass *out_pass, VkFramebuffer *out_framebuffer)
{
    VkImageCreateInfo image = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = RENDER_FORMAT,
                               .extent = {size.width, size.height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage =
                                   VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                   (sampled ? VK_IMAGE_USAGE_SAMPLED_BIT : VK_IMAGE_USAGE_TRANSFER_SRC_BIT)};
    VkAttachmentDescription attachment = {.format = RENDER_FORMAT,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                          .finalLayout = sampled ? VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
                                                                 : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
    const VkPipelineStageFlags read_stages =
        sampled ? VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT : VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkPipelineStageFlags write_stages = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkAccessFlags writes = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
    const VkSubpassDependency waits[2] = {
        {VK_SUBPASS_EXTERNAL, 0, read_stages | write_stages, write_stages, writes, writes, 0},
        {0, VK_SUBPASS_EXTERNAL, write_stages, read_stages, writes, VK_ACCESS_MEMORY_READ_BIT, 0}};
    return gpu_create_image(gpu, &image, VK_IMAGE_ASPECT_COLOR_BIT, out_image) &&
           gpu_create_plain_pass(gpu, &attachment, waits, 2, out_pass) &&
           gpu_create_framebuffer(gpu, *out_pass, &out_image->view, 1, size, out_framebuffer);
}

void gpu_change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, VK_REMAINING_ARRAY_LAYERS}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                         0, NULL, 0, NULL, 1, &barrier);
}
