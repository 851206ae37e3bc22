// The shapes that threaded parts collide as. A thread is a plain cylinder in them, never its triangles.

#pragma once

#include "forms/threads.h"

typedef enum envelope_kind {
    ENVELOPE_CRESTS,  // each modelled thread is filled in to its crests, as all other parts meet it
    ENVELOPE_RELIEVED // every thread is cut back past its roots, so that it passes the thread that it mates
                      // with
} envelope_kind;

// The drawn faces and surfaces keep their numbers, and one of each follows for every thread. The caller frees
// the shape.
cad_shape envelope_create(const cad_shape *drawn_shape, const thread_list *threads, envelope_kind kind);

// The cylinder through a thread's crests.
cm_surface_def envelope_cylinder(const thread_form *thread);

bool envelope_covers_face(const thread_form *thread, const mesh *surface, int face);
bool envelope_covers_surface(const thread_form *thread, const cm_surface_def *surface);
