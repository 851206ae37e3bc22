// The router: known answers, each kind of constraint, derivatives, and the separate check.
#include "support/fixture.h"

#include "design/route/model.h"

#define ENDS(b, direction)                                                                                   \
    "'ends': [{'point': [0,0,0], 'direction': [1,0,0]}, {'point': " b ", 'direction': " direction "}]"
#define TUBE "'tube': {'diameter': 10}, "
#define STRAIGHT TUBE ENDS("[900,0,0]", "[1,0,0]")
#define CORNER TUBE ENDS("[300,300,0]", "[0,1,0]")
#define BEAM "{'type': 'box', 'min': [400,-500,-500], 'max': [500,500,60], 'clearance': 5}"
#define HOOP(name, point)                                                                                    \
    "{'type': 'hoop', 'name': '" name "', 'point': " point                                                   \
    ", 'direction': [1,0,0], 'across': [0,1,0], 'diameter': 80, 'tolerance': 45}"
#define SLIDER(name, point)                                                                                  \
    "{'type': 'sliding', 'name': '" name "', 'point': " point                                                \
    ", 'direction': [1,0,0], 'across': [0,1,0], 'size': [300,0,0]}"
#define TWO_HOOPS STRAIGHT ", 'targets': [" HOOP("a", "[250,120,0]") ", " HOOP("b", "[520,130,0]") "]"

static bool try_spec(const char *keys, route_spec *out_spec, error *out_error)
{
    char *text = text_format("{%s}", keys);
    bool ok = route_spec_read(scratch_file("spec.json", text), NULL, out_spec, out_error);
    free(text);
    return ok;
}

static route_spec spec_of(const char *keys)
{
    route_spec spec;
    error failure;
    assert_works(try_spec(keys, &spec, &failure), failure);
    return spec;
}

static tube_route best_for(const route_spec *spec)
{
    route_answer answer;
    assert_true(route_find(spec, NULL, &answer));
    assert_true(answer.feasible);
    tube_route best = answer.best;
    route_answer_free(&answer);
    return best;
}

static tube_route routed(const char *keys)
{
    route_spec spec = spec_of(keys);
    tube_route best = best_for(&spec);
    route_spec_free(&spec);
    return best;
}

static vec3d heading(const tube_route *route, int segment)
{
    return vec_unit(vec_sub(route->nodes[segment + 1], route->nodes[segment]));
}

static double degrees_at(const tube_route *route, int target, vec3d axis)
{
    return degrees_from(vec_angle(heading(route, route->target_segments[target]), axis));
}

static double bend_degrees(const tube_route *route, int node)
{
    return degrees_from(vec_angle(heading(route, node - 1), heading(route, node)));
}

static box3d extent(const tube_route *route)
{
    point_list line = {0};
    box3d box = box_empty();
    route_trace(route->nodes, route->count, 30, 200, &line);
    for (int i = 0; i < line.count; i++) {
        box = box_with_point(box, line.items[i]);
    }
    free(line.items);
    return box;
}

TEST(ends_in_line_need_no_bend_and_a_corner_needs_one)
{
    assert_int_equal(routed(STRAIGHT).count, 2);
    tube_route route = routed(CORNER ", 'bends': {'max': 1}");
    assert_at(route.nodes[1], vec(300, 0, 0), 1e-3);
    assert_near(route.length, 540 + 15 * PI, 1e-3);
}

TEST(the_pareto_set_and_the_costs_trade_length_for_bends)
{
    route_spec spec = spec_of(CORNER);
    route_answer answer;
    route_find(&spec, NULL, &answer);
    assert_int_equal(answer.pareto.count, 2);
    assert_int_equal(route_bends(&answer.pareto.items[0]), 1);
    double setback = 30 * tan(PI / 8);
    assert_near(answer.pareto.items[1].length, 60 + 15 * PI + (270 - setback) * sqrt(2) - 2 * setback, 0.01);
    assert_int_equal(route_bends(&answer.best), 2);
    route_answer_free(&answer);
    assert_int_equal(routed(CORNER ", 'costs': {'bend': 200}").count, 3);
    assert_int_equal(routed(CORNER ", 'costs': {'coarseness': 0.5}").count, 3);
}

