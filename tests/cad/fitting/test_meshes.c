// Solids are meshed, written as triangles, and read back.

#include "cad/files.h"
#include "cad/fitting/facets.h"
#include "cad/fitting/fitting.h"
#include "cad/model/stl_writer.h"

#include <stdio.h>
#include <sys/stat.h>

// Turned off the axes, and in `unit` millimetres.
static void add_triangles(const cad_shape *shape, double unit, triangle_list *all)
{
    pose3d tilted_pose = pose_make(quat_from_turn(vec(0.3, -0.5, 0.7)), vec(300, -200, 100));
    for (int i = 0; i < shape->mesh.triangles.count; i++) {
        triangle moved_triangle;
        for (int k = 0; k < 3; k++) {
            moved_triangle.corners[k] =
                vec_scale(pose_apply(tilted_pose, mesh_corner(&shape->mesh, i, k)), 1 / unit);
        }
        PUSH(*all, moved_triangle);
    }
}

static void write_part(FILE *file, bool as_obj, const char *name, const triangle_list *all)
{
    fprintf(file, as_obj ? "o %s\r\n" : "SOLID %s\r\n", name);
    for (int i = 0; i < 3 * all->count; i++) {
        vec3d corner = all->items[i / 3].corners[i % 3];
        fputs(!as_obj && i % 3 == 0 ? "facet normal 0 0 0\r\nouter loop\r\n" : "", file);
        fprintf(file, "%s %e %e %e\r\n", as_obj ? "v" : "vertex", corner.x, corner.y, corner.z);
        if (i % 3 == 2) {
            fputs(as_obj ? "f -3 -2 -1\r\n" : "endloop\r\nendfacet\r\n", file);
        }
    }
    fputs(as_obj ? "" : "endsolid\r\n", file);
}

static void export_bolted_plate(void)
{
    cad_model model = open_model(save_bolted_plate("exact.step", 5, STEP_AP214), (cad_options){0});
    FILE *text = fopen(scratch_path("text.STL"), "w");
    FILE *obj = fopen(scratch_path("inches.obj"), "w");
    triangle_list both_bodies = {0};
    error failure;
    mkdir(scratch_path("parts"), S_IRWXU);
    for (int i = 0; i < 2; i++) {
        triangle_list own_triangles = {0};
        add_triangles(&model.shapes.items[i], 1, &both_bodies);
        add_triangles(&model.shapes.items[i], 1, &own_triangles);
        write_part(text, false, i ? "bolt" : "plate", &own_triangles);
        assert_works(triangles_write_stl(&own_triangles,
                                         scratch_path(i ? "parts/bolt.stl" : "parts/plate.stl"), &failure),
                     failure);
        own_triangles.count = 0;
        add_triangles(&model.shapes.items[i], 25.4, &own_triangles);
        write_part(obj, true, i ? "bolt" : "plate", &own_triangles);
        free(own_triangles.items);
    }
    assert_works(triangles_write_stl(&both_bodies, scratch_path("both.stl"), &failure), failure);
    fclose(text);
    fclose(obj);
    free(both_bodies.items);
    cad_model_free(&model);
}

static void expect_bolted_plate(const char *path, const char *bolt, int warnings)
{
    trial run = trial_open(path);
    const cad_assembly *assembly = &run.scene->assembly;
    assert_int_equal(assembly->parts.count, 2);
    assert_int_equal(assembly->warnings.count, warnings);
    assert_near(part_shape(assembly, trial_part(&run, bolt))->volume, PI * (81 * 6 + 25 * 30), 2);
    assert_int_equal(trial_count_mates(&run, bolt, CM_CONCENTRIC), 1);
    assert_int_equal(trial_count_mates(&run, bolt, CM_AGAINST), 1);
    error failure;
    assert_works(
        scene_save(run.scene, &run.scene->settings, &run.scene->start, scratch_path("saved.json"), &failure),
        failure);
    trial_end(&run);
}

TEST(stl_obj_and_folders_give_the_mates_of_the_exact_model_and_saving_keeps_units)
{
    export_bolted_plate();
    expect_bolted_plate(scratch_path("text.STL"), "text/bolt", 0);
    expect_bolted_plate(scratch_path("both.stl"), "both/both-2", 0);
    scratch_file("parts/broken.stl", "solid broken\nfacet");
    expect_bolted_plate(scratch_path("parts"), "parts/bolt", 1);
    expect_bolted_plate(scratch_path("saved.json"), "parts/bolt", 1);
    expect_bolted_plate(scratch_file("scene.json", "{'models': [{'file': 'inches.obj', 'units': 'in'}]}"),
                        "bolt", 0);
    setenv("FITTER_MESH_UNITS", "in", true);
    expect_bolted_plate(scratch_path("inches.obj"), "bolt", 0);
    unsetenv("FITTER_MESH_UNITS");
    expect_bolted_plate(scratch_path("saved.json"), "bolt", 0);
}

