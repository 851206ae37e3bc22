// Working on parts and on the panel with controllers and bare hands.

#include "display/xr/wearer.h"

static const vec3d on_head = {0, 0, 6};

TEST(a_bolt_is_pulled_and_reseated_as_the_task_file_does_it_with_a_pulse_for_each_change)
{
    reset_script();
    const char *path = bolted_plate(false);
    viewer_state *viewer = put_on(path);
    trial run = trial_open(path);
    grab_at(viewer, RIGHT_HAND, on_head);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 60), 0.3);
    move_hand(viewer, RIGHT_HAND, vec(25, 10, 0), 0.2);
    set_trigger(viewer, RIGHT_HAND, 0);
    trial_play(
        &run,
        "{'grab': 'bolt', 'at': [0, 0, 6]}, {'move': [0, 0, 60]}, {'move': [25, 10, 0]}, {'release': true}");
    assert_same_pose(motion_of(viewer, BOLT), trial_motion(&run, "bolt"), 1e-3);
    assert_at(motion_of(viewer, BOLT).position, vec(25, 10, 60), 1e-3);

    grab_at(viewer, RIGHT_HAND, vec(25, 10, 66));
    move_hand(viewer, RIGHT_HAND, vec(-24, -9.5, 0), 0.2);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, -59), 0.3);
    set_trigger(viewer, RIGHT_HAND, 0);
    trial_play(&run, "{'grab': 'bolt', 'at': [25, 10, 66]}, {'move': [-24, -9.5, 0]}, {'move': [0, 0, -59]}, "
                     "{'release': true}");
    assert_same_pose(motion_of(viewer, BOLT), trial_motion(&run, "bolt"), 1e-3);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 0), 1e-3);
    assert_int_equal(viewer->study->log.count, run.events.count);
    for (int i = 0; i < run.events.count; i++) {
        assert_int_equal(viewer->study->log.items[i].type, run.events.items[i].type);
    }

    assert_int_equal(script.pulse_count, 4);
    assert_true(script.pulses[0].hand == RIGHT_HAND && script.pulses[0].hertz == script.pulses[1].hertz &&
                script.pulses[1].hertz != script.pulses[2].hertz);
    trial_end(&run);
    take_off(viewer);
}

TEST(every_kind_of_controller_and_a_pinch_can_pull_it)
{
    const char *profiles[] = {"khr/simple_controller", "valve/index_controller", "htc/vive_controller",
                              "microsoft/motion_controller", "bare"};
    for (int i = 0; i < COUNT_OF(profiles); i++) {
        reset_script();
        script.profile = profiles[i];
        script.hands[LEFT_HAND].bare = i + 1 == COUNT_OF(profiles);
        viewer_state *viewer = put_on(bolted_plate(false));
        grab_at(viewer, LEFT_HAND, on_head);
        move_hand(viewer, LEFT_HAND, vec(0, 0, 20), 0.05);
        set_trigger(viewer, LEFT_HAND, 0);
        move_hand(viewer, LEFT_HAND, vec(0, 0, 20), 0.05);
        assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 20), 1e-3);
        assert_int_equal(script.profiles, 5);
        assert_true(viewer->picture.limbs.count > (script.hands[LEFT_HAND].bare ? 24 : 4));
        take_off(viewer);
    }
}

TEST(two_hands_hold_two_parts_and_only_the_one_that_hits_feels_it)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(true));
    point_hand(viewer, LEFT_HAND, in_room(viewer, vec(80, -300, 700)), in_room(viewer, vec(80, 0, 30)));
    set_trigger(viewer, LEFT_HAND, 1);
    grab_at(viewer, RIGHT_HAND, on_head);
    start_hand(viewer, LEFT_HAND, vec(0, 0, 100), 0.3);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 50), 0.3);
    assert_at(motion_of(viewer, BLOCK).position, vec(0, 0, 100), 1e-3);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 50), 1e-3);

    double breaking_hertz = script.pulses[0].hertz;
    set_trigger(viewer, LEFT_HAND, 0);
    move_hand(viewer, RIGHT_HAND, vec(-50, 0, 0), 0.1);
    glide *aim = &script.hands[RIGHT_HAND].aim;
    *aim = (glide){aim->to, pose_mul(aim->to, pose_turn_about(vec(0.5, 0, 0), vec(0, 0, 0))), script.time,
                   script.time + 0.1};
    play_frames(viewer, 12);
    script.pulse_count = 0;
    move_hand(viewer, RIGHT_HAND, vec(0, 0, -26), 0.1);
    assert_true(script.pulse_count == 1 && script.pulses[0].hand == RIGHT_HAND &&
                script.pulses[0].hertz < breaking_hertz && viewer->study->model.view->contacts.count > 0);
    take_off(viewer);
}

