// What each hand points at, and what its buttons do.

#include "room/presence.h"

// A control is pressed above the first and let go below the second, so that it cannot chatter.
#define PRESSED 0.7
#define LET_GO 0.35

// A hand touches what is this near to its tip, and the other wrist within the second.
#define REACH 30.0
#define WRIST_REACH 70.0

// A ray takes an editor's handle if the angle between them has less than this tangent.
#define HANDLE_TANGENT 0.04

// Holding the trigger for this long on nothing that moves starts a teleport.
#define LINGER_SECONDS 0.5

// The length of a ray that points at nothing, in millimetres.
#define IDLE_RAY_LENGTH 300.0

// The panel first appears this many radians to the side, so that it does not hide the model.
#define PANEL_ASIDE 0.75

presence presence_default(void)
{
    return (presence){.place = {pose_identity(), 1}, .now.head = pose_identity(), .shows_panel = true};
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

// What a hand touches comes first, then the panel, and then what its ray meets.
static void find_target(presence *user, study_state *study, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    pose3d aim = room_pose(&user->place, user->now.hands[hand].aim);
    bool is_looking =
        study && hand_state->activity == ROOM_IDLE && user->now.hands[hand].tracked && user->now.focused;
    hand_state->target = (pick){.part = -1};
    if (is_looking) {
        hand_state->target = visibility_pick_near(&study->visibility, study->model.view, aim.position,
                                                  REACH * user->place.scale);
    }
    hand_state->touches = hand_state->target.part >= 0;
    hand_state->ray_length = IDLE_RAY_LENGTH;
    presence_point_at_panel(user, hand);
    if (is_looking && !hand_state->touches && !hand_state->on_panel) {
        hand_state->target = visibility_pick(&study->visibility, study->model.view, presence_aim_ray(aim));
        if (hand_state->target.part >= 0) {
            hand_state->ray_length = hand_state->target.distance / user->place.scale;
        }
    }
    if (!study) {
        return;
    }
    int node = -1;
    if (hand_state->target.part >= 0) {
        node = selection_node_to_grab(&study->selection, study->model.view, hand_state->target.part);
    }
    study->selection.reached_nodes[hand] = node;
}

static void toggle_panel(presence *user)
{
    user->shows_panel = !user->shows_panel;
    presence_summon_panel(user, 0);
}

// Bare hands have no menu button.
static bool is_at_other_wrist(const presence *user, int hand)
{
    const tracked_hand *other_hand = &user->now.hands[1 - hand];
    return other_hand->tracked && other_hand->is_bare && user->hands[1 - hand].activity == ROOM_IDLE &&
           vec_distance(user->now.hands[hand].aim.position, other_hand->joints[WRIST_JOINT]) < WRIST_REACH;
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
    presence_grab(user, &study->service, &study->model, hand, node);
    return ROOM_HOLDING;
}

// Pushing the stick sideways turns the user, and pushing it forward aims a teleport. On the panel it scrolls.
static room_activity push_stick(presence *user, int hand)
{
    const double *stick = user->now.hands[hand].stick;
    if (user->hands[hand].on_panel) {
        return ROOM_IDLE;
    }
    if (fabs(stick[0]) > fabs(stick[1])) {
        presence_snap_turn(user, stick[0] > 0);
        return ROOM_IDLE;
    }
    return stick[1] > 0 ? ROOM_TELEPORTING : ROOM_IDLE;
}

static ray ray_in_model(const presence *user, int hand)
{
    return presence_aim_ray(room_pose(&user->place, user->now.hands[hand].aim));
}

// Returns the activity that the press begins.
static room_activity press(presence *user, study_state *study, int hand, room_control control)
{
    room_hand *hand_state = &user->hands[hand];
    if (control == ROOM_MENU || (control == ROOM_TRIGGER && is_at_other_wrist(user, hand))) {
        toggle_panel(user);
        return ROOM_IDLE;
    }
    if (control == ROOM_STICK) {
        return push_stick(user, hand);
    }
    if (control == ROOM_TRIGGER && hand_state->on_panel) {
        return ROOM_ON_PANEL;
    }
    if (!study) {
        return ROOM_ON_WORLD;
    }
    if (control == ROOM_TRIGGER && redesign_grab(&study->redesign, ray_in_model(user, hand), HANDLE_TANGENT,
                                                 &hand_state->handle_distance)) {
        return ROOM_ON_HANDLE;
    }

    // The grip takes a part only if it touches one that can move. Otherwise it takes the world.
    bool takes_world = user->moves_world;
    if (control == ROOM_SQUEEZE) {
        takes_world = !hand_state->touches || !study_can_grab(study, study->selection.reached_nodes[hand]);
    }
    if (takes_world) {
        return ROOM_ON_WORLD;
    }
    return press_on_model(user, study, hand);
}

static void end_activity(presence *user, study_state *study, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    if (hand_state->activity == ROOM_HOLDING) {
        presence_release(user, &study->model, hand);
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
        bool was_down = hand_state->is_down[control];
        double threshold = was_down ? LET_GO : PRESSED;
        hand_state->is_down[control] = values[control] > threshold;
        if (hand_state->activity != ROOM_IDLE && hand_state->control == control &&
            !hand_state->is_down[control]) {
            end_activity(user, study, hand);
        } else if (hand_state->activity == ROOM_IDLE && hand_state->is_down[control] && !was_down) {
            hand_state->control = control;
            hand_state->start_time = user->time;
            hand_state->activity = press(user, study, hand, control);
        }
    }
    if (hand_state->activity == ROOM_ON_HANDLE && study) {
        redesign_drag(&study->redesign, ray_at(ray_in_model(user, hand), hand_state->handle_distance));
    }
    if (hand_state->activity == ROOM_LINGERING && user->time > hand_state->start_time + LINGER_SECONDS) {
        hand_state->activity = ROOM_TELEPORTING;
    }
}

// A hand that is not tracked, or whose buttons another program has, keeps hold of its part and does nothing
// else.
void presence_update(presence *user, study_state *study, const tracking *now, double time)
{
    tracking previous_tracking = user->now;
    user->now = *now;
    if (!now->has_head) {
        user->now.head = previous_tracking.head;
    }
    user->time = time;
    if ((!user->is_placed || now->recentrings != previous_tracking.recentrings) && now->has_head) {
        presence_recentre(user, study ? study->model.scene : NULL);
        presence_summon_panel(user, PANEL_ASIDE);
        previous_tracking = *now;
    }
    presence_drag_world(user, &previous_tracking);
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
