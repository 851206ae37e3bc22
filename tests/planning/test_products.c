// Plans for products: units, threads, groups, parts that bend, and parts that only just do not fit.

#include "support/answers.h"
#include "support/cap_screw.h"

static const char *scene_of(const char *model, const char *keys)
{
    char *text = text_format("{'models': ['%s'] %s}", model, keys);
    const char *path = scratch_file("scene.json", text);
    free(text);
    return path;
}

static solid block(const sketch *model, vec3d min, vec3d max)
{
    return solid_box(model->shop, box_make(min, max));
}

static const char *first_at(const json_t *plan, size_t index)
{
    return json_string_value(json_array_get(json_object_get(plan, "remove_first"), index));
}

static size_t count_at(const json_t *object, const char *key)
{
    return json_array_size(json_object_get(object, key));
}

static const json_t *last_step(const json_t *plan)
{
    return json_array_get(json_object_get(plan, "steps"), count_at(plan, "steps") - 1);
}

// Returns the plan, having seen that its task takes the part to the end of its path and meets nothing.
static json_t *plan_and_play(const char *model, const char *part)
{
    json_t *plan =
        ask(0, WORDS("fitter", "remove", model, part, "--task", scratch_path("out.json"), "--json"));
    json_place end = {.value = json_array_get(json_object_get(plan, "path"), count_at(plan, "path") - 1),
                      .key = "",
                      .failure = &(error){""}};
    pose3d motion = pose_identity();
    assert_true(json_read_motion(&end, &motion));
    trial run = trial_open(model);
    trial_play_file(&run, scratch_path("out.json"));
    assert_at(trial_shift(&run, part), motion.position, 0.2);
    assert_false(box_overlaps(scene_box(run.scene, &run.view->state, trial_part(&run, part), 1),
                              run.scene->assembly.box));
    assert_int_equal(trial_count_events(&run, SIM_CONTACT), 0);
    trial_end(&run);
    return plan;
}

TEST(every_part_of_the_gearbox_comes_out_or_stays_in_its_unit)
{
    json_t *audit = ask(0, WORDS("fitter", "audit", (SAMPLE("gearbox.json")), "--json"));
    const json_t *parts = json_object_get(audit, "parts");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        bool is_permanent = strcmp(text_at(part, "outcome"), "permanent") == 0;
        assert_true(is_permanent || json_is_true(json_object_get(part, "removable")));
        assert_true(is_permanent == (text_at(part, "unit") != NULL));
        assert_null(text_at(part, "with"));
        for (size_t k = 0; k < count_at(part, "remove_first"); k++) {
            assert_null(strstr(first_at(part, k), "insert"));
            assert_null(strstr(first_at(part, k), "rivet"));
        }
    }
    assert_string_equal(text_at(find(parts, "id", "gearbox/rivet-1"), "outcome"), "permanent");
    json_decref(audit);
}

// The pulley hangs on its shaft alone, under the shaft's head.
TEST(what_would_be_left_in_the_air_goes_to_the_bench_with_its_support)
{
    sketch model = sketch_begin();
    solid bore = sketch_rod(&model, -1, 101, 10);
    sketch_part(&model, "drive",
                solid_cut(model.shop, block(&model, vec(-90, -90, 0), vec(90, 90, 30)), &bore, 1));
    const vec3d outline[] = {{0, 0, 0}, {10, 0, 0}, {10, 0, 100}, {30, 0, 100}, {30, 0, 110}, {0, 0, 110}};
    sketch_part(&model, "shaft", solid_revolved(model.shop, outline, COUNT_OF(outline)));
    sketch_part(&model, "pulley", solid_cut(model.shop, sketch_rod(&model, 60, 80, 25), &bore, 1));
    json_t *plan = plan_and_play(
        scene_of(sketch_save(&model, "shaft.step", STEP_AP214), ", 'fixed': ['drive']"), "pulley");
    const json_t *first_step = json_array_get(json_object_get(plan, "steps"), 0);
    assert_int_equal(count_at(first_step, "units"), 2);
    assert_true(json_is_true(json_object_get(last_step(plan), "on_bench")));
    json_decref(plan);
}

