// Recognising, filtering, applying and breaking mates.

#include "rig.h"
#include "support/expect.h"

static const vec3d holes[4] = {{-30, -30, 0}, {30, -30, 0}, {30, 30, 0}, {-30, 30, 0}};

// A fixed plate whose top is z = 0.
typedef struct bench {
    cm_manager *manager;
    cm_object_id plate;
} bench;

static bench make_bench(double hole_radius)
{
    bench setup = {.manager = cm_create()};
    rig_shape plate =
        rig_block(setup.manager, box_make(vec(-50, -50, -20), vec(50, 50, 0)), holes, 4, hole_radius);
    setup.plate = rig_object(setup.manager, plate.id, pose_identity(), true);
    return setup;
}

static cm_object_id add_bolt(bench *setup, double radius, vec3d seat)
{
    return rig_object(setup->manager, rig_bolt(setup->manager, radius, 15).id, pose_at(seat), false);
}

static cm_object_id add_cube(bench *setup, vec3d corner)
{
    return rig_object(setup->manager,
                      rig_block(setup->manager, box_make(vec(0, 0, 0), vec(10, 10, 10)), NULL, 0, 0).id,
                      pose_at(corner), false);
}

static cm_object_id add_round(bench *setup, const cm_surface_def *def, pose3d pose, bool fixed)
{
    rig_shape form = rig_empty_shape(setup->manager);
    rig_add_surface(setup->manager, &form, def);
    return rig_object(setup->manager, form.id, pose, fixed);
}

static cm_mate_list recognize(cm_manager *manager)
{
    cm_mate_list mates;
    assert_int_equal(cm_recognize(manager, &(cm_search){0}, &mates), CM_OK);
    return mates;
}

static int count_of(cm_mate_list mates, cm_mate_type type)
{
    int count = 0;
    for (int i = 0; i < mates.count; i++) {
        count += mates.items[i].type == type;
    }
    return count;
}

// Moves the hand evenly, and returns how many mates were made or broken.
static int slide(cm_manager *manager, cm_object_id object, pose3d from, pose3d to)
{
    int changes = 0;
    for (int frame = 1; frame <= 100; frame++) {
        changes += rig_step(manager, object, pose_lerp(from, to, frame / 100.0));
    }
    return changes;
}

TEST(against_needs_facing_planes_that_are_near_parallel_and_share_area)
{
    const struct {
        vec3d corner;
        double tilt;
        int expected_count;
    } cases[] = {
        {{0, 0, 0}, 0, 1},    {{0, 0, 1.9}, 0, 1}, {{0, 0, 2.1}, 0, 0}, {{0, 0, 0}, 4.5, 1},
        {{0, 0, 0}, 5.5, 0},  {{45, 0, 0}, 0, 1},  {{50, 0, 0}, 0, 0}, // over the edge; touching along it
        {{60, 0, -10}, 0, 0},                                          // flush with the top
        {{25, 25, 0}, 0, 0},                                           // wholly over a hole
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        bench setup = make_bench(8);
        cm_object_id cube = add_cube(&setup, vec(0, 0, 0));
        assert_int_equal(
            cm_set_pose(setup.manager, cube,
                        pose_make(quat_from_turn(vec(radians_from(cases[i].tilt), 0, 0)), cases[i].corner)),
            CM_OK);
        assert_int_equal(recognize(setup.manager).count, cases[i].expected_count);
        cm_destroy(setup.manager);
    }
}

TEST(concentric_needs_a_shaft_that_fits_its_bore)
{
    const double radii[][2] = {{5, 1}, {4.5, 1}, {6, 1}, {2, 0}, {8, 0}};
    for (int i = 0; i < 5; i++) {
        bench setup = make_bench(5);
        add_bolt(&setup, radii[i][0], vec(30, 30, 8));
        assert_int_equal(count_of(recognize(setup.manager), CM_CONCENTRIC), (int)radii[i][1]);
        cm_destroy(setup.manager);
    }
}

TEST(a_bolt_comes_out_and_snaps_home_askew_whatever_its_fit)
{
    const double radii[] = {5, 4.5, 6};
    for (int i = 0; i < 3; i++) {
        bench setup = make_bench(5);
        pose3d home = pose_at(holes[2]);
        pose3d out = pose_make(quat_from_turn(vec(0.03, 0, 0)), vec(30.8, 29.5, 40));
        cm_object_id bolt = add_bolt(&setup, radii[i], home.position);
        assert_int_equal(rig_mate_in_place(setup.manager), 2);
        assert_int_equal(slide(setup.manager, bolt, home, pose_at(vec(30, 30, 40))), 2);
        assert_at(rig_pose(setup.manager, bolt).position, vec(30, 30, 40), 1e-6);
        assert_in_range(slide(setup.manager, bolt, out, pose_make(out.rotation, vec(30.8, 29.5, 1))), 2, 4);
        assert_at(pose_apply(rig_pose(setup.manager, bolt), vec(0, 0, -15)), vec(30, 30, -15), 1e-7);
        assert_int_equal(rig_count_mates(setup.manager, bolt, CM_AGAINST), 1);
        cm_destroy(setup.manager);
    }
}

