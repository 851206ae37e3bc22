// What parts are taken for: by shape and fit, with and without names, from CAD and from meshes.

#include "base/triangle.h"
#include "cad/model/stl_writer.h"
#include "hardware/gearbox.h"
#include "hardware/names.h"
#include "stock.h"

static const colour grey = {150, 150, 150, 255};

// By the words in the sample's names, which are model-labelled.
static hardware_role labelled_role(const cad_assembly *assembly, int part)
{
    static const struct {
        const char *word;
        hardware_role role;
    } labels[] = {{"/bearing", HARDWARE_BEARING},
                  {"screw", HARDWARE_SCREW},
                  {" nut", HARDWARE_NUT},
                  {"washer", HARDWARE_WASHER},
                  {"insert", HARDWARE_INSERT},
                  {"rivet", HARDWARE_RIVET},
                  {"retaining ring", HARDWARE_RETAINING_RING},
                  {"spring", HARDWARE_SPRING},
                  {"O-ring", HARDWARE_SEAL}};

    for (int i = 0; i < COUNT_OF(labels); i++) {
        if (strstr(part_id(assembly, part), labels[i].word)) {
            return labels[i].role;
        }
    }
    return HARDWARE_OTHER;
}

static void expect_labelled_roles(const cad_assembly *assembly, const hardware_role *roles)
{
    int wrong_count = 0;
    for (int part = 0; part < assembly->parts.count; part++) {
        if (roles[part] != labelled_role(assembly, part)) {
            print_error("%s is taken for: %s\n", part_id(assembly, part), hardware_role_names[roles[part]]);
            wrong_count++;
        }
    }
    assert_int_equal(wrong_count, 0);
}

TEST(every_kind_is_known_with_or_without_names)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    expect_labelled_roles(&scene->assembly, scene->start.roles);
    for (int node = 0; node < scene->assembly.nodes.count; node++) {
        scene->assembly.nodes.items[node].name[0] = '\0';
    }
    hardware nameless_inventory = hardware_recognise(&scene->assembly, &scene->standards);
    expect_labelled_roles(&scene->assembly, nameless_inventory.roles);
    hardware_free(&nameless_inventory);
    scene_free(scene);
}

// Each part as an STL file, numbered in order and turned askew.
static fitter_scene *as_meshes(const fitter_scene *exact_scene)
{
    const pose3d tilt = pose_make(quat_from_turn(vec(0.3, -0.5, 0.8)), vec(7, 11, 13));
    error cause = {""};
    assert_true(folder_make(scratch_path("meshes"), &cause));
    for (int part = 0; part < exact_scene->assembly.parts.count; part++) {
        const mesh *surface = &part_shape(&exact_scene->assembly, part)->mesh;
        pose3d pose = pose_mul(tilt, exact_scene->assembly.parts.items[part].design);
        triangle_list facets = {0};
        for (int i = 0; i < surface->triangles.count; i++) {
            triangle facet;
            for (int corner = 0; corner < 3; corner++) {
                facet.corners[corner] = pose_apply(pose, mesh_corner(surface, i, corner));
            }
            PUSH(facets, facet);
        }
        char *name = text_format("meshes/%03d.stl", part);
        assert_true(triangles_write_stl(&facets, scratch_path(name), &cause));
        free(name);
        free(facets.items);
    }
    return open_or_fail(scratch_path("meshes"));
}

TEST(meshes_give_the_same_roles_and_threads)
{
    fitter_scene *exact_scene = open_or_fail(GEARBOX);
    fitter_scene *mesh_scene = as_meshes(exact_scene);
    assert_int_equal(mesh_scene->assembly.parts.count, exact_scene->assembly.parts.count);
    expect_labelled_roles(&exact_scene->assembly, mesh_scene->start.roles);
    for (int part = 0; part < exact_scene->assembly.parts.count; part++) {
        const thread_list *exact_threads = scene_threads(exact_scene, &exact_scene->start, part);
        const thread_list *mesh_threads = scene_threads(mesh_scene, &mesh_scene->start, part);
        assert_int_equal(mesh_threads->count, exact_threads->count);
        for (int i = 0; i < exact_threads->count; i++) {
            assert_near(mesh_threads->items[i].diameter, exact_threads->items[i].diameter, 1e-6);
            assert_near(mesh_threads->items[i].pitch, exact_threads->items[i].pitch, 1e-6);
            assert_int_equal(mesh_threads->items[i].hand, exact_threads->items[i].hand);
            assert_int_equal(mesh_threads->items[i].modelled, exact_threads->items[i].modelled);
        }
        assert_int_equal(scene_fastener(mesh_scene, &mesh_scene->start, part)->drive,
                         scene_fastener(exact_scene, &exact_scene->start, part)->drive);
    }
    scene_free(mesh_scene);
    scene_free(exact_scene);
}

