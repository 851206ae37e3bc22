// Varying imported mechanisms in the simulator, with no window.

#include "editors/mechanism/mechanism_editor.h"
#include "study/study.h"
#include "support/fixture.h"
#include "support/process.h"

#define SLIDER_CRANK SOURCE_FOLDER "/assets/samples/slider-crank.step"

static void settle(study_state *study)
{
    for (int i = 0; i < 3; i++) {
        study_step(study);
    }
    for (const mechanism_editing *editor = study->redesign.state;
         editor->worker || editor->steps_to_update > 0 || !editor->is_read; study_step(study)) {
        if (editor->worker) {
            pause_briefly();
        }
    }
}

static study_state *open_editor(const char *path)
{
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    redesign_open(&study->redesign, &mechanism_editor);
    return study;
}

static int part_named(const study_state *study, const char *name)
{
    error failure;
    int node = assembly_find(study_assembly(study), name, &failure);
    assert_works(node >= 0, failure);
    return study_assembly(study)->nodes.items[node].first_part;
}

// Takes the handle of a part's site that is nearest to a point, as a pointer would.
static void drag(study_state *study, const char *name, vec3d hint, vec3d shift)
{
    settle(study);
    const mechanism_editing *editor = study->redesign.state;
    vec3d handle = {1e9, 0, 0};
    for (int i = 0; i < editor->handle_count; i++) {
        vec3d point = mechanism_editor_handle(editor, i);
        if (editor->linkage.sites[editor->handles[i]].part == part_named(study, name) &&
            vec_distance(point, hint) < vec_distance(handle, hint)) {
            handle = point;
        }
    }
    vec3d direction = vec_unit(vec(1, 2, -3));
    assert_true(redesign_grab(&study->redesign, (ray){vec_add_scaled(handle, direction, -500), direction},
                              1e-4, &(double){0}));
    for (int i = 1; i <= 10; i++) {
        redesign_drag(&study->redesign, vec_add_scaled(handle, shift, i / 10.0));
        study_step(study);
    }
    redesign_release(&study->redesign);
}

static void accept_change(study_state *study)
{
    mechanism_editing *editor = study->redesign.state;
    editor->accept_requested = true;
    settle(study);
    assert_works(!editor->failure.message[0], editor->failure);
}

static double slider_travel(const study_state *study)
{
    return scene_motion(study->model.scene, &study->model.view->state, part_named(study, "slider"))
        .position.x;
}

static double volume_of(const study_state *study, const char *name)
{
    return part_shape(study_assembly(study), part_named(study, name))->volume;
}

TEST(a_longer_crank_moves_the_slider_and_runs_and_is_undone_and_replayed)
{
    const char *path = scratch_path("varied.fitrec");
    study_state *study = open_editor(SLIDER_CRANK);
    error failure;
    assert_works(recorders_begin(&study->recorders, study->model.view, path, &failure), failure);
    drag(study, "crank", vec(30, 0, 40), vec(6, 0, 5));
    accept_change(study);
    assert_near(slider_travel(study), 6, 1e-6);
    assert_false(study->model.view->state.present[part_named(study, "crank")]);
    assert_int_equal(study->model.view->undo_count, 1);
    model_command(&study->model, SIM_UNDO, 0);
    settle(study);
    assert_near(slider_travel(study), 0, 1e-6);
    assert_false(study->model.view->state.present[part_named(study, "crank-varied")]);
    model_command(&study->model, SIM_REDO, 0);
    settle(study);

    model_command(&study->model, SIM_GRAB,
                  study_assembly(study)->parts.items[part_named(study, "crank-varied")].node);
    for (int degrees = 0; degrees <= 180; degrees += 2) {
        study->model.hands[0] = pose_mul(pose_turn_about(vec(0, 0, radians_from(degrees)), vec(0, 0, 0)),
                                         pose_at(vec(36, 0, 44)));
        study_step(study);
    }
    settle(study);
    assert_near(slider_travel(study), 6 - 2 * 36, 0.01);
    assert_works(recorders_end(&study->recorders, true, &failure), failure);
    study_free(study);
    json_decref(ending_json(process_run(WORDS("fitter", "replay", path, "--verify", "--json")), 0));
}

TEST(a_rod_is_lengthened_and_its_redesign_is_shortened)
{
    study_state *study = open_editor(SLIDER_CRANK);
    drag(study, "rod", vec(160, 0, 40), vec(15, 0, 0));
    accept_change(study);
    assert_near(slider_travel(study), 15, 1e-6);
    assert_near(volume_of(study, "rod-varied"), volume_of(study, "rod") + 15 * 14 * 8, 5);
    drag(study, "rod-varied", vec(175, 0, 40), vec(0, 0, 0));
    mechanism_editor_set_length(study->redesign.state, 100);
    accept_change(study);
    assert_near(slider_travel(study), -30, 1e-6);
    assert_near(volume_of(study, "rod-varied-2"), volume_of(study, "rod") - 30 * 14 * 8, 5);
    study_free(study);
}

