// The rules of maintainability. Each finding names its rule, its figure and their source.

#include "service/judging.h"

const char *const concern_kind_names[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = "trapped",           [CONCERN_NO_PATH] = "no way found",
    [CONCERN_INTERFERES] = "interferes",     [CONCERN_NO_TOOL] = "no tool",
    [CONCERN_OUT_OF_REACH] = "out of reach", [CONCERN_UNSEEN] = "unseen",
    [CONCERN_TOO_HEAVY] = "too heavy",       [CONCERN_TIGHT_FOR_HANDS] = "few hands",
    [CONCERN_CROOKED_PATH] = "crooked path", [CONCERN_NEEDS_HANDLES] = "handles",
    [CONCERN_INSEPARABLE] = "inseparable",   [CONCERN_MAY_BE_TOO_HEAVY] = "may be too heavy",
};

const char *const concern_kind_labels[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = "Trapped",
    [CONCERN_NO_PATH] = "No way out found",
    [CONCERN_INTERFERES] = "Comes out only if parts give",
    [CONCERN_NO_TOOL] = "No tool can turn it",
    [CONCERN_OUT_OF_REACH] = "Out of reach",
    [CONCERN_UNSEEN] = "Hidden from view",
    [CONCERN_TOO_HEAVY] = "Too heavy",
    [CONCERN_TIGHT_FOR_HANDS] = "Tight for a large or gloved hand",
    [CONCERN_CROOKED_PATH] = "No straight way out",
    [CONCERN_NEEDS_HANDLES] = "Needs handles",
    [CONCERN_INSEPARABLE] = "Comes out only with other parts",
    [CONCERN_MAY_BE_TOO_HEAVY] = "May be too heavy",
};

typedef enum concern_level {
    LEVEL_BLOCKED,
    LEVEL_FAULT,
    LEVEL_NOTE
} concern_level;

static const char *const level_names[] = {
    [LEVEL_BLOCKED] = "blocked", [LEVEL_FAULT] = "fault", [LEVEL_NOTE] = "note"};

static const concern_level levels[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = LEVEL_BLOCKED,      [CONCERN_NO_PATH] = LEVEL_BLOCKED,
    [CONCERN_NO_TOOL] = LEVEL_FAULT,        [CONCERN_OUT_OF_REACH] = LEVEL_FAULT,
    [CONCERN_UNSEEN] = LEVEL_FAULT,         [CONCERN_TOO_HEAVY] = LEVEL_FAULT,
    [CONCERN_TIGHT_FOR_HANDS] = LEVEL_NOTE, [CONCERN_CROOKED_PATH] = LEVEL_NOTE,
    [CONCERN_NEEDS_HANDLES] = LEVEL_NOTE,   [CONCERN_INTERFERES] = LEVEL_BLOCKED,
    [CONCERN_INSEPARABLE] = LEVEL_NOTE,     [CONCERN_MAY_BE_TOO_HEAVY] = LEVEL_NOTE,
};

concern *judging_add_concern(const rule_context *context, concern_kind kind, char *text, char *rule)
{
    vec3d middle = box_centre(planning_box_of(context->planning, context->parts));
    PUSH(*context->concerns, (concern){kind, context->node, text, rule, middle, .tool = NO_PLACED_TOOL});
    return &LAST(*context->concerns);
}

static char *describe_trap(const rule_context *context, const removal_plan *plan, const char *obstacles)
{
    if (plan->proof == PROOF_JOINED) {
        return text_format("%s is trapped: it is joined to %s, which is fixed.", context->name, obstacles);
    }
    if (plan->proof == PROOF_CONFINED) {
        return text_format("%s is trapped by %s: it has no room to draw its end out, or to tilt it out.",
                           context->name, obstacles);
    }
    return text_format("%s is trapped by %s: a ball of %.1f mm fits inside it, and even that cannot get out.",
                       context->name, obstacles, plan->ball_diameter);
}

// The remedy says where.
static char *describe_interference(const rule_context *context, const interference *pinch)
{
    const planning_scene *planning = context->planning;
    char *text = text_format("%s catches on %s by %.2f mm", name_of_part(planning, pinch->parts[0]),
                             name_of_part(planning, pinch->parts[1]), pinch->depth);
    if (list_find(context->parts, pinch->parts[0]) < 0) {
        text_append(&text, ", and must come out before %s", context->name);
    }
    text_append(&text, ".");
    return text;
}

