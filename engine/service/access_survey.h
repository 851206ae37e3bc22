// How each fastener and retaining ring of a product is undone: with every tool as the product stands, and
// otherwise as the audit would have it.

#pragma once

#include "service/service.h"

typedef enum access_outcome {
    ACCESS_OPEN,      // a tool works on it where it is
    ACCESS_OTHER_END, // it is held, and its bolt or nut is turned
    ACCESS_COVERED,   // other parts go first
    ACCESS_LOOSE,     // it holds nothing, or stays in its unit, so it needs no tool
    ACCESS_NO_TOOL,
    ACCESS_OUTCOME_COUNT
} access_outcome;

// As JSON has them.
extern const char *const access_outcome_names[ACCESS_OUTCOME_COUNT];

typedef struct access_answer {
    int part;
    access_list tools; // with every part in place
    access_outcome outcome;
    int turned;        // the other end, if that is what is turned; or -1
    bool needs_holder; // whether a tool must hold it meanwhile, since no pocket does
    int_list first;    // the parts that go first
    int tool;          // the part that is the tool for a covered one, or -1
} access_answer;

typedef ARRAY(access_answer) access_survey;

// The planning scene must have been opened with tools. Free the survey even if this fails.
bool access_survey_run(const planning_scene *planning, const progress *watcher, access_survey *out_survey,
                       error *out_error);
void access_survey_free(access_survey *survey);
