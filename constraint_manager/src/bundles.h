// Bundles: all the constraints between two groups of objects, as one joint. Groups that cannot move apart,
// or never need to, are merged.
#pragma once

#include "island.h"

typedef struct bundle {
    int groups[2]; // the earlier first
    int next[2];   // the next bundle on each of the groups, or -1
    link link;     // in the island's frame, with only its locks
} bundle;

typedef struct growing {
    cm_manager *manager;
    solver *scratch;
    island *isle;
    const island_request *request;
    uint64_t gathered, bundled; // marks
    int *first_bundles;         // by group
} growing;

// Marks the constraints that it bundles, and leaves the bundles threaded through their groups.
bool cm_make_bundles(growing *job);

static inline int group_of_object(const growing *job, int slot)
{
    const rigid_body *found = body_of(job->manager, slot);
    return found->mark == job->gathered ? cm_group_of(job->isle, found->place) : GROUND;
}
