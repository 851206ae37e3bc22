// Threads, tools and hands in the simulation.

#include "support/fixture.h"

#include "samples.h"

// An M8 bolt in a tapped plate, whose thread is 10 long. With a nut, the hole is a clearance hole.
static trial bolted(bool with_nut, const char *keys)
{
    sketch model = sketch_begin();
    solid hole = solid_cylinder(model.shop, vec(0, 0, 1), vec(0, 0, -30), with_nut ? 4.3 : 4);
    sketch_part(&model, "plate",
                solid_cut(model.shop, solid_box(model.shop, box_make(vec(-250, -250, -10), vec(250, 250, 0))),
                          &hole, 1));
    sketch_part(&model, "bolt", model_bolt(model.shop));
    vec3d corners[6];
    for (int i = 0; i < 6; i++) {
        corners[i] = vec(7.5 * cos(i * PI / 3), 7.5 * sin(i * PI / 3), -10);
    }
    solid bore = solid_cylinder(model.shop, vec(0, 0, 1), vec(0, 0, -30), 4);
    if (with_nut) {
        sketch_part(&model, "nut",
                    solid_cut(model.shop, solid_prism(model.shop, corners, 6, vec(0, 0, -6.5)), &bore, 1));
    }
    sketch_box(&model, "wall", vec(-240, 100, 0), vec(240, 120, 80));
    return trial_of(&model, keys);
}

static double bolt_angle(const trial *run)
{
    return degrees_from(quat_to_turn(trial_motion(run, "bolt").rotation).z);
}

TEST(a_threaded_bolt_holds_until_it_is_turned_out_by_its_pitch_and_goes_back_the_same_way)
{
    trial run = bolted(false, "'fasteners': true");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 300]}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 0.01);
    trial_play(&run, "{'grab': 'bolt'}, {'swing': 1440}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 4 * 1.25), 0.02);
    trial_play(&run,
               "{'grab': 'bolt'}, {'swing': 5400, 'frames': 300}, {'move': [0, 0, 30]}, {'release': true}");
    assert_int_equal(trial_count_events(&run, SIM_UNTHREADED), 1);
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 53), 0.1);

    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, -53]}, {'release': true}");
    assert_int_equal(trial_count_events(&run, SIM_THREADED), 1);
    assert_near(trial_shift(&run, "bolt").z, 22, 1.1);
    trial_play(&run, "{'grab': 'bolt'}, {'swing': -7200, 'frames': 400}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 0.06);
    trial_end(&run);
}

TEST(threads_are_off_unless_asked_for_and_a_nut_holds_its_bolt_until_it_is_off)
{
    trial run = bolted(true, "");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 15]}, {'undo': true}, {'settings': {'threads': "
                     "true}}, {'grab': 'bolt'}, {'move': [0, 0, 60]}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 0.1);
    trial_play(&run,
               "{'fix': 'bolt'}, {'grab': 'nut'}, {'turn': {'axis': [0, 0, -1], 'degrees': 4000}, 'frames': "
               "200}, {'move': [0, 0, -20]}, {'free': 'bolt'}, {'grab': 'bolt'}, {'move': [0, 0, 60]}");
    assert_at(trial_shift(&run, "nut"), vec(0, 0, -33), 0.1);
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 60), 0.1);
    trial_end(&run);
}

TEST(a_spanner_turns_its_bolt_until_it_hits_a_wall_and_then_lifts_off)
{
    const char *tools[] = {"open spanner", "ring spanner"};
    for (int i = 0; i < COUNT_OF(tools); i++) {
        trial run = bolted(false, "'fasteners': true, 'fixed': ['plate', 'wall']");
        char *steps = text_format("{'tool': '%s', 'on': 'bolt', 'angle': -60}, {'swing': 80}", tools[i]);
        trial_play(&run, steps);
        assert_near(bolt_angle(&run), 80, 0.5);
        assert_near(trial_shift(&run, "bolt").z, 1.25 * 80 / 360, 0.01);
        trial_play(&run,
                   "{'put_away': true}, {'tool': 'ring spanner', 'on': 'bolt', 'angle': -90}, {'swing': 50}");

        // The corner of a handle 173 long and 11.7 wide meets the wall.
        assert_near(bolt_angle(&run) - 90, degrees_from(asin(100 / hypot(173, 5.85)) - atan(5.85 / 173)),
                    0.3);
        assert_int_equal(trial_last_event(&run, SIM_CONTACT)->parts[1], trial_part(&run, "wall"));
        trial_play(&run, "{'grab': 'ring spanner 13'}, {'move': [0, 0, 100]}");
        assert_true(trial_shift(&run, "bolt").z < 0.5 && trial_shift(&run, "ring spanner 13").z > 99);
        free(steps);
        trial_end(&run);
    }
}

