// What the buttons do.

#include "room/presence.h"

// A control is pressed above the first and let go below the second, so that it cannot chatter.
#define PRESSED 0.7
#define LET_GO 0.35

// A hand touches what is this near to its tip, and the other wrist within the second.
#define REACH 30.0
#define WRIST_REACH 70.0

#define HANDLE_TANGENT 0.04
#define LINGER_SECONDS 0.5
#define IDLE_RAY_LENGTH 300.0
#define PANEL_ASIDE 0.75

presence presence_default(void)
{
    return (presence){.place = {pose_identity(), 1}, .now.head = pose_identity(), .panel_shown = true};
}

void presence_start_over(presence *user)
{
    presence_let_go(user, NULL);
    user->is_placed = false;
}

void presence_let_go(presence *user, study_state *study)
{
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        user->hands[hand].activity = ROOM_IDLE;
        user->hands[hand].target.part = -1;
    }
    for (int holder = 0; holder < SIM_HANDS && study; holder++) {
        study->selection.reached_nodes[holder] = -1;
        if (study->model.view->hands[holder].node >= 0 && study->model.script.steps.count == 0) {
            PUSH(study->model.commands, (sim_command){.type = SIM_RELEASE, .hand = holder});
        }
    }
}

static void find_target(presence *user, study_state *study, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    pose3d aim = room_pose(&user->place, user->now.hands[hand].aim);
    bool looks =
        study && hand_state->activity == ROOM_IDLE && user->now.hands[hand].tracked && user->now.focused;
    hand_state->target = looks ? visibility_pick_near(&study->visibility, study->model.view, aim.position,
                                                      REACH * user->place.scale)
                               : (pick){.part = -1};
    hand_state->touches = hand_state->target.part >= 0;
    hand_state->ray_length = IDLE_RAY_LENGTH;
    presence_point_at_panel(user, hand);
    if (looks && !hand_state->touches && !hand_state->on_panel) {
        hand_state->target = visibility_pick(&study->visibility, study->model.view, presence_aim_ray(aim));
        hand_state->ray_length =
            hand_state->target.part >= 0 ? hand_state->target.distance / user->place.scale : IDLE_RAY_LENGTH;
    }
    if (study) {
        study->selection.reached_nodes[hand] =
            hand_state->target.part >= 0
                ? selection_node_to_grab(&study->selection, study->model.view, hand_state->target.part)
                : -1;
    }
}

static void toggle_panel(presence *user)
{
    user->panel_shown = !user->panel_shown;
    presence_summon_panel(user, 0);
}

// Bare hands have no menu button.
static bool is_at_other_wrist(const presence *user, int hand)
{
    const tracked_hand *other = &user->now.hands[1 - hand];
    return other->tracked && other->is_bare && user->hands[1 - hand].activity == ROOM_IDLE &&
           vec_distance(user->now.hands[hand].aim.position, other->joints[WRIST_JOINT]) < WRIST_REACH;
}

static room_activity press_on_model(presence *user, study_state *study, int hand)
{
    const pick *target = &user->hands[hand].target;
    int node = study->selection.reached_nodes[hand];
    if (study_is_marking(study) && node >= 0) {
        study_mark_at(study, target);
        return ROOM_IDLE;
    }
    selection_set(&study->selection, node);
    if (node < 0 || !study_can_grab(study, node)) {
        return ROOM_LINGERING;
    }
    presence_grab(user, study, hand, node);
    return ROOM_HOLDING;
}

