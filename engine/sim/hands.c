// Grabbing and letting go, and what each hand holds.

#include "sim/state.h"

#include <assert.h>
#include <string.h>

// A hand has shown what it means once it has moved by this share of the linear tolerance.
#define INTENT_SHARE 0.5

// The hand's turn counts this much less on a part that must turn to follow the hand, such as a crank.
#define SUPPLE_TURN_SHARE 0.25

// A pull within 40 degrees of a fastener's axis draws it. A hand in a headset is no steadier than that.
#define DRAWING_COSINE 0.766

void hands_note_moved(sim *simulation, int part)
{
    if (!simulation->hands.is_movable[part]) {
        PUSH(simulation->hands.movable_objects, simulation->parts.objects[part]);
    }
    simulation->hands.is_movable[part] = true;
}

static void take_part(sim *simulation, int hand, int part)
{
    sim_hand *holder = &simulation->view.hands[hand];
    grasp *hold = &simulation->hands.grasps[hand];
    const pose3d *poses = simulation->view.state.poses;
    PUSH(holder->parts, part);
    PUSH(hold->objects, simulation->parts.objects[part]);
    box3d box = box_moved(part_shape(assembly_of(simulation), part)->box,
                          pose_relative(poses[holder->parts.items[0]], poses[part]));
    hold->box = holder->parts.count > 1 ? box_union(hold->box, box) : box;
    hands_note_moved(simulation, part);
}

// The hand is left out of the box, which says how a turn weighs against a slip.
static void take_hand(sim *simulation, int hand)
{
    grasp *hold = &simulation->hands.grasps[hand];
    box3d box = hold->box;
    take_part(simulation, hand, hold->wearing);
    hold->box = box;
}

static void take_node(sim *simulation, int hand)
{
    int_list taken_parts = {0};
    units_list_taken(&simulation->view, simulation->view.hands[hand].node, &taken_parts);
    simulation->view.hands[hand].parts.count = 0;
    simulation->hands.grasps[hand].objects.count = 0;
    for (int i = 0; i < taken_parts.count; i++) {
        take_part(simulation, hand, taken_parts.items[i]);
    }
    free(taken_parts.items);
    if (simulation->hands.grasps[hand].wearing) {
        take_hand(simulation, hand);
    }
}

static void anchor(sim *simulation, int hand)
{
    sim_hand *holder = &simulation->view.hands[hand];
    holder->hand_from_part =
        pose_relative(holder->pose, simulation->view.state.poses[holder->parts.items[0]]);
}

static bool share_a_part(const assembly_node *a, const assembly_node *b)
{
    return a->first_part < b->first_part + b->part_count && b->first_part < a->first_part + a->part_count;
}

// The grab goes ahead even where no hand can, so that the user sees what else is in the way.
static void put_on_hand(sim *simulation, const sim_command *command)
{
    const sim_hand *holder = &simulation->view.hands[command->hand];
    int part = command->wearing;
    pose3d pose;
    int blocker = -1;
    if (!simulation->world || assembly_of(simulation)->parts.items[part].role != ROLE_HAND ||
        simulation->view.state.present[part]) {
        return;
    }
    int_list held_parts = {0};
    sim_mate_list mates = {0};
    list_assign(&held_parts, holder->parts.items, holder->parts.count);
    sim_list_mates(simulation, held_parts.items[0], &mates);
    sim_add_shafts_of_nut(&simulation->view.state, &mates, &held_parts);
    bool reaches = sim_find_reach(simulation->world,
                                  &(reach_request){assembly_of(simulation), &held_parts, part,
                                                   holder->pose.position, command->arm, false},
                                  &pose, &blocker);
    free(held_parts.items);
    free(mates.items);
    if (!reaches) {
        sim_add_event(simulation, SIM_OUT_OF_REACH, holder->parts.items[0], blocker, holder->pose.position);
        return;
    }
    parts_set_present(simulation, part, true);
    parts_place(simulation, part, pose);
    simulation->hands.grasps[command->hand].wearing = part;
    take_hand(simulation, command->hand);
}

