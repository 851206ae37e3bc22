#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "export/export.h"

#include <stdio.h>

static bool write_page(service_attempt *attempts, int count, const char *path, error *out_error)
{
    error cause;
    bool has_pictures = true;
    for (int i = 0; i < count && has_pictures; i++) {
        has_pictures = export_illustrate_attempt(&attempts[i], output_begin_progress(), &cause);
    }
    output_end_progress();
    if (!has_pictures) {
        output_warn_of_no_pictures(&cause);
    }
    return report_write_attempts(attempts, count, path, out_error);
}

static void print_answer(const command_arguments *args, const service_attempt *latest_attempt)
{
    json_t *findings = attempt_findings(latest_attempt);
    if (args->wants_json) {
        output_print_json(json_pack("{si so}", "steps", latest_attempt->steps.count, "findings", findings));
        return;
    }
    for (size_t i = 0; i < json_array_size(findings); i++) {
        puts(json_string_value(json_object_get(json_array_get(findings, i), "text")));
    }
    printf("Steps: %d. Findings: %zu.\n", latest_attempt->steps.count, json_array_size(findings));
    for (int i = 0; i < COMMAND_MOST_FLAGS; i++) {
        if (args->values[i]) {
            printf("Wrote %s.\n", args->values[i]);
        }
    }
    json_decref(findings);
}

static int run(const command_arguments *args, error *out_error)
{
    const char *page = flag_text(args, "-o");
    const char *steps = flag_text(args, "--steps");
    const char *events = flag_text(args, "--events");
    bool ok = (page || steps || events || FAIL(out_error, "report needs a file to write: -o REPORT.html")) &&
              flag_path(args, "-o", ".html", out_error) && flag_path(args, "--steps", ".csv", out_error) &&
              flag_path(args, "--events", ".csv", out_error);
    service_attempt attempts[2] = {0};
    int count = args->operands[1] ? 2 : 1;
    const service_attempt *latest_attempt = &attempts[count - 1];
    for (int i = 0; i < count && ok; i++) {
        ok = attempt_open(args->operands[i], output_begin_progress(), &attempts[i], out_error) &&
             (!page || attempt_judge(&attempts[i], output_begin_progress(), out_error));
        output_end_progress();
    }
    ok = ok && (!page || write_page(attempts, count, page, out_error)) &&
         (!steps || report_write_steps(latest_attempt, steps, out_error)) &&
         (!events || report_write_events(latest_attempt, events, out_error));
    if (ok) {
        print_answer(args, latest_attempt);
    }
    attempt_close(&attempts[0]);
    attempt_close(&attempts[1]);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

const command command_report = {
    .name = "report",
    .summary = "Write the report of a recording, or compare it with one made after a change.",
    .operands = {"RECORDING", "AFTER"},
    .required_count = 1,
    .flags = {{"-o", "REPORT.html", "the page to write"},
              {"--steps", "TABLE.csv", "write the steps, of the later one if there are two"},
              {"--events", "TABLE.csv", "write the events and notes, likewise"}},
    .run = run,
};
