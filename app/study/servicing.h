// What a study knows of service: the tools and hand in use, and the plan for a part.

#pragma once

#include "service/service.h"
#include "study/model.h"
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
    concern_list concerns;
    access_list tools;
    service_audit audit;
} servicing_answer;

typedef struct study_servicing {
    int hand_kind;                          // or -1 for none
    job *worker;                            // or NULL
    servicing_answer *next_answer, *answer; // or NULL
    error failure;                          // or empty
    double ghost_share; // how far along the removal path the ghost is, as a share of its length
} study_servicing;

// Starts a job that finds the answer, in place of the last one. An audit ignores the node.
void servicing_ask(study_servicing *service, const study_model *model, servicing_question question, int node);

// Takes up the answer, or the failure, if the job has finished or is to be waited for.
void servicing_collect(study_servicing *service, bool wait);
void servicing_forget(study_servicing *service);

// What the last answer found of a tool on a node, or NULL if it did not try that.
const tool_access *servicing_tool_access(const study_servicing *service, int node, int tool);

// Brings a tool onto a fastener. If the last answer is about that fastener, the tool goes where it found most
// room.
void servicing_put_tool_on(study_servicing *service, study_model *model, int tool, int part);
void servicing_put_tools_away(study_model *model);

// A command to grab a node, wearing the model of a hand that the user has chosen, if any.
sim_command servicing_grab(study_servicing *service, study_model *model, int holder, int node, vec3d arm);

// Plays what is left of the plan as a task, up to any step that needs force.
void servicing_play_plan(study_servicing *service, study_model *model);

// The first of the plan's steps whose part is still in its place, or NULL.
const removal_path *servicing_next_path(const study_servicing *service, const sim_view *view);

// Moves the ghost on by a step. Returns whether there is one.
bool servicing_step(study_servicing *service, const sim_view *view);
