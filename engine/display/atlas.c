#include "display/atlas.h"

#define PIXELS_PER_POINT 1.625

static const VkExtent2D atlas_size = {ATLAS_WIDTH, ATLAS_HEIGHT};

bool atlas_create(display_atlas *out_atlas, gpu_device *gpu)
{
    *out_atlas = (display_atlas){.gpu = gpu};
    bool ok = gpu_create_canvas(gpu, atlas_size, true, &out_atlas->image, &out_atlas->pass,
                                &out_atlas->framebuffer);
    out_atlas->panels = ok ? ui_backend_create(NULL, gpu, out_atlas->pass, PIXELS_PER_POINT) : NULL;
    return out_atlas->panels;
}

void atlas_destroy(display_atlas *atlas)
{
    if (atlas->gpu) {
        ui_backend_destroy(atlas->panels);
        vkDestroyFramebuffer(atlas->gpu->device, atlas->framebuffer, NULL);
        vkDestroyRenderPass(atlas->gpu->device, atlas->pass, NULL);
        gpu_destroy_image(atlas->gpu, &atlas->image);
    }
}

void atlas_begin(display_atlas *atlas, const ui_pointer *pointer, double seconds)
{
    ui_backend_use(atlas->panels);
    ui_backend_point(atlas_size, pointer, seconds);
    ui_backend_begin();
}

void atlas_end(display_atlas *atlas, VkCommandBuffer commands)
{
    ui_backend_end();
    if (commands) {
        ui_backend_draw(commands, atlas->pass, atlas->framebuffer, atlas_size);
    }
}

void atlas_draw_kept(display_atlas *atlas, const ui_drawing *snapshot, VkCommandBuffer commands)
{
    ui_backend_use(atlas->panels);
    ui_backend_draw_kept(snapshot, commands, atlas->pass, atlas->framebuffer, atlas_size);
}
