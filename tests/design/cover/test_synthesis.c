// Cover synthesis: its costs, its constraints, its proof and its files.

#include "cad/import/import.h"
#include "design/cover/search.h"
#include "support/process.h"

#define SQUARE                                                                                               \
    "'boundary': [[[0,0,0],[300,0,0]], [[300,0,0],[300,300,0]], [[300,300,0],[0,300,0]], "                   \
    "[[0,300,0],[0,0,0]]], 'net': [7,7]"
#define BLOCK "'clearance': 5, 'obstacles': [{'type': 'box', 'min': [60,100,-200], 'max': [140,180,60]}]"
#define LOW_BLOCK "'clearance': 5, 'obstacles': [{'type': 'box', 'min': [110,110,-200], 'max': [190,190,15]}]"

enum {
    FINE = 120
};

typedef struct solved {
    cover_spec *spec;
    cover_result *result;
} solved;

static cover_spec *read_spec(const char *path)
{
    error failure;
    cover_spec *spec = cover_read(path, NULL, &failure);
    assert_works(spec, failure);
    return spec;
}

static const char *spec_file(const char *keys, const char *more_keys)
{
    char *text = text_format("{%s%s%s}", keys, *more_keys ? ", " : "", more_keys);
    const char *path = scratch_file("cover.json", text);
    free(text);
    return path;
}

static solved solve_file(const char *path)
{
    cover_spec *spec = read_spec(path);
    return (solved){spec, cover_solve(spec, (cover_observer){0})};
}

static void release(solved solution)
{
    cover_spec_free(solution.spec);
    free(solution.result);
}

static nurbs_sample spot_at(const nurbs *surface, double u, double v)
{
    return nurbs_at(surface, nurbs_parameter(surface, 0, u), nurbs_parameter(surface, 1, v));
}

static vec3d fine_point(const nurbs *surface, int index)
{
    int row = index / (FINE + 1);
    return spot_at(surface, (double)row / FINE, (double)(index % (FINE + 1)) / FINE).point;
}

static box3d box_of(const nurbs *surface)
{
    box3d box = box_empty();
    for (int k = 0; k < (FINE + 1) * (FINE + 1); k++) {
        box = box_with_point(box, fine_point(surface, k));
    }
    return box;
}

// It clears by a fine sampling too, the bound is no more than that finds, and what is fixed has not moved.
static solved cleared(const char *path)
{
    solved solution = solve_file(path);
    assert_int_equal(solution.result->verdict, COVER_CLEARS);
    for (int i = 0; i < solution.spec->obstacles.count; i++) {
        const cover_obstacle *obstacle = &solution.spec->obstacles.items[i];
        double least = INFINITY;
        for (int k = 0; k < (FINE + 1) * (FINE + 1); k++) {
            least = lesser(least,
                           cover_gap_to(obstacle, fine_point(&solution.result->surface, k), least).distance);
        }
        assert_true(least >= obstacle->clearance - 1e-6);
        assert_true(obstacle->is_limit || least >= solution.result->clearance);
    }
    for (int k = 0; k < nurbs_point_count(&solution.spec->start); k++) {
        assert_true(!solution.spec->fixed[k] ||
                    vec_distance(solution.spec->start.points[k], solution.result->surface.points[k]) == 0);
    }
    return solution;
}

static void assert_weight_lowers(cover_cost cost, const char *keys, double weight, double share)
{
    double figures[2];
    cover_spec *spec = read_spec(spec_file(keys, ""));
    for (int k = 0; k < 2; k++) {
        spec->weights[cost] = k * weight;
        cover_result *result = cover_solve(spec, (cover_observer){0});
        assert_true(!spec->polish || result->verdict == COVER_CLEARS);
        figures[k] = result->costs[cost];
        free(result);
    }
    cover_spec_free(spec);
    assert_true(figures[1] < share * figures[0]);
}

