// A bounding volume hierarchy of the parts' boxes. It is built by splitting at the median, which keeps it
// balanced, and refitted only above the parts that have changed, since a step moves few of them.

#include "collision/broad_phase.h"

#include <assert.h>

enum {
    MIXED_GROUPS = -1,

    // Boxes grow loose as parts move. Building anew after this many placements for each part costs less than
    // the refitting did.
    PLACEMENTS_PER_BUILD = 16,

    REFIT_WORK = 2,
    NODE_PAIR_WORK = 2
};

typedef struct leaf_key {
    double key;
    int part;
} leaf_key;

typedef struct tree_builder {
    broad_node *nodes;
    int next_node;
} tree_builder;

static size_t node_count(int leaf_count)
{
    return 2 * (size_t)leaf_count - 1;
}

broad_phase broad_phase_create(int part_count)
{
    assert(part_count > 0);
    broad_phase tree = {NEW(broad_node, node_count(part_count)), part_count, -1, 0};
    for (int part = 0; part < part_count; part++) {
        tree.nodes[part] = (broad_node){box_empty(), -1, {-1, -1}, GROUP_AT_REST, false};
    }
    return tree;
}

broad_phase broad_phase_copy(const broad_phase *tree)
{
    broad_phase copy = *tree;
    copy.nodes = memory_copy(tree->nodes, node_count(tree->leaf_count), sizeof(broad_node));
    return copy;
}

void broad_phase_free(broad_phase *tree)
{
    free(tree->nodes);
}

void broad_phase_set(broad_phase *tree, int part, box3d box, int group)
{
    assert(part >= 0 && part < tree->leaf_count && group != MIXED_GROUPS);
    broad_node *nodes = tree->nodes;
    nodes[part].box = box;
    nodes[part].group = group;
    for (int node = nodes[part].parent; node >= 0 && !nodes[node].is_stale; node = nodes[node].parent) {
        nodes[node].is_stale = true;
    }
}

void broad_phase_place(broad_phase *tree, int part, box3d box)
{
    broad_phase_set(tree, part, box, GROUP_AT_REST);
    tree->placements++;
}

// Hoare's selection: afterwards no key before the middle is greater than any after it.
static void split_at_median(leaf_key *keys, int count)
{
    int middle = count / 2;
    for (int low = 0, high = count - 1; low < high;) {
        double pivot = keys[middle].key;
        int left = low;
        int right = high;
        while (left <= right) {
            while (keys[left].key < pivot) {
                left++;
            }
            while (keys[right].key > pivot) {
                right--;
            }
            if (left <= right) {
                leaf_key left_key = keys[left];
                keys[left++] = keys[right];
                keys[right--] = left_key;
            }
        }
        if (right < middle) {
            low = left;
        }
        if (middle < left) {
            high = right;
        }
    }
}

// Absent parts go to one end, where they end up in branches of their own.
static void set_keys(const broad_node *nodes, leaf_key *keys, int count)
{
    box3d centres = box_empty();
    for (int i = 0; i < count; i++) {
        if (!box_is_empty(nodes[keys[i].part].box)) {
            centres = box_with_point(centres, box_centre(nodes[keys[i].part].box));
        }
    }
    int axis = vec_largest_axis(box_size(centres));
    for (int i = 0; i < count; i++) {
        box3d box = nodes[keys[i].part].box;
        keys[i].key = box_is_empty(box) ? INFINITY : vec_at(box_centre(box), axis);
    }
}

static int build_branch(tree_builder *builder, leaf_key *keys, int count, int parent)
{
    assert(count > 0);
    if (count == 1) {
        builder->nodes[keys[0].part].parent = parent;
        return keys[0].part;
    }
    set_keys(builder->nodes, keys, count);
    split_at_median(keys, count);
    int node = builder->next_node++;
    int low = build_branch(builder, keys, count / 2, node);
    int high = build_branch(builder, keys + count / 2, count - count / 2, node);
    builder->nodes[node] = (broad_node){.parent = parent, .children = {low, high}, .is_stale = true};
    return node;
}

static void build(broad_phase *tree)
{
    leaf_key *keys = NEW(leaf_key, tree->leaf_count);
    for (int part = 0; part < tree->leaf_count; part++) {
        keys[part].part = part;
    }
    tree->root = build_branch(&(tree_builder){tree->nodes, tree->leaf_count}, keys, tree->leaf_count, -1);
    tree->placements = 0;
    free(keys);
}

static void refit(broad_node *nodes, broad_node *node, int64_t *work)
{
    if (!node->is_stale) {
        return;
    }
    broad_node *low = &nodes[node->children[0]];
    broad_node *high = &nodes[node->children[1]];
    refit(nodes, low, work);
    refit(nodes, high, work);
    node->box = box_union(low->box, high->box);
    node->is_stale = false;
    if (box_is_empty(low->box)) {
        node->group = high->group;
    } else if (box_is_empty(high->box) || low->group == high->group) {
        node->group = low->group;
    } else {
        node->group = MIXED_GROUPS;
    }
    *work += REFIT_WORK;
}

// Infinite if no part of one can be paired with a part of the other.
static double distance_between(const broad_node *first, const broad_node *second)
{
    if ((first->group == second->group && first->group != MIXED_GROUPS) || box_is_empty(first->box) ||
        box_is_empty(second->box)) {
        return INFINITY;
    }
    return box_distance(first->box, second->box);
}

static double girth_of(const broad_node *node)
{
    vec3d size = box_size(node->box);
    return size.x + size.y + size.z;
}

static void search_between(const broad_node *nodes, int first, int second, double distance,
                           pair_search *search)
{
    if (distance > search->range || isinf(distance)) {
        return;
    }
    bool first_is_leaf = nodes[first].children[0] < 0;
    bool second_is_leaf = nodes[second].children[0] < 0;
    if (first_is_leaf && second_is_leaf) {
        if (nodes[first].group > nodes[second].group) {
            search->visit(search, first, second);
        } else {
            search->visit(search, second, first);
        }
        return;
    }

    // The larger of the two is opened, and its nearer child is searched first.
    bool opens_first =
        second_is_leaf || (!first_is_leaf && girth_of(&nodes[first]) > girth_of(&nodes[second]));
    const int *children = nodes[opens_first ? first : second].children;
    int other = opens_first ? second : first;
    const double distances[2] = {distance_between(&nodes[children[0]], &nodes[other]),
                                 distance_between(&nodes[children[1]], &nodes[other])};
    *search->work += NODE_PAIR_WORK;
    int nearer_child = distances[1] < distances[0];
    search_between(nodes, children[nearer_child], other, distances[nearer_child], search);
    search_between(nodes, children[1 - nearer_child], other, distances[1 - nearer_child], search);
}

// The tree is tested against itself: within each child, and then between the two.
static void search_within(const broad_node *nodes, int node, pair_search *search)
{
    if (nodes[node].group != MIXED_GROUPS || search->range < 0) {
        return;
    }
    const int *children = nodes[node].children;
    *search->work += NODE_PAIR_WORK;
    search_within(nodes, children[0], search);
    search_within(nodes, children[1], search);
    search_between(nodes, children[0], children[1],
                   distance_between(&nodes[children[0]], &nodes[children[1]]), search);
}

void broad_phase_search(broad_phase *tree, pair_search *search)
{
    if (tree->root < 0 || tree->placements > (int64_t)PLACEMENTS_PER_BUILD * tree->leaf_count) {
        build(tree);
    }
    refit(tree->nodes, &tree->nodes[tree->root], search->work);
    search_within(tree->nodes, tree->root, search);
}