static const thread_form *only_thread(const fitter_scene *scene, const char *name)
{
    const thread_list *threads = scene_threads(scene, &scene->start, part_named(scene, name));
    assert_int_equal(threads->count, 1);
    return threads->items;
}

TEST(threads_have_their_size_hand_and_place)
{
    fitter_scene *scene = open_or_fail(GEARBOX);
    expect_description(scene, "cover screw-1", "M4 screw, socket 2.5");
    expect_description(scene, "set screw-1", "M4 screw, socket 2");
    expect_description(scene, "inch screw", "1/4-20 UNC bolt, hex 7/16 in");
    expect_description(scene, "right-hand screw", "M8 bolt, hex 13");
    expect_description(scene, "left-hand nut", "M8 left-hand nut, hex 13");
    assert_true(only_thread(scene, "left-hand screw")->modelled);
    assert_true(only_thread(scene, "right-hand nut")->internal);

    // The head of this M6 x 20 stands on z = 0.
    const thread_form *shank = only_thread(scene, "foot screw-1");
    assert_false(shank->modelled || shank->internal);
    assert_at(shank->origin, vec(0, 0, -20), 0.01);
    assert_near(shank->axis.z, 1, 1e-6);
    assert_near(shank->length, 20, 0.01);

    // An insert that is bored to tap size still has the screw's nominal thread.
    const thread_form *bore = only_thread(scene, "insert-1");
    assert_true(bore->internal);
    assert_near(bore->diameter, 3, 1e-9);
    assert_near(bore->inner_radius, 1.25, 1e-6);
    assert_int_equal(scene_threads(scene, &scene->start, part_named(scene, "dowel-1"))->count, 0);
    scene_free(scene);
}

// In a row, clear of each other.
static void add_loose(sketch *model, const char *name, solid body, int place)
{
    product_place(model->shop, model->top, product_part(model->shop, name, body, grey),
                  pose_at(vec(200 * place, 0, 0)));
}

static solid headed(modeller *shop, double shank, double head, double height)
{
    solid top = stock_rod(shop, vec(0, 0, 0), head, height);
    return solid_joined(shop, stock_rod(shop, vec(0, 0, -4 * shank), shank, 4 * shank), &top, 1);
}

static solid torx_screw(modeller *shop)
{
    vec3d lobes[48];
    for (int i = 0; i < COUNT_OF(lobes); i++) {
        double angle = 2 * PI * i / COUNT_OF(lobes);
        double radius = 1.7 + 0.275 * cos(6 * angle);
        lobes[i] = vec(radius * cos(angle), radius * sin(angle), 2);
    }
    solid socket = solid_prism(shop, lobes, COUNT_OF(lobes), vec(0, 0, 3));
    return solid_cut(shop, headed(shop, 4, 7, 4), &socket, 1);
}

