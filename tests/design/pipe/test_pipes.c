// Pipes from their specs: volumes against closed forms, and the mesh and the solid against each other.

#include "cad/import/import.h"
#include "collision/clashes.h"
#include "design/pipe/pipe.h"
#include "design/pipe/tube.h"
#include "support/process.h"
#include "system/json_file.h"

#define BENT "'points': [[0,0,0], [200,0,0], [200,150,0], [200,150,180]]"
#define CORNER "'points': [[0,0,0], [100,0,0], [100,100,0]]"
#define ROUND "'section': {'diameter': 20}"
#define OBLONG "'section': {'polygon': [[-15,-5], [15,-5], [15,5], [-15,5]]}"
#define ELL "'section': {'polygon': [[0,0], [0,20], [8,20], [8,8], [20,8], [20,0]]}"

static bool read_keys(const char *keys, pipe_run *out_run, error *out_error)
{
    char *text = text_format("{%s}", keys);
    json_place spec;
    const char *name = NULL;
    colour paint;
    assert_works(json_open(scratch_file("pipe.json", text), &spec, out_error), *out_error);
    bool ok = pipe_read(&spec, out_run, &name, &paint);
    json_decref(spec.value);
    free(text);
    return ok;
}

static pipe_run laid(const char *keys)
{
    pipe_run run;
    error failure;
    assert_works(read_keys(keys, &run, &failure), failure);
    return run;
}

static int by_bytes(const void *a, const void *b)
{
    return memcmp(a, b, 2 * sizeof(vec3d));
}

static void expect_closed(const triangle_list *all)
{
    size_t count = 3 * (size_t)all->count;
    vec3d *sides = NEW(vec3d, 2 * count);
    vec3d *back = NEW(vec3d, 2 * count);
    for (size_t i = 0; i < count; i++) {
        sides[2 * i] = back[2 * i + 1] = all->items[i / 3].corners[i % 3];
        sides[2 * i + 1] = back[2 * i] = all->items[i / 3].corners[(i + 1) % 3];
    }
    qsort(sides, count, 2 * sizeof(vec3d), by_bytes);
    qsort(back, count, 2 * sizeof(vec3d), by_bytes);
    assert_memory_equal(sides, back, 2 * count * sizeof(vec3d));
    free(sides);
    free(back);
}

static cad_model read_back(const char *path)
{
    cad_model model;
    error failure;
    assert_works(cad_read(path, NULL, &model, &failure), failure);
    return model;
}

// Returns the volume, once the mesh and the STEP file have agreed with it.
static double agreed_volume(const char *keys)
{
    pipe_run run = laid(keys);
    double volume = pipe_volume(&run);
    triangle_list all = pipe_mesh(&run);
    expect_closed(&all);
    assert_near(triangles_volume(&all) / volume, 1, 0.005);
    error failure;
    assert_works(pipe_write(&run, scratch_path("pipe.step"), "pipe", (colour){0}, &failure), failure);
    cad_model model = read_back(scratch_path("pipe.step"));
    assert_int_equal(model.nodes.count, 1);
    assert_near(model.shapes.items[0].volume / volume, 1, 0.005);
    cad_model_free(&model);
    free(all.items);
    pipe_free(&run);
    return volume;
}

TEST(a_constant_section_holds_its_area_times_its_length)
{
    double length = 530 - 40 * (2 - PI / 2);
    assert_near(agreed_volume(BENT ", 'elbows': [40, 'mitre'], 'wall': 2, " ROUND), PI * 36 * length, 1e-6);
    assert_near(agreed_volume(BENT ", 'elbows': ['mitre', 40], 'wall': 1, " OBLONG), 76 * length, 1e-6);
    assert_near(agreed_volume(CORNER ", 'trim': [10, 30], " ROUND), PI * 100 * 160, 1e-6);
    assert_near(agreed_volume(CORNER ", 'elbows': [100], 'orientation': [0,1,2], " ROUND), PI * 100 * 50 * PI,
                1e-6);
}

TEST(a_section_off_its_centre_line_follows_pappus)
{
    // Its x axis points into the bend, and its centroid is 7.75 mm along that.
    assert_near(agreed_volume(CORNER ", 'elbows': [50], " ELL), 256 * (100 + (50 - 7.75) * PI / 2), 1e-6);
    agreed_volume(BENT ", 'elbows': [50, 'mitre'], 'wall': 1, 'scales': [1, [1.5, 1.2], 2, 1], 'inner': "
                       "'constant-wall', " ELL);
}

#define TAPER "'points': [[0,0,0], [90,0,0]], 'scales': [1, 2], 'wall': 2, " ROUND

