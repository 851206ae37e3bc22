// Planning and judging every part that is not fixed.

#include "service/service.h"

#include "display/cluster/cluster.h"
#include "system/job.h"

#include <string.h>

enum {
    AUDIT_VERSION = 1
};

// Hardship ranks and colours the parts. A part that breaks no rule scores up to SLOWEST_HARDSHIP by its time,
// so it always ranks below one that does.
#define SLOWEST_HARDSHIP 0.55
#define FAULTY_HARDSHIP 0.6
#define HARDSHIP_FOR_A_FAULT 0.08
#define HARDSHIP_FOR_TIME 0.07

static void judge_entry(void *argument, int index)
{
    service_audit *audit = argument;
    audit_entry *entry = &audit->entries.items[index];
    const planning_scene *planning = audit->planner.planning;
    rules_judge_node(planning, planning_assembly(planning)->parts.items[entry->part].node, &entry->plan.first,
                     &entry->plan, &entry->concerns);
    entry->minutes = service_minutes_for_plan(planning->scene, &entry->plan);
}

static int count_faults(const audit_entry *entry)
{
    int faults = 0;
    for (int i = 0; i < entry->concerns.count; i++) {
        faults += concern_is_fault(&entry->concerns.items[i]);
    }
    return faults;
}

// What cannot come out is worst, then what breaks a rule, and then what takes longest.
static void rate(service_audit *audit)
{
    double longest = 1;
    for (int i = 0; i < audit->entries.count; i++) {
        longest = greater(longest, audit->entries.items[i].minutes);
    }
    for (int i = 0; i < audit->entries.count; i++) {
        audit_entry *entry = &audit->entries.items[i];
        int faults = count_faults(entry);
        if (!entry->plan.removable) {
            entry->hardship = 1;
        } else if (faults > 0) {
            entry->hardship = FAULTY_HARDSHIP + HARDSHIP_FOR_A_FAULT * faults +
                              HARDSHIP_FOR_TIME * entry->minutes / longest;
        } else {
            entry->hardship = SLOWEST_HARDSHIP * entry->minutes / longest;
        }
    }
}

static int worst_first(const void *a, const void *b)
{
    const audit_entry *first = a;
    const audit_entry *second = b;
    if (first->hardship != second->hardship) {
        return first->hardship < second->hardship ? 1 : -1;
    }
    return first->part - second->part;
}

// Merges the plans into one order of disassembly, the shortest plans first. Each leaves out the parts that
// are gone already.
static void make_sequence(service_audit *audit)
{
    const cad_assembly *assembly = planning_assembly(audit->planner.planning);
    bool *is_gone = NEW(bool, assembly->parts.count);
    for (int length = 1, left = audit->entries.count; left > 0; length++) {
        left = 0;
        for (const audit_entry *entry = audit->entries.items;
             entry < audit->entries.items + audit->entries.count; entry++) {
            left += entry->plan.steps.count > length;
            for (int i = 0; i < length && entry->plan.steps.count == length; i++) {
                const assembly_node *node = &assembly->nodes.items[entry->plan.steps.items[i]->node];
                if (memchr(is_gone + node->first_part, false, (size_t)node->part_count)) {
                    memset(is_gone + node->first_part, true, (size_t)node->part_count);
                    PUSH(audit->sequence, entry->plan.steps.items[i]);
                }
            }
        }
    }
    free(is_gone);
}

static double mean_time_to_repair(const service_audit *audit)
{
    double rates = 0;
    double weighted = 0;
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        double rate =
            entry->plan.removable ? audit->planner.planning->scene->facts[entry->part].failure_rate : 0;
        rates += rate;
        weighted += rate * entry->minutes;
    }
    return rates > 0 ? weighted / rates : 0;
}

bool audit_run(removal_planner planner, const progress *watcher, service_audit *out_audit, error *out_error)
{
    *out_audit = (service_audit){.planner = planner};
    const fitter_scene *scene = planner.planning->scene;
    int_list nodes = {0};
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        if (planning_has_part(planner.planning, part) && !scene->start.fixed[part]) {
            PUSH(nodes, scene->assembly.parts.items[part].node);
        }
    }
    removal_plan *plans = NEW(removal_plan, nodes.count);
    bool ok = planner_plan(&out_audit->planner, &nodes, watcher, plans, out_error);
    for (int i = 0; i < nodes.count; i++) {
        PUSH(out_audit->entries,
             (audit_entry){.part = scene->assembly.nodes.items[nodes.items[i]].first_part, .plan = plans[i]});
    }
    bool judges = !planner.shares_work || cluster_rank() == 0;
    ok = ok && (!judges || job_spread(judge_entry, out_audit, nodes.count, "Judging", watcher) ||
                FAIL(out_error, "cancelled"));
    if (ok && nodes.count > 0) {
        make_sequence(out_audit);
        rate(out_audit);
        out_audit->repair_minutes = mean_time_to_repair(out_audit);
        qsort(out_audit->entries.items, (size_t)nodes.count, sizeof(audit_entry), worst_first);
    }
    free(plans);
    free(nodes.items);
    return ok;
}

void audit_free(service_audit *audit)
{
    for (int i = 0; i < audit->entries.count; i++) {
        removal_plan_free(&audit->entries.items[i].plan);
        concern_list_free(&audit->entries.items[i].concerns);
    }
    free(audit->entries.items);
    free(audit->sequence.items);
    planner_free(&audit->planner);
    *audit = (service_audit){0};
}

json_t *service_ids_to_json(const cad_assembly *assembly, const int_list *parts)
{
    json_t *ids = json_array();
    for (int i = 0; i < parts->count; i++) {
        json_array_append_new(ids, json_string(part_id(assembly, parts->items[i])));
    }
    return ids;
}

