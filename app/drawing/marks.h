// The colours and the simple marks that the pictures, the panels and the editors share.

#pragma once

#include "render/picture.h"
#include "study/model.h"

extern const colour drawing_good_colour, drawing_warning_colour, drawing_bad_colour;
extern const colour drawing_selection_tint, drawing_handle_colour;

// Red for contact, amber for a gap under the clearance, and green for a wider one.
colour drawing_gap_colour(const sim_view *view, double distance);

// Widths are in points on the screen, however far away the mark is.
void drawing_add_line(picture *canvas, vec3d from, vec3d to, colour ink, double width);
void drawing_add_dot(picture *canvas, vec3d point, colour ink, double width);

// A part that is in the picture already, or NULL if it is not shown.
render_instance *drawing_find_part(picture *canvas, const study_model *model, int part);
