// Plans and audits as JSON, and the comparison of an audit with a saved one.

#include "service/service.h"

#include <string.h>

enum {
    AUDIT_VERSION = 1
};

// The largest body of a product stands for the product, as it does wherever one part is needed.
bool service_is_permanent(const fitter_scene *scene, int node, const removal_plan *plan)
{
    const assembly_node *nodes = scene->assembly.nodes.items;
    return node != plan->node &&
           nodes[node].first_part != assembly_main_part(&scene->assembly, &nodes[plan->node]);
}

const char *service_outcome_name(const fitter_scene *scene, int node, const removal_plan *plan)
{
    return service_is_permanent(scene, node, plan) ? "permanent" : removal_outcome_names[plan->outcome];
}

json_t *service_ids_to_json(const cad_assembly *assembly, const int_list *parts)
{
    json_t *ids = json_array();
    for (int i = 0; i < parts->count; i++) {
        json_array_append_new(ids, json_string(part_id(assembly, parts->items[i])));
    }
    return ids;
}

static json_t *interference_to_json(const cad_assembly *assembly, const interference *pinch)
{
    return json_pack("{sf s[ss] so}", "depth", pinch->depth, "parts", part_id(assembly, pinch->parts[0]),
                     part_id(assembly, pinch->parts[1]), "point", json_from_point(pinch->point));
}

static void add_details(json_t *answer, const fitter_scene *scene, int node, const removal_plan *plan)
{
    const cad_assembly *assembly = &scene->assembly;
    const interference *pinch = removal_plan_interference(plan);
    if (service_is_permanent(scene, node, plan)) {
        json_object_set_new(answer, "unit", json_string(assembly->nodes.items[plan->node].id));
    }
    weighing weight = scene_weigh(scene, node);
    json_object_update_new(answer, json_pack("{ss? ss}", "material", weight.material, "mass_from",
                                             mass_source_names[weight.source]));
    if (pinch) {
        json_object_set_new(answer, "interference", interference_to_json(assembly, pinch));
    }
    if (plan->proof != PROOF_NONE) {
        json_object_set_new(answer, "proof", json_string(trap_proof_names[plan->proof]));
    }
}

json_t *service_plan_to_json(const planning_scene *planning, int node, const removal_plan *plan,
                             const concern_list *concerns)
{
    const fitter_scene *scene = planning->scene;
    const cad_assembly *assembly = &scene->assembly;
    bool is_removable = plan->outcome == OUTCOME_REMOVABLE;
    const char *carrier = plan->carrier >= 0 ? assembly->nodes.items[plan->carrier].id : NULL;
    const char *kind = is_removable ? path_kind_names[LAST(plan->steps).kind] : NULL;
    json_t *minutes = is_removable ? json_real(service_minutes_for_plan(scene, plan)) : NULL;
    json_t *findings = json_array();
    for (int i = 0; i < concerns->count; i++) {
        json_array_append_new(findings, concern_to_json(assembly, &concerns->items[i]));
    }
    json_t *answer = json_pack("{ss sb ss so so ss? ss? so? sf so}", "id", assembly->nodes.items[node].id,
                               "removable", is_removable, "outcome", service_outcome_name(scene, node, plan),
                               "remove_first", service_ids_to_json(assembly, &plan->first), "blockers",
                               service_ids_to_json(assembly, &plan->obstacles), "with", carrier, "way", kind,
                               "minutes", minutes, "mass", scene_mass(scene, node), "findings", findings);
    add_details(answer, scene, node, plan);
    return answer;
}

json_t *service_steps_to_json(const cad_assembly *assembly, const removal_path_list *steps)
{
    json_t *list = json_array();
    for (int i = 0; i < steps->count; i++) {
        const removal_path *step = &steps->items[i];
        json_t *units = json_pack("[s]", assembly->nodes.items[step->node].id);
        for (int k = 0; k < step->companions.count; k++) {
            json_array_append_new(units, json_string(assembly->nodes.items[step->companions.items[k]].id));
        }
        json_t *pinch = step->forced.depth > 0 ? interference_to_json(assembly, &step->forced) : NULL;
        json_array_append_new(list, json_pack("{so ss sb sb sf so*}", "units", units, "way",
                                              path_kind_names[step->kind], "on_bench", step->is_on_bench,
                                              "unscrews", step->unscrews, "stretch", step->stretch,
                                              "interference", pinch));
    }
    return list;
}

// A part that goes to the bench in a group is listed when the group leaves.
json_t *audit_to_json(const service_audit *audit)
{
    const planning_scene *planning = audit->planning;
    const cad_assembly *assembly = planning_assembly(planning);
    json_t *parts = json_array();
    int_list sequence = {0};
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        json_array_append_new(parts, service_plan_to_json(planning, assembly->parts.items[entry->part].node,
                                                          entry->plan, &entry->concerns));
    }
    for (int i = 0; i < audit->sequence.count; i++) {
        const removal_path *step = &audit->sequence.items[i];
        for (int k = 0; k < step->parts.count && !step->is_on_bench; k++) {
            PUSH(sequence, step->parts.items[k]);
        }
    }
    json_t *answer = json_pack("{ss si so so so so?}", "format", AUDIT_FORMAT, "version", AUDIT_VERSION,
                               "parts", parts, "sequence", service_ids_to_json(assembly, &sequence), "steps",
                               service_steps_to_json(assembly, &audit->sequence), "mean_time_to_repair",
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
