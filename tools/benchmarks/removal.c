#include "bench.h"

void bench_removal(const char *model)
{
    (void)model;
}
