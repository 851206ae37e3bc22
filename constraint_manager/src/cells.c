// A bounding volume hierarchy with eight children to a node, built from the top by median splits. Eight boxes
// of floats fill the vector registers, so a node costs little more to test than one box.

#include "cells.h"

#include <assert.h>
#include <float.h>
#include <stdlib.h>

// Each level leaves at most seven cells waiting, and eleven levels hold more items than an int counts.
enum {
    MOST_LEVELS = 12,
    STACK_SIZE = MOST_LEVELS * CELL_COUNT
};

typedef struct float_box {
    float min[3], max[3];
} float_box;

typedef struct split {
    const cell_item *items;
    int axis;
} split;

// Rounds outward, so that a test on floats never misses what a test on doubles finds.
static float_box to_floats(const cell_tree *tree, box3d box)
{
    float_box rounded_box;
    for (int axis = 0; axis < 3; axis++) {
        double low = vec_at(box.min, axis) - vec_at(tree->origin, axis);
        double high = vec_at(box.max, axis) - vec_at(tree->origin, axis);
        rounded_box.min[axis] = (float)(low - (fabs(low) + 1) * FLT_EPSILON);
        rounded_box.max[axis] = (float)(high + (fabs(high) + 1) * FLT_EPSILON);
    }
    return rounded_box;
}

static float_box block_bounds(const cell_block *block)
{
    float_box bounds = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    for (int axis = 0; axis < 3; axis++) {
        for (int cell = 0; cell < CELL_COUNT && block->kinds[cell]; cell++) {
            bounds.min[axis] = (float)lesser(bounds.min[axis], block->min[axis][cell]);
            bounds.max[axis] = (float)greater(bounds.max[axis], block->max[axis][cell]);
        }
    }
    return bounds;
}

// Returns whether the cell changed.
static bool set_cell_box(cell_tree *tree, int address, float_box box)
{
    cell_block *block = &tree->blocks.items[address / CELL_COUNT];
    int cell = address % CELL_COUNT;
    bool changed = false;
    for (int axis = 0; axis < 3; axis++) {
        if (block->min[axis][cell] != box.min[axis] || block->max[axis][cell] != box.max[axis]) {
            changed = true;
        }
        block->min[axis][cell] = box.min[axis];
        block->max[axis][cell] = box.max[axis];
    }
    return changed;
}

static bool lies_before(int a, int b, const void *context)
{
    const split *by = context;
    double first = vec_at(box_centre(by->items[a].box), by->axis);
    double second = vec_at(box_centre(by->items[b].box), by->axis);
    if (first != second) {
        return first < second;
    }
    return a < b;
}

static void sort_along_widest_axis(const cell_tree *tree, int *order, int count)
{
    box3d centres = box_empty();
    for (int i = 0; i < count; i++) {
        centres = box_with_point(centres, box_centre(tree->items.items[order[i]].box));
    }
    split by = {tree->items.items, vec_largest_axis(box_size(centres))};
    cm_sort(order, count, lies_before, &by);
}

// Halves the items three times, so that each run of `share` of them lies close together.
static void gather_into_cells(const cell_tree *tree, int *order, int count, int share)
{
    int cells = (count + share - 1) / share;
    if (cells < 2 || share == 1) {
        return;
    }
    sort_along_widest_axis(tree, order, count);
    int half = cells / 2 * share;
    gather_into_cells(tree, order, half, share);
    gather_into_cells(tree, order + half, count - half, share);
}

static int build_block(cell_tree *tree, int *order, int count, int parent);

static void fill_cell(cell_tree *tree, int address, int *order, int count)
{
    cell_block *block = &tree->blocks.items[address / CELL_COUNT];
    int cell = address % CELL_COUNT;
    for (int i = 0; i < count; i++) {
        block->kinds[cell] |= tree->items.items[order[i]].kinds;
    }
    if (count == 1) {
        cell_item *item = &tree->items.items[order[0]];
        item->cell = address;
        block->content[cell] = -item->key;
        set_cell_box(tree, address, to_floats(tree, item->box));
        return;
    }
    block->content[cell] = build_block(tree, order, count, address);
    set_cell_box(tree, address, block_bounds(&tree->blocks.items[block->content[cell]]));
}

