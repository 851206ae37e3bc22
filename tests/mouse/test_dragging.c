// What a drag with the mouse does to a part.

#include "viewer/desk.h"

TEST(a_bolt_is_pulled_set_down_and_put_back_roughly_from_many_angles)
{
    const double angles[][2] = {{32, 24}, {200, 55}, {-90, 12}, {120, 72}};
    for (int i = 0; i < COUNT_OF(angles); i++) {
        viewer_state *viewer = desk_open_bolted_plate(angles[i][0], angles[i][1]);
        desk_press(viewer, on_head);
        desk_glide(viewer, desk_pixel(viewer, vec_add(on_head, vec(0, 0, 20)), 6, 0), 0);
        assert_at(desk_motion(viewer, BOLT).position, vec(0, 0, 20), 1.5);
        desk_glide(viewer, desk_pixel(viewer, vec_add(on_head, vec(0, 0, 60)), 0, 0), 0);
        desk_glide(viewer, desk_pixel(viewer, vec(0, 0, 40), 170, 0), 0);
        desk_release(viewer);
        assert_true(hypot(desk_motion(viewer, BOLT).position.x, desk_motion(viewer, BOLT).position.y) > 30);

        desk_press(viewer, pose_apply(desk_motion(viewer, BOLT), on_head));
        desk_glide(viewer, desk_pixel(viewer, on_head, 7, 6), 0);
        desk_release(viewer);
        assert_at(desk_motion(viewer, BOLT).position, vec(0, 0, 0), 1e-6);
        desk_close(viewer);
    }
}

TEST(seen_end_on_a_bolt_comes_out_as_the_pointer_goes_up_and_escape_puts_it_back)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 90);
    desk_press(viewer, on_head);
    desk_glide(viewer, desk_pixel(viewer, on_head, 0, -50), 0);
    assert_true(desk_motion(viewer, BOLT).position.z > 10);
    desk_tap(viewer, KEY_ESCAPE, 0);
    assert_true(pose_equal(desk_motion(viewer, BOLT), pose_identity()));
    assert_int_equal(viewer->study->model.view->hands[0].node, -1);
    desk_close(viewer);
}

TEST(control_turns_the_held_part_and_an_arrow_turns_it_a_quarter)
{
    viewer_state *viewer = desk_open_bolted_plate(0, 20);
    desk_press(viewer, on_head);
    desk_glide(viewer, desk_pixel(viewer, on_head, 100, 0), WITH_CONTROL);
    assert_same_pose(desk_motion(viewer, BOLT), pose_turn_about(vec(0, 0, 1), vec(0, 0, 0)), 0.01);
    pixel pointer = viewer->mouse.pointer;
    desk_glide(viewer, (pixel){pointer.x, pointer.y - 300}, WITH_SHIFT);
    desk_tap(viewer, KEY_DOWN, WITH_SHIFT);
    assert_at(quat_rotate(desk_motion(viewer, BOLT).rotation, vec_axis(2)), vec(0, -1, 0), 1e-3);
    desk_close(viewer);
}

TEST(a_crank_follows_a_sloppy_circle_without_coming_off)
{
    viewer_state *viewer = desk_open(SOURCE_FOLDER "/assets/samples/slider-crank.step", 20, 45);
    desk_press(viewer, vec(30, 0, 46));
    for (int degrees = 10; degrees <= 540; degrees += 10) {
        double radius = 30 + (degrees > 30 ? 12 * sin(degrees) : 0);
        desk_send(
            viewer, POINTER_MOVED, 0,
            desk_pixel(viewer,
                       vec(radius * cos(radians_from(degrees)), radius * sin(radians_from(degrees)), 46), 0,
                       0),
            0);
    }
    desk_release(viewer);
    assert_same_pose(desk_motion(viewer, 3), pose_at(vec(-60, 0, 0)), 0.01);
    desk_close(viewer);
}

