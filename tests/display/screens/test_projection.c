// What each screen shows, measured in the pictures that render --display writes.

#include "display/screens/config.h"
#include "display/screens/senders.h"

#include <stb/stb_image.h>

// 400 pixels square, and 5 mm to a pixel.
#define FRONT                                                                                                \
    "'name': 'front', 'lower_left': [-1000, 1000, 0], 'lower_right': [1000, 1000, 0], 'upper_left': "        \
    "[-1000, 1000, 2000], 'pixels': [400, 400]"
#define LEFT                                                                                                 \
    "'name': 'left', 'lower_left': [-1000, -1000, 0], 'lower_right': [-1000, 1000, 0], 'upper_left': "       \
    "[-1000, -1000, 2000], 'pixels': [400, 400]"

enum {
    SIDE = 400
};

static void render(const char *model, const char *display, vec3d eye)
{
    char *place = text_format("%g,%g,%g", eye.x, eye.y, eye.z);
    json_decref(ending_json(
        process_run(WORDS("fitter", "render", model, "--display", scratch_file("room.json", display), "--eye",
                          place, "--mask", "-o", scratch_path(""), "--json")),
        0));
    free(place);
}

// Every `row_step`th row of a rectangle, in one channel.
typedef struct region {
    int left, top, width, height, row_step, channel;
} region;

static const region full_picture = {0, 0, SIDE, SIDE, 1, 0};

// The middle of what is lit, in pixels from the region's corner.
static vec3d lit_centre(const char *name, region part)
{
    int size[2];
    uint8_t *pixels = stbi_load(scratch_path(name), &size[0], &size[1], NULL, 3);
    assert_true(pixels && size[0] == SIDE && size[1] == SIDE);
    vec3d sum = {0, 0, 0};
    for (int y = 0; y < part.height; y += part.row_step) {
        for (int x = 0; x < part.width; x++) {
            sum = vec_add_scaled(sum, vec(x + 0.5, y + 0.5, 1),
                                 pixels[3 * ((part.top + y) * SIDE + part.left + x) + part.channel] > 128);
        }
    }
    stbi_image_free(pixels);
    assert_true(sum.z > 0);
    return vec(sum.x / sum.z, sum.y / sum.z, 0);
}

// Where the line from an eye to a point crosses the front screen.
static vec3d on_front(vec3d eye, vec3d point)
{
    vec3d crossing = vec_lerp(eye, point, (1000 - eye.y) / (point.y - eye.y));
    return vec((crossing.x + 1000) / 5, (2000 - crossing.z) / 5, 0);
}

static const char *card_at(vec3d centre)
{
    sketch model = sketch_begin();
    sketch_box(&model, "card", vec_sub(centre, vec(60, 0.5, 60)), vec_add(centre, vec(60, 0.5, 60)));
    return sketch_save(&model, "card.step", STEP_AP214);
}

TEST(a_straight_edge_runs_on_across_a_corner_from_every_eye)
{
    const vec3d from = {-2600, 300, 500};
    const vec3d to = {200, 2400, 1500};
    sketch model = sketch_begin();
    sketch_part(&model, "rod", solid_cylinder(model.shop, from, to, 40));
    const char *path = sketch_save(&model, "rod.step", STEP_AP214);
    const vec3d eyes[] = {{0, 0, 1000}, {600, -300, 1700}, {-500, 200, 600}, {100, 600, 1400}};
    for (int i = 0; i < COUNT_OF(eyes); i++) {
        render(path, "{'screens': [{" FRONT "}, {" LEFT "}]}", eyes[i]);
        vec3d sight = vec_cross(vec_sub(from, eyes[i]), vec_sub(to, eyes[i]));
        double height = vec_dot(sight, vec_sub(eyes[i], vec(-1000, 1000, 0))) / sight.z;
        assert_near(lit_centre("front.png", (region){0, 0, 1, SIDE, 1, 0}).y, (2000 - height) / 5, 0.8);
        assert_near(lit_centre("left.png", (region){SIDE - 1, 0, 1, SIDE, 1, 0}).y, (2000 - height) / 5, 0.8);
    }
}

TEST(disparity_is_crossed_in_front_of_a_screen_nil_on_it_and_parallel_behind)
{
    for (int depth = 500; depth <= 2000; depth *= 2) {
        render(card_at(vec(100, depth, 1100)),
               "{'screens': [{" FRONT "}], 'stereo': 'two-outputs', 'eye_separation': 70}", vec(0, 0, 1000));
        vec3d disparity =
            vec_sub(lit_centre("front-right.png", full_picture), lit_centre("front.png", full_picture));
        assert_at(disparity, vec(70.0 * (depth - 1000) / depth / 5, 0, 0), 0.6);
    }
}

