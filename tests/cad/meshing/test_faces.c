// Meshing one patch, finding a wrong mesh, and closed meshes of whole solids.

#include "cad/meshing/patch.h"
#include "support/fixture.h"

#define DEFLECTION 0.01

enum {
    POINTS_ON_A_SIDE = 64
};

// A countersink: the first parameter is the angle, and the second is both the radius and the height.
static vec3d cone_position(const void *surface, const double uv[2])
{
    (void)surface;
    return vec(uv[1] * cos(uv[0]), uv[1] * sin(uv[0]), uv[1]);
}

static surface_sample cone_sample(const void *surface, const double uv[2])
{
    vec3d normal = vec_unit(vec(cos(uv[0]), sin(uv[0]), -1));
    return (surface_sample){{cone_position(surface, uv), normal}, sqrt(2) * uv[1]};
}

static void add_loop(patch *face, const double corners[4][2])
{
    for (int side = 0; side < 4; side++) {
        for (int i = 0; i < POINTS_ON_A_SIDE; i++) {
            patch_point point;
            for (int axis = 0; axis < 2; axis++) {
                double run = corners[(side + 1) % 4][axis] - corners[side][axis];
                point.uv[axis] = corners[side][axis] + run * i / POINTS_ON_A_SIDE;
            }
            point.position = cone_position(NULL, point.uv);
            PUSH(face->outline, point);
        }
    }
    PUSH(face->loop_ends, face->outline.count);
}

// From a radius of 2 to one of 4, with a window that spans a radian.
static patch cone_with_a_window(void)
{
    patch face = {.position_at = cone_position, .sample_at = cone_sample, .deflection = DEFLECTION};
    add_loop(&face, (const double[4][2]){{0, 2}, {2 * PI, 2}, {2 * PI, 4}, {0, 4}});
    add_loop(&face, (const double[4][2]){{1, 2.5}, {1, 3.5}, {2, 3.5}, {2, 2.5}});
    return face;
}

static double area_of(const patch_mesh *face_mesh)
{
    double area = 0;
    for (int i = 0; i < face_mesh->triangles.count; i++) {
        const int *corners = face_mesh->triangles.items[i].corners;
        vec3d first = face_mesh->points.items[corners[0]].position;
        vec3d along = vec_sub(face_mesh->points.items[corners[1]].position, first);
        vec3d across = vec_sub(face_mesh->points.items[corners[2]].position, first);
        area += vec_length(vec_cross(along, across)) / 2;
    }
    return area;
}

TEST(a_patch_with_a_hole_gets_its_exact_area)
{
    patch face = cone_with_a_window();
    patch_mesh face_mesh = patch_triangulate(&face);
    patch_check(&face, &face_mesh);
    assert_true(face_mesh.fault <= 1);
    assert_near(area_of(&face_mesh), sqrt(2) * (12 * PI - 3), 0.15);
    patch_mesh_free(&face_mesh);
    patch_free(&face);
}

TEST(a_mesh_that_lacks_a_piece_or_cuts_across_the_hollow_is_wrong)
{
    patch face = cone_with_a_window();
    patch_mesh holed_mesh = patch_triangulate(&face);
    holed_mesh.triangles.count -= holed_mesh.triangles.count / 10;
    patch_check(&face, &holed_mesh);
    assert_true(holed_mesh.fault > 1);
    patch_mesh_free(&holed_mesh);

    // The same outline, filled as if the surface were nearly flat.
    face.deflection = 100;
    patch_mesh spanning_mesh = patch_triangulate(&face);
    int *corners = spanning_mesh.triangles.items[0].corners;
    face.deflection = DEFLECTION;
    double angle = spanning_mesh.points.items[corners[1]].uv[0];
    while (fabs(fabs(spanning_mesh.points.items[corners[0]].uv[0] - angle) - PI) > 0.2) {
        corners[0] = (corners[0] + 1) % spanning_mesh.points.count;
    }
    patch_check(&face, &spanning_mesh);
    assert_true(spanning_mesh.fault > 1);
    patch_mesh_free(&spanning_mesh);
    patch_free(&face);
}