TEST(a_spanner_swings_when_its_handle_is_dragged_round_and_lifts_when_it_is_dragged_up)
{
    viewer_state *viewer = desk_open(SOURCE_FOLDER "/assets/samples/tight-bolt.step", 70, 50);
    servicing_ask(&viewer->study->service, &viewer->study->model, SERVICING_TOOLS,
                  study_assembly(viewer->study)->parts.items[BOLT].node);
    servicing_collect(&viewer->study->service, true);
    servicing_put_tool_on(&viewer->study->service, &viewer->study->model, RING_SPANNER, BOLT);
    viewer->study->visibility.is_hidden[0] = true;
    desk_tap(viewer, 0, 0);
    pose3d seat = viewer->study->model.view->state.poses[2];
    vec3d handle = pose_apply(seat, vec(100, 0, 5.2));
    pose3d swing = pose_turn_about(vec(0, 0, radians_from(12)), seat.position);
    desk_press(viewer, handle);
    desk_glide(viewer, desk_pixel(viewer, pose_apply(swing, handle), 0, 0), 0);
    desk_release(viewer);
    assert_same_pose(viewer->study->model.view->state.poses[2], pose_mul(swing, seat), 1);
    assert_near(quat_to_turn(desk_motion(viewer, BOLT).rotation).z, radians_from(12), 0.01);

    desk_press(viewer, pose_apply(swing, handle));
    desk_glide(viewer, desk_pixel(viewer, vec_add(pose_apply(swing, handle), vec(0, 0, 20)), 0, 0), 0);
    sim_mate_list mates = {0};
    sim_list_mates(viewer->study->model.sim, 2, &mates);
    assert_int_equal(mates.count, 0);
    free(mates.items);
    assert_near(quat_to_turn(desk_motion(viewer, BOLT).rotation).z, radians_from(12), 0.01);
    desk_close(viewer);
}

TEST(a_block_follows_the_pointer_over_its_seat_and_a_fixed_part_orbits_the_view)
{
    sketch model = sketch_begin();
    sketch_box(&model, "plate", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "block", vec(-10, -10, 0), vec(10, 10, 20));
    viewer_state *viewer = desk_open(sketch_save(&model, "model.step", STEP_AP214), 50, 30);
    desk_press(viewer, vec(0, 0, 20));
    desk_glide(viewer, desk_pixel(viewer, vec(-40, 55, 20), 0, 0), 0);
    assert_same_pose(desk_motion(viewer, 1), pose_at(vec(-40, 55, 0)), 1e-4);
    desk_glide(viewer, desk_pixel(viewer, vec(-40, 55, 50), 0, 0), WITH_SHIFT);
    assert_same_pose(desk_motion(viewer, 1), pose_at(vec(-40, 55, 30)), 1e-4);
    desk_release(viewer);
    desk_press(viewer, vec(50, -50, 0));
    desk_glide(viewer, desk_pixel(viewer, vec(50, -50, 0), 100, 0), 0);
    assert_true(viewer->eye.yaw < radians_from(30) &&
                pose_equal(desk_motion(viewer, PLATE), pose_identity()));
    desk_close(viewer);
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
    return desk_open(sketch_save(&model, "model.step", STEP_AP214), 30, 30);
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
    desk_press(viewer, on_pin);
    desk_glide(viewer, desk_pixel(viewer, vec_add(on_pin, vec(50, 0, 0)), 0, 0), 0);
    desk_release(viewer);
    assert_at(desk_motion(viewer, PIN).position, vec(50, 0, 0), 0.5);
    assert_true(pose_equal(desk_motion(viewer, CARRIAGE), pose_identity()));
    desk_close(viewer);
}

TEST(a_lid_that_cannot_slide_is_lifted_and_stays_under_the_pointer)
{
    viewer_state *viewer = view_carriage();
    const vec3d on_lid = {5, 5, 45};
    desk_press(viewer, on_lid);
    desk_glide(viewer, desk_pixel(viewer, vec_add(on_lid, vec(0, 0, 60)), 5, 0), 0);
    desk_release(viewer);
    assert_at(desk_motion(viewer, LID).position, vec(0, 0, 60), 1);
    assert_true(pose_equal(desk_motion(viewer, CARRIAGE), pose_identity()));
    desk_close(viewer);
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
    viewer_state *viewer = desk_open(sketch_save(&model, "model.step", STEP_AP214), 30, 30);
    desk_press(viewer, vec(0, 0, 40));
    desk_glide(viewer, desk_pixel(viewer, vec(0, 0, 90), 0, 0), 0);
    assert_at(desk_motion(viewer, 1).position, vec(0, 0, 50), 0.5);
    assert_at(desk_motion(viewer, 2).position, vec(0, 0, 50), 0.5);
    desk_close(viewer);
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
        cmocka_unit_test(a_part_is_drawn_from_a_neighbour_that_nothing_holds_and_that_stays_behind),
        cmocka_unit_test(a_lid_that_cannot_slide_is_lifted_and_stays_under_the_pointer),
        cmocka_unit_test(a_housing_is_lifted_off_its_dowels_with_the_pin_that_sits_across_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
