#include "study/event_log.h"

#include <string.h>

void event_log_add(sim_event_list *log, const sim_event *event)
{
    if (log->count == 0 || !sim_events_are_alike(event, &LAST(*log))) {
        PUSH(*log, *event);
    }
}

void event_log_add_step(sim_event_list *log, const sim_view *view)
{
    for (int i = 0; i < view->events.count; i++) {
        event_log_add(log, &view->events.items[i]);
    }
    int excess = log->count - EVENT_LOG_LENGTH;
    if (excess > 0) {
        memmove(log->items, log->items + excess, EVENT_LOG_LENGTH * sizeof *log->items);
        log->count = EVENT_LOG_LENGTH;
    }
}
