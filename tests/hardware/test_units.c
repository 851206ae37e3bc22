// Which parts are handled as one, why, and how a scene file corrects and keeps that.

#include "base/random.h"
#include "hardware/cache.h"
#include "hardware/gearbox.h"
#include "stock.h"

static const colour grey = {150, 150, 150, 255};

static void expect_unit(const fitter_scene *scene, const char *name, const char *unit)
{
    const assembly_node *nodes = scene->assembly.nodes.items;
    assert_string_equal(nodes[scene->start.units[part_named(scene, name)]].id,
                        nodes[node_named(scene, unit)].id);
}

static void expect_alone(const fitter_scene *scene, const char *name)
{
    expect_unit(scene, name, name);
    assert_null(scene_unit_reason(scene, &scene->start, node_named(scene, name)));
}

static void expect_reason(const fitter_scene *scene, const char *unit, const char *expected_text)
{
    char *reason = scene_unit_reason(scene, &scene->start, node_named(scene, unit));
    assert_non_null(reason);
    assert_string_equal(reason, expected_text);
    free(reason);
}

static const char *scene_of(const char *model_path, const char *keys)
{
    char *text = text_format("{'models': ['%s'], %s}", model_path, keys);
    const char *path = scratch_file("scene.json", text);
    free(text);
    return path;
}

TEST(units_are_made_on_evidence_and_say_why)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    expect_unit(scene, "insert-3", "base");
    expect_unit(scene, "tray", "base");
    expect_reason(scene, "base", "4 inserts are set in it; 2 rivets hold it together");
    expect_unit(scene, "bearing-2/shield-1", "bearing-2");
    expect_reason(scene, "bearing-2", "A bearing is fitted whole");
    expect_unit(scene, "capacitor-1", "controller");
    expect_reason(scene, "controller", "7 parts are soldered to a board");
    static const char *const loose_parts[] = {"housing",       "cover",       "dowel-1",
                                              "input shaft",   "O-ring",      "retaining ring-1",
                                              "board screw-1", "upper plate", "link nut-1"};
    for (int i = 0; i < COUNT_OF(loose_parts); i++) {
        expect_alone(scene, loose_parts[i]);
    }
    scene_free(scene);
}

TEST(parts_with_a_joint_between_them_stay_apart)
{
    fitter_scene *scene = open_or_fail(
        scene_of(GEARBOX, "'joints': [{'type': 'revolute', 'point': [-24, 0, 39], 'axis': [0, 1, 0], "
                          "'parts': ['bearing-1/inner ring', 'bearing-1/outer ring']}]"));
    expect_alone(scene, "bearing-1/inner ring");
    expect_unit(scene, "bearing-1/ball-1", "bearing-1/outer ring");
    expect_unit(scene, "bearing-2/inner ring", "bearing-2");
    scene_free(scene);
}

static product add_group(sketch *model, const char *name, double y)
{
    product group = product_assembly(model->shop, name);
    product_place(model->shop, model->top, group, pose_at(vec(0, y, 0)));
    return group;
}

static void add_member(sketch *model, product group, const char *name, solid body)
{
    product_place(model->shop, group, product_part(model->shop, name, body, grey), pose_identity());
}

static solid block(const sketch *model, vec3d min, vec3d max)
{
    return solid_box(model->shop, box_make(min, max));
}

