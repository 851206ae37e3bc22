// What the eyes are shown, when, and what happens when the runtime fails.

#include "display/xr/wearer.h"
#include "support/process.h"

static int idlings;
static bool hides_driver;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
VkResult __real_vkDeviceWaitIdle(VkDevice device);
VkResult __wrap_vkDeviceWaitIdle(VkDevice device);
VkResult __real_vkQueueWaitIdle(VkQueue queue);
VkResult __wrap_vkQueueWaitIdle(VkQueue queue);

VkResult __wrap_vkDeviceWaitIdle(VkDevice device)
{
    idlings++;
    return __real_vkDeviceWaitIdle(device);
}

VkResult __wrap_vkQueueWaitIdle(VkQueue queue)
{
    idlings++;
    return __real_vkQueueWaitIdle(queue);
}

void __real_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                           VkPhysicalDeviceProperties2 *properties);
void __wrap_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                           VkPhysicalDeviceProperties2 *properties);

void __wrap_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *properties)
{
    if (!hides_driver) {
        __real_vkGetPhysicalDeviceProperties2(physical, properties);
    }
}

// NOLINTEND(bugprone-reserved-identifier)

static const box3d crate = {{-300, -200, 0}, {300, 200, 1500}};

static const char *red_crate(void)
{
    sketch model = sketch_begin();
    product_place(model.shop, model.top,
                  product_part(model.shop, "crate", solid_box(model.shop, crate), (colour){255, 0, 0, 255}),
                  pose_identity());
    return sketch_save(&model, "crate.step", STEP_AP214);
}

// Along the eye's axis, by a ray through a place in its image.
static double distance_to_crate(const viewer_state *viewer, int eye, double x, double y)
{
    const scripted_eye *scripted_view = &script.eyes[eye];
    pose3d pose = room_pose(&viewer->user.place,
                            pose_mul(glide_at(&script.head, script.time), scripted_view->head_from_eye));
    vec3d way = vec(
        tan(scripted_view->left) + (tan(scripted_view->right) - tan(scripted_view->left)) * x / SCRIPT_WIDTH,
        tan(scripted_view->up) + (tan(scripted_view->down) - tan(scripted_view->up)) * y / SCRIPT_HEIGHT, -1);
    return ray_to_box((ray){pose.position, quat_rotate(pose.rotation, way)}, crate) /
           viewer->user.place.scale;
}

static void expect_crate(const viewer_state *viewer, int eye)
{
    int inside = 0;
    for (int i = 0; i < SCRIPT_WIDTH * SCRIPT_HEIGHT; i++) {
        int x = i % SCRIPT_WIDTH;
        int y = i / SCRIPT_WIDTH;
        int hits = 0;
        double nearest = INFINITY;
        double farthest = 0;
        for (int corner = 0; corner < 4; corner++) {
            double distance =
                distance_to_crate(viewer, eye, x + (corner % 2 ? 2.5 : -1.5), y + (corner < 2 ? 2.5 : -1.5));
            hits += isfinite(distance);
            nearest = lesser(nearest, distance);
            farthest = greater(farthest, distance);
        }
        colour seen_colour = script.pixels[eye][y][x];
        assert_true(hits % 4 != 0 || (seen_colour.r > seen_colour.b + 20) == (hits == 4));
        if (hits == 4 && script.has_depth) {
            assert_near(script.distances[eye][y][x], (nearest + farthest) / 2, 2 + farthest - nearest);
        }
        inside += hits == 4;
    }
    assert_in_range(inside, 1000, SCRIPT_WIDTH * SCRIPT_HEIGHT * 3 / 4);
}

TEST(canted_off_axis_eyes_on_a_moving_head_see_the_geometry_and_its_depth)
{
    for (int is_plain = 0; is_plain < 2; is_plain++) {
        reset_script();
        script.no_depth = is_plain;
        script.hands[0].lost = script.hands[1].lost = true;
        script.eyes[0] = (scripted_eye){pose_make(quat_from_turn(vec(0, 0.17, 0.02)), vec(-32, 0, 0)), -0.9,
                                        0.7, -0.9, 0.4};
        script.eyes[1] =
            (scripted_eye){pose_make(quat_from_turn(vec(0, -0.17, 0)), vec(32, 1, 0)), -0.6, 0.95, -0.8, 0.5};
        viewer_state *viewer = put_on(red_crate());
        script.head = (glide){
            script.head.to,
            pose_mul(script.head.to, pose_make(quat_from_turn(vec(-0.9, 0.5, 0.4)), vec(500, 0, 400))),
            script.time, script.time + 0.1};
        viewer->user.place.scale = is_plain ? 1 : 1.1;
        play_frames(viewer, 4);
        script.keeps_images = true;
        play_frames(viewer, 1);
        assert_int_equal(script.has_depth, !is_plain);
        expect_crate(viewer, 0);
        expect_crate(viewer, 1);
        take_off(viewer);
    }
}

// Any other driver gets both eyes in one subpass. This one can do that too, while no triangle is clipped.
TEST(both_eyes_are_drawn_in_one_multiview_pass)
{
    reset_script();
    script.hands[0].lost = script.hands[1].lost = true;
    script.eyes[1].left = -0.3;
    hides_driver = true;
    viewer_state *viewer = put_on(red_crate());
    hides_driver = false;
    script.head.to = pose_mul(script.head.to, pose_at(vec(0, -900, 1200)));
    script.keeps_images = true;
    play_frames(viewer, 1);
    expect_crate(viewer, 0);
    expect_crate(viewer, 1);
    take_off(viewer);
}

