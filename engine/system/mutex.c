#include "system/mutex.h"

#include "base/array.h"
#include "system/system.h"

#include <pthread.h>

struct mutex {
    pthread_mutex_t native;
};

struct condition_variable {
    pthread_cond_t native;
};

mutex *mutex_create(void)
{
    mutex *lock = NEW(mutex, 1);
    pthread_mutex_init(&lock->native, NULL);
    return lock;
}

void mutex_destroy(mutex *lock)
{
    if (lock) {
        pthread_mutex_destroy(&lock->native);
        free(lock);
    }
}

void mutex_lock(mutex *lock)
{
    pthread_mutex_lock(&lock->native);
}

void mutex_unlock(mutex *lock)
{
    pthread_mutex_unlock(&lock->native);
}

// Waits go by the steady clock, so that setting the date back does not stretch one.
condition_variable *condition_create(void)
{
    condition_variable *condition = NEW(condition_variable, 1);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&condition->native, &attributes);
    pthread_condattr_destroy(&attributes);
    return condition;
}

void condition_destroy(condition_variable *condition)
{
    if (condition) {
        pthread_cond_destroy(&condition->native);
        free(condition);
    }
}

void condition_wait(condition_variable *condition, mutex *lock)
{
    pthread_cond_wait(&condition->native, &lock->native);
}

void condition_wait_at_most(condition_variable *condition, mutex *lock, double seconds)
{
    struct timespec deadline = clock_timespec(clock_seconds() + seconds);
    pthread_cond_timedwait(&condition->native, &lock->native, &deadline);
}

void condition_broadcast(condition_variable *condition)
{
    pthread_cond_broadcast(&condition->native);
}