TEST(a_ratchet_drives_one_way_and_clicks_back_the_other)
{
    trial run = bolted(false, "'fasteners': true");
    trial_play(&run, "{'tool': 'ratchet', 'on': 'bolt', 'angle': -60}, {'swing': 50}, {'swing': -50}, "
                     "{'swing': 50}, {'swing': -50}, {'swing': 50}");
    assert_near(bolt_angle(&run), 145, 5.5);
    double loosened_angle = bolt_angle(&run);
    trial_play(&run, "{'settings': {'ratchet_tightens': true}}, {'tool': 'ratchet', 'on': 'bolt', 'angle': "
                     "180}, {'swing': -40}, {'swing': 40}, {'swing': -40}");
    assert_near(loosened_angle - bolt_angle(&run), 78, 3);
    trial_end(&run);
}

TEST(a_screw_is_turned_by_its_own_kind_of_tool_or_by_the_users_own)
{
    sketch crank = sketch_begin();
    sketch_box(&crank, "blade", vec(97, -0.8, 50), vec(103, 0.8, 90));
    sketch_save(&crank, "own.step", STEP_AP214);
    const char *tools[] = {"screwdriver", "stubby", "hex key"};
    for (int i = 0; i < COUNT_OF(tools); i++) {
        sketch model = sketch_begin();
        vec3d corners[6];
        for (int k = 0; k < 6; k++) {
            corners[k] = vec(2.5 / cos(PI / 6) * cos(k * PI / 3), 2.5 / cos(PI / 6) * sin(k * PI / 3), 3);
        }
        solid shank = solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, -10), 3);
        solid recess = i < 2 ? solid_box(model.shop, box_make(vec(-6, -0.8, 3), vec(6, 0.8, 7)))
                             : solid_prism(model.shop, corners, 6, vec(0, 0, 4));
        sketch_part(&model, "plate",
                    solid_cut(model.shop, solid_box(model.shop, box_make(vec(-50, -50, -20), vec(50, 50, 0))),
                              &shank, 1));
        sketch_part(
            &model, "bolt",
            solid_cut(model.shop,
                      solid_joined(model.shop, solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 6), 5),
                                   &shank, 1),
                      &recess, 1));
        trial run = trial_of(&model, "'fasteners': true, 'tools': [{'name': 'stubby', 'file': 'own.step', "
                                     "'drive': 'slot', 'size': 1.6, 'reach': 2, 'point': [100, 0, 50]}]");
        char *steps =
            text_format("{'tool': '%s', 'on': 'bolt'}, {'swing': 720}, {'put_away': true}", tools[i]);
        trial_play(&run, steps);
        assert_near(trial_shift(&run, "bolt").z, 2, 0.02);
        free(steps);
        trial_end(&run);
    }
}

TEST(a_hand_stops_where_its_part_would_not_and_says_where_it_cannot_reach)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-400, -400, -20), vec(400, 400, 0));
    sketch_box(&model, "wall", vec(300, -400, 0), vec(320, 400, 600));
    sketch_box(&model, "die", vec(-5, -5, 0), vec(5, 5, 10));
    solid well = solid_cylinder(model.shop, vec(-250, 0, -1), vec(-250, 0, 301), 60);
    sketch_part(
        &model, "well",
        solid_cut(model.shop, solid_cylinder(model.shop, vec(-250, 0, 0), vec(-250, 0, 300), 70), &well, 1));
    sketch_box(&model, "lost", vec(-255, -5, 0), vec(-245, 5, 10));
    trial run = trial_of(&model, "'fixed': ['floor', 'wall', 'well']");
    trial_play(&run, "{'grab': 'die', 'hand': 'large bare'}, {'move': [251, 0, 0]}");
    assert_near(trial_shift(&run, "die").x, 250, 0.1);
    assert_int_equal(trial_last_event(&run, SIM_CONTACT)->parts[0], trial_part(&run, "large bare hand"));
    trial_play(&run, "{'grab': 'lost', 'hand': 'large bare'}");
    assert_int_equal(trial_count_events(&run, SIM_OUT_OF_REACH), 0);
    trial_play(&run, "{'grab': 'lost', 'hand': 'large gloved'}, {'release': true}");
    assert_int_equal(trial_last_event(&run, SIM_OUT_OF_REACH)->parts[1], trial_part(&run, "well"));
    assert_false(run.view->state.present[trial_part(&run, "large bare hand")]);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            a_threaded_bolt_holds_until_it_is_turned_out_by_its_pitch_and_goes_back_the_same_way),
        cmocka_unit_test(threads_are_off_unless_asked_for_and_a_nut_holds_its_bolt_until_it_is_off),
        cmocka_unit_test(a_spanner_turns_its_bolt_until_it_hits_a_wall_and_then_lifts_off),
        cmocka_unit_test(a_ratchet_drives_one_way_and_clicks_back_the_other),
        cmocka_unit_test(a_screw_is_turned_by_its_own_kind_of_tool_or_by_the_users_own),
        cmocka_unit_test(a_hand_stops_where_its_part_would_not_and_says_where_it_cannot_reach),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
