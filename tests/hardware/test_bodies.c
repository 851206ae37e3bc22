// Products of several bodies in an assembly: when the bodies are parts, and what the product's id then means.

#include "hardware/gearbox.h"
#include "stock.h"

#define SOLID_ENTITY "MANIFOLD_SOLID_BREP('"

enum {
    PEG_COUNT = 8
};

static const char *const clamp_names[] = {"jaw", "pad", "cap", "M5 screw", "M5 nut"};

// The modeller writes solids without names. This names the first ones in the file, as an exporter would.
static const char *name_bodies(const char *path, const char *const *names, int count)
{
    bytes content;
    error cause = {""};
    assert_works(file_read(path, SIZE_MAX, &content, &cause), cause);
    char *text = content.data;
    int offset = 0;
    for (int i = 0; i < count; i++) {
        const char *entity = strstr(text + offset, SOLID_ENTITY);
        assert_non_null(entity);
        offset = (int)(entity - text) + (int)strlen(SOLID_ENTITY);
        char *named_text = text_format("%.*s%s%s", offset, text, names[i], text + offset);
        free(text);
        text = named_text;
    }
    assert_works(file_write(path, text, strlen(text), &cause), cause);
    free(text);
    return path;
}

// The bodies are one product, "kit", which stands on a floor.
static const char *save_kit(sketch *model, const solid *bodies, const char *const *names, int count)
{
    sketch_part(model, "kit", solid_group(model->shop, bodies, count));
    sketch_box(model, "floor", vec(-200, -200, -50), vec(200, 200, -40));
    return name_bodies(sketch_save(model, "kit.step", STEP_AP214), names, count);
}

static solid drilled_block(modeller *shop, double bottom, double top)
{
    solid hole = stock_rod(shop, vec(0, 0, bottom), stock_m5.clearance_drill, top - bottom);
    return solid_cut(shop, solid_box(shop, box_make(vec(-15, -15, bottom), vec(15, 15, top))), &hole, 1);
}

// A screw and a nut hold a cap on a jaw, and a pad lies against the jaw's side.
static const char *save_clamp(const char *const *names)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    solid nut_bore = stock_rod(shop, vec(0, 0, -18), stock_m5.tap_drill, 4);
    solid nut_blank = stock_hexagon(shop, vec(0, 0, -18), stock_m5.flats, 4);
    solid bodies[] = {drilled_block(shop, -14, -4),
                      solid_box(shop, box_make(vec(15, -5, -12), vec(18, 5, -6))), drilled_block(shop, -4, 0),
                      stock_cap_screw(shop, &stock_m5, 20), solid_cut(shop, nut_blank, &nut_bore, 1)};
    return save_kit(&model, bodies, names, COUNT_OF(bodies));
}

// A row of cubes, each 5 mm long.
static const char *save_pegs(double spacing, int count)
{
    static const char *const names[PEG_COUNT] = {"Body1", "Body1 (1)", "Body1 (1)", "Body2",
                                                 "Body3", "Body4",     "Body5",     "Body6"};
    sketch model = sketch_begin();
    solid bodies[PEG_COUNT];
    for (int i = 0; i < count; i++) {
        bodies[i] = solid_box(model.shop, box_make(vec(i * spacing, 0, 0), vec(i * spacing + 5, 5, 5)));
    }
    return save_kit(&model, bodies, names, count);
}

static int count_kit_parts(const char *path)
{
    fitter_scene *scene = open_or_fail(path);
    int count = scene->assembly.nodes.items[node_named(scene, "model/kit")].part_count;
    scene_free(scene);
    return count;
}

static int unit_of(const fitter_scene *scene, const char *name)
{
    return scene->start.units[part_named(scene, name)];
}

TEST(bodies_that_the_designer_named_are_parts_with_their_roles)
{
    fitter_scene *scene = open_or_fail(save_clamp(clamp_names));
    assert_int_equal(scene->assembly.parts.count, 6);
    assert_int_equal(scene->start.roles[part_named(scene, "model/kit/M5 screw")], HARDWARE_SCREW);
    assert_int_equal(scene->start.roles[part_named(scene, "model/kit/M5 nut")], HARDWARE_NUT);
    scene_free(scene);
}

TEST(touching_bodies_are_one_unit_but_for_fasteners_and_what_they_hold)
{
    fitter_scene *scene = open_or_fail(save_clamp(clamp_names));
    assert_int_equal(unit_of(scene, "pad"), node_named(scene, "jaw"));
    char *reason = scene_unit_reason(scene, &scene->start, node_named(scene, "jaw"));
    assert_string_equal(reason, "The bodies of one product touch");
    free(reason);
    static const char *const loose_names[] = {"cap", "M5 screw", "M5 nut"};
    for (int i = 0; i < COUNT_OF(loose_names); i++) {
        assert_int_equal(unit_of(scene, loose_names[i]), node_named(scene, loose_names[i]));
    }
    scene_free(scene);
}

