// Interactive work is always recorded, in a folder that is locked while its program runs. A folder that is
// found unlocked holds work that was cut short.

#pragma once

#include "base/error.h"

#include <stdbool.h>

typedef struct recovery {
    char *path; // of the recording in it; NULL if there is none
    int lock;
    char summary[200]; // of one that was found: the model, and when the work began

} recovery;

// Makes and locks a new folder. The recording is still to be started.
bool recovery_create(recovery *out_slot, error *out_error);

// Locks the newest folder that was left behind with work in it, and removes those with none.
bool recovery_find(recovery *out_slot);

void recovery_leave(recovery *slot);
void recovery_discard(recovery *slot);
