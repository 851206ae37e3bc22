#include "base/timings.h"

#include <math.h>

static int shortest_first(const void *a, const void *b)
{
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

// The nearest-rank method, so that the result is a duration that was measured.
double timings_quantile(timings *durations, double fraction)
{
    if (durations->count == 0) {
        return 0;
    }
    qsort(durations->items, (size_t)durations->count, sizeof *durations->items, shortest_first);
    return durations->items[(int)fmax(ceil(fraction * durations->count) - 1, 0)];
}
