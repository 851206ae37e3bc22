// Removal paths and envelopes, on cases whose answers are known.

#include "base/random.h"
#include "base/ray.h"
#include "planning/planning.h"
#include "support/answers.h"

#include "samples.h"

static pose3d waypoint_of(const json_t *plan, size_t index)
{
    pose3d motion = pose_identity();
    assert_true(json_read_motion(&(json_place){.value = json_array_get(json_object_get(plan, "path"), index),
                                               .key = "",
                                               .failure = &(error){""}},
                                 &motion));
    return motion;
}

// Returns the plan, having played its task.
static json_t *plan_and_play(const char *model, const char *part)
{
    json_t *plan =
        ask(0, WORDS("fitter", "remove", model, part, "--task", scratch_path("out.json"), "--json"));
    trial run = trial_open(model);
    box3d all = run.scene->assembly.box;
    trial_play_file(&run, scratch_path("out.json"));
    assert_false(box_overlaps(scene_box(run.scene, &run.view->state, trial_part(&run, part), 1), all));
    trial_end(&run);
    return plan;
}

TEST(the_bayonet_turns_the_drawer_lifts_and_the_box_tilts)
{
    json_t *plan = plan_and_play(SAMPLE("bayonet.step"), "part");
    assert_at(quat_to_turn(waypoint_of(plan, 1).rotation), vec(0, 0, PI / 3), 0.005);
    json_decref(plan);
    plan = plan_and_play(SAMPLE("drawer.step"), "part");
    assert_at(waypoint_of(plan, 1).position, vec(0, 0, 6), 0.05);
    assert_non_null(find(json_object_get(plan, "findings"), "kind", "crooked path"));
    json_decref(plan);
    plan = plan_and_play(SAMPLE("hatch.step"), "part");
    assert_string_equal(text_at(plan, "way"), "sampled");
    assert_true(vec_length(quat_to_turn(
                    waypoint_of(plan, json_array_size(json_object_get(plan, "path")) - 1).rotation)) >
                radians_from(20));
    json_decref(plan);
}

TEST(trapped_is_not_the_same_as_none_found)
{
    json_t *plan =
        ask(1, WORDS("fitter", "remove", (SAMPLE("sealed.step")), "part", "--effort", "0.05", "--json"));
    assert_string_equal(text_at(plan, "outcome"), "trapped");
    assert_string_equal(json_string_value(json_array_get(json_object_get(plan, "blockers"), 0)),
                        "sealed/housing");
    json_decref(plan);

    // A ring on a closed loop can go round it for ever.
    sketch model = sketch_begin();
    sketch_part(&model, "loop", solid_torus(model.shop, vec(0, 0, 0), vec_axis(2), 60, 5));
    sketch_part(&model, "ring", solid_torus(model.shop, vec(60, 0, 0), vec_axis(1), 15, 2));
    plan = ask(1, WORDS("fitter", "remove", sketch_save(&model, "rings.step", STEP_AP214), "ring", "--effort",
                        "0.02", "--json"));
    assert_string_equal(text_at(plan, "outcome"), "none found");
    json_decref(plan);
}

TEST(a_threaded_bolt_is_unscrewed_first_and_the_box_needs_only_its_bolts_out)
{
    json_t *plan = plan_and_play(
        scratch_file("bay.json",
                     "{'models': ['" SAMPLE(
                         "bay.step") "'], 'fixed': ['frame', 'pipes', 'trolley'], 'fasteners': true}"),
        "electronics box-1");
    assert_int_equal(json_array_size(json_object_get(plan, "remove_first")), 4);
    assert_near(number_at(plan, "minutes"), 4 * (0.34 + 0.44) + 0.25, 1e-9);
    bytes steps = read_now(scratch_path("out.json"));
    assert_says(steps.data, "\"turn\"");
    free(steps.data);
    json_decref(plan);
}

TEST(a_part_that_is_sealed_in_a_subassembly_comes_out_with_that)
{
    sketch model = sketch_begin();
    solid hollow = solid_box(model.shop, box_make(vec(-10, -10, 5), vec(10, 10, 25)));
    solid pocket = solid_box(model.shop, box_make(vec(-15, -15, 0), vec(15, 15, 31)));
    product unit = product_assembly(model.shop, "unit");
    product_place(
        model.shop, unit,
        product_part(model.shop, "case",
                     solid_cut(model.shop, solid_box(model.shop, box_make(vec(-15, -15, 0), vec(15, 15, 30))),
                               &hollow, 1),
                     (colour){0}),
        pose_identity());
    product_place(model.shop, unit, product_part(model.shop, "core", hollow, (colour){0}), pose_identity());
    product_place(model.shop, model.top, unit, pose_identity());
    sketch_part(&model, "tray",
                solid_cut(model.shop, solid_box(model.shop, box_make(vec(-50, -50, -10), vec(50, 50, 30))),
                          &pocket, 1));
    sketch_box(&model, "lid", vec(-20, -20, 30), vec(20, 20, 33));
    json_t *plan = plan_and_play(sketch_save(&model, "unit.step", STEP_AP214), "core");
    assert_string_equal(text_at(plan, "with"), "model/unit");
    assert_int_equal(json_array_size(json_object_get(plan, "remove_first")), 1);
    json_decref(plan);
}

