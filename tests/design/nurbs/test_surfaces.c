// A tube, whose points, normals and area are known exactly, as a NURBS surface.

#include "design/nurbs/nurbs.h"
#include "support/fixture.h"

#define RADIUS 20.0
#define LENGTH 50.0

enum {
    POINTS_ALONG = 4,
    SAMPLES = 16
};

static nurbs *make_tube(void)
{
    nurbs *rims = NEW(nurbs, 2);
    nurbs *tube = NEW(nurbs, 1);
    nurbs_circle(vec(0, 0, 0), vec_axis(2), RADIUS, &rims[0]);
    nurbs_circle(vec(0, 0, LENGTH), vec_axis(2), RADIUS, &rims[1]);
    nurbs_loft(&rims[0], &rims[1], POINTS_ALONG, tube);
    free(rims);
    return tube;
}

// The samples run in a spiral from one rim to the other.
static nurbs_sample sample_of(const nurbs *surface, int index)
{
    double share = (double)index / SAMPLES;
    return nurbs_at(surface, nurbs_parameter(surface, 0, share), nurbs_parameter(surface, 1, share));
}

TEST(a_loft_between_circles_is_a_cylinder)
{
    nurbs *tube = make_tube();
    for (int i = 0; i <= SAMPLES; i++) {
        nurbs_sample sample = sample_of(tube, i);
        vec3d spoke = vec(sample.point.x, sample.point.y, 0);
        assert_near(vec_length(spoke), RADIUS, 1e-9);
        assert_near(sample.point.z, LENGTH * i / SAMPLES, 1e-9);
        assert_near(fabs(vec_dot(nurbs_normal(&sample), spoke)), RADIUS, 1e-9);
    }
    double area = 2 * PI * RADIUS * LENGTH;
    assert_near(nurbs_area(tube), area, 1e-3 * area);
    assert_int_equal(nurbs_closed_direction(tube), 0);
    free(tube);
}

TEST(refining_doubles_the_spans_and_moves_no_point)
{
    nurbs *tube = make_tube();
    nurbs *fine_tube = make_tube();
    for (int direction = 0; direction < 2; direction++) {
        assert_true(nurbs_refine(fine_tube, direction));
        assert_int_equal(nurbs_span_count(fine_tube, direction), 2 * nurbs_span_count(tube, direction));
    }
    for (int i = 0; i <= SAMPLES; i++) {
        assert_at(sample_of(fine_tube, i).point, sample_of(tube, i).point, 1e-9);
    }
    free(fine_tube);
    free(tube);
}

TEST(a_sample_follows_a_control_point_by_its_influence)
{
    nurbs *tube = make_tube();
    nurbs_sample before = sample_of(tube, 1);
    double influence = nurbs_influence(tube, &before, 1, 1);
    assert_true(influence > 0);
    tube->points[nurbs_index(tube, 1, 1)].z += 1;
    assert_at(sample_of(tube, 1).point, vec_add(before.point, vec(0, 0, influence)), 1e-9);
    free(tube);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loft_between_circles_is_a_cylinder),
        cmocka_unit_test(refining_doubles_the_spans_and_moves_no_point),
        cmocka_unit_test(a_sample_follows_a_control_point_by_its_influence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
