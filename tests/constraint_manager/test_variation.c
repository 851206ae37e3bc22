// Design variation, through the library's own interface.

#include "rig.h"
#include "support/expect.h"

#include <string.h>

static cm_design_joint joint_of(cm_design_joint_type type, int first, int second, vec3d on_first,
                                vec3d on_second)
{
    cm_design_joint joint = cm_default_design_joint(type);
    joint.bodies[0] = first;
    joint.bodies[1] = second;
    joint.attach[0] = on_first;
    joint.attach[1] = on_second;
    return joint;
}

static cm_result vary(cm_design_joint *joints, int count, cm_variation *out_variation)
{
    cm_manager *manager = cm_create();
    cm_result result = cm_vary(manager, joints, count, out_variation);
    cm_destroy(manager);
    return result;
}

// At its dead centre along x, with its bodies numbered from `crank`. Half of its equations are redundant.
static void slider_crank(cm_design_joint joints[4], int crank)
{
    const vec3d origin = {0, 0, 0};
    joints[0] = joint_of(CM_DESIGN_REVOLUTE, 0, crank, origin, origin);
    joints[1] = joint_of(CM_DESIGN_REVOLUTE, crank, crank + 1, vec(30, 0, 0), origin);
    joints[2] = joint_of(CM_DESIGN_REVOLUTE, crank + 2, crank + 1, origin, vec(130, 0, 0));
    joints[3] = joint_of(CM_DESIGN_TRANSLATIONAL, 0, crank + 2, vec(160, 0, 0), origin);
    joints[3].frames[0] = joints[3].frames[1] = quat_between(vec_axis(2), vec_axis(0));
    for (int i = 0; i < 4; i++) {
        joints[i].weights.q[0] = 1;
    }
}

TEST(weights_share_out_a_change_in_inverse_proportion)
{
    cm_design_joint joints[4];
    cm_variation outcome;
    slider_crank(joints, 1);
    joints[1].attach[0].x = 42;
    joints[2].weights.attach[1].x = 3;
    assert_int_equal(vary(joints, 4, &outcome), CM_OK);
    assert_near(joints[3].q[0], 9, 1e-9);
    assert_at(joints[2].attach[1], vec(127, 0, 0), 1e-9);
    assert_at(outcome.poses[3].position, vec(169, 0, 0), 1e-9);
}

TEST(a_linkage_at_a_dead_centre_buckles_when_it_must)
{
    cm_design_joint joints[4];
    cm_variation outcome;
    slider_crank(joints, 1);
    joints[1].attach[0].x = 40;
    joints[3].weights.q[0] = 0;
    assert_int_equal(vary(joints, 4, &outcome), CM_OK);
    assert_near(cos(joints[0].q[0]), (40.0 * 40 + 160 * 160 - 130 * 130) / (2 * 40 * 160), 1e-9);
}

TEST(an_impossible_change_names_its_own_loop_and_changes_nothing)
{
    for (int fault = 0; fault < 3; fault++) {
        cm_design_joint joints[3][4];
        cm_design_joint before[3][4];
        cm_variation outcome;
        for (int i = 0; i < 3; i++) {
            slider_crank(joints[i], 1 + 3 * i);
            joints[i][3].attach[0].y = i == fault ? 161 : 100;
        }
        memcpy(before, joints, sizeof before);
        assert_int_equal(vary(joints[0], 12, &outcome), CM_CONFLICT);
        assert_memory_equal(before, joints, sizeof before);
        assert_int_equal(outcome.loop_length, 4);
        for (int i = 0; i < 4; i++) {
            assert_int_equal(outcome.loop[i] / 4, fault);
        }
    }
}

TEST(a_slide_is_moved_aside_as_far_as_the_links_can_reach)
{
    const double slide_weights[] = {1e-4, 1, 1e4};
    for (int i = 0; i < 3 * 32; i++) {
        cm_design_joint joints[4];
        cm_variation outcome;
        int aside = 4 + 5 * (i / 3);
        slider_crank(joints, 1);
        joints[3].attach[0].y = aside;
        joints[3].weights.q[0] = slide_weights[i % 3];
        assert_int_equal(vary(joints, 4, &outcome), CM_OK);
        assert_near(outcome.poses[3].position.y, aside, 1e-6);
        assert_true(outcome.poses[3].position.x > 0);
    }
}

static vec3d wavy(double seed)
{
    return vec(sin(seed * 12.9), sin(seed * 7.3 + 1), sin(seed * 3.7 + 2));
}

// Written apart from the library, from the header's words. Returns how far a joint is from holding.
static double error_of(const cm_design_joint *joint, const cm_pose *poses)
{
    cm_design_joint_type type = joint->type;
    pose3d first = pose_mul(poses[joint->bodies[0]], pose_make(joint->frames[0], joint->attach[0]));
    pose3d second = pose_mul(poses[joint->bodies[1]], pose_make(joint->frames[1], joint->attach[1]));
    if (type == CM_DESIGN_SPHERICAL || type == CM_DESIGN_SPHERICAL_TRANSLATIONAL) {
        first.rotation = quat_mul(first.rotation, joint->ball);
    }
    if (type == CM_DESIGN_REVOLUTE || type == CM_DESIGN_UNIVERSAL) {
        first.rotation = quat_mul(first.rotation, quat_from_turn(vec(0, 0, joint->q[0])));
        first.rotation = quat_mul(first.rotation,
                                  quat_from_turn(vec(0, type == CM_DESIGN_UNIVERSAL ? joint->q[1] : 0, 0)));
    } else if (type != CM_DESIGN_SPHERICAL && type != CM_DESIGN_DISTANCE) {
        first = pose_mul(first, pose_at(vec(0, 0, joint->q[0])));
    }
    return joint->length > 0 ? fabs(vec_distance(first.position, second.position) - joint->length)
                             : pose_distance(first, second, vec(0, 0, 0), 1);
}

