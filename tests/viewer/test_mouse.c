// The mouse and the keys, fed to the viewer as events, with no window.

#include "support/fixture.h"
#include "viewer/viewer.h"

static viewer *open_viewer(const char *path, double yaw_degrees, double pitch_degrees)
{
    error failure;
    viewer *app = NEW(viewer, 1);
    app->work = study_open(path, NULL, &failure);
    assert_works(app->work, failure);
    app->mouse = (mouse_hand){.node = -1, .locked_axis = -1};
    app->scale = 1;
    app->viewport = (ui_rect){0, 0, 1000, 800};
    app->eye = (camera){.yaw = radians_from(yaw_degrees),
                        .pitch = radians_from(pitch_degrees),
                        .up_axis = 2,
                        .size = {1000, 800}};
    camera_fit(&app->eye, study_box(app->work, -1));
    return app;
}

static viewer *view_bolted_plate(double yaw_degrees, double pitch_degrees)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    return open_viewer(sketch_save(&model, "model.step", STEP_AP214), yaw_degrees, pitch_degrees);
}

static void close_viewer(viewer *app)
{
    study_free(app->work);
    geometry_free(app->geometry);
    free(app->mouse.mates.items);
    free(app);
}

static void send(viewer *app, input_type type, int code, pixel pointer, unsigned modifiers)
{
    viewer_handle(app,
                  &(input_event){.type = type, .code = code, .modifiers = modifiers, .pointer = pointer});
    for (int step = 0; step < 3; step++) {
        mouse_hand_aim(&app->mouse, app->work, &app->eye);
        study_step(app->work);
    }
    study_update_findings(app->work);
}

static pixel seen_at(const viewer *app, vec3d point, double right, double down)
{
    pixel place;
    assert_true(camera_project(&app->eye, point, &place));
    return (pixel){place.x + right, place.y + down};
}

static void glide(viewer *app, pixel to, unsigned modifiers)
{
    pixel from = app->mouse.pointer;
    for (int i = 1; i <= 25; i++) {
        send(app, POINTER_MOVED, 0,
             (pixel){from.x + (to.x - from.x) * i / 25, from.y + (to.y - from.y) * i / 25}, modifiers);
    }
}

static void press(viewer *app, vec3d point)
{
    send(app, BUTTON_PRESSED, LEFT_BUTTON, seen_at(app, point, 0, 0), 0);
}

static void let_go(viewer *app)
{
    send(app, BUTTON_RELEASED, LEFT_BUTTON, app->mouse.pointer, 0);
}

static void tap(viewer *app, int key, unsigned modifiers)
{
    send(app, KEY_PRESSED, key, app->mouse.pointer, modifiers);
}

static pose3d motion_of(const viewer *app, int part)
{
    return scene_motion(app->work->scene, &app->work->view->state, part);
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
        viewer *app = view_bolted_plate(angles[i][0], angles[i][1]);
        press(app, on_head);
        glide(app, seen_at(app, vec_add(on_head, vec(0, 0, 20)), 6, 0), 0);
        assert_at(motion_of(app, BOLT).position, vec(0, 0, 20), 1.5);
        glide(app, seen_at(app, vec_add(on_head, vec(0, 0, 60)), 0, 0), 0);
        glide(app, seen_at(app, vec(0, 0, 40), 170, 0), 0);
        let_go(app);
        assert_true(hypot(motion_of(app, BOLT).position.x, motion_of(app, BOLT).position.y) > 30);

        press(app, pose_apply(motion_of(app, BOLT), on_head));
        glide(app, seen_at(app, on_head, 7, 6), 0);
        let_go(app);
        assert_at(motion_of(app, BOLT).position, vec(0, 0, 0), 1e-6);
        close_viewer(app);
    }
}

TEST(seen_end_on_a_bolt_comes_out_as_the_pointer_goes_up_and_escape_puts_it_back)
{
    viewer *app = view_bolted_plate(0, 90);
    press(app, on_head);
    glide(app, seen_at(app, on_head, 0, -50), 0);
    assert_true(motion_of(app, BOLT).position.z > 10);
    tap(app, KEY_ESCAPE, 0);
    assert_true(pose_equal(motion_of(app, BOLT), pose_identity()));
    assert_int_equal(study_hand(app->work)->node, -1);
    close_viewer(app);
}

