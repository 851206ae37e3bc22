// An audit as a reader wants it: a verdict, the problems from the worst down, and like things counted
// together. The report, the command's text and the window all tell it from this.

#pragma once

#include "service/service.h"
#include "service/viewpoint.h"

typedef ARRAY(const concern *) finding_list;

// What is wrong with one unit, or with several like ones in the same way. A note is grouped likewise.
typedef struct audit_problem {
    const audit_entry *entry; // of the first unit, which stands for them all
    finding_list findings;    // the first is that unit's gravest
    int_list units;           // nodes
    int_list waiting_units;   // that have no such problem of their own, but come out only after one of those
    bool stops_work;          // rather than only breaking a rule
    bool is_of_replaceable;   // whether any of all those units is meant to be replaced
} audit_problem;

typedef ARRAY(audit_problem) problem_list;

// From the best to the worst.
typedef enum service_grade {
    GRADE_CLEAR,
    GRADE_BREAKS_RULES,
    GRADE_STOPPED,
    GRADE_COUNT
} service_grade;

// Units with the same name and grade.
typedef struct audit_row {
    const audit_entry *entry; // of the hardest
    int_list units;
    int_list problems; // that they have or wait for
    int_list notes;
    service_grade grade;
    double least_minutes, most_minutes;
    bool is_replaceable;
} audit_row;

typedef struct audit_summary {
    const service_audit *audit;
    problem_list problems; // those of replaceable parts first, and then the worst first
    problem_list notes;    // in order of kind
    ARRAY(audit_row) rows; // likewise

    // The verdict is on the units that are meant to be replaced or, if none is marked, on all.
    bool has_marks;
    int counts[GRADE_COUNT];
    int_list unjudged_units; // that are marked, but are fixed or absent
    service_grade grade;
    const char *answer; // such as "Yes"
    char *reason;       // in whole sentences
} audit_summary;

// As JSON has them.
extern const char *const service_grade_names[GRADE_COUNT];

// The audit must outlive it.
audit_summary summary_make(const service_audit *audit);
void summary_free(audit_summary *summary);

// Such as "Trapped: 2 × M3 × 10 screw". The caller frees it.
char *summary_problem_title(const audit_summary *summary, const audit_problem *problem);

// Such as "It holds up 3 more parts: 2 × spacer and pulley.", or NULL. The caller frees it.
char *summary_problem_reach(const audit_summary *summary, const audit_problem *problem);

// The first of the problem's remedies, or NULL.
const char *summary_problem_remedy(const audit_problem *problem);

// Red if the work is stopped, orange if it breaks a rule, and otherwise from green to yellow by its time.
colour summary_row_colour(const audit_row *row);

// Adds the keys "verdict" and "problems" to an audit's JSON.
void summary_add_to_json(const audit_summary *summary, json_t *answer);

// ---- problem_view.c ----

// How the place of a problem is best shown.
typedef struct problem_view {
    int_list parts;     // that have the problem
    int_list obstacles; // with the rest of their units
    int_list gone;      // that are out of the way by then
    placed_tool tool;
    bool is_pinch; // whether the place is a point, where parts must give
    vec3d place;
    double part_radius; // of the first unit that has the problem
    box3d box;          // that the view takes in
    viewpoint sight;
} problem_view;

problem_view problem_view_make(const planning_scene *planning, const audit_problem *problem);
void problem_view_free(problem_view *view);
