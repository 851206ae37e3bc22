#include "procedure/procedure.h"

#include "service/names.h"

#include <assert.h>
#include <string.h>

const char *const procedure_action_names[ACTION_COUNT] = {
    [ACTION_REMOVE] = "remove", [ACTION_REFIT] = "refit"};

int procedure_fastening(const planning_scene *planning, const removal_path *path)
{
    int part = path->parts.items[0];
    hardware_role role = planning->scene->start.roles[part];
    bool is_fastening = role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_WASHER;
    return path->parts.count == 1 && is_fastening ? part : -1;
}

bool procedure_is_turned(const planning_scene *planning, const procedure_move *move)
{
    return move->tools.turned >= 0 && move->tools.driver.handle >= 0 &&
           scene_fastener(planning->scene, &planning->scene->start, move->tools.turned)->kind !=
               NOT_A_FASTENER;
}

const char *procedure_tool_name(const planning_scene *planning, const procedure_move *move)
{
    if (move->tools.driver.handle >= 0) {
        return part_label(planning_assembly(planning), move->tools.driver.handle);
    }
    hardware_role role = planning->scene->start.roles[move->path.parts.items[0]];

    // A drawing does not say how tight a bearing is, and most are pressed in.
    if (role == HARDWARE_BEARING && move->path.companions.count == 0) {
        return "bearing puller or press";
    }
    if (move->path.stretch == 0) {
        return NULL;
    }
    return role == HARDWARE_RETAINING_RING ? "circlip pliers" : "pick";
}

void procedure_list_parts(const work_procedure *procedure, const procedure_step *step, int_list *parts)
{
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        for (int k = 0; k < move->path.parts.count; k++) {
            PUSH(*parts, move->path.parts.items[k]);
        }
        for (int k = 0; k < move->hardware.count; k++) {
            PUSH(*parts, move->hardware.items[k]);
        }
    }
}

// The highest node above a unit that a path takes all of, other than one that holds the target.
static int widen(const work_procedure *procedure, const removal_path *path, int node)
{
    const cad_assembly *assembly = planning_assembly(procedure->planning);
    for (int parent = assembly->nodes.items[node].parent; parent >= 0 && path->companions.count > 0;
         parent = assembly->nodes.items[node].parent) {
        const assembly_node *top = &assembly->nodes.items[parent];
        for (int part = top->first_part; node_has_part(top, part); part++) {
            if (list_find(&path->parts, part) < 0) {
                return node;
            }
        }
        if (path == &LAST(procedure->moves).path && node_is_under(assembly, procedure->node, parent)) {
            return node;
        }
        node = parent;
    }
    return node;
}

static double radius_of(const planning_scene *planning, int node)
{
    const assembly_node *top = &planning_assembly(planning)->nodes.items[node];
    return box_radius(scene_box(planning->scene, &planning->scene->start, top->first_part, top->part_count));
}

int_list procedure_list_nodes(const work_procedure *procedure, const procedure_move *move)
{
    const planning_scene *planning = procedure->planning;
    bool is_last = move == &LAST(procedure->moves);
    int_list nodes = {0};
    PUSH(nodes, is_last ? procedure->node : widen(procedure, &move->path, move->path.node));
    for (int i = -1; i < move->path.companions.count; i++) {
        int node = widen(procedure, &move->path, i < 0 ? move->path.node : move->path.companions.items[i]);
        if (node_is_under(planning_assembly(planning), node, nodes.items[0]) ||
            list_find(&nodes, node) >= 0) {
            continue;
        }
        PUSH(nodes, node);
        if (!is_last && radius_of(planning, node) > radius_of(planning, nodes.items[0])) {
            LAST(nodes) = nodes.items[0];
            nodes.items[0] = node;
        }
    }
    return nodes;
}

