// A study's recorders. Live work is always recorded, so that it can be recovered after a crash. When the user
// asks, it is also recorded under a name.

#pragma once

#include "recording/recorder.h"
#include "recording/recovery.h"

typedef struct study_recorders {
    recovery folder;
    recovery old_folder; // the recovered work that this began from, which is kept until this is closed
    recorder *recovery_recorder, *named_recorder; // or NULL
    char *path;                                   // of the named one
    int64_t first_frame;                          // the frame at which that was started
    bool is_stopping;                             // whether that has been told to stop
    bool has_warned;                              // whether the user has been told that recovery has failed
    error failure;                                // why it failed
} study_recorders;

// Something to tell the user.
typedef struct study_notice {
    error text;
    bool is_bad;
} study_notice;

// Call it before the first step. The path, for a named recording, may be NULL. Only a failure of that
// recording is an error: a failure of recovery is reported by `recorders_poll`.
bool recorders_begin(study_recorders *recorders, const sim_view *view, const char *path, error *out_error);

bool recorders_start_named(study_recorders *recorders, const sim_view *view, const char *path,
                           error *out_error);
void recorders_stop_named(study_recorders *recorders);

void recorders_add_step(study_recorders *recorders, const sim_input *input, const recorded_body *body);
void recorders_add_note(study_recorders *recorders, vec3d point, const char *text);

static inline bool recorders_is_recording(const study_recorders *recorders)
{
    return recorders->named_recorder && !recorders->is_stopping;
}

// Whether the named recording has been stopped, and is still being written.
static inline bool recorders_is_finishing(const study_recorders *recorders)
{
    return recorders->named_recorder && recorders->is_stopping;
}

// Returns whether there is news: the named recording has ended, or recovery has failed.
bool recorders_poll(study_recorders *recorders, study_notice *out_notice);

// The work stays to be recovered, unless the user is done with it and the named recording, if any, is whole.
// Returns false if the named recording failed, or if work that is to stay could not all be written.
bool recorders_end(study_recorders *recorders, bool is_done_with, error *out_error);
