// How parts behave under a hand.

#include "base/random.h"
#include "support/fixture.h"

#include <stdio.h>

static trial bolted_plate(const char *keys)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return trial_of(&model, keys);
}

static trial sample(const char *name)
{
    char *path = text_format("%s/assets/samples/%s", SOURCE_FOLDER, name);
    trial run = trial_open(path);
    free(path);
    return run;
}

TEST(opening_moves_nothing_and_fixes_the_largest_part)
{
    trial run = bolted_plate("");
    assert_true(pose_equal(trial_motion(&run, "bolt"), pose_identity()));
    assert_true(run.view->state.fixed[trial_part(&run, "plate")] &&
                !run.view->state.fixed[trial_part(&run, "bolt")]);
    trial_play(&run, "{'grab': 'plate'}, {'move': [50, 0, 50]}");
    assert_true(pose_equal(trial_motion(&run, "plate"), pose_identity()));
    trial_end(&run);
}

TEST(the_outcome_does_not_depend_on_the_speed_of_the_hand)
{
    const int paces[] = {1, 7, 400};
    for (int i = 0; i < COUNT_OF(paces); i++) {
        trial run = bolted_plate("");
        char steps[512];
        snprintf(steps, sizeof steps,
                 "{'grab': 'bolt'}, {'move': [0, 0, 80], 'frames': %d}, {'move': [1, -0.5, 0]}, {'turn': "
                 "{'axis': [1, 0, 0], 'degrees': 2}}, {'move': [0, 0, -79], 'frames': %d}",
                 paces[i], paces[i]);
        trial_play(&run, steps);
        assert_at(pose_apply(trial_motion(&run, "bolt"), vec(0, 0, -30)), vec(0, 0, -30), 1e-6);
        assert_int_equal(trial_count_events(&run, SIM_BROKEN), 2);
        assert_int_equal(trial_count_events(&run, SIM_MATED), 2);
        trial_end(&run);
    }
}

TEST(tolerances_and_filters_change_while_a_part_is_held)
{
    trial run = bolted_plate("");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 5]}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 0);
    sim_command change = {.type = SIM_CHANGE_SETTINGS, .settings = run.view->settings};
    change.settings.tolerances.breaking_factor = 2;
    change.settings.filters[0] = (filter_setting){CM_FILTER_TYPE, CM_AGAINST, 0};
    trial_command(&run, change);
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 5), 1e-6);
    trial_play(&run, "{'move': [0, 0, -4]}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 1), 1e-6);
    trial_end(&run);
}

TEST(undo_redo_and_reset_bring_back_poses_mates_and_fixings)
{
    trial run = bolted_plate("");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 60]}, {'release': true}, {'fix': 'bolt'}");
    int bolt = trial_part(&run, "bolt");

    const struct {
        sim_command_type command;
        int height;
        bool fixed;
    } steps[] = {{SIM_UNDO, 60, false}, {SIM_UNDO, 0, false},    {SIM_UNDO, 0, false},
                 {SIM_REDO, 60, false}, {SIM_REDO, 60, true},    {SIM_RESET, 0, false},
                 {SIM_UNDO, 60, true},  {SIM_UNDO_GRAB, 0, true}};

    for (int i = 0; i < COUNT_OF(steps); i++) {
        trial_command(&run, (sim_command){.type = steps[i].command});
        assert_at(trial_shift(&run, "bolt"), vec(0, 0, steps[i].height), 1e-6);
        assert_int_equal(run.view->state.fixed[bolt], steps[i].fixed);
        assert_int_equal(trial_count_mates(&run, "bolt", CM_AGAINST), steps[i].height == 0);
    }
    trial_end(&run);
}

