#include "cad/fitting/skin.h"

#include <assert.h>
#include <stdlib.h>

// Text files often keep only six digits.
#define RELATIVE_NOISE 5e-6
#define LEAST_NOISE 1e-4

// The fraction of a surface's area that may be missing from a solid.
#define TOLERATED_HOLES 1e-4

enum {
    MOST_ROUND_AN_EDGE = 16,
    MOST_BODIES = 10000
};

typedef struct placed_side {
    int low, high, side;
} placed_side;

static int side_start(const skin *surface, int side)
{
    return surface->welded_mesh.triangles.items[side / 3].corners[side % 3];
}

static int side_end(const skin *surface, int side)
{
    return surface->welded_mesh.triangles.items[side / 3].corners[(side + 1) % 3];
}

static void weld(skin *surface, const triangle_list *triangles)
{
    mesh soup = {0};
    RESIZE(soup.vertices, 3 * triangles->count);
    for (int i = 0; i < soup.vertices.count; i++) {
        soup.vertices.items[i].position = triangles->items[i / 3].corners[i % 3];
    }
    int *places = mesh_weld(&soup);
    for (int i = 0; i < soup.vertices.count; i++) {
        assert(places[i] <= i);
        if (places[i] == i) {
            places[i] = PUSH(surface->welded_mesh.vertices, soup.vertices.items[i]);
        } else {
            places[i] = places[places[i]];
        }
        surface->noise = greater(surface->noise,
                                 LEAST_NOISE + RELATIVE_NOISE * vec_length(soup.vertices.items[i].position));
    }
    for (int i = 0; i < soup.vertices.count; i += 3) {
        if (places[i] != places[i + 1] && places[i + 1] != places[i + 2] && places[i + 2] != places[i]) {
            PUSH(surface->welded_mesh.triangles, (mesh_triangle){{places[i], places[i + 1], places[i + 2]}});
        }
    }
    free(places);
    mesh_free(&soup);
}

static int by_place(const void *a, const void *b)
{
    const placed_side *first = a;
    const placed_side *second = b;
    if (first->low != second->low) {
        return first->low - second->low;
    }
    if (first->high != second->high) {
        return first->high - second->high;
    }
    return first->side - second->side;
}

// Where more than two triangles meet, they pair in the file's order, which keeps touching solids apart.
static void pair_round_edge(skin *surface, const placed_side *sides, int count)
{
    for (int i = 0; i < count && count <= MOST_ROUND_AN_EDGE; i++) {
        for (int k = i + 1; k < count && surface->across[sides[i].side] < 0; k++) {
            if (surface->across[sides[k].side] < 0 &&
                (count == 2 || side_start(surface, sides[i].side) == side_end(surface, sides[k].side))) {
                surface->across[sides[i].side] = sides[k].side / 3;
                surface->across[sides[k].side] = sides[i].side / 3;
            }
        }
    }
}

// Sorting the sides by their two vertices brings together all those on one edge, however many there are.
static void pair_sides(skin *surface)
{
    int count = 3 * surface->welded_mesh.triangles.count;
    placed_side *sides = NEW(placed_side, count);
    surface->across = NEW(int, count);
    for (int i = 0; i < count; i++) {
        int from = side_start(surface, i);
        int to = side_end(surface, i);
        sides[i] = (placed_side){lesser_int(from, to), greater_int(from, to), i};
        surface->across[i] = -1;
    }
    qsort(sides, (size_t)count, sizeof *sides, by_place);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && sides[end].low == sides[first].low && sides[end].high == sides[first].high) {
            end++;
        }
        pair_round_edge(surface, sides + first, end - first);
    }
    free(sides);
}

static void turn_over(skin *surface, int index)
{
    int *corners = surface->welded_mesh.triangles.items[index].corners;
    int *across = &surface->across[3 * (size_t)index];
    int corner = corners[1];
    int beyond = across[0];
    corners[1] = corners[2];
    corners[2] = corner;
    across[0] = across[2];
    across[2] = beyond;
}

static bool runs_the_same_way(const skin *surface, int side, int other)
{
    bool is_same = false;
    for (int i = 3 * other; i < 3 * other + 3; i++) {
        if (side_start(surface, i) == side_start(surface, side) &&
            side_end(surface, i) == side_end(surface, side)) {
            is_same = true;
        }
    }
    return is_same;
}

// A flood fill that turns each triangle to agree with its neighbour. The body then comes to face the way that
// most of its triangles did.
static void flood_body(skin *surface, int seed, int_list *members)
{
    int turn_count = 0;
    list_assign(members, &seed, 1);
    surface->bodies[seed] = surface->body_count;
    for (int i = 0; i < 3 * members->count; i++) {
        int side = 3 * members->items[i / 3] + i % 3;
        int next = surface->across[side];
        if (next < 0 || surface->bodies[next] >= 0) {
            continue;
        }
        if (runs_the_same_way(surface, side, next)) {
            turn_over(surface, next);
            turn_count++;
        }
        surface->bodies[next] = surface->body_count;
        PUSH(*members, next);
    }
    for (int i = 0; i < members->count && 2 * turn_count > members->count; i++) {
        turn_over(surface, members->items[i]);
    }
    surface->body_count++;
}

// Union-find with path halving, over the vertices of the open edges.
static int rim_of(int *leaders, int vertex)
{
    while (leaders[vertex] != vertex) {
        leaders[vertex] = leaders[leaders[vertex]];
        vertex = leaders[vertex];
    }
    return vertex;
}

