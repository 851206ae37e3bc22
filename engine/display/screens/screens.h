// The display back end for a room of projection screens, such as a wall or a CAVE. Rank 0 reads the tracker
// and sends each frame to the other ranks of the cluster, if there are any, and each draws its own screens.

#pragma once

#include "display/display.h"
#include "display/screens/config.h"

// On rank 0, once the desktop window is open. The configuration must outlive it, and its eye separation may
// change.
display_backend *screens_open(const display_config *config, error *out_error);

// Where the room is in the model, from where the display back end's tracking has it.
room_place screens_place(const room_place *tracked_place);

// What every other rank does, until rank 0 dismisses it.
bool screens_follow(error *out_error);
void screens_dismiss(void);
