// Closed loops, checked against their own closed-form kinematics.

#include "rig.h"
#include "support/expect.h"

#define CRANK 30.0

typedef struct four_bar {
    cm_manager *manager;
    cm_object_id crank, coupler, rocker;
    vec3d pins[4];
} four_bar;

static pose3d turned(double degrees)
{
    return pose_turn_about(vec(0, 0, radians_from(degrees)), vec(0, 0, 0));
}

// Where two circles meet, on the left of the line from the first centre to the second.
static vec3d meeting_of_circles(vec3d a, double a_radius, vec3d b, double b_radius)
{
    double distance = vec_distance(a, b);
    vec3d heading = vec_unit(vec_sub(b, a));
    double along = (distance * distance + a_radius * a_radius - b_radius * b_radius) / (2 * distance);
    return vec_add_scaled(vec_add_scaled(a, heading, along), vec(-heading.y, heading.x, 0),
                          sqrt(a_radius * a_radius - along * along));
}

// The crank turns about the origin, and starts upright.
static four_bar make_four_bar(vec3d elbow, vec3d foot)
{
    four_bar linkage = {.manager = cm_create(), .pins = {{0, 0, 0}, {0, CRANK, 0}, elbow, foot}};
    cm_object_id bodies[4];
    for (int i = 0; i < 4; i++) {
        bodies[i] = rig_body(linkage.manager, i == 0);
    }
    for (int i = 0; i < 4; i++) {
        rig_hinge(linkage.manager, bodies[i], bodies[(i + 1) % 4], linkage.pins[i]);
    }
    linkage.crank = bodies[1];
    linkage.coupler = bodies[2];
    linkage.rocker = bodies[3];
    return linkage;
}

static const int paces[] = {1, 30};

TEST(a_crank_rocker_turns_100_times_without_drift)
{
    vec3d foot = vec(100, 0, 0);
    for (int pace = 0; pace < 2; pace++) {
        four_bar bar = make_four_bar(meeting_of_circles(vec(0, CRANK, 0), 110, foot, 70), foot);
        for (int degrees = paces[pace]; degrees <= 360 * REPEATS(100); degrees += paces[pace]) {
            rig_pull(bar.manager, bar.crank, bar.pins[1], turned(degrees), 0);
            vec3d elbow = meeting_of_circles(pose_apply(turned(degrees), bar.pins[1]), 110, foot, 70);
            assert_at(pose_apply(rig_pose(bar.manager, bar.rocker), bar.pins[2]), elbow, 1e-6);
        }
        assert_same_pose(rig_pose(bar.manager, bar.coupler), pose_identity(), 1e-6);
        cm_destroy(bar.manager);
    }
}

// Twice a turn all four pins lie in line, where the linkage could fold into its crossed form.
TEST(a_parallelogram_passes_its_flat_poses_on_the_same_branch)
{
    for (int pace = 0; pace < 2; pace++) {
        four_bar bar = make_four_bar(vec(100, CRANK, 0), vec(100, 0, 0));
        for (int degrees = paces[pace]; degrees <= 360 * REPEATS(100); degrees += paces[pace]) {
            rig_pull(bar.manager, bar.crank, bar.pins[1], turned(degrees), 0);
            assert_near(vec_length(quat_to_turn(rig_pose(bar.manager, bar.coupler).rotation)), 0, 1e-4);
        }
        assert_same_pose(rig_pose(bar.manager, bar.rocker), pose_identity(), 1e-6);
        cm_destroy(bar.manager);
    }
}

TEST(a_crossed_parallelogram_stays_crossed)
{
    vec3d foot = vec(100, 0, 0);
    for (int pace = 0; pace < 2; pace++) {
        four_bar bar = make_four_bar(meeting_of_circles(foot, CRANK, vec(0, CRANK, 0), 100), foot);
        for (int degrees = paces[pace]; degrees <= 3600; degrees += paces[pace]) {
            rig_pull(bar.manager, bar.crank, bar.pins[1], turned(degrees), 0);
            double crank_height = pose_apply(turned(degrees), bar.pins[1]).y;
            assert_true(crank_height * pose_apply(rig_pose(bar.manager, bar.rocker), bar.pins[2]).y < 1e-3);
        }
        assert_same_pose(rig_pose(bar.manager, bar.rocker), pose_identity(), 1e-6);
        cm_destroy(bar.manager);
    }
}

