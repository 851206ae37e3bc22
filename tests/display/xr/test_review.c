// Recording in the headset, reviewing there, and recovering work.

#include "display/xr/wearer.h"
#include "support/process.h"

static void pull_bolt(viewer *app, double height)
{
    grab_at(app, RIGHT_HAND, pose_apply(motion_of(app, BOLT), vec(0, 0, 6)));
    move_hand(app, RIGHT_HAND, vec(0, 0, height), 0.2);
    set_trigger(app, RIGHT_HAND, 0);
}

static void play_until_idle(viewer *app)
{
    for (double limit = clock_seconds() + 120;
         app->loading.running || app->exporting.running || app->retiring ||
         recorders_is_finishing(&app->work->recorders) || (app->work->review && app->work->review->noting);
         play_frames(app, 1)) {
        assert_true(clock_seconds() < limit);
    }
    play_frames(app, 2);
}

static void expect_verifies(const char *path, const viewer *app)
{
    error failure;
    verdict found;
    recording *played = recording_open(path, NULL, &failure);
    assert_works(played && recording_verify(played, NULL, &found, &failure), failure);
    assert_int_equal(found.frame, -1);
    assert_true(pose_equal(played->now.state.poses[BOLT], app->work->view->state.poses[BOLT]));
    recording_close(played);
}

TEST(two_handed_work_at_120_hz_is_recorded_by_the_button_and_verifies)
{
    reset_script();
    script.hertz = 120;
    viewer *app = put_on(bolted_plate(true));
    const char *path = scratch_path("worn.fitrec");
    pull_bolt(app, 10);
    action_do(app, DO_RECORD);
    assert_says(app->browser.typed, ".fitrec");
    viewer_write_to(app, app->browser.use, path);
    assert_true(action_is_on(app, DO_RECORD));
    grab_at(app, LEFT_HAND, vec(80, 0, 30));
    grab_at(app, RIGHT_HAND, vec(0, 0, 16));
    start_hand(app, LEFT_HAND, vec(-90, 7, 12), 0.5);
    move_hand(app, RIGHT_HAND, vec(3, 1, 50), 0.5);
    action_do(app, DO_RECORD);
    play_until_idle(app);
    assert_says(app->notice.text.message, "Wrote");
    expect_verifies(path, app);
    take_off(app);
}

TEST(a_recording_is_played_seen_as_the_engineer_saw_it_noted_and_taken_over)
{
    reset_script();
    viewer *app = put_on(bolted_plate(false));
    const char *path = scratch_path("first.fitrec");
    const char *second = scratch_path("second.fitrec");
    viewer_write_to(app, FOR_RECORDING, path);
    pull_bolt(app, 60);
    vec3d engineer = room_point(&app->user.place, script.head.to.position);
    action_do(app, DO_RECORD);
    play_until_idle(app);
    viewer_leave_for(app, path);
    viewer_leave(app);
    play_until_idle(app);
    review *shown = app->work->review;
    assert_true(shown && !action_is_possible(app, DO_RESET));
    assert_at(motion_of(app, BOLT).position, vec(0, 0, 0), 1e-9);

    action_do(app, DO_PLAY);
    shown->speed = 2;
    play_frames(app, 20);
    assert_false(shown->playing);
    assert_at(motion_of(app, BOLT).position, vec(0, 0, 60), 1e-3);
    action_do(app, DO_EVENT_BEFORE);
    assert_int_equal(LAST(*study_log(app->work)).type, SIM_RELEASED);
    action_do(app, DO_EVENT_BEFORE);
    action_do(app, DO_STEP_ON);
    play_frames(app, 2);
    double height = motion_of(app, BOLT).position.z;
    assert_true(height > 30 && height < 45 && app->picture.lines.count > 1);

    script.head.to.position.x += 900;
    action_do(app, DO_EYES);
    play_frames(app, 2);
    assert_at(room_point(&app->user.place, script.head.to.position), engineer, 0.1);
    action_do(app, DO_EYES);
    app->user.panel_shown = false;
    action_do(app, DO_NOTE);
    grab_at(app, LEFT_HAND, vec(50, 50, 10));
    set_trigger(app, LEFT_HAND, 0);
    play_until_idle(app);
    assert_int_equal(shown->attempt.recording->notes.count, 1);
    assert_at(shown->attempt.recording->notes.items[0].point, vec(50, 50, 0), 1e-2);
    app->user.panel_shown = true;
    viewer_write_to(app, FOR_STILL, scratch_path("seen.png"));
    play_frames(app, 2);
    app->user.panel_shown = false;
    play_until_idle(app);
    assert_true(file_exists(scratch_path("seen.png")));
    review_remove_note(app->work->review, 0);
    play_until_idle(app);
    assert_int_equal(shown->attempt.recording->notes.count, 0);

    viewer_write_to(app, FOR_TAKING_OVER, second);
    play_until_idle(app);
    app->user.panel_shown = false;
    pull_bolt(app, 1 - height);
    assert_at(motion_of(app, BOLT).position, vec(0, 0, 0), 1e-3);
    action_do(app, DO_RECORD);
    play_until_idle(app);
    expect_verifies(second, app);
    take_off(app);
}

TEST(work_that_was_cut_short_is_offered_until_it_is_done_with)
{
    reset_script();
    const char *path = bolted_plate(false);
    viewer *app = put_on(path);
    assert_int_equal(app->dialog, NO_DIALOG);
    pull_bolt(app, 60);
    recovery other;
    assert_false(recovery_find(&other));
    study_free(viewer_close(app));

    app = put_on(path);
    assert_int_equal(app->dialog, RECOVERY_DIALOG);
    assert_says(app->offered.summary, "model.step, begun at");
    viewer_carry_on(app);
    play_until_idle(app);
    assert_at(motion_of(app, BOLT).position, vec(0, 0, 60), 1e-3);
    assert_true(study_has_changes(app->work));
    take_off(app);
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
