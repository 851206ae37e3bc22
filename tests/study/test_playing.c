// Way out and "Do it for me", as the panel asks for them.

#include "study/study.h"
#include "support/answers.h"
#include "support/cap_screw.h"

#define GEARBOX SOURCE_FOLDER "/assets/samples/gearbox.json"

static int node_named(const study_state *study, const char *name)
{
    error failure;
    int node = assembly_find(study_assembly(study), name, &failure);
    assert_works(node >= 0, failure);
    return node;
}

static int part_named(const study_state *study, const char *name)
{
    return study_assembly(study)->nodes.items[node_named(study, name)].first_part;
}

static vec3d shift_of(const study_state *study, const char *name)
{
    return scene_motion(study->model.scene, &study->model.view->state, part_named(study, name)).position;
}

static void ask_way_out(study_state *study, const char *name)
{
    servicing_ask(&study->service, &study->model, SERVICING_REMOVAL, node_named(study, name));
    servicing_collect(&study->service, true);
    assert_works(study->service.answer, study->service.failure);
}

static study_state *open_and_plan(const char *path, const char *name)
{
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    ask_way_out(study, name);
    return study;
}

static int next_step(const study_state *study)
{
    return servicing_next_step(&study->service, study->model.view);
}

// Returns how many frames that took.
static int finish_playing(study_state *study)
{
    int frames = 0;
    for (; study->service.player.is_on; frames++) {
        servicing_collect(&study->service, true);
        study_step(study);
    }
    return frames;
}

static int play(study_state *study)
{
    servicing_play_plan(&study->service, study->model.view);
    return finish_playing(study);
}

static void play_for(study_state *study, int frames)
{
    servicing_play_plan(&study->service, study->model.view);
    for (int i = 0; i < frames; i++) {
        study_step(study);
    }
}

static void command(study_state *study, sim_command_type type)
{
    model_command(&study->model, type, -1);
    study_step(study);
}

static void do_by_hand(study_state *study, const char *steps)
{
    char *text = text_format("{'format': 'fitter-task', 'version': 1, 'steps': [%s]}", steps);
    error failure;
    assert_works(
        task_open(scratch_file("hand.json", text), study->model.scene, &study->model.script, &failure),
        failure);
    free(text);
    while (model_is_playing_task(&study->model)) {
        study_step(study);
    }
}

static int count_mates(const study_state *study)
{
    sim_mate_list mates = {0};
    sim_list_mates(study->model.sim, -1, &mates);
    free(mates.items);
    return mates.count;
}

TEST(a_group_is_carried_to_the_bench_and_taken_apart_there)
{
    study_state *study = open_and_plan(GEARBOX, "O-ring");
    const removal_path_list *steps = &study->service.answer->plan.steps;
    assert_true(steps->items[next_step(study)].to_bench);
    play(study);
    assert_int_equal(next_step(study), -1);
    assert_at(shift_of(study, "O-ring"), LAST(LAST(*steps).waypoints).position, 0.01);
    study_free(study);
}

TEST(the_steps_go_by_in_order_slowly_enough_to_watch_and_one_undo_takes_them_all_back)
{
    study_state *study = open_and_plan(GEARBOX, "input shaft");
    const sim_view *view = study->model.view;
    int mate_count = count_mates(study);
    int step_count = study->service.answer->plan.steps.count;
    assert_true(step_count > 5);
    servicing_play_plan(&study->service, view);
    for (int step = 0; step < step_count; step++) {
        int frames = 0;
        for (; next_step(study) == step; frames++) {
            study_step(study);
        }
        assert_in_range(frames, SIM_STEPS_PER_SECOND / 2, 3 * SIM_STEPS_PER_SECOND);
    }
    finish_playing(study);
    vec3d shift = shift_of(study, "input shaft");
    assert_true(vec_length(shift) > 100 && !view->state.present[part_named(study, "cover")]);
    assert_int_equal(view->undo_count, 1);

    command(study, SIM_UNDO);
    for (int part = 0; part < loaded_part_count(study_assembly(study)); part++) {
        assert_true(view->state.present[part]);
        assert_same_pose(view->state.poses[part], study->model.scene->start.poses[part], 1e-9);
    }
    assert_int_equal(count_mates(study), mate_count);
    assert_int_equal(next_step(study), 0);
    command(study, SIM_REDO);
    assert_at(shift_of(study, "input shaft"), shift, 1e-9);
    assert_int_equal(next_step(study), -1);
    study_free(study);
}

