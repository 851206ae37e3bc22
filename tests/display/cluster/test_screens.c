// Four ranks on this machine, beside one process.

#include "display/screens/senders.h"

#include <signal.h>

static const char *const names[] = {"a", "b", "c", "d"};

// A wall of four tiles, which fill the corner of the display.
static const char *tiled_wall(int port)
{
    char *tiles[4];
    for (int i = 0; i < 4; i++) {
        int x = i % 2 * 100 - 100;
        int z = i / 2 * -100;
        tiles[i] =
            text_format("{'name': '%s', 'lower_left': [%d, 0, %d], 'lower_right': [%d, 0, %d], 'upper_left': "
                        "[%d, 0, %d], 'pixels': [160, 160], 'output': {'position': [%d, %d]}}",
                        names[i], x, z, x + 100, z, x, z + 100, i % 2 * 160, i / 2 * 160);
    }
    char *text = text_format("{'screens': [%s, %s, %s, %s], 'eye': [0, -300, 90], 'stereo': 'anaglyph', "
                             "'model': 'fit', 'tracker': {'protocol': 'dtrack', 'port': %d, 'smoothing': 0}}",
                             tiles[0], tiles[1], tiles[2], tiles[3], port);
    const char *path = scratch_file("room.json", text);
    for (int i = 0; i < 4; i++) {
        free(tiles[i]);
    }
    free(text);
    return path;
}

static const char *bolted_plate(void)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return sketch_save(&model, "model.step", STEP_AP214);
}

static bytes picture_of(const char *folder, const char *name)
{
    char *path = text_format("%s/%s.png", scratch_path(folder), name);
    bytes content = read_now(path);
    free(path);
    return content;
}

static bool are_same(bytes a, bytes b)
{
    bool same = a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
    free(a.data);
    free(b.data);
    return same;
}

TEST(every_ranks_picture_equals_the_single_processs_on_the_same_frame)
{
    const char *model = bolted_plate();
    const char *pull =
        scratch_file("task.json", "{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 60], 'frames': 60}]}");
    const char *runs[][2] = {{"one", "40"}, {"four", "40"}, {"later", "41"}};
    for (int i = 0; i < COUNT_OF(runs); i++) {
        const char *const *words =
            WORDS("fitter", "render", model, "--display", tiled_wall(1), "--task", pull, "--frame",
                  runs[i][1], "-o", scratch_path(runs[i][0]), "--json");
        json_decref(
            ending_json(process_wait(i == 1 ? process_start_ranks("4", words) : process_start(words)), 0));
    }
    for (int i = 0; i < 4; i++) {
        assert_true(are_same(picture_of("one", names[i]), picture_of("four", names[i])));
    }
    assert_false(are_same(picture_of("later", "b"), picture_of("four", "b")));
}

// The wand holds down the button that hides the panel, whose clock would differ.
static bytes look_at_wall(int port)
{
    send_dtrack(port, pose_at(vec(40, -280, 120)), pose_at(vec(60, -150, 0)), 8);
    pause_briefly();
    bytes screenshot = read_display();
    const size_t row = (size_t)4 * 320;
    for (size_t y = 0; y < 320; y++) {
        memmove(screenshot.data + y * row, screenshot.data + y * 4 * DISPLAY_WIDTH, row);
    }
    return (bytes){screenshot.data, row * 320};
}

// The recording starts once the model is open, and the dialog that said so closes soon after.
static void wait_for_file(const char *path)
{
    for (int wait = 0; !file_exists(path); wait++, pause_briefly()) {
        assert_true(wait < 2 * PATIENCE);
    }
    for (int wait = 0; wait < 20; wait++) {
        pause_briefly();
    }
}

static int count_colours(bytes wall)
{
    bool seen[256] = {false};
    int count = 0;
    for (size_t i = 0; i < wall.size; i++) {
        count += !seen[(uint8_t)wall.data[i]];
        seen[(uint8_t)wall.data[i]] = true;
    }
    return count;
}

static bytes wait_for_steady_wall(int port)
{
    bytes last = look_at_wall(port);
    for (int steady_count = 0, wait = 0; steady_count < 25; wait++) {
        assert_true(wait < PATIENCE);
        bytes next = look_at_wall(port);
        steady_count =
            memcmp(next.data, last.data, last.size) == 0 && count_colours(next) > 100 ? steady_count + 1 : 0;
        free(last.data);
        last = next;
    }
    return last;
}

TEST(live_ranks_show_the_same_wall_and_one_that_dies_leaves_a_message_and_a_whole_recording)
{
    start_display();
    int port = free_udp_port();
    const char *model = bolted_plate();
    const char *display = tiled_wall(port);
    const char *paths[2] = {scratch_path("one.fitrec"), scratch_path("four.fitrec")};
    process single_rank = process_start(
        WORDS("fitter", "view", model, "--display", display, "--scale", "0.5", "--record", paths[0]));
    wait_for_file(paths[0]);
    bytes expected_picture = wait_for_steady_wall(port);
    kill(single_rank.id, SIGKILL);
    ending outcome = process_wait(single_rank);
    ending_free(&outcome);
    setenv("XDG_STATE_HOME", scratch_path("other-state"), true); // or it would offer to recover that work

    process ranks = process_start_ranks(
        "4", WORDS("fitter", "view", model, "--display", display, "--scale", "0.5", "--record", paths[1]));
    wait_for_file(paths[1]);
    bool same = false;
    for (int wait = 0; wait < PATIENCE && !same; wait++) {
        same =
            are_same(look_at_wall(port), (bytes){memory_copy(expected_picture.data, expected_picture.size, 1),
                                                 expected_picture.size});
    }
    assert_true(same);

    bytes id = read_now(scratch_path("rank-2"));
    kill((pid_t)strtol(id.data, NULL, 10), SIGKILL);
    outcome = process_wait(ranks);
    assert_int_not_equal(outcome.status, 0);
    assert_says(outcome.errors.data, "another rank has died");
    assert_false(file_exists(scratch_path("four.fitrec-wal")));
    json_decref(ending_json(process_run(WORDS("fitter", "replay", paths[1], "--verify", "--json")), 0));
    ending_free(&outcome);
    free(id.data);
    free(expected_picture.data);
}

TEST(an_audit_on_three_ranks_equals_that_of_one_process)
{
    const char *const *words =
        WORDS("fitter", "audit",
              scratch_file("two.json", "{'models': ['" SOURCE_FOLDER
                                       "/assets/samples/slider-crank.step', {'file': '" SOURCE_FOLDER
                                       "/assets/samples/hatch.step', 'motion': [1,0,0,0, 0,1,0,300, "
                                       "0,0,1,0]}], 'fixed': ['base', 'housing']}"),
              "--json");
    json_t *one = ending_json(process_run(words), 0);
    json_t *three = ending_json(process_wait(process_start_ranks("3", words)), 0);
    assert_int_equal(json_array_size(json_object_get(one, "sequence")), 4);
    assert_true(json_equal(one, three));
    json_decref(one);
    json_decref(three);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_ranks_picture_equals_the_single_processs_on_the_same_frame),
        cmocka_unit_test(
            live_ranks_show_the_same_wall_and_one_that_dies_leaves_a_message_and_a_whole_recording),
        cmocka_unit_test(an_audit_on_three_ranks_equals_that_of_one_process),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
