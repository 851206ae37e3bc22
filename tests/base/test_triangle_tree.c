// The nearest point of many triangles.

#include "base/random.h"
#include "base/triangle_tree.h"
#include "support/expect.h"

TEST(the_tree_finds_what_trying_every_triangle_finds)
{
    random_generator generator = {1};
    triangle_tree tree = {0};
    for (int i = 0; i < 500; i++) {
        vec3d centre = random_vector(&generator, 100);
        triangle facet;
        for (int k = 0; k < 3; k++) {
            facet.corners[k] = vec_add(centre, random_vector(&generator, 10));
        }
        PUSH(tree.triangles, facet);
    }
    triangle_tree_build(&tree);
    for (int i = 0; i < REPEATS(500); i++) {
        vec3d point = random_vector(&generator, 150);
        double least = INFINITY;
        for (int k = 0; k < tree.triangles.count; k++) {
            least = lesser(least, vec_distance(point, triangle_nearest(&tree.triangles.items[k], point)));
        }
        triangle_hit hit = triangle_tree_nearest(&tree, point, INFINITY);
        assert_near(hit.distance, least, 1e-7);
        assert_near(vec_distance(hit.point, point), least, 1e-7);
        assert_true(triangle_tree_nearest(&tree, point, least / 2).distance >= least / 2);
    }
    triangle_tree_free(&tree);
}

// A point beyond the sharp edge of a wedge is behind the plane of one of its faces, and yet outside.
TEST(a_sharp_edge_knows_its_outside)
{
    triangle_tree tree = {0};
    PUSH(tree.triangles, (triangle){{{0, -9, 0}, {0, 9, 0}, {-10, 0, 1}}});
    PUSH(tree.triangles, (triangle){{{0, 9, 0}, {0, -9, 0}, {-10, 0, -1}}});
    triangle_tree_build(&tree);
    assert_true(triangle_tree_nearest(&tree, vec(1, 0, 1), INFINITY).facing > 0);
    assert_true(triangle_tree_nearest(&tree, vec(1, 0, -1), INFINITY).facing > 0);
    assert_true(triangle_tree_nearest(&tree, vec(-5, 0, 0.1), INFINITY).facing < 0);
    triangle_tree_free(&tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_finds_what_trying_every_triangle_finds),
        cmocka_unit_test(a_sharp_edge_knows_its_outside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
