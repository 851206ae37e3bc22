// Writing recordings, and reading them back whatever has happened to them.

#include "base/random.h"
#include "recording/format.h"
#include "recording/recording.h"
#include "support/process.h"

#include <signal.h>
#include <sys/resource.h>

enum {
    PLATE,
    BOLT,
    BLOCK,
    DOOR,
    PART_COUNT,
    BUSY_FRAMES = 1000
};

static trial make_bench(void)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_box(&model, "block", vec(60, -20, 0), vec(100, 20, 30));
    sketch_box(&model, "door", vec(-300, 0, 0), vec(-200, 10, 50));
    return trial_of(&model, "'joints': [{'type': 'revolute', 'parts': ['plate', 'door'], 'point': [-300, 0, "
                            "0], 'axis': [0, 0, 1]}]");
}

// One hand pulls the bolt and knocks it on the plate. The other lifts the block, and later swings the door.
static void play_busy_frame(trial *run, recorder *const writers[2])
{
    int frame = (int)run->view->frame;
    const assembly_part *parts = run->scene->assembly.parts.items;
    settings new_settings = run->view->settings;
    new_settings.clearance = 7;

    const struct {
        int frame;
        sim_command command;
    } plan[] = {{0, {.type = SIM_GRAB, .node = parts[BOLT].node}},
                {1, {.type = SIM_GRAB, .hand = 1, .node = parts[BLOCK].node}},
                {300, {.type = SIM_CHANGE_SETTINGS, .settings = new_settings}},
                {400, {.type = SIM_GRAB, .hand = 1, .node = parts[DOOR].node}},
                {950, {.type = SIM_FIX, .node = parts[BLOCK].node}},
                {980, {.type = SIM_RELEASE}}};

    double sideways_travel = clamped(frame - 60, 0, 40);
    sim_input input = {
        .hands = {pose_make(quat_from_turn(vec(sideways_travel / 80, 0, 0)),
                            vec(-sideways_travel, 0,
                                lesser(frame, 60) - 35 * pow(sin(greater(frame - 100, 0) / 50), 2))),
                  frame < 400
                      ? pose_make(quat_from_turn(vec(0, 0, frame / 100.0)), vec(80, 0, 30 + frame / 2.0))
                      : pose_mul(pose_turn_about(vec(0, 0, (frame - 400) / 60.0), vec(-300, 0, 0)),
                                 pose_at(vec(-250, 5, 25)))}};
    for (int i = 0; i < COUNT_OF(plan); i++) {
        if (plan[i].frame == frame) {
            input.commands = &plan[i].command;
            input.command_count = 1;
        }
    }
    sim_step(run->sim, &input);
    recorded_body body = {
        TRACKED_BODY, 1, pose_at(vec(frame, -700, 1600)), {true, false}, {input.hands[0], pose_identity()}};
    for (int i = 0; i < 2 && writers[i]; i++) {
        recorder_add(writers[i], &input, &body);
    }
}

static recorder *start(const trial *run, const char *path)
{
    error failure;
    recorder *writer = recorder_start(path, run->view, &failure);
    assert_works(writer, failure);
    return writer;
}

static void finish(recorder *writer)
{
    error failure;
    assert_works(recorder_finish(writer, &failure), failure);
}

static recording *open_at(const char *path, int64_t frame)
{
    error failure;
    recording *playback = recording_open(path, NULL, &failure);
    assert_works(playback && recording_seek(playback, frame, &failure), failure);
    return playback;
}

static int64_t first_difference(recording *playback)
{
    error failure;
    verdict outcome;
    assert_works(recording_verify(playback, NULL, &outcome, &failure), failure);
    return outcome.frame;
}

static const char *record_busy_frames(const char *name, pose3d (*out_poses)[PART_COUNT])
{
    trial run = make_bench();
    const char *path = scratch_path(name);
    recorder *writer = start(&run, path);
    for (int frame = 1; frame <= BUSY_FRAMES; frame++) {
        play_busy_frame(&run, (recorder *[]){writer, NULL});
        if (out_poses) {
            memcpy(out_poses[frame], run.view->state.poses, sizeof *out_poses);
        }
        if (frame == 200) {
            recorder_add_note(writer, vec(1, 2, 3), "Too tight'); DROP TABLE notes; --");
        }
    }
    finish(writer);
    trial_end(&run);
    return path;
}