TEST(a_slider_crank_turns_100_times_without_drift)
{
    for (int pace = 0; pace < 2; pace++) {
        cm_manager *manager = cm_create();
        cm_object_id bodies[4] = {rig_body(manager, true), rig_body(manager, false), rig_body(manager, false),
                                  rig_body(manager, false)};
        vec3d pins[3] = {{0, 0, 0}, {CRANK, 0, 0}, {CRANK + 80, 0, 0}};
        for (int i = 0; i < 3; i++) {
            rig_hinge(manager, bodies[i], bodies[i + 1], pins[i]);
        }
        cm_joint_def guide =
            rig_joint_def(manager, CM_TRANSLATIONAL, bodies[0], bodies[3], pins[2], vec_axis(0));
        rig_add_joint(manager, &guide);
        for (int degrees = paces[pace]; degrees <= 360 * REPEATS(100); degrees += paces[pace]) {
            rig_pull(manager, bodies[1], pins[1], turned(degrees), 0);
            vec3d pin = pose_apply(turned(degrees), pins[1]);
            assert_at(pose_apply(rig_pose(manager, bodies[3]), pins[2]),
                      vec(pin.x + sqrt(80 * 80 - pin.y * pin.y), 0, 0), 1e-6);
        }
        cm_destroy(manager);
    }
}

// Denavit and Hartenberg's transform from one hinge of a spatial loop to the next.
static pose3d next_hinge(double turn, double length, double twist)
{
    return pose_mul(pose_make(quat_from_turn(vec(0, 0, turn)), vec(0, 0, 0)),
                    pose_make(quat_from_turn(vec(twist, 0, 0)), vec(length, 0, 0)));
}

static void place_bennett(double turn, pose3d out_hinges[4])
{
    const double twists[2] = {radians_from(30), radians_from(70)};
    double ratio = sin((twists[1] + twists[0]) / 2) / sin((twists[1] - twists[0]) / 2);
    double turns[2] = {turn, 2 * atan2(ratio * cos(turn / 2), sin(turn / 2))};
    out_hinges[0] = pose_identity();
    for (int i = 0; i < 3; i++) {
        out_hinges[i + 1] = pose_mul(
            out_hinges[i], next_hinge(i < 2 ? turns[i] : -turns[0], 100 * sin(twists[i % 2]), twists[i % 2]));
    }
}

// Four skew hinges should lock, and move only because the lengths and twists are in Bennett's proportion.
TEST(a_bennett_linkage_moves_although_it_is_overconstrained)
{
    for (int pace = 0; pace < 2; pace++) {
        cm_manager *manager = cm_create();
        cm_object_id bodies[4];
        pose3d start[4];
        place_bennett(1, start);
        for (int i = 0; i < 4; i++) {
            bodies[i] = rig_body(manager, i == 0);
        }
        for (int i = 0; i < 4; i++) {
            cm_joint_def hinge =
                rig_joint_def(manager, CM_REVOLUTE, bodies[i], bodies[(i + 1) % 4], start[i].position,
                              quat_rotate(start[i].rotation, vec_axis(2)));
            rig_add_joint(manager, &hinge);
        }
        for (int degrees = paces[pace]; degrees <= 1080; degrees += paces[pace]) {
            pose3d now[4];
            place_bennett(1 + radians_from(degrees), now);
            rig_pull(manager, bodies[1], start[1].position, turned(degrees), 0);
            assert_at(pose_apply(rig_pose(manager, bodies[3]), start[2].position), now[2].position, 1e-5);
        }
        cm_destroy(manager);
    }
}

