#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"
#include "commands/planning.h"

#include "export/export.h"

#include <stdio.h>

static void print_procedure(const work_procedure *procedure)
{
    int count = procedure->steps.count;
    for (int row = 0; row < 2 * count; row++) {
        bool refits = row >= count;
        const procedure_step *step = &procedure->steps.items[refits ? 2 * count - 1 - row : row];
        printf("%d. %s", row + 1, refits ? step->refitting : step->removal);
        if (step->tool_name) {
            printf(" Use the %s.", step->tool_name);
        }
        putchar('\n');
        for (int i = 0; i < step->concerns.count && !refits; i++) {
            if (concern_is_fault(&step->concerns.items[i])) {
                printf("    %s\n", step->concerns.items[i].text);
            }
        }
    }
    printf("It takes %.1f minutes.\n", procedure->minutes);
}

static bool write_page(work_procedure *procedure, const char *path, error *out_error)
{
    error cause;
    bool has_pictures = export_illustrate_procedure(procedure, output_begin_progress(), &cause);
    output_end_progress();
    if (!has_pictures) {
        output_warn_of_no_pictures(&cause);
    }
    return report_write_procedure(procedure, path, out_error);
}

static bool report(const command_arguments *args, const planning_scene *planning, const removal_plan *plan,
                   error *out_error)
{
    const char *page_path = flag_text(args, "-o");
    const char *table_path = flag_text(args, "--csv");
    work_procedure procedure = procedure_from_plan(planning, plan);
    bool ok = (!page_path || write_page(&procedure, page_path, out_error)) &&
              (!table_path || report_write_procedure_table(&procedure, table_path, out_error));
    if (ok && args->wants_json) {
        output_print_json(procedure_to_json(&procedure));
    } else if (ok) {
        print_procedure(&procedure);
    }
    procedure_free(&procedure);
    return ok;
}

// With no plan there is no instruction, and the answer is that of `remove`.
static void explain_failure(const command_arguments *args, const planning_scene *planning, int node,
                            const removal_plan *plan)
{
    concern_list concerns = {0};
    rules_judge_plan(planning, plan, &concerns);
    if (args->wants_json) {
        json_t *answer = service_plan_to_json(planning, node, plan, &concerns);
        json_object_update_new(answer, json_pack("{s[] s[]}", "steps", "tools"));
        output_print_json(answer);
    } else {
        printf("There is no procedure, because %s does not come out.\n",
               planning_assembly(planning)->nodes.items[plan->node].short_id);
        output_print_concerns(&concerns);
    }
    concern_list_free(&concerns);
}

static int answer_with_plan(const command_arguments *args, const planning_scene *planning, int node,
                            const removal_plan *plan, void *context, error *out_error)
{
    (void)context;
    if (plan->steps.count == 0) {
        explain_failure(args, planning, node, plan);
        return command_exit_status(true, false);
    }
    return command_exit_status(report(args, planning, plan, out_error), true);
}

static int run(const command_arguments *args, error *out_error)
{
    if (!flag_path(args, "-o", ".html", out_error) || !flag_path(args, "--csv", ".csv", out_error)) {
        return COMMAND_BAD_INPUT;
    }
    return command_plan_part(args, answer_with_plan, NULL, out_error);
}

const command command_procedure = {
    .name = "procedure",
    .summary = "Write the work instruction for replacing a part. Exits with 1 if it does not come out.",
    .operands = {"MODEL", "PART"},
    .required_count = 2,
    .flags = {{"-o", "PAGE.html", "write it as a page, with a picture for each step"},
              {"--csv", "FILE.csv", "write it as a table"},
              {"--effort", "TIMES", "search this many times as long (1)"},
              {"--give", "MM", "the deepest interference to look for (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run};