static void expect_refused(const char *path, const char *cause)
{
    error failure;
    assert_null(recording_open(path, NULL, &failure));
    assert_says(failure.message, path);
    assert_says(failure.message, cause);
}

static void change_by_sql(const char *path, const char *sql)
{
    database file = database_open(path);
    database_run(&file, sql);
    assert_int_equal(file.result, SQLITE_OK);
    database_close(&file);
}

TEST(any_frame_plays_as_it_was_in_any_order_and_all_of_it_verifies)
{
    static pose3d poses[BUSY_FRAMES + 1][PART_COUNT];
    recording *playback = open_at(record_busy_frames("any.fitrec", poses), BUSY_FRAMES);
    random_generator generator = {6};
    error failure;
    assert_true(pose_equal(playback->now.state.poses[DOOR], poses[BUSY_FRAMES][DOOR]));
    for (int i = 0; i < 400; i++) {
        int frame = i < 40 ? 880 + i : 1 + random_below(&generator, BUSY_FRAMES);
        assert_works(recording_seek(playback, frame, &failure), failure);
        for (int part = 0; part < PART_COUNT; part++) {
            box3d box = part_shape(&playback->scene->assembly, part)->box;
            assert_near(pose_distance(playback->now.state.poses[part], poses[frame][part], box_centre(box),
                                      box_radius(box)),
                        0, 1e-4);
        }
        assert_true(playback->now.state.fixed[BLOCK] == (frame > 950) &&
                    playback->now.settings.clearance == (frame > 300 ? 7 : 5));
        assert_near(playback->now.step.body.head.position.x, frame - 1, 0.05);
    }
    assert_int_equal(first_difference(playback), -1);
    recording_close(playback);
}

// Every later release must open this file. It is never written again.
TEST(a_recording_of_version_1_opens_whole)
{
    recording *playback = open_at(SOURCE_FOLDER "/tests/recording/version-1.fitrec", 180);
    const moment *now = &playback->now;
    error failure;
    assert_true(playback->frames == BUSY_FRAMES && playback->scene->joints.count == 1 &&
                playback->notes.count == 1 && playback->notes.items[0].frame == 200);
    assert_string_equal(part_id(&playback->scene->assembly, DOOR), "model/door");
    assert_string_equal(playback->notes.items[0].text, "Too tight'); DROP TABLE notes; --");
    assert_near(part_shape(&playback->scene->assembly, BLOCK)->volume, 48000, 1e-6);
    assert_true(now->step.contact_count > 0 && now->step.gaps[0].distance == 0 &&
                now->step.body.has_hand[0] && playback->events.items[0].type == SIM_GRABBED);
    assert_at(now->step.body.head.position, vec(179, -700, 1600), 0.05);
    assert_at(pose_apply(now->state.poses[BLOCK], vec(80, 0, 30)), vec(80, 0, 119), 0.2);
    assert_works(recording_seek(playback, BUSY_FRAMES, &failure), failure);
    assert_near(remainder(now->state.angles[0] - 599 / 60.0, 2 * PI), 0, 1e-3);
    assert_true(now->state.fixed[BLOCK] && now->settings.clearance == 7);
    recording_close(playback);
}

enum {
    FRAMES_IN_A_STAGE = 300,
    STAGE_COUNT = 7
};

