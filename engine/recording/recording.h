// Recordings of work in the simulator. This header opens one for playing, which uses the stored poses and
// needs no simulation. recorder.h writes them, recovery.h keeps one against a crash, and
// docs/recording-format.md gives the format.

#pragma once

#include "recording/recorder.h"

typedef struct recording_reader recording_reader;

typedef struct recording {
    char *path;
    char *made;                // in UTC
    char *release, *build;     // of the Fitter that made it; empty if that did not say
    fitter_scene *scene;       // as the work began
    int64_t begins_at, frames; // frames before `begins_at` are kept only for verifying
    sim_event_list events;     // an event of frame n shows in the moment n + 1
    note_list notes;           // by frame
    moment now;
    recording_reader *reader;
} recording;

// Reads it right through, so that a damaged file is refused here. It is left at its end.
recording *recording_open(const char *path, const progress *watcher, error *out_error);

// Finds the faults that show at once, such as a missing or foreign file.
bool recording_can_open(const char *path, error *out_error);
void recording_close(recording *playback);

// Sets `now`. The frame is brought within the recording.
bool recording_seek(recording *playback, int64_t frame, error *out_error);

// A scene that starts as things are now, to carry on from. The recording is closed.
fitter_scene *recording_take_over(recording *playback);

// Adds a note to the file, from any thread. A note with no text removes the one with its id. An open
// recording sees the change once its notes are reloaded.
bool recording_change_note(const char *path, const recorded_note *note, error *out_error);
bool recording_reload_notes(recording *playback, error *out_error);

// ---- verify.c ----

// A part that is no farther than this from its stored pose is in the same place.
#define VERIFY_TOLERANCE 0.001

typedef struct verdict {
    int64_t frame;    // the first that differs, or -1
    error difference; // which also says so if another release or build made the recording
} verdict;

// Runs the inputs again. Returns false only if that could not be done.
bool recording_verify(recording *playback, const progress *watcher, verdict *out_verdict, error *out_error);
