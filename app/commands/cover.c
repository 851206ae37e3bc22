#include "commands/command.h"

#include "design/cover/cover.h"
#include "system/system.h"

#include <stdio.h>

static json_t *as_json(const cover_spec *spec, const cover_result *result, double seconds)
{
    json_t *answer = cover_surface_as_json(&result->surface);
    json_t *costs = json_object();
    for (int cost = 0; cost < COVER_COST_COUNT; cost++) {
        json_object_set_new(costs, cover_cost_names[cost], json_real(result->costs[cost]));
    }
    json_object_update_new(
        answer, json_pack("{sb so sf sf so si sf}", "found", result->verdict == COVER_CLEARS, "clearance",
                          isfinite(result->clearance) ? json_real(result->clearance) : json_null(), "area",
                          result->area, "cost", result->cost, "costs", costs, "evaluations",
                          result->evaluations, "solve_ms", 1000 * seconds));
    if (result->verdict != COVER_CLEARS) {
        error reason;
        cover_explain(spec, result, &reason);
        json_object_set_new(answer, "failure",
                            json_pack("{ss so sf ss}", "obstacle",
                                      spec->obstacles.items[result->fault.obstacle].name, "point",
                                      json_from_point(result->fault.point), "distance",
                                      result->fault.distance, "reason", reason.message));
    }
    return answer;
}

static void print_result(const cover_spec *spec, const cover_result *result, double seconds)
{
    if (result->verdict != COVER_CLEARS) {
        error reason;
        cover_explain(spec, result, &reason);
        printf("No cover: %s.\n", reason.message);
        return;
    }
    printf("A cover of %d x %d control points and %.0f mm2, found in %.0f ms.\n", result->surface.count[0],
           result->surface.count[1], result->area, 1000 * seconds);
    if (isfinite(result->clearance)) {
        printf("Every point of it is at least %.2f mm from the obstacles.\n",
               floor(100 * result->clearance) / 100);
    }
}

static int run(const arguments *args, error *out_error)
{
    const char *path = flag_text(args, "-o");
    bool as_stl = path && text_ends_with(path, ".stl");
    if (path && !as_stl && !text_ends_with(path, ".step") && !text_ends_with(path, ".stp")) {
        error_set(out_error, "%s: the name after -o must end in .step, .stp or .stl", path);
        return EXIT_BAD_INPUT;
    }
    const progress *watcher = output_begin_progress();
    cover_spec *spec = cover_read(args->operands[0], watcher, out_error);
    if (!spec || !flag_number(args, "--thickness", 0.01, FARTHEST, &spec->thickness, out_error)) {
        output_end_progress();
        cover_spec_free(spec);
        return EXIT_BAD_INPUT;
    }
    double start = clock_seconds();
    cover_result *result = cover_solve(spec, (cover_observer){.watcher = watcher});
    double seconds = clock_seconds() - start;
    output_end_progress();
    int status = result->verdict == COVER_CLEARS ? EXIT_DONE : EXIT_ANSWER_IS_NO;
    bool ok = true;
    if (status == EXIT_DONE && path) {
        ok = as_stl ? cover_write_stl(result, path, out_error)
                    : cover_write_step(result, "cover", path, out_error);
    }
    if (!ok) {
        status = EXIT_BAD_INPUT;
    } else if (args->json) {
        output_print_json(as_json(spec, result, seconds));
    } else {
        print_result(spec, result, seconds);
    }
    free(result);
    cover_spec_free(spec);
    return status;
}

const command cover_command = {
    .name = "cover",
    .summary = "Find a surface that clears obstacles. Exits with 1 if it finds none.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE", "write it as STEP or STL"},
              {"--thickness", "MM", "make it a solid with a wall this thick"}},
    .run = run,
};
