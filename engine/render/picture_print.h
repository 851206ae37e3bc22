// Telling whether a picture needs to be drawn again.

#pragma once

#include "cad/import/sources.h"
#include "render/picture.h"

// Two pictures with the same fingerprint look the same in their first view, unless they have signs.
fingerprint picture_fingerprint(const picture *drawing);
