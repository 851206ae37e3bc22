#include "display/screens/wall.h"

#include "system/system.h"

#include "display/offscreen.h"

#include <string.h>

// In sRGB, between one and two of a pixel's four samples.
enum {
    HALF_COVERED = 160
};

// Returns false for a kind of stereo that does not put both eyes in one image.
static bool find_eye_mix(stereo_mode stereo, eye_mix *out_mix)
{
    switch (stereo) {
    case STEREO_SIDE_BY_SIDE:
        *out_mix = MIX_SIDE_BY_SIDE;
        return true;
    case STEREO_TOP_AND_BOTTOM:
        *out_mix = MIX_TOP_AND_BOTTOM;
        return true;
    case STEREO_INTERLEAVED:
        *out_mix = MIX_ROWS;
        return true;
    case STEREO_ANAGLYPH:
        *out_mix = MIX_ANAGLYPH;
        return true;
    default:
        return false;
    }
}

static bool create_screen(screen_wall *wall, const projection_screen *screen)
{
    PUSH(wall->screens, (wall_screen){.screen = *screen});
    wall_screen *target = &LAST(wall->screens);
    VkExtent2D size = {(uint32_t)screen->pixels[0], (uint32_t)screen->pixels[1]};
    VkExtent2D eye = size;
    if (screen->stereo == STEREO_SIDE_BY_SIDE) {
        eye.width /= 2;
    } else if (screen->stereo == STEREO_TOP_AND_BOTTOM) {
        eye.height /= 2;
    }
    target->renderer = renderer_create(&wall->gpu, screen_eye_count(screen), NULL);
    if (!target->renderer || !renderer_resize(target->renderer, eye) ||
        (wall->atlas && !renderer_set_atlas(target->renderer, wall->atlas->image.view))) {
        return false;
    }
    renderer_borrow_geometry(target->renderer, wall->screens.items[0].renderer);
    eye_mix mix;
    if (!find_eye_mix(screen->stereo, &mix)) {
        target->image = renderer_image(target->renderer);
        target->layers = (uint32_t)screen_eye_count(screen);
        return true;
    }
    target->mixer = mixer_create(target->renderer, mix, size);
    if (!target->mixer) {
        return false;
    }
    target->image = mixer_image(target->mixer);
    target->layers = 1;
    return true;
}

bool wall_create(screen_wall *wall, const projection_screen *screens, int count, display_atlas *atlas)
{
    gpu_device *gpu = &wall->gpu;
    wall->atlas = atlas;
    bool ok =
        (gpu->device || (gpu_create_instance(gpu, NULL, 0) && gpu_create_device(gpu, VK_NULL_HANDLE))) &&
        gpu_create_frames(gpu, &wall->frames) && (!atlas || atlas_create(atlas, gpu));
    for (int i = 0; i < count && ok; i++) {
        ok = !screen_is_on_this_rank(&screens[i]) || create_screen(wall, &screens[i]);
    }
    return ok;
}

void wall_destroy(screen_wall *wall)
{
    for (int i = 0; i < wall->screens.count; i++) {
        mixer_destroy(wall->screens.items[i].mixer);
        renderer_destroy(wall->screens.items[i].renderer);
    }
    if (wall->atlas) {
        atlas_destroy(wall->atlas);
        *wall->atlas = (display_atlas){0};
    }
    if (wall->gpu.device) {
        gpu_destroy_frames(&wall->gpu, &wall->frames);
    }
    gpu_destroy(&wall->gpu);
    free(wall->screens.items);
    free(wall->windows.items);
    *wall = (screen_wall){0};
}

bool wall_record(screen_wall *wall, frame_packet *frame, VkCommandBuffer commands)
{
    const packet_header *header = frame->header.items;
    bool ok = true;
    if (wall->atlas && frame->drawing.signs.count > 0) {
        atlas_draw_kept(wall->atlas, &frame->panels, commands);
    }
    for (int i = 0; i < wall->screens.count && ok; i++) {
        const wall_screen *target = &wall->screens.items[i];
        for (int image = 0; image < screen_eye_count(&target->screen); image++) {
            frame->drawing.views[image] =
                screen_view(&target->screen, image, header->head, header->eye_separation, &header->place);
        }
        ok =
            renderer_draw(target->renderer, commands, wall->frames.slot, &frame->drawing, (render_target){0});
        if (ok && target->mixer) {
            mixer_draw(target->mixer, commands);
        }
    }
    return ok;
}

static bool write_file(screen_wall *wall, const frame_packet *frame, const wall_screen *source,
                       uint32_t layer)
{
    gpu_device *gpu = &wall->gpu;
    const int *size = source->screen.pixels;
    size_t count = (size_t)size[0] * (size_t)size[1];
    gpu_buffer copy;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    if (gpu_create_mapped(gpu, count * sizeof(colour), VK_BUFFER_USAGE_TRANSFER_DST_BIT, &copy)) {
        commands = gpu_begin_once(gpu);
    }
    if (commands) {
        VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer, 1},
                                    .imageExtent = {(uint32_t)size[0], (uint32_t)size[1], 1}};
        vkCmdCopyImageToBuffer(commands, source->image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, copy.handle, 1,
                               &region);
    }
    bool ok = commands && gpu_finish_once(gpu, commands);

    // A mask has no greys, so the smoothed edges are rounded to black or white.
    uint8_t *channels = copy.mapping;
    for (size_t i = 0; i < sizeof(colour) * count && ok && frame->drawing.setting.is_mask; i++) {
        channels[i] = channels[i] > HALF_COVERED ? UINT8_MAX : 0;
    }
    char *path = text_format("%s/%s%s.png", frame->folder.items, source->screen.name, layer ? "-right" : "");
    ok = ok && bitmap_save_png(&(bitmap){copy.mapping, size[0], size[1], 1}, 0, path, &gpu->failure);
    free(path);
    gpu_destroy_buffer(gpu, &copy);
    return ok;
}

bool wall_write_files(frame_packet *frame, error *out_error)
{
    if (!folder_make(frame->folder.items, out_error)) {
        return false;
    }
    screen_wall wall = {0};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    if (wall_create(&wall, frame->screens.items, frame->screens.count, NULL)) {
        commands = gpu_begin_once(&wall.gpu);
    }
    bool ok = commands && wall_record(&wall, frame, commands) && gpu_finish_once(&wall.gpu, commands);
    for (int i = 0; i < wall.screens.count; i++) {
        for (uint32_t layer = 0; layer < wall.screens.items[i].layers && ok; layer++) {
            ok = write_file(&wall, frame, &wall.screens.items[i], layer);
        }
    }
    *out_error = wall.gpu.failure;
    wall_destroy(&wall);
    return ok;
}