TEST(a_held_part_is_shown_where_the_hand_is_at_every_rate)
{
    const double rates[] = {72, 90, 120, 144};
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(true));
    grab_at(viewer, RIGHT_HAND, vec(80, 0, 30));
    move_hand(viewer, RIGHT_HAND, vec(0, 0, 200), 0.2);
    for (int i = 0; i < COUNT_OF(rates); i++) {
        script.hertz = rates[i];
        int64_t first_step = viewer->study->model.view->frame;
        start_hand(viewer, RIGHT_HAND, vec(300, 0, 100), 0.6);
        for (int frame = 0; frame < rates[i] / 2; frame++) {
            play_frames(viewer, 1);
            vec3d hand = room_point(&viewer->user.place,
                                    glide_at(&script.hands[RIGHT_HAND].aim, script.time).position);
            assert_at(pose_apply(viewer->study->model.shown_poses[BLOCK], vec(80, 0, 30)), hand,
                      frame < 4 ? 2 : 0.01);
        }
        assert_in_range(viewer->study->model.view->frame - first_step, 44, 46);
        play_frames(viewer, 20);
    }
    take_off(viewer);
}

TEST(frames_go_on_unseen_and_while_saving_and_opening_and_never_idle_a_device)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    const char *other = red_crate();
    play_frames(viewer, 70);
    idlings = 0;
    int pictures = script.pictures;
    int frames = script.frames;
    script.unseen = true;
    play_frames(viewer, 5);
    script.unseen = false;
    assert_true(script.pictures == pictures && script.frames == frames + 5);
    viewer_save_to(viewer, scratch_path("saved.json"));
    viewer_leave_for(viewer, other);
    for (; viewer->study->saving.worker || viewer->loading.worker; frames++) {
        play_frames(viewer, 1);
    }
    assert_int_equal(script.frames, frames + 5);
    play_frames(viewer, 70);
    assert_true(file_exists(scratch_path("saved.json")) && study_assembly(viewer->study)->parts.count == 1);
    assert_int_equal(idlings, 0);
    take_off(viewer);
}

TEST(the_work_outlives_a_lost_runtime_and_the_headset_is_rejoined)
{
    reset_script();
    viewer_state *viewer = put_on(bolted_plate(false));
    const upset upsets[] = {LOSE_INSTANCE, LOSE_SESSION, USER_QUITS};
    for (int i = 0; i < COUNT_OF(upsets); i++) {
        grab_at(viewer, RIGHT_HAND, vec(0, 0, 6 + 40 * i));
        move_hand(viewer, RIGHT_HAND, vec(0, 0, 40), 0.1);
        script.upset = upsets[i];
        script.hands[RIGHT_HAND].trigger = 0;
        play_frames(viewer, 5);
        assert_true(!viewer->immersion.is_running && !viewer->is_quitting &&
                    viewer->study->model.view->hands[0].node < 0);
        assert_says(viewer->immersion.warning.message, "your work is in the window");
        assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 40 * (i + 1)), 1e-2);
        if (upsets[i] == USER_QUITS) {
            viewer_action_do(viewer, VIEWER_DO_HEADSET);
        }
        play_until_immersed(viewer);
    }
    take_off(viewer);
}

TEST(a_missing_headset_is_waited_for_and_a_runtime_that_will_not_do_is_named)
{
    reset_script();
    script.no_headset = true;
    const char *path = bolted_plate(false);
    viewer_state *viewer = open_for_headset(path);
    play_frames(viewer, 2);
    assert_says(viewer->immersion.warning.message, "connect it");
    script.no_headset = false;
    play_until_immersed(viewer);
    take_off(viewer);

    script.no_srgb = true;
    viewer = open_for_headset(path);
    error failure;
    assert_false(viewer_frame(viewer, &failure));
    assert_says(failure.message, "no sRGB image format; update it");
    take_off(viewer);

    setenv("XR_RUNTIME_JSON", scratch_path("none.json"), true);
    unsetenv("XR_LOADER_DEBUG");
    ending outcome = process_run(WORDS("fitter", path, "--xr"));
    assert_int_equal(outcome.status, 2);
    assert_says(outcome.errors.data, "start SteamVR, Monado or WiVRn");
    assert_ptr_equal(strchr(outcome.errors.data, '\n'), outcome.errors.data + outcome.errors.size - 1);
    ending_free(&outcome);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(canted_off_axis_eyes_on_a_moving_head_see_the_geometry_and_its_depth),
        cmocka_unit_test(both_eyes_are_drawn_in_one_multiview_pass),
        cmocka_unit_test(a_held_part_is_shown_where_the_hand_is_at_every_rate),
        cmocka_unit_test(frames_go_on_unseen_and_while_saving_and_opening_and_never_idle_a_device),
        cmocka_unit_test(the_work_outlives_a_lost_runtime_and_the_headset_is_rejoined),
        cmocka_unit_test(a_missing_headset_is_waited_for_and_a_runtime_that_will_not_do_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
