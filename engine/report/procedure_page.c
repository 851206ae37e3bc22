// The values that fill assets/report/procedure.html.

#include "report/page.h"

static json_t *tool_of(const procedure_step *step)
{
    return step->tool_name ? json_string(step->tool_name) : json_false();
}

static json_t *removal_of(const procedure_step *step, int number)
{
    json_t *warnings = json_array();
    for (int i = 0; i < step->concerns.count; i++) {
        if (concern_is_fault(&step->concerns.items[i])) {
            json_array_append_new(warnings, json_pack("{ss}", "warning", step->concerns.items[i].text));
        }
    }
    json_t *picture = step->picture.data ? page_base64(step->picture.data, step->picture.size) : json_false();
    return json_pack("{si ss ss so so so so}", "step", number, "text", step->removal, "subject",
                     step->subject, "tool", tool_of(step), "time",
                     json_sprintf("%.1f", step->removal_minutes), "warnings", warnings, "picture", picture);
}

static json_t *refitting_of(const procedure_step *step, int number, int removal_number)
{
    return json_pack("{si si ss so so}", "step", number, "reverses", removal_number, "text", step->refitting,
                     "tool", tool_of(step), "time", json_sprintf("%.1f", step->refitting_minutes));
}

bool report_write_procedure(const work_procedure *procedure, const char *path, error *out_error)
{
    const fitter_scene *scene = procedure->planning->scene;
    int count = procedure->steps.count;
    json_t *removals = json_array();
    json_t *refittings = json_array();
    json_t *tools = json_array();
    for (int i = 0; i < count; i++) {
        json_array_append_new(removals, removal_of(&procedure->steps.items[i], i + 1));
        json_array_insert_new(refittings, 0, refitting_of(&procedure->steps.items[i], 2 * count - i, i + 1));
    }
    for (int i = 0; i < procedure->tools.count; i++) {
        json_array_append_new(tools, json_pack("{ss}", "name", procedure->tools.items[i]));
    }
    char *product = text_copy(path_name(scene->path));
    text_make_printable(product);
    json_t *values =
        json_pack("{ss ss si so so so so ss}", "title", scene->assembly.nodes.items[procedure->node].short_id,
                  "product", product, "step_count", 2 * count, "minutes",
                  json_sprintf("%.1f", procedure->minutes), "tools", tools, "removals", removals,
                  "refittings", refittings, "time_source", scene->standards.sources[TIME_TABLE]);
    bool ok = page_write("report/procedure.html", values, path, out_error);
    json_decref(values);
    free(product);
    return ok;
}
