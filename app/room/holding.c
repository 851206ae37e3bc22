// Real hands drive the simulation's. They do it by their motion since the last step, not by where they are,
// so a part stays put whenever that motion is not to be trusted, and passes between hands without a jump.

#include "room/presence.h"

#include <assert.h>

// In precision mode, a part makes this share of the hand's motion.
#define PRECISE_SHARE 0.2

// No hand moves this far in a step. Its tracking has jumped.
#define JUMP 120.0

// Hands nearer together than this give no direction to steer by.
#define LEAST_SPAN 60.0

// A part held by ray comes nearer, or goes farther, by this share of its distance in a step.
#define REEL_SHARE 0.015

// The seconds, hertz and strength of each: a click for a mate, a softer one for a break, and a thud for
// contact.
static const haptic_pulse pulses[SIM_EVENT_TYPE_COUNT] = {
    [SIM_MATED] = {0.02, 300, 0.7}, [SIM_BROKEN] = {0.06, 160, 0.35}, [SIM_CONTACT] = {0.12, 60, 1}};

static bool drives(const room_hand *hand_state, int holder)
{
    return hand_state->activity == ROOM_HOLDING && hand_state->holder == holder;
}

static void follow_from(room_hand *hand_state, const room_place *place, const tracked_hand *now)
{
    hand_state->is_followed = true;
    hand_state->last_hand = *now;
    hand_state->last_in_model = room_pose(place, now->grip);
}

// A hand that takes what the other holds joins it.
void presence_grab(presence *user, study_servicing *service, study_model *model, int hand, int node)
{
    room_hand *hand_state = &user->hands[hand];
    const room_hand *other_hand = &user->hands[1 - hand];
    hand_state->by_ray = !hand_state->touches;
    follow_from(hand_state, &user->place, &user->now.hands[hand]);
    if (other_hand->activity == ROOM_HOLDING && model->view->hands[other_hand->holder].node == node) {
        hand_state->holder = other_hand->holder;
        return;
    }
    hand_state->holder = drives(other_hand, 0) ? 1 : 0; // the first of the simulation's hands that is free

    model->hands[hand_state->holder] = pose_at(hand_state->target.point);
    vec3d arm = quat_rotate(room_pose(&user->place, user->now.hands[hand].aim).rotation, vec_axis(2));
    sim_command grab = servicing_grab(service, model, hand_state->holder, node, arm);
    PUSH(model->commands, grab);
}

void presence_release(presence *user, study_model *model, int hand)
{
    int holder = user->hands[hand].holder;
    if (!drives(&user->hands[1 - hand], holder)) {
        PUSH(model->commands, (sim_command){.type = SIM_RELEASE, .hand = holder});
    }
}

// Two hands turn a part by the line between them, and roll it about that line by their mean.
static pose3d motion_of(const pose3d *from, const pose3d *to, int count, double least_span)
{
    assert(count >= 1 && count <= HAND_COUNT);
    int last = count - 1;
    quatd turn = quat_from_turn(vec_lerp(pose_turn(from[0], to[0]), pose_turn(from[last], to[last]), 0.5));
    vec3d span = vec_sub(from[last].position, from[0].position);
    if (vec_length(span) > least_span) {
        vec3d new_span = vec_sub(to[last].position, to[0].position);
        turn = quat_mul(quat_between(vec_unit(quat_rotate(turn, span)), vec_unit(new_span)), turn);
    }
    vec3d old_middle = vec_lerp(from[0].position, from[last].position, 0.5);
    vec3d new_middle = vec_lerp(to[0].position, to[last].position, 0.5);
    return pose_make(turn, vec_sub(new_middle, quat_rotate(turn, old_middle)));
}