TEST(the_bore_scales_in_three_ways)
{
    double outside = PI * 30 * (100 + 200 + 400);
    assert_near(agreed_volume(TAPER), outside - PI * 30 * (64 + 128 + 256), 1e-6);
    assert_near(agreed_volume(TAPER ", 'inner': 'constant-bore'"), outside - PI * 90 * 64, 1e-6);
    assert_near(agreed_volume(TAPER ", 'inner': 'constant-wall'"), outside - PI * 30 * (64 + 144 + 324),
                1e-6);
    agreed_volume("'points': [[0,0,0], [50,0,0], [90,0,0]], 'elbows': [30], 'scales': [1, 2, 1], 'wall': 1, "
                  "'inner': 'constant-bore', " OBLONG);
}

TEST(an_elbow_scales_evenly_with_its_angle)
{
    const char *keys = CORNER ", 'elbows': [60], 'scales': [1, [1, 2], 2], " ROUND;
    assert_near(agreed_volume(keys), PI * 100 * (40 + 30 * PI * 7 / 3 + 160), 1e-6);
    pipe_run run = laid(keys);
    vec3d third = vec(40 + 60 * sin(PI / 6), 60 - 60 * cos(PI / 6), 0);
    assert_near(
        vec_distance(pipe_surface(&run, &run.spans.items[1], PIPE_OUTSIDE, run.outline.items[5], 1.0 / 3),
                     third),
        40.0 / 3, 1e-9);
    pipe_free(&run);
}

TEST(a_scale_goes_anywhere_along_the_run)
{
    // Each swells to twice the size and back: within the first straight, and within the elbow.
    assert_near(agreed_volume(CORNER ", 'elbows': [60], 'scales_along': [{'distance': 70, 'scale': 2}, "
                                     "{'distance': 10, 'scale': 2}], " ROUND),
                PI * 100 * ((40 + 30 * PI) * 7 / 3 + 40), 1e-6);
}

TEST(the_section_does_not_twist)
{
    const char *const specs[] = {BENT ", 'elbows': [40, 40], 'orientation': [0,0,1], " OBLONG,
                                 BENT ", " OBLONG};
    for (int i = 0; i < COUNT_OF(specs); i++) {
        pipe_run run = laid(specs[i]);
        assert_at(pipe_surface(&run, &run.spans.items[0], PIPE_OUTSIDE, run.outline.items[2], 0),
                  vec(0, 15, 5), 1e-9);
        assert_at(pipe_surface(&run, &LAST(run.spans), PIPE_OUTSIDE, run.outline.items[2], 1),
                  vec(185, 145, 180), 1e-9);
        pipe_free(&run);
    }
}

TEST(what_does_not_fit_is_refused_by_its_place)
{
    static const char *const cases[][2] = {
        {BENT ", 'elbows': [60, 100], " ROUND, "the elbow at points[2] does not fit"},
        {BENT ", 'elbows': [9, 40], " ROUND, "the elbow at points[1] does not fit"},
        {CORNER ", 'trim': [0, 95], " ROUND, "the mitre at points[1] does not fit"},
        {CORNER ", 'wall': 10, " ROUND, "a wall of 10 mm does not fit"},
        {CORNER ", 'wall': 4.5, " ELL, "a wall of 4.5 mm does not fit"},
        {CORNER ", 'wall': 1, 'scales': [1, 1, 0.5], 'inner': 'constant-bore', " ROUND, "near points[2]"},
        {CORNER ", 'scales': [1, [1, 2], 1], " ROUND, "points[1] has two scales"},
        {CORNER ", 'scales_along': [{'distance': 201, 'scale': 2}], " ROUND, "beyond the end"},
        {CORNER ", 'orientation': [1,0,0], " ROUND, "orientation"},
        {CORNER ", 'elbows': [1, 2], " ROUND, "one entry for each inner point"},
        {CORNER ", 'elbow': [20], " ROUND, "elbows"},
        {CORNER ", 'section': {'polygon': [[0,0], [9,9], [9,0], [0,5]]}", "crosses"},
        {"'points': [[0,0,0], [9,0,0], [9,0,0]], " ROUND, "points[2] is at the same place"},
        {"'points': [[0,0,0], [9,0,0], [1,0,0]], " ROUND, "turns straight back at points[1]"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        pipe_run run;
        error failure;
        assert_false(read_keys(cases[i][0], &run, &failure));
        assert_says(failure.message, cases[i][1]);
    }
}

// Its last straight goes over its first, at a height.
#define LOOP(height)                                                                                         \
    "'points': [[0,0,0], [200,0,0], [200,100,0], [100,100," #height "], [100,-80," #height "]]"

TEST(a_pipe_that_passes_through_itself_is_told_from_one_that_touches)
{
    static const struct {
        const char *keys;
        bool clears;
    } cases[] = {
        {LOOP(0) ", " ROUND, false},
        {LOOP(19) ", 'elbows': [30, 30, 30], " ROUND, false},
        {LOOP(20) ", 'elbows': [30, 30, 30], " ROUND, true},
        {LOOP(25) ", 'scales': [1, 1, 1, 2, 2], " ROUND, false},
        {LOOP(8) ", " OBLONG, false},
        {LOOP(18) ", " OBLONG, true},
        {"'points': [[0,0,0], [90,0,0], [90,22,0], [0,22,0]], 'elbows': [11, 11], " ROUND, true},
        {"'points': [[0,0,0], [50,0,0], [50,70,0], [-50,70,0], [-50,0,0], [0,0,0]], " ELL, true},
    };

    for (int i = 0; i < COUNT_OF(cases); i++) {
        pipe_run run = laid(cases[i].keys);
        error fault;
        assert_int_equal(pipe_clears_itself(&run, &fault), cases[i].clears);
        pipe_free(&run);
    }
}

TEST(the_command_and_a_scene_warn_of_a_crossing)
{
    const char *warning = "passes through itself, after points[0] and after points[3]";
    ending outcome =
        process_run(WORDS("fitter", "pipe", scratch_file("loop.json", "{" LOOP(0) ", " ROUND "}"), "--json"));
    assert_says(outcome.errors.data, warning);
    json_decref(ending_json(outcome, 0));
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-200, -200, -30), vec(200, 200, -20));
    trial run = trial_of(&model, "'pipes': [{" LOOP(0) ", " ROUND "}]");
    assert_int_equal(run.scene->assembly.warnings.count, 1);
    assert_says(run.scene->assembly.warnings.items[0], warning);
    trial_end(&run);
}

