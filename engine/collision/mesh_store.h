// The collision meshes of a scene's shapes. Each is built when it is first needed, and any thread may ask.

#pragma once

#include "proximity/sweep.h"
#include "scene/scene.h"

typedef enum mesh_variant {
    MESH_ENVELOPE, // as it meets most parts: modelled threads are filled in to their crests
    MESH_DRAWN,

    // As it meets a part that it is threaded into. Its role says which plain cylinders are threads.
    MESH_RELIEVED,
    MESH_RELIEVED_SCREW,
    MESH_RELIEVED_NUT,

    MESH_VARIANT_COUNT
} mesh_variant;

typedef struct mesh_store mesh_store;

mesh_store *mesh_store_create(const fitter_scene *scene);
void mesh_store_destroy(mesh_store *store);

const collision_mesh *mesh_store_get(mesh_store *store, int part, mesh_variant variant);
const sample_list *mesh_store_samples(mesh_store *store, int part, mesh_variant variant);

mesh_variant mesh_variant_relieved(hardware_role role);

// Those that the variant has replaced by cylinders.
const thread_list *mesh_store_threads(const mesh_store *store, int part, mesh_variant variant);
