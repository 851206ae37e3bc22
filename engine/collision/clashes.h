// The clashes and tight gaps of a whole assembly.

#pragma once

#include "collision/collision.h"

// A clash is deeper than this, unless the user says otherwise.
#define DEFAULT_CLASH_DEPTH 0.1

// Why a designer draws two parts through each other on purpose.
typedef enum clash_reason {
    CLASH_UNEXPECTED,
    CLASH_THREAD,
    CLASH_INSERT,
    CLASH_RIVET,
    CLASH_SEAL,
    CLASH_SPRING,
    CLASH_RETAINING_RING,
    CLASH_IN_UNIT,
    CLASH_REASON_COUNT
} clash_reason;

// Such as "a thread in its hole". The first is NULL.
extern const char *const clash_reason_texts[CLASH_REASON_COUNT];

typedef struct clash {
    int parts[2];
    double depth;
    vec3d point;
    clash_reason reason;
} clash;

// Each list has the worst first, and the expected clashes follow the others. Parts that touch or clash are
// not too close.
typedef struct clash_report {
    ARRAY(clash) clashes;
    int expected_count;
    ARRAY(contact_gap) too_close;
} clash_report;

// This needs no world, so it can run on another thread. Returns false if cancelled.
bool clashes_find(const fitter_scene *scene, const scene_state *state, double least_depth, double clearance,
                  const progress *watcher, clash_report *out_report);

void clash_report_free(clash_report *report);
