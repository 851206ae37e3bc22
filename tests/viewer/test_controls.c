// What clicks and keys do in the viewer, and how it opens and saves files.

#include "support/process.h"
#include "viewer/desk.h"

#include <stdio.h>
#include <unistd.h>

TEST(clicks_pass_through_what_is_hidden_see_through_or_cut_away)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 30);
    const int keys[] = {'H', 'T'};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        assert_int_equal(desk_click(viewer, on_head), BOLT);
        desk_tap(viewer, keys[i], 0);
        assert_int_equal(desk_click(viewer, on_head), PLATE);
        desk_tap(viewer, 'I', 0);
        assert_true(viewer->study->visibility.is_hidden[BOLT]);
        desk_tap(viewer, 'A', 0);
    }
    assert_int_equal(desk_click(viewer, vec(0, -100, -35)), PLATE);
    desk_tap(viewer, 'S', 0);
    assert_int_equal(desk_click(viewer, vec(0, -100, -35)), -1);
    desk_click(viewer, vec(0, 2, 6));
    desk_tap(viewer, 'L', 0);
    assert_true(viewer->study->model.view->state.fixed[BOLT]);
    desk_tap(viewer, 'U', 0);
    assert_int_equal(viewer->study->selection.node, 0);
    desk_close(viewer);
}

enum {
    LEFT_BLOCK = 1,
    RIGHT_BLOCK
};

static const vec3d on_left_block = {-30, 0, 20};
static const vec3d on_right_block = {30, 0, 20};

static viewer_state *view_two_blocks_as_a_unit(void)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "left", vec(-45, -15, 0), vec(-15, 15, 20));
    sketch_box(&model, "right", vec(20, -10, 0), vec(40, 10, 20));
    viewer_state *viewer = desk_open(sketch_save(&model, "model.step", STEP_AP214), 20, 50);
    desk_click(viewer, on_left_block);
    desk_tap(viewer, 'J', 0);
    desk_click(viewer, on_right_block);
    desk_tap(viewer, KEY_ESCAPE, 0);
    return viewer;
}

static int node_of(const viewer_state *viewer, int part)
{
    return study_assembly(viewer->study)->parts.items[part].node;
}

static void slide_right_block(viewer_state *viewer)
{
    vec3d from = pose_apply(desk_motion(viewer, RIGHT_BLOCK), on_right_block);
    desk_press(viewer, from);
    desk_glide(viewer, desk_pixel(viewer, vec_add(from, vec(0, 30, 0)), 0, 0), 0);
    desk_release(viewer);
}

