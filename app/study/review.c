#include "study/review.h"

#include <assert.h>

// No two parts can be farther apart than this, since no coordinate is larger than FARTHEST.
#define MEASURING_RANGE (4 * FARTHEST)

study_review *review_open(const char *path, const progress *watcher, error *out_error)
{
    study_review *playback = NEW(study_review, 1);
    if (!attempt_open(path, watcher, &playback->attempt, out_error)) {
        free(playback);
        return NULL;
    }
    const recording *source = playback->attempt.recording;
    playback->view = (sim_view){
        .scene = source->scene, .frame = -1, .state = scene_state_copy(source->scene, &source->now.state)};
    playback->world = collision_create(source->scene);
    playback->speed = 1;
    return playback;
}

void review_close(study_review *playback)
{
    if (!playback) {
        return;
    }
    review_collect_note(playback, /*wait=*/true);
    collision_destroy(playback->world);
    scene_state_free(&playback->view.state);
    attempt_close(&playback->attempt);
    free(playback->log.items);
    free(playback->view.contacts.items);
    free(playback->view.passages.items);
    free(playback);
}

// How many events have happened before a frame. They are in order of time, so this is a binary search.
static int count_events(const recording *source, int64_t frame)
{
    int low = 0;
    int high = source->events.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (source->events.items[middle].frame < frame) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void show_events(study_review *playback)
{
    const recording *source = playback->attempt.recording;
    sim_view *view = &playback->view;
    int end = count_events(source, view->frame);
    int start = end > EVENT_LOG_LENGTH ? end - EVENT_LOG_LENGTH : 0;
    playback->log.count = 0;
    view->passages.count = 0;
    for (int i = start; i < end; i++) {
        const sim_event *event = &source->events.items[i];
        event_log_add(&playback->log, event);
        if (event->type == SIM_PASSED_THROUGH) {
            PUSH(view->passages, event->point);
        }
    }
}

static void show_moment(study_review *playback)
{
    const moment *now = &playback->attempt.recording->now;
    sim_view *view = &playback->view;
    scene_state_free(&view->state);
    view->state = scene_state_copy(view->scene, &now->state);
    view->frame = now->frame;
    view->settings = now->settings;
    view->revision++;
    view->contacts.count = 0;
    for (int i = 0; i < now->step.contact_count; i++) {
        PUSH(view->contacts, now->step.contacts[i]);
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        view->hands[hand] = (sim_hand){
            .node = now->step.nodes[hand], .gap = now->step.gaps[hand], .smallest_gap = contact_no_gap()};
    }

    // Each hand shows the smallest gap of the latest step that it has begun.
    for (int i = 0; i < playback->attempt.steps.count; i++) {
        const work_step *step = &playback->attempt.steps.items[i];
        if (step->start > now->frame) {
            break;
        }
        int hand = step->node == now->step.nodes[1] ? 1 : 0;
        view->hands[hand].smallest_gap = step->smallest_gap;
    }
}

void review_seek(study_review *playback, double position)
{
    recording *source = playback->attempt.recording;
    playback->position = clamped(position, (double)source->begins_at, (double)source->frames);
    if (llround(playback->position) == playback->view.frame) {
        return;
    }
    if (!recording_seek(source, llround(playback->position), &playback->failure)) {
        playback->is_playing = false;
        return;
    }
    show_moment(playback);
    show_events(playback);
}

void review_play(study_review *playback, bool is_playing)
{
    playback->is_playing = is_playing;
    if (is_playing && playback->view.frame == playback->attempt.recording->frames) {
        review_seek(playback, 0);
    }
}

bool review_step(study_review *playback)
{
    review_collect_note(playback, /*wait=*/false);
    if (playback->is_playing) {
        review_seek(playback, playback->position + playback->speed);
    }
    if (playback->position >= (double)playback->attempt.recording->frames) {
        playback->is_playing = false;
    }
    return playback->is_playing || playback->note_worker;
}

// An event shows in the frame after its own. So this is the first frame after now that shows a new event or
// has a note, or else the end.
static int64_t next_stop(const recording *source, int64_t now)
{
    int index = count_events(source, now);
    int64_t stop = source->frames;
    if (index < source->events.count) {
        stop = source->events.items[index].frame + 1;
    }
    for (int i = 0; i < source->notes.count; i++) {
        int64_t frame = source->notes.items[i].frame;
        if (frame > now && frame < stop) {
            stop = frame;
        }
    }
    return stop;
}

// The last such frame before now, or else the start.
static int64_t previous_stop(const recording *source, int64_t now)
{
    int count = count_events(source, now - 1);
    int64_t stop = 0;
    if (count > 0) {
        stop = source->events.items[count - 1].frame + 1;
    }
    for (int i = 0; i < source->notes.count; i++) {
        int64_t frame = source->notes.items[i].frame;
        if (frame < now && frame > stop) {
            stop = frame;
        }
    }
    return stop;
}

void review_jump(study_review *playback, bool forward)
{
    const recording *source = playback->attempt.recording;
    playback->is_playing = false;
    if (forward) {
        review_seek(playback, (double)next_stop(source, playback->view.frame));
    } else {
        review_seek(playback, (double)previous_stop(source, playback->view.frame));
    }
}

contact_gap review_measure(study_review *playback, const int parts[2])
{
    for (int i = 0; i < 2; i++) {
        collision_set_present(playback->world, parts[i], true);
        collision_place(playback->world, parts[i], playback->view.state.poses[parts[i]]);
    }
    return collision_gap_between(playback->world, parts[0], parts[1], (gap_search){.range = MEASURING_RANGE});
}

static bool change_note(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    const study_review *playback = argument;
    return recording_change_note(playback->attempt.recording->path, &playback->changed_note, out_error);
}

static void start_noting(study_review *playback, recorded_note note)
{
    review_collect_note(playback, /*wait=*/true);
    playback->changed_note = note;
    playback->note_worker = job_start(change_note, playback);
}

void review_pin_note(study_review *playback, vec3d point)
{
    playback->is_pinning = false;
    const char *text = playback->words[0] ? playback->words : "Look at this";
    start_noting(playback,
                 (recorded_note){.frame = playback->view.frame, .point = point, .text = text_copy(text)});
}

void review_remove_note(study_review *playback, int index)
{
    assert(index >= 0 && index < playback->attempt.recording->notes.count);
    start_noting(playback, (recorded_note){.id = playback->attempt.recording->notes.items[index].id});
}

// The words stay in their box until they are in the file.
void review_collect_note(study_review *playback, bool wait)
{
    if (!playback->note_worker || !(wait || job_is_done(playback->note_worker))) {
        return;
    }
    bool is_written = job_finish(playback->note_worker, &playback->failure) &&
                      recording_reload_notes(playback->attempt.recording, &playback->failure);
    if (is_written && playback->changed_note.text) {
        playback->words[0] = '\0';
    }
    free(playback->changed_note.text);
    playback->changed_note.text = NULL;
    playback->note_worker = NULL;
}
