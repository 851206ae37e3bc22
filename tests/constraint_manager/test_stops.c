// Stops as a collision test finds them: hundreds at once, redundant, and with the rounding of a mesh.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

enum {
    MAX_STOPS = 1024,
    ROUNDS = 120
};

// A tenth of the default slop, and a little for the solver's own rounding.
#define LEEWAY 0.00501

// One millisecond.
#define MOST_WORK 100000

// A body at the origin, and what it has met of the ground.
typedef struct corner {
    cm_manager *manager;
    cm_object_id ground, body;
    cm_stop stops[MAX_STOPS];
    int stop_count;
    random_generator random;
} corner;

static corner *make_corner(int seed)
{
    corner *new_corner = test_calloc(1, sizeof *new_corner);
    new_corner->manager = cm_create();
    new_corner->ground = rig_body(new_corner->manager, true);
    new_corner->body = rig_body(new_corner->manager, false);
    new_corner->random = (random_generator){(uint64_t)seed + 1};
    return new_corner;
}

static void free_corner(corner *place)
{
    cm_destroy(place->manager);
    test_free(place);
}

static void add_stop(corner *place, vec3d point, vec3d normal, double noise, double gap)
{
    assert_true(place->stop_count < MAX_STOPS);
    vec3d noisy_normal = vec_unit(vec_add(normal, random_vector(&place->random, noise)));
    place->stops[place->stop_count++] = (cm_stop){{place->body, place->ground}, point, noisy_normal, gap};
}

// A bore of radius 5 along z, with a ring of stops at each end.
static void add_bore(corner *place, int sides, double noise, double gap)
{
    for (int i = 0; i < 2 * sides; i++) {
        vec3d outward = vec(cos(2 * PI * i / sides), sin(2 * PI * i / sides), 0);
        vec3d centre = vec(0, 0, i < sides ? -10 : 10);
        add_stop(place, vec_add_scaled(centre, outward, 5), vec_negate(outward), noise, gap);
    }
}

static vec3d pull_to(corner *place, pose3d target)
{
    cm_grip grip = {.objects = {&place->body, 1}, .target = target, .turn_length = 10};
    cm_drag drag = {&grip, 1, place->stops, place->stop_count, .max_travel = 10};
    int64_t before = cm_get_work(place->manager);
    assert_int_equal(cm_solve(place->manager, &drag, NULL), CM_OK);
    assert_in_range(cm_get_work(place->manager) - before, 1, MOST_WORK);
    return rig_pose(place->manager, place->body).position;
}

// How much farther than at first the body lies beyond any stop.
static double deepest_crossing(corner *place)
{
    pose3d pose = rig_pose(place->manager, place->body);
    double deepest = 0;
    for (const cm_stop *stop = place->stops; stop < place->stops + place->stop_count; stop++) {
        double approach = vec_dot(vec_sub(stop->point, pose_apply(pose, stop->point)), stop->normal);
        deepest = greater(deepest, approach - greater(stop->gap, 0));
    }
    return deepest;
}

TEST(a_body_slides_and_spins_on_a_thousand_stops_in_one_plane)
{
    corner *place = make_corner(0);
    for (int i = 0; i < 1000; i++) {
        add_stop(place, vec_across(random_vector(&place->random, 50), vec_axis(2)), vec_axis(2), 0, 0);
    }
    quatd spin = quat_from_turn(vec(0, 0, 0.05));
    pull_to(place, pose_make(spin, vec(2, 1, -3)));
    assert_same_pose(rig_pose(place->manager, place->body), pose_make(spin, vec(2, 1, 0)), 1e-4);
    free_corner(place);
}

TEST(a_peg_slides_through_a_bore_that_leaves_it_no_room)
{
    for (int round = 0; round < ROUNDS; round++) {
        corner *place = make_corner(round);
        add_bore(place, 4 << round % 6, 1e-3 / (1 + round % 5), 0);
        assert_at(pull_to(place, pose_at(vec(1, 0.5, 2))), vec(0, 0, 2), 0.02);
        assert_near(deepest_crossing(place), 0, LEEWAY);
        free_corner(place);
    }
}

TEST(a_peg_that_is_squeezed_from_all_sides_still_slides)
{
    for (int round = 0; round < ROUNDS; round++) {
        corner *place = make_corner(round);
        add_bore(place, 4 << round % 5, round % 4 * 1e-4, round % 2 ? -0.01 : -0.3);
        assert_at(pull_to(place, pose_at(vec(1, 0.5, -2))), vec(0, 0, -2), 0.02);
        assert_near(deepest_crossing(place), 0, LEEWAY);
        free_corner(place);
    }
}

TEST(the_floor_of_a_tight_bore_holds_however_often_it_is_pressed)
{
    corner *place = make_corner(0);
    double height = 0;
    for (int frame = 0; frame < 100; frame++) {
        assert_int_equal(cm_set_pose(place->manager, place->body, pose_identity()), CM_OK);
        place->stop_count = 0;
        add_bore(place, 32, 3e-4, -0.01);
        add_stop(place, vec(0, 0, -10), vec_axis(2), 0, height + 1);
        height += pull_to(place, pose_at(vec(0.5, 0, -2))).z;
    }
    assert_near(height, -1, LEEWAY);
    free_corner(place);
}

