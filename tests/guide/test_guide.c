// The guide, with a task for its trainee.

#include "guide/guide.h"
#include "support/answers.h"
#include "support/bolted_lid.h"

enum {
    SETTLING_STEPS = 6
};

typedef struct lesson {
    trial run;
    planning_scene planning;
    work_procedure procedure;
    work_guide guide;
} lesson;

static lesson *lesson_open(const char *path, const char *name)
{
    error failure;
    lesson *job = NEW(lesson, 1);
    job->run = trial_open(path);
    const sim_view *view = job->run.view;
    int node = assembly_find(&job->run.scene->assembly, name, &failure);
    assert_works(node >= 0 &&
                     planning_scene_open(scene_fork(job->run.scene, &view->state, &view->settings), true,
                                         NULL, &job->planning, &failure) &&
                     procedure_for_node(&job->planning, node, NULL, &job->procedure, &failure),
                 failure);
    job->guide = guide_create(&job->procedure);
    return job;
}

static void lesson_close(lesson *job)
{
    guide_free(&job->guide);
    procedure_free(&job->procedure);
    planning_scene_close(&job->planning);
    trial_end(&job->run);
    free(job);
}

static void step(lesson *job, sim_input input)
{
    sim_command_list commands = {0};
    for (int i = 0; i < input.command_count; i++) {
        PUSH(commands, input.commands[i]);
    }
    guide_help(&job->guide, job->run.view, &commands);
    input.commands = commands.items;
    input.command_count = commands.count;
    sim_step(job->run.sim, &input);
    guide_observe(&job->guide, job->run.view, &input);
    free(commands.items);
}

static void settle(lesson *job)
{
    for (int i = 0; i < SETTLING_STEPS; i++) {
        step(job, (sim_input){.hands = {pose_identity(), pose_identity()}});
    }
}

static void command(lesson *job, sim_command_type type)
{
    step(job, (sim_input){{pose_identity(), pose_identity()}, &(sim_command){.type = type, .node = -1}, 1});
    settle(job);
}

static void play_task(lesson *job, json_t *value)
{
    error failure;
    task script;
    assert_works(
        task_read(&(json_place){.value = value, .key = "task", .failure = &failure}, job->run.scene, &script),
        failure);
    for (sim_input input; task_next_input(&script, job->run.view, &input);) {
        step(job, input);
    }
    task_free(&script);
    json_decref(value);
    settle(job);
}

// Takes over the steps, and lets go after them.
static void play(lesson *job, char *steps)
{
    char *text = text_format("{'steps': [%s, {'release': true}]}", steps);
    play_task(job, json_load_file(scratch_file("task.json", text), 0, NULL));
    free(text);
    free(steps);
}

static void shift(lesson *job, const char *name, vec3d by)
{
    play(job, text_format("{'grab': '%s'}, {'move': [%g, %g, %g]}", name, by.x, by.y, by.z));
}

// Carries a part straight to some offset from where it was designed.
static void carry_to(lesson *job, const char *name, vec3d offset)
{
    int part = trial_part(&job->run, name);
    vec3d middle = box_centre(job->run.scene->assembly.parts.items[part].box);
    shift(job, name, vec_sub(vec_add(middle, offset), pose_apply(trial_motion(&job->run, name), middle)));
}

static void turn(lesson *job, const char *tool, const char *name, double degrees)
{
    play(job, text_format("{'tool': '%s', 'on': '%s'}, {'swing': %g}", tool, name, degrees));
}

static void unscrew(lesson *job, const char *name)
{
    turn(job, "hex key", name, 40);
    shift(job, name, vec(0, 0, 50));
}

static bool is_present(const lesson *job, const char *name)
{
    return job->run.view->state.present[trial_part(&job->run, name)];
}

static void expect_prompt(const lesson *job, const char *words)
{
    char *prompt = guide_prompt(&job->guide, job->run.view);
    assert_says(prompt, words);
    free(prompt);
}

static void expect_mistake(const lesson *job, int count, mistake_kind kind, const char *words)
{
    assert_int_equal(job->guide.mistakes.count, count);
    assert_int_equal(LAST(job->guide.mistakes).kind, kind);
    assert_says(LAST(job->guide.mistakes).text, words);
}

static void take_lid_off(lesson *job)
{
    unscrew(job, "screw-2");
    unscrew(job, "screw-1");
    shift(job, "lid", vec(0, 0, 60));
}