TEST(standard_parts_are_known_by_shape_alone)
{
    const stock_size m1_6 = {1.6, 0.35, 1.25, 1.8, 3, 1.5, 3.2, 1.3};
    const stock_size m2 = {2, 0.4, 1.6, 2.4, 3.8, 1.5, 4, 1.6};
    const stock_size number_10 = {4.826, 25.4 / 24, 3.8, 5.1, 7.92, 3.969, 9.525, 3.2};
    const stock_size five_sixteenths = {7.938, 25.4 / 18, 6.5, 8.4, 11.9, 6.35, 12.7, 6.7};
    stock_size at_root = stock_m8;
    at_root.diameter = 6.47;
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    const solid arms[] = {solid_box(shop, box_make(vec(-1.5, -0.3, 1), vec(1.5, 0.3, 3))),
                          solid_box(shop, box_make(vec(-0.3, -1.5, 1), vec(0.3, 1.5, 3)))};

    const vec3d section[] = {{0, 0, -12}, {1.5, 0, -9}, {1.5, 0, 0}, {2.8, 0, 0}, {2.8, 0, 2.4}, {0, 0, 2.4}};
    solid pointed_blank = solid_revolved(shop, section, COUNT_OF(section));
    const vec3d lobes[] = {{1.5, 0, 0},  {0.55, 0.95, 0},  {-0.75, 1.3, 0},
                           {-1.1, 0, 0}, {-0.75, -1.3, 0}, {0.55, -0.95, 0}};
    solid head = stock_rod(shop, vec(0, 0, 0), 5.6, 2.4);
    solid trilobular_screw =
        solid_joined(shop, solid_prism(shop, lobes, COUNT_OF(lobes), vec(0, 0, -10)), &head, 1);

    const struct {
        solid body;
        const char *description;
    } cases[] = {{stock_cap_screw(shop, &m1_6, 6), "M1.6 screw, socket 1.5"},
                 {stock_cap_screw(shop, &m2, 8), "M2 screw, socket 1.5"},
                 {stock_nut(shop, &m1_6), "M1.6 nut, hex 3.2"},
                 {stock_cap_screw(shop, &number_10, 19), "#10-24 UNC screw, socket 5/32 in"},
                 {stock_nut(shop, &number_10), "#10-24 UNC nut, hex 3/8 in"},
                 {stock_hexagon_screw(shop, &five_sixteenths, 25), "5/16-18 UNC bolt, hex 1/2 in"},
                 {stock_hexagon_screw(shop, &at_root, 25), "M8 bolt, hex 13"},
                 {stock_cap_screw(shop, &stock_m5, 100), "M5 screw, socket 4"},
                 {solid_as_splines(shop, stock_cap_screw(shop, &stock_m6, 20)), "M6 screw, socket 5"},
                 {solid_cut(shop, headed(shop, 3, 5.6, 2.4), arms, 2), "M3 screw, Phillips PH1"},
                 {solid_cut(shop, pointed_blank, arms, 2), "M3 screw, Phillips PH1"},
                 {solid_cut(shop, trilobular_screw, arms, 2), "M3 screw, Phillips PH1"},
                 {stock_retaining_ring(shop), "retaining ring"},
                 {torx_screw(shop), "M4 screw, Torx T20"}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        add_loose(&model, (char[]){(char)('a' + i), '\0'}, cases[i].body, i);
    }
    fitter_scene *scene = open_sketch(&model);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        expect_description(scene, (char[]){(char)('a' + i), '\0'}, cases[i].description);
    }
    scene_free(scene);
}

static void add_at(sketch *model, const char *name, solid body, vec3d place)
{
    sketch_part(model, name, solid_moved(model->shop, body, pose_at(place)));
}

// The panel's top is z = 0, and it is 6 thick.
static void sketch_panel(sketch *model, const double *hole_diameters, int count)
{
    solid holes[8];
    for (int i = 0; i < count; i++) {
        holes[i] = stock_rod(model->shop, vec(30 * i, 0, -7), hole_diameters[i], 8);
    }
    solid blank = solid_box(model->shop, box_make(vec(-20, -20, -6), vec(30 * count, 20, 0)));
    sketch_part(model, "panel", solid_cut(model->shop, blank, holes, count));
}

TEST(things_that_only_look_like_hardware_are_not)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    sketch_panel(&model, (double[]){6.3, 8, 9.9, 5.5}, 4);
    add_at(&model, "loose in its hole", headed(shop, 6, 10, 3), vec(0, 0, 0));
    add_at(&model, "exactly in its hole", headed(shop, 8, 13, 5), vec(30, 0, 0));
    add_at(&model, "pressed in", stock_sleeve(shop, 6, 10, 6), vec(60, 0, -6));
    add_at(&model, "8 by 22 by 7", stock_sleeve(shop, 8, 22, 7), vec(90, 0, 0));
    solid duct = stock_rod(shop, vec(0, 0, -1), 115, 40);
    add_at(&model, "fan",
           solid_cut(shop, solid_box(shop, box_make(vec(-59.5, -59.5, 0), vec(59.5, 59.5, 38))), &duct, 1),
           vec(0, 200, 0));
    add_at(&model, "capacitor", headed(shop, 5, 6.6, 1.5), vec(0, 50, 0));
    add_at(&model, "flat disc", stock_sleeve(shop, 6.4, 12, 1.6), vec(30, 50, 0));
    add_at(&model, "rod", stock_rod(shop, vec(0, 0, 0), 4, 300), vec(60, 50, 0));
    const vec3d dumbbell[] = {{0, 0, 0},   {1.5, 0, 0}, {1.5, 0, 1.5}, {1.1, 0, 1.5},
                              {1.1, 0, 5}, {1.5, 0, 5}, {1.5, 0, 6.5}, {0, 0, 6.5}};
    add_at(&model, "resistor", solid_revolved(shop, dumbbell, COUNT_OF(dumbbell)), vec(90, 50, 0));
    add_at(&model, "red band", stock_sleeve(shop, 2.2, 2.3, 0.8), vec(90, 50, 2));
    add_at(&model, "gold band", stock_sleeve(shop, 2.2, 2.3, 0.8), vec(90, 50, 3.5));
    sketch_box(&model, "M6 screw", vec(0, -60, 0), vec(6, -54, 30));
    sketch_box(&model, "nut", vec(30, -60, 0), vec(40, -50, 5));
    fitter_scene *scene = open_sketch(&model);
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        expect_description(scene, part_id(&scene->assembly, part), "other");
    }
    scene_free(scene);
}

