#include "commands/answer.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "collision/clashes.h"

#include <stdio.h>

static json_t *as_json(const cad_assembly *assembly, const clash_report *report)
{
    json_t *clashes = json_array();
    json_t *too_close = json_array();
    for (int i = 0; i < report->clashes.count; i++) {
        const clash *overlap = &report->clashes.items[i];
        // clang-format off
        json_array_append_new(clashes, json_pack("{so sf so sb ss?}",
            "parts", answer_parts(assembly, overlap->parts),
            "depth", overlap->depth,
            "point", json_from_point(overlap->point),
            "expected", overlap->reason != CLASH_UNEXPECTED,
            "reason", clash_reason_texts[overlap->reason]));
        // clang-format on
    }
    for (int i = 0; i < report->too_close.count; i++) {
        json_array_append_new(too_close, answer_gap(assembly, &report->too_close.items[i]));
    }
    return json_pack("{so so}", "clashes", clashes, "too_close", too_close);
}

static void print_finding(const cad_assembly *assembly, const char *kind, double size, const int parts[2],
                          vec3d point)
{
    printf("%-5s %7.2f mm  %s  +  %s  at (%.1f, %.1f, %.1f)\n", kind, size, part_id(assembly, parts[0]),
           part_id(assembly, parts[1]), point.x, point.y, point.z);
}

static void print_clashes(const cad_assembly *assembly, const clash_report *report, clash_reason reason)
{
    bool has_heading = reason == CLASH_UNEXPECTED;
    for (int i = 0; i < report->clashes.count; i++) {
        const clash *overlap = &report->clashes.items[i];
        if (overlap->reason != reason) {
            continue;
        }
        if (!has_heading) {
            printf("Expected (%s):\n", clash_reason_texts[reason]);
            has_heading = true;
        }
        print_finding(assembly, "clash", overlap->depth, overlap->parts, overlap->point);
    }
}

static void print_report(const cad_assembly *assembly, const clash_report *report, double depth,
                         double clearance)
{
    print_clashes(assembly, report, CLASH_UNEXPECTED);
    for (int i = 0; i < report->too_close.count; i++) {
        print_finding(assembly, "gap", report->too_close.items[i].distance, report->too_close.items[i].parts,
                      report->too_close.items[i].points[0]);
    }
    for (clash_reason reason = 0; reason < CLASH_REASON_COUNT; reason++) {
        if (reason != CLASH_UNEXPECTED) {
            print_clashes(assembly, report, reason);
        }
    }
    printf("Clashes deeper than %g mm: %d.", depth, report->clashes.count);
    if (report->expected_count > 0) {
        printf(" Expected among them: %d.", report->expected_count);
    }
    if (clearance > 0) {
        printf(" Gaps under %g mm: %d.", clearance, report->too_close.count);
    }
    putchar('\n');
}

static int run(const command_arguments *args, error *out_error)
{
    double clearance = 0;
    double depth = DEFAULT_CLASH_DEPTH;
    if (!flag_number(args, "--clearance", 0, FARTHEST, &clearance, out_error) ||
        !flag_number(args, "--depth", LINEAR_SLOP, FARTHEST, &depth, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    fitter_scene *scene = command_open_scene(args->operands[0], out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    clash_report report;
    clashes_find(scene, &scene->start, depth, clearance, output_begin_progress(), &report);
    output_end_progress();
    if (args->wants_json) {
        output_print_json(as_json(&scene->assembly, &report));
    } else {
        print_report(&scene->assembly, &report, depth, clearance);
    }
    bool is_clean = report.clashes.count == 0 && report.too_close.count == 0;
    clash_report_free(&report);
    scene_free(scene);
    return is_clean ? COMMAND_DONE : COMMAND_ANSWER_IS_NO;
}

const command command_check = {
    .name = "check",
    .summary = "List clashes and tight gaps. Exits with 1 if there are any.",
    .operands = {"MODEL"},
    .required_count = 1,
    .flags = {{"--clearance", "MM", "also list gaps narrower than this"},
              {"--depth", "MM", "list overlaps deeper than this (0.1; at least 0.05)"}},
    .run = run,
};