// A ring in space that is a little open. It is all of one type, but that only one joint can be a distance.
static void make_ring(cm_design_joint joints[7], cm_design_joint_type type)
{
    bool has_length = type == CM_DESIGN_DISTANCE || type == CM_DESIGN_TRANSLATIONAL_DISTANCE;
    for (int i = 0; i < 7; i++) {
        vec3d point = vec_scale(wavy(i + 1), 10);
        joints[i] = joint_of(has_length && i < 6 ? CM_DESIGN_REVOLUTE : type, (i + i % 2) % 7,
                             (i + 1 - i % 2) % 7, point, point);
        joints[i].frames[0] = joints[i].frames[1] = quat_from_turn(vec_scale(wavy(i + 20), 2));
    }
    joints[6].length = has_length ? 2 : 0;
    joints[6].attach[1].x += joints[6].length;
    joints[2].attach[0] = vec_add(joints[2].attach[0], vec(0.02, -0.03, 0.01));
}

// Only a true Jacobian converges in so few steps.
TEST(every_joint_closes_quadratically_by_its_coordinates_attachments_or_frames)
{
    const cm_design_weights choices[] = {{.ball = 1, .q = {1, 2}},
                                         {.attach = {{1, 2, 3}, {3, 2, 1}}, .length = 1},
                                         {.frames = {1, 2}},
                                         {.length = 0}};
    for (int type = 0; type < CM_DESIGN_JOINT_TYPE_COUNT; type++) {
        for (int choice = 0; choice < 4; choice++) {
            cm_design_joint joints[7];
            cm_variation outcome;
            make_ring(joints, (cm_design_joint_type)type);
            for (int i = 0; i < 7; i++) {
                joints[i].weights = choices[choice];
                joints[i].follows = choice == 3;
            }
            assert_int_equal(vary(joints, 7, &outcome), CM_OK);
            assert_in_range(outcome.iterations, 1, 4);
            for (int i = 0; i < 7; i++) {
                assert_near(error_of(&joints[i], outcome.poses), 0, 1e-8);
            }
        }
    }
}

TEST(the_answer_does_not_depend_on_where_a_loop_is_cut)
{
    cm_design_joint joints[7];
    cm_design_joint reversed_joints[7];
    cm_variation outcome[2];
    make_ring(joints, CM_DESIGN_REVOLUTE);
    for (int i = 0; i < 7; i++) {
        joints[i].weights = (cm_design_weights){.attach = {{1, 1, 1}}, .q = {100}};
        reversed_joints[6 - i] = joints[i];
    }
    assert_int_equal(vary(joints, 7, &outcome[0]), CM_OK);
    assert_int_equal(vary(reversed_joints, 7, &outcome[1]), CM_OK);
    assert_true(outcome[0].cut[6] && outcome[1].cut[6]);
    for (int i = 0; i < 7; i++) {
        assert_at(joints[i].attach[0], reversed_joints[6 - i].attach[0], 1e-4);
    }
}

TEST(bad_designs_are_refused_with_their_cause)
{
    const char *const causes[] = {"no such type", "two different bodies",    "two different bodies",
                                  "not finite",   "rotation is zero",        "more than zero",
                                  "weight",       "not joined to the ground"};
    cm_design_joint joints[8][4];
    for (int i = 0; i < 8; i++) {
        slider_crank(joints[i], i == 7 ? 2 : 1);
    }
    joints[0][1].type = CM_DESIGN_JOINT_TYPE_COUNT;
    joints[1][1].bodies[0] = -1;
    joints[2][1].bodies[0] = 2;
    joints[3][1].q[0] = NAN;
    joints[4][1].frames[1].w = 0;
    joints[5][1].type = CM_DESIGN_DISTANCE;
    joints[6][1].weights.length = -1;
    cm_manager *manager = cm_create();
    cm_variation outcome;
    for (int i = 0; i < 8; i++) {
        assert_int_equal(cm_vary(manager, joints[i], 4, &outcome), CM_BAD_VALUE);
        assert_says(cm_last_error(manager), causes[i]);
    }
    assert_int_equal(cm_vary(manager, joints[0], 0, &outcome), CM_BAD_VALUE);
    assert_int_equal(cm_vary(manager, joints[0], CM_MAX_DESIGN_JOINTS + 1, &outcome), CM_BAD_VALUE);
    cm_destroy(manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_share_out_a_change_in_inverse_proportion),
        cmocka_unit_test(a_linkage_at_a_dead_centre_buckles_when_it_must),
        cmocka_unit_test(an_impossible_change_names_its_own_loop_and_changes_nothing),
        cmocka_unit_test(a_slide_is_moved_aside_as_far_as_the_links_can_reach),
        cmocka_unit_test(every_joint_closes_quadratically_by_its_coordinates_attachments_or_frames),
        cmocka_unit_test(the_answer_does_not_depend_on_where_a_loop_is_cut),
        cmocka_unit_test(bad_designs_are_refused_with_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
