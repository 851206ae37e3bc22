// What goes into a study's picture. A picture is only a list, so nothing is rendered.

#include "drawing/drawing.h"
#include "support/fixture.h"

enum {
    BASE,
    LEFT_BLOCK,
    RIGHT_BLOCK
};

static study_state *open_study(const char *path)
{
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    return study;
}

// The blocks are 3 mm apart.
static study_state *open_blocks(void)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(-100, -100, -10), vec(100, 100, 0));
    sketch_box(&model, "left", vec(-30, 0, 0), vec(-2, 20, 10));
    sketch_box(&model, "right", vec(1, 0, 0), vec(20, 20, 10));
    return open_study(sketch_save(&model, "blocks.step", STEP_AP214));
}

static picture draw(const study_state *study)
{
    picture canvas = {0};
    picture_begin(&canvas, study->model.scene, NULL);
    drawing_add_study(study, (drawing_viewpoint){vec(0, -500, 300), 0.001}, &canvas);
    return canvas;
}

TEST(parts_are_left_out_faded_and_tinted_as_the_user_has_chosen)
{
    study_state *study = open_blocks();
    study->visibility.is_hidden[LEFT_BLOCK] = true;
    study->visibility.is_see_through[BASE] = true;
    selection_set(&study->selection, study_assembly(study)->parts.items[RIGHT_BLOCK].node);
    picture canvas = draw(study);
    assert_null(drawing_find_part(&canvas, &study->model, LEFT_BLOCK));
    const render_instance *base = drawing_find_part(&canvas, &study->model, BASE);
    const render_instance *block = drawing_find_part(&canvas, &study->model, RIGHT_BLOCK);
    assert_true(base->colour.a < block->colour.a);
    assert_int_equal(base->tint.a, 0);
    assert_memory_equal(&block->tint, &drawing_selection_tint, sizeof(colour));
    picture_free(&canvas);
    study_free(study);
}

TEST(a_measurement_is_tagged_with_its_length_and_with_a_gap_that_is_amber_if_tight)
{
    study_state *study = open_blocks();
    study->measurement.is_on = true;
    study_mark_at(study, &(pick){.part = LEFT_BLOCK, .point = {-20, 10, 10}});
    study_mark_at(study, &(pick){.part = RIGHT_BLOCK, .point = {10, 10, 10}});
    study_update_findings(study);
    picture canvas = draw(study);
    assert_int_equal(canvas.tags.count, 2);
    assert_string_equal(canvas.tags.items[0].text, "30.00 mm");
    assert_string_equal(canvas.tags.items[1].text, "3.00 mm");
    assert_memory_equal(&canvas.tags.items[1].paper, &drawing_warning_colour, sizeof(colour));
    picture_free(&canvas);
    study_free(study);
}

static int count_ghosts(study_state *study)
{
    picture canvas = {0};
    picture_begin(&canvas, study->model.scene, NULL);
    drawing_add_service(study, vec(0, 0, 1000), &canvas);
    int count = canvas.instances.count;
    picture_free(&canvas);
    return count;
}

TEST(a_plan_shows_its_ghost_until_it_has_been_carried_out)
{
    study_state *study = open_study(SOURCE_FOLDER "/assets/samples/bayonet.step");
    servicing_ask(&study->service, &study->model, SERVICING_REMOVAL,
                  study_assembly(study)->parts.items[1].node);
    servicing_collect(&study->service, true);
    assert_int_equal(count_ghosts(study), 1);
    servicing_play_plan(&study->service, study->model.view);
    assert_int_equal(count_ghosts(study), 0);
    while (study->service.player.is_on) {
        study_step(study);
    }
    assert_true(scene_motion(study->model.scene, &study->model.view->state, 1).position.z > 45);
    assert_int_equal(count_ghosts(study), 0);
    servicing_ask(&study->service, &study->model, SERVICING_REMOVAL,
                  study_assembly(study)->parts.items[0].node);
    servicing_collect(&study->service, true);
    assert_says(study->service.failure.message, "is fixed");
    study_free(study);
}

static int opacity_from(const study_state *study, vec3d eye, int part)
{
    picture canvas = {0};
    picture_begin(&canvas, study->model.scene, NULL);
    drawing_add_study(study, (drawing_viewpoint){eye, 0.001}, &canvas);
    int opacity = drawing_find_part(&canvas, &study->model, part)->colour.a;
    picture_free(&canvas);
    return opacity;
}

TEST(what_hides_a_way_out_from_the_eye_is_see_through)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    study_state *study = open_study(sketch_save(&model, "model.step", STEP_AP214));
    servicing_ask(&study->service, &study->model, SERVICING_REMOVAL,
                  study_assembly(study)->parts.items[1].node);
    servicing_collect(&study->service, true);
    assert_int_equal(opacity_from(study, vec(200, 0, 1000), 0), OPAQUE);
    assert_true(opacity_from(study, vec(200, 0, -1000), 0) < OPAQUE / 2);

    selection_set(&study->selection, study->service.answer->node);
    servicing_play_plan(&study->service, study->model.view);
    while (study->service.player.is_on) {
        study_step(study);
    }
    model_blend(&study->model, 1);
    assert_true(opacity_from(study, vec(200, 0, -1000), 0) < OPAQUE / 2);
    selection_set(&study->selection, -1);
    assert_int_equal(opacity_from(study, vec(200, 0, -1000), 0), OPAQUE);
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_are_left_out_faded_and_tinted_as_the_user_has_chosen),
        cmocka_unit_test(a_measurement_is_tagged_with_its_length_and_with_a_gap_that_is_amber_if_tight),
        cmocka_unit_test(a_plan_shows_its_ghost_until_it_has_been_carried_out),
        cmocka_unit_test(what_hides_a_way_out_from_the_eye_is_see_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
