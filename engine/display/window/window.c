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
    gpu card;
    VkSurfaceKHR surface;
    swapchain chain;
    renderer *painter;
    VkExtent2D painted_size;
    fingerprint painted; // the picture that the renderer's image holds
    ui_backend *panels;
};

static bool fail_in_glfw(gpu *card, const char *what)
{
    const char *cause = NULL;
    glfwGetError(&cause);
    return FAIL(&card->failure, "cannot open a window: %s", cause ? cause : what);
}

static bool create_handle(window *shown, double *scale)
{
    if (!glfwInit() || !glfwVulkanSupported()) {
        return fail_in_glfw(&shown->card, "Vulkan is not installed");
    }
    int room[2] = {INT16_MAX, INT16_MAX};
    float desktop_scale = 1;
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    if (monitor) {
        glfwGetMonitorWorkarea(monitor, NULL, NULL, &room[0], &room[1]);
        glfwGetMonitorContentScale(monitor, &desktop_scale, NULL);
    }
    *scale = *scale > 0 ? *scale : greater(desktop_scale, 1);
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    shown->handle = glfwCreateWindow((int)lesser(USUAL_WIDTH * *scale, room[0]),
                                     (int)lesser(USUAL_HEIGHT * *scale, room[1]), "Fitter", NULL, NULL);
    if (!shown->handle) {
        return fail_in_glfw(&shown->card, "the desktop refused");
    }
    glfwSetWindowSizeLimits(shown->handle, (int)lesser(LEAST_WIDTH * *scale, room[0]),
                            (int)lesser(LEAST_HEIGHT * *scale, room[1]), GLFW_DONT_CARE, GLFW_DONT_CARE);
    window_input_attach(&shown->input, shown->handle);
    return true;
}

static bool create_graphics(window *shown)
{
    gpu *card = &shown->card;
    uint32_t count = 0;
    const char **extensions = glfwGetRequiredInstanceExtensions(&count);
    if (!extensions) {
        return fail_in_glfw(card, "no Vulkan driver can draw to this desktop");
    }
    bool ok = gpu_create_instance(card, extensions, count) &&
              VK_TRY(card, glfwCreateWindowSurface, card->instance, shown->handle, NULL, &shown->surface) &&
              gpu_create_device(card, shown->surface) &&
              swapchain_create(&shown->chain, card, shown->surface);
    shown->painter = ok ? renderer_create(card, 1, NULL) : NULL;
    return shown->painter;
}

window *window_open(double scale, error *out_error)
{
    window *shown = NEW(window, 1);
    if (create_handle(shown, &scale) && create_graphics(shown) &&
        (shown->panels = ui_backend_create(shown->handle, &shown->card, shown->chain.overlay_pass, scale))) {
        return shown;
    }
    *out_error = shown->card.failure;
    window_close(shown);
    return NULL;
}

void window_close(window *shown)
{
    gpu *card = &shown->card;
    if (card->device) {
        vkDeviceWaitIdle(card->device);
    }
    ui_backend_destroy(shown->panels);
    renderer_destroy(shown->painter);
    swapchain_destroy(&shown->chain);
    if (shown->surface) {
        vkDestroySurfaceKHR(card->instance, shown->surface, NULL);
    }
    gpu_destroy(card);
    glfwTerminate();
    window_input_free(&shown->input);
    free(shown->title);
    free(shown);
}

void window_set_title(window *shown, const char *title)
{
    if (!shown->title || strcmp(title, shown->title) != 0) {
        free(shown->title);
        shown->title = text_copy(title);
        glfwSetWindowTitle(shown->handle, title);
    }
}

bool window_is_ready(const window *shown)
{
    return gpu_frame_is_free(&shown->card, &shown->chain.frames);
}

const input_list *window_begin_frame(window *shown, double patience)
{
    ui_backend_use(shown->panels);
    window_input_collect(&shown->input, patience);
    ui_backend_begin();
    return &shown->input.events;
}

// Some desktops count a window in units larger than its pixels.
static VkRect2D in_pixels(const window *shown, ui_rect area)
{
    VkExtent2D size = shown->chain.size;
    double ratio = size.width / greater(ui_screen().width, 1);
    double left = clamped(area.x * ratio, 0, size.width - 1);
    double top = clamped(area.y * ratio, 0, size.height - 1);
    return (VkRect2D){{(int32_t)left, (int32_t)top},
                      {(uint32_t)clamped(area.width * ratio, 1, size.width - floor(left)),
                       (uint32_t)clamped(area.height * ratio, 1, size.height - floor(top))}};
}

static bool draw_view(window *shown, VkCommandBuffer commands, const picture *drawn, VkRect2D area)
{
    VkExtent2D size = area.extent;
    if (size.width != shown->painted_size.width || size.height != shown->painted_size.height) {
        if (!VK_TRY(&shown->card, vkDeviceWaitIdle, shown->card.device) ||
            !renderer_resize(shown->painter, size)) {
            return false;
        }
        shown->painted_size = size;
        shown->painted = (fingerprint){0};
    }

    // Often only a panel has changed. Without a graphics card, drawing the model again would take the
    // processors from the job whose progress that panel shows.
    fingerprint wanted = picture_fingerprint(drawn);
    bool is_painted = drawn->signs.count == 0 && memcmp(&wanted, &shown->painted, sizeof wanted) == 0;
    if (!is_painted &&
        !renderer_draw(shown->painter, commands, shown->chain.frames.slot, drawn, (render_target){0})) {
        return false;
    }
    shown->painted = wanted;
    VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    VkOffset3D corner = {(int32_t)size.width, (int32_t)size.height, 1};
    VkImageBlit region = {
        layer,
        {{0, 0, 0}, corner},
        layer,
        {{area.offset.x, area.offset.y, 0}, {area.offset.x + corner.x, area.offset.y + corner.y, 1}}};
    vkCmdBlitImage(commands, renderer_image(shown->painter), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                   shown->chain.images[shown->chain.image].handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                   &region, VK_FILTER_NEAREST);
    return true;
}

bool window_end_frame(window *shown, const picture *drawn, ui_rect viewport, bool hurried, error *out_error)
{
    int width = 0;
    int height = 0;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    ui_backend_end();
    glfwGetFramebufferSize(shown->handle, &width, &height);
    bool ok =
        swapchain_begin(&shown->chain, (VkExtent2D){(uint32_t)width, (uint32_t)height}, hurried, &commands) &&
        (!commands || draw_view(shown, commands, drawn, in_pixels(shown, viewport)));
    if (ok && commands) {
        const swapchain *chain = &shown->chain;
        ui_backend_draw(commands, chain->overlay_pass, chain->images[chain->image].framebuffer, chain->size);
        ok = swapchain_submit(&shown->chain) && swapchain_present(&shown->chain);
    }
    return ok || FAIL(out_error, "%s", shown->card.failure.message);
}