// Its pins are farther apart than the holes by exactly the slop.
TEST(undo_brings_back_mates_that_only_just_agree)
{
    sketch model = sketch_begin();
    solid holes[2];
    solid pins[2];
    for (int i = 0; i < 2; i++) {
        holes[i] = solid_cylinder(model.shop, vec(50 * i, 0, -41), vec(50 * i, 0, 1), 3.2);
        pins[i] = solid_cylinder(model.shop, vec(50.05 * i, 0, 10), vec(50.05 * i, 0, 40), 3);
    }
    sketch_part(&model, "plate",
                solid_cut(model.shop, solid_box(model.shop, box_make(vec(-50, -50, -40), vec(100, 50, 0))),
                          holes, 2));
    sketch_part(
        &model, "fork",
        solid_joined(model.shop, solid_box(model.shop, box_make(vec(-8, -8, 40), vec(58, 8, 45))), pins, 2));
    trial run = trial_of(&model, "'fixed': []");
    trial_play(&run, "{'grab': 'fork'}, {'move': [0, 0, -25]}, {'release': true}");
    for (int i = 0; i < 8; i++) {
        trial_play(
            &run,
            "{'grab': 'plate'}, {'turn': {'axis': [1, 2, 3], 'degrees': 17}, 'frames': 5}, {'release': true},"
            "{'grab': 'plate'}, {'move': [0, 0, 3], 'frames': 2}, {'undo': true}");
        assert_int_equal(trial_count_mates(&run, "fork", CM_CONCENTRIC), 2);
    }
    trial_end(&run);
}

// The same for the same mates, in any order.
static int64_t digest_mates(const trial *run)
{
    sim_mate_list mates = {0};
    sim_list_mates(run->sim, -1, &mates);
    int64_t digest = 0;
    for (const sim_mate *mate = mates.items; mate < mates.items + mates.count; mate++) {
        digest += (1009LL * (mate->parts[0] + 1) + mate->surfaces[0]) *
                  (1009 * (mate->parts[1] + 1) + mate->surfaces[1]);
    }
    free(mates.items);
    return digest;
}

TEST(undo_and_redo_in_any_order_bring_back_the_mates_of_their_time)
{
    trial run = trial_open(SOURCE_FOLDER "/assets/samples/bay.json");
    const cad_assembly *assembly = &run.scene->assembly;
    random_generator generator = {7};
    int64_t digests[100] = {digest_mates(&run)};
    int changes = 0;
    for (int round = 1; round < COUNT_OF(digests); round++) {
        int64_t before = digest_mates(&run);
        int choice = random_below(&generator, 5);
        if (choice < 2) {
            int node = assembly->parts.items[random_below(&generator, assembly->parts.count)].node;
            sim_command grab = {.type = SIM_GRAB, .node = node};
            pose3d pull_pose = pose_at(vec_add(vec(0, 0, 20), random_vector(&generator, 15)));
            sim_step(run.sim, &(sim_input){{pose_identity()}, &grab, 1});
            for (int frame = 0; frame < 10; frame++) {
                sim_step(run.sim, &(sim_input){.hands = {pull_pose}});
            }
            sim_step(run.sim, &(sim_input){{pull_pose}, &(sim_command){.type = SIM_RELEASE}, 1});
            digests[run.view->undo_count] = digest_mates(&run);
        } else {
            trial_command(&run, (sim_command){.type = choice < 4 ? SIM_UNDO : SIM_REDO});
            assert_int_equal(digest_mates(&run), digests[run.view->undo_count]);
            changes += digest_mates(&run) != before;
        }
    }
    assert_true(changes > 5);
    trial_end(&run);
}

TEST(a_loose_group_is_carried_whole_and_a_snap_leaves_what_is_at_rest)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-200, -200, -120), vec(200, 200, -100));
    sketch_box(&model, "box", vec(0, 0, 0), vec(40, 40, 40));
    sketch_box(&model, "lid", vec(0, 0, 60), vec(40, 40, 65));
    trial run = trial_of(&model, "");
    trial_play(&run, "{'grab': 'lid'}, {'move': [0, 0, -18.1]}, {'release': true}");
    assert_at(trial_shift(&run, "lid"), vec(0, 0, -20), 1e-6);
    assert_at(trial_shift(&run, "box"), vec(0, 0, 0), 1e-6);
    trial_play(&run, "{'grab': 'box'}, {'move': [0, 0, -100]}, {'move': [50, 0, 0]}, {'move': [0, 0, 30]}, "
                     "{'release': true}");
    assert_at(trial_shift(&run, "box"), vec(50, 0, -70), 1e-5);
    assert_at(trial_shift(&run, "lid"), vec(50, 0, -90), 1e-5);
    trial_end(&run);
}

