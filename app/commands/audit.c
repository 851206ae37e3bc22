#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "display/cluster/cluster.h"
#include "export/export.h"
#include "system/json_file.h"

#include <stdio.h>

static void print_audit(const service_audit *audit, const json_t *answer)
{
    const cad_assembly *assembly = planning_assembly(audit->planning);
    int counts[OUTCOME_COUNT] = {0};
    int member_count = 0;
    int inseparable_count = 0;
    printf("%7s %5s %s\n", "minutes", "first", "part, the worst to service first");
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        const removal_plan *plan = entry->plan;
        const char *id = assembly->nodes.items[plan->node].id;
        counts[plan->outcome]++;
        inseparable_count += plan->outcome == OUTCOME_REMOVABLE && plan->carrier >= 0;
        if (!entry->speaks_for_unit) {
            member_count++;
        } else if (plan->outcome == OUTCOME_REMOVABLE) {
            printf("%7.1f %5d %s\n", entry->minutes, plan->steps.count - 1, id);
        } else {
            printf("%13s %s\n", removal_outcome_names[plan->outcome], id);
        }
    }
    putchar('\n');
    for (int i = 0; i < audit->entries.count; i++) {
        output_print_concerns(&audit->entries.items[i].concerns);
    }
    printf("Parts that come out: %d of %d.\n", counts[OUTCOME_REMOVABLE], audit->entries.count);
    if (inseparable_count > 0) {
        printf("Of those, parts that come out only inside a group: %d.\n", inseparable_count);
    }
    if (counts[OUTCOME_INTERFERES] > 0) {
        printf("Parts that come out only if something gives: %d.\n", counts[OUTCOME_INTERFERES]);
    }
    if (member_count > 0) {
        printf("Parts that stay in their units, and are not listed: %d.\n", member_count);
    }
    if (audit->repair_minutes > 0) {
        printf("Mean time to repair: %.1f minutes.\n", audit->repair_minutes);
    }
    size_t index = 0;
    json_t *change = NULL;
    json_array_foreach (json_object_get(answer, "harder"), index, change) {
        printf("Harder than in the baseline: %s. %s\n", json_string_value(json_object_get(change, "id")),
               json_string_value(json_object_get(change, "why")));
    }
}

static bool write_page(const service_audit *audit, const json_t *answer, const char *path, error *out_error)
{
    audit_pictures pictures;
    error cause;
    bool has_pictures = export_illustrate_audit(audit, output_begin_progress(), &pictures, &cause);
    output_end_progress();
    if (!has_pictures) {
        output_warn_of_no_pictures(&cause);
    }
    bool ok = report_write_audit(audit, answer, &pictures, path, out_error);
    export_free_audit_pictures(&pictures, audit);
    return ok;
}

static int report(const command_arguments *args, const service_audit *audit, const json_place *baseline,
                  error *out_error)
{
    const char *page_path = flag_text(args, "-o");
    const char *save_path = flag_text(args, "--save");
    json_t *answer = audit_to_json(audit);
    bool ok = (!baseline->value || audit_compare(answer, baseline)) &&
              (!page_path || write_page(audit, answer, page_path, out_error)) &&
              (!save_path || json_save(answer, save_path, out_error));
    if (ok && args->wants_json) {
        output_print_json(json_incref(answer));
    } else if (ok) {
        print_audit(audit, answer);
    }
    bool is_harder = json_array_size(json_object_get(answer, "harder")) > 0;
    json_decref(answer);
    return command_exit_status(ok, !is_harder);
}

// A baseline that will not do is refused before the long work.
static bool open_baseline(const command_arguments *args, json_place *out_root, error *out_error)
{
    if (!flag_text(args, "--baseline") || cluster_rank() > 0) {
        return true;
    }
    json_t *trial = json_object();
    bool ok = json_open(flag_text(args, "--baseline"), out_root, out_error) && audit_compare(trial, out_root);
    json_decref(trial);
    return ok;
}

// Under mpirun every rank takes a share of the search, and rank 0 alone reports.
static int audit_model(const command_arguments *args, planner_settings options, const json_place *baseline,
                       error *out_error)
{
    planning_scene planning;
    fitter_scene *scene = command_open_planning_scene(args->operands[0], true, &planning, out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    bool reports = cluster_rank() == 0;
    options.shares_work = true;
    service_audit audit;
    bool ok = audit_run(&planning, options, reports ? output_begin_progress() : NULL, &audit, out_error);
    output_end_progress();
    int status = command_exit_status(ok, true);
    if (ok && reports) {
        status = report(args, &audit, baseline, out_error);
    }
    audit_free(&audit);
    planning_scene_close(&planning);
    scene_free(scene);
    return status;
}

static int run(const command_arguments *args, error *out_error)
{
    planner_settings options;
    json_place baseline = {0};
    int status = COMMAND_BAD_INPUT;
    if (flag_path(args, "-o", ".html", out_error) && flag_path(args, "--save", ".json", out_error) &&
        flag_planner_settings(args, &options, out_error) && open_baseline(args, &baseline, out_error)) {
        status = audit_model(args, options, &baseline, out_error);
    }
    json_decref(baseline.value);
    return status;
}

const command command_audit = {
    .name = "audit",
    .summary = "Plan and judge the removal of every part that is not fixed.",
    .operands = {"MODEL"},
    .required_count = 1,
    .flags = {{"-o", "REPORT.html", "write the report"},
              {"--save", "AUDIT.json", "keep the result as a baseline"},
              {"--baseline", "AUDIT.json", "exit with 1 if a part is harder to reach than it was"},
              {"--effort", "TIMES", "search this many times as long (1)"},
              {"--give", "MM", "the deepest interference to look for (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run,
    .on_every_rank = true};