// It waits wherever its path ends, and so is brought over its place first.
static void put_lid_on(lesson *job, double height)
{
    vec3d offset = trial_shift(&job->run, "lid");
    carry_to(job, "lid", vec(offset.x, offset.y, 40));
    carry_to(job, "lid", vec(0, 0, 40));
    carry_to(job, "lid", vec(0, 0, height));
}

TEST(a_whole_job_is_followed_with_like_screws_in_any_order_and_in_each_others_holes)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    expect_prompt(job, "put the hex key 5 on it, and swing the handle anticlockwise");
    turn(job, "hex key", "screw-2", -40);
    expect_prompt(job, "Loosen");
    unscrew(job, "screw-2");
    assert_int_equal(job->guide.step, 0);
    assert_false(is_present(job, "screw-2") || is_present(job, "washer-2") || is_present(job, "nut-2"));
    unscrew(job, "screw-1");
    assert_int_equal(job->guide.step, 1);
    assert_true(
        pose_equal(trial_motion(&job->run, "lid"), pose_identity())); // it was held still under the tool
    assert_false(job->run.view->state.fixed[trial_part(&job->run, "lid")]);
    shift(job, "lid", vec(0, 0, 60));
    expect_prompt(job, "Push the new lid");
    assert_true(is_present(job, "lid"));
    put_lid_on(job, 0);
    assert_int_equal(job->guide.step, 3);
    assert_true(is_present(job, "screw-1") && is_present(job, "washer-1") && is_present(job, "nut-2"));

    carry_to(job, "screw-2", vec(0, 0, 90));
    carry_to(job, "screw-1", vec(0, 0, 50));
    carry_to(job, "screw-1", vec(40, 0, 50));
    carry_to(job, "screw-1", vec(40, 0, 0));
    expect_prompt(job, "Push the M6");
    carry_to(job, "screw-2", vec(-40, 0, 90));
    carry_to(job, "screw-2", vec(-40, 0, 0));
    expect_prompt(job, "swing the handle clockwise");
    turn(job, "hex key", "screw-1", -40);
    assert_false(guide_is_finished(&job->guide));
    turn(job, "hex key", "screw-2", -40);
    assert_true(guide_is_finished(&job->guide));
    command(job, SIM_UNDO);
    expect_prompt(job, "Tighten");
    command(job, SIM_REDO);
    assert_true(guide_is_finished(&job->guide));
    char *summary = guide_summary(&job->guide);
    assert_says(summary, "Finished with no mistakes");
    free(summary);
    assert_true(guide_seconds(&job->guide, 0) > 5);
    lesson_close(job);
}

TEST(each_kind_of_mistake_is_noticed_once)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    shift(job, "block", vec(0, 0, 30));
    expect_mistake(job, 1, MISTAKE_WRONG_PART, "The block should stay");
    expect_prompt(job, "Put the block back");
    shift(job, "block", vec(0, 0, -30));
    expect_prompt(job, "Loosen");
    shift(job, "lid", vec(0, 0, 1));
    expect_mistake(job, 2, MISTAKE_WRONG_ORDER, "belongs to step 2");
    turn(job, "hex driver", "screw-1", 40);
    expect_mistake(job, 3, MISTAKE_WRONG_TOOL,
                   "hex driver 5 was used, where the step calls for the hex key 5");
    shift(job, "screw-1", vec(0, 0, 50));
    shift(job, "screw-2", vec(0, 0, 50));
    expect_mistake(job, 4, MISTAKE_NO_TOOL, "without being loosened");

    play(job, text_copy("{'grab': 'lid'}, {'move': [0, 0, 8]}, {'move': [60, 0, 0]}, {'move': [0, 0, 0]}, "
                        "{'move': [-60, 0, 0]}"));
    expect_mistake(job, 5, MISTAKE_FORCED, "The lid was forced against the block.");
    assert_int_equal(job->guide.step, 2);
    put_lid_on(job, 5);
    expect_mistake(job, 6, MISTAKE_NOT_SEATED, "left 5 mm from its seat");
    assert_int_equal(job->guide.step, 2);
    carry_to(job, "lid", vec(0, 0, 0));
    shift(job, "block", vec(0, 0, 30));
    guide_skip_step(&job->guide);
    settle(job);
    assert_true(guide_is_finished(&job->guide));
    assert_int_equal(job->guide.mistakes.items[7].kind, MISTAKE_SKIPPED);
    expect_mistake(job, 9, MISTAKE_NOT_SEATED, "The block was left out of its place.");
    lesson_close(job);
}

