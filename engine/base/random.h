// Seeded random numbers, the same on every machine.

#pragma once

#include "pose.h"

// The steps of Roberts's low-discrepancy sequence in the plane: the inverse of the plastic number, and its
// square.
#define ROBERTS_FIRST_STEP 0.7548776662
#define ROBERTS_SECOND_STEP 0.5698402910

typedef struct random_generator {
    uint64_t state;
} random_generator;

// SplitMix64, whose state is one word and may be any seed. Its top 53 bits make the fraction.
static inline double random_between(random_generator *generator, double low, double high)
{
    uint64_t bits = generator->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27U) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ bits >> 31U) >> 11U), -53);
}

static inline int random_below(random_generator *generator, int count)
{
    return (int)random_between(generator, 0, count);
}

static inline vec3d random_vector(random_generator *generator, double reach)
{
    double x = random_between(generator, -reach, reach);
    double y = random_between(generator, -reach, reach);
    return vec(x, y, random_between(generator, -reach, reach));
}

static inline pose3d random_pose(random_generator *generator, double reach, double turn)
{
    quatd rotation = quat_from_turn(random_vector(generator, turn));
    return pose_make(rotation, random_vector(generator, reach));
}

// A Fibonacci lattice: unit vectors spread evenly over the sphere, the first near +z and the last near -z.
static inline vec3d sphere_direction(int index, int count)
{
    double height = 1 - (2 * index + 1.0) / count;
    double round = sqrt(1 - height * height);
    double angle = index * PI * (3 - sqrt(5));
    return vec(round * cos(angle), round * sin(angle), height);
}

// Fills `order` with the numbers below `count`, by the inside-out Fisher-Yates shuffle.
static inline void random_shuffle(random_generator *generator, int *order, int count)
{
    for (int i = 0; i < count; i++) {
        int other = random_below(generator, i + 1);
        if (other != i) {
            order[i] = order[other];
        }
        order[other] = i;
    }
}
