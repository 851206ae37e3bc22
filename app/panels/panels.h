// The viewer's panels and dialogs. They are immediate-mode: each is a function that is called in every frame,
// shows the viewer's state and acts on what the user presses. The same panels serve the window and the
// headset. To add one, write its function and call it from `show_inspector` in layout.c.

#pragma once

#include "viewer/viewer.h"
#include "widgets/widgets.h"

// All the panels, for `viewer_options`.
extern const viewer_panels panels_layout;

// A button that does an action. It is lit while the action is on, and disabled while that is not possible.
void panel_action_button(viewer *app, action which);

// ---- tree.c ----

void panel_tree(viewer *app);

// ---- parts.c and units.c ----

void panel_selection(viewer *app);
void panel_role_and_unit(viewer *app);
void panel_section(study *work);
void panel_mating(study *work);
void panel_events(const study *work);

// ---- contact.c ----

void panel_contact(viewer *app);
void panel_measurement(const study *work);
void panel_clashes(viewer *app);

// ---- service.c ----

void panel_toolbox(viewer *app);
void panel_service(viewer *app);

// ---- review.c ----

void panel_timeline(viewer *app);
void panel_notes(viewer *app);
void panel_steps(viewer *app);

// ---- room.c ----

void panel_room(viewer *app);

// ---- dialogs.c and file_dialog.c ----

void panel_loading(viewer *app);
void panel_dialogs(viewer *app);
void panel_file_dialog(viewer *app);