TEST(a_lid_that_is_laid_on_crosswise_is_not_seated)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    take_lid_off(job);
    put_lid_on(job, 40);
    play(job,
         text_copy("{'grab': 'lid'}, {'turn': {'axis': [0, 0, 1], 'degrees': 90}}, {'move': [0, 0, -40]}"));
    expect_mistake(job, 1, MISTAKE_NOT_SEATED, "turned the wrong way");
    play(job, text_copy("{'grab': 'lid'}, {'turn': {'axis': [0, 0, 1], 'degrees': 90}}"));
    assert_int_equal(job->guide.step, 3); // half a turn leaves it as it was
    lesson_close(job);
}

TEST(undo_and_redo_cross_from_the_refitting_to_the_removal_and_back)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    take_lid_off(job);
    assert_int_equal(job->guide.step, 2);
    command(job, SIM_UNDO);
    assert_int_equal(job->guide.step, 1);
    command(job, SIM_UNDO);
    assert_int_equal(job->guide.step, 0);
    assert_true(is_present(job, "screw-1") && is_present(job, "nut-1"));
    command(job, SIM_REDO);
    command(job, SIM_REDO);
    assert_int_equal(job->guide.step, 2);
    put_lid_on(job, 0);
    assert_int_equal(job->guide.step, 3);
    command(job, SIM_UNDO);
    assert_int_equal(job->guide.step, 2);
    assert_false(is_present(job, "screw-1"));
    carry_to(job, "lid", vec(0, 0, 0));

    // Taking the new lid away again, and undoing that, is still a part of the refitting.
    play(job, text_copy("{'put_away': 'lid'}"));
    assert_int_equal(job->guide.step, 2);
    command(job, SIM_UNDO);
    assert_int_equal(job->guide.step, 3);
    assert_int_equal(job->guide.undo_count, 4);
    command(job, SIM_RESET);
    assert_int_equal(job->guide.step, 0);
    expect_prompt(job, "Loosen");
    lesson_close(job);
}

TEST(with_threads_that_hold_the_nut_is_held_while_the_screw_is_turned_out)
{
    lesson *job = lesson_open(bolted_lid(false, ", 'threads': true"), "lid");
    turn(job, "hex key", "screw-1", 40);
    expect_prompt(job, "right out of its thread");
    shift(job, "screw-1", vec(0, 0, 50));
    assert_true(is_present(job, "screw-1"));
    play(job, text_copy("{'tool': 'hex key', 'on': 'screw-1'}, {'swing': 3600, 'frames': 400}"));
    shift(job, "screw-1", vec(0, 0, 50));
    assert_false(is_present(job, "screw-1") || is_present(job, "nut-1"));
    lesson_close(job);
}

// The seal is on a plug, which must be carried to the bench with it, and it must be sprung off.
TEST(a_group_goes_to_the_bench_and_is_worked_on_wherever_it_is_left)
{
    lesson *job = lesson_open(SAMPLE("gearbox.json"), "O-ring");
    play(job,
         text_copy("{'grab': 'plug'}, {'move': [0, 0, 100]}, {'turn': {'axis': [1, 0, 0], 'degrees': 180}}"));
    assert_int_equal(job->guide.step, 1);
    shift(job, "O-ring", vec(0, 0, 60));
    assert_int_equal(job->guide.step, 2);
    int ring = trial_part(&job->run, "O-ring");
    vec3d middle = box_centre(job->run.scene->assembly.parts.items[ring].box);
    shift(job, "O-ring",
          vec_sub(pose_apply(trial_motion(&job->run, "plug"), middle),
                  pose_apply(trial_motion(&job->run, "O-ring"), middle)));
    assert_int_equal(job->guide.step, 3);
    play(job,
         text_copy(
             "{'grab': 'plug'}, {'turn': {'axis': [1, 0, 0], 'degrees': -180}}, {'move': [0, 0, -100]}"));
    assert_true(guide_is_finished(&job->guide));
    assert_int_equal(job->guide.mistakes.count, 0);
    lesson_close(job);
}

