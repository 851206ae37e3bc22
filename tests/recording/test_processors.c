// The same answer on any processor. glibc can be told to choose its routines as it would on one without fused
// multiply-adds. Where the processor really has none, these only compare two runs.

#include "cad/import/import.h"
#include "cad/model/coding.h"
#include "support/process.h"

#define SAMPLES SOURCE_FOLDER "/assets/samples/"

// For the programs that are started from here on. Nothing may come from the cache of another run.
static void choose_processor(bool is_old)
{
    setenv("GLIBC_TUNABLES", is_old ? "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4" : "", 1);
    setenv("FITTER_CACHE_MEGABYTES", "0", 1);
}

static json_t *answer_on(bool is_old, const char *const *words)
{
    choose_processor(is_old);
    json_t *answer = ending_json(process_run(words), 0);
    json_object_del(answer, "solve_ms");
    return answer;
}

static void expect_same_answer(const char *const *words)
{
    json_t *old_answer = answer_on(true, words);
    json_t *new_answer = answer_on(false, words);
    assert_true(json_equal(old_answer, new_answer));
    json_decref(old_answer);
    json_decref(new_answer);
}

TEST(a_file_is_meshed_to_the_same_bits)
{
    coder codes[2] = {0};
    for (int i = 0; i < 2; i++) {
        choose_processor(i == 0);
        cad_model model;
        error failure;
        assert_works(cad_read(SAMPLES "bay.step", NULL, &model, &failure), failure);
        code_model(&codes[i], &model);
        cad_model_free(&model);
    }
    assert_int_equal(codes[0].bytes.count, codes[1].bytes.count);
    assert_int_equal(memcmp(codes[0].bytes.items, codes[1].bytes.items, (size_t)codes[0].bytes.count), 0);
    free(codes[0].bytes.items);
    free(codes[1].bytes.items);
}

TEST(a_recording_from_an_old_processor_verifies_and_ends_on_the_same_bits)
{
    const char *model = SAMPLES "bay.json";
    const char *script = SAMPLES "bay-swap.task.json";
    const char *path = scratch_path("old.fitrec");
    json_t *old_run = answer_on(true, WORDS("fitter", "run", model, script, "--record", path, "--json"));
    json_t *new_run = answer_on(false, WORDS("fitter", "run", model, script, "--json"));
    json_t *replay = answer_on(false, WORDS("fitter", "replay", path, "--verify", "--json"));
    assert_true(json_is_true(json_object_get(replay, "verified")));
    assert_true(json_equal(json_object_get(old_run, "motions"), json_object_get(new_run, "motions")));
    assert_true(json_equal(json_object_get(old_run, "events"), json_object_get(new_run, "events")));
    json_decref(old_run);
    json_decref(new_run);
    json_decref(replay);
}

TEST(a_part_comes_out_by_the_same_path)
{
    const char *model = SAMPLES "hatch.step";
    expect_same_answer(WORDS("fitter", "remove", model, "part", "--seed", "3", "--json"));
}

TEST(a_tube_takes_the_same_route)
{
    const char *spec = SAMPLES "routes/past-a-beam.json";
    expect_same_answer(WORDS("fitter", "route", spec, "--json"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_meshed_to_the_same_bits),
        cmocka_unit_test(a_recording_from_an_old_processor_verifies_and_ends_on_the_same_bits),
        cmocka_unit_test(a_part_comes_out_by_the_same_path),
        cmocka_unit_test(a_tube_takes_the_same_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
