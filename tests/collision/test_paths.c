// The tests of paths, and the distances under them.
#include "base/random.h"
#include "proximity/traversal.h"
#include "support/fixture.h"

TEST(triangles_with_parallel_sides_are_as_far_apart_as_their_nearest_points)
{
    const triangle wall = {
        {{12.575, -19.325, -10.775}, {12.575, -19.325, -4.675}, {12.575, -8.875, -10.775}}};
    const triangle rib = {{{8.85, -19.3, -10.8}, {12.55, -19.3, -8.7}, {12.55, -19.3, -11.5}}};
    random_generator generator = {1};
    for (int i = 0; i < 2000; i++) {
        pose3d pose = random_pose(&generator, 50, 3);
        triangle moved_triangles[2];
        for (int k = 0; k < 6; k++) {
            moved_triangles[k / 3].corners[k % 3] = pose_apply(pose, (k < 3 ? wall : rib).corners[k % 3]);
        }
        vec3d nearest[2];
        assert_near(triangle_distance(&moved_triangles[i % 2], &moved_triangles[1 - i % 2], nearest), 0.025,
                    1e-5);
    }
}

TEST(a_test_that_keeps_running_out_of_work_gives_the_same_verdict)
{
    sketch model = sketch_begin();
    sketch_part(&model, "ring", solid_torus(model.shop, vec(0, 0, 0), vec_axis(2), 20, 5));
    sketch_part(&model, "ball", solid_sphere(model.shop, vec(0, 0, 0), 14.7));
    trial run = trial_of(&model, "");
    collision_world *world = collision_create(run.scene);
    contact_list stops = {0};
    random_generator generator = {2};
    int verdicts[PATH_UNDECIDED + 1] = {0};
    for (int i = 0; i < 60; i++) {
        part_move move = {1, random_pose(&generator, 0.6, 0.3)};
        path_verdict piecemeal_verdict = PATH_UNDECIDED;
        while (piecemeal_verdict == PATH_UNDECIDED) {
            piecemeal_verdict = collision_test_path(world, &move, 1, 0, &stops);
            verdicts[piecemeal_verdict]++;
        }
        assert_int_equal(stops.count > 0, piecemeal_verdict == PATH_BLOCKED);
        assert_int_equal(collision_test_path(world, &move, 1, UNLIMITED_WORK, &stops), piecemeal_verdict);
        stops.count = 0;
    }
    assert_true(verdicts[PATH_CLEAR] > 5 && verdicts[PATH_BLOCKED] > 5 && verdicts[PATH_UNDECIDED] > 60);
    free(stops.items);
    collision_destroy(world);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_with_parallel_sides_are_as_far_apart_as_their_nearest_points),
        cmocka_unit_test(a_test_that_keeps_running_out_of_work_gives_the_same_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