TEST(an_outline_that_encloses_nothing_has_no_mesh)
{
    patch face = {.position_at = cone_position, .sample_at = cone_sample, .deflection = DEFLECTION};
    add_loop(&face, (const double[4][2]){{0, 2}, {1, 2}, {1, 2}, {0, 2}});
    patch_mesh face_mesh = patch_triangulate(&face);
    assert_int_equal(face_mesh.triangles.count, 0);
    patch_mesh_free(&face_mesh);
    patch_free(&face);
}

static cad_shape closed_shape_of(modeller *shop, solid body)
{
    cad_shape shape;
    error failure;
    assert_works(solid_to_shape(shop, body, &shape, &failure), failure);
    int *welds = mesh_weld(&shape.mesh);
    mesh_edge_list border = {0};
    mesh_face_border(&shape.mesh, &(mesh_face){.triangle_count = shape.mesh.triangles.count}, welds, &border);
    assert_int_equal(border.count, 0);
    free(border.items);
    free(welds);
    for (int i = 0; i < shape.mesh.faces.count; i++) {
        assert_true(shape.mesh.faces.items[i].error < 4 * DEFLECTION);
    }
    return shape;
}

// OpenCASCADE goes wrong on a cone whose rim is cut into, depending on where its seam lies.
TEST(a_countersink_that_breaks_out_of_an_edge_is_meshed_whichever_way_it_faces)
{
    double first_volume = 0;
    for (int eighth = 0; eighth < 8; eighth++) {
        modeller *shop = modeller_create();
        quatd turn = quat_from_turn(vec(0, 0, eighth * PI / 4));
        vec3d corners[4] = {{-3.5, -8, 0}, {8, -8, 0}, {8, 8, 0}, {-3.5, 8, 0}};
        for (int i = 0; i < 4; i++) {
            corners[i] = quat_rotate(turn, corners[i]);
        }
        solid cutters[2] = {solid_cylinder(shop, vec(0, 0, -1), vec(0, 0, 6), 2),
                            solid_cone(shop, vec(0, 0, 3), vec(0, 0, 5), 2, 4)};
        solid plate = solid_cut(shop, solid_prism(shop, corners, 4, vec(0, 0, 5)), cutters, 2);
        cad_shape shape = closed_shape_of(shop, plate);
        if (eighth == 0) {
            first_volume = shape.volume;
        }
        assert_near(shape.volume, first_volume, 0.02);
        cad_shape_free(&shape);
        modeller_destroy(shop);
    }
}

TEST(free_form_faces_close_up_at_poles_and_a_coil_needs_few_triangles)
{
    modeller *shop = modeller_create();
    cad_shape ball = closed_shape_of(shop, solid_as_splines(shop, solid_sphere(shop, vec(0, 0, 0), 5)));
    assert_near(ball.volume, 4 * PI * 125 / 3, 0.1);
    cad_shape spike =
        closed_shape_of(shop, solid_as_splines(shop, solid_cone(shop, vec(0, 0, 0), vec(0, 0, 1), 1.5, 0)));
    assert_near(spike.volume, PI * 1.5 * 1.5 / 3, 0.01);
    cad_shape coil = closed_shape_of(shop, solid_coil(shop, 5, 0.5, (helix){.pitch = 2, .turns = 5}));
    assert_near(coil.volume, PI * 0.25 * 5 * hypot(10 * PI, 2), 0.5);
    assert_true(coil.mesh.triangles.count < 30000);
    cad_shape_free(&ball);
    cad_shape_free(&spike);
    cad_shape_free(&coil);
    modeller_destroy(shop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_patch_with_a_hole_gets_its_exact_area),
        cmocka_unit_test(a_mesh_that_lacks_a_piece_or_cuts_across_the_hollow_is_wrong),
        cmocka_unit_test(an_outline_that_encloses_nothing_has_no_mesh),
        cmocka_unit_test(a_countersink_that_breaks_out_of_an_edge_is_meshed_whichever_way_it_faces),
        cmocka_unit_test(free_form_faces_close_up_at_poles_and_a_coil_needs_few_triangles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