TEST(control_turns_the_held_part_and_an_arrow_turns_it_a_quarter)
{
    viewer *app = view_bolted_plate(0, 20);
    press(app, on_head);
    glide(app, seen_at(app, on_head, 100, 0), WITH_CONTROL);
    assert_same_pose(motion_of(app, BOLT), pose_turn_about(vec(0, 0, 1), vec(0, 0, 0)), 0.01);
    pixel here = app->mouse.pointer;
    glide(app, (pixel){here.x, here.y - 300}, WITH_SHIFT);
    tap(app, KEY_DOWN, WITH_SHIFT);
    assert_at(quat_rotate(motion_of(app, BOLT).rotation, vec_axis(2)), vec(0, -1, 0), 1e-3);
    close_viewer(app);
}

TEST(a_crank_follows_a_sloppy_circle_without_coming_off)
{
    viewer *app = open_viewer(SOURCE_FOLDER "/assets/samples/slider-crank.step", 20, 45);
    press(app, vec(30, 0, 46));
    for (int degrees = 10; degrees <= 540; degrees += 10) {
        double radius = 30 + (degrees > 30 ? 12 * sin(degrees) : 0);
        send(app, POINTER_MOVED, 0,
             seen_at(app, vec(radius * cos(radians_from(degrees)), radius * sin(radians_from(degrees)), 46),
                     0, 0),
             0);
    }
    let_go(app);
    assert_same_pose(motion_of(app, 3), pose_at(vec(-60, 0, 0)), 0.01);
    close_viewer(app);
}

TEST(a_spanner_swings_when_its_handle_is_dragged_round_and_lifts_when_it_is_dragged_up)
{
    viewer *app = open_viewer(SOURCE_FOLDER "/assets/samples/tight-bolt.step", 70, 50);
    servicing_ask(app->work, ASK_TOOLS, study_assembly(app->work)->parts.items[BOLT].node);
    servicing_collect(&app->work->service, true);
    servicing_put_tool_on(app->work, RING_SPANNER, BOLT);
    app->work->hidden[0] = true;
    tap(app, 0, 0);
    pose3d seat = app->work->view->state.poses[2];
    vec3d handle = pose_apply(seat, vec(100, 0, 5.2));
    pose3d swing = pose_turn_about(vec(0, 0, radians_from(12)), seat.position);
    press(app, handle);
    glide(app, seen_at(app, pose_apply(swing, handle), 0, 0), 0);
    let_go(app);
    assert_same_pose(app->work->view->state.poses[2], pose_mul(swing, seat), 1);
    assert_near(quat_to_turn(motion_of(app, BOLT).rotation).z, radians_from(12), 0.01);

    press(app, pose_apply(swing, handle));
    glide(app, seen_at(app, vec_add(pose_apply(swing, handle), vec(0, 0, 20)), 0, 0), 0);
    sim_list_mates(app->work->sim, 2, &app->work->mates);
    assert_int_equal(app->work->mates.count, 0);
    assert_near(quat_to_turn(motion_of(app, BOLT).rotation).z, radians_from(12), 0.01);
    close_viewer(app);
}

TEST(a_block_follows_the_pointer_over_its_seat_and_a_fixed_part_orbits_the_view)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "block", vec(-10, -10, 0), vec(10, 10, 20));
    viewer *app = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 50, 30);
    press(app, vec(0, 0, 20));
    glide(app, seen_at(app, vec(-40, 55, 20), 0, 0), 0);
    assert_same_pose(motion_of(app, 1), pose_at(vec(-40, 55, 0)), 1e-4);
    glide(app, seen_at(app, vec(-40, 55, 50), 0, 0), WITH_SHIFT);
    assert_same_pose(motion_of(app, 1), pose_at(vec(-40, 55, 30)), 1e-4);
    let_go(app);
    press(app, vec(50, -50, 0));
    glide(app, seen_at(app, vec(50, -50, 0), 100, 0), 0);
    assert_true(app->eye.yaw < radians_from(30) && pose_equal(motion_of(app, PLATE), pose_identity()));
    close_viewer(app);
}

static int click(viewer *app, vec3d point)
{
    press(app, point);
    let_go(app);
    return app->gesture.pressed.part;
}

