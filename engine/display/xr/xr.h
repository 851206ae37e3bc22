// The display back end for OpenXR headsets: the session, the two eyes' images, controllers and bare hands.

#pragma once

#include "display/display.h"

// Connects to the OpenXR runtime, or returns NULL. The headset itself may be plugged in later.
display_backend *xr_open(error *out_error);
