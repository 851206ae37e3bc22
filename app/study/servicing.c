#include "study/servicing.h"

#include "study/sweeper.h"

#include <assert.h>

static bool find_removal(servicing_answer *answer, const progress *watcher, error *out_error)
{
    if (!planner_plan_one(&answer->planning, PLANNER_DEFAULTS, answer->node, watcher, &answer->plan,
                          out_error)) {
        return false;
    }
    answer->guide = way_out_guide_create(&answer->planning, &answer->plan);
    rules_judge_plan(&answer->planning, &answer->plan, &answer->concerns);
    remedies_find(&answer->planning, &answer->plan, REMEDY_SECONDS, &answer->concerns);
    return true;
}

// With no plan, nothing has been taken out first, so the tools are tried with every part in place.
static void try_tools(servicing_answer *answer)
{
    rules_judge_node(&answer->planning, answer->node, &answer->concerns);
    int part = planning_assembly(&answer->planning)->nodes.items[answer->node].first_part;
    collision_world *world = planning_copy_world(&answer->planning, NULL);
    answer->tools = access_try_tools(&answer->planning, world, part);
    collision_destroy(world);
}

static bool find_audit(servicing_answer *answer, const progress *watcher, error *out_error)
{
    if (!audit_run(&answer->planning, PLANNER_DEFAULTS, watcher, &answer->audit, out_error)) {
        return false;
    }
    answer->summary = summary_make(&answer->audit);
    return true;
}

static bool find_answer(void *argument, const progress *watcher, error *out_error)
{
    servicing_answer *answer = argument;
    job_give_way();
    if (!planning_scene_open(answer->fork, true, watcher, &answer->planning, out_error)) {
        return false;
    }
    if (answer->question == SERVICING_AUDIT) {
        return find_audit(answer, watcher, out_error);
    }
    if (answer->question == SERVICING_REMOVAL) {
        return find_removal(answer, watcher, out_error);
    }
    try_tools(answer);
    return true;
}

static void free_answer(void *leftover)
{
    servicing_answer *answer = leftover;
    if (answer && answer->loan_count-- > 0) {
        return;
    }
    if (answer) {
        summary_free(&answer->summary);
        audit_free(&answer->audit);
        access_list_free(&answer->tools);
        concern_list_free(&answer->concerns);
        way_out_guide_free(&answer->guide);
        removal_plan_free(&answer->plan);
        planning_scene_close(&answer->planning);
    }
    free(answer);
}

servicing_answer *servicing_lend(study_servicing *service)
{
    service->answer->loan_count++;
    return service->answer;
}

void servicing_give_back(servicing_answer *answer)
{
    free_answer(answer);
}

static void discard(study_servicing *service, job *worker, servicing_answer *answer)
{
    sweeper_discard(&service->sweeper, worker, free_answer, answer);
}

void servicing_ask(study_servicing *service, const study_model *model, servicing_question question, int node)
{
    assert(node >= 0 || question == SERVICING_AUDIT);
    servicing_forget(service);
    service->next_answer = NEW(servicing_answer, 1);
    *service->next_answer = (servicing_answer){.question = question, .node = node, .fork = model_fork(model)};
    service->worker = job_start(find_answer, service->next_answer);
}

void servicing_collect(study_servicing *service, bool wait)
{
    if (!service->worker || !(wait || job_is_done(service->worker))) {
        return;
    }
    bool was_cancelled = job_was_cancelled(service->worker);
    assert(!service->answer);
    if (job_finish(service->worker, &service->failure)) {
        service->answer = service->next_answer;
    } else {
        discard(service, NULL, service->next_answer);
    }
    if (was_cancelled || service->answer) {
        service->failure = (error){""};
    }
    service->worker = NULL;
    service->next_answer = NULL;
    service->ghost_share = 0;
}

void servicing_forget(study_servicing *service)
{
    if (service->worker) {
        job_cancel(service->worker);
    }
    discard(service, service->worker, service->next_answer);
    discard(service, NULL, service->answer);
    *service = (study_servicing){.hand_kind = service->hand_kind, .sweeper = service->sweeper};
}

void servicing_free(study_servicing *service)
{
    servicing_forget(service);
    sweeper_finish(&service->sweeper);
}

const audit_entry *servicing_entry_of(const study_servicing *service, int node)
{
    if (!servicing_has_audit(service)) {
        return NULL;
    }
    const fitter_scene *scene = service->answer->planning.scene;
    const service_audit *audit = &service->answer->audit;
    if (node < 0 || node >= scene->assembly.nodes.count) {
        return NULL;
    }
    int unit = scene->start.units[scene->assembly.nodes.items[node].first_part];
    for (int i = 0; i < audit->entries.count && node_is_under(&scene->assembly, node, unit); i++) {
        if (audit->entries.items[i].speaks_for_unit && audit->entries.items[i].plan->node == unit) {
            return &audit->entries.items[i];
        }
    }
    return NULL;
}

const tool_access *servicing_tool_access(const study_servicing *service, int node, int tool)
{
    const servicing_answer *answer = service->answer;
    if (!answer || answer->node != node) {
        return NULL;
    }
    for (int i = 0; i < answer->tools.count; i++) {
        if (answer->tools.items[i].tool == tool) {
            return &answer->tools.items[i];
        }
    }
    return NULL;
}

void servicing_place_tool(study_model *model, int part, const tool_access *access, error *out_error)
{
    const fastener *screw = scene_tool_target(model->scene, &model->view->state, part);
    fitted_tool fitting;
    if (!toolbox_take(model->scene, access->tool, screw, &fitting, out_error)) {
        return;
    }
    double angle = toolbox_nearest_angle(access->tool, screw, access->angle);
    fitting.lean = access->lean;
    pose3d seat = toolbox_seat(&fitting, screw, model->view->state.poses[part], access->end, angle);
    servicing_put_tools_away(model);
    model_bring(model, fitting.handle, seat);
}

void servicing_put_tool_on(study_servicing *service, study_model *model, int tool, int part)
{
    const tool_access *access =
        servicing_tool_access(service, model_assembly(model)->parts.items[part].node, tool);
    servicing_place_tool(model, part, access ? access : &(tool_access){.tool = tool}, &service->failure);
}

void servicing_put_tools_away(study_model *model)
{
    const cad_assembly *assembly = model_assembly(model);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        if (assembly->parts.items[part].role == ROLE_TOOL && model->view->state.present[part]) {
            model_command(model, SIM_PUT_AWAY, assembly->parts.items[part].node);
        }
    }
}

// If the model of a hand cannot be made, the panel says why and the grab goes ahead without it.
sim_command servicing_grab(study_servicing *service, study_model *model, int holder, int node, vec3d arm)
{
    sim_command grab = {.type = SIM_GRAB, .hand = holder, .node = node, .arm = arm};
    if (service->hand_kind < 0) {
        return grab;
    }
    int part = toolbox_take_hand(model->scene, service->hand_kind, holder, &service->failure);
    if (part > 0) {
        grab.wearing = part;
    }
    return grab;
}
