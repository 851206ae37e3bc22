// The program, from its command line.

#include "support/process.h"

static const char *bolted_plate(double hole_radius)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, hole_radius);
    return sketch_save(&model, "model.step", STEP_AP214);
}

static json_t *item_of(json_t *answer, const char *key, size_t index)
{
    return json_array_get(json_object_get(answer, key), index);
}

static const char *text_of(json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static void expect_prints(const char *const *words, int status, const char *expectation)
{
    ending result = process_run(words);
    assert_says(status == 2 ? result.errors.data : result.output.data, expectation);
    assert_int_equal(result.status, status);
    assert_true(status != 2 || (result.output.size == 0 && strchr(result.errors.data, '\n') ==
                                                               result.errors.data + result.errors.size - 1));
    ending_free(&result);
}

TEST(info_and_mates_describe_the_model)
{
    const char *model = bolted_plate(5);
    json_t *info = ending_json(process_run(WORDS("fitter", "info", model, "--json")), 0);
    assert_string_equal(text_of(item_of(info, "parts", 1), "id"), "model/bolt");
    assert_true(json_is_true(json_object_get(item_of(info, "parts", 0), "fixed")));
    assert_near(json_number_value(item_of(info, "max", 2)), 6, 1e-9);
    json_decref(info);
    json_t *mates = ending_json(process_run(WORDS("fitter", "mates", "--json", "--freedoms", model)), 0);
    assert_string_equal(text_of(item_of(mates, "mates", 0), "type"), "concentric");
    assert_string_equal(text_of(item_of(json_object_get(mates, "freedoms"), "model/bolt", 0), "type"),
                        "turn");
    json_decref(mates);
    expect_prints(WORDS("fitter", "info", model), 0, "model/plate  (fixed)");
    expect_prints(WORDS("fitter", "mates", model, "--freedoms"), 0, "model/bolt: 1 freedom: turns about z");
}

TEST(run_reports_motions_and_events_and_can_save_the_scene)
{
    const char *model = bolted_plate(5);
    const char *task_path =
        scratch_file("task.json", "{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 50]}, {'release': true}]}");
    json_t *run = ending_json(
        process_run(WORDS("fitter", "run", model, task_path, "--json", "--save", scratch_path("out.json"))),
        0);
    assert_near(json_number_value(item_of(json_object_get(run, "motions"), "model/bolt", 11)), 50, 1e-6);
    assert_string_equal(text_of(item_of(run, "events", 1), "type"), "broken");
    assert_int_equal(json_integer_value(json_object_get(run, "frames")), 92);
    json_decref(run);
    expect_prints(WORDS("fitter", "run", model, task_path), 0, "model/bolt is 50.00 mm");
    expect_prints(WORDS("fitter", "mates", scratch_path("out.json")), 0, "Mates: 0.");
}

TEST(check_exits_with_1_only_if_it_finds_something)
{
    expect_prints(WORDS("fitter", "check", bolted_plate(5), "--clearance=1"), 0, "Gaps under 1 mm: 0.");
    const char *tapped_model = bolted_plate(4.2);
    json_t *report = ending_json(process_run(WORDS("fitter", "check", tapped_model, "--json")), 1);
    assert_near(json_number_value(json_object_get(item_of(report, "clashes", 0), "depth")), 0.8, 0.1);
    json_decref(report);
    expect_prints(WORDS("fitter", "check", tapped_model, "--depth", "1"), 0, "Clashes deeper than 1 mm: 0.");
}

TEST(render_writes_a_png_of_the_size_asked)
{
    const char *path = scratch_path("picture.png");
    expect_prints(WORDS("fitter", "render", bolted_plate(5), "-o", path, "--view", "top", "--width", "200",
                        "--height", "120"),
                  0, "Wrote");
    bytes png;
    error failure;
    assert_works(file_read(path, 1U << 20U, &png, &failure), failure);
    assert_memory_equal(png.data + 12, "IHDR\0\0\0\xc8\0\0\0\x78", 12);
    free(png.data);
}

TEST(help_and_version_print_and_bad_usage_gets_one_line)
{
    unsetenv("DISPLAY");
    const char *model = bolted_plate(5);
    expect_prints(WORDS("fitter", "--version"), 0, "fitter 0.");
    expect_prints(WORDS("fitter", "--help"), 0, "render");
    expect_prints(WORDS("fitter", "check", "-h"), 0, "--clearance MM");
    expect_prints(WORDS("fitter", "inof"), 2, "the nearest command is info");
    expect_prints(WORDS("fitter", "run", model), 2, "run needs a TASK");
    expect_prints(WORDS("fitter", "check", model, "--clearence", "1"), 2, "the nearest is --clearance");
    expect_prints(WORDS("fitter", "check", model, "--clearance", "nan"), 2, "must be a number");
    expect_prints(WORDS("fitter", "render", model, "-o", model), 2, "must end in .png");
    expect_prints(WORDS("fitter", "info", "line\nbreak.step", "--json"), 2,
                  "line?break.step: cannot open it");
    expect_prints(WORDS("fitter", "missing.step"), 2, "missing.step: cannot open it");
    expect_prints(WORDS("fitter", model), 2, "cannot open a window");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(info_and_mates_describe_the_model),
        cmocka_unit_test(run_reports_motions_and_events_and_can_save_the_scene),
        cmocka_unit_test(check_exits_with_1_only_if_it_finds_something),
        cmocka_unit_test(render_writes_a_png_of_the_size_asked),
        cmocka_unit_test(help_and_version_print_and_bad_usage_gets_one_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
