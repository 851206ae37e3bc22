// Taking the dense sample apart: its hardware, its units and its lag.

#include "collision/clashes.h"
#include "hardware/gearbox.h"

static trial open_gearbox(const char *keys)
{
    char *text = text_format("{'format': 'fitter-scene', 'version': 1, 'models': ['" GEARBOX "'] %s}", keys);
    trial run = trial_open(scratch_file("gearbox.json", text));
    free(text);
    return run;
}

static int count_moved(const trial *run)
{
    int count = 0;
    for (int part = 0; part < run->scene->assembly.parts.count; part++) {
        count += !pose_equal(run->view->state.poses[part], run->scene->start.poses[part]);
    }
    return count;
}

static void pull(trial *run, const char *name, vec3d shift)
{
    char *steps = text_format("{'grab': '%s'}, {'move': [%g, %g, %g], 'frames': 30}, {'release': true}", name,
                              shift.x, shift.y, shift.z);
    trial_play(run, steps);
    free(steps);
}

TEST(a_screw_comes_out_alone_from_every_kind_of_thread_and_goes_back)
{
    static const struct {
        const char *name;
        vec3d shift;
    } screws[] = {
        {"foot screw-1", {0, 0, 25}},      // a plain nut
        {"cover cap screw-1", {0, 0, 30}}, // a hole at tap size
        {"cover screw-1", {0, 0, 30}},     // countersunk
        {"board screw-1", {0, 0, 20}},     // an insert
        {"right-hand screw", {0, -22, 0}}, // a modelled nut
        {"left-hand screw", {0, -22, 0}},  // of either hand
        {"link screw-1", {0, 0, 30}},      // a group that nothing fixed holds
    };

    trial run = open_gearbox("");
    for (int i = 0; i < COUNT_OF(screws); i++) {
        pull(&run, screws[i].name, screws[i].shift);
        assert_at(trial_shift(&run, screws[i].name), screws[i].shift, 0.01);
        assert_int_equal(count_moved(&run), 1);
        pull(&run, screws[i].name, vec_negate(screws[i].shift));
        assert_at(trial_shift(&run, screws[i].name), vec(0, 0, 0), 0.01);
        trial_command(&run, (sim_command){.type = SIM_RESET});
    }
    trial_end(&run);
}

static double travel_of(const trial *run, const char *name)
{
    vec3d centre = box_centre(run->scene->assembly.parts.items[trial_part(run, name)].box);
    return pose_apply(trial_motion(run, name), centre).y - centre.y;
}

TEST(a_nut_turns_off_a_modelled_thread_by_its_pitch_and_hand)
{
    trial run = open_gearbox(", 'fasteners': true, 'fixed': ['base', 'right-hand screw', 'left-hand screw']");
    pull(&run, "right-hand nut", vec(0, 20, 0));
    assert_near(travel_of(&run, "right-hand nut"), 0, 0.01);
    int64_t first_frame = run.view->frame;
    trial_play(
        &run, "{'grab': 'right-hand nut'}, {'turn': {'axis': [0, 1, 0], 'degrees': 720}}, {'release': true},"
              "{'grab': 'left-hand nut'}, {'turn': {'axis': [0, 1, 0], 'degrees': -720}}, {'release': true}");
    assert_near(travel_of(&run, "right-hand nut"), 2 * 1.25, 0.05);
    assert_near(travel_of(&run, "left-hand nut"), 2 * 1.25, 0.05);
    assert_int_equal(run.view->frame - first_frame, 2 * 92);

    trial_play(&run,
               "{'grab': 'left-hand nut'}, {'turn': {'axis': [0, 1, 0], 'degrees': -1800}, 'frames': 180},"
               "{'move': [0, 15, 0]}, {'release': true}");
    assert_int_equal(trial_count_events(&run, SIM_UNTHREADED), 1);
    assert_true(travel_of(&run, "left-hand nut") > 20);
    trial_end(&run);
}

TEST(the_housing_stays_while_its_screws_are_in)
{
    trial run = open_gearbox("");
    pull(&run, "input shaft", vec(0, 0, 40));
    assert_near(vec_length(trial_shift(&run, "housing")), 0, CONTACT_TOLERANCE);
    trial_end(&run);
}

TEST(the_cover_lifts_off_its_dowels_once_its_screws_are_out_and_the_housing_stays)
{
    static const char *const screws[] = {"cover screw-1", "cover screw-2",     "cover screw-3",
                                         "cover screw-4", "cover cap screw-1", "cover cap screw-2"};
    trial run = open_gearbox("");
    for (int i = 0; i < COUNT_OF(screws); i++) {
        pull(&run, screws[i], vec(0, 0, 80));
    }
    pull(&run, "cover", vec(0, 0, 40));
    assert_at(trial_shift(&run, "cover"), vec(0, 0, 40), 0.05);
    assert_at(trial_shift(&run, "O-ring"), vec(0, 0, 40), 0.05);
    assert_at(trial_shift(&run, "housing"), vec(0, 0, 0), 0);
    trial_end(&run);
}

