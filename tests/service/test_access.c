// Which tool gets to a screw, a nut or a circlip, and what `access` makes of that.

#include "support/answers.h"
#include "support/recesses.h"

static json_t *ask_of(sketch *model, const char *command, const char *keys, int status)
{
    char *text = text_format("{'models': ['%s'], %s}", sketch_save(model, "model.step", STEP_AP214), keys);
    json_t *answer = ask(status, WORDS("fitter", command, scratch_file("scene.json", text), "--json"));
    free(text);
    return answer;
}

static const json_t *entry_of(const json_t *answer, const char *list, const char *id)
{
    const json_t *entry = find(json_object_get(answer, list), "id", id);
    assert_non_null(entry);
    return entry;
}

static const json_t *tool_of(const json_t *entry, const char *name)
{
    const json_t *tool = find(json_object_get(entry, "tools"), "tool", name);
    assert_non_null(tool);
    return tool;
}

static bool works(const json_t *entry, const char *name)
{
    return json_is_true(json_object_get(tool_of(entry, name), "works"));
}

// The screw is under a shelf whose edge is some degrees past its axis.
TEST(a_ball_end_leans_past_a_shelf_by_no_more_than_25_degrees)
{
    const double degrees[] = {10, 30};
    for (int is_hidden = 0; is_hidden < 2; is_hidden++) {
        sketch model = sketch_driven_screw("screw", SOCKET_DRIVE);
        double edge = 16 * tan(radians_from(degrees[is_hidden]));
        sketch_box(&model, "shelf", vec(-60, -60, 16), vec(60, edge, 18));
        json_t *answer = ask_of(&model, "access", "'fixed': ['plate', 'shelf']", is_hidden);
        const json_t *screw = entry_of(answer, "fasteners", "model/screw");
        assert_false(works(screw, "hex key") || works(screw, "long hex key") || works(screw, "hex driver"));
        assert_int_equal(works(screw, "ball-end hex key"), !is_hidden);
        assert_near(number_at(tool_of(screw, "ball-end hex key"), "lean"), is_hidden ? 0 : 20, 1e-6);
        json_decref(answer);
    }
}

TEST(a_key_goes_in_by_its_short_arm_under_a_roof_and_by_its_long_arm_down_a_well)
{
    sketch model = sketch_driven_screw("screw", TORX_DRIVE);
    sketch_box(&model, "roof", vec(-200, -200, 35), vec(200, 200, 40));
    json_t *answer = ask_of(&model, "access", "'fixed': ['plate', 'roof']", 0);
    const json_t *screw = entry_of(answer, "fasteners", "model/screw");
    assert_true(works(screw, "Torx key") && !works(screw, "Torx key, long arm in"));
    assert_string_equal(text_at(tool_of(screw, "T-handle Torx key"), "label"), "T-handle Torx key T20");
    json_decref(answer);

    model = sketch_cap_screw(60);
    answer = ask_of(&model, "access", "'fixed': ['block']", 0);
    screw = entry_of(answer, "fasteners", "model/screw");
    assert_true(!works(screw, "hex key") && works(screw, "hex key, long arm in") &&
                works(screw, "T-handle hex key"));
    json_decref(answer);
}

TEST(a_nut_in_a_pocket_and_a_screw_under_a_cover_are_failures_only_if_the_cover_is_fixed)
{
    sketch model = sketch_cap_screw(0);
    json_t *answer = ask_of(&model, "access", "'fixed': ['block']", 0);
    const json_t *nut = entry_of(answer, "fasteners", "model/nut");
    assert_string_equal(text_at(nut, "outcome"), "other end");
    assert_string_equal(text_at(nut, "turned"), "model/screw");
    assert_true(json_is_false(json_object_get(nut, "turnable")));
    json_decref(answer);

    const char *keys[] = {"'fixed': ['block']", "'fixed': ['block', 'cover']"};
    for (int is_fixed = 0; is_fixed < 2; is_fixed++) {
        model = sketch_cap_screw(0);
        sketch_box(&model, "cover", vec(-200, -200, 28), vec(200, 200, 33));
        answer = ask_of(&model, "access", keys[is_fixed], is_fixed);
        const json_t *screw = entry_of(answer, "fasteners", "model/screw");
        assert_string_equal(text_at(screw, "outcome"), is_fixed ? "no tool" : "covered");
        assert_int_equal(json_array_size(json_object_get(screw, "remove_first")), !is_fixed);
        json_decref(answer);
    }
}

