// Turns a study into a picture: its parts, and the marks that say what is going on. A picture is only a list
// of things to draw, so the window, the headset and the exported videos all share this.

#pragma once

#include "drawing/marks.h"
#include "study/study.h"

// Marks keep their size as seen from an eye.
typedef struct drawing_viewpoint {
    vec3d eye;
    double tangent_per_point; // of the angle that one point on the screen spans
} drawing_viewpoint;

// The length in the model that looks so many points long at a place.
double drawing_span(drawing_viewpoint from, vec3d point, double points);

// `tip` gives where the arrow ends, and which way it points.
void drawing_add_arrowhead(picture *canvas, drawing_viewpoint from, ray tip, colour ink, double width);

// Adds the parts and all the marks, except those of an open editor.
void drawing_add_study(const study_state *study, drawing_viewpoint from, picture *canvas);

// ---- review.c ----

// Adds the engineer, the trails and the notes.
void drawing_add_review(const study_review *playback, picture *canvas);

// Adds the path of a step's part up to a frame, with a red dot where it hit something.
void drawing_add_trail(const work_step *step, int64_t last_frame, picture *canvas);

// A view straight ahead of an eye. `half_height` is the tangent of half the angle from its bottom to its top.
render_view drawing_centred_view(pose3d eye, double half_height, double aspect, double near_plane);

// What the engineer saw in this frame.
render_view drawing_engineers_view(const study_review *playback, double aspect);

// ---- service.c ----

// A tint for each part, for the caller to free; or NULL if no audit is shown.
colour *drawing_audit_tints(const study_servicing *service, int part_count);

// Adds the next step of the removal plan, if there is one, and a red dot wherever parts must give. The parts
// must be in the picture already, since those that hide the step from the eye are made see-through.
void drawing_add_service(const study_state *study, vec3d eye, picture *canvas);

// Adds a line along a removal path, and a ghost of the part, moved by `motion`.
void drawing_add_removal(const planning_scene *planning, const removal_path *path, pose3d motion,
                         picture *canvas);

// ---- training.c ----

// Tints the parts of a guided job's step, and adds their ways, the tool that is wanted and the last mistake.
void drawing_add_training(const study_training *training, const study_model *model, drawing_viewpoint from,
                          picture *canvas);
