#include "base/job.h"

#include "base/array.h"
#include "base/monitor.h"
#include "base/system.h"

#include <pthread.h>
#include <stdatomic.h>

struct job {
    job_work *work;
    void *argument;
    pthread_t thread;
    bool has_thread;
    _Atomic(const char *) stage;
    _Atomic double done;
    atomic_bool cancelled, finished;
    monitor *ending;
    bool succeeded;
    error failure;
};

static bool note_progress(void *context, const char *stage, double done)
{
    job *running = context;
    running->stage = stage;
    running->done = done;
    return !running->cancelled;
}

static void *perform(void *argument)
{
    job *running = argument;
    running->succeeded =
        running->work(running->argument, &(progress){note_progress, running}, &running->failure);
    monitor_enter(running->ending);
    running->finished = true;
    monitor_wake_all(running->ending);
    monitor_leave(running->ending);
    return NULL;
}

// If no thread can be had, the work is still done.
job *job_start(job_work *work, void *argument)
{
    job *running = NEW(job, 1);
    running->work = work;
    running->argument = argument;
    running->stage = "Starting";
    running->ending = monitor_create();
    running->has_thread = pthread_create(&running->thread, NULL, perform, running) == 0;
    if (!running->has_thread) {
        perform(running);
    }
    return running;
}

void job_cancel(job *running)
{
    running->cancelled = true;
}

bool job_was_cancelled(job *running)
{
    return running->cancelled;
}

bool job_is_done(job *running)
{
    return running->finished;
}

void job_wait_at_most(job *running, double seconds)
{
    monitor_enter(running->ending);
    if (!running->finished) {
        monitor_wait_at_most(running->ending, seconds);
    }
    monitor_leave(running->ending);
}

const char *job_stage(job *running, double *out_done)
{
    *out_done = running->done;
    return running->stage;
}

bool job_finish(job *running, error *out_error)
{
    if (running->has_thread) {
        pthread_join(running->thread, NULL);
    }
    bool succeeded = running->succeeded;
    *out_error = running->failure;
    monitor_destroy(running->ending);
    free(running);
    return succeeded;
}

typedef struct spreading {
    job_piece *work;
    void *argument;
    int count;
    const char *stage;
    atomic_int next;
    atomic_bool cancelled;
} spreading;

static bool take_pieces(void *argument, const progress *watcher, error *out_error)
{
    (void)out_error;
    spreading *all = argument;
    for (int index; !all->cancelled && (index = all->next++) < all->count;) {
        all->work(all->argument, index);
        if (!progress_report(watcher, all->stage, (index + 1.0) / all->count)) {
            all->cancelled = true;
        }
    }
    return true;
}

bool job_spread(job_piece *work, void *argument, int count, const char *stage, const progress *watcher)
{
    spreading all = {work, argument, count, stage, 0, false};
    ARRAY(job *) helpers = {0};
    error unused;
    while (helpers.count + 1 < processor_count() && helpers.count + 1 < count) {
        PUSH(helpers, job_start(take_pieces, &all));
    }
    take_pieces(&all, watcher, &unused);
    for (int i = 0; i < helpers.count; i++) {
        job_finish(helpers.items[i], &unused);
    }
    free(helpers.items);
    return !all.cancelled;
}