TEST(a_part_is_steered_by_both_hands_passed_between_them_and_moved_finely)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(true));
    grab_at(viewer, LEFT_HAND, vec(80, -100, 30));
    move_hand(viewer, LEFT_HAND, vec(0, 0, 200), 0.2);
    grab_at(viewer, RIGHT_HAND, vec(80, 100, 230));
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 200), 0.2);
    assert_at(quat_rotate(motion_of(viewer, BLOCK).rotation, vec_axis(1)), vec_unit(vec(0, 1, 1)), 1e-3);

    pose3d handover_pose = motion_of(viewer, BLOCK);
    set_trigger(viewer, LEFT_HAND, 0);
    start_hand(viewer, LEFT_HAND, vec(300, 0, 0), 0.1);
    move_hand(viewer, RIGHT_HAND, vec(0, 40, 0), 0.1);
    assert_same_pose(motion_of(viewer, BLOCK), pose_mul(pose_at(vec(0, 40, 0)), handover_pose), 1e-2);
    script.hands[RIGHT_HAND].lower_button = true;
    move_hand(viewer, RIGHT_HAND, vec(0, 50, 0), 0.1);
    assert_same_pose(motion_of(viewer, BLOCK), pose_mul(pose_at(vec(0, 50, 0)), handover_pose), 1e-2);
    take_off(viewer);
}

TEST(lost_tracking_and_lost_focus_freeze_the_held_part)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    grab_at(viewer, RIGHT_HAND, on_head);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 60), 0.1);
    bool *troubles[2] = {&script.hands[RIGHT_HAND].lost, &script.unfocused};
    for (int i = 0; i < 2; i++) {
        *troubles[i] = true;
        move_hand(viewer, RIGHT_HAND, vec(70, 0, 0), 0.1);
        *troubles[i] = false;
        play_frames(viewer, 3);
        assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 60 + 10 * i), 1e-3);
        move_hand(viewer, RIGHT_HAND, vec(0, 0, 10), 0.05);
    }
    put_hand(viewer, RIGHT_HAND, pose_at(vec(9000, 0, 0)));
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 80), 1e-3);
    take_off(viewer);
}

// `across` and `down` are in points from the panel's corner.
static void click_panel(viewer_state *viewer, int hand, double across, double down)
{
    const render_sign *sign = &LAST(viewer->picture.signs);
    double point = 2 * sign->half_width / 630;
    vec3d place =
        pose_apply(sign->pose, vec(across * point - sign->half_width, sign->half_height - down * point, 0));
    point_hand(viewer, hand, vec_add(script.head.to.position, vec(0, -250, 0)), in_room(viewer, place));
    set_trigger(viewer, hand, 1);
    set_trigger(viewer, hand, 0);
}

TEST(the_panel_is_summoned_and_clicked_in_the_room_and_on_either_wrist)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    grab_at(viewer, RIGHT_HAND, on_head);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 60), 0.1);
    set_trigger(viewer, RIGHT_HAND, 0);
    script.hands[LEFT_HAND].upper_button = true;
    play_frames(viewer, 3);
    const double undo = 286;
    const double redo = 339;
    click_panel(viewer, RIGHT_HAND, undo, 22);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 0), 1e-9);

    viewer->user.panel_on_wrist = viewer->user.is_left_handed = true;
    put_hand(viewer, RIGHT_HAND, pose_at(pose_apply(script.head.to, vec(100, -350, -400))));
    assert_true(vec_distance(viewer->user.panel.position, script.hands[RIGHT_HAND].aim.to.position) < 250);
    click_panel(viewer, LEFT_HAND, redo, 22);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 60), 1e-3);
    take_off(viewer);
}

