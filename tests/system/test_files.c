// Paths, folders and files.

#include "support/fixture.h"
#include "system/json_file.h"

TEST(a_folder_lists_numbered_names_in_their_order)
{
    error failure;
    text_list names = {0};
    assert_works(folder_make(scratch_path("numbered"), &failure), failure);
    scratch_file("numbered/bolt 10", "");
    scratch_file("numbered/bolt 9", "");
    assert_works(folder_list(scratch_path("numbered"), &names, &failure), failure);
    assert_string_equal(names.items[0], "bolt 9");
    text_list_free(&names);
}

TEST(a_failed_write_names_the_file_and_leaves_nothing_behind)
{
    error failure;
    const char *folder = scratch_path("");
    text_list before = {0};
    text_list after = {0};
    assert_works(folder_list(folder, &before, &failure), failure);
    assert_false(file_write(scratch_path("missing/out.png"), "x", 1, &failure));
    assert_says(failure.message, "missing/out.png: cannot write it");
    assert_false(file_write("/dev/full", "x", 1, &failure));
    assert_says(failure.message, "No space left");
    assert_works(folder_list(folder, &after, &failure), failure);
    assert_int_equal(after.count, before.count);
    text_list_free(&before);
    text_list_free(&after);
}

TEST(a_relative_path_leads_back_to_the_same_file)
{
    const char *cases[][3] = {{"/no/such/a/scene.json", "/no/such/b/model.step", "../b/model.step"},
                              {"/no/such/scene.json", "/no/such/model.step", "model.step"},
                              {"/no/scene.json", "/none/model.step", "/none/model.step"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char *relative = path_relative_to(cases[i][0], cases[i][1]);
        assert_string_equal(relative, cases[i][2]);
        free(relative);
    }
}

TEST(json_opens_as_windows_editors_save_it)
{
    const bytes files[] = {
        {"\xef\xbb\xbf[7]\r\n", 8}, {"\xff\xfe[\0007\0]\0", 8}, {"\xfe\xff\0[\0007\0]", 8}};
    for (int i = 0; i < COUNT_OF(files); i++) {
        error failure;
        json_place root;
        const char *path = scratch_path("seven.json");
        assert_works(file_write(path, files[i].data, files[i].size, &failure) &&
                         json_open(path, &root, &failure),
                     failure);
        assert_near(json_number_value(json_array_get(root.value, 0)), 7, 0);
        json_decref(root.value);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_folder_lists_numbered_names_in_their_order),
        cmocka_unit_test(a_failed_write_names_the_file_and_leaves_nothing_behind),
        cmocka_unit_test(a_relative_path_leads_back_to_the_same_file),
        cmocka_unit_test(json_opens_as_windows_editors_save_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
