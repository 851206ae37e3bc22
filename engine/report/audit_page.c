// The values that fill assets/report/audit.html, and the data for its 3-D view.

#include "report/page.h"

#include "service/names.h"

enum {
    WORST_PROBLEMS = 3,  // that the first screen shows
    MOST_MARKED_ROWS = 5 // likewise
};

// As the style sheets have them.
static const char *const grade_classes[GRADE_COUNT] = {
    [GRADE_CLEAR] = "clear", [GRADE_BREAKS_RULES] = "fault", [GRADE_STOPPED] = "blocked"};

static const char *const grade_labels[GRADE_COUNT] = {
    [GRADE_CLEAR] = "Clear", [GRADE_BREAKS_RULES] = "With difficulty", [GRADE_STOPPED] = "No workable way"};

typedef struct page_context {
    const audit_summary *summary;
    const planning_scene *planning;
    const audit_pictures *pictures;
    page_model model;
    json_t *scenes; // what the 3-D view shows for each thing that can be clicked
} page_context;

// Takes over the text. A template takes false for none.
static json_t *as_text(char *text)
{
    json_t *value = text ? json_string(text) : json_false();
    free(text);
    return value;
}

static json_t *as_picture(const bytes *jpeg)
{
    return jpeg->data ? page_base64(jpeg->data, jpeg->size) : json_false();
}

static json_t *parts_of_units(const planning_scene *planning, const int_list *units)
{
    int_list parts = {0};
    for (int i = 0; i < units->count; i++) {
        planning_list_parts(planning, units->items[i], &parts);
    }
    json_t *indices = page_indices(&parts);
    free(parts.items);
    return indices;
}

// Takes over the scene, and returns its number.
static int add_scene(page_context *context, json_t *scene)
{
    json_array_append_new(context->scenes, scene);
    return (int)json_array_size(context->scenes) - 1;
}

static json_t *add_tool(page_context *context, const placed_tool *tool)
{
    json_t *indices = json_array();
    for (int part = tool->tip; part >= 0 && part <= tool->handle; part++) {
        page_track track = {0};
        page_track_add_key(&track, context->model.assembly, part, 0, tool->seat);
        json_array_append_new(indices, json_integer(page_model_add_part(&context->model, part, &track)));
    }
    return indices;
}

static int add_problem_scene(page_context *context, const audit_problem *problem, const problem_view *view)
{
    json_t *pinch = view->is_pinch ? page_model_point(&context->model, view->place) : NULL;
    return add_scene(context,
                     json_pack("{so so so so so so so* so sf so}", "name",
                               as_text(summary_problem_title(context->summary, problem)), "parts",
                               parts_of_units(context->planning, &problem->units), "obstacles",
                               page_indices(&view->obstacles), "gone", page_indices(&view->gone), "occluders",
                               page_indices(&view->sight.occluders), "tools", add_tool(context, &view->tool),
                               "pinch", pinch, "target",
                               page_model_point(&context->model, box_centre(view->box)), "radius",
                               box_radius(view->box), "direction", json_from_point(view->sight.direction)));
}

static json_t *findings_of(const audit_problem *problem)
{
    json_t *findings = json_array();
    for (int i = 0; i < problem->findings.count; i++) {
        const concern *finding = problem->findings.items[i];
        json_t *values = json_pack("{ss ss}", "text", finding->text, "rule", finding->rule);
        bool is_new = true;
        for (size_t k = 0; k < json_array_size(findings) && is_new; k++) {
            is_new = !json_equal(json_array_get(findings, k), values);
        }
        if (is_new) {
            json_array_append(findings, values);
        }
        json_decref(values);
    }
    return findings;
}

static const char *class_of(const audit_problem *problem)
{
    return grade_classes[problem->stops_work ? GRADE_STOPPED : GRADE_BREAKS_RULES];
}

static json_t *key_of(const planning_scene *planning, const problem_view *view)
{
    json_t *obstacles = as_text(view->obstacles.count > 0 ? name_parts(planning, &view->obstacles) : NULL);
    json_t *tool =
        as_text(view->tool.handle >= 0 ? text_copy(name_of_part(planning, view->tool.handle)) : NULL);
    return json_pack("{so so sb}", "obstacles", obstacles, "tool", tool, "pinch", view->is_pinch);
}

static json_t *problem_values(page_context *context, int index)
{
    const audit_problem *problem = &context->summary->problems.items[index];
    const problem_picture *picture = &context->pictures->problems[index];
    const concern *gravest = problem->findings.items[0];
    const char *remedy = summary_problem_remedy(problem);
    json_t *values = json_pack(
        "{si ss ss so ss so so so so sb si}", "number", index + 1, "class", class_of(problem), "label",
        concern_kind_labels[gravest->kind], "name", as_text(name_nodes(context->planning, &problem->units)),
        "text", gravest->text, "reach", as_text(summary_problem_reach(context->summary, problem)), "remedy",
        remedy ? json_string(remedy) : json_false(), "findings", findings_of(problem), "picture",
        as_picture(&picture->jpeg), "of_replaceable", problem->is_of_replaceable, "scene",
        add_problem_scene(context, problem, &picture->view));
    json_object_update_new(values, key_of(context->planning, &picture->view));
    return values;
}

