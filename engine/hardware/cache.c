#include "hardware/cache.h"

#include "base/coder.h"

#include <stdlib.h>
#include <string.h>

#define SHELF "hardware"
#define SHELF_MEGABYTES 64.0

// A smaller assembly is recognised in a few hundredths of a second.
enum {
    FEWEST_TRIANGLES = 20000
};

// One step of FNV-1a, a word at a time, with a shift that carries high bits down. SHA-256 of a million
// triangles would take as long as the cache saves.
static uint64_t mix(uint64_t hash, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * 0x100000001b3U;
    return hash ^ (hash >> 29U);
}

static void describe_shape(coder *code, const cad_shape *shape)
{
    uint64_t hash = mix(mix(shape->surfaces.count, shape->mesh.faces.count), shape->volume);
    for (int i = 0; i < shape->mesh.vertices.count; i++) {
        vec3d point = shape->mesh.vertices.items[i].position;
        hash = mix(mix(mix(hash, point.x), point.y), point.z);
    }
    for (int i = 0; i < shape->mesh.triangles.count; i++) {
        const int *corners = shape->mesh.triangles.items[i].corners;
        hash = mix(hash, corners[0] + 0x1p12 * corners[1] + 0x1p24 * corners[2]);
    }
    code_bytes(code, &hash, sizeof hash);
}

static bool is_worth_caching(const cad_assembly *assembly)
{
    const char *limit = getenv("FITTER_CACHE_MEGABYTES");
    int64_t triangle_count = 0;
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        triangle_count += part_shape(assembly, part)->mesh.triangles.count;
    }
    return triangle_count >= FEWEST_TRIANGLES && !(limit && *limit && strtod(limit, NULL) == 0);
}

store_name hardware_cache_entry(const cad_assembly *assembly, const standards *tables)
{
    if (!is_worth_caching(assembly)) {
        return (store_name){""};
    }
    coder code = {0};
    for (int i = 0; i < tables->thread_count; i++) {
        thread_size row = tables->threads[i];
        code_bytes(&code, &row, sizeof row);
    }
    for (int i = 0; i < assembly->shapes.count - assembly->added; i++) {
        describe_shape(&code, &assembly->shapes.items[i]);
    }
    for (int i = 0; i < assembly->nodes.count - assembly->added; i++) {
        code_text(&code, &assembly->nodes.items[i].name);
        code_int(&code, &assembly->nodes.items[i].parent, -1, i);
        code_flag(&code, &assembly->nodes.items[i].has_bodies);
    }
    for (int i = 0; i < loaded_part_count(assembly); i++) {
        code_int(&code, &assembly->parts.items[i].shape, 0, assembly->shapes.count);
        code_pose(&code, &assembly->parts.items[i].design);
    }
    return store_name_from_inputs(&code);
}

static void code_hardware(coder *code, int part_count, hardware *inventory)
{
    for (int i = 0; i < inventory->shapes.count; i++) {
        shape_hardware *shape = &inventory->shapes.items[i];
        CODE_LENGTH(code, shape->modelled);
        for (int k = 0; k < shape->modelled.count; k++) {
            code_bytes(code, &shape->modelled.items[k], sizeof(thread_form));
        }
        code_bytes(code, &shape->as_screw, sizeof shape->as_screw);
        code_bytes(code, &shape->as_nut, sizeof shape->as_nut);
        code_bytes(code, &shape->as_ring, sizeof shape->as_ring);
        code_bytes(code, &shape->band, sizeof shape->band);
        code_bytes(code, &shape->shank, sizeof shape->shank);
        code_bytes(code, &shape->bore, sizeof shape->bore);
    }
    for (int part = 0; part < part_count; part++) {
        CODE_CHOICE(code, inventory->roles[part], HARDWARE_ROLE_COUNT);
    }
    CODE_LENGTH(code, inventory->links);
    for (int i = 0; i < inventory->links.count; i++) {
        unit_link *link = &inventory->links.items[i];
        code_int(code, &link->part, 0, part_count - 1);
        code_int(code, &link->host, 0, part_count - 1);
        CODE_CHOICE(code, link->bond, BOND_COUNT);
    }
}

bool hardware_cache_get(const store_name *entry, const cad_assembly *assembly, hardware *out_known)
{
    bytes content = {0};
    if (!*entry->text || !store_get(SHELF, entry->text, &content)) {
        return false;
    }
    coder code = {.bytes = {(uint8_t *)content.data, (int)content.size, (int)content.size}, .reading = true};
    *out_known = hardware_blank(assembly);
    code_hardware(&code, loaded_part_count(assembly), out_known);
    free(content.data);
    if (code.failed) {
        hardware_free(out_known);
    }
    return !code.failed;
}

void hardware_cache_put(const store_name *entry, const cad_assembly *assembly, hardware *inventory)
{
    if (!*entry->text) {
        return;
    }
    coder code = {0};
    code_hardware(&code, loaded_part_count(assembly), inventory);
    store_put(SHELF, entry->text, &(bytes){(char *)code.bytes.items, (size_t)code.bytes.count},
              SHELF_MEGABYTES);
    free(code.bytes.items);
}
