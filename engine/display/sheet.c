#include "display/sheet.h"

#define PIXELS_PER_POINT 1.625

static const VkExtent2D sheet_size = {SHEET_WIDTH, SHEET_HEIGHT};

bool sheet_create(sheet *out_sheet, gpu_device *gpu)
{
    *out_sheet = (sheet){.gpu = gpu};
    bool ok = gpu_create_canvas(gpu, sheet_size, true, &out_sheet->image, &out_sheet->pass,
                                &out_sheet->framebuffer);
    out_sheet->panels = ok ? ui_backend_create(NULL, gpu, out_sheet->pass, PIXELS_PER_POINT) : NULL;
    return out_sheet->panels;
}

void sheet_destroy(sheet *page)
{
    if (page->gpu) {
        ui_backend_destroy(page->panels);
        vkDestroyFramebuffer(page->gpu->device, page->framebuffer, NULL);
        vkDestroyRenderPass(page->gpu->device, page->pass, NULL);
        gpu_destroy_image(page->gpu, &page->image);
    }
}

void sheet_begin(sheet *page, const ui_pointer *pointer, double seconds)
{
    ui_backend_use(page->panels);
    ui_backend_point(sheet_size, pointer, seconds);
    ui_backend_begin();
}

void sheet_end(sheet *page, VkCommandBuffer commands)
{
    ui_backend_end();
    if (commands) {
        ui_backend_draw(commands, page->pass, page->framebuffer, sheet_size);
    }
}

void sheet_draw_kept(sheet *page, const ui_drawing *snapshot, VkCommandBuffer commands)
{
    ui_backend_use(page->panels);
    ui_backend_draw_kept(snapshot, commands, page->pass, page->framebuffer, sheet_size);
}
