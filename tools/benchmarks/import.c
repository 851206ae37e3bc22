#include "bench.h"

void bench_import(const char *model)
{
    (void)model;
}
