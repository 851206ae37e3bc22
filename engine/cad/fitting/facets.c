#include "cad/fitting/facets.h"

#include "cad/fitting/fitting.h"

#include <assert.h>
#include <stdlib.h>

// Only the largest planes can mate, since a scan or a model of voxels has no end of them.
enum {
    MOST_PLANES = 5000
};

typedef struct ranked_area {
    double area;
    int index;
} ranked_area;

static int largest_first(const void *a, const void *b)
{
    const ranked_area *first = a;
    const ranked_area *second = b;
    if (first->area != second->area) {
        return first->area < second->area ? 1 : -1;
    }
    return first->index - second->index;
}

static bool lies_in(const skin *outer, int candidate, vec3d origin, vec3d normal)
{
    double longest = 0;
    for (int i = 0; i < 3; i++) {
        vec3d corner = mesh_corner(&outer->welded_mesh, candidate, i);
        longest =
            greater(longest, vec_distance(corner, mesh_corner(&outer->welded_mesh, candidate, (i + 1) % 3)));
        if (fabs(vec_dot(vec_sub(corner, origin), normal)) > outer->noise) {
            return false;
        }
    }

    // A sliver's own normal means nothing.
    vec3d area = mesh_area_vector(&outer->welded_mesh, candidate);
    return vec_length(area) < 2 * outer->noise * longest || vec_dot(vec_unit(area), normal) > SMOOTH_COSINE;
}

// Region growing, breadth first. The plane's normal is that of all the area so far, which averages out noise.
static void grow_facet(faceting *segmentation, int seed)
{
    const mesh *welded_mesh = &segmentation->outer.welded_mesh;
    facet piece = {.first = PUSH(segmentation->triangles, seed), .count = 1, .face = -1};
    vec3d area = mesh_area_vector(welded_mesh, seed);
    segmentation->facet_of[seed] = segmentation->facets.count;
    for (int i = 0; i < 3 * piece.count; i++) {
        int next = segmentation->outer.across[facet_side(segmentation, &piece, i)];
        if (next >= 0 && segmentation->facet_of[next] < 0 &&
            lies_in(&segmentation->outer, next, mesh_corner(welded_mesh, seed, 0), vec_unit(area))) {
            segmentation->facet_of[next] = segmentation->facets.count;
            area = vec_add(area, mesh_area_vector(welded_mesh, next));
            PUSH(segmentation->triangles, next);
            piece.count++;
        }
    }
    piece.normal = vec_unit(area);
    piece.area = vec_length(area) / 2;
    PUSH(segmentation->facets, piece);
}

// Large triangles give the truest planes, so they start.
static void find_facets(faceting *segmentation)
{
    int count = segmentation->outer.welded_mesh.triangles.count;
    ranked_area *order = NEW(ranked_area, count);
    segmentation->facet_of = NEW(int, count);
    for (int i = 0; i < count; i++) {
        order[i] = (ranked_area){vec_length(mesh_area_vector(&segmentation->outer.welded_mesh, i)), i};
        segmentation->facet_of[i] = -1;
    }
    qsort(order, (size_t)count, sizeof *order, largest_first);
    for (int i = 0; i < count; i++) {
        if (segmentation->facet_of[order[i].index] < 0) {
            grow_facet(segmentation, order[i].index);
        }
    }
    free(order);
}

void faceting_add_face(faceting *segmentation, int_list facets, cm_surface_def surface)
{
    for (int i = 0; i < facets.count; i++) {
        assert(segmentation->facets.items[facets.items[i]].face < 0 ||
               segmentation->facets.items[facets.items[i]].face == segmentation->faces.count);
        segmentation->facets.items[facets.items[i]].face = segmentation->faces.count;
    }
    PUSH(segmentation->faces, (found_face){facets, surface});
}

// How many free facets, up to two, carry on smoothly from one and are not much smaller. `out_one` is one.
static int count_like_neighbours(const faceting *segmentation, const facet *piece, int *out_one)
{
    *out_one = -1;
    for (int i = 0; i < 3 * piece->count; i++) {
        int next = faceting_smoothly_across(segmentation, facet_side(segmentation, piece, i));
        if (next < 0 || next == *out_one || segmentation->facets.items[next].face >= 0 ||
            LIKE_IN_AREA * segmentation->facets.items[next].area < piece->area) {
            continue;
        }
        if (*out_one >= 0) {
            return 2;
        }
        *out_one = next;
    }
    return *out_one >= 0;
}

// One crease, however slight, joins two planes. A run of them is a curve.
static bool is_a_plane(const faceting *segmentation, const facet *piece)
{
    int other = -1;
    int count = count_like_neighbours(segmentation, piece, &other);
    return piece->area > 0 &&
           (count == 0 || (count == 1 && count_like_neighbours(
                                             segmentation, &segmentation->facets.items[other], &other) < 2));
}

