// Ids, scene files and task files.

#include "support/fixture.h"

TEST(ids_are_unique_and_any_unambiguous_tail_finds_a_part)
{
    sketch model = sketch_begin();
    const char *names[] = {"nut", "nut", "nut-1", "in/out", "plate"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        sketch_box(&model, names[i], vec(20 * i, 0, 0), vec(20 * i + 5, 5, 5));
    }
    sketch_save(&model, "model.step", STEP_AP214);
    trial run = trial_open(scratch_file(
        "twice.json",
        "{'models': ['model.step', {'file': 'model.step', 'motion': [1,0,0,0, 0,1,0,50, 0,0,1,0]}]}"));
    const cad_assembly *assembly = &run.scene->assembly;
    const char *ids[] = {"model-1/nut-2", "model-1/nut-3", "model-1/nut-1", "model-1/in_out",
                         "model-1/plate"};
    for (int i = 0; i < COUNT_OF(ids); i++) {
        assert_string_equal(part_id(assembly, i), ids[i]);
    }
    assert_near(assembly->parts.items[trial_part(&run, "model-2/plate")].box.min.y, 50, 1e-9);

    error failure;
    assert_int_equal(assembly_find(assembly, "plate", &failure), -1);
    assert_says(failure.message, "names 2 parts; say which, such as \"model-1/plate\", \"model-2/plate\"");
    assert_int_equal(assembly_find(assembly, "model-2/platte", &failure), -1);
    assert_says(failure.message, "the nearest are \"model-2/plate\"");
    trial_end(&run);
}

static void expect_version_1(const trial *run)
{
    const settings *read_settings = &run->view->settings;
    assert_int_equal(run->scene->up_axis, 1);
    assert_near(run->scene->assembly.box.min.z, 100, 1e-9);
    assert_true(run->view->state.fixed[trial_part(run, "slider")] &&
                !run->view->state.fixed[trial_part(run, "rod")] && read_settings->pass_through);
    assert_at(vec(read_settings->tolerances.linear, degrees_from(read_settings->tolerances.angular),
                  read_settings->tolerances.breaking_factor),
              vec(1.5, 4, 2), 1e-12);
    assert_at(vec(read_settings->clearance, read_settings->filter_count, read_settings->filters[1].tolerance),
              vec(7, 2, 0.25), 0);
    assert_int_equal(read_settings->filters[0].mate_type, CM_TANGENT);
    assert_same_pose(trial_motion(run, "crank"), pose_at(vec(0, 0, 4)), 1e-9);
    assert_same_pose(trial_motion(run, "rod"), pose_make(quat_from_turn(vec(0, 0, PI / 2)), vec(0, 0, 50)),
                     1e-9);
    assert_near(run->view->state.angles[0], 4 * PI, 1e-9);
}

// Every later release must pass this with the file unchanged.
TEST(a_scene_of_version_1_opens_whole_and_saves_whole)
{
    trial run = trial_open(SOURCE_FOLDER "/tests/scene/version-1.json");
    expect_version_1(&run);
    error failure;
    assert_works(
        scene_save(run.scene, &run.view->settings, &run.view->state, scratch_path("again.json"), &failure),
        failure);
    trial_end(&run);
    run = trial_open(scratch_path("again.json"));
    expect_version_1(&run);
    trial_end(&run);
}

TEST(a_saved_scene_has_its_mates_again_and_carries_on)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 4.2);
    trial run = trial_of(&model, "");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 15]}, {'turn': {'axis': [0, 0, 1], 'degrees': 50}}, "
                     "{'release': true}");
    pose3d left = trial_motion(&run, "bolt");
    error failure;
    assert_false(
        scene_save(run.scene, &run.view->settings, &run.view->state, scratch_path("model.step"), &failure));
    assert_works(
        scene_save(run.scene, &run.view->settings, &run.view->state, scratch_path("saved.json"), &failure),
        failure);
    trial_end(&run);

    run = trial_open(scratch_path("saved.json"));
    assert_same_pose(trial_motion(&run, "bolt"), left, 1e-9);
    assert_int_equal(trial_count_mates(&run, "bolt", CM_CONCENTRIC), 1);
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, -15]}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 1e-6);
    trial_end(&run);
}

