// Numbers the cells of a sparse grid in the order in which a search first reaches them.

#pragma once

#include "base/array.h"

#include <stdint.h>

#define CELL_DIMENSIONS 6

// A grid of fewer dimensions leaves the rest zero.
typedef struct grid_cell {
    int16_t place[CELL_DIMENSIONS];
} grid_cell;

// All zeros is an empty map.
typedef struct cell_map {
    ARRAY(grid_cell) cells; // by number
    int_list slots;         // a hash table of those numbers plus one
} cell_map;

// The cell's number. A cell that is new gets the next one.
int cell_map_include(cell_map *map, grid_cell cell);
void cell_map_free(cell_map *map);
