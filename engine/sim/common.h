// What all of the step's modules use.

#pragma once

#include "sim/sim.h"

typedef ARRAY(cm_object_id) object_list;
typedef ARRAY(cm_surface_pair) pair_list;
typedef ARRAY(cm_constraint_id) constraint_list;

// What came of work that may have to go on in the next frame.
typedef enum attempt_result {
    ATTEMPT_UNFINISHED,
    ATTEMPT_FAILED,
    ATTEMPT_SUCCEEDED
} attempt_result;

// A frame that has done this much work leaves the rest to the next one. That is about a third of its time.
enum {
    FRAME_WORK = 360000,

    // A search for mates that takes more than this is made less often.
    COSTLY_SEARCH = FRAME_WORK / 20
};

// The constraint manager fails only on a mistake of ours, or when out of memory.
void sim_require_ok(const sim *simulation, cm_result result);

sim_event *sim_add_event(sim *simulation, sim_event_type type, int first, int second, vec3d point);
