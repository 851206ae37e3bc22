// Compliant motion. A slider moves a part in strides, each as near to a wish as its contacts allow, so that
// it slides along what it meets as it would in a hand.

#pragma once

#include "planning/paths/figure.h"

#define TWIST_SIZE 6

// A screw motion in the figure's frame: the centroid's velocity, and then the turn about each axis times its
// arm. Its length is about how far the surface moves.
typedef struct twist {
    double at[TWIST_SIZE];
} twist;

// It resists a twist whose component along `push` is under `least`.
typedef struct contact_spring {
    twist push;
    double least, stiffness;
} contact_spring;

typedef struct slider {
    part_mover *mover;
    mover_figure figure;
    pose3d motion; // from the start
    double stride; // grows while the way is clear, and shrinks where it is not
    contact_list contacts;
    ARRAY(contact_spring) springs;
    int64_t work; // besides the collision world's
} slider;

slider slider_create(part_mover *mover);
void slider_free(slider *hand);

// The motion must be one at which the part is clear.
void slider_place(slider *hand, pose3d motion);

// Where the figure's frame is now.
static inline pose3d slider_frame(const slider *hand)
{
    return pose_mul(hand->motion, hand->figure.frame);
}

// Makes one stride that collides with nothing, and returns it. It is zero if the part is stuck.
twist slider_stride(slider *hand, twist direction);

// The twist with which a force at a point, both in the figure's frame, starts the part moving.
twist slider_twist_of_force(const slider *hand, vec3d point, vec3d force);

static inline double twist_dot(const twist *a, const twist *b)
{
    double sum = 0;
    for (int i = 0; i < TWIST_SIZE; i++) {
        sum += a->at[i] * b->at[i];
    }
    return sum;
}

static inline double twist_length(twist motion)
{
    return sqrt(twist_dot(&motion, &motion));
}

static inline twist twist_add_scaled(twist a, twist b, double scale)
{
    for (int i = 0; i < TWIST_SIZE; i++) {
        a.at[i] += scale * b.at[i];
    }
    return a;
}

// Zero stays zero.
static inline twist twist_with_length(twist motion, double length)
{
    double old_length = twist_length(motion);
    return old_length > 0 ? twist_add_scaled((twist){0}, motion, length / old_length) : motion;
}
