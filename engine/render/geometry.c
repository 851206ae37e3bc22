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
    gpu_vertex packed_vertex = {.colour = face_colour};
    for (int axis = 0; axis < 3; axis++) {
        packed_vertex.position[axis] = (float)vec_at(vec_sub(vertex->position, centre), axis);
        packed_vertex.normal[axis] = (int16_t)lround(INT16_MAX * vec_at(vertex->normal, axis));
    }
    return packed_vertex;
}

static gpu_shape pack_shape(const cad_shape *shape, render_geometry *geometry)
{
    const mesh *shape_mesh = &shape->mesh;
    gpu_shape mesh_record = {.centre = box_centre(shape->box),
                             .radius = box_radius(shape->box),
                             .level_count = 1,
                             .first_face = geometry->faces.count,
                             .face_count = shape_mesh->faces.count,
                             .first_vertex = geometry->vertices.count};
    for (const mesh_face *face = shape_mesh->faces.items;
         face < shape_mesh->faces.items + shape_mesh->faces.count; face++) {
        PUSH(geometry->faces, *face);
        for (int i = 0; i < face->vertex_count; i++) {
            PUSH(geometry->vertices, pack_vertex(&shape_mesh->vertices.items[face->first_vertex + i],
                                                 mesh_record.centre, face->colour));
        }
    }
    mesh_record.levels[0].triangles =
        (index_range){(uint32_t)geometry->indices.count, 3 * (uint32_t)shape_mesh->triangles.count};
    for (int i = 0; i < 3 * shape_mesh->triangles.count; i++) {
        PUSH(geometry->indices, (uint32_t)shape_mesh->triangles.items[i / 3].corners[i % 3]);
    }
    mesh_record.levels[0].edges =
        (index_range){(uint32_t)geometry->indices.count, 2 * (uint32_t)shape->edges.count};
    for (int i = 0; i < 2 * shape->edges.count; i++) {
        PUSH(geometry->indices, (uint32_t)shape->edges.items[i / 2].ends[i % 2]);
    }
    return mesh_record;
}

// A ball or a rod, as rings from the bottom up.
static gpu_shape pack_round(bool is_ball, render_geometry *geometry)
{
    int rings = is_ball ? BALL_RINGS : 1;
    gpu_shape mesh_record = {
        .first_vertex = geometry->vertices.count,
        .levels[0].triangles = {(uint32_t)geometry->indices.count, 6 * ROUND_PIECES * (uint32_t)rings}};
    for (int ring = 0; ring <= rings; ring++) {
        double latitude = is_ball ? PI * ring / rings - PI / 2 : 0;
        for (int i = 0; i < ROUND_PIECES; i++) {
            double angle = 2 * PI * i / ROUND_PIECES;
            vec3d normal = vec(cos(latitude) * cos(angle), cos(latitude) * sin(angle), sin(latitude));
            mesh_vertex vertex = {is_ball ? normal : vec(normal.x, normal.y, ring), normal};
            PUSH(geometry->vertices, pack_vertex(&vertex, vec(0, 0, 0), (colour){0}));
        }
    }

    // Each square between two rings is two triangles. A corner is a step up, and a step round.
    static const int corners[6][2] = {{0, 0}, {0, 1}, {1, 1}, {0, 0}, {1, 1}, {1, 0}};
    for (int i = 0; i < 6 * ROUND_PIECES * rings; i++) {
        int square = i / 6;
        PUSH(geometry->indices, (uint32_t)((square / ROUND_PIECES + corners[i % 6][0]) * ROUND_PIECES +
                                           (square + corners[i % 6][1]) % ROUND_PIECES));
    }
    return mesh_record;
}

render_geometry *geometry_pack(const cad_assembly *assembly)
{
    render_geometry *geometry = NEW(render_geometry, 1);
    geometry->id = ++last_id;

    // These come first, so that they are at the same place in every geometry.
    geometry->ball = pack_round(true, geometry);
    geometry->rod = pack_round(false, geometry);
    for (int i = 0; i < assembly->shapes.count; i++) {
        gpu_shape shape = pack_shape(&assembly->shapes.items[i], geometry);
        PUSH(geometry->shapes, shape);
    }
    geometry_add_cached_levels(geometry, assembly);
    return geometry;
}

void geometry_extend(render_geometry *geometry, const cad_assembly *assembly)
{
    while (geometry->shapes.count < assembly->shapes.count) {
        geometry->id = ++last_id;
        const cad_shape *shape = &assembly->shapes.items[geometry->shapes.count];
        gpu_shape packed_shape = pack_shape(shape, geometry);
        geometry_add_coarse_levels(geometry, shape, &packed_shape);
        PUSH(geometry->shapes, packed_shape);
    }
}

void geometry_free(render_geometry *geometry)
{
    if (geometry) {
        free(geometry->vertices.items);
        free(geometry->indices.items);
        free(geometry->shapes.items);
        free(geometry->faces.items);
    }
    free(geometry);
}

static int_list list_indices(const render_geometry *geometry, index_range range)
{
    int_list indices = {0};
    for (uint32_t i = 0; i < range.count; i++) {
        PUSH(indices, (int)geometry->indices.items[range.first + i]);
    }
    return indices;
}

mesh_detail geometry_detail(const render_geometry *geometry, int shape, double distance)
{
    const gpu_shape *mesh_record = &geometry->shapes.items[shape];
    int level = 0;
    while (level + 1 < mesh_record->level_count && mesh_record->levels[level + 1].error <= distance) {
        level++;
    }
    return (mesh_detail){list_indices(geometry, mesh_record->levels[level].triangles),
                         list_indices(geometry, mesh_record->levels[level].edges)};
}

uint64_t geometry_id(const render_geometry *geometry)
{
    return geometry->id;
}

void geometry_arrays(render_geometry *geometry, any_array out_arrays[GEOMETRY_ARRAYS])
{
    out_arrays[0] = ANY_ARRAY(geometry->vertices);
    out_arrays[1] = ANY_ARRAY(geometry->indices);
    out_arrays[2] = ANY_ARRAY(geometry->shapes);
    out_arrays[3] = ANY_ARRAY(geometry->faces);
}

// By the time that a slot comes round again, every frame that used its retired buffers is done. Those are the
// geometry that was replaced, and the two staging buffers that the new one was copied from.
bool renderer_load_geometry(gpu_renderer *renderer, VkCommandBuffer commands, frame_slot *slot,
                            const render_geometry *geometry)
{
    gpu_device *gpu = renderer->gpu;
    for (int i = 0; i < COUNT_OF(slot->retired_buffers); i++) {
        gpu_destroy_buffer(gpu, &slot->retired_buffers[i]);
    }
    if (geometry->id == renderer->geometry_id || renderer->lender != renderer) {
        return true;
    }
    slot->retired_buffers[0] = renderer->vertices;
    slot->retired_buffers[1] = renderer->indices;
    renderer->vertices = renderer->indices = (gpu_buffer){0};
    bool ok =
        gpu_create_filled(
            gpu, commands, geometry->vertices.items, (size_t)geometry->vertices.count * sizeof(gpu_vertex),
            VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, &renderer->vertices, &slot->retired_buffers[2]) &&
        gpu_create_filled(gpu, commands, geometry->indices.items,
                          (size_t)geometry->indices.count * sizeof(uint32_t),
                          VK_BUFFER_USAGE_INDEX_BUFFER_BIT, &renderer->indices, &slot->retired_buffers[3]);
    gpu_finish_copies(commands);
    renderer->geometry_id = ok ? geometry->id : 0;
    return ok;
}
