// Choosing among the parts' ways: the fewest parts that let one out.

#pragma once

#include "analysis/removal.h"

// By part: how many rounds of removal it takes before it can go, or INT32_MAX. The caller frees it.
int *removal_levels(const planner *plans);

// From the ways that are known. Adds the nodes whose ways might make it shorter.
void choose_plan(const planner *plans, const int *levels, int node, int_list *wanted, removal_plan *replaced);