TEST(the_benders_limits_change_the_route)
{
    tube_route leaning_route = routed(TUBE ENDS("[450,8,0]", "[1,0.04,0]"));
    assert_true(route_bends(&leaning_route) >= 2 && bend_degrees(&leaning_route, 1) > 7.99 &&
                bend_degrees(&leaning_route, 2) > 7.99);
    assert_int_equal(
        routed("'tube': {'diameter': 10, 'min_bend': 1}, " ENDS("[450,8,0]", "[1,0.04,0]")).count, 3);
    assert_int_equal(
        routed("'tube': {'diameter': 10, 'max_bend': 35}, " ENDS("[300,300,0]", "[0,1,0]")).count, 5);
    assert_int_equal(
        routed("'tube': {'diameter': 10, 'min_straight': 400}, " ENDS("[300,300,0]", "[0,1,0]")).count, 3);
}

TEST(an_end_keeps_its_standoff_and_uses_its_tolerance)
{
    tube_route route = routed(TUBE "'ends': [{'point': [0,0,0], 'direction': [1,0,0], 'tolerance': 20}, "
                                   "{'point': [300,300,0], 'direction': [0,1,0], 'standoff': 120}]");
    assert_near(degrees_from(vec_angle(heading(&route, 0), vec_axis(0))), 20, 0.01);
    assert_true(route_step(&route, 30, route.count - 2).feed > 119.99);
}

TEST(hardpoints_are_met_in_the_shortest_order_or_as_listed)
{
#define CLAMPS                                                                                               \
    ", 'targets': [{'type': 'hardpoint', 'point': [650,0,90], 'direction': [1,0,0], 'after': 70}, {'type': " \
    "'hardpoint', 'point': [250,80,0], 'direction': [1,0,0]}]"
    tube_route route = routed(STRAIGHT CLAMPS);
    assert_int_equal(route.order[0], 1);
    assert_at(route.points[0], vec(650, 0, 90), 0.005);
    assert_near(degrees_at(&route, 1, vec_axis(0)), 0, 0.005);
    assert_true(route.nodes[route.target_segments[0] + 1].x > 720);
    tube_route ordered_route = routed(STRAIGHT CLAMPS ", 'ordered': true");
    assert_true(ordered_route.target_segments[0] < ordered_route.target_segments[1] &&
                ordered_route.length > route.length + 800);
}

TEST(each_loose_target_draws_the_route_to_its_near_side)
{
    tube_route route = routed(STRAIGHT ", 'targets': [{'type': 'sliding', 'point': [450,200,0], 'direction': "
                                       "[1,0,0], 'across': [0,1,0], 'size': [50,80,0]}]");
    assert_near(route.points[0].y, 160, 0.01);
    route = routed(STRAIGHT ", 'targets': [{'type': 'zone', 'min': [400,150,-50], 'max': [500,250,50]}]");
    assert_near(route.points[0].y, 155, 0.01);
    route = routed(STRAIGHT ", 'targets': [" HOOP("a", "[450,200,0]") "]");
    assert_near(route.points[0].y, 160 + 5 / cos(radians_from(degrees_at(&route, 0, vec_axis(0)))), 0.01);
    route = routed(STRAIGHT
                   ", 'targets': [{'type': 'hoop', 'point': [450,200,0], 'direction': [1,0,0], 'across': "
                   "[0,1,0], 'polygon': [[-30,-40],[50,0],[-30,40]], 'margin': 3, 'tolerance': 0}]");
    assert_near(route.points[0].y, 178, 0.01);
    route = routed(STRAIGHT ", 'targets': [{'type': 'slab', 'point': [450,0,150], 'normal': [0,0,1], "
                            "'thickness': 40, 'length': 300}]");
    assert_near(route.points[0].z, 135, 0.01);
    assert_near(degrees_at(&route, 0, vec_axis(2)), 90, 0.005);
    assert_true(route_step(&route, 30, route.target_segments[0]).feed > 299.99);
}