TEST(a_drag_on_any_member_takes_the_whole_unit_until_it_is_opened)
{
    viewer_state *viewer = view_two_blocks_as_a_unit();
    desk_click(viewer, on_right_block);
    assert_int_equal(viewer->study->selection.node, node_of(viewer, RIGHT_BLOCK));
    slide_right_block(viewer);
    assert_int_equal(viewer->study->selection.node, node_of(viewer, LEFT_BLOCK));
    assert_same_pose(desk_motion(viewer, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);

    desk_tap(viewer, 'O', 0);
    slide_right_block(viewer);
    assert_same_pose(desk_motion(viewer, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);
    assert_same_pose(desk_motion(viewer, RIGHT_BLOCK), pose_at(vec(0, 60, 0)), 1e-3);
    desk_tap(viewer, 'Z', WITH_CONTROL);
    desk_tap(viewer, 'Z', WITH_CONTROL);
    assert_int_equal(viewer->study->model.view->state.units[RIGHT_BLOCK], node_of(viewer, LEFT_BLOCK));
    desk_close(viewer);
}

TEST(a_unit_is_hidden_fixed_and_saved_whole_and_a_member_can_be_taken_out)
{
    viewer_state *viewer = view_two_blocks_as_a_unit();
    const int *units = viewer->study->model.view->state.units;
    desk_tap(viewer, 'H', 0);
    assert_true(viewer->study->visibility.is_hidden[LEFT_BLOCK] &&
                viewer->study->visibility.is_hidden[RIGHT_BLOCK]);
    desk_tap(viewer, 'A', 0);
    desk_click(viewer, on_right_block);
    desk_tap(viewer, 'L', 0);
    assert_false(
        study_can_grab(viewer->study, selection_node_to_grab(&viewer->study->selection,
                                                             viewer->study->model.view, RIGHT_BLOCK)));
    desk_tap(viewer, 'L', 0);
    assert_true(
        study_can_grab(viewer->study, selection_node_to_grab(&viewer->study->selection,
                                                             viewer->study->model.view, RIGHT_BLOCK)));

    viewer_save_to(viewer, scratch_path("unit.json"));
    viewer_finish_saving(viewer);
    trial second_run = trial_open(scratch_path("unit.json"));
    assert_int_equal(second_run.view->state.units[RIGHT_BLOCK], node_of(viewer, LEFT_BLOCK));
    trial_end(&second_run);

    desk_tap(viewer, 'J', WITH_SHIFT);
    assert_int_equal(units[RIGHT_BLOCK], node_of(viewer, RIGHT_BLOCK));
    desk_tap(viewer, 'U', 0);
    desk_tap(viewer, 'G', 0);
    assert_true(units[PLATE] == 0 && units[RIGHT_BLOCK] == 0);
    desk_close(viewer);
}

TEST(measuring_and_checking_answer_and_quitting_asks_about_changes)
{
    sketch model = sketch_begin();
    sketch_box(&model, "left", vec(-30, 0, 0), vec(-2, 20, 10));
    sketch_box(&model, "right", vec(1, 0, 0), vec(20, 20, 10));
    viewer_state *viewer = desk_open(sketch_save(&model, "model.step", STEP_AP214), 0, 60);
    desk_tap(viewer, 'M', 0);
    desk_click(viewer, vec(-20, 10, 10));
    desk_click(viewer, vec(10, 10, 10));
    const study_measurement *ruler = &viewer->study->measurement;
    assert_near(vec_distance(ruler->points[0], ruler->points[1]), 30, 1e-6);
    assert_near(ruler->gap.distance, 3, 1e-6);

    desk_tap(viewer, 'C', 0);
    while (viewer->study->inspection.worker) {
        study_update_findings(viewer->study);
    }
    assert_int_equal(inspection_finding_count(&viewer->study->inspection), 1);
    assert_near(inspection_finding_at(&viewer->study->inspection, 0).size, 3, 1e-6);

    desk_tap(viewer, 'P', 0);
    desk_tap(viewer, 'Q', WITH_CONTROL);
    assert_true(viewer->dialog == VIEWER_UNSAVED_DIALOG && !viewer->is_quitting);
    viewer_save_to(viewer, scratch_path("kept.json"));
    viewer_finish_saving(viewer);
    assert_true(viewer->is_quitting && file_exists(scratch_path("kept.json")));
    desk_close(viewer);
}

// The task is read last of all, so a missing one fails a loading that has had its preview.
static void load_until_previewed(viewer_state *viewer, const char *task_path)
{
    viewer_start_loading(
        viewer, (viewer_loading){.path = text_copy(SOURCE_FOLDER "/assets/samples/slider-crank.step"),
                                 .task_path = task_path,
                                 .take_over_at = -1});
    while (!viewer->loading.is_previewed) {
        job_wait_at_most(viewer->loading.worker, 0.01);
        viewer_begin_preview(viewer);
    }
}

TEST(a_model_is_seen_and_orbited_while_it_opens_and_a_failure_brings_back_the_old_one)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 30);
    const study_state *old_study = viewer->study;
    load_until_previewed(viewer, scratch_path("missing.json"));
    assert_false(viewer_finish_loading(viewer));
    assert_true(viewer->study == old_study && viewer->eye.yaw == 0);

    load_until_previewed(viewer, NULL);
    viewer_begin_picture(viewer, (drawing_viewpoint){0});
    int shown_count = viewer->picture.instances.count;
    double yaw = viewer->eye.yaw;
    viewer_handle(viewer, &(input_event){.type = BUTTON_PRESSED, .code = LEFT_BUTTON, .pointer = {500, 400}});
    viewer_handle(viewer, &(input_event){.type = POINTER_MOVED, .pointer = {600, 400}});
    assert_true(viewer_finish_loading(viewer));
    assert_int_equal(shown_count, study_assembly(viewer->study)->parts.count);
    assert_true(shown_count > 2 && viewer->eye.yaw < yaw);
    viewer_finish_retiring(viewer);
    picture_free(&viewer->picture);
    desk_close(viewer);
}

