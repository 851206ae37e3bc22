// Fasteners and small parts, judged as a technician would handle them.

#include "support/answers.h"
#include "support/cap_screw.h"

static const json_t *finding_of(const json_t *audit, const char *id, const char *kind)
{
    return find(json_object_get(find(json_object_get(audit, "parts"), "id", id), "findings"), "kind", kind);
}

static int count_faults(const json_t *audit)
{
    int count = 0;
    const json_t *parts = json_object_get(audit, "parts");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *findings = json_object_get(json_array_get(parts, i), "findings");
        for (size_t k = 0; k < json_array_size(findings); k++) {
            count += strcmp(text_at(json_array_get(findings, k), "level"), "note") != 0;
        }
    }
    return count;
}

static json_t *audit_of(sketch *model, const char *fixed_parts)
{
    char *text = text_format("{'models': ['%s'], 'fixed': [%s]}",
                             sketch_save(model, "model.step", STEP_AP214), fixed_parts);
    json_t *audit = ask(0, WORDS("fitter", "audit", scratch_file("scene.json", text), "--json"));
    free(text);
    return audit;
}

TEST(a_screw_deep_in_a_counterbore_is_turned_by_a_long_tool_and_the_pocket_holds_its_nut)
{
    const double depths[] = {10, 70, 150};
    for (int i = 0; i < COUNT_OF(depths); i++) {
        sketch model = sketch_cap_screw(depths[i]);
        json_t *audit = audit_of(&model, "'block'");
        assert_int_equal(count_faults(audit), 0);
        json_decref(audit);
    }
}

// There is room for the screw to come out and go sideways, but not for a key on it.
TEST(a_cover_that_keeps_the_key_out_goes_first_and_is_a_fault_if_it_is_fixed)
{
    const char *fixed_parts[] = {"'block'", "'block', 'cover'"};
    for (int is_fixed = 0; is_fixed < 2; is_fixed++) {
        sketch model = sketch_cap_screw(0);
        sketch_box(&model, "cover", vec(-200, -200, 28), vec(200, 200, 33));
        json_t *audit = audit_of(&model, fixed_parts[is_fixed]);
        const json_t *screw = find(json_object_get(audit, "parts"), "id", "model/screw");
        assert_true(json_is_true(json_object_get(screw, "removable")));
        assert_int_equal(json_array_size(json_object_get(screw, "remove_first")), !is_fixed);
        assert_int_equal(finding_of(audit, "model/screw", "no tool") != NULL, is_fixed);
        json_decref(audit);
    }
}

static const json_t *entry_of(const json_t *audit, const char *id)
{
    return find(json_object_get(audit, "parts"), "id", id);
}

static void assert_only_first(const json_t *audit, const char *id, const char *first)
{
    const json_t *ids = json_object_get(entry_of(audit, id), "remove_first");
    assert_int_equal(json_array_size(ids), 1);
    assert_string_equal(json_string_value(json_array_get(ids, 0)), first);
}

// The screw comes out clear of both. The sleeve keeps a key's arm from swinging and a driver's handle off,
// and the post is only where one of the tools would like to be.
TEST(what_keeps_every_tool_out_goes_first_and_what_only_narrows_the_choice_stays)
{
    sketch model = sketch_cap_screw(0);
    solid bore = sketch_rod(&model, 9, 601, 7);
    sketch_part(&model, "sleeve", solid_cut(model.shop, sketch_rod(&model, 10, 600, 9), &bore, 1));
    sketch_box(&model, "post", vec(20, -5, 0), vec(30, 5, 60));
    json_t *audit = audit_of(&model, "'block'");
    assert_only_first(audit, "model/screw", "model/sleeve");
    assert_int_equal(count_faults(audit), 0);
    json_decref(audit);
}

TEST(a_baseline_by_the_first_rules_is_not_held_to_what_goes_first_only_for_a_tool)
{
    sketch model = sketch_cap_screw(0);
    solid bore = sketch_rod(&model, 9, 601, 7);
    sketch_part(&model, "sleeve", solid_cut(model.shop, sketch_rod(&model, 10, 600, 9), &bore, 1));
    json_decref(audit_of(&model, "'block'"));
    for (int rules = 1; rules <= 2; rules++) {
        char *text =
            text_format("{'format': 'fitter-audit', 'version': 1, %s 'parts': [{'id': 'model/screw', "
                        "'removable': true, 'remove_first': []}]}",
                        rules == 1 ? "" : "'rules': 2,");
        json_decref(ask(rules - 1, WORDS("fitter", "audit", scratch_path("scene.json"), "--baseline",
                                         scratch_file("base.json", text), "--json")));
        free(text);
    }
}

// The pulley would fall as its shaft is drawn, so the two leave together.
TEST(a_group_is_weighed_as_a_whole)
{
    sketch model = sketch_begin();
    solid bore = sketch_rod(&model, -1, 101, 10);
    solid drive = solid_box(model.shop, box_make(vec(-90, -90, 0), vec(90, 90, 30)));
    const vec3d outline[] = {{0, 0, 0}, {10, 0, 0}, {10, 0, 100}, {30, 0, 100}, {30, 0, 110}, {0, 0, 110}};
    sketch_part(&model, "drive", solid_cut(model.shop, drive, &bore, 1));
    sketch_part(&model, "shaft", solid_revolved(model.shop, outline, COUNT_OF(outline)));
    sketch_part(&model, "pulley", solid_cut(model.shop, sketch_rod(&model, 60, 80, 25), &bore, 1));
    char *text = text_format("{'models': ['%s'], 'fixed': ['drive'], 'masses': {'shaft': 10, 'pulley': 10}}",
                             sketch_save(&model, "model.step", STEP_AP214));
    json_t *audit = ask(0, WORDS("fitter", "audit", scratch_file("scene.json", text), "--json"));
    free(text);
    assert_says(text_at(finding_of(audit, "model/pulley", "too heavy"), "text"),
                "shaft with pulley weighs 20.0 kg");
    json_decref(audit);
}

