// A room of screens as a venue, on one machine or on several.

#pragma once

#include "display/venue.h"
#include "screens/site.h"

// On rank 0, once the desktop window is open. The site must outlive it, and its eye separation may change.
venue *screens_open(const site *room, error *out_error);

// Where the room is in the model, from where the venue's tracking has it.
room_place screens_place(const room_place *tracked);

// What every other rank does, until rank 0 dismisses it.
bool screens_follow(error *out_error);
void screens_dismiss(void);
