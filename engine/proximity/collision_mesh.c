// Drawing a mesh into its material.

#include "proximity/collision_mesh.h"

#include <assert.h>

// A solid's area vectors add up to zero. More than this share of its area is left over only if it has a hole.
// Less may come from the cracks round the envelope of a thread.
#define MOST_OPEN_SHARE 5e-3

// An inset is found once a round of projections changes it by less than this share of a margin.
#define INSET_ERROR 1e-7

enum {
    MOST_INSET_ROUNDS = 48
};

// A vertex must lie `margin` behind the plane with this normal.
typedef struct inset_plane {
    vec3d normal;
    double margin;
    double multiplier;
    int next; // of the same vertex, or -1
} inset_plane;

typedef struct inset_planes {
    ARRAY(inset_plane) all;
    int *firsts; // by welded vertex, or -1
} inset_planes;

static void add_plane(inset_planes *planes, int vertex, vec3d normal, double margin)
{
    inset_plane plane = {.normal = normal, .margin = margin, .next = planes->firsts[vertex]};
    planes->firsts[vertex] = PUSH(planes->all, plane);
}

static void add_solid_faces(inset_planes *planes, const mesh *surface, const int *welds)
{
    for (int index = 0; index < surface->faces.count; index++) {
        const mesh_face *face = &surface->faces.items[index];
        for (int i = 0; face->encloses && i < face->vertex_count; i++) {
            int vertex = face->first_vertex + i;
            add_plane(planes, welds[vertex], surface->vertices.items[vertex].normal,
                      collision_mesh_margin(face));
        }
    }
}

// A sheet has no inside to be drawn into. But its free edges draw back, so that it can stand on something.
static void add_free_edges(inset_planes *planes, const mesh *surface, const int *welds)
{
    bool *is_solid = NEW(bool, surface->vertices.count);
    for (int i = 0; i < surface->vertices.count; i++) {
        is_solid[i] = planes->firsts[welds[i]] >= 0;
    }
    mesh_edge_list border = {0};
    mesh_face_border(surface, &(mesh_face){.triangle_count = surface->triangles.count}, welds, &border);
    for (int i = 0; i < border.count; i++) {
        const int *ends = border.items[i].ends;
        const mesh_vertex *vertices = surface->vertices.items;
        vec3d along = vec_sub(vertices[ends[1]].position, vertices[ends[0]].position);
        for (int end = 0; end < 2; end++) {
            vec3d outward = vec_unit(vec_cross(along, vertices[ends[end]].normal));
            if (!is_solid[ends[end]]) {
                add_plane(planes, welds[ends[end]], outward, MESH_MARGIN);
            }
        }
    }
    free(border.items);
    free(is_solid);
}

// The shortest move that puts a vertex behind all its planes, by Hildreth's method. Unlike plain projection
// it does not overshoot, so flat faces stay flat and bores stay straight, which culling by normals relies on.
static vec3d solve_inset(inset_planes *planes, int first, bool unit_margins)
{
    inset_plane *all = planes->all.items;
    double widest = 0;
    for (int i = first; i >= 0; i = all[i].next) {
        all[i].multiplier = 0;
        widest = greater(widest, unit_margins ? 1 : all[i].margin);
    }
    vec3d inset = vec(0, 0, 0);
    double change = INFINITY;
    for (int round = 0; round < MOST_INSET_ROUNDS && change > INSET_ERROR * widest; round++) {
        change = 0;
        for (int i = first; i >= 0; i = all[i].next) {
            double margin = unit_margins ? 1 : all[i].margin;
            double push = greater(margin + vec_dot(inset, all[i].normal), -all[i].multiplier);
            all[i].multiplier += push;
            inset = vec_add_scaled(inset, all[i].normal, -push);
            change = greater(change, fabs(push));
        }
    }
    double length = vec_length(inset);
    if (length > LONGEST_INSET * widest) {
        inset = vec_scale(inset, LONGEST_INSET * widest / length);
    }
    return inset;
}

// Each vertex moves behind the inset planes of the faces round it. Vertices that share a place move as one,
// so the mesh does not crack.
static void draw_in(collision_mesh *collider, const int *welds)
{
    const mesh *surface = &collider->shape->mesh;
    inset_planes planes = {.firsts = NEW(int, surface->vertices.count)};
    for (int i = 0; i < surface->vertices.count; i++) {
        planes.firsts[i] = -1;
    }
    add_solid_faces(&planes, surface, welds);
    if (collider->has_sheets) {
        add_free_edges(&planes, surface, welds);
    }
    for (int i = 0; i < surface->vertices.count; i++) {
        assert(welds[i] <= i);
        if (welds[i] < i) {
            collider->points[i] = collider->points[welds[i]];
            collider->insets[i] = collider->insets[welds[i]];
            continue;
        }
        vec3d inset = solve_inset(&planes, planes.firsts[i], false);
        collider->points[i] = vec_add(surface->vertices.items[i].position, inset);
        collider->insets[i] = lanes_from_vec(solve_inset(&planes, planes.firsts[i], true));
    }
    free(planes.all.items);
    free(planes.firsts);
}

// The area vectors of a closed surface add up to zero, so this needs no adjacency and tolerates small cracks.
static void classify_faces(collision_mesh *collider)
{
    const mesh *surface = &collider->shape->mesh;
    vec3d area_sum = vec(0, 0, 0);
    double area = 0;
    double volume = 0;
    for (int index = 0; index < surface->faces.count; index++) {
        const mesh_face *face = &surface->faces.items[index];
        if (face->triangle_count == 0) {
            continue;
        }
        if (!face->encloses) {
            collider->has_sheets = true;
            continue;
        }
        collider->encloses = true;
        for (int i = 0; i < face->triangle_count; i++) {
            vec3d area_vector = mesh_area_vector(surface, face->first_triangle + i);
            vec3d corner = mesh_corner(surface, face->first_triangle + i, 0);
            area_sum = vec_add(area_sum, area_vector);
            area += vec_length(area_vector);
            volume += vec_dot(vec_sub(corner, collider->centre), area_vector);
        }
    }
    collider->is_closed = volume > 0 && vec_length(area_sum) <= MOST_OPEN_SHARE * area;
}

collision_mesh *collision_mesh_create(const cad_shape *shape)
{
    const mesh *surface = &shape->mesh;
    assert(surface->triangles.count > 0);
    collision_mesh *collider = NEW(collision_mesh, 1);
    *collider = (collision_mesh){.shape = shape,
                                 .points = NEW(vec3d, surface->vertices.count),
                                 .insets = NEW(lanes, surface->vertices.count),
                                 .rings = NEW(face_ring, surface->faces.count),
                                 .centre = box_centre(shape->box),
                                 .radius = box_radius(shape->box)};
    classify_faces(collider);
    int *welds = mesh_weld(surface);
    draw_in(collider, welds);
    face_rings_measure(collider, welds);
    free(welds);
    obb_tree_build(collider);
    return collider;
}

void collision_mesh_destroy(collision_mesh *collider)
{
    if (!collider) {
        return;
    }
    free(collider->points);
    free(collider->insets);
    free(collider->rings);
    free(collider->inset_ranges.items);
    free(collider->nodes.items);
    free(collider);
}
