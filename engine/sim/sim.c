// The step and its commands.

#include "sim/state.h"

#include <stdio.h>

// Naming what a refused mate conflicts with may take this much of a frame.
enum {
    CONFLICT_WORK = FRAME_WORK / 10
};

// An exact hand is a task's, which waits for the step. Nobody feels it lag, so it leaves more of the frame
// free.
enum {
    EXACT_FRAME_WORK = FRAME_WORK * 3 / 5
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

void sim_require_ok(const sim *simulation, cm_result result)
{
    if (result == CM_OUT_OF_MEMORY) {
        memory_exhausted();
    }
    if (result != CM_OK) {
        fprintf(stderr, "fitter: the constraint manager failed: %s\n", cm_last_error(simulation->manager));
        abort();
    }
}

sim_event *sim_add_event(sim *simulation, sim_event_type type, int first, int second, vec3d point)
{
    PUSH(
        simulation->view.events,
        (sim_event){.type = type, .frame = simulation->view.frame, .parts = {first, second}, .point = point});
    return &LAST(simulation->view.events);
}

// Parts that were placed without a test may overlap, and may lie in threads.
static void settle_disturbed(sim *simulation, bool everywhere)
{
    int_list *disturbed_parts = &simulation->history.disturbed_parts;
    if (simulation->world && disturbed_parts->count > 0) {
        collision_allow_placed(simulation->world, disturbed_parts);
    }
    seating_update(simulation, /*after_commands=*/true);
    threads_engage(simulation, everywhere ? NULL : disturbed_parts);
    ratchets_update(simulation);
    disturbed_parts->count = 0;
}

sim *sim_create(const fitter_scene *scene, bool contact, const progress *watcher, error *out_error)
{
    collision_world *world = NULL;
    if (contact) {
        world = collision_create(scene);
    }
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
    simulation->manager = memory_check(cm_create());
    simulation->world = world;

    parts_add(simulation);
    mates_set_rule(simulation);
    sim_require_ok(simulation, cm_limit_conflict_work(simulation->manager, CONFLICT_WORK));
    if (!parts_arrange(simulation, &scene->start, out_error)) {
        error_prefix(out_error, scene->path);
        sim_destroy(simulation);
        return NULL;
    }
    settle_disturbed(simulation, /*everywhere=*/true);
    snapping_note_seats(simulation);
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
    }
    free(view->events.items);
    free(view->contacts.items);
    free(view->passages.items);
    scene_state_free(&view->state);
    parts_free(&simulation->parts);
    hands_free(&simulation->hands);
    mates_free(&simulation->mates);
    threads_free(&simulation->threads);
    free(simulation->pawls.items);
    response_free(&simulation->response);
    history_free(&simulation->history);
    collision_destroy(simulation->world);
    cm_destroy(simulation->manager);
    free(simulation);
}

const sim_view *sim_look(const sim *simulation)
{
    return &simulation->view;
}

static void set_fixed(sim *simulation, int index, bool fixed)
{
    const assembly_node *node = &assembly_of(simulation)->nodes.items[index];
    history_begin(simulation, /*before_grab=*/false);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        parts_set_fixed(simulation, part, fixed);
    }

    // One fixed member holds its whole unit, so freeing a unit frees them all.
    int_list members = {0};
    units_list_taken(&simulation->view, index, &members);
    for (int i = 0; i < members.count && !fixed; i++) {
        parts_set_fixed(simulation, members.items[i], false);
    }
    free(members.items);
}

static void change_settings(sim *simulation, const settings *options)
{
    bool becomes_solid = simulation->view.settings.pass_through && !options->pass_through;
    simulation->view.settings = *options;
    simulation->view.contacts.count = 0;
    simulation->response.contacts.count = 0;
    simulation->response.encounters.count = 0;
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &options->tolerances));
    if (becomes_solid && simulation->world) {
        collision_allow_placed(simulation->world, NULL);
    }
}

// No hand can keep its hold through these.
static const bool rearranging_commands[SIM_COMMAND_TYPE_COUNT] = {
    [SIM_UNDO] = true,     [SIM_UNDO_GRAB] = true, [SIM_REDO] = true,      [SIM_RESET] = true,
    [SIM_SET_ROLE] = true, [SIM_OPEN_UNIT] = true, [SIM_MAKE_UNIT] = true, [SIM_JOIN_UNIT] = true};

static void apply_command(sim *simulation, const sim_command *command, const sim_input *input)
{
    bool rearranges = rearranging_commands[command->type];
    for (int hand = 0; hand < SIM_HANDS && rearranges; hand++) {
        hands_release(simulation, hand);
    }
    switch (command->type) {
    case SIM_GRAB:
        ratchets_update(simulation);
        hands_grab(simulation, command, input->hands[command->hand]);
        break;
    case SIM_HOLD_EXACTLY:
        simulation->hands.grasps[command->hand].exact = is_holding(simulation, command->hand);
        break;
    case SIM_TAKE_ALSO:
        hands_take_also(simulation, command->hand, command->node);
        break;
    case SIM_SPRING_PAST:
        hands_spring_past(simulation, command->hand, command->node);
        break;
    case SIM_AMEND:
        simulation->history.is_amending = true;
        break;
    case SIM_RELEASE:
        hands_release(simulation, command->hand);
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
        parts_bring(simulation, assembly_of(simulation)->nodes.items[command->node].first_part,
                    command->pose);
        break;
    case SIM_PUT_AWAY:
        parts_put_away(simulation, command->node);
        break;
    case SIM_CHANGE_SETTINGS:
        change_settings(simulation, &command->settings);
        break;
    default:
        units_apply_command(simulation, command);
    }
    if (command->type != SIM_GRAB && command->type != SIM_RELEASE) {
        simulation->view.revision++;
    }

    // Any command may change what can move, so the solver forgets what it had learnt, and a new round starts.
    simulation->mates.revision++;
    simulation->hands.regrasp = true;
    simulation->round.leverage = 1;
    simulation->response.trust = 1;
    response_begin_step(&simulation->response);
    simulation->round.stage = ROUND_BREAKING;
}

// Parts that are brought together are mated only once all of them have come.
static void settle_commands(sim *simulation, const sim_input *input)
{
    const cad_assembly *assembly = assembly_of(simulation);
    bool has_new_settings = false;
    for (int i = 0; i < input->command_count; i++) {
        const sim_command *command = &input->commands[i];
        has_new_settings = has_new_settings || command->type == SIM_CHANGE_SETTINGS;
        if (command->type == SIM_BRING) {
            int part = part_working_end(assembly, assembly->nodes.items[command->node].first_part);
            mates_make_in_place(simulation, &(int_list){&part, 1, 1});
        }
    }
    settle_disturbed(simulation, has_new_settings);
}

void sim_step(sim *simulation, const sim_input *input)
{
    sim_view *view = &simulation->view;
    uint64_t revision = view->revision;
    view->events.count = 0;
    simulation->history.is_amending = false;
    motion_allow_work(simulation, hands_are_exact(&simulation->hands) ? EXACT_FRAME_WORK : FRAME_WORK);
    for (int i = 0; i < input->command_count; i++) {
        apply_command(simulation, &input->commands[i], input);
    }
    if (input->command_count > 0) {
        settle_commands(simulation, input);
    }
    motion_follow_hands(simulation, input->hands);
    if (view->revision != revision || input->command_count > 0) {
        live_gap_measure(simulation);
        parts_read_joint_angles(simulation);
    }
    view->undo_count = simulation->history.undo.count;
    view->redo_count = simulation->history.redo.count;
    view->frame++;
}
