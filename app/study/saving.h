// Where the scene is saved, and whether it has changed since. A job writes the file, so that no frame waits
// for the disk.

#pragma once

#include "sim/sim.h"
#include "system/job.h"

// The scene as it was when the user asked to save it.
typedef struct saving_snapshot {
    char *path;
    fitter_scene scene; // a shallow copy, since parts may be added meanwhile
    scene_state state;
    settings settings;
    uint64_t revision;
} saving_snapshot;

typedef struct study_saving {
    char *path;        // or NULL until the user has named one
    uint64_t revision; // of the simulation, as that file has it
    job *worker;       // or NULL
    saving_snapshot snapshot;
} study_saving;

// The model counts as saved as it is now.
study_saving saving_create(const sim_view *view);

// No save may be under way.
void saving_free(study_saving *saving);

// Does nothing if a save is under way already.
void saving_start(study_saving *saving, const sim_view *view, const char *path);

// Waits for the save that is under way, if there is one. Returns false if that failed.
bool saving_finish(study_saving *saving, error *out_error);

// The next save must then be given a name.
void saving_forget_path(study_saving *saving);

// For a model that no scene file holds, such as one that was taken over from a recording, and for a change
// that the simulation knows nothing of. A save that is under way does not hold that either.
static inline void saving_mark_unsaved(study_saving *saving)
{
    saving->revision = UINT64_MAX; // which no simulation reaches
    saving->snapshot.revision = UINT64_MAX;
}
