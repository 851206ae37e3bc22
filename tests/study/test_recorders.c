// Ending a study's recorders when the disk will take no more.

#include "study/study.h"
#include "support/fixture.h"

#include <sys/resource.h>

// Pulls a bolt, and ends the recorders while no file can be written to. Returns what ending them did.
static bool end_on_a_full_disk(bool is_done_with, error *out_error)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    error failure;
    study_state *study = study_open(sketch_save(&model, "model.step", STEP_AP214), NULL, &failure);
    assert_works(study && recorders_begin(&study->recorders, study->model.view, NULL, &failure), failure);
    assert_non_null(study->recorders.recovery_recorder);
    model_command(&study->model, SIM_GRAB, study_assembly(study)->parts.items[1].node);
    study_step(study);

    struct rlimit usual_limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual_limit), 0);
    process_survive_file_limits();
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, usual_limit.rlim_max}), 0);
    study->model.hands[0].position.z += 5;
    study_step(study);
    bool ok = recorders_end(&study->recorders, is_done_with, out_error);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual_limit), 0);
    study_free(study);
    return ok;
}

TEST(work_that_is_to_be_recovered_but_cannot_all_be_written_is_an_error)
{
    error failure = {""};
    assert_false(end_on_a_full_disk(false, &failure));
    assert_says(failure.message, "the last of the work could not be kept for recovery: ");
}

TEST(it_is_no_error_if_the_user_is_done_with_the_work)
{
    error failure;
    assert_works(end_on_a_full_disk(true, &failure), failure);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(work_that_is_to_be_recovered_but_cannot_all_be_written_is_an_error),
        cmocka_unit_test(it_is_no_error_if_the_user_is_done_with_the_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
