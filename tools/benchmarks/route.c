#include "bench.h"

void bench_route(const char *model)
{
    (void)model;
}
