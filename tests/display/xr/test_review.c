// Recording in the headset, reviewing there, and recovering work.

#include "display/xr/wearer.h"
#include "support/process.h"

static void pull_bolt(viewer_state *viewer, double height)
{
    grab_at(viewer, RIGHT_HAND, pose_apply(motion_of(viewer, BOLT), vec(0, 0, 6)));
    move_hand(viewer, RIGHT_HAND, vec(0, 0, height), 0.2);
    set_trigger(viewer, RIGHT_HAND, 0);
}

static void play_until_idle(viewer_state *viewer)
{
    for (double limit = clock_seconds() + 120;
         viewer->loading.worker || viewer->exporting.worker || viewer->retiring_worker ||
         recorders_is_finishing(&viewer->study->recorders) ||
         (viewer->study->review && viewer->study->review->note_worker);
         play_frames(viewer, 1)) {
        assert_true(clock_seconds() < limit);
    }
    play_frames(viewer, 2);
}

static void expect_verifies(const char *path, const viewer_state *viewer)
{
    error failure;
    verdict outcome;
    recording *playback = recording_open(path, NULL, &failure);
    assert_works(playback && recording_verify(playback, NULL, &outcome, &failure), failure);
    assert_int_equal(outcome.frame, -1);
    assert_true(pose_equal(playback->now.state.poses[BOLT], viewer->study->model.view->state.poses[BOLT]));
    recording_close(playback);
}

TEST(two_handed_work_at_120_hz_is_recorded_by_the_button_and_verifies)
{
    reset_script();
    script.hertz = 120;
    viewer_state *viewer = put_on(bolted_plate(true));
    const char *path = scratch_path("worn.fitrec");
    pull_bolt(viewer, 10);
    viewer_action_do(viewer, VIEWER_DO_RECORD);
    assert_says(viewer->browser.typed_name, ".fitrec");
    viewer_write_to(viewer, viewer->browser.use, path);
    assert_true(viewer_action_is_on(viewer, VIEWER_DO_RECORD));
    grab_at(viewer, LEFT_HAND, vec(80, 0, 30));
    grab_at(viewer, RIGHT_HAND, vec(0, 0, 16));
    start_hand(viewer, LEFT_HAND, vec(-90, 7, 12), 0.5);
    move_hand(viewer, RIGHT_HAND, vec(3, 1, 50), 0.5);
    viewer_action_do(viewer, VIEWER_DO_RECORD);
    play_until_idle(viewer);
    assert_says(viewer->notice.text.message, "Wrote");
    expect_verifies(path, viewer);
    take_off(viewer);
}

TEST(a_recording_is_played_seen_as_the_engineer_saw_it_noted_and_taken_over)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    const char *path = scratch_path("first.fitrec");
    const char *second = scratch_path("second.fitrec");
    viewer_write_to(viewer, BROWSER_FOR_RECORDING, path);
    pull_bolt(viewer, 60);
    vec3d engineer = room_point(&viewer->user.place, script.head.to.position);
    viewer_action_do(viewer, VIEWER_DO_RECORD);
    play_until_idle(viewer);
    viewer_leave_for(viewer, path);
    viewer_leave(viewer);
    play_until_idle(viewer);
    study_review *review = viewer->study->review;
    assert_true(review && !viewer_action_is_possible(viewer, VIEWER_DO_RESET));
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 0), 1e-9);

    viewer_action_do(viewer, VIEWER_DO_PLAY);
    review->speed = 2;
    play_frames(viewer, 20);
    assert_false(review->is_playing);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 60), 1e-3);
    viewer_action_do(viewer, VIEWER_DO_EVENT_BEFORE);
    assert_int_equal(LAST(*study_log(viewer->study)).type, SIM_RELEASED);
    viewer_action_do(viewer, VIEWER_DO_EVENT_BEFORE);
    viewer_action_do(viewer, VIEWER_DO_STEP_ON);
    play_frames(viewer, 2);
    double height = motion_of(viewer, BOLT).position.z;
    assert_true(height > 30 && height < 45 && viewer->picture.lines.count > 1);

    script.head.to.position.x += 900;
    viewer_action_do(viewer, VIEWER_DO_EYES);
    play_frames(viewer, 2);
    assert_at(room_point(&viewer->user.place, script.head.to.position), engineer, 0.1);
    viewer_action_do(viewer, VIEWER_DO_EYES);
    viewer->user.shows_panel = false;
    viewer_action_do(viewer, VIEWER_DO_NOTE);
    grab_at(viewer, LEFT_HAND, vec(50, 50, 10));
    set_trigger(viewer, LEFT_HAND, 0);
    play_until_idle(viewer);
    assert_int_equal(review->attempt.recording->notes.count, 1);
    assert_at(review->attempt.recording->notes.items[0].point, vec(50, 50, 0), 1e-2);
    viewer->user.shows_panel = true;
    viewer_write_to(viewer, BROWSER_FOR_STILL, scratch_path("seen.png"));
    play_frames(viewer, 2);
    viewer->user.shows_panel = false;
    play_until_idle(viewer);
    assert_true(file_exists(scratch_path("seen.png")));
    review_remove_note(viewer->study->review, 0);
    play_until_idle(viewer);
    assert_int_equal(review->attempt.recording->notes.count, 0);

    viewer_write_to(viewer, BROWSER_FOR_TAKING_OVER, second);
    play_until_idle(viewer);
    viewer->user.shows_panel = false;
    pull_bolt(viewer, 1 - height);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 0), 1e-3);
    viewer_action_do(viewer, VIEWER_DO_RECORD);
    play_until_idle(viewer);
    expect_verifies(second, viewer);
    take_off(viewer);
}

TEST(work_that_was_cut_short_is_offered_until_it_is_done_with)
{
    reset_script();
    const char *path = bolted_plate(false);
    viewer_state *viewer = put_on(path);
    assert_int_equal(viewer->dialog, VIEWER_NO_DIALOG);
    pull_bolt(viewer, 60);
    recovery other;
    assert_false(recovery_find(&other));
    study_free(viewer_close(viewer));

    viewer = put_on(path);
    assert_int_equal(viewer->dialog, VIEWER_RECOVERY_DIALOG);
    assert_says(viewer->offered_recovery.summary, "model.step, begun at");
    viewer_carry_on(viewer);
    play_until_idle(viewer);
    assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 60), 1e-3);
    assert_true(study_has_changes(viewer->study));
    take_off(viewer);
    assert_false(recovery_find(&other));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_handed_work_at_120_hz_is_recorded_by_the_button_and_verifies),
        cmocka_unit_test(a_recording_is_played_seen_as_the_engineer_saw_it_noted_and_taken_over),
        cmocka_unit_test(work_that_was_cut_short_is_offered_until_it_is_done_with),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
