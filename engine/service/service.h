// Whether a person can do the job that the planner has found: tools, hands, sight, weight and time. The audit
// asks this of every part, and attempt.h asks it of a recording.

#pragma once

#include "planning/planning.h"
#include "system/system.h"

// ---- access.c ----

typedef struct tool_access {
    int tool;
    bool gets_on, works; // it works if it gets on and also swings far enough
    double swing;        // the widest that is free, in degrees
    double angle;        // the middle of that swing, in radians from the flats
    int end;             // 1 if it goes on from a nut's other end
    int_list blockers;   // the parts that keep it from turning right round
} tool_access;

typedef ARRAY(tool_access) access_list;

// Tries each tool that fits a fastener. The planning scene must have been opened with tools, and `world` is a
// copy of its world.
access_list access_try_tools(const planning_scene *planning, collision_world *world, int part);
tool_access access_try_tool(const planning_scene *planning, collision_world *world, int part, int tool);
void access_list_free(access_list *list);

// Whether what lies round a fastener keeps it from turning, so that it needs no tool to hold it.
bool access_is_held_by_pocket(const planning_scene *planning, collision_world *world, int part);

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
    CONCERN_KIND_COUNT
} concern_kind;

// As JSON has them. These are released, and must not change.
extern const char *const concern_kind_names[CONCERN_KIND_COUNT];

// As a person reads them.
extern const char *const concern_kind_labels[CONCERN_KIND_COUNT];

typedef struct concern {
    concern_kind kind;
    int node;
    char *text;
    char *rule; // with its figure and its source
} concern;

typedef ARRAY(concern) concern_list;

// Whether it breaks a rule. Other concerns are only worth knowing.
bool concern_is_fault(const concern *finding);

// Judges a part or subassembly with everything in place.
void rules_judge_node(const planning_scene *planning, int node, concern_list *concerns);

// A tool on a fastener.
typedef struct placed_tool {
    int tip, handle; // parts, or -1 if there is no tool
    pose3d seat;
} placed_tool;

// Judges one step of a plan, once some parts are gone. Returns the tool that it takes.
placed_tool rules_judge_step(const planning_scene *planning, const removal_path *step, const int_list *gone,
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
