// Frames and keyframes. The inputs are exact, and what is only looked at is rounded.

#include "recording/format.h"

#include <string.h>

// What values are rounded to. The first three are in millimetres, and the last is for scales and joint
// angles.
#define PLACE_UNIT 0.01
#define GAP_UNIT 0.001
#define BODY_UNIT 0.1
#define FINE_UNIT 1e-7

moment moment_create(const fitter_scene *scene)
{
    return (moment){.state = scene_state_copy(scene, &scene->start),
                    .settings = scene->settings,
                    .step = recorded_step_blank()};
}

void moment_free(moment *instant)
{
    scene_state_free(&instant->state);
    free(instant->commands.items);
}

void frame_changes_free(frame_changes *changes)
{
    free(changes->groups.items);
    free(changes->members.items);
    free(changes->toggled_parts[TOGGLE_FIXED].items);
    free(changes->toggled_parts[TOGGLE_PRESENT].items);
    free(changes->reassigned_parts.items);
}

recorded_step recorded_step_blank(void)
{
    const pose3d none = pose_identity();
    return (recorded_step){.hands = {none, none},
                           .nodes = {-1, -1},
                           .gaps = {contact_no_gap(), contact_no_gap()},
                           .body = {.scale = 1, .head = none, .hands = {none, none}}};
}

static void code_role_and_unit(coder *code, const cad_assembly *assembly, scene_state *state, int part)
{
    CODE_CHOICE(code, state->roles[part], HARDWARE_ROLE_COUNT);
    code_int(code, &state->units[part], 0, assembly->nodes.count - assembly->added - 1);
}

// The rest of the program trusts a table of units to be as hardware/units.h describes. Such a table is
// settled already.
static void check_units(coder *code, const cad_assembly *assembly, const scene_state *state)
{
    if (!code->reading || code->failed) {
        return;
    }
    size_t count = (size_t)assembly->parts.count;
    int *settled_units = memory_copy(state->units, count, sizeof *settled_units);
    units_settle(assembly, settled_units);
    code_check(code, memcmp(settled_units, state->units, count * sizeof *settled_units) == 0);
    free(settled_units);
}

void code_keyframe(coder *code, const fitter_scene *scene, int part_count, scene_state *state,
                   settings *options)
{
    code_settings(code, options);
    if (code_has(code, VERSION_WITH_TOOLS)) {
        code_int(code, &part_count, 1, part_room(&scene->assembly));
    }
    for (int part = 0; part < part_count; part++) {
        pose3d design = scene->assembly.parts.items[part].design;
        bool has_moved = !code->reading && !pose_equal(state->poses[part], design);
        code_flag(code, &state->fixed[part]);
        if (code_has(code, VERSION_WITH_TOOLS)) {
            code_flag(code, &state->present[part]);
        }
        code_flag(code, &has_moved);
        if (has_moved) {
            code_pose(code, &state->poses[part]);
        } else if (code->reading) {
            state->poses[part] = design;
        }
    }
    for (int i = 0; i < scene->joints.count; i++) {
        code_double(code, &state->angles[i]);
    }
    if (code_has(code, VERSION_WITH_UNITS)) {
        for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
            code_role_and_unit(code, &scene->assembly, state, part);
        }
        check_units(code, &scene->assembly, state);
    }
}

static bool command_has_node(sim_command_type type)
{
    switch (type) {
    case SIM_GRAB:
    case SIM_FIX:
    case SIM_FREE:
    case SIM_BRING:
    case SIM_PUT_AWAY:
    case SIM_SET_ROLE:
    case SIM_OPEN_UNIT:
    case SIM_MAKE_UNIT:
    case SIM_JOIN_UNIT:
    case SIM_TAKE_ALSO:
    case SIM_SPRING_PAST:
        return true;
    case SIM_RELEASE:
    case SIM_HOLD_EXACTLY:
    case SIM_AMEND:
    case SIM_UNDO:
    case SIM_UNDO_GRAB:
    case SIM_REDO:
    case SIM_RESET:
    case SIM_CHANGE_SETTINGS:
    case SIM_COMMAND_TYPE_COUNT:
        break;
    }
    return false;
}