// A command at the start of each stage, so that the last ones are beyond a keyframe.
static const char *record_roles_and_units(const char *name)
{
    trial run = make_bench();
    const assembly_part *parts = run.scene->assembly.parts.items;
    const sim_command commands[STAGE_COUNT] = {
        {.type = SIM_SET_ROLE, .node = parts[BLOCK].node, .role = HARDWARE_SEAL},
        {.type = SIM_JOIN_UNIT, .node = parts[BOLT].node, .host = BLOCK},
        {.type = SIM_GRAB, .node = parts[BLOCK].node},
        {.type = SIM_OPEN_UNIT, .node = parts[BLOCK].node},
        {.type = SIM_MAKE_UNIT, .node = 0},
        {.type = SIM_UNDO},
        {.type = SIM_UNDO}};
    const char *path = scratch_path(name);
    recorder *writer = start(&run, path);
    for (int frame = 0; frame < STAGE_COUNT * FRAMES_IN_A_STAGE; frame++) {
        int frame_of_stage = frame % FRAMES_IN_A_STAGE;
        sim_input input = {.hands = {pose_at(vec(80, 0, lesser(frame_of_stage, 60))), pose_identity()},
                           .commands = &commands[frame / FRAMES_IN_A_STAGE],
                           .command_count = frame_of_stage == 0};
        sim_step(run.sim, &input);
        recorder_add(writer, &input, NULL);
    }
    finish(writer);
    trial_end(&run);
    return path;
}

static void expect_roles_and_units(recording *playback)
{
    const assembly_part *parts = playback->scene->assembly.parts.items;
    const scene_state *state = &playback->now.state;
    int bolt = parts[BOLT].node;
    int block = parts[BLOCK].node;
    const int bolt_units[STAGE_COUNT] = {bolt, block, block, bolt, 0, bolt, block};
    error failure;
    for (int stage = STAGE_COUNT - 1; stage >= 0; stage--) {
        assert_works(recording_seek(playback, stage * FRAMES_IN_A_STAGE + 100, &failure), failure);
        assert_int_equal(state->units[BOLT], bolt_units[stage]);
        assert_int_equal(state->roles[BLOCK], HARDWARE_SEAL);
        assert_near(scene_motion(playback->scene, state, BOLT).position.z, stage >= 2 ? 60 : 0, 0.01);
    }
    assert_works(recording_seek(playback, 0, &failure), failure);
    assert_int_equal(state->roles[BLOCK], HARDWARE_OTHER);
}

TEST(roles_and_units_play_verify_and_are_taken_over)
{
    recording *playback = open_at(record_roles_and_units("units.fitrec"), 0);
    expect_roles_and_units(playback);
    assert_int_equal(first_difference(playback), -1);
    fitter_scene *taken_scene = recording_take_over(playback);
    assert_int_equal(taken_scene->start.units[BOLT], taken_scene->assembly.parts.items[BLOCK].node);
    assert_int_equal(taken_scene->start.roles[BLOCK], HARDWARE_SEAL);
    scene_free(taken_scene);
}

// Every later release must open this file too.
TEST(a_recording_of_version_3_opens_whole)
{
    recording *playback = open_at(SOURCE_FOLDER "/tests/recording/version-3.fitrec", 0);
    expect_roles_and_units(playback);
    recording_close(playback);
}

// And this one, in which a Torx driver gives a brass screw one turn.
TEST(a_recording_of_version_4_opens_whole)
{
    recording *playback = open_at(SOURCE_FOLDER "/tests/recording/version-4.fitrec", 0);
    const cad_assembly *assembly = &playback->scene->assembly;
    const tool_tip *tip = &assembly->parts.items[assembly_find_added(assembly, "Torx driver T20")].tip;
    assert_true(tip->kind == TIP_BIT && tip->drive == TORX_DRIVE);
    assert_string_equal(part_shape(assembly, 1)->material.name, "Brass");
    error failure;
    assert_works(recording_seek(playback, playback->frames, &failure), failure);
    assert_near(scene_motion(playback->scene, &playback->now.state, 1).position.z, 0.7, 0.02);
    recording_close(playback);
}

TEST(a_unit_that_is_named_after_a_stranger_is_damage)
{
    trial run = make_bench();
    sim_view view = *run.view;
    view.state = scene_state_copy(run.scene, &run.view->state);
    view.state.units[BOLT] = run.scene->assembly.parts.items[DOOR].node;
    view.state.units[DOOR] = run.scene->assembly.parts.items[BOLT].node;
    finish(start(&(trial){.view = &view}, scratch_path("strangers.fitrec")));
    expect_refused(scratch_path("strangers.fitrec"), "damaged");
    scene_state_free(&view.state);
    trial_end(&run);
}

