// A property of the planner: a mechanism that was built round a way out comes apart, whatever its sizes and
// however it lies.

#include "planning/paths/mover.h"
#include "support/answers.h"

#include "mechanisms.h"
#include "samples.h"

#define REACH 200.0

// The sanitized build makes only the first mechanism of each gap.
#define ROUNDS (1 + REPEATS(1))

static void expect_way_out(const char *model)
{
    const char *task_path = scratch_path("out.json");
    json_t *plan = ask(0, WORDS("fitter", "remove", model, "part", "--task", task_path, "--json"));
    assert_string_equal(text_at(plan, "outcome"), "removable");
    json_decref(plan);

    trial run = trial_open(model);
    trial_play_file(&run, task_path);
    box3d housing = scene_box(run.scene, &run.view->state, trial_part(&run, "housing"), 1);
    assert_false(box_overlaps(scene_box(run.scene, &run.view->state, trial_part(&run, "part"), 1), housing));
    assert_int_equal(trial_count_events(&run, SIM_PASSED_THROUGH), 0);
    trial_end(&run);
}

static void expect_ways_out(mechanism_builder *build, double gap, int rounds)
{
    for (int seed = 1; seed <= rounds; seed++) {
        random_generator generator = {(uint64_t)seed << 32U | (uint64_t)(1000 * fabs(gap))};
        mechanism model = build(&generator, gap);
        const char *scene = scratch_path("mechanism.json");
        error failure;
        char *path = mechanism_save(&model, random_pose(&generator, REACH, PI), scene, &failure);
        assert_works(path, failure);
        free(path);
        print_message("A gap of %g, with seed %d.\n", gap, seed);
        expect_way_out(scene);
    }
}

static void expect_ways_out_of_any_fit(mechanism_builder *build)
{
    expect_ways_out(build, 0, ROUNDS);
    expect_ways_out(build, 0.1, ROUNDS);
    expect_ways_out(build, 0.6, ROUNDS);
}

TEST(a_block_leaves_its_slot_wherever_the_opening_is)
{
    expect_ways_out_of_any_fit(mechanism_slot);
}

TEST(a_stud_leaves_its_keyhole)
{
    expect_ways_out_of_any_fit(mechanism_keyhole);
}

TEST(a_bayonet_opens_wherever_its_slot_is)
{
    expect_ways_out_of_any_fit(mechanism_bayonet);
}

TEST(a_nut_comes_off_a_modelled_thread_of_either_hand)
{
    expect_ways_out(mechanism_right_thread, 0.1, ROUNDS);
    expect_ways_out(mechanism_left_thread, 0.15, ROUNDS);
}

// How many turns the plan's task gives the part.
static double count_turns(const trial *run, const char *task_path)
{
    task script;
    error failure;
    assert_works(task_open(task_path, run->scene, &script, &failure), failure);
    double angle = 0;
    for (int i = 0; i < script.steps.count; i++) {
        angle += script.steps.items[i].angle;
    }
    task_free(&script);
    return angle / (2 * PI);
}

static void expect_unscrewing(thread_design design, random_generator *generator)
{
    print_message("Profile %d, %d starts, a gap of %g and a nut of %g pitches.\n", design.profile,
                  design.starts, design.gap, design.nut_pitches);
    mechanism model = mechanism_thread(design);
    const char *scene = scratch_path("thread.json");
    error failure;
    char *path = mechanism_save(&model, random_pose(generator, REACH, PI), scene, &failure);
    assert_works(path, failure);
    free(path);
    expect_way_out(scene);
    trial run = trial_open(scene);
    double least_turns = (design.bolt_pitches - 0.5) / abs(design.starts);
    double turns = count_turns(&run, scratch_path("out.json"));
    assert_true(turns >= least_turns && turns < least_turns + 2);
    trial_end(&run);
}

// Threads collide as plain cylinders, so nothing but the plan keeps the nut from sliding off.
TEST(a_nut_is_turned_off_whatever_its_profile_size_fit_and_thickness)
{
    static const struct {
        int starts;
        double gap_in_pitches, nut_pitches;
    } fits[] = {{1, 0.05, 3}, {-1, 0.3, 3}, {-1, 0.1, 1}, {2, 0.2, 1.5}, {1, 0, 1.5}};

    random_generator generator = {1};
    for (int i = 0; i < COUNT_OF(fits); i++) {
        for (tooth_profile profile = 0; profile < TOOTH_PROFILE_COUNT; profile++) {
            double diameter = random_between(&generator, 5, 25);
            double pitch = diameter * random_between(&generator, 0.1, 0.2);
            expect_unscrewing((thread_design){profile, diameter, pitch, fits[i].gap_in_pitches * pitch,
                                              fits[i].starts, fits[i].nut_pitches, fits[i].nut_pitches + 3},
                              &generator);
        }
    }
}

