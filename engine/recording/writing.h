// A recorder's state: what its caller encodes, and what its thread stores.

#pragma once

#include "recording/format.h"
#include "recording/recorder.h"
#include "system/job.h"
#include "system/mutex.h"

typedef struct piece {
    int64_t frame;
    int frame_count; // or zero for a keyframe
    byte_list bytes;
} piece;

// What goes into the file in one transaction.
typedef struct batch {
    ARRAY(piece) pieces;
    sim_event_list events;
    note_list notes;
    size_t size;
    int part_count; // by its last frame
} batch;

struct recorder {
    char *path, *draft;
    const sim_view *view;
    fitter_scene start; // a shallow copy, since parts may be added while the thread reads it
    int parts_stored;   // the thread's
    recorder *source;   // or NULL
    int64_t begins_at;
    job *thread;

    // The caller's.
    moment mirror; // what a reader will have
    pose3d *true_poses;
    uint64_t revision;
    frame_changes changes;

    // Shared, under the lock.
    mutex *lock;
    condition_variable *changed;
    coder chunk;
    int64_t chunk_start, frames, frames_stored;
    batch waiting_batch;
    bool stopping, failed;
    error failure;
};

// ---- recorder.c ----

// Moves the frames so far to what is waiting. The lock must be held.
void recorder_cut_chunk(recorder *writer);

// ---- storing.c ----

bool recorder_store(void *argument, const progress *watcher, error *out_error);
void batch_free(batch *items);