static void add_outcome_concern(const rule_context *context, const removal_plan *plan, concern_kind kind,
                                char *text)
{
    concern *finding = judging_add_concern(
        context, kind, text, text_copy("Every part that is not fixed should come out (Fitter's own rule)."));
    finding->obstacles = list_copy(&plan->obstacles);
    if (kind == CONCERN_INTERFERES) {
        finding->place = removal_plan_interference(plan)->point;
    }
}

static void judge_outcome(const rule_context *context, const removal_plan *plan)
{
    char *obstacles = name_parts(context->planning, &plan->obstacles);
    if (plan->outcome == OUTCOME_TRAPPED) {
        add_outcome_concern(context, plan, CONCERN_TRAPPED, describe_trap(context, plan, obstacles));
    } else if (plan->outcome == OUTCOME_INTERFERES) {
        add_outcome_concern(context, plan, CONCERN_INTERFERES,
                            describe_interference(context, removal_plan_interference(plan)));
    } else if (plan->outcome == OUTCOME_NONE_FOUND) {
        char *text =
            text_format("No way out was found for %s in the time; it meets %s.", context->name, obstacles);
        add_outcome_concern(context, plan, CONCERN_NO_PATH, text);
    }
    if (plan->carrier >= 0) {
        char *text = text_format("%s comes out in a group, but no way was found to part it from %s.",
                                 context->name, obstacles);
        add_outcome_concern(context, plan, CONCERN_INSEPARABLE, text);
    }
    free(obstacles);
}

static void judge_path(const rule_context *context, const removal_path *path)
{
    static const char rule[] =
        "Removal should follow one straight or slightly curved line (MIL-STD-1472F 5.9.12.3).";
    if (path->kind != PATH_KIND_STRAIGHT) {
        int move_count = path->waypoints.count - 1 - path->helix_moves;
        judging_add_concern(context, CONCERN_CROOKED_PATH,
                            text_format("%s comes out in %d moves.", context->name, move_count),
                            text_copy(rule));
    }
}

rule_context judging_begin(const planning_scene *planning, int node, concern_list *concerns)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const assembly_node *tree_node = &assembly->nodes.items[node];
    return (rule_context){.planning = planning,
                          .assembly = assembly,
                          .tables = &planning->scene->standards,
                          .node = node,
                          .part = tree_node->first_part,
                          .name = name_of_node(planning, node),
                          .concerns = concerns};
}

static void judge_handling(rule_context *context)
{
    const fitter_scene *scene = context->planning->scene;
    context->world = planning_copy_world(context->planning, context->gone);

    // A fastener that leaves in a group is not undone.
    bool is_alone = !context->step || context->step->companions.count == 0;
    bool is_fastener = is_alone && context->assembly->nodes.items[context->node].is_part &&
                       scene_fastener(scene, &scene->start, context->part)->kind != NOT_A_FASTENER;
    bool needs_taking = !judging_ring(context) && !context->is_stuck;
    if (is_fastener) {
        needs_taking = !judging_turning(context);
    }
    if (needs_taking) {
        judging_taking(context);
    }
    judging_weight(context, context->step && context->step->kind != PATH_KIND_STRAIGHT);
    collision_destroy(context->world);
}

void rules_judge_node(const planning_scene *planning, int node, concern_list *concerns)
{
    const int_list nothing = {0};
    int_list parts = {0};
    planning_list_parts(planning, node, &parts);
    rule_context context = judging_begin(planning, node, concerns);
    context.parts = &parts;
    context.gone = &nothing;
    judge_handling(&context);
    free(parts.items);
}

step_tools rules_judge_step(const planning_scene *planning, const removal_path *step, const int_list *gone,
                            concern_list *concerns)
{
    step_tools tools = {-1, -1, NO_PLACED_TOOL, NO_PLACED_TOOL};
    rule_context context = judging_begin(planning, step->node, concerns);
    context.parts = &step->parts;
    context.gone = gone;
    context.step = step;
    context.tools = &tools;
    judge_handling(&context);
    return tools;
}

