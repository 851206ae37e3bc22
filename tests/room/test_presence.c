// A tracked person, given poses and buttons directly. The tests in display/xr do the same through a headset.

#include "room/presence.h"
#include "support/fixture.h"

enum {
    BOLT = 1
};

typedef struct visit {
    study_state *study;
    presence user;
    tracking body;
} visit;

static void play_frame(visit *session)
{
    presence *user = &session->user;
    presence_update(user, session->study, &session->body, user->time + 1.0 / SIM_STEPS_PER_SECOND);
    presence_drive(user, &session->study->model, &session->body);
    study_step(session->study);
    presence_feel(user, session->study->model.view);
}

static visit begin_visit(void)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    error failure;
    visit session = {
        .study = study_open(sketch_save(&model, "model.step", STEP_AP214), NULL, &failure),
        .user = presence_default(),
        .body = {.has_head = true, .has_floor = true, .focused = true, .head = pose_at(vec(0, 1700, 0))}};
    assert_works(session.study, failure);
    session.user.shows_panel = false;
    play_frame(&session);
    return session;
}

static void put_hand(visit *session, int hand, vec3d in_room)
{
    session->body.hands[hand].tracked = true;
    session->body.hands[hand].grip = pose_at(in_room);
    session->body.hands[hand].aim = pose_at(in_room);
    play_frame(session);
}

// Moves the right hand up the room, a millimetre in each frame.
static void raise_hand(visit *session, int millimetres)
{
    for (int i = 0; i < millimetres; i++) {
        put_hand(session, RIGHT_HAND, vec_add(session->body.hands[RIGHT_HAND].grip.position, vec(0, 1, 0)));
    }
}

static double bolt_height(const visit *session)
{
    return scene_motion(session->study->model.scene, &session->study->model.view->state, BOLT).position.z;
}

TEST(a_held_part_follows_the_hand_slowly_in_precision_mode_and_not_through_a_jump)
{
    visit session = begin_visit();
    put_hand(&session, RIGHT_HAND, pose_unapply(session.user.place.model_from_room, vec(0, 0, 10)));
    session.body.hands[RIGHT_HAND].trigger = 1;
    play_frame(&session);
    raise_hand(&session, 60);
    assert_near(bolt_height(&session), 60, 1e-3);

    session.user.is_precise = true;
    raise_hand(&session, 50);
    assert_near(bolt_height(&session), 70, 1e-3);

    put_hand(&session, RIGHT_HAND, vec(0, 1500, 0));
    assert_near(bolt_height(&session), 70, 1e-3);
    study_free(session.study);
}

TEST(two_hands_that_pull_the_world_apart_enlarge_it_about_their_middle)
{
    visit session = begin_visit();
    const vec3d middle = {0, 1400, 300};
    put_hand(&session, LEFT_HAND, vec_add(middle, vec(-100, 0, 0)));
    put_hand(&session, RIGHT_HAND, vec_add(middle, vec(100, 0, 0)));
    session.body.hands[LEFT_HAND].squeeze = 1;
    session.body.hands[RIGHT_HAND].squeeze = 1;
    play_frame(&session);
    vec3d in_model = room_point(&session.user.place, middle);
    put_hand(&session, LEFT_HAND, vec_add(middle, vec(-200, 0, 0)));
    put_hand(&session, RIGHT_HAND, vec_add(middle, vec(200, 0, 0)));
    assert_near(session.user.place.scale, 0.5, 1e-9);
    assert_at(room_point(&session.user.place, middle), in_model, 1e-6);
    study_free(session.study);
}

TEST(a_snap_turn_leaves_the_head_where_it_is_and_the_floor_level)
{
    visit session = begin_visit();
    pose3d old_head = room_pose(&session.user.place, session.body.head);
    presence_snap_turn(&session.user, true);
    pose3d head = room_pose(&session.user.place, session.body.head);
    assert_at(head.position, old_head.position, 1e-9);
    assert_at(pose_turn(old_head, head), vec(0, 0, radians_from(-30)), 1e-9);
    study_free(session.study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_held_part_follows_the_hand_slowly_in_precision_mode_and_not_through_a_jump),
        cmocka_unit_test(two_hands_that_pull_the_world_apart_enlarge_it_about_their_middle),
        cmocka_unit_test(a_snap_turn_leaves_the_head_where_it_is_and_the_floor_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