TEST(verifying_names_the_first_frame_that_differs_and_playing_does_not_mind)
{
    recording *playback = open_at(record_busy_frames("other.fitrec", NULL), 0);
    int64_t first_break = 0;
    for (int i = playback->events.count - 1; i >= 0; i--) {
        if (playback->events.items[i].type == SIM_BROKEN) {
            first_break = playback->events.items[i].frame;
        }
    }
    playback->scene->settings.tolerances.breaking_factor = 5;
    assert_true(first_break > 2 && first_difference(playback) == first_break);
    recording_close(playback);

    change_by_sql(scratch_path("other.fitrec"), "DELETE FROM events WHERE frame = 400");
    json_t *answer = ending_json(
        process_run(WORDS("fitter", "replay", scratch_path("other.fitrec"), "--verify", "--json")), 1);
    assert_int_equal(json_integer_value(json_object_get(json_object_get(answer, "difference"), "frame")),
                     400);
    json_decref(answer);
}

static verdict verify_after(const char *path, const char *sql)
{
    change_by_sql(path, sql);
    recording *playback = open_at(path, 0);
    error failure;
    verdict result;
    assert_works(recording_verify(playback, NULL, &result, &failure), failure);
    recording_close(playback);
    return result;
}

TEST(a_difference_is_put_down_to_another_release_only_if_one_made_the_recording)
{
    const char *path = record_busy_frames("release.fitrec", NULL);
    verdict result = verify_after(path, "DELETE FROM events WHERE frame = 400");
    assert_int_equal(result.frame, 400);
    assert_null(strstr(result.difference.message, "Fitter"));
    result = verify_after(path, "UPDATE info SET value = 'other' WHERE key = 'build'");
    assert_says(result.difference.message, "was not recorded. Another build of Fitter");
    result = verify_after(path, "UPDATE info SET value = '7.1.0' WHERE key = 'release'");
    assert_says(result.difference.message, "Fitter 7.1.0 made this recording");
    result = verify_after(path, "DELETE FROM info WHERE key IN ('release', 'build')");
    assert_says(result.difference.message, "An earlier release of Fitter made this recording");
}

TEST(a_recording_begun_in_the_middle_verifies_and_one_taken_over_starts_there)
{
    trial run = make_bench();
    recorder *writers[2] = {start(&run, scratch_path("whole.fitrec")), NULL};
    error failure;
    for (int frame = 0; frame < 600; frame++) {
        if (frame == 250) {
            writers[1] = recorder_branch(writers[0], scratch_path("branch.fitrec"), &failure);
            assert_works(writers[1], failure);
        }
        if (frame == 500) {
            recorder_stop(writers[1]);
        }
        play_busy_frame(&run, writers);
    }
    finish(writers[1]);
    finish(writers[0]);
    trial_end(&run);
    recording *playback = open_at(scratch_path("branch.fitrec"), 0);
    assert_true(playback->begins_at == 250 && playback->frames == 500 && first_difference(playback) == -1);
    pose3d block = playback->now.state.poses[BLOCK];

    fitter_scene *taken_scene = recording_take_over(playback);
    sim *second_simulation = sim_create(taken_scene, true, NULL, &failure);
    assert_works(second_simulation, failure);
    assert_same_pose(sim_look(second_simulation)->state.poses[BLOCK], block, 1e-9);
    assert_near(sim_look(second_simulation)->settings.clearance, 7, 0);
    assert_near(sim_look(second_simulation)->state.angles[0], 99 / 60.0, 1e-3);
    sim_destroy(second_simulation);
    scene_free(taken_scene);
}

