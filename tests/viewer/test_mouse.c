// The mouse and the keys, fed to the viewer as events, with no window.

#include "support/fixture.h"
#include "viewer/viewer.h"

static viewer_state *open_viewer(const char *path, double yaw_degrees, double pitch_degrees)
{
    error failure;
    viewer_state *viewer = NEW(viewer_state, 1);
    viewer->study = study_open(path, NULL, &failure);
    assert_works(viewer->study, failure);
    viewer->mouse = (mouse_hand){.node = -1, .locked_axis = -1};
    viewer->scale = 1;
    viewer->viewport = (ui_rect){0, 0, 1000, 800};
    viewer->eye = (camera){.yaw = radians_from(yaw_degrees),
                           .pitch = radians_from(pitch_degrees),
                           .up_axis = 2,
                           .size = {1000, 800}};
    camera_fit(&viewer->eye, study_box(viewer->study, -1));
    return viewer;
}

static viewer_state *view_bolted_plate(double yaw_degrees, double pitch_degrees)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return open_viewer(sketch_save(&model, "model.step", STEP_AP214), yaw_degrees, pitch_degrees);
}

static void close_viewer(viewer_state *viewer)
{
    study_free(viewer->study);
    geometry_free(viewer->geometry);
    free(viewer->mouse.mates.items);
    free(viewer);
}

static void send(viewer_state *viewer, input_type type, int code, pixel pointer, unsigned modifiers)
{
    viewer_handle(viewer,
                  &(input_event){.type = type, .code = code, .modifiers = modifiers, .pointer = pointer});
    for (int step = 0; step < 3; step++) {
        mouse_hand_aim(&viewer->mouse, viewer->study, &viewer->eye);
        study_step(viewer->study);
    }
    study_update_findings(viewer->study);
}

static pixel seen_at(const viewer_state *viewer, vec3d point, double right, double down)
{
    pixel place;
    assert_true(camera_project(&viewer->eye, point, &place));
    return (pixel){place.x + right, place.y + down};
}

static void glide(viewer_state *viewer, pixel to, unsigned modifiers)
{
    pixel from = viewer->mouse.pointer;
    for (int i = 1; i <= 25; i++) {
        send(viewer, POINTER_MOVED, 0,
             (pixel){from.x + (to.x - from.x) * i / 25, from.y + (to.y - from.y) * i / 25}, modifiers);
    }
}

static void press(viewer_state *viewer, vec3d point)
{
    send(viewer, BUTTON_PRESSED, LEFT_BUTTON, seen_at(viewer, point, 0, 0), 0);
}

static void let_go(viewer_state *viewer)
{
    send(viewer, BUTTON_RELEASED, LEFT_BUTTON, viewer->mouse.pointer, 0);
}

static void tap(viewer_state *viewer, int key, unsigned modifiers)
{
    send(viewer, KEY_PRESSED, key, viewer->mouse.pointer, modifiers);
}

static pose3d motion_of(const viewer_state *viewer, int part)
{
    return scene_motion(viewer->study->model.scene, &viewer->study->model.view->state, part);
}

enum {
    PLATE,
    BOLT
};

static const vec3d on_head = {3, -2, 6};

TEST(a_bolt_is_pulled_set_down_and_put_back_roughly_from_many_angles)
{
    const double angles[][2] = {{32, 24}, {200, 55}, {-90, 12}, {120, 72}};
    for (int i = 0; i < COUNT_OF(angles); i++) {
        viewer_state *viewer = view_bolted_plate(angles[i][0], angles[i][1]);
        press(viewer, on_head);
        glide(viewer, seen_at(viewer, vec_add(on_head, vec(0, 0, 20)), 6, 0), 0);
        assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 20), 1.5);
        glide(viewer, seen_at(viewer, vec_add(on_head, vec(0, 0, 60)), 0, 0), 0);
        glide(viewer, seen_at(viewer, vec(0, 0, 40), 170, 0), 0);
        let_go(viewer);
        assert_true(hypot(motion_of(viewer, BOLT).position.x, motion_of(viewer, BOLT).position.y) > 30);

        press(viewer, pose_apply(motion_of(viewer, BOLT), on_head));
        glide(viewer, seen_at(viewer, on_head, 7, 6), 0);
        let_go(viewer);
        assert_at(motion_of(viewer, BOLT).position, vec(0, 0, 0), 1e-6);
        close_viewer(viewer);
    }
}