TEST(pliers_hold_a_nut_that_no_spanner_gets_onto)
{
    sketch model = sketch_loose_nut();
    solid bore = sketch_rod(&model, -17, -11, 6.9);
    sketch_part(&model, "collar", solid_cut(model.shop, sketch_rod(&model, -16, -12, 30), &bore, 1));
    json_t *audit = audit_of(&model, "'plate', 'collar'");
    assert_null(finding_of(audit, "model/screw", "no tool"));
    json_decref(audit);
    json_t *procedure = ask(0, WORDS("fitter", "procedure", scratch_path("scene.json"), "screw", "--json"));
    assert_says(text_at(json_array_get(json_object_get(procedure, "steps"), 0), "tool_text"),
                "long-nose pliers");
    json_decref(procedure);
}

TEST(a_nut_that_no_pocket_holds_must_be_got_at_before_its_screw_is_turned)
{
    const char *fixed_parts[] = {"'plate'", "'plate', 'cap'"};
    for (int is_fixed = 0; is_fixed < 2; is_fixed++) {
        sketch model = sketch_loose_nut();
        solid hollow = sketch_rod(&model, -30, -11, 14);
        sketch_part(&model, "cap", solid_cut(model.shop, sketch_rod(&model, -32, -12, 16), &hollow, 1));
        json_t *audit = audit_of(&model, fixed_parts[is_fixed]);
        if (is_fixed) {
            assert_says(text_at(finding_of(audit, "model/screw", "no tool"), "text"), "turns with it");
        } else {
            assert_only_first(audit, "model/screw", "model/cap");
            assert_int_equal(count_faults(audit), 0);
        }
        json_decref(audit);
    }
}

TEST(a_pocket_holds_a_nut_that_is_drawn_at_another_angle)
{
    sketch model = sketch_loose_nut();
    solid pocket = sketch_hexagon_at(&model, 0, PI / 6, 10.2, -23, -11);
    sketch_part(&model, "socket", solid_cut(model.shop, sketch_rod(&model, -22, -12, 30), &pocket, 1));
    json_t *audit = audit_of(&model, "'plate', 'socket'");
    assert_int_equal(count_faults(audit), 0);
    json_decref(audit);
}

TEST(a_screw_that_faces_a_fixed_wall_is_undone_on_the_bench)
{
    sketch model = sketch_cap_screw(0);
    sketch_box(&model, "wall", vec(-200, -200, 28), vec(200, 200, 33));
    json_t *audit = audit_of(&model, "'wall'");
    assert_true(json_is_true(json_object_get(entry_of(audit, "model/screw"), "removable")));
    assert_int_equal(count_faults(audit), 0);
    json_decref(audit);
}

TEST(a_large_part_drops_out_of_a_well_in_a_product_that_one_person_can_turn_over)
{
    sketch model = sketch_begin();
    solid well = solid_box(model.shop, box_make(vec(-25, -25, 0), vec(25, 25, 301)));
    solid body = solid_box(model.shop, box_make(vec(-30, -30, -10), vec(30, 30, 300)));
    sketch_part(&model, "body", solid_cut(model.shop, body, &well, 1));
    sketch_box(&model, "slug", vec(-25, -25, 0), vec(25, 25, 5));
    json_t *audit = audit_of(&model, "'body'");
    assert_int_equal(count_faults(audit), 0);
    json_decref(audit);
}

TEST(a_small_part_down_a_well_needs_no_hand_but_a_large_one_does)
{
    const double half_widths[] = {5, 25};
    for (int is_large = 0; is_large < 2; is_large++) {
        sketch model = sketch_begin();
        double half = half_widths[is_large];
        solid well = solid_box(model.shop, box_make(vec(-half, -half, 0), vec(half, half, 301)));
        solid body = solid_box(model.shop, box_make(vec(-200, -200, -10), vec(200, 200, 300)));
        sketch_part(&model, "body", solid_cut(model.shop, body, &well, 1));
        sketch_box(&model, "slug", vec(-half, -half, 0), vec(half, half, 5));
        json_t *audit = audit_of(&model, "'body'");
        assert_int_equal(finding_of(audit, "model/slug", "out of reach") != NULL, is_large);
        json_decref(audit);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_screw_deep_in_a_counterbore_is_turned_by_a_long_tool_and_the_pocket_holds_its_nut),
        cmocka_unit_test(a_cover_that_keeps_the_key_out_goes_first_and_is_a_fault_if_it_is_fixed),
        cmocka_unit_test(what_keeps_every_tool_out_goes_first_and_what_only_narrows_the_choice_stays),
        cmocka_unit_test(a_baseline_by_the_first_rules_is_not_held_to_what_goes_first_only_for_a_tool),
        cmocka_unit_test(a_group_is_weighed_as_a_whole),
        cmocka_unit_test(pliers_hold_a_nut_that_no_spanner_gets_onto),
        cmocka_unit_test(a_nut_that_no_pocket_holds_must_be_got_at_before_its_screw_is_turned),
        cmocka_unit_test(a_pocket_holds_a_nut_that_is_drawn_at_another_angle),
        cmocka_unit_test(a_screw_that_faces_a_fixed_wall_is_undone_on_the_bench),
        cmocka_unit_test(a_large_part_drops_out_of_a_well_in_a_product_that_one_person_can_turn_over),
        cmocka_unit_test(a_small_part_down_a_well_needs_no_hand_but_a_large_one_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