TEST(a_mate_breaks_past_the_breaking_distance_and_never_into_material)
{
    const struct {
        vec3d pull;
        int changes;
    } cases[] = {{{0, 0, 5.9}, 0}, {{0, 0, 6.1}, 1}, {{0, 0, -50}, 0}, {{50, 0, 0}, 0}};

    for (int i = 0; i < 4; i++) {
        bench setup = make_bench(5);
        cm_object_id bolt = add_bolt(&setup, 5, holes[2]);
        rig_mate_in_place(setup.manager);
        assert_int_equal(
            slide(setup.manager, bolt, pose_at(holes[2]), pose_at(vec_add(holes[2], cases[i].pull))),
            cases[i].changes);
        assert_at(rig_pose(setup.manager, bolt).position,
                  vec_add_scaled(holes[2], cases[i].pull, cases[i].changes), 1e-6);
        cm_destroy(setup.manager);
    }
}

TEST(a_block_slides_on_a_face_until_it_runs_off_the_edge)
{
    bench setup = make_bench(5);
    cm_object_id cube = add_cube(&setup, vec(0, 0, 0));
    rig_mate_in_place(setup.manager);
    assert_int_equal(slide(setup.manager, cube, pose_identity(), pose_at(vec(49, 0, 3))), 0);
    assert_at(rig_pose(setup.manager, cube).position, vec(49, 0, 0), 1e-6);
    assert_int_equal(slide(setup.manager, cube, pose_at(vec(49, 0, 3)), pose_at(vec(60, 0, 3))), 1);
    assert_at(rig_pose(setup.manager, cube).position, vec(60, 0, 3), 1e-6);
    cm_destroy(setup.manager);
}

TEST(a_cylinder_lies_on_a_plane_and_rolls_there)
{
    bench setup = make_bench(5);
    cm_surface_def def = {.type = CM_CYLINDER, .axis = {1, 0, 0}, .radius = 6, .length = 20, .sweep = 2 * PI};
    cm_object_id roller = add_round(&setup, &def, pose_at(vec(0, 0, 20)), false);
    pose3d rolled_pose = pose_make(quat_from_turn(vec(2, 0, 0)), vec(0, 10, 7));
    assert_int_equal(slide(setup.manager, roller, pose_at(vec(0, 0, 20)), pose_at(vec(0, 0, 7))), 1);
    assert_int_equal(slide(setup.manager, roller, pose_at(vec(0, 0, 7)), rolled_pose), 0);
    assert_int_equal(rig_count_mates(setup.manager, roller, CM_TANGENT), 1);
    assert_near(pose_apply(rig_pose(setup.manager, roller), vec(10, 0, 0)).z, 6, 1.0);
    rig_step(setup.manager, roller, pose_make(rolled_pose.rotation, vec(0, 10, 6)));
    assert_same_pose(rig_pose(setup.manager, roller), pose_make(rolled_pose.rotation, vec(0, 10, 6)), 1e-5);
    cm_destroy(setup.manager);
}

TEST(a_ball_seats_in_its_socket_and_a_cone_in_its_countersink)
{
    cm_surface_def defs[2] = {
        {.type = CM_SPHERE, .axis = {0, 0, -1}, .radius = 8, .sweep = PI},
        {.type = CM_CONE, .axis = {0, 0, 1}, .radius = 3, .length = 3, .half_angle = PI / 4, .sweep = 2 * PI},
    };
    for (int i = 0; i < 2; i++) {
        bench setup = {.manager = cm_create()};
        cm_object_id held_object = add_round(&setup, &defs[i], pose_at(vec(0, 0, 20)), false);
        defs[i].hollow = true;
        add_round(&setup, &defs[i], pose_identity(), true);
        assert_int_equal(slide(setup.manager, held_object, pose_at(vec(0, 0, 20)), pose_at(vec(0.5, 0.5, 1))),
                         1);
        assert_at(rig_pose(setup.manager, held_object).position, vec(0, 0, 0), 1e-6);
        assert_int_equal(rig_count_mates(setup.manager, held_object, i == 0 ? CM_BALL : CM_CONICAL), 1);
        assert_int_equal(slide(setup.manager, held_object, pose_identity(), pose_at(vec(0, 0, -30))), 0);
        assert_int_equal(slide(setup.manager, held_object, pose_identity(), pose_at(vec(0, 0, 30))), 1);
        cm_destroy(setup.manager);
    }
}

