// The work instruction for replacing a part.

#include "support/answers.h"
#include "support/bolted_lid.h"

TEST(like_fasteners_are_one_step_and_the_refitting_is_the_removal_reversed)
{
    json_t *procedure = ask(0, WORDS("fitter", "procedure", (SAMPLE("bay.json")), "electronics box-1", "-o",
                                     scratch_path("box.html"), "--csv", scratch_path("box.csv"), "--json"));
    const json_t *steps = json_object_get(procedure, "steps");
    size_t count = json_array_size(steps);
    size_t bolt_count = 0;
    double minutes = 0;
    for (size_t i = 0; i < count; i++) {
        const json_t *step = json_array_get(steps, i);
        assert_string_equal(text_at(step, "action"), 2 * i < count ? "remove" : "refit");
        assert_true(json_equal(json_object_get(step, "parts"),
                               json_object_get(json_array_get(steps, count - 1 - i), "parts")));
        minutes += number_at(step, "minutes");
        if (2 * i + 2 < count) {
            assert_non_null(text_at(step, "tool"));
            bolt_count += json_array_size(json_object_get(step, "parts"));
        }
    }
    assert_int_equal(bolt_count, 4);
    assert_int_equal(count, 4);
    assert_says(text_at(json_array_get(steps, 0), "text"), "moving 2 to the right and 2 to the left.");
    assert_says(text_at(json_array_get(steps, 1), "text"), "mm upwards, and then towards the front.");
    assert_says(text_at(json_array_get(steps, 2), "text"), "towards the back, and then ");
    assert_near(minutes, 4 * (0.34 + 0.44) + 0.25, 1e-9);
    assert_near(number_at(procedure, "minutes"), minutes, 1e-9);
    assert_true(json_array_size(json_object_get(procedure, "tools")) > 0);
    json_decref(procedure);

    bytes page = read_now(scratch_path("box.html"));
    assert_says(page.data, "data:image/jpeg;base64,");
    assert_says(page.data, "too much for one person");
    free(page.data);
    bytes table = read_now(scratch_path("box.csv"));
    assert_says(table.data, "3,\"refit\",\"Fit the new electronics box, ");
    assert_says(table.data, "mm downwards.\",\"\",0.15,\"");
    free(table.data);
}

TEST(a_name_stays_text_in_the_page_and_a_trapped_part_has_no_procedure)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(-50, -50, -20), vec(50, 50, 0));
    sketch_box(&model, "<b>lid", vec(-10, -10, 0), vec(10, 10, 5));
    json_decref(ask(0, WORDS("fitter", "procedure", sketch_save(&model, "lid.step", STEP_AP214), "<b>lid",
                             "-o", scratch_path("lid.html"), "--json")));
    bytes page = read_now(scratch_path("lid.html"));
    assert_says(page.data, "&lt;b&gt;lid");
    assert_null(strstr(page.data, "<b>lid"));
    free(page.data);

    json_t *answer = ask(1, WORDS("fitter", "procedure", (SAMPLE("sealed.step")), "part", "--json"));
    assert_string_equal(text_at(answer, "outcome"), "trapped");
    assert_int_equal(json_array_size(json_object_get(answer, "steps")), 0);
    json_decref(answer);
}

static const json_t *step_at(const json_t *procedure, size_t index)
{
    return json_array_get(json_object_get(procedure, "steps"), index);
}

static size_t count_at(const json_t *object, const char *key)
{
    return json_array_size(json_object_get(object, key));
}

TEST(washers_and_nuts_come_off_with_their_screws_and_the_held_end_is_named)
{
    for (int has_pockets = 0; has_pockets < 2; has_pockets++) {
        json_t *procedure =
            ask(0, WORDS("fitter", "procedure", bolted_lid(has_pockets, ""), "lid", "--json"));
        assert_int_equal(count_at(procedure, "steps"), 4);
        const json_t *step = step_at(procedure, 0);
        assert_int_equal(count_at(step, "parts"), 6);
        assert_says(text_at(step, "text"), "from the lid, moving them upwards. Take off 2 × M6 ");
        assert_says(text_at(step, "tool_text"), "Turn the screws with the hex key 5");
        assert_says(text_at(step, "tool_text"), has_pockets ? "The nuts are held by their pockets."
                                                            : "and hold the nuts with the open spanner 10.");
        assert_int_equal(count_at(procedure, "tools"), has_pockets ? 1 : 2);
        assert_int_equal(count_at(procedure, "kept_parts"), 3);
        assert_near(number_at(json_array_get(json_object_get(procedure, "kept_parts"), 2), "count"), 2, 0);
        assert_says(text_at(step_at(procedure, 1), "text"), "Take out the lid, moving it ");
        assert_says(text_at(step_at(procedure, 3), "text"), "moving them downwards. Put back 2 × M6 ");
        json_decref(procedure);
    }
}