// The block is taken off the lid on the bench, which leaves nothing there but the lid itself.
TEST(a_part_that_is_left_alone_on_the_bench_needs_no_taking_out)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    procedure_free(&job->procedure);
    guide_free(&job->guide);
    const cad_assembly *assembly = &job->run.scene->assembly;
    const int parts[] = {trial_part(&job->run, "lid"), trial_part(&job->run, "block")};
    move_list moves = {0};
    for (int i = 0; i < 3; i++) {
        removal_path path = {
            .node = assembly->parts.items[parts[i % 2]].node, .to_bench = i == 0, .is_on_bench = i > 0};
        PUSH(path.parts, parts[i % 2]);
        if (i == 0) {
            PUSH(path.parts, parts[1]);
            PUSH(path.companions, assembly->parts.items[parts[1]].node);
        }
        PUSH(path.waypoints, pose_identity());
        PUSH(path.waypoints, pose_at(vec(0, 0, 60)));
        PUSH(moves, (procedure_move){.path = path});
    }
    job->procedure = procedure_from_moves(&job->planning, assembly->parts.items[parts[0]].node, moves, false);
    job->guide = guide_create(&job->procedure);
    assert_string_equal(job->procedure.steps.items[2].text, "The old lid is now free. Set it aside.");
    guide_skip_step(&job->guide);
    settle(job);
    assert_int_equal(job->guide.step, 1);
    shift(job, "block", vec(0, 0, 60));
    assert_int_equal(job->guide.step, 4);
    command(job, SIM_UNDO);
    assert_int_equal(job->guide.step, 1);
    lesson_close(job);
}

TEST(a_tight_fit_that_catches_is_pressed_home_by_a_trainee_who_pushes_it_all_the_way)
{
    lesson *job = lesson_open(bolted_lid(false, ""), "lid");
    take_lid_off(job);
    put_lid_on(job, 40);

    // A washer that is left lying under it stands for whatever catches.
    int washer = trial_part(&job->run, "washer-1");
    const assembly_part *design = &job->run.scene->assembly.parts.items[washer];
    sim_command bring = {
        .type = SIM_BRING, .node = design->node, .pose = pose_mul(pose_at(vec(20, 0, -3)), design->design)};
    step(job, (sim_input){{pose_identity(), pose_identity()},
                          (sim_command[]){bring, {.type = SIM_FIX, .node = design->node}},
                          2});
    carry_to(job, "lid", vec(0, 0, 0));
    assert_int_equal(job->guide.step, 3);
    assert_at(trial_shift(&job->run, "lid"), vec(0, 0, 0), 1e-6);
    lesson_close(job);
}

TEST(skipping_every_step_takes_the_product_apart_and_puts_it_together)
{
    lesson *job = lesson_open(SAMPLE("gearbox.json"), "input shaft");
    int count = job->procedure.steps.count;
    for (int index = 0; index < count; index++) {
        assert_int_equal(job->guide.step, index);
        guide_skip_step(&job->guide);
        settle(job);
    }
    assert_true(guide_is_finished(&job->guide));
    expect_mistake(job, count, MISTAKE_SKIPPED, "was not put back by hand");
    for (int part = 0; part < loaded_part_count(&job->run.scene->assembly); part++) {
        assert_true(job->run.view->state.present[part]);
        assert_at(scene_motion(job->run.scene, &job->run.view->state, part).position, vec(0, 0, 0), 1e-6);
    }
    lesson_close(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_whole_job_is_followed_with_like_screws_in_any_order_and_in_each_others_holes),
        cmocka_unit_test(each_kind_of_mistake_is_noticed_once),
        cmocka_unit_test(a_lid_that_is_laid_on_crosswise_is_not_seated),
        cmocka_unit_test(undo_and_redo_cross_from_the_refitting_to_the_removal_and_back),
        cmocka_unit_test(with_threads_that_hold_the_nut_is_held_while_the_screw_is_turned_out),
        cmocka_unit_test(a_group_goes_to_the_bench_and_is_worked_on_wherever_it_is_left),
        cmocka_unit_test(a_part_that_is_left_alone_on_the_bench_needs_no_taking_out),
        cmocka_unit_test(a_tight_fit_that_catches_is_pressed_home_by_a_trainee_who_pushes_it_all_the_way),
        cmocka_unit_test(skipping_every_step_takes_the_product_apart_and_puts_it_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
