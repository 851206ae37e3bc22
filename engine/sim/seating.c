// Seating a tool in a recess, and pliers in a ring. A recess tapers, has lobes, or is not drawn at all, so it
// has no faces that could mate. A tip that fits is joined to its screw instead: a bit slides along the axis,
// and a ball end leans.

#include "sim/state.h"

#include "scene/toolbox.h"

// In millimetres above the head: a tip finds the recess from the first, and has left it at the second.
#define ENTERS_AT 0.5
#define LEAVES_AT 1.5

// A recess draws in a bit that is within this angle of its axis.
#define WIDEST_ENTRY (PI / 12)

// A ball comes out at this many times the linear tolerance, which is less than would unseat its screw.
#define BALL_PULL 2.0

// In radians: a ball end that was put on at its greatest lean is within that, but for rounding.
#define LEAN_ROUNDING 1e-6

enum {
    CANDIDATES_IN_A_UNIT_OF_WORK = 4
};

static const tool_tip *tip_of(const sim *simulation, int tool)
{
    return &assembly_of(simulation)->parts.items[tool].tip;
}

static const fastener *target_of(const sim *simulation, int part)
{
    return scene_tool_target(simulation->view.scene, &simulation->view.state, part);
}

static int hand_on(const sim *simulation, int tool)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand) && simulation->view.hands[hand].parts.items[0] == tool) {
            return hand;
        }
    }
    return -1;
}

// How far a hand is trying to draw the tool along its shaft.
static double outward_pull(const sim *simulation, int tool)
{
    int hand = hand_on(simulation, tool);
    if (hand < 0) {
        return 0;
    }
    const sim_hand *holder = &simulation->view.hands[hand];
    vec3d grip = pose_inverse(holder->hand_from_part).position;
    return pose_unapply(simulation->view.state.poses[tool], holder->pose.position).z - grip.z;
}

static pose3d seat_on(const sim *simulation, int tool, int part, int end, double angle)
{
    return toolbox_seat(&(fitted_tool){.reach = tip_of(simulation, tool)->reach}, target_of(simulation, part),
                        simulation->view.state.poses[part], end, angle);
}

static double height_over_head(const sim *simulation, int tool, int part)
{
    const pose3d *poses = simulation->view.state.poses;
    return pose_unapply(pose_mul(poses[part], target_of(simulation, part)->head), poses[tool].position).z;
}

static double lean_of(pose3d offset)
{
    return acos(clamped(quat_rotate(offset.rotation, vec_axis(2)).z, -1, 1));
}

static double most_lean(const sim *simulation, int tool)
{
    const standards *tables = &simulation->view.scene->standards;
    switch (tip_of(simulation, tool)->kind) {
    case TIP_BALL:
        return radians_from(tables->ball_end_lean) + LEAN_ROUNDING;
    case TIP_PINS:
        return radians_from(tables->pliers_lean) + LEAN_ROUNDING;
    default:
        return WIDEST_ENTRY;
    }
}

static bool is_at_mouth(const sim *simulation, int tool, int part, int end)
{
    const fastener *target = target_of(simulation, part);
    pose3d offset =
        pose_relative(seat_on(simulation, tool, part, end, 0), simulation->view.state.poses[tool]);
    double tolerance = simulation->view.settings.tolerances.linear;
    double depth = lesser(tip_of(simulation, tool)->reach, target->depth);
    return hypot(offset.position.x, offset.position.y) <= tolerance && offset.position.z >= -tolerance &&
           offset.position.z <= depth + ENTERS_AT && lean_of(offset) <= most_lean(simulation, tool);
}

// The part that a tool's tip fits and has come to, or -1.
static int find_target(sim *simulation, int tool)
{
    int count = loaded_part_count(assembly_of(simulation));
    simulation->work.done += count / CANDIDATES_IN_A_UNIT_OF_WORK;
    for (int part = 0; part < count; part++) {
        const fastener *target = target_of(simulation, part);
        if (!simulation->view.state.present[part] || !toolbox_tip_fits(tip_of(simulation, tool), target)) {
            continue;
        }
        if (is_at_mouth(simulation, tool, part, 0) ||
            (target->kind == RING_FASTENER && is_at_mouth(simulation, tool, part, 1))) {
            return part;
        }
    }
    return -1;
}

static void let_in(sim *simulation, int tool, int part)
{
    if (simulation->world) {
        collision_allow_passing(simulation->world, tool, part);
    }
}

// Pliers hold a ring open only while a hand is on them. The ring then moves with them, and clears its groove.
static void take_ring(sim *simulation, int tool)
{
    int hand = hand_on(simulation, tool);
    if (hand < 0 || simulation->hands.grasps[hand].exact) {
        return;
    }
    int ring = find_target(simulation, tool);
    if (ring < 0) {
        return;
    }
    const assembly_part *parts = assembly_of(simulation)->parts.items;
    int groove = simulation->view.scene->facts[ring].groove;
    let_in(simulation, tool, ring);
    hands_take_also(simulation, hand, parts[ring].node);
    if (groove >= 0) {
        let_in(simulation, ring, groove);
    }
    simulation->hands.grasps[hand].exact = true;
    simulation->hands.regrasp = true;
}

