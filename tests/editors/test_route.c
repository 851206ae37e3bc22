// Routing among real parts: the commands, and the editor.
#include "study/study.h"
#include "support/fixture.h"
#include "support/process.h"

#include "editors/route/route_editor.h"

static const char *const bay = SOURCE_FOLDER "/assets/samples/bay.json";

// A floor with two bosses on it and a wall between them; and, clear of those, a bar in front of a drawer.
static const char *write_model(void)
{
    sketch model = sketch_begin();
    const vec3d bar[4] = {{100, 300, 0}, {100, 300, 60}, {500, 300, 60}, {500, 300, 0}};
    sketch_box(&model, "floor", vec(-100, -300, -20), vec(700, 600, 0));
    sketch_box(&model, "wall", vec(280, -250, 0), vec(320, 250, 120));
    sketch_part(&model, "inlet", solid_cylinder(model.shop, vec(0, 0, 0), vec(0, 0, 20), 12));
    sketch_part(&model, "outlet", solid_cylinder(model.shop, vec(600, 0, 0), vec(600, 0, 20), 12));
    sketch_part(&model, "bar", solid_bent_bar(model.shop, bar, 4, 6, 24));
    sketch_box(&model, "drawer", vec(250, 400, 0), vec(350, 500, 110));
    return sketch_save(&model, "model.step", STEP_AP214);
}

enum {
    FLOOR,
    WALL,
    INLET,
    OUTLET,
    BAR,
    DRAWER
};

static double number_in(const json_t *answer, const char *key)
{
    return json_number_value(json_object_get(answer, key));
}

TEST(a_spec_stays_out_of_a_models_parts_and_its_outputs_agree)
{
    write_model();
    const char *spec = scratch_file(
        "spec.json", "{'tube': {'diameter': 10}, 'ends': [{'point': [0,0,20], 'direction': [0,0,1]}, "
                     "{'point': [600,0,20], 'direction': [0,0,-1]}], 'stay_out': [{'type': 'model', 'file': "
                     "'model.step', 'except': ['bar'], 'clearance': 8}]}");
    json_t *answer = ending_json(
        process_run(WORDS("fitter", "route", spec, "--json", "-o", scratch_path("tube.step"))), 0);
    trial run = trial_open(scratch_file("both.json", "{'models': ['model.step', 'tube.step']}"));
    assert_near(sim_measure(run.sim, trial_part(&run, "tube"), WALL).distance, 8, 0.3);
    assert_near(part_shape(&run.scene->assembly, trial_part(&run, "tube"))->volume /
                    number_in(answer, "length"),
                25 * PI, 0.1);
    trial_end(&run);

    // Bending by the table must end up as far away, and use as much tube.
    json_decref(ending_json(
        process_run(WORDS("fitter", "route", spec, "--json", "-o", scratch_path("bends.csv"))), 0));
    bytes table = read_now(scratch_path("bends.csv"));
    pose3d head = pose_identity();
    double length = 0;
    for (char *rest = strchr(table.data, '\n'); rest[1]; rest = strchr(rest, '\n')) {
        double cells[8];
        for (int i = 0; i < COUNT_OF(cells); i++) {
            cells[i] = strtod(rest + 1, &rest);
        }
        head =
            pose_mul(head, pose_make(quat_from_turn(vec(radians_from(cells[5]), 0, 0)), vec(cells[4], 0, 0)));
        head = pose_mul(head, pose_turn_about(vec(0, 0, radians_from(cells[6])), vec(0, cells[7], 0)));
        length += cells[4] + cells[7] * radians_from(cells[6]);
    }
    assert_near(vec_length(head.position), 600, 0.05);
    assert_near(length, number_in(answer, "length"), 0.01);
    free(table.data);
    json_decref(answer);
}

TEST(a_spec_stays_out_of_a_removal_envelope)
{
    const char *scene_path =
        scratch_file("fixed.json", "{'models': ['model.step'], 'fixed': ['floor', 'wall', 'bar']}");
    write_model();
    json_decref(ending_json(process_run(WORDS("fitter", "remove", scene_path, "drawer", "--json",
                                              "--envelope", scratch_path("way.stl"))),
                            0));
    const char *spec =
        scratch_file("past.json", "{'tube': {'diameter': 10}, 'ends': [{'point': [0,100,50], 'direction': "
                                  "[1,1,0]}, {'point': [600,800,50], 'direction': [1,1,0]}], 'stay_out': "
                                  "[{'type': 'envelope', 'file': 'way.stl', 'clearance': 3}]}");
    json_decref(ending_json(
        process_run(WORDS("fitter", "route", spec, "--json", "-o", scratch_path("past.step"))), 0));
    trial run = trial_open(scratch_file("way.json", "{'models': ['way.stl', 'past.step']}"));
    assert_near(sim_measure(run.sim, 0, 1).distance, 3, 0.3);
    trial_end(&run);
}

