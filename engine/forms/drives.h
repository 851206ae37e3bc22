// What a tool takes hold of: a recess in the top of a shape, or flats round it.

#pragma once

#include "forms/fasteners.h"
#include "forms/profile.h"

// The outline of one level of a profile.
typedef struct outline {
    int order;              // how many times it repeats in a turn, or zero if it is round
    double least, greatest; // radii
    double angle;           // of a place where it is nearest to the axis
} outline;

outline drives_outer_outline(const profile *form, int level);

// Each sets a fastener's drive, size and depth, and turns its head to face a flat, if it finds a drive. The
// head must be on top of the profile. `from_level` is the lowest level of the head.
bool drives_find_recess(const cad_shape *shape, const profile *form, fastener *target);
bool drives_find_flats(const cad_shape *shape, const profile *form, int from_level, fastener *target);
