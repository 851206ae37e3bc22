// Text, its encodings, and JSON values.

#include "base/encoding.h"
#include "base/json.h"
#include "support/expect.h"

TEST(text_that_could_garble_a_terminal_is_made_printable)
{
    char text[] = "a\x1b[2J\n\xc3\x98 \xff\xed\xa0\x80\xe8\x9e\xba\xc3";
    text_make_printable(text);
    assert_string_equal(text, "a?[2J?\xc3\x98 ????\xe8\x9e\xba?");
}

TEST(a_swap_of_two_letters_is_one_mistake)
{
    assert_int_equal(text_distance("mvoe", "move"), 1);
    assert_int_equal(text_distance("Plate", "platte"), 1);
    assert_int_equal(text_distance("", "nut"), 3);
}

TEST(a_code_page_is_guessed_unless_the_text_is_utf8)
{
    const struct {
        const char *saved_text, *utf8_text;
        code_page page;
    } cases[] = {{"Geh\xe4use", "Gehäuse", PAGE_WESTERN},
                 {"\xc1\xee\xeb\xf2", "Болт", PAGE_CYRILLIC},
                 {"\x83\x6c\x83\x57", "ネジ", PAGE_JAPANESE},
                 {"\xef\xbb\xbf螺栓", "螺栓", PAGE_UNKNOWN}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        bytes content = {text_copy(cases[i].saved_text), strlen(cases[i].saved_text)};
        assert_int_equal(encoding_make_utf8(&content, PAGE_UNKNOWN), cases[i].page);
        assert_string_equal(content.data, cases[i].utf8_text);
        free(content.data);
    }
}

TEST(a_motion_survives_json_and_one_that_scales_is_refused)
{
    error failure;
    pose3d motion = pose_turn_about(vec(1, -2, 2), vec(10, 20, 30));
    pose3d result = pose_identity();
    json_place place = {.value = json_from_motion(motion), .key = "file", .failure = &failure};
    assert_works(json_read_motion(&place, &result), failure);
    assert_same_pose(result, motion, 1e-12);
    json_array_set_new(place.value, 0, json_real(2));
    assert_false(json_read_motion(&place, &result));
    assert_says(failure.message, "not a rigid motion");
    json_decref(place.value);
}

TEST(a_complaint_gives_the_file_and_the_path_to_the_value)
{
    error failure;
    json_t *value = json_loads("{\"joints\": [{}, {\"pitch\": \"2\"}]}", 0, NULL);
    json_place root = {.value = value, .key = "scene.json", .failure = &failure};
    json_place joints = json_member(&root, "joints");
    json_place joint = json_item(&joints, 1);
    double pitch = 0;
    assert_false(json_read_number(MEMBER(&joint, "pitch"), 1, 9, &pitch));
    assert_string_equal(failure.message,
                        "scene.json: joints[1].pitch: must be a number from 1 to 9, without quotes");
    assert_false(JSON_TAKES(&root, "models", "joint"));
    assert_string_equal(failure.message,
                        "scene.json: unknown key \"joints\"; the nearest known one is \"joint\"");
    json_decref(value);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_that_could_garble_a_terminal_is_made_printable),
        cmocka_unit_test(a_swap_of_two_letters_is_one_mistake),
        cmocka_unit_test(a_code_page_is_guessed_unless_the_text_is_utf8),
        cmocka_unit_test(a_motion_survives_json_and_one_that_scales_is_refused),
        cmocka_unit_test(a_complaint_gives_the_file_and_the_path_to_the_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
