// Bringing tools and redesigned parts into a study, as the panels ask for them.

#include "study/study.h"
#include "support/fixture.h"

static study_state *open_sample(const char *name)
{
    char *path = text_format(SOURCE_FOLDER "/assets/samples/%s", name);
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    free(path);
    return study;
}

TEST(a_tool_comes_on_where_there_is_room_and_undo_takes_it_away)
{
    study_state *study = open_sample("tight-bolt.step");
    servicing_ask(&study->service, &study->model, SERVICING_TOOLS,
                  study_assembly(study)->parts.items[1].node);
    servicing_collect(&study->service, true);
    servicing_put_tool_on(&study->service, &study->model, RING_SPANNER, 1);
    study_step(study);
    assert_true(study->model.view->state.present[2]);
    assert_at(quat_rotate(study->model.view->state.poses[2].rotation, vec_axis(0)), vec_axis(0), 1e-6);
    sim_mate_list mates = {0};
    sim_list_mates(study->model.sim, 2, &mates);
    assert_true(mates.count >= 6);
    free(mates.items);
    model_command(&study->model, SIM_UNDO, -1);
    study_step(study);
    assert_false(study->model.view->state.present[2]);
    study_free(study);
}

TEST(a_redesign_is_one_step_that_is_undone_saved_and_kept_by_a_reset)
{
    modeller *shop = modeller_create();
    product_part(shop, "shorter", solid_box(shop, box_make(vec(-80, -20, 0), vec(-20, 20, 20))), (colour){0});
    error failure;
    new_part addition;
    study_state *study = open_sample("hatch.step");
    assert_works(
        modeller_write(shop, scratch_path("shorter.step"), STEP_AP214, &failure) &&
            redesign_from_file(study_assembly(study), scratch_path("shorter.step"), 1, &addition, &failure),
        failure);
    assert_int_equal(model_add_part(&study->model, addition, pose_identity(), &failure), 2);
    assert_near(scene_mass(study->model.scene, study_assembly(study)->parts.items[2].node),
                60 * 40 * 20 * 7.85e-6, 1e-9);
    const sim_command_type commands[] = {SIM_RELEASE, SIM_UNDO, SIM_REDO, SIM_RESET};
    for (int i = 0; i < COUNT_OF(commands); i++) {
        model_command(&study->model, commands[i], -1);
        study_step(study);
        assert_true(study->model.view->state.present[1] == (i == 1) &&
                    study->model.view->state.present[2] == (i != 1));
    }
    assert_works(scene_save(study->model.scene, &study->model.view->settings, &study->model.view->state,
                            scratch_path("saved.json"), &failure),
                 failure);
    trial run = trial_open(scratch_path("saved.json"));
    assert_true(!run.view->state.present[trial_part(&run, "part")] &&
                run.view->state.present[trial_part(&run, "shorter")]);
    trial_end(&run);
    study_free(study);
    modeller_destroy(shop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tool_comes_on_where_there_is_room_and_undo_takes_it_away),
        cmocka_unit_test(a_redesign_is_one_step_that_is_undone_saved_and_kept_by_a_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