TEST(a_plain_shape_is_known_by_its_fit_or_its_name)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    sketch_panel(&model, (double[]){5, 6.6, 22}, 3);
    add_at(&model, "in a tapped hole", headed(shop, 6, 10, 4), vec(0, 0, 0));
    add_at(&model, "through a nut", headed(shop, 6, 10, 4), vec(30, 0, 0));
    solid bore = stock_rod(shop, vec(0, 0, -1), 6, 7);
    add_at(&model, "square",
           solid_cut(shop, solid_box(shop, box_make(vec(-5, -5, 0), vec(5, 5, 3))), &bore, 1),
           vec(30, 0, -9));
    add_at(&model, "seated", stock_sleeve(shop, 8, 22, 7), vec(60, 0, -7));
    add_at(&model, "Rändelschraube", headed(shop, 4, 16, 6), vec(0, 50, 0));
    add_at(&model, "垫圈", stock_sleeve(shop, 6.4, 12, 1.6), vec(30, 50, 0));
    const vec3d route[] = {{0, 0, 0}, {0, 0, 80}, {60, 0, 80}};
    add_at(&model, "motor cable", solid_bent_bar(shop, route, 3, 2, 20), vec(0, 100, 0));
    add_at(&model, "handle", solid_bent_bar(shop, route, 3, 2, 20), vec(0, 130, 0));
    fitter_scene *scene = open_sketch(&model);
    expect_description(scene, "in a tapped hole", "M6 bolt, taken as hex 10");
    expect_description(scene, "through a nut", "M6 bolt, taken as hex 10");
    expect_description(scene, "square", "M6 nut, flats 10");
    expect_description(scene, "seated", "bearing");
    expect_description(scene, "Rändelschraube", "M4 bolt, taken as hex 7");
    expect_description(scene, "垫圈", "washer");
    expect_description(scene, "motor cable", "cable");
    expect_description(scene, "handle", "other");
    scene_free(scene);
}

TEST(the_last_noun_of_a_name_says_what_it_is)
{
    assert_true(names_read("sleeve bearing").roles[HARDWARE_BEARING]);
    assert_false(names_read("bearing_sleeve_2").roles[HARDWARE_BEARING]);
    assert_true(names_read("M3x8_CapScrews").roles[HARDWARE_SCREW]);
    assert_false(names_read("NutHolder").roles[HARDWARE_NUT]);
    assert_true(names_read("E-clip 6").roles[HARDWARE_RETAINING_RING]);
    assert_near(names_read("FHS_M2_5X10").diameter, 2.5, 1e-9);
    assert_near(names_read("nut M3_2").diameter, 3, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kind_is_known_with_or_without_names),
                                       cmocka_unit_test(meshes_give_the_same_roles_and_threads),
                                       cmocka_unit_test(threads_have_their_size_hand_and_place),
                                       cmocka_unit_test(standard_parts_are_known_by_shape_alone),
                                       cmocka_unit_test(things_that_only_look_like_hardware_are_not),
                                       cmocka_unit_test(a_plain_shape_is_known_by_its_fit_or_its_name),
                                       cmocka_unit_test(the_last_noun_of_a_name_says_what_it_is)};
    scratch_path(""); // which moves the cache to the scratch folder
    return cmocka_run_group_tests(tests, NULL, NULL);
}