// Moves a tool, with the hand's hold on it, unless that would put it into something other than its screw.
static bool try_placing(sim *simulation, int tool, int part, pose3d pose)
{
    pose3d before = simulation->view.state.poses[tool];
    box3d box = part_shape(assembly_of(simulation), tool)->box;
    if (pose_distance(before, pose, box_centre(box), box_radius(box)) < LEAST_MOVE) {
        return true;
    }
    int hand = hand_on(simulation, tool);
    int_list held_parts = hand < 0 ? (int_list){&tool, 1, 1} : simulation->view.hands[hand].parts;
    bool *is_ignored = NEW(bool, assembly_of(simulation)->parts.count);
    is_ignored[part] = true;
    for (int i = 0; i < held_parts.count; i++) {
        is_ignored[held_parts.items[i]] = true;
    }
    bool is_clear = true;
    if (is_solid(simulation)) {
        collision_place(simulation->world, tool, pose);
        is_clear = collision_intruder(simulation->world, tool, is_ignored) < 0;
        collision_place(simulation->world, tool, before);
    }
    free(is_ignored);
    pose3d motion = pose_motion(before, pose);
    for (int i = 0; i < held_parts.count && is_clear; i++) {
        int held_part = held_parts.items[i];
        parts_place(simulation, held_part,
                    pose_unit(pose_mul(motion, simulation->view.state.poses[held_part])));
    }
    if (is_clear && hand >= 0) {
        sim_hand *holder = &simulation->view.hands[hand];
        holder->hand_from_part = pose_relative(holder->pose, simulation->view.state.poses[tool]);
    }
    return is_clear;
}

// The recess turns a bit to the nearest position that fits, and the bit may then slide down to its seat.
static cm_joint_def slide_joint(const sim *simulation, int tool, int part, pose3d *out_pose)
{
    pose3d offset = pose_relative(seat_on(simulation, tool, part, 0, 0), simulation->view.state.poses[tool]);
    vec3d handle = quat_rotate(offset.rotation, vec_axis(0));
    double angle = toolbox_nearest_angle(-1, target_of(simulation, part), atan2(handle.y, handle.x));
    cm_joint_def def = cm_default_joint_def(CM_TRANSLATIONAL);
    def.frames[0] = seat_on(simulation, tool, part, 0, angle);
    def.travel.min = 0;
    *out_pose = pose_mul(def.frames[0], pose_at(vec(0, 0, greater(offset.position.z, 0))));
    return def;
}

// A universal joint needs the screw's x square to the tool's y.
static cm_joint_def ball_joint(const sim *simulation, int tool, int part, pose3d *out_pose)
{
    pose3d offset = pose_relative(seat_on(simulation, tool, part, 0, 0), simulation->view.state.poses[tool]);
    vec3d pin = quat_rotate(offset.rotation, vec_axis(1));
    cm_joint_def def = cm_default_joint_def(CM_UNIVERSAL);
    def.frames[0] = seat_on(simulation, tool, part, 0, atan2(-pin.x, pin.y));
    def.turn = (cm_range){0, most_lean(simulation, tool)};
    *out_pose = pose_make(simulation->view.state.poses[tool].rotation, def.frames[0].position);
    return def;
}

static void seat(sim *simulation, int tool, int part)
{
    pose3d pose;
    bool is_ball = tip_of(simulation, tool)->kind == TIP_BALL;
    cm_joint_def def =
        is_ball ? ball_joint(simulation, tool, part, &pose) : slide_joint(simulation, tool, part, &pose);
    if (!try_placing(simulation, tool, part, pose)) {
        return;
    }
    history_touch(simulation, part);
    def.objects[0] = simulation->parts.objects[part];
    def.objects[1] = simulation->parts.objects[tool];
    def.frames[0] = pose_relative(simulation->view.state.poses[part], def.frames[0]);
    def.user_data = own_joint_data(SEAT_JOINT);
    cm_constraint_id id;
    if (cm_add_joint(simulation->manager, &def, &id) != CM_OK) {
        return; // the next round tries again
    }
    let_in(simulation, tool, part);
    sim_mate joint = mates_describe_constraint(simulation, id);
    mates_announce(simulation, SIM_MATED, &joint);
}

static bool is_drawn_out(const sim *simulation, int tool, int part)
{
    if (tip_of(simulation, tool)->kind == TIP_BALL) {
        return outward_pull(simulation, tool) > BALL_PULL * simulation->view.settings.tolerances.linear;
    }
    return height_over_head(simulation, tool, part) > LEAVES_AT;
}

static void update_tool(sim *simulation, int tool, bool after_commands)
{
    cm_constraint_list constraints = parts_constraints(simulation, tool);
    for (int i = 0; i < constraints.count; i++) {
        sim_mate joint = mates_describe_constraint(simulation, constraints.items[i]);
        if (joint.joint != SEAT_JOINT) {
            continue;
        }
        int part = sim_mate_partner(&joint, tool);
        if (is_drawn_out(simulation, tool, part)) {
            mates_announce(simulation, SIM_BROKEN, &joint);
            cm_remove_constraint(simulation->manager, constraints.items[i]);
        } else if (after_commands) {
            let_in(simulation, tool, part); // letting go may have ended that
        }
        return;
    }
    bool may_have_moved = after_commands || hand_on(simulation, tool) >= 0;
    if (may_have_moved && outward_pull(simulation, tool) < simulation->view.settings.tolerances.linear) {
        int part = find_target(simulation, tool);
        if (part >= 0) {
            seat(simulation, tool, part);
        }
    }
}

void seating_update(sim *simulation, bool after_commands)
{
    const cad_assembly *assembly = assembly_of(simulation);
    for (int tool = loaded_part_count(assembly); tool < assembly->parts.count; tool++) {
        tip_kind kind = tip_of(simulation, tool)->kind;
        if (kind == TIP_FLATS || !simulation->view.state.present[tool]) {
            continue;
        }
        if (kind == TIP_PINS) {
            take_ring(simulation, tool);
        } else {
            update_tool(simulation, tool, after_commands);
        }
    }
}
