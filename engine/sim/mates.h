// Making and breaking mates.

#pragma once

#include "sim/common.h"

// What it costs to describe and sift one candidate, outside the manager.
enum {
    CANDIDATE_WORK = 30
};

// A mate that would not go on. It is not tried again until something has changed.
typedef struct refusal {
    cm_surface_pair pair;
    pose3d offset; // between its parts, at the last try
    uint64_t mate_revision;
    bool announced;
} refusal;

// A mate that was made within the last tolerance of the hands' travel.
typedef struct fresh_mate {
    cm_surface_pair pair;
    double made_at;
    bool is_fleeting; // it broke again before a hand had moved
} fresh_mate;

// The mates that are near enough to be made and have not been refused, while the parts stay where they are.
typedef struct prospects {
    bool known;
    double travel; // of the parts, since they were last found moving
    uint64_t mate_revision;
    pair_list pairs;
    int64_t work; // of the last search
} prospects;

typedef struct mating {
    uint64_t revision; // grows with each change of the mates
    prospects prospects;
    pair_list candidates; // that this round is trying
    int next_candidate;
    bool has_mated;
    ARRAY(refusal) refusals;
    ARRAY(fresh_mate) fresh_mates;
    double hand_travel;        // in the present grabs
    bool *starts_seated;       // by part: whether it had a mate when the scene opened
    object_list asked_objects; // scratch space
} mating;

// ---- mates.c ----

void mates_free(mating *mates);

sim_mate mates_describe(sim *simulation, const cm_mate *mate);
sim_mate mates_describe_constraint(sim *simulation, cm_constraint_id id);

// Tells the manager which pairs of parts cannot mate at all.
void mates_set_rule(sim *simulation);

// Recognises and filters. The list is the manager's.
cm_mate_list mates_find(sim *simulation, const cm_search *search);

// Applies the mates that hold as the parts lie, of some parts or, given NULL, of all. Nothing moves.
void mates_make_in_place(sim *simulation, const int_list *parts);

// Does nothing if it has gone already, as a gear does with its joint.
void mates_remove(sim *simulation, cm_constraint_id id);

sim_event *mates_announce(sim *simulation, sim_event_type type, const sim_mate *mate);

// ---- breaking.c ----

void mates_break(sim *simulation);

// ---- push_chain.c ----

// Lists the mates that the parts which a hand pushes before it would lift off, if they are free to go.
void push_chain_list_seats(sim *simulation, int hand, vec3d pull, constraint_list *out_seats);

// ---- snapping.c ----

// NULL unless the mate was made, or gave way, within the last tolerance of the hands' travel.
fresh_mate *snapping_fresh_mate(const mating *mates, const cm_surface_pair *pair);

// Call it once the parts lie as the scene starts.
void snapping_note_seats(sim *simulation);

// Whether the rules of snapping want a mate, given the mates that its moving part has already.
bool snapping_wants(sim *simulation, const sim_mate *mate);

void snapping_note_hand_travel(mating *mates, double distance, double tolerance);

// What the next call of snapping_find_candidates is likely to cost.
int64_t snapping_next_search_work(const sim *simulation);
void snapping_find_candidates(sim *simulation, const cm_drag *drag, bool is_last_chance);

// Tries the candidates, and succeeds if any was made.
attempt_result snapping_make_mates(sim *simulation, const cm_drag *drag);
