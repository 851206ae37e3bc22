// Clashes and tight gaps.

#include "collision/clashes.h"
#include "hardware/gearbox.h"

static clash_report check(sketch *model, double clearance)
{
    error failure;
    fitter_scene *scene = scene_open(sketch_save(model, "model.step", STEP_AP214), NULL, &failure);
    assert_works(scene, failure);
    clash_report report;
    assert_true(clashes_find(scene, &scene->start, DEFAULT_CLASH_DEPTH, clearance, NULL, &report));
    scene_free(scene);
    return report;
}

// Zero means none. Returns where it is.
static vec3d expect_one_clash(sketch *model, double depth, double tolerance)
{
    clash_report report = check(model, 1);
    assert_int_equal(report.clashes.count, depth > 0);
    assert_int_equal(report.too_close.count, 0);
    clash first_clash = report.clashes.count > 0 ? report.clashes.items[0] : (clash){0};
    assert_near(first_clash.depth, depth, tolerance);
    clash_report_free(&report);
    return first_clash.point;
}

TEST(an_overlap_is_a_clash_only_beyond_a_tenth_of_a_millimetre)
{
    const double depths[] = {0, 0.08, 0.13, 3};
    for (int i = 0; i < COUNT_OF(depths); i++) {
        sketch model = sketch_begin();
        sketch_box(&model, "base", vec(-50, -50, -30), vec(50, 50, 0));
        sketch_box(&model, "pad", vec(10, 10, -depths[i]), vec(30, 30, 10));
        vec3d point = expect_one_clash(&model, depths[i] > 0.1 ? depths[i] : 0, 0.01 + 0.02 * depths[i]);
        assert_true(depths[i] < 0.1 ||
                    box_overlaps(box_make(point, point), box_make(vec(10, 10, -depths[i]), vec(30, 30, 0))));
    }
}

TEST(bars_that_cross_with_no_corner_inside_clash)
{
    sketch model = sketch_begin();
    sketch_box(&model, "lower", vec(-300, -5, -10), vec(500, 5, 0));
    sketch_box(&model, "upper", vec(-5, -700, -1), vec(5, 200, 9));
    assert_at(expect_one_clash(&model, 1, 0.03), vec(0, 0, 0), 7.2);
}

TEST(a_screw_in_a_tapping_hole_clashes_by_the_difference_of_their_radii)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 4.2);
    expect_one_clash(&model, 0.8, 0.1);
}

TEST(buried_and_duplicated_parts_clash)
{
    sketch model = sketch_begin();
    sketch_box(&model, "block", vec(-20, -20, -20), vec(20, 20, 20));
    sketch_part(&model, "ball", solid_sphere(model.shop, vec(10, 0, 0), 2));
    expect_one_clash(&model, 12, 0.3);
    model = sketch_begin();
    for (int i = 0; i < 2; i++) {
        sketch_box(&model, "twin", vec(0, 0, 0), vec(40, 40, 3.3));
    }
    expect_one_clash(&model, 3.3, 0.1);
}

TEST(sheets_clash_with_solids_and_with_each_other)
{
    for (int has_both = 0; has_both < 2; has_both++) {
        sketch model = sketch_begin();
        solid base = solid_box(model.shop, box_make(vec(-50, -50, -30), vec(50, 50, 0)));
        sketch_part(&model, "base", has_both ? solid_face(model.shop, base, 5) : base);
        sketch_part(
            &model, "blade",
            solid_face(model.shop, solid_box(model.shop, box_make(vec(0, -10, -2), vec(1, 10, 20))), 0));
        expect_one_clash(&model, 2, 0.05);
    }
}

TEST(touching_is_neither_clash_nor_gap_on_a_race_or_in_a_bore_two_metres_wide)
{
    sketch model = sketch_begin();
    solid groove = solid_torus(model.shop, vec(0, 0, 0), vec_axis(2), 20, 4);
    sketch_part(
        &model, "race",
        solid_cut(model.shop, solid_cylinder(model.shop, vec(0, 0, -6), vec(0, 0, 6), 19), &groove, 1));
    sketch_part(&model, "ball", solid_sphere(model.shop, vec(20 * cos(0.3), 20 * sin(0.3), 0), 4));
    expect_one_clash(&model, 0, 0);

    model = sketch_begin();
    solid bore = solid_cylinder(model.shop, vec(0, 0, -1), vec(0, 0, 5001), 1000);
    sketch_part(&model, "housing",
                solid_cut(model.shop,
                          solid_box(model.shop, box_make(vec(-2500, -2500, 0), vec(2500, 2500, 5000))), &bore,
                          1));
    product shaft = product_part(
        model.shop, "shaft", solid_cylinder(model.shop, vec(0, 0, 100), vec(0, 0, 4000), 1000), (colour){0});
    product_place(model.shop, model.top, shaft, pose_turn_about(vec(0, 0, 0.37), vec(0, 0, 0)));
    expect_one_clash(&model, 0, 0);
}

