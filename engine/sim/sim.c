// The step and its commands.

#include "sim/state.h"

#include <stdio.h>

const char *const sim_event_names[SIM_EVENT_TYPE_COUNT] = {
    [SIM_GRABBED] = "grabbed",
    [SIM_RELEASED] = "released",
    [SIM_MATED] = "mated",
    [SIM_BROKEN] = "broken",
    [SIM_REFUSED] = "refused",
    [SIM_CONTACT] = "contact",
    [SIM_PASSED_THROUGH] = "passed_through",
};

void require_ok(const sim *simulation, cm_result result)
{
    if (result != CM_OK) {
        fprintf(stderr, "fitter: the constraint manager failed: %s\n", cm_last_error(simulation->manager));
        abort();
    }
}

sim_event *add_event(sim *simulation, sim_event_type type, int first, int second, vec3d point)
{
    PUSH(
        simulation->view.events,
        (sim_event){.type = type, .frame = simulation->view.frame, .parts = {first, second}, .point = point});
    return &LAST(simulation->view.events);
}

sim *sim_create(const scene *opened, bool contact, const progress *watcher, error *out_error)
{
    sim *simulation = NEW(sim, 1);
    simulation->view = (sim_view){
        .scene = opened, .state = scene_state_copy(opened, &opened->start), .settings = opened->settings};
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        simulation->view.hands[hand] = (sim_hand){
            .node = -1, .pose = pose_identity(), .gap = contact_no_gap(), .smallest_gap = contact_no_gap()};
    }
    simulation->manager = cm_create();
    simulation->world = contact ? contact_create(&opened->assembly) : NULL;
    bool ok = simulation->manager || FAIL(out_error, "out of memory");
    ok = ok && (!contact || contact_allow_design(simulation->world, watcher) || FAIL(out_error, "cancelled"));
    if (ok) {
        add_parts(simulation);
    }
    if (!ok || !arrange(simulation, &opened->start, out_error)) {
        error_prefix(out_error, opened->path);
        sim_destroy(simulation);
        return NULL;
    }
    mate_in_place(simulation);
    return simulation;
}

void sim_destroy(sim *simulation)
{
    if (!simulation) {
        return;
    }
    sim_view *view = &simulation->view;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        free(view->hands[hand].parts.items);
        free(simulation->grasps[hand].objects.items);
        free(simulation->grasps[hand].seats.items);
        free(simulation->grasps[hand].narrowest.items);
        free(simulation->grasps[hand].landings.items);
    }
    forget_history(&simulation->undo);
    forget_history(&simulation->redo);
    scene_state_free(&view->state);
    contact_destroy(simulation->world);
    cm_destroy(simulation->manager);
    void *owned[] = {
        view->events.items,
        view->contacts.items,
        view->passages.items,
        simulation->objects,
        simulation->joints,
        simulation->movable.items,
        simulation->is_movable,
        simulation->refusals.items,
        simulation->encounters.items,
        simulation->moves.items,
        simulation->found_stops.items,
        simulation->stops.items,
        simulation->candidates.items,
        simulation->prospects.pairs.items,
        simulation->asked.items,
        simulation,
    };
    for (int i = 0; i < COUNT_OF(owned); i++) {
        free(owned[i]);
    }
}

const sim_view *sim_look(const sim *simulation)
{
    return &simulation->view;
}

static void set_fixed(sim *simulation, int index, bool fixed)
{
    const assembly_node *node = &assembly_of(simulation)->nodes.items[index];
    remember(simulation, false);
    for (int part = node->first_part; part < node->first_part + node->part_count; part++) {
        simulation->view.state.fixed[part] = fixed;
        require_ok(simulation, cm_set_fixed(simulation->manager, simulation->objects[part], fixed));
    }
}

static void change_settings(sim *simulation, const settings *chosen)
{
    bool hardens = simulation->view.settings.pass_through && !chosen->pass_through;
    simulation->view.settings = *chosen;
    simulation->view.contacts.count = 0;
    simulation->encounters.count = 0;
    require_ok(simulation, cm_set_tolerances(simulation->manager, &chosen->tolerances));
    if (hardens && simulation->world) {
        contact_allow_present(simulation->world);
    }
}

static void obey(sim *simulation, const sim_command *command, const sim_input *input)
{
    bool rearranges = command->type >= SIM_UNDO && command->type <= SIM_RESET;
    for (int hand = 0; hand < SIM_HANDS && rearranges; hand++) {
        release(simulation, hand);
    }
    switch (command->type) {
    case SIM_GRAB:
        grab(simulation, command->hand, command->node, input->hands[command->hand]);
        break;
    case SIM_RELEASE:
        release(simulation, command->hand);
        break;
    case SIM_FIX:
    case SIM_FREE:
        set_fixed(simulation, command->node, command->type == SIM_FIX);
        break;
    case SIM_UNDO:
    case SIM_UNDO_GRAB:
        step_back(simulation, command->type == SIM_UNDO_GRAB);
        break;
    case SIM_REDO:
        step_forward(simulation);
        break;
    case SIM_RESET:
        reset(simulation);
        break;
    case SIM_CHANGE_SETTINGS:
        change_settings(simulation, &command->settings);
        break;
    }
    simulation->view.revision += command->type != SIM_GRAB && command->type != SIM_RELEASE;
    simulation->mate_revision++;
    simulation->regrasp = true;
    simulation->stage = BREAKING;
    charge_for_change(simulation);
}

void sim_step(sim *simulation, const sim_input *input)
{
    sim_view *view = &simulation->view;
    uint64_t revision = view->revision;
    view->events.count = 0;
    allow_work(simulation, FRAME_WORK);
    for (int i = 0; i < input->command_count; i++) {
        obey(simulation, &input->commands[i], input);
    }
    follow_hands(simulation, input->hands);
    if (view->revision != revision || input->command_count > 0) {
        measure_gaps(simulation);
        read_joint_angles(simulation);
    }
    view->undo_count = simulation->undo.count;
    view->redo_count = simulation->redo.count;
    view->frame++;
}
