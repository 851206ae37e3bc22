#include "commands/planning.h"

#include "commands/flags.h"
#include "commands/output.h"

int command_plan_part(const command_arguments *args, command_plan_reporter *report, void *context,
                      error *out_error)
{
    planner_settings options;
    if (!flag_planner_settings(args, &options, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    planning_scene planning;
    fitter_scene *scene = command_open_planning_scene(args->operands[0], true, &planning, out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    removal_plan plan = {0};
    int node = assembly_find(&scene->assembly, args->operands[1], out_error);
    bool ok =
        node >= 0 && planner_plan_one(&planning, options, node, output_begin_progress(), &plan, out_error);
    output_end_progress();
    int status = COMMAND_BAD_INPUT;
    if (ok) {
        status = report(args, &planning, node, &plan, context, out_error);
    }
    removal_plan_free(&plan);
    planning_scene_close(&planning);
    scene_free(scene);
    return status;
}
