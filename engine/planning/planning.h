// The planner: finds how a part comes out, what must go first, and the space that the removal sweeps. It
// knows geometry, threads and units; whether a person can do the job is for engine/service. "The planner" in
// docs/architecture.md gives the method.

#pragma once

#include "base/triangle.h"
#include "planning/paths/removal_path.h"
#include "recording/recording.h"

// Units of the collision world's work, on the machine that docs/speed.md names.
#define WORK_IN_A_SECOND 1e8

typedef enum removal_outcome {
    OUTCOME_REMOVABLE,
    OUTCOME_INTERFERES, // there are steps, but parts must give in at least one
    OUTCOME_TRAPPED,
    OUTCOME_NONE_FOUND,
    OUTCOME_COUNT
} removal_outcome;

// The arguments by which a part is called trapped. Each holds for every motion.
typedef enum trap_proof {
    PROOF_NONE,
    PROOF_JOINED,    // joints tie it to a fixed part
    PROOF_SEALED_IN, // the fixed parts leave no way out for a ball that lies within it
    PROOF_CONFINED,  // they leave one end of it no way out of a hole, as it cannot go far enough or tilt
    PROOF_COUNT
} trap_proof;

// As JSON has them.
extern const char *const removal_outcome_names[OUTCOME_COUNT];
extern const char *const trap_proof_names[PROOF_COUNT];

typedef struct removal_plan {
    int node;       // that it takes out: the one that was asked about, or the unit that this stays in
    int_list parts; // that go with the node
    removal_outcome outcome;
    removal_path_list steps; // the last takes the node out
    int_list first;          // the parts that go first, in order, without their inserts and rivets
    int_list gone;           // every part that is out of the way by the last step
    int carrier;             // if it comes out only together with other parts, a node of those; or -1
    int_list obstacles;      // that hold it, unless it comes out by itself
    trap_proof proof;
    double ball_diameter; // of the proof that it is sealed in
} removal_plan;

typedef struct planner_settings {
    double effort; // scales every search; it counts work, so that all machines agree
    double give;   // the deepest interference that is looked for
    int seed;
    bool is_brief;      // whether one part that is asked about gets no more time than it would in an audit
    int64_t work_limit; // for a variant: the count of its work at which planning gives up; or zero
    bool shares_work;   // with the other ranks, which must all make the same calls
} planner_settings;

#define PLANNER_DEFAULTS ((planner_settings){.effort = 1, .give = 1, .seed = 1})

// For a second look at a part that has been planned, as when a change is tried.
#define PLANNER_BRIEFLY ((planner_settings){.effort = 0.25, .give = 1, .seed = 1, .is_brief = true})

// Plans one part or subassembly, and looks only at what that needs. Refuses a node that is fixed or absent.
bool planner_plan_one(const planning_scene *planning, planner_settings options, int node,
                      const progress *watcher, removal_plan *out_plan, error *out_error);

typedef ARRAY(removal_plan) removal_plan_list;

// Plans every unit, on all cores. Free the plans even if it fails.
bool planner_plan_all(const planning_scene *planning, planner_settings options, const progress *watcher,
                      removal_plan_list *out_plans, error *out_error);

// ---- removal_plan.c ----

void removal_plan_free(removal_plan *plan);
void removal_plan_code(coder *code, const cad_assembly *assembly, removal_plan *plan);

// The step that takes the node out of the product, alone or in a group. There must be steps.
const removal_path *removal_plan_exit(const removal_plan *plan);

// The deepest in any step, or NULL.
const interference *removal_plan_interference(const removal_plan *plan);

// Merges the plans that need no force into one order of disassembly, in which no step is on a moved bench.
removal_path_list removal_plans_merge(const planning_scene *planning, const removal_plan_list *plans);

// ---- plan_task.c ----

// A task that plays some steps. It puts away the parts that go first, and lets go of the last.
json_t *removal_task(const planning_scene *planning, const removal_path *steps, int count);

// A task that plays one step for someone to watch, and lets go. Each of its phases takes about so many
// frames: unscrewing, winding its way out, and the last slide. A step has one to three of those.
json_t *removal_paced_task(const planning_scene *planning, const removal_path *path, int frames);
int removal_phase_count(const removal_path *path);

// Whether the step unscrews a thread that holds in the simulator too.
bool removal_thread_holds(const planning_scene *planning, const removal_path *path);

// Makes a long unscrewing as short to watch as one of a coarser thread.
void removal_path_limit_turns(removal_path *path, int most_turns);

// ---- envelope.c ----

// The poses that a part goes through, joined by the shortest screws.
typedef struct part_track {
    const cad_shape *shape;
    pose_list poses;
} part_track;

typedef ARRAY(part_track) track_list;

void tracks_add_removal(track_list *tracks, const planning_scene *planning, const removal_path *removal);
bool tracks_add_recorded(track_list *tracks, recording *playback, int node, error *out_error);
void tracks_free(track_list *tracks);

// A closed mesh that contains the whole sweep, with its hollows filled. It reaches at most `out_margin`
// beyond it.
triangle_list tracks_envelope(const track_list *tracks, double *out_margin);
