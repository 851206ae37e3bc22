// The renderer, on whatever Vulkan device there is, against rays cast on the processor.

#include "display/offscreen.h"
#include "render/camera.h"
#include "support/fixture.h"

enum {
    WIDTH = 96,
    HEIGHT = 64
};

static const box3d cube = {{-50, -50, -50}, {50, 50, 50}};

// A red cube, as far from the origin as asked.
static bitmap draw_cube(picture *drawing, vec3d place, int view_count)
{
    sketch model = sketch_begin();
    sketch_box(&model, "cube", cube.min, cube.max);
    error failure;
    fitter_scene *scene = scene_open(sketch_save(&model, "cube.step", STEP_AP214), NULL, &failure);
    assert_works(scene, failure);
    drawing->setting.pixels_per_point = 1;
    picture_add_part(drawing, &scene->assembly, 0, pose_at(place))->colour = (colour){255, 0, 0, 255};
    bitmap image;
    offscreen *studio = offscreen_open(WIDTH, HEIGHT, view_count, &failure);
    assert_works(studio, failure);
    render_geometry *geometry = geometry_pack(&scene->assembly);
    drawing->geometry = geometry;
    assert_works(offscreen_draw(studio, drawing, &image, &failure), failure);
    image.pixels = memory_copy(image.pixels, (size_t)WIDTH * HEIGHT * (size_t)view_count, sizeof(colour));
    offscreen_close(studio);
    geometry_free(geometry);
    picture_free(drawing);
    scene_free(scene);
    return image;
}

static bool is_red(colour seen_colour)
{
    return seen_colour.r > seen_colour.b + 20;
}

static bool ray_hits(const render_view *view, vec3d place, double x, double y)
{
    vec3d direction = vec(view->left + (view->right - view->left) * x / WIDTH,
                          view->up + (view->down - view->up) * y / HEIGHT, -1);
    return isfinite(ray_to_box((ray){vec_sub(view->world_from_eye.position, place),
                                     quat_rotate(view->world_from_eye.rotation, direction)},
                               cube));
}

TEST(three_off_axis_views_a_kilometre_out_match_cast_rays)
{
    const vec3d place = {1e6, -1e6, 3e5};
    const double sides[3][4] = {{-0.1, 0.6, -0.3, 0.1}, {-0.7, 0.05, -0.1, 0.5}, {0.02, 0.4, 0.01, 0.3}};
    picture drawing = {.setting.up_axis = 2};
    for (int i = 0; i < 3; i++) {
        camera eye = {.target = place, .distance = 400, .yaw = 2 * i, .pitch = 0.4 * i - 0.3, .up_axis = 2};
        drawing.views[i] =
            (render_view){camera_pose(&eye), sides[i][0], sides[i][1], sides[i][2], sides[i][3], 1, 0};
    }
    bitmap image = draw_cube(&drawing, place, 3);
    int inside[3] = {0};
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        int view = i / (WIDTH * HEIGHT);
        int hits = 0;
        for (int corner = 0; corner < 4; corner++) {
            hits += ray_hits(&drawing.views[view], place, i % WIDTH + (corner % 2 ? 2 : -1),
                             i / WIDTH % HEIGHT + (corner < 2 ? 2 : -1));
        }
        if (hits % 4 == 0) {
            assert_int_equal(is_red(image.pixels[i]), hits == 4);
        }
        inside[view] += hits == 4;
    }
    assert_true(inside[0] > 300 && inside[1] > 300 && inside[2] > 300);
    free((void *)image.pixels);
}

TEST(a_section_cuts_away_one_side_and_caps_the_other)
{
    camera eye = {.distance = 400, .yaw = PI / 2, .up_axis = 2, .size = {WIDTH, HEIGHT}};
    picture drawing = {.setting = {.up_axis = 2, .has_section = true, .section_normal = {0, -1, 0}}};
    drawing.views[0] = camera_view(&eye);
    eye.yaw = 0;
    drawing.views[1] = camera_view(&eye);
    bitmap image = draw_cube(&drawing, vec(0, 0, 0), 2);
    const colour *middle_row = image.pixels + (size_t)WIDTH * (HEIGHT / 2);
    assert_true(!is_red(middle_row[WIDTH / 2 - 8]) && is_red(middle_row[WIDTH / 2 + 8]));

    // The cap is flat and unlit, where the inside of the cube would be shaded.
    const colour *cap = middle_row + (size_t)WIDTH * HEIGHT + WIDTH / 2;
    assert_int_equal(cap->g, 63);
    free((void *)image.pixels);
}

TEST(the_camera_keeps_the_point_under_the_pointer)
{
    camera eye = {.up_axis = 1, .size = {800, 600}};
    camera_face(&eye, VIEW_ISO);
    camera_fit(&eye, cube);
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        pixel seen_pixel;
        assert_true(camera_project(&eye, box_corner(cube, corner), &seen_pixel) && seen_pixel.x > 0 &&
                    seen_pixel.x < 800 && seen_pixel.y > 0 && seen_pixel.y < 600);
    }
    vec3d point = ray_at(camera_ray(&eye, (pixel){200, 450}), 300);
    camera_zoom(&eye, point, 0.4);
    camera_orbit(&eye, point, (pixel){90, -40});
    camera_pan(&eye, point, (pixel){30, 10});
    pixel seen_pixel;
    assert_true(camera_project(&eye, point, &seen_pixel));
    assert_at(vec(seen_pixel.x, seen_pixel.y, 0), vec(230, 460, 0), 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_off_axis_views_a_kilometre_out_match_cast_rays),
        cmocka_unit_test(a_section_cuts_away_one_side_and_caps_the_other),
        cmocka_unit_test(the_camera_keeps_the_point_under_the_pointer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
