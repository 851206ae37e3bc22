#include "display/window/window.h"

#include "display/swapchain.h"
#include "display/ui_backend.h"
#include "display/window/window_input.h"
#include "render/picture_print.h"

#include <string.h>

enum {
    USUAL_WIDTH = 1500,
    USUAL_HEIGHT = 900,
    LEAST_WIDTH = 900,
    LEAST_HEIGHT = 500
};

struct window {
    GLFWwindow *handle;
    char *title;
    window_input input;
    gpu_device gpu;
    VkSurfaceKHR surface;
    swapchain chain;
    gpu_renderer *renderer;
    VkExtent2D painted_size;
    fingerprint painted_print; // the picture that the renderer's image holds
    ui_backend *panels;
};

static bool fail_in_glfw(gpu_device *gpu, const char *action)
{
    const char *cause = NULL;
    glfwGetError(&cause);
    return FAIL(&gpu->failure, "cannot open a window: %s", cause ? cause : action);
}

static bool create_handle(window *desktop, double *scale)
{
    if (!glfwInit() || !glfwVulkanSupported()) {
        return fail_in_glfw(&desktop->gpu, "Vulkan is not installed");
    }
    int room[2] = {INT16_MAX, INT16_MAX};
    float desktop_scale = 1;
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    if (monitor) {
        glfwGetMonitorWorkarea(monitor, NULL, NULL, &room[0], &room[1]);
        glfwGetMonitorContentScale(monitor, &desktop_scale, NULL);
    }
    if (!(*scale > 0)) {
        *scale = greater(desktop_scale, 1);
    }
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    desktop->handle = glfwCreateWindow((int)lesser(USUAL_WIDTH * *scale, room[0]),
                                       (int)lesser(USUAL_HEIGHT * *scale, room[1]), "Fitter", NULL, NULL);
    if (!desktop->handle) {
        return fail_in_glfw(&desktop->gpu, "the desktop refused");
    }
    glfwSetWindowSizeLimits(desktop->handle, (int)lesser(LEAST_WIDTH * *scale, room[0]),
                            (int)lesser(LEAST_HEIGHT * *scale, room[1]), GLFW_DONT_CARE, GLFW_DONT_CARE);
    window_input_attach(&desktop->input, desktop->handle);
    return true;
}

static bool create_graphics(window *desktop)
{
    gpu_device *gpu = &desktop->gpu;
    uint32_t count = 0;
    const char **extensions = glfwGetRequiredInstanceExtensions(&count);
    if (!extensions) {
        return fail_in_glfw(gpu, "no Vulkan driver can draw to this desktop");
    }
    bool ok = gpu_create_instance(gpu, extensions, count) &&
              VK_TRY(gpu, glfwCreateWindowSurface, gpu->instance, desktop->handle, NULL, &desktop->surface) &&
              gpu_create_device(gpu, desktop->surface) &&
              swapchain_create(&desktop->chain, gpu, desktop->surface);
    desktop->renderer = ok ? renderer_create(gpu, 1, NULL) : NULL;
    return desktop->renderer;
}

window *window_open(double scale, error *out_error)
{
    window *desktop = NEW(window, 1);
    if (create_handle(desktop, &scale) && create_graphics(desktop) &&
        (desktop->panels =
             ui_backend_create(desktop->handle, &desktop->gpu, desktop->chain.overlay_pass, scale))) {
        return desktop;
    }
    *out_error = desktop->gpu.failure;
    window_close(desktop);
    return NULL;
}

void window_close(window *desktop)
{
    gpu_device *gpu = &desktop->gpu;
    if (gpu->device) {
        vkDeviceWaitIdle(gpu->device);
    }
    ui_backend_destroy(desktop->panels);
    renderer_destroy(desktop->renderer);
    swapchain_destroy(&desktop->chain);
    if (desktop->surface) {
        vkDestroySurfaceKHR(gpu->instance, desktop->surface, NULL);
    }
    gpu_destroy(gpu);
    glfwTerminate();
    window_input_free(&desktop->input);
    free(desktop->title);
    free(desktop);
}