TEST(gltf_is_in_metres_and_keeps_its_tree_instances_mirrors_and_colours)
{
    static const float corners[] = {0, 0, 0, 0.03F, 0, 0, 0, 0.02F, 0, 0, 0, 0.01F};
    static const uint8_t faces[] = {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3};
    const char *path = scratch_file(
        "wedges.gltf",
        "{'asset': {'version': '2.0'}, 'scene': 0, 'scenes': [{'nodes': [0]}], 'nodes': [{'children': [1, 2, "
        "3]},"
        "{'name': 'left', 'mesh': 0}, {'name': 'right', 'mesh': 0, 'translation': [1, 0, 0], 'rotation': [0, "
        "0, 1, 0]},"
        "{'name': 'mirrored', 'mesh': 0, 'scale': [2, 2, -2]}], 'materials': [{'pbrMetallicRoughness': "
        "{'baseColorFactor': [1, 0, 0, 1]}}],"
        "'meshes': [{'primitives': [{'attributes': {'POSITION': 0}, 'indices': 1, 'material': 0}]}],"
        "'accessors': [{'bufferView': 0, 'componentType': 5126, 'count': 4, 'type': 'VEC3'}, {'bufferView': "
        "1, 'componentType': 5121, 'count': 12, 'type': 'SCALAR'}],"
        "'bufferViews': [{'buffer': 0, 'byteLength': 48}, {'buffer': 0, 'byteOffset': 48, 'byteLength': "
        "12}], 'buffers': [{'uri': 'wedges.bin', 'byteLength': 60}]}");
    expect_refused(path, "it needs wedges.bin");
    bytes buffer = {NEW(char, sizeof corners + sizeof faces), sizeof corners + sizeof faces};
    memcpy(buffer.data, corners, sizeof corners);
    memcpy(buffer.data + sizeof corners, faces, sizeof faces);
    save_bytes("wedges.bin", buffer);

    cad_model model = open_model(path, (cad_options){0});
    assert_int_equal(model.nodes.count, 4);
    assert_int_equal(model.shapes.count, 2);
    const cad_node *right = &model.nodes.items[2];
    assert_string_equal(right->name, "right");
    assert_memory_equal(&right->colour, &((colour){255, 0, 0, 255}), sizeof(colour));
    assert_at(pose_apply(right->pose, vec(30, 0, 0)), vec(970, 0, 0), 1e-3);
    assert_near(model.shapes.items[0].volume, 1000, 1e-3);
    assert_near(model.shapes.items[1].volume, 8000, 1e-2);
    assert_near(model.shapes.items[1].box.min.z, -20, 1e-4);
    cad_model_free(&model);
}

static int count_surfaces(const cad_shape *shape, cm_surface_type type)
{
    int count = 0;
    for (int i = 0; i < shape->surfaces.count; i++) {
        count += shape->surfaces.items[i].type == type;
    }
    return count;
}

TEST(only_true_planes_and_cylinders_are_recovered_however_the_triangles_face)
{
    sketch drawing = sketch_begin();
    modeller *shop = drawing.shop;
    solid flat = solid_box(shop, box_make(vec(8.8, -20, -1), vec(20, 20, 31)));
    sketch_part(&drawing, "keyed",
                solid_cut(shop, solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, 30), 10), &flat, 1));
    sketch_part(&drawing, "ball", solid_sphere(shop, vec(0, 0, 0), 10));
    sketch_part(&drawing, "ring", solid_torus(shop, vec(0, 0, 0), vec_axis(2), 20, 4));
    sketch_part(&drawing, "cone", solid_cone(shop, vec(0, 0, 0), vec(0, 0, 20), 5, 10));
    cad_model model = open_model(sketch_save(&drawing, "forms.step", STEP_AP214), (cad_options){0});
    const int expected_counts[][2] = {{3, 1}, {0, 0}, {0, 0}, {2, 0}};
    for (int i = 0; i < COUNT_OF(expected_counts); i++) {
        triangle_list all = {0};
        add_triangles(&model.shapes.items[i], 1, &all);
        for (triangle *at = all.items; at < all.items + all.count; at++) {
            *at = (at - all.items) % 3 ? (triangle){{at->corners[2], at->corners[1], at->corners[0]}} : *at;
        }
        cad_shape shape = shape_from_triangles(&all);
        assert_int_equal(count_surfaces(&shape, CM_PLANE), expected_counts[i][0]);
        assert_int_equal(count_surfaces(&shape, CM_CYLINDER), expected_counts[i][1]);
        assert_near(shape.volume / model.shapes.items[i].volume, 1, 0.01);
        for (int k = 0; k < shape.surfaces.count; k++) {
            assert_false(shape.surfaces.items[k].hollow);
            assert_near(shape.surfaces.items[k].radius, shape.surfaces.items[k].type == CM_CYLINDER ? 10 : 0,
                        1e-4);
        }
        cad_shape_free(&shape);
        free(all.items);
    }
    cad_model_free(&model);
}

TEST(bad_meshes_are_refused_with_the_place_and_an_open_one_is_a_sheet)
{
    const char *start = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 10,5 0 0\n";
    expect_refused(save_text("cut.stl", text_copy(start)), "cut off");
    expect_refused(save_text("word.stl", text_format("%svertex 0 ten 0\n", start)), "line 6");
    expect_refused(save_text("nan.stl", text_format("%svertex 0 nan 0 endloop endfacet endsolid", start)),
                   "triangle 1");
    expect_refused(scratch_file("page.stl", "<html></html>"), "not an STL file");
    expect_refused(scratch_file("loose.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n"), "damaged");
    cad_model model =
        open_model(save_text("sheet.stl", text_format("%svertex 0 10 0 endloop endfacet endsolid", start)),
                   (cad_options){0});
    assert_near(model.shapes.items[0].box.max.x, 10.5, 0);
    assert_says(model.warnings.items[0], "not closed");
    cad_model_free(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stl_obj_and_folders_give_the_mates_of_the_exact_model_and_saving_keeps_units),
        cmocka_unit_test(gltf_is_in_metres_and_keeps_its_tree_instances_mirrors_and_colours),
        cmocka_unit_test(only_true_planes_and_cylinders_are_recovered_however_the_triangles_face),
        cmocka_unit_test(bad_meshes_are_refused_with_the_place_and_an_open_one_is_a_sheet),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