static void code_commands(coder *code, const cad_assembly *assembly, moment *now)
{
    CODE_LENGTH(code, now->commands);
    for (int i = 0; i < now->commands.count; i++) {
        sim_command *command = &now->commands.items[i];
        if (code->reading) {
            *command = (sim_command){0};
        }
        CODE_CHOICE(code, command->type, SIM_COMMAND_TYPE_COUNT);
        code_int(code, &command->hand, 0, SIM_HANDS - 1);
        if (command_has_node(command->type)) {
            code_int(code, &command->node, 0, assembly->nodes.count - 1);
        }
        if (command->type == SIM_GRAB && code_has(code, VERSION_WITH_TOOLS)) {
            code_flag(code, &command->alone);
            code_int(code, &command->wearing, 0, assembly->parts.count - 1);
            code_point(code, &command->arm);
        }
        if (command->type == SIM_BRING) {
            code_pose(code, &command->pose);
        }
        if (command->type == SIM_SET_ROLE) {
            CODE_CHOICE(code, command->role, HARDWARE_ROLE_COUNT);
        }
        if (command->type == SIM_JOIN_UNIT) {
            code_int(code, &command->host, -1, assembly->parts.count - 1);
        }
        if (command->type == SIM_CHANGE_SETTINGS) {
            code_settings(code, &command->settings);
            now->settings = command->settings;
        }
    }
}

static void code_gap(coder *code, const cad_assembly *assembly, contact_gap *gap, const contact_gap *before)
{
    code_int(code, &gap->parts[0], -1, assembly->parts.count - 1);
    if (gap->parts[0] < 0) {
        *gap = contact_no_gap();
        return;
    }
    code_int(code, &gap->parts[1], 0, assembly->parts.count - 1);
    code_change(code, &gap->distance, before->parts[0] < 0 ? 0 : before->distance, GAP_UNIT);
    for (int end = 0; end < 2; end++) {
        code_point_change(code, &gap->points[end], before->points[end], PLACE_UNIT);
    }
}

static void code_contacts(coder *code, const cad_assembly *assembly, recorded_step *next,
                          const recorded_step *before)
{
    code_int(code, &next->contact_count, 0, RECORDED_CONTACTS);
    for (int i = 0; i < next->contact_count; i++) {
        contact_point *at = &next->contacts[i];
        for (int side = 0; side < 2; side++) {
            code_int(code, &at->parts[side], 0, assembly->parts.count - 1);
            code_int(code, &at->faces[side], -1, part_shape(assembly, at->parts[side])->mesh.faces.count - 1);
        }
        vec3d last_point = i < before->contact_count ? before->contacts[i].point : vec(0, 0, 0);
        code_point_change(code, &at->point, last_point, PLACE_UNIT);
    }
}

static void code_body(coder *code, recorded_body *body, const recorded_body *before)
{
    CODE_CHOICE(code, body->kind, BODY_KIND_COUNT);
    if (body->kind == NO_BODY) {
        *body = recorded_step_blank().body;
        return;
    }
    code_change(code, &body->scale, before->scale, FINE_UNIT);
    code_check(code, body->scale > 0);
    code_pose_change(code, &body->head, before->head, BODY_UNIT);
    for (int hand = 0; hand < 2; hand++) {
        code_flag(code, &body->has_hand[hand]);
        if (body->has_hand[hand]) {
            code_pose_change(code, &body->hands[hand], before->hands[hand], BODY_UNIT);
        } else {
            body->hands[hand] = pose_identity();
        }
    }
}

