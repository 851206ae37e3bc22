// Turns a mouse pointer, which has two degrees of freedom, into one of the simulation's hands, which has six.

#pragma once

#include "display/input.h"
#include "render/camera.h"
#include "study/study.h"

typedef struct mouse_hand {
    int node;      // being dragged, or -1
    int part;      // that the pointer took hold of
    vec3d anchor;  // where, in that part's frame
    quatd bearing; // the hand's rotation in that part's frame, at the grab
    pixel pointer, last_pointer, press_place;
    unsigned modifiers;
    int locked_axis; // while its key is down, or -1

    bool is_pulling;  // whether the part is being pulled off its seat, rather than moved as its mates allow
    vec3d pull;       // the direction of that
    vec3d start;      // where the anchor was grabbed
    bool has_moved;   // whether the anchor has left that place
    bool is_swinging; // whether a lever is being swung round its shaft, rather than slid along it
    bool was_shifted; // whether Shift was down in the last step
    bool was_loose;   // whether it has been loose in this drag; then brushing a face does not tie it to that
                      // plane
    int dodges_left;  // steps for which it may still back away from an obstacle
    bool depth_by_wheel; // whether the user has taken over its depth
    double notches;      // of the wheel, not yet used
    pixel slip;          // from the pointer to where the anchor is wanted

    sim_mate_list mates;
} mouse_hand;

// The pointer has been pressed on a part, and has moved far enough to show which way it is going.
void mouse_hand_grab(mouse_hand *mouse, study_state *study, const camera *eye, const pick *hit, int node);

// Sets the study's hand for the next step.
void mouse_hand_aim(mouse_hand *mouse, study_state *study, const camera *eye);

// Turns a held part a quarter, about the model's axis that is nearest to one of the screen's.
void mouse_hand_quarter_turn(const mouse_hand *mouse, study_model *model, const camera *eye,
                             vec3d screen_axis);

void mouse_hand_release(mouse_hand *mouse, study_model *model);