static cm_object_id add_flange(bench *setup, double stretch, pose3d pose)
{
    rig_shape form = rig_block(setup->manager, box_make(vec(-45, -45, 0), vec(45, 45, 5)), NULL, 0, 0);
    for (int i = 0; i < 4; i++) {
        rig_add_cylinder(setup->manager, &form, vec(holes[i].x + (i == 2 ? stretch : 0), holes[i].y, -10), 5,
                         10, false);
    }
    return rig_object(setup->manager, form.id, pose, false);
}

TEST(redundant_mates_all_apply_even_if_they_disagree_by_slop)
{
    for (int is_sloppy = 0; is_sloppy < 2; is_sloppy++) {
        bench setup = make_bench(5);
        pose3d tilted_pose = pose_make(quat_from_turn(vec(0.005, 0, 0.01)), vec(0.5, 0.5, 1));
        cm_object_id flange = add_flange(&setup, 0.02 * is_sloppy, tilted_pose);
        assert_int_equal(rig_step(setup.manager, flange, tilted_pose), 5);
        assert_same_pose(rig_pose(setup.manager, flange), pose_identity(), is_sloppy ? 0.06 : 1e-7);
        assert_int_equal(slide(setup.manager, flange, pose_identity(), pose_at(vec(0, 0, 30))), 5);
        cm_destroy(setup.manager);
    }
}

TEST(a_contradicting_mate_is_refused_and_its_conflicts_are_named)
{
    bench setup = make_bench(5);
    cm_object_id flange = add_flange(&setup, 1, pose_identity());
    assert_int_equal(rig_mate_in_place(setup.manager), 4);
    cm_mate_list left = recognize(setup.manager);
    assert_int_equal(left.count, 1);
    cm_object_list movable_objects = {&flange, 1};
    assert_int_equal(cm_add_mate(setup.manager, &left.items[0].pair, movable_objects, NULL), CM_CONFLICT);
    assert_true(pose_equal(rig_pose(setup.manager, flange), pose_identity()));

    cm_constraint_list conflicts;
    assert_int_equal(cm_get_conflicts(setup.manager, &left.items[0].pair, movable_objects, &conflicts),
                     CM_OK);
    assert_in_range(conflicts.count, 1, 2);
    for (int i = 0; i < conflicts.count; i++) {
        cm_constraint_info info;
        assert_int_equal(cm_get_constraint(setup.manager, conflicts.items[i], &info), CM_OK);
        assert_int_equal(info.mate.type, CM_CONCENTRIC);
    }
    cm_destroy(setup.manager);
}

TEST(a_loose_stack_is_carried_whole_and_a_grounded_one_is_not)
{
    bench setup = make_bench(5);
    cm_object_id lower = add_cube(&setup, vec(0, 0, 50));
    cm_object_id upper = add_cube(&setup, vec(2, 0, 60));
    rig_mate_in_place(setup.manager);
    cm_object_list carried_objects;
    assert_int_equal(cm_get_carried(setup.manager, (cm_object_list){&lower, 1}, &carried_objects), CM_OK);
    assert_int_equal(carried_objects.count, 2);
    assert_int_equal(rig_step(setup.manager, lower, pose_at(vec(10, 0, 20))), 0);
    assert_at(rig_pose(setup.manager, upper).position, vec(12, 0, 30), 1e-6);
    assert_int_equal(rig_step(setup.manager, lower, pose_at(vec(10, 0, 0))), 1);
    assert_int_equal(cm_get_carried(setup.manager, (cm_object_list){&lower, 1}, &carried_objects), CM_OK);
    assert_int_equal(carried_objects.count, 0);
    cm_destroy(setup.manager);
}

static bool is_on_the_right(const cm_mate_list *mates, int index, void *context)
{
    ++*(int *)context;
    return mates->items[index].point.x > 0;
}

