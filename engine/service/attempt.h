// An attempt is a recording read as the steps of a job. There is one step for each time that a part was
// picked up.

#pragma once

#include "service/service.h"

#include "recording/recording.h"
#include "system/system.h"

typedef enum step_kind {
    STEP_REMOVAL,
    STEP_FITTING,
    STEP_MOVE,
    STEP_KIND_COUNT
} step_kind;

extern const char *const step_kind_names[STEP_KIND_COUNT];

typedef struct step_sample {
    int64_t frame;
    vec3d place; // of the middle of what was held
    double gap;  // the least since the last sample, or INFINITY
} step_sample;

typedef struct step_hit {
    int64_t frame;
    int parts[2]; // the one that moved, and the other
    vec3d point;
    const char *verb; // hit, touched or passed through
    int count;
} step_hit;

typedef struct work_step {
    int node;
    int64_t start, end; // moments
    step_kind kind;
    bool blocked;
    double shortfall; // how far it ended from where the hand wanted it
    double path_length;
    double clearance;
    contact_gap smallest_gap;
    int64_t tightest_frame;
    ARRAY(step_sample) samples;
    ARRAY(step_hit) hits;
    concern_list concerns; // if it has been judged
    bytes picture;         // a JPEG for the report, if one is given
} work_step;

typedef struct service_attempt {
    recording *recording;
    ARRAY(work_step) steps;
} service_attempt;

// On failure nothing is left to free.
bool attempt_open(const char *path, const progress *watcher, service_attempt *out_attempt, error *out_error);
void attempt_close(service_attempt *attempt);

// The time of a frame, counted from where the recording begins to be shown.
static inline double attempt_seconds(const service_attempt *attempt, int64_t frame)
{
    return greater((double)(frame - attempt->recording->begins_at), 0) / SIM_STEPS_PER_SECOND;
}

static inline bool step_is_tight(const work_step *step)
{
    return step->smallest_gap.parts[0] >= 0 && step->smallest_gap.distance < step->clearance;
}

// The first that holds of "blocked", "contact", "tight" and "clear".
const char *step_outcome(const work_step *step);

// The moment that best shows how it went.
int64_t step_telling_frame(const work_step *step);

// ---- findings.c ----

// Holds each part to the rules of maintainability, as things were when it was first picked up.
bool attempt_judge(service_attempt *attempt, const progress *watcher, error *out_error);

// What a reader should know first, the worst first: [{"level", "text", "step"}], and "rule" where one is
// broken.
json_t *attempt_findings(const service_attempt *attempt);
