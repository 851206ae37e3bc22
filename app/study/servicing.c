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
    service_answer *asked = argument;
    if (!planning_scene_open(asked->fork, true, watcher, &asked->shop, out_error)) {
        return false;
    }
    if (asked->question == ASK_AUDIT) {
        return audit_run(planner_create(&asked->shop, PLANNER_DEFAULT_EFFORT, 1), watcher, &asked->audited,
                         out_error);
    }
    asked->plans = planner_create(&asked->shop, PLANNER_DEFAULT_EFFORT, 1);
    bool plans = asked->question == ASK_REMOVAL;
    if (plans && !planner_plan_one(&asked->plans, asked->node, watcher, &asked->plan, out_error)) {
        return false;
    }
    rules_judge_node(&asked->shop, asked->node, &asked->plan.first, plans ? &asked->plan : NULL,
                     &asked->concerns);
    collision_world *world = planning_copy_world(&asked->shop, NULL);
    asked->tools =
        plans ? (access_list){0}
              : access_try_tools(&asked->shop, world,
                                 planning_assembly(&asked->shop)->nodes.items[asked->node].first_part);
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
        planning_scene_close(&answer->shop);
    }
    free(answer);
}

void service_ask(study *work, service_question question, int node)
{
    servicing *own = &work->service;
    service_forget(work);
    own->pending = NEW(service_answer, 1);
    *own->pending =
        (service_answer){.question = question,
                         .node = node,
                         .fork = scene_fork(work->scene, &work->view->state, &work->view->settings)};
    own->running = job_start(find_answer, own->pending);
}

void service_collect(study *work, bool wait)
{
    servicing *own = &work->service;
    if (!own->running || !(wait || job_is_done(own->running))) {
        return;
    }
    bool cancelled = job_was_cancelled(own->running);
    assert(!own->answer);
    if (job_finish(own->running, &own->trouble)) {
        own->answer = own->pending;
    } else {
        free_answer(own->pending);
    }
    if (cancelled || own->answer) {
        own->trouble = (error){""};
    }
    own->running = NULL;
    own->pending = NULL;
    own->ghost = 0;
}

void service_forget(study *work)
{
    servicing *own = &work->service;
    if (own->running) {
        job_cancel(own->running);
        service_collect(work, true);
    }
    free_answer(own->answer);
    own->answer = NULL;
    own->trouble.message[0] = '\0';
}

// A tool goes on only where it lines up with the flats.
void service_put_tool_on(study *work, int tool, int part)
{
    static const int positions[DRIVE_COUNT] = {
        [NO_DRIVE] = 6,   [HEX_DRIVE] = 6,   [FLATS_DRIVE] = 2, [SOCKET_DRIVE] = 6,
        [SLOT_DRIVE] = 2, [CROSS_DRIVE] = 4, [TORX_DRIVE] = 6};
    const service_answer *known = work->service.answer;
    const fastener *turned = scene_fastener(work->scene, &work->view->state, part);
    tool_access best = {0};
    bool has_been_tried = known && known->node == study_assembly(work)->parts.items[part].node;
    for (int i = 0; has_been_tried && i < known->tools.count; i++) {
        if (known->tools.items[i].tool == tool) {
            best = known->tools.items[i];
        }
    }
    double step = 2 * PI / (tool == RING_SPANNER ? RING_SPANNER_POSITIONS : positions[turned->drive]);
    fitted_tool fitted;
    if (toolbox_take(work->scene, tool, turned, &fitted, &work->service.trouble)) {
        service_put_tools_away(work);
        PUSH(work->commands,
             (sim_command){.type = SIM_BRING,
                           .node = study_assembly(work)->parts.items[fitted.handle].node,
                           .pose = toolbox_seat(&fitted, turned, work->view->state.poses[part], best.end,
                                                step * round(best.angle / step))});
    }
}

void service_put_tools_away(study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        if (assembly->parts.items[part].role == ROLE_TOOL && work->view->state.present[part]) {
            study_command(work, SIM_PUT_AWAY, assembly->parts.items[part].node);
        }
    }
}

sim_command service_grab(study *work, int holder, int node, vec3d arm)
{
    int kind = work->service.hand_kind;
    int part = kind < 0 ? 0 : toolbox_take_hand(work->scene, kind, holder, &work->service.trouble);
    return (sim_command){
        .type = SIM_GRAB, .hand = holder, .node = node, .wearing = part > 0 ? part : 0, .arm = arm};
}

// A step is still to do while its part is within the product, and either is in a hand or has not left its
// place. The part that was asked about must leave the product altogether.
static bool is_still_in(const study *work, const planning_scene *shop, const removal_path *way)
{
    const assembly_node *node = &study_assembly(work)->nodes.items[way->node];
    box3d box = scene_box(work->scene, &work->view->state, node->first_part, node->part_count);
    return study_has_any(work, way->node) && box_overlaps(box, shop->box) &&
           (way == LAST(work->service.answer->plan.steps) || work->view->hands[0].node == way->node ||
            work->view->hands[1].node == way->node ||
            box_overlaps(box, planning_moved_box(shop, way->node, pose_identity())));
}

static int next_step(const study *work)
{
    const service_answer *known = work->service.answer;
    for (int i = 0; known && i < known->plan.steps.count; i++) {
        if (is_still_in(work, &known->shop, known->plan.steps.items[i])) {
            return i;
        }
    }
    return -1;
}

const removal_path *service_next_way(const study *work)
{
    int step = next_step(work);
    return step < 0 ? NULL : work->service.answer->plan.steps.items[step];
}

void service_play_plan(study *work)
{
    const service_answer *known = work->service.answer;
    int first = next_step(work);
    if (first < 0) {
        return;
    }
    json_place root = {
        .value = removal_task(&known->shop, known->plan.steps.items + first, known->plan.steps.count - first),
        .key = "the plan",
        .failure = &work->service.trouble};
    task_free(&work->script);
    task_read(&root, work->scene, &work->script);
    json_decref(root.value);
}

bool service_step(study *work)
{
    work->service.ghost =
        fmod(work->service.ghost + 1 / (GHOST_SECONDS * SIM_STEPS_PER_SECOND), 1 + GHOST_PAUSE);
    return service_next_way(work);
}