TEST(only_a_suppliers_subassembly_is_one_thing)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    product item = add_group(&model, "switch", 0);
    add_member(&model, item, "case", block(&model, vec(0, 0, 0), vec(20, 6, 10)));
    add_member(&model, item, "sunk tab", block(&model, vec(2, 2, -4), vec(3, 4, 3)));
    add_member(&model, item, "hovering lever", block(&model, vec(0, 1, 10.5), vec(22, 5, 11)));
    product stack = add_group(&model, "stack", 50);
    add_member(&model, stack, "tub", block(&model, vec(0, 0, 0), vec(20, 20, 10)));
    add_member(&model, stack, "lid", block(&model, vec(0, 0, 10), vec(20, 20, 14)));
    product folder = add_group(&model, "spares", 100);
    add_member(&model, folder, "near", block(&model, vec(0, 0, 0), vec(9, 9, 9)));
    add_member(&model, folder, "far", block(&model, vec(50, 0, 0), vec(58, 9, 9)));
    product options = add_group(&model, "options", 150);
    add_member(&model, options, "long", block(&model, vec(0, 0, 0), vec(22, 11, 11)));
    add_member(&model, options, "short", block(&model, vec(0.5, 0.5, 0.5), vec(21, 10.5, 10.5)));

    // These overlap too, but a screw from outside their subassembly holds them.
    product pair = add_group(&model, "pair", 200);
    solid hole = stock_rod(shop, vec(0, 0, -20), 4.2, 30);
    add_member(&model, pair, "upper",
               solid_cut(shop, block(&model, vec(-8, -8, -5), vec(8, 8, 0)), &hole, 1));
    add_member(&model, pair, "lower",
               solid_cut(shop, block(&model, vec(-20, -20, -15), vec(20, 20, -4)), &hole, 1));
    sketch_part(&model, "screw",
                solid_moved(shop, stock_cap_screw(shop, &stock_m5, 12), pose_at(vec(0, 200, 0))));

    // A carriage floats on its rail, and each has a screw of its own.
    product guide = add_group(&model, "guide", 250);
    add_member(&model, guide, "rail",
               solid_cut(shop, block(&model, vec(-6, -6, -8), vec(90, 6, 0)), &hole, 1));
    solid clearance = stock_rod(shop, vec(0, 0, -20), 5.5, 30);
    solid carriage = solid_cut(shop, block(&model, vec(-9, -9, -9), vec(9, 9, 0)), &clearance, 1);
    add_member(&model, guide, "carriage", solid_moved(shop, carriage, pose_at(vec(50, 0, 9.4))));
    solid short_screw = stock_cap_screw(shop, &stock_m5, 6);
    sketch_part(&model, "rail screw", solid_moved(shop, short_screw, pose_at(vec(0, 250, 0))));
    sketch_part(&model, "carriage screw", solid_moved(shop, short_screw, pose_at(vec(50, 250, 12))));

    fitter_scene *scene = open_sketch(&model);
    expect_unit(scene, "hovering lever", "switch");
    expect_reason(scene, "switch",
                  "A bought-in item's parts overlap or float, with no fastener between them");
    static const char *const loose_parts[] = {"lid", "far", "short", "upper", "carriage"};
    for (int i = 0; i < COUNT_OF(loose_parts); i++) {
        expect_alone(scene, loose_parts[i]);
    }
    scene_free(scene);
}

TEST(a_scene_corrects_roles_and_units)
{
    fitter_scene *scene = open_or_fail(scene_of(
        GEARBOX,
        "'roles': {'rivet-1': 'other', 'rivet-2': 'screw', 'foot screw-1': 'other', 'dowel-1': 'screw'}, "
        "'units': {'spare link': true, 'bearing-1': false, 'cover': ['plug', 'bearing-3'], 'chip': false}"));
    expect_unit(scene, "insert-1", "tray");
    expect_alone(scene, "base");
    expect_description(scene, "foot screw-1", "other");
    assert_int_equal(scene_threads(scene, &scene->start, part_named(scene, "foot screw-1"))->count, 0);
    expect_description(scene, "dowel-1", "M5 bolt, taken as hex 8");
    assert_int_equal(scene_threads(scene, &scene->start, part_named(scene, "dowel-1"))->count, 1);
    expect_unit(scene, "link nut-1", "spare link");
    expect_reason(scene, "spare link", "You made these 8 parts one unit");
    expect_alone(scene, "bearing-1/outer ring");
    expect_unit(scene, "bearing-3/ball-2", "cover");

    // The subassembly no longer names the unit, since one of its parts has left.
    expect_alone(scene, "chip");
    expect_unit(scene, "capacitor-1", "board");
    scene_free(scene);
}