void window_set_title(window *desktop, const char *title)
{
    if (!desktop->title || strcmp(title, desktop->title) != 0) {
        free(desktop->title);
        desktop->title = text_copy(title);
        glfwSetWindowTitle(desktop->handle, title);
    }
}

bool window_is_ready(const window *desktop)
{
    return gpu_frame_is_free(&desktop->gpu, &desktop->chain.frames);
}

const input_list *window_begin_frame(window *desktop, double patience)
{
    ui_backend_use(desktop->panels);
    window_input_collect(&desktop->input, patience);
    ui_backend_begin();
    return &desktop->input.events;
}

// Some desktops count a window in units larger than its pixels.
static VkRect2D in_pixels(const window *desktop, ui_rect area)
{
    VkExtent2D size = desktop->chain.size;
    double ratio = size.width / greater(ui_screen().width, 1);
    double left = clamped(area.x * ratio, 0, size.width - 1);
    double top = clamped(area.y * ratio, 0, size.height - 1);
    return (VkRect2D){{(int32_t)left, (int32_t)top},
                      {(uint32_t)clamped(area.width * ratio, 1, size.width - floor(left)),
                       (uint32_t)clamped(area.height * ratio, 1, size.height - floor(top))}};
}

static bool draw_view(window *desktop, VkCommandBuffer commands, const picture *drawing, VkRect2D area)
{
    VkExtent2D size = area.extent;
    if (size.width != desktop->painted_size.width || size.height != desktop->painted_size.height) {
        if (!VK_TRY(&desktop->gpu, vkDeviceWaitIdle, desktop->gpu.device) ||
            !renderer_resize(desktop->renderer, size)) {
            return false;
        }
        desktop->painted_size = size;
        desktop->painted_print = (fingerprint){0};
    }

    // Often only a panel has changed. Without a graphics card, drawing the model again would take the
    // processors from the job whose progress that panel shows.
    fingerprint wanted_print = picture_fingerprint(drawing);
    bool is_painted =
        drawing->signs.count == 0 && memcmp(&wanted_print, &desktop->painted_print, sizeof wanted_print) == 0;
    if (!is_painted && !renderer_draw(desktop->renderer, commands, desktop->chain.frames.slot, drawing,
                                      (render_target){0})) {
        return false;
    }
    desktop->painted_print = wanted_print;
    VkImageSubresourceLayers layer = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    VkOffset3D corner = {(int32_t)size.width, (int32_t)size.height, 1};
    VkImageBlit region = {.srcSubresource = layer,
                          .srcOffsets = {{0, 0, 0}, corner},
                          .dstSubresource = layer,
                          .dstOffsets = {{area.offset.x, area.offset.y, 0},
                                         {area.offset.x + corner.x, area.offset.y + corner.y, 1}}};
    vkCmdBlitImage(commands, renderer_image(desktop->renderer), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                   desktop->chain.images[desktop->chain.image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                   1, &region, VK_FILTER_NEAREST);
    return true;
}

bool window_end_frame(window *desktop, const picture *drawing, ui_rect viewport, bool hurried,
                      error *out_error)
{
    int width = 0;
    int height = 0;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    ui_backend_end();
    glfwGetFramebufferSize(desktop->handle, &width, &height);
    bool ok = swapchain_begin(&desktop->chain, (VkExtent2D){(uint32_t)width, (uint32_t)height}, hurried,
                              &commands) &&
              (!commands || draw_view(desktop, commands, drawing, in_pixels(desktop, viewport)));
    if (ok && commands) {
        const swapchain *chain = &desktop->chain;
        ui_backend_draw(commands, chain->overlay_pass, chain->images[chain->image].framebuffer, chain->size);
        ok = swapchain_submit(&desktop->chain) && swapchain_present(&desktop->chain);
    }
    return ok || FAIL(out_error, "%s", desktop->gpu.failure.message);
}
