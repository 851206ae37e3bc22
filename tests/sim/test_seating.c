// Bits, blades, ball ends and pliers in the simulation.

#include "support/recesses.h"

#define M4_PITCH 0.7

static void play_with_tool(trial *run, const char *tool, const char *steps)
{
    char *text = text_format("{'tool': '%s', %s", tool, steps);
    trial_play(run, text);
    free(text);
}

TEST(each_recess_is_recognised_and_its_tool_seats_turns_the_screw_and_lifts_out)
{
    static const struct {
        drive_kind drive;
        const char *name, *keys, *tool, *label;
    } cases[] = {
        {CROSS_DRIVE, "a", "true", "screwdriver", "Phillips screwdriver PH2"},
        {POZIDRIV_DRIVE, "a", "true", "stubby screwdriver", "stubby Pozidriv screwdriver PZ2"},
        {SLOT_DRIVE, "a", "{'a': {'size': 1.2}}", "screwdriver", "slot screwdriver 1.2 x 4.0"},
        {TORX_DRIVE, "a", "true", "Torx driver", "Torx driver T20"},
        {TORX_DRIVE, "a", "true", "hex key", "Torx key T20"},
        {SOCKET_DRIVE, "a", "true", "T-handle hex key", "T-handle hex key 3"},
        {SOCKET_DRIVE, "a", "true", "hex key, long arm in", "hex key 3 (long arm in)"},
        {SOCKET_DRIVE, "M4 Torx screw", "true", "Torx key", "Torx key T20"},
        {CROSS_DRIVE, "screw PZ1", "true", "screwdriver", "Pozidriv screwdriver PZ1"},
        {NO_DRIVE, "screw TX25", "true", "long Torx key", "long Torx key T25"},
        {NO_DRIVE, "screw", "{'screw': {'size': 'PH3'}}", "screwdriver", "Phillips screwdriver PH3"}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        sketch model = sketch_driven_screw(cases[i].name, cases[i].drive);
        char *keys = text_format("'fasteners': %s", cases[i].keys);
        char *steps = text_format("'on': '%s'}, {'swing': 720}", cases[i].name);
        trial run = trial_of(&model, keys);
        play_with_tool(&run, cases[i].tool, steps);
        assert_near(trial_shift(&run, cases[i].name).z, 2 * M4_PITCH, 0.02);
        trial_play(&run, "{'move': [0, 0, 50]}");
        assert_near(trial_shift(&run, cases[i].name).z, 2 * M4_PITCH, 0.02);
        assert_true(trial_shift(&run, cases[i].label).z > 50);
        free(steps);
        free(keys);
        trial_end(&run);
    }
}

TEST(a_task_may_name_a_tool_as_the_first_release_labelled_it)
{
    sketch model = sketch_driven_screw("a", CROSS_DRIVE);
    trial run = trial_of(&model, "'fasteners': {'a': {'size': 1}}");
    play_with_tool(
        &run, "screwdriver",
        "'on': 'a'}, {'release': true}, {'grab': 'cross screwdriver 1 x 4.0'}, {'move': [0, 0, 50]}");
    assert_true(trial_shift(&run, "Phillips screwdriver PH2").z > 50);
    trial_end(&run);
}

TEST(a_blade_that_is_brought_roughly_finds_a_tapered_recess_and_stops_at_its_seat)
{
    const drive_kind drives[] = {CROSS_DRIVE, SLOT_DRIVE};
    for (int i = 0; i < COUNT_OF(drives); i++) {
        sketch model = sketch_driven_screw("screw", drives[i]);
        trial run = trial_of(&model, "'fasteners': true");
        trial_play(&run, "{'tool': 'screwdriver', 'on': 'screw'}");
        const pose3d *tool = &run.view->state.poses[run.view->hands[0].parts.items[0]];
        vec3d seat = tool->position;
        assert_true(seat.z > 0.8 && seat.z < 2.5);
        trial_play(&run, "{'move': [0, 0, 30]}, {'swing': 20}, {'move': [1, 0.5, 0]}");
        assert_near(trial_shift(&run, "screw").z, 0, 0.01);
        trial_play(&run, "{'move': [0, 0, -32]}");
        assert_at(tool->position, seat, 0.02);
        trial_play(&run, "{'swing': 360}");
        assert_near(trial_shift(&run, "screw").z, M4_PITCH, 0.05);
        trial_play(&run, "{'undo': true}");
        assert_near(trial_shift(&run, "screw").z, 0, 0.01);
        trial_end(&run);
    }
}

TEST(a_ball_end_turns_its_screw_at_a_lean_and_pulls_out_along_its_shaft)
{
    sketch model = sketch_driven_screw("screw", SOCKET_DRIVE);
    sketch_box(&model, "shelf", vec(-60, -60, 50), vec(60, 8, 55));
    trial run = trial_of(&model, "'fasteners': true, 'fixed': ['plate', 'shelf']");
    trial_play(&run, "{'tool': 'ball-end hex key', 'on': 'screw', 'lean': 20, 'toward': 90}, {'swing': 720}");
    assert_near(trial_shift(&run, "screw").z, 2 * M4_PITCH, 0.03);
    vec3d shaft = quat_rotate(trial_motion(&run, "ball-end hex key 3").rotation, vec_axis(2));
    assert_near(degrees_from(acos(shaft.z)), 20, 1);
    char *steps = text_format("{'move': [%g, %g, %g]}", 30 * shaft.x, 30 * shaft.y, 30 * shaft.z);
    trial_play(&run, steps);
    assert_near(trial_shift(&run, "screw").z, 2 * M4_PITCH, 0.05);
    assert_true(trial_shift(&run, "ball-end hex key 3").z > 28);
    free(steps);
    trial_end(&run);
}

TEST(pliers_spring_a_circlip_out_of_a_groove_that_holds_it_against_the_fingers)
{
    const char *tools[] = {"bent external circlip pliers", "internal circlip pliers"};
    for (int is_internal = 0; is_internal < 2; is_internal++) {
        sketch model = sketch_circlip(is_internal, 4);
        trial run = trial_of(&model, "'fixed': ['host']");
        trial_play(&run, "{'grab': 'clip'}, {'move': [0, 0, 20]}, {'release': true}");
        assert_true(trial_shift(&run, "clip").z < 0.3);
        play_with_tool(&run, tools[is_internal], "'on': 'clip'}, {'move': [0, 0, 20]}, {'release': true}");
        assert_near(trial_shift(&run, "clip").z, 20, 0.3);
        trial_end(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_recess_is_recognised_and_its_tool_seats_turns_the_screw_and_lifts_out),
        cmocka_unit_test(a_task_may_name_a_tool_as_the_first_release_labelled_it),
        cmocka_unit_test(a_blade_that_is_brought_roughly_finds_a_tapered_recess_and_stops_at_its_seat),
        cmocka_unit_test(a_ball_end_turns_its_screw_at_a_lean_and_pulls_out_along_its_shaft),
        cmocka_unit_test(pliers_spring_a_circlip_out_of_a_groove_that_holds_it_against_the_fingers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