TEST(the_command_draws_three_views_and_keeps_the_name_as_text)
{
    const char *spec =
        scratch_file("named.json", "{'name': '<b>&', 'elbows': [40, 40], 'wall': 2, " BENT ", " ROUND "}");
    json_t *answer =
        ending_json(process_run(WORDS("fitter", "pipe", spec, "-o", scratch_path("pipe.svg"), "--json")), 0);
    assert_near(json_real_value(json_object_get(answer, "length")), 370 + 40 * PI, 1e-6);
    bytes drawing = read_now(scratch_path("pipe.svg"));
    assert_says(drawing.data, "&#60;b&#62;&#38;");
    assert_says(drawing.data, "Plan, 210 × 170 mm");
    assert_says(drawing.data, "Front elevation, 210 × 190 mm");
    assert_says(drawing.data, "Side elevation, 170 × 190 mm");
    assert_says(drawing.data, "class=\"hidden\" d=\"M");
    assert_says(drawing.data, "class=\"visible\" d=\"M");
    free(drawing.data);
    json_decref(answer);
}

TEST(pipes_in_a_scene_mate_clash_and_collide)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-200, -200, -10), vec(200, 200, 0));
    trial run = trial_of(
        &model,
        "'pipes': [{'name': 'riser', 'points': [[0,0,0], [0,0,80], [90,0,80]], 'elbows': [30], " ROUND "},"
        "{'name': 'sunk', 'points': [[-150,-90,8], [-150,90,8]], " ROUND
        "}, {'name': 'loose', 'points': [[60,-50,130], [60,50,130]], " ROUND "}],"
        "'fixed': ['floor', 'sunk', 'riser']");
    clash_report report;
    clashes_find(run.scene, &run.scene->start, 0.1, 0, NULL, &report);
    assert_int_equal(report.clashes.count, 1);
    assert_near(report.clashes.items[0].depth, 2, 0.1);
    clash_report_free(&report);
    assert_int_equal(trial_count_mates(&run, "riser", CM_AGAINST), 1);
    trial_play(&run, "{'grab': 'loose'}, {'move': [0, 0, -60], 'frames': 30}");
    assert_near(pose_apply(trial_motion(&run, "loose"), vec(60, 0, 130)).z, 100, 0.5);
    trial_end(&run);
}

static void expect_recovered(const cad_shape *shape, const vec3d *nodes, int count, double wall)
{
    recovered_tube tube;
    error failure;
    assert_works(tube_recover(shape, &tube, &failure), failure);
    assert_int_equal(tube.nodes.count, count);
    bool reversed = vec_distance(tube.nodes.items[0], nodes[0]) > 1;
    for (int i = 0; i < count; i++) {
        assert_at(tube.nodes.items[reversed ? count - 1 - i : i], nodes[i], 0.01);
    }
    assert_near(tube.diameter, 12, 1e-3);
    assert_near(tube.wall, wall, 1e-3);
    assert_near(tube.bend_radius, count > 2 ? 30 : 0, 0.01);
    free(tube.nodes.items);
}

