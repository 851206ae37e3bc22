// The panels of a review: the timeline, the steps and the notes.

#include "panels/panels.h"

#include <stdio.h>

// Marks nearer together than this share of the timeline would only cover each other.
#define LEAST_MARK_SPACING 0.001

#define ROW_HEIGHT 22
#define MOST_ROWS 8

static const colour grab_colour = {70, 125, 205, 255};
static const colour note_colour = {176, 136, 255, 255};
static const colour cursor_colour = {255, 255, 255, 255};

static double share_of(const recording *played, int64_t frame)
{
    return clamped(
        (double)(frame - played->begins_at) / greater((double)(played->frames - played->begins_at), 1), 0, 1);
}

// A mark is placed by shares of the timeline's length and height. Grabs alternate between two lanes, so that
// one can be told from the next.
static void show_marks(const service_attempt *tried)
{
    const recording *played = tried->recording;
    double last[2] = {-1, -1}; // the latest marks of a mate and of a hit

    for (int i = 0; i < tried->steps.count; i++) {
        ui_timeline_mark(share_of(played, tried->steps.items[i].start),
                         share_of(played, tried->steps.items[i].end), i % 2 ? 0.82 : 0.64, i % 2 ? 1 : 0.82,
                         grab_colour);
    }
    for (int i = 0; i < played->events.count; i++) {
        const sim_event *event = &played->events.items[i];
        double share = share_of(played, event->frame);
        bool is_hit = event->type == SIM_CONTACT || event->type == SIM_PASSED_THROUGH ||
                      event->type == SIM_OUT_OF_REACH;
        if ((is_hit || event->type == SIM_MATED) && event->frame >= played->begins_at &&
            share > last[is_hit] + LEAST_MARK_SPACING) {
            ui_timeline_mark(share, share, is_hit ? 0 : 0.32, 0.62, is_hit ? bad_colour : good_colour);
            last[is_hit] = share;
        }
    }
    for (int i = 0; i < played->notes.count; i++) {
        double share = share_of(played, played->notes.items[i].frame);
        ui_timeline_mark(share - 0.002, share + 0.002, 0, 0.28, note_colour);
    }
}

void panel_timeline(viewer *app)
{
    study *work = app->work;
    review *shown = work->review;
    const recording *played = shown->tried.recording;
    double share = share_of(played, work->view->frame);
    if (ui_timeline(&share)) {
        review_seek(work, (double)played->begins_at + share * (double)(played->frames - played->begins_at));
    }
    show_marks(&shown->tried);
    ui_timeline_mark(share, share, -0.1, 1.1, cursor_colour);
    const action buttons[] = {DO_EVENT_BEFORE, DO_STEP_BACK, DO_PLAY, DO_STEP_ON, DO_NEXT_EVENT, DO_EYES};
    for (int i = 0; i < COUNT_OF(buttons); i++) {
        panel_action_button(app, buttons[i]);
        ui_beside();
    }
    ui_next_width(120);
    ui_slider("##Speed", &shown->speed, 0.1, 10, "speed %.1f");
    ui_beside();
    ui_text("%.2f of %.1f s", attempt_seconds(&shown->tried, work->view->frame),
            attempt_seconds(&shown->tried, played->frames));
}

void panel_steps(viewer *app)
{
    study *work = app->work;
    const service_attempt *tried = &work->review->tried;
    if (tried->steps.count == 0) {
        ui_note("No part was picked up.");
        return;
    }
    ui_begin_list("Steps", ROW_HEIGHT * lesser(tried->steps.count, MOST_ROWS));
    for (int i = 0; i < tried->steps.count; i++) {
        const work_step *step = &tried->steps.items[i];
        char *text = text_format("%s, %s: %s", step_kind_names[step->kind], step_outcome(step),
                                 study_assembly(work)->nodes.items[step->node].short_id);
        if (ui_list_row(i, text, step->start <= work->view->frame && work->view->frame <= step->end)
                .clicked) {
            review_seek(work, (double)step_telling_frame(step));
        }
        free(text);
    }
    ui_end_list();
}

// A headset has no keyboard, so it offers the usual remarks.
static void show_new_note(viewer *app)
{
    static const char *const remarks[] = {"Too tight", "Cannot reach", "Cannot see", "Hits here"};
    review *shown = app->work->review;
    bool pins = ui_has_keyboard() && ui_text_box("A note", shown->words, sizeof shown->words);
    panel_action_button(app, DO_NOTE);
    for (int i = 0; i < COUNT_OF(remarks) && !ui_has_keyboard(); i++) {
        ui_flow(remarks[i], false);
        if (ui_button(remarks[i])) {
            snprintf(shown->words, sizeof shown->words, "%s", remarks[i]);
            pins = true;
        }
    }
    if (pins && !shown->pinning) {
        action_do(app, DO_NOTE);
    }
}

void panel_notes(viewer *app)
{
    study *work = app->work;
    const service_attempt *tried = &work->review->tried;
    int removed = -1;
    show_new_note(app);
    for (int i = 0; i < tried->recording->notes.count; i++) {
        const recorded_note *note = &tried->recording->notes.items[i];
        char time[32];
        snprintf(time, sizeof time, "%.1f s", attempt_seconds(tried, note->frame));
        ui_push_id(i);
        ui_separator();
        ui_text("%s", note->text);
        if (ui_button(time)) {
            review_seek(work, (double)note->frame);
        }
        ui_beside();
        if (ui_button("Remove")) {
            removed = i;
        }
        ui_pop_id();
    }
    if (removed >= 0) {
        review_remove_note(work, removed);
    }
}
