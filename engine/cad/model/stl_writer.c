#include "cad/model/stl_writer.h"

#include "system/system.h"

#include <string.h>

enum {
    STL_HEADER = 80,
    STL_TRIANGLE = 50
};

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
