// What each hand holds, and what it has moved.

#pragma once

#include "sim/common.h"

typedef struct grasp {
    object_list objects; // of the hand's parts
    box3d box;           // round them, in the first one's frame
    bool loose;          // whether nothing fixed holds them
    bool stiff;          // whether the hand's turn counts as much as its place
    int_list seats;      // parts left out of the gap, since it sits on them or has just left them
    int seat_turn;
    int wearing;       // a hand's part, or zero
    bool alone;        // whether every other part is held still
    bool exact;        // whether it leaves its mates at once, and snaps to nothing
    int fastener;      // the part, if what it holds is a screw or a nut; or -1
    bool may_draw;     // whether it holds a fastener, and has yet to show if it draws that or carries it
    pose3d first_pose; // of the hand
    vec3d resisted_direction;    // the way in which the last move fell short of the hand
    ARRAY(contact_gap) landings; // where it came onto those seats that it did not start on

    ARRAY(contact_gap) narrowest; // in this grab, to each part that has been the nearest
} grasp;

// All of it lasts until both hands have let go.
typedef struct grasping {
    grasp grasps[SIM_HANDS];
    cm_grip grips[SIM_HANDS]; // of the hands that hold something
    cm_drag drag;
    bool regrasp; // whether the grasps must be worked out again

    object_list movable_objects; // what the grabs have moved: a new mate may move these
    bool *is_movable;            // by part
    int_list pushed_parts;       // the parts that they have pushed off their seats
    int_list captives;           // the parts that they have welded to those that they lie in
} grasping;

// ---- hands.c ----

void hands_free(grasping *hands);
void hands_grab(sim *simulation, const sim_command *command, pose3d pose);
void hands_take_also(sim *simulation, int hand, int node);
void hands_spring_past(sim *simulation, int hand, int node);
void hands_release(sim *simulation, int hand);

static inline bool hands_are_exact(const grasping *hands)
{
    return hands->grasps[0].exact || hands->grasps[1].exact;
}

// Brings the grasps up to date with the mates, and aims the drag at where the hands are.
void hands_aim_drag(sim *simulation);

void hands_note_moved(sim *simulation, int part);

// ---- captives.c ----

// Lets the moving parts take along any captives that they have met, from this contact on. Returns whether
// they did.
bool captives_take(sim *simulation, int first_contact);
void captives_release(sim *simulation);

// ---- live_gap.c ----

void live_gap_begin(sim *simulation, int hand);
void live_gap_measure(sim *simulation);

// The gap to a part was no near miss after all.
void live_gap_forget(sim *simulation, int hand, int part);

// Leaves a part that a held one has mated with out of the gap.
void live_gap_note_seat(sim *simulation, const sim_mate *mate);
