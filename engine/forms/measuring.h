// What the files that try a shape as each kind of hardware share.

#pragma once

#include "forms/forms.h"
#include "forms/profile.h"

// A round face that sweeps more than this goes all the way round.
#define WHOLE_SWEEP (1.9 * PI)

// One shape while it is being measured.
typedef struct form_study {
    const cad_shape *shape;
    const standards *tables;
    double named_diameter;
    profile full_profile; // about the main axis
    shape_hardware *hardware;
    shape_form *form;
} form_study;

// ---- forms.c ----

// The longest of the shape's modelled threads that is on a profile's axis, or NULL.
const thread_form *forms_thread_on_axis(const form_study *study, const profile *form, bool internal);

// The radius of the shape's cylinder that a profile shows at about this radius; or else the same radius.
double forms_exact_radius(const cad_shape *shape, const profile *form, double radius, bool hollow);

// A cylinder about a profile's axis that stands for a fastener's thread.
thread_form forms_plain_thread(axial_span span, const fastener *target);

// ---- screw_forms.c ----

// As a screw and as a rivet. This may turn the study's profile end for end.
void forms_measure_screw(form_study *study);

// ---- ring_forms.c ----

// About any profile, since the hole in a T-nut need not be on its main axis.
void forms_measure_nut(form_study *study, profile *form);

// As an insert, a washer, a retaining ring, a bearing and a seal, once it has been measured as a nut.
void forms_measure_ring(form_study *study);

// ---- circlips.c ----

// `holes` are points on the axes of its two lugs' holes, or NULL.
void forms_measure_circlip(form_study *study, const vec3d *holes);
