#include "service/summary.h"

#include "service/names.h"

#include <ctype.h>
#include <string.h>

const char *const service_grade_names[GRADE_COUNT] = {
    [GRADE_CLEAR] = "clear", [GRADE_BREAKS_RULES] = "breaks rules", [GRADE_STOPPED] = "stopped"};

typedef struct summary_context {
    audit_summary *summary;
    const planning_scene *planning;
    const audit_entry **entries; // by node: the one that speaks for that unit, or NULL
    bool *is_replaceable;        // by node
} summary_context;

// A heavy part can be lifted by two people, and a hidden screw can be found by touch.
static bool stops_work(const concern *finding)
{
    return finding->kind != CONCERN_TOO_HEAVY && finding->kind != CONCERN_UNSEEN;
}

// A part that cannot be parted from its group cannot be replaced, which matters only if it is meant to be.
static bool is_problem(const summary_context *context, const audit_entry *entry, const concern *finding)
{
    return concern_is_fault(finding) ||
           (finding->kind == CONCERN_INSEPARABLE && context->is_replaceable[entry->plan->node]);
}

static const audit_entry *entry_of_part(const summary_context *context, int part)
{
    return context->entries[context->planning->scene->start.units[part]];
}

// The other unit that keeps this one in, by not coming out itself; or NULL.
static const audit_entry *find_holder(const summary_context *context, const audit_entry *entry)
{
    const removal_plan *plan = entry->plan;
    if (plan->outcome == OUTCOME_INTERFERES) {
        const audit_entry *forced = entry_of_part(context, removal_plan_interference(plan)->parts[0]);
        return forced && forced != entry && forced->plan->outcome == OUTCOME_INTERFERES ? forced : NULL;
    }
    for (int i = 0; i < plan->obstacles.count && plan->outcome == OUTCOME_NONE_FOUND; i++) {
        const audit_entry *obstacle = entry_of_part(context, plan->obstacles.items[i]);
        if (obstacle && obstacle != entry && obstacle->plan->outcome != OUTCOME_REMOVABLE) {
            return obstacle;
        }
    }
    return NULL;
}

// Follows the holders to the last. Of units that hold each other in a ring, the first in the audit is taken.
static const audit_entry *find_cause(const summary_context *context, const audit_entry *entry)
{
    for (int hop = 0; hop < context->summary->audit->entries.count; hop++) {
        const audit_entry *holder = find_holder(context, entry);
        if (!holder) {
            return entry;
        }
        entry = holder;
    }
    const audit_entry *first = entry;
    for (const audit_entry *next = find_holder(context, entry); next != entry;
         next = find_holder(context, next)) {
        if (next < first) {
            first = next;
        }
    }
    return first;
}

// A left-hand and a right-hand part have different names, but the same volume.
static bool have_like_obstacles(const planning_scene *planning, const concern *a, const concern *b)
{
    if (a->obstacles.count == 0 || b->obstacles.count == 0) {
        return a->obstacles.count == b->obstacles.count;
    }
    const int parts[] = {a->obstacles.items[0], b->obstacles.items[0]};
    const int *units = planning->scene->start.units;
    double volume = part_shape(planning_assembly(planning), parts[0])->volume;
    return fabs(part_shape(planning_assembly(planning), parts[1])->volume - volume) < LIKE_VOLUMES * volume ||
           strcmp(name_of_family(planning, units[parts[0]]), name_of_family(planning, units[parts[1]])) == 0;
}

// Faults behind different obstacles need different changes, so they stay apart.
static bool are_alike(const planning_scene *planning, const concern *a, const concern *b)
{
    return a->kind == b->kind &&
           strcmp(name_of_family(planning, a->node), name_of_family(planning, b->node)) == 0 &&
           (!concern_is_fault(a) || have_like_obstacles(planning, a, b));
}

// Returns the place of the group that the finding has joined or begun.
static int join_group(const summary_context *context, problem_list *groups, const audit_entry *entry,
                      const concern *finding)
{
    int index = 0;
    while (index < groups->count &&
           !are_alike(context->planning, groups->items[index].findings.items[0], finding)) {
        index++;
    }
    if (index == groups->count) {
        PUSH(*groups, (audit_problem){.entry = entry, .stops_work = stops_work(finding)});
    }
    PUSH(groups->items[index].findings, finding);
    list_include(&groups->items[index].units, entry->plan->node);
    return index;
}