TEST(stopping_finishes_the_step_in_hand_and_each_press_is_undone_by_itself)
{
    study_state *study = open_and_plan(GEARBOX, "input shaft");
    for (int step = 1; step <= 2; step++) {
        play_for(study, 20);
        servicing_stop_playing(&study->service);
        finish_playing(study);
        assert_int_equal(next_step(study), step);
        assert_false(model_is_held(&study->model));
    }
    command(study, SIM_UNDO);
    assert_int_equal(next_step(study), 1);
    study_free(study);
}

TEST(a_command_ends_the_playing_at_once_and_the_rest_is_planned_from_there)
{
    study_state *study = open_and_plan(GEARBOX, "O-ring");
    play_for(study, 40);
    assert_true(model_is_held(&study->model));
    model_change_settings(&study->model, &study->model.view->settings);
    study_step(study);
    assert_false(study->service.player.is_on || model_is_held(&study->model));
    double height = shift_of(study, "plug").z;
    assert_true(height > 1);

    play(study);
    assert_string_equal(study->service.failure.message, "");
    assert_int_equal(next_step(study), -1);
    int plug = part_named(study, "plug");
    const fitter_scene *planned_scene = study->service.answer->planning.scene;
    assert_near(scene_motion(planned_scene, &planned_scene->start, plug).position.z, height, 1e-6);
    assert_true(sim_measure(study->model.sim, plug, part_named(study, "O-ring")).distance > 1);
    study_free(study);
}

TEST(the_ghost_of_a_bench_step_starts_where_the_user_has_set_the_group_down)
{
    study_state *study = open_and_plan(GEARBOX, "O-ring");
    do_by_hand(
        study,
        "{'grab': 'plug', 'along_with': ['O-ring'], 'alone': true, 'exact': true}, {'move': [0, 0, 90]},"
        "{'move': [200, 0, 0]}, {'release': true}");
    assert_int_equal(next_step(study), 1);
    removal_path path = way_out_shown_path(&study->service.answer->guide, study->model.view, 1);
    assert_at(path.waypoints.items[0].position, vec(200, 0, 90), 1e-3);
    removal_path_free(&path);
    study_free(study);
}

TEST(a_part_that_was_left_in_the_way_is_named_and_nothing_is_put_away)
{
    sketch model = sketch_cap_screw(8);
    sketch_box(&model, "rag", vec(100, -20, 10), vec(140, 20, 12));
    sketch_box(&model, "post", vec(-40, -40, 8), vec(-30, -30, 60));
    study_state *study = open_and_plan(sketch_save(&model, "model.step", STEP_AP214), "screw");
    do_by_hand(study, "{'grab': 'rag', 'exact': true}, {'move': [-120, 0, 0]}, {'release': true}");
    play(study);
    assert_says(study->service.failure.message, "rag keeps screw from coming out");
    assert_true(next_step(study) >= 0 && study->model.view->state.present[part_named(study, "screw")]);
    study_free(study);
}

TEST(a_screw_is_shown_with_a_few_turns_unless_its_thread_holds)
{
    study_state *study = open_and_plan(GEARBOX, "right-hand screw");
    for (int holds = 0; holds < 2; holds++) {
        settings choices = study->model.view->settings;
        choices.threads = holds;
        model_change_settings(&study->model, &choices);
        study_step(study);
        ask_way_out(study, "right-hand screw");
        const removal_path *path = &LAST(study->service.answer->plan.steps);
        double planned_angle =
            path->helix_moves * vec_length(pose_turn(path->waypoints.items[0], path->waypoints.items[1]));
        assert_true(planned_angle > 5 * 2 * PI);
        const pose3d *pose = &study->model.view->state.poses[part_named(study, "right-hand screw")];
        double angle = 0;
        servicing_play_plan(&study->service, study->model.view);
        while (study->service.player.is_on) {
            pose3d before = *pose;
            study_step(study);
            angle += vec_length(pose_turn(before, *pose));
        }
        assert_int_equal(next_step(study), -1);
        assert_near(angle, holds ? planned_angle : 4 * 2 * PI, 0.01);
        command(study, SIM_UNDO);
    }
    study_free(study);
}

