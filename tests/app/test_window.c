// The real window, on a virtual display, worked by xdotool, with Vulkan's validation layer watching.

#include "support/process.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>

typedef struct spot {
    int x, y;
} spot;

static void point_at(spot place)
{
    move_pointer(place.x, place.y);
}

static void glide(spot from, spot to)
{
    for (int i = 1; i <= 10; i++) {
        point_at((spot){from.x + (to.x - from.x) * i / 10, from.y + (to.y - from.y) * i / 10});
    }
}

static spot wait_for_red_bolt(void)
{
    for (int wait = 0; wait < PATIENCE; wait++, pause_briefly()) {
        bytes screen = read_display();
        const uint8_t *pixel = (const uint8_t *)screen.data;
        spot sum = {0, 0};
        int count = 0;
        for (int i = 0; i < DISPLAY_WIDTH * DISPLAY_HEIGHT * 3 / 4; i++, pixel += 4) {
            bool is_red = pixel[2] > 2 * pixel[1] && pixel[2] > 150;
            if (is_red) {
                sum = (spot){sum.x + i % DISPLAY_WIDTH, sum.y + i / DISPLAY_WIDTH};
                count++;
            }
        }
        free(screen.data);
        if (count > 50) {
            return (spot){sum.x / count, sum.y / count};
        }
    }
    fail_msg("the window never showed the bolt");
    return (spot){0};
}

static vec3d bolt_shift_in(json_t *answer)
{
    json_t *motion = json_object_get(json_object_get(answer, "motions"), "model/bolt");
    vec3d shift =
        vec(json_number_value(json_array_get(motion, 3)), json_number_value(json_array_get(motion, 7)),
            json_number_value(json_array_get(motion, 11)));
    json_decref(answer);
    return shift;
}

static vec3d save_and_find_bolt(const char *path)
{
    assert_int_equal(remove(path), 0);
    xdotool(WORDS("xdotool", "key", "ctrl+s"));
    for (int wait = 0; wait < PATIENCE && !file_exists(path); wait++) {
        pause_briefly();
    }
    assert_true(file_exists(path));
    return bolt_shift_in(json_load_file(path, 0, NULL));
}

// Each is drawn for a while, for the validation layer to see.
static void show_every_panel(void)
{
    const char *keys[] = {"s", "c", "t", "m", "Escape", "a", "s", "F1", "Escape", "ctrl+o", "Escape", "5"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        xdotool(WORDS("xdotool", "key", keys[i], "sleep", "0.3"));
    }
    xdotool(WORDS("xdotool", "search", "--name", " - Fitter", "windowsize", "940", "560", "sleep", "0.5"));
}

TEST(a_bolt_is_pulled_out_and_reseated_with_the_validation_layer_silent)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_save(&model, "model.step", STEP_AP214);
    const char *scene_path = scratch_file("scene.json", "{'models': ['model.step']}");
    process server = start_display();
    setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation", true);
    setenv("VK_LOADER_DEBUG", "layer", true);
    process window = process_start(WORDS("fitter", scene_path, "--json"));

    spot home = wait_for_red_bolt();
    spot upper_spot = {home.x + 3, home.y - 90};
    spot side_spot = {home.x + 80, home.y - 10};
    point_at(home);
    xdotool(WORDS("xdotool", "mousedown", "1"));
    glide(home, upper_spot);
    glide(upper_spot, side_spot);
    xdotool(WORDS("xdotool", "mouseup", "1"));
    vec3d shift = save_and_find_bolt(scene_path);
    assert_true(shift.z > 29 && hypot(shift.x, shift.y) > 20);

    xdotool(WORDS("xdotool", "mousedown", "1"));
    glide(side_spot, (spot){home.x + 5, home.y + 4});
    xdotool(WORDS("xdotool", "mouseup", "1"));
    assert_at(save_and_find_bolt(scene_path), vec(0, 0, 0), 1e-6);

    show_every_panel();
    xdotool(WORDS("xdotool", "key", "ctrl+q"));

    // The layer writes to standard output, so that is one JSON object only if it was silent.
    ending result = process_wait(window);
    assert_says(result.errors.data, "Insert instance layer \"VK_LAYER_KHRONOS_validation\"");
    json_t *answer = ending_json(result, 0);
    assert_int_equal(json_array_size(json_object_get(answer, "mates")), 2);
    json_decref(answer);
    kill(server.id, SIGTERM);
    result = process_wait(server);
    ending_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_is_pulled_out_and_reseated_with_the_validation_layer_silent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