// A screw under a duct is out of reach, out of sight and beyond any tool, but that is one problem. Weight is
// always a problem of its own.
static void group_findings(const summary_context *context, const audit_entry *entry)
{
    audit_summary *summary = context->summary;
    bool is_cause = find_cause(context, entry) == entry;
    int problem = -1;
    for (int i = 0; i < entry->concerns.count; i++) {
        const concern *finding = &entry->concerns.items[i];
        if (!is_problem(context, entry, finding)) {
            join_group(context, &summary->notes, entry, finding);
        } else if (finding->kind == CONCERN_TOO_HEAVY) {
            join_group(context, &summary->problems, entry, finding);
        } else if (is_cause && problem < 0) {
            problem = join_group(context, &summary->problems, entry, finding);
        } else if (is_cause) {
            PUSH(summary->problems.items[problem].findings, finding);
            summary->problems.items[problem].stops_work |= stops_work(finding);
        }
    }
}

// Whether a plan meets a finding on its way. It does not if it has taken all the obstacles out by then.
static bool plan_meets(const removal_plan *plan, const concern *finding)
{
    int_list gone = {0};
    bool meets = false;
    for (int i = 0; i < plan->steps.count - 1 && !meets; i++) {
        const removal_path *step = &plan->steps.items[i];
        meets = step->node == finding->node &&
                (finding->obstacles.count == 0 || !list_has_all(&gone, &finding->obstacles));
        for (int k = 0; k < step->parts.count; k++) {
            PUSH(gone, step->parts.items[k]);
        }
    }
    free(gone.items);
    return meets;
}

static void note_waiting(const summary_context *context, const audit_entry *entry)
{
    const problem_list *problems = &context->summary->problems;
    int unit = entry->plan->node;
    int cause = find_cause(context, entry)->plan->node;
    for (audit_problem *problem = problems->items; problem < problems->items + problems->count; problem++) {
        bool waits = problem->stops_work && list_find(&problem->units, cause) >= 0;
        for (int i = 0; i < problem->findings.count && !waits; i++) {
            waits = plan_meets(entry->plan, problem->findings.items[i]);
        }
        bool has_it = list_find(&problem->units, unit) >= 0;
        if (waits && !has_it) {
            PUSH(problem->waiting_units, unit);
        }
        if (waits || has_it) {
            problem->is_of_replaceable |= context->is_replaceable[unit];
        }
    }
}

static int worst_first(const void *a, const void *b)
{
    const audit_problem *first = a;
    const audit_problem *second = b;
    const int orders[] = {
        second->is_of_replaceable - first->is_of_replaceable, second->stops_work - first->stops_work,
        second->units.count + second->waiting_units.count - first->units.count - first->waiting_units.count,
        (int)first->findings.items[0]->kind - (int)second->findings.items[0]->kind};
    for (int i = 0; i < COUNT_OF(orders); i++) {
        if (orders[i] != 0) {
            return orders[i];
        }
    }
    return (int)(first->entry - second->entry);
}

static int by_kind(const void *a, const void *b)
{
    const audit_problem *first = a;
    const audit_problem *second = b;
    int order = (int)first->findings.items[0]->kind - (int)second->findings.items[0]->kind;
    return order != 0 ? order : worst_first(a, b);
}

static bool touches(const audit_problem *problem, int unit)
{
    return list_find(&problem->units, unit) >= 0 || list_find(&problem->waiting_units, unit) >= 0;
}

static void list_touching(const problem_list *groups, int unit, int_list *indices)
{
    for (int i = 0; i < groups->count; i++) {
        if (touches(&groups->items[i], unit)) {
            list_include(indices, i);
        }
    }
    list_sort(indices);
}

static service_grade grade_of(const audit_summary *summary, const audit_entry *entry)
{
    service_grade grade = entry->plan->outcome == OUTCOME_REMOVABLE ? GRADE_CLEAR : GRADE_STOPPED;
    for (int i = 0; i < summary->problems.count && grade != GRADE_STOPPED; i++) {
        const audit_problem *problem = &summary->problems.items[i];
        if (touches(problem, entry->plan->node)) {
            grade = problem->stops_work ? GRADE_STOPPED : GRADE_BREAKS_RULES;
        }
    }
    return grade;
}

