// Whether a person can do the job: tools, hands, sight, weight and time.

#pragma once

#include "analysis/removal.h"
#include "base/system.h"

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
access_list access_of(const workshop *shop, collision_world *world, int part);
void access_list_free(access_list *list);

// ---- rules.c ----

typedef enum concern_kind {
    TRAPPED_PART,
    NO_WAY_FOUND,
    NO_TOOL,
    NO_REACH,
    UNSEEN,
    TOO_HEAVY,
    // These are only worth knowing.
    FEW_HANDS,
    CROOKED_PATH,
    NEEDS_HANDLES,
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

// Judges a part or subassembly once some parts are gone. The plan may be NULL.
void judge_node(const workshop *shop, int node, const int_list *gone, const removal_plan *plan,
                concern_list *concerns);
void concern_list_free(concern_list *list);
json_t *json_from_concern(const cad_assembly *assembly, const concern *found);

// To take out and put back a node alone, and with all that goes first.
double minutes_for_node(const fitter_scene *scene, int node);
double minutes_for_plan(const fitter_scene *scene, const removal_plan *plan);

// ---- audit.c ----

#define AUDIT_FORMAT "fitter-audit"

typedef struct audit_entry {
    int part;
    removal_plan plan;
    concern_list concerns;
    double minutes;
    double hardship; // from 0 for the easiest to 1
} audit_entry;

typedef struct audit {
    planner plans;
    ARRAY(audit_entry) entries;          // of the unfixed parts, the worst first
    ARRAY(const removal_way *) sequence; // that takes apart all that can be
    double repair_minutes;               // the mean time to repair, or zero if no failure rates are given
} audit;

// The planner's settings are set. The audit takes it over.
bool audit_run(planner plans, const progress *watcher, audit *out_audit, error *out_error);
void audit_free(audit *result);
json_t *json_from_ids(const cad_assembly *assembly, const int_list *parts);
json_t *json_from_plan(const workshop *shop, int node, const removal_plan *plan,
                       const concern_list *concerns);
json_t *json_from_audit(const audit *done);

// Adds "harder" to an audit's JSON: what an earlier one's file had easier.
bool audit_compare(json_t *answer, const json_place *baseline);

// ---- audit_report.c ----

// JPEGs, any of which may be empty.
typedef struct audit_pictures {
    bytes overviews[2];
    bytes *steps; // by the sequence, or NULL
} audit_pictures;

bool audit_write_report(const audit *done, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error);
colour hardship_colour(double hardship);
