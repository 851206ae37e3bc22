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

static double share_of(const recording *source, int64_t frame)
{
    return clamped(
        (double)(frame - source->begins_at) / greater((double)(source->frames - source->begins_at), 1), 0, 1);
}

// A mark is placed by shares of the timeline's length and height. Grabs alternate between two lanes, so that
// one can be told from the next.
static void show_marks(const service_attempt *attempt)
{
    const recording *source = attempt->recording;
    double last[2] = {-1, -1}; // the latest marks of a mate and of a hit

    for (int i = 0; i < attempt->steps.count; i++) {
        ui_timeline_mark(share_of(source, attempt->steps.items[i].start),
                         share_of(source, attempt->steps.items[i].end), i % 2 ? 0.82 : 0.64, i % 2 ? 1 : 0.82,
                         grab_colour);
    }
    for (int i = 0; i < source->events.count; i++) {
        const sim_event *event = &source->events.items[i];
        double share = share_of(source, event->frame);
        bool is_hit = event->type == SIM_CONTACT || event->type == SIM_PASSED_THROUGH ||
                      event->type == SIM_OUT_OF_REACH;
        if ((is_hit || event->type == SIM_MATED) && event->frame >= source->begins_at &&
            share > last[is_hit] + LEAST_MARK_SPACING) {
            ui_timeline_mark(share, share, is_hit ? 0 : 0.32, 0.62,
                             is_hit ? drawing_bad_colour : drawing_good_colour);
            last[is_hit] = share;
        }
    }
    for (int i = 0; i < source->notes.count; i++) {
        double share = share_of(source, source->notes.items[i].frame);
        ui_timeline_mark(share - 0.002, share + 0.002, 0, 0.28, note_colour);
    }
}

void panel_timeline(viewer *app)
{
    study *work = app->work;
    review *playback = work->review;
    const recording *source = playback->attempt.recording;
    double share = share_of(source, work->view->frame);
    if (ui_timeline(&share)) {
        review_seek(work->review,
                    (double)source->begins_at + share * (double)(source->frames - source->begins_at));
    }
    show_marks(&playback->attempt);
    ui_timeline_mark(share, share, -0.1, 1.1, cursor_colour);
    const action buttons[] = {DO_EVENT_BEFORE, DO_STEP_BACK, DO_PLAY, DO_STEP_ON, DO_NEXT_EVENT, DO_EYES};
    for (int i = 0; i < COUNT_OF(buttons); i++) {
        panel_action_button(app, buttons[i]);
        ui_beside();
    }
    ui_next_width(120);
    ui_slider("##Speed", &playback->speed, 0.1, 10, "speed %.1f");
    ui_beside();
    ui_text("%.2f of %.1f s", attempt_seconds(&playback->attempt, work->view->frame),
            attempt_seconds(&playback->attempt, source->frames));
}

void panel_steps(viewer *app)
{
    study *work = app->work;
    const service_attempt *attempt = &work->review->attempt;
    if (attempt->steps.count == 0) {
        ui_note("No part was picked up.");
        return;
    }
    ui_begin_list("Steps", ROW_HEIGHT * lesser(attempt->steps.count, MOST_ROWS));
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        char *text = text_format("%s, %s: %s", step_kind_names[step->kind], step_outcome(step),
                                 study_assembly(work)->nodes.items[step->node].short_id);
        if (ui_list_row(i, text, step->start <= work->view->frame && work->view->frame <= step->end)
                .clicked) {
            review_seek(work->review, (double)step_telling_frame(step));
        }
        free(text);
    }
    ui_end_list();
}

// A headset has no keyboard, so it offers the usual remarks.
static void show_new_note(viewer *app)
{
    static const char *const remarks[] = {"Too tight", "Cannot reach", "Cannot see", "Hits here"};
    review *playback = app->work->review;
    bool pins = ui_has_keyboard() && ui_text_box("A note", playback->words, sizeof playback->words);
    panel_action_button(app, DO_NOTE);
    for (int i = 0; i < COUNT_OF(remarks) && !ui_has_keyboard(); i++) {
        ui_flow(remarks[i], false);
        if (ui_button(remarks[i])) {
            snprintf(playback->words, sizeof playback->words, "%s", remarks[i]);
            pins = true;
        }
    }
    if (pins && !playback->pinning) {
        action_do(app, DO_NOTE);
    }
}

void panel_notes(viewer *app)
{
    study *work = app->work;
    const service_attempt *attempt = &work->review->attempt;
    int removed = -1;
    show_new_note(app);
    for (int i = 0; i < attempt->recording->notes.count; i++) {
        const recorded_note *note = &attempt->recording->notes.items[i];
        char time[32];
        snprintf(time, sizeof time, "%.1f s", attempt_seconds(attempt, note->frame));
        ui_push_id(i);
        ui_separator();
        ui_text("%s", note->text);
        if (ui_button(time)) {
            review_seek(work->review, (double)note->frame);
        }
        ui_beside();
        if (ui_button("Remove")) {
            removed = i;
        }
        ui_pop_id();
    }
    if (removed >= 0) {
        review_remove_note(work->review, removed);
    }
}
