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
    double position, speed; // in frames, and frames a step
    bool playing, from_eyes, pinning;
    char words[LONGEST_NOTE]; // of the note to pin
    job *noting;
    recorded_note changed; // by that job
    error failure;         // or empty
} study_review;

study_review *review_open(const char *path, const progress *watcher, error *out_error);
void review_close(study_review *playback);
void review_seek(study_review *playback, double position);
void review_play(study_review *playback, bool playing);

// One ninetieth of a second. Returns whether it is playing.
bool review_step(study_review *playback);

// To the next event or note, or the one before.
void review_jump(study_review *playback, bool forward);

void review_pin_note(study_review *playback, vec3d point);
void review_remove_note(study_review *playback, int index);
void review_collect_note(study_review *playback, bool wait);

// The gap between two parts, where they are in this frame.
contact_gap review_measure(study_review *playback, const int parts[2]);

// A task file has no engineer.
static inline bool review_is_seen_by_engineer(const study_review *playback)
{
    return playback->from_eyes && playback->attempt.recording->now.step.body.kind != NO_BODY;
}