TEST(seen_end_on_a_bolt_comes_out_as_the_pointer_goes_up_and_escape_puts_it_back)
{
    viewer_state *viewer = view_bolted_plate(0, 90);
    press(viewer, on_head);
    glide(viewer, seen_at(viewer, on_head, 0, -50), 0);
    assert_true(motion_of(viewer, BOLT).position.z > 10);
    tap(viewer, KEY_ESCAPE, 0);
    assert_true(pose_equal(motion_of(viewer, BOLT), pose_identity()));
    assert_int_equal(viewer->study->model.view->hands[0].node, -1);
    close_viewer(viewer);
}

TEST(control_turns_the_held_part_and_an_arrow_turns_it_a_quarter)
{
    viewer_state *viewer = view_bolted_plate(0, 20);
    press(viewer, on_head);
    glide(viewer, seen_at(viewer, on_head, 100, 0), WITH_CONTROL);
    assert_same_pose(motion_of(viewer, BOLT), pose_turn_about(vec(0, 0, 1), vec(0, 0, 0)), 0.01);
    pixel here = viewer->mouse.pointer;
    glide(viewer, (pixel){here.x, here.y - 300}, WITH_SHIFT);
    tap(viewer, KEY_DOWN, WITH_SHIFT);
    assert_at(quat_rotate(motion_of(viewer, BOLT).rotation, vec_axis(2)), vec(0, -1, 0), 1e-3);
    close_viewer(viewer);
}

TEST(a_crank_follows_a_sloppy_circle_without_coming_off)
{
    viewer_state *viewer = open_viewer(SOURCE_FOLDER "/assets/samples/slider-crank.step", 20, 45);
    press(viewer, vec(30, 0, 46));
    for (int degrees = 10; degrees <= 540; degrees += 10) {
        double radius = 30 + (degrees > 30 ? 12 * sin(degrees) : 0);
        send(viewer, POINTER_MOVED, 0,
             seen_at(viewer,
                     vec(radius * cos(radians_from(degrees)), radius * sin(radians_from(degrees)), 46), 0, 0),
             0);
    }
    let_go(viewer);
    assert_same_pose(motion_of(viewer, 3), pose_at(vec(-60, 0, 0)), 0.01);
    close_viewer(viewer);
}

TEST(a_spanner_swings_when_its_handle_is_dragged_round_and_lifts_when_it_is_dragged_up)
{
    viewer_state *viewer = open_viewer(SOURCE_FOLDER "/assets/samples/tight-bolt.step", 70, 50);
    servicing_ask(&viewer->study->service, &viewer->study->model, SERVICING_TOOLS,
                  study_assembly(viewer->study)->parts.items[BOLT].node);
    servicing_collect(&viewer->study->service, true);
    servicing_put_tool_on(&viewer->study->service, &viewer->study->model, RING_SPANNER, BOLT);
    viewer->study->visibility.hidden[0] = true;
    tap(viewer, 0, 0);
    pose3d seat = viewer->study->model.view->state.poses[2];
    vec3d handle = pose_apply(seat, vec(100, 0, 5.2));
    pose3d swing = pose_turn_about(vec(0, 0, radians_from(12)), seat.position);
    press(viewer, handle);
    glide(viewer, seen_at(viewer, pose_apply(swing, handle), 0, 0), 0);
    let_go(viewer);
    assert_same_pose(viewer->study->model.view->state.poses[2], pose_mul(swing, seat), 1);
    assert_near(quat_to_turn(motion_of(viewer, BOLT).rotation).z, radians_from(12), 0.01);

    press(viewer, pose_apply(swing, handle));
    glide(viewer, seen_at(viewer, vec_add(pose_apply(swing, handle), vec(0, 0, 20)), 0, 0), 0);
    sim_mate_list mates = {0};
    sim_list_mates(viewer->study->model.sim, 2, &mates);
    assert_int_equal(mates.count, 0);
    free(mates.items);
    assert_near(quat_to_turn(motion_of(viewer, BOLT).rotation).z, radians_from(12), 0.01);
    close_viewer(viewer);
}

