// Declared joints, their limits, and stops.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

typedef struct bench {
    cm_manager *manager;
    cm_object_id ground, body;
    cm_joint_def def;
} bench;

static bench make_bench(cm_joint_type type)
{
    bench setup = {.manager = cm_create()};
    setup.ground = rig_body(setup.manager, true);
    setup.body = rig_body(setup.manager, false);
    setup.def = rig_joint_def(setup.manager, type, setup.ground, setup.body, vec(0, 0, 0), vec_axis(2));
    return setup;
}

static pose3d spun(double angle)
{
    return pose_turn_about(vec(0, 0, angle), vec(0, 0, 0));
}

// Turns the hand on, a little each frame.
static void wind(cm_manager *manager, cm_object_id object, double from, double to)
{
    for (int frame = 1; frame <= 100; frame++) {
        pose3d target = spun(from + (to - from) * frame / 100);
        target.position = rig_pose(manager, object).position;
        rig_pull(manager, object, vec(0, 0, 0), target, 1e4);
    }
}

static double angle_of(cm_manager *manager, cm_constraint_id joint)
{
    cm_constraint_info info;
    assert_int_equal(cm_get_constraint(manager, joint, &info), CM_OK);
    return info.joint.angle;
}

TEST(each_joint_leaves_its_own_slides_and_turns)
{
    const int expected_counts[CM_GEAR][2] = {
        [CM_RIGID] = {0, 0},       [CM_REVOLUTE] = {0, 1},  [CM_TRANSLATIONAL] = {1, 0},
        [CM_CYLINDRICAL] = {1, 1}, [CM_SPHERICAL] = {0, 3}, [CM_UNIVERSAL] = {0, 2},
        [CM_PLANAR] = {2, 1},      [CM_DISTANCE] = {2, 3},  [CM_SCREW] = {0, 1}};
    for (int type = 0; type < CM_GEAR; type++) {
        bench setup = make_bench((cm_joint_type)type);
        setup.def.length = 20;
        setup.def.pitch = 1.5;
        rig_add_joint(setup.manager, &setup.def);
        cm_freedoms freedoms;
        assert_int_equal(cm_get_freedoms(setup.manager, (cm_object_list){&setup.body, 1}, &freedoms), CM_OK);
        assert_int_equal(freedoms.count, expected_counts[type][0] + expected_counts[type][1]);
        for (int i = 0; i < freedoms.count; i++) {
            assert_int_equal(freedoms.items[i].turns, i >= expected_counts[type][0]);
        }
        if (type == CM_SCREW) {
            assert_near(freedoms.items[0].pitch, 1.5, 1e-6);
        }
        cm_destroy(setup.manager);
    }
}

TEST(a_freedom_gives_the_line_of_a_distant_hinge)
{
    bench setup = make_bench(CM_REVOLUTE);
    rig_shape block = rig_block(setup.manager, box_make(vec(0, 0, 0), vec(10, 10, 10)), NULL, 0, 0);
    cm_object_id door = rig_object(setup.manager, block.id, pose_identity(), false);
    vec3d axis = vec_unit(vec(1, 2, 3));
    setup.def = rig_joint_def(setup.manager, CM_REVOLUTE, setup.ground, door, vec(100, -50, 7), axis);
    rig_add_joint(setup.manager, &setup.def);
    cm_freedoms freedoms;
    assert_int_equal(cm_get_freedoms(setup.manager, (cm_object_list){&door, 1}, &freedoms), CM_OK);
    assert_int_equal(freedoms.count, 1);
    assert_near(fabs(vec_dot(freedoms.items[0].direction, axis)), 1, 1e-9);
    assert_at(vec_across(vec_sub(freedoms.items[0].point, vec(100, -50, 7)), axis), vec(0, 0, 0), 1e-6);
    cm_destroy(setup.manager);
}