// A lip reaches 0.4 mm over a lid, all round. A coin lies under the lid, and a cover on the box.
static const char *save_snapped_box(void)
{
    sketch model = sketch_begin();
    const solid hollows[] = {sketch_rod(&model, 2, 12, 20), sketch_rod(&model, 11, 20, 19.5)};
    sketch_part(&model, "box",
                solid_cut(model.shop, sketch_rod(&model, 0, 14, 25), hollows, COUNT_OF(hollows)));
    sketch_part(&model, "lid", sketch_rod(&model, 7, 11.9, 19.9));
    sketch_part(&model, "cover", sketch_rod(&model, 14, 15, 22));
    sketch_part(&model, "coin", sketch_rod(&model, 2, 4, 10));
    return sketch_save(&model, "model.step", STEP_AP214);
}

TEST(a_step_that_needs_force_is_played_when_it_is_asked_for_and_so_is_what_lies_behind_it)
{
    study_state *study = open_and_plan(save_snapped_box(), "coin");
    assert_int_equal(study->service.answer->plan.outcome, OUTCOME_INTERFERES);
    play(study);
    assert_int_equal(next_step(study), 1);
    assert_at(shift_of(study, "lid"), vec(0, 0, 0), 1e-9);
    play(study);
    assert_int_equal(next_step(study), -1);
    assert_true(shift_of(study, "coin").z > 12);
    study_free(study);
}

TEST(a_recording_of_the_playing_and_its_undo_verifies)
{
    study_state *study = open_and_plan(save_snapped_box(), "coin");
    const char *path = scratch_path("played" RECORDING_ENDING);
    error failure;
    assert_works(recorders_begin(&study->recorders, study->model.view, path, &failure), failure);
    play(study);
    play(study);
    command(study, SIM_UNDO);
    assert_works(recorders_end(&study->recorders, true, &failure), failure);
    study_free(study);
    json_decref(ask(0, WORDS("fitter", "replay", path, "--verify", "--json")));
}

TEST(asking_again_while_a_search_runs_gives_the_second_answer)
{
    study_state *study = open_and_plan(GEARBOX, "O-ring");
    servicing_ask(&study->service, &study->model, SERVICING_AUDIT, -1);
    ask_way_out(study, "cover");
    assert_int_equal(study->service.answer->plan.node, node_named(study, "cover"));
    servicing_ask(&study->service, &study->model, SERVICING_AUDIT, -1);
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_group_is_carried_to_the_bench_and_taken_apart_there),
        cmocka_unit_test(the_steps_go_by_in_order_slowly_enough_to_watch_and_one_undo_takes_them_all_back),
        cmocka_unit_test(stopping_finishes_the_step_in_hand_and_each_press_is_undone_by_itself),
        cmocka_unit_test(a_command_ends_the_playing_at_once_and_the_rest_is_planned_from_there),
        cmocka_unit_test(the_ghost_of_a_bench_step_starts_where_the_user_has_set_the_group_down),
        cmocka_unit_test(a_part_that_was_left_in_the_way_is_named_and_nothing_is_put_away),
        cmocka_unit_test(a_screw_is_shown_with_a_few_turns_unless_its_thread_holds),
        cmocka_unit_test(
            a_step_that_needs_force_is_played_when_it_is_asked_for_and_so_is_what_lies_behind_it),
        cmocka_unit_test(a_recording_of_the_playing_and_its_undo_verifies),
        cmocka_unit_test(asking_again_while_a_search_runs_gives_the_second_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