TEST(a_block_follows_the_pointer_over_its_seat_and_a_fixed_part_orbits_the_view)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "block", vec(-10, -10, 0), vec(10, 10, 20));
    viewer_state *viewer = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 50, 30);
    press(viewer, vec(0, 0, 20));
    glide(viewer, seen_at(viewer, vec(-40, 55, 20), 0, 0), 0);
    assert_same_pose(motion_of(viewer, 1), pose_at(vec(-40, 55, 0)), 1e-4);
    glide(viewer, seen_at(viewer, vec(-40, 55, 50), 0, 0), WITH_SHIFT);
    assert_same_pose(motion_of(viewer, 1), pose_at(vec(-40, 55, 30)), 1e-4);
    let_go(viewer);
    press(viewer, vec(50, -50, 0));
    glide(viewer, seen_at(viewer, vec(50, -50, 0), 100, 0), 0);
    assert_true(viewer->eye.yaw < radians_from(30) && pose_equal(motion_of(viewer, PLATE), pose_identity()));
    close_viewer(viewer);
}

static int click(viewer_state *viewer, vec3d point)
{
    press(viewer, point);
    let_go(viewer);
    return viewer->gesture.pressed.part;
}

TEST(clicks_pass_through_what_is_hidden_see_through_or_cut_away)
{
    viewer_state *viewer = view_bolted_plate(0, 30);
    const int keys[] = {'H', 'T'};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        assert_int_equal(click(viewer, on_head), BOLT);
        tap(viewer, keys[i], 0);
        assert_int_equal(click(viewer, on_head), PLATE);
        tap(viewer, 'I', 0);
        assert_true(viewer->study->visibility.hidden[BOLT]);
        tap(viewer, 'A', 0);
    }
    assert_int_equal(click(viewer, vec(0, -100, -35)), PLATE);
    tap(viewer, 'S', 0);
    assert_int_equal(click(viewer, vec(0, -100, -35)), -1);
    click(viewer, vec(0, 2, 6));
    tap(viewer, 'L', 0);
    assert_true(viewer->study->model.view->state.fixed[BOLT]);
    tap(viewer, 'U', 0);
    assert_int_equal(viewer->study->selection.node, 0);
    close_viewer(viewer);
}

// A carriage that slides on the fixed floor, with a pin and a lid. The lid's lip sits loosely in a pocket.
static viewer_state *view_carriage(void)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    solid hollows[2] = {solid_box(shop, box_make(vec(-20, -20, 20), vec(20, 20, 41))),
                        solid_cylinder(shop, vec(20, 0, 10), vec(41, 0, 10), 4)};
    solid lip = solid_box(shop, box_make(vec(-19.5, -19.5, 25), vec(19.5, 19.5, 40)));
    solid head = solid_cylinder(shop, vec(40, 0, 10), vec(46, 0, 10), 8);
    sketch_box(&model, "floor", vec(-150, -150, -10), vec(150, 150, 0));
    sketch_part(&model, "carriage",
                solid_cut(shop, solid_box(shop, box_make(vec(-40, -40, 0), vec(40, 40, 40))), hollows, 2));
    sketch_part(&model, "lid",
                solid_joined(shop, solid_box(shop, box_make(vec(-30, -30, 40), vec(30, 30, 45))), &lip, 1));
    sketch_part(&model, "pin",
                solid_joined(shop, solid_cylinder(shop, vec(25, 0, 10), vec(40, 0, 10), 4), &head, 1));
    return open_viewer(sketch_save(&model, "model.step", STEP_AP214), 30, 30);
}