// The fastener that a node is, or -1. A unit is one if its largest part is, as is a screw with a captive
// washer. A declared joint says for itself how a fastener moves, and what moves with it.
static int find_drawable(const sim *simulation, const assembly_node *node)
{
    const fitter_scene *scene = simulation->view.scene;
    const int *units = simulation->view.state.units;
    int main_part = assembly_largest_under(&scene->assembly, node);
    for (int part = node->first_part; part < node->first_part + node->part_count; part++) {
        if (units[part] != units[main_part]) {
            return -1;
        }
    }
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        bool is_jointed = node_has_part(node, joint->parts[0]) || node_has_part(node, joint->parts[1]);
        if (joint->def.type != CM_GEAR && is_jointed) {
            return -1;
        }
    }
    return fastener_of(simulation, main_part)->kind == NOT_A_FASTENER ? -1 : main_part;
}

// Taking what the other hand holds passes it over. Taking what that only carries splits the load.
void hands_grab(sim *simulation, const sim_command *command, pose3d pose)
{
    int hand = command->hand;
    int node = command->node;
    const assembly_node *nodes = assembly_of(simulation)->nodes.items;
    int other = 1 - hand;
    hands_release(simulation, hand);
    if (!memchr(simulation->view.state.present + nodes[node].first_part, true,
                (size_t)nodes[node].part_count)) {
        return;
    }
    if (is_holding(simulation, other) &&
        share_a_part(&nodes[node], &nodes[simulation->view.hands[other].node])) {
        hands_release(simulation, other);
    }
    history_begin(simulation, true);
    captives_release(simulation);
    units_release_members(simulation, node);
    simulation->view.hands[hand].node = node;
    simulation->view.hands[hand].pose = pose;
    take_node(simulation, hand);
    anchor(simulation, hand);
    for (int i = 0; i < nodes[node].part_count && is_holding(simulation, other); i++) {
        if (list_find(&simulation->view.hands[other].parts, nodes[node].first_part + i) >= 0) {
            take_node(simulation, other);
        }
    }
    sim_add_event(simulation, SIM_GRABBED, nodes[node].first_part, -1, pose.position);
    put_on_hand(simulation, command);
    grasp *hold = &simulation->hands.grasps[hand];
    hold->fastener = find_drawable(simulation, &nodes[node]);
    hold->may_draw = !command->alone && hold->fastener >= 0;
    hold->alone = command->alone || hold->may_draw;
    hold->first_pose = pose;
    simulation->hands.regrasp = true;
    hands_aim_drag(simulation);
    live_gap_begin(simulation, hand);
}

// What either hand holds already stays with that hand.
void hands_take_also(sim *simulation, int hand, int node)
{
    if (!is_holding(simulation, hand)) {
        return;
    }
    int_list parts = {0};
    units_release_members(simulation, node);
    units_list_taken(&simulation->view, node, &parts);
    const sim_hand *holders = simulation->view.hands;
    for (int i = 0; i < parts.count; i++) {
        if (list_find(&holders[0].parts, parts.items[i]) < 0 &&
            list_find(&holders[1].parts, parts.items[i]) < 0) {
            take_part(simulation, hand, parts.items[i]);
        }
    }
    free(parts.items);
    grasp *hold = &simulation->hands.grasps[hand];
    hold->alone = hold->alone && !hold->may_draw;
    hold->may_draw = false;
}

void hands_spring_past(sim *simulation, int hand, int node)
{
    const int_list *held_parts = &simulation->view.hands[hand].parts;
    int_list seats = {0};
    units_list_taken(&simulation->view, node, &seats);
    for (int i = 0; i < held_parts->count && simulation->world; i++) {
        for (int k = 0; k < seats.count; k++) {
            if (list_find(held_parts, seats.items[k]) < 0) {
                collision_allow_passing(simulation->world, held_parts->items[i], seats.items[k]);
            }
        }
    }
    free(seats.items);
}