static vec3d platform_corner(int leg, bool upper)
{
    int pair = upper ? (leg + 1) / 2 : leg / 2;
    double degrees = 120 * pair + (upper ? (leg % 2 ? -15 : 15) - 60 : (leg % 2 ? 15 : -15));
    return vec_add(pose_apply(turned(degrees), vec(upper ? 120 : 200, 0, 0)), vec(0, 0, upper ? 250 : 0));
}

static int count_freedoms(cm_manager *manager, cm_object_id object)
{
    cm_freedoms freedoms;
    assert_int_equal(cm_get_freedoms(manager, (cm_object_list){&object, 1}, &freedoms), CM_OK);
    return freedoms.count;
}

TEST(the_legs_of_a_6_6_platform_follow_it_in_all_six_freedoms)
{
    cm_manager *manager = cm_create();
    cm_object_id base = rig_body(manager, true);
    cm_object_id platform = rig_body(manager, false);
    cm_object_id rods[6];
    for (int leg = 0; leg < 6; leg++) {
        vec3d foot = platform_corner(leg, false);
        vec3d head = platform_corner(leg, true);
        cm_object_id barrel = rig_body(manager, false);
        rods[leg] = rig_body(manager, false);
        cm_joint_def joints[3] = {
            rig_joint_def(manager, CM_UNIVERSAL, base, barrel, foot, vec_sub(head, foot)),
            rig_joint_def(manager, CM_TRANSLATIONAL, barrel, rods[leg], vec_lerp(foot, head, 0.5),
                          vec_sub(head, foot)),
            rig_joint_def(manager, CM_SPHERICAL, rods[leg], platform, head, vec_axis(2)),
        };
        for (int i = 0; i < 3; i++) {
            rig_add_joint(manager, &joints[i]);
        }
    }
    assert_int_equal(count_freedoms(manager, platform), 6);
    for (int frame = 1; frame <= 200; frame++) {
        double t = frame / 10.0;
        pose3d target = pose_make(quat_from_turn(vec(0.2 * sin(t), 0.15 * sin(2 * t), 0.4 * sin(t / 2))),
                                  vec(40 * sin(t), 30 * sin(3 * t), 50 * sin(t / 3)));
        rig_pull(manager, platform, vec(0, 0, 250), target, 0);
        assert_same_pose(rig_pose(manager, platform), target, 1e-6);
        for (int leg = 0; leg < 6; leg++) {
            vec3d head = pose_apply(target, platform_corner(leg, true));
            vec3d along = quat_rotate(rig_pose(manager, rods[leg]).rotation,
                                      vec_sub(platform_corner(leg, true), platform_corner(leg, false)));
            assert_at(pose_apply(rig_pose(manager, rods[leg]), platform_corner(leg, true)), head, 1e-6);
            assert_near(vec_angle(along, vec_sub(head, platform_corner(leg, false))), 0, 1e-8);
        }
    }
    cm_destroy(manager);
}

TEST(each_strut_takes_one_freedom_from_a_platform)
{
    cm_manager *manager = cm_create();
    cm_object_id base = rig_body(manager, true);
    cm_object_id platform = rig_body(manager, false);
    for (int leg = 0; leg < 6; leg++) {
        cm_joint_def strut =
            rig_joint_def(manager, CM_DISTANCE, base, platform, platform_corner(leg, false), vec_axis(2));
        strut.frames[1].position = platform_corner(leg, true);
        strut.length = vec_distance(strut.frames[0].position, strut.frames[1].position);
        rig_add_joint(manager, &strut);
        assert_int_equal(count_freedoms(manager, platform), 5 - leg);
    }
    rig_pull(manager, platform, vec(0, 0, 250), pose_at(vec(30, 20, 10)), 0);
    assert_true(pose_equal(rig_pose(manager, platform), pose_identity()));
    cm_destroy(manager);
}

