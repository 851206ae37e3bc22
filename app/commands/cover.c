#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "design/cover/cover.h"
#include "system/system.h"

#include <stdio.h>

#define THINNEST_WALL 0.01 // in millimetres

static json_t *as_json(const cover_spec *spec, const cover_result *result, double seconds)
{
    json_t *answer = cover_surface_as_json(&result->surface);
    json_t *costs = json_object();
    for (int cost = 0; cost < COVER_COST_COUNT; cost++) {
        json_object_set_new(costs, cover_cost_names[cost], json_real(result->costs[cost]));
    }
    json_t *clearance = isfinite(result->clearance) ? json_real(result->clearance) : json_null();
    // clang-format off
    json_object_update_new(answer, json_pack("{sb so sf sf so si sf}",
        "found", result->verdict == COVER_CLEARS,
        "clearance", clearance,
        "area", result->area,
        "cost", result->cost,
        "costs", costs,
        "evaluations", result->evaluations,
        "solve_ms", OUTPUT_MS_PER_SECOND * seconds));
    // clang-format on
    if (result->verdict != COVER_CLEARS) {
        error reason;
        cover_explain(spec, result, &reason);
        // clang-format off
        json_object_set_new(answer, "failure", json_pack("{ss so sf ss}",
            "obstacle", spec->obstacles.items[result->fault.obstacle].name,
            "point", json_from_point(result->fault.point),
            "distance", result->fault.distance,
            "reason", reason.message));
        // clang-format on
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
           result->surface.count[1], result->area, OUTPUT_MS_PER_SECOND * seconds);
    if (isfinite(result->clearance)) {
        double clearance = floor(100 * result->clearance) / 100; // rounded down, since it is a promise
        printf("Every point of it is at least %.2f mm from the obstacles.\n", clearance);
    }
}

static int run(const command_arguments *args, error *out_error)
{
    const char *path = flag_text(args, "-o");
    bool as_stl = path && text_ends_with(path, ".stl");
    if (path && !as_stl && !text_ends_with(path, ".step") && !text_ends_with(path, ".stp")) {
        error_set(out_error, "%s: the name after -o must end in .step, .stp or .stl", path);
        return COMMAND_BAD_INPUT;
    }
    const progress *watcher = output_begin_progress();
    cover_spec *spec = cover_read(args->operands[0], watcher, out_error);
    if (!spec || !flag_number(args, "--thickness", THINNEST_WALL, FARTHEST, &spec->thickness, out_error)) {
        output_end_progress();
        cover_spec_free(spec);
        return COMMAND_BAD_INPUT;
    }
    double start = clock_seconds();
    cover_result *result = cover_solve(spec, (cover_observer){.watcher = watcher});
    double seconds = clock_seconds() - start;
    output_end_progress();
    int status = result->verdict == COVER_CLEARS ? COMMAND_DONE : COMMAND_ANSWER_IS_NO;
    bool ok = true;
    if (status == COMMAND_DONE && as_stl) {
        ok = cover_write_stl(result, path, out_error);
    } else if (status == COMMAND_DONE && path) {
        ok = cover_write_step(result, "cover", path, out_error);
    }
    if (!ok) {
        status = COMMAND_BAD_INPUT;
    } else if (args->wants_json) {
        output_print_json(as_json(spec, result, seconds));
    } else {
        print_result(spec, result, seconds);
    }
    free(result);
    cover_spec_free(spec);
    return status;
}

const command command_cover = {
    .name = "cover",
    .summary = "Find a surface that clears obstacles. Exits with 1 if it finds none.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE", "write it as STEP or STL"},
              {"--thickness", "MM", "make it a solid with a wall this thick"}},
    .run = run,
};
