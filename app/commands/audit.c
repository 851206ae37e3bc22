#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "display/cluster/cluster.h"
#include "export/export.h"
#include "service/names.h"
#include "service/summary.h"
#include "system/json_file.h"

#include <stdio.h>
#include <string.h>

static void print_problem(const audit_summary *summary, int index)
{
    const audit_problem *problem = &summary->problems.items[index];
    const char *remedy = summary_problem_remedy(problem);
    char *title = summary_problem_title(summary, problem);
    char *reach = summary_problem_reach(summary, problem);
    printf("\n%d. %s\n", index + 1, title);
    for (int i = 0; i < problem->findings.count; i++) {
        const concern *finding = problem->findings.items[i];
        if (finding->node == problem->findings.items[0]->node) {
            printf("   %s\n      %s\n", finding->text, finding->rule);
        }
    }
    if (reach) {
        printf("   %s\n", reach);
    }
    if (remedy) {
        printf("   To clear it: %s\n", remedy);
    }
    free(reach);
    free(title);
}

static void print_notes(const audit_summary *summary)
{
    const problem_list *notes = &summary->notes;
    for (int i = 0; i < notes->count; i++) {
        const concern *finding = notes->items[i].findings.items[0];
        if (i == 0 || finding->kind != notes->items[i - 1].findings.items[0]->kind) {
            printf("\nNote: %s\n", concern_kind_labels[finding->kind]);
        }
        char *names = name_nodes(summary->audit->planning, &notes->items[i].units);
        printf("   %s\n", names);
        free(names);
    }
}

// The hardest of like parts is given by its id, which `remove` and `procedure` take.
static void print_rows(const audit_summary *summary, bool is_replaceable, const char *heading)
{
    const planning_scene *planning = summary->audit->planning;
    for (int i = 0; i < summary->rows.count; i++) {
        const audit_row *row = &summary->rows.items[i];
        const removal_plan *plan = row->entry->plan;
        if (row->is_replaceable != is_replaceable) {
            continue;
        }
        if (heading) {
            printf("\n%7s %5s %5s  %s\n", "minutes", "first", "count", heading);
            heading = NULL;
        }
        if (plan->outcome == OUTCOME_REMOVABLE) {
            printf("%7.1f %5d", row->entry->minutes, plan->steps.count - 1);
        } else {
            printf("%13s", removal_outcome_names[plan->outcome]);
        }
        const char *name = name_of_node(planning, plan->node);
        const char *id = planning_assembly(planning)->nodes.items[plan->node].short_id;
        printf(" %5d  %s", row->units.count, name);
        if (strcmp(name, id) != 0) {
            printf(" [%s]", id);
        }
        for (int k = 0; k < row->problems.count; k++) {
            printf("%s %d", k == 0 ? ": see problem" : ",", row->problems.items[k] + 1);
        }
        putchar('\n');
    }
}

static void print_audit(const audit_summary *summary, const json_t *answer)
{
    printf("Can it be serviced? %s. %s\n", summary->answer, summary->reason);
    if (summary->audit->repair_minutes > 0) {
        printf("Mean time to repair: %.1f minutes.\n", summary->audit->repair_minutes);
    }
    size_t index = 0;
    json_t *change = NULL;
    json_array_foreach (json_object_get(answer, "harder"), index, change) {
        printf("Harder than in the baseline: %s. %s\n", json_string_value(json_object_get(change, "id")),
               json_string_value(json_object_get(change, "why")));
    }
    print_rows(summary, true, "part that is meant to be replaced");
    for (int i = 0; i < summary->problems.count; i++) {
        print_problem(summary, i);
    }
    print_notes(summary);
    print_rows(summary, false, "part, the worst to service first");
}

static bool write_page(const audit_summary *summary, const json_t *answer, const char *path, error *out_error)
{
    audit_pictures pictures;
    error cause;
    bool has_pictures = export_illustrate_audit(summary, output_begin_progress(), &pictures, &cause);
    output_end_progress();
    if (!has_pictures) {
        output_warn_of_no_pictures(&cause);
    }
    bool ok = report_write_audit(summary, answer, &pictures, path, out_error);
    export_free_audit_pictures(&pictures, summary);
    return ok;
}

static int report(const command_arguments *args, const service_audit *audit, const json_place *baseline,
                  error *out_error)
{
    const char *page_path = flag_text(args, "-o");
    const char *save_path = flag_text(args, "--save");
    json_t *answer = audit_to_json(audit);
    audit_summary summary = summary_make(audit);
    summary_add_to_json(&summary, answer);
    if (baseline->value) {
        baseline_compare(audit, baseline->value, answer);
    }
    bool ok = (!page_path || write_page(&summary, answer, page_path, out_error)) &&
              (!save_path || json_save(answer, save_path, out_error));
    if (ok && args->wants_json) {
        output_print_json(json_incref(answer));
    } else if (ok) {
        print_audit(&summary, answer);
    }
    bool is_harder = json_array_size(json_object_get(answer, "harder")) > 0;
    summary_free(&summary);
    json_decref(answer);
    return command_exit_status(ok, !is_harder);
}

// A baseline that will not do is refused before the long work.
static bool open_baseline(const command_arguments *args, json_place *out_root, error *out_error)
{
    if (!flag_text(args, "--baseline") || cluster_rank() > 0) {
        return true;
    }
    return json_open(flag_text(args, "--baseline"), out_root, out_error) && baseline_check(out_root);
}

// A name may itself hold commas, so the longest run of the list's pieces that names something is taken.
static bool mark_replaceable(fitter_scene *scene, const char *list, error *out_error)
{
    while (list) {
        char *name = text_copy(list);
        error cause;
        int node = assembly_find(&scene->assembly, name, &cause);
        while (node < 0 && strrchr(name, ',')) {
            *strrchr(name, ',') = 0;
            node = assembly_find(&scene->assembly, name, &cause);
        }
        const char *end = list + strlen(name);
        free(name);
        if (node < 0) {
            return FAIL(out_error, "--replaceable: %s", cause.message);
        }
        if (!part_is_structure(&scene->assembly, scene->assembly.nodes.items[node].first_part)) {
            return FAIL(out_error, "--replaceable: %s is a tool", scene->assembly.nodes.items[node].id);
        }
        scene_mark_replaceable(scene, node, true);
        list = *end ? end + 1 + strspn(end + 1, " ") : NULL;
    }
    return true;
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
    service_audit audit = {0};
    bool ok = mark_replaceable(planning.scene, flag_text(args, "--replaceable"), out_error) &&
              audit_run(&planning, options, reports ? output_begin_progress() : NULL, &audit, out_error);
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
              {"--replaceable", "PART,...",
               "the parts that are meant to be replaced; the verdict is on them"},
              {"--save", "AUDIT.json", "keep the result as a baseline"},
              {"--baseline", "AUDIT.json", "exit with 1 if a part is harder to reach than it was"},
              {"--effort", "TIMES", "search this many times as long (1)"},
              {"--give", "MM", "the deepest interference to look for (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run,
    .on_every_rank = true};
