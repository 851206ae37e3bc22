// Eight-cell binning, applied recursively. It bins the surfaces of a shape, and the objects of the world.

#pragma once

#include "box.h"
#include "storage.h"

enum {
    CELL_COUNT = 8
};

// Eight cells side by side, so that one pass of vector instructions tests them all.
typedef struct cell_block {
    float min[3][CELL_COUNT];
    float max[3][CELL_COUNT];
    uint32_t kinds[CELL_COUNT]; // the union of the kinds inside; zero for an unused cell
    int content[CELL_COUNT];    // a further block if positive, otherwise minus an item's key
    int parent;                 // the cell that holds this block, as block * 8 + cell, or -1
} cell_block;

typedef struct cell_item {
    box3d box;
    uint32_t kinds; // bits of the caller's choosing; not zero
    int key;        // not negative
    int cell;       // set by the build
} cell_item;

typedef struct cell_tree {
    CM_ARRAY(cell_item) items; // fill these, then build
    CM_ARRAY(cell_block) blocks;
    int_array order;
    vec3d origin; // floats are measured from here, to stay precise far from the world's origin
} cell_tree;

bool cm_cells_build(cell_tree *tree);

// Gives an item a new box, and refits the cells above it.
void cm_cells_move(cell_tree *tree, int item, box3d box);

// Writes the keys of items that have one of `kinds` and may touch `box`, and returns how many.
// `out_keys` has room for every item.
int cm_cells_find(const cell_tree *tree, box3d box, uint32_t kinds, int *out_keys);

void cm_cells_free(cell_tree *tree);
