// The real viewer on a screen, worked by a scripted wand and by the mouse.

#include "display/screens/screens.h"
#include "display/screens/senders.h"
#include "panels/panels.h"

enum {
    BOLT = 1
};

static const vec3d on_head = {3, -2, 6};
static const pose3d head = {{1, 0, 0, 0}, {0, 0, 1200}};

static void play(viewer_state *viewer)
{
    error failure;
    // The mirror is slow, and only the mouse needs its frames.
    viewer->last_frame =
        viewer->immersion.is_running && viewer->immersion.config.tracker.protocol != NO_TRACKER ? INFINITY
                                                                                                : 0;
    assert_works(viewer_frame(viewer, &failure), failure);
}

static viewer_state *open_room(const char *keys, const char *record_path)
{
    static process server;
    server = server.id ? server : start_display();
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    char *display = text_format("{'screens': [{'name': 'desk', 'lower_left': [-200, 500, 900], "
                                "'lower_right': [200, 500, 900], 'upper_left': [-200, 500, 1200], 'pixels': "
                                "[320, 240], 'output': {'position': [0, 0]}}], 'eye': [0, 0, 1200]%s}",
                                keys);
    error failure;
    viewer_state *viewer =
        viewer_open(&(viewer_options){.path = sketch_save(&model, "model.step", STEP_AP214),
                                      .panels = panel_layout,
                                      .record_path = record_path,
                                      .display_path = scratch_file("room.json", display),
                                      .scale = 0.5},
                    &failure);
    assert_works(viewer, failure);
    free(display);
    return viewer;
}

static void enter(viewer_state *viewer)
{
    for (double limit = clock_seconds() + 120; !viewer->study || !viewer->user.is_placed; play(viewer)) {
        assert_true(clock_seconds() < limit);
    }
    viewer->user.shows_panel = false;
}

static void leave(viewer_state *viewer)
{
    viewer->is_quitting = true;
    study_free(viewer_close(viewer));
}

static vec3d in_room(const viewer_state *viewer, vec3d in_model)
{
    room_place place = screens_place(&viewer->user.place);
    return vec_scale(pose_unapply(place.model_from_room, in_model), 1 / place.scale);
}

static vec3d bolt_shift(const viewer_state *viewer)
{
    return scene_motion(viewer->study->model.scene, &viewer->study->model.view->state, BOLT).position;
}

// Takes the wand's tip between two shifts of the bolt's head, and rests it there.
static void wave(viewer_state *viewer, int port, vec3d from, vec3d to, unsigned buttons)
{
    for (int i = 1; i <= 16; i++) {
        send_dtrack(port, head,
                    pose_at(in_room(viewer, vec_add(on_head, vec_lerp(from, to, lesser(i / 12.0, 1))))),
                    buttons);
        clock_wait_until(clock_seconds() + 0.012);
        play(viewer);
    }
}

TEST(a_bolt_is_pulled_and_reseated_by_a_dtrack_wand_and_the_recording_verifies)
{
    int port = free_udp_port();
    char *keys = text_format(", 'tracker': {'protocol': 'dtrack', 'port': %d, 'smoothing': 0}", port);
    const char *record_path = scratch_path("wand.fitrec");
    viewer_state *viewer = open_room(keys, record_path);
    enter(viewer);
    assert_says(viewer->immersion.warning.message, "no data from the tracker");
    const vec3d way[] = {{0, 0, 0}, {0, 0, 60}, {40, 0, 60}, {1, 0.5, 45}, {1, 0.5, 1}};
    wave(viewer, port, way[0], way[0], 0);
    wave(viewer, port, way[0], way[0], 1);
    assert_string_equal(viewer->immersion.warning.message, "");
    wave(viewer, port, way[0], way[1], 1);
    wave(viewer, port, way[1], way[2], 1);
    assert_at(bolt_shift(viewer), way[2], 0.01);

    clock_wait_until(clock_seconds() + 0.3);
    play(viewer);
    play(viewer);
    assert_says(viewer->immersion.warning.message, "no data from the tracker");
    assert_at(bolt_shift(viewer), way[2], 0.01);

    wave(viewer, port, way[2], way[2], 1);
    wave(viewer, port, way[2], way[3], 1);
    wave(viewer, port, way[3], way[4], 1);
    wave(viewer, port, way[4], way[4], 0);
    assert_at(bolt_shift(viewer), vec(0, 0, 0), 1e-6);
    leave(viewer);
    json_t *answer =
        ending_json(process_run(WORDS("fitter", "replay", record_path, "--verify", "--json")), 0);
    assert_true(json_is_true(json_object_get(answer, "verified")));
    assert_true(json_integer_value(json_object_get(answer, "frames")) > 100);
    json_decref(answer);
    free(keys);
}

static void play_a_while(viewer_state *viewer)
{
    for (int i = 0; i < 4; i++) {
        pause_briefly();
        play(viewer);
    }
}

static void point_toward(viewer_state *viewer, vec3d shift)
{
    vec3d point = in_room(viewer, vec_add(vec(0, -7, 3), shift));
    vec3d crossing = vec_lerp(head.position, point, 500 / point.y);
    move_pointer((int)((crossing.x + 200) * 0.8), (int)((1200 - crossing.z) * 0.8));
    play_a_while(viewer);
}

TEST(with_no_tracker_the_mouse_is_the_wand_and_keys_move_the_head)
{
    viewer_state *viewer = open_room("", NULL);
    enter(viewer);
    point_toward(viewer, vec(0, 0, 0));
    xdotool(WORDS("xdotool", "mousedown", "1"));
    play_a_while(viewer);
    point_toward(viewer, vec(0, 0, 20));
    xdotool(WORDS("xdotool", "mouseup", "1", "keydown", "d"));
    play_a_while(viewer);
    xdotool(WORDS("xdotool", "keyup", "d"));
    assert_at(bolt_shift(viewer), vec(0, 0, 20), 3);
    assert_true(viewer->user.now.head.position.x > 50);
    leave(viewer);
}

TEST(quad_buffering_is_refused_where_the_surface_has_one_layer)
{
    viewer_state *viewer = open_room(", 'stereo': 'quad-buffer'", NULL);
    error failure;
    assert_false(viewer_frame(viewer, &failure));
    assert_says(failure.message, "\"desk\" cannot be quad-buffered");
    leave(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_is_pulled_and_reseated_by_a_dtrack_wand_and_the_recording_verifies),
        cmocka_unit_test(with_no_tracker_the_mouse_is_the_wand_and_keys_move_the_head),
        cmocka_unit_test(quad_buffering_is_refused_where_the_surface_has_one_layer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
