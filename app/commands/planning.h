// What the commands that plan one part's removal share.

#pragma once

#include "commands/command.h"
#include "planning/planning.h"

// Returns the command's exit status.
typedef int command_plan_reporter(const command_arguments *args, const planning_scene *planning, int node,
                                  const removal_plan *plan, void *context, error *out_error);

// Plans the part that the operands MODEL and PART name, as the planner's flags say, and reports the plan.
int command_plan_part(const command_arguments *args, command_plan_reporter *report, void *context,
                      error *out_error);