// Replaces the last recording.
static const char *record(const char *scene_path, const char *const *steps, int count)
{
    char *text = text_copy("{'steps': [");
    for (int i = 0; i < count; i++) {
        text_append(&text, "%s%s", steps[i], i < count - 1 ? ", " : "]}");
    }
    const char *path = scratch_path("attempt.fitrec");
    remove(path);
    json_decref(ask(
        0, WORDS("fitter", "run", scene_path, scratch_file("task.json", text), "--record", path, "--json")));
    free(text);
    return path;
}

#define TAKE(part, shift)                                                                                    \
    "{'grab': '" part "', 'alone': true}, {'move': " shift ", 'frames': 20}, {'release': true}"
#define TURN(tool, part)                                                                                     \
    "{'tool': '" tool "', 'on': '" part "'}, {'swing': 60, 'frames': 20}, {'put_away': true}"

TEST(a_recording_gives_its_own_order_and_tools_without_its_fumbles)
{
    static const char *const steps[] = {
        TAKE("lid", "[0, 0, 30]"), // in vain
        TAKE("block", "[0, 0, 50]"),
        TAKE("block", "[0, 0, -50]"),
        TURN("hex driver", "screw-2"),
        TURN("hex driver", "screw-1"),
        TAKE("screw-2", "[0, 0, 70]") ", {'put_away': 'screw-2'}",
        TAKE("washer-2", "[0, 0, 40]") ", {'put_away': 'washer-2'}",
        TAKE("screw-1", "[0, 0, 70]") ", {'put_away': 'screw-1'}",
        TAKE("washer-1", "[0, 0, 40]") ", {'put_away': 'washer-1'}",
        "{'grab': 'lid'}, {'move': [0, 0, 8]}, {'move': [0, 25, 0]}, {'move': [0, -25, 0]}",
        "{'move': [0, 0, 60]}, {'release': true}",
        TAKE("lid", "[0, 0, -68]")};
    const char *path = record(bolted_lid(false, ""), steps, COUNT_OF(steps));
    json_t *procedure =
        ask(0, WORDS("fitter", "procedure", path, "-o", scratch_path("attempt.html"), "--json"));
    assert_string_equal(text_at(procedure, "id"), "model/lid");
    assert_int_equal(count_at(procedure, "steps"), 4);
    const json_t *parts = json_object_get(step_at(procedure, 0), "parts");
    assert_int_equal(json_array_size(parts), 4);
    assert_string_equal(json_string_value(json_array_get(parts, 0)), "model/screw-2");
    assert_string_equal(text_at(step_at(procedure, 0), "tool"), "hex driver 5");
    assert_string_equal(text_at(step_at(procedure, 1), "text"), "Take out the lid, moving it upwards.");
    json_decref(procedure);
    bytes page = read_now(scratch_path("attempt.html"));
    assert_says(page.data, "a recorded attempt");
    free(page.data);

    procedure = ask(0, WORDS("fitter", "procedure", path, "screw-2", "--json"));
    assert_int_equal(count_at(procedure, "steps"), 2);
    json_decref(procedure);
    ending refusal = process_run(WORDS("fitter", "procedure", path, "nut-1"));
    assert_int_equal(refusal.status, 2);
    assert_says(refusal.errors.data, "is not taken out in this recording");
    ending_free(&refusal);
}

TEST(a_spare_is_the_new_part_and_a_missing_tool_is_owned_up_to)
{
    const char *path = scratch_path("swap.fitrec");
    json_decref(ask(0, WORDS("fitter", "run", (SAMPLE("bay.json")), (SAMPLE("bay-swap.task.json")),
                             "--record", path, "--json")));
    json_t *procedure = ask(0, WORDS("fitter", "procedure", path, "--json"));
    assert_says(text_at(procedure, "id"), "electronics box-1");
    assert_int_equal(count_at(procedure, "steps"), 4);
    assert_null(text_at(step_at(procedure, 0), "tool"));
    assert_says(text_at(step_at(procedure, 0), "tool_text"), "The recording used no tool.");
    json_decref(procedure);
}

TEST(a_recording_in_which_nothing_comes_out_and_a_model_with_no_part_are_refused)
{
    const char *scene_path = bolted_lid(false, "");
    ending refusal =
        process_run(WORDS("fitter", "procedure", record(scene_path, WORDS(TAKE("lid", "[0, 0, 30]")), 1)));
    assert_int_equal(refusal.status, 2);
    assert_says(refusal.errors.data, "no part is taken out");
    ending_free(&refusal);
    refusal = process_run(WORDS("fitter", "procedure", scene_path));
    assert_int_equal(refusal.status, 2);
    assert_says(refusal.errors.data, "needs the PART");
    ending_free(&refusal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(like_fasteners_are_one_step_and_the_refitting_is_the_removal_reversed),
        cmocka_unit_test(a_name_stays_text_in_the_page_and_a_trapped_part_has_no_procedure),
        cmocka_unit_test(washers_and_nuts_come_off_with_their_screws_and_the_held_end_is_named),
        cmocka_unit_test(a_recording_gives_its_own_order_and_tools_without_its_fumbles),
        cmocka_unit_test(a_spare_is_the_new_part_and_a_missing_tool_is_owned_up_to),
        cmocka_unit_test(a_recording_in_which_nothing_comes_out_and_a_model_with_no_part_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
