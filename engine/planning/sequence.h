// Chooses the ways, and their order, that get one body out of a pile. The pile is the product, or a group
// that has been carried to the bench.

#pragma once

#include "planning/ways.h"

typedef enum tool_state {
    TOOL_UNOPPOSED,   // no order that used the way has kept its tool out, if it needs one
    TOOL_KEPT_OUT,    // so the way is barred
    TOOL_DONE_WITHOUT // there was nothing better, so it is used all the same, for the audit to find fault
                      // with
} tool_state;

typedef enum rider_limit {
    RIDERS_SMALLER, // than the group's largest body
    RIDERS_OF_ANY_SIZE,
    RIDER_LIMIT_COUNT
} rider_limit;

// A way that the order may use.
typedef struct candidate {
    const way_out *way;
    int_list blockers; // those that are in the pile
    double cost;
    bool has_tried_riders[RIDER_LIMIT_COUNT];
    tool_state tool_state;

    // While an order is being made.
    int cleared_count; // how many of its first blockers are known to leave
    int next_waiting;  // another candidate that waits for the same body, or -1
    double total_cost; // with all that must go before it
} candidate;

typedef struct body_standing {
    bool is_in_pile;
    bool is_anchor;   // it stays, and so holds the pile
    bool is_known;    // some candidate moves it or meets it
    bool is_expanded; // its own ways are among the candidates
    int_list led;     // the candidates that it is the first body of
    int step;         // by which it leaves, or -1
    int first_waiting;

    // For each method, the last search, which is not worth making again until one of its stoppers has left.
    const search_answer *searches[SEARCH_METHOD_COUNT];
} body_standing;

typedef struct sequencer {
    const way_finder *finder;
    int target;
    bool is_thorough;       // whether this target is all that was asked for, and so gets far more time
    bool keeps_target_bare; // whether a group with the target in it takes no riders
    int pile_count;
    int shortcut_count; // that have been searched for
    body_standing *standings;
    int_list known;
    ARRAY(candidate) candidates;
    ARRAY(way_out *) own_ways; // those that were made for this pile

    // The order. Each step is a candidate, or -1 for a body that is only hoped to leave.
    int_list steps, leaders;
    ARRAY(uint64_t) needs; // by step: the set of steps that it needs, with itself
    int set_length;
} sequencer;

// ---- sequence.c ----

// Fixed bodies are the anchors. If there are none, the largest body but the target is.
sequencer sequencer_create(const way_finder *finder, const int_list *pile, int target, bool is_thorough);
void sequencer_free(sequencer *order);

// The candidates that take the target out, in order; or none. The caller frees the items.
int_list sequencer_solve(sequencer *order);

// Returns false if the way is a candidate already.
bool sequencer_offer(sequencer *order, const way_out *way);

// The same for a way that was made for this pile, and which it takes over.
bool sequencer_offer_own(sequencer *order, way_out way);

// Whether it is in the pile and does not leave, as the order stands.
static inline bool sequencer_stays(const sequencer *order, int body)
{
    const body_standing *standing = &order->standings[body];
    return standing->is_in_pile && (standing->is_anchor || (standing->is_known && standing->step < 0));
}

// The body, and all that stay and that it waits for, however indirectly. Anchors are left out. The caller
// frees the items.
int_list sequencer_list_stuck(const sequencer *order, int body);

// ---- riders.c ----

// Whether a body is an anchor or the target, which nothing may carry off in passing.
bool riders_must_avoid(const sequencer *order, int body);

// Adds to a group the bodies that it can push along without harm.
void riders_add(const sequencer *order, int_list *group, vec3d direction, rider_limit limit);

// ---- shortcut.c ----

// Given the candidates that take the target out, offers a way that spares one of them. Returns false if it
// finds none.
bool shortcut_offer(sequencer *order, const int_list *choices);

// ---- supports.c ----

// Given the candidates that take the target out of the product, returns how many of the first to keep. If a
// step would leave the target in the air, it gives a way that follows those and takes the target along.
int supports_carry_off(const sequencer *order, const int_list *choices, way_out *out_laden);

// ---- tool_room.c ----

// Given the candidates that take the target out, bars those whose tools do not get in at their turn, and
// offers ways that make room. Returns whether it barred any.
bool tool_room_check(sequencer *order, const int_list *choices);

// For the barred ways of a deadlock: offers room that no stuck body has to make, or at last allows them as
// they are. Each returns whether it changed anything.
bool tool_room_offer_past(sequencer *order, const deadlock *knot);
bool tool_room_do_without(sequencer *order, const deadlock *knot);

// ---- deadlock.c ----

// When the target is stuck, offers a way for some of the bodies that hold it. Returns false if there is none.
bool deadlock_break(sequencer *order);
