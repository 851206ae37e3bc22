#include "display/screens/wall.h"

#include "system/system.h"

#include "display/offscreen.h"

#include <string.h>

// In sRGB, between one and two of a pixel's four samples.
enum {
    HALF_COVERED = 160
};

static bool create_screen(wall *own, const screen *flat)
{
    PUSH(own->screens, (wall_screen){.flat = *flat});
    wall_screen *made = &LAST(own->screens);
    VkExtent2D size = {(uint32_t)flat->pixels[0], (uint32_t)flat->pixels[1]};
    VkExtent2D eye = {size.width / (flat->stereo == STEREO_SIDE_BY_SIDE ? 2 : 1),
                      size.height / (flat->stereo == STEREO_TOP_AND_BOTTOM ? 2 : 1)};
    made->painter = renderer_create(&own->card, screen_eye_count(flat), NULL);
    if (!made->painter || !renderer_resize(made->painter, eye) ||
        (own->page && !renderer_set_sheet(made->painter, own->page->image.view))) {
        return false;
    }
    renderer_borrow_geometry(made->painter, own->screens.items[0].painter);
    bool mixes = flat->stereo >= STEREO_SIDE_BY_SIDE && flat->stereo <= STEREO_ANAGLYPH;
    made->blender =
        mixes ? mixer_create(made->painter, (eye_mix)(flat->stereo - STEREO_SIDE_BY_SIDE), size) : NULL;
    made->image = made->blender ? mixer_image(made->blender) : renderer_image(made->painter);
    made->layers = mixes ? 1 : (uint32_t)screen_eye_count(flat);
    return !mixes || made->blender;
}

bool wall_create(wall *own, const screen *screens, int count, sheet *page)
{
    gpu *card = &own->card;
    own->page = page;
    bool ok =
        (card->device || (gpu_create_instance(card, NULL, 0) && gpu_create_device(card, VK_NULL_HANDLE))) &&
        gpu_create_frames(card, &own->frames) && (!page || sheet_create(page, card));
    for (int i = 0; i < count && ok; i++) {
        ok = !screen_is_on_this_rank(&screens[i]) || create_screen(own, &screens[i]);
    }
    return ok;
}

void wall_destroy(wall *own)
{
    for (int i = 0; i < own->screens.count; i++) {
        mixer_destroy(own->screens.items[i].blender);
        renderer_destroy(own->screens.items[i].painter);
    }
    if (own->page) {
        sheet_destroy(own->page);
        *own->page = (sheet){0};
    }
    if (own->card.device) {
        gpu_destroy_frames(&own->card, &own->frames);
    }
    gpu_destroy(&own->card);
    free(own->screens.items);
    free(own->windows.items);
    *own = (wall){0};
}

bool wall_record(wall *own, frame_packet *frame, VkCommandBuffer commands)
{
    const packet_header *now = frame->head.items;
    bool ok = true;
    if (own->page && frame->drawn.signs.count > 0) {
        sheet_draw_kept(own->page, &frame->panels, commands);
    }
    for (int i = 0; i < own->screens.count && ok; i++) {
        const wall_screen *next = &own->screens.items[i];
        for (int image = 0; image < screen_eye_count(&next->flat); image++) {
            frame->drawn.views[image] =
                screen_view(&next->flat, image, now->head, now->eye_separation, &now->place);
        }
        ok = renderer_draw(next->painter, commands, own->frames.slot, &frame->drawn, (render_target){0});
        if (ok && next->blender) {
            mixer_draw(next->blender, commands);
        }
    }
    return ok;
}

static bool write_file(wall *own, const frame_packet *frame, const wall_screen *source, uint32_t layer)
{
    gpu *card = &own->card;
    const int *size = source->flat.pixels;
    size_t count = (size_t)size[0] * (size_t)size[1];
    gpu_buffer copy;
    VkCommandBuffer commands =
        gpu_create_mapped(card, count * sizeof(colour), VK_BUFFER_USAGE_TRANSFER_DST_BIT, &copy)
            ? gpu_begin_once(card)
            : VK_NULL_HANDLE;
    if (commands) {
        VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer, 1},
                                    .imageExtent = {(uint32_t)size[0], (uint32_t)size[1], 1}};
        vkCmdCopyImageToBuffer(commands, source->image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, copy.handle, 1,
                               &region);
    }
    bool ok = commands && gpu_finish_once(card, commands);
    uint8_t *channels = copy.mapped;
    for (size_t i = 0; i < 4 * count && ok && frame->drawn.setting.is_mask; i++) {
        channels[i] = channels[i] > HALF_COVERED ? 255 : 0;
    }
    char *path = text_format("%s/%s%s.png", frame->folder.items, source->flat.name, layer ? "-right" : "");
    ok = ok && bitmap_save_png(&(bitmap){copy.mapped, size[0], size[1], 1}, 0, path, &card->failure);
    free(path);
    gpu_destroy_buffer(card, &copy);
    return ok;
}

bool wall_write_files(frame_packet *frame, error *out_error)
{
    if (!folder_make(frame->folder.items, out_error)) {
        return false;
    }
    wall own = {0};
    VkCommandBuffer commands = wall_create(&own, frame->screens.items, frame->screens.count, NULL)
                                   ? gpu_begin_once(&own.card)
                                   : VK_NULL_HANDLE;
    bool ok = commands && wall_record(&own, frame, commands) && gpu_finish_once(&own.card, commands);
    for (int i = 0; i < own.screens.count; i++) {
        for (uint32_t layer = 0; layer < own.screens.items[i].layers && ok; layer++) {
            ok = write_file(&own, frame, &own.screens.items[i], layer);
        }
    }
    *out_error = own.card.failure;
    wall_destroy(&own);
    return ok;
}