TEST(a_lid_is_lifted_even_where_sliding_it_off_would_be_shorter)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(-100, -10, -10), vec(100, 10, 0));
    sketch_box(&model, "mast", vec(80, -10, 0), vec(100, 10, 300));
    sketch_box(&model, "lid", vec(-40, -10, 0), vec(40, 10, 3));
    json_t *plan = plan_and_play(
        scene_of(sketch_save(&model, "lid.step", STEP_AP214), ", 'fixed': ['base', 'mast']"), "lid");
    json_place end = {
        .value = json_array_get(json_object_get(plan, "path"), 1), .key = "", .failure = &(error){""}};
    pose3d motion = pose_identity();
    assert_true(json_read_motion(&end, &motion));
    assert_at(vec_unit(motion.position), vec(0, 0, 1), 1e-6);
    json_decref(plan);
}

TEST(an_insert_comes_out_only_in_its_unit)
{
    const char *scenes[] = {", 'fixed': ['base']", ", 'fixed': ['housing']"};
    for (int i = 0; i < COUNT_OF(scenes); i++) {
        bool is_host_fixed = i == 0;
        const char *scene = scene_of(SAMPLE("gearbox.stpZ"), scenes[i]);
        json_t *plan = ask(is_host_fixed, WORDS("fitter", "remove", scene, "insert-1", "--json"));
        assert_string_equal(text_at(plan, "outcome"), "permanent");
        assert_string_equal(text_at(plan, "unit"), "gearbox/base");
        assert_true(json_is_true(json_object_get(plan, "removable")) != is_host_fixed);
        assert_null(find(json_object_get(plan, "findings"), "kind", "trapped"));
        json_decref(plan);
    }
}

TEST(a_ring_springs_out_of_its_groove_and_a_seal_comes_off_its_plug_on_the_bench)
{
    json_t *plan = plan_and_play(SAMPLE("gearbox.json"), "retaining ring-1");
    assert_int_equal(count_at(plan, "steps"), 1);
    assert_near(number_at(last_step(plan), "stretch"), 0.05, 1e-9);
    json_decref(plan);
    plan = plan_and_play(SAMPLE("gearbox.json"), "O-ring");
    assert_true(json_is_true(json_object_get(last_step(plan), "on_bench")));
    assert_true(number_at(last_step(plan), "stretch") > 0);
    json_decref(plan);
}

TEST(a_set_screw_holds_its_shaft)
{
    json_t *plan = plan_and_play(SAMPLE("gearbox.json"), "input shaft");
    bool takes_set_screw = false;
    for (size_t i = 0; i < count_at(plan, "remove_first"); i++) {
        takes_set_screw = takes_set_screw || strstr(first_at(plan, i), "set screw");
    }
    assert_true(takes_set_screw);
    json_decref(plan);
}

TEST(a_modelled_thread_of_either_hand_is_turned_whether_or_not_threads_hold)
{
    const char *scenes[] = {", 'fixed': ['base']", ", 'fixed': ['base'], 'fasteners': true"};
    for (int i = 0; i < 4; i++) {
        bool is_left = i / 2;
        json_t *plan = plan_and_play(scene_of(SAMPLE("gearbox.stpZ"), scenes[i % 2]),
                                     is_left ? "left-hand screw" : "right-hand screw");
        json_place first = {
            .value = json_array_get(json_object_get(plan, "path"), 1), .key = "", .failure = &(error){""}};
        pose3d motion = pose_identity();
        assert_true(json_read_motion(&first, &motion));

        // Each backs out along -y, and a right-handed screw turns about the way that it goes.
        assert_at(quat_to_turn(motion.rotation), vec(0, is_left ? 2 * PI / 3 : -2 * PI / 3, 0), 1e-6);
        json_decref(plan);
    }
}

