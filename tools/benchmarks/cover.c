#include "bench.h"

void bench_cover(const char *model)
{
    (void)model;
}