TEST(a_sleeve_holds_the_tube_between_its_radii)
{
    tube_route route = routed(STRAIGHT ", 'targets': [{'type': 'sleeve', 'from': [300,150,0], 'to': "
                                       "[600,150,0], 'inner': 20, 'outer': 50}]");
    assert_near(hypot(route.points[0].y - 150, route.points[0].z), 45, 0.05);
    route = routed(STRAIGHT ", 'targets': [{'type': 'sleeve', 'from': [300,0,0], 'to': [600,0,0], 'inner': "
                            "60, 'outer': 150, 'tolerance': 0}]");
    assert_near(hypot(route.points[0].y, route.points[0].z), 65, 0.01);
}

TEST(boxes_and_tubes_are_gone_round)
{
    tube_route route = routed(STRAIGHT ", 'bends': {'min': 4}, 'stay_out': [" BEAM "]");
    assert_near(extent(&route).max.z, 70.5, 0.6);
    route = routed(STRAIGHT ", 'stay_out': [{'type': 'tube', 'nodes': [[450,-900,-10],[450,900,-10]], "
                            "'diameter': 160, 'bend_radius': 0, 'clearance': 5}]");
    assert_near(extent(&route).max.z, 80, 1.5);
    route = routed(STRAIGHT ", 'targets': [" SLIDER(
        "a", "[600,0,0]") "], 'stay_out': [{'type': 'box', 'min': [100,-20,-20], 'max': [120,20,20], "
                          "'between': ['A', 'a']}]");
    assert_true(route.count > 2);
}

TEST(a_loop_does_not_cross_itself)
{
    tube_route flat_route = {{{0, 0, 0}, {300, 0, 0}, {300, 150, 0}, {100, 150, 0}, {100, -150, 0}},
                             .count = 5};
    route_spec spec = spec_of("'tube': {'diameter': 10, 'self_clearance': 8}, 'ends': [{'point': [0,0,0], "
                              "'direction': [1,0,0], 'standoff': 250, 'tolerance': 20}, {'point': "
                              "[100,-150,0], 'direction': [0,-1,0], 'standoff': 250}]");
    assert_int_equal(route_check(&spec, &flat_route), ROUTE_RULE_SELF);
    tube_route route = best_for(&spec);
    vec3d normal = vec_unit(vec_cross(heading(&route, 0), vec_axis(1)));
    assert_true(fabs(vec_dot(normal, vec(100, -150, 0))) > 17.99);
}

TEST(slope_and_planarity_change_the_route)
{
#define DOWNHILL                                                                                             \
    TUBE "'ends': [{'point': [0,0,400], 'direction': [0,0,-1]}, {'point': [500,0,0], 'direction': "          \
         "[0,0,-1]}], "
#define DRAIN DOWNHILL "'stay_out': [{'type': 'box', 'min': [200,-70,-100], 'max': [420,900,320]}]"
#define LEDGE DOWNHILL "'stay_out': [{'type': 'box', 'min': [100,-230,-100], 'max': [300,900,310]}]"
    tube_route planar_route = routed(DRAIN ", 'sections': [{'type': 'planar', 'normal': [0,1,0]}]");
    tube_route any_plane = routed(DRAIN ", 'sections': [{'type': 'planar'}]");
    tube_route round = routed(LEDGE ", 'sections': [{'type': 'slope', 'down': [0,0,-1], 'min': 18}]");
    tube_route plain_route = routed(DRAIN);
    assert_true(extent(&plain_route).min.y < -70);
    assert_near(box_size(extent(&planar_route)).y, 0, 0.01);
    assert_near(any_plane.length, planar_route.length, 1);
    plain_route = routed(LEDGE);
    double flattest[2] = {90, 90};
    for (int i = 0; i < 2; i++) {
        const tube_route *route = i ? &round : &plain_route;
        for (int segment = 0; segment < route->count - 1; segment++) {
            flattest[i] = lesser(flattest[i], degrees_from(asin(-heading(route, segment).z)));
        }
    }
    assert_true(flattest[0] < 17 && flattest[1] > 17.99);
}

