// Durations of many repetitions of the same work.

#pragma once

#include "base/array.h"

typedef ARRAY(double) timings;

// The duration that a fraction of them stay within: 0.5 for the median, 1 for the longest. Sorts them.
double timings_quantile(timings *durations, double fraction);
