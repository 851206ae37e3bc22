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

static void weld_all(board *made)
{
    assert_int_equal(cm_weld(made->manager, (cm_object_list){made->cubes, made->count}), CM_OK);
}

static int count_recognized(cm_manager *manager)
{
    cm_mate_list mates;
    assert_int_equal(cm_recognize(manager, &(cm_search){0}, &mates), CM_OK);
    return mates.count;
}

static int count_carried(cm_manager *manager, cm_object_id object)
{
    cm_object_list carried;
    assert_int_equal(cm_get_carried(manager, (cm_object_list){&object, 1}, &carried), CM_OK);
    return carried.count;
}

TEST(a_grip_on_one_member_moves_all_and_any_member_mates)
{
    board made;
    make_board(&made, 4);
    assert_int_equal(count_recognized(made.manager), 3);
    assert_int_equal(cm_weld(made.manager, (cm_object_list){made.cubes, 2}), CM_OK);
    assert_int_equal(cm_weld(made.manager, (cm_object_list){made.cubes + 1, 3}), CM_OK);
    assert_int_equal(count_recognized(made.manager), 0);
    assert_int_equal(count_carried(made.manager, made.cubes[3]), 4);

    cm_grip grip = {.objects = {&made.cubes[3], 1}, .target = pose_at(vec(30, 0, 20))};
    cm_motion motion;
    assert_int_equal(cm_solve(made.manager, &(cm_drag){.grips = &grip, .grip_count = 1}, &motion), CM_OK);
    assert_int_equal(motion.moved.count, 4);
    assert_at(rig_pose(made.manager, made.cubes[0]).position, vec(0, 0, 20), 1e-6);
    assert_int_equal(cm_revert(made.manager), CM_OK);
    assert_true(pose_equal(rig_pose(made.manager, made.cubes[1]), pose_at(cube_corner(1))));

    assert_int_equal(rig_step(made.manager, made.cubes[3], pose_at(vec(30, 0, 1))), 2);
    assert_at(rig_pose(made.manager, made.cubes[2]).position, vec(20, 0, 0), 1e-6);
    assert_int_equal(count_carried(made.manager, made.cubes[3]), 0);
    assert_int_equal(rig_step(made.manager, made.cubes[3], pose_at(vec(30, 0, 20))), 2);
    cm_destroy(made.manager);
}

TEST(a_weld_is_fixed_while_any_member_is)
{
    board made;
    make_board(&made, 3);
    weld_all(&made);
    assert_int_equal(cm_set_fixed(made.manager, made.cubes[1], true), CM_OK);
    rig_step(made.manager, made.cubes[0], pose_at(vec(0, 0, 90)));
    assert_true(pose_equal(rig_pose(made.manager, made.cubes[0]), pose_at(cube_corner(0))));
    assert_int_equal(cm_destroy_object(made.manager, made.cubes[1]), CM_OK);
    rig_step(made.manager, made.cubes[0], pose_at(vec(0, 0, 90)));
    assert_at(rig_pose(made.manager, made.cubes[2]).position, vec(20, 0, 90), 1e-6);
    assert_int_equal(cm_weld(made.manager, (cm_object_list){made.cubes, 3}), CM_BAD_ID);
    assert_int_equal(cm_unweld(made.manager, made.cubes[1]), CM_BAD_ID);
    cm_destroy(made.manager);
}

TEST(mates_inside_a_weld_never_break_and_hold_again_after_it)
{
    board made;
    make_board(&made, 3);
    assert_int_equal(rig_mate_in_place(made.manager), 2);
    weld_all(&made);
    assert_int_equal(cm_set_pose(made.manager, made.cubes[2], pose_at(vec(70, 0, 50))), CM_OK);
    assert_int_equal(rig_step(made.manager, made.cubes[1], pose_at(vec(10, 0, 80))), 0);
    assert_at(rig_pose(made.manager, made.cubes[2]).position, vec(70, 0, 80), 1e-6);

    assert_int_equal(cm_unweld(made.manager, made.cubes[0]), CM_OK);
    assert_int_equal(count_carried(made.manager, made.cubes[0]), 3);
    assert_int_equal(cm_set_fixed(made.manager, made.cubes[0], true), CM_OK);
    assert_int_equal(rig_step(made.manager, made.cubes[1], pose_at(vec(7, 0, 83))), 0);
    assert_at(rig_pose(made.manager, made.cubes[2]).position, vec(70, 0, 83), 1e-6);
    cm_destroy(made.manager);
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
        board welded;
        board plain;
        int asked = 0;
        random_generator generator = {seed};
        make_board(&welded, 60);
        make_board(&plain, 60);
        cm_set_mate_rule(plain.manager, differ_in_parity, &asked);
        assert_int_equal(cm_set_pose(plain.manager, plain.table, pose_at(vec(0, 0, -900))), CM_OK);
        assert_int_equal(cm_set_pose(welded.manager, welded.table, pose_at(vec(0, 0, -900))), CM_OK);
        for (int i = 2; i < 60; i++) {
            cm_object_id pair[2] = {welded.cubes[i - 2], welded.cubes[i]};
            assert_int_equal(cm_weld(welded.manager, (cm_object_list){pair, 2}), CM_OK);
        }
        for (int round = 0; round < 3; round++) {
            pose3d world = random_pose(&generator, 100, 3);
            for (int i = 0; i < 60; i++) {
                pose3d pose = pose_mul(pose_at(cube_corner(i)), random_pose(&generator, 2 * (round == 1), 0));
                assert_int_equal(cm_set_pose(welded.manager, welded.cubes[i], pose_mul(world, pose)), CM_OK);
                assert_int_equal(cm_set_pose(plain.manager, plain.cubes[i], pose_mul(world, pose)), CM_OK);
            }
            total += count_recognized(plain.manager);
            assert_int_equal(count_recognized(welded.manager), count_recognized(plain.manager));
        }
        assert_true(asked > 0);
        cm_destroy(welded.manager);
        cm_destroy(plain.manager);
    }
    assert_true(total > 1000);
}

TEST(a_step_with_a_large_weld_costs_little_more_than_moving_its_members)
{
    board made;
    make_board(&made, MAX_CUBES);
    weld_all(&made);
    rig_step(made.manager, made.cubes[0], pose_at(vec(0, 0, 40)));
    int64_t before = cm_get_work(made.manager);
    rig_step(made.manager, made.cubes[0], pose_at(vec(0, 0, 4)));
    assert_in_range(cm_get_work(made.manager) - before, MAX_CUBES, 6 * MAX_CUBES);
    cm_destroy(made.manager);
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
