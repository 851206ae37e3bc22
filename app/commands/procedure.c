#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"
#include "commands/planning.h"

#include "export/export.h"
#include "service/names.h"

#include <stdio.h>

static void print_items(const char *heading, const item_list *items)
{
    if (items->count > 0) {
        char *text = procedure_describe_items(items);
        printf("%s%s.\n", heading, text);
        free(text);
    }
}

static void print_procedure(const work_procedure *procedure)
{
    printf("New part: %s.\n", name_of_node(procedure->planning, procedure->node));
    print_items("Tools: ", &procedure->tools);
    print_items("Tools that the recording did without: ", &procedure->unused_tools);
    print_items("Parts to keep: ", &procedure->kept_parts);
    for (int i = 0; i < procedure->steps.count; i++) {
        const procedure_step *step = &procedure->steps.items[i];
        char *instruction = procedure_instruction(step);
        printf("%d. %s\n", i + 1, instruction);
        free(instruction);
        for (int k = 0; k < step->warnings.count; k++) {
            printf("    %s\n", step->warnings.items[k]);
        }
    }
    printf("It takes %.1f minutes.\n", procedure->minutes);
}

static bool write_page(const work_procedure *procedure, const char *path, error *out_error)
{
    error cause;
    procedure_pictures pictures;
    bool has_pictures = export_illustrate_procedure(procedure, output_begin_progress(), &pictures, &cause);
    output_end_progress();
    if (!has_pictures) {
        output_warn_of_no_pictures(&cause);
    }
    bool ok = report_write_procedure(procedure, &pictures, path, out_error);
    export_free_procedure_pictures(&pictures);
    return ok;
}

static bool report(const command_arguments *args, const work_procedure *procedure, error *out_error)
{
    const char *page_path = flag_text(args, "-o");
    const char *table_path = flag_text(args, "--csv");
    bool ok = (!page_path || write_page(procedure, page_path, out_error)) &&
              (!table_path || report_write_procedure_table(procedure, table_path, out_error));
    if (ok && args->wants_json) {
        output_print_json(procedure_to_json(procedure));
    } else if (ok) {
        print_procedure(procedure);
    }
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
        printf("There is no procedure, because %s does not come out.\n", name_of_node(planning, plan->node));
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
    work_procedure procedure = procedure_from_plan(planning, plan);
    bool ok = report(args, &procedure, out_error);
    procedure_free(&procedure);
    return command_exit_status(ok, true);
}

static bool answer_from_recording(const command_arguments *args, error *out_error)
{
    if (flag_text(args, "--effort") || flag_text(args, "--give") || flag_text(args, "--seed")) {
        return FAIL(out_error, "a recording is not planned, so it takes no --effort, --give or --seed");
    }
    recorded_procedure recorded;
    bool ok = procedure_open_recorded(args->operands[0], args->operands[1], output_begin_progress(),
                                      &recorded, out_error);
    output_end_progress();
    ok = ok && report(args, &recorded.procedure, out_error);
    procedure_close_recorded(&recorded);
    return ok;
}

static int run(const command_arguments *args, error *out_error)
{
    if (!flag_path(args, "-o", ".html", out_error) || !flag_path(args, "--csv", ".csv", out_error)) {
        return COMMAND_BAD_INPUT;
    }
    if (text_ends_with(args->operands[0], RECORDING_ENDING)) {
        return command_exit_status(answer_from_recording(args, out_error), true);
    }
    if (!args->operands[1]) {
        error_set(out_error, "procedure needs the PART to replace, unless MODEL is a recording");
        return COMMAND_BAD_INPUT;
    }
    return command_plan_part(args, answer_with_plan, NULL, out_error);
}

const command command_procedure = {
    .name = "procedure",
    .summary = "Write the work instruction for replacing a part, from a plan or from a recording. Exits with "
               "1 if the part does not come out.",
    .operands = {"MODEL", "PART"},
    .required_count = 1,
    .flags = {{"-o", "PAGE.html", "write it as a page, with a picture for each step"},
              {"--csv", "FILE.csv", "write it as a table"},
              {"--effort", "TIMES", "search this many times as long (1)"},
              {"--give", "MM", "the deepest interference to look for (1)"},
              {"--seed", "N", "for the sampling (1)"}},
    .run = run};