// A vertex that lies on another triangle's side leaves a rim too, but one with nothing inside it.
static double area_of_holes(const skin *surface)
{
    const mesh_vertex *vertices = surface->welded_mesh.vertices.items;
    int *leaders = NEW(int, surface->welded_mesh.vertices.count);
    vec3d *rim_areas = NEW(vec3d, surface->welded_mesh.vertices.count);
    for (int i = 0; i < surface->welded_mesh.vertices.count; i++) {
        leaders[i] = i;
    }
    for (int side = 0; side < 3 * surface->welded_mesh.triangles.count; side++) {
        if (surface->across[side] < 0) {
            int rim = rim_of(leaders, side_end(surface, side));
            leaders[rim_of(leaders, side_start(surface, side))] = rim;
        }
    }
    for (int side = 0; side < 3 * surface->welded_mesh.triangles.count; side++) {
        if (surface->across[side] < 0) {
            int rim = rim_of(leaders, side_start(surface, side));
            rim_areas[rim] = vec_add(
                rim_areas[rim],
                vec_cross(vec_sub(vertices[side_start(surface, side)].position, vertices[rim].position),
                          vec_sub(vertices[side_end(surface, side)].position, vertices[rim].position)));
        }
    }
    double area = 0;
    for (int i = 0; i < surface->welded_mesh.vertices.count; i++) {
        area += vec_length(rim_areas[i]) / 2;
    }
    free(rim_areas);
    free(leaders);
    return area;
}

// Each connected body is found by a flood fill. The volume is by the divergence theorem, and a negative one
// means that the whole skin is inside out.
skin skin_from(const triangle_list *triangles)
{
    skin surface = {0};
    weld(&surface, triangles);
    pair_sides(&surface);
    const mesh *welded_mesh = &surface.welded_mesh;
    surface.bodies = NEW(int, welded_mesh->triangles.count);
    for (int i = 0; i < welded_mesh->triangles.count; i++) {
        surface.bodies[i] = -1;
    }

    int_list members = {0};
    double area = 0;
    double volume = 0;
    for (int i = 0; i < welded_mesh->triangles.count; i++) {
        if (surface.bodies[i] < 0) {
            flood_body(&surface, i, &members);
        }
        area += vec_length(mesh_area_vector(welded_mesh, i)) / 2;
        volume += vec_dot(vec_sub(mesh_corner(welded_mesh, i, 0), mesh_corner(welded_mesh, 0, 0)),
                          mesh_area_vector(welded_mesh, i)) /
                  6;
    }
    free(members.items);

    surface.is_closed =
        area_of_holes(&surface) <= TOLERATED_HOLES * area && fabs(volume) > LEAST_NOISE * area;
    for (int i = 0; i < welded_mesh->triangles.count && surface.is_closed && volume < 0; i++) {
        turn_over(&surface, i);
    }
    return surface;
}

void skin_free(skin *surface)
{
    mesh_free(&surface->welded_mesh);
    free(surface->across);
    free(surface->bodies);
    *surface = (skin){0};
}

typedef struct extent {
    box3d box;
    double volume;
} extent;

static extent extent_of(const triangle_list *body)
{
    extent result = {box_empty(), triangles_volume(body)};
    for (int i = 0; i < 3 * body->count; i++) {
        result.box = box_with_point(result.box, body->items[i / 3].corners[i % 3]);
    }
    return result;
}

// The smallest solid whose box holds that of a cavity, or else the cavity itself.
static int container_of(const extent *extents, int count, int cavity)
{
    int container = cavity;
    for (int i = 0; i < count; i++) {
        box3d bounds = box_union(extents[i].box, extents[cavity].box);
        if (extents[i].volume > 0 && vec_distance(box_size(bounds), box_size(extents[i].box)) == 0 &&
            (container == cavity || extents[i].volume < extents[container].volume)) {
            container = i;
        }
    }
    return container;
}

// A body of negative volume is the wall of a cavity, so it goes into the body that contains it.
static void join_cavities(body_list *bodies)
{
    extent *extents = NEW(extent, bodies->count);
    for (int i = 0; i < bodies->count; i++) {
        extents[i] = extent_of(&bodies->items[i]);
    }
    for (int i = 0; i < bodies->count; i++) {
        int container = extents[i].volume > 0 ? i : container_of(extents, bodies->count, i);
        for (triangle_list *cavity = &bodies->items[i]; container != i && cavity->count > 0;
             cavity->count--) {
            PUSH(bodies->items[container], LAST(*cavity));
        }
    }
    int kept_count = 0;
    for (int i = 0; i < bodies->count; i++) {
        if (bodies->items[i].count > 0) {
            bodies->items[kept_count++] = bodies->items[i];
        } else {
            free(bodies->items[i].items);
        }
    }
    bodies->count = kept_count;
    free(extents);
}

body_list skin_bodies(const triangle_list *triangles)
{
    skin surface = skin_from(triangles);
    bool stays_whole = surface.body_count > MOST_BODIES;
    for (int side = 0; side < 3 * surface.welded_mesh.triangles.count; side++) {
        stays_whole = stays_whole || surface.across[side] < 0;
    }
    body_list bodies = {0};
    RESIZE(bodies, stays_whole ? 1 : surface.body_count);
    for (int i = 0; i < surface.welded_mesh.triangles.count; i++) {
        int body = stays_whole ? 0 : surface.bodies[i];
        PUSH(bodies.items[body],
             (triangle){{mesh_corner(&surface.welded_mesh, i, 0), mesh_corner(&surface.welded_mesh, i, 1),
                         mesh_corner(&surface.welded_mesh, i, 2)}});
    }
    skin_free(&surface);
    join_cavities(&bodies);
    return bodies;
}
