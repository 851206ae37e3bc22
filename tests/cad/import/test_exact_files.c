// Each model is made, written as an exporter would write it, and read back.

#include "cad/import/import.h"
#include "support/fixture.h"

#include <stdio.h>

static cad_model read_model(const char *path)
{
    cad_model model;
    error failure;
    assert_works(cad_read(path, NULL, &model, &failure), failure);
    return model;
}

static const cm_surface_def *only_surface(const cad_shape *shape, cm_surface_type type, bool hollow)
{
    int found_count = 0;
    int count = 0;
    for (int i = 0; i < shape->surfaces.count; i++) {
        bool matches = shape->surfaces.items[i].type == type && shape->surfaces.items[i].hollow == hollow;
        found_count = matches ? i : found_count;
        count += matches;
    }
    assert_int_equal(count, 1);
    return &shape->surfaces.items[found_count];
}

static sketch two_racks_of_pins(void)
{
    sketch model = sketch_begin();
    product pin =
        product_part(model.shop,
                     "Stift \xc3\x98"
                     "4",
                     solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 10), 2), (colour){200, 40, 90, 255});
    product rack = product_assembly(model.shop, "rack");
    for (int i = 0; i < 2; i++) {
        product_place(model.shop, rack, pin, pose_at(vec(10 * i, 0, 0)));
    }
    for (int i = 0; i < 2; i++) {
        product_place(model.shop, model.top, rack,
                      pose_make(quat_from_turn(vec(i * PI / 2, 0, 0)), vec(0, 50 * i, 0)));
    }
    return model;
}

TEST(every_dialect_of_step_keeps_the_tree_names_colours_instances_and_size)
{
    for (cad_dialect dialect = STEP_AP214; dialect <= STEP_IN_INCHES; dialect++) {
        sketch drawing = two_racks_of_pins();
        cad_model model = read_model(sketch_save(&drawing, "racks.step", dialect));
        assert_int_equal(model.nodes.count, 7);
        assert_int_equal(model.shapes.count, 1);
        const cad_node *last = &LAST(model.nodes);
        assert_string_equal(last->name, "Stift \xc3\x98"
                                        "4");
        assert_string_equal(model.nodes.items[last->parent].name, "rack");
        assert_memory_equal(&last->colour, &((colour){200, 40, 90, 255}), sizeof(colour));
        assert_at(pose_apply(last->pose, vec(0, 0, 10)), vec(10, 40, 0), 1e-6);
        assert_near(model.shapes.items[0].volume, 40 * PI, 0.01);
        cad_model_free(&model);
    }
}

TEST(separate_files_iges_and_brep_give_the_same_parts_and_mates)
{
    const struct {
        cad_dialect dialect;
        const char *name;
    } files[] = {{STEP_IN_SEPARATE_FILES, "split.stp"},
                 {IGES_SOLIDS, "solids.igs"},
                 {IGES_FACES, "faces.igs"},
                 {NATIVE_BREP, "native.brep"}};

    for (int i = 0; i < COUNT_OF(files); i++) {
        sketch drawing = sketch_begin();
        sketch_bolted_plate(&drawing, 5);
        trial run = trial_open(sketch_save(&drawing, files[i].name, files[i].dialect));
        const cad_assembly *assembly = &run.scene->assembly;
        assert_int_equal(assembly->parts.count, 2);
        int bolt = 1 - assembly_largest_part(assembly);
        assert_near(part_shape(assembly, bolt)->volume, PI * (81 * 6 + 25 * 30), 2);
        assert_int_equal(trial_count_mates(&run, part_id(assembly, bolt), CM_CONCENTRIC), 1);
        assert_int_equal(trial_count_mates(&run, part_id(assembly, bolt), CM_AGAINST), 1);
        trial_end(&run);
    }
}

TEST(a_missing_part_file_is_named_and_the_rest_opens)
{
    sketch drawing = sketch_begin();
    sketch_bolted_plate(&drawing, 5);
    const char *path = sketch_save(&drawing, "split.stp", STEP_IN_SEPARATE_FILES);
    assert_int_equal(remove(scratch_path("bolt.stp")), 0);
    cad_model model = read_model(path);
    assert_int_equal(model.shapes.count, 1);
    assert_int_equal(model.warnings.count, 1);
    assert_says(model.warnings.items[0], "bolt.stp");
    cad_model_free(&model);
}

TEST(surfaces_are_recovered_from_splines_and_their_halves_are_joined)
{
    sketch drawing = sketch_begin();
    modeller *shop = drawing.shop;
    vec3d axis = vec_unit(vec(0.1, 0.2, 1));
    solid cutters[3] = {solid_cylinder(shop, vec_scale(axis, -30), vec_scale(axis, 30), 4),
                        solid_cone(shop, vec(25, 0, 4), vec(25, 0, 10), 2, 8),
                        solid_sphere(shop, vec(-25, 0, 10), 7)};
    sketch_part(
        &drawing, "block",
        solid_as_splines(shop, solid_cut(shop, solid_box(shop, box_make(vec(-40, -20, -10), vec(40, 20, 10))),
                                         cutters, 3)));
    cad_model model = read_model(sketch_save(&drawing, "splines.step", STEP_AP214));
    const cad_shape *shape = &model.shapes.items[0];
    assert_int_equal(shape->surfaces.count, 7 + 3);
    assert_true(shape->mesh.faces.count > shape->surfaces.count);

    const cm_surface_def *bore = only_surface(shape, CM_CYLINDER, true);
    assert_near(bore->radius, 4, 1e-5);
    assert_near(bore->sweep, 2 * PI, 0);
    assert_at(vec_cross(bore->axis, axis), vec(0, 0, 0), 1e-6);
    const cm_surface_def *sink = only_surface(shape, CM_CONE, true);
    assert_at(sink->origin, vec(25, 0, 4), 1e-4);
    assert_near(sink->half_angle, PI / 4, 1e-5);
    const cm_surface_def *socket = only_surface(shape, CM_SPHERE, true);
    assert_at(socket->axis, vec(0, 0, -1), 1e-4);
    assert_near(socket->sweep, PI, 1e-3);
    cad_model_free(&model);
}

