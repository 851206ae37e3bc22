// The comparison of an audit with a saved one. It is to show what a change of design has made harder, so what
// only newer rules ask is not held against the design.

#include "service/service.h"

#include <string.h>

// A saved audit that states no edition has the first, whose order let no tool in, and which held no nut.
enum {
    FIRST_RULES = 1
};

typedef struct comparison {
    const service_audit *audit;
    bool has_first_rules;
} comparison;

static bool is_of_access(const json_t *finding)
{
    static const concern_kind kinds[] = {CONCERN_NO_TOOL, CONCERN_OUT_OF_REACH, CONCERN_UNSEEN};
    const char *name = json_string_value(json_object_get(finding, "kind"));
    for (int i = 0; i < COUNT_OF(kinds) && name; i++) {
        if (strcmp(name, concern_kind_names[kinds[i]]) == 0) {
            return true;
        }
    }
    return false;
}

// The first rules may have called the same trouble with a fastener by another name.
static bool had_finding(const comparison *context, const json_t *before, const json_t *finding)
{
    size_t index = 0;
    json_t *old_finding = NULL;
    json_array_foreach (json_object_get(before, "findings"), index, old_finding) {
        if (json_equal(json_object_get(old_finding, "kind"), json_object_get(finding, "kind")) ||
            (context->has_first_rules && is_of_access(old_finding) && is_of_access(finding))) {
            return true;
        }
    }
    return false;
}

static int count_first_without_tools(const service_audit *audit, const audit_entry *entry)
{
    planning_scene planning = *audit->planning;
    planning.has_tools = false;
    removal_plan plan;
    int count = entry->plan->first.count;
    if (planner_plan_one(&planning, PLANNER_BRIEFLY, entry->plan->node, NULL, &plan, &(error){""}) &&
        plan.outcome == OUTCOME_REMOVABLE) {
        count = lesser_int(count, plan.first.count);
    }
    removal_plan_free(&plan);
    return count;
}

// Why a part is harder to reach than it was, or NULL.
static json_t *change_for_the_worse(const comparison *context, const audit_entry *entry, const json_t *before,
                                    const json_t *now)
{
    if (!json_is_true(json_object_get(before, "removable"))) {
        return NULL;
    }
    if (entry->plan->outcome != OUTCOME_REMOVABLE) {
        return json_string("It came out before, and does not now.");
    }
    int old_count = (int)json_array_size(json_object_get(before, "remove_first"));
    int count = entry->plan->first.count;
    if (count > old_count && context->has_first_rules) {
        count = count_first_without_tools(context->audit, entry);
    }
    if (count > old_count) {
        return json_sprintf("Parts that must go first: %d, where there were %d.", count, old_count);
    }
    size_t index = 0;
    json_t *finding = NULL;
    json_array_foreach (json_object_get(now, "findings"), index, finding) {
        bool is_fault = strcmp(json_string_value(json_object_get(finding, "level")), "note") != 0;
        if (is_fault && !had_finding(context, before, finding)) {
            return json_incref(json_object_get(finding, "text"));
        }
    }
    return NULL;
}

bool baseline_check(const json_place *baseline)
{
    json_place parts = json_member(baseline, "parts");
    int count = 0;
    bool ok = JSON_NEEDS(baseline, "format", "parts") &&
              json_expect_format(baseline, AUDIT_FORMAT, AUDIT_VERSION) && json_read_list(&parts, &count) &&
              json_read_whole(MEMBER(baseline, "rules"), FIRST_RULES, AUDIT_RULES, &(int){0});
    for (int i = 0; i < count && ok; i++) {
        ok = JSON_NEEDS(ITEM(&parts, i), "id", "removable", "remove_first") &&
             json_read_text(MEMBER(ITEM(&parts, i), "id"), &(const char *){""});
    }
    return ok;
}

void baseline_compare(const service_audit *audit, const json_t *baseline, json_t *answer)
{
    const comparison context = {audit, json_number_value(json_object_get(baseline, "rules")) <= FIRST_RULES};
    json_t *by_id = json_object();
    size_t index = 0;
    json_t *part = NULL;
    json_array_foreach (json_object_get(baseline, "parts"), index, part) {
        json_object_set(by_id, part_id_below_top(json_string_value(json_object_get(part, "id"))), part);
    }
    json_t *harder = json_array();
    json_array_foreach (json_object_get(answer, "parts"), index, part) {
        json_t *id = json_object_get(part, "id");
        const json_t *before = json_object_get(by_id, part_id_below_top(json_string_value(id)));
        json_t *reason = change_for_the_worse(&context, &audit->entries.items[index], before, part);
        if (reason) {
            json_array_append_new(harder, json_pack("{sO so}", "id", id, "why", reason));
        }
    }
    json_object_set_new(answer, "harder", harder);
    json_decref(by_id);
}
