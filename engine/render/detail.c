// Coarser versions of a shape, for when it is far away. They reuse its vertices, and so its normals and
// colours. They are made by meshoptimizer's quadric edge collapse, and the last by its vertex clustering.

#include "render/internal.h"

#include <meshoptimizer.h>
#include <stdlib.h>
#include <string.h>

// The error of the coarsest level, as a share of the shape's size.
#define CLUSTERED_SHARE (1.0F / 16)

// A shape with fewer triangles than this is not worth making coarser.
enum {
    FEW_TRIANGLES = 48
};

// A level must save this share of the triangles of the one before.
#define LEAST_SAVING 0.3

// On a shape that is fewer pixels across, edges would run together into a dark spot.
#define LEAST_WIDTH_FOR_EDGES 16

typedef struct vertex_facts {
    int place;  // the first vertex that is at the same place
    int region; // the same for faces that have no edge between them
    bool on_edge;
} vertex_facts;

typedef struct shape_facts {
    vertex_facts *vertices;
    float *positions;
    size_t count;
} shape_facts;

typedef struct triangle_side {
    int low, high, region;
} triangle_side;

static vertex_facts *facts_of(const cad_shape *shape)
{
    vertex_facts *facts = NEW(vertex_facts, shape->mesh.vertices.count);
    int *welds = mesh_weld(&shape->mesh);
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        const mesh_face *face = &shape->mesh.faces.items[i];
        for (int k = face->first_vertex; k < face->first_vertex + face->vertex_count; k++) {
            facts[k] = (vertex_facts){welds[k], face->surface >= 0 ? face->surface : -1 - i, false};
        }
    }
    for (int i = 0; i < 2 * shape->edges.count; i++) {
        facts[welds[shape->edges.items[i / 2].ends[i % 2]]].on_edge = true;
    }
    free(welds);
    return facts;
}

static int by_ends(const void *a, const void *b)
{
    const triangle_side *first = a;
    const triangle_side *second = b;
    if (first->low != second->low) {
        return first->low - second->low;
    }
    return first->high - second->high;
}

// The sides that join two points of the shape's edges, unless one region lies on both sides.
static index_range add_edges(render_geometry *geometry, const vertex_facts *facts, const uint32_t *corners,
                             size_t count)
{
    triangle_side *sides = NEW(triangle_side, count);
    size_t kept_count = 0;
    for (size_t i = 0; i < count; i++) {
        int from = facts[corners[i]].place;
        int to = facts[corners[i - i % 3 + (i + 1) % 3]].place;
        if (facts[from].on_edge && facts[to].on_edge) {
            sides[kept_count++] =
                (triangle_side){lesser_int(from, to), greater_int(from, to), facts[corners[i]].region};
        }
    }
    qsort(sides, kept_count, sizeof *sides, by_ends);
    uint32_t first = (uint32_t)geometry->indices.count;
    for (size_t i = 0, next = 1; i < kept_count; i = next++) {
        bool divides = false;
        for (; next < kept_count && by_ends(&sides[i], &sides[next]) == 0; next++) {
            divides = divides || sides[next].region != sides[i].region;
        }
        if (divides || next == i + 1) {
            PUSH(geometry->indices, (uint32_t)sides[i].low);
            PUSH(geometry->indices, (uint32_t)sides[i].high);
        }
    }
    free(sides);
    return (index_range){first, (uint32_t)geometry->indices.count - first};
}

// The simplifier keeps faces joined only where their vertices agree to the last bit.
static float *welded_positions(const gpu_vertex *vertices, const vertex_facts *facts, size_t count)
{
    float *positions = NEW(float, 3 * count);
    for (size_t i = 0; i < count; i++) {
        memcpy(positions + 3 * i, vertices[facts[i].place].position, sizeof vertices->position);
    }
    return positions;
}

// A level comes from the one before, so their errors add up. A sloppy one gives up the faces' borders, which
// otherwise keep every corner of every face.
static void add_level(render_geometry *geometry, const shape_facts *topology, float share_of_size,
                      bool sloppy, gpu_shape *mesh_record)
{
    const detail_level *finer_level = &mesh_record->levels[mesh_record->level_count - 1];
    size_t count = finer_level->triangles.count;
    if (count / 3 < FEW_TRIANGLES) {
        return;
    }
    const uint32_t *source = geometry->indices.items + finer_level->triangles.first;
    uint32_t *corners = NEW(uint32_t, count);
    size_t stride = 3 * sizeof(float);
    if (sloppy) {
        count = meshopt_simplifySloppy(corners, source, count, topology->positions, topology->count, stride,
                                       0, share_of_size, NULL);
    } else {
        count = meshopt_simplify(corners, source, count, topology->positions, topology->count, stride, 0,
                                 share_of_size, 0, &share_of_size);
    }
    if (count > 0 && (double)count <= (1 - LEAST_SAVING) * finer_level->triangles.count) {
        detail_level *coarser_level = &mesh_record->levels[mesh_record->level_count++];
        *coarser_level = (detail_level){
            .triangles = {(uint32_t)geometry->indices.count, (uint32_t)count},
            .error = finer_level->error +
                     share_of_size * meshopt_simplifyScale(topology->positions, topology->count, stride)};
        RESIZE(geometry->indices, (int)(coarser_level->triangles.first + count));
        meshopt_optimizeVertexCache(geometry->indices.items + coarser_level->triangles.first, corners, count,
                                    topology->count);
        coarser_level->edges =
            sloppy ? (index_range){0} : add_edges(geometry, topology->vertices, corners, count);
    }
    free(corners);
}

void geometry_add_coarse_levels(render_geometry *geometry, const cad_shape *shape, gpu_shape *mesh_record)
{
    static const float shares_of_size[] = {1.0F / 1024, 1.0F / 256, 1.0F / 64};
    _Static_assert(COUNT_OF(shares_of_size) + 3 == DETAIL_LEVELS, "with the exact, the bare and the sloppy");
    shape_facts topology = {.vertices = facts_of(shape), .count = (size_t)shape->mesh.vertices.count};
    topology.positions = welded_positions(geometry->vertices.items + mesh_record->first_vertex,
                                          topology.vertices, topology.count);
    for (int i = 0; i < COUNT_OF(shares_of_size); i++) {
        add_level(geometry, &topology, shares_of_size[i], false, mesh_record);
    }
    detail_level *edgeless_level = &mesh_record->levels[mesh_record->level_count++];
    *edgeless_level =
        (detail_level){.triangles = edgeless_level[-1].triangles,
                       .error = greater(edgeless_level[-1].error,
                                        LARGEST_ERROR * 2 * mesh_record->radius / LEAST_WIDTH_FOR_EDGES)};
    add_level(geometry, &topology, CLUSTERED_SHARE, true, mesh_record);
    free(topology.positions);
    free(topology.vertices);
}