json_t *service_plan_to_json(const planning_scene *planning, int node, const removal_plan *plan,
                             const concern_list *concerns)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const removal_path *removal = plan->removable ? LAST(plan->steps) : NULL;
    const char *outcome = plan->trapped ? "trapped" : "none found";
    const char *carrier = NULL;
    const char *kind = NULL;
    json_t *minutes = NULL;
    if (removal) {
        outcome = "removable";
        carrier = removal->node != node ? assembly->nodes.items[removal->node].id : NULL;
        kind = path_kind_names[removal->kind];
        minutes = json_real(service_minutes_for_plan(planning->scene, plan));
    }
    json_t *findings = json_array();
    for (int i = 0; i < concerns->count; i++) {
        json_array_append_new(findings, concern_to_json(assembly, &concerns->items[i]));
    }
    return json_pack("{ss sb ss so so ss? ss? so? sf so}", "id", assembly->nodes.items[node].id, "removable",
                     plan->removable, "outcome", outcome, "remove_first",
                     service_ids_to_json(assembly, &plan->first), "blockers",
                     service_ids_to_json(assembly, &plan->obstacles), "with", carrier, "way", kind, "minutes",
                     minutes, "mass", scene_mass(planning->scene, node), "findings", findings);
}

json_t *audit_to_json(const service_audit *audit)
{
    const planning_scene *planning = audit->planner.planning;
    const cad_assembly *assembly = planning_assembly(planning);
    json_t *parts = json_array();
    int_list sequence = {0};
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        json_array_append_new(parts, service_plan_to_json(planning, assembly->parts.items[entry->part].node,
                                                          &entry->plan, &entry->concerns));
    }
    for (int i = 0; i < audit->sequence.count; i++) {
        const assembly_node *node = &assembly->nodes.items[audit->sequence.items[i]->node];
        for (int part = node->first_part; node_has_part(node, part); part++) {
            if (planning_has_part(planning, part)) {
                list_include(&sequence, part);
            }
        }
    }
    json_t *answer =
        json_pack("{ss si so so so?}", "format", AUDIT_FORMAT, "version", AUDIT_VERSION, "parts", parts,
                  "sequence", service_ids_to_json(assembly, &sequence), "mean_time_to_repair",
                  audit->repair_minutes > 0 ? json_real(audit->repair_minutes) : NULL);
    free(sequence.items);
    return answer;
}

static bool has_finding(const json_t *part, const json_t *finding)
{
    size_t index = 0;
    json_t *old_finding = NULL;
    json_array_foreach (json_object_get(part, "findings"), index, old_finding) {
        if (json_equal(json_object_get(old_finding, "kind"), json_object_get(finding, "kind"))) {
            return true;
        }
    }
    return false;
}

// Why a part is harder to reach than it was, or NULL.
static json_t *change_for_the_worse(const json_t *before, const json_t *now)
{
    size_t counts[2] = {json_array_size(json_object_get(before, "remove_first")),
                        json_array_size(json_object_get(now, "remove_first"))};
    if (!json_is_true(json_object_get(before, "removable"))) {
        return NULL;
    }
    if (!json_is_true(json_object_get(now, "removable"))) {
        return json_string("It came out before, and does not now.");
    }
    if (counts[1] > counts[0]) {
        return json_sprintf("Parts that must go first: %zu, where there were %zu.", counts[1], counts[0]);
    }
    size_t index = 0;
    json_t *finding = NULL;
    json_array_foreach (json_object_get(now, "findings"), index, finding) {
        bool is_fault = strcmp(json_string_value(json_object_get(finding, "level")), "note") != 0;
        if (is_fault && !has_finding(before, finding)) {
            return json_incref(json_object_get(finding, "text"));
        }
    }
    return NULL;
}

bool audit_compare(json_t *answer, const json_place *baseline)
{
    json_place parts = json_member(baseline, "parts");
    int count = 0;
    bool ok = JSON_NEEDS(baseline, "format", "parts") &&
              json_expect_format(baseline, AUDIT_FORMAT, AUDIT_VERSION) && json_read_list(&parts, &count);
    json_t *by_id = json_object();
    for (int i = 0; i < count && ok; i++) {
        const char *id = "";
        ok = JSON_NEEDS(ITEM(&parts, i), "id", "removable", "remove_first") &&
             json_read_text(MEMBER(ITEM(&parts, i), "id"), &id);
        json_object_set(by_id, part_id_below_top(id), json_array_get(parts.value, (size_t)i));
    }
    json_t *harder = json_array();
    size_t index = 0;
    json_t *now = NULL;
    json_array_foreach (json_object_get(answer, "parts"), index, now) {
        json_t *id = json_object_get(now, "id");
        json_t *reason =
            change_for_the_worse(json_object_get(by_id, part_id_below_top(json_string_value(id))), now);
        if (reason) {
            json_array_append_new(harder, json_pack("{sO so}", "id", id, "why", reason));
        }
    }
    json_object_set_new(answer, "harder", harder);
    json_decref(by_id);
    return ok;
}

colour audit_hardship_colour(double hardship)
{
    static const vec3d stops[] = {{84, 170, 120}, {232, 208, 84}, {234, 130, 50}, {196, 40, 40}};
    double place = clamped(hardship, 0, 0.999) * (COUNT_OF(stops) - 1);
    vec3d mixed = vec_lerp(stops[(int)place], stops[(int)place + 1], fmod(place, 1));
    return (colour){(uint8_t)mixed.x, (uint8_t)mixed.y, (uint8_t)mixed.z, 255};
}