TEST(clicks_pass_through_what_is_hidden_see_through_or_cut_away)
{
    viewer *app = view_bolted_plate(0, 30);
    const int keys[] = {'H', 'T'};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        assert_int_equal(click(app, on_head), BOLT);
        tap(app, keys[i], 0);
        assert_int_equal(click(app, on_head), PLATE);
        tap(app, 'I', 0);
        assert_true(app->work->hidden[BOLT]);
        tap(app, 'A', 0);
    }
    assert_int_equal(click(app, vec(0, -100, -35)), PLATE);
    tap(app, 'S', 0);
    assert_int_equal(click(app, vec(0, -100, -35)), -1);
    click(app, vec(0, 2, 6));
    tap(app, 'L', 0);
    assert_true(app->work->view->state.fixed[BOLT]);
    tap(app, 'U', 0);
    assert_int_equal(app->work->selected, 0);
    close_viewer(app);
}

// A carriage that slides on the fixed floor, with a pin and a lid. The lid's lip sits loosely in a pocket.
static viewer *view_carriage(void)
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
    viewer *app = view_carriage();
    const vec3d on_pin = {46, 0, 12};
    press(app, on_pin);
    glide(app, seen_at(app, vec_add(on_pin, vec(50, 0, 0)), 0, 0), 0);
    let_go(app);
    assert_at(motion_of(app, PIN).position, vec(50, 0, 0), 0.5);
    assert_true(pose_equal(motion_of(app, CARRIAGE), pose_identity()));
    close_viewer(app);
}

TEST(a_lid_that_cannot_slide_is_lifted_and_stays_under_the_pointer)
{
    viewer *app = view_carriage();
    const vec3d on_lid = {5, 5, 45};
    press(app, on_lid);
    glide(app, seen_at(app, vec_add(on_lid, vec(0, 0, 60)), 5, 0), 0);
    let_go(app);
    assert_at(motion_of(app, LID).position, vec(0, 0, 60), 1);
    assert_true(pose_equal(motion_of(app, CARRIAGE), pose_identity()));
    close_viewer(app);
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
    viewer *app = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 30, 30);
    press(app, vec(0, 0, 40));
    glide(app, seen_at(app, vec(0, 0, 90), 0, 0), 0);
    assert_at(motion_of(app, 1).position, vec(0, 0, 50), 0.5);
    assert_at(motion_of(app, 2).position, vec(0, 0, 50), 0.5);
    close_viewer(app);
}

enum {
    LEFT_BLOCK = 1,
    RIGHT_BLOCK
};

static const vec3d on_left_block = {-30, 0, 20};
static const vec3d on_right_block = {30, 0, 20};

static viewer *view_two_blocks_as_a_unit(void)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "left", vec(-45, -15, 0), vec(-15, 15, 20));
    sketch_box(&model, "right", vec(20, -10, 0), vec(40, 10, 20));
    viewer *app = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 20, 50);
    click(app, on_left_block);
    tap(app, 'J', 0);
    click(app, on_right_block);
    tap(app, KEY_ESCAPE, 0);
    return app;
}

static int node_of(const viewer *app, int part)
{
    return study_assembly(app->work)->parts.items[part].node;
}

static void slide_right_block(viewer *app)
{
    vec3d from = pose_apply(motion_of(app, RIGHT_BLOCK), on_right_block);
    press(app, from);
    glide(app, seen_at(app, vec_add(from, vec(0, 30, 0)), 0, 0), 0);
    let_go(app);
}