static rule_context begin_judging_plan(const planning_scene *planning, const removal_plan *plan,
                                       concern_list *concerns)
{
    rule_context context = judging_begin(planning, plan->node, concerns);
    context.parts = &plan->parts;
    context.gone = &plan->gone;
    context.is_stuck = plan->steps.count == 0;
    if (plan->steps.count > 0) {
        context.step = &LAST(plan->steps);
        context.parts = &context.step->parts;
    }
    return context;
}

// A part that goes first by itself has its own findings, but a group has none.
static void judge_groups(const planning_scene *planning, const removal_plan *plan, concern_list *concerns)
{
    for (int i = 0; i < plan->steps.count - 1; i++) {
        const removal_path *step = &plan->steps.items[i];
        if (step->companions.count == 0 || scene_may_be_lifted(planning->scene, &step->parts)) {
            continue;
        }
        char *name = name_removal(planning, step);
        rule_context context = judging_begin(planning, step->node, concerns);
        context.name = name;
        context.step = step;
        context.parts = &step->parts;
        judging_weight(&context, step->kind != PATH_KIND_STRAIGHT);
        free(name);
    }
}

void rules_judge_plan(const planning_scene *planning, const removal_plan *plan, concern_list *concerns)
{
    rule_context context = begin_judging_plan(planning, plan, concerns);
    if (planning->scene->start.fixed[context.part]) {
        return;
    }
    judge_outcome(&context, plan);
    if (context.step) {
        judge_path(&context, context.step);
    }
    judge_handling(&context);
    judge_groups(planning, plan, concerns);
}

bool judging_finds_access_fault(const planning_scene *planning, const removal_plan *plan,
                                const int_list *gone, int_list *obstacles)
{
    concern_list concerns = {0};
    rule_context context = begin_judging_plan(planning, plan, &concerns);
    context.gone = gone;
    context.is_trial = true;
    judge_handling(&context);
    bool has_fault = false;
    for (int i = 0; i < concerns.count; i++) {
        if (!concern_is_of_access(&concerns.items[i])) {
            continue;
        }
        has_fault = true;
        if (obstacles) {
            list_include_all(obstacles, &concerns.items[i].obstacles);
        }
    }
    concern_list_free(&concerns);
    return has_fault;
}

void concern_list_free(concern_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].text);
        free(list->items[i].rule);
        free(list->items[i].obstacles.items);
        free(list->items[i].remedy.text);
    }
    free(list->items);
    *list = (concern_list){0};
}

bool concern_is_fault(const concern *finding)
{
    return levels[finding->kind] != LEVEL_NOTE;
}

const concern *concern_first_fault(const concern_list *concerns)
{
    for (int i = 0; i < concerns->count; i++) {
        if (concern_is_fault(&concerns->items[i])) {
            return &concerns->items[i];
        }
    }
    return NULL;
}

json_t *concern_to_json(const cad_assembly *assembly, const concern *finding)
{
    return json_pack("{ss ss ss ss ss so*}", "kind", concern_kind_names[finding->kind], "level",
                     level_names[levels[finding->kind]], "part", assembly->nodes.items[finding->node].id,
                     "text", finding->text, "rule", finding->rule, "remedy",
                     remedy_to_json(assembly, &finding->remedy));
}

double service_minutes_one_way(const fitter_scene *scene, int node, bool refits)
{
    const assembly_node *tree_node = &scene->assembly.nodes.items[node];
    const fastener *screw = scene_fastener(scene, &scene->start, tree_node->first_part);
    const double *minutes =
        scene->standards.minutes[tree_node->is_part && screw->kind ? screw->timed_as : AS_PART];
    return minutes[refits];
}

double service_minutes_for_node(const fitter_scene *scene, int node)
{
    return service_minutes_one_way(scene, node, false) + service_minutes_one_way(scene, node, true);
}

double service_minutes_for_plan(const fitter_scene *scene, const removal_plan *plan)
{
    double minutes = 0;
    for (int i = 0; i < plan->steps.count; i++) {
        minutes += service_minutes_for_node(scene, plan->steps.items[i].node);
    }
    return minutes;
}
