#include "display/offscreen.h"

#include "base/system.h"
#include "render/renderer.h"

#include <stb_image_write.h>

static bool draw_and_copy(gpu *card, renderer *painter, const picture *drawn, bitmap *image)
{
    size_t count = (size_t)image->width * (size_t)image->height * (size_t)image->view_count;
    gpu_buffer copy;
    VkCommandBuffer commands =
        gpu_create_mapped(card, count * sizeof(colour), VK_BUFFER_USAGE_TRANSFER_DST_BIT, &copy)
            ? gpu_begin_once(card)
            : VK_NULL_HANDLE;
    bool ok = commands && renderer_draw(painter, commands, 0, drawn, (render_target){0});
    if (ok) {
        VkBufferImageCopy region = {
            .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, (uint32_t)image->view_count},
            .imageExtent = {(uint32_t)image->width, (uint32_t)image->height, 1}};
        vkCmdCopyImageToBuffer(commands, renderer_image(painter), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                               copy.handle, 1, &region);
        ok = gpu_finish_once(card, commands);
    }
    image->pixels = ok ? memory_copy(copy.mapped, count, sizeof(colour)) : NULL;
    gpu_destroy_buffer(card, &copy);
    return ok;
}

bool offscreen_draw(const picture *drawn, bitmap *image, error *out_error)
{
    gpu card = {0};
    renderer *painter = gpu_create_instance(&card, NULL, 0) && gpu_create_device(&card, VK_NULL_HANDLE)
                            ? renderer_create(&card, image->view_count, NULL)
                            : NULL;
    bool ok = painter &&
              renderer_resize(painter, (VkExtent2D){(uint32_t)image->width, (uint32_t)image->height}) &&
              draw_and_copy(&card, painter, drawn, image);
    *out_error = card.failure;
    renderer_destroy(painter);
    gpu_destroy(&card);
    return ok;
}

static void keep_bytes(void *context, void *data, int size)
{
    *(bytes *)context = (bytes){memory_copy(data, (size_t)size, 1), (size_t)size};
}

bool bitmap_save_png(const bitmap *image, int view, const char *path, error *out_error)
{
    bytes png = {0};
    const colour *pixels = image->pixels + (size_t)view * (size_t)image->width * (size_t)image->height;
    bool ok = stbi_write_png_to_func(keep_bytes, &png, image->width, image->height, 4, pixels, 0)
                  ? file_write(path, png.data, png.size, out_error)
                  : FAIL(out_error, "%s: cannot write it: out of memory", path);
    free(png.data);
    return ok;
}