static procedure_item *find_item(item_list *items, const char *name)
{
    for (int i = 0; i < items->count; i++) {
        if (strcmp(items->items[i].name, name) == 0) {
            return &items->items[i];
        }
    }
    PUSH(*items, (procedure_item){.name = name});
    return &LAST(*items);
}

// One of each tool will do, unless the same kind is needed at both ends of a bolt.
static void list_tools(work_procedure *procedure, const procedure_move *move)
{
    item_list *tools = move->lacks_tool ? &procedure->unused_tools : &procedure->tools;
    const char *name = procedure_tool_name(procedure->planning, move);
    int holder = move->tools.holder.handle;
    if (name) {
        procedure_item *item = find_item(tools, name);
        item->count = greater_int(item->count, 1);
    }
    if (holder >= 0) {
        procedure_item *item = find_item(tools, part_label(planning_assembly(procedure->planning), holder));
        item->count = greater_int(item->count, holder == move->tools.driver.handle ? 2 : 1);
    }
}

// A group is kept as one thing. One that goes to the bench is listed by what is taken from it there.
static void list_kept_parts(work_procedure *procedure, const procedure_move *move)
{
    const planning_scene *planning = procedure->planning;
    if (!move->path.to_bench && move != &LAST(procedure->moves)) {
        int_list nodes = procedure_list_nodes(procedure, move);
        find_item(&procedure->kept_parts, name_of_node(planning, nodes.items[0]))->count++;
        free(nodes.items);
    }
    for (int i = 0; i < move->hardware.count; i++) {
        find_item(&procedure->kept_parts, name_of_part(planning, move->hardware.items[i]))->count++;
    }
}

static void add_refitting(work_procedure *procedure)
{
    for (int i = procedure->steps.count - 1; i >= 0; i--) {
        procedure_step *removal = &procedure->steps.items[i];
        removal->reverse = procedure->steps.count;
        procedure_step refitting = {.action = ACTION_REFIT,
                                    .reverse = i,
                                    .first_move = removal->first_move,
                                    .move_count = removal->move_count,
                                    .gone = list_copy(&removal->gone)};
        PUSH(procedure->steps, refitting);
    }
}

work_procedure procedure_from_moves(const planning_scene *planning, int node, move_list moves,
                                    bool is_recorded)
{
    assert(moves.count > 0);
    work_procedure procedure = {.planning = planning, .node = node, .is_recorded = is_recorded};
    procedure_group(&procedure, moves);
    for (int i = 0; i < procedure.steps.count; i++) {
        procedure.steps.items[i].view = procedure_view_of_step(&procedure, &procedure.steps.items[i]);
    }
    procedure.overview = procedure_overview(&procedure);
    add_refitting(&procedure);
    for (int i = 0; i < procedure.steps.count; i++) {
        procedure_step *step = &procedure.steps.items[i];
        procedure_write_step(&procedure, step);
        for (int k = 0; k < step->move_count; k++) {
            step->minutes += procedure_move_of(&procedure, step, k)->minutes[step->action];
        }
        procedure.minutes += step->minutes;
    }
    for (int i = 0; i < procedure.moves.count; i++) {
        list_tools(&procedure, &procedure.moves.items[i]);
        list_kept_parts(&procedure, &procedure.moves.items[i]);
    }
    return procedure;
}

work_procedure procedure_from_plan(const planning_scene *planning, const removal_plan *plan)
{
    move_list moves = {0};
    for (int i = 0; i < plan->steps.count; i++) {
        removal_path path = removal_path_copy(&plan->steps.items[i]);
        removal_path_carry(&path, pose_inverse(path.waypoints.items[0]));
        PUSH(moves, (procedure_move){.path = path});
    }
    return procedure_from_moves(planning, plan->node, moves, /*is_recorded=*/false);
}