// By itself the bolt is of no listed size, and the nut is an M14.
TEST(a_thread_holds_though_its_two_parts_are_taken_for_different_sizes)
{
    mechanism model = mechanism_thread((thread_design){V_TOOTH, 13.42, 2.27, 0.1, 1, 4, 7});
    const char *scene = scratch_path("odd.json");
    error failure;
    char *path = mechanism_save(&model, pose_identity(), scene, &failure);
    assert_works(path, failure);
    free(path);
    trial run = trial_open(scene);
    trial_play(&run,
               "{'settings': {'threads': true}}, {'grab': 'part'}, {'move': [0, 0, 40]}, {'release': true}");
    assert_true(vec_length(trial_shift(&run, "part")) < 0.1);
    trial_end(&run);
}

TEST(a_nut_comes_off_a_twisted_bar)
{
    expect_ways_out(mechanism_twisted_bar, 0.3, ROUNDS);
}

TEST(a_collar_follows_a_bent_rod)
{
    expect_ways_out(mechanism_bent_rod, 0.2, ROUNDS);
}

TEST(a_rod_finds_the_mouth_of_a_bug_trap)
{
    expect_ways_out(mechanism_bug_trap, 1.5, ROUNDS);
}

TEST(the_alpha_puzzle_twists_apart)
{
    expect_ways_out(mechanism_alpha, -0.5, 1);
}

// A bolt of 8 by 24 mm, whose head is 5.5 mm high, stands in a hole right through a plate that is 20 mm
// thick.
static const char *save_bolt_under_roof(double hole_radius, double headroom, pose3d pose)
{
    modeller *shop = modeller_create();
    solid cuts[2] = {solid_box(shop, box_make(vec(-70, -50, 0), vec(70, 50, headroom))),
                     solid_cylinder(shop, vec(0, 0, 1), vec(0, 0, -21), hole_radius)};
    solid block = solid_box(shop, box_make(vec(-60, -60, -20), vec(60, 60, headroom + 3)));
    mechanism model = {.shop = shop, .solids = {solid_cut(shop, block, cuts, 2), model_bolt(shop)}};
    const char *scene = scratch_path("roof.json");
    error failure;
    char *path = mechanism_save(&model, pose, scene, &failure);
    assert_works(path, failure);
    free(path);
    return scene;
}

// The planner tries a proof only when it has found no path, so this asks the proof alone.
static bool is_proved_confined(const char *model)
{
    trial run = trial_open(model);
    planning_scene planning;
    error failure;
    fitter_scene *fork = scene_fork(run.scene, &run.scene->start, &run.scene->settings);
    assert_works(planning_scene_open(fork, false, NULL, &planning, &failure), failure);
    body_table bodies = bodies_create(&planning, -1);
    int_list movers = {&bodies.by_part[trial_part(&run, "part")], 1, 1};
    int_list obstacles = {&bodies.by_part[trial_part(&run, "housing")], 1, 1};
    part_mover mover = mover_create(&bodies, &movers, &obstacles, 1);
    bool is_confined = mover_is_confined(&mover);
    mover_free(&mover);
    bodies_free(&bodies);
    planning_scene_close(&planning);
    trial_end(&run);
    return is_confined;
}

TEST(a_bolt_under_a_roof_is_trapped_only_if_it_can_neither_rise_nor_tilt_out)
{
    static const struct {
        double hole_radius, headroom;
        bool is_trapped;
    } cases[] = {
        {4, 20, true},
        {4.2, 12, true},
        {4, 29.6, false}, // it rises clear, and slides away
        {6, 27, false},   // it tilts out of the wide hole
    };

    random_generator generator = {1};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        pose3d pose = random_pose(&generator, REACH, PI);
        const char *model = save_bolt_under_roof(cases[i].hole_radius, cases[i].headroom, pose);
        assert_int_equal(is_proved_confined(model), cases[i].is_trapped);
        if (!cases[i].is_trapped) {
            expect_way_out(model);
            continue;
        }
        json_t *plan = ask(1, WORDS("fitter", "remove", model, "part", "--effort", "0.01", "--json"));
        assert_string_equal(text_at(plan, "outcome"), "trapped");
        assert_string_equal(text_at(plan, "proof"), "confined");
        json_decref(plan);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_leaves_its_slot_wherever_the_opening_is),
        cmocka_unit_test(a_stud_leaves_its_keyhole),
        cmocka_unit_test(a_bayonet_opens_wherever_its_slot_is),
        cmocka_unit_test(a_nut_comes_off_a_modelled_thread_of_either_hand),
        cmocka_unit_test(a_nut_is_turned_off_whatever_its_profile_size_fit_and_thickness),
        cmocka_unit_test(a_thread_holds_though_its_two_parts_are_taken_for_different_sizes),
        cmocka_unit_test(a_nut_comes_off_a_twisted_bar),
        cmocka_unit_test(a_collar_follows_a_bent_rod),
        cmocka_unit_test(a_rod_finds_the_mouth_of_a_bug_trap),
        cmocka_unit_test(the_alpha_puzzle_twists_apart),
        cmocka_unit_test(a_bolt_under_a_roof_is_trapped_only_if_it_can_neither_rise_nor_tilt_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
