// Tool access and the audit, on cases whose answers are known.

#include "support/answers.h"

TEST(forty_degrees_do_for_a_ring_spanner_but_not_for_an_open_one)
{
    json_t *answer = ask(0, WORDS("fitter", "access", (SAMPLE("tight-bolt.step")), "--json"));
    const json_t *bolt = json_array_get(json_object_get(answer, "fasteners"), 0);
    assert_true(number_at(bolt, "diameter") == 8 && number_at(bolt, "pitch") == 1.25);
    assert_string_equal(text_at(bolt, "drive"), "hex");
    const char *names[] = {"open spanner", "ring spanner", "ratchet"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const json_t *tool = find(json_object_get(bolt, "tools"), "tool", names[i]);
        assert_near(number_at(tool, "swing"), i < 2 ? 40 : 0, 0.25);
        assert_int_equal(json_is_true(json_object_get(tool, "works")), i == 1);
        assert_string_equal(json_string_value(json_array_get(json_object_get(tool, "blockers"), 0)),
                            "tight bolt/housing");
    }
    json_decref(answer);
    json_decref(
        ask(1, WORDS("fitter", "access",
                     scratch_file("strict.json",
                                  "{'models': ['" SAMPLE(
                                      "tight-bolt.step") "'], 'standards': {'swing': {'ring spanner': 45}}}"),
                     "--json")));
    answer = ask(
        0, WORDS("fitter", "access",
                 scratch_file("none.json",
                              "{'models': ['" SAMPLE("tight-bolt.step") "'], 'fasteners': {'part': false}}"),
                 "--json"));
    assert_int_equal(json_array_size(json_object_get(answer, "fasteners")), 0);
    json_decref(answer);
}

TEST(the_bays_audit_has_each_kind_of_finding_and_notices_a_change_for_the_worse)
{
    json_t *answer = ask(0, WORDS("fitter", "audit", (SAMPLE("bay.json")), "--effort", "0.3", "--save",
                                  scratch_path("base.json"), "--json"));
    const json_t *parts = json_object_get(answer, "parts");
    const char *wanted[][2] = {
        {"bay/strap bolt", "trapped"},          {"bay/earth screw", "no tool"},
        {"bay/earth screw", "out of reach"},    {"bay/earth screw", "unseen"},
        {"bay/electronics box-1", "too heavy"}, {"bay/electronics box-1", "crooked path"}};
    for (int i = 0; i < COUNT_OF(wanted); i++) {
        assert_says(
            text_at(find(json_object_get(find(parts, "id", wanted[i][0]), "findings"), "kind", wanted[i][1]),
                    "rule"),
            "(");
    }
    assert_string_equal(text_at(json_array_get(parts, 0), "id"), "bay/strap bolt");
    assert_near(number_at(answer, "mean_time_to_repair"), (120 * (4 * 0.78 + 0.25) + 2 * 0.42) / 122, 1e-9);
    json_decref(answer);

    const char *worse = scratch_file(
        "worse.json",
        "{'models': ['" SAMPLE("bay.step") "'], 'fixed': ['frame', 'pipes', 'trolley', 'cable duct', "
                                           "'mount-1', 'mount-2', 'mount-3', 'mount-4']}");
    answer = ask(1, WORDS("fitter", "audit", worse, "--effort", "0.1", "--baseline",
                          scratch_path("base.json"), "-o", scratch_path("audit.html"), "--json"));
    assert_non_null(find(json_object_get(answer, "harder"), "id", "bay/electronics box-1"));
    assert_null(find(json_object_get(answer, "harder"), "id", "bay/earth screw"));
    bytes page = read_now(scratch_path("audit.html"));
    assert_says(page.data, "It came out before, and does not now.");
    assert_says(page.data, "data:image/jpeg;base64,");
    free(page.data);
    json_decref(answer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forty_degrees_do_for_a_ring_spanner_but_not_for_an_open_one),
        cmocka_unit_test(the_bays_audit_has_each_kind_of_finding_and_notices_a_change_for_the_worse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
