// Loose triangles, and writing them as binary STL.

#include "base/system.h"
#include "base/triangle.h"

#include <string.h>

enum {
    STL_HEADER = 80,
    STL_TRIANGLE = 50
};

double triangles_volume(const triangle_list *all)
{
    double volume = 0;
    for (int i = 0; i < all->count; i++) {
        const vec3d *corners = all->items[i].corners;
        volume += vec_dot(vec_sub(corners[0], all->items[0].corners[0]),
                          vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]))) /
                  6;
    }
    return volume;
}

static void put_word(uint8_t *at, uint32_t word)
{
    for (unsigned i = 0; i < 4; i++) {
        at[i] = (uint8_t)(word >> 8 * i);
    }
}

bool triangles_write_stl(const triangle_list *all, const char *path, error *out_error)
{
    size_t size = STL_HEADER + 4 + (size_t)STL_TRIANGLE * (size_t)all->count;
    uint8_t *content = NEW(uint8_t, size);
    memcpy(content, "Fitter, in millimetres", sizeof "Fitter, in millimetres");
    put_word(content + STL_HEADER, (uint32_t)all->count);
    for (size_t i = 0; i < 12 * (size_t)all->count; i++) {
        const triangle *flat = &all->items[i / 12];

        union {
            float value;
            uint32_t bits;
        } both = {
            (float)vec_at(i % 12 < 3 ? triangle_normal(flat) : flat->corners[i % 12 / 3 - 1], (int)(i % 3)) +
            0.0F};

        put_word(content + STL_HEADER + 4 + i / 12 * STL_TRIANGLE + i % 12 * 4, both.bits);
    }
    bool ok = file_write(path, content, size, out_error);
    free(content);
    return ok;
}