TEST(interference_drives_samples_out_of_an_obstacle)
{
    assert_weight_lowers(COVER_COST_INTERFERENCE,
                         SQUARE ", " LOW_BLOCK ", 'polish': false, 'moves': {'along': [0,0,1]}, 'annealing': "
                                "{'sweeps': 8, 'heat': 1}, 'costs': {'proximity': 0}",
                         10, 0.1);
}

TEST(proximity_holds_the_surface_at_its_standoff)
{
    solved close_cover =
        cleared(spec_file(SQUARE ", " LOW_BLOCK, "'standoff': 25, 'costs': {'proximity': 0}"));
    solved far_cover =
        cleared(spec_file(SQUARE ", " LOW_BLOCK, "'standoff': 25, 'costs': {'proximity': 500}"));
    assert_near(close_cover.result->clearance, 5.1, 0.1);
    assert_near(far_cover.result->clearance, 24, 2);
    release(close_cover);
    release(far_cover);
}

// Between rings of radius cosh(1/2) that are 1 apart, it is the catenoid r = cosh(x).
TEST(area_makes_a_soap_film)
{
    solved solution =
        cleared(spec_file("'tube': {'from': [-50,0,0], 'to': [50,0,0], 'radius': 112.7626}",
                          "'moves': 'axisymmetric', 'costs': {'area': 1, 'length': 0, 'uniformity_v': 0}"));
    assert_near(vec_length(spot_at(&solution.result->surface, 0.1, 0.5).point), 100, 0.2);
    assert_near(solution.result->area, PI * 1e4 * (1 + sinh(1)), 5);
    release(solution);
}

TEST(length_shortens_the_lines_of_the_surface)
{
    assert_weight_lowers(COVER_COST_LENGTH, SQUARE ", " BLOCK, 5, 0.99);
}

TEST(uniformity_evens_the_spacing_each_way)
{
    assert_weight_lowers(COVER_COST_UNIFORMITY_U, SQUARE ", " BLOCK, 2, 0.5);
    assert_weight_lowers(COVER_COST_UNIFORMITY_V, SQUARE ", " BLOCK, 2, 0.5);
}

TEST(orthogonality_squares_the_tangents)
{
    assert_weight_lowers(COVER_COST_ORTHOGONALITY, SQUARE ", " BLOCK ", 'free_skew': 0", 20, 0.3);
}

TEST(symmetry_meets_the_mirror_squarely)
{
    const char *keys = SQUARE ", " BLOCK ", 'symmetry': {'edge': 'u0', 'normal': [1,0,0]}";
    assert_weight_lowers(COVER_COST_SYMMETRY, keys, 10, 0.05);
    solved solution = cleared(spec_file(keys, ""));
    nurbs_sample middle = spot_at(&solution.result->surface, 0, 0.5);
    assert_near(middle.point.x, 0, 1e-9);
    assert_true(middle.point.z > 20);
    assert_at(vec_unit(middle.tangents[0]), vec(1, 0, 0), 0.02);
    release(solution);
}

TEST(twist_keeps_an_edge_from_doubling_back)
{
    cover_spec *spec = read_spec(spec_file(
        SQUARE,
        "'costs': {'area': 0, 'length': 0, 'uniformity_u': 0, 'uniformity_v': 0, 'orthogonality': 0}"));
    cover_search *search = cover_search_begin(spec, (cover_observer){0});
    search->surface.points[nurbs_index(&spec->start, 1, 3)].x = -30;
    assert_true(spot_at(&search->surface, 0, 0.5).tangents[0].x < 0);
    cover_polish(search, 1, 30);
    assert_true(spot_at(&search->surface, 0, 0.5).tangents[0].x > 0);
    cover_search_end(search);
    cover_spec_free(spec);
}

static double cost_after_shift(cover_search *search, int point, vec3d shift)
{
    search->surface.points[point] = vec_add(search->surface.points[point], shift);
    cover_shift_samples(search, point, shift);
    cover_measure_patch(search, cover_reach(search, point));
    return cover_total(search, NULL);
}

