// A guided job in the headset.

#include "display/xr/wearer.h"
#include "support/cap_screw.h"

static void carry_bolt(viewer_state *viewer, double height)
{
    grab_at(viewer, RIGHT_HAND, pose_apply(motion_of(viewer, BOLT), vec(4, 0, 6)));
    move_hand(viewer, RIGHT_HAND, vec(0, 0, height - motion_of(viewer, BOLT).position.z), 0.3);
    set_trigger(viewer, RIGHT_HAND, 0);
    play_frames(viewer, 3);
}

// Pulls the handle along the tangent, which swings it by about 30 degrees. The tool is the last part.
static void swing_tool(viewer_state *viewer, int sense)
{
    viewer_action_do(viewer, VIEWER_DO_NEXT_TOOL);
    play_frames(viewer, 3);
    int tool = study_assembly(viewer->study)->parts.count - 1;
    box3d box = part_shape(study_assembly(viewer->study), tool)->box;
    pose3d pose = viewer->study->model.view->state.poses[tool];
    vec3d grip = vec(0.7 * box.max.x, 0, box.max.z);
    vec3d goal = quat_rotate(quat_from_turn(vec(0, 0, sense * PI / 6)), grip);
    grab_at(viewer, RIGHT_HAND, pose_apply(pose, grip));
    move_hand(viewer, RIGHT_HAND, quat_rotate(pose.rotation, vec_sub(goal, grip)), 0.3);
    set_trigger(viewer, RIGHT_HAND, 0);
    play_frames(viewer, 3);
}

static bool shows_tag(const viewer_state *viewer, const char *words)
{
    for (int i = 0; i < viewer->picture.tags.count; i++) {
        if (strstr(viewer->picture.tags.items[i].text, words)) {
            return true;
        }
    }
    return false;
}

TEST(a_bolt_is_replaced_with_its_tool_and_the_panel_comes_up_with_the_report)
{
    reset_script();
    sketch model = sketch_cap_screw(0);
    sketch_box(&model, "cube", vec(-38, -38, 0), vec(-28, -28, 10));
    viewer_state *viewer = put_on(sketch_save(&model, "model.step", STEP_AP214));
    selection_set(&viewer->study->selection, study_assembly(viewer->study)->parts.items[BOLT].node);
    viewer_action_do(viewer, VIEWER_DO_GUIDE);
    training_collect(&viewer->study->training, /*wait=*/true);
    const work_guide *guide = training_guide(&viewer->study->training);
    viewer->user.shows_panel = true;
    play_frames(viewer, 3);
    viewer->user.shows_panel = false;
    assert_true(shows_tag(viewer, guide_step(guide)->tool));

    grab_at(viewer, LEFT_HAND, vec(-33, -33, 10));
    set_trigger(viewer, LEFT_HAND, 0);
    assert_true(shows_tag(viewer, "Wrong part"));
    swing_tool(viewer, 1);
    assert_int_equal(guide->moves[0].stage, STAGE_TO_TAKE_OUT);
    carry_bolt(viewer, 60);
    assert_int_equal(guide->step, 1);
    carry_bolt(viewer, 0);
    assert_int_equal(guide->moves[0].stage, STAGE_TO_TIGHTEN);
    assert_false(viewer->user.shows_panel);
    swing_tool(viewer, -1);
    assert_true(guide_is_finished(guide));
    assert_int_equal(guide->mistakes.count, 1);
    assert_true(viewer->user.shows_panel);
    play_frames(viewer, 3);
    take_off(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_is_replaced_with_its_tool_and_the_panel_comes_up_with_the_report),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
