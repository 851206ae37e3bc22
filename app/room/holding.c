// Real hands drive the simulation's. They do it by their motion since the last step, not by where they are,
// so a part stays put whenever that motion is not to be trusted, and passes between hands without a jump.

#include "room/presence.h"

#include <assert.h>

#define PRECISE_SHARE 0.2

// No hand moves this far in a step. Its tracking has jumped.
#define JUMP 120.0

// Hands nearer together than this give no direction to steer by.
#define LEAST_SPAN 60.0

// A part held by ray comes nearer, or goes farther, by this share of its distance in a step.
#define REEL_SHARE 0.015

static const haptic_pulse pulses[SIM_EVENT_TYPE_COUNT] = {
    [SIM_MATED] = {0.02, 300, 0.7}, [SIM_BROKEN] = {0.06, 160, 0.35}, [SIM_CONTACT] = {0.12, 60, 1}};

static bool drives(const room_hand *hand_state, int holder)
{
    return hand_state->activity == ROOM_HOLDING && hand_state->holder == holder;
}

static void follow_from(room_hand *hand_state, const room_place *place, const tracked_hand *now)
{
    hand_state->is_followed = true;
    hand_state->last = *now;
    hand_state->last_in_model = room_pose(place, now->grip);
}

// A hand that takes what the other holds joins it.
void presence_grab(presence *user, study_state *study, int hand, int node)
{
    room_hand *hand_state = &user->hands[hand];
    const room_hand *other = &user->hands[1 - hand];
    hand_state->by_ray = !hand_state->touches;
    follow_from(hand_state, &user->place, &user->now.hands[hand]);
    if (other->activity == ROOM_HOLDING && study->model.view->hands[other->holder].node == node) {
        hand_state->holder = other->holder;
        return;
    }
    hand_state->holder = drives(other, 0) ? 1 : 0; // the first of the simulation's hands that is free

    study->model.hands[hand_state->holder] = pose_at(hand_state->target.point);
    PUSH(study->model.commands,
         servicing_grab(
             &study->service, &study->model, hand_state->holder, node,
             quat_rotate(room_pose(&user->place, user->now.hands[hand].aim).rotation, vec_axis(2))));
}

void presence_release(presence *user, study_state *study, int hand)
{
    int holder = user->hands[hand].holder;
    if (!drives(&user->hands[1 - hand], holder)) {
        PUSH(study->model.commands, (sim_command){.type = SIM_RELEASE, .hand = holder});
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
        turn = quat_mul(quat_between(vec_unit(quat_rotate(turn, span)),
                                     vec_unit(vec_sub(to[last].position, to[0].position))),
                        turn);
    }
    return pose_make(turn, vec_sub(vec_lerp(to[0].position, to[last].position, 0.5),
                                   quat_rotate(turn, vec_lerp(from[0].position, from[last].position, 0.5))));
}

static bool is_trusted(const presence *user, const tracking *then, int hand)
{
    const room_hand *hand_state = &user->hands[hand];
    const tracked_hand *now = &then->hands[hand];
    return hand_state->is_followed && now->is_bare == hand_state->last.is_bare &&
           vec_distance(now->grip.position, hand_state->last.grip.position) < JUMP;
}

static void drive(presence *user, const tracking *then, int holder, pose3d *pose)
{
    pose3d from[HAND_COUNT];
    pose3d to[HAND_COUNT];
    int count = 0;
    bool trusted = true;
    bool precise = user->precise;
    double reel = 0;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        room_hand *hand_state = &user->hands[hand];
        const tracked_hand *now = &then->hands[hand];
        if (drives(hand_state, holder)) {
            trusted &= is_trusted(user, then, hand);
            from[count] = hand_state->last_in_model;
            follow_from(hand_state, &user->place, now);
            hand_state->is_followed =
                now->tracked && then->focused && then->recentrings == user->now.recentrings;
            trusted &= hand_state->is_followed;
            to[count++] = hand_state->last_in_model;
            precise |= now->fine;
            reel = hand_state->by_ray && hand_state->down[ROOM_STICK] ? now->stick[1] : 0;
        }
    }
    if (count == 0 || !trusted ||
        (reel == 0 && pose_equal(from[0], to[0]) && pose_equal(from[count - 1], to[count - 1]))) {
        return;
    }
    pose3d wanted = pose_unit(pose_mul(motion_of(from, to, count, LEAST_SPAN * user->place.scale), *pose));
    wanted.position = vec_lerp(wanted.position, to[count - 1].position, -REEL_SHARE * reel);
    *pose = precise ? pose_lerp(*pose, wanted, PRECISE_SHARE) : wanted;
}

void presence_drive(presence *user, study_state *study, const tracking *then)
{
    for (int holder = 0; holder < SIM_HANDS; holder++) {
        drive(user, then, holder, &study->model.hands[holder]);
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

// An undo takes the part out of the hand.
void presence_feel(presence *user, const study_state *study)
{
    const sim_view *view = study->model.view;
    for (room_hand *hand_state = user->hands; hand_state < user->hands + HAND_COUNT; hand_state++) {
        if (hand_state->activity == ROOM_HOLDING && view->hands[hand_state->holder].node < 0) {
            hand_state->activity = ROOM_IDLE;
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

recorded_body presence_body(const presence *user, const tracking *then)
{
    recorded_body body = {.kind = TRACKED_BODY,
                          .scale = user->place.scale,
                          .head = room_pose(&user->place, then->has_head ? then->head : user->now.head)};
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        body.has_hand[hand] = then->hands[hand].tracked;
        body.hands[hand] = room_pose(&user->place, then->hands[hand].aim);
    }
    return body;
}
