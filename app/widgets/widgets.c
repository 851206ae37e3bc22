#include "widgets/widgets.h"

void widget_job_progress(job *running)
{
    double done = 0;
    const char *stage = job_stage(running, &done);
    ui_push_id((int)(intptr_t)running);
    ui_progress(done, stage);
    if (ui_button("Cancel")) {
        job_cancel(running);
    }
    ui_pop_id();
}

void widget_error(const error *failure)
{
    if (failure->message[0]) {
        ui_coloured(drawing_warning_colour, "%s", failure->message);
    }
}