TEST(a_full_disk_stops_the_recording_and_what_was_written_opens)
{
    trial run = make_bench();
    recorder *writer = start(&run, scratch_path("full.fitrec"));
    struct rlimit usual_limit;
    error failure;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &usual_limit);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){200000, usual_limit.rlim_max});
    while (!recorder_has_failed(writer, &failure) && run.view->frame < 40000) {
        play_busy_frame(&run, (recorder *[]){writer, NULL});
        if (run.view->frame % 300 == 0) {
            pause_briefly();
        }
    }
    setrlimit(RLIMIT_FSIZE, &usual_limit);
    play_busy_frame(&run, (recorder *[]){writer, NULL});
    assert_false(recorder_finish(writer, &failure));
    assert_says(failure.message, "the disk is full");
    recording *playback = open_at(scratch_path("full.fitrec"), 0);
    assert_true(playback->frames > 0 && playback->frames < run.view->frame &&
                first_difference(playback) == -1);
    assert_false(file_exists(scratch_path("full.fitrec-journal")));
    recording_close(playback);
    trial_end(&run);
}

TEST(an_existing_file_is_kept_and_a_foreign_or_newer_one_is_refused_by_name)
{
    const char *path = record_busy_frames("kept.fitrec", NULL);
    error failure;
    assert_false(recorder_can_start(path, &failure));
    assert_says(failure.message, "exists already");
    expect_refused(scratch_file("text.fitrec", "hello"), "is not a Fitter recording");
    expect_refused(scratch_file("empty.fitrec", ""), "is not a Fitter recording");
    expect_refused(scratch_path("none.fitrec"), "cannot open it");
    change_by_sql(path, "PRAGMA user_version = 5");
    expect_refused(path, "of version 5");
    change_by_sql(path, "PRAGMA user_version = 4; UPDATE events SET part = 99 WHERE frame = 400");
    expect_refused(path, "damaged");
    change_by_sql(path, "UPDATE events SET part = 1 WHERE frame = 400; DELETE FROM chunks WHERE frame = 0");
    expect_refused(path, "damaged");
}

TEST(a_damaged_file_is_refused_or_else_plays_the_same)
{
    const char *path = SOURCE_FOLDER "/tests/recording/version-1.fitrec";
    bytes sound_file = read_now(path);
    recording *original = open_at(path, 700);
    random_generator generator = {7};
    int refused_count = 0;
    path = scratch_path("damaged.fitrec");
    for (int i = 0; i < 200; i++) {
        error failure;
        int place = random_below(&generator, (int)sound_file.size);
        char bit = (char)(1 << i % 8);
        sound_file.data[place] ^= bit;
        FILE *file = fopen(path, "wb");
        fwrite(sound_file.data, 1, i % 10 ? sound_file.size : (size_t)place, file);
        fclose(file);
        sound_file.data[place] ^= bit;
        recording *playback = recording_open(path, NULL, &failure);
        if (playback) {
            assert_true(recording_seek(playback, 700, &failure) && playback->frames == original->frames);
            assert_same_pose(playback->now.state.poses[DOOR], original->now.state.poses[DOOR], 1e-3);
        } else {
            assert_says(failure.message, path);
            refused_count++;
        }
        recording_close(playback);
    }
    assert_true(refused_count > 60);
    recording_close(original);
    free(sound_file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_frame_plays_as_it_was_in_any_order_and_all_of_it_verifies),
        cmocka_unit_test(a_recording_of_version_1_opens_whole),
        cmocka_unit_test(roles_and_units_play_verify_and_are_taken_over),
        cmocka_unit_test(a_recording_of_version_3_opens_whole),
        cmocka_unit_test(a_recording_of_version_4_opens_whole),
        cmocka_unit_test(a_unit_that_is_named_after_a_stranger_is_damage),
        cmocka_unit_test(verifying_names_the_first_frame_that_differs_and_playing_does_not_mind),
        cmocka_unit_test(a_difference_is_put_down_to_another_release_only_if_one_made_the_recording),
        cmocka_unit_test(a_recording_begun_in_the_middle_verifies_and_one_taken_over_starts_there),
        cmocka_unit_test(a_full_disk_stops_the_recording_and_what_was_written_opens),
        cmocka_unit_test(an_existing_file_is_kept_and_a_foreign_or_newer_one_is_refused_by_name),
        cmocka_unit_test(a_damaged_file_is_refused_or_else_plays_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