pose3d rigid_group_motion(const rigid_group *group, pose3d leader)
{
    pose3d motion = pose_turn_about(vec(group->turn[0], group->turn[1], group->turn[2]), leader.position);
    return pose_make(motion.rotation,
                     vec_add(motion.position, vec(group->shift[0], group->shift[1], group->shift[2])));
}

static void code_group(coder *code, int part_count, rigid_group *group, int_list *members, pose3d *poses)
{
    code_int(code, &group->count, 1, part_count);
    if (code->reading) {
        group->first = 0;
        RESIZE(*members, group->count);
    }
    int *parts = members->items + group->first;
    for (int i = 0; i < group->count; i++) {
        code_int(code, &parts[i], 0, part_count - 1);
    }
    code_flag(code, &group->exact);
    if (group->exact) {
        code_pose(code, &group->pose);
        poses[parts[0]] = group->pose;
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        code_float(code, &group->turn[axis]);
    }
    for (int axis = 0; axis < 3; axis++) {
        code_float(code, &group->shift[axis]);
    }
    pose3d motion = rigid_group_motion(group, poses[parts[0]]);
    for (int i = 0; i < group->count; i++) {
        poses[parts[i]] = pose_unit(pose_mul(motion, poses[parts[i]]));
    }
}

static void code_toggles(coder *code, int part_count, int_list *parts, bool *flags)
{
    CODE_LENGTH(code, *parts);
    for (int i = 0; i < parts->count; i++) {
        code_int(code, &parts->items[i], 0, part_count - 1);
        int part = parts->items[i];
        flags[part] = !flags[part];
    }
}

static void code_changes(coder *code, const fitter_scene *scene, scene_state *state, frame_changes *changes,
                         const scene_state *state_after)
{
    int part_count = scene->assembly.parts.count;
    CODE_LENGTH(code, changes->groups);
    for (int i = 0; i < changes->groups.count; i++) {
        code_group(code, part_count, &changes->groups.items[i], &changes->members, state->poses);
    }
    code_toggles(code, part_count, &changes->toggled_parts[TOGGLE_FIXED], state->fixed);
    if (code_has(code, VERSION_WITH_TOOLS)) {
        code_toggles(code, part_count, &changes->toggled_parts[TOGGLE_PRESENT], state->present);
    }
    for (int i = 0; i < scene->joints.count; i++) {
        double angle = code->reading ? 0 : state_after->angles[i];
        code_change(code, &angle, state->angles[i], FINE_UNIT);
        state->angles[i] = angle;
    }
}

static void code_reassigned(coder *code, const cad_assembly *assembly, scene_state *state, int_list *parts,
                            const scene_state *state_after)
{
    CODE_LENGTH(code, *parts);
    for (int i = 0; i < parts->count; i++) {
        code_int(code, &parts->items[i], 0, loaded_part_count(assembly) - 1);
        int part = parts->items[i];
        if (!code->reading) {
            state->roles[part] = state_after->roles[part];
            state->units[part] = state_after->units[part];
        }
        code_role_and_unit(code, assembly, state, part);
    }
    if (parts->count > 0) {
        check_units(code, assembly, state);
    }
}

void code_frame(coder *code, const fitter_scene *scene, moment *now, recorded_step *next,
                frame_changes *changes, const scene_state *state_after)
{
    const cad_assembly *assembly = &scene->assembly;
    code_commands(code, assembly, now);
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        code_pose_change(code, &next->hands[hand], now->step.hands[hand], 0);
        code_int(code, &next->nodes[hand], -1, assembly->nodes.count - 1);
        code_gap(code, assembly, &next->gaps[hand], &now->step.gaps[hand]);
    }
    code_contacts(code, assembly, next, &now->step);
    code_body(code, &next->body, &now->step.body);
    code_changes(code, scene, &now->state, changes, state_after);
    if (code_has(code, VERSION_WITH_UNITS)) {
        code_reassigned(code, assembly, &now->state, &changes->reassigned_parts, state_after);
    }
    now->step = *next;
    now->frame++;
}
