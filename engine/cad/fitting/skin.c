#include "cad/fitting/skin.h"

#include <stdlib.h>

// Text files often keep only six digits.
#define RELATIVE_NOISE 5e-6
#define LEAST_NOISE 1e-4

// The share of a surface's area that may be missing from a solid.
#define TOLERATED_HOLES 1e-4

enum {
    MOST_ROUND_AN_EDGE = 16,
    MOST_BODIES = 10000
};

typedef struct placed_side {
    int low, high, side;
} placed_side;

static int side_start(const skin *outer, int side)
{
    return outer->joined.triangles.items[side / 3].corners[side % 3];
}

static int side_end(const skin *outer, int side)
{
    return outer->joined.triangles.items[side / 3].corners[(side + 1) % 3];
}

static void weld(skin *outer, const triangle_list *loose)
{
    mesh apart = {0};
    RESIZE(apart.vertices, 3 * loose->count);
    for (int i = 0; i < apart.vertices.count; i++) {
        apart.vertices.items[i].position = loose->items[i / 3].corners[i % 3];
    }
    int *places = mesh_weld(&apart);
    for (int i = 0; i < apart.vertices.count; i++) {
        places[i] =
            places[i] == i ? PUSH(outer->joined.vertices, apart.vertices.items[i]) : places[places[i]];
        outer->noise = greater(outer->noise,
                               LEAST_NOISE + RELATIVE_NOISE * vec_length(apart.vertices.items[i].position));
    }
    for (int i = 0; i < apart.vertices.count; i += 3) {
        if (places[i] != places[i + 1] && places[i + 1] != places[i + 2] && places[i + 2] != places[i]) {
            PUSH(outer->joined.triangles, (mesh_triangle){{places[i], places[i + 1], places[i + 2]}});
        }
    }
    free(places);
    mesh_free(&apart);
}

static int by_place(const void *a, const void *b)
{
    const placed_side *first = a;
    const placed_side *second = b;
    return first->low != second->low     ? first->low - second->low
           : first->high != second->high ? first->high - second->high
                                         : first->side - second->side;
}

// Where more than two triangles meet, they pair in the file's order, which keeps touching solids apart.
static void pair_round_edge(skin *outer, const placed_side *sides, int count)
{
    for (int i = 0; i < count && count <= MOST_ROUND_AN_EDGE; i++) {
        for (int k = i + 1; k < count && outer->across[sides[i].side] < 0; k++) {
            if (outer->across[sides[k].side] < 0 &&
                (count == 2 || side_start(outer, sides[i].side) == side_end(outer, sides[k].side))) {
                outer->across[sides[i].side] = sides[k].side / 3;
                outer->across[sides[k].side] = sides[i].side / 3;
            }
        }
    }
}

static void pair_sides(skin *outer)
{
    int count = 3 * outer->joined.triangles.count;
    placed_side *sides = NEW(placed_side, count);
    outer->across = NEW(int, count);
    for (int i = 0; i < count; i++) {
        int from = side_start(outer, i);
        int to = side_end(outer, i);
        sides[i] = (placed_side){from < to ? from : to, from < to ? to : from, i};
        outer->across[i] = -1;
    }
    qsort(sides, (size_t)count, sizeof *sides, by_place);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && sides[end].low == sides[first].low && sides[end].high == sides[first].high) {
            end++;
        }
        pair_round_edge(outer, sides + first, end - first);
    }
    free(sides);
}

static void turn_over(skin *outer, int turned)
{
    int *corners = outer->joined.triangles.items[turned].corners;
    int *across = &outer->across[3 * (size_t)turned];
    int corner = corners[1];
    int beyond = across[0];
    corners[1] = corners[2];
    corners[2] = corner;
    across[0] = across[2];
    across[2] = beyond;
}

static bool runs_the_same_way(const skin *outer, int side, int other)
{
    bool same = false;
    for (int i = 3 * other; i < 3 * other + 3; i++) {
        same |=
            side_start(outer, i) == side_start(outer, side) && side_end(outer, i) == side_end(outer, side);
    }
    return same;
}

// A body comes to face the way that most of its triangles did.
static void flood_body(skin *outer, int seed, int_list *members)
{
    int turned = 0;
    list_assign(members, &seed, 1);
    outer->bodies[seed] = outer->body_count;
    for (int i = 0; i < 3 * members->count; i++) {
        int side = 3 * members->items[i / 3] + i % 3;
        int next = outer->across[side];
        if (next < 0 || outer->bodies[next] >= 0) {
            continue;
        }
        if (runs_the_same_way(outer, side, next)) {
            turn_over(outer, next);
            turned++;
        }
        outer->bodies[next] = outer->body_count;
        PUSH(*members, next);
    }
    for (int i = 0; i < members->count && 2 * turned > members->count; i++) {
        turn_over(outer, members->items[i]);
    }
    outer->body_count++;
}

static int rim_of(int *leaders, int vertex)
{
    while (leaders[vertex] != vertex) {
        vertex = leaders[vertex] = leaders[leaders[vertex]];
    }
    return vertex;
}

