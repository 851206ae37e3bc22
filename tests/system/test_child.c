#include "support/expect.h"
#include "support/fixture.h"
#include "system/child.h"
#include "system/store.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

static child_end run_script(const char *script, double seconds, const progress *watcher,
                            byte_list *out_answer, error *out_error)
{
    return child_run(&(child_def){(const char *[]){"/bin/sh", "-c", script, NULL},
                                  (const char *[]){"First", "Second", NULL}, seconds, 20},
                     watcher, out_answer, out_error);
}

static child_end end_of(const char *script, double seconds, const progress *watcher, error *out_error)
{
    byte_list answer;
    child_end end = run_script(script, seconds, watcher, &answer, out_error);
    assert_int_equal(answer.count, 0);
    free(answer.items);
    return end;
}

static bool cancel_at_second(void *context, const char *stage, double fraction)
{
    *(double *)context = fraction;
    return strcmp(stage, "Second") != 0;
}

TEST(a_child_answers_after_its_reports)
{
    byte_list answer;
    assert_int_equal(run_script("printf '\\001\\175\\377yes'", 100, NULL, &answer, &(error){""}),
                     CHILD_ANSWERED);
    assert_int_equal(answer.count, 3);
    assert_memory_equal(answer.items, "yes", 3);
    free(answer.items);
}

TEST(a_child_that_crashes_hangs_swells_or_is_cancelled_ends_alone)
{
    error failure;
    double fraction = 0;
    assert_int_equal(end_of("ulimit -c 0; printf '\\377half'; kill -SEGV $$", 100, NULL, &failure),
                     CHILD_FAILED);
    assert_says(failure.message, "crashed on it: Segmentation fault");
    assert_int_equal(end_of("exit 0", 100, NULL, &failure), CHILD_FAILED);
    assert_int_equal(end_of("exec sleep 1000", 0.05, NULL, &failure), CHILD_TOO_SLOW);
    assert_int_equal(end_of("a=x; while [ ${#a} -lt 50000000 ]; do a=$a$a; done; while :; do :; done", 100,
                            NULL, &failure),
                     CHILD_TOO_LARGE);
    assert_int_equal(end_of("printf '\\001\\175'; exec sleep 1000", 100,
                            &(progress){cancel_at_second, &fraction}, &failure),
                     CHILD_CANCELLED);
    assert_near(fraction, 0.5, 0);
}

static bool is_stored(const char *name)
{
    bytes content;
    bool found = store_get("shelf", name, &content);
    free(content.data);
    return found;
}

TEST(a_full_store_drops_what_was_used_longest_ago)
{
    const bytes content = {NEW(char, 400000), 400000};
    store_put("shelf", "a", &content, 1);
    store_put("shelf", "b", &content, 1);
    assert_int_equal(
        utimensat(AT_FDCWD, scratch_path("fitter/shelf/a"), (struct timespec[]){{1, 0}, {1, 0}}, 0), 0);
    assert_int_equal(
        utimensat(AT_FDCWD, scratch_path("fitter/shelf/b"), (struct timespec[]){{2, 0}, {2, 0}}, 0), 0);
    assert_true(is_stored("a"));
    store_put("shelf", "c", &content, 1);
    store_put("shelf", "too large", &content, 0.3);
    assert_true(is_stored("a") && is_stored("c"));
    assert_false(is_stored("b") || is_stored("too large"));
    free(content.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_child_answers_after_its_reports),
        cmocka_unit_test(a_child_that_crashes_hangs_swells_or_is_cancelled_ends_alone),
        cmocka_unit_test(a_full_store_drops_what_was_used_longest_ago),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
