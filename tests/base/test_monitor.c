#include "base/job.h"
#include "base/monitor.h"
#include "base/system.h"
#include "support/expect.h"

enum {
    TURNS = 500
};

typedef struct rally {
    monitor *lock;
    int strokes;
} rally;

static void take_turns(rally *game, int side)
{
    monitor_enter(game->lock);
    for (int turn = 0; turn < TURNS; turn++) {
        while (game->strokes % 2 != side) {
            monitor_wait(game->lock);
        }
        game->strokes = 2 * turn + side + 1;
        monitor_wake_all(game->lock);
    }
    monitor_leave(game->lock);
}

static bool return_strokes(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    (void)out_error;
    take_turns(argument, 1);
    return true;
}

TEST(two_threads_take_turns)
{
    rally game = {monitor_create(), 0};
    job *opponent = job_start(return_strokes, &game);
    take_turns(&game, 0);
    error failure;
    assert_true(job_finish(opponent, &failure));
    assert_int_equal(game.strokes, 2 * TURNS);
    monitor_destroy(game.lock);
}

// On the wrong clock each wait would end at once, or never.
TEST(a_wait_that_nothing_wakes_lasts_its_time)
{
    monitor *lock = monitor_create();
    monitor_enter(lock);
    int waits = 0;
    for (double end = clock_seconds() + 0.02; clock_seconds() < end; waits++) {
        monitor_wait_at_most(lock, 0.02);
    }
    assert_in_range(waits, 0, 3);
    monitor_leave(lock);
    monitor_destroy(lock);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_threads_take_turns),
        cmocka_unit_test(a_wait_that_nothing_wakes_lasts_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
