// The step and its commands.

#include "sim/state.h"

#include <stdio.h>

// Naming what a refused mate conflicts with may take this much of a frame.
enum {
    CONFLICT_WORK = FRAME_WORK / 10
};

const char *const sim_event_names[SIM_EVENT_TYPE_COUNT] = {
    [SIM_GRABBED] = "grabbed",
    [SIM_RELEASED] = "released",
    [SIM_MATED] = "mated",
    [SIM_BROKEN] = "broken",
    [SIM_THREADED] = "threaded",
    [SIM_UNTHREADED] = "unthreaded",
    [SIM_OUT_OF_REACH] = "out_of_reach",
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

// Parts that were placed without a test may overlap, and may lie in threads.
static void settle_disturbed(sim *simulation, bool everywhere)
{
    int_list *disturbed = &simulation->history.disturbed;
    if (simulation->world && disturbed->count > 0) {
        collision_allow_placed(simulation->world, disturbed);
    }
    engage_threads(simulation, everywhere ? NULL : disturbed);
    update_ratchets(simulation);
    disturbed->count = 0;
}

sim *sim_create(const fitter_scene *scene, bool contact, const progress *watcher, error *out_error)
{
    collision_world *world = contact ? collision_create(scene) : NULL;
    if (world && !collision_allow_design(world, watcher)) {
        collision_destroy(world);
        error_set(out_error, "%s: cancelled", scene->path);
        return NULL;
    }
    return sim_create_in(scene, world, out_error);
}

sim *sim_create_in(const fitter_scene *scene, collision_world *world, error *out_error)
{
    sim *simulation = NEW(sim, 1);
    simulation->view = (sim_view){
        .scene = scene, .state = scene_state_copy(scene, &scene->start), .settings = scene->settings};
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        simulation->view.hands[hand] = (sim_hand){
            .node = -1, .pose = pose_identity(), .gap = contact_no_gap(), .smallest_gap = contact_no_gap()};
    }
    simulation->manager = cm_create();
    simulation->world = world;
    bool ok = simulation->manager || FAIL(out_error, "out of memory");
    if (ok) {
        add_parts(simulation);
        set_mate_rule(simulation);
        require_ok(simulation, cm_limit_conflict_work(simulation->manager, CONFLICT_WORK));
    }
    if (!ok || !arrange(simulation, &scene->start, out_error)) {
        error_prefix(out_error, scene->path);
        sim_destroy(simulation);
        return NULL;
    }
    settle_disturbed(simulation, true);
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
    history_free(&simulation->history);
    scene_state_free(&view->state);
    collision_destroy(simulation->world);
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
        simulation->fresh_mates.items,
        simulation->encounters.items,
        simulation->moves.items,
        simulation->contacts.items,
        simulation->thread_prospects.threads.items,
        simulation->stops.items,
        simulation->candidates.items,
        simulation->prospects.pairs.items,
        simulation->asked.items,
        simulation->shapes,
        simulation->threads.items,
        simulation->pawls.items,
        simulation->tapped.items,
        simulation->welded_units,
        simulation->stilled.items,
        simulation->captives.items,
        simulation->pushed.items,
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
    history_begin(simulation, false);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        set_part_fixed(simulation, part, fixed);
    }

    // One fixed member holds its whole unit, so freeing a unit frees them all.
    int_list members = {0};
    units_list_taken(simulation, index, &members);
    for (int i = 0; i < members.count && !fixed; i++) {
        set_part_fixed(simulation, members.items[i], false);
    }
    free(members.items);
}

static void change_settings(sim *simulation, const settings *chosen)
{
    bool hardens = simulation->view.settings.pass_through && !chosen->pass_through;
    simulation->view.settings = *chosen;
    simulation->view.contacts.count = 0;
    simulation->contacts.count = 0;
    simulation->encounters.count = 0;
    require_ok(simulation, cm_set_tolerances(simulation->manager, &chosen->tolerances));
    if (hardens && simulation->world) {
        collision_allow_placed(simulation->world, NULL);
    }
}

static void obey(sim *simulation, const sim_command *command, const sim_input *input)
{
    bool rearranges =
        (command->type >= SIM_UNDO && command->type <= SIM_RESET) || command->type >= SIM_SET_ROLE;
    for (int hand = 0; hand < SIM_HANDS && rearranges; hand++) {
        release(simulation, hand);
    }
    switch (command->type) {
    case SIM_GRAB:
        update_ratchets(simulation);
        grab(simulation, command, input->hands[command->hand]);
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
        history_undo(simulation, command->type == SIM_UNDO_GRAB);
        break;
    case SIM_REDO:
        history_redo(simulation);
        break;
    case SIM_RESET:
        history_reset(simulation);
        break;
    case SIM_BRING:
        bring(simulation, assembly_of(simulation)->nodes.items[command->node].first_part, command->pose);
        break;
    case SIM_PUT_AWAY:
        put_away(simulation, command->node);
        break;
    case SIM_CHANGE_SETTINGS:
        change_settings(simulation, &command->settings);
        break;
    default:
        units_obey(simulation, command);
    }
    simulation->view.revision += command->type != SIM_GRAB && command->type != SIM_RELEASE;
    simulation->mate_revision++;
    simulation->regrasp = true;
    simulation->leverage = 1;
    simulation->trust = 1;
    begin_step(simulation);
    simulation->stage = BREAKING;
}

// Parts that are brought together are mated only once all of them have come.
static void settle_commands(sim *simulation, const sim_input *input)
{
    const cad_assembly *assembly = assembly_of(simulation);
    bool has_new_settings = false;
    for (int i = 0; i < input->command_count; i++) {
        const sim_command *command = &input->commands[i];
        has_new_settings |= command->type == SIM_CHANGE_SETTINGS;
        if (command->type == SIM_BRING) {
            int part = assembly->nodes.items[command->node].first_part;
            part -= assembly->parts.items[part].role == ROLE_RATCHET;
            mate_in_place(simulation, &(int_list){&part, 1, 1});
        }
    }
    settle_disturbed(simulation, has_new_settings);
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
    if (input->command_count > 0) {
        settle_commands(simulation, input);
    }
    follow_hands(simulation, input->hands);
    if (view->revision != revision || input->command_count > 0) {
        measure_gaps(simulation);
        read_joint_angles(simulation);
    }
    view->undo_count = simulation->history.undo.count;
    view->redo_count = simulation->history.redo.count;
    view->frame++;
}