static void forget_grabs(sim *simulation)
{
    for (int i = 0; i < simulation->hands.movable_objects.count; i++) {
        simulation->hands
            .is_movable[parts_of_object(simulation, simulation->hands.movable_objects.items[i])] = false;
    }
    simulation->hands.movable_objects.count = 0;
    simulation->mates.refusals.count = 0;
    simulation->mates.fresh_mates.count = 0;
    simulation->mates.hand_travel = 0;
    simulation->hands.pushed_parts.count = 0;
    captives_release(simulation);
    simulation->response.encounters.count = 0;
    simulation->view.contacts.count = 0;
    simulation->response.contacts.count = 0;
    if (simulation->world) {
        collision_forget_parted(simulation->world);
    }
}

static void take_off_hand(sim *simulation, grasp *hold)
{
    if (hold->wearing) {
        parts_set_present(simulation, hold->wearing, false);
    }
    hold->wearing = 0;
    hold->alone = false;
    hold->exact = false;
    hold->may_draw = false;
    parts_update_stilled(simulation);
}

// A part that the hand was pulling off its seat, but could not move, settles back onto it.
void hands_release(sim *simulation, int hand)
{
    sim_hand *holder = &simulation->view.hands[hand];
    if (!is_holding(simulation, hand)) {
        return;
    }
    hands_aim_drag(simulation);
    for (int i = 0; i < simulation->hands.drag.grip_count; i++) {
        cm_grip *grip = &simulation->hands.grips[i];
        if (grip->objects.items == simulation->hands.grasps[hand].objects.items) {
            grip->target = simulation->view.state.poses[holder->parts.items[0]];
        }
    }
    int64_t work = motion_work_left(simulation);
    motion_allow_work(simulation, UNLIMITED_WORK);
    snapping_find_candidates(simulation, &simulation->hands.drag, true);
    snapping_make_mates(simulation, &simulation->hands.drag);
    mates_break(simulation); // the last move, or that snap, may have slid it off a face
    motion_allow_work(simulation, work);
    sim_add_event(simulation, SIM_RELEASED, holder->parts.items[0], -1, holder->pose.position)->smallest_gap =
        holder->smallest_gap;
    holder->node = -1;
    holder->parts.count = 0;
    holder->gap = contact_no_gap();
    simulation->hands.grasps[hand].objects.count = 0;
    if (!is_holding(simulation, 1 - hand)) {
        forget_grabs(simulation);
    }
    take_off_hand(simulation, &simulation->hands.grasps[hand]);
}

// What a hand has once carried it keeps hold of, so that a box set down and lifted again stays whole.
static void take_what_is_carried(sim *simulation, int hand)
{
    grasp *hold = &simulation->hands.grasps[hand];
    if (assembly_of(simulation)->parts.items[simulation->view.hands[hand].parts.items[0]].role ==
        ROLE_RATCHET) {
        take_node(simulation, hand); // its socket must be free to turn, once that is on something
    }
    cm_object_list carried_objects;
    sim_require_ok(simulation,
                   cm_get_carried(simulation->manager, as_cm_list(&hold->objects), &carried_objects));
    hold->loose = carried_objects.count > 0;
    int own_count = hold->objects.count;
    for (int i = own_count; i < carried_objects.count && hold->loose; i++) {
        hold->loose = list_find(&simulation->view.hands[1 - hand].parts,
                                parts_of_object(simulation, carried_objects.items[i])) < 0;
    }
    for (int i = own_count; i < carried_objects.count && hold->loose; i++) {
        int part = parts_of_object(simulation, carried_objects.items[i]);
        take_part(simulation, hand, part);
        live_gap_forget(simulation, hand, part);
    }

    // After snapping to parts that lay loose, drawing them all to the hand would move what was at rest.
    const sim_event_list *events = &simulation->view.events;
    if (hold->objects.count > own_count && events->count > 0 && LAST(*events).type != SIM_BROKEN) {
        anchor(simulation, hand);
    }
}

// A part that is free to slide keeps the hand's bearing. A crank or a link turns to follow the hand's place.
static bool slides_freely(sim *simulation, const grasp *hold)
{
    cm_freedoms freedoms;
    sim_require_ok(simulation, cm_get_freedoms(simulation->manager, as_cm_list(&hold->objects), &freedoms));
    return freedoms.count >= 2 && !freedoms.items[1].turns;
}