TEST(a_refused_mate_is_announced_once_with_what_it_conflicts_with)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_box(&model, "wall", vec(20, -30, 10), vec(30, 30, 25));
    trial run = trial_of(&model, "'fixed': ['plate'], 'roles': {'bolt': 'other'}");
    trial_play(&run, "{'grab': 'wall'}, {'move': [-10, 0, 0]}, {'release': true}, {'fix': 'wall'}");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 15]}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 15), 1e-6);
    assert_int_equal(trial_count_events(&run, SIM_REFUSED), 1);
    char *words = sim_describe_event(run.scene, trial_last_event(&run, SIM_REFUSED));
    assert_string_equal(words,
                        "A tangent mate between wall and bolt could not be made, because it conflicts with "
                        "the concentric mate between plate and bolt.");
    free(words);
    trial_end(&run);
}

TEST(two_hands_take_apart_what_one_would_carry)
{
    trial run = bolted_plate("'fixed': []");
    const cad_assembly *assembly = &run.scene->assembly;
    sim_command grabs[2] = {
        {.type = SIM_GRAB, .node = assembly->parts.items[trial_part(&run, "plate")].node},
        {.type = SIM_GRAB, .hand = 1, .node = assembly->parts.items[trial_part(&run, "bolt")].node}};
    for (int frame = 0; frame <= 60; frame++) {
        sim_step(run.sim, &(sim_input){{pose_at(vec(frame, 0, 0)), pose_at(vec(frame, 0, frame))},
                                       grabs,
                                       frame == 0 ? 2 : 0});
    }
    assert_at(trial_shift(&run, "plate"), vec(60, 0, 0), 1e-5);
    assert_at(trial_shift(&run, "bolt"), vec(60, 0, 60), 1e-5);
    trial_end(&run);
}

TEST(declared_joints_replace_mates_and_work_in_the_units_of_the_file)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_box(&model, "rack", vec(30, 0, 0), vec(40, 10, 10));
    trial run = trial_of(
        &model, "'joints': [{'name': 'thread', 'type': 'screw', 'parts': ['plate', 'bolt'], 'point': [0, 0, "
                "0], 'axis': [0, 0, 1], 'pitch': 1.5, 'turn': [0, 900]},"
                "{'name': 'guide', 'type': 'translational', 'parts': ['plate', 'rack'], 'axis': [0, 1, 0]},"
                "{'type': 'gear', 'joints': ['thread', 'guide'], 'ratio': 0.05}]");
    assert_int_equal(trial_count_mates(&run, "bolt", CM_AGAINST), 0);
    trial_play(&run, "{'grab': 'bolt', 'at': [0, 0, 0]}, {'turn': {'axis': [0, 0, 1], 'degrees': 1000}}, "
                     "{'release': true}");
    assert_near(trial_shift(&run, "bolt").z, 3.75, 1e-5);
    assert_at(trial_shift(&run, "rack"), vec(0, 45, 0), 1e-4);
    trial_play(&run, "{'undo': true}");
    assert_near(run.view->state.angles[0], 0, 1e-9);
    trial_end(&run);
}

TEST(the_slider_crank_works_by_recognised_mates_alone)
{
    trial run = sample("slider-crank.step");
    trial_play_file(&run, SOURCE_FOLDER "/assets/samples/slider-crank.task.json");
    assert_same_pose(trial_motion(&run, "slider"), pose_at(vec(-60, 0, 0)), 1e-5);
    assert_int_equal(run.events.count, 2);
    trial_end(&run);
}

TEST(the_bay_task_swaps_the_box_and_does_the_same_each_time)
{
    trial runs[2];
    for (int i = 0; i < 2; i++) {
        runs[i] = sample("bay.json");
        trial_play_file(&runs[i], SOURCE_FOLDER "/assets/samples/bay-swap.task.json");
    }
    const cad_assembly *assembly = &runs[0].scene->assembly;
    assert_int_equal(part_shape(assembly, trial_part(&runs[0], "electronics box-1"))->mesh.faces.count, 872);
    assert_int_equal(part_shape(assembly, trial_part(&runs[0], "mount-1/bracket"))->mesh.faces.count, 275);
    assert_same_pose(trial_motion(&runs[0], "electronics box-2"), pose_at(vec(580, 120, 0)), 0.01);
    assert_int_equal(trial_count_mates(&runs[0], "electronics box-2", CM_CONCENTRIC), 4);
    assert_int_equal(trial_count_events(&runs[0], SIM_CONTACT), 0);
    assert_int_equal(runs[0].view->frame, runs[1].view->frame);
    for (int part = 0; part < assembly->parts.count; part++) {
        assert_true(pose_equal(runs[0].view->state.poses[part], runs[1].view->state.poses[part]));
    }
    trial_end(&runs[0]);
    trial_end(&runs[1]);
}

