// Faces with many edges: whether two share area, and what it costs to find out.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

enum {
    MAX_EDGES = 4096,
    TEETH = 32
};

// A ring between two wavy circles, whose radii swing by 2 mm about these.
typedef struct ring {
    double inner, outer;
} ring;

static double radius_at(double mean, double angle)
{
    return mean + 2 * sin(TEETH * angle);
}

static vec3d point_at(double mean, int corner, int corner_count)
{
    double angle = 2 * PI * corner / corner_count;
    return vec_scale(vec(cos(angle), sin(angle), 0), radius_at(mean, angle));
}

// The face lies in z = 0. Its edges are listed in no order.
static cm_object_id add_ring(cm_manager *manager, ring radii, int edge_count, bool faces_up)
{
    static vec3d ends[MAX_EDGES][2];
    for (int i = 0; i < edge_count; i++) {
        bool is_outer = i % 2;
        double mean = is_outer ? radii.outer : radii.inner;
        int corner = i / 2 * 77 % (edge_count / 2);
        int first = is_outer != faces_up;
        ends[i][first] = point_at(mean, corner, edge_count / 2);
        ends[i][1 - first] = point_at(mean, corner + 1, edge_count / 2);
    }
    cm_surface_def def = cm_default_surface_def(CM_PLANE);
    def.axis = vec(0, 0, faces_up ? 1 : -1);
    def.outline = ends[0];
    def.edge_count = edge_count;
    rig_shape form = rig_empty_shape(manager);
    rig_add_surface(manager, &form, &def);
    return rig_object(manager, form.id, pose_identity(), false);
}

static int count_mates(cm_manager *manager)
{
    cm_mate_list mates;
    assert_int_equal(cm_recognize(manager, &(cm_search){0}, &mates), CM_OK);
    return mates.count;
}

// The plain method: how far the inner ring's rim reaches over the outer ring's bore, along a radius.
static double deepest_reach(ring inside, pose3d pose, ring outside)
{
    double deepest = -INFINITY;
    for (int i = 0; i < MAX_EDGES; i++) {
        vec3d point = pose_apply(pose, point_at(inside.outer, i, MAX_EDGES));
        deepest = greater(deepest, vec_length(point) - radius_at(outside.inner, atan2(point.y, point.x)));
    }
    return deepest;
}

TEST(toothed_faces_mate_only_where_their_teeth_overlap)
{
    cm_manager *manager = cm_create();
    ring gear = {20, 99};
    ring housing = {100, 130};
    add_ring(manager, housing, 1024, true);
    cm_object_id moving_ring = add_ring(manager, gear, 1024, false);
    random_generator random = {3};
    int seen_counts[2] = {0};
    for (int round = 0; round < 400; round++) {
        quatd turn = quat_from_turn(vec(0, 0, 2 * PI / TEETH * (round + random_between(&random, -0.1, 0.1))));
        vec3d shift = vec_across(random_vector(&random, round % 4 * 0.7), vec_axis(2));
        assert_int_equal(cm_set_pose(manager, moving_ring, pose_make(turn, shift)), CM_OK);
        double reach = deepest_reach(gear, pose_make(turn, shift), housing);

        // Between these the shared strip is about as wide as a new mate needs, which is 0.5 mm.
        if (reach < 0.3 || reach > 1) {
            assert_int_equal(count_mates(manager), reach > 1);
            seen_counts[reach > 1]++;
        }
    }
    assert_true(seen_counts[0] > 50 && seen_counts[1] > 50);
    cm_destroy(manager);
}

static int64_t work_to_compare(int edge_count)
{
    cm_manager *manager = cm_create();
    add_ring(manager, (ring){100, 130}, edge_count, true);
    add_ring(manager, (ring){20, 100}, edge_count, false);
    cm_mate_list none;
    assert_int_equal(cm_recognize(manager, &(cm_search){.skipped_types = 1U << CM_AGAINST}, &none), CM_OK);
    int64_t before = cm_get_work(manager);
    assert_int_equal(count_mates(manager), 0);
    int64_t work = cm_get_work(manager) - before;
    cm_destroy(manager);
    return work;
}

// Every edge of one face lies along an edge of the other, which is the worst case. Comparing all pairs of
// edges would cost 64 times as much.
TEST(eight_times_the_edges_cost_far_less_than_their_square)
{
    int64_t coarse_work = work_to_compare(MAX_EDGES / 8);
    assert_in_range(work_to_compare(MAX_EDGES), 4 * coarse_work, 16 * coarse_work);
}

TEST(interlocking_faces_are_compared_again_only_once_they_have_slid)
{
    cm_manager *manager = cm_create();
    add_ring(manager, (ring){100, 130}, 1024, true);
    cm_object_id gear = add_ring(manager, (ring){20, 100}, 1024, false);
    assert_int_equal(count_mates(manager), 0);
    int64_t first_work = cm_get_work(manager);
    assert_int_equal(cm_set_pose(manager, gear, pose_at(vec(0, 0, 1))), CM_OK);
    assert_int_equal(count_mates(manager), 0);
    assert_in_range(cm_get_work(manager) - first_work, 1, first_work / 20);

    // Small slides must not add up unnoticed.
    int frames = 0;
    while (frames < 1000 && count_mates(manager) == 0) {
        assert_int_equal(cm_set_pose(manager, gear, pose_at(vec(0.002 * ++frames, 0, 1))), CM_OK);
    }
    assert_near(0.002 * frames, 0.6, 0.1);
    cm_destroy(manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(toothed_faces_mate_only_where_their_teeth_overlap),
        cmocka_unit_test(eight_times_the_edges_cost_far_less_than_their_square),
        cmocka_unit_test(interlocking_faces_are_compared_again_only_once_they_have_slid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