static void add_problems(page_context *context, json_t *values)
{
    const problem_list *problems = &context->summary->problems;
    json_t *cards = json_array();
    json_t *pins = json_array();
    for (int i = 0; i < problems->count; i++) {
        json_t *card = problem_values(context, i);
        json_object_set_new(card, "starts_rest", json_boolean(i == WORST_PROBLEMS));
        json_array_append_new(cards, card);
    }
    for (int i = 0; i < lesser_int(problems->count, AUDIT_MOST_PINS); i++) {
        const double *pin = context->pictures->problems[i].pin;
        json_array_append_new(
            pins, json_pack("{si ss so so}", "number", i + 1, "class", class_of(&problems->items[i]), "left",
                            json_sprintf("%.1f", 100 * pin[0]), "top", json_sprintf("%.1f", 100 * pin[1])));
    }
    json_object_update_new(values,
                           json_pack("{so so si sb sb}", "problems", cards, "pins", pins, "problem_count",
                                     problems->count, "has_problems", problems->count > 0,
                                     "has_more_problems", problems->count > WORST_PROBLEMS));
}

// The notes of one kind stand under one heading.
static json_t *note_values(page_context *context)
{
    const problem_list *notes = &context->summary->notes;
    json_t *kinds = json_array();
    for (int first = 0, end = 0; first < notes->count; first = end) {
        concern_kind kind = notes->items[first].findings.items[0]->kind;
        json_t *items = json_array();
        int_list units = {0};
        for (; end < notes->count && notes->items[end].findings.items[0]->kind == kind; end++) {
            const audit_problem *note = &notes->items[end];
            json_t *name = as_text(name_nodes(context->planning, &note->units));
            int scene = add_scene(context, json_pack("{sO so}", "name", name, "parts",
                                                     parts_of_units(context->planning, &note->units)));
            json_array_append_new(
                items, json_pack("{so si so}", "name", name, "scene", scene, "findings", findings_of(note)));
            for (int i = 0; i < note->units.count; i++) {
                PUSH(units, note->units.items[i]);
            }
        }
        json_array_append_new(kinds,
                              json_pack("{ss so so}", "label", concern_kind_labels[kind], "names",
                                        as_text(name_nodes(context->planning, &units)), "items", items));
        free(units.items);
    }
    return kinds;
}

static json_t *minutes_of(const audit_row *row)
{
    static const double rounding = 0.05;
    if (row->entry->plan->outcome != OUTCOME_REMOVABLE) {
        return json_string("–");
    }
    if (row->most_minutes - row->least_minutes < rounding) {
        return json_sprintf("%.1f", row->most_minutes);
    }
    return json_sprintf("%.1f–%.1f", row->least_minutes, row->most_minutes);
}

// A row has a badge for each problem of its own, and one for all those that it only waits for.
static json_t *badges_of(const audit_summary *summary, const audit_row *row)
{
    json_t *badges = json_array();
    int_list awaited = {0};
    for (int i = 0; i < row->problems.count; i++) {
        int number = row->problems.items[i] + 1;
        const audit_problem *problem = &summary->problems.items[number - 1];
        bool is_own = false;
        for (int k = 0; k < row->units.count; k++) {
            is_own |= list_find(&problem->units, row->units.items[k]) >= 0;
        }
        if (is_own) {
            json_t *words =
                json_sprintf("%d. %s", number, concern_kind_labels[problem->findings.items[0]->kind]);
            json_array_append_new(badges, json_pack("{si ss so}", "number", number, "class",
                                                    class_of(problem), "words", words));
        } else {
            PUSH(awaited, number);
        }
    }
    if (awaited.count > 0) {
        char *words = text_format("Behind problem%s", awaited.count > 1 ? "s" : "");
        for (int i = 0; i < awaited.count; i++) {
            text_append(&words, "%s %d", i > 0 ? "," : "", awaited.items[i]);
        }
        json_array_append_new(badges,
                              json_pack("{si ss so sb}", "number", awaited.items[0], "class",
                                        grade_classes[row->grade], "words", as_text(words), "waits", true));
    }
    free(awaited.items);
    return badges;
}

static json_t *row_values(page_context *context, const audit_row *row)
{
    const planning_scene *planning = context->planning;
    const removal_plan *plan = row->entry->plan;
    colour paint = summary_row_colour(row);
    int scene =
        add_scene(context, json_pack("{so so so s[iii]}", "name", as_text(name_nodes(planning, &row->units)),
                                     "parts", parts_of_units(planning, &row->units), "obstacles",
                                     page_indices(&plan->first), "colour", paint.r, paint.g, paint.b));
    return json_pack("{si so ss ss si so so so so sb ss}", "scene", scene, "names",
                     as_text(name_nodes(planning, &row->units)), "name", name_of_node(planning, plan->node),
                     "id", planning_assembly(planning)->nodes.items[plan->node].id, "count", row->units.count,
                     "colour", json_sprintf("#%02x%02x%02x", paint.r, paint.g, paint.b), "first",
                     as_text(plan->first.count > 0 ? name_parts(planning, &plan->first) : NULL), "minutes",
                     minutes_of(row), "badges", badges_of(context->summary, row), "is_replaceable",
                     row->is_replaceable, "class", grade_classes[row->grade]);
}