TEST(a_role_is_corrected_on_the_panel_and_a_hand_adds_to_a_unit_and_takes_all_of_it)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(true));
    const vec3d on_block = {80, 0, 35};
    grab_at(viewer, RIGHT_HAND, on_block);
    set_trigger(viewer, RIGHT_HAND, 0);
    script.hands[LEFT_HAND].upper_button = true;
    play_frames(viewer, 3);
    const double role_row = 462;
    const double washer_row = 343;
    click_panel(viewer, RIGHT_HAND, 500, role_row);
    click_panel(viewer, RIGHT_HAND, 500, washer_row);
    assert_int_equal(viewer->study->model.view->state.roles[BLOCK], HARDWARE_WASHER);

    viewer->user.shows_panel = false;
    viewer_action_do(viewer, VIEWER_DO_JOIN_UNIT);
    grab_at(viewer, RIGHT_HAND, on_head);
    set_trigger(viewer, RIGHT_HAND, 0);
    viewer_action_do(viewer, VIEWER_DO_JOIN_UNIT);
    grab_at(viewer, RIGHT_HAND, on_head);
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 60), 0.1);
    assert_at(motion_of(viewer, BLOCK).position, vec(0, 0, 60), 1e-3);
    take_off(viewer);
}

TEST(the_way_out_is_found_while_frames_go_on_and_the_panel_plays_it)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    grab_at(viewer, RIGHT_HAND, on_head);
    set_trigger(viewer, RIGHT_HAND, 0);
    viewer_action_do(viewer, VIEWER_DO_WAY_OUT);
    script.hands[LEFT_HAND].upper_button = true;
    play_frames(viewer, 3);
    while (viewer->study->service.worker) {
        play_frames(viewer, 1);
    }
    play_frames(viewer, 2);

    // Do it for me is the first button of its section.
    const plan_player *player = &viewer->study->service.player;
    for (int down = 125; down < 250 && !player->is_on; down += 15) {
        click_panel(viewer, RIGHT_HAND, 380, down);
    }
    assert_true(player->is_on);
    while (player->is_on) {
        play_frames(viewer, 1);
    }
    play_frames(viewer, 2);
    assert_true(motion_of(viewer, BOLT).position.z > 30);
    take_off(viewer);
}

TEST(the_trigger_measures_while_that_is_on)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(true));
    viewer_action_do(viewer, VIEWER_DO_MEASURE);
    grab_at(viewer, LEFT_HAND, vec(0, 0, 10));
    grab_at(viewer, RIGHT_HAND, vec(80, 0, 35));
    assert_near(viewer->study->measurement.gap.distance, 51, 0.02);
    assert_int_equal(viewer->picture.signs.count, 2);
    take_off(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_is_pulled_and_reseated_as_the_task_file_does_it_with_a_pulse_for_each_change),
        cmocka_unit_test(every_kind_of_controller_and_a_pinch_can_pull_it),
        cmocka_unit_test(two_hands_hold_two_parts_and_only_the_one_that_hits_feels_it),
        cmocka_unit_test(a_part_is_steered_by_both_hands_passed_between_them_and_moved_finely),
        cmocka_unit_test(lost_tracking_and_lost_focus_freeze_the_held_part),
        cmocka_unit_test(the_panel_is_summoned_and_clicked_in_the_room_and_on_either_wrist),
        cmocka_unit_test(a_role_is_corrected_on_the_panel_and_a_hand_adds_to_a_unit_and_takes_all_of_it),
        cmocka_unit_test(the_way_out_is_found_while_frames_go_on_and_the_panel_plays_it),
        cmocka_unit_test(the_trigger_measures_while_that_is_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
