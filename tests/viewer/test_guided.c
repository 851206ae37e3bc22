// The guided mode and the work instruction, by mouse and keys.

#include "support/bolted_lid.h"
#include "support/process.h"
#include "viewer/desk.h"

static int part_named(const viewer_state *viewer, const char *name)
{
    error failure;
    int node = assembly_find(study_assembly(viewer->study), name, &failure);
    assert_works(node >= 0, failure);
    return study_assembly(viewer->study)->nodes.items[node].first_part;
}

static void wait_a_little(viewer_state *viewer)
{
    desk_glide(viewer, viewer->mouse.pointer, 0);
}

static void drag(viewer_state *viewer, vec3d from, vec3d to)
{
    desk_press(viewer, from);
    desk_glide(viewer, desk_pixel(viewer, to, 0, 0), 0);
    desk_release(viewer);
    wait_a_little(viewer);
}

// Takes a part by a point of it as designed, and drags that point to a height above where it was designed.
static void drag_to_height(viewer_state *viewer, const char *name, vec3d point, double height)
{
    drag(viewer, pose_apply(desk_motion(viewer, part_named(viewer, name)), point),
         vec_add(point, vec(0, 0, height)));
}

// The tool is the last part that was added.
static void swing_next_tool(viewer_state *viewer, double degrees)
{
    desk_tap(viewer, 'K', 0);
    int tool = study_assembly(viewer->study)->parts.count - 1;
    assert_true(viewer->study->model.view->state.present[tool]);
    box3d box = part_shape(study_assembly(viewer->study), tool)->box;
    vec3d grip = vec(0.8 * box.max.x, 0, box.max.z - box.max.y);
    pose3d pose = viewer->study->model.view->state.poses[tool];
    desk_press(viewer, pose_apply(pose, grip));
    assert_int_equal(viewer->gesture.hit.part, tool);
    for (int i = 1; i <= 4; i++) {
        vec3d point = quat_rotate(quat_from_turn(vec(0, 0, radians_from(degrees) * i / 4)), grip);
        desk_glide(viewer, desk_pixel(viewer, pose_apply(pose, point), 0, 0), 0);
    }
    desk_release(viewer);
    wait_a_little(viewer);
}

static bool draws_tag(const viewer_state *viewer, const char *text)
{
    picture canvas = {0};
    drawing_add_study(viewer->study, (drawing_viewpoint){camera_pose(&viewer->eye).position, 0.001}, &canvas);
    bool is_drawn = false;
    for (int i = 0; i < canvas.tags.count; i++) {
        is_drawn = is_drawn || strcmp(canvas.tags.items[i].text, text) == 0;
    }
    picture_free(&canvas);
    return is_drawn;
}

static void expect_written(viewer_state *viewer, const char *name, const char *words)
{
    assert_int_equal(viewer->dialog, VIEWER_FILE_DIALOG);
    viewer_choose_file(viewer, scratch_path(name));
    assert_non_null(viewer->exporting.worker);
    viewer_finish_export(viewer);
    assert_says(viewer->notice.text.message, "Wrote");
    bytes page = read_now(scratch_path(name));
    assert_says(page.data, words);
    free(page.data);
}

static void close_desk(viewer_state *viewer)
{
    browser_free(&viewer->browser);
    desk_close(viewer);
}

TEST(a_guided_job_is_done_by_mouse_and_its_report_and_its_recording_are_kept)
{
    static const char *const screws[] = {"screw-1", "screw-2"};
    static const vec3d heads[] = {{-20, -4, 12.6}, {20, -4, 12.6}};
    static const vec3d on_lid = {0, -10, 5};
    viewer_state *viewer = desk_open(bolted_lid(false, ""), 20, 40);
    viewer_write_to(viewer, BROWSER_FOR_RECORDING, scratch_path("guided.fitrec"));
    desk_click(viewer, on_lid);
    desk_tap(viewer, 'G', WITH_SHIFT);
    training_collect(&viewer->study->training, /*wait=*/true);
    const work_guide *guide = training_guide(&viewer->study->training);
    wait_a_little(viewer);
    assert_true(draws_tag(viewer, "hex key 5"));
    drag(viewer, vec(70, 0, 15), vec(70, 0, 40));
    assert_true(draws_tag(viewer, "Wrong part"));
    desk_tap(viewer, 'Z', WITH_CONTROL);
    for (int i = 0; i < 2; i++) {
        int screw = guide->moves[guide_next_move(guide)].witness == part_named(viewer, screws[0]) ? 0 : 1;
        swing_next_tool(viewer, 40);
        drag_to_height(viewer, screws[screw], heads[screw], 40);
    }
    assert_int_equal(guide->step, 1);
    assert_true(draws_tag(viewer, "lid"));
    drag_to_height(viewer, "lid", on_lid, 40);
    assert_int_equal(guide->step, 2);
    drag_to_height(viewer, "lid", on_lid, 0);
    assert_int_equal(guide->step, 3);
    for (int screw = 0; screw < 2; screw++) {
        drag_to_height(viewer, screws[screw], heads[screw], -2);
    }
    swing_next_tool(viewer, -40);
    swing_next_tool(viewer, -40);
    assert_true(guide_is_finished(guide));
    viewer_browse(viewer, BROWSER_FOR_LESSON);
    expect_written(viewer, "guided.html", "Finished with 1 mistake and 1 undo");
    desk_tap(viewer, 'G', WITH_SHIFT);
    assert_false(training_is_on(&viewer->study->training));
    close_desk(viewer);

    json_decref(ending_json(
        process_run(WORDS("fitter", "replay", scratch_path("guided.fitrec"), "--verify", "--json")), 0));
    viewer = desk_open(scratch_path("guided.fitrec"), 20, 40);
    desk_tap(viewer, 'W', WITH_SHIFT);
    expect_written(viewer, "recorded.html", "Turn the screws with the hex key 5");
    close_desk(viewer);
}

TEST(the_instruction_for_the_selection_is_written_by_a_job)
{
    viewer_state *viewer = desk_open(bolted_lid(true, ""), 20, 40);
    assert_false(viewer_action_is_possible(viewer, VIEWER_DO_INSTRUCTION));
    desk_click(viewer, vec(0, -10, 5));
    desk_tap(viewer, 'W', WITH_SHIFT);
    assert_string_equal(viewer->browser.typed_name, "lid-instruction.html");
    expect_written(viewer, "lid-instruction.html", "Replacing the lid");
    close_desk(viewer);
}

TEST(a_part_that_does_not_come_out_has_no_guided_job)
{
    viewer_state *viewer = desk_open(SOURCE_FOLDER "/assets/samples/sealed.step", 20, 40);
    selection_set(&viewer->study->selection,
                  study_assembly(viewer->study)->parts.items[part_named(viewer, "part")].node);
    desk_tap(viewer, 'G', WITH_SHIFT);
    training_collect(&viewer->study->training, /*wait=*/true);
    assert_null(viewer->study->training.lesson);
    assert_says(viewer->study->training.failure.message, "does not come out");
    close_desk(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_guided_job_is_done_by_mouse_and_its_report_and_its_recording_are_kept),
        cmocka_unit_test(the_instruction_for_the_selection_is_written_by_a_job),
        cmocka_unit_test(a_part_that_does_not_come_out_has_no_guided_job),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
