// The edges of a planar face, in a tree of bounding rectangles. A gear's face has hundreds of edges, and a
// question about one place should not look at them all.

#pragma once

#include "storage.h"
#include "vector.h"

typedef struct point2 {
    double x, y;
} point2;

// The face lies on the left.
typedef struct edge2 {
    point2 from, to;
} edge2;

typedef struct rect2 {
    point2 min, max;
} rect2;

// Nodes are in preorder, so a traversal needs no stack.
typedef struct edge_node {
    rect2 bounds;
    int first_edge, edge_count; // the count is zero unless it is a leaf
    int end;                    // the first node that is not below it
} edge_node;

typedef struct edge_tree {
    CM_ARRAY(edge2) edges; // fill these, then build, which reorders them
    CM_ARRAY(edge_node) nodes;
} edge_tree;

// A traversal of the leaves that touch a window.
typedef struct edge_query {
    const edge_tree *tree;
    rect2 window;
    int64_t *visits; // counts the nodes and edges that it comes to
    int next;
} edge_query;

// Returns false when out of memory.
bool cm_edge_tree_build(edge_tree *tree);
void cm_edge_tree_free(edge_tree *tree);

static inline rect2 rect_empty(void)
{
    return (rect2){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline rect2 rect_with_point(rect2 rect, point2 point)
{
    return (rect2){{lesser(rect.min.x, point.x), lesser(rect.min.y, point.y)},
                   {greater(rect.max.x, point.x), greater(rect.max.y, point.y)}};
}

static inline bool rect_overlaps(const rect2 *a, const rect2 *b)
{
    return (a->min.x <= b->max.x) & (b->min.x <= a->max.x) & (a->min.y <= b->max.y) & (b->min.y <= a->max.y);
}

// Returns NULL after the last.
static inline const edge_node *cm_next_leaf(edge_query *query)
{
    while (query->next < query->tree->nodes.count) {
        const edge_node *node = &query->tree->nodes.items[query->next];
        ++*query->visits;
        if (!rect_overlaps(&node->bounds, &query->window)) {
            query->next = node->end;
            continue;
        }
        query->next++;
        if (node->edge_count > 0) {
            *query->visits += node->edge_count;
            return node;
        }
    }
    return NULL;
}