TEST(a_cap_screw_turns_out_of_a_nut_that_its_pocket_holds)
{
    sketch model = sketch_cap_screw(0);
    const char *scene = scene_of(sketch_save(&model, "pocket.step", STEP_AP214), ", 'fasteners': true");
    json_t *plan = plan_and_play(scene, "screw");
    assert_int_equal(count_at(plan, "remove_first"), 0);
    json_decref(plan);
    plan = plan_and_play(scene, "nut");
    assert_string_equal(first_at(plan, 0), "model/screw");
    json_decref(plan);
}

// Its hole is drawn at clearance size, and its head is under the base, so the lid could slide up off it.
TEST(a_screw_with_no_thread_drawn_for_it_still_holds_the_last_part_on_its_shank)
{
    sketch model = sketch_begin();
    solid hole = sketch_rod(&model, -30, 30, 3.2);
    solid head = sketch_rod(&model, -26, -20, 5);
    sketch_part(&model, "base",
                solid_cut(model.shop, block(&model, vec(-40, -40, -20), vec(40, 40, 0)), &hole, 1));
    sketch_part(&model, "lid",
                solid_cut(model.shop, block(&model, vec(-30, -30, 0), vec(30, 30, 10)), &hole, 1));
    sketch_part(&model, "screw", solid_joined(model.shop, sketch_rod(&model, -21, 8, 3), &head, 1));
    const char *path = sketch_save(&model, "lid.step", STEP_AP214);
    const char *keys[] = {", 'roles': {'screw': 'screw'}",
                          ", 'roles': {'screw': 'screw'}, 'fasteners': true"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        json_t *plan = plan_and_play(scene_of(path, keys[i]), "lid");
        assert_string_equal(first_at(plan, 0), "model/screw");
        json_decref(plan);
    }
}

TEST(a_cap_is_turned_off_a_screw_that_is_fixed)
{
    sketch model = sketch_begin();
    solid head = sketch_rod(&model, -6, 0, 5);
    solid hole = sketch_rod(&model, 9, 25, 3);
    sketch_part(&model, "screw", solid_joined(model.shop, sketch_rod(&model, -1, 20, 3), &head, 1));
    sketch_part(&model, "cap",
                solid_cut(model.shop, block(&model, vec(-15, -10, 10), vec(15, 10, 30)), &hole, 1));
    const char *path = sketch_save(&model, "cap.step", STEP_AP214);
    const char *keys[] = {", 'fixed': ['screw'], 'roles': {'screw': 'screw'}",
                          ", 'fixed': ['screw'], 'roles': {'screw': 'screw'}, 'fasteners': true"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        json_t *plan = plan_and_play(scene_of(path, keys[i]), "cap");
        assert_true(json_is_true(json_object_get(last_step(plan), "unscrews")));
        json_decref(plan);
    }
}

TEST(a_spring_between_two_pegs_is_squeezed_out)
{
    sketch model = sketch_begin();
    const solid gap = block(&model, vec(-30, -31, -1), vec(31, 31, 25));
    const solid pegs[] = {sketch_rod(&model, -2, 4, 4), sketch_rod(&model, 20, 26, 4)};
    solid yoke = solid_cut(model.shop, block(&model, vec(-40, -30, -10), vec(30, 30, 35)), &gap, 1);
    sketch_part(&model, "yoke", solid_joined(model.shop, yoke, pegs, 2));
    sketch_part(&model, "spring", solid_coil(model.shop, 5, 0.5, (helix){.pitch = 4, .turns = 6}));
    json_t *plan = plan_and_play(
        scene_of(sketch_save(&model, "yoke.step", STEP_AP214), ", 'roles': {'spring': 'spring'}"), "spring");
    assert_true(number_at(last_step(plan), "stretch") < 0);
    json_decref(plan);
}