TEST(relationships_make_angles_and_offsets_equal)
{
    tube_route route = routed(TWO_HOOPS);
    assert_true(fabs(degrees_at(&route, 0, vec_axis(0)) - degrees_at(&route, 1, vec_axis(0))) > 1);
    route = routed(TWO_HOOPS ", 'relationships': [{'type': 'equal_angle', 'targets': ['a', 'b']}]");
    assert_near(degrees_at(&route, 0, vec_axis(0)), degrees_at(&route, 1, vec_axis(0)), 0.005);
#define ZIGZAG STRAIGHT ", 'targets': [" HOOP("a", "[300,100,0]") ", " HOOP("b", "[600,-100,0]") "]"
    route = routed(ZIGZAG);
    assert_true(route.points[0].y - route.points[1].y < 150);
    route = routed(ZIGZAG ", 'relationships': [{'type': 'equal_offset', 'targets': ['a', 'b']}]");
    assert_near(route.points[0].y - route.points[1].y, 200, 0.005);
}

TEST(clamps_keep_their_spacing)
{
#define CLAMPED                                                                                              \
    STRAIGHT ", 'bends': {'max': 4}, 'targets': [" SLIDER("a", "[280,90,0]") ", " SLIDER(                    \
        "b", "[400,90,0]") ", " SLIDER("c", "[620,90,0]") "]"
    tube_route loose_route = routed(CLAMPED);
    tube_route route = routed(
        CLAMPED
        ", 'relationships': [{'type': 'spacing', 'targets': ['c', 'a', 'b'], 'min': 270, 'equal': true}]");
    assert_near(route.points[1].x - route.points[0].x, 270, 0.01);
    assert_near(route.points[2].x - route.points[1].x, 270, 0.01);
    assert_true(route.length > loose_route.length + 10);
    route = routed(STRAIGHT ", 'targets': [" SLIDER("a", "[200,0,0]") ", " SLIDER(
        "b", "[700,0,0]") "], 'relationships': [{'type': 'spacing', 'targets': ['a', 'b'], 'max': 220}]");
    assert_true(route.points[1].x - route.points[0].x < 220.01);
}

static tube_route with_standoffs(const char *extra_keys)
{
    char *keys =
        text_format(TUBE "'bends': {'min': 2, 'max': 2}, 'ends': [{'point': [0,0,0], 'direction': [1,0,0], "
                         "'standoff': {'limit': 30, 'preferred': 130, %s}}, {'point': [600,250,0], "
                         "'direction': [0,1,0], 'standoff': {'limit': 30, 'preferred': 130, %s}}]",
                    extra_keys, extra_keys);
    tube_route route = routed(keys);
    free(keys);
    return route;
}

TEST(soft_limits_give_way_by_weight_and_a_minimax_group_evens_them)
{
    tube_route light_route = with_standoffs("'weight': 1");
    tube_route heavy_route = with_standoffs("'weight': 100");
    tube_route even_route = with_standoffs("'weight': 100, 'group': 'ends'");
    assert_near(route_step(&light_route, 30, 2).feed, 30, 0.01);
    double feeds[2] = {route_step(&heavy_route, 30, 0).feed, route_step(&heavy_route, 30, 2).feed};
    assert_true(feeds[0] < 130 && feeds[1] > 60 && feeds[0] > feeds[1] + 10);
    assert_near(heavy_route.cost,
                heavy_route.length + (pow(130 - feeds[0], 2) + pow(130 - feeds[1], 2)) / 100, 0.01);
    assert_near(route_step(&even_route, 30, 0).feed, route_step(&even_route, 30, 2).feed, 0.1);
    assert_near(even_route.cost, even_route.length + pow(130 - route_step(&even_route, 30, 0).feed, 2) / 100,
                0.1);
}

static route_spec sample_spec(const char *name)
{
    char *path = text_format(SOURCE_FOLDER "/assets/samples/routes/%s.json", name);
    route_spec spec;
    error failure;
    assert_works(route_spec_read(path, NULL, &spec, &failure), failure);
    free(path);
    return spec;
}

TEST(an_expansion_loop_emerges_and_redesigns_itself_round_a_zone)
{
    route_spec spec = sample_spec("expansion-loop");
    tube_route loop = best_for(&spec);
    assert_int_equal(route_bends(&loop), 4);
    for (int node = 1; node <= 4; node++) {
        assert_near(bend_degrees(&loop, node), 90, 0.01);
    }
    route_avoid_box(&spec, "strut", box_make(vec(150, -300, -300), vec(200, 60, 300)), route_hard_limit(5));
    assert_int_equal(route_check(&spec, &loop), ROUTE_RULE_ZONE);
    assert_true(best_for(&spec).count > loop.count);
    route_spec_free(&spec);
}

