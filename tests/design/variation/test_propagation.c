// `fitter vary`, on the paper's three examples.

#include "cad/import/import.h"
#include "support/fixture.h"
#include "support/process.h"

#define SAMPLE(name) SOURCE_FOLDER "/assets/samples/variations/" name ".json"

// A sample with some of its keys replaced.
static const char *altered(const char *sample, const char *keys)
{
    json_t *spec = json_load_file(sample, 0, NULL);
    json_t *changes = json_load_file(scratch_file("changes.json", keys), 0, NULL);
    const char *path = scratch_path("spec.json");
    assert_int_equal(json_object_update(spec, changes), 0);
    assert_int_equal(json_dump_file(spec, path, 0), 0);
    json_decref(spec);
    json_decref(changes);
    return path;
}

static json_t *vary(const char *path, int status)
{
    return ending_json(process_run(WORDS("fitter", "vary", path, "--json")), status);
}

static json_t *value_of(const json_t *answer, int joint, const char *key)
{
    return json_object_get(json_array_get(json_object_get(answer, "joints"), (size_t)joint), key);
}

static double number(const json_t *list, int index)
{
    return json_number_value(json_array_get(list, (size_t)index));
}

static vec3d attachment(const json_t *answer, int joint, int end)
{
    const json_t *point = json_array_get(value_of(answer, joint, "attach"), (size_t)end);
    return vec(number(point, 0), number(point, 1), number(point, 2));
}

static cad_shape written_part(const char *spec)
{
    const char *path = scratch_path("part.step");
    json_decref(ending_json(process_run(WORDS("fitter", "vary", spec, "--json", "-o", path)), 0));
    cad_model model;
    error failure;
    assert_works(cad_read(path, NULL, &model, &failure), failure);
    assert_int_equal(model.nodes.count, 1);
    cad_shape shape = cad_model_as_one(&model, pose_identity());
    cad_model_free(&model);
    return shape;
}

static void expect_ball(const char *spec, vec3d centre)
{
    cad_shape shape = written_part(spec);
    double nearest = INFINITY;
    for (int i = 0; i < shape.surfaces.count; i++) {
        if (shape.surfaces.items[i].type == CM_SPHERE) {
            nearest = lesser(nearest, vec_distance(shape.surfaces.items[i].origin, centre));
        }
    }
    assert_near(nearest, 0, 2e-4);
    cad_shape_free(&shape);
}

TEST(example_1_enlarges_the_slot_and_keeps_its_depth)
{
    json_t *answer = vary(SAMPLE("slot"), 0);
    double mouth = 10.4 + sqrt(25 * 25 - 21.8 * 21.8);
    assert_near(number(value_of(answer, 0, "q"), 0), 0, 1e-6);
    assert_near(number(value_of(answer, 3, "q"), 0), mouth, 1e-6);
    assert_near(number(value_of(answer, 6, "q"), 0), -mouth, 1e-6);
    assert_int_equal(json_array_size(json_object_get(answer, "cut")), 2);
    json_decref(answer);

    // The slot is a trapezium, and under that a segment of the circle.
    double slot = (mouth + 10.4) * 21.8 + 13 * 13 * acos(0.6) - 10.4 * 7.8;
    cad_shape shape = written_part(SAMPLE("slot"));
    assert_near(shape.volume, 50 * (80 * 39 - slot), 50);
    cad_shape_free(&shape);
}

// The loop of Example II, from the answer's numbers alone.
static double bracket_error(const json_t *answer)
{
    const json_t *q = value_of(answer, 0, "q");
    quatd head = quat_mul(quat_from_turn(vec(0, 0, PI / 2)),
                          quat_unit((quatd){number(q, 0), number(q, 1), number(q, 2), number(q, 3)}));
    vec3d on_head =
        vec_add(attachment(answer, 0, 0),
                quat_rotate(head, vec_add(vec_sub(attachment(answer, 1, 1), attachment(answer, 0, 1)),
                                          vec(0, 0, number(q, 4)))));
    vec3d on_base = vec_add(attachment(answer, 1, 0), vec(number(value_of(answer, 1, "q"), 0), 0, 0));
    return vec_distance(on_head, on_base) - json_number_value(value_of(answer, 1, "length"));
}

TEST(example_2_gives_columns_4_and_5_of_table_1)
{
    const struct {
        const char *keys;
        vec3d on_base, on_head;
        double length;
    } columns[] = {
        {"{'free': ['strut.attach']}", {0.0298, 1.2597, -0.3931}, {0.0424, 0.1627, -0.1645}, 0.3742},
        {"{}", {0.0210, 1.2620, -0.3876}, {0.0506, 0.1604, -0.1709}, 0.3955},
    };

    for (int i = 0; i < COUNT_OF(columns); i++) {
        json_t *answer = vary(altered(SAMPLE("bracket"), columns[i].keys), 0);
        assert_at(attachment(answer, 1, 0), columns[i].on_base, 2e-4);
        assert_at(attachment(answer, 1, 1), columns[i].on_head, 2e-4);
        assert_near(json_number_value(value_of(answer, 1, "length")), columns[i].length, 2e-4);
        assert_near(number(value_of(answer, 0, "q"), 0), 0.698, 0);
        json_decref(answer);
    }
    expect_ball(SAMPLE("bracket"), columns[1].on_base);
}