static void expect_joint_holds(cm_joint_type type, pose3d pose)
{
    mat3d axes = mat_from_quat(pose.rotation);
    bool pinned = type == CM_RIGID || type == CM_REVOLUTE || type == CM_SPHERICAL || type == CM_UNIVERSAL;
    bool tilts = type == CM_SPHERICAL || type == CM_UNIVERSAL || type == CM_DISTANCE;
    if (pinned || type == CM_PLANAR) {
        assert_near(pose.position.z, 0, 1e-7);
    }
    if (type != CM_PLANAR && type != CM_DISTANCE) {
        assert_near(hypot(pose.position.x, pose.position.y), 0, 1e-7);
    }
    if (!tilts) {
        assert_at(axes.z, vec_axis(2), 1e-8);
    }
    if (type == CM_RIGID || type == CM_TRANSLATIONAL) {
        assert_at(axes.x, vec_axis(0), 1e-8);
    }
    if (type == CM_UNIVERSAL) {
        assert_near(axes.y.x, 0, 1e-8);
    }
    if (type == CM_DISTANCE) {
        assert_near(vec_length(pose.position), 20, 1e-7);
    }
    if (type == CM_SCREW) {
        assert_at(axes.x, pose_apply(spun(pose.position.z / 8 * 2 * PI), vec_axis(0)), 1e-7);
    }
}

TEST(a_joint_closes_from_afar_and_holds_under_any_pull)
{
    random_generator generator = {1};
    for (int round = 0; round < 20 * CM_GEAR; round++) {
        bench setup = make_bench((cm_joint_type)(round % CM_GEAR));
        setup.def.length = 20;
        setup.def.pitch = 8;
        assert_int_equal(cm_set_pose(setup.manager, setup.body, random_pose(&generator, 50, 1)), CM_OK);
        rig_add_joint(setup.manager, &setup.def);
        for (int pull = 0; pull < 10; pull++) {
            expect_joint_holds(setup.def.type, rig_pose(setup.manager, setup.body));
            rig_pull(setup.manager, setup.body, vec(10, 0, 0), random_pose(&generator, 100, 2), 0);
        }
        assert_true(pose_equal(rig_pose(setup.manager, setup.ground), pose_identity()));
        cm_destroy(setup.manager);
    }
}

TEST(a_screw_advances_by_its_pitch_until_its_limit)
{
    bench setup = make_bench(CM_SCREW);
    setup.def.pitch = 1.25;
    setup.def.travel = (cm_range){0, 5};
    cm_constraint_id screw = rig_add_joint(setup.manager, &setup.def);
    wind(setup.manager, setup.body, 0, 6 * PI);
    assert_near(rig_pose(setup.manager, setup.body).position.z, 3.75, 1e-6);
    assert_near(angle_of(setup.manager, screw), 6 * PI, 1e-6);
    wind(setup.manager, setup.body, 6 * PI, 8.5 * PI);
    assert_near(rig_pose(setup.manager, setup.body).position.z, 5, 1e-6);
    cm_destroy(setup.manager);
}

TEST(a_hinge_stops_at_limits_beyond_a_whole_turn)
{
    bench setup = make_bench(CM_REVOLUTE);
    setup.def.turn = (cm_range){-0.5, 7};
    cm_constraint_id hinge = rig_add_joint(setup.manager, &setup.def);
    wind(setup.manager, setup.body, 0, 8);
    assert_near(angle_of(setup.manager, hinge), 7, 1e-6);
    wind(setup.manager, setup.body, 8, -2);
    assert_near(angle_of(setup.manager, hinge), -0.5, 1e-6);
    cm_destroy(setup.manager);
}

TEST(a_ball_joint_keeps_within_its_cone_and_a_tether_within_its_length)
{
    bench ball = make_bench(CM_SPHERICAL);
    ball.def.turn.max = 0.4;
    rig_add_joint(ball.manager, &ball.def);
    rig_pull_point(ball.manager, ball.body, vec(0, 0, 50), vec(60, 60, 10));
    assert_at(pose_apply(rig_pose(ball.manager, ball.body), vec(0, 0, 1)),
              vec(sin(0.4) / sqrt(2), sin(0.4) / sqrt(2), cos(0.4)), 1e-4);
    cm_destroy(ball.manager);

    bench tether = make_bench(CM_DISTANCE);
    tether.def.travel.max = 40;
    rig_add_joint(tether.manager, &tether.def);
    rig_pull(tether.manager, tether.body, vec(0, 0, 0), pose_at(vec(0, 30, 0)), 0);
    assert_at(rig_pose(tether.manager, tether.body).position, vec(0, 30, 0), 1e-6);
    rig_pull(tether.manager, tether.body, vec(0, 0, 0), pose_at(vec(60, 0, 80)), 0);
    assert_at(rig_pose(tether.manager, tether.body).position, vec(24, 0, 32), 1e-2);
    cm_destroy(tether.manager);
}

