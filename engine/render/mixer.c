// Puts the two eyes of a stereo picture into one image.

#include "render/internal.h"

struct mixer {
    gpu *card;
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

static bool create_pipeline(mixer *blender, VkImageView eyes)
{
    gpu *card = blender->card;
    const VkDescriptorPoolSize kind = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1};
    VkDescriptorPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       .maxSets = 1,
                                       .poolSizeCount = 1,
                                       .pPoolSizes = &kind};
    VkPipelineLayoutCreateInfo layout = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1,
                                         .pSetLayouts = &blender->set_layout};
    bool ok = gpu_create_set_layout(card, &kind, 1, &blender->set_layout) &&
              VK_TRY(card, vkCreateDescriptorPool, card->device, &pool, NULL, &blender->pool) &&
              VK_TRY(card, vkCreatePipelineLayout, card->device, &layout, NULL, &blender->layout);
    VkDescriptorSetAllocateInfo wanted = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, blender->pool,
                                          1, &blender->set_layout};
    return ok && VK_TRY(card, vkAllocateDescriptorSets, card->device, &wanted, &blender->set) &&
           gpu_bind_image(card, blender->set, eyes, &blender->sampler) &&
           mixer_create_pipeline(card, blender->layout, blender->pass, &blender->pipeline);
}

mixer *mixer_create(const renderer *source, eye_mix mix, VkExtent2D size)
{
    mixer *blender = NEW(mixer, 1);
    *blender = (mixer){.card = source->card, .source = source->resolved.handle, .mix = mix, .size = size};
    if (!gpu_create_canvas(source->card, size, false, &blender->image, &blender->pass,
                           &blender->framebuffer) ||
        !create_pipeline(blender, source->resolved.view)) {
        mixer_destroy(blender);
        return NULL;
    }
    return blender;
}

void mixer_destroy(mixer *blender)
{
    if (!blender) {
        return;
    }
    VkDevice device = blender->card->device;
    vkDestroyPipeline(device, blender->pipeline, NULL);
    vkDestroyPipelineLayout(device, blender->layout, NULL);
    vkDestroySampler(device, blender->sampler, NULL);
    vkDestroyDescriptorPool(device, blender->pool, NULL);
    vkDestroyDescriptorSetLayout(device, blender->set_layout, NULL);
    vkDestroyFramebuffer(device, blender->framebuffer, NULL);
    vkDestroyRenderPass(device, blender->pass, NULL);
    gpu_destroy_image(blender->card, &blender->image);
    free(blender);
}

void mixer_draw(const mixer *blender, VkCommandBuffer commands)
{
    gpu_change_layout(commands, blender->source, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   NULL,
                                   blender->pass,
                                   blender->framebuffer,
                                   {.extent = blender->size},
                                   1,
                                   &(VkClearValue){.color.float32 = {0}}};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, blender->pipeline);
    vkCmdSetViewport(commands, 0, 1,
                     &(VkViewport){.width = (float)blender->size.width,
                                   .height = (float)blender->size.height,
                                   .maxDepth = 1});
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
    vkCmdSetLineWidth(commands, 1);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, blender->layout, 0, 1, &blender->set,
                            0, NULL);
    vkCmdDraw(commands, 3, 1, 0, blender->mix);
    vkCmdEndRenderPass(commands);
}

VkImage mixer_image(const mixer *blender)
{
    return blender->image.handle;
}