TEST(a_written_tube_is_recovered)
{
    // It starts in a bend, and has half a turn, two bends back to back and a slight one.
    const vec3d nodes[] = {{0, 0, 0},    {30, 0, 0},    {30, 200, 0},   {90, 200, 0},
                           {90, 100, 0}, {90, 100, 60}, {190, 100, 60}, {290, 105, 60}};
    for (int hollow = 0; hollow < 2; hollow++) {
        error failure;
        assert_works(tube_write(scratch_path("tube.step"), "feed", nodes, COUNT_OF(nodes), 12, hollow, 30,
                                (colour){0}, &failure),
                     failure);
        cad_model model = read_back(scratch_path("tube.step"));
        assert_string_equal(model.nodes.items[0].name, "feed");
        expect_recovered(&model.shapes.items[0], nodes, COUNT_OF(nodes), hollow);
        cad_model_free(&model);
    }
}

TEST(tubes_of_splines_are_recovered_and_other_parts_are_not)
{
    const vec3d nodes[] = {{5, 0, 0}, {100, 20, 0}, {120, 150, 40}, {20, 130, 140}};
    modeller *shop = modeller_create();
    solid bar = solid_bent_bar(shop, nodes, 4, 6, 30);
    solid bore = solid_bent_bar(shop, nodes, 4, 4.5, 30);
    solid straight = solid_cylinder(shop, nodes[0], nodes[1], 6);
    solid head = solid_sphere(shop, nodes[1], 15);
    const solid bodies[] = {solid_as_splines(shop, solid_cut(shop, bar, &bore, 1)), straight, head,
                            solid_joined(shop, straight, &head, 1)};
    for (int i = 0; i < COUNT_OF(bodies); i++) {
        cad_shape shape;
        recovered_tube tube;
        error failure;
        assert_works(solid_to_shape(shop, bodies[i], &shape, &failure), failure);
        if (i < 2) {
            expect_recovered(&shape, nodes, i == 0 ? 4 : 2, i == 0 ? 1.5 : 0);
        } else {
            assert_false(tube_recover(&shape, &tube, &failure));
        }
        cad_shape_free(&shape);
    }
    modeller_destroy(shop);
}

TEST(the_samples_are_sound)
{
    char *path = path_of_asset("samples/bay.step");
    cad_model bay = read_back(path);
    int bent_count = 0;
    for (int i = 0; i < bay.shapes.count; i++) {
        recovered_tube tube;
        if (tube_recover(&bay.shapes.items[i], &tube, &(error){""}) && tube.nodes.count > 2) {
            assert_int_equal(tube.nodes.count, 4);
            assert_near(tube.bend_radius, 1.25 * tube.diameter, 0.01);
            bent_count++;
        }
        free(tube.nodes.items);
    }
    assert_int_equal(bent_count, 3);
    cad_model_free(&bay);
    free(path);
    for (int i = 0; i < 2; i++) {
        path = path_of_asset(i ? "samples/pipes/air-duct.json" : "samples/pipes/coolant-line.json");
        json_decref(ending_json(
            process_run(WORDS("fitter", "pipe", path, "-o", scratch_path("sample.stl"), "--json")), 0));
        free(path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_constant_section_holds_its_area_times_its_length),
        cmocka_unit_test(a_section_off_its_centre_line_follows_pappus),
        cmocka_unit_test(the_bore_scales_in_three_ways),
        cmocka_unit_test(an_elbow_scales_evenly_with_its_angle),
        cmocka_unit_test(a_scale_goes_anywhere_along_the_run),
        cmocka_unit_test(the_section_does_not_twist),
        cmocka_unit_test(what_does_not_fit_is_refused_by_its_place),
        cmocka_unit_test(a_pipe_that_passes_through_itself_is_told_from_one_that_touches),
        cmocka_unit_test(the_command_and_a_scene_warn_of_a_crossing),
        cmocka_unit_test(the_command_draws_three_views_and_keeps_the_name_as_text),
        cmocka_unit_test(pipes_in_a_scene_mate_clash_and_collide),
        cmocka_unit_test(a_written_tube_is_recovered),
        cmocka_unit_test(tubes_of_splines_are_recovered_and_other_parts_are_not),
        cmocka_unit_test(the_samples_are_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
