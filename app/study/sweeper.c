#include "study/sweeper.h"

#include "base/array.h"

typedef struct sweeping {
    job *jobs[2]; // to wait for; either may be NULL
    sweeper_release *release;
    void *leftover;
} sweeping;

static bool sweep(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    sweeping *pile = argument;
    job_give_way();
    for (int i = 0; i < COUNT_OF(pile->jobs); i++) {
        if (pile->jobs[i]) {
            job_finish(pile->jobs[i], out_error);
        }
    }
    pile->release(pile->leftover);
    free(pile);
    return true;
}

void sweeper_discard(job **sweeper, job *worker, sweeper_release *release, void *leftover)
{
    if (leftover) {
        sweeping pile = {{*sweeper, worker}, release, leftover};
        *sweeper = job_start(sweep, memory_copy(&pile, 1, sizeof pile));
    }
}

void sweeper_finish(job **sweeper)
{
    if (*sweeper) {
        job_finish(*sweeper, &(error){""});
        *sweeper = NULL;
    }
}
