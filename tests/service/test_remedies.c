// The least change for a fault. Each is checked by drawing the model again with that change, and with a
// little less.

#include "support/answers.h"
#include "support/cap_screw.h"

// A model, with a change of some size. The shift is that of a remedy, scaled to that size.
typedef sketch model_maker(vec3d shift, double amount);

static json_t *first_fault(model_maker *make, vec3d shift, double amount, const char *fixed_parts)
{
    sketch model = make(shift, amount);
    char *text = text_format("{'models': ['%s'], 'fixed': [%s]}",
                             sketch_save(&model, "model.step", STEP_AP214), fixed_parts);
    json_t *audit = ask(0, WORDS("fitter", "audit", scratch_file("scene.json", text), "--json"));
    json_t *fault = NULL;
    const json_t *parts = json_object_get(audit, "parts");
    for (size_t i = 0; i < json_array_size(parts) && !fault; i++) {
        const json_t *findings = json_object_get(json_array_get(parts, i), "findings");
        for (size_t k = 0; k < json_array_size(findings) && !fault; k++) {
            if (strcmp(text_at(json_array_get(findings, k), "level"), "note") != 0) {
                fault = json_incref(json_array_get(findings, k));
            }
        }
    }
    json_decref(audit);
    free(text);
    return fault;
}

// The change must clear every fault, and one that is smaller by `slack` must not.
static void check_remedy(model_maker *make, const char *fixed_parts, const char *change, const char *part,
                         const char *words, double slack)
{
    json_t *fault = first_fault(make, vec(0, 0, 0), 0, fixed_parts);
    assert_non_null(fault);
    const json_t *remedy = json_object_get(fault, "remedy");
    assert_non_null(remedy);
    assert_says(text_at(remedy, "text"), words);
    assert_string_equal(text_at(remedy, "change"), change);
    assert_string_equal(text_at(remedy, "part"), part);
    const json_t *numbers = json_object_get(remedy, "shift");
    vec3d shift =
        vec(json_number_value(json_array_get(numbers, 0)), json_number_value(json_array_get(numbers, 1)),
            json_number_value(json_array_get(numbers, 2)));
    double amount = number_at(remedy, "amount");
    assert_null(first_fault(make, shift, amount, fixed_parts));
    json_t *remaining = first_fault(make, vec_scale(shift, 1 - slack / amount), amount - slack, fixed_parts);
    assert_non_null(remaining);
    json_decref(remaining);
    json_decref(fault);
}

static sketch screw_under_shelf(vec3d shift, double amount)
{
    (void)amount;
    sketch model = sketch_cap_screw(0);
    sketch_box(&model, "shelf", vec_add(vec(-200, -200, 30), shift), vec_add(vec(200, 200, 300), shift));
    return model;
}

TEST(a_shelf_goes_up_by_just_enough_for_a_key)
{
    check_remedy(screw_under_shelf, "'block', 'shelf'", "move", "model/shelf", "more room above the head", 1);
}

static sketch screw_under_low_roof(vec3d shift, double amount)
{
    (void)shift;
    sketch model = sketch_cap_screw(0);
    solid roof = solid_box(model.shop, box_make(vec(-200, -200, 10), vec(200, 200, 13)));
    if (amount > 0) {
        solid hole = sketch_rod(&model, 9, 14, amount / 2);
        roof = solid_cut(model.shop, roof, &hole, 1);
    }
    sketch_part(&model, "roof", roof);
    return model;
}

// The hole is a millimetre wider than the head.
TEST(a_hole_is_a_smaller_change_than_lifting_a_low_roof)
{
    check_remedy(screw_under_low_roof, "'block', 'roof'", "drill", "model/roof", "access hole of 11 mm", 2);
}

// The ledge is one with the plate, so it is the screw that must move. Here the plate is moved the other way.
static sketch screw_under_own_ledge(vec3d shift, double amount)
{
    (void)amount;
    sketch model = sketch_begin();
    const box3d boxes[] = {{{-200, -200, -22}, {40, 200, 0}},
                           {{-200, -200, -1}, {-190, 200, 29}},
                           {{-200, -200, 28}, {16, 200, 300}}};
    solid pieces[COUNT_OF(boxes)];
    for (int i = 0; i < COUNT_OF(boxes); i++) {
        pieces[i] = solid_box(model.shop, box_moved(boxes[i], pose_at(vec_negate(shift))));
    }
    const solid hollows[] = {sketch_rod(&model, -30, 1, 3.3), sketch_hexagon(&model, 10.2, -23, -12)};
    sketch_part(&model, "frame",
                solid_cut(model.shop, solid_joined(model.shop, pieces[0], pieces + 1, 2), hollows, 2));
    sketch_screw_and_nut(&model);
    return model;
}

TEST(a_screw_moves_out_from_under_the_part_that_it_goes_through)
{
    check_remedy(screw_under_own_ledge, "'frame'", "move", "model/screw", "to the right, with its hole", 1);
}

static sketch block_behind_lip(vec3d shift, double amount)
{
    (void)shift;
    sketch model = sketch_begin();
    const solid hollows[] = {
        solid_box(model.shop, box_make(vec(-10.5, -10.5, 0), vec(10.5, 10.5, 21))),
        solid_box(model.shop, box_make(vec(-10.5, -10.5, 20), vec(7.5 + amount, 10.5, 40)))};
    solid blank = solid_box(model.shop, box_make(vec(-20, -20, -10), vec(20, 20, 30)));
    sketch_part(&model, "housing", solid_cut(model.shop, blank, hollows, 2));
    sketch_box(&model, "block", vec(-10.5, -10, 0), vec(10, 10, 20));
    return model;
}

TEST(a_lip_that_is_too_deep_to_snap_past_is_trimmed)
{
    check_remedy(block_behind_lip, "'housing'", "trim", "model/housing", "off housing or off block", 0.5);
}

TEST(a_heavy_part_is_told_how_much_to_lose)
{
    json_t *answer = ask(0, WORDS("fitter", "remove", (SAMPLE("bay.json")), "electronics box-2", "--json"));
    const json_t *remedy =
        json_object_get(find(json_object_get(answer, "findings"), "kind", "too heavy"), "remedy");
    assert_near(number_at(remedy, "amount"), 18 - 16.8, 0.11);
    json_decref(answer);
}

TEST(a_tube_that_is_all_that_bends_a_path_is_named)
{
    json_t *answer = ask(0, WORDS("fitter", "remove", (SAMPLE("bay.json")), "electronics box-1", "--json"));
    const json_t *remedy =
        json_object_get(find(json_object_get(answer, "findings"), "kind", "crooked path"), "remedy");
    assert_string_equal(text_at(remedy, "text"),
                        "Reroute coolant pipe, and it comes straight out towards the front.");
    assert_string_equal(text_at(json_object_get(remedy, "editor"), "name"), "route");
    json_decref(answer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shelf_goes_up_by_just_enough_for_a_key),
        cmocka_unit_test(a_hole_is_a_smaller_change_than_lifting_a_low_roof),
        cmocka_unit_test(a_screw_moves_out_from_under_the_part_that_it_goes_through),
        cmocka_unit_test(a_lip_that_is_too_deep_to_snap_past_is_trimmed),
        cmocka_unit_test(a_tube_that_is_all_that_bends_a_path_is_named),
        cmocka_unit_test(a_heavy_part_is_told_how_much_to_lose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
