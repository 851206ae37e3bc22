// Choosing among the known paths, so that the fewest parts must be removed to let one out.

#pragma once

#include "planning/planning.h"

// By part: how many rounds of removal it takes before it can go, or INT32_MAX. The caller frees it.
int *ordering_levels(const removal_planner *planner);

// Replaces a plan with the best that the known paths allow. Adds to `wanted_nodes` the nodes that have not
// been searched yet and might make it shorter.
void ordering_choose_plan(const removal_planner *planner, const int *levels, int node, int_list *wanted_nodes,
                          removal_plan *out_plan);