TEST(a_half_bore_knows_which_half_it_is_and_a_torus_is_no_surface)
{
    sketch drawing = sketch_begin();
    solid cutter = solid_cylinder(drawing.shop, vec(0, 20, -1), vec(0, 20, 11), 6);
    sketch_part(&drawing, "cradle",
                solid_cut(drawing.shop, solid_box(drawing.shop, box_make(vec(-20, 0, 0), vec(20, 20, 10))),
                          &cutter, 1));
    sketch_part(&drawing, "ring", solid_torus(drawing.shop, vec(0, 0, 50), vec_axis(2), 10, 2));
    cad_model model = read_model(sketch_save(&drawing, "cradle.step", STEP_AP214));
    const cm_surface_def *bore = only_surface(&model.shapes.items[0], CM_CYLINDER, true);
    assert_near(bore->sweep, PI, 1e-6);
    assert_at(bore->arc_middle, vec(0, -1, 0), 1e-6);
    assert_int_equal(model.shapes.items[1].surfaces.count, 0);
    cad_model_free(&model);
}

TEST(one_product_of_several_solids_opens_as_one_part_each)
{
    sketch drawing = {.shop = modeller_create()};
    solid balls[3];
    for (int i = 0; i < 3; i++) {
        balls[i] = solid_sphere(drawing.shop, vec(10 * i, 0, 0), 3);
    }
    product_part(drawing.shop, "balls", solid_group(drawing.shop, balls, 3), (colour){0});
    trial run = trial_open(sketch_save(&drawing, "balls.step", STEP_AP214));
    assert_int_equal(run.scene->assembly.parts.count, 3);
    assert_string_equal(part_id(&run.scene->assembly, 2), "balls/balls-3");
    trial_end(&run);
}

static void expect_refusal(const char *path, const char *cause)
{
    cad_model model;
    error failure;
    assert_false(cad_read(path, NULL, &model, &failure));
    assert_says(failure.message, path);
    assert_says(failure.message, cause);
}

TEST(bad_files_are_refused_with_their_name_and_the_cause)
{
    expect_refusal(scratch_path("missing.step"), "No such file");
    expect_refusal(scratch_path(""), "folder holds no");
    expect_refusal(scratch_file("empty.step", ""), "empty");
    expect_refusal(scratch_file("page.step", "<html></html>"), "not a STEP, IGES or BREP");
    expect_refusal(scratch_file("pump.SLDASM", "\xd0\xcf\x11\xe0"), "export the model as STEP");
    expect_refusal(
        scratch_file("hollow.step", "ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n"),
        "the file");
    const cad_dialect dialects[] = {STEP_AP214, IGES_SOLIDS, NATIVE_BREP};
    for (int i = 0; i < 3 * COUNT_OF(dialects); i++) {
        sketch drawing = two_racks_of_pins();
        const char *path = sketch_save(&drawing, "half", dialects[i / 3]);
        bytes content;
        error failure;
        assert_works(file_read(path, 1U << 24U, &content, &failure) &&
                         file_write(path, content.data, content.size * (size_t)(1 + i % 3) / 4, &failure),
                     failure);
        free(content.data);
        expect_refusal(path, "cut off");
    }
}

static bool cancel_when_meshing(void *context, const char *stage, double fraction)
{
    assert_true(fraction >= 0 && fraction <= 1);
    ++*(int *)context;
    return strcmp(stage, "Meshing") != 0;
}

TEST(an_import_reports_progress_and_can_be_cancelled)
{
    sketch drawing = two_racks_of_pins();
    int reports = 0;
    cad_model model;
    error failure;
    assert_false(cad_read(sketch_save(&drawing, "racks.step", STEP_AP214),
                          &(progress){cancel_when_meshing, &reports}, &model, &failure));
    assert_says(failure.message, "cancelled");
    assert_true(reports > 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_of_step_keeps_the_tree_names_colours_instances_and_size),
        cmocka_unit_test(separate_files_iges_and_brep_give_the_same_parts_and_mates),
        cmocka_unit_test(a_missing_part_file_is_named_and_the_rest_opens),
        cmocka_unit_test(surfaces_are_recovered_from_splines_and_their_halves_are_joined),
        cmocka_unit_test(a_half_bore_knows_which_half_it_is_and_a_torus_is_no_surface),
        cmocka_unit_test(one_product_of_several_solids_opens_as_one_part_each),
        cmocka_unit_test(bad_files_are_refused_with_their_name_and_the_cause),
        cmocka_unit_test(an_import_reports_progress_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
