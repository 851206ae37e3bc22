// Welds, the mate rule, and the count of work.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

enum {
    MAX_CUBES = 1200,
    ROW_LENGTH = 40
};

// Cubes of 10 mm, side by side in rows, 50 mm above a fixed table. Each has its index as its user data.
typedef struct board {
    cm_manager *manager;
    cm_object_id table, cubes[MAX_CUBES];
    int count;
} board;

static vec3d cube_corner(int index)
{
    int row = index / ROW_LENGTH;
    return vec(10 * (index % ROW_LENGTH), 10 * row, 50);
}

static void make_board(board *out_board, int count)
{
    cm_manager *manager = cm_create();
    cm_shape_id table = rig_block(manager, box_make(vec(-5, -5, -9), vec(15, 8, 0)), NULL, 0, 0).id;
    cm_shape_id cube = rig_block(manager, box_make(vec(0, 0, 0), vec(10, 10, 10)), NULL, 0, 0).id;
    out_board->manager = manager;
    out_board->count = count;
    out_board->table = rig_object(manager, table, pose_identity(), true);
    for (int i = 0; i < count; i++) {
        cm_object_def def = {.shape = cube, .pose = pose_at(cube_corner(i)), .user_data = (uint64_t)i};
        rig_require(manager, cm_create_object(manager, &def, &out_board->cubes[i]));
    }
}

static void weld_all(board *setup)
{
    assert_int_equal(cm_weld(setup->manager, (cm_object_list){setup->cubes, setup->count}), CM_OK);
}

static int count_recognized(cm_manager *manager)
{
    cm_mate_list mates;
    assert_int_equal(cm_recognize(manager, &(cm_search){0}, &mates), CM_OK);
    return mates.count;
}

static int count_carried(cm_manager *manager, cm_object_id object)
{
    cm_object_list carried_objects;
    assert_int_equal(cm_get_carried(manager, (cm_object_list){&object, 1}, &carried_objects), CM_OK);
    return carried_objects.count;
}

TEST(a_grip_on_one_member_moves_all_and_any_member_mates)
{
    board setup;
    make_board(&setup, 4);
    assert_int_equal(count_recognized(setup.manager), 3);
    assert_int_equal(cm_weld(setup.manager, (cm_object_list){setup.cubes, 2}), CM_OK);
    assert_int_equal(cm_weld(setup.manager, (cm_object_list){setup.cubes + 1, 3}), CM_OK);
    assert_int_equal(count_recognized(setup.manager), 0);
    assert_int_equal(count_carried(setup.manager, setup.cubes[3]), 4);

    cm_grip grip = {.objects = {&setup.cubes[3], 1}, .target = pose_at(vec(30, 0, 20))};
    cm_motion motion;
    assert_int_equal(cm_solve(setup.manager, &(cm_drag){.grips = &grip, .grip_count = 1}, &motion), CM_OK);
    assert_int_equal(motion.moved.count, 4);
    assert_at(rig_pose(setup.manager, setup.cubes[0]).position, vec(0, 0, 20), 1e-6);
    assert_int_equal(cm_revert(setup.manager), CM_OK);
    assert_true(pose_equal(rig_pose(setup.manager, setup.cubes[1]), pose_at(cube_corner(1))));

    assert_int_equal(rig_step(setup.manager, setup.cubes[3], pose_at(vec(30, 0, 1))), 2);
    assert_at(rig_pose(setup.manager, setup.cubes[2]).position, vec(20, 0, 0), 1e-6);
    assert_int_equal(count_carried(setup.manager, setup.cubes[3]), 0);
    assert_int_equal(rig_step(setup.manager, setup.cubes[3], pose_at(vec(30, 0, 20))), 2);
    cm_destroy(setup.manager);
}

TEST(a_weld_is_fixed_while_any_member_is)
{
    board setup;
    make_board(&setup, 3);
    weld_all(&setup);
    assert_int_equal(cm_set_fixed(setup.manager, setup.cubes[1], true), CM_OK);
    rig_step(setup.manager, setup.cubes[0], pose_at(vec(0, 0, 90)));
    assert_true(pose_equal(rig_pose(setup.manager, setup.cubes[0]), pose_at(cube_corner(0))));
    assert_int_equal(cm_destroy_object(setup.manager, setup.cubes[1]), CM_OK);
    rig_step(setup.manager, setup.cubes[0], pose_at(vec(0, 0, 90)));
    assert_at(rig_pose(setup.manager, setup.cubes[2]).position, vec(20, 0, 90), 1e-6);
    assert_int_equal(cm_weld(setup.manager, (cm_object_list){setup.cubes, 3}), CM_BAD_ID);
    assert_int_equal(cm_unweld(setup.manager, setup.cubes[1]), CM_BAD_ID);
    cm_destroy(setup.manager);
}

