// Screw threads, whether they are modelled or drawn as plain cylinders.

#pragma once

#include "forms/axes.h"
#include "forms/standards.h"

// In its shape's frame. It covers all of the drawn thread, with its lead-in and run-outs.
typedef struct thread_form {
    vec3d origin, axis; // it runs from the origin along the unit axis; on a screw, from tip to head
    double length;
    double diameter, pitch; // nominal; the pitch is the advance in one turn, whatever the number of starts
    int hand;               // 1 for right and -1 for left
    double inner_radius, outer_radius; // between which its surface is drawn; equal for a plain cylinder
    bool internal, modelled;
} thread_form;

typedef ARRAY(thread_form) thread_list;

// The threads that a shape has as helices or as stacks of rings, inside or out. The caller frees the items.
thread_list threads_find_modelled(const cad_shape *shape, const shape_axes *axes, const standards *tables);

// The same thread, run from its other end.
thread_form thread_reversed(thread_form thread);