TEST(a_route_follows_a_target_and_the_search_repeats_exactly)
{
    route_spec spec = sample_spec("clamp-and-hoop");
    tube_route route = best_for(&spec);
    tube_route second_route = best_for(&spec);
    assert_memory_equal(route.nodes, second_route.nodes, (size_t)route.count * sizeof(vec3d));
    spec.targets[0].centre.z += 10;
    assert_int_equal(route_check(&spec, &route), ROUTE_RULE_TARGET);
    assert_true(route_follow(&spec, &route));
    assert_near(route.points[0].z, 10, 0.005);
    route_spec_free(&spec);
}

TEST(the_check_finds_what_is_broken)
{
    route_spec spec = spec_of(CORNER);
    tube_route corner = {{{0, 0, 0}, {300, 0, 0}, {300, 300, 0}}, .count = 3};
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_NONE);

    // Only the arc comes near this box's corner: 5 mm from its centre line, less 0.02.
    double reach = 25.02 / sqrt(2);
    route_avoid_box(&spec, "inside", box_make(vec(200, 30 - reach, -9), vec(270 + reach, 99, 9)),
                    route_hard_limit(0));
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_ZONE);
    spec.zones.items[0].box = box_grown(spec.zones.items[0].box, -0.02);
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_NONE);
    spec.ends[1].standoff = route_hard_limit(270.02);
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_STANDOFF + 1);
    corner.nodes[1].z = 0.1;
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_END);
    spec.most_bend = route_hard_limit(radians_from(89.9));
    assert_int_equal(route_check(&spec, &corner), ROUTE_RULE_MOST_BEND);
    route_spec_free(&spec);
}

TEST(with_no_route_the_rules_that_conflict_are_named)
{
    route_spec spec = spec_of(
        STRAIGHT ", 'targets': [{'type': 'hardpoint', 'name': 'clip', 'point': [450,0,0], 'direction': "
                 "[1,0,0]}], 'stay_out': [{'type': 'box', 'min': [200,-9,-9], 'max': [220,9,9]}, " BEAM "]");
    route_answer answer;
    assert_true(route_find(&spec, NULL, &answer));
    assert_false(answer.feasible);
    char *names = route_rule_names(&spec, &answer.conflicts);
    assert_string_equal(names, "clip, stay_out[1]");
    free(names);
    route_answer_free(&answer);
    route_spec_free(&spec);
}

TEST(derivatives_agree_with_finite_differences)
{
    route_spec spec = spec_of(
        "'tube': {'diameter': 10, 'self_clearance': 400, 'min_bend': {'limit': 4, 'preferred': 80, 'group': "
        "'g'}, 'min_straight': {'limit': 9, 'preferred': 900}}, "
        "'ends': [{'point': [0,0,0], 'direction': [1,0,0], 'tolerance': 9}, {'point': [900,0,0], "
        "'direction': [1,0,0]}], "
        "'targets': [" HOOP("a", "[150,120,0]") ", " SLIDER(
            "b",
            "[300,0,90]") ", "
                          "{'type': 'hoop', 'name': 'c', 'point': [450,90,0], 'direction': [1,0,0], "
                          "'polygon': [[0,0],[50,0],[0,40]]}, "
                          "{'type': 'sleeve', 'from': [550,0,0], 'to': [600,9,0], 'inner': 9, 'outer': 50}, "
                          "{'type': 'slab', 'point': [700,0,90], 'normal': [0,0,1], 'thickness': 40, "
                          "'length': 30}], "
                          "'sections': [{'type': 'planar'}, {'type': 'slope', 'down': [0,0,-1]}], "
                          "'relationships': [{'type': 'equal_angle', 'targets': ['a', 'c']}, {'type': "
                          "'equal_offset', 'targets': ['a', 'b']}, "
                          "{'type': 'spacing', 'targets': ['a', 'b', 'c'], 'max': 99, 'equal': true}], "
                          "'stay_out': [{'type': 'box', 'min': [300,300,-50], 'max': [400,400,50]}, "
                          "{'type': 'tube', 'nodes': [[0,-300,-90],[900,-350,90]], 'diameter': 9, "
                          "'bend_radius': 9}]");
    random_generator generator = {7};
    point_list used_waypoints = {0};
    tube_route route;
    route_guess(&spec, &generator, &used_waypoints, &route);
    for (int node = 1; node < route.count - 1; node++) {
        route.nodes[node] = vec_add(route.nodes[node], random_vector(&generator, 12));
    }
    route_model *models = NEW(route_model, 2);
    for (int i = 0; i < 2; i++) {
        spec.by_differences = i;
        route_model_begin(&models[i], &spec, &route, false);
        route_watch_near_pairs(&models[i], 500);
        route_model_evaluate(&models[i], true);
    }
    assert_true(models[0].watched.count > 100 && models[0].rows.count == models[1].rows.count);
    for (int i = 0; i < models[0].size * (models[0].rows.count + 1); i++) {
        int row = i - models[0].size;
        double exact_derivative = row < 0 ? models[0].cost_gradient[i] : models[0].jacobian.items[row];
        double finite_difference = row < 0 ? models[1].cost_gradient[i] : models[1].jacobian.items[row];
        assert_near(exact_derivative, finite_difference, 1e-3 * (1 + fabs(exact_derivative)));
    }
    route_model_free(&models[0]);
    route_model_free(&models[1]);
    free(models);
    free(used_waypoints.items);
    route_spec_free(&spec);
}

