// The user in the model: a tracked head and two hands that grab parts, work the panel and travel.
// Places are in the room unless they are said to be in the model.

#pragma once

#include "display/tracking.h"
#include "display/ui.h"
#include "render/picture.h"
#include "study/study.h"

static inline ray presence_aim_ray(pose3d aim)
{
    return (ray){aim.position, quat_rotate(aim.rotation, vec(0, 0, -1))};
}

typedef enum room_activity {
    ROOM_IDLE,
    ROOM_HOLDING,
    ROOM_ON_PANEL,
    ROOM_ON_WORLD,
    ROOM_ON_HANDLE,
    ROOM_LINGERING, // on nothing that moves, which leads to a teleport
    ROOM_TELEPORTING
} room_activity;

typedef enum room_control {
    ROOM_TRIGGER,
    ROOM_SQUEEZE,
    ROOM_STICK,
    ROOM_MENU,
    ROOM_CONTROL_COUNT
} room_control;

typedef struct room_hand {
    room_activity activity;
    room_control control; // that began the activity, and ends it
    double start_time;    // when it began
    bool is_down[ROOM_CONTROL_COUNT];

    // What it points at or touches: a part, in the model, or else the panel.
    pick target;
    bool touches;
    bool on_panel;
    double panel_place[2]; // from 0 to 1
    double ray_length, handle_distance;

    int holder; // which of the simulation's hands it drives
    bool by_ray;
    bool is_followed; // whether the next two are from the last step
    tracked_hand last_hand;
    pose3d last_in_model;

    haptic_pulse pulse; // still to be given, if it has any strength
} room_hand;

typedef struct presence {
    tracking now;
    double time;
    room_hand hands[HAND_COUNT];

    room_fixtures fixtures;
    bool is_placed;
    room_place place;
    double floor; // the height at which the user is taken to stand

    bool shows_panel;
    pose3d panel; // which faces its z

    bool stands_in; // for the engineer of a recording

    // The user's choices, from the Room panel.
    bool is_precise, moves_world, is_seated, is_left_handed, panel_on_wrist;
} presence;

presence presence_default(void);

// Call this for a new model or a new headset. The user's choices stay.
void presence_start_over(presence *user);

// Ends whatever the hands are doing. The study may be NULL.
void presence_let_go(presence *user, study_state *study);

// Once a frame: acts on the buttons. The study may be NULL.
void presence_update(presence *user, study_state *study, const tracking *now, double time);

// ---- holding.c ----

void presence_grab(presence *user, study_servicing *service, study_model *model, int hand, int node);
void presence_release(presence *user, study_model *model, int hand);

// Call the first before each step, with the tracking for that step's time. Call the second after the step, to
// set the hands' pulses.
void presence_drive(presence *user, study_model *model, const tracking *step_tracking);
void presence_feel(presence *user, const sim_view *view);

// The head and hands in the model, as a recording keeps them.
recorded_body presence_body(const presence *user, const tracking *step_tracking);

// ---- travel.c ----

enum {
    ROOM_ARC_POINTS = 17
};

// Stands the user on the model's floor, in front of it, at life size.
void presence_recentre(presence *user, const fitter_scene *scene);
void presence_life_size(presence *user, const fitter_scene *scene);

// Moves the model until a box of it is in front of the user.
void presence_bring(presence *user, box3d box);

// Puts the user's eyes where another's were. Only the first call turns the user, since a view that turns by
// itself makes people sick.
void presence_stand_in(presence *user, const recorded_body *engineer, bool is_first);
void presence_snap_turn(presence *user, bool to_the_right);

// The last point is where a teleport lands.
void presence_arc(const presence *user, int hand, vec3d out_points[ROOM_ARC_POINTS]);
void presence_teleport(presence *user, int hand);

// Keeps the model under the hands that have hold of the world.
void presence_drag_world(presence *user, const tracking *previous_tracking);

// ---- panel.c ----

// Puts the panel before the user, this many radians toward the off hand.
void presence_summon_panel(presence *user, double aside);
void presence_carry_panel(presence *user);

// Sets whether the hand's ray is on the panel, and where.
void presence_point_at_panel(presence *user, int hand);
ui_pointer presence_pointer(const presence *user, double seconds);

// Adds the panel, and draws the picture's tags on the atlas and adds those.
void presence_add_signs(const presence *user, picture *canvas);

// ---- figure.c ----

// Adds the floor, the hands and their rays.
void presence_draw(const presence *user, picture *canvas);