// A fixed plate, and a part with two faces 1 mm apart in height and three pegs, one of them in two lengths.
static bench make_filter_bench(void)
{
    bench setup = make_bench(5);
    rig_shape form = rig_block(setup.manager, box_make(vec(-10, -10, 0.2), vec(10, 10, 5)), NULL, 0, 0);
    const vec3d corners[8] = {{12, 0, 1.2}, {12, 9, 1.2}, {12, 9, 1.2},
                              {20, 0, 1.2}, {20, 0, 1.2}, {12, 0, 1.2}};
    rig_add_surface(
        setup.manager, &form,
        &(cm_surface_def){
            .type = CM_PLANE, .origin = corners[0], .axis = {0, 0, -1}, .outline = corners, .edge_count = 3});
    rig_add_cylinder(setup.manager, &form, vec(30, 30, -10), 5, 4, false);
    rig_add_cylinder(setup.manager, &form, vec(30, 30, -5), 5, 4, false);
    rig_add_cylinder(setup.manager, &form, vec(-30, 30, -5), 4, 4, false);
    rig_object(setup.manager, form.id, pose_identity(), false);
    return setup;
}

TEST(each_filter_drops_its_own_kind_of_mate)
{
    int calls = 0;

    const struct {
        cm_filter filter;
        int against, concentric;
    } cases[] = {
        {{.type = CM_FILTER_DISPLACEMENT, .mate_type = CM_AGAINST, .tolerance = 0.1}, 1, 3},
        {{.type = CM_FILTER_DISPLACEMENT, .mate_type = CM_AGAINST, .tolerance = 1.1}, 2, 3},
        {{.type = CM_FILTER_RADIUS, .tolerance = 0.5}, 2, 2},
        {{.type = CM_FILTER_DEFINITION, .tolerance = 0.01}, 2, 2},
        {{.type = CM_FILTER_TYPE, .mate_type = CM_CONCENTRIC}, 2, 0},
        {{.type = CM_FILTER_CUSTOM, .keep = is_on_the_right, .context = &calls}, 1, 2},
    };

    bench setup = make_filter_bench();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        cm_mate_list mates = recognize(setup.manager);
        assert_int_equal(cm_filter_mates(setup.manager, &cases[i].filter, 1, &mates), CM_OK);
        assert_int_equal(count_of(mates, CM_AGAINST), cases[i].against);
        assert_int_equal(count_of(mates, CM_CONCENTRIC), cases[i].concentric);
    }
    assert_int_equal(calls, 5);
    cm_destroy(setup.manager);
}

TEST(filters_run_in_the_order_given)
{
    int calls = 0;
    cm_filter nearest = {.type = CM_FILTER_DISPLACEMENT, .mate_type = CM_AGAINST};
    cm_filter right = {.type = CM_FILTER_CUSTOM, .keep = is_on_the_right, .context = &calls};
    const cm_filter chains[2][2] = {{nearest, right}, {right, nearest}};
    bench setup = make_filter_bench();
    for (int i = 0; i < 2; i++) {
        cm_mate_list mates = recognize(setup.manager);
        assert_int_equal(cm_filter_mates(setup.manager, chains[i], 2, &mates), CM_OK);
        assert_int_equal(count_of(mates, CM_AGAINST), i);
    }
    cm_destroy(setup.manager);
}

TEST(a_search_can_skip_types_or_be_given_its_pairs)
{
    bench setup = make_filter_bench();
    cm_mate_list mates;
    assert_int_equal(cm_recognize(setup.manager, &(cm_search){.skipped_types = 1U << CM_CONCENTRIC}, &mates),
                     CM_OK);
    assert_int_equal(mates.count, 2);
    cm_surface_pair pair = mates.items[1].pair;
    assert_int_equal(cm_recognize(setup.manager, &(cm_search){.pairs = &pair, .pair_count = 1}, &mates),
                     CM_OK);
    assert_int_equal(mates.count, 1);
    assert_near(mates.items[0].gap, 1.2, 1e-9);
    cm_destroy(setup.manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(against_needs_facing_planes_that_are_near_parallel_and_share_area),
        cmocka_unit_test(concentric_needs_a_shaft_that_fits_its_bore),
        cmocka_unit_test(a_bolt_comes_out_and_snaps_home_askew_whatever_its_fit),
        cmocka_unit_test(a_mate_breaks_past_the_breaking_distance_and_never_into_material),
        cmocka_unit_test(a_block_slides_on_a_face_until_it_runs_off_the_edge),
        cmocka_unit_test(a_cylinder_lies_on_a_plane_and_rolls_there),
        cmocka_unit_test(a_ball_seats_in_its_socket_and_a_cone_in_its_countersink),
        cmocka_unit_test(redundant_mates_all_apply_even_if_they_disagree_by_slop),
        cmocka_unit_test(a_contradicting_mate_is_refused_and_its_conflicts_are_named),
        cmocka_unit_test(a_loose_stack_is_carried_whole_and_a_grounded_one_is_not),
        cmocka_unit_test(each_filter_drops_its_own_kind_of_mate),
        cmocka_unit_test(filters_run_in_the_order_given),
        cmocka_unit_test(a_search_can_skip_types_or_be_given_its_pairs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