TEST(local_updates_and_the_gradient_agree_with_the_whole_surface)
{
    cover_spec *spec = read_spec(spec_file(
        "'tube': {'from': [0,0,0], 'to': [300,0,0], 'radius': 120}, " BLOCK,
        "'fixed': [], 'standoff': 30, 'free_skew': 0, 'symmetry': {'edge': 'v0', 'normal': [1,0,0]}, "
        "'costs': {'area': 1, 'uniformity_u': 1, 'uniformity_v': 1, 'interference': 0}"));
    cover_search *search = cover_search_begin(spec, (cover_observer){0});
    search->grid.feels_obstacles = true;
    cover_measure_all(search);
    int count = nurbs_point_count(&spec->start);
    double local = 0;
    for (int k = 0; k < count; k++) {
        local = cost_after_shift(search, k, vec(25 * sin(k), 9 * cos(3 * k), 9 * sin(7 * k)));
    }
    cover_measure_all(search);
    assert_near(cover_total(search, NULL), local, 1e-10);
    vec3d *gradient = NEW(vec3d, count);
    cover_add_gradient(search, gradient);
    for (int k = 0; k < count; k++) {
        vec3d step = vec(1e-5, 2e-5, -1e-5);
        double above = cost_after_shift(search, k, step);
        double below = cost_after_shift(search, k, vec_scale(step, -2));
        cost_after_shift(search, k, step);
        assert_near((above - below) / 2, vec_dot(gradient[k], step), 1e-11);
    }
    free(gradient);
    cover_search_end(search);
    cover_spec_free(spec);
}

TEST(a_thin_post_cannot_poke_between_samples)
{
    const char *keys = SQUARE ", 'clearance': 0.5, 'obstacles': [{'type': 'cylinder', 'from': "
                              "[155,155,-100], 'to': [155,155,40], 'radius': 0.2}]";
    solved failed_cover = solve_file(spec_file(keys, "'polish': false, 'annealing': {'temperatures': 0}"));
    assert_near(failed_cover.result->costs[COVER_COST_PROXIMITY], 0, 0);
    assert_int_equal(failed_cover.result->verdict, COVER_NOT_FOUND);
    assert_at(failed_cover.result->fault.point, vec(155, 155, 0), 0.7);
    solved solution = cleared(spec_file(keys, ""));
    assert_true(box_of(&solution.result->surface).max.z > 40.4);
    release(failed_cover);
    release(solution);
}

TEST(the_bound_is_just_under_the_true_distance)
{
    solved solution =
        cleared(spec_file("'tube': {'from': [0,0,0], 'to': [200,0,0], 'radius': 50}",
                          "'polish': false, 'annealing': {'temperatures': 0}, 'clearance': 1, "
                          "'obstacles': [{'type': 'sphere', 'centre': [77,48,64], 'radius': 10}]"));
    assert_true(solution.result->clearance <= 20 && solution.result->clearance > 19.9);
    release(solution);
}

TEST(obstacles_keep_to_their_sides_and_the_cover_to_its_limit)
{
    solved up = cleared(spec_file(SQUARE ", " BLOCK, ""));
    double top = box_of(&up.result->surface).max.z;
    assert_true(top > 66);
    solved low = cleared(
        spec_file(SQUARE ", " BLOCK, "'limit': {'type': 'box', 'min': [0,0,0], 'max': [300,300,66]}"));
    assert_true(box_of(&low.result->surface).max.z <= 66);
    solved down =
        cleared(spec_file(SQUARE ", 'clearance': 5, 'outward': [0,0,-1]",
                          "'obstacles': [{'type': 'sphere', 'centre': [150,150,-30], 'radius': 10}]"));
    assert_true(box_of(&down.result->surface).min.z < -44.9);
    solved none = solve_file(
        spec_file(SQUARE ", " BLOCK, "'limit': {'type': 'box', 'min': [0,0,0], 'max': [300,300,50]}"));
    assert_int_equal(none.result->verdict, COVER_NOT_FOUND);
    release(up);
    release(low);
    release(down);
    release(none);
}

