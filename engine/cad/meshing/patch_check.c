// Whether a mesh is that of its patch. Each measure is divided by what is allowed, and the worst is the
// fault.

#include "cad/meshing/patch.h"

// Facets that each span a radian have 4 % less area than their cylinder.
#define AREA_FRACTION 0.05

// Meshers keep the outline's points, apart from merging some that nearly coincide.
#define OUTLINE_FRACTION 0.002

// Meshers test the deflection at only a few points of each triangle, so they pass it by a little.
#define DEVIATION_FACTOR 4.0

typedef struct extent {
    double parameter_area;
    double border_length;
} extent;

static double parameter_area(const patch_point *a, const patch_point *b, const patch_point *c)
{
    double along[2] = {b->uv[0] - a->uv[0], b->uv[1] - a->uv[1]};
    double across[2] = {c->uv[0] - a->uv[0], c->uv[1] - a->uv[1]};
    return (along[0] * across[1] - along[1] * across[0]) / 2;
}

// The largest loop is the outer one. Files do not always run the others the opposite way.
static extent extent_of_outline(const patch *face)
{
    const patch_point *points = face->outline.items;
    double length = 0;
    double total = 0;
    double largest = 0;
    for (int loop = 0, i = 0; loop < face->loop_ends.count; loop++) {
        double area = 0;
        for (int first = i; i < face->loop_ends.items[loop]; i++) {
            const patch_point *next = &points[patch_next_in_loop(face, loop, i)];
            area += parameter_area(&points[first], &points[i], next);
            length += vec_distance(points[i].position, next->position);
        }
        total += fabs(area);
        largest = greater(largest, fabs(area));
    }
    return (extent){largest - (total - largest), length};
}

static double border_length(const patch_mesh *result)
{
    mesh surface = {.triangles = {.items = result->triangles.items, .count = result->triangles.count}};
    int *identity_welds = NEW(int, result->points.count);
    for (int i = 0; i < result->points.count; i++) {
        identity_welds[i] = i;
    }
    mesh_edge_list border = {0};
    mesh_face_border(&surface, &(mesh_face){.triangle_count = surface.triangles.count}, identity_welds,
                     &border);
    double length = 0;
    for (int i = 0; i < border.count; i++) {
        const int *ends = border.items[i].ends;
        length +=
            vec_distance(result->points.items[ends[0]].position, result->points.items[ends[1]].position);
    }
    free(border.items);
    free(identity_welds);
    return length;
}

typedef struct triangle_sums {
    double parameter_area;
    double mesh_area, surface_area;
    double deviation;
} triangle_sums;

// The middles of a triangle's sides are a quadrature rule that is exact for quadratics.
static void sample_triangle(const patch *face, patch_mesh *result, int index, triangle_sums *sums)
{
    const patch_point *corners[3];
    for (int i = 0; i < 3; i++) {
        corners[i] = &result->points.items[result->triangles.items[index].corners[i]];
    }
    double area = fabs(parameter_area(corners[0], corners[1], corners[2]));
    for (int side = 0; side < 3; side++) {
        const patch_point *from = corners[side];
        const patch_point *to = corners[(side + 1) % 3];
        const double middle[2] = {(from->uv[0] + to->uv[0]) / 2, (from->uv[1] + to->uv[1]) / 2};
        surface_sample sample = face->sample_at(face->surface, middle);
        vec3d offset = vec_sub(sample.vertex.position, vec_lerp(from->position, to->position, 0.5));
        sums->deviation = greater(sums->deviation, fabs(vec_dot(offset, sample.vertex.normal)));
        sums->surface_area += area * sample.area_scale / 3;
        PUSH(result->side_samples, sample.vertex);
    }
    vec3d first = corners[0]->position;
    vec3d normal = vec_cross(vec_sub(corners[1]->position, first), vec_sub(corners[2]->position, first));
    sums->mesh_area += vec_length(normal) / 2;
    sums->parameter_area += area;
}

void patch_check(const patch *face, patch_mesh *result)
{
    for (int i = 0; i < result->points.count; i++) {
        const patch_point *point = &result->points.items[i];
        PUSH(result->vertices,
             (mesh_vertex){point->position, face->sample_at(face->surface, point->uv).vertex.normal});
    }
    triangle_sums sums = {0};
    for (int i = 0; i < result->triangles.count; i++) {
        sample_triangle(face, result, i, &sums);
    }
    if (!(sums.parameter_area > 0)) {
        result->fault = INFINITY;
        return;
    }

    // The surface's area under the triangles is the patch's, once it is scaled to what the outline encloses.
    extent outline = extent_of_outline(face);
    double exact_area = sums.surface_area * outline.parameter_area / sums.parameter_area;
    double slack = face->deflection + face->tolerance;
    double area_fault = fabs(sums.mesh_area - exact_area) /
                        (AREA_FRACTION * fabs(exact_area) + slack * outline.border_length);
    double outline_fault = fabs(border_length(result) - outline.border_length) /
                           (OUTLINE_FRACTION * outline.border_length + DEVIATION_FACTOR * slack);
    double shape_fault = sums.deviation / (DEVIATION_FACTOR * slack);
    result->fault = greater(shape_fault, greater(area_fault, outline_fault));
}