enum {
    CARRIAGE = 1,
    LID,
    PIN
};

TEST(a_part_is_drawn_from_a_neighbour_that_nothing_holds_and_that_stays_behind)
{
    viewer_state *viewer = view_carriage();
    const vec3d on_pin = {46, 0, 12};
    press(viewer, on_pin);
    glide(viewer, seen_at(viewer, vec_add(on_pin, vec(50, 0, 0)), 0, 0), 0);
    let_go(viewer);
    assert_at(motion_of(viewer, PIN).position, vec(50, 0, 0), 0.5);
    assert_true(pose_equal(motion_of(viewer, CARRIAGE), pose_identity()));
    close_viewer(viewer);
}

TEST(a_lid_that_cannot_slide_is_lifted_and_stays_under_the_pointer)
{
    viewer_state *viewer = view_carriage();
    const vec3d on_lid = {5, 5, 45};
    press(viewer, on_lid);
    glide(viewer, seen_at(viewer, vec_add(on_lid, vec(0, 0, 60)), 5, 0), 0);
    let_go(viewer);
    assert_at(motion_of(viewer, LID).position, vec(0, 0, 60), 1);
    assert_true(pose_equal(motion_of(viewer, CARRIAGE), pose_identity()));
    close_viewer(viewer);
}

TEST(a_housing_is_lifted_off_its_dowels_with_the_pin_that_sits_across_it)
{
    sketch model = sketch_begin();
    modeller *shop = model.shop;
    solid rods[3] = {solid_cylinder(shop, vec(-25, -25, 0), vec(-25, -25, 8), 3),
                     solid_cylinder(shop, vec(25, 25, 0), vec(25, 25, 8), 3),
                     solid_cylinder(shop, vec(20, 0, 20), vec(40, 0, 20), 4)};
    sketch_part(
        &model, "floor",
        solid_joined(shop, solid_box(shop, box_make(vec(-150, -150, -10), vec(150, 150, 0))), rods, 2));
    sketch_part(&model, "housing",
                solid_cut(shop, solid_box(shop, box_make(vec(-40, -40, 0), vec(40, 40, 40))), rods, 3));
    sketch_part(&model, "pin", rods[2]);
    viewer_state *viewer = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 30, 30);
    press(viewer, vec(0, 0, 40));
    glide(viewer, seen_at(viewer, vec(0, 0, 90), 0, 0), 0);
    assert_at(motion_of(viewer, 1).position, vec(0, 0, 50), 0.5);
    assert_at(motion_of(viewer, 2).position, vec(0, 0, 50), 0.5);
    close_viewer(viewer);
}

enum {
    LEFT_BLOCK = 1,
    RIGHT_BLOCK
};

static const vec3d on_left_block = {-30, 0, 20};
static const vec3d on_right_block = {30, 0, 20};

static viewer_state *view_two_blocks_as_a_unit(void)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "left", vec(-45, -15, 0), vec(-15, 15, 20));
    sketch_box(&model, "right", vec(20, -10, 0), vec(40, 10, 20));
    viewer_state *viewer = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 20, 50);
    click(viewer, on_left_block);
    tap(viewer, 'J', 0);
    click(viewer, on_right_block);
    tap(viewer, KEY_ESCAPE, 0);
    return viewer;
}

static int node_of(const viewer_state *viewer, int part)
{
    return study_assembly(viewer->study)->parts.items[part].node;
}

