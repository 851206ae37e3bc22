// Playing a recording. It is made to look like a simulation, so that the same panels and marks serve both.

#include "study/study.h"

#include <assert.h>

review *review_open(const char *path, const progress *watcher, error *out_error)
{
    review *shown = NEW(review, 1);
    if (!attempt_open(path, watcher, &shown->tried, out_error)) {
        free(shown);
        return NULL;
    }
    const recording *played = shown->tried.recording;
    shown->view = (sim_view){
        .scene = played->scene, .frame = -1, .state = scene_state_copy(played->scene, &played->now.state)};
    shown->world = collision_create(played->scene);
    shown->speed = 1;
    return shown;
}

void review_close(review *shown)
{
    if (!shown) {
        return;
    }
    review_collect_note(shown, true);
    collision_destroy(shown->world);
    scene_state_free(&shown->view.state);
    attempt_close(&shown->tried);
    free(shown->view.contacts.items);
    free(shown->view.passages.items);
    free(shown);
}

// How many events have happened before a frame. They are in order of time, so this is a binary search.
static int count_events(const recording *played, int64_t frame)
{
    int low = 0;
    int high = played->events.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (played->events.items[middle].frame < frame) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void show_events(study *work)
{
    const recording *played = work->review->tried.recording;
    sim_view *view = &work->review->view;
    int end = count_events(played, view->frame);
    work->log.count = view->passages.count = 0;
    for (int i = end > LOG_LENGTH ? end - LOG_LENGTH : 0; i < end; i++) {
        const sim_event *event = &played->events.items[i];
        if (work->log.count == 0 || !sim_events_are_alike(event, &LAST(work->log))) {
            PUSH(work->log, *event);
        }
        if (event->type == SIM_PASSED_THROUGH) {
            PUSH(view->passages, event->point);
        }
    }
}

static void show_moment(review *shown)
{
    const moment *now = &shown->tried.recording->now;
    sim_view *view = &shown->view;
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
    for (int i = 0; i < shown->tried.steps.count && shown->tried.steps.items[i].start <= now->frame; i++) {
        const work_step *step = &shown->tried.steps.items[i];
        int hand = step->node == now->step.nodes[1] ? 1 : 0;
        view->hands[hand].smallest_gap = step->smallest_gap;
    }
}

void review_seek(study *work, double position)
{
    review *shown = work->review;
    recording *played = shown->tried.recording;
    shown->position = clamped(position, (double)played->begins_at, (double)played->frames);
    if (llround(shown->position) == shown->view.frame) {
        return;
    }
    if (!recording_seek(played, llround(shown->position), &shown->trouble)) {
        shown->playing = false;
        return;
    }
    show_moment(shown);
    show_events(work);
}

void review_play(study *work, bool playing)
{
    work->review->playing = playing;
    if (playing && work->view->frame == work->review->tried.recording->frames) {
        review_seek(work, 0);
    }
}

bool review_step(study *work)
{
    review *shown = work->review;
    review_collect_note(shown, false);
    if (shown->playing) {
        review_seek(work, shown->position + shown->speed);
    }
    if (shown->position >= (double)shown->tried.recording->frames) {
        shown->playing = false;
    }
    return shown->playing || shown->noting;
}

void review_jump(study *work, bool forward)
{
    const recording *played = work->review->tried.recording;
    int64_t now = work->view->frame;
    int index = forward ? count_events(played, now) : count_events(played, now - 1) - 1;
    int64_t goal = played->frames;
    if (index < 0) {
        goal = 0;
    } else if (index < played->events.count) {
        goal = played->events.items[index].frame + 1; // an event shows in the frame after its own
    }
    for (int i = 0; i < played->notes.count; i++) {
        int64_t frame = played->notes.items[i].frame;
        bool is_on_the_way = forward ? frame > now && frame < goal : frame < now && frame > goal;
        if (is_on_the_way) {
            goal = frame;
        }
    }
    work->review->playing = false;
    review_seek(work, (double)goal);
}

static bool change_note(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    const review *shown = argument;
    return recording_change_note(shown->tried.recording->path, &shown->changed, out_error);
}

static void start_noting(review *shown, recorded_note note)
{
    review_collect_note(shown, true);
    shown->changed = note;
    shown->noting = job_start(change_note, shown);
}

void review_pin_note(study *work, vec3d point)
{
    review *shown = work->review;
    shown->pinning = false;
    start_noting(shown, (recorded_note){.frame = work->view->frame,
                                        .point = point,
                                        .text = text_copy(*shown->words ? shown->words : "Look at this")});
}

void review_remove_note(study *work, int index)
{
    assert(index >= 0 && index < work->review->tried.recording->notes.count);
    start_noting(work->review, (recorded_note){.id = work->review->tried.recording->notes.items[index].id});
}

// The words stay in their box until they are in the file.
void review_collect_note(review *shown, bool wait)
{
    if (!shown->noting || !(wait || job_is_done(shown->noting))) {
        return;
    }
    if (job_finish(shown->noting, &shown->trouble) &&
        recording_reload_notes(shown->tried.recording, &shown->trouble) && shown->changed.text) {
        shown->words[0] = '\0';
    }
    free(shown->changed.text);
    shown->changed.text = NULL;
    shown->noting = NULL;
}
