// How deep a point lies in a core.

#include "contact/core.h"

#include "base/ray.h"

// Triangles this near to equally close share the edge or corner that is nearest.
#define TIE 1e-9

typedef struct point_search {
    const core *whole;
    vec3d point;
    double distance;
    double facing; // the cosine between the best triangle's normal and the way to the point
    depth_probe found;
    int64_t *work;
    bool with_sheets;
} point_search;

static double squared_distance_to(const oriented_box *box, vec3d point)
{
    vec3d outside = vec_max(vec_sub(vec_abs(mat_unapply(&box->axes, vec_sub(point, box->centre))), box->half),
                            vec(0, 0, 0));
    return vec_dot(outside, outside);
}

static bool is_sheet(const core *whole, const tree_node *node)
{
    return node->face >= 0 && !whole->shape->mesh.faces.items[node->face].encloses;
}

// At an edge, the triangle that faces the point most squarely knows which side it is on.
static void consider(point_search *search, const tree_node *leaf)
{
    triangle flat = core_triangle(search->whole, leaf->triangle);
    vec3d nearest = triangle_nearest(&flat, search->point);
    double distance = vec_distance(nearest, search->point);
    if (distance > search->distance + TIE) {
        return;
    }
    double facing = vec_dot(triangle_normal(&flat), vec_unit(vec_sub(search->point, nearest)));
    if (distance < search->distance - TIE || fabs(facing) > fabs(search->facing)) {
        search->distance = distance;
        search->facing = facing;
        search->found = (depth_probe){facing < 0 ? distance : -distance, nearest, leaf->triangle, leaf->face};
    }
}

static void search_node(point_search *search, const tree_node *node)
{
    ++*search->work;
    if (!search->with_sheets && is_sheet(search->whole, node)) {
        return;
    }
    if (node->triangle >= 0) {
        consider(search, node);
        return;
    }
    const tree_node *children[2] = {&search->whole->nodes.items[node->children[0]],
                                    &search->whole->nodes.items[node->children[1]]};
    double squared[2] = {squared_distance_to(&children[0]->box, search->point),
                         squared_distance_to(&children[1]->box, search->point)};
    for (int i = 0, child = squared[1] < squared[0]; i < 2; i++, child = 1 - child) {
        if (squared[child] <= (search->distance + TIE) * (search->distance + TIE)) {
            search_node(search, children[child]);
        }
    }
}

// How many more times the ray leaves material than it enters.
static int count_exits(const core *whole, const tree_node *node, ray line, int64_t *work)
{
    ++*work;
    ray local = {mat_unapply(&node->box.axes, vec_sub(line.origin, node->box.centre)),
                 mat_unapply(&node->box.axes, line.direction)};
    if (is_sheet(whole, node) ||
        isinf(ray_to_box(local, box_grown(box_around(vec(0, 0, 0), node->box.half), 1e-6)))) {
        return 0;
    }
    if (node->triangle < 0) {
        return count_exits(whole, &whole->nodes.items[node->children[0]], line, work) +
               count_exits(whole, &whole->nodes.items[node->children[1]], line, work);
    }
    triangle flat = core_triangle(whole, node->triangle);
    bool crosses = isfinite(ray_to_triangle(line, flat.corners[0], flat.corners[1], flat.corners[2]));
    return !crosses ? 0 : vec_dot(triangle_normal(&flat), line.direction) > 0 ? 1 : -1;
}

// Two of three rays must agree, so that one crack in a mesh misleads nothing.
static bool contains(const core *whole, vec3d point, int64_t *work)
{
    static const vec3d directions[3] = {
        {0.8017, 0.4931, 0.3379}, {-0.4271, 0.7853, -0.4483}, {-0.2913, -0.5477, 0.7843}};
    int votes = 0;
    for (int i = 0; i < 3 && votes < 2 && i - votes < 2; i++) {
        votes += count_exits(whole, &whole->nodes.items[whole->root], (ray){point, directions[i]}, work) > 0;
    }
    return votes == 2;
}

depth_probe core_probe(const core *whole, vec3d point, int hint, double checked_beyond, int64_t *work)
{
    point_search search = {.whole = whole, .point = point, .distance = INFINITY, .work = work};
    if (hint >= 0) {
        triangle flat = core_triangle(whole, hint);
        search.distance = vec_distance(triangle_nearest(&flat, point), point) + 1e-6;
    }
    search_node(&search, &whole->nodes.items[whole->root]);
    if (search.found.depth > checked_beyond && !contains(whole, point, work)) {
        search.found.depth = -search.found.depth;
    }
    return search.found;
}

depth_probe core_nearest(const core *whole, vec3d point, int64_t *work)
{
    point_search search = {
        .whole = whole, .point = point, .distance = INFINITY, .work = work, .with_sheets = true};
    search_node(&search, &whole->nodes.items[whole->root]);
    bool inside = search.found.depth > 0 && whole->shape->mesh.faces.items[search.found.face].encloses &&
                  contains(whole, point, work);
    search.found.depth = inside ? search.distance : -search.distance;
    return search.found;
}
