// The sparse, rank-revealing elimination of the loop subgraph. Each node in turn is expressed through its
// neighbours: by the equations as far as they go, and by least cost for the rest. Time is linear in the
// number of nodes as long as each has few neighbours, however many loops there are.
//
// A node has a column only for each way that the links above it let it move: three in a flat linkage, and
// none if it is asleep. The operations on rows are recorded, so one factorisation serves many residuals.

#pragma once

#include "island.h"

// A column that has been expressed through the others of its front.
typedef struct solved_column {
    int column;
    int row;       // the row that determined it, or -1 if least cost did
    double factor; // takes that row's value, or else the load on the column, to the column's constant
    double constant;
} solved_column;

// One step of the elimination: a node, and those it still touches when its turn comes.
typedef struct front {
    int first_node, node_count; // its own comes first
    int parent;                 // the front that takes what is left, or -1
    int row_count, row_capacity;
    size_t first_number, first_index; // of its room, which is enough for six columns a node

    int own_width, width;
    spatial_vector twists[6]; // that its own columns stand for
    solved_column solutions[6];
} front;

// Adds a multiple of one row's value to another's.
typedef struct row_operation {
    int target, source;
    double multiple;
} row_operation;

// Finds the loop subgraph of a loaded island, chooses the order, and makes room.
bool cm_plan_fronts(cm_manager *manager, solver_island *island);

// Takes its nodes' metrics and links, and the equations. Sets the rank and the weakest pivot.
void cm_factor_fronts(solver_island *island);

// Writes the twists of its nodes under their forces.
void cm_solve_fronts(solver_island *island, bool mend, spatial_vector *out_twists);

// A front's numbers are lines of its width: an expression and a line of the metric for each solved column,
// then the metric, then the rows. Its indices are each column's unknown, then each row's value.
enum {
    SOLVED_LINES = 12
};
