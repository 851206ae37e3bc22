// Keeps the coarse levels of a large model in the cache. Making them takes about a second for a million
// triangles.

#include "render/internal.h"

#include "base/coder.h"
#include "system/store.h"

#define SHELF "detail"

// For fewer indices than this, naming the entry would take longer than making it.
enum {
    FEW_INDICES = 60000
};

static store_name name_entry(const render_geometry *geometry)
{
    const fingerprint prints[] = {
        fingerprint_of(geometry->vertices.items, (size_t)geometry->vertices.count * sizeof(gpu_vertex)),
        fingerprint_of(geometry->indices.items, (size_t)geometry->indices.count * sizeof(uint32_t))};
    coder code = {0};
    code_bytes(&code, (void *)prints, sizeof prints);
    for (int i = 0; i < geometry->faces.count; i++) {
        code_whole(&code, &(int64_t){geometry->faces.items[i].vertex_count});
        code_whole(&code, &(int64_t){geometry->faces.items[i].surface});
    }
    return store_name_from_inputs(&code);
}

static void code_range(coder *code, index_range *range, int index_count)
{
    int first = (int)range->first;
    int count = (int)range->count;
    code_int(code, &first, 0, index_count);
    code_int(code, &count, 0, index_count - first);
    *range = (index_range){(uint32_t)first, (uint32_t)count};
}

// The coarse levels' indices follow those of all the exact ones.
static void code_levels(coder *code, render_geometry *geometry, int exact_count)
{
    int count = geometry->indices.count - exact_count;
    code_count(code, &count);
    RESIZE(geometry->indices, exact_count + count);
    code_bytes(code, geometry->indices.items + exact_count, count * (int)sizeof(uint32_t));
    for (int i = 0; i < geometry->shapes.count; i++) {
        gpu_shape *shape = &geometry->shapes.items[i];
        code_int(code, &shape->level_count, 1, DETAIL_LEVELS);
        for (int level = 1; level < shape->level_count; level++) {
            code_range(code, &shape->levels[level].triangles, geometry->indices.count);
            code_range(code, &shape->levels[level].edges, geometry->indices.count);
            code_double(code, &shape->levels[level].error);
        }
    }
}

static bool read_entry(render_geometry *geometry, const store_name *name)
{
    bytes entry;
    if (!store_get(SHELF, name->text, &entry)) {
        return false;
    }
    int exact_count = geometry->indices.count;
    coder code = {.bytes = {(uint8_t *)entry.data, (int)entry.size, (int)entry.size}, .reading = true};
    code_levels(&code, geometry, exact_count);
    free(entry.data);
    if (code.failed) {
        geometry->indices.count = exact_count;
        for (int i = 0; i < geometry->shapes.count; i++) {
            geometry->shapes.items[i].level_count = 1;
        }
    }
    return !code.failed;
}

void geometry_add_cached_levels(render_geometry *geometry, const cad_assembly *assembly)
{
    int exact_count = geometry->indices.count;
    double megabytes = 0;
    error ignored_error; // a limit that cannot be read only means that the levels are made afresh
    bool is_cached =
        exact_count >= FEW_INDICES && store_read_limit(&megabytes, &ignored_error) && megabytes > 0;
    store_name name = {""};
    if (is_cached) {
        name = name_entry(geometry);
        if (read_entry(geometry, &name)) {
            return;
        }
    }
    for (int i = 0; i < geometry->shapes.count; i++) {
        geometry_add_coarse_levels(geometry, &assembly->shapes.items[i], &geometry->shapes.items[i]);
    }
    if (is_cached) {
        coder code = {0};
        code_levels(&code, geometry, exact_count);
        store_put(SHELF, name.text, &(bytes){(char *)code.bytes.items, (size_t)code.bytes.count}, megabytes);
        free(code.bytes.items);
    }
}
