// What a study knows of service: the tools and hand in use, and the plan for a part.

#pragma once

#include "service/summary.h"
#include "study/way_out.h"
#include "system/job.h"

typedef enum servicing_question {
    SERVICING_REMOVAL,
    SERVICING_TOOLS,
    SERVICING_AUDIT
} servicing_question;

// An answer is about a fork of the scene, as it was when it was asked.
typedef struct servicing_answer {
    servicing_question question;
    int node;
    fitter_scene *fork; // the planning scene takes it over
    planning_scene planning;
    removal_plan plan;
    way_out_guide guide;
    concern_list concerns;
    access_list tools;
    service_audit audit;
    audit_summary summary;
    _Atomic int loan_count;
} servicing_answer;

// "Do it for me" plays a plan a step at a time. All that one press does is one step to undo.
typedef struct plan_player {
    bool is_on;
    bool is_stopping;   // once the step in hand is over
    bool has_begun;     // whether it has made its step of undo
    bool has_replanned; // since it last played a step
    bool may_force;     // only the step that the user saw as next
    int step;           // in hand, or -1
    int blocker;        // the part that last stopped it, or -1
} plan_player;

typedef struct study_servicing {
    int hand_kind;                          // or -1 for none
    job *worker;                            // or NULL
    servicing_answer *next_answer, *answer; // or NULL
    job *sweeper;                           // or NULL; it ends and frees what is no longer wanted
    plan_player player;
    bool lists_every_step;
    error failure;      // or empty
    double ghost_share; // how far along the removal path the ghost is, as a share of its length
} study_servicing;

// Starts a job that finds the answer, in place of the last one. An audit ignores the node.
void servicing_ask(study_servicing *service, const study_model *model, servicing_question question, int node);

// Takes up the answer, or the failure, if the job has finished or is to be waited for.
void servicing_collect(study_servicing *service, bool wait);

// The first waits for nothing. The second waits until no job is using the model.
void servicing_forget(study_servicing *service);
void servicing_free(study_servicing *service);

static inline bool servicing_has_audit(const study_servicing *service)
{
    return service->answer && service->answer->question == SERVICING_AUDIT;
}

// The answer then lasts until it is given back, on any thread, even if it is forgotten meanwhile. It still
// needs the study's scene.
servicing_answer *servicing_lend(study_servicing *service);
void servicing_give_back(servicing_answer *answer);

// What the last answer, if it is an audit, has on the unit of a node; or NULL.
const audit_entry *servicing_entry_of(const study_servicing *service, int node);

// What the last answer found of a tool on a node, or NULL if it did not try that.
const tool_access *servicing_tool_access(const study_servicing *service, int node, int tool);

// Brings a tool onto a fastener. If the last answer is about that fastener, the tool goes where it found most
// room.
void servicing_put_tool_on(study_servicing *service, study_model *model, int tool, int part);
void servicing_place_tool(study_model *model, int part, const tool_access *access, error *out_error);
void servicing_put_tools_away(study_model *model);

// A command to grab a node, wearing the model of a hand that the user has chosen, if any.
sim_command servicing_grab(study_servicing *service, study_model *model, int holder, int node, vec3d arm);

// ---- playing.c ----

// The first of the plan's steps that is not done, or -1. While one is being played, it is that one.
int servicing_next_step(const study_servicing *service, const sim_view *view);

// Plays the next step, even if it needs force, and then the rest up to any that does. If parts have been
// moved since the plan was made, it plans again first. Any command from the user ends it.
void servicing_play_plan(study_servicing *service, const sim_view *view);

// The step in hand is finished first, so that no part is left half out. Just after the last function, this
// therefore plays one step.
void servicing_stop_playing(study_servicing *service);

// Moves the ghost or the playing on by a step of the simulation. Returns whether there is either.
bool servicing_step(study_servicing *service, study_model *model);
