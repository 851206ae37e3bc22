// The latest events, as the user is shown them.

#pragma once

#include "sim/sim.h"

enum {
    EVENT_LOG_LENGTH = 200
};

// An event that is like the last one is left out, so that a repeated contact does not crowd out the rest.
static inline void event_log_add(sim_event_list *log, const sim_event *event)
{
    if (log->count == 0 || !sim_events_are_alike(event, &LAST(*log))) {
        PUSH(*log, *event);
    }
}
