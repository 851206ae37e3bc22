// Which holes a thread goes into, and which shafts it goes onto.

#pragma once

#include "forms/threads.h"

thread_form thread_moved(thread_form thread, pose3d motion);

// Whether a plain cylinder is of a size to stand for the mating thread: a tapped hole, drawn anywhere from
// the tapping drill to the nominal diameter, or a threaded shaft likewise.
bool thread_fits_cylinder(const thread_form *thread, const cm_surface_def *cylinder);

// Whether one is inside and one outside, and they have the same hand, and the same size or teeth that
// interlock.
bool thread_fits_thread(const thread_form *thread, const thread_form *other);

// Whether a shape has such a cylinder or thread on the thread's axis. All are in the shape's frame.
bool thread_finds_mate(const thread_form *thread, const cad_shape *shape, const thread_list *shape_threads);

// Whether a bore is narrow enough to have been made for a screw of a nominal diameter, tapped or not.
bool thread_is_near_bore(double diameter, double bore_radius);

// Whether a mesh has helical teeth in the grooves of a modelled thread, which is in the mesh's frame. They
// need not be enough to be recognised as a thread. Gives the heights along the thread between which they lie.
bool thread_meets_teeth(const thread_form *thread, const mesh *surface, double out_span[2]);
