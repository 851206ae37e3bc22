// What the rules share while they judge one step.

#pragma once

#include "service/names.h"
#include "service/service.h"

typedef struct rule_context {
    const planning_scene *planning;
    const cad_assembly *assembly;
    const standards *tables;
    int node, part;
    const char *name;
    const int_list *parts;    // that are handled together
    const int_list *gone;     // the parts that are out of the way by then
    const removal_path *step; // or NULL if there is no plan
    bool is_trial;            // whether all that matters is if there is a fault
    bool is_stuck;            // whether a plan was sought in vain
    collision_world *world;   // without those that are gone
    concern_list *concerns;
    step_tools *tools; // NULL if nobody asks
} rule_context;

// ---- rules.c ----

// With no world, no parts and nothing gone yet.
rule_context judging_begin(const planning_scene *planning, int node, concern_list *concerns);

// Takes over both texts. The concern is placed in the middle of the parts, for the caller to say more.
concern *judging_add_concern(const rule_context *context, concern_kind kind, char *text, char *rule);

// Whether a tool, a hand or the eye fails to get to a plan's node, once some parts are gone. If so, it adds
// what is in the way to a list, unless that is NULL.
bool judging_finds_access_fault(const planning_scene *planning, const removal_plan *plan,
                                const int_list *gone, int_list *obstacles);

static inline bool concern_is_of_access(const concern *finding)
{
    return finding->kind == CONCERN_NO_TOOL || finding->kind == CONCERN_OUT_OF_REACH ||
           finding->kind == CONCERN_UNSEEN;
}

// ---- fastener_rules.c ----

// Judges the turning of a screw or a nut. Returns whether a tool does it, so that no hand need get to it.
bool judging_turning(const rule_context *context);

// ---- ring_rules.c ----

// Judges the pliers, if the part is a circlip that must be sprung. Returns whether it is.
bool judging_ring(const rule_context *context);

// ---- reach_rules.c ----

// Whether a hand of some kind gets to what is asked about. If not, it names what is in the way.
typedef bool hand_test(const rule_context *context, const void *question, int kind, int *out_blocker);

// Adds a concern for the smallest kind of hand that fails the test, and returns it; or NULL if none does.
concern *judging_hands(const rule_context *context, hand_test *reaches, const void *question);

// Where a kind of hand can take hold of a step's parts, unless none is needed or none gets there.
bool judging_find_grip(const rule_context *context, int kind, pose3d *out_hand);

// Judges the taking of the parts, by hand or with something slimmer.
void judging_taking(const rule_context *context);

// ---- weight_rules.c ----

void judging_weight(const rule_context *context, bool has_obstacle);
