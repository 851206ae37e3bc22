// Writes a recording as the simulation runs. The disk is only ever touched by a thread of its own.

#pragma once

#include "recording/moment.h"

#define RECORDING_ENDING ".fitrec"

typedef struct recorder recorder;

// Whether a recording could be made here. An existing file is never replaced.
bool recorder_can_start(const char *path, error *out_error);

// The simulation must not have stepped yet, and must outlive the recorder.
recorder *recorder_start(const char *path, const sim_view *view, error *out_error);

// Begins a recording in the middle of another, as a copy of that, since only a run from the start can be
// verified. It is shown from here on. Finish it before its source.
recorder *recorder_branch(recorder *source, const char *path, error *out_error);

// After each step. The body may be NULL.
void recorder_add(recorder *writer, const sim_input *input, const recorded_body *body);
void recorder_add_note(recorder *writer, vec3d point, const char *text);

// Whether writing has stopped. What was written before that can still be read.
bool recorder_has_failed(recorder *writer, error *out_error);

// Adds no more, and lets the thread close the file. It is then done soon.
void recorder_stop(recorder *writer);
bool recorder_is_done(recorder *writer);

// Stops it, waits for it and frees it. Returns false if it had failed. It may be NULL.
bool recorder_finish(recorder *writer, error *out_error);
