// Whether a person can do the job: tools, hands, sight, weight and time.

#pragma once

#include "base/system.h"
#include "planning/planning.h"

// ---- access.c ----

typedef struct tool_access {
    int tool;
    bool gets_on, works; // the second if its swing is enough too
    double swing;        // the widest that is free, in degrees
    double angle;        // in the middle of that, from the flats, in radians
    int end;
    int_list blockers; // of the rest of the circle
} tool_access;

typedef ARRAY(tool_access) access_list;

// Each tool that fits a fastener. The workshop must have its tools, and the world is a copy of its.
access_list access_try_tools(const planning_scene *planning, collision_world *world, int part);
void access_list_free(access_list *list);

// ---- rules.c ----

typedef enum concern_kind {
    CONCERN_TRAPPED,
    CONCERN_NO_PATH,
    CONCERN_NO_TOOL,
    CONCERN_OUT_OF_REACH,
    CONCERN_UNSEEN,
    CONCERN_TOO_HEAVY,

    CONCERN_TIGHT_FOR_HANDS,
    CONCERN_CROOKED_PATH,
    CONCERN_NEEDS_HANDLES,
    CONCERN_KIND_COUNT
} concern_kind;

extern const char *const concern_kind_names[CONCERN_KIND_COUNT];

typedef struct concern {
    concern_kind kind;
    int node;
    char *text;
    char *rule; // with its figure and its source
} concern;

typedef ARRAY(concern) concern_list;

// Whether it breaks a rule. Other concerns are only worth knowing.
bool concern_is_fault(const concern *finding);

// Judges a part or subassembly once some parts are gone. The plan may be NULL.
void rules_judge_node(const planning_scene *planning, int node, const int_list *gone,
                      const removal_plan *plan, concern_list *concerns);
void concern_list_free(concern_list *list);
json_t *concern_to_json(const cad_assembly *assembly, const concern *found);

// To take out and put back a node alone, and with all that goes first.
double service_minutes_for_node(const fitter_scene *scene, int node);
double service_minutes_for_plan(const fitter_scene *scene, const removal_plan *plan);

// ---- audit.c ----

#define AUDIT_FORMAT "fitter-audit"

typedef struct audit_entry {
    int part;
    removal_plan plan;
    concern_list concerns;
    double minutes;
    double hardship; // from 0 for the easiest to 1
} audit_entry;

typedef struct service_audit {
    removal_planner planner;
    ARRAY(audit_entry) entries;           // of the unfixed parts, the worst first
    ARRAY(const removal_path *) sequence; // that takes apart all that can be
    double repair_minutes;                // the mean time to repair, or zero if no failure rates are given
} service_audit;

// The planner's settings are set. The audit takes it over.
bool audit_run(removal_planner planner, const progress *watcher, service_audit *out_audit, error *out_error);
void audit_free(service_audit *audit);
json_t *service_ids_to_json(const cad_assembly *assembly, const int_list *parts);
json_t *service_plan_to_json(const planning_scene *planning, int node, const removal_plan *plan,
                             const concern_list *concerns);
json_t *audit_to_json(const service_audit *audit);

// Adds "harder" to an audit's JSON: what an earlier one's file had easier.
bool audit_compare(json_t *answer, const json_place *baseline);

// From green for the easiest part to red for the hardest.
colour audit_hardship_colour(double hardship);