// On its way the bolt's head grazes the hydraulic pipe.
TEST(a_mate_that_breaks_as_soon_as_it_is_made_does_not_hold_a_part_up)
{
    trial run = sample("bay.json");
    trial_play(&run, "{'grab': 'mount-1/box bolt'}, {'move': [224, 0, 0], 'frames': 90}");
    assert_at(trial_motion(&run, "mount-1/box bolt").position, vec(224, 0, 0), 1e-6);
    assert_in_range(trial_count_events(&run, SIM_MATED), 0, 2);
    trial_end(&run);
}

TEST(a_subassembly_moves_as_one)
{
    trial run = sample("bay.json");
    trial_play(&run, "{'free': 'pipes'}, {'grab': 'pipes'}, {'move': [0, -10, 10]}");
    assert_at(trial_shift(&run, "fuel pipe"), vec(0, -10, 10), 1e-5);
    assert_at(trial_shift(&run, "coolant pipe"), vec(0, -10, 10), 1e-5);
    trial_end(&run);
}

TEST(a_pin_turns_with_its_block_and_a_loose_washer_stays_behind_its_pin)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    solid hole = solid_cylinder(shop, vec(0, 0, 5), vec(0, 0, 41), 5);
    solid bore = solid_cylinder(shop, vec(0, 0, 49), vec(0, 0, 53), 5);
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_part(&model, "block",
                solid_cut(shop, solid_box(shop, box_make(vec(-20, -20, 0), vec(20, 20, 40))), &hole, 1));
    sketch_part(&model, "pin", solid_cylinder(shop, vec(0, 0, 5), vec(0, 0, 80), 5));
    sketch_part(&model, "washer",
                solid_cut(shop, solid_cylinder(shop, vec(0, 0, 50), vec(0, 0, 52), 10), &bore, 1));
    trial run = trial_of(&model, "");
    trial_play(&run, "{'grab': 'block'}, {'turn': {'axis': [0, 0, 1], 'degrees': 40}}, {'release': true}");
    assert_same_pose(trial_motion(&run, "pin"), pose_turn_about(vec(0, 0, radians_from(40)), vec(0, 0, 0)),
                     1e-4);
    trial_play(&run, "{'grab': 'pin'}, {'move': [0, 0, 10]}, {'release': true}");
    assert_at(trial_shift(&run, "pin"), vec(0, 0, 10), 1e-4);
    assert_at(trial_shift(&run, "washer"), vec(0, 0, 0), 1e-4);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(opening_moves_nothing_and_fixes_the_largest_part),
        cmocka_unit_test(the_outcome_does_not_depend_on_the_speed_of_the_hand),
        cmocka_unit_test(tolerances_and_filters_change_while_a_part_is_held),
        cmocka_unit_test(undo_redo_and_reset_bring_back_poses_mates_and_fixings),
        cmocka_unit_test(undo_brings_back_mates_that_only_just_agree),
        cmocka_unit_test(undo_and_redo_in_any_order_bring_back_the_mates_of_their_time),
        cmocka_unit_test(a_loose_group_is_carried_whole_and_a_snap_leaves_what_is_at_rest),
        cmocka_unit_test(a_refused_mate_is_announced_once_with_what_it_conflicts_with),
        cmocka_unit_test(two_hands_take_apart_what_one_would_carry),
        cmocka_unit_test(declared_joints_replace_mates_and_work_in_the_units_of_the_file),
        cmocka_unit_test(the_slider_crank_works_by_recognised_mates_alone),
        cmocka_unit_test(the_bay_task_swaps_the_box_and_does_the_same_each_time),
        cmocka_unit_test(a_mate_that_breaks_as_soon_as_it_is_made_does_not_hold_a_part_up),
        cmocka_unit_test(a_subassembly_moves_as_one),
        cmocka_unit_test(a_pin_turns_with_its_block_and_a_loose_washer_stays_behind_its_pin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
