#include "service/access_survey.h"

#include "system/job.h"

const char *const access_outcome_names[ACCESS_OUTCOME_COUNT] = {[ACCESS_OPEN] = "open",
                                                                [ACCESS_OTHER_END] = "other end",
                                                                [ACCESS_COVERED] = "covered",
                                                                [ACCESS_LOOSE] = "needs none",
                                                                [ACCESS_NO_TOOL] = "no tool"};

typedef struct survey_context {
    const planning_scene *planning;
    access_survey *survey;
    removal_plan_list plans;
} survey_context;

static void try_other_end(const planning_scene *planning, collision_world *world, access_answer *answer)
{
    int partner = undoing_partner(planning, answer->part, &(int_list){0}, &(bool){false});
    undoing attempt = undoing_try(
        &(fastener_site){.planning = planning, .world = world, .part = answer->part, .partner = partner});
    if (undoing_works(&attempt) && attempt.turned != answer->part) {
        answer->outcome = ACCESS_OTHER_END;
        answer->turned = attempt.turned;
        answer->needs_holder = attempt.holder.tool >= 0;
    }
    undoing_free(&attempt);
}

static void try_in_place(void *argument, int index)
{
    const survey_context *context = argument;
    access_answer *answer = &context->survey->items[index];
    collision_world *world = planning_copy_world(context->planning, NULL);
    answer->tools = access_try_tools(context->planning, world, answer->part);
    for (int i = 0; i < answer->tools.count; i++) {
        if (answer->tools.items[i].works) {
            answer->outcome = ACCESS_OPEN;
        }
    }
    if (answer->outcome == ACCESS_NO_TOOL) {
        try_other_end(context->planning, world, answer);
    }
    collision_destroy(world);
}

// A fixed part has none.
static const removal_plan *plan_of_unit(const survey_context *context, int part)
{
    for (int i = 0; i < context->plans.count; i++) {
        if (context->plans.items[i].node == context->planning->scene->start.units[part]) {
            return &context->plans.items[i];
        }
    }
    return NULL;
}

// Judges the last step of the plan for a fastener, which is itself or its other end. Returns whether that
// undoes it.
static bool try_plan(const survey_context *context, int fastener_part, access_answer *answer)
{
    const removal_plan *plan = plan_of_unit(context, fastener_part);
    if (!plan || plan->steps.count == 0) {
        return false;
    }
    concern_list concerns = {0};
    step_tools tools = rules_judge_step(context->planning, &LAST(plan->steps), &plan->gone, &concerns);
    bool is_undone = fastener_part == answer->part || tools.held == answer->part;
    for (int i = 0; i < concerns.count; i++) {
        is_undone = is_undone && concerns.items[i].kind != CONCERN_NO_TOOL;
    }
    concern_list_free(&concerns);
    if (!is_undone) {
        return false;
    }
    answer->outcome = plan->gone.count > 0 ? ACCESS_COVERED : ACCESS_LOOSE;
    answer->first = list_copy(&plan->first);
    answer->tool = tools.driver.handle;
    if (tools.held == answer->part) {
        answer->outcome = ACCESS_OTHER_END;
        answer->turned = tools.turned;
        answer->needs_holder = tools.holder.tip >= 0;
    }
    return true;
}

static void try_uncovered(void *argument, int index)
{
    const survey_context *context = argument;
    const cad_assembly *assembly = planning_assembly(context->planning);
    access_answer *answer = &context->survey->items[index];
    const removal_plan *plan = plan_of_unit(context, answer->part);
    if (answer->outcome != ACCESS_NO_TOOL) {
        return;
    }
    if (plan && assembly_largest_under(assembly, &assembly->nodes.items[plan->node]) != answer->part) {
        answer->outcome = ACCESS_LOOSE;
        return;
    }
    int partner = undoing_partner(context->planning, answer->part, &(int_list){0}, &(bool){false});
    if (!try_plan(context, answer->part, answer) && partner >= 0) {
        try_plan(context, partner, answer);
    }
}

bool access_survey_run(const planning_scene *planning, const progress *watcher, access_survey *out_survey,
                       error *out_error)
{
    const fitter_scene *scene = planning->scene;
    *out_survey = (access_survey){0};
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (scene_tool_target(scene, &scene->start, part)->kind && planning_has_part(planning, part)) {
            PUSH(*out_survey,
                 (access_answer){.part = part, .outcome = ACCESS_NO_TOOL, .turned = -1, .tool = -1});
        }
    }
    survey_context context = {.planning = planning, .survey = out_survey};
    bool ok = job_spread(try_in_place, &context, out_survey->count, "Trying tools", watcher) ||
              FAIL(out_error, "cancelled");
    bool needs_plans = false;
    for (int i = 0; i < out_survey->count; i++) {
        needs_plans = needs_plans || out_survey->items[i].outcome == ACCESS_NO_TOOL;
    }
    if (ok && needs_plans) {
        ok = planner_plan_all(planning, PLANNER_DEFAULTS, watcher, &context.plans, out_error) &&
             (job_spread(try_uncovered, &context, out_survey->count, "Trying tools", watcher) ||
              FAIL(out_error, "cancelled"));
    }
    for (int i = 0; i < context.plans.count; i++) {
        removal_plan_free(&context.plans.items[i]);
    }
    free(context.plans.items);
    return ok;
}

void access_survey_free(access_survey *survey)
{
    for (int i = 0; i < survey->count; i++) {
        access_list_free(&survey->items[i].tools);
        free(survey->items[i].first.items);
    }
    free(survey->items);
    *survey = (access_survey){0};
}
