// The check for clashes and tight gaps. It runs on a job, on a copy of the poses, so the window stays live.

#pragma once

#include "collision/clashes.h"
#include "sim/sim.h"
#include "system/job.h"

typedef struct study_inspection {
    job *worker;        // or NULL
    fitter_scene scene; // a shallow copy, since parts may be added meanwhile
    scene_state state;
    double clearance;
    clash_report next_report, report; // the job fills the first
    bool has_report;
    uint64_t revision; // of the simulation, when the check began
} study_inspection;

// Does nothing if a check is running already.
void inspection_start(study_inspection *check, const fitter_scene *scene, const sim_view *view);

// Takes up the report, if the check has finished. Returns whether it has.
bool inspection_poll(study_inspection *check);
void inspection_free(study_inspection *check);

// A clash or a tight gap of the last check.
typedef struct inspection_finding {
    bool is_clash;
    int parts[2];
    vec3d point;
    double size;         // the depth of a clash, or the width of a gap
    clash_reason reason; // of a clash that is expected
} inspection_finding;

// The clashes come first, and then the gaps.
int inspection_finding_count(const study_inspection *check);
inspection_finding inspection_finding_at(const study_inspection *check, int index);
