#include "study/study.h"

#include <assert.h>

// The ghost goes along its whole way in this long, and then waits a little.
#define GHOST_SECONDS 3.0
#define GHOST_PAUSE 0.2

// A ring spanner has twelve points, so it fits a hexagon in twice as many positions as other tools do.
enum {
    RING_SPANNER_POSITIONS = 12
};

static bool find_answer(void *argument, const progress *watcher, error *out_error)
{
    service_answer *answer = argument;
    if (!planning_scene_open(answer->fork, true, watcher, &answer->planning, out_error)) {
        return false;
    }
    if (answer->question == ASK_AUDIT) {
        return audit_run(planner_create(&answer->planning, PLANNER_DEFAULT_EFFORT, 1), watcher,
                         &answer->audited, out_error);
    }
    answer->plans = planner_create(&answer->planning, PLANNER_DEFAULT_EFFORT, 1);
    bool plans = answer->question == ASK_REMOVAL;
    if (plans && !planner_plan_one(&answer->plans, answer->node, watcher, &answer->plan, out_error)) {
        return false;
    }
    rules_judge_node(&answer->planning, answer->node, &answer->plan.first, plans ? &answer->plan : NULL,
                     &answer->concerns);
    collision_world *world = planning_copy_world(&answer->planning, NULL);
    answer->tools =
        plans ? (access_list){0}
              : access_try_tools(&answer->planning, world,
                                 planning_assembly(&answer->planning)->nodes.items[answer->node].first_part);
    collision_destroy(world);
    return true;
}

static void free_answer(service_answer *answer)
{
    if (answer) {
        audit_free(&answer->audited);
        access_list_free(&answer->tools);
        concern_list_free(&answer->concerns);
        removal_plan_free(&answer->plan);
        planner_free(&answer->plans);
        planning_scene_close(&answer->planning);
    }
    free(answer);
}

void servicing_ask(study *work, service_question question, int node)
{
    servicing *service = &work->service;
    servicing_forget(service);
    service->pending = NEW(service_answer, 1);
    *service->pending =
        (service_answer){.question = question,
                         .node = node,
                         .fork = scene_fork(work->scene, &work->view->state, &work->view->settings)};
    service->running = job_start(find_answer, service->pending);
}

void servicing_collect(servicing *service, bool wait)
{
    if (!service->running || !(wait || job_is_done(service->running))) {
        return;
    }
    bool cancelled = job_was_cancelled(service->running);
    assert(!service->answer);
    if (job_finish(service->running, &service->failure)) {
        service->answer = service->pending;
    } else {
        free_answer(service->pending);
    }
    if (cancelled || service->answer) {
        service->failure = (error){""};
    }
    service->running = NULL;
    service->pending = NULL;
    service->ghost = 0;
}

void servicing_forget(servicing *service)
{
    if (service->running) {
        job_cancel(service->running);
        servicing_collect(service, true);
    }
    free_answer(service->answer);
    service->answer = NULL;
    service->failure.message[0] = '\0';
}

// A tool goes on only where it lines up with the flats.
void servicing_put_tool_on(study *work, int tool, int part)
{
    static const int positions[DRIVE_COUNT] = {
        [NO_DRIVE] = 6,   [HEX_DRIVE] = 6,   [FLATS_DRIVE] = 2, [SOCKET_DRIVE] = 6,
        [SLOT_DRIVE] = 2, [CROSS_DRIVE] = 4, [TORX_DRIVE] = 6};
    const service_answer *answer = work->service.answer;
    const fastener *turned = scene_fastener(work->scene, &work->view->state, part);
    tool_access best = {0};
    bool has_been_tried = answer && answer->node == study_assembly(work)->parts.items[part].node;
    for (int i = 0; has_been_tried && i < answer->tools.count; i++) {
        if (answer->tools.items[i].tool == tool) {
            best = answer->tools.items[i];
        }
    }
    double step = 2 * PI / (tool == RING_SPANNER ? RING_SPANNER_POSITIONS : positions[turned->drive]);
    fitted_tool fitted;
    if (toolbox_take(work->scene, tool, turned, &fitted, &work->service.failure)) {
        servicing_put_tools_away(work);
        PUSH(work->commands,
             (sim_command){.type = SIM_BRING,
                           .node = study_assembly(work)->parts.items[fitted.handle].node,
                           .pose = toolbox_seat(&fitted, turned, work->view->state.poses[part], best.end,
                                                step * round(best.angle / step))});
    }
}

void servicing_put_tools_away(study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        if (assembly->parts.items[part].role == ROLE_TOOL && work->view->state.present[part]) {
            study_command(work, SIM_PUT_AWAY, assembly->parts.items[part].node);
        }
    }
}

sim_command servicing_grab(study *work, int holder, int node, vec3d arm)
{
    int kind = work->service.hand_kind;
    int part = kind < 0 ? 0 : toolbox_take_hand(work->scene, kind, holder, &work->service.failure);
    return (sim_command){
        .type = SIM_GRAB, .hand = holder, .node = node, .wearing = part > 0 ? part : 0, .arm = arm};
}

// A step is still to do while its part is within the product, and either is in a hand or has not left its
// place. The part that was asked about must leave the product altogether.
static bool is_still_in(const study *work, const planning_scene *planning, const removal_path *path)
{
    const assembly_node *node = &study_assembly(work)->nodes.items[path->node];
    box3d box = scene_box(work->scene, &work->view->state, node->first_part, node->part_count);
    return study_has_any(work, path->node) && box_overlaps(box, planning->box) &&
           (path == LAST(work->service.answer->plan.steps) || work->view->hands[0].node == path->node ||
            work->view->hands[1].node == path->node ||
            box_overlaps(box, planning_moved_box(planning, path->node, pose_identity())));
}

static int next_step(const study *work)
{
    const service_answer *answer = work->service.answer;
    for (int i = 0; answer && i < answer->plan.steps.count; i++) {
        if (is_still_in(work, &answer->planning, answer->plan.steps.items[i])) {
            return i;
        }
    }
    return -1;
}

const removal_path *servicing_next_path(const study *work)
{
    int step = next_step(work);
    return step < 0 ? NULL : work->service.answer->plan.steps.items[step];
}

void servicing_play_plan(study *work)
{
    const service_answer *answer = work->service.answer;
    int first = next_step(work);
    if (first < 0) {
        return;
    }
    json_place root = {.value = removal_task(&answer->planning, answer->plan.steps.items + first,
                                             answer->plan.steps.count - first),
                       .key = "the plan",
                       .failure = &work->service.failure};
    task_free(&work->script);
    task_read(&root, work->scene, &work->script);
    json_decref(root.value);
}

bool servicing_step(study *work)
{
    work->service.ghost =
        fmod(work->service.ghost + 1 / (GHOST_SECONDS * SIM_STEPS_PER_SECOND), 1 + GHOST_PAUSE);
    return servicing_next_path(work);
}