static void slide_right_block(viewer_state *viewer)
{
    vec3d from = pose_apply(motion_of(viewer, RIGHT_BLOCK), on_right_block);
    press(viewer, from);
    glide(viewer, seen_at(viewer, vec_add(from, vec(0, 30, 0)), 0, 0), 0);
    let_go(viewer);
}

TEST(a_drag_on_any_member_takes_the_whole_unit_until_it_is_opened)
{
    viewer_state *viewer = view_two_blocks_as_a_unit();
    click(viewer, on_right_block);
    assert_int_equal(viewer->study->selection.node, node_of(viewer, RIGHT_BLOCK));
    slide_right_block(viewer);
    assert_int_equal(viewer->study->selection.node, node_of(viewer, LEFT_BLOCK));
    assert_same_pose(motion_of(viewer, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);

    tap(viewer, 'O', 0);
    slide_right_block(viewer);
    assert_same_pose(motion_of(viewer, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);
    assert_same_pose(motion_of(viewer, RIGHT_BLOCK), pose_at(vec(0, 60, 0)), 1e-3);
    tap(viewer, 'Z', WITH_CONTROL);
    tap(viewer, 'Z', WITH_CONTROL);
    assert_int_equal(viewer->study->model.view->state.units[RIGHT_BLOCK], node_of(viewer, LEFT_BLOCK));
    close_viewer(viewer);
}

TEST(a_unit_is_hidden_fixed_and_saved_whole_and_a_member_can_be_taken_out)
{
    viewer_state *viewer = view_two_blocks_as_a_unit();
    const int *units = viewer->study->model.view->state.units;
    tap(viewer, 'H', 0);
    assert_true(viewer->study->visibility.hidden[LEFT_BLOCK] &&
                viewer->study->visibility.hidden[RIGHT_BLOCK]);
    tap(viewer, 'A', 0);
    click(viewer, on_right_block);
    tap(viewer, 'L', 0);
    assert_false(
        study_can_grab(viewer->study, selection_node_to_grab(&viewer->study->selection,
                                                             viewer->study->model.view, RIGHT_BLOCK)));
    tap(viewer, 'L', 0);
    assert_true(
        study_can_grab(viewer->study, selection_node_to_grab(&viewer->study->selection,
                                                             viewer->study->model.view, RIGHT_BLOCK)));

    viewer_save_to(viewer, scratch_path("unit.json"));
    viewer_finish_saving(viewer);
    trial saved = trial_open(scratch_path("unit.json"));
    assert_int_equal(saved.view->state.units[RIGHT_BLOCK], node_of(viewer, LEFT_BLOCK));
    trial_end(&saved);

    tap(viewer, 'J', WITH_SHIFT);
    assert_int_equal(units[RIGHT_BLOCK], node_of(viewer, RIGHT_BLOCK));
    tap(viewer, 'U', 0);
    tap(viewer, 'G', 0);
    assert_true(units[PLATE] == 0 && units[RIGHT_BLOCK] == 0);
    close_viewer(viewer);
}

TEST(measuring_and_checking_answer_and_quitting_asks_about_changes)
{
    sketch model = sketch_begin();
    sketch_box(&model, "left", vec(-30, 0, 0), vec(-2, 20, 10));
    sketch_box(&model, "right", vec(1, 0, 0), vec(20, 20, 10));
    viewer_state *viewer = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 0, 60);
    tap(viewer, 'M', 0);
    click(viewer, vec(-20, 10, 10));
    click(viewer, vec(10, 10, 10));
    const study_measurement *ruler = &viewer->study->measurement;
    assert_near(vec_distance(ruler->points[0], ruler->points[1]), 30, 1e-6);
    assert_near(ruler->gap.distance, 3, 1e-6);

    tap(viewer, 'C', 0);
    while (viewer->study->inspection.worker) {
        study_update_findings(viewer->study);
    }
    assert_int_equal(inspection_finding_count(&viewer->study->inspection), 1);
    assert_near(inspection_finding_at(&viewer->study->inspection, 0).size, 3, 1e-6);

    tap(viewer, 'P', 0);
    tap(viewer, 'Q', WITH_CONTROL);
    assert_true(viewer->dialog == VIEWER_UNSAVED_DIALOG && !viewer->quitting);
    viewer_save_to(viewer, scratch_path("kept.json"));
    viewer_finish_saving(viewer);
    assert_true(viewer->quitting && file_exists(scratch_path("kept.json")));
    close_viewer(viewer);
}

// The task is read last of all, so a missing one fails a loading that has had its preview.
static void load_until_previewed(viewer_state *viewer, const char *task_path)
{
    viewer_start_loading(
        viewer, (viewer_loading){.path = text_copy(SOURCE_FOLDER "/assets/samples/slider-crank.step"),
                                 .task_path = task_path,
                                 .take_over_at = -1});
    while (!viewer->loading.is_previewed) {
        job_wait_at_most(viewer->loading.worker, 0.01);
        viewer_begin_preview(viewer);
    }
}

TEST(a_model_is_seen_and_orbited_while_it_opens_and_a_failure_brings_back_the_old_one)
{
    viewer_state *viewer = view_bolted_plate(0, 30);
    const study_state *old = viewer->study;
    load_until_previewed(viewer, scratch_path("missing.json"));
    assert_false(viewer_finish_loading(viewer));
    assert_true(viewer->study == old && viewer->eye.yaw == 0);

    load_until_previewed(viewer, NULL);
    viewer_begin_picture(viewer, (drawing_viewpoint){0});
    int shown_count = viewer->picture.instances.count;
    double yaw = viewer->eye.yaw;
    viewer_handle(viewer, &(input_event){.type = BUTTON_PRESSED, .code = LEFT_BUTTON, .pointer = {500, 400}});
    viewer_handle(viewer, &(input_event){.type = POINTER_MOVED, .pointer = {600, 400}});
    assert_true(viewer_finish_loading(viewer));
    assert_int_equal(shown_count, study_assembly(viewer->study)->parts.count);
    assert_true(shown_count > 2 && viewer->eye.yaw < yaw);
    viewer_finish_retiring(viewer);
    picture_free(&viewer->picture);
    close_viewer(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_is_pulled_set_down_and_put_back_roughly_from_many_angles),
        cmocka_unit_test(seen_end_on_a_bolt_comes_out_as_the_pointer_goes_up_and_escape_puts_it_back),
        cmocka_unit_test(control_turns_the_held_part_and_an_arrow_turns_it_a_quarter),
        cmocka_unit_test(a_crank_follows_a_sloppy_circle_without_coming_off),
        cmocka_unit_test(a_spanner_swings_when_its_handle_is_dragged_round_and_lifts_when_it_is_dragged_up),
        cmocka_unit_test(a_block_follows_the_pointer_over_its_seat_and_a_fixed_part_orbits_the_view),
        cmocka_unit_test(clicks_pass_through_what_is_hidden_see_through_or_cut_away),
        cmocka_unit_test(a_part_is_drawn_from_a_neighbour_that_nothing_holds_and_that_stays_behind),
        cmocka_unit_test(a_lid_that_cannot_slide_is_lifted_and_stays_under_the_pointer),
        cmocka_unit_test(a_housing_is_lifted_off_its_dowels_with_the_pin_that_sits_across_it),
        cmocka_unit_test(a_drag_on_any_member_takes_the_whole_unit_until_it_is_opened),
        cmocka_unit_test(a_unit_is_hidden_fixed_and_saved_whole_and_a_member_can_be_taken_out),
        cmocka_unit_test(measuring_and_checking_answer_and_quitting_asks_about_changes),
        cmocka_unit_test(a_model_is_seen_and_orbited_while_it_opens_and_a_failure_brings_back_the_old_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
