// What one shape could be, judged by itself: its axes, its threads, its drive and its standard size. Nothing
// here knows of assemblies. engine/hardware/ then decides what each part is, from its name and its
// surroundings.

#pragma once

#include "forms/fasteners.h"
#include "forms/roles.h"

// What a shape would be in each role, since the user may give it any.
typedef struct shape_hardware {
    thread_list modelled;
    fastener as_screw, as_nut;
    fastener as_ring; // without a kind unless circlip pliers could take it
    circlip_band band;
    thread_form shank, bore; // the plain threads of a screw and of a nut; without length if there is none
} shape_hardware;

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

// `named_diameter` is the size that a name gives the shape, or zero. It only settles doubts.
shape_form forms_measure(const cad_shape *shape, const standards *tables, double named_diameter,
                         shape_hardware *out_hardware);

// Whether a common ball bearing has this bore, outer diameter and width.
bool forms_is_bearing_size(double bore, double diameter, double width);
