// Models as plain data: joining, coding and writing them.

#include "cad/import/import.h"
#include "cad/model/coding.h"
#include "cad/model/stl_writer.h"
#include "support/fixture.h"

// A shape with no triangles comes first. Then one block, 10 by 20 by 30, is used twice.
static cad_model two_blocks(void)
{
    modeller *shop = modeller_create();
    cad_shape block;
    error failure;
    assert_works(
        solid_to_shape(shop, solid_box(shop, box_make(vec(0, 0, 0), vec(10, 20, 30))), &block, &failure),
        failure);
    modeller_destroy(shop);
    cad_model model = {.up_axis = 2};
    cad_node node = cad_node_under(cad_add_node(&model, "top", cad_node_under(-1)));
    node.shape = cad_add_shape(&model, (cad_shape){0});
    cad_add_node(&model, "sliver", node);
    node.shape = cad_add_shape(&model, block);
    cad_add_node(&model, "left", node);
    node.pose = pose_at(vec(50, 0, 0));
    cad_add_node(&model, "right", node);
    cad_drop_empty_shapes(&model);
    return model;
}

TEST(dropping_an_empty_shape_keeps_its_node_and_renumbers_the_rest)
{
    cad_model model = two_blocks();
    assert_int_equal(model.shapes.count, 1);
    assert_int_equal(model.nodes.items[1].shape, -1);
    assert_int_equal(model.nodes.items[2].shape, 0);
    assert_int_equal(model.nodes.items[3].shape, 0);
    cad_model_free(&model);
}

TEST(joined_parts_keep_each_face_on_its_own_surface)
{
    cad_model model = two_blocks();
    cad_shape total = cad_model_as_one(&model, pose_turn_about(vec(0, 0, PI / 2), vec(0, 0, 0)));
    assert_near(total.volume, 12000, 1e-6);
    assert_at(total.box.min, vec(-20, 0, 0), 1e-9);
    assert_at(total.box.max, vec(0, 60, 30), 1e-9);
    assert_int_equal(total.mesh.faces.count, 12);
    for (int i = 0; i < total.mesh.faces.count; i++) {
        const mesh_face *face = &total.mesh.faces.items[i];
        const cm_surface_def *plane = &total.surfaces.items[face->surface];
        assert_int_equal(plane->user_data, face->surface);
        assert_near(
            vec_dot(vec_sub(mesh_corner(&total.mesh, face->first_triangle, 0), plane->origin), plane->axis),
            0, 1e-9);
        assert_at(vec_unit(mesh_area_vector(&total.mesh, face->first_triangle)), plane->axis, 1e-9);
    }
    cad_shape_free(&total);
    cad_model_free(&model);
}

TEST(a_model_that_is_read_back_codes_to_the_same_bytes)
{
    cad_model model = two_blocks();
    coder first_code = {0};
    code_model(&first_code, &model);
    cad_model_free(&model);
    first_code.reading = true;
    code_model(&first_code, &model);
    assert_false(first_code.failed);
    assert_string_equal(model.nodes.items[3].name, "right");
    coder second_code = {0};
    code_model(&second_code, &model);
    assert_int_equal(second_code.bytes.count, first_code.bytes.count);
    assert_memory_equal(second_code.bytes.items, first_code.bytes.items, (size_t)first_code.bytes.count);
    free(first_code.bytes.items);
    free(second_code.bytes.items);
    cad_model_free(&model);
}

TEST(written_stl_opens_as_the_same_solid)
{
    cad_model model = two_blocks();
    const mesh *surface = &model.shapes.items[0].mesh;
    triangle_list triangles = {0};
    for (int i = 0; i < surface->triangles.count; i++) {
        PUSH(triangles, (triangle){{mesh_corner(surface, i, 0), mesh_corner(surface, i, 1),
                                    mesh_corner(surface, i, 2)}});
    }
    cad_model_free(&model);
    const char *path = scratch_path("block.stl");
    error failure;
    assert_works(triangles_write_stl(&triangles, path, &failure) && cad_read(path, NULL, &model, &failure),
                 failure);
    assert_int_equal(model.warnings.count, 0);
    assert_near(model.shapes.items[0].volume, 6000, 1e-6);
    free(triangles.items);
    cad_model_free(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dropping_an_empty_shape_keeps_its_node_and_renumbers_the_rest),
        cmocka_unit_test(joined_parts_keep_each_face_on_its_own_surface),
        cmocka_unit_test(a_model_that_is_read_back_codes_to_the_same_bytes),
        cmocka_unit_test(written_stl_opens_as_the_same_solid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
