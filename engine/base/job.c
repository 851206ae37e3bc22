#include "base/job.h"

#include "base/array.h"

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
    running->finished = true;
    return NULL;
}

// If no thread can be had, the work is still done.
job *job_start(job_work *work, void *argument)
{
    job *running = NEW(job, 1);
    running->work = work;
    running->argument = argument;
    running->stage = "Starting";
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
    free(running);
    return succeeded;
}
