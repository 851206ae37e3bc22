#include "render/gpu.h"

enum {
    MAX_DEVICES = 16,
    MAX_FAMILIES = 16
};

bool gpu_check(gpu *card, VkResult result, const char *call)
{
    switch (result) {
    case VK_SUCCESS:
        return true;
    case VK_ERROR_INCOMPATIBLE_DRIVER:
        return FAIL(&card->failure,
                    "no Vulkan driver was found; install mesa-vulkan-drivers or your graphics card's driver");
    case VK_ERROR_OUT_OF_HOST_MEMORY:
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
        return FAIL(&card->failure, "the graphics device is out of memory (%s)", call);
    case VK_ERROR_DEVICE_LOST:
        return FAIL(&card->failure, "the graphics device was lost (%s)", call);
    default:
        return FAIL(&card->failure, "%s failed with Vulkan result %d", call, result);
    }
}

bool gpu_create_instance(gpu *card, const char *const *extensions, uint32_t extension_count)
{
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pApplicationName = "Fitter",
                                     .apiVersion = VK_API_VERSION_1_2};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application,
                                 .enabledExtensionCount = extension_count,
                                 .ppEnabledExtensionNames = extensions};
    return VK_TRY(card, vkCreateInstance, &info, NULL, &card->instance);
}

static bool find_family(VkPhysicalDevice physical, VkSurfaceKHR surface, uint32_t *out_family)
{
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = MAX_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
    for (*out_family = 0; *out_family < count; ++*out_family) {
        VkBool32 presents = !surface;
        if (surface) {
            vkGetPhysicalDeviceSurfaceSupportKHR(physical, *out_family, surface, &presents);
        }
        if (presents && families[*out_family].queueFlags & VK_QUEUE_GRAPHICS_BIT) {
            return true;
        }
    }
    return false;
}

// Debian 12's software driver batches the clipped triangles of one view with those of the next, and draws
// them all into the first one's layer. Drawing view by view costs it nothing.
static bool mixes_up_views(VkPhysicalDevice physical)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    vkGetPhysicalDeviceProperties2(
        physical, &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                                 .pNext = &driver});
    return driver.driverID == VK_DRIVER_ID_MESA_LLVMPIPE;
}

static bool choose_device(gpu *card, VkSurfaceKHR surface)
{
    VkPhysicalDevice devices[MAX_DEVICES];
    uint32_t count = MAX_DEVICES;
    count = vkEnumeratePhysicalDevices(card->instance, &count, devices) >= VK_SUCCESS ? count : 0;
    int best = 0;
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        VkPhysicalDeviceFeatures features;
        vkGetPhysicalDeviceProperties(devices[i], &properties);
        vkGetPhysicalDeviceFeatures(devices[i], &features);
        int rank = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU ? 3
                   : properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU        ? 1
                                                                                 : 2;
        uint32_t family = 0;
        if (rank > best && properties.apiVersion >= VK_API_VERSION_1_2 && features.shaderClipDistance &&
            find_family(devices[i], surface, &family)) {
            best = rank;
            card->physical = devices[i];
            card->properties = properties;
            card->family = family;
            card->has_wide_lines = features.wideLines;
            card->draws_view_by_view = mixes_up_views(devices[i]);
        }
    }
    return best > 0 || FAIL(&card->failure, "no graphics device with Vulkan 1.2 was found; "
                                            "mesa-vulkan-drivers has one that needs no card");
}

bool gpu_create_device(gpu *card, VkSurfaceKHR surface)
{
    if (!choose_device(card, surface)) {
        return false;
    }
    VkPhysicalDeviceMultiviewFeatures multiview = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES, .multiview = true};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &multiview,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                                        .queueFamilyIndex = card->family,
                                                        .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}},
        .enabledExtensionCount = surface ? 1 : 0,
        .ppEnabledExtensionNames = (const char *[]){VK_KHR_SWAPCHAIN_EXTENSION_NAME},
        .pEnabledFeatures =
            &(VkPhysicalDeviceFeatures){.shaderClipDistance = true, .wideLines = card->has_wide_lines},
    };
    if (!VK_TRY(card, vkCreateDevice, card->physical, &info, NULL, &card->device)) {
        return false;
    }
    vkGetDeviceQueue(card->device, card->family, 0, &card->queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                    .queueFamilyIndex = card->family};
    return VK_TRY(card, vkCreateCommandPool, card->device, &pool, NULL, &card->pool);
}

void gpu_destroy(gpu *card)
{
    if (card->device) {
        vkDestroyCommandPool(card->device, card->pool, NULL);
        vkDestroyDevice(card->device, NULL);
    }
    vkDestroyInstance(card->instance, NULL);
}

VkCommandBuffer gpu_begin_once(gpu *card)
{
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VkCommandBufferAllocateInfo wanted = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                          .commandPool = card->pool,
                                          .commandBufferCount = 1};
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    return VK_TRY(card, vkAllocateCommandBuffers, card->device, &wanted, &commands) &&
                   VK_TRY(card, vkBeginCommandBuffer, commands, &begin)
               ? commands
               : VK_NULL_HANDLE;
}

bool gpu_finish_once(gpu *card, VkCommandBuffer commands)
{
    VkMemoryBarrier copied = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                              .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                              .dstAccessMask = VK_ACCESS_HOST_READ_BIT | VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT |
                                               VK_ACCESS_INDEX_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT, 0, 1, &copied, 0,
                         NULL, 0, NULL);
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    bool ok = VK_TRY(card, vkEndCommandBuffer, commands) &&
              VK_TRY(card, vkQueueSubmit, card->queue, 1, &submit, VK_NULL_HANDLE) &&
              VK_TRY(card, vkQueueWaitIdle, card->queue);
    vkFreeCommandBuffers(card->device, card->pool, 1, &commands);
    return ok;
}
