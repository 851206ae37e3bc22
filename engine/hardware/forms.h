// What a shape could be, judged by itself. Its name and its surroundings then decide what it is.

#pragma once

#include "hardware/hardware.h"
#include "hardware/profile.h"

// How much like the hardware of some role a shape is, by what else it takes to have that role.
typedef enum likeness {
    UNLIKE,
    LIKE_IF_NAMED,
    LIKE_IF_FITTED, // as such hardware is fitted; or if it is named
    LIKE_FOR_CERTAIN
} likeness;

// A stretch of an axis, and a radius about it. The axis is the frame's z, in the shape's frame.
typedef struct axial_span {
    pose3d frame;
    double low, high, radius;
} axial_span;

typedef struct shape_form {
    likeness likeness[HARDWARE_ROLE_COUNT];
    axial_span envelope; // about its main axis; without a radius if it has none
    double bore_radius;  // of the narrowest place in a hole right along that axis, or zero
    bool is_turned;      // whether it is round about that axis
    bool is_textured;    // knurled or waisted, as an insert is
    bool is_knurled;
    double ball_radius; // if it is a ball
    axial_span hole;    // that a screw would go through
    axial_span neck;    // of a screw or a rivet: what lies under the head
} shape_form;

// One shape while it is being measured.
typedef struct form_study {
    const cad_shape *shape;
    const standards *tables;
    double named_diameter;
    profile full_profile; // about the main axis
    shape_hardware *hardware;
    shape_form *form;
} form_study;

// `named_diameter` is the size that a name gives the shape, or zero. It only settles doubts.
shape_form forms_measure(const cad_shape *shape, const standards *tables, double named_diameter,
                         shape_hardware *out_hardware);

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

// Whether a common ball bearing has this bore, outer diameter and width.
bool forms_is_bearing_size(double bore, double diameter, double width);

// As an insert, a washer, a retaining ring, a bearing and a seal, once it has been measured as a nut.
void forms_measure_ring(form_study *study);
