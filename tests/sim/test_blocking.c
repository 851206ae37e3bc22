// Contact while dragging. Most of these turn mates off, so that contact alone stops the part.

#include "support/fixture.h"

#define NO_SEATS "'filters': [{'filter': 'type', 'mate': 'against'}, {'filter': 'type', 'mate': 'tangent'}]"

// A cube 20 mm across stands 10 mm above a sheet 0.5 mm thick, or above just its top face.
static trial cube_over_sheet(bool open)
{
    sketch model = sketch_begin();
    solid sheet = solid_box(model.shop, box_make(vec(-400, -400, -0.5), vec(400, 400, 0)));
    sketch_part(&model, "sheet", open ? solid_face(model.shop, sheet, 5) : sheet);
    sketch_box(&model, "cube", vec(-10, -10, 10), vec(10, 10, 30));
    return trial_of(&model, "'fixed': ['sheet'], " NO_SEATS);
}

TEST(a_thrown_part_stops_at_thin_sheet_slides_along_it_and_comes_away)
{
    for (int is_open = 0; is_open < 2; is_open++) {
        trial run = cube_over_sheet(is_open);
        trial_play(&run, "{'grab': 'cube'}, {'move': [0, 0, -5000], 'frames': 1}");
        assert_same_pose(trial_motion(&run, "cube"), pose_at(vec(0, 0, -10)), 0.05);
        const sim_event *hit = trial_last_event(&run, SIM_CONTACT);
        assert_int_equal(hit->parts[0], trial_part(&run, "cube"));
        assert_int_equal(hit->parts[1], trial_part(&run, "sheet"));
        assert_near(hit->point.z, 0, 0.05);
        assert_at(sim_wished_pose(run.view, 0, hit->parts[0]).position, vec(0, 0, -5000), 1e-6);

        trial_play(&run, "{'move': [0, 0, 4980]}, {'move': [150, 70, 0]}");
        assert_same_pose(trial_motion(&run, "cube"), pose_at(vec(150, 70, -10)), 0.05);
        assert_int_equal(trial_count_events(&run, SIM_CONTACT), 1);
        trial_play(&run, "{'move': [0, 0, 11], 'frames': 1}");
        assert_same_pose(trial_motion(&run, "cube"), pose_at(vec(150, 70, -9)), 1e-6);
        trial_end(&run);
    }
}

TEST(a_blocked_part_is_still_under_a_still_hand_and_calm_under_a_shaky_one)
{
    trial run = cube_over_sheet(false);
    trial_play(&run, "{'grab': 'cube'}, {'move': [0, 0, -30]}");
    pose3d rest = trial_motion(&run, "cube");
    trial_play(&run, "{'move': [0, 0, 0]}");
    assert_true(pose_equal(trial_motion(&run, "cube"), rest));
    for (int shake = 0; shake < 20; shake++) {
        trial_play(&run,
                   shake % 2 ? "{'move': [0, 0, 1], 'frames': 2}" : "{'move': [0, 0, -1], 'frames': 2}");
        assert_same_pose(trial_motion(&run, "cube"), rest, 1e-3);
    }
    trial_end(&run);
}

TEST(a_part_that_turns_on_a_surface_rides_up_on_its_edge)
{
    trial run = cube_over_sheet(false);
    trial_play(&run,
               "{'grab': 'cube'}, {'move': [0, 0, -10.2]}, {'turn': {'axis': [1, 0, 0], 'degrees': 45}}");
    pose3d motion = trial_motion(&run, "cube");
    assert_near(degrees_from(quat_to_turn(motion.rotation).x), 45, 0.5);
    assert_near(pose_apply(motion, vec(0, 0, 20)).z, 10 * sqrt(2), 0.1);
    trial_end(&run);
}

TEST(a_linkage_stops_when_a_part_that_follows_is_blocked)
{
    sketch model = sketch_begin();
    sketch_box(&model, "stop", vec(40, -10, 21), vec(95, 10, 30));
    sketch_save(&model, "stop.step", STEP_AP214);
    char *keys = text_format(
        "{'models': ['%s/assets/samples/slider-crank.step', {'file': 'stop.step', 'motion': [1,0,0,10, "
        "0,1,0,0, 0,0,1,0]}], 'fixed': ['base', 'stop'], 'tolerances': {'linear': 0.01}}",
        SOURCE_FOLDER);
    trial run = trial_open(scratch_file("blocked.json", keys));
    trial_play(&run, "{'grab': 'crank', 'at': [30, 0, 44]}, {'turn': {'axis': [0, 0, 1], 'degrees': 170}, "
                     "'about': [0, 0, 0]}");
    assert_near(trial_shift(&run, "slider").x, -30, 0.05);
    free(keys);
    trial_end(&run);
}