static room_activity press(presence *user, study_state *study, int hand, room_control control)
{
    const room_hand *hand_state = &user->hands[hand];
    const double *stick = user->now.hands[hand].stick;
    if (control == ROOM_MENU || (control == ROOM_TRIGGER && is_at_other_wrist(user, hand))) {
        toggle_panel(user);
        return ROOM_IDLE;
    }
    if (control == ROOM_STICK) {
        bool sideways = fabs(stick[0]) > fabs(stick[1]);
        if (sideways && !hand_state->on_panel) {
            presence_snap_turn(user, stick[0] > 0);
        }
        return !sideways && !hand_state->on_panel && stick[1] > 0 ? ROOM_TELEPORTING : ROOM_IDLE;
    }
    if (control == ROOM_TRIGGER && hand_state->on_panel) {
        return ROOM_ON_PANEL;
    }
    if (study && control == ROOM_TRIGGER &&
        redesign_grab(&study->redesign, presence_aim_ray(room_pose(&user->place, user->now.hands[hand].aim)),
                      HANDLE_TANGENT, &user->hands[hand].handle_distance)) {
        return ROOM_ON_HANDLE;
    }
    if (!study) {
        return ROOM_ON_WORLD;
    }

    // The grip takes a part only if it touches one that can move. Otherwise it takes the world.
    bool on_world = user->moves_world;
    if (control != ROOM_TRIGGER) {
        on_world = !hand_state->touches || !study_can_grab(study, study->selection.reached_nodes[hand]);
    }
    return on_world ? ROOM_ON_WORLD : press_on_model(user, study, hand);
}

static void end_activity(presence *user, study_state *study, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    if (hand_state->activity == ROOM_HOLDING) {
        presence_release(user, study, hand);
    }
    if (hand_state->activity == ROOM_ON_HANDLE && study) {
        redesign_release(&study->redesign);
    }
    if (hand_state->activity == ROOM_TELEPORTING) {
        presence_teleport(user, hand);
    }
    hand_state->activity = ROOM_IDLE;
}

static void read_buttons(presence *user, study_state *study, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    const tracked_hand *now = &user->now.hands[hand];
    const double values[ROOM_CONTROL_COUNT] = {[ROOM_TRIGGER] = now->trigger,
                                               [ROOM_SQUEEZE] = now->squeeze,
                                               [ROOM_STICK] = hypot(now->stick[0], now->stick[1]),
                                               [ROOM_MENU] = now->menu};
    for (room_control control = 0; control < ROOM_CONTROL_COUNT; control++) {
        bool was_down = hand_state->down[control];
        hand_state->down[control] = values[control] > (was_down ? LET_GO : PRESSED);
        if (hand_state->activity != ROOM_IDLE && hand_state->control == control &&
            !hand_state->down[control]) {
            end_activity(user, study, hand);
        } else if (hand_state->activity == ROOM_IDLE && hand_state->down[control] && !was_down) {
            hand_state->control = control;
            hand_state->since = user->time;
            hand_state->activity = press(user, study, hand, control);
        }
    }
    if (hand_state->activity == ROOM_ON_HANDLE && study) {
        redesign_drag(&study->redesign, ray_at(presence_aim_ray(room_pose(&user->place, now->aim)),
                                               hand_state->handle_distance));
    }
    if (hand_state->activity == ROOM_LINGERING && user->time > hand_state->since + LINGER_SECONDS) {
        hand_state->activity = ROOM_TELEPORTING;
    }
}

// A hand that is not tracked, or whose buttons another program has, keeps hold of its part and does nothing
// else.
void presence_update(presence *user, study_state *study, const tracking *now, double time)
{
    tracking before = user->now;
    user->now = *now;
    if (!now->has_head) {
        user->now.head = before.head;
    }
    user->time = time;
    if ((!user->is_placed || now->recentrings != before.recentrings) && now->has_head) {
        presence_recentre(user, study ? study->model.scene : NULL);
        presence_summon_panel(user, PANEL_ASIDE);
        before = *now;
    }
    presence_drag_world(user, &before);
    presence_carry_panel(user);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        room_hand *hand_state = &user->hands[hand];
        find_target(user, study, hand);
        if (now->focused && now->hands[hand].tracked && user->is_placed) {
            read_buttons(user, study, hand);
        } else if (hand_state->activity != ROOM_HOLDING) {
            hand_state->activity = ROOM_IDLE;
        }
    }
}
