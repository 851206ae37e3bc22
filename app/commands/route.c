#include "commands/flags.h"
#include "commands/output.h"
#include "commands/routing.h"

#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>

#define MOST_EFFORT 1000

bool routing_check_output(const command_arguments *args, error *out_error)
{
    const char *path = flag_text(args, "-o");
    return !path || text_ends_with(path, ".step") || text_ends_with(path, ".stp") ||
           text_ends_with(path, ".stl") || text_ends_with(path, ".csv") ||
           FAIL(out_error, "%s: the name given to -o must end in .step, .stp, .stl or .csv", path);
}

static bool read_search_flags(const command_arguments *args, route_spec *spec, error *out_error)
{
    double bends = -1;
    double seed = spec->seed;
    bool ok = flag_number(args, "--bends", 0, ROUTE_MOST_BENDS, &bends, out_error) &&
              flag_number(args, "--effort", 0, MOST_EFFORT, &spec->effort, out_error) &&
              flag_number(args, "--seed", 0, FLAG_LARGEST_NUMBER, &seed, out_error) &&
              (bends == floor(bends) || FAIL(out_error, "--bends takes a whole number"));
    spec->seed = (int)seed;
    if (bends >= 0) {
        spec->least_bends = (int)bends;
        spec->most_bends = (int)bends;
    }
    return ok;
}

static json_t *json_from_route(const tube_route *route)
{
    json_t *nodes = json_array();
    for (int i = 0; i < route->count; i++) {
        json_array_append_new(nodes, json_from_point(route->nodes[i]));
    }
    // clang-format off
    return json_pack("{so si sf sf}",
        "nodes", nodes,
        "bends", route->count > 0 ? route_bends(route) : 0,
        "length", route->length,
        "cost", route->cost);
    // clang-format on
}

static void add_result(json_t *answer, const route_spec *spec, const route_answer *result)
{
    json_t *targets = json_array();
    json_t *pareto = json_array();
    json_t *conflicts = json_array();
    for (int place = 0; result->feasible && place < spec->target_count; place++) {
        int target = result->best.order[place];
        json_array_append_new(targets, json_pack("{ss so si}", "name", spec->targets[target].name, "point",
                                                 json_from_point(result->best.points[target]), "straight",
                                                 result->best.target_segments[target]));
    }
    for (int i = 0; i < result->pareto.count; i++) {
        json_array_append_new(pareto, json_from_route(&result->pareto.items[i]));
    }
    for (int i = 0; i < result->conflicts.count; i++) {
        char *name = route_rule_name(spec, result->conflicts.items[i]);
        json_array_append_new(conflicts, json_string(name));
        free(name);
    }
    json_object_update_new(answer, json_from_route(&result->best));
    // clang-format off
    json_object_update_new(answer, json_pack("{sb so so so}",
        "feasible", result->feasible,
        "targets", targets,
        "pareto", pareto,
        "conflicts", conflicts));
    // clang-format on
}

static void print_result(const route_spec *spec, const route_answer *result)
{
    const tube_route *route = &result->best;
    if (!result->feasible) {
        char *names = route_rule_names(spec, &result->conflicts);
        printf("No route was found. These cannot all be kept between the two ends: %s.\n", names);
        free(names);
        return;
    }
    printf("%.1f mm with %d bend%s.\n%10s %10s %10s %10s %10s %10s\n", route->length, route_bends(route),
           route_bends(route) == 1 ? "" : "s", "x", "y", "z", "length", "rotation", "angle");
    for (int node = 0; node < route->count; node++) {
        double cells[ROUTE_TABLE_COLUMNS];
        route_table_row(route, spec->bend_radius, node, cells);
        for (int i = 0; i < ROUTE_TABLE_COLUMNS - 1; i++) {
            printf("%s%10.3f", i > 0 ? " " : "", cells[i]);
        }
        puts("");
    }
    for (int i = 0; i < result->pareto.count; i++) {
        const tube_route *alternative = &result->pareto.items[i];
        if (alternative->count != route->count) {
            printf("With --bends %d it is %.1f mm.\n", route_bends(alternative), alternative->length);
        }
    }
}

int routing_answer(const command_arguments *args, route_spec *spec, const char *name, colour paint,
                   json_t *answer, error *out_error)
{
    const char *path = flag_text(args, "-o");
    route_answer result = {0};
    double start = clock_seconds();
    bool ok = read_search_flags(args, spec, out_error) &&
              (route_find(spec, output_begin_progress(), &result) || FAIL(out_error, "cancelled"));
    output_end_progress();
    json_object_set_new(answer, "solve_ms", json_real(OUTPUT_MS_PER_SECOND * (clock_seconds() - start)));
    ok = ok && (!path || !result.feasible || route_write(spec, &result.best, name, paint, path, out_error));
    if (ok && args->wants_json) {
        add_result(answer, spec, &result);
        output_print_json(json_incref(answer));
    } else if (ok) {
        print_result(spec, &result);
    }
    int status = command_exit_status(ok, result.feasible);
    json_decref(answer);
    route_answer_free(&result);
    return status;
}

static int run(const command_arguments *args, error *out_error)
{
    route_spec spec;
    bool ok = routing_check_output(args, out_error) &&
              route_spec_read(args->operands[0], output_begin_progress(), &spec, out_error);
    output_end_progress();
    if (!ok) {
        return COMMAND_BAD_INPUT;
    }
    int status = routing_answer(args, &spec, "tube", route_tube_colour, json_object(), out_error);
    route_spec_free(&spec);
    return status;
}

const command command_route = {
    .name = "route",
    .summary = "Find the best tube that can be bent. Exits with 1 if there is none.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE", "write it as .step or .stl, or its bend table as .csv"},
              {"--bends", "N", "use exactly this many bends"},
              {"--effort", "N", "how widely to search after the first route (1)"},
              {"--seed", "N", "for that search (1)"}},
    .run = run};
