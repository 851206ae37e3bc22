// How moving parts stop at others and slide along them.

#pragma once

#include "sim/common.h"

// Two parts that have met lately, so that one meeting makes one event.
typedef struct encounter {
    int parts[2];
    int64_t last_frame;
    bool bearing;
} encounter;

// A move that found no way at all. It is not tried again until a hand pulls another way.
typedef struct jam {
    bool is_set;
    uint64_t mate_revision;
    vec3d pulls[SIM_HANDS], turns[SIM_HANDS];
} jam;

typedef struct contact_response {
    contact_list contacts;      // that bear or nearly do, and those that this move has met
    uint64_t contacts_revision; // of the view, when they were last brought up to date
    int attempt;                // of this move
    double blocked_length;      // of the last attempt that was blocked
    double trust;               // the share of the usual travel that a move may have
    double friction;            // the least share of its length that a hindered move must gain
    bool is_wedged;             // whether this move has found no room to ease its contacts
    jam jam;
    ARRAY(encounter) encounters;

    // Scratch space.
    ARRAY(part_move) moves;
    ARRAY(cm_stop) stops;
} contact_response;

// ---- contact_response.c ----

void response_free(contact_response *response);

// A blocked part that would move less than this stays where it is.
#define LEAST_MOVE (LINEAR_SLOP / 25)

// The hands have taken a new step.
void response_begin_step(contact_response *response);

void response_begin_move(sim *simulation);

// Solves once, as far as contact lets the parts go. It succeeds if the hands were reached unhindered.
attempt_result response_move_parts(sim *simulation, double travel);
void response_finish_move(sim *simulation);

// Whether the movable parts can go to where the manager has put them. If so they do; if not it puts them
// back.
attempt_result response_accept_snap(sim *simulation);

// ---- contact_events.c ----

void contact_events_update(sim *simulation);

// ---- pull.c ----

// How far the held parts are from where the hands want them, with turns counted as distances.
double pull_miss(sim *simulation);

// The same where the manager has put them, though that move has not been accepted yet.
double pull_miss_as_solved(sim *simulation);

vec3d pull_of_grip(sim *simulation, const cm_grip *grip);

cm_grip pull_on_a_leash(sim *simulation, cm_grip grip, vec3d resisted_direction);
void pull_note_resistance(sim *simulation);

// A jam lasts until the mates change or a hand pulls another way.
void pull_note_jam(sim *simulation);
bool pull_is_still_jammed(sim *simulation);
