// How slow work says where it is, and learns that it has been cancelled.

#pragma once

#include <stdbool.h>

typedef struct progress {
    // `stage` is a static string, and `done` runs from 0 to 1 within it. Returns false to cancel.
    bool (*report)(void *context, const char *stage, double done);
    void *context;
} progress;

// `watcher` may be NULL.
static inline bool progress_report(const progress *watcher, const char *stage, double fraction)
{
    return !watcher || watcher->report(watcher->context, stage, fraction);
}
