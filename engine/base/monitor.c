#include "base/monitor.h"

#include "base/array.h"
#include "base/system.h"

#include <pthread.h>

struct monitor {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
};

// Waits go by the steady clock, so that setting the date back does not stretch one.
monitor *monitor_create(void)
{
    monitor *lock = NEW(monitor, 1);
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&lock->changed, &steady);
    pthread_condattr_destroy(&steady);
    pthread_mutex_init(&lock->mutex, NULL);
    return lock;
}

void monitor_destroy(monitor *lock)
{
    if (lock) {
        pthread_cond_destroy(&lock->changed);
        pthread_mutex_destroy(&lock->mutex);
        free(lock);
    }
}

void monitor_enter(monitor *lock)
{
    pthread_mutex_lock(&lock->mutex);
}

void monitor_leave(monitor *lock)
{
    pthread_mutex_unlock(&lock->mutex);
}

void monitor_wait(monitor *lock)
{
    pthread_cond_wait(&lock->changed, &lock->mutex);
}

void monitor_wait_at_most(monitor *lock, double seconds)
{
    struct timespec until = clock_timespec(clock_seconds() + seconds);
    pthread_cond_timedwait(&lock->changed, &lock->mutex, &until);
}

void monitor_wake_all(monitor *lock)
{
    pthread_cond_broadcast(&lock->changed);
}
