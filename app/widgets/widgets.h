// The controls that both the panels and the editors use, built from those in display/ui.h.

#pragma once

#include "display/ui.h"
#include "drawing/marks.h"
#include "system/job.h"

// The ends of a slider, and the format of its value.
typedef struct widget_range {
    double low, high;
    const char *format;
} widget_range;

// These set the flag if the user changes the value, and otherwise leave it alone, so several can share one.
void widget_slider(const char *label, double *value, widget_range range, bool *has_changed);
void widget_checkbox(const char *label, bool *value, bool *has_changed);

// A job's progress bar. The second also has a button that cancels the job.
void widget_progress(job *worker);
void widget_job_progress(job *worker);

// The message in amber, or nothing if it is empty.
void widget_error(const error *failure);