TEST(a_chain_reaches_what_it_can_and_points_at_what_it_cannot)
{
    cm_manager *manager = cm_create();
    cm_object_id tip = rig_body(manager, true);
    for (int i = 0; i < 20; i++) {
        cm_object_id next = rig_body(manager, false);
        rig_hinge(manager, tip, next, vec(40 * i, 30 * (i % 2), 0));
        tip = next;
    }
    vec3d end = vec(800, 0, 0);
    rig_pull_point(manager, tip, end, vec(300, 500, 0));
    assert_at(pose_apply(rig_pose(manager, tip), end), vec(300, 500, 0), 1e-7);
    for (int frame = 0; frame < 10; frame++) {
        rig_pull_point(manager, tip, end, vec(0, 2000, 0));
    }
    assert_at(pose_apply(rig_pose(manager, tip), end), vec(0, 1000, 0), 0.01);
    cm_destroy(manager);
}

TEST(a_hand_far_from_a_crank_draws_it_to_the_nearest_angle)
{
    const double reaches[] = {0.2, 3, 50};
    for (int i = 0; i < 3; i++) {
        four_bar bar = make_four_bar(vec(100, CRANK, 0), vec(100, 0, 0));
        vec3d expected_point = pose_apply(turned(40), bar.pins[1]);
        rig_pull_point(bar.manager, bar.crank, bar.pins[1],
                       vec_add(vec_scale(expected_point, reaches[i]), vec(0, 0, 25)));
        assert_at(pose_apply(rig_pose(bar.manager, bar.crank), bar.pins[1]), expected_point, 1e-3);
        cm_destroy(bar.manager);
    }
}

// One factorisation and a few substitutions follow the hand. Factorising for each correction would take more
// than twice the work that is allowed here.
TEST(a_ladder_of_30_four_bars_follows_the_hand_with_one_factorisation_a_frame)
{
    cm_manager *manager = cm_create();
    cm_object_id ground = rig_body(manager, true);
    cm_object_id rails[2] = {ground, ground};
    vec3d ends[2] = {{0, 0, 0}, {0, 50, 0}};
    for (int loop = 1; loop <= 30; loop++) {
        cm_object_id rung = rig_body(manager, false);
        for (int side = 0; side < 2; side++) {
            cm_object_id rail = rig_body(manager, false);
            rig_hinge(manager, rails[side], rail, ends[side]);
            ends[side] = vec(45 * loop + 6 * (loop % 2) * side, 50 * side + 25 * (loop % 2), 0);
            rig_hinge(manager, rail, rung, ends[side]);
            rails[side] = rail;
        }
    }
    rig_pull_point(manager, rails[1], ends[1], ends[1]);
    for (int frame = 1; frame <= 90; frame++) {
        double angle = radians_from(4.0 * frame);
        vec3d target = vec_add(ends[1], vec(10 * (cos(angle) - 1), 10 * sin(angle), 0));
        int64_t before = cm_get_work(manager);
        rig_pull_point(manager, rails[1], ends[1], target);
        assert_in_range(cm_get_work(manager) - before, 1, 20000);
        assert_at(pose_apply(rig_pose(manager, rails[1]), ends[1]), target, 1e-7);
    }
    cm_destroy(manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_crank_rocker_turns_100_times_without_drift),
        cmocka_unit_test(a_parallelogram_passes_its_flat_poses_on_the_same_branch),
        cmocka_unit_test(a_crossed_parallelogram_stays_crossed),
        cmocka_unit_test(a_slider_crank_turns_100_times_without_drift),
        cmocka_unit_test(a_bennett_linkage_moves_although_it_is_overconstrained),
        cmocka_unit_test(the_legs_of_a_6_6_platform_follow_it_in_all_six_freedoms),
        cmocka_unit_test(each_strut_takes_one_freedom_from_a_platform),
        cmocka_unit_test(a_chain_reaches_what_it_can_and_points_at_what_it_cannot),
        cmocka_unit_test(a_hand_far_from_a_crank_draws_it_to_the_nearest_angle),
        cmocka_unit_test(a_ladder_of_30_four_bars_follows_the_hand_with_one_factorisation_a_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
