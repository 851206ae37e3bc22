// Tools, hands and plans, as the panels and the mouse ask for them.

#include "drawing/drawing.h"
#include "support/fixture.h"

static study *open_sample(const char *name)
{
    char *path = text_format(SOURCE_FOLDER "/assets/samples/%s", name);
    error failure;
    study *work = study_open(path, NULL, &failure);
    assert_works(work, failure);
    free(path);
    return work;
}

static int count_ghosts(study *work)
{
    picture drawn = {0};
    picture_begin(&drawn, work->scene, NULL);
    drawing_add_service(work, &drawn);
    int count = drawn.instances.count;
    picture_free(&drawn);
    return count;
}

TEST(a_plan_shows_its_ghost_until_it_has_been_carried_out)
{
    study *work = open_sample("bayonet.step");
    servicing_ask(work, ASK_REMOVAL, study_assembly(work)->parts.items[1].node);
    servicing_collect(&work->service, true);
    assert_int_equal(count_ghosts(work), 1);
    servicing_play_plan(work);
    while (work->script.steps.count > 0) {
        study_step(work);
    }
    assert_true(scene_motion(work->scene, &work->view->state, 1).position.z > 45);
    assert_int_equal(count_ghosts(work), 0);
    servicing_ask(work, ASK_REMOVAL, study_assembly(work)->parts.items[0].node);
    servicing_collect(&work->service, true);
    assert_says(work->service.failure.message, "is fixed");
    study_free(work);
}

TEST(a_tool_comes_on_where_there_is_room_and_undo_takes_it_away)
{
    study *work = open_sample("tight-bolt.step");
    servicing_ask(work, ASK_TOOLS, study_assembly(work)->parts.items[1].node);
    servicing_collect(&work->service, true);
    servicing_put_tool_on(work, RING_SPANNER, 1);
    study_step(work);
    assert_true(work->view->state.present[2]);
    assert_at(quat_rotate(work->view->state.poses[2].rotation, vec_axis(0)), vec_axis(0), 1e-6);
    sim_list_mates(work->sim, 2, &work->mates);
    assert_true(work->mates.count >= 6);
    study_command(work, SIM_UNDO, -1);
    study_step(work);
    assert_false(work->view->state.present[2]);
    study_free(work);
}

TEST(a_redesign_is_one_step_that_is_undone_saved_and_kept_by_a_reset)
{
    modeller *shop = modeller_create();
    product_part(shop, "shorter", solid_box(shop, box_make(vec(-80, -20, 0), vec(-20, 20, 20))), (colour){0});
    error failure;
    new_part made;
    study *work = open_sample("hatch.step");
    assert_works(
        modeller_write(shop, scratch_path("shorter.step"), STEP_AP214, &failure) &&
            redesign_from_file(study_assembly(work), scratch_path("shorter.step"), 1, &made, &failure),
        failure);
    assert_int_equal(redesign_accept(work, made, pose_identity(), &failure), 2);
    assert_near(scene_mass(work->scene, study_assembly(work)->parts.items[2].node), 60 * 40 * 20 * 7.85e-6,
                1e-9);
    const sim_command_type after[] = {SIM_RELEASE, SIM_UNDO, SIM_REDO, SIM_RESET};
    for (int i = 0; i < COUNT_OF(after); i++) {
        study_command(work, after[i], -1);
        study_step(work);
        assert_true(work->view->state.present[1] == (i == 1) && work->view->state.present[2] == (i != 1));
    }
    assert_works(scene_save(work->scene, &work->view->settings, &work->view->state,
                            scratch_path("saved.json"), &failure),
                 failure);
    trial run = trial_open(scratch_path("saved.json"));
    assert_true(!run.view->state.present[trial_part(&run, "part")] &&
                run.view->state.present[trial_part(&run, "shorter")]);
    trial_end(&run);
    study_free(work);
    modeller_destroy(shop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plan_shows_its_ghost_until_it_has_been_carried_out),
        cmocka_unit_test(a_tool_comes_on_where_there_is_room_and_undo_takes_it_away),
        cmocka_unit_test(a_redesign_is_one_step_that_is_undone_saved_and_kept_by_a_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
