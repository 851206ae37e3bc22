// A review plays a recording in place of a simulation. It fills in the same `sim_view`, so that the same
// panels and marks serve both.

#pragma once

#include "service/attempt.h"
#include "study/event_log.h"
#include "system/job.h"

typedef struct study_review {
    service_attempt attempt;
    sim_view view;
    sim_event_list log;     // the events that led up to this frame
    collision_world *world; // for measuring
    double position;        // in frames
    double speed;           // in frames a step
    bool is_playing;
    bool from_eyes;           // whether the user sees it as the engineer did
    bool is_pinning;          // whether the next click pins a note
    char words[LONGEST_NOTE]; // of the note to pin
    job *note_worker;
    recorded_note changed_note; // by that job
    error failure;              // or empty
} study_review;

study_review *review_open(const char *path, const progress *watcher, error *out_error);
void review_close(study_review *playback);
void review_seek(study_review *playback, double position);
void review_play(study_review *playback, bool is_playing);

// Goes on by one step of the simulation's time. Returns whether it is playing, or writing a note.
bool review_step(study_review *playback);

// Goes to the next event or note, or to the one before.
void review_jump(study_review *playback, bool forward);

// A job writes each change to the recording's file, and `review_collect_note` takes up the result.
void review_pin_note(study_review *playback, vec3d point);
void review_remove_note(study_review *playback, int index);
void review_collect_note(study_review *playback, bool wait);

// The gap between two parts, where they are in this frame.
contact_gap review_measure(study_review *playback, const int parts[2]);

// A recording of a task file has no engineer to see it as.
static inline bool review_is_seen_by_engineer(const study_review *playback)
{
    return playback->from_eyes && playback->attempt.recording->now.step.body.kind != NO_BODY;
}