static void add_to_rows(const summary_context *context, const audit_entry *entry)
{
    audit_summary *summary = context->summary;
    int unit = entry->plan->node;
    audit_row first = {.entry = entry,
                       .grade = grade_of(summary, entry),
                       .least_minutes = entry->minutes,
                       .is_replaceable = context->is_replaceable[unit]};
    int index = 0;
    for (; index < summary->rows.count; index++) {
        const audit_row *row = &summary->rows.items[index];
        if (row->grade == first.grade && row->is_replaceable == first.is_replaceable &&
            row->entry->plan->outcome == entry->plan->outcome &&
            strcmp(name_of_node(context->planning, row->units.items[0]),
                   name_of_node(context->planning, unit)) == 0) {
            break;
        }
    }
    if (index == summary->rows.count) {
        PUSH(summary->rows, first);
    }
    audit_row *row = &summary->rows.items[index];
    PUSH(row->units, unit);
    row->least_minutes = lesser(row->least_minutes, entry->minutes);
    row->most_minutes = greater(row->most_minutes, entry->minutes);
    list_touching(&summary->problems, unit, &row->problems);
    list_touching(&summary->notes, unit, &row->notes);
    summary->counts[row->grade] += row->is_replaceable || !summary->has_marks;
}

static int worst_row_first(const void *a, const void *b)
{
    const audit_row *first = a;
    const audit_row *second = b;
    if (first->is_replaceable != second->is_replaceable) {
        return second->is_replaceable - first->is_replaceable;
    }
    if (first->grade != second->grade) {
        return (int)second->grade - (int)first->grade;
    }
    return (int)(first->entry - second->entry);
}

// Such as "3 of the 40 parts" or "the one part that is meant to be replaced".
static char *name_share(const audit_summary *summary, int count, int total)
{
    if (total == 1) {
        return text_format("the one part%s", summary->has_marks ? " that is meant to be replaced" : "");
    }
    const char *which = summary->has_marks ? " that are meant to be replaced" : "";
    if (count == total) {
        return total == 2 ? text_format("both parts%s", which) : text_format("all %d parts%s", total, which);
    }
    return text_format("%d of the %d parts%s", count, total, which);
}

static void give_verdict(audit_summary *summary)
{
    const int *counts = summary->counts;
    int total = counts[GRADE_CLEAR] + counts[GRADE_BREAKS_RULES] + counts[GRADE_STOPPED];
    summary->grade = GRADE_STOPPED;
    while (summary->grade > GRADE_CLEAR && counts[summary->grade] == 0) {
        summary->grade--;
    }
    char *share = name_share(summary, counts[summary->grade], total);
    if (total == 0) {
        summary->answer = "Not judged";
        summary->reason = text_format("Every %spart is fixed, absent, or in one unit with a fixed part.",
                                      summary->has_marks ? "marked " : "");
    } else if (summary->grade == GRADE_CLEAR) {
        summary->answer = "Yes";
        summary->reason = text_format("%s can be taken out without breaking a rule.", share);
        summary->reason[0] = (char)toupper(summary->reason[0]);
    } else if (summary->grade == GRADE_BREAKS_RULES) {
        summary->answer = "Yes, with difficulty";
        summary->reason = text_format("Taking out %s breaks a rule.", share);
    } else {
        summary->answer = summary->has_marks || counts[GRADE_STOPPED] == total ? "No" : "Not in full";
        summary->reason = text_format("No workable way was found to take out %s.", share);
    }
    free(share);
    if (summary->grade == GRADE_STOPPED && counts[GRADE_BREAKS_RULES] > 0) {
        text_append(&summary->reason, " Taking out %d more breaks a rule.", counts[GRADE_BREAKS_RULES]);
    }
    int inseparable_count = 0;
    for (int i = 0; i < summary->notes.count && !summary->has_marks; i++) {
        if (summary->notes.items[i].findings.items[0]->kind == CONCERN_INSEPARABLE) {
            inseparable_count += summary->notes.items[i].units.count;
        }
    }
    if (inseparable_count > 0) {
        text_append(&summary->reason, " Parts that come out only together with others: %d.",
                    inseparable_count);
    }
    if (summary->unjudged_units.count > 0) {
        char *names = name_nodes(summary->audit->planning, &summary->unjudged_units);
        text_append(&summary->reason, " Marked, but fixed or absent and so not judged: %s.", names);
        free(names);
    }
}

static void read_marks(const summary_context *context)
{
    const fitter_scene *scene = context->planning->scene;
    for (int i = 0; i < scene->replaceable.count; i++) {
        int unit = scene->start.units[scene->replaceable.items[i]];
        context->is_replaceable[unit] = true;
        if (!context->entries[unit]) {
            list_include(&context->summary->unjudged_units, unit);
        }
    }
    context->summary->has_marks = scene->replaceable.count > 0;
}

static void for_each_unit(const summary_context *context,
                          void visit(const summary_context *context, const audit_entry *entry))
{
    const service_audit *audit = context->summary->audit;
    for (int i = 0; i < audit->entries.count; i++) {
        if (audit->entries.items[i].speaks_for_unit) {
            visit(context, &audit->entries.items[i]);
        }
    }
}

