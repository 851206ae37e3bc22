// Mutexes and condition variables.

#pragma once

typedef struct mutex mutex;
typedef struct condition_variable condition_variable;

mutex *mutex_create(void);
void mutex_destroy(mutex *lock);
void mutex_lock(mutex *lock);
void mutex_unlock(mutex *lock);

condition_variable *condition_create(void);
void condition_destroy(condition_variable *condition);

// The caller holds the mutex. A wait releases it meanwhile, and may end with nothing changed.
void condition_wait(condition_variable *condition, mutex *lock);
void condition_wait_at_most(condition_variable *condition, mutex *lock, double seconds);
void condition_broadcast(condition_variable *condition);
