// Whether a person can do the job that the planner has found: tools, hands, sight, weight and time. The audit
// asks this of every part, and attempt.h asks it of a recording.

#pragma once

#include "planning/planning.h"
#include "planning/tooling/tooling.h"
#include "system/system.h"

// ---- rules.c ----

typedef enum concern_kind {
    CONCERN_TRAPPED,
    CONCERN_NO_PATH,
    CONCERN_INTERFERES,
    CONCERN_NO_TOOL,
    CONCERN_OUT_OF_REACH,
    CONCERN_UNSEEN,
    CONCERN_TOO_HEAVY,

    CONCERN_TIGHT_FOR_HANDS,
    CONCERN_CROOKED_PATH,
    CONCERN_NEEDS_HANDLES,
    CONCERN_INSEPARABLE,
    CONCERN_MAY_BE_TOO_HEAVY,
    CONCERN_KIND_COUNT
} concern_kind;

// As JSON has them. These are released, and must not change.
extern const char *const concern_kind_names[CONCERN_KIND_COUNT];

// As a person reads them.
extern const char *const concern_kind_labels[CONCERN_KIND_COUNT];

// The least change that was found to clear a fault.
typedef struct concern_remedy {
    char *text; // a sentence, or NULL
} concern_remedy;

typedef struct concern {
    concern_kind kind;
    int node;
    char *text;
    char *rule; // with its figure and its source

    vec3d place;        // where the trouble is, as the parts lie at the start
    int_list obstacles; // the parts that are in the way, if any
    placed_tool tool;   // the one that does best there, if any
    concern_remedy remedy;
} concern;

typedef ARRAY(concern) concern_list;

// Whether it breaks a rule. Other concerns are only worth knowing.
bool concern_is_fault(const concern *finding);

// Judges a part or subassembly with everything in place.
void rules_judge_node(const planning_scene *planning, int node, concern_list *concerns);

// The tools that one step takes.
typedef struct step_tools {
    int turned, held; // the fasteners at the two ends, or -1
    placed_tool driver;
    placed_tool holder; // there is none if a pocket holds that end
} step_tools;

// Judges one step of a plan, once some parts are gone.
step_tools rules_judge_step(const planning_scene *planning, const removal_path *step, const int_list *gone,
                            concern_list *concerns);

// Judges a plan's path, and its node as the last step finds it.
void rules_judge_plan(const planning_scene *planning, const removal_plan *plan, concern_list *concerns);

void concern_list_free(concern_list *list);
json_t *concern_to_json(const cad_assembly *assembly, const concern *finding);

double service_minutes_one_way(const fitter_scene *scene, int node, bool refits);

// The time to take a node out and put it back: alone, or with all the parts that must go first.
double service_minutes_for_node(const fitter_scene *scene, int node);
double service_minutes_for_plan(const fitter_scene *scene, const removal_plan *plan);

// ---- audit.c ----

#define AUDIT_FORMAT "fitter-audit"

typedef struct audit_entry {
    int part;
    const removal_plan *plan; // of its unit
    bool speaks_for_unit;     // whether it is the member that has the unit's concerns
    concern_list concerns;
    double minutes;
    double hardship; // from 0 for the easiest to 1
} audit_entry;

typedef struct service_audit {
    const planning_scene *planning;
    removal_plan_list plans;
    ARRAY(audit_entry) entries; // of the unfixed parts, the worst first
    removal_path_list sequence; // an order that removes every removable part
    double repair_minutes;      // the mean time to repair, or zero if no failure rates are given
} service_audit;

// Free the audit even if this fails.
bool audit_run(const planning_scene *planning, planner_settings options, const progress *watcher,
               service_audit *out_audit, error *out_error);
void audit_free(service_audit *audit);

// From green for the easiest part to red for the hardest.
colour audit_hardship_colour(double hardship);

// ---- answers.c ----

// Whether a node stays in its unit, so that the plan is really that unit's.
bool service_is_permanent(const fitter_scene *scene, int node, const removal_plan *plan);

// As JSON has it, such as "removable" or "permanent".
const char *service_outcome_name(const fitter_scene *scene, int node, const removal_plan *plan);

json_t *service_ids_to_json(const cad_assembly *assembly, const int_list *parts);
json_t *service_plan_to_json(const planning_scene *planning, int node, const removal_plan *plan,
                             const concern_list *concerns);
json_t *service_steps_to_json(const cad_assembly *assembly, const removal_path_list *steps);
json_t *audit_to_json(const service_audit *audit);

// Adds "harder" to an audit's JSON: the parts that were easier to service in the baseline, which is a saved
// audit.
bool audit_compare(json_t *answer, const json_place *baseline);
