#include "cad/model/stl_writer.h"

#include "system/system.h"

#include <string.h>

enum {
    STL_HEADER = 80,
    STL_WORD = 4,
    STL_VECTOR = 3 * STL_WORD,
    STL_TRIANGLE = 50
};

static void put_word(uint8_t *at, uint32_t word)
{
    for (unsigned i = 0; i < STL_WORD; i++) {
        at[i] = (uint8_t)(word >> 8 * i);
    }
}

// Adding zero turns a negative zero into a positive one.
static void put_vector(uint8_t *at, vec3d vector)
{
    for (int axis = 0; axis < 3; axis++) {
        float value = (float)vec_at(vector, axis) + 0.0F;
        uint32_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        put_word(at + (size_t)axis * STL_WORD, bits);
    }
}

bool triangles_write_stl(const triangle_list *triangles, const char *path, error *out_error)
{
    size_t size = STL_HEADER + STL_WORD + (size_t)STL_TRIANGLE * (size_t)triangles->count;
    uint8_t *content = NEW(uint8_t, size);
    memcpy(content, "Fitter, in millimetres", sizeof "Fitter, in millimetres");
    put_word(content + STL_HEADER, (uint32_t)triangles->count);
    for (size_t i = 0; i < (size_t)triangles->count; i++) {
        uint8_t *record = content + STL_HEADER + STL_WORD + i * STL_TRIANGLE;
        put_vector(record, triangle_normal(&triangles->items[i]));
        for (size_t corner = 0; corner < 3; corner++) {
            put_vector(record + (corner + 1) * STL_VECTOR, triangles->items[i].corners[corner]);
        }
    }
    bool ok = file_write(path, content, size, out_error);
    free(content);
    return ok;
}
