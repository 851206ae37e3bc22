// The work instruction for replacing a part.

#include "support/answers.h"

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
    assert_true(count < 2 * (bolt_count + 1));
    assert_near(minutes, 4 * (0.34 + 0.44) + 0.25, 1e-9);
    assert_near(number_at(procedure, "minutes"), minutes, 1e-9);
    assert_true(json_array_size(json_object_get(procedure, "tools")) > 0);
    json_decref(procedure);

    bytes page = read_now(scratch_path("box.html"));
    assert_says(page.data, "data:image/jpeg;base64,");
    assert_says(page.data, "too much for one person");
    free(page.data);
    bytes table = read_now(scratch_path("box.csv"));
    assert_says(table.data, "\"refit\",\"Fit the new electronics box-1.\",\"\",0.15");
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(like_fasteners_are_one_step_and_the_refitting_is_the_removal_reversed),
        cmocka_unit_test(a_name_stays_text_in_the_page_and_a_trapped_part_has_no_procedure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
