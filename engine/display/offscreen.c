#include "display/offscreen.h"

#include "render/renderer.h"

#include <stb_image_write.h>
#include <string.h>

enum {
    JPEG_QUALITY = 88,
    CHANNELS = sizeof(colour)
};

struct offscreen {
    gpu_device gpu;
    gpu_renderer *renderer;
    gpu_buffer copy;
    bitmap image;
};

offscreen *offscreen_open(int width, int height, int view_count, error *out_error)
{
    offscreen *canvas = NEW(offscreen, 1);
    gpu_device *gpu = &canvas->gpu;
    if (gpu_create_instance(gpu, NULL, 0) && gpu_create_device(gpu, VK_NULL_HANDLE)) {
        canvas->renderer = renderer_create(gpu, view_count, NULL);
    }
    if (!canvas->renderer ||
        !renderer_resize(canvas->renderer, (VkExtent2D){(uint32_t)width, (uint32_t)height}) ||
        !gpu_create_mapped(gpu, (size_t)width * (size_t)height * (size_t)view_count * sizeof(colour),
                           VK_BUFFER_USAGE_TRANSFER_DST_BIT, &canvas->copy)) {
        *out_error = gpu->failure;
        offscreen_close(canvas);
        return NULL;
    }
    canvas->image = (bitmap){canvas->copy.mapping, width, height, view_count};
    return canvas;
}

void offscreen_close(offscreen *canvas)
{
    if (!canvas) {
        return;
    }
    if (canvas->copy.handle) {
        gpu_destroy_buffer(&canvas->gpu, &canvas->copy);
    }
    renderer_destroy(canvas->renderer);
    gpu_destroy(&canvas->gpu);
    free(canvas);
}

bool offscreen_draw(offscreen *canvas, const picture *drawing, bitmap *out_image, error *out_error)
{
    *out_image = canvas->image;
    VkCommandBuffer commands = gpu_begin_once(&canvas->gpu);
    bool ok = commands && renderer_draw(canvas->renderer, commands, 0, drawing, (render_target){0});
    if (ok) {
        VkBufferImageCopy region = {
            .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, (uint32_t)out_image->view_count},
            .imageExtent = {(uint32_t)out_image->width, (uint32_t)out_image->height, 1}};
        vkCmdCopyImageToBuffer(commands, renderer_image(canvas->renderer),
                               VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, canvas->copy.handle, 1, &region);
    }
    return (ok && gpu_finish_once(&canvas->gpu, commands)) ||
           FAIL(out_error, "%s", canvas->gpu.failure.message);
}

typedef ARRAY(char) char_list;

static void keep_bytes(void *context, void *data, int size)
{
    char_list *buffer = context;
    RESERVE(*buffer, buffer->count + size);
    memcpy(buffer->items + buffer->count, data, (size_t)size);
    buffer->count += size;
}

bool bitmap_save_png(const bitmap *image, int view, const char *path, error *out_error)
{
    char_list png = {0};
    const colour *pixels = image->pixels + (size_t)view * (size_t)image->width * (size_t)image->height;
    bool ok = false;
    if (stbi_write_png_to_func(keep_bytes, &png, image->width, image->height, CHANNELS, pixels, 0)) {
        ok = file_write(path, png.items, (size_t)png.count, out_error);
    } else {
        memory_exhausted();
    }
    free(png.items);
    return ok;
}

bytes bitmap_as_jpeg(const bitmap *image)
{
    char_list jpeg = {0};
    stbi_write_jpg_to_func(keep_bytes, &jpeg, image->width, image->height, CHANNELS, image->pixels,
                           JPEG_QUALITY);
    return (bytes){jpeg.items, (size_t)jpeg.count};
}