TEST(a_circlip_takes_straight_pliers_down_a_bore_bent_ones_under_a_roof_and_none_under_a_low_roof)
{
    sketch model = sketch_circlip(true, 30);
    json_t *answer = ask_of(&model, "access", "'fixed': ['host']", 0);
    const json_t *ring = entry_of(answer, "rings", "model/clip");
    assert_true(works(ring, "internal circlip pliers") && !works(ring, "bent internal circlip pliers"));
    json_decref(answer);

    model = sketch_circlip(false, 0);
    sketch_box(&model, "roof", vec(-200, -200, 30), vec(200, 200, 35));
    answer = ask_of(&model, "access", "'fixed': ['host', 'roof']", 0);
    ring = entry_of(answer, "rings", "model/clip");
    assert_true(!works(ring, "external circlip pliers") && works(ring, "bent external circlip pliers"));
    assert_near(number_at(ring, "diameter"), 20, 0);
    json_decref(answer);

    const double heights[] = {30, 8};
    for (int is_low = 0; is_low < 2; is_low++) {
        model = sketch_circlip(false, 0);
        sketch_box(&model, "roof", vec(-200, -200, heights[is_low]), vec(200, 200, 35));
        answer = ask_of(&model, "audit", "'fixed': ['host', 'roof']", 0);
        const json_t *findings = json_object_get(entry_of(answer, "parts", "model/clip"), "findings");
        assert_int_equal(find(findings, "kind", "no tool") != NULL, is_low);
        json_decref(answer);
    }
}

TEST(an_inch_fastener_has_its_thread_from_its_name_or_the_scene_and_its_tools_go_by_fractions)
{
    const char *names[] = {"bolt 1/4-28 x 1", "bolt"};
    const char *keys[] = {"'fixed': ['plate']", "'fasteners': {'bolt': {'thread': '1/4-28 UNF'}}"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        sketch model = sketch_begin();
        solid shank = sketch_rod(&model, -20, 0, 3.175);
        solid plate = solid_box(model.shop, box_make(vec(-60, -60, -30), vec(60, 60, 0)));
        sketch_part(&model, "plate", solid_cut(model.shop, plate, &shank, 1));
        sketch_part(&model, names[i],
                    solid_joined(model.shop, sketch_hexagon(&model, 11.05, 0, 4), &shank, 1));
        json_t *answer = ask_of(&model, "access", keys[i], 0);
        const json_t *bolt = json_array_get(json_object_get(answer, "fasteners"), 0);
        assert_near(number_at(bolt, "pitch"), 25.4 / 28, 1e-9);
        assert_string_equal(text_at(tool_of(bolt, "ring spanner"), "label"), "7/16 in ring spanner");
        json_decref(answer);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ball_end_leans_past_a_shelf_by_no_more_than_25_degrees),
        cmocka_unit_test(a_key_goes_in_by_its_short_arm_under_a_roof_and_by_its_long_arm_down_a_well),
        cmocka_unit_test(a_nut_in_a_pocket_and_a_screw_under_a_cover_are_failures_only_if_the_cover_is_fixed),
        cmocka_unit_test(
            a_circlip_takes_straight_pliers_down_a_bore_bent_ones_under_a_roof_and_none_under_a_low_roof),
        cmocka_unit_test(
            an_inch_fastener_has_its_thread_from_its_name_or_the_scene_and_its_tools_go_by_fractions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
