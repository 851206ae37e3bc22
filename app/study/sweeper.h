// A search takes a while to notice that it is cancelled, and its scene takes milliseconds to free. A frame
// can wait for neither, so a job does both.

#pragma once

#include "system/job.h"

typedef void sweeper_release(void *leftover);

// Waits for a worker, which may be NULL, and then releases what it worked on, unless that is NULL. `sweeper`
// is NULL or the job of the last call, and becomes this one's.
void sweeper_discard(job **sweeper, job *worker, sweeper_release *release, void *leftover);

// Waits until all has been released.
void sweeper_finish(job **sweeper);