TEST(gaps_under_the_clearance_are_listed_narrowest_first)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(-100, -50, -30), vec(100, 50, 0));
    const double gaps[] = {2.5, 0.3, 3.01};
    for (int i = 0; i < COUNT_OF(gaps); i++) {
        sketch_box(&model, "pad", vec(30 * i, 0, gaps[i]), vec(30 * i + 10, 10, 10));
    }
    clash_report report = check(&model, 3);
    assert_int_equal(report.too_close.count, 2);
    assert_near(report.too_close.items[0].distance, 0.3, 1e-6);
    assert_near(report.too_close.items[1].distance, 2.5, 1e-6);
    clash_report_free(&report);
}

static solid tube_between(modeller *shop, vec3d from, vec3d to, double radius, double wall)
{
    solid bore = solid_cylinder(shop, vec_lerp(from, to, -0.1), vec_lerp(from, to, 1.1), radius - wall);
    return solid_cut(shop, solid_cylinder(shop, from, to, radius), &bore, 1);
}

TEST(walls_that_cross_clash_however_thin_and_by_as_far_as_they_cross)
{
    const double walls[] = {0.2, 1.2};
    for (int i = 0; i < COUNT_OF(walls); i++) {
        sketch model = sketch_begin();
        sketch_part(&model, "duct", tube_between(model.shop, vec(-300, 0, 0), vec(300, 0, 0), 75, walls[i]));
        sketch_part(&model, "tube",
                    tube_between(model.shop, vec(0, -300, 105), vec(0, 300, 105), 50, walls[i]));
        expect_one_clash(&model, 20, 2 * walls[i] + 1);
    }
}

TEST(hardware_that_overlaps_by_design_is_expected_and_a_screw_that_bottoms_out_is_not)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    clash_report report;
    assert_true(clashes_find(scene, &scene->start, DEFAULT_CLASH_DEPTH, 0, NULL, &report));
    int counts[CLASH_REASON_COUNT] = {0};
    for (int i = 0; i < report.clashes.count; i++) {
        counts[report.clashes.items[i].reason]++;
    }
    assert_int_equal(report.expected_count, report.clashes.count);
    assert_int_equal(counts[CLASH_INSERT], 4);
    assert_true(counts[CLASH_THREAD] >= 10 && counts[CLASH_SEAL] >= 1);
    clash_report_free(&report);

    int screw = part_named(scene, "cover cap screw-1");
    scene->start.poses[screw].position.z -= 8;
    assert_true(clashes_find(scene, &scene->start, DEFAULT_CLASH_DEPTH, 0, NULL, &report));
    assert_int_equal(report.clashes.count - report.expected_count, 2);
    assert_int_equal(report.clashes.items[0].parts[0], screw);
    clash_report_free(&report);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_overlap_is_a_clash_only_beyond_a_tenth_of_a_millimetre),
        cmocka_unit_test(bars_that_cross_with_no_corner_inside_clash),
        cmocka_unit_test(a_screw_in_a_tapping_hole_clashes_by_the_difference_of_their_radii),
        cmocka_unit_test(buried_and_duplicated_parts_clash),
        cmocka_unit_test(sheets_clash_with_solids_and_with_each_other),
        cmocka_unit_test(touching_is_neither_clash_nor_gap_on_a_race_or_in_a_bore_two_metres_wide),
        cmocka_unit_test(walls_that_cross_clash_however_thin_and_by_as_far_as_they_cross),
        cmocka_unit_test(hardware_that_overlaps_by_design_is_expected_and_a_screw_that_bottoms_out_is_not),
        cmocka_unit_test(gaps_under_the_clearance_are_listed_narrowest_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