TEST(fixed_tangents_and_points_hold)
{
    solved solution =
        cleared(spec_file(SQUARE ", " LOW_BLOCK, "'tangents': 'edges', 'fixed': ['edges', [2,2]]"));
    assert_at(vec_unit(spot_at(&solution.result->surface, 1, 0.4).tangents[0]), vec(1, 0, 0), 1e-9);
    assert_near(solution.result->surface.points[nurbs_index(&solution.spec->start, 2, 2)].z, 0, 0);
    release(solution);
}

TEST(a_seed_repeats_and_another_differs)
{
    double areas[3];
    for (int k = 0; k < 3; k++) {
        solved solution = solve_file(spec_file(SQUARE ", " BLOCK, k < 2 ? "'seed': 4" : "'seed': 5"));
        areas[k] = solution.result->area;
        release(solution);
    }
    assert_true(areas[0] == areas[1] && areas[0] != areas[2]);
    assert_near(areas[2] / areas[0], 1, 0.01);
}

// The solid that STEP gives back and the STL's triangles both hold about the wall's volume.
static solved sample_with_wall(const char *name)
{
    error failure;
    char *path = text_format(SOURCE_FOLDER "/assets/samples/covers/%s.json", name);
    solved solution = cleared(path);
    free(path);
    solution.spec->thickness = 1;
    cover_result *walled_result = cover_solve(solution.spec, (cover_observer){0});
    assert_int_equal(walled_result->verdict, COVER_CLEARS);
    cad_model model;
    assert_works(cover_write_step(walled_result, "cover", scratch_path("wall.step"), &failure) &&
                     cad_read(scratch_path("wall.step"), NULL, &model, &failure),
                 failure);
    assert_near(model.shapes.items[0].volume / walled_result->area, 1, 0.02);
    assert_int_equal(model.shapes.items[0].mesh.faces.count, walled_result->shell.count);
    triangle_list all = nurbs_shell_triangles(&walled_result->shell, 0.1);
    assert_near(triangles_volume(&all) / walled_result->area, 1, 0.02);
    free(all.items);
    cad_model_free(&model);
    free(walled_result);
    return solution;
}

TEST(the_samples_clear_and_make_solids)
{
    release(sample_with_wall("three-obstacles"));
    release(sample_with_wall("half-car"));
    solved duct = sample_with_wall("duct");
    nurbs_sample seam[2] = {spot_at(&duct.result->surface, 0, 0.3), spot_at(&duct.result->surface, 1, 0.3)};
    assert_at(seam[0].point, seam[1].point, 1e-9);
    assert_at(nurbs_normal(&seam[0]), nurbs_normal(&seam[1]), 1e-9);
    solved round = cleared(SOURCE_FOLDER "/assets/samples/covers/round-duct.json");
    assert_near(vec_length(vec_across(spot_at(&round.result->surface, 0.07, 0.3).point, vec_axis(0))),
                vec_length(vec_across(spot_at(&round.result->surface, 0.61, 0.3).point, vec_axis(0))), 1e-9);
    assert_true(duct.result->area < round.result->area);
    release(duct);
    release(round);
}

TEST(parts_and_envelopes_come_from_files)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-50, -50, -10), vec(350, 350, 0));
    sketch_part(&model, "can", solid_cylinder(model.shop, vec(100, 150, 0), vec(100, 150, 50), 30));
    sketch_save(&model, "parts.step", STEP_AP214);
    solved inner =
        cleared(spec_file("'tube': {'from': [200,150,0], 'to': [200,150,70], 'radius': 20}, 'thickness': 3",
                          "'fixed': 'edges', 'tangents': 'edges'"));
    error failure;
    assert_works(cover_write_stl(inner.result, scratch_path("envelope.stl"), &failure), failure);
    solved solution = cleared(spec_file(SQUARE ", 'clearance': 4, 'outward': [0,0,1]",
                                        "'obstacles': [{'type': 'model', 'file': 'parts.step', 'parts': "
                                        "['can']}, {'type': 'model', 'file': 'envelope.stl'}]"));
    assert_int_equal(solution.spec->obstacles.count, 2);
    assert_true(box_of(&solution.result->surface).max.z > 74);
    release(inner);
    release(solution);
}