// The pin can leave the hub only sideways, where the housing is. The tree does not group the two.
TEST(a_group_that_the_tree_does_not_have_comes_out_together_and_is_parted_on_the_bench)
{
    sketch model = sketch_begin();
    solid pocket = block(&model, vec(-10, -10, 0), vec(10, 10, 31));
    solid pin = solid_cylinder(model.shop, vec(-10, 0, 10), vec(10, 0, 10), 2);
    sketch_part(&model, "housing",
                solid_cut(model.shop, block(&model, vec(-50, -50, -10), vec(50, 50, 30)), &pocket, 1));
    sketch_part(&model, "hub",
                solid_cut(model.shop, block(&model, vec(-10, -10, 0), vec(10, 10, 20)), &pin, 1));
    sketch_part(&model, "pin", pin);
    const char *path = sketch_save(&model, "hub.step", STEP_AP214);
    json_t *plan = plan_and_play(path, "pin");
    assert_null(text_at(plan, "with"));
    assert_int_equal(count_at(plan, "steps"), 2);
    assert_int_equal(count_at(json_array_get(json_object_get(plan, "steps"), 0), "units"), 2);
    assert_true(json_is_true(json_object_get(last_step(plan), "on_bench")));
    json_decref(plan);

    // A recording of it plays back, with its grab of two parts.
    json_decref(ask(0, WORDS("fitter", "run", path, scratch_path("out.json"), "--record",
                             scratch_path("hub.fitrec"), "--json")));
    json_decref(ask(0, WORDS("fitter", "replay", scratch_path("hub.fitrec"), "--verify", "--json")));
}

// A lid with a lip of some width over it, and a coin under that.
static const char *snapped_cup(double lip, double wall)
{
    sketch model = sketch_begin();
    const solid hollows[] = {sketch_rod(&model, 0, 12, 10), sketch_rod(&model, 11, 20, 10 - lip)};
    sketch_part(&model, "cup",
                solid_cut(model.shop, sketch_rod(&model, -wall, 12 + wall, 30), hollows, lip < 10 ? 2 : 1));
    sketch_part(&model, "lid", sketch_rod(&model, 2, 12, 10));
    sketch_part(&model, "coin", sketch_rod(&model, 0, 2, 5));
    return scene_of(sketch_save(&model, "cup.step", STEP_AP214), ", 'fixed': ['cup']");
}

TEST(a_snap_fit_is_measured_and_what_lies_behind_it_names_the_same_place)
{
    const double lips[] = {0.2, 0.5, 0.9};
    for (int i = 0; i < COUNT_OF(lips); i++) {
        json_t *audit =
            ask(0, WORDS("fitter", "audit", snapped_cup(lips[i], 3), "--effort", "0.1", "--json"));
        const json_t *lid = find(json_object_get(audit, "parts"), "id", "model/lid");
        const json_t *coin = find(json_object_get(audit, "parts"), "id", "model/coin");
        const json_t *pinch = json_object_get(lid, "interference");
        assert_string_equal(text_at(lid, "outcome"), "interferes");
        assert_string_equal(text_at(coin, "outcome"), "interferes");
        assert_false(json_is_true(json_object_get(coin, "removable")));
        assert_true(json_equal(pinch, json_object_get(coin, "interference")));
        assert_near(number_at(pinch, "depth"), lips[i], 0.1);
        vec3d point = {0};
        assert_true(json_read_point(
            &(json_place){.value = json_object_get(pinch, "point"), .key = "", .failure = &(error){""}},
            &point));
        assert_near(hypot(point.x, point.y), 10 - lips[i] / 2, 0.5);
        assert_near(point.z, 13.5, 1.6);
        json_decref(audit);
    }
}