static bool contains(const triangle_list *closed, vec3d point)
{
    int exits = 0;
    for (const triangle *flat = closed->items; flat < closed->items + closed->count; flat++) {
        ray line = {point, {0.8017, 0.4931, 0.3379}};
        exits += isfinite(ray_to_triangle(line, flat->corners[0], flat->corners[1], flat->corners[2])) *
                 (vec_dot(triangle_normal(flat), line.direction) > 0 ? 1 : -1);
    }
    return exits == 1;
}

TEST(an_envelope_is_closed_holds_the_whole_sweep_and_little_else)
{
    trial run = trial_open(SAMPLE("hatch.step"));
    const cad_shape *box = part_shape(&run.scene->assembly, 1);
    pose3d poses[3] = {pose_identity(), pose_at(vec(0, 0, 40)),
                       pose_make(quat_from_turn(vec(0.3, -1, 0.2)), vec(30, 50, 90))};
    part_track track = {box, {poses, 2, 3}};
    double margin = 0;
    triangle_list closed = tracks_envelope(&(track_list){&track, 1, 1}, &margin);
    assert_true(triangles_volume(&closed) > 120 * 40 * 60 &&
                triangles_volume(&closed) < (120 + 2 * margin) * (40 + 2 * margin) * (60 + 2 * margin) &&
                margin < 3);
    free(closed.items);
    track.poses.count = 3;
    closed = tracks_envelope(&(track_list){&track, 1, 1}, &margin);
    random_generator generator = {3};
    for (int i = 0; i < 200; i++) {
        assert_true(contains(&closed, pose_apply(pose_screw_lerp(poses[i % 2], poses[i % 2 + 1],
                                                                 random_between(&generator, 0, 1)),
                                                 box_corner(box->box, (unsigned)i / 2 % 8))));
    }
    assert_false(contains(&closed, vec(0, 0, -margin)));
    free(closed.items);
    trial_end(&run);
}

TEST(a_recorded_attempt_gives_its_envelope_and_its_tools_replay)
{
    const char *steps = scratch_file(
        "task.json", "{'steps': [{'tool': 'ring spanner', 'on': 'part'}, {'swing': 15}, {'put_away': true}, "
                     "{'grab': 'part', 'hand': 'small bare'}, {'move': [0, 0, 20]}, {'release': true}]}");
    json_decref(ask(0, WORDS("fitter", "run", (SAMPLE("tight-bolt.step")), steps, "--record",
                             scratch_path("tools.fitrec"), "--json")));
    const char *recordings[] = {scratch_path("tools.fitrec"),
                                SOURCE_FOLDER "/tests/recording/version-2.fitrec"};
    for (int i = 0; i < COUNT_OF(recordings); i++) {
        json_t *answer =
            ask(0, WORDS("fitter", "replay", recordings[i], i ? "--json" : "--verify", "--json"));
        assert_non_null(json_object_get(json_object_get(answer, "motions"), "ring spanner 13"));
        json_decref(answer);
        answer = ask(0, WORDS("fitter", "remove", recordings[i], "part", "--envelope",
                              scratch_path("swept.stl"), "--json"));
        double swept = 146.1 * 25.5 + PI * 16 * 23;
        assert_in_range((int)number_at(json_object_get(answer, "envelope"), "volume"), (int)swept,
                        (int)(1.3 * swept));
        json_decref(answer);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bayonet_turns_the_drawer_lifts_and_the_box_tilts),
        cmocka_unit_test(trapped_is_not_the_same_as_none_found),
        cmocka_unit_test(a_threaded_bolt_is_unscrewed_first_and_the_box_needs_only_its_bolts_out),
        cmocka_unit_test(a_part_that_is_sealed_in_a_subassembly_comes_out_with_that),
        cmocka_unit_test(an_envelope_is_closed_holds_the_whole_sweep_and_little_else),
        cmocka_unit_test(a_recorded_attempt_gives_its_envelope_and_its_tools_replay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
