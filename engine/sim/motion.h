// The rounds in which parts follow the hands, and the work that a frame may spend on them.

#pragma once

#include "sim/common.h"

typedef enum round_stage {
    ROUND_SETTLED,
    ROUND_BREAKING,
    ROUND_MOVING,
    ROUND_NOTING_CONTACTS,
    ROUND_RECOGNISING,
    ROUND_MATING
} round_stage;

// A round may be spread over several frames.
typedef struct round_state {
    round_stage stage;
    bool at_rest;     // whether its move got as near to the hands as the parts can
    double leverage;  // how many times as far as the held parts the farthest one went, in that move
    bool owes_search; // whether it left out its search for mates
} round_state;

typedef struct work_budget {
    int64_t done;  // outside the manager and the collision world, which count their own
    int64_t limit; // on all three together, for this frame
} work_budget;

void motion_allow_work(sim *simulation, int64_t work);
int64_t motion_work_left(const sim *simulation);

// Takes the hands to these poses in small steps, and the parts after them, until a limit of work.
void motion_follow_hands(sim *simulation, const pose3d hands[SIM_HANDS]);