static int build_block(cell_tree *tree, int *order, int count, int parent)
{
    int block = tree->blocks.count++;
    tree->blocks.items[block] = (cell_block){.parent = parent};

    // Shares that are powers of eight leave all but the last of the lower blocks full.
    int share = 1;
    while (share * CELL_COUNT < count) {
        share *= CELL_COUNT;
    }
    gather_into_cells(tree, order, count, share);
    for (int first = 0, cell = 0; first < count; first += share, cell++) {
        fill_cell(tree, block * CELL_COUNT + cell, order + first, lesser_int(count - first, share));
    }
    return block;
}

bool cm_cells_build(cell_tree *tree)
{
    int count = tree->items.count;
    tree->blocks.count = 0;
    if (!CM_RESIZE(tree->order, count) || !CM_RESERVE(tree->blocks, count / (CELL_COUNT - 1) + MOST_LEVELS)) {
        return false;
    }
    box3d bounds = box_empty();
    for (int i = 0; i < count; i++) {
        tree->order.items[i] = i;
        bounds = box_union(bounds, tree->items.items[i].box);
    }
    if (count > 0) {
        tree->origin = box_centre(bounds);
        build_block(tree, tree->order.items, count, -1);
    }
    return true;
}

void cm_cells_move(cell_tree *tree, int item, box3d box)
{
    tree->items.items[item].box = box;
    int address = tree->items.items[item].cell;
    float_box bounds = to_floats(tree, box);
    while (address >= 0 && set_cell_box(tree, address, bounds)) {
        const cell_block *block = &tree->blocks.items[address / CELL_COUNT];
        bounds = block_bounds(block);
        address = block->parent;
    }
}

// One bit for each cell that the box touches. There are no branches, so the loop is vectorised.
static unsigned touched_cells(const cell_block *block, const float_box *box, uint32_t kinds)
{
    static const unsigned bits[CELL_COUNT] = {1, 2, 4, 8, 16, 32, 64, 128};
    unsigned touched_mask = 0;
#pragma GCC unroll 1
    for (int cell = 0; cell < CELL_COUNT; cell++) {
        unsigned hit = (block->kinds[cell] & kinds) != 0;
        hit &= (block->min[0][cell] <= box->max[0]) & (block->max[0][cell] >= box->min[0]);
        hit &= (block->min[1][cell] <= box->max[1]) & (block->max[1][cell] >= box->min[1]);
        hit &= (block->min[2][cell] <= box->max[2]) & (block->max[2][cell] >= box->min[2]);
        touched_mask |= bits[cell] & -hit;
    }
    return touched_mask;
}

// A depth-first search with its own stack. A cell's content is a block if it is positive, and otherwise a
// negated key.
int cm_cells_find(const cell_tree *tree, box3d box, uint32_t kinds, int *out_keys)
{
    if (tree->blocks.count == 0) {
        return 0;
    }
    float_box query = to_floats(tree, box);
    int stack[STACK_SIZE];
    int stack_count = 0;
    int found_count = 0;
    stack[stack_count++] = 0;
    while (stack_count > 0) {
        const cell_block *block = &tree->blocks.items[stack[--stack_count]];
        unsigned touched_mask = touched_cells(block, &query, kinds);
        for (int cell = 0; touched_mask; cell++, touched_mask >>= 1U) {
            if (!(touched_mask & 1U)) {
                continue;
            }
            if (block->content[cell] > 0) {
                assert(stack_count < STACK_SIZE);
                stack[stack_count++] = block->content[cell];
            } else {
                out_keys[found_count++] = -block->content[cell];
            }
        }
    }
    return found_count;
}

void cm_cells_free(cell_tree *tree)
{
    free(tree->items.items);
    free(tree->blocks.items);
    free(tree->order.items);
    *tree = (cell_tree){0};
}