static const char *bolted_plate(void)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return sketch_save(&model, "model.step", STEP_AP214);
}

TEST(a_bad_scene_is_refused_with_the_place_and_the_cause)
{
    const char *cases[][2] = {
        {"'fixd': []", "unknown key \"fixd\"; the nearest known one is \"fixed\""},
        {"'standards': {'swing': {'ratchit': 3}}", "standards.swing: unknown key \"ratchit\""},
        {"'standards': {'lifting': {'one_person': -1}}", "standards.lifting.one_person: must be a number"},
        {"'fasteners': {'plate': {'drive': 'hex'}}", "fasteners.plate.diameter: is missing"},
        {"'masses': {'blot': 3}", "there is no part \"blot\""},
        {"'version': 2", "version: is 2, which needs a newer Fitter"},
        {"'fixed': ['platte']", "fixed[0]: there is no part \"platte\""},
        {"'tolerances': {'linear': 0}", "tolerances.linear: must be a number from"},
        {"'filters': [{'filter': 'raduis'}]", "the nearest choice is \"radius\""},
        {"'joints': [{'type': 'revolute', 'parts': ['plate', 'bolt'], 'point': [0, 0, 0]}]",
         "joints[0].axis: is missing"},
        {"'joints': [{'type': 'translational', 'parts': ['plate', 'bolt'], 'axis': [0, 0, 0]}]",
         "axis: has no length"},
        {"'joints': [{'type': 'rigid', 'parts': ['model', 'bolt']}]", "is a subassembly"},
        {"'joints': [{'type': 'gear', 'joints': ['a', 'b'], 'ratio': 2}]", "no earlier joint is named \"a\""},
        {"'up': 'z',", "line 1, column"},
    };
    bolted_plate();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char *text = text_format("{'models': ['model.step'], %s}", cases[i][0]);
        error failure;
        assert_null(scene_open(scratch_file("bad.json", text), NULL, &failure));
        assert_says(failure.message, "bad.json: ");
        assert_says(failure.message, cases[i][1]);
        free(text);
    }
}

TEST(a_bad_task_is_refused_with_the_place_and_the_cause)
{
    const char *cases[][2] = {
        {"{'steps': [{'mvoe': [0, 0, 1]}]}",
         "steps[0]: unknown key \"mvoe\"; the nearest known one is \"move\""},
        {"{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 1], 'frames': 1e12}]}",
         "steps[1].frames: must be a whole number"},
        {"{'steps': [{'move': [0, 1]}]}", "must be a list of 3 numbers"},
        {"{'steps': [{'grab': 'bolt', 'release': true}]}", "exactly one of"},
        {"{'steps': [{'grab': 'bolt', 'frames': 3}]}", "\"frames\" does not go with \"grab\""},
        {"{'format': 'fitter-scene', 'steps': []}", "where \"fitter-task\" is needed"},
        {"{'steps': [{'tool': 'hex key', 'on': 'bolt'}]}", "does not fit"},
        {"{'steps': [{'tool': 'ratchet', 'on': 'plate'}]}", "is not known as a fastener"},
        {"[]", "must be an object"},
    };
    trial run = trial_open(bolted_plate());
    for (int i = 0; i < COUNT_OF(cases); i++) {
        task bad_task;
        error failure;
        assert_false(task_open(scratch_file("bad.json", cases[i][0]), run.scene, &bad_task, &failure));
        assert_says(failure.message, cases[i][1]);
    }
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_are_unique_and_any_unambiguous_tail_finds_a_part),
        cmocka_unit_test(a_scene_of_version_1_opens_whole_and_saves_whole),
        cmocka_unit_test(a_saved_scene_has_its_mates_again_and_carries_on),
        cmocka_unit_test(a_bad_scene_is_refused_with_the_place_and_the_cause),
        cmocka_unit_test(a_bad_task_is_refused_with_the_place_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
