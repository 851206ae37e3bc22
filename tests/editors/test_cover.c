// Making a cover in the simulator, with no window.

#include "collision/clashes.h"
#include "editors/cover/cover_editor.h"
#include "editors/editors.h"
#include "study/study.h"
#include "support/fixture.h"

enum {
    PLATE,
    PUMP,
    POST,
    COVER
};

static study_state *open_plate(bool is_round)
{
    sketch model = sketch_begin();
    sketch_part(&model, "plate",
                is_round ? solid_cylinder(model.shop, vec(0, 0, -5), vec(0, 0, 0), 120)
                         : solid_box(model.shop, box_make(vec(-150, -100, -5), vec(150, 100, 0))));
    sketch_box(&model, "pump", vec(-50, -30, 0), vec(20, 30, 50));
    sketch_part(&model, "post", solid_cylinder(model.shop, vec(60, 10, 0), vec(60, 10, 45), 3));
    error failure;
    study_state *study = study_open(sketch_save(&model, "plate.step", STEP_AP214), NULL, &failure);
    assert_works(study, failure);
    redesign_open(&study->redesign, &cover_editor);
    return study;
}

static void click_from_above(study_state *study, double x, double y)
{
    pick hit = visibility_pick(&study->visibility, study->model.view, (ray){vec(x, y, 500), vec(0, 0, -1)});
    assert_true(study_is_marking(study));
    study_mark_at(study, &hit);
}

static cover_editing *make_cover(study_state *study, double clearance)
{
    cover_editing *editor = study->redesign.state;
    click_from_above(study, 0, -90);
    click_from_above(study, 0, 0);
    click_from_above(study, 60, 10);
    editor->clearance = clearance;
    cover_editor_start(editor);
    while (editor->worker) {
        clock_wait_until(clock_seconds() + 0.01);
        study_step(study);
    }
    return editor;
}

static void accept_and_check(study_state *study, cover_editing *editor)
{
    assert_works(cover_editor_can_accept(editor), editor->failure);
    assert_true(editor->attempt->frame_count > 5);
    double area = editor->attempt->result->area;
    cover_editor_accept(editor);
    study_step(study);
    const cad_assembly *assembly = study_assembly(study);
    assert_true(study->model.view->state.present[COVER]);
    assert_near(part_shape(assembly, COVER)->volume / area, editor->thickness, 0.1);
    assert_true(assembly->parts.items[COVER].box.max.z > 55);
    assert_near(assembly->parts.items[COVER].box.min.z, 0, DEFAULT_CLASH_DEPTH);
    collision_world *world = collision_create(study->model.scene);
    collision_set_present(world, COVER, true);
    for (int part = PUMP; part <= POST; part++) {
        assert_true(collision_gap_between(world, part, COVER, (gap_search){.range = 100}).distance > 4.7);
    }
    collision_destroy(world);
}

TEST(a_cover_becomes_a_part_that_can_be_undone)
{
    study_state *study = open_plate(false);
    cover_editing *editor = make_cover(study, 5);
    assert_at(vec_abs(editor->attempt->spec->start.points[0]), vec(150, 100, 0), 1e-6);
    picture canvas = {0};
    editors_draw(&study->redesign, &canvas);
    assert_true(canvas.lines.count > 100);
    picture_free(&canvas);
    accept_and_check(study, editor);
    model_command(&study->model, SIM_UNDO, -1);
    study_step(study);
    assert_false(study->model.view->state.present[COVER]);
    study_free(study);
}

TEST(a_round_rim_works_too)
{
    study_state *study = open_plate(true);
    accept_and_check(study, make_cover(study, 5));
    study_free(study);
}

TEST(a_rim_that_is_too_near_is_refused)
{
    study_state *study = open_plate(false);
    cover_editing *editor = make_cover(study, 80);
    assert_false(cover_editor_can_accept(editor));
    assert_says(editor->failure.message, "pump");
    cover_editor_start(editor);
    study_free(study);
}

TEST(a_cover_is_stale_once_its_contents_move)
{
    study_state *study = open_plate(false);
    cover_editing *editor = make_cover(study, 5);
    assert_true(cover_editor_can_accept(editor));
    PUSH(study->model.commands, (sim_command){.type = SIM_BRING,
                                              .node = study_assembly(study)->parts.items[POST].node,
                                              .pose = pose_at(vec(0, 0, 30))});
    study_step(study);
    assert_false(cover_editor_can_accept(editor));
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cover_becomes_a_part_that_can_be_undone),
        cmocka_unit_test(a_round_rim_works_too),
        cmocka_unit_test(a_rim_that_is_too_near_is_refused),
        cmocka_unit_test(a_cover_is_stale_once_its_contents_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
