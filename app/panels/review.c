// The panels of a review: the timeline, the steps and the notes.

#include "panels/panels.h"

#include <stdio.h>

// Marks nearer together than this share of the timeline would only cover each other.
#define LEAST_MARK_SPACING 0.001

#define NOTE_MARK_HALF_WIDTH 0.002

// In points.
#define ROW_HEIGHT 22
#define SPEED_SLIDER_WIDTH 120

#define MOST_ROWS 8
#define LEAST_SPEED 0.1
#define MOST_SPEED 10

// A band of the timeline that one kind of mark is drawn in. Its edges are shares of the timeline's height.
typedef struct timeline_lane {
    double top, bottom;
} timeline_lane;

static const timeline_lane note_lane = {0, 0.28};
static const timeline_lane hit_lane = {0, 0.62};
static const timeline_lane mate_lane = {0.32, 0.62};
static const timeline_lane cursor_lane = {-0.1, 1.1};

// Grabs alternate between two lanes, so that one can be told from the next.
static const timeline_lane grab_lanes[2] = {{0.64, 0.82}, {0.82, 1}};

static const colour grab_colour = {70, 125, 205, 255};
static const colour note_colour = {176, 136, 255, 255};
static const colour cursor_colour = {255, 255, 255, 255};

// How far along the timeline a frame is, from 0 to 1.
static double share_of(const recording *source, int64_t frame)
{
    double length = greater((double)(source->frames - source->begins_at), 1);
    return clamped((double)(frame - source->begins_at) / length, 0, 1);
}

static void show_mark(double from, double to, timeline_lane lane, colour ink)
{
    ui_timeline_mark(from, to, lane.top, lane.bottom, ink);
}

static void show_event_marks(const recording *source)
{
    double last_hit = -1;
    double last_mate = -1;
    for (int i = 0; i < source->events.count; i++) {
        const sim_event *event = &source->events.items[i];
        if (event->frame < source->begins_at) {
            continue;
        }
        double share = share_of(source, event->frame);
        bool is_hit = event->type == SIM_CONTACT || event->type == SIM_PASSED_THROUGH ||
                      event->type == SIM_OUT_OF_REACH;
        if (is_hit && share > last_hit + LEAST_MARK_SPACING) {
            show_mark(share, share, hit_lane, drawing_bad_colour);
            last_hit = share;
        } else if (event->type == SIM_MATED && share > last_mate + LEAST_MARK_SPACING) {
            show_mark(share, share, mate_lane, drawing_good_colour);
            last_mate = share;
        }
    }
}

static void show_marks(const service_attempt *attempt)
{
    const recording *source = attempt->recording;
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        show_mark(share_of(source, step->start), share_of(source, step->end), grab_lanes[i % 2], grab_colour);
    }
    show_event_marks(source);
    for (int i = 0; i < source->notes.count; i++) {
        double share = share_of(source, source->notes.items[i].frame);
        show_mark(share - NOTE_MARK_HALF_WIDTH, share + NOTE_MARK_HALF_WIDTH, note_lane, note_colour);
    }
}

void panel_timeline(viewer_state *viewer)
{
    study_review *playback = viewer->study->review;
    const recording *source = playback->attempt.recording;
    double share = share_of(source, playback->view.frame);
    if (ui_timeline(&share)) {
        review_seek(playback,
                    (double)source->begins_at + share * (double)(source->frames - source->begins_at));
    }
    show_marks(&playback->attempt);
    show_mark(share, share, cursor_lane, cursor_colour);
    const viewer_action buttons[] = {VIEWER_DO_EVENT_BEFORE, VIEWER_DO_STEP_BACK,  VIEWER_DO_PLAY,
                                     VIEWER_DO_STEP_ON,      VIEWER_DO_NEXT_EVENT, VIEWER_DO_EYES};
    panel_action_row(viewer, buttons, COUNT_OF(buttons));
    ui_beside();
    ui_next_width(SPEED_SLIDER_WIDTH);
    ui_slider("##Speed", &playback->speed, LEAST_SPEED, MOST_SPEED, "speed %.1f");
    ui_beside();
    ui_text("%.2f of %.1f s", attempt_seconds(&playback->attempt, playback->view.frame),
            attempt_seconds(&playback->attempt, source->frames));
}

void panel_steps(study_review *playback)
{
    const service_attempt *attempt = &playback->attempt;
    int64_t now = playback->view.frame;
    if (attempt->steps.count == 0) {
        ui_note("No part was picked up.");
        return;
    }
    ui_begin_list("Steps", ROW_HEIGHT * lesser(attempt->steps.count, MOST_ROWS));
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        char *text = text_format("%s, %s: %s", step_kind_names[step->kind], step_outcome(step),
                                 playback->view.scene->assembly.nodes.items[step->node].short_id);
        if (ui_list_row(i, text, step->start <= now && now <= step->end).clicked) {
            review_seek(playback, (double)step_telling_frame(step));
        }
        free(text);
    }
    ui_end_list();
}

// A headset has no keyboard, so it offers the usual remarks.
static void show_new_note(viewer_state *viewer)
{
    static const char *const remarks[] = {"Too tight", "Cannot reach", "Cannot see", "Hits here"};
    study_review *playback = viewer->study->review;
    bool pins = ui_has_keyboard() && ui_text_box("A note", playback->words, sizeof playback->words);
    panel_action_button(viewer, VIEWER_DO_NOTE);
    for (int i = 0; i < COUNT_OF(remarks) && !ui_has_keyboard(); i++) {
        ui_flow(remarks[i], false);
        if (ui_button(remarks[i])) {
            snprintf(playback->words, sizeof playback->words, "%s", remarks[i]);
            pins = true;
        }
    }
    if (pins && !playback->is_pinning) {
        viewer_action_do(viewer, VIEWER_DO_NOTE);
    }
}

void panel_notes(viewer_state *viewer)
{
    study_review *playback = viewer->study->review;
    const service_attempt *attempt = &playback->attempt;
    int removed_note = -1;
    show_new_note(viewer);
    for (int i = 0; i < attempt->recording->notes.count; i++) {
        const recorded_note *note = &attempt->recording->notes.items[i];
        char *time = text_format("%.1f s", attempt_seconds(attempt, note->frame));
        ui_push_id(i);
        ui_separator();
        ui_text("%s", note->text);
        if (ui_button(time)) {
            review_seek(playback, (double)note->frame);
        }
        ui_beside();
        if (ui_button("Remove")) {
            removed_note = i;
        }
        ui_pop_id();
        free(time);
    }
    if (removed_note >= 0) {
        review_remove_note(playback, removed_note);
    }
}
