// Slow work on its own thread, with progress and cancelling.

#pragma once

#include "base/error.h"
#include "base/progress.h"

typedef struct job job;

typedef bool job_work(void *argument, const progress *watcher, error *out_error);

job *job_start(job_work *work, void *argument);
void job_cancel(job *handle);
bool job_was_cancelled(job *handle);
bool job_is_done(job *handle);

// Returns early when it is done.
void job_wait_at_most(job *handle, double seconds);

// The stage that it last reported, and how far through that it was.
const char *job_stage(job *handle, double *out_done);

// Waits for the work, frees the job, and returns what the work did.
bool job_finish(job *handle, error *out_error);

// From now on the calling thread, and those that it starts, yield most of their time to drawing.
void job_give_way(void);

// Calls `work` once for each index below `count`, on all cores and in no set order. Only the calling thread
// reports progress. Returns false if it was cancelled, and then some were left out.
typedef void job_piece(void *argument, int index);
bool job_spread(job_piece *work, void *argument, int count, const char *stage, const progress *watcher);
