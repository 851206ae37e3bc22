// Standing in the model, and getting about.

#include "display/xr/wearer.h"

// The plate's bottom is at z = -40, and its front at y = -120.
static void expect_standing_before_plate(const viewer_state *viewer, double eye_height)
{
    pose3d head = room_pose(&viewer->user.place, script.head.to);
    assert_at(head.position, vec(0, -720, eye_height - 40), 1e-2);
    assert_at(presence_aim_ray(head).direction, vec(0, 1, 0), 1e-5);
    assert_at(quat_rotate(head.rotation, vec_axis(1)), vec(0, 0, 1), 1e-5);
    assert_near(viewer->user.place.scale, 1, 0);
}

static void push_stick(viewer_state *viewer, double right, double forward)
{
    for (int is_pushed = 1; is_pushed >= 0; is_pushed--) {
        script.hands[RIGHT_HAND].stick[0] = right * is_pushed;
        script.hands[RIGHT_HAND].stick[1] = forward * is_pushed;
        script.hands[RIGHT_HAND].lower_button = is_pushed;
        play_frames(viewer, 3);
    }
}

TEST(the_model_stands_on_the_floor_at_life_size_with_or_without_a_stage)
{
    for (int local = 0; local < 2; local++) {
        reset_script();
        script.no_stage = local;
        script.head.to.position.y = local ? 20 : 1700;
        viewer_state *viewer = put_on(bolted_plate(false));
        expect_standing_before_plate(viewer, local ? 1650 : 1700);
        script.head.to = pose_make(quat_from_turn(vec(0, -2, 0)), vec(0, 1200, 0));
        script.upset = RECENTRE;
        viewer->user.is_seated = true;
        play_frames(viewer, 3);
        expect_standing_before_plate(viewer, 1650);
        take_off(viewer);
    }
}

TEST(a_stick_or_a_pad_turns_about_the_head_and_teleports_along_the_floor)
{
    for (int pad = 0; pad < 2; pad++) {
        reset_script();
        script.profile = pad ? "htc/vive_controller" : script.profile;
        viewer_state *viewer = put_on(bolted_plate(false));
        push_stick(viewer, 1, 0);
        pose3d head = room_pose(&viewer->user.place, script.head.to);
        assert_at(head.position, vec(0, -720, 1660), 1e-2);
        assert_at(presence_aim_ray(head).direction, vec(0.5, sqrt(0.75), 0), 1e-5);

        // Thrown level at 7 m/s from 1 m up, a ball flies 3.16 m.
        point_hand(viewer, RIGHT_HAND, in_room(viewer, vec(0, -720, 960)),
                   in_room(viewer, vec(1000, -720, 960)));
        push_stick(viewer, 0, 1);
        assert_at(room_point(&viewer->user.place, script.head.to.position), vec(3161, -720, 1660), 1);
        take_off(viewer);
    }
}

TEST(a_simple_controller_teleports_by_holding_its_trigger_on_nothing)
{
    reset_script();
    script.profile = "khr/simple_controller";
    viewer_state *viewer = put_on(bolted_plate(false));
    point_hand(viewer, RIGHT_HAND, in_room(viewer, vec(0, -720, 960)), in_room(viewer, vec(1000, -720, 960)));
    set_trigger(viewer, RIGHT_HAND, 1);
    set_trigger(viewer, RIGHT_HAND, 0);
    expect_standing_before_plate(viewer, 1700);
    set_trigger(viewer, RIGHT_HAND, 1);
    play_frames(viewer, 50);
    set_trigger(viewer, RIGHT_HAND, 0);
    assert_at(room_point(&viewer->user.place, script.head.to.position), vec(3161, -720, 1660), 1);
    take_off(viewer);
}

TEST(the_world_stays_under_the_hands_that_move_turn_and_scale_it_and_returns_to_life_size)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    vec3d held_points[2];
    for (int hand = 0; hand < 2; hand++) {
        script.hands[hand].squeeze = 1;
        play_frames(viewer, 2);
        held_points[hand] = room_point(&viewer->user.place, viewer->user.now.hands[hand].grip.position);
    }
    start_hand(viewer, LEFT_HAND, vec(-200, 300, 400), 0.1);
    move_hand(viewer, RIGHT_HAND, vec(300, -100, 400), 0.1);
    for (int hand = 0; hand < 2; hand++) {
        assert_at(room_point(&viewer->user.place, viewer->user.now.hands[hand].grip.position),
                  held_points[hand], 1e-2);
        script.hands[hand].squeeze = 0;
    }
    assert_true(viewer->user.place.scale < 0.6);
    presence_life_size(&viewer->user, viewer->study->model.scene);
    play_frames(viewer, 2);
    assert_near(room_point(&viewer->user.place, script.head.to.position).z, 1660, 1e-2);
    assert_near(viewer->user.place.scale, 1, 0);
    take_off(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_model_stands_on_the_floor_at_life_size_with_or_without_a_stage),
        cmocka_unit_test(a_stick_or_a_pad_turns_about_the_head_and_teleports_along_the_floor),
        cmocka_unit_test(a_simple_controller_teleports_by_holding_its_trigger_on_nothing),
        cmocka_unit_test(
            the_world_stays_under_the_hands_that_move_turn_and_scale_it_and_returns_to_life_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
