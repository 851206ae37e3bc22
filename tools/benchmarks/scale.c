#include "bench.h"

void bench_scale(const char *model)
{
    (void)model;
}
