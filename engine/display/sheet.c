#include "display/sheet.h"

#include "render/renderer.h"

#define PIXELS_PER_POINT 1.625

static const VkExtent2D sheet_size = {SHEET_WIDTH, SHEET_HEIGHT};

// Frames in flight share the image, so each waits until the last has been read.
static bool create_pass(sheet *page)
{
    VkAttachmentDescription attachment = {.format = RENDER_FORMAT,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                          .finalLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    const VkPipelineStageFlags reading = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
    const VkPipelineStageFlags writing = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkAccessFlags writes = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
    const VkSubpassDependency waits[2] = {
        {VK_SUBPASS_EXTERNAL, 0, reading | writing, writing, writes, writes, 0},
        {0, VK_SUBPASS_EXTERNAL, writing, reading, writes, VK_ACCESS_SHADER_READ_BIT, 0}};
    return gpu_create_plain_pass(page->card, &attachment, waits, 2, &page->pass);
}

bool sheet_create(sheet *out_sheet, gpu *card)
{
    *out_sheet = (sheet){.card = card};
    VkImageCreateInfo image = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = RENDER_FORMAT,
                               .extent = {SHEET_WIDTH, SHEET_HEIGHT, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT};
    bool ok = gpu_create_image(card, &image, VK_IMAGE_ASPECT_COLOR_BIT, &out_sheet->image) &&
              create_pass(out_sheet) &&
              gpu_create_framebuffer(card, out_sheet->pass, &out_sheet->image.view, 1, sheet_size,
                                     &out_sheet->framebuffer);
    out_sheet->panels = ok ? ui_backend_create(NULL, card, out_sheet->pass, PIXELS_PER_POINT) : NULL;
    return out_sheet->panels;
}

void sheet_destroy(sheet *page)
{
    if (page->card) {
        ui_backend_destroy(page->panels);
        vkDestroyFramebuffer(page->card->device, page->framebuffer, NULL);
        vkDestroyRenderPass(page->card->device, page->pass, NULL);
        gpu_destroy_image(page->card, &page->image);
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
