#include "base/mesh.h"

#include <meshoptimizer.h>

// Vertices are at the same place if they round to the same multiple of this.
#define WELD_GRID 1.0123e-4

typedef struct border_candidate {
    int low, high;
    mesh_edge edge;
} border_candidate;

void mesh_free(mesh *surface)
{
    free(surface->vertices.items);
    free(surface->triangles.items);
    free(surface->faces.items);
    *surface = (mesh){0};
}

box3d mesh_box(const mesh *surface, pose3d pose)
{
    mat3d rotation = mat_from_quat(pose.rotation);
    box3d box = box_empty();
    for (int i = 0; i < surface->vertices.count; i++) {
        box = box_with_point(
            box, vec_add(mat_apply(&rotation, surface->vertices.items[i].position), pose.position));
    }
    return box;
}

// Hashes positions that are rounded to a grid, which takes linear time.
int *mesh_weld(const mesh *surface)
{
    size_t count = (size_t)surface->vertices.count;
    int64_t *cells = NEW(int64_t, 3 * count);
    for (size_t i = 0; i < 3 * count; i++) {
        cells[i] = llround(vec_at(surface->vertices.items[i / 3].position, (int)(i % 3)) / WELD_GRID);
    }
    unsigned *places = NEW(unsigned, count);
    int *firsts = NEW(int, meshopt_generateVertexRemap(places, NULL, count, cells, count, 3 * sizeof *cells));
    int *welds = NEW(int, count);
    for (int i = (int)count - 1; i >= 0; i--) {
        firsts[places[i]] = i;
    }
    for (size_t i = 0; i < count; i++) {
        welds[i] = firsts[places[i]];
    }
    free(firsts);
    free(places);
    free(cells);
    return welds;
}

static int by_ends(const void *a, const void *b)
{
    const border_candidate *first = a;
    const border_candidate *second = b;
    if (first->low != second->low) {
        return first->low - second->low;
    }
    return first->high - second->high;
}

// Sorting the edges by their ends brings together those that two triangles share.
void mesh_face_border(const mesh *surface, const mesh_face *face, const int *welds, mesh_edge_list *border)
{
    int count = 3 * face->triangle_count;
    border_candidate *edges = NEW(border_candidate, count);
    for (int i = 0; i < count; i++) {
        const int *corners = surface->triangles.items[face->first_triangle + i / 3].corners;
        mesh_edge edge = {{corners[i % 3], corners[(i + 1) % 3]}};
        int from = welds[edge.ends[0]];
        int to = welds[edge.ends[1]];
        edges[i] = (border_candidate){from, to, edge};
        if (to < from) {
            edges[i] = (border_candidate){to, from, edge};
        }
    }
    qsort(edges, (size_t)count, sizeof *edges, by_ends);
    for (int i = 0; i < count; i++) {
        bool is_shared = (i > 0 && by_ends(&edges[i - 1], &edges[i]) == 0) ||
                         (i + 1 < count && by_ends(&edges[i], &edges[i + 1]) == 0);
        if (!is_shared && edges[i].low != edges[i].high) {
            PUSH(*border, edges[i].edge);
        }
    }
    free(edges);
}