TEST(a_stop_that_a_joint_makes_needless_neither_jams_nor_throws_the_body)
{
    for (int round = 0; round < ROUNDS; round++) {
        corner *place = make_corner(round);
        cm_joint_def guide = rig_joint_def(place->manager, CM_CYLINDRICAL, place->ground, place->body,
                                           vec(0, 0, 0), vec_axis(2));
        rig_add_joint(place->manager, &guide);
        add_stop(place, vec(5, 0, 0), vec(-1, 0, 0), 1e-3, round % 3 * -0.04);
        assert_at(pull_to(place, pose_identity()), vec(0, 0, 0), 1e-6);
        assert_at(pull_to(place, pose_at(vec(0, 0, 2))), vec(0, 0, 2), 1e-4);
        free_corner(place);
    }
}

TEST(a_real_wedge_holds)
{
    corner *place = make_corner(0);
    add_stop(place, vec(0, 0, 0), vec(1, 0, 0.05), 0, 0);
    add_stop(place, vec(0, 0, 0), vec(-1, 0, 0.05), 0, 0);
    assert_at(pull_to(place, pose_at(vec(0, 1, -5))), vec(0, 1, 0), 1e-4);
    free_corner(place);
}

TEST(a_crossed_stop_pushes_its_point_out_although_others_cannot)
{
    corner *place = make_corner(0);
    add_stop(place, vec(0, 0, 0), vec(1, 0, 0), 0, -0.4);
    add_stop(place, vec(0, 0, 0), vec(-1, 0, 0), 0, 0);
    add_stop(place, vec(0, 0, 0), vec_axis(2), 0, -0.2);
    assert_at(pull_to(place, pose_at(vec(0, 1, 0))), vec(0, 1, 0.2), 1e-4);
    free_corner(place);
}

// A lever lies across two sliders, and is held close to the first. Least motion alone would give the second a
// small share of the move. Returns where that one ends up.
static pose3d move_of_far_slider(vec3d far_end)
{
    corner *place = make_corner(0);
    cm_manager *manager = place->manager;
    cm_object_id near_slider = rig_body(manager, false);
    cm_object_id far_slider = rig_body(manager, false);
    cm_object_id shoe = rig_body(manager, false);
    cm_joint_def joints[] = {
        rig_joint_def(manager, CM_TRANSLATIONAL, place->ground, near_slider, vec(0, 0, 0), vec_axis(0)),
        rig_joint_def(manager, CM_TRANSLATIONAL, place->ground, far_slider, far_end, vec_axis(0)),
        rig_joint_def(manager, CM_TRANSLATIONAL, far_slider, shoe, far_end, vec_axis(1))};
    for (int i = 0; i < 3; i++) {
        rig_add_joint(manager, &joints[i]);
    }
    rig_hinge(manager, near_slider, place->body, vec(0, 0, 0));
    rig_hinge(manager, shoe, place->body, far_end);
    vec3d point = vec(0, 5, 0);
    add_stop(place, point, vec(-1, 0, 0), 0, 1);
    cm_grip grip = {{&place->body, 1}, pose_at(vec(2, 0, 0)), point, .turn_length = 1e-6};
    assert_int_equal(cm_solve(manager, &(cm_drag){&grip, 1, place->stops, 1, 10}, NULL), CM_OK);
    assert_near(pose_apply(rig_pose(manager, place->body), point).x, 1, 1e-4);
    pose3d pose = rig_pose(manager, far_slider);
    free_corner(place);
    return pose;
}

TEST(among_stops_a_follower_that_is_not_needed_stays_to_the_last_bit)
{
    assert_true(pose_equal(move_of_far_slider(vec(40, 100, 0)), pose_identity()));

    // Here the shoe is at its dead centre, and must be woken for the lever to turn.
    assert_near(move_of_far_slider(vec(0, 100, 0)).position.x, 0, 0.1);
}

TEST(stops_at_random_are_never_crossed_and_never_fail_a_solve)
{
    for (int round = 0; round < 25 * ROUNDS; round++) {
        corner *place = make_corner(round);
        for (int i = 0; i < 2 + round % 60; i++) {
            vec3d point = random_vector(&place->random, 20);
            vec3d normal = vec_axis(i % 3);
            double gap = random_between(&place->random, round % 2 * -0.05, 0.1);
            add_stop(place, point, i % 5 == 4 ? vec_negate(normal) : normal, round % 3 * 0.01, gap);
        }
        quatd turn = quat_from_turn(random_vector(&place->random, 0.1));
        pull_to(place, pose_make(turn, random_vector(&place->random, 3)));
        assert_near(deepest_crossing(place), 0, LEEWAY);
        free_corner(place);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_body_slides_and_spins_on_a_thousand_stops_in_one_plane),
        cmocka_unit_test(a_peg_slides_through_a_bore_that_leaves_it_no_room),
        cmocka_unit_test(a_peg_that_is_squeezed_from_all_sides_still_slides),
        cmocka_unit_test(the_floor_of_a_tight_bore_holds_however_often_it_is_pressed),
        cmocka_unit_test(a_stop_that_a_joint_makes_needless_neither_jams_nor_throws_the_body),
        cmocka_unit_test(a_real_wedge_holds),
        cmocka_unit_test(a_crossed_stop_pushes_its_point_out_although_others_cannot),
        cmocka_unit_test(among_stops_a_follower_that_is_not_needed_stays_to_the_last_bit),
        cmocka_unit_test(stops_at_random_are_never_crossed_and_never_fail_a_solve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