TEST(a_drag_on_any_member_takes_the_whole_unit_until_it_is_opened)
{
    viewer *app = view_two_blocks_as_a_unit();
    click(app, on_right_block);
    assert_int_equal(app->work->selected, node_of(app, RIGHT_BLOCK));
    slide_right_block(app);
    assert_int_equal(app->work->selected, node_of(app, LEFT_BLOCK));
    assert_same_pose(motion_of(app, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);

    tap(app, 'O', 0);
    slide_right_block(app);
    assert_same_pose(motion_of(app, LEFT_BLOCK), pose_at(vec(0, 30, 0)), 1e-3);
    assert_same_pose(motion_of(app, RIGHT_BLOCK), pose_at(vec(0, 60, 0)), 1e-3);
    tap(app, 'Z', WITH_CONTROL);
    tap(app, 'Z', WITH_CONTROL);
    assert_int_equal(app->work->view->state.units[RIGHT_BLOCK], node_of(app, LEFT_BLOCK));
    close_viewer(app);
}

TEST(a_unit_is_hidden_fixed_and_saved_whole_and_a_member_can_be_taken_out)
{
    viewer *app = view_two_blocks_as_a_unit();
    const int *units = app->work->view->state.units;
    tap(app, 'H', 0);
    assert_true(app->work->hidden[LEFT_BLOCK] && app->work->hidden[RIGHT_BLOCK]);
    tap(app, 'A', 0);
    click(app, on_right_block);
    tap(app, 'L', 0);
    assert_false(study_can_grab(app->work, study_node_to_grab(app->work, RIGHT_BLOCK)));
    tap(app, 'L', 0);
    assert_true(study_can_grab(app->work, study_node_to_grab(app->work, RIGHT_BLOCK)));

    viewer_save_to(app, scratch_path("unit.json"));
    viewer_finish_saving(app);
    trial saved = trial_open(scratch_path("unit.json"));
    assert_int_equal(saved.view->state.units[RIGHT_BLOCK], node_of(app, LEFT_BLOCK));
    trial_end(&saved);

    tap(app, 'J', WITH_SHIFT);
    assert_int_equal(units[RIGHT_BLOCK], node_of(app, RIGHT_BLOCK));
    tap(app, 'U', 0);
    tap(app, 'G', 0);
    assert_true(units[PLATE] == 0 && units[RIGHT_BLOCK] == 0);
    close_viewer(app);
}

TEST(measuring_and_checking_answer_and_quitting_asks_about_changes)
{
    sketch model = sketch_begin();
    sketch_box(&model, "left", vec(-30, 0, 0), vec(-2, 20, 10));
    sketch_box(&model, "right", vec(1, 0, 0), vec(20, 20, 10));
    viewer *app = open_viewer(sketch_save(&model, "model.step", STEP_AP214), 0, 60);
    tap(app, 'M', 0);
    click(app, vec(-20, 10, 10));
    click(app, vec(10, 10, 10));
    const measurement *ruler = &app->work->measurement;
    assert_near(vec_distance(ruler->points[0], ruler->points[1]), 30, 1e-6);
    assert_near(ruler->gap.distance, 3, 1e-6);

    tap(app, 'C', 0);
    while (app->work->inspection.running) {
        study_update_findings(app->work);
    }
    assert_int_equal(inspection_finding_count(&app->work->inspection), 1);
    assert_near(inspection_finding(&app->work->inspection, 0).size, 3, 1e-6);

    tap(app, 'P', 0);
    tap(app, 'Q', WITH_CONTROL);
    assert_true(app->dialog == UNSAVED_DIALOG && !app->quitting);
    viewer_save_to(app, scratch_path("kept.json"));
    viewer_finish_saving(app);
    assert_true(app->quitting && file_exists(scratch_path("kept.json")));
    close_viewer(app);
}

// The task is read last of all, so a missing one fails a loading that has had its preview.
static void load_until_previewed(viewer *app, const char *task_path)
{
    viewer_start_loading(app, (loading){.path = text_copy(SOURCE_FOLDER "/assets/samples/slider-crank.step"),
                                        .task_path = task_path,
                                        .take_over_at = -1});
    while (!app->loading.is_previewed) {
        job_wait_at_most(app->loading.running, 0.01);
        viewer_begin_preview(app);
    }
}

TEST(a_model_is_seen_and_orbited_while_it_opens_and_a_failure_brings_back_the_old_one)
{
    viewer *app = view_bolted_plate(0, 30);
    const study *old = app->work;
    load_until_previewed(app, scratch_path("missing.json"));
    assert_false(viewer_finish_loading(app));
    assert_true(app->work == old && app->eye.yaw == 0);

    load_until_previewed(app, NULL);
    viewer_begin_picture(app, (viewpoint){0});
    int shown_count = app->picture.instances.count;
    double yaw = app->eye.yaw;
    viewer_handle(app, &(input_event){.type = BUTTON_PRESSED, .code = LEFT_BUTTON, .pointer = {500, 400}});
    viewer_handle(app, &(input_event){.type = POINTER_MOVED, .pointer = {600, 400}});
    assert_true(viewer_finish_loading(app));
    assert_int_equal(shown_count, study_assembly(app->work)->parts.count);
    assert_true(shown_count > 2 && app->eye.yaw < yaw);
    viewer_finish_retiring(app);
    picture_free(&app->picture);
    close_viewer(app);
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
