// No lock is held while a mesh is built. If two threads build the same one, the later throws its own away.

#include "collision/mesh_store.h"

#include "forms/envelope.h"

#include <stdatomic.h>

typedef struct stored_mesh {
    cad_shape envelope; // empty if the mesh is of the drawn shape
    collision_mesh *collider;
    _Atomic(sample_list *) samples;
} stored_mesh;

typedef _Atomic(stored_mesh *) mesh_slot;

struct mesh_store {
    const fitter_scene *scene;
    mesh_slot *slots; // by shape, and then by variant
    int slot_count;
};

mesh_store *mesh_store_create(const fitter_scene *scene)
{
    mesh_store *store = NEW(mesh_store, 1);
    store->scene = scene;
    store->slot_count = scene->assembly.shapes.capacity * MESH_VARIANT_COUNT;
    store->slots = NEW(mesh_slot, store->slot_count);
    return store;
}

static void free_samples(sample_list *samples)
{
    if (samples) {
        free(samples->items);
        free(samples);
    }
}

static void free_entry(stored_mesh *entry)
{
    if (entry) {
        free_samples(entry->samples);
        collision_mesh_destroy(entry->collider);
        cad_shape_free(&entry->envelope);
        free(entry);
    }
}

void mesh_store_destroy(mesh_store *store)
{
    for (int i = 0; i < store->slot_count; i++) {
        free_entry(store->slots[i]);
    }
    free((void *)store->slots);
    free(store);
}

mesh_variant mesh_variant_relieved(hardware_role role)
{
    switch (role) {
    case HARDWARE_SCREW:
        return MESH_RELIEVED_SCREW;
    case HARDWARE_NUT:
    case HARDWARE_INSERT:
        return MESH_RELIEVED_NUT;
    default:
        return MESH_RELIEVED;
    }
}

const thread_list *mesh_store_threads(const mesh_store *store, int part, mesh_variant variant)
{
    static const thread_list none = {0};
    switch (variant) {
    case MESH_DRAWN:
        return &none;
    case MESH_RELIEVED_SCREW:
        return scene_threads_in_role(store->scene, part, HARDWARE_SCREW);
    case MESH_RELIEVED_NUT:
        return scene_threads_in_role(store->scene, part, HARDWARE_NUT);
    default:
        return scene_threads_in_role(store->scene, part, HARDWARE_OTHER);
    }
}

static stored_mesh *build_entry(const mesh_store *store, int part, mesh_variant variant)
{
    stored_mesh *entry = NEW(stored_mesh, 1);
    const cad_shape *shape = part_shape(&store->scene->assembly, part);
    if (variant != MESH_DRAWN) {
        envelope_kind kind = variant == MESH_ENVELOPE ? ENVELOPE_CRESTS : ENVELOPE_RELIEVED;
        entry->envelope = envelope_create(shape, mesh_store_threads(store, part, variant), kind);
        shape = &entry->envelope;
    }
    entry->collider = collision_mesh_create(shape);
    return entry;
}

static stored_mesh *entry_of(mesh_store *store, int part, mesh_variant variant)
{
    if (mesh_store_threads(store, part, variant)->count == 0) {
        variant = MESH_DRAWN;
    }
    int shape = store->scene->assembly.parts.items[part].shape;
    mesh_slot *slot = &store->slots[shape * MESH_VARIANT_COUNT + variant];
    stored_mesh *entry = atomic_load(slot);
    if (entry) {
        return entry;
    }
    stored_mesh *new_entry = build_entry(store, part, variant);
    if (atomic_compare_exchange_strong(slot, &entry, new_entry)) {
        return new_entry;
    }
    free_entry(new_entry);
    return entry;
}

const collision_mesh *mesh_store_get(mesh_store *store, int part, mesh_variant variant)
{
    return entry_of(store, part, variant)->collider;
}

const sample_list *mesh_store_samples(mesh_store *store, int part, mesh_variant variant)
{
    stored_mesh *entry = entry_of(store, part, variant);
    sample_list *samples = atomic_load(&entry->samples);
    if (samples) {
        return samples;
    }
    sample_list *new_samples = NEW(sample_list, 1);
    *new_samples = depth_limit_samples(entry->collider);
    if (atomic_compare_exchange_strong(&entry->samples, &samples, new_samples)) {
        return new_samples;
    }
    free_samples(new_samples);
    return samples;
}
