// The check for clashes and tight gaps. It runs on a job, on a copy of the poses, so the window stays live.

#pragma once

#include "collision/clashes.h"
#include "sim/sim.h"
#include "system/job.h"

typedef struct inspection {
    job *running;       // or NULL
    fitter_scene scene; // a shallow copy, since parts may be added meanwhile
    scene_state checked;
    double clearance;
    clash_report pending, report; // the job fills the first
    bool has_report;
    uint64_t revision; // of the simulation, when the check began
    int chosen;        // the finding that the user is looking at, or -1
} inspection;

// Does nothing if a check is running already.
void inspection_start(inspection *check, const fitter_scene *scene, const sim_view *view);

// Takes up the report, if the check has finished.
void inspection_poll(inspection *check);
void inspection_free(inspection *check);

// A clash or a tight gap of the last check.
typedef struct finding {
    bool is_clash;
    int parts[2];
    vec3d point;
    double size;
    clash_reason reason; // of a clash that is expected
} finding;

// The clashes come first, and then the gaps.
int inspection_finding_count(const inspection *check);
finding inspection_finding(const inspection *check, int index);
