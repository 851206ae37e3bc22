// The viewer's panels and dialogs. They are immediate-mode: each is a function that is called in every frame,
// shows some state and acts on what the user presses. The same panels serve the window and the headset. To
// add one, write its function and call it from `show_inspector` in layout.c. A panel takes the whole viewer
// only if it has buttons for the viewer's actions.

#pragma once

#include "viewer/viewer.h"
#include "widgets/widgets.h"

// All the panels, for `viewer_options`.
extern const viewer_panels panel_layout;

// ---- tool_bar.c ----

// A button that does an action. It is lit while the action is on, and disabled while that is not possible.
void panel_action_button(viewer_state *viewer, viewer_action action);

// Several such buttons, side by side.
void panel_action_row(viewer_state *viewer, const viewer_action *actions, int count);

// Returns its height, which depends on how many rows it takes.
double panel_tool_bar(viewer_state *viewer, bool in_room);

// ---- tree.c ----

// Returns the node that the user has asked to fly to, or -1.
int panel_tree(study_model *model, study_selection *selection, const study_visibility *visibility,
               char *search, int search_size);

// ---- selection.c ----

void panel_selection(viewer_state *viewer);

// ---- parts.c ----

void panel_section(study_visibility *visibility, const sim_view *view, int selected_node);
void panel_mating(study_model *model);
void panel_events(const fitter_scene *scene, const sim_event_list *events);

// ---- contact.c ----

void panel_contact(study_model *model);
void panel_measurement(const study_measurement *measurement, const sim_view *view);

// Returns the box that the user has asked to fly to, or an empty one.
box3d panel_clashes(const study_inspection *check, const sim_view *view, study_selection *selection);

// ---- toolbox.c ----

void panel_toolbox(study_servicing *service, study_model *model, int selected_node);

// ---- service.c ----

// Returns the box that is to be brought into view, or an empty one.
box3d panel_service(study_state *study);

// ---- way_out.c ----

// The plan in the answer. Returns the same as `panel_service`.
box3d panel_way_out(study_servicing *service, const study_model *model, study_selection *selection);

// ---- training.c ----

void panel_training(viewer_state *viewer);

// ---- review.c ----

void panel_timeline(viewer_state *viewer);
void panel_notes(viewer_state *viewer);
void panel_steps(study_review *playback);

// ---- room.c ----

void panel_room(presence *user, viewer_immersion *immersion, const fitter_scene *scene);

// ---- dialogs.c and file_dialog.c ----

void panel_loading(viewer_state *viewer);
void panel_dialogs(viewer_state *viewer);
void panel_file_dialog(viewer_state *viewer);