// The table's columns 3 and 6 close the loop too, but are not the least changes.
TEST(example_2_closes_by_coordinates_and_by_any_mix)
{
    const char *const mixes[] = {"{'free': ['*.q']}", "{'free': ['*.q', '*.attach']}",
                                 "{'free': ['post.q.travel']}",
                                 "{'free': ['*.q', 'strut.length'], 'weights': {'*.q': 50}}"};
    for (int i = 0; i < COUNT_OF(mixes); i++) {
        json_t *answer = vary(altered(SAMPLE("bracket"), mixes[i]), 0);
        assert_near(bracket_error(answer), 0, 1e-9);
        assert_at(attachment(answer, 0, 0), vec(0.5, 1, 0), 0);
        json_decref(answer);
    }
}

TEST(a_heavy_weight_all_but_holds_a_value)
{
    json_t *answer = vary(altered(SAMPLE("bracket"), "{'weights': {'strut.length': 1e6}}"), 0);
    assert_at(attachment(answer, 1, 0), vec(0.0298, 1.2597, -0.3931), 2e-4);
    json_decref(answer);
}

static vec3d ball_on(const json_t *answer, const char *body, int end)
{
    error failure;
    pose3d pose = pose_identity();
    json_place place = {json_object_get(json_object_get(answer, "bodies"), body), .key = body,
                        .failure = &failure};
    assert_works(json_read_motion(&place, &pose), failure);
    return pose_apply(pose, attachment(answer, 1, end));
}

TEST(example_3_is_assembled_as_published_and_absorbs_its_change_in_all_three_ways)
{
    json_t *answer = vary(altered(SAMPLE("torsion-link"), "{'set': {}}"), 0);
    assert_at(ball_on(answer, "coupler", 1), vec(0, sqrt(2), sqrt(2)), 1e-3);
    assert_near(number(value_of(answer, 2, "q"), 0), -30, 0.02);
    json_decref(answer);
    const char *const options[] = {"{'free': ['*.q']}", "{'free': ['*.attach']}",
                                   "{'free': ['*.q', '*.attach']}"};
    for (int i = 0; i < COUNT_OF(options); i++) {
        const char *spec = altered(SAMPLE("torsion-link"), options[i]);
        answer = vary(spec, 0);
        assert_string_equal(json_string_value(json_array_get(json_object_get(answer, "cut"), 0)), "ball");
        assert_at(attachment(answer, 1, 1), vec(-2.8, 0.2, 0.1), 0);
        assert_at(ball_on(answer, "crank", 0), ball_on(answer, "coupler", 1), 1e-6);
        assert_int_equal(number(value_of(answer, 0, "q"), 0) == 45, i == 1);
        assert_int_equal(attachment(answer, 1, 0).x == 2, i == 0);
        expect_ball(spec, ball_on(answer, "crank", 0));
        json_decref(answer);
    }
}

TEST(an_impossible_change_names_the_loop_and_writes_nothing)
{
    const char *spec =
        altered(SAMPLE("slot"),
                "{'set': {'left-root.attach.0': [-8, -20, 0]}, 'free': ['left-lip.q', 'left-slide.q']}");
    ending outcome = process_run(WORDS("fitter", "vary", spec, "-o", scratch_path("none.step")));
    assert_int_equal(outcome.status, 1);
    assert_says(outcome.output.data, "cannot close: left-root, left-lip, left-slide, centre.");
    assert_false(file_exists(scratch_path("none.step")));
    ending_free(&outcome);
    json_t *answer = vary(spec, 1);
    assert_at(attachment(answer, 4, 0), vec(-8, -6, 0), 0);
    json_decref(answer);
}

TEST(bad_files_are_refused_with_the_place_and_the_cause)
{
    const char *const cases[][2] = {
        {"{'fre': []}", "fre"},
        {"{'free': ['post.length']}", "free[0]: \"post.length\" names no value"},
        {"{'set': {'post.attach.0': [1, 2]}}", "post.attach.0"},
        {"{'set': {'strut.length': 0}}", "more than zero"},
        {"{'set': {'post.frame': [0, 0, 0, 0]}}", "cannot be zero"},
        {"{'weights': {'post.q': 2}}", "nothing that is free"},
        {"{'ground': 'earth'}", "not joined to the ground"},
        {"{'joints': []}", "from 1 to 64"},
        {"{'part': [{'type': 'sphere', 'centre': 'post.attach.2', 'radius': 1}]}", "part[0].centre"},
        {"{'part': []}", "must list some features"},
        {"{'part': [{'type': 'cylinder', 'from': [0, 0, 0], 'to': [0, 0, 0], 'radius': 1}]}",
         "no sound solid"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        ending outcome = process_run(WORDS("fitter", "vary", altered(SAMPLE("bracket"), cases[i][0]), "-o",
                                           scratch_path("none.step")));
        assert_int_equal(outcome.status, 2);
        assert_says(outcome.errors.data, cases[i][1]);
        ending_free(&outcome);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(example_1_enlarges_the_slot_and_keeps_its_depth),
        cmocka_unit_test(example_2_gives_columns_4_and_5_of_table_1),
        cmocka_unit_test(example_2_closes_by_coordinates_and_by_any_mix),
        cmocka_unit_test(a_heavy_weight_all_but_holds_a_value),
        cmocka_unit_test(example_3_is_assembled_as_published_and_absorbs_its_change_in_all_three_ways),
        cmocka_unit_test(an_impossible_change_names_the_loop_and_writes_nothing),
        cmocka_unit_test(bad_files_are_refused_with_the_place_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