TEST(a_screw_drawn_larger_than_its_hole_comes_out_and_goes_back_in_any_such_hole)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 4.2);
    solid hole = solid_cylinder(model.shop, vec(200, 0, -41), vec(200, 0, 1), 4.2);
    sketch_part(&model, "other plate",
                solid_cut(model.shop, solid_box(model.shop, box_make(vec(150, -50, -40), vec(250, 50, 0))),
                          &hole, 1));
    trial run = trial_of(&model, "'fixed': ['plate', 'other plate']");
    trial_play(&run, "{'grab': 'bolt'}, {'turn': {'axis': [0, 0, 1], 'degrees': 200}}, {'move': [0, 0, 60]}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 60), 0.05);
    trial_play(&run, "{'move': [200.5, 0, 0]}, {'move': [0, 0, -70]}");
    assert_at(trial_shift(&run, "bolt"), vec(200, 0, 0), 1e-5);
    assert_int_equal(trial_count_events(&run, SIM_CONTACT), 0);
    trial_end(&run);
}

TEST(parts_that_overlap_by_design_part_and_return_but_go_no_deeper)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(-50, -50, -30), vec(50, 50, 0));
    sketch_box(&model, "pad", vec(-10, -10, -1.5), vec(10, 10, 10));
    trial run = trial_of(&model, NO_SEATS);

    const struct {
        const char *steps;
        double height;
    } legs[] = {{"{'grab': 'pad'}, {'move': [0, 0, -20]}", 0},
                {"{'move': [0, 0, 50]}", 30},
                {"{'move': [0, 0, -30]}", 0},
                {"{'release': true}, {'grab': 'pad'}, {'move': [0, 0, -500], 'frames': 1}", 0}};

    for (int i = 0; i < COUNT_OF(legs); i++) {
        trial_play(&run, legs[i].steps);
        assert_at(pose_apply(trial_motion(&run, "pad"), vec(10, 10, -1.5)), vec(10, 10, legs[i].height - 1.5),
                  CONTACT_TOLERANCE);
    }
    trial_end(&run);
}

TEST(passing_through_marks_the_place_and_a_part_left_inside_can_come_out)
{
    trial run = cube_over_sheet(false);
    sim_command change = {.type = SIM_CHANGE_SETTINGS, .settings = run.view->settings};
    change.settings.pass_through = true;
    trial_command(&run, change);
    trial_play(&run, "{'grab': 'cube'}, {'move': [0, 0, -15]}");
    assert_at(trial_shift(&run, "cube"), vec(0, 0, -15), 1e-6);
    assert_int_equal(run.view->passages.count, 1);
    assert_near(trial_last_event(&run, SIM_PASSED_THROUGH)->point.z, 0, 0.1);
    change.settings.pass_through = false;
    trial_command(&run, change);
    trial_play(&run, "{'move': [0, 0, 40]}, {'release': true}, {'grab': 'cube'}, {'move': [0, 0, -100]}");
    assert_near(trial_shift(&run, "cube").z, -10, 0.05);
    trial_end(&run);
}

TEST(a_grab_keeps_its_smallest_gap_which_is_not_to_its_seat)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_part(&model, "pipe", solid_cylinder(model.shop, vec(16.5, -50, 60), vec(16.5, 50, 60), 6));
    trial run = trial_of(&model, "'fixed': ['plate', 'pipe']");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 110]}");
    assert_near(run.view->hands[0].gap.distance, hypot(11.5, 20) - 6, 0.5);
    trial_play(&run, "{'move': [0, 0, -110]}, {'release': true}");
    const contact_gap *least = &trial_last_event(&run, SIM_RELEASED)->smallest_gap;
    assert_int_equal(least->parts[1], trial_part(&run, "pipe"));
    assert_near(least->distance, 1.5, 0.06);
    assert_near(sim_measure(run.sim, trial_part(&run, "plate"), trial_part(&run, "pipe")).distance, 54, 0.03);
    trial_end(&run);
}

TEST(a_face_that_was_mated_with_and_left_again_counts_as_touched)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "roof", vec(-100, -100, 60), vec(100, 100, 65));
    sketch_box(&model, "block", vec(-10, -10, 0), vec(10, 10, 20));
    trial run = trial_of(&model, "'fixed': ['floor', 'roof']");
    trial_play(&run, "{'grab': 'block'}, {'move': [0, 0, 40]}, {'move': [0, 0, -20]}, {'release': true}");
    const contact_gap *least = &trial_last_event(&run, SIM_RELEASED)->smallest_gap;
    assert_true(least->distance == 0 && least->parts[1] == trial_part(&run, "roof"));
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_thrown_part_stops_at_thin_sheet_slides_along_it_and_comes_away),
        cmocka_unit_test(a_blocked_part_is_still_under_a_still_hand_and_calm_under_a_shaky_one),
        cmocka_unit_test(a_part_that_turns_on_a_surface_rides_up_on_its_edge),
        cmocka_unit_test(a_linkage_stops_when_a_part_that_follows_is_blocked),
        cmocka_unit_test(a_screw_drawn_larger_than_its_hole_comes_out_and_goes_back_in_any_such_hole),
        cmocka_unit_test(parts_that_overlap_by_design_part_and_return_but_go_no_deeper),
        cmocka_unit_test(passing_through_marks_the_place_and_a_part_left_inside_can_come_out),
        cmocka_unit_test(a_grab_keeps_its_smallest_gap_which_is_not_to_its_seat),
        cmocka_unit_test(a_face_that_was_mated_with_and_left_again_counts_as_touched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
