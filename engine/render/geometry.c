// Packs an assembly's shapes into one pair of buffers, and puts those on a device.

#include "render/internal.h"

#include <stdatomic.h>

enum {
    ROUND_PIECES = 16,
    BALL_RINGS = 8
};

static _Atomic uint64_t last_id;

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

static gpu_shape pack_shape(const cad_shape *shape, render_geometry *all)
{
    const mesh *outer = &shape->mesh;
    gpu_shape packed = {.centre = box_centre(shape->box),
                        .radius = box_radius(shape->box),
                        .level_count = 1,
                        .first_face = all->faces.count,
                        .face_count = outer->faces.count,
                        .first_vertex = all->vertices.count};
    for (const mesh_face *face = outer->faces.items; face < outer->faces.items + outer->faces.count; face++) {
        PUSH(all->faces, *face);
        for (int i = 0; i < face->vertex_count; i++) {
            PUSH(all->vertices,
                 pack_vertex(&outer->vertices.items[face->first_vertex + i], packed.centre, face->colour));
        }
    }
    packed.levels[0].triangles =
        (index_range){(uint32_t)all->indices.count, 3 * (uint32_t)outer->triangles.count};
    for (int i = 0; i < 3 * outer->triangles.count; i++) {
        PUSH(all->indices, (uint32_t)outer->triangles.items[i / 3].corners[i % 3]);
    }
    packed.levels[0].edges = (index_range){(uint32_t)all->indices.count, 2 * (uint32_t)shape->edges.count};
    for (int i = 0; i < 2 * shape->edges.count; i++) {
        PUSH(all->indices, (uint32_t)shape->edges.items[i / 2].ends[i % 2]);
    }
    return packed;
}

// A ball or a rod, as rings from the bottom up.
static gpu_shape pack_round(bool is_ball, render_geometry *all)
{
    int rings = is_ball ? BALL_RINGS : 1;
    gpu_shape packed = {
        .first_vertex = all->vertices.count,
        .levels[0].triangles = {(uint32_t)all->indices.count, 6 * ROUND_PIECES * (uint32_t)rings}};
    for (int ring = 0; ring <= rings; ring++) {
        double latitude = is_ball ? PI * ring / rings - PI / 2 : 0;
        for (int i = 0; i < ROUND_PIECES; i++) {
            double angle = 2 * PI * i / ROUND_PIECES;
            vec3d normal = vec(cos(latitude) * cos(angle), cos(latitude) * sin(angle), sin(latitude));
            mesh_vertex vertex = {is_ball ? normal : vec(normal.x, normal.y, ring), normal};
            PUSH(all->vertices, pack_vertex(&vertex, vec(0, 0, 0), (colour){0}));
        }
    }
    static const int corners[6][2] = {{0, 0}, {0, 1}, {1, 1}, {0, 0}, {1, 1}, {1, 0}};
    for (int i = 0; i < 6 * ROUND_PIECES * rings; i++) {
        int square = i / 6;
        PUSH(all->indices, (uint32_t)((square / ROUND_PIECES + corners[i % 6][0]) * ROUND_PIECES +
                                      (square + corners[i % 6][1]) % ROUND_PIECES));
    }
    return packed;
}

render_geometry *geometry_pack(const cad_assembly *assembly)
{
    render_geometry *all = NEW(render_geometry, 1);
    all->id = ++last_id;

    // These come first, so that they are at the same place in every geometry.
    all->ball = pack_round(true, all);
    all->rod = pack_round(false, all);
    for (int i = 0; i < assembly->shapes.count; i++) {
        gpu_shape added = pack_shape(&assembly->shapes.items[i], all);
        PUSH(all->shapes, added);
    }
    geometry_add_cached_levels(all, assembly);
    return all;
}

void geometry_extend(render_geometry *packed, const cad_assembly *assembly)
{
    while (packed->shapes.count < assembly->shapes.count) {
        packed->id = ++last_id;
        const cad_shape *shape = &assembly->shapes.items[packed->shapes.count];
        gpu_shape added = pack_shape(shape, packed);
        geometry_add_coarse_levels(packed, shape, &added);
        PUSH(packed->shapes, added);
    }
}

void geometry_free(render_geometry *packed)
{
    if (packed) {
        free(packed->vertices.items);
        free(packed->indices.items);
        free(packed->shapes.items);
        free(packed->faces.items);
    }
    free(packed);
}

uint64_t geometry_id(const render_geometry *packed)
{
    return packed->id;
}

void geometry_arrays(render_geometry *packed, any_array out_arrays[GEOMETRY_ARRAYS])
{
    out_arrays[0] = ANY_ARRAY(packed->vertices);
    out_arrays[1] = ANY_ARRAY(packed->indices);
    out_arrays[2] = ANY_ARRAY(packed->shapes);
    out_arrays[3] = ANY_ARRAY(packed->faces);
}

// By the time that a slot comes round again, every frame that used its leftovers is done.
bool renderer_load_geometry(renderer *painter, VkCommandBuffer commands, frame_slot *slot,
                            const render_geometry *packed)
{
    gpu *card = painter->card;
    for (int i = 0; i < COUNT_OF(slot->leftovers); i++) {
        gpu_destroy_buffer(card, &slot->leftovers[i]);
    }
    if (packed->id == painter->geometry_id || painter->lender != painter) {
        return true;
    }
    slot->leftovers[0] = painter->vertices;
    slot->leftovers[1] = painter->indices;
    painter->vertices = painter->indices = (gpu_buffer){0};
    bool ok = gpu_create_filled(card, commands, packed->vertices.items,
                                (size_t)packed->vertices.count * sizeof(gpu_vertex),
                                VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, &painter->vertices, &slot->leftovers[2]) &&
              gpu_create_filled(card, commands, packed->indices.items,
                                (size_t)packed->indices.count * sizeof(uint32_t),
                                VK_BUFFER_USAGE_INDEX_BUFFER_BIT, &painter->indices, &slot->leftovers[3]);
    gpu_finish_copies(commands);
    painter->geometry_id = ok ? packed->id : 0;
    return ok;
}
