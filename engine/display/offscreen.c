#include "display/offscreen.h"

#include "render/renderer.h"

#include <stb_image_write.h>
#include <string.h>

enum {
    JPEG_QUALITY = 88
};

struct offscreen {
    gpu card;
    renderer *painter;
    gpu_buffer copy;
    bitmap image;
};

offscreen *offscreen_open(int width, int height, int view_count, error *out_error)
{
    offscreen *studio = NEW(offscreen, 1);
    gpu *card = &studio->card;
    studio->painter = gpu_create_instance(card, NULL, 0) && gpu_create_device(card, VK_NULL_HANDLE)
                          ? renderer_create(card, view_count, NULL)
                          : NULL;
    if (!studio->painter ||
        !renderer_resize(studio->painter, (VkExtent2D){(uint32_t)width, (uint32_t)height}) ||
        !gpu_create_mapped(card, (size_t)width * (size_t)height * (size_t)view_count * sizeof(colour),
                           VK_BUFFER_USAGE_TRANSFER_DST_BIT, &studio->copy)) {
        *out_error = card->failure;
        offscreen_close(studio);
        return NULL;
    }
    studio->image = (bitmap){studio->copy.mapped, width, height, view_count};
    return studio;
}

void offscreen_close(offscreen *studio)
{
    if (!studio) {
        return;
    }
    if (studio->copy.handle) {
        gpu_destroy_buffer(&studio->card, &studio->copy);
    }
    renderer_destroy(studio->painter);
    gpu_destroy(&studio->card);
    free(studio);
}

bool offscreen_draw(offscreen *studio, const picture *drawn, bitmap *out_image, error *out_error)
{
    *out_image = studio->image;
    VkCommandBuffer commands = gpu_begin_once(&studio->card);
    bool ok = commands && renderer_draw(studio->painter, commands, 0, drawn, (render_target){0});
    if (ok) {
        VkBufferImageCopy region = {
            .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, (uint32_t)out_image->view_count},
            .imageExtent = {(uint32_t)out_image->width, (uint32_t)out_image->height, 1}};
        vkCmdCopyImageToBuffer(commands, renderer_image(studio->painter),
                               VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, studio->copy.handle, 1, &region);
    }
    return (ok && gpu_finish_once(&studio->card, commands)) ||
           FAIL(out_error, "%s", studio->card.failure.message);
}

typedef ARRAY(char) char_list;

static void keep_bytes(void *context, void *data, int size)
{
    char_list *kept = context;
    RESERVE(*kept, kept->count + size);
    memcpy(kept->items + kept->count, data, (size_t)size);
    kept->count += size;
}

bool bitmap_save_png(const bitmap *image, int view, const char *path, error *out_error)
{
    char_list png = {0};
    const colour *pixels = image->pixels + (size_t)view * (size_t)image->width * (size_t)image->height;
    bool ok = stbi_write_png_to_func(keep_bytes, &png, image->width, image->height, 4, pixels, 0)
                  ? file_write(path, png.items, (size_t)png.count, out_error)
                  : FAIL(out_error, "%s: cannot write it: out of memory", path);
    free(png.items);
    return ok;
}

bytes bitmap_as_jpeg(const bitmap *image)
{
    char_list jpeg = {0};
    stbi_write_jpg_to_func(keep_bytes, &jpeg, image->width, image->height, 4, image->pixels, JPEG_QUALITY);
    return (bytes){jpeg.items, (size_t)jpeg.count};
}