bool procedure_for_node(const planning_scene *planning, int node, const progress *watcher,
                        work_procedure *out_procedure, error *out_error)
{
    removal_plan plan = {0};
    *out_procedure = (work_procedure){0};
    bool ok = planner_plan_one(planning, PLANNER_DEFAULTS, node, watcher, &plan, out_error);
    if (ok && plan.steps.count == 0) {
        concern_list concerns = {0};
        rules_judge_plan(planning, &plan, &concerns);
        ok = FAIL(out_error, "There is no procedure, because %s does not come out. %s",
                  name_of_node(planning, plan.node), concerns.count > 0 ? concerns.items[0].text : "");
        concern_list_free(&concerns);
    }
    if (ok) {
        *out_procedure = procedure_from_plan(planning, &plan);
    }
    removal_plan_free(&plan);
    return ok;
}

void procedure_free_move(procedure_move *move)
{
    removal_path_free(&move->path);
    concern_list_free(&move->concerns);
    free(move->hardware.items);
}

void procedure_free(work_procedure *procedure)
{
    for (int i = 0; i < procedure->moves.count; i++) {
        procedure_free_move(&procedure->moves.items[i]);
    }
    for (int i = 0; i < procedure->steps.count; i++) {
        procedure_step *step = &procedure->steps.items[i];
        text_list_free(&step->warnings);
        free(step->gone.items);
        free(step->text);
        free(step->tool_text);
        viewpoint_free(&step->view);
    }
    free(procedure->moves.items);
    free(procedure->steps.items);
    free(procedure->tools.items);
    free(procedure->unused_tools.items);
    free(procedure->kept_parts.items);
    viewpoint_free(&procedure->overview);
    *procedure = (work_procedure){0};
}

static json_t *step_to_json(const work_procedure *procedure, const procedure_step *step)
{
    const cad_assembly *assembly = planning_assembly(procedure->planning);
    json_t *findings = json_array();
    for (int i = 0; i < step->move_count && step->action == ACTION_REMOVE; i++) {
        const concern_list *concerns = &procedure_move_of(procedure, step, i)->concerns;
        for (int k = 0; k < concerns->count; k++) {
            json_array_append_new(findings, concern_to_json(assembly, &concerns->items[k]));
        }
    }
    int_list parts = {0};
    procedure_list_parts(procedure, step, &parts);
    json_t *ids = service_ids_to_json(assembly, &parts);
    free(parts.items);
    return json_pack("{ss ss so ss? ss? sf so}", "action", procedure_action_names[step->action], "text",
                     step->text, "parts", ids, "tool", step->tool, "tool_text", step->tool_text, "minutes",
                     step->minutes, "findings", findings);
}

char *procedure_describe_items(const item_list *items)
{
    char *text = text_copy("");
    for (int i = 0; i < items->count; i++) {
        text_append(&text, "%s", i > 0 ? ", " : "");
        if (items->items[i].count > 1) {
            text_append(&text, "%d × ", items->items[i].count);
        }
        text_append(&text, "%s", items->items[i].name);
    }
    return text;
}

json_t *procedure_items_to_json(const item_list *items)
{
    json_t *list = json_array();
    for (int i = 0; i < items->count; i++) {
        json_array_append_new(
            list, json_pack("{ss si}", "name", items->items[i].name, "count", items->items[i].count));
    }
    return list;
}

json_t *procedure_to_json(const work_procedure *procedure)
{
    json_t *steps = json_array();
    for (int i = 0; i < procedure->steps.count; i++) {
        json_array_append_new(steps, step_to_json(procedure, &procedure->steps.items[i]));
    }
    json_t *tools = json_array();
    for (int i = 0; i < procedure->tools.count; i++) {
        json_array_append_new(tools, json_string(procedure->tools.items[i].name));
    }
    const cad_assembly *assembly = planning_assembly(procedure->planning);
    return json_pack("{ss so so so sf}", "id", assembly->nodes.items[procedure->node].id, "steps", steps,
                     "tools", tools, "kept_parts", procedure_items_to_json(&procedure->kept_parts), "minutes",
                     procedure->minutes);
}
