// The joints that the step makes for itself: threads and ratchets.

#pragma once

#include "sim/common.h"

// A thread that is engaged. It is a screw joint while a hand turns it, and otherwise rigid, so that no pull
// can drive it back.
typedef struct screw_thread {
    sim_mate mate;    // the concentric one: the bore's part and then the shank's
    int fastener;     // the one of the two that is meant to be turned
    thread_form form; // in that part's frame
    cm_constraint_id joint;
    bool turns;
    vec3d place; // of the part that is turned, when it was last looked at
} screw_thread;

// The mates of the moving parts that will be threads once they are deep enough.
typedef struct thread_prospects {
    ARRAY(screw_thread) threads;
    uint64_t mate_revision;
    int movable_count;
} thread_prospects;

typedef struct threading {
    ARRAY(screw_thread) engaged;
    thread_prospects prospects;
    tapped_holes holes;
} threading;

// A ratchet's joint, which may turn one way from the tooth that it has reached.
typedef struct pawl {
    int handle;
    cm_constraint_id joint;
    double tooth;
    bool tightens;
    int stilled; // the fastener that stays put while the handle coasts, or -1
} pawl;

typedef ARRAY(pawl) pawl_list;

// ---- threads.c and ratchets.c ----

// Lets the threads of a concentric mate into each other, if it has any that fit.
void threads_allow(sim *simulation, const sim_mate *mate);

void threads_free(threading *threads);

// Brings the threads up to date with the mates and poses of what the hands have moved.
void threads_update(sim *simulation);

// Without any event, engages the threads of some parts or, given NULL, of all.
void threads_engage(sim *simulation, const int_list *parts);

// The engaged thread that a hand on this part would turn, or NULL.
const screw_thread *threads_turned_by(const sim *simulation, int part);

// The part that a hand holds or, with a tool, the fastener that it is on; or -1.
int threads_worked_part(sim *simulation, int hand);
void ratchets_update(sim *simulation);

// ---- seating.c ----

// Seats the tools that have come to a recess or a ring, and lets go of those that are drawn out.
void seating_update(sim *simulation, bool after_commands);

// The user data of the joints that those make.
static inline uint64_t own_joint_data(int kind)
{
    return UINT64_MAX - (uint64_t)-kind;
}

static inline int own_joint_kind(uint64_t user_data)
{
    return -(int)(UINT64_MAX - user_data);
}
