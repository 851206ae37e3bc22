// A lock, with a way for its holder to wait until another thread has changed what it guards.

#pragma once

typedef struct monitor monitor;

monitor *monitor_create(void);
void monitor_destroy(monitor *lock);

void monitor_enter(monitor *lock);
void monitor_leave(monitor *lock);

// These need the lock. A wait gives it up meanwhile, and may end with nothing changed.
void monitor_wait(monitor *lock);
void monitor_wait_at_most(monitor *lock, double seconds);
void monitor_wake_all(monitor *lock);
