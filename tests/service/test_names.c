// The short names of parts, and lists of them.

#include "service/names.h"
#include "support/answers.h"
#include "support/cap_screw.h"

static void expect_words(const char *name, const char *words)
{
    plain_name plain = plain_name_read(name);
    assert_string_equal(plain.words, words);
    plain_name_free(&plain);
}

static void expect_phrase(char *phrase, const char *expectation)
{
    assert_string_equal(phrase, expectation);
    free(phrase);
}

static fitter_scene *open_planning(const char *path, planning_scene *out_planning)
{
    error failure;
    fitter_scene *scene = scene_open(path, NULL, &failure);
    assert_works(scene, failure);
    fitter_scene *fork = scene_fork(scene, &scene->start, &scene->settings);
    assert_works(planning_scene_open(fork, false, NULL, out_planning, &failure), failure);
    return scene;
}

static int node_called(const planning_scene *planning, const char *id)
{
    error failure;
    int node = assembly_find(planning_assembly(planning), id, &failure);
    assert_works(node >= 0, failure);
    return node;
}

TEST(what_programs_and_offices_add_to_a_name_is_dropped)
{
    expect_words("3-17-2 Wishbone connector", "Wishbone connector");
    expect_words("01_02_08-bearing_sleeve_1_Standard", "bearing sleeve 1");
    expect_words("PN-104417_pump cover rev B", "pump cover");
    expect_words("BULB.STEP.STEP", "BULB");
    expect_words("Idler v3 (2):1", "Idler");
    expect_words("bracket-2", "bracket");
    expect_words("lid.001", "lid");
}

TEST(figures_that_say_what_a_part_is_are_kept)
{
    static const char *const names[] = {"0.96 inch display", "608 2RS 8x22x7mm", "SOT-23", "40x20 Servo",
                                        "6802ZZ bearing",    "NEMA17 motor",     "(1)",    "蓋"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        expect_words(names[i], names[i]);
    }
}

TEST(like_parts_share_a_name_and_different_ones_do_not)
{
    sketch model = sketch_cap_screw(6);
    sketch_box(&model, "cover v2", vec(100, 0, 0), vec(110, 10, 2));
    sketch_box(&model, "cover (1)", vec(120, 0, 0), vec(130, 10, 2));
    sketch_box(&model, "10-01 shim plate", vec(140, 0, 0), vec(150, 10, 2));
    sketch_box(&model, "10-02 shim plate", vec(160, 0, 0), vec(170, 10, 3));
    product clip = product_assembly(model.shop, "belt_clip v3");
    solid body = solid_box(model.shop, box_make(vec(180, 0, 0), vec(190, 10, 3)));
    product_place(model.shop, clip, product_part(model.shop, "Body1", body, (colour){0}), pose_identity());
    product_place(model.shop, model.top, clip, pose_identity());
    planning_scene planning;
    fitter_scene *scene = open_planning(sketch_save(&model, "names.step", STEP_AP214), &planning);
    static const char *const names[][2] = {{"screw", "M6 × 20 screw"},
                                           {"nut", "M6 nut"},
                                           {"cover v2", "cover"},
                                           {"cover (1)", "cover"},
                                           {"10-01 shim plate", "shim plate (10-01)"},
                                           {"10-02 shim plate", "shim plate (10-02)"},
                                           {"Body1", "belt clip"}};
    int_list nodes = {0};
    expect_phrase(name_nodes(&planning, &nodes), "nothing");
    for (int i = 0; i < COUNT_OF(names); i++) {
        PUSH(nodes, node_called(&planning, names[i][0]));
        assert_string_equal(name_of_node(&planning, LAST(nodes)), names[i][1]);
    }
    expect_phrase(name_nodes(&planning, &nodes), "M6 × 20 screw, M6 nut, 2 × cover and 3 more");
    nodes.count = 4;
    expect_phrase(name_nodes(&planning, &nodes), "M6 × 20 screw, M6 nut and 2 × cover");
    free(nodes.items);
    planning_scene_close(&planning);
    scene_free(scene);
}

TEST(a_unit_counts_once_and_screws_of_one_thread_count_together)
{
    planning_scene planning;
    fitter_scene *scene = open_planning(SAMPLE("gearbox.json"), &planning);
    int_list parts = {0};
    planning_list_parts(&planning, node_called(&planning, "bearing-1"), &parts);
    assert_true(parts.count > 1);
    expect_phrase(name_parts(&planning, &parts), "bearing");
    parts.count = 0;
    planning_list_parts(&planning, node_called(&planning, "right-hand screw"), &parts);
    planning_list_parts(&planning, node_called(&planning, "left-hand screw"), &parts);
    expect_phrase(name_parts(&planning, &parts), "2 × M8 bolt");
    free(parts.items);
    planning_scene_close(&planning);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_programs_and_offices_add_to_a_name_is_dropped),
        cmocka_unit_test(figures_that_say_what_a_part_is_are_kept),
        cmocka_unit_test(like_parts_share_a_name_and_different_ones_do_not),
        cmocka_unit_test(a_unit_counts_once_and_screws_of_one_thread_count_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
