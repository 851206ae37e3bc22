// The work instruction for replacing one part: its plan told as a technician would follow it, and then the
// same in reverse.

#pragma once

#include "service/service.h"

// One of the plan's steps, or several in a row that take out like fasteners with the same tool.
typedef struct procedure_step {
    removal_path_list paths;   // from where the parts were designed, even if they are on the bench
    int_list gone;             // the parts that are out of the way before it
    placed_tool tool;          // on the first
    const char *tool_name;     // or NULL
    char *subject;             // such as "4 × M3 screw, socket 2.5"
    char *removal, *refitting; // what to do, each a sentence
    double removal_minutes, refitting_minutes;
    concern_list concerns;
    bytes picture; // a JPEG, or empty
} procedure_step;

typedef struct work_procedure {
    const planning_scene *planning;
    int node;
    ARRAY(procedure_step) steps;
    ARRAY(const char *) tools;
    double minutes;
} work_procedure;

// The plan must have steps.
work_procedure procedure_from_plan(const planning_scene *planning, const removal_plan *plan);
void procedure_free(work_procedure *procedure);

// The steps of the removal, and then those of the refitting.
json_t *procedure_to_json(const work_procedure *procedure);
