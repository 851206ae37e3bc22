// Seeded random numbers, the same on every machine.

#pragma once

#include "pose.h"

typedef struct dice {
    uint64_t state;
} dice;

// SplitMix64.
static inline double dice_between(dice *rolling, double low, double high)
{
    uint64_t mixed = rolling->state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ mixed >> 30U) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ mixed >> 27U) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((mixed ^ mixed >> 31U) >> 11U), -53);
}

static inline int dice_below(dice *rolling, int count)
{
    return (int)dice_between(rolling, 0, count);
}

static inline vec3d dice_vector(dice *rolling, double reach)
{
    double x = dice_between(rolling, -reach, reach);
    double y = dice_between(rolling, -reach, reach);
    return vec(x, y, dice_between(rolling, -reach, reach));
}

static inline pose3d dice_pose(dice *rolling, double reach, double turn)
{
    quatd rotation = quat_from_turn(dice_vector(rolling, turn));
    return pose_make(rotation, dice_vector(rolling, reach));
}

// Unit vectors spread evenly over the sphere, the first near +z and the last near -z.
static inline vec3d spread_direction(int index, int count)
{
    double height = 1 - (2 * index + 1.0) / count;
    double round = sqrt(1 - height * height);
    double angle = index * PI * (3 - sqrt(5));
    return vec(round * cos(angle), round * sin(angle), height);
}

// Fills `order` with the numbers below `count`, shuffled.
static inline void dice_shuffle(dice *rolling, int *order, int count)
{
    for (int i = 0; i < count; i++) {
        int other = dice_below(rolling, i + 1);
        order[i] = other == i ? i : order[other];
        order[other] = i;
    }
}
