// Solid means solid: what must not fit, and what must not move.

#include "support/fixture.h"

static solid holed_plate(const sketch *model, double radius)
{
    solid hole = solid_cylinder(model->shop, vec(0, 0, 1), vec(0, 0, -30), radius);
    return solid_cut(model->shop, solid_box(model->shop, box_make(vec(-80, -80, -20), vec(80, 80, 0))), &hole,
                     1);
}

TEST(a_shoulder_stops_at_a_bore_however_little_wider_it_is)
{
    const double radii[] = {10.15, 10.6, 12.5};
    for (int i = 0; i < COUNT_OF(radii); i++) {
        sketch model = sketch_begin();
        sketch_part(&model, "plate", holed_plate(&model, 10));
        solid shoulder = solid_cylinder(model.shop, vec(0, 0, 15), vec(0, 0, 60), radii[i]);
        solid shaft = solid_cylinder(model.shop, vec(0, 0, -10), vec(0, 0, 16), 10);
        sketch_part(&model, "shaft", solid_joined(model.shop, shaft, &shoulder, 1));
        trial run = trial_of(&model, "");
        trial_play(&run, "{'grab': 'shaft'}, {'move': [0, 0, -120]}, {'release': true}");
        assert_at(trial_shift(&run, "shaft"), vec(0, 0, -15), CONTACT_TOLERANCE);
        trial_end(&run);
    }
}

TEST(a_sheet_that_lies_on_another_slides_and_lifts_off_but_cannot_be_pushed_through)
{
    sketch model = sketch_begin();
    solid floor = solid_box(model.shop, box_make(vec(-200, -200, -1), vec(200, 200, 0)));
    sketch_part(&model, "floor", solid_face(model.shop, floor, 5));
    solid cup = solid_box(model.shop, box_make(vec(-20, -20, 0), vec(20, 20, 30)));
    solid walls[5];
    for (int face = 0; face < COUNT_OF(walls); face++) {
        walls[face] = solid_face(model.shop, cup, face);
    }
    sketch_part(&model, "cup", solid_group(model.shop, walls, COUNT_OF(walls)));
    trial run = trial_of(&model, "'fixed': ['floor'], 'filters': [{'filter': 'type', 'mate': 'against'}]");
    trial_play(&run, "{'grab': 'cup'}, {'move': [30, 0, -60]}, {'release': true}");
    assert_at(trial_shift(&run, "cup"), vec(30, 0, 0), CONTACT_TOLERANCE);
    trial_play(&run, "{'grab': 'cup'}, {'move': [0, 0, 25]}, {'release': true}");
    assert_at(trial_shift(&run, "cup"), vec(30, 0, 25), CONTACT_TOLERANCE);
    trial_end(&run);
}

TEST(a_pressed_pin_comes_out_and_goes_back_but_its_head_stays_outside)
{
    sketch model = sketch_begin();
    sketch_part(&model, "plate", holed_plate(&model, 4.85));
    solid head = solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 5), 6.5);
    solid shank = solid_cylinder(model.shop, vec(0, 0, -15), vec(0, 0, 1), 5);
    sketch_part(&model, "pin", solid_joined(model.shop, shank, &head, 1));
    trial run = trial_of(&model, "'roles': {'pin': 'other'}");
    trial_play(&run, "{'grab': 'pin'}, {'move': [0, 0, 40]}");
    assert_at(trial_shift(&run, "pin"), vec(0, 0, 40), 1e-6);
    trial_play(&run, "{'move': [0, 0, -80]}, {'release': true}");
    assert_at(trial_shift(&run, "pin"), vec(0, 0, 0), 0.15 + CONTACT_TOLERANCE);
    trial_end(&run);
}

TEST(a_designed_clearance_is_not_snapped_shut)
{
    sketch model = sketch_begin();
    sketch_box(&model, "table", vec(-200, -200, -30), vec(200, 200, 0));
    sketch_box(&model, "fence", vec(-100, 10.3, 0), vec(100, 30, 20));
    sketch_box(&model, "slider", vec(-10, -10, 0), vec(10, 10, 20));
    trial run = trial_of(&model, "'fixed': ['table', 'fence']");
    trial_play(&run, "{'grab': 'slider'}, {'move': [30, 0, 0]}, {'release': true}");
    assert_at(trial_shift(&run, "slider"), vec(30, 0, 0), 1e-6);
    trial_play(&run, "{'grab': 'slider'}, {'move': [0, 5, 0]}, {'release': true}");
    assert_at(trial_shift(&run, "slider"), vec(30, 0.3, 0), CONTACT_TOLERANCE);
    assert_int_equal(trial_count_events(&run, SIM_MATED), 0);
    trial_end(&run);
}