TEST(bodies_that_the_program_numbered_stay_one_part)
{
    static const char *const numbered_names[] = {"Body1", "Solid 2", "Boss-Extrude2[1]", "Body1 (3)", "NONE"};
    static const char *const same_names[] = {"Body", "Body", "Body", "Body", "Body"};
    static const char *const empty_names[] = {"", "", "", "", ""};
    assert_int_equal(count_kit_parts(save_clamp(numbered_names)), 1);
    assert_int_equal(count_kit_parts(save_clamp(same_names)), 1);
    assert_int_equal(count_kit_parts(save_clamp(empty_names)), 1);
}

TEST(numbered_bodies_are_parts_if_they_are_many_and_lie_apart)
{
    assert_int_equal(count_kit_parts(save_pegs(20, PEG_COUNT)), PEG_COUNT);
    assert_int_equal(count_kit_parts(save_pegs(20, PEG_COUNT - 1)), 1);
    assert_int_equal(count_kit_parts(save_pegs(5.5, PEG_COUNT)), 1);
}

// Takes the first face off the list of the first shell in the file.
static const char *lose_a_face(const char *path)
{
    bytes content;
    error cause = {""};
    assert_works(file_read(path, SIZE_MAX, &content, &cause), cause);
    char *face = strchr(strstr(content.data, "CLOSED_SHELL("), '#');
    memset(face, ' ', strcspn(face, ",") + 1);
    assert_works(file_write(path, content.data, content.size, &cause), cause);
    free(content.data);
    return path;
}

TEST(a_body_that_is_not_closed_is_still_a_part_of_its_own)
{
    assert_int_equal(count_kit_parts(lose_a_face(save_pegs(20, PEG_COUNT))), PEG_COUNT);
}

TEST(a_scene_and_a_task_move_all_bodies_by_the_id_of_their_product)
{
    save_clamp(clamp_names);
    trial run = trial_open(scratch_file("scene.json",
                                        "{'models': ['kit.step'], "
                                        "'motions': {'model/kit': [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 10]}}"));
    trial_play(&run, "{'grab': 'kit'}, {'move': [30, 0, 0]}, {'release': true}");
    for (int i = 0; i < COUNT_OF(clamp_names); i++) {
        assert_at(trial_shift(&run, clamp_names[i]), vec(30, 0, 10), 0.01);
    }
    trial_end(&run);
}

TEST(where_one_part_is_needed_a_product_means_its_largest_body)
{
    fitter_scene *scene = open_or_fail(save_clamp(clamp_names));
    const cad_assembly *assembly = &scene->assembly;
    assert_int_equal(assembly_main_part(assembly, &assembly->nodes.items[node_named(scene, "kit")]),
                     part_named(scene, "jaw"));
    assert_int_equal(assembly_main_part(assembly, &assembly->nodes.items[node_named(scene, "model")]), -1);
    scene_free(scene);
}

TEST(a_task_that_replaces_a_product_replaces_all_its_bodies)
{
    modeller *shop = modeller_create();
    error cause = {""};
    product_part(shop, "thin jaw", drilled_block(shop, -12, -4), (colour){0});
    assert_works(modeller_write(shop, scratch_path("jaw.step"), STEP_AP214, &cause), cause);
    modeller_destroy(shop);
    trial run = trial_open(save_clamp(clamp_names));
    trial_play(&run, "{'replace': 'kit', 'with': 'jaw.step'}");
    assert_int_equal(LAST(run.scene->assembly.parts).replaces, trial_part(&run, "model/kit/jaw"));
    const assembly_node *kit = &run.scene->assembly.nodes.items[node_named(run.scene, "model/kit")];
    for (int part = kit->first_part; node_has_part(kit, part); part++) {
        assert_false(run.view->state.present[part]);
    }
    trial_end(&run);
}

TEST(a_body_does_not_take_a_name_from_a_product)
{
    static const char *const names[] = {"kit", "floor", "cap", "screw", "nut"};
    fitter_scene *scene = open_or_fail(save_clamp(names));
    assert_int_equal(node_named(scene, "kit"), node_named(scene, "model/kit"));
    assert_int_equal(node_named(scene, "floor"), node_named(scene, "model/floor"));
    assert_int_equal(node_named(scene, "kit/floor"), node_named(scene, "model/kit/floor"));
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bodies_that_the_designer_named_are_parts_with_their_roles),
        cmocka_unit_test(touching_bodies_are_one_unit_but_for_fasteners_and_what_they_hold),
        cmocka_unit_test(bodies_that_the_program_numbered_stay_one_part),
        cmocka_unit_test(numbered_bodies_are_parts_if_they_are_many_and_lie_apart),
        cmocka_unit_test(a_body_that_is_not_closed_is_still_a_part_of_its_own),
        cmocka_unit_test(a_scene_and_a_task_move_all_bodies_by_the_id_of_their_product),
        cmocka_unit_test(where_one_part_is_needed_a_product_means_its_largest_body),
        cmocka_unit_test(a_task_that_replaces_a_product_replaces_all_its_bodies),
        cmocka_unit_test(a_body_does_not_take_a_name_from_a_product)};
    scratch_path(""); // which moves the cache to the scratch folder
    return cmocka_run_group_tests(tests, NULL, NULL);
}
