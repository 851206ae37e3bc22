#include "render/gpu.h"

enum {
    MAX_DEVICES = 16,
    MAX_FAMILIES = 16
};

bool gpu_check(gpu_device *gpu, VkResult result, const char *call)
{
    switch (result) {
    case VK_SUCCESS:
        return true;
    case VK_ERROR_INCOMPATIBLE_DRIVER:
        return FAIL(&gpu->failure,
                    "no Vulkan driver was found; install mesa-vulkan-drivers or your graphics card's driver");
    case VK_ERROR_OUT_OF_HOST_MEMORY:
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
        return FAIL(&gpu->failure, "the graphics device is out of memory (%s)", call);
    case VK_ERROR_DEVICE_LOST:
        return FAIL(&gpu->failure, "the graphics device was lost (%s)", call);
    default:
        return FAIL(&gpu->failure, "%s failed with Vulkan result %d", call, result);
    }
}

VkInstanceCreateInfo gpu_instance_info(const char *const *extensions, uint32_t extension_count)
{
    static const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                                  .pApplicationName = "Fitter",
                                                  .apiVersion = VK_API_VERSION_1_2};
    return (VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledExtensionCount = extension_count,
                                  .ppEnabledExtensionNames = extensions};
}

bool gpu_create_instance(gpu_device *gpu, const char *const *extensions, uint32_t extension_count)
{
    VkInstanceCreateInfo info = gpu_instance_info(extensions, extension_count);
    return VK_TRY(gpu, vkCreateInstance, &info, NULL, &gpu->instance);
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

bool gpu_take_physical(gpu_device *gpu, VkPhysicalDevice physical, VkSurfaceKHR surface)
{
    VkPhysicalDeviceFeatures features;
    vkGetPhysicalDeviceProperties(physical, &gpu->properties);
    vkGetPhysicalDeviceFeatures(physical, &features);
    const char *lack = NULL;
    if (gpu->properties.apiVersion < VK_API_VERSION_1_2) {
        lack = "Vulkan 1.2";
    } else if (!features.shaderClipDistance) {
        lack = "clip distances";
    } else if (!find_family(physical, surface, &gpu->family)) {
        lack = "a queue that can draw here";
    }
    if (lack) {
        return FAIL(&gpu->failure, "%s lacks %s; update its driver, or use another graphics card",
                    gpu->properties.deviceName, lack);
    }
    gpu->physical = physical;
    gpu->has_wide_lines = features.wideLines;
    gpu->draws_indirectly = features.multiDrawIndirect && features.drawIndirectFirstInstance;
    gpu->draws_view_by_view = mixes_up_views(physical);
    return true;
}

// A discrete card is preferred, and a software driver is the last resort.
static int rank_of(VkPhysicalDeviceType type)
{
    switch (type) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        return 3;
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return 1;
    default:
        return 2;
    }
}

static bool choose_device(gpu_device *gpu, VkSurfaceKHR surface)
{
    VkPhysicalDevice devices[MAX_DEVICES];
    uint32_t count = MAX_DEVICES;
    if (vkEnumeratePhysicalDevices(gpu->instance, &count, devices) < VK_SUCCESS) {
        count = 0;
    }
    for (uint32_t i = 0; i < count; i++) {
        gpu_device candidate = *gpu;
        if (gpu_take_physical(&candidate, devices[i], surface) &&
            (!gpu->physical ||
             rank_of(candidate.properties.deviceType) > rank_of(gpu->properties.deviceType))) {
            *gpu = candidate;
        }
    }
    return gpu->physical || FAIL(&gpu->failure, "no graphics device with Vulkan 1.2 was found; "
                                                "mesa-vulkan-drivers has one that needs no card");
}

bool gpu_open_device(gpu_device *gpu, bool presents, gpu_device_maker *make, void *context)
{
    VkPhysicalDeviceMultiviewFeatures multiview = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES, .multiview = true};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &multiview,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                                        .queueFamilyIndex = gpu->family,
                                                        .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}},
        .enabledExtensionCount = presents ? 1 : 0,
        .ppEnabledExtensionNames = (const char *[]){VK_KHR_SWAPCHAIN_EXTENSION_NAME},
        .pEnabledFeatures = &(VkPhysicalDeviceFeatures){.shaderClipDistance = true,
                                                        .wideLines = gpu->has_wide_lines,
                                                        .multiDrawIndirect = gpu->draws_indirectly,
                                                        .drawIndirectFirstInstance = gpu->draws_indirectly},
    };
    if (!make(gpu, &info, context)) {
        return false;
    }
    vkGetDeviceQueue(gpu->device, gpu->family, 0, &gpu->queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                    .queueFamilyIndex = gpu->family};
    return VK_TRY(gpu, vkCreateCommandPool, gpu->device, &pool, NULL, &gpu->pool);
}

static bool make_device(gpu_device *gpu, const VkDeviceCreateInfo *info, void *context)
{
    (void)context;
    return VK_TRY(gpu, vkCreateDevice, gpu->physical, info, NULL, &gpu->device);
}

bool gpu_create_device(gpu_device *gpu, VkSurfaceKHR surface)
{
    return choose_device(gpu, surface) && gpu_open_device(gpu, surface != VK_NULL_HANDLE, make_device, NULL);
}

void gpu_destroy(gpu_device *gpu)
{
    if (gpu->device) {
        vkDestroyCommandPool(gpu->device, gpu->pool, NULL);
        vkDestroyDevice(gpu->device, NULL);
    }
    vkDestroyInstance(gpu->instance, NULL);
}

VkCommandBuffer gpu_begin_once(gpu_device *gpu)
{
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VkCommandBufferAllocateInfo request = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                           .commandPool = gpu->pool,
                                           .commandBufferCount = 1};
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    if (!VK_TRY(gpu, vkAllocateCommandBuffers, gpu->device, &request, &commands) ||
        !VK_TRY(gpu, vkBeginCommandBuffer, commands, &begin)) {
        return VK_NULL_HANDLE;
    }
    return commands;
}

void gpu_finish_copies(VkCommandBuffer commands)
{
    VkMemoryBarrier copy_barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_HOST_READ_BIT |
                                                     VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT |
                                                     VK_ACCESS_INDEX_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT, 0, 1, &copy_barrier,
                         0, NULL, 0, NULL);
}

bool gpu_finish_once(gpu_device *gpu, VkCommandBuffer commands)
{
    gpu_finish_copies(commands);
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    bool ok = VK_TRY(gpu, vkEndCommandBuffer, commands) &&
              VK_TRY(gpu, vkQueueSubmit, gpu->queue, 1, &submit, VK_NULL_HANDLE) &&
              VK_TRY(gpu, vkQueueWaitIdle, gpu->queue);
    vkFreeCommandBuffers(gpu->device, gpu->pool, 1, &commands);
    return ok;
}