TEST(a_telescope_takes_its_next_stage_along_at_the_limit)
{
    bench setup = make_bench(CM_TRANSLATIONAL);
    cm_object_id inner = rig_body(setup.manager, false);
    setup.def.travel = (cm_range){0, 100};
    rig_add_joint(setup.manager, &setup.def);
    setup.def.objects[0] = setup.body;
    setup.def.objects[1] = inner;
    rig_add_joint(setup.manager, &setup.def);
    const double pulls[3][3] = {{60, 60, 0}, {150, 150, 50}, {500, 200, 100}};
    for (int i = 0; i < 3; i++) {
        rig_pull(setup.manager, inner, vec(0, 0, 0), pose_at(vec(0, 0, pulls[i][0])), 0);
        assert_near(rig_pose(setup.manager, inner).position.z, pulls[i][1], 1e-6);
        assert_near(rig_pose(setup.manager, setup.body).position.z, pulls[i][2], 1e-6);
    }
    cm_destroy(setup.manager);
}

TEST(gears_keep_their_ratio_through_many_turns_and_go_with_their_joint)
{
    bench setup = make_bench(CM_REVOLUTE);
    cm_object_id wheel = rig_body(setup.manager, false);
    cm_object_id rack = rig_body(setup.manager, false);
    cm_joint_def guide =
        rig_joint_def(setup.manager, CM_TRANSLATIONAL, setup.ground, rack, vec(0, 60, 0), vec_axis(0));
    cm_constraint_id joints[3] = {rig_add_joint(setup.manager, &setup.def),
                                  rig_hinge(setup.manager, setup.ground, wheel, vec(50, 0, 0)),
                                  rig_add_joint(setup.manager, &guide)};
    for (int i = 0; i < 2; i++) {
        cm_joint_def gear = cm_default_joint_def(CM_GEAR);
        gear.geared[0] = joints[i];
        gear.geared[1] = joints[i + 1];
        gear.ratio = i == 0 ? -0.37 : 12;
        rig_add_joint(setup.manager, &gear);
    }
    wind(setup.manager, setup.body, 0, 30);
    assert_near(angle_of(setup.manager, joints[1]), -0.37 * 30, 1e-6);
    assert_near(rig_pose(setup.manager, rack).position.x, -0.37 * 30 * 12, 1e-5);

    cm_constraint_list left;
    assert_int_equal(cm_remove_constraint(setup.manager, joints[1]), CM_OK);
    assert_int_equal(cm_get_constraints(setup.manager, (cm_object_id){0}, &left), CM_OK);
    assert_int_equal(left.count, 2);
    cm_destroy(setup.manager);
}

TEST(a_joint_that_cannot_close_changes_nothing)
{
    bench setup = make_bench(CM_REVOLUTE);
    rig_add_joint(setup.manager, &setup.def);
    setup.def.frames[0].position = vec(100, 0, 0);
    setup.def.frames[1].position = vec(0, 50, 0);
    assert_int_equal(cm_add_joint(setup.manager, &setup.def, NULL), CM_CONFLICT);
    assert_true(pose_equal(rig_pose(setup.manager, setup.body), pose_identity()));
    rig_pull(setup.manager, setup.body, vec(10, 0, 0), spun(1), 0);
    assert_same_pose(rig_pose(setup.manager, setup.body), spun(1), 1e-6);
    cm_destroy(setup.manager);
}

TEST(a_solve_mends_a_joint_that_was_pulled_apart)
{
    bench setup = make_bench(CM_CYLINDRICAL);
    rig_add_joint(setup.manager, &setup.def);
    assert_int_equal(cm_set_pose(setup.manager, setup.body, pose_at(vec(7, 3, 2))), CM_OK);
    rig_pull(setup.manager, setup.body, vec(0, 0, 0), pose_at(vec(7, 3, 9)), 0);
    assert_same_pose(rig_pose(setup.manager, setup.body), pose_at(vec(0, 0, 9)), 1e-6);
    cm_destroy(setup.manager);
}

