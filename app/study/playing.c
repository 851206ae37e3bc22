// "Do it for me": plays a plan one step after another, and sees that each has worked.

#include "study/servicing.h"

// The ghost goes along its whole path in this long, and then waits for this share of that time.
#define GHOST_SECONDS 3.0
#define GHOST_PAUSE 0.2

int servicing_next_step(const study_servicing *service, const sim_view *view)
{
    if (service->player.is_on && service->player.step >= 0) {
        return service->player.step;
    }
    return service->answer ? way_out_next_step(&service->answer->guide, view) : -1;
}

void servicing_play_plan(study_servicing *service, const sim_view *view)
{
    int step = servicing_next_step(service, view);
    if (step >= 0 && !service->player.is_on) {
        bool needs_force = service->answer->plan.steps.items[step].forced.depth > 0;
        service->player = (plan_player){.is_on = true, .may_force = needs_force, .step = -1, .blocker = -1};
        service->failure.message[0] = '\0';
    }
}

void servicing_stop_playing(study_servicing *service)
{
    service->player.is_stopping = true;
}

static void plan_again(study_servicing *service, const study_model *model)
{
    plan_player player = service->player;
    servicing_ask(service, model, SERVICING_REMOVAL, service->answer->node);
    service->player = player;
    service->player.has_replanned = true;
}

// Returns whether the playing goes on.
static bool begin_step(study_servicing *service, study_model *model)
{
    plan_player *player = &service->player;
    int step = servicing_next_step(service, model->view);
    if (step < 0 || (service->answer->plan.steps.items[step].forced.depth > 0 && !player->may_force)) {
        return false;
    }
    const way_out_guide *guide = &service->answer->guide;
    if (!player->has_replanned && !way_out_is_playable(guide, model->view, step)) {
        plan_again(service, model);
        return true;
    }
    json_t *steps = way_out_task(guide, model->view, step);
    task_free(&model->script);
    bool ok = task_read(&(json_place){.value = steps, .key = "the plan", .failure = &service->failure},
                        model->scene, &model->script);
    json_decref(steps);
    model->script.amends = player->has_begun;
    *player = (plan_player){
        .is_on = true, .is_stopping = player->is_stopping, .has_begun = true, .step = step, .blocker = -1};
    return ok;
}

static void note_blocker(plan_player *player, const sim_view *view)
{
    if (view->contacts.count > 0) {
        const int *parts = view->contacts.items[0].parts;
        player->blocker = list_find(&view->hands[0].parts, parts[0]) >= 0 ? parts[1] : parts[0];
    }
}

static void report_stuck(study_servicing *service, const cad_assembly *assembly, const removal_path *path)
{
    const char *name = assembly->nodes.items[path->node].short_id;
    const char *obstacle = "Something";
    if (service->player.blocker >= 0) {
        obstacle = part_label(assembly, service->player.blocker);
    }
    error_set(&service->failure, "%s keeps %s from coming out as planned. Way out plans again from here.",
              obstacle, name);
}

// Parts that only had to go first are put away. Returns whether the playing goes on.
static bool end_step(study_servicing *service, study_model *model)
{
    const servicing_answer *answer = service->answer;
    const removal_path *path = &answer->plan.steps.items[service->player.step];
    if (!way_out_has_arrived(&answer->guide, model->view, service->player.step)) {
        report_stuck(service, model_assembly(model), path);
        return false;
    }
    service->player.step = -1;
    if (!path->to_bench && path != &LAST(answer->plan.steps)) {
        model_command(model, SIM_AMEND, -1);
        model_command(model, SIM_PUT_AWAY, path->node);
        for (int i = 0; i < path->companions.count; i++) {
            model_command(model, SIM_PUT_AWAY, path->companions.items[i]);
        }
    }
    return !service->player.is_stopping;
}

// Returns whether the playing goes on.
static bool play_on(study_servicing *service, study_model *model)
{
    if (model->commands.count > 0) {
        return false;
    }
    if (service->worker) {
        return true;
    }
    if (service->player.step < 0) {
        return begin_step(service, model);
    }
    if (model_is_playing_task(model)) {
        note_blocker(&service->player, model->view);
        return true;
    }
    return end_step(service, model);
}

bool servicing_step(study_servicing *service, study_model *model)
{
    if (service->player.is_on) {
        service->player.is_on = play_on(service, model);
        service->ghost_share = 0;
        return true;
    }
    double share_per_step = 1 / (GHOST_SECONDS * SIM_STEPS_PER_SECOND);
    service->ghost_share = fmod(service->ghost_share + share_per_step, 1 + GHOST_PAUSE);
    return servicing_next_step(service, model->view) >= 0;
}
