// The values that fill assets/report/guide.html.

#include "report/page.h"

#include "service/names.h"

static json_t *step_of(const work_guide *guide, int index)
{
    json_t *mistakes = json_array();
    for (int i = 0; i < guide->mistakes.count; i++) {
        const guide_mistake *mistake = &guide->mistakes.items[i];
        if (mistake->step == index) {
            json_array_append_new(mistakes, json_pack("{ss ss}", "kind", mistake_kind_labels[mistake->kind],
                                                      "text", mistake->text));
        }
    }
    char *instruction = procedure_instruction(&guide->procedure->steps.items[index]);
    json_t *step = json_pack("{si ss sb so so}", "step", index + 1, "instruction", instruction, "is_done",
                             index < guide->step, "seconds",
                             json_sprintf("%.0f", guide_seconds(guide, index)), "mistakes", mistakes);
    free(instruction);
    return step;
}

json_t *report_describe_guide(const work_guide *guide)
{
    const work_procedure *procedure = guide->procedure;
    json_t *steps = json_array();
    for (int i = 0; i < procedure->steps.count; i++) {
        json_array_append_new(steps, step_of(guide, i));
    }
    char *product = text_copy(path_name(procedure->planning->scene->path));
    text_make_printable(product);
    char *summary = guide_summary(guide);
    json_t *values =
        json_pack("{ss ss ss ss so}", "title", name_of_node(procedure->planning, procedure->node), "product",
                  product, "summary", summary, "level",
                  guide_is_finished(guide) && guide->mistakes.count == 0 ? "clear" : "fault", "steps", steps);
    free(summary);
    free(product);
    return values;
}

bool report_write_guide(json_t *description, const char *path, error *out_error)
{
    return page_write("report/guide.html", description, path, out_error);
}