static bool is_trusted(const presence *user, const tracking *step_tracking, int hand)
{
    const room_hand *hand_state = &user->hands[hand];
    const tracked_hand *now = &step_tracking->hands[hand];
    return hand_state->is_followed && now->is_bare == hand_state->last_hand.is_bare &&
           vec_distance(now->grip.position, hand_state->last_hand.grip.position) < JUMP;
}

// Moves one of the simulation's hands by the motion of the one or two real hands that drive it.
static void drive(presence *user, const tracking *step_tracking, int holder, pose3d *pose)
{
    pose3d from[HAND_COUNT];
    pose3d to[HAND_COUNT];
    int count = 0;
    bool is_steady = true;
    bool is_precise = user->is_precise;
    double reel = 0;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        room_hand *hand_state = &user->hands[hand];
        const tracked_hand *now = &step_tracking->hands[hand];
        if (!drives(hand_state, holder)) {
            continue;
        }
        bool was_trusted = is_trusted(user, step_tracking, hand);
        from[count] = hand_state->last_in_model;
        follow_from(hand_state, &user->place, now);
        to[count] = hand_state->last_in_model;
        count++;
        hand_state->is_followed =
            now->tracked && step_tracking->focused && step_tracking->recentrings == user->now.recentrings;
        if (!was_trusted || !hand_state->is_followed) {
            is_steady = false;
        }
        if (now->fine) {
            is_precise = true;
        }
        bool reels = hand_state->by_ray && hand_state->is_down[ROOM_STICK];
        reel = reels ? now->stick[1] : 0;
    }
    if (count == 0 || !is_steady) {
        return;
    }
    if (reel == 0 && pose_equal(from[0], to[0]) && pose_equal(from[count - 1], to[count - 1])) {
        return;
    }
    pose3d goal = pose_unit(pose_mul(motion_of(from, to, count, LEAST_SPAN * user->place.scale), *pose));
    goal.position = vec_lerp(goal.position, to[count - 1].position, -REEL_SHARE * reel);
    if (is_precise) {
        goal = pose_lerp(*pose, goal, PRECISE_SHARE);
    }
    *pose = goal;
}

void presence_drive(presence *user, study_model *model, const tracking *step_tracking)
{
    for (int holder = 0; holder < SIM_HANDS; holder++) {
        drive(user, step_tracking, holder, &model->hands[holder]);
    }
}

// What happens to a part that no hand holds, such as a link that follows, is felt in both.
static bool concerns(const sim_view *view, const sim_event *event, int holder)
{
    bool holds[SIM_HANDS];
    for (int i = 0; i < SIM_HANDS; i++) {
        holds[i] = list_find(&view->hands[i].parts, event->parts[0]) >= 0 ||
                   list_find(&view->hands[i].parts, event->parts[1]) >= 0;
    }
    return holds[holder] || !holds[1 - holder];
}

void presence_feel(presence *user, const sim_view *view)
{
    for (room_hand *hand_state = user->hands; hand_state < user->hands + HAND_COUNT; hand_state++) {
        if (hand_state->activity == ROOM_HOLDING && view->hands[hand_state->holder].node < 0) {
            hand_state->activity = ROOM_IDLE; // an undo has taken the part out of the hand
        }
        for (int i = 0; i < view->events.count && hand_state->activity == ROOM_HOLDING; i++) {
            const sim_event *event = &view->events.items[i];
            if (pulses[event->type].strength > hand_state->pulse.strength &&
                concerns(view, event, hand_state->holder)) {
                hand_state->pulse = pulses[event->type];
            }
        }
    }
}

recorded_body presence_body(const presence *user, const tracking *step_tracking)
{
    pose3d head = step_tracking->has_head ? step_tracking->head : user->now.head;
    recorded_body body = {
        .kind = TRACKED_BODY, .scale = user->place.scale, .head = room_pose(&user->place, head)};
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        body.has_hand[hand] = step_tracking->hands[hand].tracked;
        body.hands[hand] = room_pose(&user->place, step_tracking->hands[hand].aim);
    }
    return body;
}