TEST(the_command_writes_a_face_or_says_where_it_fails)
{
    const char *output = scratch_path("face.step");
    json_t *answer = ending_json(
        process_run(WORDS(
            "fitter", "cover",
            spec_file(SQUARE,
                      "'clearance': 5, 'obstacles': [{'type': 'sphere', 'centre': [100,3,0], 'radius': 1}]"),
            "-o", output, "--json")),
        1);
    assert_says(json_string_value(json_object_get(json_object_get(answer, "failure"), "reason")),
                "a fixed edge at (");
    assert_false(file_exists(output));
    json_decref(answer);
    json_decref(ending_json(
        process_run(WORDS("fitter", "cover", spec_file(SQUARE, BLOCK), "-o", output, "--json")), 0));
    bytes text = read_now(output);
    assert_says(text.data, "B_SPLINE_SURFACE_WITH_KNOTS");
    free(text.data);
}

TEST(bad_specs_name_the_place)
{
    static const char *const cases[][2] = {
        {SQUARE ", 'clearence': 1", "\"clearance\""},
        {SQUARE ", 'fixed': [[7,0]]", "fixed[0][0]"},
        {SQUARE ", 'moves': 'axisymmetric'", "only a tube"},
        {SQUARE ", 'symmetry': {'edge': 'u0', 'normal': [0,1,0]}", "in a plane"},
        {SQUARE ", 'clearance': 1, 'obstacles': [{'type': 'model', 'file': 'gone.step'}]",
         "obstacles[0].file"},
        {"'boundary': [[[0,0,0],[1,0,0]], [[0,0,0],[1,0,0]]]", "no area"},
        {"'degree': [1,1], 'knots': [[0,0,1,1],[0,0,0,0]], 'control_points': [[[0,0,0],[0,1,0]], "
         "[[1,0,0],[1,1,0]]]",
         "knots[1][2]"},
        {"'degree': [1,1], 'knots': [[0,0,1,1],[0,0,1,1]], 'control_points': [[[0,0,0],[0,1,0]], [[1,0,0]]]",
         "control_points[1]"}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        error failure = {""};
        assert_null(cover_read(spec_file(cases[k][0], ""), NULL, &failure));
        assert_says(failure.message, cases[k][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interference_drives_samples_out_of_an_obstacle),
        cmocka_unit_test(proximity_holds_the_surface_at_its_standoff),
        cmocka_unit_test(area_makes_a_soap_film),
        cmocka_unit_test(length_shortens_the_lines_of_the_surface),
        cmocka_unit_test(uniformity_evens_the_spacing_each_way),
        cmocka_unit_test(orthogonality_squares_the_tangents),
        cmocka_unit_test(symmetry_meets_the_mirror_squarely),
        cmocka_unit_test(twist_keeps_an_edge_from_doubling_back),
        cmocka_unit_test(local_updates_and_the_gradient_agree_with_the_whole_surface),
        cmocka_unit_test(a_thin_post_cannot_poke_between_samples),
        cmocka_unit_test(the_bound_is_just_under_the_true_distance),
        cmocka_unit_test(obstacles_keep_to_their_sides_and_the_cover_to_its_limit),
        cmocka_unit_test(fixed_tangents_and_points_hold),
        cmocka_unit_test(a_seed_repeats_and_another_differs),
        cmocka_unit_test(the_samples_clear_and_make_solids),
        cmocka_unit_test(parts_and_envelopes_come_from_files),
        cmocka_unit_test(the_command_writes_a_face_or_says_where_it_fails),
        cmocka_unit_test(bad_specs_name_the_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