TEST(a_deeper_snap_is_found_only_if_it_is_asked_for_and_no_give_passes_a_thin_wall)
{
    json_t *plan =
        ask(1, WORDS("fitter", "remove", snapped_cup(1.5, 3), "lid", "--effort", "0.01", "--json"));
    assert_string_equal(text_at(plan, "outcome"), "none found");
    json_decref(plan);
    plan = ask(1, WORDS("fitter", "remove", snapped_cup(1.5, 3), "lid", "--effort", "0.01", "--give", "2",
                        "--json"));
    assert_near(number_at(json_object_get(plan, "interference"), "depth"), 1.5, 0.1);
    json_decref(plan);
    plan = ask(1, WORDS("fitter", "remove", snapped_cup(10, 0.3), "lid", "--effort", "0.01", "--json"));
    assert_string_equal(text_at(plan, "proof"), "sealed in");
    json_decref(plan);
}

TEST(a_chain_of_joints_to_a_fixed_part_is_a_proof)
{
    sketch model = sketch_begin();
    sketch_box(&model, "post", vec(-50, -50, -50), vec(50, 50, 0));
    sketch_box(&model, "arm", vec(0, 0, 5), vec(10, 40, 10));
    sketch_box(&model, "finger", vec(0, 30, 15), vec(10, 60, 20));
    const char *scene = scene_of(
        sketch_save(&model, "arm.step", STEP_AP214),
        ", 'joints': [{'type': 'revolute', 'parts': ['post', 'arm'], 'point': [5, 5, 0], 'axis': [0, 0, 1]},"
        "{'type': 'revolute', 'parts': ['arm', 'finger'], 'point': [5, 35, 10], 'axis': [0, 0, 1]}]");
    json_t *plan = ask(1, WORDS("fitter", "remove", scene, "finger", "--json"));
    assert_string_equal(text_at(plan, "outcome"), "trapped");
    assert_string_equal(text_at(plan, "proof"), "joined");
    json_decref(plan);

    // A slide with no limits could take it anywhere.
    scene = scene_of(scratch_path("arm.step"), ", 'joints': [{'type': 'translational', 'parts': ['post', "
                                               "'arm'], 'point': [5, 5, 0], 'axis': [1, 0, 0]}]");
    plan = ask(1, WORDS("fitter", "remove", scene, "arm", "--json"));
    assert_string_equal(text_at(plan, "outcome"), "none found");
    json_decref(plan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_of_the_gearbox_comes_out_or_stays_in_its_unit),
        cmocka_unit_test(what_would_be_left_in_the_air_goes_to_the_bench_with_its_support),
        cmocka_unit_test(a_lid_is_lifted_even_where_sliding_it_off_would_be_shorter),
        cmocka_unit_test(an_insert_comes_out_only_in_its_unit),
        cmocka_unit_test(a_ring_springs_out_of_its_groove_and_a_seal_comes_off_its_plug_on_the_bench),
        cmocka_unit_test(a_set_screw_holds_its_shaft),
        cmocka_unit_test(a_modelled_thread_of_either_hand_is_turned_whether_or_not_threads_hold),
        cmocka_unit_test(a_cap_screw_turns_out_of_a_nut_that_its_pocket_holds),
        cmocka_unit_test(a_screw_with_no_thread_drawn_for_it_still_holds_the_last_part_on_its_shank),
        cmocka_unit_test(a_cap_is_turned_off_a_screw_that_is_fixed),
        cmocka_unit_test(a_spring_between_two_pegs_is_squeezed_out),
        cmocka_unit_test(a_group_that_the_tree_does_not_have_comes_out_together_and_is_parted_on_the_bench),
        cmocka_unit_test(a_snap_fit_is_measured_and_what_lies_behind_it_names_the_same_place),
        cmocka_unit_test(a_deeper_snap_is_found_only_if_it_is_asked_for_and_no_give_passes_a_thin_wall),
        cmocka_unit_test(a_chain_of_joints_to_a_fixed_part_is_a_proof),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