TEST(a_screw_that_was_drawn_into_an_undrilled_block_goes_home_past_its_face)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_box(&model, "undrilled", vec(-40, -40, -60), vec(40, 40, -25));
    trial run = trial_of(&model, "'fixed': ['plate', 'undrilled'], 'roles': {'bolt': 'screw'}");
    trial_play(&run, "{'grab': 'bolt'}, {'move': [0, 0, 60]}, {'move': [0, 0, -60]}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 0), 1e-6);
    trial_end(&run);
}

// The plate is loose, so it would come along with anything but a fastener.
TEST(a_screw_with_a_captive_washer_is_drawn_out_alone)
{
    sketch model = sketch_begin();
    sketch_part(&model, "plate", holed_plate(&model, 3));
    sketch_box(&model, "bench", vec(100, -90, -90), vec(300, 90, 90));
    solid shank = solid_cylinder(model.shop, vec(0, 0, -10), vec(0, 0, 2), 3);
    solid head = solid_cylinder(model.shop, vec(0, 0, 1), vec(0, 0, 6), 5);
    solid disc = solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 1), 6);
    sketch sems = {model.shop, product_assembly(model.shop, "sems")};
    sketch_part(&sems, "washer", solid_cut(model.shop, disc, &shank, 1));
    sketch_part(&sems, "bolt", solid_joined(model.shop, shank, &head, 1));
    product_place(model.shop, model.top, sems.top, pose_identity());
    trial run = trial_of(&model, "'roles': {'bolt': 'screw'}, 'units': {'sems': true}");
    trial_play(&run, "{'grab': 'sems'}, {'move': [0, 0, 30]}, {'release': true}");
    assert_at(trial_shift(&run, "bolt"), vec(0, 0, 30), 1e-6);
    assert_at(trial_shift(&run, "washer"), vec(0, 0, 30), 1e-6);
    assert_at(trial_shift(&run, "plate"), vec(0, 0, 0), 1e-6);
    trial_end(&run);
}

// If it snapped to the roof of its guide on leaving the stop, its heel would catch on the lip.
TEST(a_slide_that_leaves_its_seat_keeps_the_clearance_of_its_guide)
{
    sketch model = sketch_begin();
    sketch_box(&model, "stop", vec(-10, -30, -10), vec(0, 30, 10));
    sketch_box(&model, "roof", vec(8, 10, 3.3), vec(80, 30, 10));
    sketch_box(&model, "lip", vec(20, -5, 6), vec(30, 5, 10));
    solid heel = solid_box(model.shop, box_make(vec(0, -4, 0), vec(4, 4, 6)));
    solid plate = solid_box(model.shop, box_make(vec(0, -20, 0), vec(70, 20, 3)));
    sketch_part(&model, "slide", solid_joined(model.shop, plate, &heel, 1));
    trial run = trial_of(&model, "'fixed': ['stop', 'roof', 'lip']");
    trial_play(&run, "{'grab': 'slide'}, {'move': [100, 0, 0]}, {'release': true}");
    assert_at(trial_shift(&run, "slide"), vec(100, 0, 0), 1e-6);
    trial_end(&run);
}

// The ledge is 1.5 mm higher than the block's own seat, and the block bridges both on its way back.
TEST(a_part_that_has_caught_on_another_face_still_snaps_home)
{
    sketch model = sketch_begin();
    sketch_box(&model, "seat", vec(-50, -50, -30), vec(50, 50, 0));
    sketch_box(&model, "ledge", vec(55, -50, -30), vec(150, 50, -20));
    sketch_box(&model, "block", vec(20, -10, 0), vec(40, 10, 10));
    trial run = trial_of(&model, "'fixed': ['seat']");
    trial_play(&run, "{'grab': 'ledge'}, {'move': [0, 0, 21.5]}, {'release': true}, {'fix': 'ledge'},"
                     "{'grab': 'block'}, {'move': [0, 0, 20]}, {'move': [60, 0, 0]}, {'move': [0, 0, -18.5]},"
                     "{'move': [-60, 0, 0]}, {'release': true}");
    assert_at(trial_shift(&run, "block"), vec(0, 0, 0), 1e-6);
    trial_end(&run);
}

