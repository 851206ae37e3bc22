#include "system/job.h"

#include "base/array.h"
#include "system/mutex.h"
#include "system/system.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>

enum {
    BACKGROUND_NICENESS = 7
};

struct job {
    job_work *work;
    void *argument;
    pthread_t thread;
    bool has_thread;
    _Atomic(const char *) stage;
    _Atomic double done;
    atomic_bool cancelled, finished;
    mutex *lock;
    condition_variable *changed;
    bool succeeded;
    error failure;
};

static bool note_progress(void *context, const char *stage, double fraction)
{
    job *handle = context;
    handle->stage = stage;
    handle->done = fraction;
    return !handle->cancelled;
}

static void *perform(void *argument)
{
    job *handle = argument;
    handle->succeeded = handle->work(handle->argument, &(progress){note_progress, handle}, &handle->failure);
    mutex_lock(handle->lock);
    handle->finished = true;
    condition_broadcast(handle->changed);
    mutex_unlock(handle->lock);
    return NULL;
}

// If no thread can be had, the work is still done.
job *job_start(job_work *work, void *argument)
{
    job *handle = NEW(job, 1);
    handle->work = work;
    handle->argument = argument;
    handle->stage = "Starting";
    handle->lock = mutex_create();
    handle->changed = condition_create();
    handle->has_thread = pthread_create(&handle->thread, NULL, perform, handle) == 0;
    if (!handle->has_thread) {
        perform(handle);
    }
    return handle;
}

void job_cancel(job *handle)
{
    handle->cancelled = true;
}

bool job_was_cancelled(job *handle)
{
    return handle->cancelled;
}

bool job_is_done(job *handle)
{
    return handle->finished;
}

void job_wait_at_most(job *handle, double seconds)
{
    mutex_lock(handle->lock);
    if (!handle->finished) {
        condition_wait_at_most(handle->changed, handle->lock, seconds);
    }
    mutex_unlock(handle->lock);
}

const char *job_stage(job *handle, double *out_done)
{
    *out_done = handle->done;
    return handle->stage;
}

bool job_finish(job *handle, error *out_error)
{
    if (handle->has_thread) {
        pthread_join(handle->thread, NULL);
    }
    bool succeeded = handle->succeeded;
    *out_error = handle->failure;
    condition_destroy(handle->changed);
    mutex_destroy(handle->lock);
    free(handle);
    return succeeded;
}

typedef struct piece_queue {
    job_piece *work;
    void *argument;
    int count;
    const char *stage;
    atomic_int next;
    atomic_bool cancelled;
} piece_queue;

static bool take_pieces(void *argument, const progress *watcher, error *out_error)
{
    (void)out_error;
    piece_queue *queue = argument;
    while (!queue->cancelled) {
        int index = queue->next++;
        if (index >= queue->count) {
            break;
        }
        queue->work(queue->argument, index);
        if (!progress_report(watcher, queue->stage, (index + 1.0) / queue->count)) {
            queue->cancelled = true;
        }
    }
    return true;
}

// Each thread takes the next index from one counter, which balances pieces of very different cost.
bool job_spread(job_piece *work, void *argument, int count, const char *stage, const progress *watcher)
{
    piece_queue queue = {work, argument, count, stage, 0, false};
    ARRAY(job *) workers = {0};
    error ignored_error; // take_pieces cannot fail
    while (workers.count + 1 < processor_count() && workers.count + 1 < count) {
        PUSH(workers, job_start(take_pieces, &queue));
    }
    take_pieces(&queue, watcher, &ignored_error);
    for (int i = 0; i < workers.count; i++) {
        job_finish(workers.items[i], &ignored_error);
    }
    free(workers.items);
    return !queue.cancelled;
}

// On Linux each thread has a priority of its own. A refusal only leaves it as it was.
void job_give_way(void)
{
    setpriority(PRIO_PROCESS, 0, BACKGROUND_NICENESS);
}