TEST(mates_inside_a_weld_never_break_and_hold_again_after_it)
{
    board setup;
    make_board(&setup, 3);
    assert_int_equal(rig_mate_in_place(setup.manager), 2);
    weld_all(&setup);
    assert_int_equal(cm_set_pose(setup.manager, setup.cubes[2], pose_at(vec(70, 0, 50))), CM_OK);
    assert_int_equal(rig_step(setup.manager, setup.cubes[1], pose_at(vec(10, 0, 80))), 0);
    assert_at(rig_pose(setup.manager, setup.cubes[2]).position, vec(70, 0, 80), 1e-6);

    assert_int_equal(cm_unweld(setup.manager, setup.cubes[0]), CM_OK);
    assert_int_equal(count_carried(setup.manager, setup.cubes[0]), 3);
    assert_int_equal(cm_set_fixed(setup.manager, setup.cubes[0], true), CM_OK);
    assert_int_equal(rig_step(setup.manager, setup.cubes[1], pose_at(vec(7, 0, 83))), 0);
    assert_at(rig_pose(setup.manager, setup.cubes[2]).position, vec(70, 0, 83), 1e-6);
    cm_destroy(setup.manager);
}

static bool differ_in_parity(uint64_t first, uint64_t second, void *context)
{
    ++*(int *)context;
    return (first + second) % 2 == 1;
}

TEST(welds_find_the_mates_that_their_members_find_alone)
{
    int total = 0;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        board welded_board;
        board plain_board;
        int question_count = 0;
        random_generator generator = {seed};
        make_board(&welded_board, 60);
        make_board(&plain_board, 60);
        cm_set_mate_rule(plain_board.manager, differ_in_parity, &question_count);
        assert_int_equal(cm_set_pose(plain_board.manager, plain_board.table, pose_at(vec(0, 0, -900))),
                         CM_OK);
        assert_int_equal(cm_set_pose(welded_board.manager, welded_board.table, pose_at(vec(0, 0, -900))),
                         CM_OK);
        for (int i = 2; i < 60; i++) {
            cm_object_id pair[2] = {welded_board.cubes[i - 2], welded_board.cubes[i]};
            assert_int_equal(cm_weld(welded_board.manager, (cm_object_list){pair, 2}), CM_OK);
        }
        for (int round = 0; round < 3; round++) {
            pose3d world = random_pose(&generator, 100, 3);
            for (int i = 0; i < 60; i++) {
                pose3d pose = pose_mul(pose_at(cube_corner(i)), random_pose(&generator, 2 * (round == 1), 0));
                assert_int_equal(
                    cm_set_pose(welded_board.manager, welded_board.cubes[i], pose_mul(world, pose)), CM_OK);
                assert_int_equal(
                    cm_set_pose(plain_board.manager, plain_board.cubes[i], pose_mul(world, pose)), CM_OK);
            }
            total += count_recognized(plain_board.manager);
            assert_int_equal(count_recognized(welded_board.manager), count_recognized(plain_board.manager));
        }
        assert_true(question_count > 0);
        cm_destroy(welded_board.manager);
        cm_destroy(plain_board.manager);
    }
    assert_true(total > 1000);
}

TEST(a_step_with_a_large_weld_costs_little_more_than_moving_its_members)
{
    board setup;
    make_board(&setup, MAX_CUBES);
    weld_all(&setup);
    rig_step(setup.manager, setup.cubes[0], pose_at(vec(0, 0, 40)));
    int64_t before = cm_get_work(setup.manager);
    rig_step(setup.manager, setup.cubes[0], pose_at(vec(0, 0, 4)));
    assert_in_range(cm_get_work(setup.manager) - before, MAX_CUBES, 6 * MAX_CUBES);
    cm_destroy(setup.manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grip_on_one_member_moves_all_and_any_member_mates),
        cmocka_unit_test(a_weld_is_fixed_while_any_member_is),
        cmocka_unit_test(mates_inside_a_weld_never_break_and_hold_again_after_it),
        cmocka_unit_test(welds_find_the_mates_that_their_members_find_alone),
        cmocka_unit_test(a_step_with_a_large_weld_costs_little_more_than_moving_its_members),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
