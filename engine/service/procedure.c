#include "service/procedure.h"

static const cad_assembly *assembly_of(const work_procedure *procedure)
{
    return planning_assembly(procedure->planning);
}

static const char *name_tool(const work_procedure *procedure, const removal_path *path, placed_tool tool)
{
    if (tool.handle >= 0) {
        return part_label(assembly_of(procedure), tool.handle);
    }
    if (path->stretch == 0) {
        return NULL;
    }
    hardware_role role = procedure->planning->scene->start.roles[path->parts.items[0]];
    return role == HARDWARE_RETAINING_RING ? "circlip pliers" : "pick";
}

static bool is_fastening(const fitter_scene *scene, const removal_path *path)
{
    hardware_role role = scene->start.roles[path->parts.items[0]];
    return path->parts.count == 1 &&
           (role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_WASHER);
}

// A name that is the same is the same pointer, since each tool is made once.
static bool can_join(const work_procedure *procedure, const procedure_step *step, const removal_path *path,
                     const char *tool_name)
{
    const fitter_scene *scene = procedure->planning->scene;
    const removal_path *first = &step->paths.items[0];
    const assembly_part *parts = scene->assembly.parts.items;
    return is_fastening(scene, first) && is_fastening(scene, path) && step->tool_name == tool_name &&
           parts[first->parts.items[0]].shape == parts[path->parts.items[0]].shape &&
           first->is_on_bench == path->is_on_bench && first->unscrews == path->unscrews;
}

static void add_path(work_procedure *procedure, const removal_path *planned, const int_list *gone)
{
    const fitter_scene *scene = procedure->planning->scene;
    removal_path path = removal_path_copy(planned);
    removal_path_carry(&path, pose_inverse(planned->waypoints.items[0]));
    concern_list concerns = {0};
    placed_tool tool = rules_judge_step(procedure->planning, &path, gone, &concerns).driver;
    const char *tool_name = name_tool(procedure, &path, tool);
    if (procedure->steps.count == 0 || !can_join(procedure, &LAST(procedure->steps), &path, tool_name)) {
        PUSH(procedure->steps,
             (procedure_step){.gone = list_copy(gone), .tool = tool, .tool_name = tool_name});
    }
    procedure_step *step = &LAST(procedure->steps);
    PUSH(step->paths, path);
    step->removal_minutes += service_minutes_one_way(scene, path.node, false);
    step->refitting_minutes += service_minutes_one_way(scene, path.node, true);
    for (int i = 0; i < concerns.count; i++) {
        PUSH(step->concerns, concerns.items[i]);
    }
    free(concerns.items);
}

// After a step to the bench, all but its own parts are out of the way.
static void note_gone(const planning_scene *planning, const removal_path *path, int_list *gone)
{
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        bool moves = list_find(&path->parts, part) >= 0;
        if (planning_has_part(planning, part) && moves != path->to_bench) {
            list_include(gone, part);
        }
    }
}

static char *describe_subject(const work_procedure *procedure, const procedure_step *step)
{
    const fitter_scene *scene = procedure->planning->scene;
    const removal_path *first = &step->paths.items[0];
    if (!is_fastening(scene, first)) {
        return removal_describe(&scene->assembly, first);
    }
    const char *name = scene->assembly.nodes.items[first->node].name;
    return step->paths.count > 1 ? text_format("%d \u00d7 %s", step->paths.count, name) : text_copy(name);
}

static void write_sentences(const work_procedure *procedure, procedure_step *step)
{
    const removal_path *first = &step->paths.items[0];
    const char *manner = first->kind == PATH_KIND_STRAIGHT ? "" : ", along the path that is shown";
    step->subject = describe_subject(procedure, step);
    if (first->to_bench) {
        step->removal = text_format("Take out %s%s, and lay them on the bench.", step->subject, manner);
    } else {
        step->removal =
            text_format("%s %s%s.", first->unscrews ? "Unscrew" : "Take out", step->subject, manner);
    }
    if (first->forced.depth > 0) {
        char *sentence = step->removal;
        step->removal = text_format("%s It must be forced %.1f mm past %s.", sentence, first->forced.depth,
                                    part_label(assembly_of(procedure), first->forced.parts[1]));
        free(sentence);
    }
    bool is_replaced = step == &LAST(procedure->steps);
    const char *verb = first->unscrews ? "Screw in" : "Put back";
    step->refitting = text_format("%s %s.", is_replaced ? "Fit the new" : verb, step->subject);
}

static void note_tool(work_procedure *procedure, const char *tool_name)
{
    for (int i = 0; i < procedure->tools.count; i++) {
        if (procedure->tools.items[i] == tool_name) {
            return;
        }
    }
    if (tool_name) {
        PUSH(procedure->tools, tool_name);
    }
}

work_procedure procedure_from_plan(const planning_scene *planning, const removal_plan *plan)
{
    work_procedure procedure = {.planning = planning, .node = plan->node};
    int_list gone = {0};
    for (int i = 0; i < plan->steps.count; i++) {
        add_path(&procedure, &plan->steps.items[i], &gone);
        note_gone(planning, &plan->steps.items[i], &gone);
    }
    free(gone.items);
    for (int i = 0; i < procedure.steps.count; i++) {
        procedure_step *step = &procedure.steps.items[i];
        write_sentences(&procedure, step);
        note_tool(&procedure, step->tool_name);
        procedure.minutes += step->removal_minutes + step->refitting_minutes;
    }
    return procedure;
}

void procedure_free(work_procedure *procedure)
{
    for (int i = 0; i < procedure->steps.count; i++) {
        procedure_step *step = &procedure->steps.items[i];
        removal_path_list_free(&step->paths);
        concern_list_free(&step->concerns);
        free(step->gone.items);
        free(step->subject);
        free(step->removal);
        free(step->refitting);
        free(step->picture.data);
    }
    free(procedure->steps.items);
    free((void *)procedure->tools.items);
    *procedure = (work_procedure){0};
}

static json_t *step_to_json(const cad_assembly *assembly, const procedure_step *step, bool refits)
{
    json_t *parts = json_array();
    for (int i = 0; i < step->paths.count; i++) {
        json_t *ids = service_ids_to_json(assembly, &step->paths.items[i].parts);
        json_array_extend(parts, ids);
        json_decref(ids);
    }
    json_t *findings = json_array();
    for (int i = 0; i < step->concerns.count && !refits; i++) {
        json_array_append_new(findings, concern_to_json(assembly, &step->concerns.items[i]));
    }
    return json_pack("{ss ss so ss? sf so}", "action", refits ? "refit" : "remove", "text",
                     refits ? step->refitting : step->removal, "parts", parts, "tool", step->tool_name,
                     "minutes", refits ? step->refitting_minutes : step->removal_minutes, "findings",
                     findings);
}

json_t *procedure_to_json(const work_procedure *procedure)
{
    const cad_assembly *assembly = assembly_of(procedure);
    json_t *steps = json_array();
    for (int i = 0; i < procedure->steps.count; i++) {
        json_array_append_new(steps, step_to_json(assembly, &procedure->steps.items[i], false));
    }
    for (int i = procedure->steps.count - 1; i >= 0; i--) {
        json_array_append_new(steps, step_to_json(assembly, &procedure->steps.items[i], true));
    }
    json_t *tools = json_array();
    for (int i = 0; i < procedure->tools.count; i++) {
        json_array_append_new(tools, json_string(procedure->tools.items[i]));
    }
    return json_pack("{ss so so sf}", "id", assembly->nodes.items[procedure->node].id, "steps", steps,
                     "tools", tools, "minutes", procedure->minutes);
}
