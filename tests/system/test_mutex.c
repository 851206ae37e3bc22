#include "support/expect.h"
#include "system/job.h"
#include "system/mutex.h"
#include "system/system.h"

enum {
    TURNS = 500
};

typedef struct rally {
    mutex *lock;
    condition_variable *changed;
    int strokes;
} rally;

static void take_turns(rally *game, int side)
{
    mutex_lock(game->lock);
    for (int turn = 0; turn < TURNS; turn++) {
        while (game->strokes % 2 != side) {
            condition_wait(game->changed, game->lock);
        }
        game->strokes = 2 * turn + side + 1;
        condition_broadcast(game->changed);
    }
    mutex_unlock(game->lock);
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
    rally game = {mutex_create(), condition_create(), 0};
    job *opponent = job_start(return_strokes, &game);
    take_turns(&game, 0);
    error failure;
    assert_true(job_finish(opponent, &failure));
    assert_int_equal(game.strokes, 2 * TURNS);
    condition_destroy(game.changed);
    mutex_destroy(game.lock);
}

// On the wrong clock each wait would end at once, or never.
TEST(a_wait_that_nothing_wakes_lasts_its_time)
{
    mutex *lock = mutex_create();
    condition_variable *changed = condition_create();
    mutex_lock(lock);
    int waits = 0;
    for (double end = clock_seconds() + 0.02; clock_seconds() < end; waits++) {
        condition_wait_at_most(changed, lock, 0.02);
    }
    assert_in_range(waits, 0, 3);
    mutex_unlock(lock);
    condition_destroy(changed);
    mutex_destroy(lock);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_threads_take_turns),
        cmocka_unit_test(a_wait_that_nothing_wakes_lasts_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
