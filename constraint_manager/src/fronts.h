// The core's sparse, rank-revealing elimination. Each node in turn is expressed through its neighbours:
// by the equations as far as they go, and by least cost for the rest. Time is linear in the number of
// nodes as long as each has few neighbours, however many loops there are.

#pragma once

#include "island.h"

// Finds the core of a loaded island, chooses the order, and makes room.
bool cm_plan_fronts(cm_manager *manager, island *isle);

// Takes the core nodes' metrics and links, and the equations. Sets the rank and the weakest pivot.
void cm_factor_fronts(island *isle);

// Writes the twists of the core nodes under their forces.
void cm_solve_fronts(island *isle, bool mend, six *out_twists);

// Six columns for each node, and one for the constant.
static inline int front_width(const front *stage)
{
    return 6 * stage->node_count + 1;
}
