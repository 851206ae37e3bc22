// The windows and monitors that the screens are shown in.

#include "display/screens/wall.h"

#include <string.h>

static int output_count(const projection_screen *screen)
{
    return screen->stereo == STEREO_TWO_OUTPUTS ? 2 : 1;
}

// A window is as large as the screens in it need.
static void plan_output(screen_wall *wall, const projection_screen *screen, const screen_output *output)
{
    int index = 0;
    while (index < wall->windows.count &&
           strcmp(wall->windows.items[index].output.window, output->window) != 0) {
        index++;
    }
    if (index == wall->windows.count) {
        PUSH(wall->windows, (wall_window){.output = *output});
    }
    wall_window *window = &wall->windows.items[index];
    if (screen->stereo == STEREO_QUAD_BUFFER) {
        window->has_two_layers = true;
    }
    if (output->is_placed) {
        window->output = *output;
    }
    for (int axis = 0; axis < 2; axis++) {
        window->size[axis] = (int)greater(window->size[axis], output->at[axis] + screen->pixels[axis]);
    }
}

// A monitor keeps its mode, and stays filled when another window has the keyboard.
static bool create_handle(gpu_device *gpu, wall_window *window)
{
    int count = 0;
    GLFWmonitor **monitors = glfwGetMonitors(&count);
    const screen_output *output = &window->output;
    if (output->monitor > count) {
        return FAIL(&gpu->failure, "a screen is on monitor %d, and this desktop has %d", output->monitor,
                    count);
    }
    GLFWmonitor *monitor = output->monitor > 0 ? monitors[output->monitor - 1] : NULL;
    const GLFWvidmode *mode = NULL;
    if (monitor) {
        mode = glfwGetVideoMode(monitor);
    }
    if (mode && (mode->width < window->size[0] || mode->height < window->size[1])) {
        return FAIL(&gpu->failure, "%s has %d x %d pixels, and its screens need %d x %d", output->window,
                    mode->width, mode->height, window->size[0], window->size[1]);
    }
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    glfwWindowHint(GLFW_RESIZABLE, false);
    glfwWindowHint(GLFW_AUTO_ICONIFY, false);
    glfwWindowHint(GLFW_DECORATED, !output->is_placed);
    glfwWindowHint(GLFW_REFRESH_RATE, mode ? mode->refreshRate : GLFW_DONT_CARE);
    window->handle = glfwCreateWindow(mode ? mode->width : window->size[0],
                                      mode ? mode->height : window->size[1], output->window, monitor, NULL);
    glfwDefaultWindowHints();
    if (!window->handle) {
        return FAIL(&gpu->failure, "the desktop refused the window \"%s\"", output->window);
    }
    if (output->is_placed && !monitor) {
        glfwSetWindowPos(window->handle, output->position[0], output->position[1]);
    }
    glfwSetInputMode(window->handle, GLFW_STICKY_KEYS, true);
    glfwSetInputMode(window->handle, GLFW_STICKY_MOUSE_BUTTONS, true);
    return true;
}

static bool create_chain(gpu_device *gpu, wall_window *window)
{
    VkBool32 presents = false;
    VkSurfaceCapabilitiesKHR capabilities;
    if (!VK_TRY(gpu, glfwCreateWindowSurface, gpu->instance, window->handle, NULL, &window->surface) ||
        (!gpu->device && !gpu_create_device(gpu, window->surface)) ||
        !VK_TRY(gpu, vkGetPhysicalDeviceSurfaceSupportKHR, gpu->physical, gpu->family, window->surface,
                &presents) ||
        !VK_TRY(gpu, vkGetPhysicalDeviceSurfaceCapabilitiesKHR, gpu->physical, window->surface,
                &capabilities)) {
        return false;
    }
    if (!presents) {
        return FAIL(&gpu->failure, "\"%s\" is on another graphics card; give it a rank of its own",
                    window->output.window);
    }
    if (window->has_two_layers && capabilities.maxImageArrayLayers < 2) {
        return FAIL(
            &gpu->failure,
            "\"%s\" cannot be quad-buffered; turn on stereo in the graphics driver, or choose another kind",
            window->output.window);
    }
    bool ok = swapchain_create(&window->chain, gpu, window->surface);
    window->chain.layers = window->has_two_layers ? 2 : 1;
    return ok;
}

