// The windows and monitors that the screens are shown in.

#include "display/screens/wall.h"

#include <string.h>

static int output_count(const screen *flat)
{
    return flat->stereo == STEREO_TWO_OUTPUTS ? 2 : 1;
}

// A window is as large as the screens in it need.
static void plan_output(wall *own, const screen *flat, const screen_output *output)
{
    int index = 0;
    while (index < own->windows.count &&
           strcmp(own->windows.items[index].output.window, output->window) != 0) {
        index++;
    }
    if (index == own->windows.count) {
        PUSH(own->windows, (wall_window){.output = *output});
    }
    wall_window *shown = &own->windows.items[index];
    shown->has_two_layers |= flat->stereo == STEREO_QUAD_BUFFER;
    shown->output = output->is_placed ? *output : shown->output;
    for (int axis = 0; axis < 2; axis++) {
        shown->size[axis] = (int)greater(shown->size[axis], output->at[axis] + flat->pixels[axis]);
    }
}

// A monitor keeps its mode, and stays filled when another window has the keyboard.
static bool create_handle(gpu *card, wall_window *shown)
{
    int count = 0;
    GLFWmonitor **monitors = glfwGetMonitors(&count);
    const screen_output *output = &shown->output;
    if (output->monitor > count) {
        return FAIL(&card->failure, "a screen is on monitor %d, and this desktop has %d", output->monitor,
                    count);
    }
    GLFWmonitor *monitor = output->monitor > 0 ? monitors[output->monitor - 1] : NULL;
    const GLFWvidmode *mode = monitor ? glfwGetVideoMode(monitor) : NULL;
    if (mode && (mode->width < shown->size[0] || mode->height < shown->size[1])) {
        return FAIL(&card->failure, "%s has %d x %d pixels, and its screens need %d x %d", output->window,
                    mode->width, mode->height, shown->size[0], shown->size[1]);
    }
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    glfwWindowHint(GLFW_RESIZABLE, false);
    glfwWindowHint(GLFW_AUTO_ICONIFY, false);
    glfwWindowHint(GLFW_DECORATED, !output->is_placed);
    glfwWindowHint(GLFW_REFRESH_RATE, mode ? mode->refreshRate : GLFW_DONT_CARE);
    shown->handle = glfwCreateWindow(mode ? mode->width : shown->size[0],
                                     mode ? mode->height : shown->size[1], output->window, monitor, NULL);
    glfwDefaultWindowHints();
    if (!shown->handle) {
        return FAIL(&card->failure, "the desktop refused the window \"%s\"", output->window);
    }
    if (output->is_placed && !monitor) {
        glfwSetWindowPos(shown->handle, output->position[0], output->position[1]);
    }
    glfwSetInputMode(shown->handle, GLFW_STICKY_KEYS, true);
    glfwSetInputMode(shown->handle, GLFW_STICKY_MOUSE_BUTTONS, true);
    return true;
}

static bool create_chain(gpu *card, wall_window *shown)
{
    VkBool32 presents = false;
    VkSurfaceCapabilitiesKHR can;
    if (!VK_TRY(card, glfwCreateWindowSurface, card->instance, shown->handle, NULL, &shown->surface) ||
        (!card->device && !gpu_create_device(card, shown->surface)) ||
        !VK_TRY(card, vkGetPhysicalDeviceSurfaceSupportKHR, card->physical, card->family, shown->surface,
                &presents) ||
        !VK_TRY(card, vkGetPhysicalDeviceSurfaceCapabilitiesKHR, card->physical, shown->surface, &can)) {
        return false;
    }
    if (!presents) {
        return FAIL(&card->failure, "\"%s\" is on another graphics card; give it a rank of its own",
                    shown->output.window);
    }
    if (shown->has_two_layers && can.maxImageArrayLayers < 2) {
        return FAIL(
            &card->failure,
            "\"%s\" cannot be quad-buffered; turn on stereo in the graphics driver, or choose another kind",
            shown->output.window);
    }
    bool ok = swapchain_create(&shown->chain, card, shown->surface);
    shown->chain.layers = shown->has_two_layers ? 2 : 1;
    return ok;
}

