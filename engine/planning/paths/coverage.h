// Where a search has been, kept so that it can go on from where it has been least. As in KPIECE, motions are
// projected onto grids. One grid is of the whole configuration, and there is one of the place of each
// landmark. A tip that has found a hole is in a rare cell of its own grid, however common the part's pose is
// otherwise.

#pragma once

#include "planning/paths/cell_map.h"
#include "planning/paths/figure.h"

// The grids are numbered like the landmarks, and this one comes after them.
#define CONFIGURATION_GRID LANDMARK_COUNT

typedef struct cell_record {
    int waypoint; // one of the latest in the cell
    int waypoint_count;
    int visits; // its waypoints, and the times that it was chosen
} cell_record;

typedef struct coverage_grid {
    cell_map numbers;
    ARRAY(cell_record) cells;
} coverage_grid;

typedef struct coverage {
    const mover_figure *figure;
    random_generator *generator;
    coverage_grid grids[LANDMARK_COUNT + 1];
} coverage;

typedef enum novelty {
    NOVELTY_NONE,
    NOVELTY_OF_CONFIGURATION,
    NOVELTY_OF_PLACE // a landmark is where it has never been
} novelty;

novelty coverage_add(coverage *map, int waypoint_index, pose3d motion);

// A waypoint in one of a grid's least visited cells.
int coverage_choose(coverage *map, int grid);

void coverage_free(coverage *map);