TEST(no_route_is_exit_1_and_writes_nothing)
{
    const char *spec = scratch_file(
        "shut.json", "{'tube': {'diameter': 10}, 'bends': {'max': 1}, 'ends': [{'point': [0,0,0], "
                     "'direction': [1,0,0]}, {'point': [500,90,0], 'direction': [1,0,0]}]}");
    ending result = process_run(WORDS("fitter", "route", spec, "-o", scratch_path("none.csv")));
    assert_int_equal(result.status, 1);
    assert_says(result.output.data, "bends, ends[0].direction, ends[1].direction");
    assert_false(file_exists(scratch_path("none.csv")));
    ending_free(&result);
    result = process_run(WORDS("fitter", "reroute", write_model(), "wall", "--for", "drawer"));
    assert_int_equal(result.status, 2);
    assert_says(result.errors.data, "wall");
    ending_free(&result);
}

// How far the box gets along -y.
static double play_in_bay(const char *name, const char *record_path)
{
    char *sample = text_format(SOURCE_FOLDER "/assets/samples/%s", name);
    bytes steps = read_now(sample);
    error failure;
    assert_works(file_write(scratch_path(name), steps.data, steps.size, &failure), failure);
    json_t *answer = ending_json(
        process_run(WORDS("fitter", "run", bay, scratch_path(name), "--json", "--record", record_path)), 0);
    double distance = -json_number_value(
        json_array_get(json_object_get(json_object_get(answer, "motions"), "bay/electronics box-1"), 7));
    json_decref(answer);
    free(steps.data);
    free(sample);
    return distance;
}

TEST(the_box_in_the_bay_is_blocked_then_rerouted_for_then_removed)
{
    assert_true(play_in_bay("bay-reroute-before.task.json", scratch_path("before.fitrec")) < 100);
    json_t *answer = ending_json(
        process_run(WORDS("fitter", "reroute", bay, "coolant pipe", "--for", "electronics box-1", "--move",
                          "0,-480,0", "--json", "-o", scratch_path("bay-reroute.step"))),
        0);
    assert_near(number_in(answer, "diameter"), 20, 1e-6);
    assert_near(number_in(answer, "bend_radius"), 25, 1e-6);
    json_decref(answer);
    assert_near(play_in_bay("bay-reroute-after.task.json", scratch_path("after.fitrec")), 480, 0.01);
    ending result = process_run(WORDS("fitter", "report", scratch_path("before.fitrec"),
                                      scratch_path("after.fitrec"), "-o", scratch_path("report.html")));
    assert_int_equal(result.status, 0);
    bytes page = read_now(scratch_path("report.html"));
    assert_says(page.data, "coolant pipe");
    free(page.data);
    ending_free(&result);
}

static void settle(study_state *study)
{
    const route_editing *editor = study->redesign.state;
    do {
        study_step(study);
        clock_wait_until(clock_seconds() + 0.001);
    } while (editor->worker || (editor->wants_route && !editor->is_settled) ||
             study->model.commands.count > 0);
    assert_string_equal(editor->failure.message, "");
}

static route_editing *open_editor(study_state **out_study, route_pick first, vec3d first_point,
                                  vec3d second_point)
{
    error failure;
    study_state *study = *out_study = study_open(write_model(), NULL, &failure);
    assert_works(study, failure);
    redesign_open(&study->redesign, &route_editor);
    route_editor_begin(study->redesign.state, first);
    for (int i = 0; i < 2; i++) {
        pick hit =
            visibility_pick(&study->visibility, study->model.view,
                            (ray){vec_add(i ? second_point : first_point, vec(0, 0, 500)), vec(0, 0, -1)});
        assert_true(study_is_marking(study));
        study_mark_at(study, &hit);
    }
    return study->redesign.state;
}

