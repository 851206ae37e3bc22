// Filtering before recognition. Each surface has one bit that says what it is and roughly which way it
// faces, and each cell has the union of those inside it. A search then skips cells with no partner.

#pragma once

#include "vector.h"

// A bore or shaft that covers less than this is a fillet or a rounded edge, and locates nothing.
#define LEAST_LOCATING_SWEEP (2 * PI / 3)

// Zero for a surface that can mate with nothing.
uint32_t cm_kind_of(const cm_surface_def *def);

// The kinds that a surface can mate with. `axis` is its axis in its partners' frame, and `slack` is the
// angular tolerance.
uint32_t cm_partner_kinds(uint32_t kind, vec3d axis, double slack, unsigned skipped_types);