static void note_entry(const summary_context *context, const audit_entry *entry)
{
    context->entries[entry->plan->node] = entry;
}

// qsort must not be given a null pointer, even for no items.
static void sort(void *items, int count, size_t item_size, int compare(const void *, const void *))
{
    if (count > 0) {
        qsort(items, (size_t)count, item_size, compare);
    }
}

audit_summary summary_make(const service_audit *audit)
{
    audit_summary summary = {.audit = audit};
    int node_count = planning_assembly(audit->planning)->nodes.count;
    summary_context context = {&summary, audit->planning, NEW(const audit_entry *, node_count),
                               NEW(bool, node_count)};
    for_each_unit(&context, note_entry);
    read_marks(&context);
    for_each_unit(&context, group_findings);
    for_each_unit(&context, note_waiting);
    sort(summary.problems.items, summary.problems.count, sizeof(audit_problem), worst_first);
    sort(summary.notes.items, summary.notes.count, sizeof(audit_problem), by_kind);
    for_each_unit(&context, add_to_rows);
    sort(summary.rows.items, summary.rows.count, sizeof(audit_row), worst_row_first);
    give_verdict(&summary);
    free((void *)context.entries);
    free(context.is_replaceable);
    return summary;
}

static void problem_list_free(problem_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free((void *)list->items[i].findings.items);
        free(list->items[i].units.items);
        free(list->items[i].waiting_units.items);
    }
    free(list->items);
}

void summary_free(audit_summary *summary)
{
    problem_list_free(&summary->problems);
    problem_list_free(&summary->notes);
    for (int i = 0; i < summary->rows.count; i++) {
        free(summary->rows.items[i].units.items);
        free(summary->rows.items[i].problems.items);
        free(summary->rows.items[i].notes.items);
    }
    free(summary->rows.items);
    free(summary->unjudged_units.items);
    free(summary->reason);
    *summary = (audit_summary){0};
}

char *summary_problem_title(const audit_summary *summary, const audit_problem *problem)
{
    char *names = name_nodes(summary->audit->planning, &problem->units);
    char *title = text_format("%s: %s", concern_kind_labels[problem->findings.items[0]->kind], names);
    free(names);
    return title;
}

char *summary_problem_reach(const audit_summary *summary, const audit_problem *problem)
{
    int count = problem->waiting_units.count;
    if (count == 0) {
        return NULL;
    }
    char *names = name_nodes(summary->audit->planning, &problem->waiting_units);
    char *sentence = text_format("This %s %d more part%s: %s.", problem->stops_work ? "holds up" : "hinders",
                                 count, count == 1 ? "" : "s", names);
    free(names);
    return sentence;
}

const char *summary_problem_remedy(const audit_problem *problem)
{
    for (int i = 0; i < problem->findings.count; i++) {
        if (problem->findings.items[i]->remedy.text) {
            return problem->findings.items[i]->remedy.text;
        }
    }
    return NULL;
}

colour summary_row_colour(const audit_row *row)
{
    // The scale is yellow at a third of its length, and orange at two thirds. A clear part stops at yellow.
    const double hardships[GRADE_COUNT] = {[GRADE_CLEAR] = lesser(2 * row->entry->hardship, 1) / 3,
                                           [GRADE_BREAKS_RULES] = 2.0 / 3,
                                           [GRADE_STOPPED] = 1};
    return audit_hardship_colour(hardships[row->grade]);
}

static json_t *nodes_to_json(const cad_assembly *assembly, const int_list *nodes)
{
    json_t *ids = json_array();
    for (int i = 0; i < nodes->count; i++) {
        json_array_append_new(ids, json_string(assembly->nodes.items[nodes->items[i]].id));
    }
    return ids;
}

void summary_add_to_json(const audit_summary *summary, json_t *answer)
{
    const cad_assembly *assembly = planning_assembly(summary->audit->planning);
    json_t *problems = json_array();
    for (int i = 0; i < summary->problems.count; i++) {
        const audit_problem *problem = &summary->problems.items[i];
        json_array_append_new(problems, json_pack("{ss so so sb}", "kind",
                                                  concern_kind_names[problem->findings.items[0]->kind],
                                                  "units", nodes_to_json(assembly, &problem->units),
                                                  "waiting", nodes_to_json(assembly, &problem->waiting_units),
                                                  "of_replaceable", problem->is_of_replaceable));
    }
    const char *grade = service_grade_names[summary->grade];
    json_object_set_new(
        answer, "verdict",
        json_pack("{ss ss ss}", "grade", grade, "answer", summary->answer, "reason", summary->reason));
    json_object_set_new(answer, "problems", problems);
}