TEST(bad_specs_are_refused_by_place)
{
    static const char *const cases[][2] = {
        {TUBE "'ends': []", "ends: must have 2 items"},
        {STRAIGHT ", 'stayout': []", "stayout"},
        {"'tube': {'diameter': 10, 'min_bend': {'limit': 8, 'preferred': 4}}, " ENDS("[9,0,0]", "[1,0,0]"),
         "must be more than the limit"},
        {STRAIGHT ", 'targets': [" HOOP("a", "[1,0,0]") ", " HOOP("a", "[2,0,0]") "]",
         "targets[1].name: is taken"},
        {STRAIGHT ", 'targets': [{'type': 'hoop', 'point': [0,0,0], 'direction': [1,0,0], 'polygon': "
                  "[[0,0],[0,9],[9,0]]}]",
         "anticlockwise"},
        {TWO_HOOPS ", 'relationships': [{'type': 'spacing', 'targets': ['a', 'z']}]",
         "must be the name of a target"},
        {STRAIGHT ", 'stay_out': [" BEAM ", {'type': 'box', 'min': [1,1,1], 'max': [0,2,2]}]",
         "stay_out[1].max"},
        {STRAIGHT ", 'stay_out': [{'type': 'model', 'file': 'absent.step'}]", "absent.step"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        route_spec spec;
        error failure;
        assert_false(try_spec(cases[i][0], &spec, &failure));
        assert_says(failure.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ends_in_line_need_no_bend_and_a_corner_needs_one),
        cmocka_unit_test(the_pareto_set_and_the_costs_trade_length_for_bends),
        cmocka_unit_test(the_benders_limits_change_the_route),
        cmocka_unit_test(an_end_keeps_its_standoff_and_uses_its_tolerance),
        cmocka_unit_test(hardpoints_are_met_in_the_shortest_order_or_as_listed),
        cmocka_unit_test(each_loose_target_draws_the_route_to_its_near_side),
        cmocka_unit_test(a_sleeve_holds_the_tube_between_its_radii),
        cmocka_unit_test(boxes_and_tubes_are_gone_round),
        cmocka_unit_test(a_loop_does_not_cross_itself),
        cmocka_unit_test(slope_and_planarity_change_the_route),
        cmocka_unit_test(relationships_make_angles_and_offsets_equal),
        cmocka_unit_test(clamps_keep_their_spacing),
        cmocka_unit_test(soft_limits_give_way_by_weight_and_a_minimax_group_evens_them),
        cmocka_unit_test(an_expansion_loop_emerges_and_redesigns_itself_round_a_zone),
        cmocka_unit_test(a_route_follows_a_target_and_the_search_repeats_exactly),
        cmocka_unit_test(the_check_finds_what_is_broken),
        cmocka_unit_test(with_no_route_the_rules_that_conflict_are_named),
        cmocka_unit_test(derivatives_agree_with_finite_differences),
        cmocka_unit_test(bad_specs_are_refused_by_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
