#include "cad/fitting/facets.h"

#include "cad/fitting/fitting.h"

#include <stdlib.h>

// Only the largest planes can mate, since a scan or a model of voxels has no end of them.
enum {
    MOST_PLANES = 5000
};

typedef struct ranked {
    double area;
    int index;
} ranked;

static int largest_first(const void *a, const void *b)
{
    const ranked *first = a;
    const ranked *second = b;
    return first->area != second->area ? (first->area < second->area ? 1 : -1) : first->index - second->index;
}

static bool lies_in(const skin *outer, int tried, vec3d origin, vec3d normal)
{
    double longest = 0;
    for (int i = 0; i < 3; i++) {
        vec3d corner = mesh_corner(&outer->joined, tried, i);
        longest = greater(longest, vec_distance(corner, mesh_corner(&outer->joined, tried, (i + 1) % 3)));
        if (fabs(vec_dot(vec_sub(corner, origin), normal)) > outer->noise) {
            return false;
        }
    }

    // A sliver's own normal means nothing.
    vec3d area = mesh_area_vector(&outer->joined, tried);
    return vec_length(area) < 2 * outer->noise * longest || vec_dot(vec_unit(area), normal) > SMOOTH_COSINE;
}

static void grow_facet(faceting *all, int seed)
{
    const mesh *joined = &all->outer.joined;
    facet flat = {.first = PUSH(all->triangles, seed), .count = 1, .face = -1};
    vec3d area = mesh_area_vector(joined, seed);
    all->facet_of[seed] = all->facets.count;
    for (int i = 0; i < 3 * flat.count; i++) {
        int next = all->outer.across[facet_side(all, &flat, i)];
        if (next >= 0 && all->facet_of[next] < 0 &&
            lies_in(&all->outer, next, mesh_corner(joined, seed, 0), vec_unit(area))) {
            all->facet_of[next] = all->facets.count;
            area = vec_add(area, mesh_area_vector(joined, next));
            PUSH(all->triangles, next);
            flat.count++;
        }
    }
    flat.normal = vec_unit(area);
    flat.area = vec_length(area) / 2;
    PUSH(all->facets, flat);
}

// Large triangles give the truest planes, so they start.
static void find_facets(faceting *all)
{
    int count = all->outer.joined.triangles.count;
    ranked *order = NEW(ranked, count);
    all->facet_of = NEW(int, count);
    for (int i = 0; i < count; i++) {
        order[i] = (ranked){vec_length(mesh_area_vector(&all->outer.joined, i)), i};
        all->facet_of[i] = -1;
    }
    qsort(order, (size_t)count, sizeof *order, largest_first);
    for (int i = 0; i < count; i++) {
        if (all->facet_of[order[i].index] < 0) {
            grow_facet(all, order[i].index);
        }
    }
    free(order);
}

void faceting_add_face(faceting *all, int_list facets, cm_surface_def surface)
{
    for (int i = 0; i < facets.count; i++) {
        all->facets.items[facets.items[i]].face = all->faces.count;
    }
    PUSH(all->faces, (found_face){facets, surface});
}