TEST(a_pin_that_would_leave_its_disc_stretches_it_and_the_saved_scene_keeps_that)
{
    study_state *study = open_editor(SLIDER_CRANK);
    drag(study, "crank", vec(30, 0, 40), vec(15, 0, 0));
    accept_change(study);
    assert_true(volume_of(study, "crank-varied") > volume_of(study, "crank") + 15 * 80 * 14);
    error failure;
    const char *path = scratch_path("varied.json");
    assert_works(scene_save(study->model.scene, &study->model.view->settings, &study->model.view->state, path,
                            &failure),
                 failure);
    study_free(study);
    study = open_editor(path);
    drag(study, "crank-varied", vec(45, 0, 40), vec(-20, 0, 0));
    assert_near(slider_travel(study), 15, 1e-6);
    accept_change(study);
    assert_near(slider_travel(study), -5, 1e-6);
    study_free(study);
}

TEST(links_stretch_so_that_nothing_moves)
{
    study_state *study = open_editor(SLIDER_CRANK);
    drag(study, "crank", vec(30, 0, 40), vec(-5, 12, 0));
    mechanism_editor_set_give(study->redesign.state, MECHANISM_GIVE_LENGTHS);
    accept_change(study);
    assert_int_equal(((mechanism_editing *)study->redesign.state)->linkage.joint_count, 4);
    assert_near(volume_of(study, "rod-varied"), volume_of(study, "rod") + (hypot(135, 12) - 130) * 14 * 8, 5);
    assert_near(slider_travel(study), 0, 1e-6);
    study_free(study);
}

TEST(a_bearing_moves_in_the_ground_which_stays_fixed)
{
    study_state *study = open_editor(SLIDER_CRANK);
    drag(study, "base", vec(0, 0, 10), vec(-8, 0, 0));
    accept_change(study);
    assert_near(slider_travel(study), -8, 1e-6);
    assert_true(study->model.view->state.fixed[part_named(study, "base-varied")]);
    assert_int_equal(((mechanism_editing *)study->redesign.state)->linkage.joint_count, 4);
    study_free(study);
}

TEST(what_cannot_close_or_be_made_is_refused)
{
    study_state *study = open_editor(SLIDER_CRANK);
    mechanism_editing *editor = study->redesign.state;
    drag(study, "base", vec(0, 0, 10), vec(0, 170, 0));
    assert_says(editor->failure.message, "this loop cannot close");
    assert_says(editor->failure.message, "slider");
    editor->is_read = false;
    drag(study, "slider", vec(160, 0, 40), vec(0, 19, 0));
    editor->accept_requested = true;
    settle(study);
    assert_says(editor->failure.message, "slider cannot be updated");
    assert_int_equal(study_assembly(study)->added, 0);
    study_free(study);
}

// A bar along x with a bore through it at the origin, and a pin through it at its other end.
static solid bar(modeller *shop, double length)
{
    solid pin = solid_cylinder(shop, vec(length, 0, -20), vec(length, 0, 12), 3);
    solid bore = solid_cylinder(shop, vec(0, 0, -1), vec(0, 0, 6), 3);
    return solid_cut(
        shop, solid_joined(shop, solid_box(shop, box_make(vec(-6, -6, 0), vec(length + 6, 6, 5))), &pin, 1),
        &bore, 1);
}

// The rocker is too short for its pin to move out, so it is stretched.
TEST(a_four_bar_of_tilted_parts_is_varied)
{
    sketch model = sketch_begin();
    const pose3d tilt = pose_make(quat_from_turn(vec(0.3, -0.5, 0.2)), vec(500, -200, 70));
    const vec3d corners[4] = {{0, 0, 0}, {100, 0, 6}, {100, 60, 12}, {0, 60, 18}};
    const char *const names[4] = {"frame", "rocker", "coupler", "crank"};
    for (int i = 0; i < 4; i++) {
        product_place(model.shop, model.top,
                      product_part(model.shop, names[i], bar(model.shop, i % 2 ? 60 : 100), (colour){0}),
                      pose_mul(tilt, pose_make(quat_from_turn(vec(0, 0, i * PI / 2)), corners[i])));
    }
    study_state *study = open_editor(sketch_save(&model, "four-bar.step", STEP_AP214));
    drag(study, "rocker", pose_apply(tilt, corners[2]), quat_rotate(tilt.rotation, vec(0, 20, 0)));
    accept_change(study);
    const mechanism *linkage = &((mechanism_editing *)study->redesign.state)->linkage;
    assert_int_equal(linkage->joint_count, 4);
    int count = 0;
    for (int i = 0; i < linkage->site_count; i++) {
        if (linkage->sites[i].part == part_named(study, "rocker-varied")) {
            assert_near(vec_length(mechanism_span(linkage, i)), 80, 1e-4);
            count++;
        }
    }
    assert_int_equal(count, 2);
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_longer_crank_moves_the_slider_and_runs_and_is_undone_and_replayed),
        cmocka_unit_test(a_rod_is_lengthened_and_its_redesign_is_shortened),
        cmocka_unit_test(a_pin_that_would_leave_its_disc_stretches_it_and_the_saved_scene_keeps_that),
        cmocka_unit_test(links_stretch_so_that_nothing_moves),
        cmocka_unit_test(a_bearing_moves_in_the_ground_which_stays_fixed),
        cmocka_unit_test(what_cannot_close_or_be_made_is_refused),
        cmocka_unit_test(a_four_bar_of_tilted_parts_is_varied),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
