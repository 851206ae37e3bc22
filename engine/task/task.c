// Playing a task.

#include "task/task.h"

// The centre of the node's box as designed, carried to where its first part is now.
static vec3d centre_of(const sim_view *view, int index)
{
    const cad_assembly *assembly = &view->scene->assembly;
    const assembly_node *node = &assembly->nodes.items[index];
    box3d box = box_empty();
    for (int i = 0; i < node->part_count; i++) {
        box = box_union(box, assembly->parts.items[node->first_part + i].box);
    }
    return pose_apply(scene_motion(view->scene, &view->state, node->first_part), box_centre(box));
}

static void move_hand(task *script, const task_step *step)
{
    double share = (double)script->frame / step->frames;
    vec3d axis = step->axis;
    vec3d centre = step->has_point ? step->point : script->hand_at_start.position;
    if (step->action == TASK_SWING) {
        axis = quat_rotate(script->pivot.rotation, vec_axis(2));
        centre = script->pivot.position;
    }
    pose3d motion = pose_turn_about(vec_scale(axis, share * step->angle), centre);
    motion.position =
        vec_add_scaled(motion.position, vec_add_scaled(step->shift, axis, step->advance), share);
    script->hand = pose_unit(pose_mul(motion, script->hand_at_start));
}

static sim_command take_hold(task *script, const task_step *step, int node, vec3d point)
{
    script->hand = pose_at(point);
    return (sim_command){.type = SIM_GRAB,
                         .node = node,
                         .alone = step->alone,
                         .wearing = step->wearing,
                         .arm = quat_rotate(script->pivot.rotation, vec_axis(2))};
}

// A swing is about the axis of the fastener that was last taken, or else about the vertical through the hand.
static void grab(task *script, const task_step *step, const sim_view *view)
{
    int part = view->scene->assembly.nodes.items[step->node].first_part;
    const fastener *target = scene_fastener(view->scene, &view->state, part);
    vec3d point = step->has_point ? step->point : centre_of(view, step->node);
    if (target->kind == NOT_A_FASTENER) {
        script->pivot = pose_along(point, vec_axis(view->scene->up_axis));
    } else {
        script->pivot = pose_mul(view->state.poses[part], target->head);
    }
    if (script->amends) {
        PUSH(script->commands, (sim_command){.type = SIM_AMEND});
    }
    PUSH(script->commands, take_hold(script, step, step->node, point));
    if (step->exact) {
        PUSH(script->commands, (sim_command){.type = SIM_HOLD_EXACTLY});
    }
    for (int i = 0; i < step->companions.count; i++) {
        PUSH(script->commands, (sim_command){.type = SIM_TAKE_ALSO, .node = step->companions.items[i]});
    }
    for (int i = 0; i < step->seats.count; i++) {
        PUSH(script->commands, (sim_command){.type = SIM_SPRING_PAST, .node = step->seats.items[i]});
    }
}

static void put_tool_on(task *script, const task_step *step, const sim_view *view)
{
    const cad_assembly *assembly = &view->scene->assembly;
    int part = assembly->nodes.items[step->node].first_part;
    int handle = assembly->parts.items[step->tool.handle].node;
    script->pivot = toolbox_seat(&step->tool, scene_tool_target(view->scene, &view->state, part),
                                 view->state.poses[part], step->end, step->angle);
    PUSH(script->commands, (sim_command){.type = SIM_BRING, .node = handle, .pose = script->pivot});
    PUSH(script->commands, take_hold(script, step, handle, pose_apply(script->pivot, step->tool.grip)));
}

static sim_command command_for(const task_step *step, const sim_view *view)
{
    static const sim_command_type types[TASK_ACTION_COUNT] = {
        [TASK_RELEASE] = SIM_RELEASE,         [TASK_FIX] = SIM_FIX,           [TASK_FREE] = SIM_FREE,
        [TASK_UNDO] = SIM_UNDO_GRAB,          [TASK_PUT_AWAY] = SIM_PUT_AWAY, [TASK_REPLACE] = SIM_BRING,
        [TASK_SETTINGS] = SIM_CHANGE_SETTINGS};
    sim_command command = {.type = types[step->action],
                           .node = step->node >= 0 ? step->node : view->hands[0].node,
                           .settings = view->settings,
                           .pose = pose_identity()};
    if (step->changes) {
        settings_read(&(json_place){.value = step->changes, .key = "", .failure = &(error){""}},
                      &command.settings);
    }
    return command;
}

static void play_frame(task *script, const task_step *step, const sim_view *view)
{
    if (script->frame == 0) {
        script->hand_at_start = script->hand;
    }
    script->frame++;
    switch (step->action) {
    case TASK_MOVE:
    case TASK_TURN:
    case TASK_SWING:
        move_hand(script, step);
        return;
    case TASK_GRAB:
        grab(script, step, view);
        return;
    case TASK_TOOL:
        put_tool_on(script, step, view);
        return;
    default:
        break;
    }
    sim_command command = command_for(step, view);
    if (command.node < 0) {
        return;
    }
    PUSH(script->commands, command);

    // A redesign takes the place of a product's largest body, and the other bodies go too.
    if (step->action == TASK_REPLACE && view->scene->assembly.nodes.items[step->replaced].has_bodies) {
        PUSH(script->commands, (sim_command){.type = SIM_PUT_AWAY, .node = step->replaced});
    }
}

// While the simulation is behind, the hand waits for it, so that no corner of the path is cut.
bool task_next_input(task *script, const sim_view *view, sim_input *out_input)
{
    if (!view->behind && script->step == script->steps.count) {
        return false;
    }
    script->note = NULL;
    script->commands.count = 0;
    if (!view->behind) {
        const task_step *step = &script->steps.items[script->step];
        if (script->frame == 0) {
            script->note = step->note;
        }
        play_frame(script, step, view);
        if (script->frame == step->frames) {
            script->step++;
            script->frame = 0;
        }
    }
    *out_input = (sim_input){.hands = {script->hand, pose_identity()},
                             .commands = script->commands.items,
                             .command_count = script->commands.count};
    return true;
}