TEST(a_body_slides_along_stops_and_the_solve_can_be_taken_back)
{
    bench setup = make_bench(CM_RIGID);
    cm_stop stops[3] = {{{setup.body, setup.ground}, {0, 0, 0}, {0, 0, 1}, 2},
                        {{setup.body, setup.ground}, {0, 0, 0}, {-1, 0, 0}, 5},
                        {{setup.body, setup.ground}, {0, 0, 0}, {0, 0, 3}, 2}};
    cm_grip grip = {.objects = {&setup.body, 1}, .target = pose_at(vec(20, 30, -40))};
    cm_drag drag = {.grips = &grip, .grip_count = 1, .stops = stops, .stop_count = 3};
    assert_int_equal(cm_solve(setup.manager, &drag, NULL), CM_OK);
    assert_same_pose(rig_pose(setup.manager, setup.body), pose_at(vec(5, 30, -2)), 1e-4);
    assert_int_equal(cm_revert(setup.manager), CM_OK);
    assert_true(pose_equal(rig_pose(setup.manager, setup.body), pose_identity()));
    assert_int_equal(cm_revert(setup.manager), CM_BAD_VALUE);
    cm_destroy(setup.manager);
}

TEST(a_travel_limit_spreads_a_move_over_several_solves)
{
    bench setup = make_bench(CM_RIGID);
    cm_grip grip = {.objects = {&setup.body, 1}, .target = pose_at(vec(10, 0, 0))};
    cm_drag drag = {.grips = &grip, .grip_count = 1, .max_travel = 4};
    for (int solve = 1; solve <= 3; solve++) {
        cm_motion motion;
        assert_int_equal(cm_solve(setup.manager, &drag, &motion), CM_OK);
        assert_near(rig_pose(setup.manager, setup.body).position.x, lesser(4 * solve, 10), 1e-6);
        assert_int_equal(motion.arrived, solve == 3);
    }
    cm_destroy(setup.manager);
}

TEST(two_hands_work_a_loose_hinge_that_one_hand_carries)
{
    bench setup = make_bench(CM_REVOLUTE);
    assert_int_equal(cm_set_fixed(setup.manager, setup.ground, false), CM_OK);
    rig_add_joint(setup.manager, &setup.def);
    rig_pull(setup.manager, setup.body, vec(0, 0, 0), spun(1), 0);
    assert_same_pose(rig_pose(setup.manager, setup.ground), spun(1), 1e-6);
    cm_grip grips[2] = {{.objects = {&setup.ground, 1}, .target = spun(0.5)},
                        {.objects = {&setup.body, 1}, .target = spun(2)}};
    assert_int_equal(cm_solve(setup.manager, &(cm_drag){.grips = grips, .grip_count = 2}, NULL), CM_OK);
    assert_same_pose(rig_pose(setup.manager, setup.ground), spun(0.5), 1e-5);
    assert_same_pose(rig_pose(setup.manager, setup.body), spun(2), 1e-5);
    cm_destroy(setup.manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_joint_leaves_its_own_slides_and_turns),
        cmocka_unit_test(a_freedom_gives_the_line_of_a_distant_hinge),
        cmocka_unit_test(a_joint_closes_from_afar_and_holds_under_any_pull),
        cmocka_unit_test(a_screw_advances_by_its_pitch_until_its_limit),
        cmocka_unit_test(a_hinge_stops_at_limits_beyond_a_whole_turn),
        cmocka_unit_test(a_ball_joint_keeps_within_its_cone_and_a_tether_within_its_length),
        cmocka_unit_test(a_telescope_takes_its_next_stage_along_at_the_limit),
        cmocka_unit_test(gears_keep_their_ratio_through_many_turns_and_go_with_their_joint),
        cmocka_unit_test(a_joint_that_cannot_close_changes_nothing),
        cmocka_unit_test(a_solve_mends_a_joint_that_was_pulled_apart),
        cmocka_unit_test(a_body_slides_along_stops_and_the_solve_can_be_taken_back),
        cmocka_unit_test(a_travel_limit_spreads_a_move_over_several_solves),
        cmocka_unit_test(two_hands_work_a_loose_hinge_that_one_hand_carries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
