// The map is a hash table with linear probing, which is never more than half full.

#include "planning/paths/cell_map.h"

#include <string.h>

// This is 2 to the 64 over the golden ratio, which spreads neighbouring cells evenly.
#define FIBONACCI_FACTOR 0x9e3779b97f4a7c15U

enum {
    FEWEST_SLOTS = 64
};

// The slot that holds a cell, or else the empty one where it belongs.
static int *find_slot(const cell_map *map, const grid_cell *cell)
{
    uint64_t hash = 0;
    for (int i = 0; i < CELL_DIMENSIONS; i++) {
        hash = (hash + (uint16_t)cell->place[i]) * FIBONACCI_FACTOR;
        hash ^= hash >> 32U;
    }
    for (;; hash++) {
        int *slot = &map->slots.items[hash & (uint64_t)(map->slots.count - 1)];
        if (*slot == 0 || memcmp(&map->cells.items[*slot - 1], cell, sizeof *cell) == 0) {
            return slot;
        }
    }
}

static void grow(cell_map *map)
{
    int count = map->slots.count == 0 ? FEWEST_SLOTS : 2 * map->slots.count;
    free(map->slots.items);
    map->slots = (int_list){NEW(int, count), count, count};
    for (int i = 0; i < map->cells.count; i++) {
        *find_slot(map, &map->cells.items[i]) = i + 1;
    }
}

int cell_map_include(cell_map *map, grid_cell cell)
{
    if (2 * map->cells.count >= map->slots.count) {
        grow(map);
    }
    int *slot = find_slot(map, &cell);
    if (*slot == 0) {
        *slot = PUSH(map->cells, cell) + 1;
    }
    return *slot - 1;
}

void cell_map_free(cell_map *map)
{
    free(map->cells.items);
    free(map->slots.items);
}
