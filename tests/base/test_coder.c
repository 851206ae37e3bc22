// Structures as bytes.

#include "base/coder.h"
#include "base/text.h"
#include "support/expect.h"

typedef struct sample {
    int64_t number;
    char *name;
    pose3d pose;
} sample;

static void code_sample(coder *code, sample *value)
{
    code_whole(code, &value->number);
    code_text(code, &value->name);
    code_pose(code, &value->pose);
}

TEST(what_is_written_reads_back_and_any_cut_fails)
{
    sample original = {INT64_MIN, "bolt", pose_turn_about(vec(1, 2, 3), vec(4, 5, 6))};
    coder writer = {0};
    code_sample(&writer, &original);
    for (int length = 0; length <= writer.bytes.count; length++) {
        coder reader = {.bytes = {writer.bytes.items, length, length}, .reading = true};
        sample copy = {0};
        code_sample(&reader, &copy);
        assert_int_equal(reader.failed, length < writer.bytes.count);
        if (!reader.failed) {
            assert_true(copy.number == original.number && pose_equal(copy.pose, original.pose));
            assert_string_equal(copy.name, original.name);
        }
        free(copy.name);
    }
    free(writer.bytes.items);
}

// This is the example in docs/recording-format.md.
TEST(a_small_change_takes_one_byte)
{
    coder code = {0};
    code_change(&code, &(double){1.247}, 1.250, 0.001);
    assert_int_equal(code.bytes.count, 1);
    assert_int_equal(code.bytes.items[0], 5);
    code.reading = true;
    double gap = 0;
    code_change(&code, &gap, 1.250, 0.001);
    assert_near(gap, 1.247, 1e-12);
    free(code.bytes.items);
}

TEST(a_number_out_of_its_range_fails_and_reads_as_the_lowest)
{
    coder code = {0};
    code_int(&code, &(int){12}, 0, 99);
    code.reading = true;
    int value = 0;
    code_int(&code, &value, 3, 11);
    assert_true(code.failed);
    assert_int_equal(value, 3);
    free(code.bytes.items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_reads_back_and_any_cut_fails),
        cmocka_unit_test(a_small_change_takes_one_byte),
        cmocka_unit_test(a_number_out_of_its_range_fails_and_reads_as_the_lowest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
