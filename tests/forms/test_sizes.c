// The standard sizes of threads, and which threads go into which holes.

#include "forms/sizes.h"
#include "forms/thread_fit.h"
#include "support/expect.h"

static void expect_size(size_clues clues, const char *wanted_name)
{
    size_match size = size_best_match(clues, &(standards){0});
    char *name = size_name(size.diameter, size.pitch);
    assert_string_equal(name, wanted_name);
    free(name);
}

// The first two are the examples in docs/hardware.md.
TEST(a_size_agrees_with_all_its_clues)
{
    expect_size((size_clues){.drawn_diameter = 7.94, .flats = 12.7}, "5/16-18");
    expect_size((size_clues){.drawn_diameter = 6.47, .flats = 13}, "M8");
    expect_size((size_clues){.drawn_diameter = 7.9, .pitch = 1}, "M8x1");
    expect_size((size_clues){.drawn_diameter = 100}, "M100");
}

TEST(a_screw_goes_into_a_tapped_hole_and_a_thread_of_its_own_hand)
{
    thread_form screw = {.axis = {0, 0, 1},
                         .length = 20,
                         .diameter = 8,
                         .pitch = 1.25,
                         .hand = 1,
                         .inner_radius = 4,
                         .outer_radius = 4};
    cm_surface_def hole = {
        .type = CM_CYLINDER, .axis = {0, 0, 1}, .radius = 3.4, .length = 10, .hollow = true, .sweep = 2 * PI};
    assert_true(thread_fits_cylinder(&screw, &hole));
    hole.radius = 2.9;
    assert_false(thread_fits_cylinder(&screw, &hole));
    thread_form nut = screw;
    assert_false(thread_fits_thread(&screw, &nut));
    nut.internal = true;
    assert_true(thread_fits_thread(&screw, &nut));
    screw.modelled = true;
    nut.modelled = true;
    nut.hand = -1;
    assert_false(thread_fits_thread(&screw, &nut));
}

TEST(a_tool_goes_by_millimetres_or_by_a_fraction_of_an_inch)
{
    static const struct {
        double across_flats, diameter;
        const char *name;
    } cases[] = {{13, 8, "13"},
                 {19, 12, "19"},
                 {19.05, 12.7, "3/4 in"},
                 {11.11, 7, "7/16 in"},
                 {2.38, 2.8448, "3/32 in"},
                 {1.27, 2.8448, "0.050 in"},
                 {28.57, 19.05, "1-1/8 in"}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        char *name = size_tool_name(cases[i].across_flats, cases[i].diameter);
        assert_string_equal(name, cases[i].name);
        free(name);
    }
    double diameter = 0;
    double pitch = 0;
    assert_true(size_read_unified("SHCS 10-32 x 1_2", &diameter, &pitch));
    assert_near(diameter, 4.826, 1e-9);
    assert_near(pitch, 25.4 / 32, 1e-9);
    assert_false(size_read_unified("bracket 2010-32", &diameter, &pitch));
    assert_false(size_read_unified("part 7-4-40", &diameter, &pitch));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_size_agrees_with_all_its_clues),
        cmocka_unit_test(a_tool_goes_by_millimetres_or_by_a_fraction_of_an_inch),
        cmocka_unit_test(a_screw_goes_into_a_tapped_hole_and_a_thread_of_its_own_hand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