TEST(wrong_corrections_name_their_cause)
{
    static const char *const cases[][2] = {{"'roles': {'plug': 'bolt'}", "screw (for a bolt too)"},
                                           {"'roles': {'plgu': 'seal'}", "gearbox/plug"},
                                           {"'roles': ['plug']", "roles"},
                                           {"'units': 'mm'", "\"models\""},
                                           {"'units': {'cover': 'plug'}", "true, false or a list"},
                                           {"'units': {'cover': ['plug', 3]}", "units.cover[1]"},
                                           {"'units': {'cover': ['plgu']}", "gearbox/plug"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        error cause = {""};
        assert_null(scene_open(scene_of(GEARBOX, cases[i][0]), NULL, &cause));
        assert_says(cause.message, cases[i][1]);
    }
}

static void change_at_random(const fitter_scene *scene, scene_state *state, random_generator *random)
{
    int part = random_below(random, scene->assembly.parts.count);
    int node = 1 + random_below(random, scene->assembly.nodes.count - 1);
    switch (random_below(random, 6)) {
    case 0:
        scene_open_unit(scene, state, state->units[part]);
        break;
    case 1:
        scene_make_unit(
            scene, state,
            scene->assembly.nodes.items[node].parent > 0 ? scene->assembly.nodes.items[node].parent : node);
        break;
    case 2:
        scene_leave_unit(scene, state, part);
        break;
    case 3:
        state->roles[part] = (hardware_role)random_below(random, HARDWARE_ROLE_COUNT);
        break;
    default:
        scene_join_unit(scene, state, node, part);
    }
}

static void expect_sound_units(const cad_assembly *assembly, const int *units)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        const assembly_node *name = &assembly->nodes.items[units[part]];
        for (int member = name->first_part; node_has_part(name, member); member++) {
            assert_int_equal(units[member], units[part]);
        }
    }
}

TEST(saving_keeps_any_roles_and_units)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    size_t count = (size_t)scene->assembly.parts.count;
    random_generator random = {14};
    for (int round = 0; round < REPEATS(30); round++) {
        scene_state changed_state = scene_state_copy(scene, &scene->start);
        for (int i = 0; i < 2 * round; i++) {
            change_at_random(scene, &changed_state, &random);
            expect_sound_units(&scene->assembly, changed_state.units);
        }
        assert_true(
            scene_save(scene, &scene->settings, &changed_state, scratch_path("saved.json"), &(error){""}));
        fitter_scene *saved_scene = open_or_fail(scratch_path("saved.json"));
        assert_memory_equal(saved_scene->start.roles, changed_state.roles,
                            count * sizeof *changed_state.roles);
        assert_memory_equal(saved_scene->start.units, changed_state.units,
                            count * sizeof *changed_state.units);
        scene_free(saved_scene);
        scene_state_free(&changed_state);
    }
    json_t *keys = scene_fact_keys(scene, &scene->start);
    assert_int_equal(json_object_size(keys), 0);
    json_decref(keys);
    scene_free(scene);
}

TEST(the_cache_gives_the_same_answer_for_the_same_assembly_only)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    cad_assembly *assembly = &scene->assembly;
    store_name entry = hardware_cache_entry(assembly, &scene->standards);
    hardware cached_inventory;
    assert_true(hardware_cache_get(&entry, assembly, &cached_inventory));
    assert_memory_equal(cached_inventory.roles, scene->hardware.roles,
                        (size_t)assembly->parts.count * sizeof *cached_inventory.roles);
    assert_int_equal(cached_inventory.links.count, scene->hardware.links.count);
    assert_memory_equal(cached_inventory.links.items, scene->hardware.links.items,
                        (size_t)cached_inventory.links.count * sizeof(unit_link));
    int shape = assembly->parts.items[part_named(scene, "left-hand nut")].shape;
    assert_int_equal(cached_inventory.shapes.items[shape].modelled.items[0].hand, -1);
    hardware_free(&cached_inventory);

    assembly->parts.items[3].design.position.x += 1;
    store_name moved_entry = hardware_cache_entry(assembly, &scene->standards);
    assert_false(hardware_cache_get(&moved_entry, assembly, &cached_inventory));
    assembly->nodes.items[3].name[0] = 'x';
    assert_string_not_equal(hardware_cache_entry(assembly, &scene->standards).text, moved_entry.text);
    setenv("FITTER_CACHE_MEGABYTES", "0", 1);
    assert_string_equal(hardware_cache_entry(assembly, &scene->standards).text, "");
    unsetenv("FITTER_CACHE_MEGABYTES");
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_are_made_on_evidence_and_say_why),
        cmocka_unit_test(parts_with_a_joint_between_them_stay_apart),
        cmocka_unit_test(only_a_suppliers_subassembly_is_one_thing),
        cmocka_unit_test(a_scene_corrects_roles_and_units),
        cmocka_unit_test(wrong_corrections_name_their_cause),
        cmocka_unit_test(saving_keeps_any_roles_and_units),
        cmocka_unit_test(the_cache_gives_the_same_answer_for_the_same_assembly_only)};
    scratch_path(""); // which moves the cache to the scratch folder
    return cmocka_run_group_tests(tests, NULL, NULL);
}
