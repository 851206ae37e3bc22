// Puts the two eyes of a stereo picture into one image.

#include "render/internal.h"

struct eye_mixer {
    gpu_device *gpu;
    VkImage source;
    eye_mix mix;
    VkExtent2D size;
    gpu_image image;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkSampler sampler;
    VkPipelineLayout layout;
    VkPipeline pipeline;
};

static bool create_pipeline(eye_mixer *mixer, VkImageView eyes)
{
    gpu_device *gpu = mixer->gpu;
    const VkDescriptorPoolSize kind = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1};
    VkDescriptorPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       .maxSets = 1,
                                       .poolSizeCount = 1,
                                       .pPoolSizes = &kind};
    VkPipelineLayoutCreateInfo layout = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1,
                                         .pSetLayouts = &mixer->set_layout};
    bool ok = gpu_create_set_layout(gpu, &kind, 1, &mixer->set_layout) &&
              VK_TRY(gpu, vkCreateDescriptorPool, gpu->device, &pool, NULL, &mixer->pool) &&
              VK_TRY(gpu, vkCreatePipelineLayout, gpu->device, &layout, NULL, &mixer->layout);
    VkDescriptorSetAllocateInfo request = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                           .descriptorPool = mixer->pool,
                                           .descriptorSetCount = 1,
                                           .pSetLayouts = &mixer->set_layout};
    return ok && VK_TRY(gpu, vkAllocateDescriptorSets, gpu->device, &request, &mixer->set) &&
           gpu_bind_image(gpu, mixer->set, eyes, &mixer->sampler) &&
           mixer_create_pipeline(gpu, mixer->layout, mixer->pass, &mixer->pipeline);
}

eye_mixer *mixer_create(const gpu_renderer *source, eye_mix mix, VkExtent2D size)
{
    eye_mixer *mixer = NEW(eye_mixer, 1);
    *mixer = (eye_mixer){.gpu = source->gpu, .source = source->resolved.handle, .mix = mix, .size = size};
    if (!gpu_create_canvas(source->gpu, size, false, &mixer->image, &mixer->pass, &mixer->framebuffer) ||
        !create_pipeline(mixer, source->resolved.view)) {
        mixer_destroy(mixer);
        return NULL;
    }
    return mixer;
}

void mixer_destroy(eye_mixer *mixer)
{
    if (!mixer) {
        return;
    }
    VkDevice device = mixer->gpu->device;
    vkDestroyPipeline(device, mixer->pipeline, NULL);
    vkDestroyPipelineLayout(device, mixer->layout, NULL);
    vkDestroySampler(device, mixer->sampler, NULL);
    vkDestroyDescriptorPool(device, mixer->pool, NULL);
    vkDestroyDescriptorSetLayout(device, mixer->set_layout, NULL);
    vkDestroyFramebuffer(device, mixer->framebuffer, NULL);
    vkDestroyRenderPass(device, mixer->pass, NULL);
    gpu_destroy_image(mixer->gpu, &mixer->image);
    free(mixer);
}

void mixer_draw(const eye_mixer *mixer, VkCommandBuffer commands)
{
    gpu_change_layout(commands, mixer->source, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    VkRenderPassBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderPass = mixer->pass,
                                   .framebuffer = mixer->framebuffer,
                                   .renderArea = {.extent = mixer->size},
                                   .clearValueCount = 1,
                                   .pClearValues = &(VkClearValue){.color.float32 = {0}}};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, mixer->pipeline);
    vkCmdSetViewport(
        commands, 0, 1,
        &(VkViewport){.width = (float)mixer->size.width, .height = (float)mixer->size.height, .maxDepth = 1});
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
    vkCmdSetLineWidth(commands, 1);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, mixer->layout, 0, 1, &mixer->set, 0,
                            NULL);
    vkCmdDraw(commands, 3, 1, 0, mixer->mix);
    vkCmdEndRenderPass(commands);
}

VkImage mixer_image(const eye_mixer *mixer)
{
    return mixer->image.handle;
}
