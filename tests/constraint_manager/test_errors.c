// Bad input gives an error that names the cause, and changes nothing.

#include "rig.h"
#include "support/expect.h"

typedef struct bench {
    cm_manager *manager;
    rig_shape block;
    cm_object_id lower, upper;
} bench;

static bench make_stack(void)
{
    bench stack = {.manager = cm_create()};
    stack.block = rig_block(stack.manager, box_make(vec(0, 0, 0), vec(10, 10, 10)), NULL, 0, 0);
    stack.lower = rig_object(stack.manager, stack.block.id, pose_identity(), true);
    stack.upper = rig_object(stack.manager, stack.block.id, pose_at(vec(0, 0, 10)), false);
    assert_int_equal(rig_mate_in_place(stack.manager), 1);
    return stack;
}

static void expect_unchanged_and_destroy(bench *stack)
{
    assert_true(pose_equal(rig_pose(stack->manager, stack->upper), pose_at(vec(0, 0, 10))));
    cm_constraint_list all;
    assert_int_equal(cm_get_constraints(stack->manager, (cm_object_id){0}, &all), CM_OK);
    assert_int_equal(all.count, 1);
    cm_destroy(stack->manager);
}

TEST(the_id_of_something_destroyed_is_refused_even_when_its_slot_is_reused)
{
    bench stack = make_stack();
    cm_object_id stale_id = rig_body(stack.manager, false);
    assert_int_equal(cm_destroy_object(stack.manager, stale_id), CM_OK);
    assert_int_equal(rig_body(stack.manager, false).index, stale_id.index);
    const cm_object_id bad_ids[] = {stale_id, {0, 0}, {UINT32_MAX, 1}};
    for (int i = 0; i < 3; i++) {
        cm_grip grip = {.objects = {&bad_ids[i], 1}, .target = pose_identity()};
        cm_freedoms freedoms;
        cm_mate_list mates;
        assert_int_equal(cm_set_pose(stack.manager, bad_ids[i], pose_identity()), CM_BAD_ID);
        assert_int_equal(cm_destroy_object(stack.manager, bad_ids[i]), CM_BAD_ID);
        assert_int_equal(cm_solve(stack.manager, &(cm_drag){.grips = &grip, .grip_count = 1}, NULL),
                         CM_BAD_ID);
        assert_int_equal(cm_get_freedoms(stack.manager, grip.objects, &freedoms), CM_BAD_ID);
        assert_int_equal(cm_recognize(stack.manager, &(cm_search){.objects = grip.objects}, &mates),
                         CM_BAD_ID);
        assert_string_equal(cm_last_error(stack.manager), "no such object");
    }
    assert_int_equal(cm_remove_constraint(stack.manager, (cm_constraint_id){7, 1}), CM_BAD_ID);
    assert_int_equal(cm_destroy_shape(stack.manager, stack.block.id), CM_BAD_VALUE);
    expect_unchanged_and_destroy(&stack);
}

TEST(poses_that_are_not_finite_or_have_no_rotation_are_refused)
{
    bench stack = make_stack();
    const pose3d bad_poses[] = {pose_at(vec(NAN, 0, 0)),
                                pose_at(vec(0, INFINITY, 0)),
                                {{0, 0, 0, 0}, {0, 0, 0}},
                                {{NAN, 0, 0, 0}, {0, 0, 0}}};
    for (int i = 0; i < 4; i++) {
        cm_grip grip = {.objects = {&stack.upper, 1}, .target = bad_poses[i]};
        cm_joint_def joint =
            rig_joint_def(stack.manager, CM_RIGID, stack.lower, stack.upper, vec(0, 0, 0), vec_axis(2));
        joint.frames[1] = bad_poses[i];
        assert_int_equal(cm_set_pose(stack.manager, stack.upper, bad_poses[i]), CM_BAD_VALUE);
        assert_int_equal(cm_solve(stack.manager, &(cm_drag){.grips = &grip, .grip_count = 1}, NULL),
                         CM_BAD_VALUE);
        assert_int_equal(cm_add_joint(stack.manager, &joint, NULL), CM_BAD_VALUE);
    }
    expect_unchanged_and_destroy(&stack);
}

TEST(bad_surfaces_joints_and_tolerances_name_their_fault)
{
    bench stack = make_stack();

    const struct {
        cm_surface_def def;
        const char *cause;
    } surfaces[] = {
        {{.type = CM_CYLINDER, .radius = 1, .length = 1, .sweep = 1}, "axis"},
        {{.type = CM_CYLINDER, .axis = {0, 0, 1}, .radius = NAN, .length = 1, .sweep = 2 * PI}, "radius"},
        {{.type = CM_CONE, .axis = {0, 0, 1}, .length = 1, .sweep = 2 * PI}, "half angle"},
        {{.type = CM_PLANE, .axis = {0, 0, 1}}, "outline"},
    };

    for (int i = 0; i < 4; i++) {
        assert_int_equal(cm_add_surface(stack.manager, stack.block.id, &surfaces[i].def, NULL), CM_BAD_VALUE);
        assert_says(cm_last_error(stack.manager), surfaces[i].cause);
    }
    cm_joint_def joint =
        rig_joint_def(stack.manager, CM_REVOLUTE, stack.lower, stack.upper, vec(0, 0, 0), vec_axis(2));
    joint.travel.max = 1;
    assert_int_equal(cm_add_joint(stack.manager, &joint, NULL), CM_BAD_VALUE);
    assert_says(cm_last_error(stack.manager), "no such motion");
    assert_int_equal(cm_set_tolerances(stack.manager, &(cm_tolerances){2, 0.1, 0.5, 0.05}), CM_BAD_VALUE);
    assert_says(cm_last_error(stack.manager), "breaking factor");
    expect_unchanged_and_destroy(&stack);
}

TEST(mates_go_with_their_surface_or_object)
{
    bench stack = make_stack();
    assert_int_equal(cm_remove_surface(stack.manager, stack.block.surfaces[5]), CM_OK);
    assert_int_equal(rig_count_mates(stack.manager, stack.upper, CM_AGAINST), 0);
    assert_int_equal(rig_mate_in_place(stack.manager), 0);
    cm_object_id neighbour = rig_object(stack.manager, stack.block.id, pose_at(vec(10, 0, 10)), false);
    assert_int_equal(rig_mate_in_place(stack.manager), 1);
    assert_int_equal(cm_destroy_object(stack.manager, neighbour), CM_OK);
    assert_int_equal(rig_step(stack.manager, stack.upper, pose_at(vec(1, 0, 10))), 0);
    assert_at(rig_pose(stack.manager, stack.upper).position, vec(1, 0, 10), 1e-7);
    cm_destroy(stack.manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_id_of_something_destroyed_is_refused_even_when_its_slot_is_reused),
        cmocka_unit_test(poses_that_are_not_finite_or_have_no_rotation_are_refused),
        cmocka_unit_test(bad_surfaces_joints_and_tolerances_name_their_fault),
        cmocka_unit_test(mates_go_with_their_surface_or_object),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
