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

typedef enum remedy_kind {
    REMEDY_NONE,
    REMEDY_MOVE_OBSTACLE,
    REMEDY_MOVE_FASTENER,
    REMEDY_DRILL,   // an access hole, on the fastener's axis
    REMEDY_TRIM,    // where two parts meet
    REMEDY_DO_AWAY, // with the obstacle, since no small change helps
    REMEDY_LIGHTEN,
    REMEDY_KIND_COUNT
} remedy_kind;

typedef enum remedy_editor {
    REMEDY_BY_HAND, // in the user's own CAD program
    REMEDY_BY_ROUTE,
    REMEDY_BY_COVER,
    REMEDY_BY_JOINT,
    REMEDY_EDITOR_COUNT
} remedy_editor;

// The least change that was found to clear a fault.
typedef struct concern_remedy {
    remedy_kind kind;
    int part;      // that is to change
    double amount; // in millimetres, or else in kilograms; zero if the kind has none
    vec3d shift;   // of a move
    char *text;    // a sentence, or NULL

    remedy_editor editor; // that can redesign something in the way, which need not be that part
    int edited_part;
    vec3d joint_shift; // the least move of that part that clears the fault, for an editor of joints; or zero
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

// It is NULL if there is none.
const concern *concern_first_fault(const concern_list *concerns);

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

// ---- remedies.c ----

// For a part that is all that was asked about.
#define REMEDY_SECONDS 10.0

// Gives a remedy to each fault of a plan that it finds one for. The concerns are those of `rules_judge_plan`.
// The search for a small change ends after so many seconds' work.
void remedies_find(const planning_scene *planning, const removal_plan *plan, double seconds,
                   concern_list *concerns);

// It is NULL for no remedy.
json_t *remedy_to_json(const cad_assembly *assembly, const concern_remedy *remedy);

// ---- remedy_editors.c ----

// For a part that is in the way of the work on some others.
remedy_editor remedy_editor_for(const planning_scene *planning, int part, const int_list *worked_parts);

// Another loose part that turns on this one, or that this turns on; or -1.
int remedy_pivoting_part(const planning_scene *planning, int part, const int_list *worked_parts);

// What a cover has under it, which the caller frees; and the face that it stands on, or -1.
int_list remedy_list_covered(const planning_scene *planning, int cover);
int remedy_rim_face(const planning_scene *planning, int cover);

// ---- audit.c ----

#define AUDIT_FORMAT "fitter-audit"

enum {
    AUDIT_VERSION = 1,
    AUDIT_RULES = 2 // the edition of the way in which parts are planned and judged
};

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

// ---- baseline.c ----

// A baseline is a saved audit.
bool baseline_check(const json_place *baseline);

// Adds "harder" to an audit's JSON: the parts that were easier to service in a baseline that has been
// checked.
void baseline_compare(const service_audit *audit, const json_t *baseline, json_t *answer);
