// Choosing among the parts' ways: the fewest parts that let one out.

#pragma once

#include "planning/planning.h"

// By part: how many rounds of removal it takes before it can go, or INT32_MAX. The caller frees it.
int *ordering_levels(const removal_planner *planner);

// From the ways that are known. Adds the nodes whose ways might make it shorter.
void ordering_choose_plan(const removal_planner *planner, const int *levels, int node, int_list *wanted,
                          removal_plan *replaced);