// Fingers on a fastener only turn it. However hard they pull, its thread holds.
static pose3d target_of(sim *simulation, int hand)
{
    const sim_hand *holder = &simulation->view.hands[hand];
    pose3d target = pose_mul(holder->pose, holder->hand_from_part);
    int part = holder->parts.items[0];
    const screw_thread *thread = threads_turned_by(simulation, part);
    if (thread && !simulation->hands.grasps[hand].loose) {
        pose3d pose = simulation->view.state.poses[part];
        vec3d axis = quat_rotate(simulation->view.state.poses[thread->fastener].rotation, thread->form.axis);
        vec3d miss = vec_sub(holder->pose.position,
                             pose_apply(pose, pose_unapply(holder->hand_from_part, vec(0, 0, 0))));
        target.position = vec_add_scaled(target.position, axis, -vec_dot(miss, axis));
    }
    return target;
}

// A hand on a fastener shows by its first move what it means. If it pulls along the axis or turns about that,
// it draws the fastener, and what that sits in stays behind. Otherwise it takes along whatever is loose.
static void read_intent(sim *simulation, int hand)
{
    const sim_hand *holder = &simulation->view.hands[hand];
    grasp *hold = &simulation->hands.grasps[hand];
    const pose3d *poses = simulation->view.state.poses;
    const fastener *drawn_fastener = fastener_of(simulation, hold->fastener);
    pose3d part_from_fastener = pose_relative(poses[holder->parts.items[0]], poses[hold->fastener]);
    pose3d hand_from_fastener = pose_mul(holder->hand_from_part, part_from_fastener);
    pose3d head = pose_mul(pose_mul(hold->first_pose, hand_from_fastener), drawn_fastener->head);
    pose3d motion = pose_relative(head, pose_mul(pose_motion(hold->first_pose, holder->pose), head));
    vec3d shift = motion.position;
    vec3d turn = vec_scale(quat_to_turn(motion.rotation), drawn_fastener->head_radius);
    double outward = drawn_fastener->kind == NUT_FASTENER ? fabs(shift.z) : greater(shift.z, 0);
    double drawing = hypot(outward, turn.z);
    double total = hypot(vec_length(shift), vec_length(turn));
    if (total < INTENT_SHARE * simulation->view.settings.tolerances.linear) {
        return;
    }
    hold->may_draw = false;
    hold->alone = drawing > DRAWING_COSINE * total;
    simulation->hands.regrasp = true;
}

void hands_aim_drag(sim *simulation)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (simulation->hands.grasps[hand].may_draw) {
            read_intent(simulation, hand);
        }
    }
    if (simulation->hands.regrasp) {
        parts_update_stilled(simulation);
    }
    simulation->hands.drag = (cm_drag){.grips = simulation->hands.grips};
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const sim_hand *holder = &simulation->view.hands[hand];
        grasp *hold = &simulation->hands.grasps[hand];
        if (!is_holding(simulation, hand)) {
            continue;
        }
        if (simulation->hands.regrasp) {
            take_what_is_carried(simulation, hand);
            hold->stiff = hold->loose || slides_freely(simulation, hold);
        }
        assert(hold->objects.count > 0);
        simulation->hands.grips[simulation->hands.drag.grip_count++] = (cm_grip){
            .objects = as_cm_list(&hold->objects),
            .target = target_of(simulation, hand),
            .point = pose_unapply(holder->hand_from_part, vec(0, 0, 0)),
            .turn_length = box_radius(hold->box) * (hold->stiff ? 1 : SUPPLE_TURN_SHARE),
        };
    }
    simulation->hands.regrasp = false;
}

void hands_free(grasping *hands)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        free(hands->grasps[hand].objects.items);
        free(hands->grasps[hand].seats.items);
        free(hands->grasps[hand].narrowest.items);
        free(hands->grasps[hand].landings.items);
    }
    free(hands->movable_objects.items);
    free(hands->is_movable);
    free(hands->pushed_parts.items);
    free(hands->captives.items);
}