bool wall_open_windows(screen_wall *wall, const projection_screen *screens, int count, display_atlas *atlas)
{
    for (const projection_screen *screen = screens; screen < screens + count; screen++) {
        for (int i = 0; i < output_count(screen) && screen_is_on_this_rank(screen); i++) {
            plan_output(wall, screen, &screen->outputs[i]);
        }
    }
    uint32_t extension_count = 0;
    const char **extensions = NULL;
    if (glfwInit()) {
        extensions = glfwGetRequiredInstanceExtensions(&extension_count);
    }
    if (!extensions) {
        return FAIL(&wall->gpu.failure,
                    "cannot open a window; set DISPLAY to a desktop that Vulkan can draw to");
    }
    bool ok = wall->windows.count == 0 || gpu_create_instance(&wall->gpu, extensions, extension_count);
    for (int i = 0; i < wall->windows.count && ok; i++) {
        ok = create_handle(&wall->gpu, &wall->windows.items[i]) &&
             create_chain(&wall->gpu, &wall->windows.items[i]);
    }
    return ok && wall_create(wall, screens, count, atlas);
}

void wall_close_windows(screen_wall *wall)
{
    if (wall->gpu.device) {
        vkDeviceWaitIdle(wall->gpu.device);
    }
    for (int i = 0; i < wall->windows.count; i++) {
        wall_window *window = &wall->windows.items[i];
        swapchain_destroy(&window->chain);
        if (window->surface) {
            vkDestroySurfaceKHR(wall->gpu.instance, window->surface, NULL);
        }
        glfwDestroyWindow(window->handle);
    }
    wall_destroy(wall);
}

// A window that the desktop has made smaller shows what fits.
static void copy_screen(const wall_screen *source, uint32_t layer, const screen_output *output,
                        const swapchain *chain, VkCommandBuffer commands)
{
    const int *at = output->at;
    VkOffset3D size = {(int32_t)lesser(source->screen.pixels[0], (double)chain->size.width - at[0]),
                       (int32_t)lesser(source->screen.pixels[1], (double)chain->size.height - at[1]), 1};
    for (uint32_t target_layer = 0; target_layer < chain->layers && size.x > 0 && size.y > 0;
         target_layer++) {
        VkImageBlit region = {
            .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0,
                               source->screen.stereo == STEREO_QUAD_BUFFER ? target_layer : layer, 1},
            .srcOffsets = {{0, 0, 0}, size},
            .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, target_layer, 1},
            .dstOffsets = {{at[0], at[1], 0}, {at[0] + size.x, at[1] + size.y, 1}}};
        vkCmdBlitImage(commands, source->image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                       chain->images[chain->image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region,
                       VK_FILTER_NEAREST);
    }
}

static bool fill_window(const screen_wall *wall, wall_window *window)
{
    int size[2] = {0, 0};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    swapchain *chain = &window->chain;
    glfwGetFramebufferSize(window->handle, &size[0], &size[1]);
    bool ok = swapchain_begin(chain, (VkExtent2D){(uint32_t)size[0], (uint32_t)size[1]}, false, &commands);
    window->is_drawn = commands;
    if (!commands) {
        return ok;
    }
    for (const wall_screen *source = wall->screens.items; source < wall->screens.items + wall->screens.count;
         source++) {
        for (int i = 0; i < output_count(&source->screen); i++) {
            if (strcmp(source->screen.outputs[i].window, window->output.window) == 0) {
                copy_screen(source, (uint32_t)i, &source->screen.outputs[i], chain, commands);
            }
        }
    }
    gpu_change_layout(commands, chain->images[chain->image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                      VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    return swapchain_submit(chain);
}

bool wall_show(screen_wall *wall, frame_packet *frame)
{
    gpu_device *gpu = &wall->gpu;
    VkFence drawing = wall->frames.fences[wall->frames.slot];
    VkCommandBuffer commands = gpu_begin_frame(gpu, &wall->frames);
    bool ok = commands && wall_record(wall, frame, commands) &&
              gpu_submit_frame(gpu, &wall->frames, VK_NULL_HANDLE, VK_NULL_HANDLE);
    for (int i = 0; i < wall->windows.count && ok; i++) {
        ok = fill_window(wall, &wall->windows.items[i]);
    }
    ok = ok &&
         (cluster_size() == 1 || VK_TRY(gpu, vkWaitForFences, gpu->device, 1, &drawing, true, UINT64_MAX)) &&
         cluster_barrier(&gpu->failure);
    for (int i = 0; i < wall->windows.count && ok; i++) {
        ok = !wall->windows.items[i].is_drawn || swapchain_present(&wall->windows.items[i].chain);
    }
    return ok;
}