// How many free facets, up to two, carry on smoothly from one and are not much smaller. `out_one` is one.
static int count_like_neighbours(const faceting *all, const facet *flat, int *out_one)
{
    *out_one = -1;
    for (int i = 0; i < 3 * flat->count; i++) {
        int next = faceting_smoothly_across(all, facet_side(all, flat, i));
        if (next < 0 || next == *out_one || all->facets.items[next].face >= 0 ||
            LIKE_IN_AREA * all->facets.items[next].area < flat->area) {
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
static bool is_a_plane(const faceting *all, const facet *flat)
{
    int other = -1;
    int count = count_like_neighbours(all, flat, &other);
    return flat->area > 0 &&
           (count == 0 || (count == 1 && count_like_neighbours(all, &all->facets.items[other], &other) < 2));
}

static void find_planes(faceting *all)
{
    ranked *planes = NEW(ranked, all->facets.count);
    int count = 0;
    for (int i = 0; i < all->facets.count; i++) {
        if (all->facets.items[i].face < 0 && is_a_plane(all, &all->facets.items[i])) {
            planes[count++] = (ranked){all->facets.items[i].area, i};
        }
    }
    qsort(planes, (size_t)count, sizeof *planes, largest_first);
    for (int i = 0; i < count; i++) {
        int_list alone = {0};
        PUSH(alone, planes[i].index);
        faceting_add_face(all, alone,
                          (cm_surface_def){.type = CM_PLANE,
                                           .axis = all->facets.items[planes[i].index].normal,
                                           .sweep = i < MOST_PLANES ? 2 * PI : 0});
    }
    free(planes);
}

static void grow_free_form(faceting *all, int seed)
{
    int_list members = {0};
    PUSH(members, seed);
    all->facets.items[seed].face = all->faces.count;
    for (int i = 0; i < members.count; i++) {
        const facet *flat = &all->facets.items[members.items[i]];
        for (int k = 0; k < 3 * flat->count; k++) {
            int next = faceting_smoothly_across(all, facet_side(all, flat, k));
            if (next >= 0 && all->facets.items[next].face < 0) {
                all->facets.items[next].face = all->faces.count;
                PUSH(members, next);
            }
        }
    }
    faceting_add_face(all, members, (cm_surface_def){0});
}

// The nearest point of the true surface. A free form has none but its triangles, and gives no normal.
static mesh_vertex sample_of(const cm_surface_def *surface, vec3d point)
{
    if (surface->sweep == 0 || surface->type == CM_PLANE) {
        return (mesh_vertex){point, surface->sweep == 0 ? vec(0, 0, 0) : surface->axis};
    }
    vec3d offset = vec_across(vec_sub(point, surface->origin), surface->axis);
    vec3d outward = vec_unit(offset);
    return (mesh_vertex){vec_add_scaled(point, outward, surface->radius - vec_length(offset)),
                         vec_scale(outward, surface->hollow ? -1 : 1)};
}

// `copies` has, for each vertex of the skin, one more than its latest copy in the shape.
static void build_face(const faceting *all, const found_face *face, int *copies, shape_builder *builder)
{
    const mesh *joined = &all->outer.joined;
    mesh *built = &builder->shape.mesh;
    int first_vertex = built->vertices.count;
    for (int i = 0; i < face->facets.count; i++) {
        const facet *flat = &all->facets.items[face->facets.items[i]];
        for (const int *at = all->triangles.items + flat->first;
             at < all->triangles.items + flat->first + flat->count; at++) {
            mesh_triangle added;
            mesh_vertex samples[3];
            for (int k = 0; k < 3; k++) {
                int *copy = &copies[joined->triangles.items[*at].corners[k]];
                vec3d corner = mesh_corner(joined, *at, k);
                if (*copy <= first_vertex) {
                    shape_add_vertex(builder, (mesh_vertex){.position = corner});
                    *copy = built->vertices.count;
                }
                added.corners[k] = *copy - 1;
                vec3d *normal = &built->vertices.items[*copy - 1].normal;
                // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a copy is of a vertex that was added
                *normal = vec_add(*normal, face->surface.sweep > 0 ? sample_of(&face->surface, corner).normal
                                                                   : mesh_area_vector(joined, *at));
                samples[k] =
                    sample_of(&face->surface, vec_lerp(corner, mesh_corner(joined, *at, (k + 1) % 3), 0.5));
            }
            shape_add_triangle(builder, added, samples);
        }
    }
    for (int i = first_vertex; i < built->vertices.count; i++) {
        built->vertices.items[i].normal = vec_unit(built->vertices.items[i].normal);
    }
    shape_end_face(builder, (colour){0}, all->outer.is_closed);
}

cad_shape shape_from_triangles(const triangle_list *loose)
{
    faceting all = {.outer = skin_from(loose)};
    find_facets(&all);
    faceting_find_cylinders(&all);
    find_planes(&all);
    for (int i = 0; i < all.facets.count; i++) {
        if (all.facets.items[i].face < 0) {
            grow_free_form(&all, i);
        }
    }

    shape_builder builder = {0};
    int *copies = NEW(int, all.outer.joined.vertices.count);
    for (int i = 0; i < all.faces.count; i++) {
        build_face(&all, &all.faces.items[i], copies, &builder);
        free(all.faces.items[i].facets.items);
    }
    free(copies);
    free(all.faces.items);
    free(all.facet_of);
    free(all.triangles.items);
    free(all.facets.items);
    skin_free(&all.outer);
    return shape_finish(&builder);
}