TEST(the_editor_joins_two_ports_and_follows_a_dragged_clamp)
{
    study_state *study = NULL;
    route_editing *editor = open_editor(&study, ROUTE_PICK_FIRST_PORT, vec(4, 3, 0), vec(597, -5, 0));
    settle(study);
    assert_at(editor->route.nodes[0], vec(0, 0, 20), 0.1);
    assert_at(editor->route.nodes[editor->route.count - 1], vec(600, 0, 20), 0.1);
    route_editor_add_target(editor, ROUTE_TARGET_HARDPOINT);
    settle(study);
    vec3d clamp = editor->request.spec.targets[0].centre;
    double distance = 0;
    assert_true(redesign_grab(&study->redesign, (ray){vec_add(clamp, vec(0, 500, 0)), vec(0, -1, 0)}, 0.01,
                              &distance));
    redesign_drag(&study->redesign, vec_add(clamp, vec(0, 0, 40)));
    assert_false(route_editor_is_current(editor));
    settle(study);
    assert_at(editor->route.points[0], vec_add(clamp, vec(0, 0, 40)), 0.01);
    editor->accept_requested = true;
    settle(study);
    assert_true(study->model.view->state.present[DRAWER + 1]);
    assert_true(sim_measure(study->model.sim, DRAWER + 1, WALL).distance >
                study->model.view->settings.clearance - 0.1);
    study_free(study);
}

// Each is put high over the route, with 5 mm of play, and then the tube must rise to it.
TEST(the_editor_places_turns_and_sizes_every_kind_of_target)
{
    static const double tolerances[ROUTE_TARGET_KIND_COUNT] = {0, 5, 5, 5, 11, 5};
    study_state *study = NULL;
    route_editing *editor = open_editor(&study, ROUTE_PICK_FIRST_PORT, vec(4, 3, 0), vec(597, -5, 0));
    const vec3d summit = {300, 0, 220};
    for (int kind = 0; kind < ROUTE_TARGET_KIND_COUNT; kind++) {
        settle(study);
        route_editor_add_target(editor, kind);
        settle(study);
        route_target *target = &editor->request.spec.targets[0];
        route_editor.move_handle(editor, 0, summit);
        route_editor.move_handle(editor, 1,
                                 kind == ROUTE_TARGET_ZONE
                                     ? summit
                                     : vec_add(summit, vec_axis(kind == ROUTE_TARGET_SLAB ? 2 : 0)));
        route_editor_size_target(editor, target, 5, target->length);
        assert_near(route_editor_play(editor, target), 5, 1e-9);
        settle(study);
        assert_near(editor->route.points[0].z, summit.z, tolerances[kind] + 0.01);
        route_editor_remove_target(editor, 0);
    }
    settle(study);
    route_editor_add_target(editor, ROUTE_TARGET_HOOP);
    route_editor_add_target(editor, ROUTE_TARGET_HOOP);
    assert_true(vec_distance(editor->request.spec.targets[0].centre, editor->request.spec.targets[1].centre) >
                50);
    study_free(study);
}

TEST(the_editor_reroutes_a_tube_as_one_step_to_undo)
{
    study_state *study = NULL;
    route_editing *editor = open_editor(&study, ROUTE_PICK_TUBE, vec(300, 300, 0), vec(300, 450, 0));
    assert_int_equal(editor->request.tube, BAR);
    editor->request.direction_choice = 4;
    editor->wants_route = true;
    settle(study);
    assert_near(editor->diameter, 12, 1e-6);
    editor->accept_requested = true;
    settle(study);
    assert_true(study->model.view->state.present[DRAWER + 1] && !study->model.view->state.present[BAR]);
    assert_true(study_assembly(study)->parts.items[DRAWER + 1].box.max.z > 122);
    assert_int_equal(study->model.view->undo_count, 1);
    model_command(&study->model, SIM_UNDO, -1);
    study_step(study);
    assert_true(!study->model.view->state.present[DRAWER + 1] && study->model.view->state.present[BAR]);
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spec_stays_out_of_a_models_parts_and_its_outputs_agree),
        cmocka_unit_test(a_spec_stays_out_of_a_removal_envelope),
        cmocka_unit_test(no_route_is_exit_1_and_writes_nothing),
        cmocka_unit_test(the_box_in_the_bay_is_blocked_then_rerouted_for_then_removed),
        cmocka_unit_test(the_editor_joins_two_ports_and_follows_a_dragged_clamp),
        cmocka_unit_test(the_editor_places_turns_and_sizes_every_kind_of_target),
        cmocka_unit_test(the_editor_reroutes_a_tube_as_one_step_to_undo),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