// Planes are taken largest first, and only the first MOST_PLANES become surfaces that can mate.
static void find_planes(faceting *segmentation)
{
    ranked_area *planes = NEW(ranked_area, segmentation->facets.count);
    int count = 0;
    for (int i = 0; i < segmentation->facets.count; i++) {
        if (segmentation->facets.items[i].face < 0 &&
            is_a_plane(segmentation, &segmentation->facets.items[i])) {
            planes[count++] = (ranked_area){segmentation->facets.items[i].area, i};
        }
    }
    qsort(planes, (size_t)count, sizeof *planes, largest_first);
    for (int i = 0; i < count; i++) {
        int_list members = {0};
        PUSH(members, planes[i].index);
        faceting_add_face(segmentation, members,
                          (cm_surface_def){.type = CM_PLANE,
                                           .axis = segmentation->facets.items[planes[i].index].normal,
                                           .sweep = i < MOST_PLANES ? 2 * PI : 0});
    }
    free(planes);
}

static void grow_free_form(faceting *segmentation, int seed)
{
    int_list members = {0};
    PUSH(members, seed);
    segmentation->facets.items[seed].face = segmentation->faces.count;
    for (int i = 0; i < members.count; i++) {
        const facet *piece = &segmentation->facets.items[members.items[i]];
        for (int k = 0; k < 3 * piece->count; k++) {
            int next = faceting_smoothly_across(segmentation, facet_side(segmentation, piece, k));
            if (next >= 0 && segmentation->facets.items[next].face < 0) {
                segmentation->facets.items[next].face = segmentation->faces.count;
                PUSH(members, next);
            }
        }
    }
    faceting_add_face(segmentation, members, (cm_surface_def){0});
}

// The nearest point of the true surface. A free form has none but its triangles, and gives no normal.
static mesh_vertex sample_of(const cm_surface_def *surface, vec3d point)
{
    if (surface->sweep == 0) {
        return (mesh_vertex){.position = point};
    }
    if (surface->type == CM_PLANE) {
        return (mesh_vertex){point, surface->axis};
    }
    vec3d offset = vec_across(vec_sub(point, surface->origin), surface->axis);
    vec3d outward = vec_unit(offset);
    return (mesh_vertex){vec_add_scaled(point, outward, surface->radius - vec_length(offset)),
                         vec_negate_if(outward, surface->hollow)};
}

// `copies` has, for each vertex of the skin, one more than its latest copy in the shape.
static void build_face(const faceting *segmentation, const found_face *face, int *copies,
                       shape_builder *builder)
{
    const mesh *welded_mesh = &segmentation->outer.welded_mesh;
    mesh *shape_mesh = &builder->shape.mesh;
    int first_vertex = shape_mesh->vertices.count;
    for (int i = 0; i < face->facets.count; i++) {
        const facet *piece = &segmentation->facets.items[face->facets.items[i]];
        for (const int *at = segmentation->triangles.items + piece->first;
             at < segmentation->triangles.items + piece->first + piece->count; at++) {
            mesh_triangle new_triangle;
            mesh_vertex samples[3];
            for (int k = 0; k < 3; k++) {
                int *copy = &copies[welded_mesh->triangles.items[*at].corners[k]];
                vec3d corner = mesh_corner(welded_mesh, *at, k);
                if (*copy <= first_vertex) {
                    shape_add_vertex(builder, (mesh_vertex){.position = corner});
                    *copy = shape_mesh->vertices.count;
                }
                new_triangle.corners[k] = *copy - 1;
                vec3d direction = face->surface.sweep > 0 ? sample_of(&face->surface, corner).normal
                                                          : mesh_area_vector(welded_mesh, *at);
                vec3d *normal = &shape_mesh->vertices.items[*copy - 1].normal;
                // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a copy is of a vertex that was added
                *normal = vec_add(*normal, direction);
                samples[k] = sample_of(&face->surface,
                                       vec_lerp(corner, mesh_corner(welded_mesh, *at, (k + 1) % 3), 0.5));
            }
            shape_add_triangle(builder, new_triangle, samples);
        }
    }
    for (int i = first_vertex; i < shape_mesh->vertices.count; i++) {
        shape_mesh->vertices.items[i].normal = vec_unit(shape_mesh->vertices.items[i].normal);
    }
    shape_end_face(builder, (colour){0}, segmentation->outer.is_closed);
}

cad_shape shape_from_triangles(const triangle_list *triangles)
{
    faceting segmentation = {.outer = skin_from(triangles)};
    find_facets(&segmentation);
    faceting_find_cylinders(&segmentation);
    find_planes(&segmentation);
    for (int i = 0; i < segmentation.facets.count; i++) {
        if (segmentation.facets.items[i].face < 0) {
            grow_free_form(&segmentation, i);
        }
    }

    shape_builder builder = {0};
    int *copies = NEW(int, segmentation.outer.welded_mesh.vertices.count);
    for (int i = 0; i < segmentation.faces.count; i++) {
        build_face(&segmentation, &segmentation.faces.items[i], copies, &builder);
        free(segmentation.faces.items[i].facets.items);
    }
    free(copies);
    free(segmentation.faces.items);
    free(segmentation.facet_of);
    free(segmentation.triangles.items);
    free(segmentation.facets.items);
    skin_free(&segmentation.outer);
    return shape_finish(&builder);
}
