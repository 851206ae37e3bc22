// How a guided job went, in words.

#include "guide/guide.h"

#include "service/names.h"

#define SECONDS_PER_MINUTE 60.0

double guide_seconds(const work_guide *guide, int step)
{
    return (double)guide->step_frames[step] / SIM_STEPS_PER_SECOND;
}

char *guide_step_title(const work_guide *guide, int index)
{
    const work_procedure *procedure = guide->procedure;
    const procedure_step *step = &procedure->steps.items[index];
    int_list subjects = {0};
    for (int i = 0; i < step->move_count; i++) {
        int_list nodes = procedure_list_nodes(procedure, procedure_move_of(procedure, step, i));
        PUSH(subjects, nodes.items[0]);
        free(nodes.items);
    }
    char *names = name_nodes(procedure->planning, &subjects);
    char *title = text_format("%s %s", step->action == ACTION_REMOVE ? "Remove" : "Refit", names);
    free(names);
    free(subjects.items);
    return title;
}

char *guide_summary(const work_guide *guide)
{
    double seconds = 0;
    for (int step = 0; step < guide->procedure->steps.count; step++) {
        seconds += guide_seconds(guide, step);
    }
    char *text =
        guide_is_finished(guide) ? text_copy("Finished") : text_format("Stopped at step %d", guide->step + 1);
    int count = guide->mistakes.count;
    if (count == 0) {
        text_append(&text, " with no mistakes");
    } else {
        text_append(&text, " with %d mistake%s", count, count == 1 ? "" : "s");
    }
    if (guide->undo_count > 0) {
        text_append(&text, " and %d undo%s", guide->undo_count, guide->undo_count == 1 ? "" : "s");
    }
    text_append(&text, ", in %.1f minutes. The ideal time for the real job is %.1f.",
                seconds / SECONDS_PER_MINUTE, guide->procedure->minutes);
    return text;
}