bool wall_open_windows(wall *own, const screen *screens, int count, sheet *page)
{
    for (const screen *flat = screens; flat < screens + count; flat++) {
        for (int i = 0; i < output_count(flat) && screen_is_on_this_rank(flat); i++) {
            plan_output(own, flat, &flat->outputs[i]);
        }
    }
    uint32_t extension_count = 0;
    const char **extensions = glfwInit() ? glfwGetRequiredInstanceExtensions(&extension_count) : NULL;
    if (!extensions) {
        return FAIL(&own->card.failure,
                    "cannot open a window; set DISPLAY to a desktop that Vulkan can draw to");
    }
    bool ok = own->windows.count == 0 || gpu_create_instance(&own->card, extensions, extension_count);
    for (int i = 0; i < own->windows.count && ok; i++) {
        ok = create_handle(&own->card, &own->windows.items[i]) &&
             create_chain(&own->card, &own->windows.items[i]);
    }
    return ok && wall_create(own, screens, count, page);
}

void wall_close_windows(wall *own)
{
    if (own->card.device) {
        vkDeviceWaitIdle(own->card.device);
    }
    for (int i = 0; i < own->windows.count; i++) {
        wall_window *shown = &own->windows.items[i];
        swapchain_destroy(&shown->chain);
        if (shown->surface) {
            vkDestroySurfaceKHR(own->card.instance, shown->surface, NULL);
        }
        glfwDestroyWindow(shown->handle);
    }
    wall_destroy(own);
}

// A window that the desktop has made smaller shows what fits.
static void copy_screen(const wall_screen *source, uint32_t layer, const screen_output *output,
                        const swapchain *chain, VkCommandBuffer commands)
{
    const int *at = output->at;
    VkOffset3D size = {(int32_t)lesser(source->flat.pixels[0], (double)chain->size.width - at[0]),
                       (int32_t)lesser(source->flat.pixels[1], (double)chain->size.height - at[1]), 1};
    for (uint32_t into = 0; into < chain->layers && size.x > 0 && size.y > 0; into++) {
        VkImageBlit region = {
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, source->flat.stereo == STEREO_QUAD_BUFFER ? into : layer, 1},
            {{0, 0, 0}, size},
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, into, 1},
            {{at[0], at[1], 0}, {at[0] + size.x, at[1] + size.y, 1}}};
        vkCmdBlitImage(commands, source->image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                       chain->images[chain->image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region,
                       VK_FILTER_NEAREST);
    }
}

static bool fill_window(const wall *own, wall_window *shown)
{
    int size[2] = {0, 0};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    swapchain *chain = &shown->chain;
    glfwGetFramebufferSize(shown->handle, &size[0], &size[1]);
    bool ok = swapchain_begin(chain, (VkExtent2D){(uint32_t)size[0], (uint32_t)size[1]}, false, &commands);
    shown->is_drawn = commands;
    if (!commands) {
        return ok;
    }
    for (const wall_screen *source = own->screens.items; source < own->screens.items + own->screens.count;
         source++) {
        for (int i = 0; i < output_count(&source->flat); i++) {
            if (strcmp(source->flat.outputs[i].window, shown->output.window) == 0) {
                copy_screen(source, (uint32_t)i, &source->flat.outputs[i], chain, commands);
            }
        }
    }
    gpu_change_layout(commands, chain->images[chain->image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                      VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    return swapchain_submit(chain);
}

bool wall_show(wall *own, frame_packet *frame)
{
    gpu *card = &own->card;
    VkFence drawn = own->frames.done[own->frames.slot];
    VkCommandBuffer commands = gpu_begin_frame(card, &own->frames);
    bool ok = commands && wall_record(own, frame, commands) &&
              gpu_submit_frame(card, &own->frames, VK_NULL_HANDLE, VK_NULL_HANDLE);
    for (int i = 0; i < own->windows.count && ok; i++) {
        ok = fill_window(own, &own->windows.items[i]);
    }
    ok = ok &&
         (cluster_size() == 1 || VK_TRY(card, vkWaitForFences, card->device, 1, &drawn, true, UINT64_MAX)) &&
         cluster_barrier(&card->failure);
    for (int i = 0; i < own->windows.count && ok; i++) {
        ok = !own->windows.items[i].is_drawn || swapchain_present(&own->windows.items[i].chain);
    }
    return ok;
}
