#include "base/timings.h"

#include <math.h>

static int shortest_first(const void *a, const void *b)
{
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

double timings_quantile(timings *measured, double share)
{
    if (measured->count == 0) {
        return 0;
    }
    qsort(measured->items, (size_t)measured->count, sizeof *measured->items, shortest_first);
    return measured->items[(int)fmax(ceil(share * measured->count) - 1, 0)];
}
