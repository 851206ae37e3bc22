// Frames in flight.

#include "render/gpu.h"

bool gpu_create_frames(gpu_device *gpu, gpu_frames *out_frames)
{
    VkCommandBufferAllocateInfo commands = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                            .commandPool = gpu->pool,
                                            .commandBufferCount = FRAMES_IN_FLIGHT};
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                               .flags = VK_FENCE_CREATE_SIGNALED_BIT};
    bool ok = VK_TRY(gpu, vkAllocateCommandBuffers, gpu->device, &commands, out_frames->commands);
    for (int i = 0; i < FRAMES_IN_FLIGHT && ok; i++) {
        ok = VK_TRY(gpu, vkCreateFence, gpu->device, &fence, NULL, &out_frames->fences[i]);
    }
    return ok;
}

void gpu_destroy_frames(gpu_device *gpu, gpu_frames *frames)
{
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++) {
        vkDestroyFence(gpu->device, frames->fences[i], NULL);
    }
}

bool gpu_frame_is_free(const gpu_device *gpu, const gpu_frames *frames)
{
    return vkGetFenceStatus(gpu->device, frames->fences[frames->slot]) != VK_NOT_READY;
}

VkCommandBuffer gpu_begin_frame(gpu_device *gpu, gpu_frames *frames)
{
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    VkCommandBuffer commands = frames->commands[frames->slot];
    if (!VK_TRY(gpu, vkWaitForFences, gpu->device, 1, &frames->fences[frames->slot], true, UINT64_MAX) ||
        !VK_TRY(gpu, vkBeginCommandBuffer, commands, &begin)) {
        return VK_NULL_HANDLE;
    }
    return commands;
}

bool gpu_submit_frame(gpu_device *gpu, gpu_frames *frames, VkSemaphore wait, VkSemaphore signal)
{
    int slot = frames->slot;
    frames->slot = (slot + 1) % FRAMES_IN_FLIGHT;
    VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                           .waitSemaphoreCount = wait ? 1 : 0,
                           .pWaitSemaphores = &wait,
                           .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_TRANSFER_BIT},
                           .commandBufferCount = 1,
                           .pCommandBuffers = &frames->commands[slot],
                           .signalSemaphoreCount = signal ? 1 : 0,
                           .pSignalSemaphores = &signal};
    return VK_TRY(gpu, vkEndCommandBuffer, frames->commands[slot]) &&
           VK_TRY(gpu, vkResetFences, gpu->device, 1, &frames->fences[slot]) &&
           VK_TRY(gpu, vkQueueSubmit, gpu->queue, 1, &submit, frames->fences[slot]);
}