// A vertex that lies on another triangle's side leaves a rim too, but one with nothing inside it.
static double area_of_holes(const skin *outer)
{
    const mesh_vertex *vertices = outer->joined.vertices.items;
    int *leaders = NEW(int, outer->joined.vertices.count);
    vec3d *spanned = NEW(vec3d, outer->joined.vertices.count);
    for (int i = 0; i < outer->joined.vertices.count; i++) {
        leaders[i] = i;
    }
    for (int side = 0; side < 3 * outer->joined.triangles.count; side++) {
        if (outer->across[side] < 0) {
            int rim = rim_of(leaders, side_end(outer, side));
            leaders[rim_of(leaders, side_start(outer, side))] = rim;
        }
    }
    for (int side = 0; side < 3 * outer->joined.triangles.count; side++) {
        if (outer->across[side] < 0) {
            int rim = rim_of(leaders, side_start(outer, side));
            spanned[rim] =
                vec_add(spanned[rim],
                        vec_cross(vec_sub(vertices[side_start(outer, side)].position, vertices[rim].position),
                                  vec_sub(vertices[side_end(outer, side)].position, vertices[rim].position)));
        }
    }
    double area = 0;
    for (int i = 0; i < outer->joined.vertices.count; i++) {
        area += vec_length(spanned[i]) / 2;
    }
    free(spanned);
    free(leaders);
    return area;
}

skin skin_from(const triangle_list *loose)
{
    skin outer = {0};
    weld(&outer, loose);
    pair_sides(&outer);
    const mesh *joined = &outer.joined;
    outer.bodies = NEW(int, joined->triangles.count);
    for (int i = 0; i < joined->triangles.count; i++) {
        outer.bodies[i] = -1;
    }

    int_list members = {0};
    double area = 0;
    double volume = 0;
    for (int i = 0; i < joined->triangles.count; i++) {
        if (outer.bodies[i] < 0) {
            flood_body(&outer, i, &members);
        }
        area += vec_length(mesh_area_vector(joined, i)) / 2;
        volume += vec_dot(vec_sub(mesh_corner(joined, i, 0), mesh_corner(joined, 0, 0)),
                          mesh_area_vector(joined, i)) /
                  6;
    }
    free(members.items);

    outer.is_closed = area_of_holes(&outer) <= TOLERATED_HOLES * area && fabs(volume) > LEAST_NOISE * area;
    for (int i = 0; i < joined->triangles.count && outer.is_closed && volume < 0; i++) {
        turn_over(&outer, i);
    }
    return outer;
}

void skin_free(skin *surface)
{
    mesh_free(&surface->joined);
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
    extent measured = {box_empty(), triangles_volume(body)};
    for (int i = 0; i < 3 * body->count; i++) {
        measured.box = box_with_point(measured.box, body->items[i / 3].corners[i % 3]);
    }
    return measured;
}

// The smallest solid whose box holds that of a cavity, or else the cavity itself.
static int host_of(const extent *extents, int count, int cavity)
{
    int host = cavity;
    for (int i = 0; i < count; i++) {
        box3d both = box_union(extents[i].box, extents[cavity].box);
        if (extents[i].volume > 0 && vec_distance(box_size(both), box_size(extents[i].box)) == 0 &&
            (host == cavity || extents[i].volume < extents[host].volume)) {
            host = i;
        }
    }
    return host;
}

static void join_cavities(body_list *bodies)
{
    extent *extents = NEW(extent, bodies->count);
    for (int i = 0; i < bodies->count; i++) {
        extents[i] = extent_of(&bodies->items[i]);
    }
    for (int i = 0; i < bodies->count; i++) {
        int host = extents[i].volume > 0 ? i : host_of(extents, bodies->count, i);
        for (triangle_list *cavity = &bodies->items[i]; host != i && cavity->count > 0; cavity->count--) {
            PUSH(bodies->items[host], LAST(*cavity));
        }
    }
    int kept = 0;
    for (int i = 0; i < bodies->count; i++) {
        if (bodies->items[i].count > 0) {
            bodies->items[kept++] = bodies->items[i];
        } else {
            free(bodies->items[i].items);
        }
    }
    bodies->count = kept;
    free(extents);
}

body_list skin_bodies(const triangle_list *loose)
{
    skin outer = skin_from(loose);
    bool stays_whole = outer.body_count > MOST_BODIES;
    for (int side = 0; side < 3 * outer.joined.triangles.count; side++) {
        stays_whole |= outer.across[side] < 0;
    }
    body_list bodies = {0};
    RESIZE(bodies, stays_whole ? 1 : outer.body_count);
    for (int i = 0; i < outer.joined.triangles.count; i++) {
        PUSH(bodies.items[stays_whole ? 0 : outer.bodies[i]],
             (triangle){{mesh_corner(&outer.joined, i, 0), mesh_corner(&outer.joined, i, 1),
                         mesh_corner(&outer.joined, i, 2)}});
    }
    skin_free(&outer);
    join_cavities(&bodies);
    return bodies;
}