TEST(each_kind_of_stereo_puts_each_eye_in_its_place_and_they_can_be_swapped)
{
    const struct {
        const char *name;
        region eyes[2];
        vec3d stretch;
    } kinds[] = {
        {"side-by-side", {{0, 0, SIDE / 2, SIDE, 1, 0}, {SIDE / 2, 0, SIDE / 2, SIDE, 1, 0}}, {2, 1, 0}},
        {"top-and-bottom", {{0, 0, SIDE, SIDE / 2, 1, 0}, {0, SIDE / 2, SIDE, SIDE / 2, 1, 0}}, {1, 2, 0}},
        {"interleaved", {{0, 0, SIDE, SIDE, 2, 0}, {0, 1, SIDE, SIDE - 1, 2, 0}}, {1, 1, 0}},
        {"anaglyph", {full_picture, {0, 0, SIDE, SIDE, 1, 2}}, {1, 1, 0}}};

    const vec3d centre = {100, 400, 1100};
    const char *path = card_at(centre);
    for (int i = 0; i < 2 * COUNT_OF(kinds); i++) {
        char *display = text_format("{'screens': [{" FRONT "}], 'stereo': '%s', 'swap_eyes': %s}",
                                    kinds[i / 2].name, i % 2 ? "true" : "false");
        render(path, display, vec(0, 0, 1000));
        for (int image = 0; image < 2; image++) {
            vec3d seen_centre = lit_centre("front.png", kinds[i / 2].eyes[image]);
            assert_at(vec(seen_centre.x * kinds[i / 2].stretch.x, seen_centre.y * kinds[i / 2].stretch.y, 0),
                      on_front(vec(image == i % 2 ? -32 : 32, 0, 1000), centre), 1.6);
        }
        free(display);
    }
}

TEST(a_screen_that_is_not_quite_square_is_still_exact)
{
    const vec3d eye = {300, -200, 700};
    const vec3d centre = {-200, 1500, 1900};
    render(card_at(centre),
           "{'screens': [{'name': 'front', 'lower_left': [-1000, 1000, 0], 'lower_right': [1000, 1000, 0], "
           "'upper_left': [-900, 1000, 2000], 'pixels': [400, 400]}]}",
           eye);
    vec3d square = on_front(eye, centre);
    assert_at(lit_centre("front.png", full_picture), vec(square.x - 0.05 * (SIDE - square.y), square.y, 0),
              0.7);
}

TEST(an_impossible_file_is_refused_with_the_screens_name)
{
#define ODD(corners) "{'screens': [{" FRONT "}, {'name': 'odd', 'pixels': [9, 9], " corners "}]}"
    const char *cases[][3] = {
        {ODD("'lower_left': [0, 0, 0], 'lower_right': [100, 0, 0], 'upper_left': [300, 0, 0]"), "\"odd\"",
         "right angle"},
        {ODD("'lower_left': [0, 1, 0], 'lower_right': [2, 1, 0], 'upper_left': [0, 1, 2]"), "\"odd\"",
         "millimetres"},
        {ODD("'lower_left': [900, 900, 0], 'lower_right': [0, 900, 0], 'upper_left': [900, 900, 900]"),
         "\"odd\"", "faces away"},
        {ODD("'lower_left': [0, 1, 0]"), "\"odd\"", "lower_right"},
        {"{'screens': [{" FRONT "}, {" FRONT "}]}", "\"front\"", "that name too"},
        {"{'screens': [{" FRONT ", 'stereo': 'anaglif'}]}", "\"front\"", "anaglyph"},
        {"{'screens': [{'name': '../a'}]}", "../a", "a file's"},
        {"{'screens': [{" FRONT "}], 'tracker': {'protocol': 'dtrack', 'listen': '127.0.0.1'}}", "tracker",
         "\"address\""},
        {"{'screens': [], 'version': 2}", "version", "newer"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        display_config room;
        error failure;
        assert_false(display_config_open(scratch_file("room.json", cases[i][0]), &room, &failure));
        assert_says(failure.message, cases[i][1]);
        assert_says(failure.message, cases[i][2]);
    }
}

TEST(the_bundled_rooms_open)
{
    const char *names[] = {"cave", "workbench", "wall", "monitor"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        char *path = text_format(SOURCE_FOLDER "/assets/displays/%s.json", names[i]);
        display_config room;
        error failure;
        assert_works(display_config_open(path, &room, &failure), failure);
        assert_int_equal(room.screens.count, i == 0 ? 4 : 1);
        display_config_free(&room);
        free(path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_straight_edge_runs_on_across_a_corner_from_every_eye),
        cmocka_unit_test(disparity_is_crossed_in_front_of_a_screen_nil_on_it_and_parallel_behind),
        cmocka_unit_test(each_kind_of_stereo_puts_each_eye_in_its_place_and_they_can_be_swapped),
        cmocka_unit_test(a_screen_that_is_not_quite_square_is_still_exact),
        cmocka_unit_test(an_impossible_file_is_refused_with_the_screens_name),
        cmocka_unit_test(the_bundled_rooms_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
