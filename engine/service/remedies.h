// What the searches for a remedy share. Every change is made in a variant of the scene, and judged there by
// the same rules that found the fault.

#pragma once

#include "planning/paths/bodies.h"
#include "service/judging.h"

typedef struct remedy_trial {
    const planning_scene *original;
    const removal_plan *plan;
    planning_scene variant; // as the original, between two tries
    int_list gone;          // all that a new plan might take out first

    int64_t work_limit; // on the variant's count

    bool needs_way_out, needs_access;
    body_table bodies; // of the variant, if it needs a way out

    int fastener;   // the part that no tool gets to, or -1
    int_list hosts; // the units that it goes through; or the one that a part rests on
    int_list stack; // what is taken out, or else that fastener with its nut and its washers
    int_list units; // the nodes in the way. The first few are each enough to take away.
    int sole_count; // how many those are
} remedy_trial;

// ---- remedy_trial.c ----

// It takes up the faults of these kinds that are among the concerns. The trial must stay where it is.
void remedy_trial_begin(remedy_trial *trial, const planning_scene *planning, const removal_plan *plan,
                        const concern_list *concerns, bool of_way_out, double seconds);
void remedy_trial_end(remedy_trial *trial);

static inline bool remedy_trial_has_time(const remedy_trial *trial)
{
    return *trial->variant.work < trial->work_limit;
}

// Plans the node in the variant, within the time that is left. Returns false if that runs out. Free the plan
// either way.
bool remedy_trial_plan(const remedy_trial *trial, double give, removal_plan *out_plan);

// The caller frees the items.
int_list remedy_trial_list_parts(const remedy_trial *trial, const int *units, int count);

// Whether the faults are gone with some parts shifted, or absent. This is quick, since it keeps to the old
// plan.
bool remedy_trial_clears(remedy_trial *trial, const int_list *parts, vec3d shift, bool is_present);

// The same for a shift of the fastener. No new plan can be made, as it has no hole there, so no more goes
// first than in the old one.
bool remedy_trial_clears_elsewhere(remedy_trial *trial, vec3d shift);

// The same as `remedy_trial_clears`, with a new plan.
bool remedy_trial_confirms(remedy_trial *trial, const int_list *parts, vec3d shift, bool is_present);

// ---- remedy_search.c ----

// Each returns a remedy with no text, or one of no kind.
concern_remedy remedy_by_moving(remedy_trial *trial, int only_part); // or -1, to move whatever moves least
concern_remedy remedy_by_drilling(remedy_trial *trial);
