// The nearest point of a collision mesh, and whether a point is inside it.

#include "proximity/proximity.h"

// Triangles this near to equally close share the edge or corner that is nearest.
#define TIE 1e-9

// The boxes are floats, so they are grown by this share of the distances in play.
#define FLOAT_ERROR 1e-6

enum {
    QUERY_WORK = 4,
    NODE_WORK = 2,
    TRIANGLE_WORK = 4
};

typedef struct nearest_search {
    const collision_mesh *collider;
    point_query query;
    lanes3 point;  // from the mesh's centre
    double slack;  // by which a triangle may lie outside its box
    double facing; // the cosine between the best triangle's normal and the direction to the point
    surface_point best;
    int64_t *work;
} nearest_search;

// At an edge, the triangle that faces the point most squarely knows which side it is on.
static void consider_triangle(nearest_search *search, int index, int face)
{
    *search->work += TRIANGLE_WORK;
    triangle facet = collision_mesh_inset_triangle(search->collider, index, search->query.inset);
    vec3d nearest = triangle_nearest(&facet, search->query.point);
    double distance = vec_distance(nearest, search->query.point);
    if (distance > search->best.distance + TIE) {
        return;
    }
    double facing = vec_dot(triangle_normal(&facet), vec_unit(vec_sub(search->query.point, nearest)));
    if (distance < search->best.distance - TIE || fabs(facing) > fabs(search->facing)) {
        search->facing = facing;
        search->best = (surface_point){nearest, distance, facing < 0, index, face};
    }
}

static bool holds_sheet(const collision_mesh *collider, const obb_node *node, int lane)
{
    return node->faces[lane] >= 0 && collision_mesh_is_sheet(collider, node->faces[lane]);
}

// Branch and bound, with the nearest box first.
static void search_node(nearest_search *search, const obb_node *node)
{
    *search->work += NODE_WORK;
    lanes squares = box_squared_distances_to_point(node, search->point);
    for (int turn = 0; turn < node->count; turn++) {
        int lane = 0;
        for (int i = 1; i < node->count; i++) {
            if (squares[i] < squares[lane]) {
                lane = i;
            }
        }
        double reach = search->best.distance + search->slack;
        if (squares[lane] > reach * reach) {
            return;
        }
        squares[lane] = INFINITY;
        if (search->query.solids_only && holds_sheet(search->collider, node, lane)) {
            continue;
        }
        if (node->children[lane] < 0) {
            consider_triangle(search, ~node->children[lane], node->faces[lane]);
        } else {
            search_node(search, &search->collider->nodes.items[node->children[lane]]);
        }
    }
}

surface_point proximity_nearest(const collision_mesh *collider, point_query query, int64_t *work)
{
    vec3d offset = vec_sub(query.point, collider->centre);
    nearest_search search = {.collider = collider,
                             .query = query,
                             .point = lanes3_all(lanes_from_vec(offset)),
                             .slack = FLOAT_ERROR * (vec_length(offset) + collider->radius) +
                                      LONGEST_INSET * query.inset,
                             .best = {.distance = FLT_MAX, .triangle = -1, .face = -1},
                             .work = work};
    *work += QUERY_WORK;
    if (query.hint >= 0) {
        triangle facet = collision_mesh_inset_triangle(collider, query.hint, query.inset);
        search.best.distance = vec_distance(triangle_nearest(&facet, query.point), query.point) + 1000 * TIE;
    }
    search_node(&search, collider->nodes.items);
    return search.best;
}

typedef struct ray_search {
    const collision_mesh *collider;
    ray line;
    lanes3 origin, direction;
    float slack;
    int64_t *work;
} ray_search;

static void clip_to_slab(time_window *window, lanes origin, lanes direction, lanes half)
{
    lanes first = (-half - origin) / direction;
    lanes second = (half - origin) / direction;
    window->enter = lanes_max(lanes_min(first, second), window->enter);
    window->leave = lanes_min(lanes_max(first, second), window->leave);
}

static ray_search begin_ray(const collision_mesh *collider, ray line, int64_t *work)
{
    return (ray_search){
        collider,
        line,
        lanes3_all(lanes_from_vec(vec_sub(line.origin, collider->centre))),
        lanes3_all(lanes_from_vec(line.direction)),
        (float)(2 * FLOAT_ERROR * (collider->radius + vec_distance(line.origin, collider->centre))),
        work};
}