static void add_rows(page_context *context, json_t *values)
{
    const audit_summary *summary = context->summary;
    json_t *rows = json_array();
    json_t *marked_rows = json_array();
    int marked_count = 0;
    const audit_row *slowest = NULL;
    for (const audit_row *row = summary->rows.items; row < summary->rows.items + summary->rows.count; row++) {
        json_t *row_json = row_values(context, row);
        marked_count += row->is_replaceable;
        if (row->is_replaceable && marked_count <= MOST_MARKED_ROWS) {
            json_array_append(marked_rows, row_json);
        }
        json_array_append_new(rows, row_json);
        bool counts = !summary->has_marks && row->grade != GRADE_STOPPED;
        if (counts && (!slowest || row->most_minutes > slowest->most_minutes)) {
            slowest = row;
        }
    }
    json_t *longest = json_false();
    if (slowest) {
        longest = json_pack("{so ss}", "minutes", json_sprintf("%.1f", slowest->most_minutes), "name",
                            name_of_node(context->planning, slowest->units.items[0]));
    }
    json_object_update_new(values, json_pack("{so so sb sb so}", "rows", rows, "marked_rows", marked_rows,
                                             "has_marked_rows", marked_count > 0, "has_more_marked_rows",
                                             marked_count > MOST_MARKED_ROWS, "longest", longest));
}

static json_t *share_values(const audit_summary *summary)
{
    json_t *shares = json_array();
    for (int grade = 0; grade < GRADE_COUNT; grade++) {
        if (summary->counts[grade] > 0) {
            json_array_append_new(shares, json_pack("{si ss ss}", "count", summary->counts[grade], "class",
                                                    grade_classes[grade], "label", grade_labels[grade]));
        }
    }
    return shares;
}

// Starts the page's model with the parts and their motions, and returns the list of stages.
static json_t *add_explosion(page_context *context)
{
    const removal_path_list *steps = &context->summary->audit->sequence;
    explosion view = explosion_make(context->planning, steps);
    context->model =
        page_model_begin(context->planning->scene, context->pictures->details, view.stages.count);
    for (int part = 0; part < context->model.assembly->parts.count; part++) {
        page_model_add_part(&context->model, part, &view.tracks[part]);
    }
    json_t *stages = json_array();
    for (int i = 0; i < view.stages.count; i++) {
        const explosion_stage *stage = &view.stages.items[i];
        page_model_add_step(&context->model, &(page_step){i, i + 1, &stage->parts, stage->name, NULL});
        json_array_append_new(stages, json_pack("{si ss sb}", "stage", i, "name", stage->name, "on_bench",
                                                steps->items[stage->first_step].is_on_bench));
    }
    explosion_free(&view);
    return stages;
}

static json_t *verdict_values(const audit_summary *summary, const json_t *answer)
{
    const fitter_scene *scene = summary->audit->planning->scene;
    double repair_minutes = summary->audit->repair_minutes;
    json_t *harder = json_object_get(answer, "harder");
    json_t *shares = share_values(summary);
    const char *answer_class = json_array_size(shares) > 0 ? grade_classes[summary->grade] : "note";
    char *title = text_copy(path_name(scene->path));
    text_make_printable(title);
    return json_pack("{so ss ss ss so so so ss}", "title", as_text(title), "answer", summary->answer,
                     "reason", summary->reason, "answer_class", answer_class, "shares", shares, "repair",
                     repair_minutes > 0 ? json_sprintf("%.1f min", repair_minutes) : json_false(), "baseline",
                     harder ? json_pack("{sO}", "harder", harder) : json_false(), "time_source",
                     scene->standards.sources[TIME_TABLE]);
}

bool report_write_audit(const audit_summary *summary, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error)
{
    page_context context = {summary, summary->audit->planning, pictures, .scenes = json_array()};
    json_t *values = verdict_values(summary, answer);
    json_object_set_new(values, "overview", as_picture(&pictures->overview));
    json_object_set_new(values, "stages", add_explosion(&context));
    add_problems(&context, values);
    add_rows(&context, values);
    json_object_set_new(values, "notes", note_values(&context));
    json_object_set_new(values, "has_notes", json_boolean(summary->notes.count > 0));
    json_object_set_new(context.model.data, "scenes", context.scenes);
    json_object_set_new(values, "model", page_model_finish(&context.model));
    bool ok = page_add_asset(values, "audit_style", "report/audit.css", out_error) &&
              page_add_asset(values, "audit_script", "report/audit.js", out_error) &&
              page_write("report/audit.html", values, path, out_error);
    json_decref(values);
    return ok;
}