TEST(a_shaft_pushes_a_bush_off_its_seat_and_brings_it_back)
{
    sketch model = sketch_begin();
    sketch_part(&model, "plate", holed_plate(&model, 12));
    solid bore = solid_cylinder(model.shop, vec(0, 0, -1), vec(0, 0, 11), 5);
    sketch_part(&model, "bush",
                solid_cut(model.shop, solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 10), 16), &bore, 1));
    solid collar = solid_cylinder(model.shop, vec(0, 0, -15), vec(0, 0, 0), 12);
    sketch_part(
        &model, "shaft",
        solid_joined(model.shop, solid_cylinder(model.shop, vec(0, 0, -1), vec(0, 0, 40), 5), &collar, 1));
    trial run = trial_of(&model, "'roles': {'shaft': 'other', 'bush': 'other'}");
    trial_play(&run, "{'grab': 'shaft'}, {'move': [0, 0, 12]}");
    assert_at(trial_shift(&run, "bush"), vec(0, 0, 12), 1e-6);
    trial_play(&run, "{'move': [0, 0, -12]}, {'release': true}");
    assert_at(trial_shift(&run, "bush"), vec(0, 0, 0), 1e-6);
    assert_int_equal(trial_count_mates(&run, "bush", CM_AGAINST), 2);

    trial_play(&run, "{'fix': 'bush'}, {'grab': 'shaft'}, {'move': [0, 0, 30]}, {'release': true}");
    assert_at(trial_shift(&run, "shaft"), vec(0, 0, 0), 1e-6);
    trial_end(&run);
}

TEST(two_hinges_turn_a_small_part_if_they_are_in_line_to_the_slop_and_otherwise_say_so)
{
    const double offsets[] = {0.01, 0.4};
    for (int i = 0; i < COUNT_OF(offsets); i++) {
        sketch model = sketch_begin();
        sketch_box(&model, "post", vec(-30, -30, -40), vec(30, 30, -20));
        sketch_box(&model, "knuckle", vec(-4, -4, 0), vec(4, 4, 4));
        const char *hinge = "'type': 'revolute', 'parts': ['post', 'knuckle'], 'axis': [0, 0, 1]";
        char *keys = text_format("'joints': [{%s, 'point': [0, 0, 0]}, {%s, 'point': [%g, 0, 500]}]", hinge,
                                 hinge, offsets[i]);
        trial run = trial_of(&model, keys);
        const text_list *warnings = &run.scene->assembly.warnings;
        assert_int_equal(warnings->count, i);
        if (warnings->count > 0) {
            assert_says(warnings->items[0], "are 0.40 mm out of line, so they lock model/knuckle");
        } else {
            trial_play(&run, "{'grab': 'knuckle'}, {'turn': {'axis': [0, 0, 1], 'degrees': 70}}");
            assert_near(degrees_from(quat_to_turn(trial_motion(&run, "knuckle").rotation).z), 70, 0.5);
        }
        free(keys);
        trial_end(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shoulder_stops_at_a_bore_however_little_wider_it_is),
        cmocka_unit_test(a_sheet_that_lies_on_another_slides_and_lifts_off_but_cannot_be_pushed_through),
        cmocka_unit_test(a_pressed_pin_comes_out_and_goes_back_but_its_head_stays_outside),
        cmocka_unit_test(a_screw_with_a_captive_washer_is_drawn_out_alone),
        cmocka_unit_test(a_slide_that_leaves_its_seat_keeps_the_clearance_of_its_guide),
        cmocka_unit_test(a_screw_that_was_drawn_into_an_undrilled_block_goes_home_past_its_face),
        cmocka_unit_test(a_part_that_has_caught_on_another_face_still_snaps_home),
        cmocka_unit_test(a_shaft_pushes_a_bush_off_its_seat_and_brings_it_back),
        cmocka_unit_test(two_hinges_turn_a_small_part_if_they_are_in_line_to_the_slop_and_otherwise_say_so),
        cmocka_unit_test(a_designed_clearance_is_not_snapped_shut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
