// An audit's verdict, its problems, and the parts that are marked as meant to be replaced.

#include "support/answers.h"

static const char *first_unit(const json_t *answer, size_t problem)
{
    const json_t *units =
        json_object_get(json_array_get(json_object_get(answer, "problems"), problem), "units");
    return json_string_value(json_array_get(units, 0));
}

static size_t count_in(const json_t *answer, size_t problem, const char *key)
{
    return json_array_size(
        json_object_get(json_array_get(json_object_get(answer, "problems"), problem), key));
}

static const char *grade_in(const json_t *answer)
{
    return text_at(json_object_get(answer, "verdict"), "grade");
}

static json_t *audit_bay(const char *marks)
{
    return ask(0, WORDS("fitter", "audit", (SAMPLE("bay.json")), "--effort", "0.3", "--json",
                        marks ? "--replaceable" : NULL, marks));
}

TEST(the_faults_of_one_part_and_of_like_parts_are_one_problem_and_what_stops_work_leads)
{
    json_t *answer = audit_bay(NULL);
    assert_string_equal(grade_in(answer), "stopped");
    assert_int_equal(json_array_size(json_object_get(answer, "problems")), 3);
    assert_string_equal(first_unit(answer, 0), "bay/strap bolt");
    assert_string_equal(first_unit(answer, 1), "bay/earth screw");
    assert_says(first_unit(answer, 2), "electronics box");
    assert_int_equal(count_in(answer, 2, "units"), 2);
    json_decref(answer);
}

TEST(the_verdict_is_on_the_marked_parts_and_their_problems_lead)
{
    json_t *answer = audit_bay("electronics box-1, mount-1/box bolt");
    assert_string_equal(grade_in(answer), "breaks rules");
    assert_says(text_at(json_object_get(answer, "verdict"), "reason"), "1 of the 2 parts that are meant");
    assert_says(first_unit(answer, 0), "electronics box");
    json_decref(answer);

    answer = audit_bay("mount-1/box bolt,frame");
    assert_string_equal(grade_in(answer), "clear");
    assert_says(text_at(json_object_get(answer, "verdict"), "reason"), "not judged: frame.");
    json_decref(answer);

    ending refusal =
        process_run(WORDS("fitter", "audit", (SAMPLE("bay.json")), "--replaceable", "trolley,strap blot"));
    assert_int_equal(refusal.status, 2);
    assert_says(refusal.errors.data, "strap blot");
    ending_free(&refusal);
}

// The lid is snapped under a lip, and two coins lie beneath it.
static const char *save_snapped_box(void)
{
    sketch model = sketch_begin();
    const solid hollows[] = {solid_box(model.shop, box_make(vec(-20, -20, 0), vec(20, 20, 12))),
                             solid_box(model.shop, box_make(vec(-19.5, -19.5, 0), vec(19.5, 19.5, 20)))};
    solid block = solid_box(model.shop, box_make(vec(-30, -30, -5), vec(30, 30, 14)));
    sketch_part(&model, "cup", solid_cut(model.shop, block, hollows, COUNT_OF(hollows)));
    sketch_box(&model, "lid", vec(-20, -20, 8), vec(20, 20, 12));
    sketch_box(&model, "coin-1", vec(-15, -5, 0), vec(-5, 5, 2));
    sketch_box(&model, "coin-2", vec(5, -5, 0), vec(15, 5, 2));
    return sketch_save(&model, "snap.step", STEP_AP214);
}

TEST(a_part_that_only_waits_is_counted_under_the_problem_and_a_saved_scene_keeps_its_marks)
{
    error failure;
    fitter_scene *scene = scene_open(save_snapped_box(), NULL, &failure);
    assert_works(scene, failure);
    scene_mark_replaceable(scene, 0, true);
    scene_mark_replaceable(scene, assembly_find(&scene->assembly, "cup", &failure), false);
    scene_mark_replaceable(scene, assembly_find(&scene->assembly, "lid", &failure), false);
    const char *path = scratch_path("marked.json");
    assert_works(scene_save(scene, &scene->settings, &scene->start, path, &failure), failure);
    scene_free(scene);

    json_t *answer = ask(0, WORDS("fitter", "audit", path, "--effort", "0.1", "--json"));
    assert_int_equal(json_array_size(json_object_get(answer, "problems")), 1);
    assert_string_equal(first_unit(answer, 0), "model/lid");
    assert_int_equal(count_in(answer, 0, "units"), 1);
    assert_int_equal(count_in(answer, 0, "waiting"), 2);
    json_decref(answer);

    ending result = process_run(WORDS("fitter", "audit", path, "--effort", "0.1"));
    assert_says(result.output.data,
                "Can it be serviced? No. No workable way was found to take out both parts");
    assert_says(strstr(result.output.data, "see problem 1"), "This holds up 2 more parts: 2 × coin.");
    ending_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_faults_of_one_part_and_of_like_parts_are_one_problem_and_what_stops_work_leads),
        cmocka_unit_test(the_verdict_is_on_the_marked_parts_and_their_problems_lead),
        cmocka_unit_test(
            a_part_that_only_waits_is_counted_under_the_problem_and_a_saved_scene_keeps_its_marks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
