// Puts an assembly's shapes on the device, all in one pair of buffers.

#include "render/internal.h"

typedef struct packing {
    ARRAY(gpu_vertex) vertices;
    ARRAY(uint32_t) indices;
} packing;

// From the middle of the shape, which may be modelled far from its own origin.
static gpu_vertex pack_vertex(const mesh_vertex *vertex, vec3d centre, colour face_colour)
{
    gpu_vertex packed = {.colour = face_colour};
    for (int axis = 0; axis < 3; axis++) {
        packed.position[axis] = (float)vec_at(vec_sub(vertex->position, centre), axis);
        packed.normal[axis] = (int16_t)lround(INT16_MAX * vec_at(vertex->normal, axis));
    }
    return packed;
}

static gpu_shape pack_shape(const cad_shape *shape, packing *all)
{
    const mesh *outer = &shape->mesh;
    gpu_shape packed = {.source = shape, .first_vertex = all->vertices.count};
    for (const mesh_face *face = outer->faces.items; face < outer->faces.items + outer->faces.count; face++) {
        for (int i = 0; i < face->vertex_count; i++) {
            PUSH(all->vertices, pack_vertex(&outer->vertices.items[face->first_vertex + i],
                                            box_centre(shape->box), face->colour));
        }
    }
    packed.triangles = (index_range){(uint32_t)all->indices.count, 3 * (uint32_t)outer->triangles.count};
    for (int i = 0; i < 3 * outer->triangles.count; i++) {
        PUSH(all->indices, (uint32_t)outer->triangles.items[i / 3].corners[i % 3]);
    }
    packed.edges = (index_range){(uint32_t)all->indices.count, 2 * (uint32_t)shape->edges.count};
    for (int i = 0; i < 2 * shape->edges.count; i++) {
        PUSH(all->indices, (uint32_t)shape->edges.items[i / 2].ends[i % 2]);
    }
    return packed;
}

bool renderer_load(renderer *painter, const assembly *whole)
{
    gpu *card = painter->card;
    packing all = {0};
    painter->shapes.count = 0;
    for (int i = 0; i < whole->shapes.count; i++) {
        PUSH(painter->shapes, pack_shape(&whole->shapes.items[i], &all));
    }
    gpu_destroy_buffer(card, &painter->vertices);
    gpu_destroy_buffer(card, &painter->indices);
    bool ok = gpu_create_filled(card, all.vertices.items, (size_t)all.vertices.count * sizeof(gpu_vertex),
                                VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, &painter->vertices) &&
              gpu_create_filled(card, all.indices.items, (size_t)all.indices.count * sizeof(uint32_t),
                                VK_BUFFER_USAGE_INDEX_BUFFER_BIT, &painter->indices);
    free(all.vertices.items);
    free(all.indices.items);
    return ok;
}
