#include "base/triangle_tree.h"

#include <assert.h>

enum {
    LEAF_TRIANGLES = 4
};

// Triangles that are this near to equally close share the edge or corner that is nearest.
#define SAME_DISTANCE 1e-7

box3d triangles_box(const triangle *triangles, int count)
{
    box3d box = box_empty();
    for (int i = 0; i < count; i++) {
        for (int corner = 0; corner < 3; corner++) {
            box = box_with_point(box, triangles[i].corners[corner]);
        }
    }
    return box;
}

// Moves to the front those whose centres lie below the mean, along the axis on which the centres spread most.
// Returns how many go in the first half.
static int split(triangle *triangles, int count)
{
    box3d centres = box_empty();
    vec3d mean = vec(0, 0, 0);
    for (int i = 0; i < count; i++) {
        centres = box_with_point(centres, triangle_centre(&triangles[i]));
        mean = vec_add_scaled(mean, triangle_centre(&triangles[i]), 1.0 / count);
    }
    int axis = vec_largest_axis(box_size(centres));
    int low_count = 0;
    for (int i = 0; i < count; i++) {
        triangle facet = triangles[i];
        if (vec_at(triangle_centre(&facet), axis) < vec_at(mean, axis)) {
            triangles[i] = triangles[low_count];
            triangles[low_count++] = facet;
        }
    }
    bool is_useful = low_count > 0 && low_count < count;
    return is_useful ? low_count : count / 2;
}

static int build_node(triangle_tree *tree, int first, int count)
{
    triangle *triangles = tree->triangles.items + first;
    int node = PUSH(tree->nodes, (triangle_node){triangles_box(triangles, count), first, count, 0});
    if (count > LEAF_TRIANGLES) {
        int low_count = split(triangles, count);
        build_node(tree, first, low_count);
        int second_child = build_node(tree, first + low_count, count - low_count);
        tree->nodes.items[node].second_child = second_child;
    }
    return node;
}

void triangle_tree_build(triangle_tree *tree)
{
    assert(tree->nodes.count == 0);
    build_node(tree, 0, tree->triangles.count);
}

void triangle_tree_free(triangle_tree *tree)
{
    free(tree->triangles.items);
    free(tree->nodes.items);
}

// At an edge or a corner, it is the triangle that faces the point most squarely that knows inside from
// outside.
static void try_triangle(const triangle *facet, vec3d point, triangle_hit *hit)
{
    vec3d nearest = triangle_nearest(facet, point);
    vec3d offset = vec_sub(point, nearest);
    double distance = vec_length(offset);
    if (distance >= hit->distance + SAME_DISTANCE) {
        return;
    }
    vec3d normal = triangle_normal(facet);
    double facing = vec_dot(normal, vec_unit(offset));
    if (distance < hit->distance - SAME_DISTANCE || fabs(facing) > fabs(hit->facing)) {
        *hit = (triangle_hit){distance, nearest, normal, facing};
    }
}

static double squared_gap(const box3d *box, vec3d point)
{
    vec3d gap = vec_sub(point, vec_min(vec_max(point, box->min), box->max));
    return vec_dot(gap, gap);
}

// Branch and bound. The nearer child goes first, since what it finds usually rules out the other.
static void search_node(const triangle_tree *tree, int index, vec3d point, triangle_hit *hit)
{
    const triangle_node *nodes = tree->nodes.items;
    if (!nodes[index].second_child) {
        for (int i = 0; i < nodes[index].count; i++) {
            try_triangle(&tree->triangles.items[nodes[index].first + i], point, hit);
        }
        return;
    }
    const int children[2] = {index + 1, nodes[index].second_child};
    const double gaps[2] = {squared_gap(&nodes[children[0]].box, point),
                            squared_gap(&nodes[children[1]].box, point)};
    int child = gaps[1] < gaps[0] ? 1 : 0;
    for (int turn = 0; turn < 2; turn++, child = 1 - child) {
        double reach = hit->distance + SAME_DISTANCE;
        if (gaps[child] < reach * reach) {
            search_node(tree, children[child], point, hit);
        }
    }
}

triangle_hit triangle_tree_nearest(const triangle_tree *tree, vec3d point, double range)
{
    assert(tree->nodes.count > 0);
    triangle_hit hit = {.distance = range};
    search_node(tree, 0, point, &hit);
    return hit;
}
