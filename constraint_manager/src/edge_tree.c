// The tree is built from the top, by splitting the edges at the middle of their extent. That takes one pass
// for each level and no sorting.

#include "edge_tree.h"

#include <assert.h>
#include <stdlib.h>

enum {
    MAX_LEAF_EDGES = 8,
    WORST_IMBALANCE = 16 // of a split, so that the depth stays logarithmic
};

// Twice the middle of an edge.
static point2 key_of(edge2 edge)
{
    return (point2){edge.from.x + edge.to.x, edge.from.y + edge.to.y};
}

// Parts the edges across the longer side of their extent, and returns how many come first.
static int partition(edge2 *edges, int count)
{
    rect2 extent = rect_empty();
    for (int i = 0; i < count; i++) {
        extent = rect_with_point(extent, key_of(edges[i]));
    }
    bool along_x = extent.max.x - extent.min.x > extent.max.y - extent.min.y;
    point2 middle = {(extent.min.x + extent.max.x) / 2, (extent.min.y + extent.max.y) / 2};
    int split = 0;
    for (int i = 0; i < count; i++) {
        edge2 edge = edges[i];
        point2 key = key_of(edge);
        bool comes_first = along_x ? key.x < middle.x : key.y < middle.y;
        if (comes_first) {
            edges[i] = edges[split];
            edges[split++] = edge;
        }
    }
    int least = count / WORST_IMBALANCE + 1;
    if (split < least) {
        return least;
    }
    return lesser_int(split, count - least);
}

// Nodes are stored in depth-first order, and each knows where its subtree ends, so a query needs no stack.
static bool add_subtree(edge_tree *tree, int first, int count)
{
    edge2 *edges = tree->edges.items + first;
    edge_node node = {.bounds = rect_empty(), .first_edge = first};
    for (int i = 0; i < count; i++) {
        node.bounds = rect_with_point(rect_with_point(node.bounds, edges[i].from), edges[i].to);
    }
    int index = tree->nodes.count;
    if (!CM_PUSH(tree->nodes, node)) {
        return false;
    }
    if (count <= MAX_LEAF_EDGES) {
        tree->nodes.items[index].edge_count = count;
    } else {
        int split = partition(edges, count);
        assert(split > 0 && split < count);
        if (!add_subtree(tree, first, split) || !add_subtree(tree, first + split, count - split)) {
            return false;
        }
    }
    tree->nodes.items[index].end = tree->nodes.count;
    return true;
}

bool cm_edge_tree_build(edge_tree *tree)
{
    tree->nodes.count = 0;
    return add_subtree(tree, 0, tree->edges.count);
}

void cm_edge_tree_free(edge_tree *tree)
{
    free(tree->edges.items);
    free(tree->nodes.items);
    *tree = (edge_tree){0};
}
