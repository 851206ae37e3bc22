// The controls that both the panels and the editors use, built from those in display/ui.h.

#pragma once

#include "display/ui.h"
#include "drawing/drawing.h"
#include "system/job.h"

// A progress bar, with a button that cancels the job.
void widget_job_progress(job *running);

// The message in amber, or nothing if it is empty.
void widget_error(const error *failure);
