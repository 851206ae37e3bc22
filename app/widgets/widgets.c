#include "widgets/widgets.h"

void widget_slider(const char *label, double *value, widget_range range, bool *has_changed)
{
    if (ui_slider(label, value, range.low, range.high, range.format)) {
        *has_changed = true;
    }
}

void widget_checkbox(const char *label, bool *value, bool *has_changed)
{
    if (ui_checkbox(label, value)) {
        *has_changed = true;
    }
}

void widget_progress(job *worker)
{
    double fraction = 0;
    const char *stage = job_stage(worker, &fraction);
    ui_progress(fraction, stage);
}

// Several jobs may show at once, so each one's address tells its Cancel button from the others.
void widget_job_progress(job *worker)
{
    ui_push_id((int)(intptr_t)worker);
    widget_progress(worker);
    if (ui_button("Cancel")) {
        job_cancel(worker);
    }
    ui_pop_id();
}

void widget_error(const error *failure)
{
    if (failure->message[0]) {
        ui_coloured(drawing_warning_colour, "%s", failure->message);
    }
}
