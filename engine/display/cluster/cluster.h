// The processes that mpirun started. Without it there is one, rank 0, and every call here succeeds at once.
// A wait fails if mpirun says to stop, as it does when a rank has died.

#pragma once

#include "base/array.h"
#include "base/error.h"

#include <stdint.h>

typedef ARRAY(uint8_t) cluster_message;

bool cluster_start(error *out_error);

// After a failure it leaves without waiting for the others.
void cluster_finish(void);

int cluster_rank(void);
int cluster_size(void);
bool cluster_is_broken(void);

// From any rank to the others, however long that takes to be ready.
bool cluster_broadcast(int rank, cluster_message *message, error *out_error);
bool cluster_barrier(error *out_error);
