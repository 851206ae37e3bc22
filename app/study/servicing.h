// What a study knows of service: the tools and hand in use, and the plan for a part.

#pragma once

#include "service/service.h"
#include "study/redesign.h"
#include "system/job.h"

typedef enum service_question {
    ASK_REMOVAL,
    ASK_TOOLS,
    ASK_AUDIT
} service_question;

// An answer is about a fork of the scene, as it was when it was asked.
typedef struct service_answer {
    service_question question;
    int node;
    fitter_scene *fork; // the planning scene takes it over
    planning_scene planning;
    removal_planner plans;
    removal_plan plan;
    concern_list concerns;
    access_list tools;
    service_audit audited;
} service_answer;

typedef struct servicing {
    int hand_kind;                    // or -1 for none
    job *running;                     // or NULL
    service_answer *pending, *answer; // or NULL
    error failure;                    // or empty
    double ghost;                     // how far along the removal path the ghost is, as a share of its length
} servicing;

void servicing_ask(study *work, service_question question, int node);
void servicing_collect(servicing *service, bool wait);
void servicing_forget(servicing *service);

// Brings a tool onto a fastener. If the last answer is about that fastener, the tool goes where it found most
// room.
void servicing_put_tool_on(study *work, int tool, int part);
void servicing_put_tools_away(study *work);

// A command to grab a node, wearing the model of a hand that the user has chosen, if any.
sim_command servicing_grab(study *work, int holder, int node, vec3d arm);

// Plays what is left of the plan as a task.
void servicing_play_plan(study *work);

// The first of the plan's steps whose part is still in its place, or NULL.
const removal_path *servicing_next_path(const study *work);

// Moves the ghost on by a step. Returns whether there is one.
bool servicing_step(study *work);