TEST(a_save_that_fails_as_the_viewer_closes_is_reported)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 30);
    viewer_save_to(viewer, scratch_path("no such folder/scene.json"));
    int terminal = dup(STDERR_FILENO);
    FILE *log = fopen(scratch_path("errors.txt"), "w");
    dup2(fileno(log), STDERR_FILENO);
    study_free(viewer_close(viewer));
    dup2(terminal, STDERR_FILENO);
    close(terminal);
    fclose(log);
    bytes errors = read_now(scratch_path("errors.txt"));
    assert_says(errors.data, "no such folder/scene.json");
    free(errors.data);
}

TEST(an_audits_report_is_written_even_if_its_panel_is_closed_meanwhile)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 30);
    study_state *study = viewer->study;
    assert_false(viewer_action_is_possible(viewer, VIEWER_DO_REPORT));
    scene_mark_replaceable(study->model.scene, study_assembly(study)->parts.items[BOLT].node, true);
    viewer_action_do(viewer, VIEWER_DO_AUDIT);
    servicing_collect(&study->service, true);
    assert_true(viewer_action_is_possible(viewer, VIEWER_DO_REPORT));
    viewer_write_to(viewer, BROWSER_FOR_REPORT, scratch_path("audit.html"));
    servicing_forget(&study->service);
    viewer_finish_export(viewer);
    bytes page = read_now(scratch_path("audit.html"));
    assert_says(page.data, "The one part that is meant to be replaced can be taken out");
    free(page.data);
    desk_close(viewer);
}

TEST(the_browser_enters_folders_adds_endings_and_never_replaces_a_recording)
{
    error failure;
    assert_works(folder_make(scratch_path("scenes/"), &failure), failure);
    scratch_file("scenes/old.json", "{}");
    scratch_file("scenes/old.fitrec", "");
    browser_state browser = {0};
    browser_begin(&browser, BROWSER_FOR_SCENE, scratch_path("pump.step"), scratch_path("pump.step"));
    assert_string_equal(browser.typed_name, "pump.json");
    assert_int_equal(browser_choose(&browser, "scenes/"), BROWSER_GOES_ON);
    assert_int_equal(browser_choose(&browser, "old"), BROWSER_WOULD_REPLACE);
    assert_int_equal(browser_choose(&browser, "new"), BROWSER_WRITES);
    assert_true(text_ends_with(browser.chosen_path, "/scenes/new.json"));

    browser_begin(&browser, BROWSER_FOR_RECORDING, scratch_path("scenes/old.json"), "");
    assert_int_equal(browser_choose(&browser, "old"), BROWSER_GOES_ON);
    assert_says(browser.failure.message, "never replaced");
    browser_free(&browser);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clicks_pass_through_what_is_hidden_see_through_or_cut_away),
        cmocka_unit_test(a_drag_on_any_member_takes_the_whole_unit_until_it_is_opened),
        cmocka_unit_test(a_unit_is_hidden_fixed_and_saved_whole_and_a_member_can_be_taken_out),
        cmocka_unit_test(measuring_and_checking_answer_and_quitting_asks_about_changes),
        cmocka_unit_test(a_model_is_seen_and_orbited_while_it_opens_and_a_failure_brings_back_the_old_one),
        cmocka_unit_test(a_save_that_fails_as_the_viewer_closes_is_reported),
        cmocka_unit_test(an_audits_report_is_written_even_if_its_panel_is_closed_meanwhile),
        cmocka_unit_test(the_browser_enters_folders_adds_endings_and_never_replaces_a_recording),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