TEST(a_hand_takes_a_whole_unit_until_it_is_opened_and_undo_closes_it_again)
{
    trial run = open_gearbox("");
    int controller = node_named(run.scene, "controller");
    int chip = part_named(run.scene, "chip");
    for (int i = 1; i <= 4; i++) {
        char *steps = text_format("{'put_away': 'board screw-%d'}", i);
        trial_play(&run, steps);
        free(steps);
    }
    pull(&run, "controller", vec(0, 0, 30));
    assert_at(trial_shift(&run, "chip"), vec(0, 0, 30), 1e-6);
    assert_int_equal(count_moved(&run), 8);

    trial_command(&run, (sim_command){.type = SIM_OPEN_UNIT, .node = controller});
    assert_int_not_equal(run.view->state.units[chip], controller);
    trial_command(&run, (sim_command){.type = SIM_UNDO});
    assert_int_equal(run.view->state.units[chip], controller);

    // Naming a member takes it out of its unit.
    trial_play(&run, "{'fix': 'controller/board'}");
    pull(&run, "chip", vec(0, 0, 20));
    assert_at(trial_shift(&run, "chip"), vec(0, 0, 50), 1e-6);
    assert_at(trial_shift(&run, "controller/board"), vec(0, 0, 30), 1e-6);
    trial_play(&run, "{'undo': true}");
    assert_int_equal(run.view->state.units[chip], controller);
    trial_end(&run);
}

// Returns the frames that were behind.
static int shake(trial *run, int node)
{
    const assembly_node *held_node = &run->scene->assembly.nodes.items[node];
    vec3d centre =
        box_centre(scene_box(run->scene, &run->view->state, held_node->first_part, held_node->part_count));
    sim_command grab = {.type = SIM_GRAB, .node = node};
    int late_frames = 0;
    for (int frame = 0; frame <= 180; frame++) {
        double distance = 25 * sin(2 * PI * frame / 60);
        pose3d hand = pose_at(vec_add_scaled(centre, vec_axis(frame / 60 % 3), distance));
        sim_step(run->sim, &(sim_input){{hand}, &grab, frame == 0});
        late_frames += run->view->behind;
    }
    return late_frames;
}

static double depth_between(const clash_report *report, const int parts[2])
{
    for (int i = 0; i < report->clashes.count; i++) {
        if (memcmp(report->clashes.items[i].parts, parts, 2 * sizeof *parts) == 0) {
            return report->clashes.items[i].depth;
        }
    }
    return 0;
}

static void expect_no_new_clash(const trial *run, const clash_report *design_report)
{
    clash_report report;
    assert_true(clashes_find(run->scene, &run->view->state, 2 * CONTACT_TOLERANCE, 0, NULL, &report));
    for (int i = 0; i < report.clashes.count - report.expected_count; i++) {
        const clash *finding = &report.clashes.items[i];
        assert_true(finding->depth <= depth_between(design_report, finding->parts) + 2 * CONTACT_TOLERANCE);
    }
    clash_report_free(&report);
}

// Lag counts work, never time, so this bound holds on any machine.
TEST(at_most_one_frame_in_a_hundred_is_behind_whichever_unit_is_shaken)
{
    trial run = open_gearbox("");
    const scene_state *start = &run.scene->start;
    clash_report design_report;
    assert_true(clashes_find(run.scene, start, DEFAULT_CLASH_DEPTH, 0, NULL, &design_report));
    int_list units = {0};
    for (int part = 0; part < run.scene->assembly.parts.count; part++) {
        list_include(&units, start->units[part]);
    }
    int late_frames = 0;
    int frames = 0;
    for (int i = 0; i < units.count; i += 10 / REPEATS(10)) {
        late_frames += shake(&run, units.items[i]);
        frames += 181;
        if (i % 20 == 0) {
            expect_no_new_clash(&run, &design_report);
        }
        trial_command(&run, (sim_command){.type = SIM_UNDO});
        assert_int_equal(count_moved(&run), 0);
    }
    print_message("%d of %d frames were behind\n", late_frames, frames);
    assert_true(late_frames <= frames / 100);
    free(units.items);
    clash_report_free(&design_report);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_screw_comes_out_alone_from_every_kind_of_thread_and_goes_back),
        cmocka_unit_test(a_nut_turns_off_a_modelled_thread_by_its_pitch_and_hand),
        cmocka_unit_test(the_housing_stays_while_its_screws_are_in),
        cmocka_unit_test(the_cover_lifts_off_its_dowels_once_its_screws_are_out_and_the_housing_stays),
        cmocka_unit_test(a_hand_takes_a_whole_unit_until_it_is_opened_and_undo_closes_it_again),
        cmocka_unit_test(at_most_one_frame_in_a_hundred_is_behind_whichever_unit_is_shaken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
