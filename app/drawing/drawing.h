// Turns a study into a picture: its parts, and the marks that say what is going on. A picture is only a list
// of things to draw, so the window, the headset and the exported videos all share this.

#pragma once

#include "render/picture.h"
#include "study/study.h"

// Marks keep their size as seen from an eye.
typedef struct viewpoint {
    vec3d eye;
    double tangent_per_point;
} viewpoint;

extern const colour drawing_good_colour, drawing_warning_colour, drawing_bad_colour, drawing_selection_tint;

// Red for contact, amber for a gap under the clearance, and green for a wider one.
colour drawing_gap_colour(const study *work, double distance);

// Adds the parts and all the marks, except those of an open editor.
void drawing_add_study(study *work, viewpoint from, picture *canvas);

// ---- review.c ----

// Adds the engineer, the trails and the notes.
void drawing_add_review(const review *playback, picture *canvas);
void drawing_add_trail(const work_step *step, int64_t until, picture *canvas);
render_view drawing_engineers_view(const review *playback, double aspect);

// ---- service.c ----

// A tint for each part, for the caller to free; or NULL if no audit is shown.
colour *drawing_audit_tints(const study *work);

// Adds the next step of the removal plan, if there is one.
void drawing_add_service(const study *work, picture *canvas);

// Adds a line along a removal path, and a ghost of the part, moved by `motion`.
void drawing_add_removal(const planning_scene *planning, const removal_path *path, pose3d motion,
                         picture *canvas);
