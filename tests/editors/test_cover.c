// Making a cover in the simulator, with no window.

#include "collision/clashes.h"
#include "editors/cover/cover_editor.h"
#include "editors/editors.h"
#include "support/fixture.h"

enum {
    PLATE,
    PUMP,
    POST,
    COVER
};

static study *open_plate(bool is_round)
{
    sketch model = sketch_begin();
    sketch_part(&model, "plate",
                is_round ? solid_cylinder(model.shop, vec(0, 0, -5), vec(0, 0, 0), 120)
                         : solid_box(model.shop, box_make(vec(-150, -100, -5), vec(150, 100, 0))));
    sketch_box(&model, "pump", vec(-50, -30, 0), vec(20, 30, 50));
    sketch_part(&model, "post", solid_cylinder(model.shop, vec(60, 10, 0), vec(60, 10, 45), 3));
    error failure;
    study *work = study_open(sketch_save(&model, "plate.step", STEP_AP214), NULL, &failure);
    assert_works(work, failure);
    redesign_open(work, &cover_editor);
    return work;
}

static void click_from_above(study *work, double x, double y)
{
    pick picked = study_pick(work, (ray){vec(x, y, 500), vec(0, 0, -1)});
    assert_true(study_is_marking(work));
    study_mark_at(work, &picked);
}

static cover_editing *make_cover(study *work, double clearance)
{
    cover_editing *own = work->redesign.state;
    click_from_above(work, 0, -90);
    click_from_above(work, 0, 0);
    click_from_above(work, 60, 10);
    own->clearance = clearance;
    cover_editor_start(own, work);
    while (own->running) {
        clock_wait_until(clock_seconds() + 0.01);
        study_step(work);
    }
    return own;
}

static void accept_and_check(study *work, cover_editing *own)
{
    assert_works(cover_editor_can_accept(own, work), own->failure);
    assert_true(own->attempt->frame_count > 5);
    double area = own->attempt->result->area;
    cover_editor_accept(own, work);
    study_step(work);
    const cad_assembly *assembly = study_assembly(work);
    assert_true(work->view->state.present[COVER]);
    assert_near(part_shape(assembly, COVER)->volume / area, own->thickness, 0.1);
    assert_true(assembly->parts.items[COVER].box.max.z > 55);
    assert_near(assembly->parts.items[COVER].box.min.z, 0, DEFAULT_CLASH_DEPTH);
    collision_world *world = collision_create(work->scene);
    collision_set_present(world, COVER, true);
    for (int part = PUMP; part <= POST; part++) {
        assert_true(collision_gap_between(world, part, COVER, (gap_search){.range = 100}).distance > 4.7);
    }
    collision_destroy(world);
}

TEST(a_cover_becomes_a_part_that_can_be_undone)
{
    study *work = open_plate(false);
    cover_editing *own = make_cover(work, 5);
    assert_at(vec_abs(own->attempt->spec->start.points[0]), vec(150, 100, 0), 1e-6);
    picture drawn = {0};
    editors_draw(work, &drawn);
    assert_true(drawn.lines.count > 100);
    picture_free(&drawn);
    accept_and_check(work, own);
    study_command(work, SIM_UNDO, -1);
    study_step(work);
    assert_false(work->view->state.present[COVER]);
    study_free(work);
}

TEST(a_round_rim_works_too)
{
    study *work = open_plate(true);
    accept_and_check(work, make_cover(work, 5));
    study_free(work);
}

TEST(a_rim_that_is_too_near_is_refused)
{
    study *work = open_plate(false);
    cover_editing *own = make_cover(work, 80);
    assert_false(cover_editor_can_accept(own, work));
    assert_says(own->failure.message, "pump");
    cover_editor_start(own, work);
    study_free(work);
}

TEST(a_cover_is_stale_once_its_contents_move)
{
    study *work = open_plate(false);
    cover_editing *own = make_cover(work, 5);
    assert_true(cover_editor_can_accept(own, work));
    PUSH(work->commands, (sim_command){.type = SIM_BRING,
                                       .node = study_assembly(work)->parts.items[POST].node,
                                       .pose = pose_at(vec(0, 0, 30))});
    study_step(work);
    assert_false(cover_editor_can_accept(own, work));
    study_free(work);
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