// When the ray is within each of a node's boxes.
static time_window clip_to_boxes(const ray_search *search, const obb_node *node)
{
    *search->work += NODE_WORK;
    lanes3 origin = lanes3_along(node->axes, lanes3_sub(search->origin, node->centre));
    lanes3 direction = lanes3_along(node->axes, search->direction);
    time_window window = {lanes_all(0), lanes_all(FLT_MAX)};
    clip_to_slab(&window, origin.x, direction.x, node->half.x + search->slack);
    clip_to_slab(&window, origin.y, direction.y, node->half.y + search->slack);
    clip_to_slab(&window, origin.z, direction.z, node->half.z + search->slack);
    return window;
}

static double nearest_hit(const ray_search *search, const obb_node *node, double distance)
{
    time_window window = clip_to_boxes(search, node);
    for (int lane = 0; lane < node->count; lane++) {
        if (window.enter[lane] > window.leave[lane] || window.enter[lane] > distance) {
            continue;
        }
        if (node->children[lane] >= 0) {
            distance = nearest_hit(search, &search->collider->nodes.items[node->children[lane]], distance);
            continue;
        }
        *search->work += TRIANGLE_WORK;
        triangle facet = collision_mesh_triangle(search->collider, ~node->children[lane]);
        distance = lesser(
            distance, ray_to_triangle(search->line, facet.corners[0], facet.corners[1], facet.corners[2]));
    }
    return distance;
}

double proximity_cast_ray(const collision_mesh *collider, ray line, double length, int64_t *work)
{
    ray_search search = begin_ray(collider, line, work);
    return nearest_hit(&search, collider->nodes.items, length);
}

// How many more times the ray leaves material than it enters.
static int count_exits(const ray_search *search, const obb_node *node)
{
    time_window window = clip_to_boxes(search, node);
    int exits = 0;
    for (int lane = 0; lane < node->count; lane++) {
        if (window.enter[lane] > window.leave[lane] || holds_sheet(search->collider, node, lane)) {
            continue;
        }
        if (node->children[lane] >= 0) {
            exits += count_exits(search, &search->collider->nodes.items[node->children[lane]]);
            continue;
        }
        *search->work += TRIANGLE_WORK;
        triangle facet = collision_mesh_triangle(search->collider, ~node->children[lane]);
        if (isfinite(ray_to_triangle(search->line, facet.corners[0], facet.corners[1], facet.corners[2]))) {
            exits += vec_dot(triangle_normal(&facet), search->line.direction) > 0 ? 1 : -1;
        }
    }
    return exits;
}

// Two of three rays must agree. They are askew, so that they run along no face of an ordinary part.
bool proximity_contains(const collision_mesh *collider, vec3d point, int64_t *work)
{
    static const vec3d directions[3] = {
        {0.8017, 0.4931, 0.3379}, {-0.4271, 0.7853, -0.4483}, {-0.2913, -0.5477, 0.7843}};
    if (!collider->encloses || !box_overlaps(collider->shape->box, box_make(point, point))) {
        return false;
    }
    int inside = 0;
    int outside = 0;
    for (int i = 0; inside < 2 && outside < 2; i++) {
        ray_search search = begin_ray(collider, (ray){point, directions[i]}, work);
        bool leaves = count_exits(&search, collider->nodes.items) > 0;
        inside += leaves;
        outside += !leaves;
    }
    return inside == 2;
}

double proximity_signed_distance(const collision_mesh *collider, vec3d point, vec3d *out_nearest,
                                 int64_t *work)
{
    surface_point nearest = proximity_nearest(collider, (point_query){.point = point, .hint = -1}, work);
    const mesh_face *face = &collider->shape->mesh.faces.items[nearest.face];
    bool is_inside = nearest.is_behind && face->encloses && proximity_contains(collider, point, work);
    if (out_nearest) {
        *out_nearest = nearest.point;
    }
    double distance = is_inside ? -nearest.distance : nearest.distance;
    return distance - collision_mesh_margin(face);
}
