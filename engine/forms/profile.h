// A shape as a lathe would measure it: its radii about an axis, at evenly spaced heights and angles. It is
// taken from triangles alone, so a mesh file gives the same as exact CAD.

#pragma once

#include "base/mesh.h"

// What a ray from the axis meets.
typedef struct profile_cell {
    float inner; // where it first enters material; zero if it starts in material or meets none
    float outer; // where it last leaves material, or zero
} profile_cell;

// Over the rays of one level that meet material.
typedef struct profile_level {
    double least_inner, greatest_inner, least_outer, greatest_outer;
    int rays_met;
} profile_level;

typedef struct profile {
    pose3d frame; // shape from profile; z is the axis
    double low, high;
    double nearest, farthest; // surfaces outside these radii are not seen
    int level_count, sector_count;
    profile_cell *cells; // level by level
    profile_level *levels;
} profile;

// Fills in the cells and levels of a profile whose other fields are set.
void profile_measure(profile *form, const mesh *surface);

// Of all of a mesh.
profile profile_of_whole(const mesh *surface, pose3d frame);

// Measures all of the mesh again, from the other end of the axis.
void profile_turn_over(profile *form, const mesh *surface);

void profile_free(profile *form);

// The angle of a sector's ray, anticlockwise from x.
double profile_angle(const profile *form, int sector);

static inline double profile_step(const profile *form)
{
    return (form->high - form->low) / form->level_count;
}

static inline double profile_height(const profile *form, double level)
{
    return form->low + (level + 0.5) * profile_step(form);
}

static inline profile_cell profile_at(const profile *form, int level, int sector)
{
    return form->cells[level * form->sector_count + sector];
}

// The mesh's corner that is between two heights and two radii, and nearest to the second height. Returns its
// height, or the first if there is none. This makes exact what the levels give only to a step.
double profile_corner_toward(const profile *form, const mesh *surface, const double heights[2],
                             const double radii[2]);

// The median of some numbers, which it sorts.
double profile_median(double *values, int count);
