// The latest events, as the user is shown them.

#pragma once

#include "sim/sim.h"

enum {
    EVENT_LOG_LENGTH = 200
};

// An event that is like the last one is left out, so that a repeated contact does not crowd out the rest.
void event_log_add(sim_event_list *log, const sim_event *event);

// Adds the events of the last step, and drops the oldest beyond the log's length.
void event_log_add_step(sim_event_list *log, const sim_view *view);
